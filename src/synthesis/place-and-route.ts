/** Finds a placement, the links to build, and routes within every limit, under the simplest routing that allows it. */
import { loadSolver } from "../../solvers/index.js";
import { MAPPERS } from "../mapping/mappers.js";
import { greedyStart } from "../mapping/netchip.js";
import { PlacementProblem } from "../mapping/problem.js";
import type { Assignment, Task } from "../mapping/task.js";
import { type Budget, type Listener, shareOf } from "../model/effort.js";
import { isRefusal, type Refusal } from "../model/errors.js";
import { compareKeys, range } from "../model/lists.js";
import { channelBandwidth } from "../model/network.js";
import { Random } from "../model/random.js";
import { exceeds } from "../model/units.js";
import { routeInDimensionOrder } from "../routing/dimension-order.js";
import { type JointResult, JointSearch } from "../routing/joint-search.js";
import { ROUTINGS, type RoutingMode, type RoutingName } from "../routing/modes.js";
import {
  fits,
  peakUtilisation,
  type Routes,
  type RoutingProblem,
  routingProblem,
} from "../routing/problem.js";
import { keepLinks, linksToBuild, renumberLinks, verticalBudget } from "../routing/vertical-links.js";
import { blame } from "./blame.js";
import type { Brief } from "./brief.js";
import { crowdedOut } from "./confine.js";
import { placeOnIslands } from "./islands.js";
import { sizeFor } from "./link-size.js";
import { obstacleTo, obstacleToMode } from "./obstacles.js";

/** Equally cheap placements to route before searching under the limits. */
const TIED_PLACEMENTS = 4;
/** For the joint searches, in order: how much dearer vertical links are in the start, and how hot it is. */
const JOINT_RUNS = [
  { verticalCost: 4, heat: 0.1 },
  { verticalCost: 1, heat: 0.3 },
  { verticalCost: 12, heat: 0.2 },
];

export interface Routed {
  routing: RoutingName;
  slotOf: Assignment;
  /** The links of the whole topology that are built. `problem` and `routes` number only these. */
  built: number[];
  problem: RoutingProblem;
  routes: Routes;
}

/** What a later stage found wanting in an earlier attempt. */
export interface Steering {
  skewWeight: number;
  spreadLoad: boolean;
}

class PlaceAndRoute {
  private readonly verticalBudget: number;
  private readonly leastPeak: boolean;
  private readonly minPaths: number;
  private readonly starts = new Map<number, Assignment[]>();

  constructor(
    private readonly brief: Brief,
    private readonly problem: PlacementProblem,
    private readonly greedy: Assignment,
    private readonly steering: Steering,
    private readonly budget: Budget,
    private readonly listener: Listener,
  ) {
    this.verticalBudget = verticalBudget(problem.task.network, brief.settings);
    this.leastPeak = brief.settings.objective === "bandwidth" || steering.spreadLoad;
    this.minPaths = brief.settings.minPaths ?? 1;
  }

  async run(): Promise<Routed | Refusal> {
    const { brief, problem } = this;
    const names = this.modesToTry();
    let refusal: Refusal | undefined;
    for (const [index, name] of names.entries()) {
      const mode = ROUTINGS[name];
      const isLast = index === names.length - 1;
      refusal = obstacleToMode(brief, problem.task, mode);
      if (refusal) continue;
      const direct = await this.routeCheapest(name);
      if (direct) return mode.fixed && !isLast ? this.narrower(direct) : direct;
      if (mode.fixed && !isLast) continue;
      const searched = await this.search(name, shareOf(this.budget, isLast ? 1 : 0.5));
      if (!isRefusal(searched)) return searched;
      refusal = searched;
    }
    return refusal as Refusal;
  }

  private modesToTry(): RoutingName[] {
    const { settings, topology, plan } = this.brief;
    if (settings.routing !== "auto") return [settings.routing];
    if (settings.tolerateFailures) return ["disjoint"];
    if (this.minPaths > 1) return ["split-min", "split-all"];
    const single: RoutingName[] =
      topology.hasDimensions && !this.leastPeak ? ["dimension-order", "min-path"] : ["min-path"];
    if (topology.hasUniquePaths) return single;
    if (plan.grows) return this.verticalBudget === Infinity ? single : [...single, "split-all"];
    return [...single, "split-min", "split-all"];
  }

  /** Placements that ignore capacities, with vertical links `verticalCost` times as dear. */
  private async placements(verticalCost: number): Promise<Assignment[]> {
    const { cores, terminals } = this.problem.task;
    // The terminals of one router are alike, unless they receive at different routers.
    const isSettled =
      cores.every(({ router }) => router !== undefined) &&
      terminals.every(({ egressRouter }) => egressRouter === undefined);
    if (isSettled) return [this.greedy];
    let placements = this.starts.get(verticalCost);
    if (placements) return placements;
    this.listener.onProgress?.("placing cores");
    const { task } = this.problem;
    const factorOf = (link: number): number => {
      const { from, to } = task.network.links[link];
      const climb = task.network.routers[to].z - task.network.routers[from].z;
      // A single link goes one way only, so then the traffic must too.
      return climb === 0 ? 1 : climb < 0 && this.verticalBudget === 1 ? 25 * verticalCost : verticalCost;
    };
    const problem =
      verticalCost === 1
        ? this.problem
        : new PlacementProblem({
            ...task,
            linkCost: task.linkCost.map((cost, link) => cost * factorOf(link)),
          });
    const isLimited =
      this.brief.plan.grows === undefined || this.verticalBudget !== Infinity || this.leastPeak;
    const budget = {
      ...shareOf(this.budget, isLimited ? 0.4 : 0.95),
      effort: this.budget.effort / (verticalCost === 1 ? 1 : 3),
    };
    placements = await placeOnIslands(this.brief.settings, problem, this.greedy, budget);
    this.starts.set(verticalCost, placements);
    return placements;
  }

  /** Routes the cheapest placements as they are. */
  private async routeCheapest(name: RoutingName): Promise<Routed | undefined> {
    const mode: RoutingMode = ROUTINGS[name];
    if (this.leastPeak || (mode.splits && this.steering.skewWeight > 0)) return undefined;
    const placements = await this.placements(1);
    const least = this.problem.cost(placements[0]);
    const tied = placements
      .filter((slotOf) => !exceeds(this.problem.cost(slotOf), least))
      .slice(0, TIED_PLACEMENTS);
    for (const slotOf of tied) {
      const usual =
        this.verticalBudget === Infinity
          ? []
          : routeInDimensionOrder(routingProblem(this.problem.task, slotOf));
      const routed = usual && (await this.route(name, slotOf, usual));
      if (routed && fits(routed.problem, routed.routes)) return routed;
    }
    return undefined;
  }

  /** Routes one placement, on the vertical links that `sketch` uses. The result may overload. */
  private async route(
    name: RoutingName,
    slotOf: Assignment,
    sketch: Routes,
    leastPeak = this.leastPeak,
  ): Promise<Routed | undefined> {
    const { settings } = this.brief;
    const mode: RoutingMode = ROUTINGS[name];
    let { task } = this.problem;
    this.listener.onProgress?.(`routing (${name})`);
    const isWhole = this.verticalBudget === Infinity;
    const built = isWhole
      ? range(task.graph.linkCount)
      : linksToBuild(task.network, sketch, this.verticalBudget, !mode.minimal);
    if (!built) return undefined;
    if (!isWhole) task = keepLinks(task, built);
    const problem = routingProblem(task, slotOf, this.minPaths);
    const start = sketch.length > 0 ? renumberLinks(sketch, built) : undefined;
    // Dimension order is defined on the whole topology; it must not adapt to the links left out.
    const isSettled = mode.fixed && start?.every((paths) => paths.length > 0);
    const routes = isSettled
      ? start
      : await mode.route(problem, {
          budget: this.budget,
          solver: () => loadSolver(settings.solver),
          leastPeak,
          tolerateFailures: settings.tolerateFailures ?? 0,
          start,
        });
    return routes && { routing: name, slotOf, built, problem, routes };
  }

  /** Where links are sized to the traffic, routes that allow narrower ones are worth leaving dimension order for. */
  private async narrower(fixed: Routed): Promise<Routed> {
    const { plan } = this.brief;
    const channel = channelBandwidth(this.problem.task.network);
    const sizeOf = ({ problem, routes }: Routed): number =>
      channelBandwidth(sizeFor(plan, peakUtilisation(problem, routes) * channel));
    if (sizeOf(fixed) === channelBandwidth(plan) || this.verticalBudget !== Infinity) return fixed;
    const balanced = await this.route("min-path", fixed.slotOf, [], true);
    return balanced && sizeOf(balanced) < sizeOf(fixed) ? balanced : fixed;
  }

  private async jointResults(mode: RoutingMode, budget: Budget): Promise<JointResult[]> {
    const { problem, verticalBudget, minPaths } = this;
    const { settings } = this.brief;
    const rules = {
      mode,
      verticalBudget,
      minPaths,
      tolerateFailures: settings.tolerateFailures ?? 0,
      skewWeight: this.steering.skewWeight,
    };
    const flowsPerCore = Math.max(1, problem.task.demands.length / (problem.coreCount || 1) / 2);
    const steps = (budget.effort * Math.min(Math.max(500 * problem.coreCount, 6000), 100_000)) / flowsPerCore;
    const climbs = MAPPERS[settings.mapper].climbs;
    const runs = JOINT_RUNS.slice(0, !climbs || problem.coreCount > 128 ? 1 : problem.coreCount > 48 ? 2 : 3);
    const results: JointResult[] = [];
    for (const [run, { verticalCost, heat }] of runs.entries()) {
      const placements = await this.placements(verticalBudget === Infinity || !climbs ? 1 : verticalCost);
      this.listener.onProgress?.(`placing and routing together (${run + 1} of ${runs.length})`);
      const start = placements[verticalBudget === Infinity ? run % placements.length : 0];
      const search = new JointSearch(problem, start, rules, this.leastPeak, new Random(budget.seed, run, 1));
      if (climbs) search.anneal(steps, heat, shareOf(budget, 1 / (runs.length - run)));
      else search.descend(budget);
      results.push(search.best);
    }
    return results;
  }

  private async search(name: RoutingName, budget: Budget): Promise<Routed | Refusal> {
    const { task } = this.problem;
    const mode: RoutingMode = ROUTINGS[name];
    const results = (await this.jointResults(mode, budget)).sort((a, b) => compareKeys(a.key, b.key));
    const attempts: Routed[] = [];
    for (const { slotOf, routes } of results) {
      const routed = await this.route(name, slotOf, routes);
      if (routed && !this.leastPeak && fits(routed.problem, routed.routes)) return routed;
      if (routed) attempts.push(routed);
    }
    const peakOf = ({ problem, routes }: Routed): number[] => [peakUtilisation(problem, routes)];
    const [best] = attempts.sort((a, b) => compareKeys(peakOf(a), peakOf(b)));
    if (!best) {
      const { slotOf, routes } = results[0];
      return blame(
        this.brief.application,
        task,
        routingProblem(task, slotOf, this.minPaths),
        routes,
        this.verticalBudget,
      );
    }
    if (fits(best.problem, best.routes)) return best;
    const refusal = blame(
      this.brief.application,
      keepLinks(task, best.built),
      best.problem,
      best.routes,
      this.verticalBudget,
    );
    // With nothing left to choose, a fixed route or the flow program's least peak settles the matter.
    const isExact =
      mode.fixed ||
      this.brief.topology.hasUniquePaths === true ||
      (mode.splits && !mode.disjoint && this.minPaths === 1);
    const isPinned = task.cores.every(({ router }) => router !== undefined);
    return { ...refusal, proved: isExact && isPinned && this.verticalBudget === Infinity };
  }
}

export async function placeAndRoute(
  brief: Brief,
  task: Task,
  steering: Steering,
  budget: Budget,
  listener: Listener,
): Promise<Routed | Refusal> {
  const obstacle = obstacleTo(brief, task, verticalBudget(task.network, brief.settings));
  if (obstacle) return obstacle;
  const problem = new PlacementProblem(task);
  const greedy = greedyStart(problem);
  if (typeof greedy === "number") return crowdedOut(task, greedy, brief.settings);
  return new PlaceAndRoute(brief, problem, greedy, steering, budget, listener).run();
}
