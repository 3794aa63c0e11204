/** The cost of one unit of traffic between any two slots. */

import { maxOf, meanOf, range } from "../../base/lists.js";
import { egressOf } from "../../model/network.js";
import type { LatticeAxis } from "../../topology/lattice.js";
import { latticeOf } from "../../topology/lattice.js";
import type { MappingProblem } from "./mapping-problem.js";

/** With more slots than this, nothing looks at every pair of them where that can be avoided. */
export const MOST_PAIRED_SLOTS = 512;
/** The transpose is copied in squares that fit the cache. */
const TILE = 64;

/** From slot a to slot b it is `table[rowOf[a] + columnOf[b]]`. Up to `MOST_PAIRED_SLOTS`, that is row a and column b of a square. */
export interface Distances {
  table: Float32Array;
  rowOf: Int32Array;
  columnOf: Int32Array;
  /** Where the same starts for the way back, from b to a: 0 if it is as far. */
  reversed: number;
}

/** Every pair has an entry. On a large network, all ports count at their mean cost. */
function ofAllPairs({
  graph,
  terminals,
  linkCost,
  entryCost,
  exitCost,
  routeCosts,
}: MappingProblem): Distances {
  const slots = terminals.length;
  const [both, reversed] = [new Float32Array(2 * slots * slots), slots * slots];
  const unreachable = 1e4 * (maxOf(linkCost, (cost) => cost) || 1) * graph.routerCount;
  const [routers, walked] = [
    Int32Array.from(terminals, ({ router }) => router),
    new Float64Array(graph.routerCount),
  ];
  const evened = (costs: Float64Array): Float64Array =>
    slots > MOST_PAIRED_SLOTS ? costs.slice().fill(meanOf(costs)) : costs;
  const [entries, exits] = [evened(entryCost), evened(exitCost)];
  for (let to = 0; to < slots; to++) {
    const target = egressOf(terminals[to]);
    if (routeCosts)
      walked.set(routeCosts.subarray(target * graph.routerCount, (target + 1) * graph.routerCount));
    else graph.minimalCostsTo(target, linkCost, walked);
    const [row, exit] = [reversed + to * slots, exits[to]];
    for (let from = 0; from < slots; from++)
      both[row + from] = Math.min(unreachable, entries[from] + walked[routers[from]] + exit);
  }
  let isSymmetric = true;
  for (let top = 0; top < slots; top += TILE)
    for (let left = 0; left < slots; left += TILE)
      for (let from = top; from < Math.min(slots, top + TILE); from++)
        for (let to = left, end = Math.min(slots, left + TILE); to < end; to++) {
          both[from * slots + to] = both[reversed + to * slots + from];
          isSymmetric &&= both[from * slots + to] === both[reversed + from * slots + to];
        }
  return {
    table: isSymmetric ? both.subarray(0, reversed) : both,
    rowOf: Int32Array.from(range(slots), (slot) => slot * slots),
    columnOf: Int32Array.from(range(slots)),
    reversed: isSymmetric ? 0 : reversed,
  };
}

/**
 * One entry for each offset between two routers, so that a slot's row is a shifted window on a table eight times the
 * size of the network. Links of one axis, and all ports, count at their mean cost.
 */
function ofLattice(
  { terminals, network, entryCost, exitCost }: MappingProblem,
  axes: LatticeAxis[],
): Distances {
  const sharing = terminals.length / network.routers.length;
  const [across, up, layers] = axes.map(({ size }) => size);
  // The kernel reads four columns at a time, which may run past a row's end.
  const rowStride = 4 * Math.ceil((2 * across * sharing) / 4) + 4;
  const layerStride = 2 * up * rowStride;
  const along = axes.map(({ size, wraps, cost }) =>
    range(2 * size + 8)
      .map((at) => Math.abs(at + 1 - size))
      .map((apart) => cost * (wraps ? Math.min(apart, Math.abs(size - apart)) : apart)),
  );
  const ports = meanOf(entryCost) + meanOf(exitCost);
  const table = new Float32Array(2 * layers * layerStride).map(
    (_, at) =>
      ports +
      along[0][Math.floor((at % rowStride) / sharing)] +
      along[1][Math.floor((at % layerStride) / rowStride)] +
      along[2][Math.floor(at / layerStride)],
  );
  const offsetOf = (x: number, y: number, z: number): number => x * sharing + y * rowStride + z * layerStride;
  const offsets = terminals
    .map(({ router }) => network.routers[router])
    .map(({ x, y, z }) => offsetOf(x, y, z));
  return {
    table,
    rowOf: Int32Array.from(offsets, (offset) => offsetOf(across - 1, up - 1, layers - 1) - offset),
    columnOf: Int32Array.from(offsets, (offset, slot) => offset + (slot % sharing)),
    reversed: 0,
  };
}

export function distancesOf(mapping: MappingProblem): Distances {
  const { terminals, network, linkCost, routeCosts } = mapping;
  const sharing = terminals.length / network.routers.length;
  const isRegular =
    terminals.length > MOST_PAIRED_SLOTS &&
    !routeCosts &&
    Number.isInteger(sharing) &&
    terminals.every(
      (terminal, slot) =>
        terminal.router === Math.floor(slot / sharing) && egressOf(terminal) === terminal.router,
    );
  const axes = isRegular && latticeOf(network, linkCost);
  return axes ? ofLattice(mapping, axes) : ofAllPairs(mapping);
}
