/** The placements that routing and the searches under limits start from. Each is found once. */

import { type Budget, type Listener, shareOf } from "../../base/effort.js";
import { maxOf } from "../../base/lists.js";
import { boundaryUse } from "../../model/network.js";
import type { Proposal } from "../network/proposal.js";
import { LARGE } from "./anneal/anneal.js";
import { MOST_PAIRED_SLOTS } from "./distances.js";
import type { HeatSteering } from "./heat/steering.js";
import { placeOnIslands } from "./islands.js";
import { MAPPERS } from "./mappers.js";
import type { Assignment } from "./mapping-problem.js";
import { PlacementProblem } from "./placement-problem.js";

/** Up to here, placing is quick enough to be done for several prices of the vertical links. */
const MOST_SMALL_CORES = 48;

export class Placements {
  readonly isLarge: boolean;
  /** The vertical cost of the placement that gets the full effort. */
  readonly defaultCost: number;
  private readonly found = new Map<number, Assignment[]>();

  constructor(
    private readonly proposal: Proposal,
    private readonly problem: PlacementProblem,
    private readonly greedy: Assignment,
    readonly verticalBudget: number,
    readonly leastPeak: boolean,
    private readonly budget: Budget,
    private readonly listener: Listener,
    private readonly heat?: HeatSteering,
  ) {
    this.isLarge = problem.coreCount > MOST_SMALL_CORES;
    const sites = maxOf(boundaryUse(problem.mapping.network), ({ links }) => links);
    // With one site in n built, the nearest is about √n hops away.
    const detour = Math.max(1, Math.sqrt(sites / Math.max(1, verticalBudget)));
    this.defaultCost =
      this.isLarge && MAPPERS[proposal.settings.mapper].climbs ? Math.round(4 * detour) / 4 : 1;
  }

  /** Placements that ignore capacities, as if a vertical link cost `verticalCost` times what it does. */
  async at(verticalCost: number): Promise<Assignment[]> {
    const { cores, terminals } = this.problem.mapping;
    // The terminals of one router are alike, unless they receive at different routers.
    const isSettled =
      cores.every(({ router }) => router !== undefined) &&
      terminals.every(({ egressRouter }) => egressRouter === undefined);
    if (isSettled) return [this.greedy];
    let placements = this.found.get(verticalCost);
    if (placements) return placements;
    this.listener.onProgress?.("placing cores");
    const { mapping } = this.problem;
    const factorOf = (link: number): number => {
      const { from, to } = mapping.network.links[link];
      const climb = mapping.network.routers[to].z - mapping.network.routers[from].z;
      // A single link goes one way only, so then the traffic must too.
      return climb === 0 ? 1 : climb < 0 && this.verticalBudget === 1 ? 25 * verticalCost : verticalCost;
    };
    const linkCost = mapping.linkCost.map((cost, link) => cost * factorOf(link));
    const problem = verticalCost === 1 ? this.problem : new PlacementProblem({ ...mapping, linkCost });
    const isLimited =
      this.proposal.sizing.grows === undefined || this.verticalBudget !== Infinity || this.leastPeak;
    // A large graph gains little from a longer search, once the limits have moved its cores.
    const isBrief = verticalCost !== this.defaultCost || (isLimited && problem.coreCount >= LARGE);
    const share = isLimited && problem.coreCount > MOST_PAIRED_SLOTS ? 1 / 9 : isBrief ? 1 / 3 : 1;
    const budget = { ...shareOf(this.budget, isLimited ? 0.4 : 0.95), effort: share * this.budget.effort };
    placements = await placeOnIslands(this.proposal.settings, problem, this.greedy, budget);
    placements =
      this.heat?.within(problem, placements, { ...this.budget, effort: budget.effort }) ?? placements;
    this.found.set(verticalCost, placements);
    return placements;
  }
}
