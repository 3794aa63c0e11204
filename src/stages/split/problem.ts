import type { Solver } from "../../../solvers/index.js";
import type { Budget, Listener } from "../../base/effort.js";
import { sumOf } from "../../base/lists.js";
import { type Machine, withPaths } from "../../routers/machine.js";
import { CaseAnalyses } from "../../routers/packets/calculus/case-analyses.js";
import { tightAnalysis } from "../../routers/packets/calculus/tight-analysis.js";
import { type Routes, type RoutingProblem, routesCost } from "../route/problem.js";

/** How flows weigh in the contention matrix: ε·rate + β·burst. */
export interface ContentionRule {
  epsilon: number;
  beta: number;
  /** Clip each entry at the target's own share, as the paper's equation 8 literally says. */
  literal: boolean;
}

/** How to divide the target flows of a placed and routed network. */
export interface SplitProblem {
  /** Its capacities are the limit that every method must keep to. */
  routing: RoutingProblem;
  /** The machine with `base` as its routes. */
  machine: Machine;
  /** Routes within the limit. */
  base: Routes;
  /** The flow program's answer: least peak load, then least cost. */
  flowAnswer: Routes;
  targets: number[];
  /** Whether `optimal` must keep to minimal paths. */
  minimalOnly: boolean;
  /** Whether `optimal` may also move unsplit flows onto other paths that cost no more. */
  mayMoveOthers: boolean;
  contention: ContentionRule;
  /** Where the search serves the objective: the cost of routes that one packet of reorder buffer is worth. */
  packetWorth?: number;
  solver: Solver;
  budget: Budget;
  onProgress?: Listener["onProgress"];
}

/** With more flows than this, a change ripples far and a whole analysis is slow, so searches go by estimates. */
const MOST_SMALL_FLOWS = 100;

export function isLarge(routes: Routes): boolean {
  return routes.length > MOST_SMALL_FLOWS;
}

export function rerouted(machine: Machine, routes: Routes): Machine {
  return { ...machine, flows: machine.flows.map((flow, index) => withPaths(flow, routes[index])) };
}

/** By default with the bounds that a design would state. */
export function analyse({ machine }: SplitProblem, routes: Routes, method = tightAnalysis): CaseAnalyses {
  return new CaseAnalyses(rerouted(machine, routes), method);
}

/** Lower is better: the guaranteed reorder buffers, then the cost, then the targets' delay bounds. */
export function scoreOf(problem: SplitProblem, routes: Routes, method = tightAnalysis): number[] {
  const analysis = analyse(problem, routes, method);
  const isBounded = routes.every((_, flow) => analysis.latency(flow) < Infinity);
  const targets = new Set(problem.targets);
  const counted = routes.flatMap((paths, flow) =>
    targets.has(flow) || paths !== problem.base[flow] ? [flow] : [],
  );
  return [
    isBounded ? sumOf(counted, (flow) => analysis.reorder(flow).packets) : Infinity,
    routesCost(problem.routing, routes),
    sumOf(problem.targets, (flow) => analysis.latency(flow)),
  ];
}
