/**
 * Every version of each model, oldest first. A version holds the functions by which `check` verifies the structure,
 * limits and bounds of a design that it made. To correct a model, keep the old behaviour in its entry and append another.
 */

import { InputError } from "../base/errors.js";
import { namesOf } from "../base/lists.js";
import type { Design, Layout } from "../model/design.js";
import type { ModelName } from "../model/metrics.js";
import { linkBundles } from "../model/network.js";
import { withPipelineStages, withWireStages } from "../physical/wires/wire-plan.js";
import { builtBundles } from "../routers/hardware/tsvs.js";
import { withBuffers, withPacketBounds } from "../routers/kinds.js";
import { routerAreas } from "./lay-out/lay-out.js";
import { estimate } from "./price/estimate.js";
import { validate } from "./validate/validate.js";

const asTheyAre: typeof withWireStages = (_, placement) => placement;

export const MODELS = {
  // The first gives every vertical link its data bits and two more. The second counts the wires of the RTL.
  tsvs: [{ bundlesOf: ({ network }: Layout) => linkBundles(network) }, { bundlesOf: builtBundles }],
  prices: [{ estimate, routerAreas }],
  timing: [{ withPipelineStages, validate }],
  // The second also sizes queues in flits and reorder buffers in slots, as the RTL builds them, and pipelines the cores' wires.
  bounds: [
    { withBuffers: withPacketBounds, withWireStages: asTheyAre },
    { withBuffers, withWireStages },
  ],
} satisfies Record<ModelName, object[]>;

export type ModelTable = typeof MODELS;

/** One version of each model. */
export type ModelRules = ModelTable["tsvs"][0] &
  ModelTable["prices"][0] &
  ModelTable["timing"][0] &
  ModelTable["bounds"][0];

/** What a new design records as its `models`. */
export function latestVersions(table = MODELS): Record<string, number> {
  return Object.fromEntries(namesOf(table).map((model) => [model, table[model].length]));
}

export function rulesOf(versions: Design["models"], table = MODELS): ModelRules {
  return Object.assign({}, ...namesOf(table).map((model) => table[model][(versions?.[model] ?? 1) - 1]));
}

export const LATEST_RULES = rulesOf(latestVersions());

/**
 * The models that have been corrected since the design was made.
 *
 * @throws {InputError} if it was made by a later version than this release has, whose rules are unknown.
 */
export function replacedModels({ models = {} }: Design, table = MODELS): ModelName[] {
  const latest = latestVersions(table);
  for (const [model, version] of Object.entries(models)) {
    const known = latest[model] ?? 1;
    if (version > known)
      throw new InputError(
        `The design was made by version ${version} of the model ${JSON.stringify(model)}, and this noc-synth knows up to version ${known}. Install a newer noc-synth.`,
      );
  }
  return namesOf(table).filter((model) => (models[model] ?? 1) < latest[model]);
}
