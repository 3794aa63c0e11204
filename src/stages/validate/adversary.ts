/**
 * Searches burst timings for the worst case. For one flow at a time, it chooses which flows send, when
 * each lets go of its burst and where each splitter stands. It starts with the bursts timed to meet that
 * flow's first packet, and climbs from there. Every run keeps to the token buckets.
 */

import { type Budget, isOverdue, type Listener } from "../../base/effort.js";
import { compareKeys, maxOf, range, sumOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { Layout } from "../../model/design.js";
import { exchangesOf } from "../../model/spec/transactions.js";
import type { Wiring } from "../../routers/fabric/wiring.js";
import type { Machine, MachinePath } from "../../routers/machine.js";
import { Splitter } from "../../routers/splitter.js";
import { run } from "../../simulation/run.js";
import { greedySource } from "../../simulation/sources.js";
import { boundFailures, roundTripFailures } from "./verdict.js";

/** At normal effort: runs for one goal, and flit moves for the whole search. */
const RUNS_PER_GOAL = 120;
const MOVES = 6e6;
const MOST_PLAYERS = 40;
const MOST_AIMED_PATHS = 6;

/** A flow's part in a run. Flows without one stay silent. */
interface Part {
  start: number;
  phase: number;
}

type Timing = Map<number, Part>;

export interface AdversaryGoal {
  flow: number;
  measure: "latency" | "reorder";
}

export interface WorstSeen {
  runs: number;
  latency: Float64Array;
  reorder: Float64Array;
  /** For each lane. */
  queue: Float64Array;
  failures: string[];
}

function arrivalTimes(machine: Machine, { servers }: MachinePath): Map<number, number> {
  const times = new Map<number, number>();
  let time = 0;
  for (const server of servers) {
    times.set(server, time);
    time += machine.servers[server].delayCycles;
  }
  return times;
}

/** Packets that a splitter deals before it picks `path`. */
function phaseOnto(paths: readonly MachinePath[], path: number): number {
  const splitter = new Splitter(paths.map(({ weight }) => weight));
  let phase = 0;
  while (splitter.next() !== path && phase < 2000) phase++;
  return phase;
}

export function searchWorstCase(
  layout: Layout,
  wiring: Wiring,
  goals: readonly AdversaryGoal[],
  budget: Budget,
  listener: Listener = {},
): WorstSeen {
  const { machine } = wiring;
  const { flows, servers } = machine;
  const [latency, reorder] = [new Float64Array(flows.length), new Float64Array(flows.length)];
  const queue = new Float64Array(wiring.laneDepth.length);
  const seen: WorstSeen = { runs: 0, latency, reorder, queue, failures: [] };
  const random = new Random(budget.seed, 5);
  const pathsAt = servers.map((): { flow: number; path: number }[] => []);
  for (const [flow, { paths }] of flows.entries())
    for (const [path, { servers: passed }] of paths.entries())
      for (const server of passed) pathsAt[server].push({ flow, path });
  const responseTo = new Map(
    exchangesOf(layout.application).map(({ request, response }) => [request, response]),
  );
  let moves = 0;
  for (const [index, goal] of goals.entries()) {
    listener.onProgress?.(`searching for the worst case (${index + 1} of ${goals.length})`);
    if (!isOverdue(budget)) pursue(goal, moves + (budget.effort * MOVES) / goals.length);
  }
  return seen;

  function pursue(goal: AdversaryGoal, limit: number): void {
    const route = layout.routes[goal.flow];
    if (flows[goal.flow].isIdle) return;
    const bound =
      (goal.measure === "latency" ? route.latencyBoundCycles : route.reorderBufferPackets) ?? Infinity;
    const span = Math.min(route.latencyBoundCycles ?? 200, 5000);
    const longestFirst = range(route.paths.length).sort(
      (a, b) => route.paths[b].links.length - route.paths[a].links.length,
    );
    const aimed = longestFirst.slice(0, MOST_AIMED_PATHS).map((path) => aimAt(goal.flow, path, span));
    const players = new Map(aimed.flatMap((timing) => [...timing]));
    for (const [flow, { start }] of [...players]) {
      for (const [other, part] of players.size < MOST_PLAYERS ? aimAt(flow, 0, start) : [])
        if (!players.has(other)) players.set(other, part);
    }
    let best = { timing: aimed[0], score: [-1, 0] };
    for (let step = 0; step < RUNS_PER_GOAL * budget.effort && best.score[0] < bound; step++) {
      if (step > 0 && (moves > limit || isOverdue(budget))) break;
      const timing = aimed[step] ?? mutate(best.timing, players, goal.flow, span);
      const score = play(timing, goal, 3 * span);
      if (compareKeys(score, best.score) >= 0 || (score[0] === best.score[0] && random.fraction() < 0.2))
        best = { timing, score };
    }
  }

  /** The flow starts at `start` on `path`; each flow that it meets there gets to their first meeting just ahead. */
  function aimAt(flow: number, path: number, start: number): Timing {
    const { paths, burstPackets } = flows[flow];
    const timing: Timing = new Map([[flow, { start, phase: phaseOnto(paths, path) }]]);
    let held = 0;
    for (const [server, time] of arrivalTimes(machine, paths[path])) {
      const newcomers = pathsAt[server].filter((other) => !timing.has(other.flow)).slice(0, MOST_PLAYERS);
      for (const other of newcomers) {
        const theirs = flows[other.flow].paths;
        const lead = arrivalTimes(machine, theirs[other.path]).get(server) ?? 0;
        const begin = Math.max(0, start + held + time - lead - 1);
        timing.set(other.flow, { start: begin, phase: phaseOnto(theirs, other.path) });
      }
      const { intervalCycles, channels } = servers[server];
      held += Math.floor((Math.min(newcomers.length, burstPackets + 4) * (intervalCycles - 1)) / channels);
    }
    return timing;
  }

  function mutate(from: Timing, players: Timing, target: number, span: number): Timing {
    const timing = new Map(from);
    do {
      const [flow, aimed] = random.pick([...players]);
      const { start, phase } = timing.get(flow) ?? aimed;
      const draw = random.fraction();
      if (!timing.has(flow)) timing.set(flow, aimed);
      else if (draw < 0.1 && flow !== target) timing.delete(flow);
      else if (draw < 0.3 && flows[flow].paths.length > 1)
        timing.set(flow, { start, phase: random.below(40) });
      else {
        // Sixteenths of a cycle move the later packets of a flow across clock edges.
        const reach = 16 * (draw < 0.7 ? 2 * flows[flow].packetFlits : span / 2);
        const shift = Math.round((2 * random.fraction() - 1) * reach) / 16;
        timing.set(flow, { start: Math.max(0, start + shift), phase });
      }
    } while (random.fraction() < 0.4);
    return timing;
  }

  function play(timing: Timing, goal: AdversaryGoal, cycles: number): number[] {
    const result = run(wiring, {
      sources: flows.map((bucket, flow) => {
        // A response is timed through its request.
        const part = timing.get(flow) ?? timing.get(responseTo.get(flow) ?? -1);
        return part && !bucket.isIdle ? greedySource(bucket, part.start) : () => Infinity;
      }),
      window: { start: 0, end: Math.max(cycles, maxOf(timing.values(), ({ start }) => start) + 2) },
      splitterPhases: flows.map((_, flow) => timing.get(flow)?.phase ?? 0),
    });
    seen.runs++;
    moves += sumOf(result.flitsSent, (flits) => flits) + 10 * flows.length + wiring.laneDepth.length;
    for (const flow of layout.network.queues ? flows.keys() : timing.keys()) {
      latency[flow] = Math.max(latency[flow], result.receivers[flow].maxLatency);
      reorder[flow] = Math.max(reorder[flow], result.receivers[flow].maxHeld);
    }
    result.peakDemand?.forEach((demand, lane) => {
      if (wiring.isReserved[lane] === 0) queue[lane] = Math.max(queue[lane], demand);
    });
    if (seen.failures.length === 0)
      seen.failures = [...boundFailures(layout, wiring, result), ...roundTripFailures(layout, result)];
    const { maxLatency, maxHeld, latencySum, measured } = result.receivers[goal.flow];
    return goal.measure === "latency" ? [maxLatency, latencySum / measured] : [maxHeld, maxLatency];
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
