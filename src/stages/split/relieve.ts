/**
 * Keeps the bounds of a large network in hand. Waits make flows burstier, and bursts make waits longer, so
 * along chains of nearly full links the bounds multiply, and around cycles they can grow without end. The
 * cheapest routes fill links to the brim, though others that cost little or nothing more are half empty.
 */

import { maxOf, sumOf } from "../../base/lists.js";
import type { Machine } from "../../routers/machine.js";
import { Analysis } from "../../routers/packets/calculus/analysis.js";
import { CaseAnalyses } from "../../routers/packets/calculus/case-analyses.js";
import type { Routes, RoutingProblem } from "../route/problem.js";
import { withFewerMerges } from "./merges.js";
import { isLarge, rerouted } from "./problem.js";

/** A wait of up to this many packet times at one server is no cause to change routes. */
const CALM_PACKETS = 32;
/** After so many sweeps, the waits tell which routes are calmer, though they may yet grow. */
const SWEEPS = 2;

/**
 * The routes, or others with shorter worst-case waits. They get longer only where there was no bound at all.
 * `untangled` saves virtual channels where the routes stay, and would undo the relief of those that change.
 */
export function relieve(
  problem: RoutingProblem,
  machine: Machine,
  routes: Routes,
  minimalOnly: boolean,
  untangled: (routes: Routes) => Routes,
): Routes {
  if (!isLarge(routes)) return untangled(routes);
  const judged = (candidate: Routes, sweeps?: number): { routes: Routes; longest: number; total: number } => {
    const { waits, isBounded } = new CaseAnalyses(
      rerouted(machine, candidate),
      (own) => new Analysis(own, { sweeps }),
    );
    return {
      routes: candidate,
      longest: maxOf(waits, (wait) => wait),
      total: isBounded ? sumOf(waits, (wait) => wait) : Infinity,
    };
  };
  const given = judged(routes, SWEEPS);
  if (given.longest <= CALM_PACKETS * maxOf(machine.flows, ({ packetFlits }) => packetFlits))
    return untangled(routes);
  const relieved = withFewerMerges(problem, routes, false);
  const best = judged(judged(relieved, SWEEPS).total < given.total ? relieved : routes);
  if (best.total < Infinity || minimalOnly) return best.routes;
  const longer = judged(withFewerMerges(problem, best.routes, true));
  return longer.total < Infinity ? longer.routes : best.routes;
}
