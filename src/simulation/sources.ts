/**
 * Token-bucket sources. Packet k of a flow with rate r and burst b, which starts with a full bucket at
 * time s, keeps to the bucket if it leaves between s + (k + 1 − b)/r and s + k/r. Each source here
 * chooses within that window, so every flow runs at exactly its rate.
 */

import { groupBy } from "../base/lists.js";
import { Random } from "../base/random.js";
import type { MachineFlow } from "../routers/machine.js";
import type { Bucket } from "../routers/token-bucket.js";

/** Called with 0, 1, 2 and so on: the cycle in which that packet of the flow is created, or Infinity. */
export type Source = (packet: number) => number;

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

function earliestCycle({ packetsPerCycle, burstPackets }: Bucket, start: number, packet: number): number {
  const tokensLacking = packet + 1 - burstPackets;
  return Math.max(0, Math.ceil(start + (tokensLacking > 0 ? tokensLacking / packetsPerCycle : 0) - 1e-7));
}

/** Sends its whole burst at `start`, then a packet whenever it has a token. */
export function greedySource(flow: Bucket, start: number): Source {
  return (packet) => earliestCycle(flow, start, packet);
}

/** Starts with its whole burst at `start`, then saves up for bursts of random size, often the largest. */
export function burstySource(flow: Bucket, random: Random, start = 0): Source {
  const largest = Math.floor(flow.burstPackets);
  let lastOfBurst = largest - 1;
  return (packet) => {
    if (packet > lastOfBurst) lastOfBurst += random.fraction() < 0.5 ? largest : 1 + random.below(largest);
    return earliestCycle(flow, start, lastOfBurst);
  };
}

export function burstySources(flows: readonly MachineFlow[], seed: number): Source[] {
  return flows.map((flow, index) =>
    flow.isIdle ? () => Infinity : burstySource(flow, new Random(seed, index)),
  );
}

/**
 * The same from random phases, as a mean latency needs. Flows too slow to send twice in so many `cycles` take turns at
 * their ports: in so short a run, a chance meeting of two would count for far more than it does in the long run.
 */
export function phasedSources(flows: readonly MachineFlow[], seed: number, cycles: number): Source[] {
  const periodOf = ({ burstPackets, packetsPerCycle }: MachineFlow): number => burstPackets / packetsPerCycle;
  const rare = [...flows.keys()].filter(
    (index) => !flows[index].isIdle && flows[index].messageClass === 0 && periodOf(flows[index]) > cycles / 2,
  );
  const turns = new Map<number, number>();
  for (const [place, own] of [
    ...groupBy(rare, (index) => flows[index].paths[0].servers.at(-1)).values(),
  ].entries())
    for (const [turn, index] of own.entries())
      turns.set(index, (turn + ((place * GOLDEN_RATIO) % 1)) / own.length);
  return flows.map((flow, index) => {
    const random = new Random(seed, index);
    const start = (turns.get(index) ?? random.fraction()) * Math.min(periodOf(flow), cycles / 2);
    return flow.isIdle ? () => Infinity : burstySource(flow, random, start);
  });
}

/**
 * Follows a rate in packets per cycle, which changes in steps and ends at 0. A packet leaves once half of
 * it is due, so that rounding neither adds nor loses traffic on average.
 */
export function steppedSource(steps: readonly (readonly [cycle: number, rate: number])[]): Source {
  let step = 0;
  let dueBefore = 0;
  return (packet) => {
    for (; step + 1 < steps.length; step++) {
      const [cycle, rate] = steps[step];
      const due = rate * (steps[step + 1][0] - cycle);
      if (packet + 0.5 < dueBefore + due) return Math.floor(cycle + (packet + 0.5 - dueBefore) / rate);
      dueBefore += due;
    }
    return Infinity;
  };
}

/** Plays messages, in order of time. One that does not fill its last packet leaves the room to the next. */
export function recordedSource(
  cycles: readonly number[],
  flits: readonly number[],
  packetFlits: number,
): Source {
  let message = 0;
  let flitsBefore = 0;
  return (packet) => {
    while (message < cycles.length && flitsBefore + flits[message] <= packet * packetFlits)
      flitsBefore += flits[message++];
    return cycles[message] ?? Infinity;
  };
}
