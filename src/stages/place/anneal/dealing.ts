/** Gives cores slots by their coordinates: it halves the slots along their longest side again and again, and the cores with them. */

import { maxOf, minOf, range } from "../../../base/lists.js";
import type { Assignment } from "../mapping-problem.js";
import type { PlacementProblem } from "../placement-problem.js";

interface Region {
  slots: number[];
  halves?: { axis: number; low: Region; high: Region };
}

/** For two axes and for three. */
const regions = new WeakMap<PlacementProblem, Region[]>();

function regionOf(slots: number[], axes: number[][]): Region {
  const starts = axes.map((at) => minOf(slots, (slot) => at[slot]));
  const spans = axes.map((at, axis) => maxOf(slots, (slot) => at[slot]) - starts[axis]);
  const axis = spans.indexOf(Math.max(...spans));
  if (spans[axis] <= 0) return { slots };
  const half = (isLow: boolean): Region =>
    regionOf(
      slots.filter((slot) => axes[axis][slot] < starts[axis] + spans[axis] / 2 === isLow),
      axes,
    );
  return { slots, halves: { axis, low: half(true), high: half(false) } };
}

/** Reorders the cores from `start` up to `end` so that those before `cut` have the least values (Hoare's selection). */
function partition(cores: Int32Array, start: number, end: number, cut: number, values: Float64Array): void {
  for (let [low, high] = [start, end - 1]; low < high; ) {
    const pivot = values[cores[(low + high) >> 1]];
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[cores[left]] < pivot) left++;
      while (values[cores[right]] > pivot) right--;
      if (left > right) break;
      const core = cores[left];
      cores[left++] = cores[right];
      cores[right--] = core;
    }
    if (cut <= right) high = right;
    else if (cut >= left) low = left;
    else return;
  }
}

/** `axes` has each core's x and y, and perhaps its layer, on any scale. */
export function dealSlots(problem: PlacementProblem, axes: Float64Array[]): Assignment {
  const { terminals, network } = problem.mapping;
  const known = regions.get(problem) ?? [];
  regions.set(problem, known);
  known[axes.length] ??= regionOf(
    range(terminals.length),
    (["x", "y", "z"] as const)
      .slice(0, axes.length)
      .map((axis) => terminals.map(({ router }) => network.routers[router][axis])),
  );
  const [slotOf, cores] = [new Int32Array(problem.coreCount), new Int32Array(range(problem.coreCount))];
  const deal = (start: number, end: number, { slots, halves }: Region): void => {
    if (!halves) for (let place = start; place < end; place++) slotOf[cores[place]] = slots[place - start];
    if (!halves || start === end) return;
    const cut = start + Math.round(((end - start) * halves.low.slots.length) / slots.length);
    partition(cores, start, end, cut, axes[halves.axis]);
    deal(start, cut, halves.low);
    deal(cut, end, halves.high);
  };
  deal(0, cores.length, known[axes.length]);
  return slotOf;
}
