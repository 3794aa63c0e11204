/** The floorplan when no core has a size: equal tiles, each with a channel for routers and vias at its left edge. */
import { areaOf, type Block, type Size } from "../../model/floorplan.js";
import { groupBy, maxOf, minOf, sumOf } from "../../model/lists.js";
import { blockAt, type Piece } from "./pieces.js";

/** Wide enough for the largest router as a square, and for all that shares a tile. */
export function channelWidth(network: Piece[], tileMm: number): number {
  const crowds = groupBy(network, ({ label, site }) => `${label.layer} ${site.x} ${site.y}`);
  return Math.max(
    maxOf(network, ({ width }) => width),
    maxOf(crowds.values(), (crowd) => sumOf(crowd, areaOf)) / tileMm,
  );
}

/** What the channel leaves of a tile. A tile widens where that would be under half of it. */
export function restOfTile(channelMm: number, tileMm: number): Size {
  return { width: Math.max(tileMm - channelMm, tileMm / 2), height: tileMm };
}

/** A block for each piece, in their order. */
export function tile(pieces: Piece[], channelMm: number, tileMm: number): Block[] {
  const pitch = channelMm + restOfTile(channelMm, tileMm).width;
  const [left, bottom] = [minOf(pieces, ({ site }) => site.x), minOf(pieces, ({ site }) => site.y)];
  const blocks = pieces.map((piece) => {
    const [x, y] = [(piece.site.x - left) * pitch, (piece.site.y - bottom) * tileMm];
    if (piece.label.kind === "core") return blockAt(piece, x + channelMm, y);
    const height = areaOf(piece) / channelMm;
    return blockAt({ ...piece, width: channelMm, height }, x, y + (tileMm - height) / 2);
  });
  const inChannels = [...pieces.keys()].filter((index) => pieces[index].label.kind !== "core");
  const channels = groupBy(inChannels, (index) => `${blocks[index].layer} ${pieces[index].site.x}`);
  for (const channel of channels.values()) {
    let floor = 0;
    for (const index of channel.sort((a, b) => pieces[a].site.y - pieces[b].site.y)) {
      blocks[index].y = Math.max(floor, blocks[index].y);
      floor = blocks[index].y + blocks[index].height;
    }
  }
  return blocks;
}
