/** What any proposer tries when circuits or reservations do not fit their links, or flows are late. */

import { hasLatencyLimit } from "../model/latency-limit.js";
import type { Refusal } from "../model/refusal.js";
import { isRefusal } from "../model/refusal.js";
import type { Plan } from "../stages/network/plan.js";
import { switchingOf } from "../stages/network/plan.js";
import type { Routed } from "../stages/results.js";
import { fewerTsvs } from "./fewer-tsvs.js";
import { coolerPlacements } from "./heat.js";
import type { Attempt, Retry } from "./retries.js";
import { lastOf, missedLimit, reseeded } from "./retries.js";

const MOST_TRIES = 5;
const SEED_STEP = 2 ** 40;
/** Refusals that finer lanes may mend. */
const LANE_LIMITS: unknown[] = [
  "bandwidth",
  "reservations",
  "vertical-links",
  "radix",
  "latency",
] satisfies Refusal["limit"][];

function replanned<A extends Attempt>(given: A, tries: number, change: Partial<Plan>): A | undefined {
  if (tries >= MOST_TRIES) return undefined;
  return { ...given, plan: { ...given.plan, ...change }, budget: reseeded(given.budget, tries * SEED_STEP) };
}

/** A circuit takes whole lanes, so finer ones waste less of a link. */
function finerLanes<A extends Attempt, R extends Routed>(): Retry<A, R> {
  return {
    next(tried, given) {
      const { settings, sizing } = given.plan;
      const lanes = switchingOf(given.plan).laneCounts(settings, sizing.flitBits).at(tried.length);
      return lanes && LANE_LIMITS.includes(missedLimit(lastOf(tried)))
        ? replanned(given, tried.length, { lanes })
        : undefined;
    },
    verdict: lastOf,
  };
}

/** Flows whose reservations crowd a link count for more in the next search, which then keeps them apart. */
function raisedClaims<A extends Attempt, R extends Routed>(): Retry<A, R> {
  return {
    next(tried, given) {
      const { result } = lastOf(tried);
      // The searches already count a circuit's lanes in full, unless a latency limit makes them depend on its path.
      const isUnderrated =
        switchingOf(given.plan).hasQueues || given.plan.application.flows.some(hasLatencyLimit);
      const leastClaims = isRefusal(result) && isUnderrated && result.leastClaims;
      return leastClaims ? replanned(given, tried.length, { leastClaims }) : undefined;
    },
  };
}

/** Channels make routers larger, so they are added only once the proposer's own retries have left flows late. */
function moreChannels<A extends Attempt, R extends Routed>(): Retry<A, R> {
  const withChannels = (given: A): A => ({
    ...given,
    plan: { ...given.plan, addsChannels: switchingOf(given.plan).hasQueues },
  });
  return {
    // The second pass has no time to make the same attempts twice.
    first: (given) => (given.plan.takesAnyFit ? withChannels(given) : given),
    next([{ result, attempt }, second], given) {
      const mayHelp =
        isRefusal(result) &&
        result.limit === "latency" &&
        !result.proved &&
        switchingOf(given.plan).hasQueues;
      return mayHelp && !second && !attempt.plan.addsChannels ? withChannels(given) : undefined;
    },
    verdict: lastOf,
  };
}

export function sharedRetries<A extends Attempt, R extends Routed>(): Retry<A, R>[] {
  return [coolerPlacements(), fewerTsvs(), finerLanes(), raisedClaims(), moreChannels()];
}
