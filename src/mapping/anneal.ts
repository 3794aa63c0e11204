/**
 * Simulated annealing over swaps, with incremental costs. Each run cools from a temperature at which
 * heavy flows still move to one at which light flows have settled. On sparse graphs a
 * large-neighbourhood search follows, which moves whole chains of cores.
 */
import { type Budget, isOverdue } from "../model/effort.js";
import { sumOf } from "../model/lists.js";
import { Random } from "../model/random.js";
import { globalStart } from "./global-start.js";
import { pairSwaps } from "./netchip.js";
import type { PlacementProblem } from "./problem.js";
import { rebuild } from "./rebuild.js";
import { Seating } from "./seating.js";
import type { Assignment } from "./task.js";

const LEVELS = 40;
const MAX_EDGE_VISITS = 2e8;
/** Of the rounds from a global start, for each core. */
const GLOBAL_STEPS = 6000;
const GLOBAL_ROUNDS = 3;

interface Schedule {
  hot: number;
  cold: number;
  steps: number;
}

/** The temperatures between which the placement freezes, from the weights and the cost of one more hop. */
export function freezingRange(problem: PlacementProblem): { hot: number; cold: number } {
  const { linkCost } = problem.task;
  const hopCost = sumOf(linkCost, (cost) => cost) / linkCost.length || 1;
  const weights = problem.edgeWeight.filter((weight) => weight > 0).sort();
  if (weights.length === 0) return { hot: hopCost, cold: hopCost / 100 };
  const perCore = Math.sqrt(sumOf(weights, (weight) => weight * weight) / problem.coreCount);
  const hot = 0.6 * perCore * hopCost;
  const light = weights[Math.floor(weights.length / 10)];
  return { hot, cold: Math.max(hot / 1e4, Math.min(hot / 15, 0.3 * light * hopCost)) };
}

function cool(seating: Seating, coreCount: number, schedule: Schedule, random: Random, budget: Budget): void {
  const stepsPerLevel = Math.ceil(schedule.steps / LEVELS);
  for (let level = 0; level < LEVELS && !isOverdue(budget); level++) {
    const temperature = schedule.hot * (schedule.cold / schedule.hot) ** (level / (LEVELS - 1));
    const hopeless = 12 * temperature;
    let changes = 0;
    for (let step = 0; step < stepsPerLevel; step++) {
      const core = random.below(coreCount);
      const slot = seating.proposeSlot(core, random);
      if (!seating.canSwap(core, slot)) continue;
      const delta = seating.delta(core, slot);
      if (delta > 0 && (delta > hopeless || random.fraction() >= Math.exp(-delta / temperature))) continue;
      seating.swap(core, slot);
      if (delta !== 0) changes++;
    }
    if (changes === 0) return;
  }
}

/** The placements of this island's part of the runs. */
export function anneal(
  problem: PlacementProblem,
  start: Assignment,
  budget: Budget,
  island: { index: number; count: number },
  isSparse: boolean,
): Assignment[] {
  const { coreCount, slotCount } = problem;
  if (coreCount === 0 || slotCount < 2) return [start];
  const found = [pairSwaps(problem, start, budget)];
  const { hot, cold } = freezingRange(problem);
  const degree = problem.edgeCore.length / coreCount;
  const totalSteps =
    budget.effort * Math.min(Math.max(2e5, 7 * coreCount ** 4), MAX_EDGE_VISITS / (10 + 2 * degree));
  // Large graphs need every step in one slow run; small ones gain more from fresh starts.
  const runs = Math.max(1, Math.min(Math.round(totalSteps / (600 * coreCount ** 2)), 32));
  const steps = totalSteps / runs;

  for (
    let run = island.index;
    run < Math.max(runs, island.count) && !isOverdue(budget);
    run += island.count
  ) {
    const random = new Random(budget.seed, run);
    const seating = new Seating(problem, start);
    cool(seating, coreCount, { hot, cold, steps: isSparse ? steps : 2 * steps }, random, budget);
    let { slotOf } = seating;
    if (isSparse)
      slotOf = rebuild(problem, slotOf, { hot: hot / 4, cold: hot / 33, steps: steps / 120 }, random, budget);
    found.push(pairSwaps(problem, slotOf, budget));
  }
  return found;
}

/** Rounds of a global start, each annealed from just under melting and then used to measure the next. */
export function annealFromGlobalStart(
  problem: PlacementProblem,
  start: Assignment,
  budget: Budget,
): Assignment {
  const { coreCount } = problem;
  const { hot, cold } = freezingRange(problem);
  const random = new Random(budget.seed, 0, 9);
  const visitsPerStep = 10 + (2 * problem.edgeCore.length) / coreCount;
  const steps = budget.effort * Math.min(GLOBAL_STEPS * coreCount, MAX_EDGE_VISITS / visitsPerStep);
  let best = start;
  let latest: Assignment | undefined;
  for (let round = 0; round < GLOBAL_ROUNDS && !isOverdue(budget); round++) {
    // Swapping toward the wanted slots, not jumping there, keeps pinned cores where they must be.
    const seating = new Seating(problem, start);
    for (const [core, slot] of globalStart(problem, random, latest).entries())
      if (seating.canSwap(core, slot)) seating.swap(core, slot);
    cool(seating, coreCount, { hot: 0.7 * hot, cold: hot / 4, steps: 0.8 * steps }, random, budget);
    cool(seating, coreCount, { hot: hot / 5, cold, steps: 0.2 * steps }, random, budget);
    latest = seating.slotOf;
    if (problem.cost(latest) < problem.cost(best)) best = latest;
  }
  return pairSwaps(problem, best, budget);
}
