import { range } from "../../src/base/lists.js";
import type { Layout } from "../../src/model/design.js";
import { isRefusal } from "../../src/model/refusal.js";
import { wire } from "../../src/routers/fabric/wiring.js";
import { withBuffers, withPacketBounds } from "../../src/routers/kinds.js";
import { goalsFor, searchWorstCase } from "../../src/stages/validate/adversary.js";
import { simulateLayout } from "../../src/stages/validate/validate.js";
import { randomLayout } from "./random-layouts.js";

/** A bound, and the most seen in any run. */
export type Pair = [bound: number, seen: number];

export interface BoundTrial {
  failures: string[];
  latency: Pair[];
  reorder: Pair[];
  queue: Pair[];
  /** The first two again, with the bounds of the quick analysis that the searches use. */
  quick: { latency: Pair[]; reorder: Pair[] };
}

/** Simulates one random design, plainly and against the adversary. Undefined where the analysis gives no bound. */
export function tryBounds(seed: number, effort: number): BoundTrial | undefined {
  const layout = withBuffers(randomLayout(seed));
  if (isRefusal(layout)) return undefined;
  const { routes } = layout;
  const wiring = wire(layout);
  const plain = simulateLayout(layout, { seed, warmup: 0, length: 0.02 });
  const worst = searchWorstCase(layout, wiring, goalsFor(layout, range(routes.length)), {
    seed,
    effort,
    deadline: Infinity,
  });
  const pairsOf = (bounded: Layout): BoundTrial["quick"] => ({
    latency: bounded.routes.map((route, flow) => [
      route.latencyBoundCycles ?? 0,
      Math.max(worst.latency[flow], plain.flows[flow].maxLatencyCycles),
    ]),
    reorder: bounded.routes.flatMap((route, flow): Pair[] =>
      route.paths.length > 1 && !route.sequenceCheck
        ? [
            [
              route.reorderBufferPackets ?? 0,
              Math.max(worst.reorder[flow], plain.flows[flow].maxReorderPackets),
            ],
          ]
        : [],
    ),
  });
  const quick = withPacketBounds(layout);
  return {
    failures: [...plain.failures, ...worst.failures].map((failure) => `design ${seed}: ${failure}`),
    ...pairsOf(layout),
    quick: isRefusal(quick) ? { latency: [], reorder: [] } : pairsOf(quick),
    queue: [...wiring.laneDepth].flatMap((depth, lane): Pair[] =>
      worst.queue[lane] > 0 && depth < Infinity ? [[depth, worst.queue[lane]]] : [],
    ),
  };
}
