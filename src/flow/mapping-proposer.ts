/** How `map` proposes networks: it places and routes on a given topology, and learns from what later stages refuse. */

import { shareOf } from "../base/effort.js";
import { reaches } from "../model/design.js";
import { isRefusal } from "../model/refusal.js";
import { hasSize } from "../physical/floorplan/pieces.js";
import type { Hints } from "../stages/hints.js";
import type { Proposal } from "../stages/network/proposal.js";
import { seeksSmallDie } from "../stages/objectives.js";
import { slotsAtPositions, slotsInCorners } from "../stages/place/given-slots.js";
import { place } from "../stages/place/place.js";
import type { Miss, Routed } from "../stages/results.js";
import { route } from "../stages/route/route.js";
import type { Attempt, Outcome, Proposer, Retry } from "./retries.js";
import { bestOf, lastOf, missedLimit, reseeded } from "./retries.js";
import { sharedRetries } from "./shared-retries.js";

export interface MappingAttempt extends Attempt {
  plan: Proposal;
  hints: Hints;
}

const MOST_STEERED = 5;
const SEED_STEP = 2 ** 32;
/** Placements to floorplan where the die's area matters, at normal effort. Large graphs get fewer. */
const DIE_TRIES = 6;
const DIE_TRY_CORES = 192;

/** The same for the least reorder buffer, and the weights that those searches take in turn. */
const BUFFER_TRIES = 4;
const BUFFER_TRY_CORES = 256;
const SKEW_WEIGHTS = [2, 1, 4];

function needsLess({ result: a }: Outcome, { result: b }: Outcome): boolean {
  return isRefusal(a) && isRefusal(b) && a.needs !== undefined && b.needs !== undefined && a.needs < b.needs;
}

/** The searches see only equal tiles. Where the floorplan can differ, several of their answers are laid out. */
const OTHER_FLOORPLANS = {
  next(tried, given) {
    const { plan, budget, hints } = given;
    const { result } = OTHER_FLOORPLANS.verdict(tried, given);
    if (isRefusal(result) && result.proved) return undefined;
    if (hints.allowed) return undefined;
    const allowed = tried.length === 1 && slotsAtPositions(plan);
    if (allowed) return { ...given, hints: { ...hints, allowed } };
    const { application, settings } = plan;
    const wantsSmallerDie = isRefusal(result)
      ? result.limit === "die-area" && application.cores.some(hasSize)
      : seeksSmallDie(settings.objective, application);
    const seeds = tried.filter(({ attempt }) => !attempt.hints.allowed).length;
    if (
      !wantsSmallerDie ||
      seeds + 1 > budget.effort * Math.min(DIE_TRIES, DIE_TRY_CORES / application.cores.length)
    )
      return undefined;
    return { ...given, budget: reseeded(budget, seeds * MOST_STEERED * SEED_STEP) };
  },
  verdict(tried, { plan }): Outcome {
    const best = bestOf(tried, plan);
    if (missedLimit(best) !== "die-area") return best;
    return tried.reduce((least, next) =>
      missedLimit(next) === "die-area" && needsLess(next, least) ? next : least,
    );
  },
} satisfies Retry<MappingAttempt>;

/** Where the topology has tiles to spare, the die shrinks if the cores keep to one corner. */
const SMALLER_DIES: Retry<MappingAttempt> = {
  next(tried, given) {
    if (missedLimit(bestOf(tried, given.plan)) !== "die-area") return undefined;
    const allowed = slotsInCorners(given.plan).at(tried.length - 1);
    return allowed && { ...given, hints: { ...given.hints, allowed } };
  },
};

/** What to do differently after a later stage's refusal, if anything can help. */
function hintsAfter({ limit, lateFlows = [] }: Miss, hints: Hints, tries: number): Hints | undefined {
  if (limit === "bounds") return hints.spreadLoad ? undefined : { ...hints, spreadLoad: true };
  if (limit === "reorder-buffer") return { ...hints, skewWeight: hints.skewWeight * 3 || 0.25 };
  if (limit !== "latency") return undefined;
  return {
    ...hints,
    lateFlows: [...hints.lateFlows, ...lateFlows],
    spreadLoad: hints.spreadLoad || tries > 2,
  };
}

const STEERED_SEARCHES: Retry<MappingAttempt> = {
  next(tried, given) {
    const { result, routed, attempt } = lastOf(tried);
    if (!isRefusal(result) || !routed || tried.length >= MOST_STEERED) return undefined;
    const hints = hintsAfter(result, attempt.hints, tried.length);
    return hints && { ...given, hints, budget: reseeded(given.budget, tried.length * SEED_STEP) };
  },
  /** Of refusals, the one that came closest. A steered search that finds no routes or no bounds says little of the request. */
  verdict(tried) {
    const limit = missedLimit(lastOf(tried));
    if (limit === undefined || limit === "queues" || limit === "reservations") return lastOf(tried);
    return tried.reduce((closest, next) => {
      if (!next.routed || missedLimit(next) === "bounds") return closest;
      return missedLimit(next) !== missedLimit(closest) || needsLess(next, closest) ? next : closest;
    });
  },
};

/** Placements for the least reorder buffer: the cheapest, and then those found with ever more weight on what reorders packets. */
const LESS_BUFFER: Retry<MappingAttempt> = {
  next(tried, given) {
    const { plan, budget, hints } = given;
    const { result } = bestOf(tried, plan);
    const most = Math.ceil(
      budget.effort * Math.min(BUFFER_TRIES, BUFFER_TRY_CORES / plan.application.cores.length),
    );
    if (plan.settings.objective !== "reorder-buffer" || plan.givenRoutes || tried.length > most)
      return undefined;
    if (isRefusal(result) ? result.limit !== "reorder-buffer" : !result.metrics.reorderBufferPackets)
      return undefined;
    const skewWeight = SKEW_WEIGHTS[(tried.length - 1) % SKEW_WEIGHTS.length];
    return {
      ...given,
      hints: { ...hints, skewWeight },
      budget: reseeded(budget, tried.length * MOST_STEERED * SEED_STEP),
    };
  },
};

export const MAPPING_PROPOSER: Proposer<MappingAttempt> = {
  async propose({ plan, hints, budget }, listener) {
    const maySplit = reaches(plan.settings.stopAfter, "split") && plan.sizing.grows === undefined;
    const share = shareOf(budget, maySplit ? 0.8 : 1);
    const skewWeight = Math.max(hints.skewWeight, plan.crossingToll ?? 0);
    const placed = place(plan, { ...hints, skewWeight }, share, listener);
    return isRefusal(placed) ? placed : route(placed, share, listener);
  },
  retries: [
    ...sharedRetries<MappingAttempt, Routed>(),
    SMALLER_DIES,
    OTHER_FLOORPLANS,
    LESS_BUFFER,
    STEERED_SEARCHES,
  ],
};
