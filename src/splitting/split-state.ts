import type { Analysis } from "../bounds/analysis.js";
import type { PathShare } from "../model/design.js";
import { sumOf } from "../model/lists.js";
import { withPaths } from "../model/machine.js";
import { addLoad, loadsOf, pathCost, type Routes, routesCost } from "../routing/problem.js";
import { roomFor } from "./by-rule.js";
import { analyse, type SplitProblem } from "./problem.js";
import type { Room } from "./projection.js";

/** Routes with their loads and bounds, kept up to date as single flows change. */
export class SplitState {
  readonly routes: Routes;
  readonly analysis: Analysis;
  cost: number;
  private readonly loads: Float64Array;

  constructor(
    private readonly problem: SplitProblem,
    start: Routes,
  ) {
    this.routes = [...start];
    this.analysis = analyse(problem, start);
    this.loads = loadsOf(problem.routing, start);
    this.cost = routesCost(problem.routing, start);
  }

  /** The targets' guaranteed reorder buffers, or Infinity if any wait has no bound. */
  get packets(): number {
    return this.analysis.isBounded
      ? sumOf(this.problem.targets, (flow) => this.analysis.reorder(flow).packets)
      : Infinity;
  }

  get pressure(): number {
    return sumOf(this.problem.targets, (flow) => this.analysis.reorder(flow).pressure);
  }

  get latency(): number {
    return sumOf(this.problem.targets, (flow) => this.analysis.latency(flow));
  }

  /** The room for `flow` as things stand, were it and `others` taken off the network. */
  roomFor(flow: number, others: readonly number[] = []): Room {
    const loads = this.loads.slice();
    for (const lifted of [flow, ...others])
      addLoad(loads, this.routes[lifted], -this.problem.routing.commodities[lifted].bandwidth);
    return roomFor(this.problem, flow, loads);
  }

  /** Returns a function that undoes the change. Several changes are undone last first. */
  change(flow: number, paths: PathShare[]): () => void {
    const [before, cost] = [this.routes[flow], this.cost];
    const { commodities, linkCost } = this.problem.routing;
    const costOf = (split: PathShare[]): number =>
      commodities[flow].weight * sumOf(split, ({ links, share }) => share * pathCost(linkCost, links));
    const put = (split: PathShare[]): void => {
      addLoad(this.loads, this.routes[flow], -commodities[flow].bandwidth);
      addLoad(this.loads, split, commodities[flow].bandwidth);
      this.routes[flow] = split;
    };
    put(paths);
    this.cost += costOf(paths) - costOf(before);
    const undoAnalysis = this.analysis.reroute(flow, withPaths(this.problem.machine.flows[flow], paths));
    return () => {
      undoAnalysis();
      put(before);
      this.cost = cost;
    };
  }
}
