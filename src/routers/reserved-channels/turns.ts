/**
 * Virtual-channel reservation (Kavaldjiev's thesis, chapters 3 and 5). A guaranteed flow owns a virtual channel
 * on every link of one path. Reserved channels take turns flit by flit, so a link that holds no more than k
 * of them gives each a flit every k cycles. The thesis counts best-effort traffic as one more channel; here it
 * takes only the turns that no reserved channel wants, so it costs no reservation anything.
 */

import { minOf } from "../../base/lists.js";
import type { PathLayout, Route, UnassignedRoute } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import { channelBandwidth, type Link, linkLabel, type Network, routerBitsOf } from "../../model/network.js";
import { interfaceCycles, ROUTER_CYCLES, routerCyclesOf } from "../pipeline-stages.js";
import type { SizedBucket } from "../token-bucket.js";
import { burstCycles } from "../token-bucket.js";

/** The thesis's K: the most reserved channels on a link, unless a design needs or is given another number. */
export const DEFAULT_RESERVED_VCS = 4;

/** Cycles for each flit, rounded up: more than 1 on a narrow or slow link. */
export function slownessOf(network: Network, link: Link): number {
  const sent = channelBandwidth({
    frequencyMHz: network.frequencyMHz,
    flitBits: routerBitsOf(network, link.from),
  });
  return Math.max(1, Math.ceil(sent / link.capacity - 1e-6));
}

/** Names a link of the route that is so slow that a simulation would not end, if there is one. */
export function overlySlowLink(network: Network, { paths }: Pick<Route, "paths">): string | undefined {
  const slow = paths
    .flatMap(({ links }) => links)
    .find((link) => network.links[link] && slownessOf(network, network.links[link]) > LIMITS.cyclesPerFlit);
  if (slow === undefined) return undefined;
  return `${linkLabel(network, slow)} takes more than ${LIMITS.cyclesPerFlit} cycles for a flit, the limit`;
}

/** From the cycle in which a link with reservations sends a flit to that in which the flit has arrived. */
export function flitCycles(network: Network, link: Link): number {
  return (link.latencyCycles ?? 1) + slownessOf(network, link) - 1;
}

/** The thesis's k_R: the most cycles per flit that still give this many MB/s. 0 if no link can. */
export function longestTurn(network: Network, bandwidth: number): number {
  return Math.floor((channelBandwidth(network) / bandwidth) * (1 + 1e-9));
}

/** By how many reserved channels a link breaks the rule, given the most cycles per flit that their flows can take. */
export function excessChannels(
  channels: number,
  shortestTurn: number,
  slowness: number,
  most: number,
): number {
  return Math.max(0, channels - Math.min(most, Math.floor(shortestTurn / slowness)));
}

/**
 * The longest latency of a flow that is sure of a flit every `turn` cycles, whatever other flows do. Its head
 * may wait for its turn at each link and at both ports, and all later flits follow a turn apart.
 */
export function promisedLatency(
  network: Network,
  bucket: SizedBucket,
  links: readonly number[],
  turn: number,
): number {
  const stages = routerCyclesOf(network) - ROUTER_CYCLES;
  let cycles = 2 * turn + interfaceCycles(network) + stages;
  for (const link of links) cycles += flitCycles(network, network.links[link]) + stages + turn;
  return cycles + burstCycles(bucket, bucket.packetFlits * turn) - turn;
}

/** The longest turn from `least` to `most` that keeps the promise within `maxLatency`, or else `least`. */
export function turnWithin(
  latencyAt: (turn: number) => number,
  maxLatency: number | undefined,
  least: number,
  most: number,
): number {
  let turn = most;
  while (turn > least && latencyAt(turn) > (maxLatency ?? Infinity)) turn--;
  return turn;
}

/** For each link, the number of flows that reserve a channel on it. */
export function reservationsOnLinks(
  { network, routes }: PathLayout,
  isReserving = (flow: number): boolean => routes[flow].reservation !== undefined,
): Int32Array {
  const counts = new Int32Array(network.links.length);
  for (const [flow, { paths }] of routes.entries())
    if (isReserving(flow)) for (const link of paths[0].links) counts[link]++;
  return counts;
}

/** The channels of one port that the reservations among these routes fill. */
export function channelsForTurns(routes: UnassignedRoute[]): number {
  const turns = routes.flatMap(({ reservation }) => reservation?.cyclesPerFlit ?? []);
  return Math.ceil(turns.length / minOf(turns, (turn) => turn));
}
