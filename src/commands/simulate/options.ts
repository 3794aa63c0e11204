import * as z from "zod";
import type { Listener } from "../../base/effort.js";
import { namesOf } from "../../base/lists.js";
import { countUpTo, optionGroup, reworded, variant } from "../../base/options.js";
import { readOptionsSchema } from "../../io/graphs/format.js";
import type { TracePacket } from "../../io/trace-file.js";
import { LIMITS } from "../../model/limits.js";
import { technologyOptions } from "../../physical/technology-options.js";
import { STEERINGS } from "../../simulation/steering/steerings.js";
import { INJECTIONS } from "../../simulation/traffic/injections.js";
import { PATTERNS } from "../../simulation/traffic/patterns.js";
import { mapOptionsSchema } from "../../stages/options.js";

const MAX_CYCLES = 1e8;
/** Each is a bit of a word. */
export const MOST_VCS = 32;
export const MOST_RUNS = 10_000;

const routers = optionGroup("Routers (a list of values sweeps them)");
const traffic = optionGroup("Traffic (default: a design's own flows)");
const run = optionGroup("Run");

const { shape } = mapOptionsSchema;
const fraction = z.number().min(0).max(1);
const cycle = z.int().min(0).max(MAX_CYCLES);
const indices = z.array(z.int().min(0));

export const simulateOptionsSchema = z.strictObject({
  router: routers(
    z.enum(["output-queued", "input-queued"]).optional(),
    "<kind> default: output-queued for a design, else input-queued",
    { main: true },
  ),
  routing: routers(
    z.enum(["source", ...namesOf(STEERINGS)]).optional(),
    "default: a design's own; dimension-order on a mesh or torus; else balanced",
    { main: true },
  ),
  routes: routers(shape.routes, "<file> on a topology: your own next hops, or paths between routers", {
    namesFile: true,
  }),
  vcs: routers(countUpTo(MOST_VCS), "virtual channels (default 4, or as the routing needs)", { main: true }),
  bufferFlits: routers(shape.bufferFlits, "of each virtual channel (default 8, or as a long link needs)", {
    main: true,
  }),
  packetFlits: routers(shape.packetFlits, "default 4, or the design's", { main: true }),
  routerLatency: routers(
    countUpTo(LIMITS.linkLatencyCycles),
    "<cycles> in each router (default 4 input-queued, 1 output-queued)",
  ),
  detourPenalty: routers(z.number().min(0).max(1e6).default(10), "<cycles> that look-ahead adds to a detour"),
  maxDetours: routers(z.int().min(0).max(1000).default(4), "of one packet"),
  traffic: traffic(z.string().optional(), "<pattern> a core graph's file or a pattern", {
    main: true,
    names: Object.keys(PATTERNS),
  }),
  useCase: traffic(
    z.string().optional(),
    "<name> of the design (default: each, with the figures of the busiest)",
    { main: true },
  ),
  rate: traffic(
    z.number().min(1e-9).max(1).optional(),
    "<flits> per core per cycle; 0.1,0.2 or 0.05:0.4:0.05 sweeps, and so does none",
    { main: true },
  ),
  injection: traffic(
    z.enum(namesOf(INJECTIONS)).optional(),
    "<process> default: token-bucket for flows, else bernoulli",
  ),
  onShare: traffic(
    z.number().min(0.001).max(1).default(0.25),
    "<part> of the time that a markov or self-similar source is on",
  ),
  onCycles: traffic(z.number().min(1).max(MAX_CYCLES).default(64), "how long it stays on, on average"),
  hurst: traffic(z.number().min(0.5).max(0.99).default(0.75), "<exponent> of self-similar"),
  hotSpots: traffic(indices.min(1).optional(), "<cores> of hotspot, by index (default: one in the middle)"),
  hotShare: traffic(fraction.default(0.1), "<part> of all packets that go to them"),
  trace: traffic(
    z.custom<string | TracePacket[]>().optional(),
    "<file> packets to play: rows of cycle,from,to,flits",
    { main: true },
  ),
  background: traffic(
    fraction.optional(),
    "<rate> uniform best-effort traffic on top of the design's flows",
    { main: true },
  ),
  bitErrorRate: run(
    z.number().min(0).max(0.1).optional(),
    "<rate> flip each wire of a link with this chance",
  ),
  timingErrorRate: run(fraction.optional(), "<rate> make a flit late at each stage with this chance"),
  // Without a rate there is no warm-up, which keeps the first meeting of all bursts in view.
  warmup: run(cycle.optional(), "cycles before the measurement (default 4000 with a rate, else 0)", {
    main: true,
  }),
  cycles: run(
    countUpTo(MAX_CYCLES),
    "measured cycles (default 12000 or more with a rate, else as in a validation)",
    { main: true },
  ),
  adversarial: run(z.boolean().default(false), "also search burst timings for the worst case of each flow", {
    main: true,
  }),
  failLinks: run(indices.default([]), "<list> links that die, by index, as in 3,17"),
  failAt: run(cycle.optional(), "<cycle> when they die (default: a quarter into a design's run, else 0)"),
  coresPerRouter: variant(shape.coresPerRouter, shape.coresPerRouter.unwrap().optional(), "default 1"),
  frequency: reworded(shape.frequency, "the clock, for power and MB/s", { main: false }),
  flitBits: reworded(shape.flitBits, "default 32", { main: false }),
  verticalBits: shape.verticalBits,
  verticalDelay: shape.verticalDelay,
  burst: traffic(shape.burst, "<packets> of token-bucket"),
  ...technologyOptions,
  ...mapOptionsSchema.pick({ seed: true, effort: true, timeLimit: true, jobs: true }).shape,
  ...readOptionsSchema.pick({ encoding: true, decimal: true }).shape,
});

/** A sweep takes a list, or ranges, where one run takes a number. */
function swept(option: z.ZodOptional<z.ZodNumber>, example = "2:8:2", step = (_span: number) => 1) {
  const list = z.array(option.unwrap()).min(1).max(MOST_RUNS).optional();
  return variant(option, list, "", { range: { most: MOST_RUNS, example, step } });
}

const single = simulateOptionsSchema.shape;

export const sweepOptionsSchema = simulateOptionsSchema.extend({
  rate: swept(single.rate, "0.05:0.4:0.05", (span) => span / 9),
  vcs: swept(single.vcs),
  bufferFlits: swept(single.bufferFlits),
  packetFlits: swept(single.packetFlits),
});

export type SimulateOptions = z.input<typeof simulateOptionsSchema> & Listener;
export type SweepOptions = z.input<typeof sweepOptionsSchema> & Listener;
export type RunSettings = z.output<typeof simulateOptionsSchema>;
