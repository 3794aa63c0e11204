/**
 * In-order multipath routing (Murali et al., VLSI Design 2007): each flow gets paths that do not intersect,
 * and an LP shares it out for the least peak load. To tolerate N failures, the paths reserve enough that
 * any N may go. Unlike the paper, the paths are chosen by load, and chosen again from the LP's loads.
 */

import { type Program, type Solver, withProgram } from "../../../solvers/index.js";
import { isOverdue } from "../../base/effort.js";
import { compareKeys, range, sumOf } from "../../base/lists.js";
import type { PathShare } from "../../model/design.js";
import { mostDisjoint } from "./disjoint-paths.js";
import { withoutDust } from "./flow-lp/flow-lp.js";
import { isDelicate, LoadScale } from "./flow-lp/load-scale.js";
import type { PathColumn } from "./flow-lp/path-program.js";
import { withinDetour } from "./k-paths.js";
import { routeOnMinimalPaths } from "./min-path.js";
import type { PathQuery } from "./path-finder.js";
import { PathFinder } from "./path-finder.js";
import {
  type Commodity,
  costUnitOf,
  loadsOf,
  pathCost,
  peakUtilisation,
  type Routes,
  type RoutingContext,
  type RoutingProblem,
  routesCost,
  shareCeiling,
} from "./problem.js";

const ROUNDS = 4;
const SPARE_PATHS = 4;
/** Paths beyond those required may be this many links longer than the shortest. */
const SPARE_DETOUR = 4;

function requiredPaths({ source, target, bandwidth, minPaths }: Commodity, failures: number): number {
  return source === target || bandwidth === 0 ? 1 : Math.max(minPaths, failures + 1);
}

function subsets(items: number[], size: number): number[][] {
  if (size === 0) return [[]];
  return items.flatMap((item, index) =>
    subsets(items.slice(index + 1), size - 1).map((rest) => [item, ...rest]),
  );
}

/** Each flow's paths, led by its main path in `routes` and then clear of the others' load. */
function pathSets(
  problem: RoutingProblem,
  routes: Routes,
  failures: number,
  keepsAll: boolean,
): number[][][] | undefined {
  const { graph, capacity, commodities } = problem;
  const finder = new PathFinder(graph, false);
  const loads = loadsOf(problem, routes);
  const peak = peakUtilisation(problem, routes) || 1;
  const weightOf = (link: number): number => 1 + 8 * (loads.onLink[link] / capacity[link] / peak) ** 4;
  // Adds the lightest path that avoids the others, again and again. Quick, but one path can cut off two.
  const extended = (trip: PathQuery, paths: number[][], most: number): number[][] => {
    const limit = Math.min(most, graph.outLinks[trip.source].length, graph.inLinks[trip.target].length);
    if (paths.length >= limit) return paths;
    const taken = new Set(paths.flat());
    const passed = new Set([...taken].map((link) => graph.to[link]));
    passed.delete(trip.target);
    const isOpen = (link: number): boolean => !taken.has(link) && !passed.has(graph.to[link]);
    const links = finder.cheapest(trip, (link) => (isOpen(link) ? weightOf(link) : Infinity), 1);
    return links ? extended(trip, [...paths, links], most) : paths;
  };
  const sets = commodities.map((commodity, flow) => {
    const required = requiredPaths(commodity, failures);
    const kept = routes[flow].slice(0, keepsAll ? undefined : 1).map(({ links }) => links);
    if (commodity.source === commodity.target || commodity.bandwidth === 0) return kept;
    loads.remove(flow, routes[flow]);
    let paths = extended(commodity, kept, required);
    if (paths.length < required)
      paths = mostDisjoint(graph, commodity, required).filter((links) => links.length <= commodity.maxHops);
    paths = extended(withinDetour(graph, commodity, SPARE_DETOUR), paths, required + SPARE_PATHS);
    loads.add(flow, routes[flow]);
    return paths;
  });
  const isShort = sets.some((paths, flow) => paths.length < requiredPaths(commodities[flow], failures));
  return isShort ? undefined : sets;
}

/** One column for each path: the share of its flow that it reserves. */
function addFlow(
  program: Program,
  commodity: Commodity,
  paths: number[][],
  failures: number,
  scale: LoadScale,
): PathColumn[] {
  const lost = requiredPaths(commodity, failures) > 1 ? failures : 0;
  // The paper's equation 16: whichever paths fail, the others carry the whole flow.
  const cases = subsets(range(paths.length), lost).map((failed) => ({
    failed,
    row: program.addRow(1, lost === 0 ? 1 : Infinity),
  }));
  return paths.map((links, path) => {
    const rows = cases.filter(({ failed }) => !failed.includes(path)).map(({ row }) => row);
    const { values, stretch } = scale.column({ bandwidth: commodity.bandwidth }, links);
    const column = program.addColumn({
      cost: 0,
      lower: 0,
      upper: stretch * (commodity.minPaths > lost + 1 ? shareCeiling(commodity.minPaths) : 1),
      rows: [...links, ...rows],
      values: [...values, ...rows.map(() => 1 / stretch)],
    });
    return { links, column, stretch };
  });
}

function shareOut(
  problem: RoutingProblem,
  sets: number[][][],
  failures: number,
  solver: Solver,
): Routes | undefined {
  const { commodities, capacity, linkCost } = problem;
  const scale = new LoadScale(problem, sets, (commodity) => requiredPaths(commodity, failures));
  const costUnit = costUnitOf(problem);
  return withProgram(solver, (program) => {
    const rows = range(capacity.length).map(() => program.addRow(-Infinity, 0));
    const values = rows.map(() => -1);
    const peak = program.addColumn({ cost: 1, lower: 0, upper: Infinity, rows, values });
    const columns = sets.map((paths, flow) => addFlow(program, commodities[flow], paths, failures, scale));
    const leastPeak = program.solve();
    if (!leastPeak) return undefined;
    const upper = leastPeak.values[peak] * (isDelicate(problem) ? 1 + 1e-8 : 1);
    program.changeColumn(peak, { cost: 0, upper });
    for (const [flow, { weight }] of commodities.entries())
      for (const { links, column, stretch } of columns[flow])
        program.changeColumn(column, { cost: (weight * pathCost(linkCost, links)) / costUnit / stretch });
    const answer = program.solveOrGiveUp() ?? leastPeak;
    return columns.map((paths): PathShare[] => {
      const used = paths
        .map(({ links, column, stretch }) => ({ links, reserved: answer.values[column] / stretch }))
        .filter(({ reserved }) => reserved > 1e-9);
      const total = sumOf(used, ({ reserved }) => reserved);
      return used
        .sort((a, b) => b.reserved - a.reserved)
        .map(({ links, reserved }) => ({
          links,
          share: reserved / total,
          ...(failures > 0 && used.length > 1 ? { reservedShare: reserved } : {}),
        }));
    });
  });
}

export async function routeDisjoint(
  problem: RoutingProblem,
  context: RoutingContext,
): Promise<Routes | undefined> {
  const { tolerateFailures, budget, start } = context;
  const single = routeOnMinimalPaths(problem, { budget, leastPeak: true });
  if (!single || single.length === 0 || problem.graph.linkCount === 0) return single;
  const solver = await context.solver();
  const areDisjoint = (paths: PathShare[]): boolean => {
    const passed = paths.flatMap(({ links }) =>
      links.length === 1 ? [-1 - links[0]] : links.slice(1).map((link) => problem.graph.from[link]),
    );
    return paths.length > 0 && new Set(passed).size === passed.length;
  };
  let best: { routes: Routes; key: number[] } | undefined;
  const tryFrom = (routes: Routes, keepsAll: boolean): Routes | undefined => {
    const sets = pathSets(problem, routes, tolerateFailures, keepsAll);
    const shared = sets && shareOut(problem, sets, tolerateFailures, solver);
    const key = shared && [peakUtilisation(problem, shared), routesCost(problem, shared)];
    if (shared && key && (!best || compareKeys(key, best.key) < 0)) best = { routes: shared, key };
    return shared;
  };
  if (start?.every(areDisjoint)) tryFrom(start, true);
  let routes: Routes | undefined = single;
  for (let round = 0; round < ROUNDS && routes && (round === 0 || !isOverdue(budget)); round++)
    routes = tryFrom(routes, round % 2 === 1);
  return (
    best && (tolerateFailures > 0 ? best.routes : withoutDust(problem, best.routes, best.key[0] * (1 + 1e-6)))
  );
}
