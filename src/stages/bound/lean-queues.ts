/** Finds small queues that still give every flow its rate and mean latency: the least, grown where late flows stall. */

import { maxOf, range, sumOf } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { isRefusal } from "../../model/refusal.js";
import { exchangesOf } from "../../model/spec/transactions.js";
import { withBuffers } from "../../routers/kinds.js";
import { channelMates } from "../../routers/priorities/axi-slots.js";
import type { QueueSize } from "../../routers/priorities/queue-sizes.js";
import { laneKey, queueSizesOf, withQueueSizes } from "../../routers/priorities/queue-sizes.js";
import { isShaped } from "../../routers/priorities/service-classes.js";
import { stopsOf } from "../../routers/priorities/stops.js";
import { isMissed, latencyNeeds } from "../price/latency-needs.js";
import type { Simulated } from "./mean-latencies.js";
import { simulated } from "./mean-latencies.js";

/** Means are aimed at this part of their limits, so that they also hold for other seeds. */
const AIM = 0.93;
const MOST_GROWTHS = 10;
/** Growth stops after so many rounds that gain less than this. */
const PATIENCE = { rounds: 2, gain: 0.02 };
const MOST_TRIMS = 4;
/** A late flow's queues grow if they stall at least this part as often as its worst. */
const WORTH_GROWING = 0.4;
/** A flow with so many requests waiting for slots, on average, holds up the others in its address channel. */
const BLOCKING = 0.02;

/** For each flow, by how much it misses its aims: a rate counts for far more than a latency. */
function latenessOf({ layout, shortfalls }: Simulated): number[] {
  const lateness = shortfalls.map((shortfall) => (shortfall > 0 ? 1 + 20 * shortfall : 0));
  for (const { request, response } of exchangesOf(layout.application))
    lateness[request] = lateness[response] = Math.max(lateness[request], lateness[response]);
  for (const { isMean, valueNs, limitNs, flows } of latencyNeeds(layout))
    for (const flow of isMean ? flows : [])
      lateness[flow] += (Math.max(0, valueNs / limitNs - AIM) + Number(valueNs > limitNs)) / flows.length;
  return lateness;
}

function grown(present: Simulated, lateness: number[]): Layout | undefined {
  const { layout, stalls } = present;
  const [sizes, stops] = [queueSizesOf(layout), stopsOf(layout)];
  const [writers, longest] = [new Map<number, Set<number>>(), new Map<number, number>()];
  for (const path of stops.flat())
    for (const [hop, stop] of path.stops.slice(1).entries()) {
      writers.set(
        laneKey(stop),
        (writers.get(laneKey(stop)) ?? new Set<number>()).add(laneKey(path.stops[hop])),
      );
      longest.set(laneKey(stop), Math.max(longest.get(laneKey(stop)) ?? 0, stop.flits));
    }
  const late = range(stops.length).filter(
    (flow) => lateness[flow] > 0 && !isShaped(layout.network, layout.application.flows[flow]),
  );
  const stalled = (key: number): number => sumOf(Object.values(stalls.get(key) ?? {}), Number);
  const chosen = new Set(
    late.flatMap((flow) => {
      const keys = stops[flow].flatMap((path) => path.stops.slice(1).map(laneKey));
      return keys.filter((key) => stalled(key) > 0 && stalled(key) >= WORTH_GROWING * maxOf(keys, stalled));
    }),
  );
  for (const key of chosen) {
    const [{ packets: banks, flits }, { forBank = 0, forRoom = 0 } = {}] = [
      sizes.get(key) as QueueSize,
      stalls.get(key),
    ];
    const depth = flits / banks;
    // A second bank helps only if it can take in most of a packet.
    const addsBank =
      forBank > forRoom && banks < (writers.get(key)?.size ?? 1) && depth >= (longest.get(key) ?? 1);
    sizes.set(
      key,
      addsBank
        ? { packets: banks + 1, flits: flits + depth }
        : { packets: banks, flits: banks * Math.ceil(1.5 * depth) },
    );
  }
  const mates = channelMates(layout.application);
  const waiting = new Set([
    ...late.filter((flow) => present.slotWaits[flow] > 0),
    ...late.flatMap((flow) => mates[flow].filter((mate) => present.slotWaits[mate] > BLOCKING)),
  ]);
  if (chosen.size + waiting.size === 0) return undefined;
  const more = (slots: number): number => Math.ceil(1.5 * slots);
  const routes = layout.routes.map(({ reorderSlots, responseSlots, ...route }, flow) => ({
    ...route,
    reorderSlots: reorderSlots && waiting.has(flow) ? more(reorderSlots) : reorderSlots,
    ...(responseSlots && { responseSlots: waiting.has(flow) ? more(responseSlots) : responseSlots }),
  }));
  const bounded = withBuffers(withQueueSizes({ ...layout, routes }, sizes));
  return isRefusal(bounded) ? undefined : bounded;
}

/** The layout must have its bounds. The result is the best found, which may still miss some limits. Queues that `areBuilt` grow only for a miss. */
export function withLeanQueues(least: Layout, seed: number, areBuilt = false): Simulated {
  const judged = (layout: Layout): { run: Simulated; lateness: number[]; total: number } => {
    const run = simulated(layout, seed);
    const lateness = latenessOf(run);
    return { run, lateness, total: sumOf(lateness, Number) };
  };
  let latest = judged(least);
  let best = latest;
  const { layout, shortfalls } = best.run;
  if (areBuilt && shortfalls.every((own) => own <= 0) && !latencyNeeds(layout).some(isMissed))
    return best.run;
  for (let round = 0, idle = 0; best.total > 0 && round < MOST_GROWTHS && idle < PATIENCE.rounds; round++) {
    const next = least.network.queues === "lean" && grown(latest.run, latest.lateness);
    if (!next) break;
    latest = judged(next);
    idle = latest.total < best.total - PATIENCE.gain || latest.total === 0 ? 0 : idle + 1;
    if (idle === 0) best = latest;
  }
  // Several queues grew at once, and not all of them need have.
  const [smallest, sizes] = [queueSizesOf(least), queueSizesOf(best.run.layout)];
  const gainOf = (key: number): number =>
    (sizes.get(key) as QueueSize).flits - (smallest.get(key) as QueueSize).flits;
  const larger = [...sizes.keys()].filter((key) => gainOf(key) > 0).sort((a, b) => gainOf(b) - gainOf(a));
  const parts = Math.min(MOST_TRIMS, larger.length);
  for (const part of range(larger.length > 1 && best.total < 1 ? parts : 0)) {
    const trimmed = queueSizesOf(best.run.layout);
    for (const key of larger.filter((_, place) => place % parts === part))
      trimmed.set(key, smallest.get(key) as QueueSize);
    const trial = judged(withQueueSizes(best.run.layout, trimmed));
    if (trial.total <= best.total) best = trial;
  }
  return best.run;
}
