/** What must hold for any request: a sound design that every later command takes, or a refusal that makes sense. */

import assert from "node:assert/strict";
import {
  check,
  type Design,
  ExportError,
  exportDesign,
  InputError,
  type MapOptions,
  map,
  NoDesignError,
  power,
  report,
  type SynthOptions,
  synth,
} from "../../src/index.js";
import { toDesign } from "../../src/io/design-file.js";
import { formatJson } from "../../src/io/json.js";
import type { Spec } from "../../src/model/application.js";
import { summariseDesign } from "../../src/report/summaries/design.js";
import { softMisses } from "../../src/stages/price/limits.js";
import type { Request } from "./random-requests.js";

const NONSENSE = /NaN|undefined|Infinity|\[object /;

export type Outcome = "exported" | "export refused" | "no design" | "input error";

/** A remedy's flags as library options. */
export function optionsOf(flags: string): MapOptions {
  const entries = flags
    .split("--")
    .slice(1)
    .map((part) => {
      const [flag, value] = part.trim().split(" ");
      const name = flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
      return [name, value === undefined ? true : Number.isNaN(Number(value)) ? value : Number(value)];
    });
  return Object.fromEntries(entries);
}

export function designFor(
  { command, graph, options }: Request<Spec>,
  changes: MapOptions = {},
): Promise<Design> {
  const changed = { ...options, ...changes };
  return command === "map" ? map(graph, changed) : synth(graph, changed as SynthOptions);
}

/** As it is after being saved and read again. */
function soundDesign(design: Design): Design {
  const saved = toDesign(JSON.parse(formatJson(design)));
  // Under soft limits, a design may list its misses. It must say no less than `check` finds.
  const failures = design.options?.softLimits
    ? (design.validation?.failures ?? []).filter((own) => /of its rate$/.test(own))
    : [];
  assert.deepEqual(design.validation?.failures ?? [], failures);
  assert.deepEqual(check(saved).violations, [
    ...softMisses(design),
    ...failures.map((own) => `in simulation, ${own}`),
  ]);
  assert.doesNotMatch(summariseDesign(design, 80), NONSENSE);
  return saved;
}

async function laterCommands(design: Design, target: string): Promise<Outcome> {
  assert.match(await report(design), /<\/html>/);
  if (design.metrics.powerMw !== undefined) {
    const { powerMw } = await power(design);
    assert.ok(Math.abs(powerMw - design.metrics.powerMw) <= 1e-6 * powerMw, `power gives ${powerMw} mW`);
  }
  try {
    const { files } = await exportDesign(design, target);
    // Programs may use these words.
    for (const [name, text] of Object.entries(files))
      if (!/\.(mjs|py|cpp|h)$/.test(name)) assert.doesNotMatch(text, NONSENSE, name);
    return "exported";
  } catch (error) {
    if (!(error instanceof ExportError)) throw error;
    assert.doesNotMatch(error.message, NONSENSE);
    return "export refused";
  }
}

/** Throws where the request ends in anything else. Every remedy of a refusal must give a sound design. */
export async function outcomeOfRequest(
  request: Request<Spec>,
  onDesign?: (design: Design) => void,
): Promise<Outcome> {
  let design: Design;
  try {
    design = await designFor(request);
  } catch (error) {
    if (request.isFree || !(error instanceof InputError || error instanceof NoDesignError)) throw error;
    assert.doesNotMatch(error.message, NONSENSE);
    if (error instanceof InputError) return "input error";
    for (const { flags } of error.remedies) soundDesign(await designFor(request, optionsOf(flags)));
    return "no design";
  }
  onDesign?.(design);
  return laterCommands(soundDesign(design), request.target);
}
