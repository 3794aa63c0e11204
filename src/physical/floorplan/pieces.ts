/** What a floorplan must hold, before anything has a position. */

import { InputError } from "../../base/errors.js";
import type { Core } from "../../model/application.js";
import type { Block, Size } from "../../model/floorplan.js";
import { type Bundle, boundariesOf, type Network } from "../../model/network.js";
import type { Site } from "../../topology/topology.js";
import { numberOf, type Technology } from "../technology.js";

const DEFAULT_ASPECTS = { least: 0.5, most: 2 };

export interface Soft {
  area: number;
  minWidth: number;
  maxWidth: number;
}

/** A block with a first shape, and the tile that the placement gives it. */
export interface Piece extends Size {
  label: Pick<Block, "kind" | "core" | "router" | "layer" | "moved">;
  site: Site;
  soft?: Soft;
  mayTurn?: boolean;
  /** The lower left corner, where it may not move. */
  fixed?: Site;
  edge?: Core["edge"];
  watts?: number;
}

export function hasSize({ width, height, area }: Core): boolean {
  return (width ?? height ?? area) !== undefined;
}

/** The sides of a hard block. One side and the area give the other; one side alone gives a square. */
export function hardSize({ width, height, area }: Core): Size | undefined {
  const side = width ?? height;
  if (side === undefined) return undefined;
  const other = area === undefined ? side : area / side;
  return { width: width ?? other, height: height ?? other };
}

export function softRange(core: Core): Soft | undefined {
  const { name, area, minAspect, maxAspect } = core;
  if (area === undefined || hardSize(core)) return undefined;
  const least = minAspect ?? Math.min(DEFAULT_ASPECTS.least, maxAspect ?? Infinity);
  const most = maxAspect ?? Math.max(DEFAULT_ASPECTS.most, least);
  if (least > most) {
    throw new InputError(
      `The core ${JSON.stringify(name)} has a minAspect of ${least}, above its maxAspect of ${most}. Swap them.`,
    );
  }
  return { area, minWidth: Math.sqrt(area * least), maxWidth: Math.sqrt(area * most) };
}

/** The shape of a soft block that is nearest to `wanted` in width. */
export function softSize({ area, minWidth, maxWidth }: Soft, wanted: number): Size {
  const width = Math.min(maxWidth, Math.max(minWidth, wanted));
  return { width, height: area / width };
}

type KeepOut = { router: number; layer: number; area: number };

/** Dies are bonded face to back, so a via takes silicon from the layer above each boundary that it crosses. */
export function keepOuts(technology: Technology, network: Network, bundles: Bundle[]): KeepOut[] {
  const found = new Map<string, KeepOut>();
  for (const { from, to, wires } of bundles) {
    const router = network.routers[from].z > network.routers[to].z ? from : to;
    for (const boundary of boundariesOf(network, { from, to })) {
      const keepOut = found.get(`${router} ${boundary}`) ?? { router, layer: boundary + 1, area: 0 };
      keepOut.area += (wires * numberOf(technology, "tsv.pitch") ** 2) / 1e6;
      found.set(`${router} ${boundary}`, keepOut);
    }
  }
  return [...found.values()].filter(({ area }) => area > 0);
}

/** The routers in their order, then the keep-outs, as squares. */
export function networkPieces(
  technology: Technology,
  network: Network,
  routerAreas: number[],
  bundles: Bundle[],
  sites: Site[],
): Piece[] {
  const square = (kind: Block["kind"], router: number, layer: number, area: number): Piece => ({
    label: { kind, router, layer },
    site: sites[network.routers[router].original ?? router],
    width: Math.sqrt(area),
    height: Math.sqrt(area),
  });
  return [
    ...routerAreas.map((area, router) => square("router", router, network.routers[router].z, area)),
    ...keepOuts(technology, network, bundles).map(({ router, layer, area }) =>
      square("tsv", router, layer, area),
    ),
  ];
}

export function corePiece(core: Core, layer: number, site: Site, unsized: Size): Piece {
  const label = { kind: "core", core: core.name, layer } as const;
  const [hard, soft] = [hardSize(core), softRange(core)];
  const common = { label, site, edge: core.edge, watts: (core.power ?? 0) / 1e3 };
  if (hard) return { ...common, ...hard, mayTurn: hard.width !== hard.height };
  const { width, height } = soft ? softSize(soft, Math.sqrt(soft.area)) : unsized;
  return { ...common, soft, width, height };
}

export function blockAt({ label, width, height }: Piece, x: number, y: number): Block {
  return { ...label, x, y, width, height };
}
