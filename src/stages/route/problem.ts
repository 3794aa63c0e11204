import type { Solver } from "../../../solvers/index.js";
import type { Budget } from "../../base/effort.js";
import { maxOf, range, sumOf } from "../../base/lists.js";
import { exceeds } from "../../base/units.js";
import type { PathShare } from "../../model/design.js";
import { LinkLoads } from "../../model/link-loads.js";
import { egressOf, type Router } from "../../model/network.js";
import type { LinkGraph } from "../../topology/link-graph.js";
import type { Assignment, Demand, MappingProblem } from "../place/mapping-problem.js";
import type { PathQuery } from "./path-finder.js";

/** A demand whose cores are placed, so that it runs between two routers. */
export interface Commodity extends PathQuery, Omit<Demand, "from" | "to"> {
  /** The fewest paths that it must use. */
  minPaths: number;
}

export interface RoutingProblem {
  routers: readonly Router[];
  graph: LinkGraph;
  /** MB/s. */
  capacity: Float64Array;
  linkCost: Float64Array;
  commodities: Commodity[];
  /** MB/s on each link from flows that are not among the commodities. */
  fixedLoad?: Float64Array;
}

/** The paths of each commodity. */
export type Routes = PathShare[][];

export interface RoutingContext {
  budget: Budget;
  solver: () => Promise<Solver>;
  /** Whether the peak load matters more than the cost. */
  leastPeak: boolean;
  /** Paths of each flow that may fail. */
  tolerateFailures: number;
  /** Whether a flow program may leave out its least peak, where `start` fits. */
  anyPeak?: boolean;
  /** Routes to start from. */
  start?: Routes;
}

export function routingProblem(mapping: MappingProblem, slotOf: Assignment, minPaths = 1): RoutingProblem {
  return {
    routers: mapping.network.routers,
    graph: mapping.graph,
    capacity: Float64Array.from(mapping.network.links, (link) => link.capacity),
    linkCost: mapping.linkCost,
    commodities: mapping.demands.map((demand) => commodityOf(mapping, slotOf, demand, minPaths)),
  };
}

export function commodityOf(
  { terminals }: MappingProblem,
  slotOf: Assignment,
  demand: Demand,
  minPaths = 1,
): Commodity {
  const { from, to, ...rest } = demand;
  const source = terminals[slotOf[from]].router;
  const target = egressOf(terminals[slotOf[to]]);
  const needsOnePath = source === target || demand.bandwidth === 0 || demand.multicast !== undefined;
  return { source, target, ...rest, minPaths: needsOnePath ? 1 : minPaths };
}

/** What the flows pay to enter and leave the network, whatever their routes. */
export function endsCost({ demands, entryCost, exitCost }: MappingProblem, slotOf: Assignment): number {
  return sumOf(demands, ({ from, to, weight }) => weight * (entryCost[slotOf[from]] + exitCost[slotOf[to]]));
}

/** The largest share that a path may have if `minPaths` paths are to carry a real part each: 3/4 for two. */
export function shareCeiling(minPaths: number): number {
  return minPaths <= 1 ? 1 : 3 / (3 * minPaths - 2);
}

export function loadsOf({ commodities, fixedLoad, graph }: RoutingProblem, routes: Routes): LinkLoads {
  const loads = new LinkLoads(commodities, fixedLoad?.slice() ?? graph.linkCount);
  for (const [flow, paths] of routes.entries()) loads.add(flow, paths);
  return loads;
}

export function peakUtilisation(problem: RoutingProblem, routes: Routes): number {
  return maxOf(loadsOf(problem, routes).onLink, (load, link) => load / problem.capacity[link]);
}

export function fits(problem: RoutingProblem, routes: Routes): boolean {
  return !exceeds(peakUtilisation(problem, routes), 1);
}

export function pathCost(linkCost: Float64Array, links: readonly number[]): number {
  let cost = 0;
  for (const link of links) cost += linkCost[link];
  return cost;
}

/** What scales costs to about 1 for a solver: the heaviest flow's cost on the costliest link. */
export function costUnitOf({ commodities, linkCost }: RoutingProblem): number {
  return maxOf(commodities, ({ weight }) => weight) * maxOf(linkCost, (cost) => cost) || 1;
}

/** The mean cost of the paths, by their shares. */
export function splitCost(linkCost: Float64Array, paths: readonly PathShare[]): number {
  return sumOf(paths, ({ links, share }) => share * pathCost(linkCost, links));
}

export function routesCost({ commodities, linkCost }: RoutingProblem, routes: Routes): number {
  return sumOf(routes, (paths, flow) => commodities[flow].weight * splitCost(linkCost, paths));
}

/** The same paths, with their shares scaled to add up to 1. */
export function normalised(paths: readonly PathShare[]): PathShare[] {
  const total = sumOf(paths, ({ share }) => share);
  return paths.map(({ links, share }) => ({ links, share: share / total }));
}

export function heaviestFirst(flows: readonly { bandwidth: number }[]): number[] {
  return range(flows.length).sort((a, b) => flows[b].bandwidth - flows[a].bandwidth);
}

/** The same problem with every capacity cut to `utilisation` of itself. */
export function scaledTo(problem: RoutingProblem, utilisation: number): RoutingProblem {
  return { ...problem, capacity: problem.capacity.map((capacity) => capacity * utilisation) };
}

export function areMinimal({ graph, commodities }: RoutingProblem, routes: Routes): boolean {
  return commodities.every(({ source, target }, flow) =>
    routes[flow].every(({ links }) => links.length === graph.hopsBetween(source, target)),
  );
}
