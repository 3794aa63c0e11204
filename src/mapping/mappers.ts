import type { Budget } from "../model/effort.js";
import { anneal } from "./anneal.js";
import { pairSwaps } from "./netchip.js";
import type { PlacementProblem } from "./problem.js";
import type { Assignment } from "./task.js";

export interface Mapper {
  /** Placements that ignore link capacities, cheapest first. */
  improve(problem: PlacementProblem, start: Assignment, budget: Budget): Assignment[];
  /** Whether the search under capacities may take steps that make things worse. */
  climbs: boolean;
}

export const MAPPERS = {
  anneal: { improve: anneal, climbs: true },
  netchip: { improve: (problem, start, budget) => [pairSwaps(problem, start, budget)], climbs: false },
} satisfies Record<string, Mapper>;
