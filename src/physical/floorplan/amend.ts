/** Changes a floorplan as little as possible: blocks that still serve stay, and the others take the nearest free room. */

import { exceeds } from "../../base/units.js";
import type { Core } from "../../model/application.js";
import type { PathLayout } from "../../model/design.js";
import type { Block, Floorplan, Rectangle, Size } from "../../model/floorplan.js";
import { areaOf, aspectOf, overlap, padded, TOUCH_MM } from "../../model/floorplan.js";
import { layerCount } from "../../model/network.js";
import { placesOf } from "../../model/traffic.js";
import { sitesOf } from "../../topology/sites.js";
import type { Site } from "../../topology/topology.js";
import { keepOutPieces, touchesEdge, unmetDemands } from "./demands.js";
import type { FloorplanInput } from "./floorplan.js";
import { tidied } from "./floorplan.js";
import { fixPositions } from "./given-positions.js";
import type { Piece } from "./pieces.js";
import { blockAt, corePiece, hasSize, networkPieces, softSize } from "./pieces.js";
import { extentOf } from "./program.js";
import { ENDLESS, FreeSpace } from "./room.js";

/** A router's logic takes any of these widths, in sides of its square. */
const ROUTER_WIDTHS = [1, 0.7, 1.4, 0.5, 2, 0.35, 2.8];

function blockKey({ kind, core, router, layer }: Piece["label"]): string {
  return `${kind} ${layer} ${core ?? router}`;
}

function isNear(a: number, b: number): boolean {
  return Math.abs(a - b) <= TOUCH_MM;
}

function stillServes(block: Block, piece: Piece, core: Core | undefined, tileMm: number): boolean {
  const { width, height, soft } = piece;
  if (!core) return !exceeds(areaOf(piece), areaOf(block));
  if (!hasSize(core)) return !exceeds(tileMm, Math.min(2 * block.width, block.height));
  if (!soft)
    return (
      (isNear(block.width, width) && isNear(block.height, height)) ||
      (isNear(block.width, height) && isNear(block.height, width))
    );
  const widthAtArea = Math.sqrt((soft.area * block.width) / block.height);
  return (
    !exceeds(soft.area, areaOf(block)) &&
    !exceeds(soft.minWidth, widthAtArea) &&
    !exceeds(widthAtArea, soft.maxWidth)
  );
}

/** Best first. One that keeps a side of the old block may grow where it stands. */
function shapesOf(piece: Piece, old: Size | undefined): Size[] {
  const { width, height, soft, mayTurn, label } = piece;
  const area = areaOf(piece);
  const sides = old ? [old.width, area / old.height] : [];
  if (label.kind !== "core")
    return [...sides, ...ROUTER_WIDTHS.map((part) => part * width)].map((own) => ({
      width: own,
      height: area / own,
    }));
  if (soft) return [...sides, width, soft.minWidth, soft.maxWidth].map((own) => softSize(soft, own));
  return [{ width, height }, ...(mayTurn ? [{ width: height, height: width }] : [])];
}

/** The free room of a floorplan: within its outline if there is any, and else beyond it. */
export class FreeRoom {
  private readonly rooms = new Map<number, FreeSpace[]>();

  constructor(
    private readonly blocks: Block[],
    private readonly outline: Size,
  ) {}

  private roomsOn(layer: number): FreeSpace[] {
    let rooms = this.rooms.get(layer);
    if (!rooms) {
      rooms = [new FreeSpace(this.outline), new FreeSpace(ENDLESS)];
      for (const block of this.blocks) if (block.layer === layer) for (const room of rooms) room.take(block);
      this.rooms.set(layer, rooms);
    }
    return rooms;
  }

  nearest(piece: Piece, wanted: Rectangle, old?: Size): Block | undefined {
    const [within, beyond] = this.roomsOn(piece.label.layer);
    const [shapes, { edge }] = [shapesOf(piece, old), piece];
    const mayGrow = edge !== "east" && edge !== "north";
    const spot = within.nearest(wanted, shapes, edge) ?? (mayGrow && beyond.nearest(wanted, shapes, edge));
    return spot ? { ...piece.label, ...spot } : undefined;
  }

  take(block: Block): void {
    for (const room of this.roomsOn(block.layer)) room.take(block);
  }
}

/** What a new core without a size takes: as much as the others of its kind. */
export function unsizedBlock(cores: Core[], { blocks }: Floorplan, tileMm: number): Size {
  const unsized = new Set(cores.filter((core) => !hasSize(core)).map(({ name }) => name));
  const { width = tileMm, height = tileMm } =
    blocks.find(
      (block) =>
        unsized.has(block.core as string) && !exceeds(tileMm, Math.min(2 * block.width, block.height)),
    ) ?? {};
  return { width, height };
}

/** For a new floorplan of an old network: cores keep to the tiles around their routers, and routers to their spots. */
export function sitesAsIn(
  layout: PathLayout,
  old: Floorplan | undefined,
): Pick<FloorplanInput, "routerSites" | "routerSpotsMm" | "coreSites"> {
  const { routers, topology: name } = layout.network;
  const terminals = placesOf(layout).map(({ router }) => ({ router }));
  const sites = sitesOf({ name, routers, terminals, links: [], hasDimensions: false }, 1);
  // The floorplanner numbers routers as they were before any was pruned.
  const [routerSites, routerSpotsMm]: Site[][] = [[], []];
  for (const [router, { original = router }] of routers.entries())
    routerSites[original] = sites.routers[router];
  for (const { kind, router = 0, x, y, width, height } of old?.blocks ?? [])
    if (kind === "router")
      routerSpotsMm[routers[router].original ?? router] = { x: x + width / 2, y: y + height / 2 };
  return { routerSites, routerSpotsMm, coreSites: sites.terminals.map(({ site }) => site) };
}

/** Undefined where the die's outline, or a core's edge, leaves no way but to move other blocks. */
export function amendFloor(
  layout: PathLayout,
  old: Floorplan,
  input: FloorplanInput,
): { floorplan: Floorplan; notes: string[] } | undefined {
  const { application, network } = layout;
  const { technology, routerAreas, bundles, routerSites, coreSites, tileMm, die, maxAspect, cooling } = input;
  const [{ cores }, places] = [application, placesOf(layout)];
  const unsized = unsizedBlock(cores, old, tileMm);
  const corePieces = places.map(({ router }, core) =>
    corePiece(cores[core], network.routers[router].z, coreSites[core], unsized),
  );
  const keepOuts = keepOutPieces(application, layerCount(network), die);
  const notes = fixPositions(cores, corePieces, keepOuts, die);
  const pieces = [...corePieces, ...networkPieces(technology, network, routerAreas, bundles, routerSites)];
  const oldBlocks = new Map(old.blocks.map((block) => [blockKey(block), block]));
  const atCorner = (piece: Piece): Block | undefined =>
    piece.fixed && blockAt(piece, piece.fixed.x, piece.fixed.y);
  const fixed = [...corePieces, ...keepOuts].flatMap((piece) => atCorner(piece) ?? []);
  const outline = die ?? old.outline;
  const blocks = pieces.map((piece, index): Block | undefined => {
    const block = oldBlocks.get(blockKey(piece.label));
    if (piece.fixed || !block) return atCorner(piece);
    const { x, y, width, height } = block;
    const stays =
      stillServes(block, piece, cores[index], tileMm) &&
      (!piece.edge || touchesEdge(block, piece.edge, outline)) &&
      !fixed.some((other) => other.layer === block.layer && overlap(other, block));
    return stays ? { ...piece.label, x, y, width, height } : undefined;
  });

  const room = new FreeRoom(
    [...fixed, ...blocks.flatMap((block, index) => (!pieces[index].fixed && block) || [])],
    outline,
  );
  const routerBlock = (router: number): Block | undefined => blocks[cores.length + router];
  const neighbourOf = (index: number): Rectangle | undefined => {
    const { kind, router = places[index].router } = pieces[index].label;
    const linked = network.links.find(({ from, to }) => from === router || to === router);
    const own =
      kind === "router" ? blocks[places.findIndex((place) => place.router === router)] : routerBlock(router);
    return own ?? (linked && (routerBlock(linked.from) ?? routerBlock(linked.to)));
  };
  // Those that were there before choose first, so that they can stay nearly where they were.
  const isNew = (index: number): number => Number(!oldBlocks.has(blockKey(pieces[index].label)));
  for (const index of [...pieces.keys()].filter((own) => !blocks[own]).sort((a, b) => isNew(a) - isNew(b))) {
    const before = oldBlocks.get(blockKey(pieces[index].label));
    const block = room.nearest(
      pieces[index],
      before ?? neighbourOf(index) ?? { x: 0, y: 0, ...outline },
      before,
    );
    if (!block) return undefined;
    room.take(block);
    blocks[index] = tidied(block);
  }
  const extent = extentOf(blocks as Block[]);
  const sideOf = (side: keyof Size): number =>
    exceeds(extent[side], outline[side]) ? extent[side] : outline[side];
  const grown = { width: sideOf("width"), height: sideOf("height") };
  if (die && areaOf(grown) > areaOf(die)) return undefined;
  const isOblong = exceeds(aspectOf(grown), maxAspect ?? Infinity);
  const floorplan = {
    outline: tidied(isOblong ? padded(grown, maxAspect) : grown),
    blocks: (blocks as Block[]).map(tidied),
    ...(cooling && { cooling }),
  };
  return unmetDemands(application, floorplan).next().done ? { floorplan, notes } : undefined;
}
