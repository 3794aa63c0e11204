/** The places where cores can lie while a custom network is being searched for. */

import { sumOf } from "../../base/lists.js";
import type { Rectangle } from "../../model/floorplan.js";
import { peakLoad } from "../../model/link-loads.js";
import type { Network } from "../../model/network.js";
import { channelsForLoad, portOf } from "../../model/network.js";
import { hasSeveralUseCases } from "../../model/spec/use-cases.js";
import { hardSize } from "../../physical/floorplan/pieces.js";
import { demandsOf, pitchOf, searchNetwork } from "../../stages/network/proposal.js";
import type { Demand } from "../../stages/place/mapping-problem.js";
import type { SwitchNeeds } from "./switch-needs.js";
import { switchNeedsOf } from "./switch-needs.js";
import type { CustomPlan } from "./tiles.js";
import { isPlaced } from "./tiles.js";

/** In mm. A tile, or the given block of one core. */
export interface Plot extends Rectangle {
  layer: number;
}

export interface CoreOnDie {
  /** MB/s sent and received. */
  load: number;
  inputs: number;
  outputs: number;
  /** The flows from or to it. */
  flows: number[];
  pinnedLayer?: number;
  /** Its own plot, if the graph gives its position. */
  givenPlot?: number;
  /** The tile that it keeps to for the sake of heat. */
  heldTile?: number;
}

export interface Die {
  plan: CustomPlan;
  /** The tiles, with a link between neighbours. It shows what the shortest links will be like; none of it is built. */
  grid: Network;
  pitchMm: number;
  layers: number;
  /** The first `tileCount` are the tiles, in the order of the grid. */
  plots: Plot[];
  tileCount: number;
  cores: CoreOnDie[];
  demands: Demand[];
  /** MB/s for which each flow is charged: its mean over the use cases, or more if it is urgent. */
  pricedLoads: number[];
  needs: SwitchNeeds;
}

function hasOwnWeights({ application, settings }: CustomPlan): boolean {
  return hasSeveralUseCases(application) || settings.queues !== undefined;
}

/** `tightened` are demands with lower hop limits than the flows' own. `heldTiles` are by core. */
export function dieOf(plan: CustomPlan, tightened?: Demand[], heldTiles: (number | undefined)[] = []): Die {
  const onTiles = { ...plan, topology: plan.tiles };
  const [pitchMm, network] = [pitchOf(onTiles), searchNetwork(onTiles)];
  const demands = tightened ?? demandsOf(plan, network);
  const plots = network.routers.map(({ x, y, z }) => ({
    x: x * pitchMm,
    y: y * pitchMm,
    width: pitchMm,
    height: pitchMm,
    layer: z,
  }));
  const flowsOf = plan.application.cores.map(() => new Set<number>());
  for (const [flow, { from, to }] of demands.entries())
    for (const core of [from, to]) flowsOf[core].add(flow);
  const pricedLoads = demands.map(({ bandwidth, weight }) => (hasOwnWeights(plan) ? weight : bandwidth));
  const cores = plan.application.cores.map((core, index): CoreOnDie => {
    const flows = [...flowsOf[index]];
    const [out, back] = (["from", "to"] as const).map((end) =>
      flows.filter((flow) => demands[flow][end] === index),
    );
    const [priced, channels] = [
      (own: number[]): number => sumOf(own, (flow) => pricedLoads[flow]),
      (own: number[]): number =>
        channelsForLoad(portOf(network, core), peakLoad(own.map((flow) => demands[flow]))),
    ];
    const sized = {
      load: priced(out) + priced(back),
      inputs: channels(out),
      outputs: channels(back),
      flows,
      pinnedLayer: core.layer,
    };
    if (!isPlaced(core)) return { ...sized, heldTile: heldTiles[index] };
    const side = core.area === undefined ? pitchMm : Math.sqrt(core.area);
    const plot = {
      x: core.x as number,
      y: core.y as number,
      ...(hardSize(core) ?? { width: side, height: side }),
    };
    return { ...sized, givenPlot: plots.push({ ...plot, layer: core.layer ?? 0 }) - 1 };
  });
  const layers = network.routers[network.routers.length - 1].z + 1;
  return {
    plan,
    grid: network,
    pitchMm,
    layers,
    plots,
    tileCount: network.routers.length,
    cores,
    demands,
    pricedLoads,
    needs: switchNeedsOf(plan, network),
  };
}

/** From a switch to the nearest edge of a plot. */
export function wireTo({ x, y, width, height }: Plot, switchX: number, switchY: number): number {
  return Math.max(0, x - switchX, switchX - x - width) + Math.max(0, y - switchY, switchY - y - height);
}
