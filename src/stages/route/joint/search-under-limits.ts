/** For one routing: the joint searches, then an exact search or a MILP where the case is small enough. */

import { loadSolver } from "../../../../solvers/index.js";
import { type Budget, isOverdue, shareOf } from "../../../base/effort.js";
import { compareKeys } from "../../../base/lists.js";
import { exceeds } from "../../../base/units.js";
import type { Refusal } from "../../../model/refusal.js";
import { MAPPERS } from "../../place/mappers.js";
import type { MappingProblem } from "../../place/mapping-problem.js";
import type { Placements } from "../../place/placements.js";
import type { Miss, Routed } from "../../results.js";
import { ROUTINGS, type RoutingMode, type RoutingName } from "../modes.js";
import type { Routes, RoutingProblem } from "../problem.js";
import { endsCost, fits, peakUtilisation, routesCost, routingProblem } from "../problem.js";
import { type JointSolution, keepLinks, mostVerticalLinks } from "../vertical-links.js";
import { ExactSearch } from "./exact-search.js";
import { JointRuns } from "./joint-runs.js";
import type { LedgerRules } from "./ledger.js";
import { chooseByMilp } from "./link-milp.js";
import type { PlacementRouter } from "./placement-router.js";
import { shortfallOf } from "./shortfall.js";

/** With less, a solver would take longer than all the rest of the search. */
const LEAST_EXACT_EFFORT = 0.05;

function peakOf({ problem, routes }: Routed): number {
  return peakUtilisation(problem, routes);
}

function isFit(routed: Routed | undefined): routed is Routed {
  return routed !== undefined && fits(routed.problem, routed.routes);
}

/** The first solution that fits once routed, unless the peak is the objective. Else the one of least peak. */
async function bestOf(
  router: PlacementRouter,
  name: RoutingName,
  solutions: JointSolution[],
): Promise<{ solution: JointSolution; routed?: Routed }> {
  let best: { solution: JointSolution; routed?: Routed } = { solution: solutions[0] };
  for (const solution of solutions) {
    const routed = await router.route(name, solution);
    if (!routed) continue;
    if (!router.leastPeak && fits(routed.problem, routed.routes)) return { solution, routed };
    if (!best.routed || compareKeys([peakOf(routed)], [peakOf(best.routed)]) < 0) best = { solution, routed };
  }
  return best;
}

/** The MILP's choice for the solution's placement, where that beats `cost`, which is infinite if nothing fits. */
async function polished(
  router: PlacementRouter,
  solution: JointSolution,
  cost: number,
  rules: LedgerRules,
  budget: Budget,
): Promise<JointSolution | undefined> {
  const { mode, minPaths, skewWeight, verticalBudget } = rules;
  const { problem, leastPeak, listener } = router;
  const isPlain = !mode.fixed && !mode.disjoint && minPaths === 1 && skewWeight === 0 && !leastPeak;
  const hasChoice = verticalBudget !== Infinity || !mode.splits;
  if (!isPlain || !hasChoice || !exceeds(cost, problem.cost(solution.slotOf)) || isOverdue(budget))
    return undefined;
  listener.onProgress?.("choosing vertical links and paths");
  const chosen = await chooseByMilp(problem.mapping, solution, rules, () => loadSolver("highs"), budget);
  return chosen && exceeds(cost, chosen.key[2]) ? chosen : undefined;
}

/** `proof` is the search that has shown that nothing fits. */
async function refusalOf(
  router: PlacementRouter,
  name: RoutingName,
  solution: JointSolution,
  closest: Routed | undefined,
  proof?: ExactSearch,
): Promise<Refusal> {
  const { mapping } = router.problem;
  const { application, topology } = router.proposal;
  const least = proof?.lessLoadedThan(closest ? peakOf(closest) : Number.MAX_VALUE / 1e20);
  const best = (least?.best && (await router.route(name, least.best, true))) || closest;
  const shortfall = (built: MappingProblem, problem: RoutingProblem, routes: Routes): Refusal =>
    shortfallOf(application, built, problem, routes, router.verticalBudget);
  if (!best) {
    const problem = routingProblem(mapping, solution.slotOf, router.minPaths);
    const refusal = shortfall(mapping, problem, solution.routes);
    const isAboutLinks = refusal.limit === "vertical-links";
    return proof && refusal.limit !== "bandwidth"
      ? { ...refusal, proved: true, ...(isAboutLinks && { needs: router.verticalBudget + 1 }) }
      : refusal;
  }
  const refusal = shortfall(keepLinks(mapping, best.built), best.problem, best.routes);
  // With nothing left to choose, a fixed route or the flow program's least peak settles the matter.
  const mode: RoutingMode = ROUTINGS[name];
  const isExact =
    mode.fixed ||
    topology.hasUniquePaths === true ||
    (mode.splits && !mode.disjoint && router.minPaths === 1 && !router.isHopeless(best.problem, best.routes));
  const isPinned = mapping.cores.every(({ router }) => router !== undefined);
  return {
    ...refusal,
    proved: least?.isComplete === true || (isExact && isPinned && router.verticalBudget === Infinity),
  };
}

export async function searchUnderLimits(
  router: PlacementRouter,
  placements: Placements,
  name: RoutingName,
  skewWeight: number,
  budget: Budget,
): Promise<Routed | Miss> {
  const { problem, leastPeak, verticalBudget, minPaths, listener } = router;
  const { settings } = router.proposal;
  const { mapping } = problem;
  const mode: RoutingMode = ROUTINGS[name];
  const rules = {
    mode,
    verticalBudget,
    minPaths,
    tolerateFailures: settings.tolerateFailures ?? 0,
    skewWeight,
    meetingWeight: router.seeksLeastBuffer ? skewWeight / 2 : 0,
  };
  const solutions = await new JointRuns(problem, placements, rules, leastPeak, listener).run(
    settings,
    shareOf(budget, 0.9),
  );
  const { solution, routed } = await bestOf(router, name, solutions);
  if (!MAPPERS[settings.mapper].climbs)
    return isFit(routed) ? routed : refusalOf(router, name, solution, routed);

  const isHasty = router.proposal.takesAnyFit || budget.effort < LEAST_EXACT_EFFORT;
  if (isFit(routed) && (isHasty || routed.isSplitToKeep)) return routed;
  const reached = isFit(routed)
    ? endsCost(mapping, routed.slotOf) + routesCost(routed.problem, routed.routes)
    : Infinity;
  // Over all paths, the flow program pays for its least peak; the solution shows what the placement can do.
  const cost = name === "split-all" && solution.key[0] === 0 ? Math.min(reached, solution.key[2]) : reached;
  const exact = await ExactSearch.of(mapping, rules, () => loadSolver(settings.solver), budget);
  const outcome = leastPeak
    ? exact?.lessLoadedThan(isFit(routed) ? peakOf(routed) : 1 + 1.05e-6)
    : exact?.cheaperThan(cost);
  const better =
    outcome?.best ??
    (outcome?.isComplete ? undefined : await polished(router, solution, cost, rules, budget));
  const improved = better && (await router.route(name, better));
  // The search budgets for the widest vertical link and keeps clear of crowded routers; a proof may do neither.
  const isProof =
    outcome?.isComplete === true &&
    settings.maxRadix === undefined &&
    (verticalBudget === Infinity || verticalBudget === mostVerticalLinks(mapping.network, settings));
  const best = [improved, routed].find(isFit);
  if (best) return isProof && !leastPeak ? { ...best, leastCost: better?.key[2] ?? cost } : best;
  return {
    ...(await refusalOf(router, name, solution, routed, isProof && !better ? exact : undefined)),
    isJoint: true,
  };
}
