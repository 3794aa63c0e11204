/** The splits that follow a published rule: uniform, OLITS and RB-OLITS, projected onto the capacities. */

import { compareKeys, maxOf, sameList } from "../../base/lists.js";
import type { PathShare } from "../../model/design.js";
import type { LinkLoads } from "../../model/link-loads.js";
import { quickAnalysis } from "../../routers/packets/calculus/analysis.js";
import { cheapestPaths, withinDetour } from "../route/k-paths.js";
import { loadsOf, type Routes, shareCeiling } from "../route/problem.js";
import { contentionMatrix, contentionOn, hopByHopShares, ohmShares, resistanceOf } from "./contention.js";
import { isLarge, type SplitProblem, scoreOf } from "./problem.js";
import { project, type Room } from "./projection.js";

/** A flow with more minimal paths than this keeps those of least resistance. */
const MAX_CANDIDATES = 64;
const MAX_PASSES = 4;

export const RULES = {
  uniform: (paths) => hopByHopShares(paths),
  olits: (_, resistances) => ohmShares(resistances, 1),
  "rb-olits": (_, resistances) => ohmShares(resistances, 2),
} satisfies Record<string, (paths: number[][], resistances: number[]) => number[]>;

export type RuleName = keyof typeof RULES;

/** The target's minimal paths, and any longer ones that it needs in order to fit. */
export function candidatePaths(problem: SplitProblem, target: number, contention: Float64Array): number[][] {
  const { graph, commodities } = problem.routing;
  const tie = 1e-9 * (maxOf(contention, (value) => value) || 1);
  const trip = withinDetour(graph, commodities[target], 0);
  const minimal = cheapestPaths(graph, trip, (link) => contention[link] + tie, MAX_CANDIDATES);
  const needed = problem.base[target].map(({ links }) => links);
  return [...minimal, ...needed.filter((links) => !minimal.some((other) => sameList(links, other)))];
}

/** The room for a flow, given loads that leave it out. */
export function roomFor({ routing }: SplitProblem, flow: number, loads: LinkLoads): Room {
  const { minPaths } = routing.commodities[flow];
  return {
    onLink: (link) => loads.roomFor(flow, link, routing.capacity[link]),
    ceiling: shareCeiling(minPaths),
  };
}

function wantedShares(problem: SplitProblem, routes: Routes, target: number, rule: RuleName): PathShare[] {
  const contention = contentionOn(problem.machine, routes, target, problem.contention);
  const paths = candidatePaths(problem, target, contention);
  const matrix = contentionMatrix(contention, paths, problem.contention);
  const resistances = paths.map((links) => resistanceOf(matrix, { links }));
  const shares = RULES[rule](paths, resistances);
  return paths.map((links, path) => ({ links, share: shares[path] }));
}

/** Applies the rule to each target in turn, and again while that improves the result. */
export function splitByRule(problem: SplitProblem, rule: RuleName): Routes {
  let best: { routes: Routes; score: number[] } | undefined;
  const passes = problem.targets.length > 1 && !isLarge(problem.base) ? MAX_PASSES : 1;
  for (let pass = 0; pass < passes; pass++) {
    problem.onProgress?.(`applying the ${rule} rule`);
    const routes = [...(best?.routes ?? problem.base)];
    const loads = loadsOf(problem.routing, routes);
    for (const target of problem.targets) {
      loads.remove(target, routes[target]);
      const wanted = wantedShares(problem, routes, target, rule);
      routes[target] = project(wanted, roomFor(problem, target, loads), problem.solver) ?? routes[target];
      loads.add(target, routes[target]);
    }
    if (passes === 1) return routes;
    const score = scoreOf(problem, routes, quickAnalysis);
    if (best && compareKeys(score, best.score) >= 0) break;
    best = { routes, score };
  }
  return best?.routes ?? problem.base;
}
