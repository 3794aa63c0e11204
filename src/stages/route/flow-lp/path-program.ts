/**
 * The multi-commodity flow LP over paths, solved by column generation: it starts with a few paths and
 * adds the shortest path under the links' dual prices until none would help.
 *
 * A variable is a path's share of its flow, and each link's row is `utilisation ≤ peak + excess`, both in
 * the units of `LoadScale`.
 */

import { type Program, SolverError } from "../../../../solvers/index.js";
import { maxOf, minOf, range, sameList, sumOf } from "../../../base/lists.js";
import { exceeds } from "../../../base/units.js";
import type { PathShare } from "../../../model/design.js";
import { caseCount, LinkLoads } from "../../../model/link-loads.js";
import { shortestPaths } from "../k-paths.js";
import { PathFinder } from "../path-finder.js";
import {
  costUnitOf,
  normalised,
  pathCost,
  peakUtilisation,
  type Routes,
  type RoutingProblem,
  shareCeiling,
} from "../problem.js";
import { isDelicate, LoadScale, slowLinksOf } from "./load-scale.js";

const NOISE = 1e-9;
const EXCESS_COST = 1e4;
const MAX_ROUNDS = 500;
/**
 * Added to the dual of each slow link. Without it, a path that can carry only a sliver looks promising within
 * the solver's tolerance for ever, and hides better ones. It costs the bounds about this much of their value.
 */
const SLOW_LINK_DUAL = 1e-8;

export interface PathColumn {
  links: number[];
  column: number;
  /** Its variable for the whole flow. */
  stretch: number;
}

export class PathProgram {
  private readonly paths: PathColumn[][];
  private readonly heldFlows = new Set<number>();
  private readonly finder: PathFinder;
  private readonly scale: LoadScale;
  private readonly slowLinks: Set<number>;
  private readonly isDelicate: boolean;
  private readonly costUnit: number;
  private readonly firstFlowRow: number;
  private readonly peakColumn: number;
  private readonly excessColumn: number;
  private duals: Float64Array = new Float64Array(0);
  /** Once the cost is minimised: the utilisation that no link may pass. */
  private costsWithin?: number;
  /** The last answer; at first, the start. */
  private values: Float64Array;

  /** Rows are the links in each use case, then the flows. `start` must give every flow enough paths. */
  constructor(
    private readonly program: Program,
    private readonly problem: RoutingProblem,
    private readonly minimalOnly: boolean,
    start: Routes,
  ) {
    const { graph, commodities, capacity } = problem;
    this.finder = new PathFinder(graph, minimalOnly);
    const choices = start.map((paths) => paths.map(({ links }) => links));
    let considered = choices;
    this.slowLinks = slowLinksOf(problem);
    this.isDelicate = isDelicate(problem);
    if (this.slowLinks.size > 0) {
      // The start may be wrong by many orders of magnitude, and then tells nothing of the least peak.
      for (const [flow, commodity] of commodities.entries()) {
        const wide = this.finder.cheapest(commodity, (link) => 1 / capacity[link]);
        if (wide && commodity.multicast === undefined) choices[flow].push(wide);
      }
      considered = choices.map((paths, flow) => [...paths, ...this.requiredPaths(flow)]);
    }
    this.scale = new LoadScale(problem, considered, ({ minPaths }) => minPaths);
    this.costUnit = costUnitOf(problem);
    const rows = Array.from(this.scale.background(start), (load) => program.addRow(-Infinity, -load));
    this.firstFlowRow = rows.length;
    for (const _ of commodities) program.addRow(1, 1);
    const headroom = { rows, values: rows.map(() => -1), lower: 0 };
    this.peakColumn = program.addColumn({ ...headroom, cost: 1, upper: Infinity });
    this.excessColumn = program.addColumn({ ...headroom, cost: EXCESS_COST, upper: 0 });
    this.paths = commodities.map(() => []);
    for (const [flow, paths] of choices.entries()) for (const links of paths) this.addPath(flow, links);
    this.values = new Float64Array(2 + sumOf(this.paths, (paths) => paths.length));
    for (const [flow, paths] of start.entries()) {
      for (const { links, share } of paths) {
        const { column, stretch } = this.pathOver(flow, links) as PathColumn;
        this.values[column] += share * stretch;
      }
    }
  }

  /** Minimises the utilisation of the fullest link, and returns it. */
  leastPeak(): number {
    this.generate();
    return this.values[this.peakColumn] * this.scale.unit;
  }

  /** Minimises the cost with no link over `utilisation`, which must be reachable. */
  leastCost(utilisation: number): void {
    this.costsWithin = utilisation;
    const upper = utilisation / this.scale.unit;
    this.program.changeColumn(this.peakColumn, { cost: 0, upper });
    this.paths.forEach((paths, flow) => {
      for (const { column, links, stretch } of paths)
        this.program.changeColumn(column, { cost: this.costOf(flow, links) / stretch });
    });
    const before = this.values;
    const isSettled = this.settles(() => {
      // A peak that is reachable only just can read as out of reach, by the solver's rounding.
      if (this.isDelicate || !this.program.solve())
        this.program.changeColumn(this.peakColumn, { upper: upper * (1 + 1e-8) + NOISE });
      this.generate();
    });
    if (!isSettled) this.values = before;
  }

  /** After `leastCost`: holds a flow to one path if the others can make room for it. */
  tryHold(flow: number, links: number[]): boolean {
    const { program } = this;
    const before = this.values;
    this.addPath(flow, links);
    const held = this.pathOver(flow, links) as PathColumn;
    this.heldFlows.add(flow);
    program.changeColumn(held.column, { lower: held.stretch });
    program.changeColumn(this.excessColumn, { upper: Infinity });
    if (this.settles(() => this.generate()) && this.values[this.excessColumn] <= NOISE) return true;
    this.heldFlows.delete(flow);
    program.changeColumn(held.column, { lower: 0 });
    this.values = before;
    return false;
  }

  /** The flow's paths in the last answer, largest share first. */
  pathsOf(flow: number): PathShare[] {
    const used = this.paths[flow]
      .map((path) => ({ links: path.links, share: this.shareOf(path) }))
      .filter(({ share }) => share > NOISE)
      .sort((a, b) => b.share - a.share);
    return normalised(used);
  }

  routes(): Routes {
    return this.paths.map((_, flow) => this.pathsOf(flow));
  }

  /** The links' duals in the last answer. After `leastCost`, they are costs for each MB/s. */
  tolls(): Float64Array {
    return this.prices().map((price) => price * this.costUnit);
  }

  private prices(useCase = 0): Float64Array {
    return this.problem.capacity.map((_, link, { length }) => {
      const dual = Math.max(0, -(this.duals[useCase * length + link] ?? 0));
      return this.scale.of(this.slowLinks.has(link) ? dual + SLOW_LINK_DUAL : dual, link);
    });
  }

  private shareOf({ column, stretch }: PathColumn): number {
    return (this.values[column] ?? 0) / stretch;
  }

  private costOf(flow: number, links: number[]): number {
    return (this.problem.commodities[flow].weight * pathCost(this.problem.linkCost, links)) / this.costUnit;
  }

  private pathOver(flow: number, links: number[]): PathColumn | undefined {
    return this.paths[flow].find((path) => sameList(path.links, links));
  }

  private addPath(flow: number, links: number[]): boolean {
    if (this.pathOver(flow, links)) return false;
    const { minPaths } = this.problem.commodities[flow];
    const { rows, values, stretch } = this.scale.column(this.problem.commodities[flow], links);
    const column = this.program.addColumn({
      cost: this.costsWithin !== undefined ? this.costOf(flow, links) / stretch : 0,
      lower: 0,
      upper: minPaths > 1 ? shareCeiling(minPaths) * stretch : Infinity,
      rows: [...rows, this.firstFlowRow + flow],
      values: [...values, 1 / stretch],
    });
    this.paths[flow].push({ links, column, stretch });
    return true;
  }

  /**
   * Whether `improve` gave routes that fit. A delicate program may be beyond the solver's precision. The routes
   * from before then still fit, so that is no error.
   */
  private settles(improve: () => void): boolean {
    try {
      improve();
    } catch (error) {
      if (this.isDelicate && error instanceof SolverError) return false;
      throw error;
    }
    if (!this.isDelicate) return true;
    return !exceeds(peakUtilisation(this.problem, this.routes()), this.costsWithin ?? Infinity);
  }

  private generate(): void {
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const answer = this.program.solve({ duals: true, isFeasible: true });
      if (!answer) throw new SolverError("The solver lost a flow that it had found feasible.");
      this.values = answer.values;
      this.duals = answer.duals;
      if (!this.price()) return;
    }
    throw new SolverError(`The flow program did not settle in ${MAX_ROUNDS} rounds.`);
  }

  /** Adds each flow's most promising path. Returns whether there was any. */
  private price(): boolean {
    const { graph, commodities, linkCost, capacity } = this.problem;
    const prices = range(caseCount(commodities)).map((useCase) => this.prices(useCase));
    // Most prices are zero. Ties go to short paths over lightly loaded links, which saves many rounds.
    const sent = new LinkLoads(commodities, graph.linkCount);
    for (const [flow, paths] of this.paths.entries())
      for (const path of paths) sent.addPath(flow, path.links, this.shareOf(path));
    const loads = sent.onLink;
    const peak = maxOf(loads, (load, link) => load / capacity[link]) || 1;
    const tie = loads.map((load, link) =>
      this.scale.of(1e-11 * (1 + 4 * (load / capacity[link] / peak) ** 4), link),
    );
    const leastLinkCost = minOf(linkCost, (cost) => cost);
    let added = false;
    commodities.forEach((commodity, flow) => {
      const worth = this.duals[this.firstFlowRow + flow] - NOISE;
      if (
        this.heldFlows.has(flow) ||
        worth <= 0 ||
        commodity.bandwidth === 0 ||
        commodity.multicast !== undefined
      )
        return;
      const size = commodity.bandwidth;
      const perCost = this.costsWithin !== undefined ? commodity.weight / this.costUnit : 0;
      const { caseLoads } = commodity;
      const exact = (link: number): number =>
        (caseLoads
          ? sumOf(caseLoads, (load, useCase) => load * prices[useCase][link])
          : size * prices[0][link]) +
        perCost * linkCost[link];
      const weightOf = (link: number): number => exact(link) + size * tie[link];
      const links = this.finder.cheapest(commodity, weightOf, perCost * leastLinkCost);
      if (links && sumOf(links, exact) < worth) added = this.addPath(flow, links) || added;
    });
    return added;
  }

  /** Flows with a ceiling on their shares need several paths from the start. Returns whether all have them. */
  addRequiredPaths(): boolean {
    return this.problem.commodities.every(({ minPaths }, flow) => {
      for (const links of this.requiredPaths(flow)) this.addPath(flow, links);
      return minPaths <= 1 || this.paths[flow].length >= minPaths;
    });
  }

  private requiredPaths(flow: number): number[][] {
    const commodity = this.problem.commodities[flow];
    if (commodity.minPaths <= 1) return [];
    return shortestPaths(this.problem.graph, commodity, 4 * commodity.minPaths, this.minimalOnly ? 0 : 64);
  }
}
