/** Finds room for the blocks that may move: around the fixed ones, on their edges, and within an outline. */

import { groupBy, range, sumOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { Block, Size } from "../../model/floorplan.js";
import { areaOf } from "../../model/floorplan.js";
import type { Piece } from "./pieces.js";
import { softSize } from "./pieces.js";
import { FreeSpace } from "./room.js";

/** Orders to try on one layer, times the square of its blocks. */
const WORK = 3e5;
const MOST_ORDERS = 400;

/** Its present one first. */
export function shapesOf({ soft, mayTurn }: Piece, { width, height }: Size): Size[] {
  if (soft)
    return [
      { width, height },
      ...range(5).map((step) =>
        softSize(soft, soft.minWidth * (soft.maxWidth / soft.minWidth) ** (step / 4)),
      ),
    ];
  return [{ width, height }, ...(mayTurn ? [{ width: height, height: width }] : [])];
}

/** Gives the blocks of those in `order`, or else the first for which there is no room. */
export function settledInOrder(
  pieces: Piece[],
  wanted: Block[],
  standing: number[],
  order: number[],
  outline: Size,
  pull?: number,
): Block[] | number {
  const [room, blocks]: [FreeSpace, Block[]] = [new FreeSpace(outline), []];
  for (const index of standing) room.take(wanted[index]);
  for (const index of order) {
    const spot = room.nearest(
      wanted[index],
      shapesOf(pieces[index], wanted[index]),
      pieces[index].edge,
      pull,
    );
    if (!spot) return index;
    room.take(spot);
    blocks.push({ ...wanted[index], ...spot });
  }
  return blocks;
}

/** Puts each piece as near to its block in `wanted` as there is room. Where that fails, later tries pack them ever closer. */
export function settled(
  pieces: Piece[],
  wanted: Block[],
  outline: Size,
  seed: number,
  effort = 1,
): Block[] | undefined {
  const [blocks, random] = [[...wanted], new Random(seed)];
  for (const layer of groupBy(pieces.keys(), (index) => wanted[index].layer).values()) {
    const [standing, free] = [true, false].map((isFixed) =>
      layer.filter((index) => Boolean(pieces[index].fixed) === isFixed),
    );
    if (sumOf(free, (index) => areaOf(pieces[index])) > areaOf(outline)) return undefined;
    const urgency = new Map(
      free.map((index) => [index, areaOf(pieces[index]) * (pieces[index].edge ? 1e3 : 1)]),
    );
    const tries = Math.max(3, effort * Math.min(MOST_ORDERS, WORK / layer.length ** 2));
    for (let tried = 0; ; tried++) {
      if (tried >= tries) return undefined;
      const keys = new Map(
        free.map((index) => [
          index,
          (urgency.get(index) as number) * (1 + (tried > 2 ? random.fraction() : 0)),
        ]),
      );
      const order = free.toSorted((a, b) => (keys.get(b) as number) - (keys.get(a) as number));
      const found = settledInOrder(
        pieces,
        wanted,
        standing,
        order,
        outline,
        tried === 0 ? 0 : [8, 0.5, 2][tried % 3],
      );
      if (typeof found === "number") urgency.set(found, 1.3 * (urgency.get(found) as number));
      else {
        for (const [place, index] of order.entries()) blocks[index] = found[place];
        break;
      }
    }
  }
  return blocks;
}
