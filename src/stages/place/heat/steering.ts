/** How a limit or an objective of temperature steers the placement. */

import type { Budget } from "../../../base/effort.js";
import { leastBy, maxOf, minOf } from "../../../base/lists.js";
import type { Plan } from "../../network/plan.js";
import type { Proposal } from "../../network/proposal.js";
import { MAPPERS } from "../mappers.js";
import type { Assignment, MappingProblem } from "../mapping-problem.js";
import { mayTake } from "../mapping-problem.js";
import type { PlacementProblem } from "../placement-problem.js";
import { swappedToward } from "../seating.js";
import { cooled, coolest, hottestOn } from "./cool.js";
import type { TileHeat } from "./tile-heat.js";
import { leastTemperatures, tileHeatOf } from "./tile-heat.js";

/** Kelvin. The tiles' model leaves out the routers, so the first search aims this much under the limit. */
export const FIRST_MARGIN = 0.3;
/** The part of the coolest placement's rise that the objective gives away for shorter paths. */
const NEAR_COOLEST = 0.006;
const QUICK_EFFORT = 0.1;
/** By the round: the cores are held in place whose power is further above the least than this part of the greatest's. */
const HELD_ABOVE = [0.25, 0.06, 0];

export function mindsHeat({ settings }: Pick<Plan, "settings">): boolean {
  return settings.objective === "temperature" || settings.maxTemperature !== undefined;
}

export class HeatSteering {
  /** °C on the tiles. */
  private readonly aim: number;
  private readonly coolest: Assignment;

  private constructor(
    private readonly plan: Plan,
    private readonly heat: TileHeat,
    private readonly problem: PlacementProblem,
    private readonly start: Assignment,
    private readonly budget: Budget,
  ) {
    const { objective, maxTemperature = -Infinity } = plan.settings;
    this.coolest = coolest(problem, heat, start, budget);
    const least = hottestOn(problem, heat, this.coolest);
    const asked = maxTemperature - (plan.tooHot?.margin ?? FIRST_MARGIN);
    const near = least + NEAR_COOLEST * (least - heat.ambient);
    this.aim =
      objective === "temperature" && (asked === -Infinity ? !plan.tooHot : asked > near)
        ? near
        : Math.max(asked, least + 1e-6);
  }

  /** `start` is any placement that the problem allows. */
  static of(
    proposal: Proposal,
    problem: PlacementProblem,
    start: Assignment,
    budget: Budget,
  ): HeatSteering | undefined {
    const heat = mindsHeat(proposal) && tileHeatOf(proposal);
    return heat ? new HeatSteering(proposal, heat, problem, start, budget) : undefined;
  }

  /** Without the slots at which a core is too hot wherever the others lie. */
  get allowed(): MappingProblem["allowed"] {
    const leastAt = leastTemperatures(this.heat);
    return this.problem.allowed.map((given, core) => {
      const own = new Uint8Array(this.heat.slots).map((_, slot) =>
        Number(
          slot === this.coolest[core] ||
            (mayTake(this.problem, core, slot) && leastAt(core, slot) <= this.aim),
        ),
      );
      return own.includes(0) ? own : given;
    });
  }

  /** Of these placements, those within the aim, or else one that is made from the cheapest. */
  within(problem: PlacementProblem, cheapestFirst: Assignment[], budget: Budget): Assignment[] {
    const isCool = (slotOf: Assignment): boolean => hottestOn(problem, this.heat, slotOf) <= this.aim;
    if (isCool(cheapestFirst[0])) return cheapestFirst.filter(isCool);
    const fromCheapest = cooled(problem, this.heat, cheapestFirst[0], this.aim, budget);
    // Other cores may be held than when the coolest was found.
    const nearCoolest = swappedToward(problem, cheapestFirst[0], this.coolest.entries());
    const found = fromCheapest ?? cooled(problem, this.heat, nearCoolest, this.aim, budget) ?? nearCoolest;
    return [leastBy([found, ...cheapestFirst.filter(isCool)], (slotOf) => problem.cost(slotOf))];
  }

  /** For searches that know nothing of heat: the slot of each core that matters to it. None does if the cheapest placement is cool. */
  heldSlots(): (number | undefined)[] {
    const { problem, plan, heat } = this;
    const quick = { ...this.budget, effort: QUICK_EFFORT * this.budget.effort };
    const cheapest = leastBy(MAPPERS.anneal.improve(problem, this.start, quick, 0), (slotOf) =>
      problem.cost(slotOf),
    );
    const [slotOf] = this.within(problem, [cheapest], { ...quick, effort: 3 * quick.effort });
    const [least, most] = [minOf(heat.watts, Number), maxOf(heat.watts, Number)];
    const isFree = slotOf === cheapest && !plan.tooHot && plan.settings.objective !== "temperature";
    const above =
      least + HELD_ABOVE[Math.min(plan.tooHot?.round ?? 0, HELD_ABOVE.length - 1)] * (most - least);
    return heat.watts.map((watts, core) => (watts > above && !isFree ? slotOf[core] : undefined));
  }
}
