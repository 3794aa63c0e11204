/** Simple layouts on an array of square tiles, from which wire lengths follow. */
import { leastBy, maxOf, minOf, range, sumOf } from "../base/lists.js";
import type { Router } from "../model/network.js";
import type { Site } from "./topology.js";

/** The smallest array that holds `count` tiles and is at most twice as wide as high. It has no more than `most`, if it can. */
export function fitArray(count: number, most = Infinity): { width: number; height: number } {
  const shapes = range(Math.ceil(Math.sqrt(count)))
    .reverse()
    .map((index) => ({ width: Math.max(index + 1, Math.ceil(count / (index + 1))), height: index + 1 }))
    .filter(({ width, height }) => width <= 2 * height);
  // A spare tile weighs a little more than two of difference between the sides: eight tiles lie 4 x 2, not 3 x 3.
  return leastBy(
    shapes,
    ({ width, height }) => width * height + 0.49 * (width - height) + (width * height > most ? count : 0),
  );
}

export function rowMajorTiles(count: number): Router[] {
  const { width } = fitArray(count);
  return range(count).map((tile) => ({ x: tile % width, y: Math.floor(tile / width), z: 0 }));
}

export function centreOf(tiles: readonly Router[]): Router {
  return { x: sumOf(tiles, ({ x }) => x) / tiles.length, y: sumOf(tiles, ({ y }) => y) / tiles.length, z: 0 };
}

export function tileDistance(a: Site, b: Site): number {
  return Math.abs(a.x - b.x) + Math.abs(a.y - b.y);
}

/** `groups` compact blocks of `size` tiles: the cores of one switch lie together. */
export function tileBlocks(groups: number, size: number): Router[][] {
  const block = fitArray(size);
  const columns = Math.max(1, Math.round(Math.sqrt((groups * block.height) / block.width)));
  return range(groups).map((group) =>
    rowMajorTiles(size).map(({ x, y }) => ({
      x: (group % columns) * block.width + x,
      y: Math.floor(group / columns) * block.height + y,
      z: 0,
    })),
  );
}

/** `count` tiles of a near-square array, in the order of a closed walk between neighbours. */
export function loopTiles(count: number): Router[] {
  const height = 2 * Math.max(1, Math.round(Math.sqrt(count) / 2));
  const width = Math.ceil(count / height);
  const walk: Router[] = [];
  for (let y = 0; y < height; y++) {
    for (let step = 1; step < width; step++) walk.push({ x: y % 2 === 0 ? step : width - step, y, z: 0 });
  }
  for (let y = height - 1; y >= 0; y--) walk.push({ x: 0, y, z: 0 });
  // Spare tiles go from the right-hand edge, where the walk turns, so that it stays closed.
  const spare = new Set([...walk].sort((a, b) => b.x - a.x || b.y - a.y).slice(0, walk.length - count));
  return walk.filter((tile) => !spare.has(tile));
}

export function longerAxis(tiles: readonly Router[]): "x" | "y" {
  const extent = (axis: "x" | "y"): number =>
    maxOf(tiles, (tile) => tile[axis]) - minOf(tiles, (tile) => tile[axis]);
  return extent("x") >= extent("y") ? "x" : "y";
}

/** Sorted so that a cut anywhere in the list is a cut across `axis`. */
export function inOrderAlong<T extends Router>(axis: "x" | "y", tiles: readonly T[]): T[] {
  const other = axis === "x" ? "y" : "x";
  return tiles.toSorted((a, b) => a[axis] - b[axis] || a[other] - b[other] || a.z - b.z);
}
