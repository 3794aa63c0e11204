import type { Budget } from "../model/effort.js";
import { anneal, annealFromGlobalStart } from "./anneal.js";
import { breed } from "./memetic.js";
import { pairSwaps } from "./netchip.js";
import type { PlacementProblem } from "./problem.js";
import type { Assignment } from "./task.js";

/** Partners of the mean core, from which a table of all costs pays. */
const DENSE_DEGREE = 8;
const MOST_TABLE_SLOTS = 512;
/** Cores from which local moves alone cannot find a graph's overall shape. */
const LARGE = 144;
/** Cores from which a search outlasts the start of a thread. */
const WORTH_A_THREAD = 28;

/** One of several searches that need not know of each other, and so can run on separate threads. */
export interface Island {
  index: number;
  count: number;
}

export interface Mapper {
  islands(problem: PlacementProblem, budget: Budget): number;
  /** Placements that ignore link capacities. */
  improve(problem: PlacementProblem, start: Assignment, budget: Budget, island: Island): Assignment[];
  /** Whether the search under capacities may take steps that make things worse. */
  climbs: boolean;
}

function isDense({ edgeCore, coreCount }: PlacementProblem): boolean {
  return edgeCore.length > DENSE_DEGREE * coreCount;
}

function suitsTable(problem: PlacementProblem): boolean {
  const { isSymmetric, hasHopLimits, slotCount, coreCount } = problem;
  return (
    isDense(problem) && isSymmetric && !hasHopLimits && slotCount <= Math.min(MOST_TABLE_SLOTS, 4 * coreCount)
  );
}

export const MAPPERS = {
  anneal: {
    islands: ({ coreCount }, { effort }) =>
      coreCount >= LARGE || (coreCount >= WORTH_A_THREAD && effort >= 1) ? 2 : 1,
    improve(problem, start, budget, island) {
      if (suitsTable(problem)) return [breed(problem, start, budget, island.index)];
      const isLarge = problem.coreCount >= LARGE && problem.edgeCore.length > 0;
      if (!isLarge) return anneal(problem, start, budget, island, !isDense(problem));
      if (island.index === 0) return [annealFromGlobalStart(problem, start, budget)];
      return anneal(problem, start, budget, { index: 0, count: 1 }, !isDense(problem));
    },
    climbs: true,
  },
  netchip: {
    islands: () => 1,
    improve: (problem, start, budget) => [pairSwaps(problem, start, budget)],
    climbs: false,
  },
} satisfies Record<string, Mapper>;
