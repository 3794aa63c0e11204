/** The traffic between cores and the distances between slots, as flat arrays for the searches. */
import { groupBy, minOf, range, sumOf } from "../../base/lists.js";
import { egressOf } from "../../model/network.js";
import { distancesOf, MOST_PAIRED_SLOTS } from "./distances.js";
import type { MappingProblem } from "./mapping-problem.js";

const NEAR_SLOTS = 12;

export class PlacementTables {
  readonly coreCount: number;
  readonly slotCount: number;
  readonly allowed: MappingProblem["allowed"];
  /** As in `Distances`. */
  readonly distance: Float32Array;
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  readonly reversed: number;
  /** The edges of core c are those from `firstEdge[c]` up to `firstEdge[c + 1]`. */
  readonly firstEdge: Int32Array;
  readonly edgeCore: Int32Array;
  readonly edgeWeight: Float64Array;
  /** Where in `distance` each edge's table starts. */
  readonly edgeTable: Int32Array;
  /** The `nearCount` slots nearest to each slot. */
  readonly nearSlots: Int32Array;
  readonly nearCount: number;
  /** No two different slots are closer than this. */
  readonly leastDistance: number;
  readonly isSymmetric: boolean;
  private readonly arrivingAt: Map<number, number[]>;

  constructor(readonly mapping: MappingProblem) {
    const slots = mapping.terminals.length;
    this.coreCount = mapping.cores.length;
    this.slotCount = slots;
    this.allowed = mapping.allowed;
    ({
      table: this.distance,
      rowOf: this.rowOf,
      columnOf: this.columnOf,
      reversed: this.reversed,
    } = distancesOf(mapping));
    const isSymmetric = this.reversed === 0;
    this.isSymmetric = isSymmetric;
    this.arrivingAt = groupBy(range(slots), (slot) => egressOf(mapping.terminals[slot]));
    this.nearCount = Math.min(NEAR_SLOTS, slots - 1);
    this.nearSlots = new Int32Array(slots * this.nearCount);
    for (let slot = 0; slot < slots; slot++)
      this.nearSlots.set(this.nearest(slot, this.nearCount), slot * this.nearCount);
    this.leastDistance = minOf(range(slots > 1 ? slots : 0), (slot) =>
      this.apart(slot, this.nearSlots[slot * this.nearCount]),
    );

    const weights = mapping.cores.map(() => new Map<number, number>());
    const add = (core: number, key: number, weight: number): void => {
      weights[core].set(key, (weights[core].get(key) ?? 0) + weight);
    };
    for (const demand of mapping.demands) {
      if (demand.from === demand.to) continue;
      add(demand.from, 2 * demand.to, demand.weight);
      add(demand.to, 2 * demand.from + (isSymmetric ? 0 : 1), demand.weight);
    }
    const edges = weights.flatMap((ofCore) => [...ofCore]);
    this.firstEdge = new Int32Array(this.coreCount + 1);
    weights.forEach((ofCore, core) => {
      this.firstEdge[core + 1] = this.firstEdge[core] + ofCore.size;
    });
    this.edgeCore = Int32Array.from(edges, ([key]) => key >> 1);
    this.edgeTable = Int32Array.from(edges, ([key]) => (key & 1) * this.reversed);
    this.edgeWeight = Float64Array.from(edges, ([, weight]) => weight);
  }

  between(from: number, to: number): number {
    return this.distance[this.rowOf[from] + this.columnOf[to]];
  }

  /** The shorter of the two ways. */
  apart(slot: number, other: number): number {
    const at = this.rowOf[slot] + this.columnOf[other];
    return Math.min(this.distance[at], this.distance[this.reversed + at]);
  }

  /** At least `count` other slots, among them those the fewest links away. On a small network it is all. */
  around(slot: number, count: number): number[] {
    const { slotCount, mapping } = this;
    const slots: number[] = [];
    const reached = new Set([mapping.terminals[slot].router]);
    for (
      let ring = [...reached];
      slotCount > MOST_PAIRED_SLOTS && count < slotCount && ring.length > 0 && slots.length < count;
    ) {
      const further: number[] = [];
      for (const router of ring) {
        for (const other of this.arrivingAt.get(router) ?? []) if (other !== slot) slots.push(other);
        for (const link of mapping.graph.outLinks[router])
          if (reached.size < reached.add(mapping.graph.to[link]).size) further.push(mapping.graph.to[link]);
      }
      ring = further;
    }
    // Starting after the slot itself spreads ties, so that no slot is everyone's neighbour.
    return slots.length >= count ? slots : range(slotCount - 1).map((step) => (slot + step + 1) % slotCount);
  }

  /** The nearest first, of those `among`. */
  nearest(slot: number, count: number, among = this.around(slot, count)): number[] {
    const [best, far]: number[][] = [[], []];
    for (const other of count > 0 ? among : []) {
      const distance = this.apart(slot, other);
      if (best.length === count && distance >= far[count - 1]) continue;
      let place = Math.min(best.length, count - 1);
      for (; place > 0 && far[place - 1] > distance; place--) {
        best[place] = best[place - 1];
        far[place] = far[place - 1];
      }
      best[place] = other;
      far[place] = distance;
    }
    return best;
  }

  /** The total weight of a core's edges. */
  weightOf(core: number): number {
    return sumOf(
      this.edgeWeight.subarray(this.firstEdge[core], this.firstEdge[core + 1]),
      (weight) => weight,
    );
  }
}
