/**
 * The one description of the hardware that the bounds and the simulator share.
 *
 * A packet passes a chain of FIFO servers: its core's injection port, an output port for each link,
 * and the ejection port of the receiving core. It moves as an unbroken train of flits, so a server
 * is described by when packets start: a channel starts one every `intervalCycles` at most, and a
 * packet that starts in cycle t can start at the next server in cycle t + `delayCycles`.
 *
 * Flows with reserved channels go first, and their flits break the trains of the others. So beyond a server
 * with reservations, a best-effort packet is gathered whole; its start there is reckoned back from its tail.
 */

import { maxOf, sumOf } from "../base/lists.js";
import type { Flow } from "../model/application.js";
import type { PathLayout, PathShare } from "../model/design.js";
import { channelBandwidth, flitsOf, type Link, longestPacketFlits, type Network } from "../model/network.js";
import { entryCycles, routerCyclesOf } from "./pipeline-stages.js";
import { flitCycles } from "./reserved-channels/turns.js";
import { toWeights } from "./splitter.js";
import type { SizedBucket } from "./token-bucket.js";

/** A server with reservations. */
export interface Sharing {
  /** What is surely left for best-effort packets: packets per cycle, after so many cycles. */
  rate: number;
  latency: number;
  /** From a lone packet's head to its tail. */
  tailCycles: number;
  /** As `delayCycles`, for a flit of a reserved channel, which is not gathered. */
  flitDelayCycles: number;
}

export interface Server {
  channels: number;
  /** The longest packet that may pass. Its times are those of such a packet. */
  packetFlits: number;
  intervalCycles: number;
  delayCycles: number;
  /** Where fewer than its channels: a core's splitter deals out packets one after another. */
  startsPerCycle?: number;
  /** Where a core's responses have a port of their own. */
  responseChannels?: number;
  /** How much later than its turn a packet may start: 1 where turns fall between clock edges. */
  latenessCycles: number;
  shared?: Sharing;
}

export interface MachinePath {
  /** Injection port, links, ejection port. */
  servers: number[];
  /** Its part of the flow, out of `WEIGHT_TOTAL`. */
  weight: number;
}

export interface MachineFlow extends SizedBucket {
  messageClass: number;
  /** Where there are several use cases: its packets per cycle in each, or undefined where it is idle. */
  caseRates?: (number | undefined)[];
  /** It sends nothing in this use case, not even a burst. */
  isIdle?: boolean;
  /** If it has reserved channels: the cycles per flit that they promise. */
  turn?: number;
  /** Packets wait before the ejection port until those ahead of them in sequence have arrived. */
  sequenceCheck: boolean;
  /** From the ejection port through its reorder buffer, if it is split. */
  reorderCycles?: number;
  paths: MachinePath[];
}

export interface Machine {
  /** Links by their index, then each core's injection port, then each core's ejection port. */
  servers: Server[];
  linkCount: number;
  flows: MachineFlow[];
  /** The length of packets that belong to none of the flows: those of a pattern or a trace. */
  openPacketFlits: number;
}

/** Where each kind of server starts in `Machine.servers`. */
export function firstServers({
  network,
  application,
}: PathLayout): Record<"link" | "inject" | "eject", number> {
  const links = network.links.length;
  return { link: 0, inject: links, eject: links + application.cores.length };
}

export function linkIntervalCycles(network: Network, link: Link): number {
  const exact = Math.max(1, channelBandwidth(network) / link.capacity) * longestPacketFlits(network);
  return Math.abs(exact - Math.round(exact)) < 1e-9 * exact ? Math.round(exact) : exact;
}

/** Cycles from one router to the next. A slow link gathers a packet so as to pass it on unbroken. */
export function wireCycles(network: Network, link: Link): number {
  return (
    (link.latencyCycles ?? 1) + Math.ceil(linkIntervalCycles(network, link)) - longestPacketFlits(network)
  );
}

/** Flits of input buffer per virtual channel: the round trip of a credit. */
export function linkLandingFlits(network: Network, link: Link, isShared = false): number {
  if (isShared) return 2 * flitCycles(network, link);
  const roundTrip = 2 * wireCycles(network, link);
  // A slow link sends nothing between packets, so its long round trip holds few flits.
  return Math.min(
    roundTrip,
    longestPacketFlits(network) * Math.ceil(roundTrip / Math.floor(linkIntervalCycles(network, link))),
  );
}

/** A packet's latency with no other traffic, from creation to the arrival of its tail. Without a flow, the longest packet's. */
export function zeroLoadCycles(network: Network, links: readonly number[], flow?: Flow): number {
  let cycles = entryCycles(network) + (flow ? flitsOf(network, flow) : longestPacketFlits(network));
  for (const link of links) cycles += wireCycles(network, network.links[link]) + routerCyclesOf(network);
  return cycles;
}

export function reorderCyclesOf({ paths, reorderCycles = 0 }: MachineFlow): number {
  return paths.length > 1 ? reorderCycles : 0;
}

/** A port with several channels starts their packets a cycle apart, or as closely as it must to fill them. */
export function startsPerCycle(channels: number, packetFlits: number): number {
  return Math.ceil(channels / packetFlits);
}

/** The zero-load latency of one path of a flow, in a machine that may have reservations. */
export function loneCycles({ servers }: Machine, flow: MachineFlow, path: MachinePath): number {
  const passed = path.servers.map((server) => servers[server]);
  if (flow.turn === undefined) return sumOf(passed, ({ delayCycles }) => delayCycles) + reorderCyclesOf(flow);
  const headCycles = sumOf(
    passed.slice(0, -1),
    ({ shared, delayCycles }) => shared?.flitDelayCycles ?? delayCycles,
  );
  return headCycles + 1 + maxOf(passed, ({ shared }) => shared?.tailCycles ?? flow.packetFlits - 1);
}

/** The same flow on other paths. */
export function withPaths(flow: MachineFlow, paths: readonly PathShare[]): MachineFlow {
  const { servers } = flow.paths[0];
  return { ...flow, paths: machinePaths(servers[0], servers[servers.length - 1], paths) };
}

export function machinePaths(inject: number, eject: number, paths: readonly PathShare[]): MachinePath[] {
  const weights = toWeights(paths.map((path) => path.share));
  return paths.map((path, index) => ({ servers: [inject, ...path.links, eject], weight: weights[index] }));
}

export function flowIn(flow: MachineFlow, useCase: number): MachineFlow {
  const { caseRates, ...rest } = flow;
  if (!caseRates) return flow;
  return { ...rest, packetsPerCycle: caseRates[useCase] ?? 0, isIdle: caseRates[useCase] === undefined };
}

/** One for each use case. */
export function caseMachines(machine: Machine): Machine[] {
  const cases = machine.flows[0]?.caseRates;
  return (
    cases?.map((_, useCase) => ({
      ...machine,
      flows: machine.flows.map((flow) => flowIn(flow, useCase)),
    })) ?? [machine]
  );
}
