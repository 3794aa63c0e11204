import { Heap } from "../../base/heap.js";
import { type LinkGraph, UNREACHABLE } from "../../topology/link-graph.js";
import type { LinkWeight, PathQuery } from "./path-finder.js";

const EXPANSIONS_PER_PATH = 300;

/**
 * The least weight to the target from each router that lies on some path within the hop limit. It runs for every
 * flow under weights that keep changing, too often to build a graphology graph.
 */
function weightsToTarget(
  graph: LinkGraph,
  trip: PathQuery,
  hopsLeft: Uint16Array,
  weightOf: LinkWeight,
): Map<number, number> {
  const hopsFromSource = new Map([[trip.source, 0]]);
  for (const [router, hops] of hopsFromSource) {
    for (const link of graph.outLinks[router]) {
      const next = graph.to[link];
      const isUseful = hopsLeft[next] !== UNREACHABLE && hops + 1 + hopsLeft[next] <= trip.maxHops;
      if (isUseful && !hopsFromSource.has(next)) hopsFromSource.set(next, hops + 1);
    }
  }
  const weights = new Map<number, number>();
  const heap = new Heap();
  heap.push(trip.target, 0);
  while (heap.size > 0) {
    const weight = heap.topKey;
    const router = heap.pop();
    if (weights.has(router)) continue;
    weights.set(router, weight);
    for (const link of graph.inLinks[router]) {
      const hops = hopsFromSource.get(graph.from[link]);
      if (hops === undefined || hops + 1 + hopsLeft[router] > trip.maxHops || weightOf(link) === Infinity)
        continue;
      heap.push(graph.from[link], weight + weightOf(link));
    }
  }
  return weights;
}

/**
 * Up to `count` loop-free paths within the trip's hop limit, lightest first. The work grows with
 * `count` and not with the number of paths there are, which on a large mesh is in the millions.
 */
export function cheapestPaths(
  graph: LinkGraph,
  trip: PathQuery,
  weightOf: LinkWeight,
  count: number,
): number[][] {
  const { source, target, maxHops } = trip;
  const hopsLeft = graph.hopsNear(source, target, Math.max(0, maxHops - graph.hopsBetween(source, target)));
  const remaining = weightsToTarget(graph, trip, hopsLeft, weightOf);
  const noise = 1e-12 * (remaining.get(trip.source) ?? 0);
  const partials: number[][] = [[]];
  const paths: number[][] = [];
  // Keys are detours from the best path. Among equal ones the newest leaves first, so ties go deep and not wide.
  const heap = new Heap();
  if (remaining.has(trip.source)) heap.push(0, 0);
  let left = EXPANSIONS_PER_PATH * (count + 4);
  while (heap.size > 0 && paths.length < count && left-- > 0) {
    const detour = heap.topKey;
    const links = partials[-heap.pop()];
    const router = links.length === 0 ? trip.source : graph.to[links[links.length - 1]];
    if (router === trip.target) {
      paths.push(links);
      continue;
    }
    for (const link of graph.outLinks[router].toReversed()) {
      const next = graph.to[link];
      const extra = weightOf(link) + (remaining.get(next) ?? Infinity) - (remaining.get(router) ?? 0);
      if (extra === Infinity || links.length + 1 + hopsLeft[next] > trip.maxHops) continue;
      if (links.some((taken) => graph.from[taken] === next)) continue;
      heap.push(-partials.length, extra > noise ? detour + extra : detour);
      partials.push([...links, link]);
    }
  }
  return paths;
}

/** The trip, limited to `extraHops` more links than its shortest path has. */
export function withinDetour(graph: LinkGraph, trip: PathQuery, extraHops: number): PathQuery {
  const { source, target } = trip;
  return { source, target, maxHops: Math.min(trip.maxHops, graph.hopsBetween(source, target) + extraHops) };
}

/** Up to `count` paths, those with the fewest links first. */
export function shortestPaths(graph: LinkGraph, trip: PathQuery, count: number, extraHops = 8): number[][] {
  return cheapestPaths(graph, withinDetour(graph, trip, extraHops), () => 1, count);
}

/** Every loop-free path of the trip, or undefined if there are more than `most` or listing them is long. */
export function allPaths(
  graph: LinkGraph,
  trip: PathQuery,
  minimalOnly: boolean,
  most: number,
): number[][] | undefined {
  const hopsLeft = graph.hopsTo(trip.target);
  const maxHops = Math.min(trip.maxHops, minimalOnly ? hopsLeft[trip.source] : graph.routerCount);
  const paths: number[][] = [];
  const open = [{ router: trip.source, links: [] as number[] }];
  for (let left = EXPANSIONS_PER_PATH * most; open.length > 0; left--) {
    const { router, links } = open.pop() as (typeof open)[0];
    if (router === trip.target) paths.push(links);
    if (paths.length > most || left === 0) return undefined;
    for (const link of router === trip.target ? [] : graph.outLinks[router].toReversed()) {
      const next = graph.to[link];
      if (links.length + 1 + hopsLeft[next] > maxHops || links.some((taken) => graph.from[taken] === next))
        continue;
      open.push({ router: next, links: [...links, link] });
    }
  }
  return paths;
}
