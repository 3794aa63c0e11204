/**
 * For dense graphs on symmetric distances: a table of what each core would cost at each slot, given where
 * the others are. A swap's change in cost is then five look-ups, and only accepted swaps update the table.
 */
import type { Random } from "../model/random.js";
import { type OuterProduct, outerProduct } from "./outer-product.js";
import type { PlacementProblem } from "./problem.js";
import { type Assignment, mayTake } from "./task.js";

const TOLERANCES = 4096;

export class CostTable {
  /** Empty slots hold cores with no flows, so that every move is a swap. */
  readonly slotOf: Int32Array;
  /** Swaps looked at, plus the cost of updates in the same unit. */
  work = 0;
  private readonly size: number;
  private readonly weights: Float32Array;
  private readonly product: OuterProduct;
  private readonly isConfined: boolean;
  /** −ln of evenly spread fractions, shuffled: a rise is accepted if it is under one of these × the temperature. */
  private readonly tolerances: Float32Array;

  constructor(
    private readonly problem: PlacementProblem,
    private readonly random: Random,
  ) {
    const { slotCount: size, coreCount, firstEdge, edgeCore, edgeWeight } = problem;
    this.size = size;
    this.slotOf = new Int32Array(size);
    this.weights = new Float32Array(size * size);
    for (let core = 0; core < coreCount; core++) {
      for (let edge = firstEdge[core]; edge < firstEdge[core + 1]; edge++)
        this.weights[core * size + edgeCore[edge]] = edgeWeight[edge];
    }
    this.product = outerProduct(size, size);
    this.isConfined = problem.allowed.some((slots) => slots !== undefined);
    const spread = Array.from(
      { length: TOLERANCES + size },
      (_, index) => -Math.log((index + 0.5) / (TOLERANCES + size)),
    );
    this.tolerances = Float32Array.from(random.shuffle(spread));
  }

  get assignment(): Assignment {
    return this.slotOf.slice(0, this.problem.coreCount);
  }

  /** Also clears the rounding error that updates have left. */
  load(assignment: Assignment): void {
    const { size, slotOf, weights, product, problem } = this;
    const taken = new Set(assignment);
    slotOf.set(assignment);
    for (let slot = 0, spare = assignment.length; slot < size; slot++)
      if (!taken.has(slot)) slotOf[spare++] = slot;
    product.table.fill(0);
    for (let core = 0; core < problem.coreCount; core++) {
      product.column.set(weights.subarray(core * size, (core + 1) * size));
      product.row.set(problem.distance.subarray(slotOf[core] * size, (slotOf[core] + 1) * size));
      product.add();
    }
    this.work += (size * size * size) / 32;
  }

  /** The change in cost of every swap. */
  deltas(): Float64Array {
    const { size, slotOf, problem } = this;
    const assignment = this.assignment;
    const deltas: number[] = [];
    for (let core = 0; core < problem.coreCount; core++) {
      for (let other = core + 1; other < size; other++)
        deltas.push(
          problem.swapDelta(assignment, core, slotOf[other], other < problem.coreCount ? other : -1),
        );
    }
    return Float64Array.from(deltas);
  }

  /** Offers every swap once. Returns the change in cost. */
  sweep(temperature: number): number {
    const { size, slotOf, weights, tolerances } = this;
    const { table, stride } = this.product;
    const { distance, coreCount } = this.problem;
    let change = 0;
    for (let core = 0; core < coreCount; core++) {
      const offset = this.random.below(TOLERANCES);
      const [ownRow, ownWeights] = [core * stride, core * size];
      let home = slotOf[core];
      for (let other = core + 1; other < size; other++) {
        const slot = slotOf[other];
        const otherRow = other * stride;
        const between =
          2 *
          weights[ownWeights + other] *
          (distance[home * size + slot] - (distance[home * size + home] + distance[slot * size + slot]) / 2);
        const delta =
          table[ownRow + slot] -
          table[ownRow + home] +
          table[otherRow + home] -
          table[otherRow + slot] +
          between;
        if (delta >= temperature * tolerances[offset + other]) continue;
        if (this.isConfined && !(mayTake(this.problem, core, slot) && mayTake(this.problem, other, home)))
          continue;
        this.swap(core, other);
        change += delta;
        home = slot;
      }
    }
    this.work += coreCount * (size - coreCount / 2);
    return change;
  }

  private swap(core: number, other: number): void {
    const { size, slotOf, weights } = this;
    const { column, row, add } = this.product;
    const { distance } = this.problem;
    const [home, slot] = [slotOf[core], slotOf[other]];
    for (let index = 0; index < size; index++) {
      column[index] = weights[core * size + index] - weights[other * size + index];
      row[index] = distance[slot * size + index] - distance[home * size + index];
    }
    add();
    slotOf[core] = slot;
    slotOf[other] = home;
    this.work += size / 2 + (size * size) / 32;
  }
}
