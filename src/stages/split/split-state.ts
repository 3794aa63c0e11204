import type { PathShare } from "../../model/design.js";
import type { LinkLoads } from "../../model/link-loads.js";
import { withPaths } from "../../routers/machine.js";
import { quickAnalysis } from "../../routers/packets/calculus/analysis.js";
import type { CaseAnalyses } from "../../routers/packets/calculus/case-analyses.js";
import { loadsOf, type Routes, routesCost, splitCost } from "../route/problem.js";
import { roomFor } from "./by-rule.js";
import { analyse, type SplitProblem } from "./problem.js";
import type { Room } from "./projection.js";

/** Routes with their loads and bounds, kept up to date as single flows change. */
export class SplitState {
  readonly routes: Routes;
  readonly analysis: CaseAnalyses;
  cost: number;
  private readonly loads: LinkLoads;
  /** Each target's place in the lists of `bounds`. */
  private readonly placeOf: Map<number, number>;
  private readonly bounds: Record<"packets" | "pressure" | "latency", Float64Array>;

  constructor(
    private readonly problem: SplitProblem,
    start: Routes,
  ) {
    this.routes = [...start];
    this.analysis = analyse(problem, start, quickAnalysis);
    this.loads = loadsOf(problem.routing, start);
    this.cost = routesCost(problem.routing, start);
    this.placeOf = new Map(problem.targets.map((flow, place) => [flow, place]));
    const perTarget = (): Float64Array => new Float64Array(problem.targets.length);
    this.bounds = { packets: perTarget(), pressure: perTarget(), latency: perTarget() };
  }

  /** The targets' guaranteed reorder buffers, or Infinity if any wait has no bound. */
  get packets(): number {
    return this.analysis.isBounded ? this.total(this.bounds.packets) : Infinity;
  }

  get pressure(): number {
    return this.total(this.bounds.pressure);
  }

  get latency(): number {
    return this.total(this.bounds.latency);
  }

  private total(values: Float64Array): number {
    const { analysis, bounds } = this;
    for (const { changedFlows } of analysis.cases) {
      for (const flow of changedFlows) {
        const place = this.placeOf.get(flow);
        if (place === undefined) continue;
        ({ packets: bounds.packets[place], pressure: bounds.pressure[place] } = analysis.reorder(flow));
        bounds.latency[place] = analysis.latency(flow);
      }
      if (changedFlows.size > 0) changedFlows.clear();
    }
    let total = 0;
    for (let place = 0; place < values.length; place++) total += values[place];
    return total;
  }

  flowsOn(links: Iterable<number>): Set<number> {
    const flows = new Set<number>();
    for (const link of links)
      for (const { visitsAt } of this.analysis.cases)
        for (const { owner } of visitsAt[link]) flows.add(owner.index);
    return flows;
  }

  /** The room for `flow` as things stand, were it and `others` taken off the network. */
  roomFor(flow: number, others: readonly number[] = []): Room {
    const loads = this.loads.copy();
    for (const lifted of [flow, ...others]) loads.remove(lifted, this.routes[lifted]);
    return roomFor(this.problem, flow, loads);
  }

  /** Returns a function that undoes the change. Several changes are undone last first. `ripple` is as in `Analysis.reroute`. */
  change(flow: number, paths: PathShare[], ripple = Infinity): () => void {
    const [before, cost] = [this.routes[flow], this.cost];
    const { commodities, linkCost } = this.problem.routing;
    const costOf = (split: PathShare[]): number => commodities[flow].weight * splitCost(linkCost, split);
    const put = (split: PathShare[]): void => {
      this.loads.remove(flow, this.routes[flow]);
      this.loads.add(flow, split);
      this.routes[flow] = split;
    };
    put(paths);
    this.cost += costOf(paths) - costOf(before);
    const rerouted = withPaths(this.problem.machine.flows[flow], paths);
    const undoAnalysis = this.analysis.reroute(flow, rerouted, ripple);
    return () => {
      undoAnalysis();
      put(before);
      this.cost = cost;
    };
  }
}
