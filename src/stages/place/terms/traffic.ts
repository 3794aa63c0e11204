/** The quadratic assignment cost: Σ weight × distance between the two cores' slots. */
import type { Assignment } from "../mapping-problem.js";
import type { PlacementTables } from "../placement-tables.js";
import type { PlacementTerm, TermCost } from "./term.js";

class TrafficCost implements TermCost {
  constructor(private readonly tables: PlacementTables) {}

  addShare(sum: number, slotOf: Assignment, core: number): number {
    const { rowOf, columnOf, distance, firstEdge, edgeCore, edgeWeight, edgeTable } = this.tables;
    const row = rowOf[slotOf[core]];
    // Each end of a flow bears half of it.
    let twice = 2 * sum;
    for (let edge = firstEdge[core], end = firstEdge[core + 1]; edge < end; edge++)
      twice += edgeWeight[edge] * distance[edgeTable[edge] + row + columnOf[slotOf[edgeCore[edge]]]];
    return twice / 2;
  }

  swapDelta(slotOf: Assignment, core: number, slot: number, other: number): number {
    const { rowOf, columnOf, distance, firstEdge, edgeCore, edgeWeight, edgeTable } = this.tables;
    const home = slotOf[core];
    const homeRow = rowOf[home];
    const slotRow = rowOf[slot];
    let delta = 0;
    for (let edge = firstEdge[core], end = firstEdge[core + 1]; edge < end; edge++) {
      const at = slotOf[edgeCore[edge]];
      const table = edgeTable[edge];
      delta +=
        edgeWeight[edge] *
        (distance[table + slotRow + columnOf[at === slot ? home : at]] -
          distance[table + homeRow + columnOf[at]]);
    }
    if (other >= 0) {
      for (let edge = firstEdge[other], end = firstEdge[other + 1]; edge < end; edge++) {
        const at = slotOf[edgeCore[edge]];
        const table = edgeTable[edge] + columnOf[at];
        if (at !== home) delta += edgeWeight[edge] * (distance[table + homeRow] - distance[table + slotRow]);
      }
    }
    return delta;
  }

  attachCost(slotOf: Assignment, core: number, slot: number): number {
    const { rowOf, columnOf, firstEdge, edgeCore, edgeWeight, edgeTable, distance } = this.tables;
    const row = rowOf[slot];
    let cost = 0;
    for (let edge = firstEdge[core], end = firstEdge[core + 1]; edge < end; edge++) {
      const at = slotOf[edgeCore[edge]];
      if (at >= 0) cost += edgeWeight[edge] * distance[edgeTable[edge] + row + columnOf[at]];
    }
    return cost;
  }
}

export const traffic: PlacementTerm = {
  isRouted: true,
  appliesTo: () => true,
  costOn: (tables) => new TrafficCost(tables),
};
