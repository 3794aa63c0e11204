/** What no routing of a placement can beat, even with every flow free to split: the flow programs' bounds. */

import { type Solver, withProgram } from "../../../../solvers/index.js";
import { maxOf, range, sumOf } from "../../../base/lists.js";
import { exceeds } from "../../../base/units.js";
import { loadsOf, peakUtilisation, type Routes, type RoutingProblem, routesCost } from "../problem.js";
import { congestionTolls, payPrices, payTolls } from "./link-prices.js";
import { PathProgram } from "./path-program.js";

/** Beyond this many flows the programs take seconds, and subgradient steps stand in for them. */
const MOST_PROGRAM_FLOWS = 160;
/** Routers that those steps may visit, for each flow and in all. */
const VISITS = { perFlow: 3000, most: 3e5 };
const MOST_STEPS = 60;

export interface RoutingBound {
  value: number;
  /** Whether it is the program's optimum. If not, that may be higher. */
  isOptimum: boolean;
}

type Load = () => Promise<Solver>;

function visitsFor({ length }: Routes): number {
  return Math.min(VISITS.perFlow * length, VISITS.most);
}

/** What leaves or enters a router shares its links. */
function busiestRouter({ graph, commodities }: RoutingProblem): number {
  const [sent, received] = [new Float64Array(graph.routerCount), new Float64Array(graph.routerCount)];
  for (const { source, target, bandwidth } of commodities) {
    if (source === target) continue;
    sent[source] += bandwidth / graph.outLinks[source].length;
    received[target] += bandwidth / graph.inLinks[target].length;
  }
  return maxOf(sent, (load, router) => Math.max(load, received[router]));
}

/** The least load, in MB/s, of the fullest link. `routes` are any that the program could choose. */
export async function peakLoadBound(
  given: RoutingProblem,
  minimalOnly: boolean,
  routes: Routes,
  solver: Load,
): Promise<RoutingBound> {
  const problem = { ...given, capacity: given.capacity.map(() => 1) };
  const loads = loadsOf(problem, routes).onLink;
  const peak = maxOf(loads, (load) => load);
  // Under any prices, the fullest link carries at least their weighted mean of the loads.
  const boundAt = (prices: Float64Array): number => {
    const commodities = problem.commodities.filter((_, flow) =>
      routes[flow].every(({ links }) => links.some((link) => prices[link] > 0)),
    );
    const { paid } = payPrices({ ...problem, commodities }, minimalOnly, prices);
    return paid / (sumOf(prices, (price) => price) || 1);
  };
  const fullest = range(loads.length).filter((link) => !exceeds(peak, loads[link]));
  const boundOn = (one: number): number => boundAt(loads.map((_, link) => Number(link === one)));
  let value = Math.max(
    busiestRouter(problem),
    maxOf(fullest.slice(0, routes.length <= 4 * MOST_PROGRAM_FLOWS ? 32 : 4), boundOn),
  );
  if (!exceeds(peak, value)) return { value: peak, isOptimum: true };
  if (routes.length <= MOST_PROGRAM_FLOWS) {
    return withProgram(await solver(), (program) => {
      const flow = new PathProgram(program, problem, minimalOnly, routes);
      flow.leastPeak();
      return { value: Math.max(value, boundAt(flow.tolls())), isOptimum: true };
    });
  }
  // Frank and Wolfe's method on a smooth maximum, whose gradient gives the prices.
  for (let step = 0, visits = 0; step < MOST_STEPS && visits < visitsFor(routes); step++) {
    const top = maxOf(loads, (load) => load);
    const prices = loads.map((load) => Math.exp((20 + step) * (load / top - 1)));
    const priced = payPrices(problem, minimalOnly, prices);
    value = Math.max(value, priced.paid / sumOf(prices, (price) => price), boundOn(loads.indexOf(top)));
    visits += priced.visits;
    for (const link of loads.keys()) loads[link] += (priced.loads[link] - loads[link]) / (step + 8);
  }
  return { value, isOptimum: !exceeds(peak, value) };
}

/** The least Σ bandwidth × path cost over all paths, within the capacities. `routes` must fit them. */
export async function costBound(
  problem: RoutingProblem,
  routes: Routes,
  solver: Load,
): Promise<RoutingBound> {
  const { linkCost, capacity } = problem;
  // Where all links cost the same, a cheapest path is a shortest one, and those are found far sooner.
  const free = payPrices(
    problem,
    linkCost.every((cost) => cost === linkCost[0]),
    linkCost,
  );
  const isFreeEnough = free.loads.every((load, link) => !exceeds(load, capacity[link]));
  if (isFreeEnough || !exceeds(routesCost(problem, routes), free.paid))
    return { value: free.paid, isOptimum: true };
  if (routes.length > 4 * MOST_PROGRAM_FLOWS) {
    const steps = Math.min(MOST_STEPS, Math.ceil(visitsFor(routes) / free.visits));
    return { value: congestionTolls(problem, false, steps).bound, isOptimum: false };
  }
  return withProgram(await solver(), (program) => {
    const flow = new PathProgram(program, problem, false, routes);
    flow.leastCost(Math.max(1, peakUtilisation(problem, routes)));
    return { value: payTolls(problem, false, flow.tolls()).paid, isOptimum: true };
  });
}
