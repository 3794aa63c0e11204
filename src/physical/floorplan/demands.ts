/** What a spec demands of its floorplan: fixed blocks, edges, keep-outs and an outline. */

import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { range } from "../../base/lists.js";
import type { Application, Core } from "../../model/application.js";
import type { Block, Floorplan, Rectangle, Size } from "../../model/floorplan.js";
import { overlap, TOUCH_MM } from "../../model/floorplan.js";
import type { Piece } from "./pieces.js";
import { corePiece, hasSize } from "./pieces.js";

type OnLayers = Rectangle & { layer?: number };

/** One without a layer may lie on any. */
function mayOverlap(a: OnLayers, b: OnLayers): boolean {
  return (a.layer ?? b.layer) === (b.layer ?? a.layer) && overlap(a, b);
}

export function touchesEdge(
  { x, y, width, height }: Rectangle,
  edge: NonNullable<Core["edge"]>,
  outline: Size,
): boolean {
  const gaps = { west: x, south: y, east: outline.width - x - width, north: outline.height - y - height };
  return Math.abs(gaps[edge]) <= 10 * TOUCH_MM;
}

/** `tile` stands for the size of a core that has none. */
export function refuseImpossibleBlocks(
  { cores, keepOuts = [] }: Pick<Application, "cores" | "keepOuts">,
  die: Size | undefined,
  tile?: Size,
): void {
  const placed: (OnLayers & { name: string })[] = [];
  for (const core of cores.filter(({ fixed }) => fixed)) {
    const { name, x = -1, y = -1, layer, edge } = core;
    if (x < 0 || y < 0)
      throw new InputError(
        `The core ${name} is fixed, so it needs an x and a y, of 0 or more. Give both, or leave out "fixed".`,
      );
    if (!hasSize(core) && !tile) continue;
    const { width, height } = corePiece(core, 0, { x, y }, tile as Size);
    const block = { name, x, y, width, height, layer };
    const [rival, keepOut] = [
      placed.find((other) => mayOverlap(other, block)),
      keepOuts.findIndex((other) => mayOverlap(other, block)),
    ];
    const cure = `Move one, give them different layers, or leave out "fixed"`;
    if (rival)
      throw new InputError(
        `The fixed cores ${rival.name} and ${name} overlap. ${cure} to make a position a wish.`,
      );
    if (keepOut >= 0) throw new InputError(`The fixed core ${name} overlaps keepOuts[${keepOut}]. ${cure}.`);
    if (die && (x + width > die.width + TOUCH_MM || y + height > die.height + TOUCH_MM))
      throw new InputError(
        `The fixed core ${name} reaches beyond ${flagOf("die")} ${die.width}x${die.height}. Move it, or enlarge the die.`,
      );
    if (edge && !touchesEdge(block, edge, die ?? { width: x + width, height: y + height }))
      throw new InputError(
        `The core ${name} is fixed away from its ${edge} edge. Move it there, or leave out "edge" or "fixed".`,
      );
    placed.push(block);
  }
}

/** They stand in the way as fixed blocks would. */
export function keepOutPieces({ keepOuts = [] }: Application, layers: number, die?: Size): Piece[] {
  return keepOuts.flatMap(({ x, y, layer: own, ...size }) => {
    const [width, height] = [
      Math.min(size.width, (die?.width ?? Infinity) - x),
      Math.min(size.height, (die?.height ?? Infinity) - y),
    ];
    return range(Math.min(width, height) > 0 ? layers : 0)
      .filter((layer) => (own ?? layer) === layer)
      .map(
        (layer): Piece => ({ label: { kind: "tsv", layer }, site: { x, y }, fixed: { x, y }, width, height }),
      );
  });
}

/** In words, for each block. */
export function* unmetDemands(
  { cores, keepOuts = [] }: Application,
  { blocks, outline }: Floorplan,
): Generator<[Block, string]> {
  const byName = new Map(cores.map((core) => [core.name, core]));
  for (const block of blocks) {
    const { edge, fixed } = byName.get(block.core as string) ?? {};
    const keepOut = keepOuts.findIndex((other) => mayOverlap(other, block));
    if (keepOut >= 0) yield [block, `overlaps keepOuts[${keepOut}]`];
    if (edge && !touchesEdge(block, edge, outline)) yield [block, `does not touch its ${edge} edge`];
    if (fixed && block.moved) yield [block, "is fixed, but has moved"];
  }
}
