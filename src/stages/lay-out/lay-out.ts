/** The lay-out stage puts a layout on its die: the floorplan gives the wire lengths, and those the pipeline stages. */

import { range } from "../../base/lists.js";
import { coolingOf, hasPower } from "../../model/cooling.js";
import type { Layout, PathLayout } from "../../model/design.js";
import type { Floorplan } from "../../model/floorplan.js";
import type { Bundle, Link, Network } from "../../model/network.js";
import { linkVcs } from "../../model/traffic.js";
import { gatePricer, isFromGates } from "../../physical/cells/cell-prices.js";
import { amendFloor, sitesAsIn } from "../../physical/floorplan/amend.js";
import { planFloor } from "../../physical/floorplan/floorplan.js";
import { withLengths } from "../../physical/floorplan/lengths.js";
import type { Technology } from "../../physical/technology.js";
import { withPipelineStages, withWireStages } from "../../physical/wires/wire-plan.js";
import { inventoryOf } from "../../routers/hardware/inventory.js";
import { hardwareOf, hasBuiltSizes } from "../../routers/hardware/plan.js";
import { builtBundles, leastBundles } from "../../routers/hardware/tsvs.js";
import { routerCosts } from "../../routers/kinds.js";
import { sitesOf } from "../../topology/sites.js";
import { type Proposal, tileOf } from "../network/proposal.js";
import type { Built, LaidOut, Routed, Split } from "../results.js";
import { placedLayout } from "../route/build.js";
import { mergeOwnPaths } from "../route/own-paths.js";

/** A router without ports still gets a block. */
const LEAST_ROUTER_MM2 = 1e-4;

/** Where the RTL is priced, a router's block also holds the interfaces of its cores. */
export function routerAreas(technology: Technology, layout: PathLayout, vcs: number[]): number[] {
  if (isFromGates(technology) && hasBuiltSizes(layout)) {
    const [areas, price] = [layout.network.routers.map(() => 0), gatePricer(technology)];
    for (const { router, amounts } of inventoryOf(layout as Layout, hardwareOf(layout as Layout)))
      areas[router] += price(amounts).areaMm2;
    return areas.map((areaMm2) => Math.max(LEAST_ROUTER_MM2, areaMm2));
  }
  return routerCosts(technology, layout, vcs).map(({ areaMm2 }) => Math.max(LEAST_ROUTER_MM2, areaMm2));
}

/** The links whose length the topology states. They are told by their ends, since pruning renumbers them. */
function statedLinksOf({ topology }: Proposal, { network }: PathLayout): number[] {
  const keyOf = ({ from, to, lengthMm }: Partial<Link>): string => `${from} ${to} ${lengthMm}`;
  const stated = new Set(topology.links.filter(({ lengthMm }) => lengthMm !== undefined).map(keyOf));
  const original = (router: number): number => network.routers[router].original ?? router;
  return range(stated.size > 0 ? network.links.length : 0).filter((index) => {
    const { from, to, lengthMm } = network.links[index];
    return stated.has(keyOf({ from: original(from), to: original(to), lengthMm }));
  });
}

function asInTopology(
  { proposal, slotOf }: Pick<Routed, "proposal" | "slotOf">,
  layout: PathLayout,
): ReturnType<typeof sitesAsIn> & Pick<Floorplan, "statedLinks" | "statedWires"> {
  const { routers, terminals } = sitesOf(proposal.topology, proposal.settings.coresPerRouter);
  return {
    routerSites: routers,
    routerSpotsMm: proposal.topology.spotsMm,
    coreSites: Array.from(slotOf, (slot) => terminals[slot].site),
    statedLinks: statedLinksOf(proposal, layout),
    statedWires: layout.application.cores
      .filter((_, core) => terminals[slotOf[core]].terminal.wireMm !== undefined)
      .map(({ name }) => name),
  };
}

export function haveSameStages(a: Network, b: Network): boolean {
  return a.links.every(({ latencyCycles }, link) => latencyCycles === b.links[link].latencyCycles);
}

export function haveSameWireStages(a: PathLayout, b: PathLayout): boolean {
  return (
    haveSameStages(a.network, b.network) &&
    a.placement.every(({ wireStages }, core) => wireStages === b.placement[core].wireStages)
  );
}

/** More stages need larger routers, and those a new floorplan. Links only ever gain stages, so this ends. */
async function floorplanned<L extends PathLayout>(
  { proposal, slotOf }: Pick<Routed, "proposal" | "slotOf">,
  layout: L,
  vcs: number[],
  bundlesOf: (layout: L) => Bundle[],
): Promise<{ layout: L & { floorplan: Floorplan }; floorNotes: string[] }> {
  const { technology, settings, kept } = proposal;
  const {
    statedLinks = [],
    statedWires = [],
    ...sites
  } = kept
    ? {
        ...sitesAsIn(layout, kept.floorplan),
        statedLinks: kept.floorplan?.statedLinks,
        statedWires: kept.floorplan?.statedWires?.filter((name) =>
          kept.places.some((place) => place?.core === name && place.wireMm),
        ),
      }
    : asInTopology({ proposal, slotOf }, layout);
  const input = {
    technology,
    routerAreas: routerAreas(technology, layout, vcs),
    bundles: bundlesOf(layout),
    ...sites,
    tileMm: tileOf(proposal),
    maxAspect: settings.maxAspect,
    die: settings.die,
    cooling: hasPower(layout.application) ? coolingOf(settings) : undefined,
    spreadsHeat: settings.objective === "temperature" || proposal.tooHot !== undefined,
    solver: settings.solver,
    seed: settings.seed,
  };
  const old = kept?.isReplanned ? undefined : kept?.floorplan;
  const { floorplan, notes } = (old && amendFloor(layout, old, input)) ?? (await planFloor(layout, input));
  const measured = withLengths(layout, {
    ...floorplan,
    ...(statedLinks.length > 0 && { statedLinks }),
    ...(statedWires.length > 0 && { statedWires }),
  });
  const staged = {
    ...measured,
    network: withPipelineStages(technology, measured.network),
    placement: withWireStages(technology, measured.placement, layout.network.frequencyMHz),
  };
  return haveSameWireStages(layout, staged)
    ? { layout: staged, floorNotes: notes }
    : floorplanned({ proposal, slotOf }, staged, vcs, bundlesOf);
}

/** The split weighs paths by their delay, so the wires are first estimated from the smallest routers that could serve. */
export async function withEstimatedWires(built: Built): Promise<Built> {
  if (built.proposal.kept) return built;
  const routes = mergeOwnPaths(built.routes, built.ownPaths).map((paths) => ({ paths }));
  // Heat is spread only once the routers have their sizes.
  const rough = {
    ...built,
    proposal: {
      ...built.proposal,
      tooHot: undefined,
      settings: { ...built.proposal.settings, objective: "power" as const },
    },
  };
  const oneEach = built.network.links.map(() => 1);
  const { layout } = await floorplanned(rough, { ...placedLayout(built), routes }, oneEach, ({ network }) =>
    leastBundles(network),
  );
  // The cores' wires weigh on no split, so their stages wait for the real floorplan.
  return {
    ...built,
    network: layout.network,
    placement: layout.placement.map(({ wireStages: _, ...place }) => place),
  };
}

export async function layOut(split: Split): Promise<LaidOut> {
  return { ...split, ...(await floorplanned(split, split.layout, linkVcs(split.layout), builtBundles)) };
}
