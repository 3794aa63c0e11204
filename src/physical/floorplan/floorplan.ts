/** From a placed network to its floorplan. */

import { loadSolver, SolverError, type SolverName } from "../../../solvers/index.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { groupBy, maxOf, minOf, sumOf } from "../../base/lists.js";
import { brief, tidy } from "../../base/units.js";
import type { Cooling } from "../../model/cooling.js";
import type { PathLayout } from "../../model/design.js";
import type { Size } from "../../model/floorplan.js";
import { areaOf, type Block, type Floorplan, overlaps, padded, TOUCH_MM } from "../../model/floorplan.js";
import { type Bundle, egressOf, layerCount } from "../../model/network.js";
import { coreLoads, linkLoads, placesOf } from "../../model/traffic.js";
import type { Site } from "../../topology/topology.js";
import type { Technology } from "../technology.js";
import { keepOutPieces, refuseImpossibleBlocks, touchesEdge } from "./demands.js";
import { fixPositions, hasPosition, wantedPlaces } from "./given-positions.js";
import { pack } from "./packing.js";
import { corePiece, hasSize, networkPieces, type Piece } from "./pieces.js";
import { extentOf, solveFloorplan, type Wire } from "./program.js";
import { ENDLESS } from "./room.js";
import { settled } from "./settle.js";
import { withHeatSpread } from "./spread-heat.js";
import { tile, tilingFor } from "./tiling.js";

/** Past this many blocks the linear program takes too long, and the packing stands. */
const MOST_SOLVED_BLOCKS = { highs: 320, "javascript-lp-solver": 40 } satisfies Record<SolverName, number>;
/** An idle wire still takes repeaters: it weighs this much, and the busiest 1 more. */
const IDLE_WEIGHT = 0.05;
/** How an outline grows until the blocks fit. */
const GROWTH = { first: 0.02, steps: 60, effort: 0.1 };

export interface FloorplanInput {
  technology: Technology;
  /** mm² of each router of the layout. */
  routerAreas: number[];
  /** The wires between layers, whose vias need room. */
  bundles: Bundle[];
  /** The tile of each router of the whole topology, and of each core. */
  routerSites: Site[];
  coreSites: Site[];
  /** Where the routers of the whole topology should lie among fixed cores. Default: beside the first of their own. */
  routerSpotsMm?: Site[];
  tileMm: number;
  maxAspect?: number;
  die?: Size;
  cooling?: Cooling;
  /** Whether to move blocks for the sake of the temperature. */
  spreadsHeat?: boolean;
  solver: SolverName;
  seed: number;
}

/** The pieces are the cores, then the routers, then their vias, then the spec's keep-outs. */
function wiresOf(layout: PathLayout, pieces: Piece[]): Wire[] {
  const { links } = layout.network;
  const firstRouter = layout.application.cores.length;
  const [loads, ports] = [linkLoads(layout), coreLoads(layout)];
  const wires = [
    ...links.map(({ from, to }, link) => ({
      a: firstRouter + Math.min(from, to),
      b: firstRouter + Math.max(from, to),
      load: loads[link],
    })),
    ...placesOf(layout).flatMap((place, core) => [
      { a: core, b: firstRouter + place.router, load: ports[core].sent },
      { a: core, b: firstRouter + egressOf(place), load: ports[core].received },
    ]),
  ];
  const busiest = maxOf(wires, ({ load }) => load) || 1;
  const bundles = [...groupBy(wires, ({ a, b }) => `${a} ${b}`).values()].map((bundle) => ({
    a: bundle[0].a,
    b: bundle[0].b,
    weight: sumOf(bundle, ({ load }) => IDLE_WEIGHT + load / busiest),
    isPort: bundle[0].a < firstRouter,
  }));
  const vias = pieces.flatMap(({ label: { kind, router } }, a) =>
    kind === "tsv" && router !== undefined
      ? [{ a, b: firstRouter + router, weight: IDLE_WEIGHT, isPort: true }]
      : [],
  );
  return [...bundles, ...vias];
}

/** A fixed block on the east or north edge ends the die there. */
function furthestOutline(pieces: Piece[]): Size {
  const endOf = (edge: Piece["edge"], axis: "x" | "y", side: keyof Size): number =>
    Math.min(
      ENDLESS[side],
      minOf(pieces, (piece) =>
        piece.fixed && piece.edge === edge ? piece.fixed[axis] + piece[side] : Infinity,
      ),
    );
  return { width: endOf("east", "x", "width"), height: endOf("north", "y", "height") };
}

/** Without overlaps and with each block on its edge: within the die if any way is found, and else in a larger outline. */
function legalStart(pieces: Piece[], wanted: Block[], { die, maxAspect, seed }: FloorplanInput): Floorplan {
  const isStanding = pieces.every(({ fixed, edge }) => !fixed && !edge);
  const around = isStanding
    ? wanted
    : (settled(
        pieces.map((piece) => ({ ...piece, edge: undefined })),
        wanted,
        ENDLESS,
        seed,
      ) as Block[]);
  const loose = { blocks: around, outline: padded(extentOf(around), maxAspect) };
  if (!die && pieces.every(({ edge }) => !edge)) return loose;
  const within = (outline: Size, effort: number): Floorplan | undefined => {
    const [across, up] = [
      Math.min(1, outline.width / loose.outline.width),
      Math.min(1, outline.height / loose.outline.height),
    ];
    const shrunk = around.map((block, index) =>
      pieces[index].fixed ? block : { ...block, x: across * block.x, y: up * block.y },
    );
    const blocks = settled(pieces, shrunk, outline, seed, effort);
    return blocks && { blocks, outline };
  };
  let found = die && within(die, 1);
  const [least, most] = [die ?? loose.outline, die ? ENDLESS : furthestOutline(pieces)];
  for (let step = die ? 1 : 0; !found && step < GROWTH.steps; step++) {
    const sideOf = (side: keyof Size): number =>
      most[side] < ENDLESS[side] ? most[side] : least[side] * (1 + GROWTH.first * step ** 1.5);
    found = within({ width: sideOf("width"), height: sideOf("height") }, GROWTH.effort);
  }
  if (found) return found;
  throw new InputError(
    'No floorplan was found that has every core on its "edge". Move the fixed cores and keep-outs off those edges, or leave out an "edge".',
  );
}

async function arrange(layout: PathLayout, pieces: Piece[], input: FloorplanInput): Promise<Floorplan> {
  const { maxAspect, solver, seed, routerSpotsMm, die, cooling } = input;
  const fixedCoreOf = new Map<number, Piece>();
  for (const [core, place] of placesOf(layout).entries()) {
    for (const router of pieces[core].fixed ? [place.router, egressOf(place)] : [])
      if (!fixedCoreOf.has(router)) fixedCoreOf.set(router, pieces[core]);
  }
  const spots =
    routerSpotsMm && fixedCoreOf.size > 0
      ? layout.network.routers.map(({ original }, router) => routerSpotsMm[original ?? router])
      : undefined;
  const packed = pack(pieces.filter(isOwnBlock), maxAspect, seed);
  let plan = legalStart(pieces, wantedPlaces(pieces, packed, fixedCoreOf, spots), input);
  if (pieces.length > MOST_SOLVED_BLOCKS[solver]) return plan;
  const [wires, given] = [wiresOf(layout, pieces), plan.outline === die ? die : undefined];
  const hasEdges = pieces.some(({ edge }) => edge);
  try {
    const solved = solveFloorplan(await loadSolver(solver), pieces, plan.blocks, wires, maxAspect, given);
    const outline =
      solved && (given ?? (hasEdges ? solved.outline : padded(extentOf(solved.blocks), maxAspect)));
    // Within its own tolerance, a solver may let blocks overlap. A soft block may end short of its edge.
    const isSound = ({ blocks }: Floorplan): boolean =>
      Boolean(overlaps(blocks).next().done) &&
      pieces.every(({ edge }, index) => !edge || touchesEdge(blocks[index], edge, outline as Size));
    if (solved && outline && isSound(solved)) plan = { blocks: solved.blocks, outline };
  } catch (error) {
    if (!(error instanceof SolverError)) throw error;
  }
  return cooling && input.spreadsHeat
    ? { ...plan, blocks: withHeatSpread(pieces, plan.blocks, wires, plan.outline, cooling, seed) }
    : plan;
}

/** The spec's keep-outs are pieces, but no part of the result. */
function isOwnBlock({ label }: Pick<Piece, "label">): boolean {
  return label.core !== undefined || label.router !== undefined;
}

export function tidied<T extends object>(shape: T): T {
  const tidyValue = (value: unknown): unknown => (typeof value === "number" ? tidy(value) : value);
  return Object.fromEntries(Object.entries(shape).map(([key, value]) => [key, tidyValue(value)])) as T;
}

/** With notes on what could not be as the user asked. */
export async function planFloor(
  layout: PathLayout,
  input: FloorplanInput,
): Promise<{ floorplan: Floorplan; notes: string[] }> {
  const { cores } = layout.application;
  const { maxAspect, die, cooling } = input;
  const network = networkPieces(
    input.technology,
    layout.network,
    input.routerAreas,
    input.bundles,
    input.routerSites,
  );
  const tiling = tilingFor(network, input.tileMm);
  const restOfTile = { width: tiling.tileMm - tiling.channelMm, height: tiling.tileMm };
  const corePieces = placesOf(layout).map(({ router }, core) =>
    corePiece(cores[core], layout.network.routers[router].z, input.coreSites[core], restOfTile),
  );
  const keepOuts = keepOutPieces(layout.application, layerCount(layout.network), die);
  refuseImpossibleBlocks(layout.application, die, restOfTile);
  const notes = fixPositions(cores, corePieces, keepOuts, die);
  const pieces = [...corePieces, ...network, ...keepOuts];
  const tiled =
    keepOuts.length === 0 &&
    !cores.some((core) => hasSize(core) || hasPosition(core) || core.edge) &&
    tile(pieces, tiling);
  const fitsDie = ({ width, height }: Size): boolean =>
    !die || (width <= die.width + TOUCH_MM && height <= die.height + TOUCH_MM);
  const planned =
    tiled && fitsDie(extentOf(tiled))
      ? { blocks: tiled, outline: padded(extentOf(tiled), maxAspect) }
      : await arrange(layout, pieces, input);
  const [blocks, extent] = [
    planned.blocks.filter((_, index) => isOwnBlock(pieces[index])),
    extentOf(planned.blocks),
  ];
  const outline =
    die && fitsDie(extent) && (tiled === planned.blocks || cores.every(({ edge }) => !edge))
      ? die
      : planned.outline;
  const margin = areaOf(outline) - areaOf(extent);
  if (margin > 0.01 * areaOf(outline) && maxAspect && !die)
    notes.push(
      `To meet ${flagOf("maxAspect")} ${maxAspect}, the die has an empty margin of ${brief(margin)} mm².`,
    );
  if (tiling.tileMm > input.tileMm && !cores.every(hasSize))
    notes.push(
      `The routers need over half of a ${input.tileMm} mm tile, so tiles are ${brief(tiling.tileMm)} mm.`,
    );
  return {
    floorplan: { outline: tidied(outline), blocks: blocks.map(tidied), ...(cooling && { cooling }) },
    notes,
  };
}
