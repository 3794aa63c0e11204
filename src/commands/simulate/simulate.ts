import { parseOptions } from "../../base/options.js";
import { tidy } from "../../base/units.js";
import type { Design } from "../../model/design.js";
import { analyticLimit } from "./analytic-limit.js";
import { notesOnRun } from "./conditions.js";
import { oneRun, routersFor } from "./one-run.js";
import type { RunSettings } from "./options.js";
import { type SimulateOptions, simulateOptionsSchema } from "./options.js";
import type { SimulationResult } from "./results.js";
import { type Subject, testbenchOf } from "./testbench.js";

/**
 * Runs traffic through a network, cycle by cycle. By default a design carries its own flows on its own
 * routers, and is held against its bounds. A topology needs a `rate` or a `trace`.
 *
 * @throws {InputError} for a wrong design, topology or option.
 */
export async function simulate(subject: Subject, options: SimulateOptions = {}): Promise<SimulationResult> {
  const settings = parseOptions(simulateOptionsSchema, options);
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const runOf = async (own: RunSettings): Promise<SimulationResult> => {
    const testbench = await testbenchOf(subject, own, listener);
    const routers = routersFor(testbench, own, listener);
    const { flows, links, ...figures } = oneRun(testbench, own, listener, routers);
    const limit = analyticLimit(testbench, own, routers);
    const notes = notesOnRun(testbench, own);
    return { ...figures, analyticLimit: Number.isFinite(limit) ? tidy(limit, 6) : null, notes, flows, links };
  };
  const first = await runOf(settings);
  const names =
    (first.useCase !== undefined && (subject as Design).application.useCases?.map(({ name }) => name)) || [];
  if (settings.useCase !== undefined || names.length < 2) return first;
  const runs: SimulationResult[] = [];
  for (const useCase of names)
    runs.push(useCase === first.useCase ? first : await runOf({ ...settings, useCase }));
  const useCases = runs.map(({ passed, verdict, averageLatencyCycles, latencyMisses }, index) => ({
    name: names[index],
    passed,
    verdict,
    averageLatencyCycles,
    latencyMisses,
  }));
  // A failure must not hide behind the busiest use case.
  return { ...([first, ...runs].find(({ passed }) => !passed) ?? first), useCases };
}
