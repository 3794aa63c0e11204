/** Where the cores go that have no place yet. No other core moves for them. */

import { compareKeys, groupBy, range, sumOf } from "../../base/lists.js";
import { keptProposal } from "../../flow/kept-run.js";
import type { Core } from "../../model/application.js";
import { flowEnds } from "../../model/application.js";
import type { Block } from "../../model/floorplan.js";
import { edgeDistance } from "../../model/floorplan.js";
import { pairKey } from "../../model/given-routes.js";
import type { Network, Terminal } from "../../model/network.js";
import { egressOf, layerCount, terminalsOf } from "../../model/network.js";
import { FreeRoom, unsizedBlock } from "../../physical/floorplan/amend.js";
import { blockAt, corePiece } from "../../physical/floorplan/pieces.js";
import type { Kept } from "../../stages/kept.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import { tileOf } from "../../stages/network/proposal.js";
import { LinkGraph } from "../../topology/link-graph.js";
import { tileDistance } from "../../topology/tiles.js";
import { connected, isFree, seated, withRouter } from "./edits.js";

/** In hops: a tile of wire, and a link that would have to be opened. */
const WEIGHTS = { tile: 0.5, newLink: 2 };

export function mayStandAt(
  { routers }: Network,
  { layer, router: pin }: Core,
  { router }: Terminal,
): boolean {
  const { z, original = router } = routers[router];
  return (layer ?? z) === z && (pin ?? original) === original;
}

/** For each router: the tiles from it to where the core's block could lie. */
function wiresTo(request: DesignRequest, kept: Kept, core: Core): (router: number) => number {
  const { floorplan, network, places } = kept;
  if (!floorplan) return () => 0;
  const [tileMm, staying] = [
    tileOf(keptProposal(request, kept)),
    new Set(places.map((place) => place?.core)),
  ];
  const blocks = floorplan.blocks.filter(({ kind, core: name }) => kind !== "core" || staying.has(name));
  const room = new FreeRoom(blocks, floorplan.outline);
  const routers = new Map(
    blocks.flatMap((block) => (block.kind === "router" ? [[block.router, block]] : [])),
  );
  const unsized = unsizedBlock(request.application.cores, floorplan, tileMm);
  return (router) => {
    const [own, piece] = [
      routers.get(router),
      corePiece(core, network.routers[router].z, { x: 0, y: 0 }, unsized),
    ];
    const block: Block | undefined =
      core.x !== undefined && core.y !== undefined
        ? blockAt(piece, core.x, core.y)
        : own && room.nearest(piece, own);
    return own && block ? edgeDistance(block, own) / tileMm : 0;
  };
}

/** Those with a free port first, and each kind by how far the core's traffic would go. */
function seatsFor(request: DesignRequest, kept: Kept, core: number): Terminal[] {
  const [{ application }, { network, places }] = [request, kept];
  const [graph, wires] = [new LinkGraph(network), wiresTo(request, kept, application.cores[core])];
  const hops = (source: number, target: number): number =>
    Math.min(
      graph.hopsBetween(source, target),
      WEIGHTS.newLink + 1 + WEIGHTS.tile * tileDistance(network.routers[source], network.routers[target]),
    );
  const trips = flowEnds(application).flatMap(({ from, to }, flow) => {
    const partner = from === core ? places[to] : to === core ? places[from] : undefined;
    return partner
      ? { partner, isSent: from === core, weight: application.flows[flow].bandwidth || 1e-9 }
      : [];
  });
  const costOf = (at: Terminal): number => {
    const wire = WEIGHTS.tile * wires(at.router);
    return (
      sumOf(
        trips,
        ({ partner, isSent, weight }) =>
          weight *
          (wire + (isSent ? hops(at.router, egressOf(partner)) : hops(partner.router, egressOf(at)))),
      ) +
      1e-12 * wire
    );
  };
  return [...groupBy(terminalsOf(network), (at) => pairKey(at.router, egressOf(at))).values()]
    .map(([at]) => at)
    .filter((at) => mayStandAt(network, application.cores[core], at))
    .map((at) => ({ at, key: [Number(!isFree(kept, at)), costOf(at)] }))
    .sort((a, b) => compareKeys(a.key, b.key))
    .map(({ at }) => at);
}

/** The busiest first. */
function unseatedCores({ application }: DesignRequest, { places }: Kept): number[] {
  const traffic = places.map(() => 0);
  for (const [flow, { from, to }] of flowEnds(application).entries())
    for (const core of [from, to]) traffic[core] += application.flows[flow].bandwidth;
  return range(places.length)
    .filter((core) => !places[core])
    .sort((a, b) => traffic[b] - traffic[a]);
}

/**
 * Every core with a place, and every flow with a path. The busiest new core takes its seat of that `rank`, and the others
 * their best. With `isOwn`, each gets a router of its own beside that seat, as does one whose layer has none.
 */
export function withSeats(
  request: DesignRequest,
  given: Kept,
  rank: number,
  isOwn = false,
): Kept | undefined {
  const cores = unseatedCores(request, given);
  if (cores.length === 0 && (rank > 0 || isOwn)) return undefined;
  let kept = given;
  for (const [index, core] of cores.entries()) {
    const { layer, router: pin } = request.application.cores[core];
    const seats = seatsFor(request, kept, core);
    let at = seats.at(index === 0 ? rank : 0);
    if (!at && (rank > 0 || pin !== undefined || (layer ?? 0) >= layerCount(kept.network))) return undefined;
    if (!at || (isOwn && pin === undefined)) {
      const near = at?.router ?? 0;
      kept = withRouter(kept, near, layer ?? kept.network.routers[near].z);
      at = { router: kept.network.routers.length - 1 };
    }
    kept = seated(request, kept, core, at);
  }
  return connected(request, kept);
}
