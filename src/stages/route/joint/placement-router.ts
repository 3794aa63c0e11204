/** Turns a placement, and the joint search's routes for it, into the links to build and the routes of one routing. */

import { loadSolver } from "../../../../solvers/index.js";
import type { Budget, Listener } from "../../../base/effort.js";
import { groupBy, range, sumOf } from "../../../base/lists.js";
import type { PathShare } from "../../../model/design.js";
import type { Proposal } from "../../network/proposal.js";
import type { PlacementProblem } from "../../place/placement-problem.js";
import type { Placed, Routed } from "../../results.js";
import { ROUTINGS, type RoutingMode, type RoutingName } from "../modes.js";
import {
  areMinimal,
  fits,
  peakUtilisation,
  type Routes,
  type RoutingProblem,
  routingProblem,
} from "../problem.js";
import { type JointSolution, keepLinks, linksToBuild, renumberLinks } from "../vertical-links.js";

/** With more flows than this, a flow program adds little to routes that fit, and is wasted on those overloaded so far. */
const MOST_PROGRAM_FLOWS = 600;
const HOPELESS_PEAK = 1.25;

/** The joint search may put several parts of a flow on one path. */
function merged(paths: PathShare[]): PathShare[] {
  return [...groupBy(paths, ({ links }) => links.join()).values()].map((parts) => ({
    links: parts[0].links,
    share: sumOf(parts, ({ share }) => share),
  }));
}

export class PlacementRouter {
  readonly proposal: Proposal;
  readonly problem: PlacementProblem;
  readonly verticalBudget: number;
  readonly minPaths: number;
  readonly leastPeak: boolean;
  /** Whether the flow programs may skip their least peak, which is slow to find on large graphs and which the split does not keep. */
  readonly anyPeak: boolean;
  /** Whether the search weighs what reorders packets, and keeps the routes that it finds. */
  readonly seeksLeastBuffer: boolean;

  constructor(
    { proposal, problem, placements, hints }: Placed,
    private readonly budget: Budget,
    readonly listener: Listener,
  ) {
    const { settings, sizing } = proposal;
    this.proposal = proposal;
    this.problem = problem;
    this.verticalBudget = placements.verticalBudget;
    this.minPaths = settings.minPaths ?? 1;
    this.leastPeak = placements.leastPeak;
    this.seeksLeastBuffer =
      settings.objective === "reorder-buffer" && hints.skewWeight > 0 && !this.leastPeak;
    this.anyPeak =
      placements.isLarge && !this.leastPeak && settings.split !== "lp" && sizing.grows === undefined;
  }

  /** Routes one placement, on the vertical links that `solution` uses. The result may overload. */
  async route(
    name: RoutingName,
    { slotOf, routes: solution, built: chosen }: Omit<JointSolution, "key">,
    leastPeak = this.leastPeak,
  ): Promise<Routed | undefined> {
    const { settings } = this.proposal;
    const mode: RoutingMode = ROUTINGS[name];
    let { mapping } = this.problem;
    this.listener.onProgress?.(`routing (${name})`);
    const isWhole = this.verticalBudget === Infinity;
    const built = isWhole
      ? range(mapping.graph.linkCount)
      : (chosen ?? linksToBuild(mapping.network, solution, this.verticalBudget, !mode.minimal));
    if (!built) return undefined;
    if (!isWhole) mapping = keepLinks(mapping, built);
    const problem = routingProblem(mapping, slotOf, this.minPaths);
    const start = solution.length > 0 ? renumberLinks(solution, built) : undefined;
    // Dimension order is defined on the whole topology; it must not adapt to the links left out.
    const isSettled = mode.fixed && start?.every((paths) => paths.length > 0);
    if (
      (this.seeksLeastBuffer || (this.anyPeak && solution.length > MOST_PROGRAM_FLOWS)) &&
      mode.splits &&
      !mode.disjoint &&
      this.minPaths === 1 &&
      start?.every(({ length }) => length > 0) &&
      fits(problem, start) &&
      (!mode.minimal || areMinimal(problem, start))
    )
      return {
        proposal: this.proposal,
        routing: name,
        slotOf,
        built,
        problem,
        routes: start.map(merged),
        isSplitToKeep: true,
      };
    const isHopeless = start && this.isHopeless(problem, start);
    const routes =
      isSettled || isHopeless
        ? start
        : await mode.route(problem, {
            budget: this.budget,
            solver: () => loadSolver(settings.solver),
            leastPeak,
            anyPeak: this.anyPeak,
            tolerateFailures: settings.tolerateFailures ?? 0,
            start,
          });
    return routes && { proposal: this.proposal, routing: name, slotOf, built, problem, routes };
  }

  isHopeless(problem: RoutingProblem, routes: Routes): boolean {
    return (
      this.anyPeak &&
      routes.length > MOST_PROGRAM_FLOWS &&
      routes.every((paths) => paths.length > 0) &&
      peakUtilisation(problem, routes) > HOPELESS_PEAK
    );
  }
}
