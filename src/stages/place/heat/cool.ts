/** Anneals a placement under a limit of temperature. The limit may be broken on the way, at a price that rises until it holds. */

import type { Budget } from "../../../base/effort.js";
import { isOverdue } from "../../../base/effort.js";
import { Random } from "../../../base/random.js";
import { LARGE } from "../anneal/anneal.js";
import { freezingRange } from "../anneal/temperatures.js";
import type { Assignment } from "../mapping-problem.js";
import type { PlacementProblem } from "../placement-problem.js";
import { Seating } from "../seating.js";
import type { TileHeat } from "./tile-heat.js";

const LEVELS = 60;
const PRICE = { rise: 1.5, fall: 1.15 };
/** At normal effort. */
const STEPS = { perPair: 800, most: 6e6, ofHeatAlone: 0.03 };

/** A seating with the temperature of each slot. */
class HeatedSeating extends Seating {
  private degrees: Float64Array;
  private trial: Float64Array;

  constructor(
    problem: PlacementProblem,
    start: Assignment,
    private readonly heat: TileHeat,
  ) {
    super(problem, start);
    const { slots, responses, watts, crowding, local } = heat;
    this.degrees = new Float64Array(slots).fill(heat.ambient);
    this.trial = new Float64Array(slots);
    for (const [core, home] of start.entries()) {
      for (let slot = 0; slot < slots; slot++)
        this.degrees[slot] += watts[core] * responses[home * slots + slot];
      this.degrees[home] += crowding[core] * local[home];
    }
  }

  get hottest(): number {
    return this.degrees.reduce((most, own) => Math.max(most, own));
  }

  excessOver(aim: number, degrees = this.degrees): number {
    let excess = 0;
    for (let slot = 0; slot < degrees.length; slot++)
      if (degrees[slot] > aim) excess += (degrees[slot] - aim) * (1 + degrees[slot] - aim);
    return excess;
  }

  movesHeat(core: number, slot: number): boolean {
    const [{ watts, crowding }, other] = [this.heat, this.coreAt[slot]];
    return other < 0 ? watts[core] > 0 : watts[core] !== watts[other] || crowding[core] !== crowding[other];
  }

  excessAfter(core: number, slot: number, aim: number): number {
    const { slots, responses, watts, crowding, local } = this.heat;
    const { degrees, trial } = this;
    const home = this.slotOf[core];
    const other = this.coreAt[slot];
    const moved = watts[core] - (other < 0 ? 0 : watts[other]);
    const crowded = crowding[core] - (other < 0 ? 0 : crowding[other]);
    for (let each = 0; each < slots; each++)
      trial[each] = degrees[each] + moved * (responses[slot * slots + each] - responses[home * slots + each]);
    trial[slot] += crowded * local[slot];
    trial[home] -= crowded * local[home];
    return this.excessOver(aim, trial);
  }

  /** Takes the temperatures of the last `excessAfter`. */
  keepTrial(): void {
    [this.degrees, this.trial] = [this.trial, this.degrees];
  }
}

export function hottestOn(problem: PlacementProblem, heat: TileHeat, slotOf: Assignment): number {
  return new HeatedSeating(problem, slotOf, heat).hottest;
}

function stepsFor({ coreCount, slotCount }: PlacementProblem, { effort }: Budget): number {
  return effort * Math.min(STEPS.most, STEPS.perPair * coreCount * slotCount);
}

/** The coolest placement found, whatever its traffic costs. */
export function coolest(
  problem: PlacementProblem,
  heat: TileHeat,
  start: Assignment,
  budget: Budget,
): Assignment {
  const [seating, random] = [new HeatedSeating(problem, start, heat), new Random(budget.seed, 22)];
  const steps = Math.max(problem.coreCount, (STEPS.ofHeatAlone * stepsFor(problem, budget)) / LEVELS);
  const heavyFirst = [...heat.watts.keys()].sort((a, b) => heat.watts[b] - heat.watts[a]);
  let best = { slotOf: start, degrees: seating.hottest };
  for (let level = 0; level < LEVELS && !isOverdue(budget); level++) {
    // An aim well below the hottest slot makes all the warm ones count, and not just that one.
    const aim = seating.hottest - (seating.hottest - heat.ambient) * 0.3 * 0.02 ** (level / LEVELS);
    let excess = seating.excessOver(aim);
    for (let step = 0; step < steps; step++) {
      const [core, slot] = [
        heavyFirst[Math.floor(random.fraction() ** 3 * problem.coreCount)],
        random.below(problem.slotCount),
      ];
      if (!seating.canSwap(core, slot) || !seating.movesHeat(core, slot)) continue;
      const after = seating.excessAfter(core, slot, aim);
      if (after > excess * (1 + (0.02 * (1 - level / LEVELS)) / heat.slots ** 0.5)) continue;
      seating.keepTrial();
      seating.swap(core, slot);
      excess = after;
      if (seating.hottest < best.degrees) best = { slotOf: seating.slotOf.slice(), degrees: seating.hottest };
    }
  }
  return best.slotOf;
}

/** The cheapest placement found from `start` that is within the aim, if any is. */
export function cooled(
  problem: PlacementProblem,
  heat: TileHeat,
  start: Assignment,
  aim: number,
  budget: Budget,
): Assignment | undefined {
  const [seating, random, { coreCount }] = [
    new HeatedSeating(problem, start, heat),
    new Random(budget.seed, 23),
    problem,
  ];
  const freezing = problem.edgeCore.length > 0 ? freezingRange(problem).hot : 1;
  const [hot, steps] = [
    freezing * (coreCount < LARGE ? 0.7 : 0.2),
    Math.max(coreCount, stepsFor(problem, budget) / LEVELS),
  ];
  let [cost, excess, price] = [problem.cost(start), seating.excessOver(aim), freezing];
  let best = excess === 0 ? { slotOf: start, cost } : undefined;
  for (let level = 0; level < LEVELS && !isOverdue(budget); level++) {
    const temperature = hot * 0.03 ** (level / (LEVELS - 1));
    let stepsWithin = 0;
    for (let step = 0; step < steps; step++) {
      if (excess === 0) stepsWithin++;
      const core = step % coreCount;
      const slot = seating.proposeSlot(core, random);
      if (!seating.canSwap(core, slot)) continue;
      const delta = seating.delta(core, slot);
      const allowance = price * excess - temperature * Math.log(1 - random.fraction()) - delta;
      if (allowance < 0) continue;
      const movesHeat = seating.movesHeat(core, slot);
      const after = movesHeat ? seating.excessAfter(core, slot, aim) : excess;
      if (price * after > allowance) continue;
      if (movesHeat) seating.keepTrial();
      seating.swap(core, slot);
      [cost, excess] = [cost + delta, after];
      if (excess === 0 && (!best || cost < best.cost * (1 - 1e-9)))
        best = { slotOf: seating.slotOf.slice(), cost };
    }
    price = stepsWithin > steps / 5 ? price / PRICE.fall : price * PRICE.rise;
  }
  return best?.slotOf;
}
