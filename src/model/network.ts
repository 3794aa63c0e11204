import * as z from "zod";
import { maxOf, range } from "../base/lists.js";
import { LOAD_TOLERANCE } from "../base/units.js";
import type { Core, Flow } from "./application.js";
import { carriesData } from "./application.js";
import { LIMITS } from "./limits.js";
import { protectionSchema, protectionWires } from "./link-protection.js";

/** The wires of each virtual channel of a link: one for valid, and one for ready or credit. */
export const CONTROL_TSVS = 2;

export const MOST_ROUTER_CYCLES = 3;

const index = z.int().min(0);

export const routerSchema = z.strictObject({
  x: z.number().describe("In tiles."),
  y: z.number().describe("In tiles."),
  z: z.int().min(0).max(LIMITS.layers).describe("The layer."),
  name: z.string().optional(),
  bits: z
    .int()
    .min(1)
    .max(LIMITS.flitBits)
    .optional()
    .describe("The width of its flits, where less than flitBits."),
  original: index.optional().describe("In a pruned network, the router's index in the whole topology."),
});

export const linkSchema = z.strictObject({
  from: index,
  to: index,
  capacity: z.number().positive().describe("MB/s, of each channel."),
  channels: z
    .int()
    .min(1)
    .max(LIMITS.linkChannels)
    .optional()
    .describe("Parallel copies of the link. Default 1."),
  worstLoad: z
    .number()
    .min(0)
    .optional()
    .describe("MB/s over all channels, under the worst traffic that anyTraffic admits."),
  latencyCycles: z.int().min(1).max(LIMITS.linkLatencyCycles).optional().describe("Default 1."),
  lengthMm: z.number().min(0).optional().describe("Wire within the layers. Default 0."),
  bits: z.int().min(1).optional().describe("Data wires, where fewer than a flit has bits."),
  protection: protectionSchema.optional().describe("Against bit and timing errors. Default: none."),
  queuePackets: z
    .array(z.int().min(0))
    .optional()
    .describe("The most packets in the output queue of each virtual channel."),
  queueFlits: z
    .array(z.int().min(0))
    .optional()
    .describe("The flits that each of those queues is built for."),
});

const terminalSchema = z.strictObject({
  router: index.describe("Where a core on this terminal sends."),
  egressRouter: index.optional().describe("Where it receives, if elsewhere."),
  wireMm: z.number().min(0).optional().describe("Wire between the core and its router, each way. Default 0."),
});

export const QUEUE_KINDS = ["guaranteed", "lean"] as const;

export const CONTROL_NETWORKS = ["ring", "bus"] as const;

const circuitsSchema = z.strictObject({
  laneBits: z.int().min(1).describe("Links and ports are cut into lanes of this width."),
  control: z.enum(CONTROL_NETWORKS).describe("What carries the routers' configuration."),
  controlMHz: z.number().positive(),
});

export const networkSchema = z.strictObject({
  topology: z.string(),
  frequencyMHz: z.number().positive(),
  flitBits: z.int().min(1),
  packetFlits: z.int().min(1).max(LIMITS.packetFlits),
  routers: z.array(routerSchema).min(1).max(LIMITS.routers),
  links: z.array(linkSchema).max(LIMITS.links),
  routerCycles: z
    .int()
    .min(1)
    .max(MOST_ROUTER_CYCLES)
    .optional()
    .describe("The pipeline stages of each router. Default 1."),
  ownPorts: z
    .boolean()
    .optional()
    .describe("Responses and flows with reserved channels have ports of their own at their cores."),
  queues: z
    .enum(QUEUE_KINDS)
    .optional()
    .describe(
      "Marks routers that serve by priority, and take packets of any length. Lean queues hold best-effort traffic back.",
    ),
  pruned: z.boolean().optional().describe("Its routers have only the turns that the routes take."),
  reservedVcs: z
    .int()
    .min(1)
    .max(LIMITS.virtualChannels)
    .optional()
    .describe("The most virtual channels of a link that flows may reserve. Default 4."),
  circuits: circuitsSchema.optional().describe("The network switches circuits, not packets."),
  terminals: z
    .array(terminalSchema)
    .optional()
    .describe("The places for cores. Default: one at each router."),
});

export type Router = z.infer<typeof routerSchema>;
export type Link = z.infer<typeof linkSchema>;
export type Circuits = z.infer<typeof circuitsSchema>;
export type Terminal = z.infer<typeof terminalSchema>;
/** Routers and directed links, each named by its index. */
export type Network = z.infer<typeof networkSchema>;
/** The clock and flit width of a network, or of one of its parts. */
export type Clocking = Pick<Network, "frequencyMHz" | "flitBits">;

/** MB/s of a link or port channel that carries one flit each cycle. */
export function channelBandwidth({ frequencyMHz, flitBits }: Clocking): number {
  return (frequencyMHz * flitBits) / 8;
}

/** The channels that a core's port needs for so many MB/s. */
export function channelsForLoad(port: Clocking, load: number): number {
  return Math.max(1, Math.ceil(load / channelBandwidth(port) / (1 + LOAD_TOLERANCE)));
}

export function terminalsOf(network: Pick<Network, "routers" | "terminals">): Terminal[] {
  return network.terminals ?? network.routers.map((_, router) => ({ router }));
}

export function egressOf(place: { router: number; egressRouter?: number }): number {
  return place.egressRouter ?? place.router;
}

export function layerCount(network: Pick<Network, "routers">): number {
  return maxOf(network.routers, (router) => router.z) + 1;
}

/** The layer boundaries that a link crosses. Boundary b lies between layers b and b + 1. */
export function boundariesOf(network: Pick<Network, "routers">, link: Pick<Link, "from" | "to">): number[] {
  const [from, to] = [network.routers[link.from].z, network.routers[link.to].z];
  return from === to ? [] : range(Math.abs(from - to)).map((step) => Math.min(from, to) + step);
}

// Routers, links, cores and flows may have widths and lengths of their own. Ask these functions, not the network's fields.

/** The width of the flits that a router switches and sends. */
export function routerBitsOf(network: Network, router: number): number {
  return network.routers[router].bits ?? network.flitBits;
}

/** The data wires of a link. With fewer than a flit has bits, it sends each flit in pieces. */
export function bitsOf(network: Network, link: Link): number {
  return link.bits ?? routerBitsOf(network, link.from);
}

/** The clock and width of each channel between a core and its router. */
export function portOf({ frequencyMHz, flitBits }: Network, _core: Core): Clocking {
  return { frequencyMHz, flitBits };
}

export function widestFlitBits(network: Network): number {
  return network.flitBits;
}

type PacketSizing = Pick<Network, "flitBits" | "packetFlits">;

export function packetBitsOf({ packetFlits, flitBits }: PacketSizing, { packetBytes }: Flow): number {
  return packetBytes === undefined ? packetFlits * flitBits : 8 * packetBytes;
}

/** The length of a flow's packets, in flits of so many bits. A request's header has a flit to itself. */
export function flitsOf(network: PacketSizing, flow: Flow, bits = network.flitBits): number {
  if (flow.lineBytes === undefined) return Math.ceil(packetBitsOf(network, flow) / bits);
  return carriesData(flow) ? Number(flow.class === "request") + Math.ceil((8 * flow.lineBytes) / bits) : 1;
}

/** How many times its own rate a flow takes of a channel, since a packet's last flit may be partly empty. */
export function paddingOf(network: PacketSizing, flow: Flow, bits = network.flitBits): number {
  return (flitsOf(network, flow, bits) * bits) / packetBitsOf(network, flow);
}

/** The most channels that a core has each way. */
export function mostChannelsOf({ ports, dataBits }: Core): number {
  return ports ?? (dataBits === undefined ? Infinity : 1);
}

/** The size of a queue's slot, in routers whose packets all have one length. */
export function longestPacketFlits(network: Network): number {
  return network.packetFlits;
}

/** Without a tag, and with one virtual channel. */
export function linkTsvs(network: Network, link: Link): number {
  return bitsOf(network, link) + protectionWires(link.protection) + CONTROL_TSVS;
}

/** Wires that run together between two routers on different layers. */
export interface Bundle extends Pick<Link, "from" | "to"> {
  wires: number;
  isLink: boolean;
}

/** One for each vertical link. */
export function linkBundles(
  network: Network,
  wiresOf: (link: Link, index: number) => number = (link) => linkTsvs(network, link),
): Bundle[] {
  return network.links.flatMap((link, index) =>
    boundariesOf(network, link).length > 0
      ? { from: link.from, to: link.to, wires: wiresOf(link, index), isLink: true }
      : [],
  );
}

/** Links and TSVs through each layer boundary. */
export function boundaryUse(
  network: Network,
  bundles = linkBundles(network),
): { links: number; tsvs: number }[] {
  const use = Array.from({ length: layerCount(network) - 1 }, () => ({ links: 0, tsvs: 0 }));
  for (const bundle of bundles) {
    for (const boundary of boundariesOf(network, bundle)) {
      use[boundary].links += Number(bundle.isLink);
      use[boundary].tsvs += bundle.wires;
    }
  }
  return use;
}

export function linkLabel(network: Network, link: number): string {
  return `link ${link} (router ${network.links[link].from} -> ${network.links[link].to})`;
}

export function boundaryLabel(boundary: number): string {
  return `the boundary between layers ${boundary} and ${boundary + 1}`;
}
