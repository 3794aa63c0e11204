/** The work on one point. It depends on nothing but its job, so any thread or machine gives the same answer. */
import { gunzipSync, gzipSync } from "node:zlib";
import type { Design, Metrics, Validation } from "../model/design.js";
import { isRefusal } from "../model/errors.js";
import { validate } from "../simulation/simulate.js";
import { attempt } from "../synthesis/attempt.js";
import type { Brief } from "../synthesis/brief.js";
import { designOf } from "../synthesis/design-of.js";
import { budgetOf } from "../synthesis/options.js";

export interface Fit {
  metrics: Metrics;
  /** The routing that `auto` chose. */
  routing: string;
  /** Gzipped JSON in base 64: most designs are never looked at again. */
  packedDesign: string;
  /** Only once it has been on the front. */
  validation?: Validation;
}

export interface Rejection {
  reason: string;
  proved: boolean;
}

export type Outcome = Fit | Rejection;

export interface PointJob {
  brief: Brief;
  /** Given to have it simulated. */
  fit?: Fit;
}

export function unpackDesign({ packedDesign, validation }: Fit): Design {
  return {
    ...JSON.parse(gunzipSync(Buffer.from(packedDesign, "base64")).toString()),
    ...(validation && { validation }),
  };
}

export default async function workOn({ brief, fit }: PointJob): Promise<Outcome> {
  if (fit) return { ...fit, validation: validate(unpackDesign(fit), brief.settings.seed) };
  const result = await attempt(brief, budgetOf(brief.settings));
  if (isRefusal(result)) return { reason: result.reason, proved: result.proved };
  const packedDesign = gzipSync(JSON.stringify(designOf(brief, result))).toString("base64");
  return { metrics: result.metrics, routing: result.routing, packedDesign };
}
