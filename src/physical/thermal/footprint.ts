/** Where a block lies on a grid over its die. */

import type { Rectangle, Size } from "../../model/floorplan.js";
import type { ThermalGrid } from "./grid.js";

export type HeatSource = Rectangle & { layer: number };

/** An edge this close to a line of the grid, in cells, lies on it. */
const SNAP = 1e-6;

export interface Footprint {
  layer: number;
  /** Those that it touches, and the part of its area in each. */
  cells: number[];
  shares: number[];
}

function spanOf(
  start: number,
  length: number,
  whole: number,
  size: number,
): { first: number; shares: number[] } {
  const [low, high] = [(start / whole) * size, ((start + length) / whole) * size];
  const first = Math.max(0, Math.min(size - 1, Math.floor(low + SNAP)));
  const last = Math.max(first, Math.min(size, Math.ceil(high - SNAP)) - 1);
  const shares = [];
  for (let cell = first; cell <= last; cell++)
    shares.push(((cell < last ? cell + 1 : high) - (cell > first ? cell : low)) / (high - low));
  return { first, shares };
}

/** The block and the outline have one unit. */
export function footprintOf(
  { x, y, width, height, layer }: HeatSource,
  outline: Size,
  size: number,
): Footprint {
  const [columns, rows] = [spanOf(x, width, outline.width, size), spanOf(y, height, outline.height, size)];
  const footprint: Footprint = { layer, cells: [], shares: [] };
  for (let row = 0; row < rows.shares.length; row++)
    for (let column = 0; column < columns.shares.length; column++) {
      footprint.cells.push((rows.first + row) * size + columns.first + column);
      footprint.shares.push(rows.shares[row] * columns.shares[column]);
    }
  return footprint;
}

/** As in HotSpot, every cell that the block touches counts alike. */
export function meanOver({ layer, cells }: Footprint, rises: Float64Array[]): number {
  let sum = 0;
  for (const cell of cells) sum += rises[layer][cell];
  return sum / cells.length;
}

export function risesUnder(grid: ThermalGrid, footprints: Footprint[], watts: number[]): Float64Array[] {
  const layers: Float64Array[] = [];
  for (const [block, { layer, cells, shares }] of footprints.entries()) {
    layers[layer] ??= new Float64Array(grid.size ** 2);
    for (let place = 0; place < cells.length; place++)
      layers[layer][cells[place]] += watts[block] * shares[place];
  }
  return grid.rises(layers);
}
