/**
 * Searches burst timings for the worst case, of one flow at a time. It starts with the bursts timed to meet that
 * flow's first packet, and climbs from there. Every run keeps to the token buckets, and every figure is simulated.
 */

import { type Budget, isOverdue, type Listener } from "../../base/effort.js";
import { maxOf, range, sumOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { Layout } from "../../model/design.js";
import { exchangesOf } from "../../model/spec/transactions.js";
import type { Wiring } from "../../routers/fabric/wiring.js";
import { run } from "../../simulation/run.js";
import type { AdversaryGoal, Played } from "./rehearsal.js";
import { Rehearsal } from "./rehearsal.js";
import type { BurstTiming } from "./timings.js";
import { following, sourceOf, Timings } from "./timings.js";
import { boundFailures, roundTripFailures } from "./verdict.js";

/** At normal effort: timings tried for one goal, and flit moves or packets served in the whole search. */
const SIMULATED = { tries: 120, work: 6e6 };
const REHEARSED = { tries: 4000, work: 4e7 };
/** How much worse a timing may be and still be followed, at the start: as a part of the latency, or in packets. */
const TOLERANCE = { latency: 0.005, reorder: 0.05 };
const MOST_AIMED_PATHS = 6;
const LONGEST_SPAN = 5000;

export interface WorstSeen {
  runs: number;
  latency: Float64Array;
  reorder: Float64Array;
  /** For each lane. */
  queue: Float64Array;
  failures: string[];
}

export function searchWorstCase(
  layout: Layout,
  wiring: Wiring,
  goals: readonly AdversaryGoal[],
  budget: Budget,
  listener: Listener = {},
): WorstSeen {
  const { machine, network } = wiring;
  const { flows } = machine;
  const [latency, reorder] = [new Float64Array(flows.length), new Float64Array(flows.length)];
  const queue = new Float64Array(wiring.laneDepth.length);
  const seen: WorstSeen = { runs: 0, latency, reorder, queue, failures: [] };
  const random = new Random(budget.seed, 5);
  const timings = new Timings(machine, random);
  const responseTo = new Map(
    exchangesOf(layout.application).map(({ request, response }) => [request, response]),
  );
  // Priorities, circuits and reserved channels are no FIFO servers.
  const isFifo = !network.queues && !network.circuits && flows.every(({ turn }) => turn === undefined);
  const rehearsal = isFifo ? new Rehearsal(machine) : undefined;
  const allowance = rehearsal ? REHEARSED : SIMULATED;
  let moves = 0;
  for (const [index, goal] of goals.entries()) {
    listener.onProgress?.(`searching for the worst case (${index + 1} of ${goals.length})`);
    if (!isOverdue(budget) && !flows[goal.flow].isIdle) pursue(goal);
  }
  return seen;

  function pursue(goal: AdversaryGoal): void {
    const route = layout.routes[goal.flow];
    const bound =
      (goal.measure === "latency" ? route.latencyBoundCycles : route.reorderBufferPackets) ?? Infinity;
    const span = Math.min(route.latencyBoundCycles ?? 200, LONGEST_SPAN);
    const aimed = range(route.paths.length)
      .sort((a, b) => route.paths[b].links.length - route.paths[a].links.length)
      .slice(0, MOST_AIMED_PATHS)
      .map((path) => timings.aimedAt(goal.flow, path, span));
    const players = timings.playersOf(aimed);
    const endOf = (timing: BurstTiming): number => (timing.get(goal.flow)?.start ?? 0) + span / 2;
    const played = (timing: BurstTiming): Played & { timing: BurstTiming } => ({
      timing,
      ...(rehearsal?.play(timing, goal, endOf(timing)) ?? simulate(timing, goal, 3 * span)),
    });
    const work = (): number => rehearsal?.work ?? moves;
    const [tries, limit] = [
      allowance.tries * budget.effort,
      work() + (budget.effort * allowance.work) / goals.length,
    ];
    const hasTime = (): boolean => work() <= limit && !isOverdue(budget);
    let best = played(aimed[0]);
    let present = best;
    for (let step = 1; step < tries && best.score < bound && hasTime(); step++) {
      let next = played(aimed[step] ?? timings.near(present.timing, players, goal.flow, span, present.trace));
      const followed =
        present.trace && next.trace && following(next.timing, present.timing, present.trace, next.trace);
      const other = followed && played(followed);
      if (other && other.score > next.score) next = other;
      const tolerance =
        TOLERANCE[goal.measure] * (goal.measure === "latency" ? best.score : 1) * (1 - step / tries);
      if (next.score >= present.score + tolerance * Math.log(1 - random.fraction())) present = next;
      if (next.score > best.score) best = next;
    }
    if (rehearsal) simulate(best.timing, goal, endOf(best.timing) + span);
  }

  function simulate(timing: BurstTiming, goal: AdversaryGoal, cycles: number): Played {
    const senders = flows.map((own, flow) => {
      // A response is timed through its request.
      const part = timing.get(flow) ?? timing.get(responseTo.get(flow) ?? -1);
      return part && !own.isIdle ? sourceOf(own, part) : { source: () => Infinity, phase: 0 };
    });
    const result = run(wiring, {
      sources: senders.map(({ source }) => source),
      window: { start: 0, end: Math.max(cycles, maxOf(timing.values(), ({ start }) => start) + 2) },
      splitterPhases: senders.map(({ phase }) => phase),
    });
    seen.runs++;
    moves += sumOf(result.flitsSent, (flits) => flits) + 10 * flows.length + wiring.laneDepth.length;
    for (const flow of network.queues ? flows.keys() : timing.keys()) {
      latency[flow] = Math.max(latency[flow], result.receivers[flow].maxLatency);
      reorder[flow] = Math.max(reorder[flow], result.receivers[flow].maxHeld);
    }
    result.peakDemand?.forEach((demand, lane) => {
      if (wiring.isReserved[lane] === 0) queue[lane] = Math.max(queue[lane], demand);
    });
    if (seen.failures.length === 0)
      seen.failures = [...boundFailures(layout, wiring, result), ...roundTripFailures(layout, result)];
    const { maxLatency, maxHeld, latencySum, measured } = result.receivers[goal.flow];
    const [most, hint] =
      goal.measure === "latency" ? [maxLatency, latencySum / measured || 0] : [maxHeld, maxLatency];
    return { score: most + hint / (hint + cycles) };
  }
}

/** The latency of each of these flows, and the reorder buffer of those that have one. */
export function goalsFor({ routes }: Layout, flows: readonly number[]): AdversaryGoal[] {
  const reordered = flows.filter((flow) => routes[flow].paths.length > 1 && !routes[flow].sequenceCheck);
  return [
    ...reordered.map((flow): AdversaryGoal => ({ flow, measure: "reorder" })),
    ...flows.map((flow): AdversaryGoal => ({ flow, measure: "latency" })),
  ];
}
