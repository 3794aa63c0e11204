/**
 * Routes that see the bound. What comes over one link is already in single file, so packets wait only where traffic
 * merges, and each wait makes the flows burstier for the next. Flows that keep together and turn seldom have far
 * tighter bounds than flows that are merely spread evenly.
 */

import { Heap } from "../../base/heap.js";
import { meanOf, minOf } from "../../base/lists.js";
import { exceeds } from "../../base/units.js";
import type { PathShare } from "../../model/design.js";
import type { LinkGraph } from "../../topology/link-graph.js";
import { UNREACHABLE } from "../../topology/link-graph.js";
import type { PathQuery } from "../route/path-finder.js";
import type { Routes, RoutingProblem } from "../route/problem.js";
import { heaviestFirst, loadsOf, pathCost, peakUtilisation, splitCost } from "../route/problem.js";

/** In mean links: what a full link weighs more than an empty one, by the cube of its load, and a merge into a full one. */
const WEIGHTS = { crowding: 4, merge: 10 };
/** Paths of one length differ a little in cost, by the routers that they pass. The queues that they save cost more. */
const COST_SLACK = 1.1;
const PASSES = 4;
const SOURCE = -1;

/** Least-weight paths where a link's weight depends on the link before it. */
class TurnFinder {
  private readonly distance: Float64Array;
  private readonly before: Int32Array;
  private readonly mark: Int32Array;
  private readonly heap = new Heap();
  private search = 0;

  constructor(
    private readonly graph: LinkGraph,
    private readonly minimalOnly: boolean,
    private readonly floor: number,
  ) {
    this.distance = new Float64Array(graph.linkCount);
    this.before = new Int32Array(graph.linkCount);
    this.mark = new Int32Array(graph.linkCount);
  }

  cheapest(
    { source, target, maxHops }: PathQuery,
    weightOf: (before: number, link: number) => number,
  ): number[] | undefined {
    const { graph, distance, before, mark, heap } = this;
    const hopsLeft = this.minimalOnly ? graph.hopsNear(source, target) : graph.hopsTo(target);
    this.search += 2;
    const [reached, settled] = [this.search, this.search + 1];
    const leave = (router: number, last: number, spent: number): void => {
      for (const link of graph.outLinks[router]) {
        const left = hopsLeft[graph.to[link]];
        if (mark[link] === settled || left >= (this.minimalOnly ? hopsLeft[router] : UNREACHABLE)) continue;
        const total = spent + weightOf(last, link);
        if (total >= (mark[link] === reached ? distance[link] : Infinity)) continue;
        mark[link] = reached;
        distance[link] = total;
        before[link] = last;
        heap.push(link, total + this.floor * left);
      }
    };
    heap.size = 0;
    leave(source, SOURCE, 0);
    while (heap.size > 0) {
      const last = heap.pop();
      if (mark[last] === settled) continue;
      mark[last] = settled;
      if (graph.to[last] !== target) {
        leave(graph.to[last], last, distance[last]);
        continue;
      }
      const links: number[] = [];
      for (let link = last; link !== SOURCE; link = before[link]) links.push(link);
      const isSimple = new Set(links.map((link) => graph.from[link])).size === links.length;
      return isSimple && links.length <= maxHops ? links.reverse() : undefined;
    }
    return undefined;
  }
}

/** Moves each flow to the single path on which it meets least traffic, where one has room. The peak load does not rise. */
export function withFewerMerges(problem: RoutingProblem, given: Routes, mayDetour: boolean): Routes {
  const { graph, commodities, capacity, linkCost } = problem;
  const [routes, loads, peak] = [[...given], loadsOf(problem, given), peakUtilisation(problem, given)];
  const finder = new TurnFinder(
    graph,
    !mayDetour,
    minOf(linkCost, (cost) => cost),
  );
  const unit = meanOf(linkCost);
  // For each link, the MB/s that enter it from each link before.
  const turning = Array.from(capacity, () => new Map<number, number>());
  const entering = new Float64Array(graph.linkCount);
  const book = (flow: number, paths: PathShare[], sign: number): void => {
    for (const { links, share } of paths)
      for (const [hop, link] of links.entries()) {
        const amount = sign * share * commodities[flow].bandwidth;
        entering[link] += amount;
        if (hop > 0) turning[link].set(links[hop - 1], (turning[link].get(links[hop - 1]) ?? 0) + amount);
      }
  };
  for (const [flow, paths] of routes.entries()) book(flow, paths, 1);
  const movable = heaviestFirst(commodities).filter(
    (flow) => commodities[flow].minPaths <= 1 && commodities[flow].source !== commodities[flow].target,
  );
  for (let pass = 0; pass < PASSES; pass++)
    for (const flow of movable) {
      loads.remove(flow, routes[flow]);
      book(flow, routes[flow], -1);
      const links = finder.cheapest(commodities[flow], (before, link) => {
        const use = loads.withFlow(flow, link) / capacity[link];
        if (use > peak + 1e-12) return Infinity;
        const met = Math.max(0, entering[link] - (turning[link].get(before) ?? 0)) / capacity[link];
        return linkCost[link] + unit * (WEIGHTS.crowding * use * use * use + WEIGHTS.merge * met);
      });
      if (
        links &&
        (mayDetour || !exceeds(pathCost(linkCost, links), COST_SLACK * splitCost(linkCost, given[flow])))
      )
        routes[flow] = [{ links, share: 1 }];
      loads.add(flow, routes[flow]);
      book(flow, routes[flow], 1);
    }
  return routes;
}
