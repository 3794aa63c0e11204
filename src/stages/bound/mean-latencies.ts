/** What the simulator finds for routers with priorities: each flow's mean latency, who falls behind, and where flits stall. */

import { maxOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { inEachUseCase } from "../../model/spec/use-cases.js";
import { wire } from "../../routers/fabric/wiring.js";
import type { PriorityNetwork, Stalls } from "../../routers/priorities/fabric.js";
import type { RunResult } from "../../simulation/run.js";
import { run } from "../../simulation/run.js";
import type { Tally } from "../../simulation/tally.js";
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

/** Of the worst use case in which it has packets. */
function worstMean(tallies: (Tally | undefined)[]): number | undefined {
  const seen = tallies.filter((tally): tally is Tally => tally !== undefined && tally.measured > 0);
  return seen.length > 0
    ? tidy(
        maxOf(seen, ({ latencySum, measured }) => latencySum / measured),
        6,
      )
    : undefined;
}

export function withoutMeans<L extends Layout>(layout: L): L {
  return {
    ...layout,
    routes: layout.routes.map(({ meanLatencyCycles: _, meanRoundTripCycles: __, ...route }) => route),
  };
}

export function withMeans(layout: Layout, runs: RunResult[]): Layout {
  const routes = withoutMeans(layout).routes.map((route, flow) => {
    const meanLatencyCycles = worstMean(runs.map(({ receivers }) => receivers[flow]));
    const meanRoundTripCycles = worstMean(runs.map(({ roundTrips }) => roundTrips[flow]));
    return {
      ...route,
      ...(meanLatencyCycles && { meanLatencyCycles }),
      ...(meanRoundTripCycles && { meanRoundTripCycles }),
    };
  });
  return { ...layout, routes };
}

/** It makes the first run of each use case that the validation makes. */
export function simulated(layout: Layout, seed: number): Simulated {
  const stalls = new Map<number, Stalls>();
  const runs = inEachUseCase(layout).map((own) => {
    const wiring = wire(own);
    const window = { start: 0, end: defaultCycles(wiring.machine, own) };
    const result = run(wiring, { sources: ownSources(wiring, seed, window), window });
    for (const [key, { forBank, forRoom }] of (result.fabric as PriorityNetwork).lanes) {
      const known = stalls.get(key) ?? { forBank: 0, forRoom: 0 };
      stalls.set(key, {
        forBank: known.forBank + forBank / window.end,
        forRoom: known.forRoom + forRoom / window.end,
      });
    }
    return { ...result, window, shortfalls: shortfalls(wiring, result, window) };
  });
  return {
    layout: withMeans(layout, runs),
    shortfalls: layout.routes.map((_, flow) => maxOf(runs, (own) => own.shortfalls[flow])),
    stalls,
    slotWaits: layout.routes.map((_, flow) =>
      maxOf(runs, ({ loop, window }) => (loop?.slotWaits[flow] ?? 0) / window.end),
    ),
  };
}
