import * as z from "zod";
import type { Design } from "../model/design.js";
import type { Listener } from "../model/effort.js";
import { type SimulationResult, simulateLayout } from "../simulation/simulate.js";
import { parseOptions, seedSchema } from "../synthesis/options.js";
import { routedDesign } from "./runnable.js";

const MAX_CYCLES = 1e8;

export const simulateOptionsSchema = z.strictObject({
  /** Cycles before the measurement. Default 0, which keeps the first meeting of all bursts in view. */
  warmup: z.int().min(0).max(MAX_CYCLES).default(0),
  /** Measured cycles. Default: as many as a validation takes. */
  cycles: z.int().min(1).max(MAX_CYCLES).optional(),
  seed: seedSchema,
});

export type SimulateOptions = z.input<typeof simulateOptionsSchema> & Listener;

/** Runs a design's own traffic through its routers, cycle by cycle, and holds the result against its bounds. */
export function simulate(design: Design, options: SimulateOptions = {}): SimulationResult {
  return simulateLayout(routedDesign(design), {
    ...parseOptions(simulateOptionsSchema, options),
    onProgress: options.onProgress,
  });
}
