/** The work on one point. It depends on nothing but its job, so any thread or machine gives the same answer. */

import { isDeepStrictEqual } from "node:util";
import { gunzipSync, gzipSync } from "node:zlib";
import type { Budget } from "../../base/effort.js";
import { compareKeys } from "../../base/lists.js";
import { customMerit, searchBudgets } from "../../flow/custom/rank-clocks.js";
import { designOf } from "../../flow/design-of.js";
import { refusalFor } from "../../flow/proofs.js";
import type { Candidate } from "../../flow/search.js";
import { isCustom, search } from "../../flow/search.js";
import type { Design, Metrics, Validation } from "../../model/design.js";
import { isRefusal } from "../../model/refusal.js";
import type { Technology } from "../../physical/technology.js";
import { budgetOf } from "../../stages/options.js";
import { validate } from "../../stages/validate/validate.js";

/** Of the full effort. */
const ROUGH_EFFORT = 0.03;

export interface Feasible {
  metrics: Metrics;
  /** The routing that `auto` chose. */
  routing: string;
  /** Gzipped JSON in base 64: most designs are never looked at again. */
  packedDesign: string;
  /** Whether it is from the short search that screens a large space. */
  isRough?: boolean;
  /** Only once it has been on the front. */
  validation?: Validation;
}

export interface Rejection {
  reason: string;
  proved: boolean;
  isRough?: boolean;
}

export type PointOutcome = Feasible | Rejection;

export interface PointJob {
  candidate: Candidate;
  /** Whether a short search will do for now. */
  isRough?: boolean;
  /** Given to have it finished and simulated. */
  fit?: Feasible;
}

export function unpackDesign({ packedDesign, validation }: Feasible): Design {
  return {
    ...JSON.parse(gunzipSync(Buffer.from(packedDesign, "base64")).toString()),
    ...(validation && { validation }),
  };
}

async function evaluate(candidate: Candidate, budget: Budget, isRough = false): Promise<PointOutcome> {
  const found = await search(
    candidate,
    isRough ? { ...budget, effort: ROUGH_EFFORT * budget.effort } : budget,
  );
  const result = (isRefusal(found) && found.nearMiss) || found;
  if (isRefusal(result)) {
    const { reason, proved } = refusalFor(result, candidate);
    return { reason, proved, ...(isRough && !proved && { isRough }) };
  }
  if (isRough) return { metrics: result.metrics, routing: result.routing, packedDesign: "", isRough };
  const packedDesign = gzipSync(JSON.stringify(designOf(candidate, result))).toString("base64");
  return { metrics: result.metrics, routing: result.routing, packedDesign };
}

let lastTechnology: Technology | undefined;

/** Each job brings its own copy, and what has been worked out for a technology is kept by the object. */
function knownAs(technology: Technology): Technology {
  if (!isDeepStrictEqual(technology, lastTechnology)) lastTechnology = technology;
  return lastTechnology as Technology;
}

/** A custom network is screened by the first of `synth`'s searches. The others follow once it is on the front. */
export default async function workOn({ candidate: sent, isRough, fit }: PointJob): Promise<PointOutcome> {
  const candidate = { ...sent, technology: knownAs(sent.technology) };
  const budget = budgetOf(candidate.settings);
  const [first, ...others] = isCustom(candidate) ? searchBudgets(budget) : [budget];
  if (!fit) return evaluate(candidate, first, isRough);
  let best = fit;
  for (const other of others) {
    const rival = await evaluate(candidate, other);
    if (
      "metrics" in rival &&
      compareKeys(customMerit(candidate, rival.metrics), customMerit(candidate, best.metrics)) < 0
    )
      best = rival;
  }
  return { ...best, validation: validate(unpackDesign(best), candidate.settings.seed) };
}
