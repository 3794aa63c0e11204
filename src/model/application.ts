import * as z from "zod";
import { LIMITS } from "./limits.js";

export const MESSAGE_CLASSES = ["request", "response"] as const;

export const OPERATIONS = ["read", "write"] as const;

const name = z.string().min(1).max(LIMITS.nameLength);
const rate = z.number().min(0).max(LIMITS.bandwidth);
const ratesByUseCase = z.record(z.string(), rate);
const oneOrMore = z.union([name, z.array(name).min(1).max(LIMITS.cores)]);
const byteCount = z.union([z.number().min(0), z.string().max(40)]);

const addressSchema = z.strictObject({
  base: byteCount.describe('A number, or text such as "0x80000000".'),
  size: byteCount.describe('In bytes: a number, or text such as "4M" or "0x1000".'),
  interleaveBytes: byteCount.optional().describe("Cores with the same range take so many bytes in turn."),
});

const useCaseSchema = z.strictObject({
  name,
  timeShare: z
    .number()
    .min(0)
    .max(1e9)
    .optional()
    .describe("Weighs its power in the mean. Default: equal shares."),
});

const coreSchema = z.strictObject({
  name,
  layer: z.int().min(0).optional().describe("Pins the core to this layer, from 0."),
  router: z.int().min(0).optional().describe("Pins the core to this router, from 0."),
  width: z.number().positive().optional().describe("mm"),
  height: z.number().positive().optional().describe("mm"),
  area: z
    .number()
    .positive()
    .optional()
    .describe("mm², for a soft block whose shape the floorplanner chooses."),
  minAspect: z.number().positive().optional().describe("Least width / height of a soft block."),
  maxAspect: z.number().positive().optional().describe("Greatest width / height of a soft block."),
  power: z.number().min(0).optional().describe("mW of the core itself."),
  x: z.number().optional().describe("mm"),
  y: z.number().optional().describe("mm"),
  taskUs: z.number().min(0).optional().describe("µs that the core computes on each item, at worst."),
  memoryPorts: z
    .int()
    .min(1)
    .max(3)
    .optional()
    .describe("How many of receiving, computing and sending go on at once. Default 1."),
  fixed: z.boolean().optional().describe("Its x and y may not move."),
  edge: z
    .enum(["north", "south", "east", "west"])
    .optional()
    .describe("The side of the die that it touches."),
  dataBits: z
    .int()
    .min(1)
    .max(LIMITS.flitBits)
    .optional()
    .describe("The width of its own port. Default: the network's."),
  clockMHz: z
    .number()
    .min(1e-3)
    .max(1e6)
    .optional()
    .describe("The clock of its own port. Default: the network's."),
  ports: z
    .int()
    .min(1)
    .max(LIMITS.portChannels)
    .optional()
    .describe("The most channels that it has each way. Default 1 with dataBits, else as many as it needs."),
  serviceNs: z.number().min(0).max(1e6).optional().describe("From a request to its response. Default 0."),
  idBits: z.int().min(0).max(32).optional().describe("The width of its AXI IDs. Default 4."),
  address: addressSchema.optional(),
  protocol: z
    .string()
    .max(40)
    .optional()
    .describe("Such as APB. Every block gets an AXI4 port; another protocol gets a note."),
});

const flowSchema = z.strictObject({
  from: name,
  to: name,
  bandwidth: rate.describe("Mean rate, in the graph's unit. With bandwidths, the largest of those."),
  bandwidths: ratesByUseCase.optional().describe("Its rate in each use case; 0 in those not named."),
  packetBytes: z.int().min(1).max(LIMITS.packetBytes).optional().describe("Default: the network's packet."),
  burst: z.number().min(1).max(LIMITS.burstPackets).optional().describe("Packets sent at once. Default 1."),
  maxHops: z.int().min(0).optional().describe("Most links on any path of the flow."),
  maxLatency: z.number().positive().optional().describe("Cycles that the guaranteed latency may reach."),
  maxLatencyNs: z.number().positive().optional().describe("ns that the guaranteed latency may reach."),
  meanLatencyNs: z.number().positive().optional().describe("ns that the simulated mean latency may reach."),
  critical: z.boolean().optional().describe("Replicate packets against bit errors."),
  class: z.enum(MESSAGE_CLASSES).optional().describe("Classes share no queue. Default request."),
  guaranteed: z.boolean().optional(),
  lowLatency: z.boolean().optional().describe("It goes before other best-effort flows."),
  multicast: z.int().min(0).optional().describe("Flows with one number are the branches of one multicast."),
  transaction: z.int().min(0).optional().describe("The transaction that it was derived from."),
  operation: z.enum(OPERATIONS).optional().describe("Of that transaction."),
  lineBytes: z
    .int()
    .min(1)
    .max(LIMITS.packetBytes)
    .optional()
    .describe("The aligned block of addresses that one of its packets has room for."),
  itemBytes: z
    .number()
    .positive()
    .optional()
    .describe("Bytes sent in each period. The bandwidth may then be left out."),
});

const givenFlowSchema = flowSchema
  .partial({ bandwidth: true })
  .extend({ to: oneOrMore.describe("A list is a multicast.") })
  .meta({ anyOf: ["bandwidth", "bandwidths", "itemBytes"].map((key) => ({ required: [key] })) });

const payloadRate = z.union([rate, ratesByUseCase]).optional();

const transactionSchema = z.strictObject({
  initiator: name,
  target: oneOrMore.describe("A list is a multicast, of writes only."),
  read: payloadRate.describe("The rate of payload from the target: a number, or one for each use case."),
  write: payloadRate.describe("The same, to the target."),
  burstBytes: z
    .int()
    .min(1)
    .max(LIMITS.packetBytes / 2)
    .optional()
    .describe("Default 64."),
  outstanding: z
    .int()
    .min(1)
    .max(LIMITS.burstPackets)
    .optional()
    .describe("The most reads, and the most writes, under way. Default: as many as the rate needs."),
  base: byteCount
    .optional()
    .describe("Of a multicast's window of addresses. Default: the highest that is free."),
  maxLatencyNs: z.number().positive().optional().describe("ns that the guaranteed round trip may reach."),
  meanLatencyNs: z
    .number()
    .positive()
    .optional()
    .describe("ns that the simulated mean round trip may reach."),
  guaranteed: z.boolean().optional(),
  lowLatency: z.boolean().optional().describe("It goes before other best-effort traffic."),
});

const keepOutSchema = z.strictObject({
  x: z.number().min(0).describe("Of the lower left corner, in mm."),
  y: z.number().min(0),
  width: z.number().positive(),
  height: z.number().positive(),
  layer: z.int().min(0).optional().describe("Default: all layers."),
});

export const applicationSchema = z.strictObject({
  name: z.string().optional(),
  unit: z.string().optional().describe("Unit of the bandwidths, such as MB/s (the default) or Gb/s."),
  source: z.string().optional().describe("Free text."),
  periodUs: z.number().positive().optional().describe("µs between the items of a pipeline."),
  useCases: z
    .array(useCaseSchema)
    .max(LIMITS.useCases)
    .optional()
    .describe("They are never active together."),
  cores: z.array(coreSchema).max(LIMITS.cores),
  keepOuts: z
    .array(keepOutSchema)
    .max(LIMITS.cores)
    .optional()
    .describe("Rectangles free of blocks, routers and TSVs."),
  transactions: z
    .array(transactionSchema)
    .max(LIMITS.flows / 4)
    .optional(),
  flows: z.array(flowSchema).max(LIMITS.flows),
});

export const coreGraphSchema = applicationSchema
  .extend({ flows: z.array(givenFlowSchema).max(LIMITS.flows) })
  .partial({ cores: true, flows: true })
  .meta({ anyOf: [{ required: ["flows"] }, { required: ["transactions"] }] });

export type Core = z.infer<typeof coreSchema>;
export type Flow = z.infer<typeof flowSchema>;
export type Transaction = z.infer<typeof transactionSchema>;
export type UseCase = z.infer<typeof useCaseSchema>;
/** A flow as people write it. It may have several destinations, and leave out a bandwidth that follows from other keys. */
export type GivenFlow = z.infer<typeof givenFlowSchema>;
/** A chip's blocks and their traffic. It needs `flows`, `transactions` or both. */
export type Spec = z.infer<typeof coreGraphSchema>;
/** A spec whose flows have one destination each: who sends how much to whom. Only `flows` is required. */
export type CoreGraph = Omit<Spec, "flows"> & { flows: (Omit<GivenFlow, "to"> & { to: string })[] };
/** A core graph with every core listed, every transaction turned into flows, and every bandwidth in MB/s. */
export type Application = z.infer<typeof applicationSchema>;

/** The indices of each flow's two cores. */
export function flowEnds(application: Application): { from: number; to: number }[] {
  const index = new Map(application.cores.map((core, position) => [core.name, position]));
  return application.flows.map((flow) => ({
    from: index.get(flow.from) ?? -1,
    to: index.get(flow.to) ?? -1,
  }));
}

export function flowLabel(flow: Flow): string {
  return `${flow.from} -> ${flow.to}${flow.operation ? ` (${flow.operation} ${flow.class})` : ""}`;
}

export function classOf(flow: Flow): number {
  return flow.class === "response" ? 1 : 0;
}

/** Of a transaction's flows, write requests and read responses do. */
export function carriesData({ operation, class: messageClass }: Flow): boolean {
  return operation === undefined || (operation === "read") === (messageClass === "response");
}
