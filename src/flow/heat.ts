/** What is tried when a design is too hot, and how cool any could be. */

import { leastBy, sumOf } from "../base/lists.js";
import { brief } from "../base/units.js";
import { coolingOf } from "../model/cooling.js";
import { isRefusal } from "../model/refusal.js";
import { hasPosition } from "../physical/floorplan/given-positions.js";
import { hasSize } from "../physical/floorplan/pieces.js";
import type { Plan } from "../stages/network/plan.js";
import type { Proposal } from "../stages/network/proposal.js";
import { mappingProblemOf } from "../stages/network/proposal.js";
import { confine } from "../stages/place/confine.js";
import { FIRST_MARGIN } from "../stages/place/heat/steering.js";
import { tileBound, tileHeatOf } from "../stages/place/heat/tile-heat.js";
import type { Miss, Routed } from "../stages/results.js";
import type { Attempt, Retry } from "./retries.js";
import { lastOf, missedLimit } from "./retries.js";

/** The last aims for the coolest placement. */
const ROUNDS = 3;
/** Kelvin, for the coarser grid of the tiles' model. */
const GRID_SLACK = 0.5;

export function wattsOf({ application }: Pick<Plan, "application">): number {
  return sumOf(application.cores, ({ power = 0 }) => power) / 1e3;
}

function sinkBound(plan: Plan): { degrees: number; text: string } {
  const { ambient, sinkResistance } = coolingOf(plan.settings);
  const degrees = ambient + wattsOf(plan) * sinkResistance;
  return {
    degrees,
    text: `the cores' ${brief(wattsOf(plan))} W alone warm the sink to ${degrees.toFixed(1)} °C, a lower bound for any design`,
  };
}

export function obstacleToCooling(plan: Plan): Miss | undefined {
  const [{ maxTemperature = Infinity, softLimits }, { degrees, text }] = [plan.settings, sinkBound(plan)];
  if (degrees <= maxTemperature || softLimits) return undefined;
  return {
    limit: "temperature",
    reason: `${text}, over the limit of ${maxTemperature}`,
    proved: true,
    needs: degrees,
    holdsFor: ["any links", "any size"],
  };
}

/** The better of the sink's bound and, where the floorplan is just the tiles, theirs. */
export function coolingBoundText(proposal: Proposal): string {
  const { application, settings } = proposal;
  const isTiled =
    !settings.die &&
    !application.keepOuts &&
    !application.cores.some((core) => hasSize(core) || hasPosition(core) || core.edge);
  const [heat, sink] = [isTiled && tileHeatOf(proposal), sinkBound(proposal)];
  const mapping = heat && confine(mappingProblemOf(proposal), settings);
  const degrees = heat && mapping && !isRefusal(mapping) ? tileBound(heat, mapping) - GRID_SLACK : -Infinity;
  return degrees > sink.degrees
    ? `a lower bound for any placement on these tiles is ${degrees.toFixed(1)} °C`
    : sink.text;
}

/** The searches see only a rough model of heat, so they aim lower by what the full one showed. */
export function coolerPlacements<A extends Attempt, R extends Routed>(): Retry<A, R> {
  return {
    next(tried, given) {
      const { result, attempt } = lastOf(tried);
      if (!isRefusal(result) || result.limit !== "temperature" || tried.length >= ROUNDS) return undefined;
      const overshoot = (result.needs as number) - (given.plan.settings.maxTemperature as number);
      const margin =
        tried.length === ROUNDS - 1
          ? Infinity
          : (attempt.plan.tooHot?.margin ?? FIRST_MARGIN) + overshoot + FIRST_MARGIN / 2;
      return { ...given, plan: { ...given.plan, tooHot: { round: tried.length, margin } } };
    },
    verdict(tried) {
      const hot = tried.filter((outcome) => missedLimit(outcome) === "temperature");
      return hot.length > 0 && isRefusal(lastOf(tried).result)
        ? leastBy(hot, ({ result }) => (result as Miss).needs as number)
        : lastOf(tried);
    },
  };
}
