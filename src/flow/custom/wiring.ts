/** From the search's network to a topology with routes, and the variants in which split flows spare it a link. */

import { leastBy, minOf, range, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { PathShare } from "../../model/design.js";
import { LinkLoads } from "../../model/link-loads.js";
import type { Demand } from "../../stages/place/mapping-problem.js";
import { PathFinder } from "../../stages/route/path-finder.js";
import { heaviestFirst, type Routes } from "../../stages/route/problem.js";
import { renumberLinks } from "../../stages/route/vertical-links.js";
import { LinkGraph } from "../../topology/link-graph.js";
import type { Topology } from "../../topology/topology.js";
import type { CustomNetwork } from "./custom-network.js";

const MOST_PATHS = 3;
/** A path carries at least this part of its flow. */
const LEAST_SHARE = 0.02;

export interface Wired {
  topology: Topology;
  routes: Routes;
  /** MB/s that each link may carry. */
  room: number[];
  demands: Demand[];
}

/** Each flow takes one of the parallel links if it fits, and is split only over what the others leave. */
function packed(custom: CustomNetwork, linksOf: Map<number, number[]>, room: number[]): Routes {
  const { die, chains, size } = custom;
  const excess = LinkLoads.inExcessOf(room, die.demands);
  const routes: Routes = [];
  for (const flow of heaviestFirst(die.demands)) {
    const { bandwidth, caseLoads, multicast } = die.demands[flow];
    const left = (link: number): number =>
      multicast !== undefined
        ? bandwidth - excess.withFlow(flow, link)
        : caseLoads && bandwidth > 0
          ? bandwidth * excess.roomFor(flow, link, 0)
          : -excess.onLink[link];
    const bundles = chains[flow]
      .slice(1)
      .map((to, hop) => linksOf.get(chains[flow][hop] * size + to) as number[]);
    routes[flow] = [];
    for (let share = 1; share > 0; ) {
      const needed = share * bandwidth * (1 - 1e-8);
      const links = bundles.map(
        (bundle) =>
          bundle.find((link) => left(link) >= needed) ?? leastBy(bundle, (link) => excess.onLink[link]),
      );
      const most = minOf(links, left);
      const part =
        most >= needed || most <= 1e-9 * bandwidth || multicast !== undefined ? share : most / bandwidth;
      excess.addPath(flow, links, part);
      routes[flow].push({ links, share: part });
      share -= part;
    }
  }
  return routes;
}

export function wired(custom: CustomNetwork): Wired {
  const { die, switches, size, pairLinks, costs } = custom;
  const { pitchMm, plots } = die;
  const used = custom.used.sort(
    (a, b) =>
      switches[a].layer - switches[b].layer || switches[a].y - switches[b].y || switches[a].x - switches[b].x,
  );
  const inTiles = (mm: number): number => tidy(Math.round((1e6 * mm) / pitchMm) / 1e6, 9);
  // A site is a tile's left edge, half way up. The outer edges are moved in, where a switch touches the same cores.
  const right = Math.max(...plots.map(({ x }) => inTiles(x)));
  const top = Math.max(...plots.map(({ y }) => inTiles(y)));
  const routers = used.map((index) => {
    const { x, y, layer } = switches[index];
    return { x: Math.min(right, inTiles(x)), y: Math.max(0, Math.min(top, inTiles(y) - 0.5)), z: layer };
  });
  const links: Topology["links"] = [];
  const linksOf = new Map<number, number[]>();
  for (const [from, a] of used.entries())
    for (const [to, b] of used.entries())
      linksOf.set(
        a * size + b,
        range(pairLinks[a * size + b]).map(() => links.push({ from, to }) - 1),
      );
  const room = links.map(({ from, to }) =>
    routers[from].z === routers[to].z ? costs.capacity : costs.verticalCapacity,
  );
  const terminals = die.cores.map((_, core) => {
    const { x, y } = plots[custom.plotOf[core]];
    return { router: used.indexOf(custom.switchOf[core]), site: { x: inTiles(x), y: inTiles(y) } };
  });
  const spotsMm = used.map((index) => ({ x: switches[index].x, y: switches[index].y }));
  const name = `custom:${routers.length}`;
  const topology = { name, routers, links, terminals, spotsMm, hasDimensions: false };
  return { topology, routes: packed(custom, linksOf, room), room, demands: die.demands };
}

/** The network without one link, if its flows fit into the room that the others have, split where they must be. */
export function withoutLink({ topology, routes, room, demands }: Wired, closed: number): Wired | undefined {
  const finder = new PathFinder(new LinkGraph(topology), false);
  const moved = heaviestFirst(demands).filter((flow) =>
    routes[flow].some(({ links }) => links.includes(closed)),
  );
  const loads = new LinkLoads(demands, room.length);
  const left = (link: number): number => room[link] - loads.onLink[link];
  for (const [flow, paths] of routes.entries()) if (!moved.includes(flow)) loads.add(flow, paths);
  const rerouted = [...routes];
  for (const flow of moved) {
    const { from, to, bandwidth, maxHops } = demands[flow];
    const trip = { source: topology.terminals[from].router, target: topology.terminals[to].router, maxHops };
    const paths: PathShare[] = [];
    for (let share = 1; share > 1e-9; share = 1 - sumOf(paths, (path) => path.share)) {
      const withRoomFor = (part: number): number[] | undefined =>
        finder.cheapest(trip, (link) => (link !== closed && left(link) >= part * bandwidth ? 1 : Infinity));
      const links = withRoomFor(share) ?? withRoomFor(share / 2) ?? withRoomFor(LEAST_SHARE);
      if (!links || paths.length === MOST_PATHS) return undefined;
      paths.push({ links, share: Math.min(share, minOf(links, left) / bandwidth || share) });
      loads.add(flow, paths.slice(-1));
    }
    rerouted[flow] = paths;
  }
  const kept = range(room.length).filter((link) => link !== closed);
  return {
    topology: { ...topology, links: kept.map((link) => topology.links[link]) },
    routes: renumberLinks(rerouted, kept),
    room: kept.map((link) => room[link]),
    demands,
  };
}
