import * as z from "zod";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { countUpTo, optionGroup, parseOptions, reworded } from "../../base/options.js";
import { readOptionsSchema } from "../../io/graphs/format.js";
import type { TimedFlows } from "../../io/timed-flows-file.js";
import type { TracePacket } from "../../io/trace-file.js";
import { technologyOptions } from "../../physical/technology-options.js";
import { mapOptionsSchema } from "../../stages/options.js";

const MAX_CYCLES = 1e8;

const timed = optionGroup("Power over time");
const simulated = optionGroup("Simulation");

export const powerOptionsSchema = z.strictObject({
  flows: timed(
    z.custom<string | TimedFlows>().optional(),
    "<file> timed flows: CSV of cycle,from,to,bandwidth, or JSON",
  ),
  trace: timed(z.custom<string | TracePacket[]>().optional(), "<file> packets: CSV of cycle,from,to,flits"),
  profile: timed(z.boolean().default(false), "profile the design's steady rates"),
  window: timed(
    z.int().min(1).optional(),
    "<cycles> average over windows (default: none for flows; up to 200 in a trace)",
  ),
  simulate: simulated(
    z.boolean().default(false),
    "count energy in the cycle simulator; plays the flows or trace if given",
  ),
  cycles: simulated(
    countUpTo(MAX_CYCLES),
    "measured cycles (default: all the traffic, or as many as a validation)",
  ),
  warmup: simulated(z.int().min(0).max(MAX_CYCLES).optional(), "cycles before the measurement (default 0)"),
  technology: reworded(technologyOptions.technology, "a file or a preset (default: the design's own)"),
  useCase: optionGroup("Use cases")(
    z.string().optional(),
    "<name> default: the mean of all, by their time shares",
  ),
  routerModel: technologyOptions.routerModel,
  seed: simulated(mapOptionsSchema.shape.seed, "of the design's own bursts"),
  ...readOptionsSchema.pick({ encoding: true, decimal: true }).shape,
});

export type PowerOptions = z.input<typeof powerOptionsSchema> & Listener;
export type PowerSettings = z.output<typeof powerOptionsSchema>;

export function powerSettings(options: PowerOptions): PowerSettings {
  const settings = parseOptions(powerOptionsSchema, options);
  const { flows, trace, window, simulate, cycles, warmup } = settings;
  if (flows !== undefined && trace !== undefined)
    throw new InputError(
      `${flagOf("flows")} and ${flagOf("trace")} both give the traffic. Leave out one of them.`,
    );
  const isTimed = (flows ?? trace) !== undefined;
  const profile = settings.profile || isTimed || window !== undefined;
  const stray = warmup !== undefined ? "warmup" : cycles !== undefined && (isTimed || !profile) && "cycles";
  if (stray && !simulate)
    throw new InputError(`${flagOf(stray)} is for a simulation. Add ${flagOf("simulate")}, or leave it out.`);
  return { ...settings, profile };
}
