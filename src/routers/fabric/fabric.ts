/**
 * What the two kinds of router have in common, so that they share interfaces, traffic and statistics.
 *
 * Flows are numbered as in the design. Traffic between any two cores is "open": its pairs follow the design's
 * flows, as `flowCount + from × coreCount + to`, and are routed at run time.
 */
import type { Reading } from "./gauges.js";

/** What one packet's path costs. */
export interface PathCost {
  links: number;
  /** Its latency if it had met no other packet. */
  zeroLoadCycles: number;
  /** For each of its flits. */
  flitPj: number;
}

/** A virtual channel of a link. */
export interface LinkLane {
  link: number;
  vc: number;
}

/** Called when a packet's tail has left the network. */
export type Sink = (flow: number, sequence: number, created: number, now: number) => void;

export interface Fabric {
  readonly isEmpty: boolean;
  /** Those waiting at their sources included. */
  readonly queuedPackets: number;
  /** For each lane of output-queued routers: the most packets that it had to hold. */
  readonly peakDemand?: Float64Array;
  /** For each flow, how long after its release a packet is to be offered. */
  readonly leadCycles?: readonly number[];
  lastMovement: number;
  /** Longer than a live network can go without moving a flit. */
  readonly patienceCycles: number;
  /** Puts a new packet in its core's source queue. For open traffic, `path` holds random bits that break ties. */
  offer(flow: number, path: number, sequence: number, created: number): void;
  step(now: number): void;
  /** Before the step of cycle `now`. */
  read(now: number): Reading;
  /** Of the packet that the sink is being given. The object is reused. */
  lastTrip(): PathCost;
  /** Once nothing moves: lanes that each wait for the next, and the last for the first. */
  waitingCycle(): LinkLane[];
}

/**
 * The first cycle met by following `next` from each of `count` nodes. A negative `next` ends a chain.
 * Each node has one successor, so no graph need be built.
 */
export function findCycle(count: number, next: (node: number) => number): number[] {
  const reachedFrom = new Int32Array(count).fill(-1);
  for (let start = 0; start < count; start++) {
    const chain: number[] = [];
    let node = start;
    for (; node >= 0 && reachedFrom[node] < 0; node = next(node)) {
      reachedFrom[node] = start;
      chain.push(node);
    }
    if (node >= 0 && reachedFrom[node] === start) return chain.slice(chain.indexOf(node));
  }
  return [];
}
