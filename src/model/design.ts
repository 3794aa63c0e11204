import * as z from "zod";
import { applicationSchema } from "./application.js";
import { constraintsSchema } from "./constraints.js";
import {
  anyTrafficSchema,
  certificateSchema,
  configurationSchema,
  metricsSchema,
  pipelineSchema,
  rankSchema,
  reliabilitySchema,
  requirementSchema,
  type sizedPointSchema,
  useCaseFiguresSchema,
  validationSchema,
} from "./design-findings.js";
import { floorplanSchema } from "./floorplan.js";
import { LIMITS } from "./limits.js";
import { networkSchema } from "./network.js";
import { technologySchema } from "./technology.js";

export const DESIGN_FORMAT = "noc-synth/design";
export const DESIGN_VERSION = 1;

/** In order. A design holds the results of every stage up to its own. */
export const STAGES = ["place", "route", "split", "estimate", "validate"] as const;
export type Stage = (typeof STAGES)[number];

const count = z.int().min(0);
const channels = z.int().min(1).max(LIMITS.portChannels);

const placeSchema = z.strictObject({
  core: z.string(),
  number: count
    .max(2 * LIMITS.cores)
    .optional()
    .describe("The core's number in the RTL, where that is not its index."),
  router: count,
  egressRouter: count.optional().describe("Where the core receives, if not at `router`."),
  wireMm: z.number().min(0).optional().describe("Wire between the core and its router, each way."),
  wireStages: count
    .max(LIMITS.linkLatencyCycles)
    .optional()
    .describe("The registers on that wire. Each adds a cycle, each way."),
  injectChannels: channels.optional().describe("Parallel channels from the core to its router."),
  ejectChannels: channels.optional().describe("Parallel channels from the router to the core."),
  ejectQueuePackets: z
    .array(count)
    .optional()
    .describe("The most packets in the queue to the core, for each class and priority."),
  ejectQueueFlits: z.array(count).optional().describe("The flits that each of those queues is built for."),
  poolSlots: z
    .array(count.max(LIMITS.burstPackets))
    .optional()
    .describe(
      "The reads and the writes of each priority that its AXI target has room for. Default: by their rates.",
    ),
});

const pathSchema = z.strictObject({
  links: z.array(count),
  channels: z.array(count).optional().describe("The parallel channel taken on each link. Default 0."),
  vcs: z.array(count.max(LIMITS.virtualChannels)).describe("The virtual channel taken on each link."),
  lanes: z
    .array(z.array(count))
    .optional()
    .describe("A circuit's lanes at the sender's port, on each link, and at the receiver's port."),
  share: z.number().describe("The fraction of the flow's packets."),
  reservedShare: z.number().min(0).optional().describe("The fraction that it must carry when others fail."),
  holdPackets: count.optional().describe("Depth of its queue at the sequence check."),
});

const reservationSchema = z.strictObject({
  cyclesPerFlit: z.int().min(1).describe("Every link and port on its path gives it a flit this often."),
  bandwidth: z.number().min(0).describe("MB/s that this promises."),
});

const routeSchema = z.strictObject({
  number: count
    .max(2 * LIMITS.flows)
    .optional()
    .describe("The flow's number in the RTL, where that is not its index."),
  paths: z.array(pathSchema),
  reservation: reservationSchema
    .optional()
    .describe("Its virtual channels are its own. Its rate and latency bound hold whatever other flows do."),
  sequenceCheck: z
    .boolean()
    .optional()
    .describe("The last router admits packets in order; no reorder buffer."),
  copies: z.int().min(1).max(1000).optional().describe("Times each packet is sent. Default 1."),
  reorderBufferPackets: count.optional().describe("The most packets that wait for an earlier one."),
  reorderSlots: count
    .optional()
    .describe("The packets that its reorder buffer is built for, so that cores may stall."),
  responseSlots: z
    .int()
    .min(1)
    .max(LIMITS.burstPackets)
    .optional()
    .describe("Of a request: the responses that its initiator has room for."),
  latencyBoundCycles: z
    .number()
    .min(0)
    .optional()
    .describe("With lean queues, only guaranteed flows have one."),
  meanLatencyCycles: z.number().min(0).optional().describe("As simulated, in its worst use case."),
  meanRoundTripCycles: z
    .number()
    .min(0)
    .optional()
    .describe("Of a response: the same, from the start of its request."),
});

export const designSchema = z.strictObject({
  format: z.literal(DESIGN_FORMAT),
  version: z.literal(DESIGN_VERSION),
  tool: z.strictObject({ name: z.string(), version: z.string() }).optional(),
  models: z
    .record(z.string(), z.int().min(1))
    .optional()
    .describe("The version of each model that made its figures. Default 1."),
  options: z.record(z.string(), z.unknown()).optional().describe("What was asked for, seed included."),
  stage: z.enum(STAGES).optional().describe("The last stage run."),
  routing: z.string().optional().describe("The routing used."),
  split: z.string().optional().describe("The splitting method used, if any flow is split."),
  constraints: constraintsSchema.optional(),
  technology: technologySchema.optional().describe("What power and area were estimated in. Default 65nm."),
  application: applicationSchema,
  network: networkSchema,
  placement: z.array(placeSchema),
  routes: z.array(routeSchema).default([]).describe("One for each flow; none after the place stage."),
  floorplan: floorplanSchema.optional(),
  configuration: configurationSchema.optional().describe("Of a circuit-switched network."),
  reliability: reliabilitySchema
    .optional()
    .describe("Each scheme of protection on each link. No bound covers errors."),
  pipeline: pipelineSchema.optional().describe("The dataflow analysis of an application with a period."),
  metrics: metricsSchema,
  useCases: z.array(useCaseFiguresSchema).optional().describe("The figures of each use case."),
  requirements: z.array(requirementSchema).optional().describe("Every stated limit, misses first."),
  anyTraffic: anyTrafficSchema
    .optional()
    .describe(
      "Claims a route for every pair of cores, and that no traffic within the rates overloads a channel.",
    ),
  certificate: certificateSchema.optional(),
  floor: z
    .strictObject({ powerMw: z.number(), averageLatencyCycles: z.number() })
    .optional()
    .describe("No custom network at this clock and width has less."),
  validation: validationSchema.optional(),
  ranking: z.array(rankSchema).optional().describe("Every topology tried, best first."),
  notes: z.array(z.string()).optional().describe("What was assumed or derived."),
});

export type Place = z.infer<typeof placeSchema>;
export type Path = z.infer<typeof pathSchema>;
export type Route = z.infer<typeof routeSchema>;
export type Metrics = z.infer<typeof metricsSchema>;
export type Validation = z.infer<typeof validationSchema>;
export type Certificate = z.infer<typeof certificateSchema>;
export type SizedPoint = z.infer<typeof sizedPointSchema>;
export type Configuration = z.infer<typeof configurationSchema>;
export type Reliability = z.infer<typeof reliabilitySchema>;
export type Requirement = z.infer<typeof requirementSchema>;
export type Rank = z.infer<typeof rankSchema>;
/** A network with its cores placed and its flows routed, as saved in a design file. */
export type Design = z.infer<typeof designSchema>;

/** The part of a design from which everything else can be recomputed. */
export type Layout = Pick<Design, "application" | "network" | "placement" | "routes" | "floorplan">;

/** A path before it has virtual channels. */
export type PathShare = Omit<Path, "vcs">;
export type UnassignedRoute = Omit<Route, "paths"> & { paths: PathShare[] };
/** A layout whose paths need have no virtual channels yet. */
export type PathLayout = Omit<Layout, "routes"> & { routes: UnassignedRoute[] };

/** A layout in which every flow has its bounds. */
export type BoundedLayout = Omit<Layout, "routes"> & {
  routes: (Route & { latencyBoundCycles: number; reorderBufferPackets: number })[];
};

/** Packets. A route that states no reorder buffer has none built. */
export function reorderBufferOf({ reorderBufferPackets }: Route): number {
  return reorderBufferPackets ?? 0;
}

/** The few recorded options that later work on a design must honour. All others are only a record. */
export function bindingOptions({ options = {} }: Design): {
  seed: number;
  bestEffort: boolean;
  vcs?: number;
  bufferFlits?: number;
  tileSize?: number;
} {
  const [seed = 1, vcs, bufferFlits, tileSize] = ["seed", "vcs", "bufferFlits", "tileSize"].map((name) =>
    typeof options[name] === "number" ? options[name] : undefined,
  );
  return { seed, bestEffort: Boolean(options.bestEffort), vcs, bufferFlits, tileSize };
}

/** The number of each core and each flow in the RTL. It outlasts the removal of others. */
export function numbersOf({ application, placement, routes }: PathLayout): {
  cores: number[];
  flows: number[];
} {
  const stated = new Map(placement.map(({ core, number }) => [core, number]));
  return {
    cores: application.cores.map(({ name }, core) => stated.get(name) ?? core),
    flows: application.flows.map((_, flow) => routes[flow]?.number ?? flow),
  };
}

export function reaches(stage: Stage, wanted: Stage): boolean {
  return STAGES.indexOf(stage) >= STAGES.indexOf(wanted);
}

/** The last stage whose results the design holds, also for files that do not record it. */
export function stageOf(design: Design): Stage {
  if (design.stage) return design.stage;
  if (design.routes.length === 0 && design.application.flows.length > 0) return "place";
  return design.routes.some((route) => route.latencyBoundCycles === undefined) ? "route" : "validate";
}
