import type { Flow } from "../model/application.js";
import type { PathLayout } from "../model/design.js";
import { latencyLimitOf } from "../model/latency-limit.js";
import type { Clocking, Network } from "../model/network.js";
import { channelBandwidth, flitsOf, packetBitsOf } from "../model/network.js";

/** What a flow's source keeps to, replication included. */
export interface Bucket {
  packetsPerCycle: number;
  burstPackets: number;
}

/**
 * The longest from a packet's creation to the end of its turn, at a server of the flow's own that takes
 * `packetCycles` for each packet and keeps up with the bucket's rate.
 */
export function burstCycles({ packetsPerCycle, burstPackets }: Bucket, packetCycles: number): number {
  const whole = Math.floor(burstPackets);
  const gained = (whole + 1 - burstPackets) * Math.max(0, 1 / packetsPerCycle - packetCycles);
  // Packets are created on clock edges, so a later one can come up to, but not quite, a cycle early.
  const later = Math.ceil(burstPackets * packetCycles + 1 - gained - 1e-6);
  return Math.max(Math.ceil(whole * packetCycles - 1e-6), Number.isInteger(packetCycles) ? later - 1 : later);
}

/** A flow's bucket, and the size of the packets that it counts. */
export interface SizedBucket extends Bucket {
  packetFlits: number;
  packetBits: number;
}

export function bucketFor(network: Network, flow: Flow, copies = 1): SizedBucket {
  const packetFlits = flitsOf(network, flow);
  return {
    packetsPerCycle:
      (flow.bandwidth * copies) /
      channelBandwidth(network) /
      (packetBitsOf(network, flow) / network.flitBits),
    burstPackets: (flow.burst ?? 1) * copies,
    packetFlits,
    packetBits: packetBitsOf(network, flow),
  };
}

export function bucketOf({ application, network, routes }: PathLayout, flow: number): SizedBucket {
  return bucketFor(network, application.flows[flow], routes[flow]?.copies);
}

/** A flow on its path, with its latency limit in cycles. */
export interface Owner {
  flow: Flow;
  copies: number;
  links: readonly number[];
}

/** `clock` turns a limit in ns into cycles. */
export function ownerOf(flow: Flow, copies: number, links: readonly number[], clock: Clocking): Owner {
  return { flow: { ...flow, maxLatency: latencyLimitOf(flow, clock) }, copies, links };
}
