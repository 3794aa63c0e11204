/**
 * The one description of the hardware that the bounds and the simulator share.
 *
 * A packet passes a chain of FIFO servers: its core's injection port, an output port for each link,
 * and the ejection port of the receiving core. It moves as an unbroken train of flits, so a server
 * is described by when packets start: a channel starts one every `intervalCycles` at most, and a
 * packet that starts in cycle t can start at the next server in cycle t + `delayCycles`.
 */
import { classOf, flowEnds } from "./application.js";
import type { Layout, PathShare } from "./design.js";
import { channelBandwidth, type Link, type Network } from "./network.js";
import { toWeights } from "./splitter.js";
import { carriedBandwidth, corePorts } from "./traffic.js";

/** From a flit's arrival in an output queue to its earliest departure. */
export const ROUTER_CYCLES = 1;

export interface Server {
  channels: number;
  intervalCycles: number;
  delayCycles: number;
  /** Where fewer than its channels: a core's splitter deals out packets one after another. */
  startsPerCycle?: number;
  /** How much later than its turn a packet may start: 1 where turns fall between clock edges. */
  latenessCycles: number;
}

export interface MachinePath {
  /** Injection port, links, ejection port. */
  servers: number[];
  /** Its part of the flow, out of `WEIGHT_TOTAL`. */
  weight: number;
}

export interface MachineFlow {
  /** The token bucket, replication included. */
  packetsPerCycle: number;
  burstPackets: number;
  messageClass: number;
  /** Packets wait before the ejection port until those ahead of them in sequence have arrived. */
  sequenceCheck: boolean;
  paths: MachinePath[];
}

export interface Machine {
  packetFlits: number;
  /** Links by their index, then each core's injection port, then each core's ejection port. */
  servers: Server[];
  linkCount: number;
  flows: MachineFlow[];
}

function linkIntervalCycles(network: Network, link: Link): number {
  const exact = Math.max(1, channelBandwidth(network) / link.capacity) * network.packetFlits;
  return Math.abs(exact - Math.round(exact)) < 1e-9 * exact ? Math.round(exact) : exact;
}

/** Cycles from one router to the next. A slow link gathers a packet so as to pass it on unbroken. */
export function wireCycles(network: Network, link: Link): number {
  return (link.latencyCycles ?? 1) + Math.ceil(linkIntervalCycles(network, link)) - network.packetFlits;
}

/** Flits of input buffer per virtual channel: the round trip of a credit. */
export function linkLandingFlits(network: Network, link: Link): number {
  const roundTrip = 2 * wireCycles(network, link);
  // A slow link sends nothing between packets, so its long round trip holds few flits.
  return Math.min(
    roundTrip,
    network.packetFlits * Math.ceil(roundTrip / Math.floor(linkIntervalCycles(network, link))),
  );
}

/** A packet's latency with no other traffic, from creation to the arrival of its tail. */
export function zeroLoadCycles(network: Network, links: readonly number[]): number {
  let cycles = ROUTER_CYCLES + network.packetFlits;
  for (const link of links) cycles += wireCycles(network, network.links[link]) + ROUTER_CYCLES;
  return cycles;
}

export function packetsPerCycle(network: Network, bandwidth: number): number {
  return bandwidth / channelBandwidth(network) / network.packetFlits;
}

/** The same flow on other paths. */
export function withPaths(flow: MachineFlow, paths: readonly PathShare[]): MachineFlow {
  const { servers } = flow.paths[0];
  return { ...flow, paths: machinePaths(servers[0], servers[servers.length - 1], paths) };
}

function machinePaths(inject: number, eject: number, paths: readonly PathShare[]): MachinePath[] {
  const weights = toWeights(paths.map((path) => path.share));
  return paths.map((path, index) => ({ servers: [inject, ...path.links, eject], weight: weights[index] }));
}

export function machineOf(layout: Layout): Machine {
  const { application, network, routes } = layout;
  const { packetFlits } = network;
  const ports = corePorts(layout);
  const port = (channels: number, delayCycles: number): Server => ({
    channels,
    intervalCycles: packetFlits,
    delayCycles,
    latenessCycles: 0,
  });
  const linkServers = network.links.map((link): Server => {
    const intervalCycles = linkIntervalCycles(network, link);
    return {
      channels: 1,
      intervalCycles,
      delayCycles: wireCycles(network, link) + ROUTER_CYCLES,
      latenessCycles: Number.isInteger(intervalCycles) ? 0 : 1,
    };
  });
  const linkCount = linkServers.length;
  return {
    packetFlits,
    linkCount,
    servers: [
      ...linkServers,
      ...ports.map(({ injectChannels }) => ({
        ...port(injectChannels, ROUTER_CYCLES),
        startsPerCycle: Math.ceil(injectChannels / packetFlits),
      })),
      ...ports.map(({ ejectChannels }) => port(ejectChannels, packetFlits)),
    ],
    flows: flowEnds(application).map(({ from, to }, flow) => ({
      packetsPerCycle: packetsPerCycle(network, carriedBandwidth(layout, flow)),
      burstPackets: (application.flows[flow].burst ?? 1) * (routes[flow].copies ?? 1),
      messageClass: classOf(application.flows[flow]),
      sequenceCheck: routes[flow].sequenceCheck === true && routes[flow].paths.length > 1,
      paths: machinePaths(linkCount + from, linkCount + ports.length + to, routes[flow].paths),
    })),
  };
}
