/** One seeded request and its relatives, on any thread. */

import { Random } from "../../src/base/random.js";
import type { Design } from "../../src/model/design.js";
import { randomRequest } from "./random-requests.js";
import { randomSpecRequest } from "./random-specs.js";
import type { Relations } from "./related-requests.js";
import { relationsOf, relationsOfTightRequest } from "./related-requests.js";
import { outcomeOfRequest } from "./request-trial.js";
import { attack } from "./spec-trial.js";

export interface RequestJob {
  kind: "varied" | "tight" | "spec";
  seed: number;
}

export interface RequestEnd {
  outcome?: string;
  relations?: Relations;
  wasAttacked?: boolean;
  fault?: string;
}

export default async function endOfRequest({ kind, seed }: RequestJob): Promise<RequestEnd> {
  try {
    if (kind === "tight") return { relations: await relationsOfTightRequest(seed) };
    const request = kind === "spec" ? randomSpecRequest(seed) : randomRequest(seed);
    let design: Design | undefined;
    const outcome = await outcomeOfRequest(request, (found) => {
      design = found;
    });
    if (kind === "spec") return { outcome, wasAttacked: design && (await attack(design, seed)) };
    return {
      outcome,
      relations: design && (await relationsOf(randomRequest(seed), design, new Random(seed), 1)),
    };
  } catch (error) {
    return { outcome: "fault", fault: String(error) };
  }
}
