/** Lays a placement problem out for kernels/sparse-sweep.ts. */
import { loadKernel } from "../../../base/kernel.js";
import { sumOf } from "../../../base/lists.js";
import type { Random } from "../../../base/random.js";
import type { Assignment } from "../mapping-problem.js";
import type { PlacementProblem } from "../placement-problem.js";
import { fillTolerances, type Sweeper, TOLERANCES } from "./sweeper.js";

/** Blocks of four slots that are tried around each slot. A visit takes four of them. */
const NEAR_BLOCKS = 8;
const EMPTY = -1;

interface Kernel {
  configure(cores: number, slots: number, addresses: number): void;
  seed(high: number, low: number): void;
  seat(core: number, slot: number): void;
  sweep(temperature: number, count: number): number;
}

/** The byte offsets of the blocks nearest to `slot`, dealt out so that both fours have near ones. */
function nearBlocksOf(problem: PlacementProblem, slot: number, random: Random): number[] {
  const least = new Map<number, number>();
  for (const other of [slot, ...problem.around(slot, 4 * NEAR_BLOCKS)].sort((a, b) => a - b)) {
    const block = problem.columnOf[other] & ~3;
    least.set(block, Math.min(least.get(block) ?? Infinity, problem.between(slot, other)));
  }
  const nearest: { block: number; far: number }[] = [];
  for (const [block, distance] of least) {
    if (nearest.length === NEAR_BLOCKS && distance > nearest[NEAR_BLOCKS - 1].far) continue;
    const far = distance * (1 + 0.2 * random.fraction());
    nearest.splice(nearest.findLastIndex((kept) => kept.far <= far) + 1, 0, { block, far });
    nearest.length = Math.min(nearest.length, NEAR_BLOCKS);
  }
  return [0, 3, 4, 7, 1, 2, 5, 6].map((rank) => 4 * nearest[rank % nearest.length].block);
}

export class SparseSweeper implements Sweeper {
  readonly workPerSweep: number;
  private readonly weights: Float32Array;
  private readonly kernel: Kernel;
  private readonly slotOffsets: Int32Array;
  /** The kernel knows a slot by its column. */
  private readonly slotAt: Int32Array;

  constructor(
    private readonly problem: PlacementProblem,
    random: Random,
  ) {
    const { coreCount, slotCount, edgeCore, allowed, columnOf, reversed } = problem;
    const columns = columnOf[slotCount - 1] + 1;
    const masks = [...new Set(allowed.filter((mask) => mask !== undefined))];
    const { run, arrays } = loadKernel<Kernel>("sparse-sweep")({
      slotOf: [Int32Array, coreCount],
      coreAt: [Int32Array, columns + 3],
      rowOf: [Int32Array, coreCount],
      shareAt: [Float32Array, columns + 3],
      firstEdge: [Int32Array, coreCount + 1],
      maskOf: [Int32Array, coreCount],
      blocksAt: [Int32Array, columns * NEAR_BLOCKS],
      tolerances: [Float32Array, TOLERANCES + 16],
      distance: [Float32Array, problem.distance.length + 3],
      scratch: [Float32Array, 16],
      rowAt: [Int32Array, columns],
      edges: [Int32Array, 3 * edgeCore.length],
      masks: [Uint8Array, masks.length * columns],
      addresses: [Int32Array, 16],
    });
    const { distance, edges } = arrays;
    distance.set(problem.distance);
    // No offer passes at a column without a slot.
    arrays.shareAt.fill(NaN);
    this.slotAt = new Int32Array(columns).fill(-1);
    for (const [slot, column] of columnOf.entries()) {
      this.slotAt[column] = slot;
      arrays.rowAt[column] = 4 * problem.rowOf[slot];
      arrays.blocksAt.set(nearBlocksOf(problem, slot, random), column * NEAR_BLOCKS);
      for (const [index, mask] of masks.entries()) arrays.masks[index * columns + column] = mask[slot];
    }
    for (const [column, slot] of this.slotAt.entries()) {
      const lent = slot < 0 ? random.pick(columnOf) * NEAR_BLOCKS : -1;
      if (lent >= 0) arrays.blocksAt.copyWithin(column * NEAR_BLOCKS, lent, lent + NEAR_BLOCKS);
    }
    const weights = new Float32Array(edges.buffer, edges.byteOffset, edges.length);
    edgeCore.forEach((partner, edge) => {
      edges[3 * edge] = 4 * partner;
      weights[3 * edge + 1] = problem.edgeWeight[edge];
      // The kernel reads along the partner's row, so it needs the other table.
      edges[3 * edge + 2] = distance.byteOffset + 4 * (reversed - problem.edgeTable[edge]);
    });
    arrays.firstEdge.set(problem.firstEdge.map((edge) => edges.byteOffset + 12 * edge));
    arrays.maskOf.set(
      allowed.map((mask) => (mask ? arrays.masks.byteOffset + masks.indexOf(mask) * columns : 0)),
    );
    fillTolerances(arrays.tolerances, random);
    arrays.addresses.set(Object.values(arrays).map(({ byteOffset }) => byteOffset));
    run.configure(coreCount, columns, arrays.addresses.byteOffset);
    run.seed(random.below(2 ** 32), random.below(2 ** 32));
    this.kernel = run;
    this.weights = weights;
    this.slotOffsets = arrays.slotOf;
    this.workPerSweep = 40 * coreCount + 10 * edgeCore.length;
  }

  get assignment(): Assignment {
    return this.slotOffsets.map((offset) => this.slotAt[offset >> 2]);
  }

  setContrast(contrast: number): void {
    const { edgeWeight } = this.problem;
    const pivot = Math.sqrt(sumOf(edgeWeight, (weight) => weight * weight) / edgeWeight.length);
    edgeWeight.forEach((weight, edge) => {
      this.weights[3 * edge + 1] = pivot * (weight / pivot) ** contrast;
    });
  }

  load(assignment: Assignment): void {
    const { columnOf } = this.problem;
    for (const column of columnOf) this.kernel.seat(EMPTY, 4 * column);
    for (let core = 0; core < assignment.length; core++)
      this.kernel.seat(4 * core, 4 * columnOf[assignment[core]]);
  }

  sweep(temperature: number, count: number): number {
    return this.kernel.sweep(temperature, count);
  }
}
