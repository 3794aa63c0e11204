/** A traffic cost below which no placement lies. */
import { minOf, range, sumOf } from "../../base/lists.js";
import { mayTake } from "./mapping-problem.js";
import type { PlacementTables } from "./placement-tables.js";

/** Above this many slots, the assignment problem is skipped. */
const MOST_ASSIGNED = 300;

/** The least total of one entry from each row, no two in one column (the Hungarian method). */
export function leastAssignment(costs: readonly Float64Array[], columns: number): number {
  const rowPrice = new Float64Array(costs.length);
  const columnPrice = new Float64Array(columns + 1);
  const rowAt = new Int32Array(columns + 1).fill(-1);
  const previous = new Int32Array(columns + 1);
  for (let row = 0; row < costs.length; row++) {
    const slack = new Float64Array(columns).fill(Infinity);
    const isReached = new Uint8Array(columns + 1);
    let column = columns;
    rowAt[column] = row;
    while (rowAt[column] >= 0) {
      isReached[column] = 1;
      const from = rowAt[column];
      let nearest = -1;
      for (let next = 0; next < columns; next++) {
        if (isReached[next]) continue;
        const reduced = costs[from][next] - rowPrice[from] - columnPrice[next];
        if (reduced < slack[next]) [slack[next], previous[next]] = [reduced, column];
        if (nearest < 0 || slack[next] < slack[nearest]) nearest = next;
      }
      const step = slack[nearest];
      if (step === Infinity) return Infinity;
      for (let other = 0; other <= columns; other++) {
        if (isReached[other]) {
          rowPrice[rowAt[other]] += step;
          columnPrice[other] -= step;
        } else slack[other] -= step;
      }
      column = nearest;
    }
    for (; column !== columns; column = previous[column]) rowAt[column] = rowAt[previous[column]];
  }
  return sumOf(range(columns), (column) => (rowAt[column] < 0 ? 0 : costs[rowAt[column]][column]));
}

/**
 * Gilmore and Lawler's bound: at best, a core's heaviest flow goes to the nearest other slot, its next to
 * the second nearest, and so on. No two cores can have the same slot.
 */
export function gilmoreLawler(problem: PlacementTables): number {
  const { coreCount, slotCount, firstEdge, edgeCore, edgeWeight } = problem;
  const weightsOf = range(coreCount).map((core) => {
    const byPartner = new Map<number, number>();
    for (let edge = firstEdge[core]; edge < firstEdge[core + 1]; edge++)
      byPartner.set(edgeCore[edge], (byPartner.get(edgeCore[edge]) ?? 0) + edgeWeight[edge]);
    return Float64Array.from(byPartner.values()).sort().reverse();
  });
  const mostPartners = weightsOf.reduce((most, { length }) => Math.max(most, length), 0);
  // Only on a lattice, whose table is the smaller, are the nearest slots sure to be those around.
  const wanted = problem.distance.length < slotCount ** 2 ? mostPartners : Infinity;
  const nearestOf = range(slotCount).map((slot) =>
    problem
      .nearest(slot, mostPartners, problem.around(slot, wanted))
      .map((other) => problem.apart(slot, other)),
  );
  const atBest = (core: number, nearest: ArrayLike<number>): number =>
    weightsOf[core].reduce((sum, weight, rank) => sum + weight * nearest[rank], 0) / 2;
  if (slotCount > MOST_ASSIGNED) {
    const anywhere = range(mostPartners).map((rank) => minOf(nearestOf, (nearest) => nearest[rank]));
    return sumOf(range(coreCount), (core) => atBest(core, anywhere));
  }
  const costs = range(coreCount).map((core) =>
    Float64Array.from(nearestOf, (nearest, slot) =>
      mayTake(problem, core, slot) ? atBest(core, nearest) : Infinity,
    ),
  );
  return leastAssignment(costs, slotCount);
}
