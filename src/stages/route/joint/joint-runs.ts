/** Runs the joint searches for one routing: which placements, how long, and when to try again. */

import { type Budget, isOverdue, type Listener, shareOf } from "../../../base/effort.js";
import { compareKeys, range } from "../../../base/lists.js";
import { Random } from "../../../base/random.js";
import type { Settings } from "../../options.js";
import { MAPPERS } from "../../place/mappers.js";
import type { Assignment } from "../../place/mapping-problem.js";
import { PlacementProblem } from "../../place/placement-problem.js";
import type { Placements } from "../../place/placements.js";
import { type JointSolution, keepLinks, wholeNumbered } from "../vertical-links.js";
import { closeVerticalLinks } from "./close-vertical.js";
import { JointSearch } from "./joint-search.js";
import type { LedgerRules } from "./ledger.js";
import { steerByPrices } from "./steer.js";

/** For small graphs: how much more vertical links cost in the start, and how hot it is. */
const SMALL_RUNS = [
  { verticalCost: 4, heat: 0.1 },
  { verticalCost: 1, heat: 0.3 },
  { verticalCost: 12, heat: 0.2 },
];
/** For large graphs: factors on the default vertical cost. Only high effort goes past the first. */
const LARGE_RUNS = [1, 1.6, 0.6];
const LARGE_HEAT = 0.12;
/** A large graph gets fewer for each core, and starts colder, since what it melts it has no time to mend. */
const STEPS_PER_CORE = 250;
const LEAST_STEPS_PER_CORE = 50;
const MOST_STEPS = 64_000;
/** Cores up to which a run from link prices is quick enough to make though another already fits. */
const MOST_ALWAYS_PRICED = 128;

export class JointRuns {
  private readonly solutions: JointSolution[] = [];

  constructor(
    private readonly problem: PlacementProblem,
    private readonly placements: Placements,
    private readonly rules: LedgerRules,
    private readonly leastPeak: boolean,
    private readonly listener: Listener,
  ) {}

  /** Placements with routes, best first. They may break limits. */
  async run({ mapper }: Settings, budget: Budget): Promise<JointSolution[]> {
    const { problem, placements, rules, leastPeak } = this;
    if (!MAPPERS[mapper].climbs) {
      const [start] = await placements.at(1);
      const search = new JointSearch(problem, start, rules, leastPeak, new Random(budget.seed, 0, 1));
      search.descend(budget);
      return [search.best];
    }
    const isWhole = rules.verticalBudget === Infinity;
    const runs = placements.isLarge
      ? LARGE_RUNS.slice(0, budget.effort > 1 ? undefined : 1).map((factor) => ({
          verticalCost: factor * placements.defaultCost,
          heat: LARGE_HEAT,
        }))
      : SMALL_RUNS;
    for (const [run, { verticalCost, heat }] of runs.entries()) {
      const found = await placements.at(isWhole ? 1 : verticalCost);
      const start = found[isWhole ? run % found.length : 0];
      this.search(start, heat, placements.isLarge, shareOf(budget, 1 / (runs.length - run + 0.5)));
    }
    const [cheapest] = await placements.at(placements.defaultCost);
    const hasFitted = this.solutions.some(({ key }) => key[0] === 0);
    if (!isOverdue(budget) && (!hasFitted || problem.coreCount <= MOST_ALWAYS_PRICED || budget.effort > 1)) {
      this.listener.onProgress?.("placing cores by link prices");
      const random = new Random(budget.seed, 0, 2);
      const linksFor = (slotOf: Assignment): number[] =>
        this.linksFor(slotOf, random) ?? range(problem.mapping.graph.linkCount);
      const { minimal } = rules.mode;
      const steered = steerByPrices(problem, cheapest, minimal, linksFor, shareOf(budget, 0.4), random);
      if (steered || !isWhole) this.search(steered ?? cheapest, LARGE_HEAT, true, budget);
    }
    return this.solutions.sort((a, b) => compareKeys(a.key, b.key));
  }

  /** Undefined where all are built, or the search must choose: fixed routes, or too few links to go both ways. */
  private linksFor(slotOf: Assignment, random: Random): number[] | undefined {
    const { verticalBudget, mode } = this.rules;
    if (verticalBudget === Infinity || verticalBudget < 2 || mode.fixed) return undefined;
    return closeVerticalLinks(this.problem, slotOf, this.rules, random);
  }

  /** With the vertical links chosen first, distances are true, and so most moves can be judged without routing. */
  private search(start: Assignment, heat: number, choosesLinksFirst: boolean, budget: Budget): void {
    const { mapping, coreCount } = this.problem;
    const run = this.solutions.length;
    this.listener.onProgress?.(`placing and routing together (run ${run + 1})`);
    const random = new Random(budget.seed, run, 1);
    const built = choosesLinksFirst ? this.linksFor(start, random) : undefined;
    const problem = built ? new PlacementProblem(keepLinks(mapping, built)) : this.problem;
    const rules = built ? { ...this.rules, verticalBudget: Infinity } : this.rules;
    const flowsPerCore = Math.max(1, mapping.demands.length / (coreCount || 1) / 2);
    const steps =
      (budget.effort *
        Math.max(Math.min(STEPS_PER_CORE * coreCount, MOST_STEPS), LEAST_STEPS_PER_CORE * coreCount, 4000)) /
      flowsPerCore;
    const search = new JointSearch(problem, start, rules, this.leastPeak, random);
    search.anneal(
      steps,
      heat * Math.min(1, Math.sqrt(MOST_STEPS / STEPS_PER_CORE / coreCount) + 0.1),
      budget,
      this.placements.isLarge,
    );
    const routes = built ? wholeNumbered(search.best.routes, built) : search.best.routes;
    this.solutions.push({ ...search.best, routes, built });
  }
}
