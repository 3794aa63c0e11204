import * as z from "zod";
import { SOLVERS } from "../../solvers/index.js";
import { type Budget, EFFORTS, type Listener } from "../base/effort.js";
import { namesOf } from "../base/lists.js";
import { countUpTo, nameOr, optionGroup } from "../base/options.js";
import { parseBandwidth, tidy } from "../base/units.js";
import type { ReadOptions } from "../io/graphs/format.js";
import type { NetworkDescription } from "../io/network-file.js";
import type { PlacementDescription } from "../io/placement-file.js";
import type { RoutesDescription } from "../io/routes/routes-file.js";
import { type Constraints, constraintsSchema } from "../model/constraints.js";
import { coolingOptions } from "../model/cooling.js";
import { type Design, STAGES } from "../model/design.js";
import { LIMITS } from "../model/limits.js";
import { PROTECTION_SCHEMES } from "../model/link-protection.js";
import { CONTROL_NETWORKS, QUEUE_KINDS } from "../model/network.js";
import { technologyOptions } from "../physical/technology-options.js";
import { FAMILIES } from "../topology/library.js";
import { OBJECTIVES } from "./objectives.js";
import { MAPPERS } from "./place/mappers.js";
import { ROUTINGS } from "./route/modes.js";
import { SPLIT_CHOICES } from "./split/methods.js";
import type { ContentionRule } from "./split/problem.js";

export const LINK_PROTECTIONS = ["none", "auto", ...PROTECTION_SCHEMES] as const;

const network = optionGroup("Network", 1);
const service = optionGroup("Guarantees and reliable links", 3);
const method = optionGroup("Method", 4);
const search = optionGroup("Search", 6);

const rate = z.number().min(1e-9).max(LIMITS.bandwidth);
const weight = z.number().min(0).max(1e9);

function parseHeadroom(text: string): number {
  const [, digits, percent] = /^\s*(\d*\.?\d+)\s*(%?)\s*$/.exec(text) ?? [];
  // A bare 20 could mean 20% or 20 times.
  if (!digits || (!percent && Number(digits) > 1)) throw new SyntaxError("Write it as in 20%, or 0.2.");
  return tidy(Number(digits) / (percent ? 100 : 1));
}

/** Designs record the options in this order, and explorations key their saved points by it. */
export const mapOptionsSchema = constraintsSchema.extend({
  topology: network(
    nameOr<NetworkDescription>().default("auto"),
    "auto, a network file, or a family, alone or with sizes as in mesh:4x4x2",
    { main: true, namesFile: true, names: [...FAMILIES.keys()] },
  ),
  placement: network(
    nameOr<PlacementDescription>().optional(),
    "<file> your own placement: rows of core,router or core,x,y,z, JSON or a design",
    { namesFile: true },
  ),
  routes: network(
    nameOr<RoutesDescription>().optional(),
    "<file> your own routes: rows of from,to,routers or router,destination,next_router, JSON or a design",
    { namesFile: true },
  ),
  layers: network(countUpTo(LIMITS.layers), "layers of a topology that is sized to fit", { main: true }),
  coresPerRouter: network(z.int().min(1).max(LIMITS.cores).default(1), "cores that may share a router"),
  objective: method(z.enum(namesOf(OBJECTIVES)).default("power"), "what to minimise", { main: true }),
  switching: service(
    z.enum(["packet", "circuit"]).default("packet"),
    "<kind> a circuit gives a flow lanes of its own, and needs no queues",
  ),
  lanes: service(countUpTo(LIMITS.virtualChannels), "of a circuit-switched link (default 4, or as needed)"),
  control: service(
    z.enum(CONTROL_NETWORKS).optional(),
    "<kind> what carries the circuits' settings (default ring)",
  ),
  controlFrequency: service(rate.optional(), "<MHz> of that ring or bus (default 10)"),
  reservedVcs: service(
    countUpTo(64),
    "the most that guaranteed flows reserve on a link (default 4, or as needed)",
  ),
  bestEffort: service(z.boolean().optional(), "reserve nothing, even for flows marked guaranteed"),
  linkProtection: service(
    z.enum(LINK_PROTECTIONS).optional(),
    "<scheme> against errors; auto chooses for each link",
  ),
  mapper: method(z.enum(namesOf(MAPPERS)).default("anneal"), "what places the cores"),
  routing: method(z.enum(["auto", ...namesOf(ROUTINGS)]).default("auto"), "auto is the simplest that fits", {
    main: true,
  }),
  split: method(z.enum(SPLIT_CHOICES).default("auto"), "of split flows; auto is the best for the objective", {
    main: true,
  }),
  epsilon: method(weight.default(1), "<weight> of a flow's rate in the contention matrix"),
  beta: method(weight.default(1), "<weight> of a flow's burst in the contention matrix"),
  contention: method(
    z.enum(["mask", "literal"]).default("mask"),
    "<reading> literal clips the contention matrix at the target's own share",
  ),
  solver: method(z.enum(namesOf(SOLVERS)).default("highs"), "of linear programs"),
  linkBandwidth: network(
    rate.optional(),
    "<rate> MB/s per direction, or with a unit as in 4Gb/s (default: enough for the traffic)",
    { main: true, parse: parseBandwidth },
  ),
  frequency: network(rate.optional(), "<MHz> clock; link bandwidth = frequency × flit bits / 8", {
    main: true,
  }),
  flitBits: network(countUpTo(LIMITS.flitBits), "width of a link", { main: true }),
  linkBits: network(
    z.array(z.int().min(1).max(LIMITS.flitBits)).min(1).max(16).optional(),
    "<widths> that each link and switch may take, as in 32,64,128",
  ),
  queues: network(
    z.enum(QUEUE_KINDS).optional(),
    "<kind> lean ones are small and hold best-effort traffic back (default with transactions)",
  ),
  packetFlits: network(countUpTo(LIMITS.packetFlits), "length of a packet (default 4)"),
  vcs: network(countUpTo(64), "virtual channels built on every link (default: as needed)"),
  bufferFlits: network(countUpTo(LIMITS.burstPackets), "depth of every link's queues (default: as needed)"),
  verticalBits: network(countUpTo(LIMITS.flitBits), "data wires of a vertical link (default: a whole flit)"),
  verticalDelay: network(
    countUpTo(LIMITS.linkLatencyCycles),
    "<cycles> latency of a vertical link (default 1)",
  ),
  tileSize: network(
    z.number().positive().max(1000).optional(),
    "<mm> pitch of the routers on the die (default 2)",
  ),
  flatten: network(z.boolean().optional(), "lay a stacked topology, such as mesh:4x4x4, on one die"),
  burst: network(
    z.number().min(1).max(LIMITS.burstPackets).optional(),
    "<packets> burst of the flows that give none (default 1)",
  ),
  ...technologyOptions,
  ...coolingOptions,
  from: network(
    nameOr<Design>().optional(),
    "<design> change it as little as possible; its options are the defaults",
    { namesFile: true },
  ),
  headroom: network(z.number().min(0).max(100).optional(), "<part> room for all rates to grow, as in 20%", {
    parse: parseHeadroom,
  }),
  softLimits: method(z.boolean().optional(), "give the best design even if it misses limits, and list those"),
  prune: method(z.boolean().default(false), "drop the links, routers and turns that no route uses", {
    main: true,
  }),
  stopAfter: method(z.enum(STAGES).default("validate"), "<stage> give a partial design", { main: true }),
  seed: search(z.int().min(0).default(1), "one seed gives the same bytes", { main: true }),
  effort: search(z.enum(namesOf(EFFORTS)).default("normal"), "<level> how long to search", { main: true }),
  timeLimit: search(
    z.number().positive().optional(),
    "<seconds> stop searching then, and take the best so far",
    { main: true },
  ),
  jobs: search(countUpTo(1024), "threads; the result does not depend on them", { main: true }),
});

export type MapOptions = z.input<typeof mapOptionsSchema> & Pick<ReadOptions, "coreTable"> & Listener;
export type Settings = z.output<typeof mapOptionsSchema>;

export function constraintsOf(settings: Constraints): Constraints {
  const given = namesOf(constraintsSchema.shape).filter((name) => settings[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, settings[name]]));
}

export function contentionRuleOf({
  epsilon,
  beta,
  contention,
}: Pick<Settings, "epsilon" | "beta" | "contention">): ContentionRule {
  return { epsilon, beta, literal: contention === "literal" };
}

export function budgetOf({
  seed,
  effort,
  timeLimit,
}: Pick<Settings, "seed" | "effort" | "timeLimit">): Budget {
  return {
    seed,
    effort: EFFORTS[effort],
    deadline: timeLimit === undefined ? Infinity : Date.now() + 1000 * timeLimit,
  };
}
