/**
 * Finds the layers and positions that the graph leaves open. The tiles are grouped into blocks that share a
 * switch, and the mapper seats the cores on the mesh of those switches, at the prices of its parts.
 */

import type { Budget } from "../../base/effort.js";
import { groupBy, leastBy, maxOf, range } from "../../base/lists.js";
import { MAPPERS } from "../../stages/place/mappers.js";
import { greedyStart } from "../../stages/place/netchip.js";
import { PlacementProblem } from "../../stages/place/placement-problem.js";
import { buildTopology } from "../../topology/library.js";
import { LinkGraph } from "../../topology/link-graph.js";
import { type Die, wireTo } from "./die.js";
import type { PartCosts } from "./part-costs.js";

/** Tiles along x and y. Four tiles meet at a corner, so up to 2 × 2 need no wire to their switch. */
export const BLOCK_SHAPES = [
  [2, 2],
  [2, 3],
  [3, 2],
  [2, 1],
  [2, 4],
  [4, 2],
  [3, 3],
  [1, 1],
] as const;

export interface Seated {
  plotOf: number[];
  /** The cores of each block. */
  parts: number[][];
}

/** With `verticalToll`, links between layers cost that many times as much as those within one. */
export function seatedInBlocks(
  die: Die,
  costs: PartCosts,
  [across, up]: readonly [number, number],
  verticalToll: number,
  budget: Budget,
): Seated {
  const { pitchMm, plots, cores } = die;
  const tiles = die.grid.routers;
  const [columns, rows] = [
    maxOf(tiles, ({ x }) => Math.floor(x / across)) + 1,
    maxOf(tiles, ({ y }) => Math.floor(y / up)) + 1,
  ];
  const { routers, links } = buildTopology(`mesh:${columns}x${rows}x${die.layers}`);
  const terminals = tiles.map(({ x, y, z }) => ({
    router: Math.floor(x / across) + columns * (Math.floor(y / up) + rows * z),
  }));
  const spots = routers.map(({ x, y }) => ({
    x: (x * across + Math.ceil(across / 2)) * pitchMm,
    y: (y * up + Math.ceil(up / 2)) * pitchMm,
  }));
  const passing = costs.switchRate(across * up + 2, across * up + 2).perLoad;
  const linkCost = Float64Array.from(links, ({ from, to }) =>
    routers[from].z === routers[to].z
      ? passing + costs.linkPerLoad(pitchMm * (routers[from].x === routers[to].x ? up : across), false)
      : passing + costs.linkPerLoad(0, true) + verticalToll * costs.linkPerLoad(pitchMm * across, false),
  );
  const portCost = Float64Array.from(terminals, ({ router }, tile) =>
    costs.wirePerLoad(wireTo(plots[tile], spots[router].x, spots[router].y)),
  );
  const onLayer = range(die.layers).map((layer) => Uint8Array.from(tiles, ({ z }) => Number(z === layer)));
  const network = {
    ...die.grid,
    routers,
    links: links.map((link) => ({ ...link, capacity: Infinity })),
    terminals,
  };
  const problem = new PlacementProblem({
    cores: die.plan.application.cores,
    demands: die.demands.map((demand) => ({ ...demand, maxHops: Infinity })),
    network,
    graph: new LinkGraph(network),
    terminals,
    linkCost,
    entryCost: portCost,
    exitCost: portCost,
    request: { options: die.plan.settings, technology: die.plan.technology },
    allowed: cores.map(({ pinnedLayer = -1, heldTile }) =>
      heldTile === undefined
        ? onLayer[pinnedLayer]
        : Uint8Array.from(tiles, (_, tile) => Number(tile === heldTile)),
    ),
  });
  const found = MAPPERS.anneal.improve(problem, greedyStart(problem) as Int32Array, budget, 0);
  const tileOf = leastBy(found, (slotOf) => problem.cost(slotOf));
  return {
    plotOf: cores.map(({ givenPlot }, core) => givenPlot ?? tileOf[core]),
    parts: [...groupBy(range(cores.length), (core) => terminals[tileOf[core]].router).values()],
  };
}
