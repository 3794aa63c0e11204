/** NetChip's mapper (Bertozzi et al., IEEE TPDS 2005, section 4.1): a greedy start, then pair swaps. */
import { type Budget, isOverdue } from "../../base/effort.js";
import { Heap } from "../../base/heap.js";
import { leastBy, range } from "../../base/lists.js";
import { MOST_PAIRED_SLOTS } from "./distances.js";
import { type Assignment, mayTake } from "./mapping-problem.js";
import type { PlacementProblem } from "./placement-problem.js";
import { Seating } from "./seating.js";

/**
 * The busiest core goes to a router with the most neighbours; then the core that talks most to those
 * placed goes where it costs least. Returns the index of a core that cannot be placed, if there is one.
 */
export function greedyStart(problem: PlacementProblem): Assignment | number {
  const { coreCount, slotCount, firstEdge, edgeCore, edgeWeight, nearSlots, nearCount, mapping } = problem;
  const slotOf = new Int32Array(coreCount).fill(-1);
  const coreAt = new Int32Array(slotCount).fill(-1);
  const total = range(coreCount).map((core) => problem.weightOf(core));
  const towardPlaced = new Float64Array(coreCount);
  const neighbours = (slot: number): number => mapping.graph.outLinks[mapping.terminals[slot].router].length;
  // Ties go to the first slot, so the best-connected slots come first.
  const slots = range(slotCount).sort((a, b) => neighbours(b) - neighbours(a));
  const put = (core: number, slot: number): void => {
    slotOf[core] = slot;
    coreAt[slot] = core;
  };
  // A core with no free slot left displaces another along an augmenting path, as in bipartite matching.
  const makeRoom = (core: number, seen: Uint8Array): boolean => {
    const options = slots.filter((slot) => seen[slot] === 0 && mayTake(problem, core, slot));
    for (const slot of options) seen[slot] = 1;
    const slot =
      options.find((option) => coreAt[option] < 0) ??
      options.find((option) => makeRoom(coreAt[option], seen));
    if (slot !== undefined) put(core, slot);
    return slot !== undefined;
  };

  const busiestFirst = range(coreCount).sort((a, b) => total[b] - total[a]);
  const rankOf = new Int32Array(coreCount);
  const waiting = new Heap();
  for (const [rank, core] of busiestFirst.entries()) {
    rankOf[core] = rank;
    waiting.push(rank, mapping.cores[core].router === undefined ? 0 : -Infinity);
  }
  let firstFree = 0;
  /** On a large network, only those beside the core's partners, or else the first. */
  const freeFor = (core: number): number[] => {
    const isFree = (slot: number): boolean => coreAt[slot] < 0 && mayTake(problem, core, slot);
    if (slotCount <= MOST_PAIRED_SLOTS) return slots.filter(isFree);
    const partners = [...edgeCore.subarray(firstEdge[core], firstEdge[core + 1])].map(
      (partner) => slotOf[partner],
    );
    const beside = partners
      .flatMap((at) => (at < 0 ? [] : [...nearSlots.subarray(at * nearCount, (at + 1) * nearCount)]))
      .filter(isFree);
    while (coreAt[slots[firstFree]] >= 0) firstFree++;
    for (let place = firstFree; beside.length === 0 && place < slotCount; place++)
      if (isFree(slots[place])) beside.push(slots[place]);
    return beside;
  };
  while (waiting.size > 0) {
    const core = busiestFirst[waiting.pop()];
    if (slotOf[core] >= 0) continue;
    const free = freeFor(core);
    const priceAt = (slot: number): number => problem.total.attachCost(slotOf, core, slot);
    if (free.length > 0) put(core, leastBy(free, priceAt));
    else if (!makeRoom(core, new Uint8Array(slotCount))) return core;
    for (let edge = firstEdge[core]; edge < firstEdge[core + 1]; edge++) {
      towardPlaced[edgeCore[edge]] += edgeWeight[edge];
      waiting.push(rankOf[edgeCore[edge]], -towardPlaced[edgeCore[edge]]);
    }
  }
  return slotOf;
}

/** Makes each core's best swap in turn, until none lowers the cost. */
export function pairSwaps(problem: PlacementProblem, start: Assignment, budget: Budget): Assignment {
  const placement = new Seating(problem, start);
  const noise = 1e-12 * problem.cost(start);
  for (let improved = true; improved; ) {
    improved = false;
    for (let core = 0; core < problem.coreCount && !isOverdue(budget); core++) {
      let bestSlot = -1;
      let bestDelta = -noise;
      for (let slot = 0; slot < problem.slotCount; slot++) {
        const delta = placement.canSwap(core, slot) ? placement.delta(core, slot) : 0;
        if (delta < bestDelta) [bestSlot, bestDelta] = [slot, delta];
      }
      if (bestSlot < 0) continue;
      placement.swap(core, bestSlot);
      improved = true;
    }
  }
  return placement.slotOf;
}
