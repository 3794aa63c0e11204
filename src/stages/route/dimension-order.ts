import type { Router } from "../../model/network.js";
import { axesOf, onwardLinks } from "../../topology/axes.js";
import { nextInDimensionOrder } from "../../topology/dimension-order.js";
import { type LinkGraph, UNREACHABLE } from "../../topology/link-graph.js";
import type { PathQuery } from "./path-finder.js";
import type { Routes, RoutingProblem } from "./problem.js";

/**
 * The shortest path that moves along x, then y, then z. Ties go to the lowest link index, which
 * gives e-cube routing on a hypercube and one fixed shortest path on any other network.
 */
export function dimensionOrderPath(
  routers: readonly Router[],
  graph: LinkGraph,
  trip: PathQuery,
): number[] | undefined {
  const hopsLeft = graph.hopsNear(trip.source, trip.target);
  if (hopsLeft[trip.source] === UNREACHABLE || hopsLeft[trip.source] > trip.maxHops) return undefined;
  const links: number[] = [];
  for (let router = trip.source; router !== trip.target; router = graph.to[links[links.length - 1]]) {
    links.push(nextInDimensionOrder(routers, graph, hopsLeft, router));
  }
  return links;
}

export function routeInDimensionOrder({ routers, graph, commodities }: RoutingProblem): Routes | undefined {
  const paths = commodities.map((commodity) => dimensionOrderPath(routers, graph, commodity));
  if (!paths.every((links) => links !== undefined)) return undefined;
  return paths.map((links) => [{ links, share: 1 }]);
}

/** The same by the axes that the wiring shows, where positions do not. Every target must be within reach. */
export function routeAlongAxes({ graph, commodities }: RoutingProblem): Routes | undefined {
  const axes = axesOf(graph);
  if (!axes) return undefined;
  return commodities.map(({ source, target }) => {
    const [links, hopsLeft]: [number[], Uint16Array] = [[], graph.hopsNear(source, target)];
    for (let router = source; router !== target; router = graph.to[links[links.length - 1]])
      links.push(onwardLinks(graph, hopsLeft, router, axes)[0]);
    return [{ links, share: 1 }];
  });
}
