import type { Budget } from "../../base/effort.js";
import { anneal, LARGE } from "./anneal/anneal.js";
import { breed } from "./anneal/memetic.js";
import type { Assignment } from "./mapping-problem.js";
import { pairSwaps } from "./netchip.js";
import type { PlacementProblem } from "./placement-problem.js";
import { hopLimits } from "./terms/hop-limits.js";

/** Partners of the mean core, from which a table of all costs pays. */
const DENSE_DEGREE = 8;
const MOST_TABLE_SLOTS = 512;
/** Cores from which a search outlasts the start of a thread. */
const WORTH_A_THREAD = 28;
const LEAST_LARGE_EFFORT = 0.15;

export interface Mapper {
  /** How many searches to run. They need not know of each other, and so can run on separate threads. */
  islands(problem: PlacementProblem, budget: Budget): number;
  /** Placements that ignore link capacities. */
  improve(problem: PlacementProblem, start: Assignment, budget: Budget, island: number): Assignment[];
  /** Whether the search under capacities may take steps that make things worse. */
  climbs: boolean;
}

export function isDense({ edgeCore, coreCount }: PlacementProblem): boolean {
  return edgeCore.length > DENSE_DEGREE * coreCount;
}

/** Not with hop limits: their penalties would swamp the rises from which the search takes its temperatures. */
function suitsBreeding(problem: PlacementProblem): boolean {
  const { isSymmetric, slotCount, coreCount, mapping } = problem;
  const fitsTable = slotCount <= Math.min(MOST_TABLE_SLOTS, 4 * coreCount);
  return isDense(problem) && isSymmetric && fitsTable && !hopLimits.appliesTo(mapping);
}

export const MAPPERS = {
  anneal: {
    islands: ({ coreCount }, { effort }) =>
      (coreCount >= LARGE && effort >= LEAST_LARGE_EFFORT) || (coreCount >= WORTH_A_THREAD && effort >= 1)
        ? 2
        : 1,
    improve: (problem, start, budget, island) =>
      suitsBreeding(problem)
        ? [breed(problem, start, budget, island)]
        : anneal(problem, start, budget, island),
    climbs: true,
  },
  netchip: {
    islands: () => 1,
    improve: (problem, start, budget) => [pairSwaps(problem, start, budget)],
    climbs: false,
  },
} satisfies Record<string, Mapper>;
