/** What the simulator finds for routers with priorities: each flow's mean latency, who falls behind, and where flits stall. */

import { maxOf, range, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { inEachUseCase } from "../../model/spec/use-cases.js";
import { wire } from "../../routers/fabric/wiring.js";
import type { PriorityNetwork, Stalls } from "../../routers/priorities/fabric.js";
import type { RunResult } from "../../simulation/run.js";
import { run } from "../../simulation/run.js";
import type { Tally } from "../../simulation/tally.js";
import { isMissed, latencyNeeds } from "../price/latency-needs.js";
import { defaultCycles, ownSources } from "../validate/validate.js";
import { shortfalls } from "../validate/verdict.js";

export interface Simulated {
  /** With the means in its routes. */
  layout: Layout;
  /** For each flow, in its worst use case. */
  shortfalls: number[];
  /** By `laneKey`, as a part of the cycles. */
  stalls: Map<number, Stalls>;
  /** For each flow, the packets that wait for a slot on average, in its worst use case. */
  slotWaits: number[];
}

/** A mean of fewer packets than this says little, since one chance meeting can double it. So many runs then add to it. */
const FEW = { packets: 4, runs: 4 };

/** The runs of one use case. Only a mean of few packets takes more than the first. */
function meanOf(runs: RunResult[], tallyOf: (run: RunResult) => Tally | undefined): number {
  const counted = runs.slice(0, (tallyOf(runs[0])?.measured ?? 0) < FEW.packets ? undefined : 1).map(tallyOf);
  return sumOf(counted, (own) => own?.latencySum ?? 0) / sumOf(counted, (own) => own?.measured ?? 0) || 0;
}

export function withoutMeans<L extends Layout>(layout: L): L {
  return {
    ...layout,
    routes: layout.routes.map(({ meanLatencyCycles: _, meanRoundTripCycles: __, ...route }) => route),
  };
}

/** Each mean is that of the worst use case, of which `cases` has the runs. */
export function withMeans(layout: Layout, cases: RunResult[][]): Layout {
  const worst = (tallyOf: (run: RunResult) => Tally | undefined): number =>
    tidy(
      maxOf(cases, (runs) => meanOf(runs, tallyOf)),
      6,
    );
  const routes = withoutMeans(layout).routes.map((route, flow) => {
    const meanLatencyCycles = worst(({ receivers }) => receivers[flow]);
    const meanRoundTripCycles = worst(({ roundTrips }) => roundTrips[flow]);
    return {
      ...route,
      ...(meanLatencyCycles > 0 && { meanLatencyCycles }),
      ...(meanRoundTripCycles > 0 && { meanRoundTripCycles }),
    };
  });
  return { ...layout, routes };
}

/** Whether limits are missed, but only by means of few packets. */
function missesByChance(layout: Layout, first: RunResult): boolean {
  const missed = latencyNeeds(withMeans(layout, [[first]])).filter((need) => need.isMean && isMissed(need));
  const isRare = (flow: number): boolean => first.receivers[flow].measured < FEW.packets;
  return missed.length > 0 && missed.every(({ flows }) => flows.some(isRare));
}

/** It makes the first run of each use case that the validation makes. */
export function simulated(layout: Layout, seed: number): Simulated {
  const stalls = new Map<number, Stalls>();
  const runs = inEachUseCase(layout).map((own) => {
    const wiring = wire(own);
    const window = { start: 0, end: defaultCycles(wiring.machine, own) };
    const runFrom = (more: number): RunResult =>
      run(wiring, { sources: ownSources(wiring, seed + more, window), window });
    const result = runFrom(0);
    const further = range(missesByChance(own, result) ? FEW.runs - 1 : 0).map((index) => runFrom(index + 1));
    for (const [key, { forBank, forRoom }] of (result.fabric as PriorityNetwork).lanes) {
      const known = stalls.get(key) ?? { forBank: 0, forRoom: 0 };
      stalls.set(key, {
        forBank: known.forBank + forBank / window.end,
        forRoom: known.forRoom + forRoom / window.end,
      });
    }
    return { ...result, window, all: [result, ...further], shortfalls: shortfalls(wiring, result, window) };
  });
  return {
    layout: withMeans(
      layout,
      runs.map(({ all }) => all),
    ),
    shortfalls: layout.routes.map((_, flow) => maxOf(runs, (own) => own.shortfalls[flow])),
    stalls,
    slotWaits: layout.routes.map((_, flow) =>
      maxOf(runs, ({ loop, window }) => (loop?.slotWaits[flow] ?? 0) / window.end),
    ),
  };
}
