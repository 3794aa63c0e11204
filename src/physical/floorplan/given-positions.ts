/** Cores that the graph has already put somewhere, and where the other blocks should then go. */

import type { Core } from "../../model/application.js";
import type { Size } from "../../model/floorplan.js";
import { type Block, overlap, TOUCH_MM } from "../../model/floorplan.js";
import type { Site } from "../../topology/topology.js";
import { touchesEdge } from "./demands.js";
import { blockAt, type Piece } from "./pieces.js";
import { ENDLESS } from "./room.js";

const NAMED_CORES = 3;

export function hasPosition({ x, y }: Core): boolean {
  return (x ?? y) !== undefined;
}

/** Fixes each core's piece at its given corner, or marks it as moved. A wish gives way to what is fixed. Returns a note on those moved. */
export function fixPositions(cores: Core[], pieces: Piece[], keepOuts: Piece[] = [], die?: Size): string[] {
  const kept = keepOuts.map((piece) => blockAt(piece, piece.site.x, piece.site.y));
  const reasons: string[] = [];
  for (const [index, core] of [...cores.entries()].sort(
    ([, a], [, b]) => Number(b.fixed ?? 0) - Number(a.fixed ?? 0),
  )) {
    if (!hasPosition(core)) continue;
    const piece = pieces[index];
    const block = blockAt(piece, core.x ?? 0, core.y ?? 0);
    const reach = { width: block.x + block.width, height: block.y + block.height };
    const rival = kept.find((other) => other.layer === block.layer && overlap(other, block));
    let reason = rival && `would overlap ${rival.core ?? "a keep-out"}`;
    if (core.edge && !touchesEdge(block, core.edge, die ?? (core.fixed ? reach : ENDLESS)))
      reason = `belongs on the ${core.edge} edge`;
    if (die && Math.max(reach.width - die.width, reach.height - die.height) > TOUCH_MM)
      reason = "would reach beyond the die";
    if (block.x < 0 || block.y < 0) reason = "would lie off the die, which starts at (0, 0)";
    if (core.x === undefined || core.y === undefined) reason = "has only one of x and y";
    if (reason) {
      piece.label = { ...piece.label, moved: true };
      reasons.push(`${core.name} ${reason}`);
    } else {
      Object.assign(piece, { fixed: { x: block.x, y: block.y }, soft: undefined, mayTurn: false });
      kept.push(block);
    }
  }
  if (reasons.length === 0) return [];
  const more = reasons.length > NAMED_CORES ? `; and ${reasons.length - NAMED_CORES} more` : "";
  return [`Not every core stays at its x and y: ${reasons.slice(0, NAMED_CORES).join("; ")}${more}.`];
}

/**
 * The fixed pieces belong at their corners, a router or its vias at its spot or beside the first of its fixed cores,
 * where it has one, and anything else at its place in `packed`.
 */
export function wantedPlaces(
  pieces: Piece[],
  packed: Block[],
  fixedCoreOf: Map<number, Piece>,
  spots?: Site[],
): Block[] {
  return pieces.map((piece, index) => {
    if (piece.fixed) return blockAt(piece, piece.fixed.x, piece.fixed.y);
    const spot = spots?.[piece.label.router ?? -1];
    if (spot)
      return blockAt(piece, Math.max(0, spot.x - piece.width / 2), Math.max(0, spot.y - piece.height / 2));
    const core = fixedCoreOf.get(piece.label.router ?? -1);
    if (!core?.fixed) return packed[index];
    return blockAt(piece, core.fixed.x + core.width, core.fixed.y + (core.height - piece.height) / 2);
  });
}
