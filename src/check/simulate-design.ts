import * as z from "zod";
import type { Design } from "../model/design.js";
import type { Listener } from "../model/effort.js";
import { InputError } from "../model/errors.js";
import { range } from "../model/lists.js";
import { goalsFor } from "../simulation/adversary.js";
import { type SimulationResult, simulateLayout } from "../simulation/simulate.js";
import { budgetOf, mapOptionsSchema, parseOptions } from "../synthesis/options.js";
import { routedDesign } from "./runnable.js";

const MAX_CYCLES = 1e8;

export const simulateOptionsSchema = z.strictObject({
  /** Cycles before the measurement. Default 0, which keeps the first meeting of all bursts in view. */
  warmup: z.int().min(0).max(MAX_CYCLES).default(0),
  /** Measured cycles. Default: as many as a validation takes. */
  cycles: z.int().min(1).max(MAX_CYCLES).optional(),
  /** Also search burst timings for each flow's worst latency and reordering. */
  adversarial: z.boolean().default(false),
  /** Links, by index, that die during the run. */
  failLinks: z.array(z.int().min(0)).default([]),
  /** The cycle in which they die. Default: a quarter into the measured cycles. */
  failAt: z.int().min(0).max(MAX_CYCLES).optional(),
  ...mapOptionsSchema.pick({ seed: true, effort: true, timeLimit: true }).shape,
});

export type SimulateOptions = z.input<typeof simulateOptionsSchema> & Listener;

/** Runs a design's own traffic through its routers, cycle by cycle, and holds the result against its bounds. */
export function simulate(design: Design, options: SimulateOptions = {}): SimulationResult {
  const layout = routedDesign(design);
  const settings = parseOptions(simulateOptionsSchema, options);
  const { length } = layout.network.links;
  const missing = settings.failLinks.find((link) => link >= length);
  if (missing !== undefined)
    throw new InputError(
      `--fail-links: there is no link ${missing}. The design's links are 0 to ${length - 1}.`,
    );
  if (settings.adversarial && settings.failLinks.length > 0) {
    throw new InputError(
      "--adversarial tests the bounds, which do not cover failed links. Leave out one of the two flags.",
    );
  }
  const adversary = settings.adversarial
    ? { goals: goalsFor(layout, range(layout.routes.length)), budget: budgetOf(settings) }
    : undefined;
  return simulateLayout(layout, { ...settings, adversary, onProgress: options.onProgress });
}
