/** How much each buffer must hold so that traffic within its rates and bursts is never held back. */

import { groupBy, maxOf, minOf, sumOf } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import type { Link, Network } from "../../model/network.js";
import { channelBandwidth, flitsOf, longestPacketFlits, routerBitsOf } from "../../model/network.js";
import { rateIn } from "../../model/spec/use-cases.js";
import { carriedBandwidth } from "../../model/traffic.js";
import type { MachineFlow } from "../machine.js";
import { startsPerCycle, zeroLoadCycles } from "../machine.js";
import { portWireCycles, ROUTER_CYCLES, routerCyclesOf } from "../pipeline-stages.js";
import type { CorePort } from "../ports.js";
import { hasShaper } from "../priorities/service-classes.js";
import { slownessOf } from "../reserved-channels/turns.js";
import { bucketOf } from "../token-bucket.js";
import { widens } from "./flit-format.js";
import type { LinkInput, LinkOutput, Queue, ReorderParts } from "./parts.js";

/** A link that the RTL can build takes a whole number of cycles for each flit. */
export function hasWholeBeats(network: Network, link: Link): boolean {
  return (
    Math.abs(
      Math.max(
        1,
        channelBandwidth({ ...network, flitBits: routerBitsOf(network, link.from) }) / link.capacity,
      ) - slownessOf(network, link),
    ) < 1e-6
  );
}

/** A pipelined router writes a flit one cycle after it has promised it a place, and returns its credit as late. */
function writeDelay(network: Network): number {
  return Math.min(1, routerCyclesOf(network) - ROUTER_CYCLES);
}

/** The least that a bank holds if a flit is to pass in every cycle. */
export function passingFlits(network: Network): number {
  return 2 + writeDelay(network);
}

/**
 * One bank of a queue, which holds so many `packets` that each wait for at most `waitCycles`. A place is free again
 * only in the cycle after its flit has left, so even a flit that never waits needs two.
 */
export function bankFlits(network: Network, packets: number, waitCycles: number): number {
  const [packetFlits, passing] = [longestPacketFlits(network), passingFlits(network)];
  return Math.min((packets - 1) * packetFlits + Math.max(packetFlits, passing), waitCycles + passing);
}

/** A reserved channel's queue. Up to the link `hop` of its path, each link may have kept a flit waiting for a turn. */
export function reservedFlits(network: Network, flow: MachineFlow, hop: number): number {
  const { packetFlits, burstPackets, packetsPerCycle, turn = 1 } = flow;
  const backlog = packetFlits * (burstPackets + packetsPerCycle * ((hop + 1) * turn + 1));
  return Math.ceil(backlog - 1e-9) + 1 + writeDelay(network);
}

/** The buffer at the far end of a link. It covers the round trip of a credit, and the wait for a packet's other flits. */
export function landingOf(
  { application, network }: Layout,
  { link, pieceBits, cycles, beats, hasCredits, isShared }: LinkOutput,
  { isReserved, ways, format }: Queue,
): Pick<LinkInput, "landingFlits" | "gathers"> {
  const farBits = routerBitsOf(network, network.links[link].to);
  const packetFlits = maxOf(ways, ({ flow }) => flitsOf(network, application.flows[flow], farBits));
  const roundTrip = beats - 1 + 2 * cycles + writeDelay(network);
  // A widener takes the pieces as they come, and has registers of its own.
  if (widens(format, pieceBits, farBits)) return { gathers: 0, landingFlits: hasCredits ? 2 * cycles : 0 };
  if (isShared && !isReserved && packetFlits > 1)
    return { gathers: "tail", landingFlits: packetFlits + (hasCredits ? Math.ceil(roundTrip / beats) : 1) };
  const gathers = isShared ? 0 : (packetFlits - 1) * (beats - 1);
  return {
    gathers,
    landingFlits: hasCredits ? Math.ceil((roundTrip + gathers) / beats) : 1 + writeDelay(network),
  };
}

/** The longest from a packet's creation until it has left its reorder buffer for a core that never stalls. */
function cyclesUntilRead(layout: Layout, flow: number, channels: number): number {
  const { network, routes } = layout;
  const { burstPackets, packetFlits } = bucketOf(layout, flow);
  const { paths, latencyBoundCycles } = routes[flow];
  const latency = latencyBoundCycles ?? maxOf(paths, ({ links }) => zeroLoadCycles(network, links));
  // Packets leave no later than if each had taken the longest latency, and then they would queue only as a burst does.
  return latency + 1 + Math.ceil(((burstPackets - 1) * packetFlits) / channels - 1e-9);
}

/** A slot for each packet that can be created within so many cycles, and as many for each channel. */
function slotsFor(layout: Layout, flow: number, cycles: number, channels: number): number {
  const { burstPackets, packetsPerCycle } = bucketOf(layout, flow);
  const packets = Math.max(2, Math.floor(burstPackets + packetsPerCycle * cycles + 1e-9));
  return channels * Math.ceil(packets / channels);
}

/**
 * A packet leaves its sender only when its slot is free, so the buffer never blocks the network, however the core
 * stalls. There is then a slot for every packet that can be created before the sender hears that the first has gone.
 */
export function reorderParts(layout: Layout, flow: number, from: CorePort, to: CorePort): ReorderParts {
  const { network, routes } = layout;
  const { packetsPerCycle, packetFlits } = bucketOf(layout, flow);
  const channels = Math.min(to.ejectChannels, Math.max(1, Math.ceil(packetsPerCycle * packetFlits - 1e-6)));
  const returnCycles =
    minOf(routes[flow].paths, ({ links }) => sumOf(links, (link) => network.links[link].latencyCycles ?? 1)) +
    portWireCycles(layout)[flow] -
    1;
  // Channels that end together are reported one after another.
  const reporting = Math.ceil(channels / startsPerCycle(from.injectChannels, packetFlits));
  const roundTrip = cyclesUntilRead(layout, flow, channels) + reporting + Math.max(0, returnCycles) + 1;
  return {
    slots: slotsFor(layout, flow, roundTrip, channels),
    channels,
    returnCycles: Math.max(0, returnCycles),
  };
}

/** The slots that suffice if the core never stalls: a packet needs its own only from its earliest arrival on. */
export function slotsWithoutStalls(layout: Layout, flow: number, { slots, channels }: ReorderParts): number {
  const { network, routes } = layout;
  const earliest =
    minOf(routes[flow].paths, ({ links }) => zeroLoadCycles(network, links)) - longestPacketFlits(network);
  const span = cyclesUntilRead(layout, flow, channels) + channels - earliest;
  return Math.min(slots, slotsFor(layout, flow, span, channels));
}

/** The cycles for which a flow's shaper holds a packet that follows a burst. A flow of no rate has the least, 1 kB/s. */
export function shaperWait(layout: Layout, flow: number, bandwidth = carriedBandwidth(layout, flow)): number {
  const { packetBits } = bucketOf(layout, flow);
  return (layout.network.frequencyMHz * packetBits) / 8 / Math.max(1e-3, bandwidth);
}

/** In a use case in which it is idle, a flow may still send this part of its rate, so that it does not hang. */
const IDLE_SHARE = 0.01;

/** A flow's shapers. With AXI ports there is one for each of its rates, and else one for the highest. */
export function shapedRates(layout: Layout, flow: number): { kbps: number; useCases?: number[] }[] {
  const { application, network } = layout;
  const { flows, useCases = [] } = application;
  if (!hasShaper(network, flows[flow])) return [];
  const peak = carriedBandwidth(layout, flow);
  const kbpsOf = (bandwidth: number): number => Math.max(1, Math.ceil(1e3 * bandwidth - 1e-6));
  if (!flows[flow].bandwidths || !flows.at(-1)?.lineBytes) return [{ kbps: kbpsOf(peak) }];
  const byRate = groupBy(useCases.keys(), (index) =>
    kbpsOf(rateIn(flows[flow], useCases[index].name) || IDLE_SHARE * peak),
  );
  return [...byRate]
    .sort(([a], [b]) => b - a)
    .map(([kbps, own]) => ({ kbps, ...(byRate.size > 1 && { useCases: own }) }));
}

/** For a packet that is packed into wider flits: the piece, from 0, after which its head can leave and the rest follow unbroken. */
export function holdPieces(packetBits: number, narrow: number, wide: number): number {
  return Math.ceil(packetBits / narrow) - Math.ceil(packetBits / wide);
}

/** The flits of a widener that holds such packets. It takes two to write one while another is read. */
export function widenerFlits(packetBits: number[], narrow: number, wide: number, hasHeader = false): number {
  const filled = (bits: number): number =>
    Number(hasHeader) +
    Math.min(Math.ceil(bits / wide), Math.floor(((holdPieces(bits, narrow, wide) + 1) * narrow) / wide) + 1);
  return Math.max(2, maxOf(packetBits, filled));
}
