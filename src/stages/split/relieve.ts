/**
 * Keeps the bounds of a large network in hand. Waits make flows burstier, and bursts make waits longer, so
 * along chains of nearly full links the bounds multiply, and around cycles they can grow without end. The
 * cheapest routes fill links to the brim, though others that cost little or nothing more are half empty.
 */

import { maxOf, minOf, sumOf } from "../../base/lists.js";
import { exceeds } from "../../base/units.js";
import type { Machine } from "../../routers/machine.js";
import { CaseAnalyses } from "../../routers/packets/calculus/case-analyses.js";
import { PathFinder } from "../route/path-finder.js";
import {
  heaviestFirst,
  loadsOf,
  pathCost,
  peakUtilisation,
  type Routes,
  type RoutingProblem,
  splitCost,
} from "../route/problem.js";
import { isLarge, rerouted } from "./problem.js";

/** A wait of up to this many packet times at one server is no cause to change routes. */
const CALM_PACKETS = 64;
/** A full link weighs this many mean links more than an empty one; in between, by the cube of its load. */
const CROWDING = 4;
const PASSES = 4;

/** Moves each flow to the single path that is least crowded, where one has room. The peak load does not rise. */
function spreadOut(
  problem: RoutingProblem,
  given: Routes,
  minimalOnly: boolean,
  mayCostMore: boolean,
): Routes {
  const { graph, commodities, capacity, linkCost } = problem;
  const routes = [...given];
  const loads = loadsOf(problem, routes);
  const peak = peakUtilisation(problem, routes);
  const finder = new PathFinder(graph, minimalOnly || !mayCostMore);
  const leastCost = minOf(linkCost, (cost) => cost);
  const crowding = (CROWDING * sumOf(linkCost, (cost) => cost)) / linkCost.length;
  const movable = heaviestFirst(commodities).filter((flow) => commodities[flow].minPaths <= 1);
  for (let pass = 0; pass < PASSES; pass++) {
    for (const flow of movable) {
      loads.remove(flow, routes[flow]);
      const weightOf = (link: number): number => {
        const use = loads.withFlow(flow, link) / capacity[link];
        return use > peak + 1e-12 ? Infinity : linkCost[link] + crowding * use * use * use;
      };
      const cost = splitCost(linkCost, routes[flow]);
      const links = finder.cheapest(commodities[flow], weightOf, leastCost);
      if (links && (mayCostMore || !exceeds(pathCost(linkCost, links), cost)))
        routes[flow] = [{ links, share: 1 }];
      loads.add(flow, routes[flow]);
    }
  }
  return routes;
}

/**
 * The routes, or others with shorter worst-case waits. They cost more only where there was no bound at all.
 * `finish` is applied to each candidate before it is judged.
 */
export function relieve(
  problem: RoutingProblem,
  machine: Machine,
  routes: Routes,
  minimalOnly: boolean,
  finish: (routes: Routes) => Routes,
): Routes {
  if (!isLarge(routes)) return finish(routes);
  const judged = (candidate: Routes): { routes: Routes; longest: number; total: number } => {
    const finished = finish(candidate);
    const { waits, isBounded } = new CaseAnalyses(rerouted(machine, finished));
    const total = isBounded ? sumOf(waits, (wait) => wait) : Infinity;
    return { routes: finished, longest: maxOf(waits, (wait) => wait), total };
  };
  let best = judged(routes);
  if (best.longest <= CALM_PACKETS * maxOf(machine.flows, ({ packetFlits }) => packetFlits))
    return best.routes;
  for (const mayCostMore of [false, true]) {
    const next = judged(spreadOut(problem, routes, minimalOnly, mayCostMore));
    if (next.total < best.total) best = next;
    if (best.total < Infinity) break;
  }
  return best.routes;
}
