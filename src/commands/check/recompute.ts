/** Works out again all that follows from a design's network, placement and routes. */

import type { Design, Layout } from "../../model/design.js";
import { bindingOptions, reaches, stageOf } from "../../model/design.js";
import { expandChannels } from "../../model/parallel-channels.js";
import type { Refusal } from "../../model/refusal.js";
import { isRefusal, NoDesignError } from "../../model/refusal.js";
import { technologyOf } from "../../physical/resolve.js";
import { withRouterTemplate } from "../../stages/bound/router-template.js";
import type { ModelRules } from "../../stages/models.js";
import { latestVersions, MODELS, rulesOf } from "../../stages/models.js";
import { derivedParts } from "../../stages/price/derived-parts.js";
import { brokenLimits } from "../../stages/price/limits.js";
import { measure } from "../../stages/price/metrics.js";
import { listedFigures } from "../../stages/price/requirements.js";
import { measureSized, worstCases } from "../size/worst-case.js";
import { isTrueOf } from "./records.js";

export function refusalOf({ network }: Layout, refusals: Refusal[]): NoDesignError {
  return new NoDesignError(refusals.map((refusal) => ({ topology: network.topology, ...refusal })));
}

/** The layout with fresh bounds and queues, if `base` has come that far. */
export function rebounded(base: Design, layout: Layout, rules: ModelRules): Layout {
  const least = reaches(stageOf(base), "split") ? rules.withBuffers(layout) : layout;
  const buffered = isRefusal(least) ? least : withRouterTemplate(least, bindingOptions(base));
  if (isRefusal(buffered)) throw refusalOf(layout, [buffered]);
  return buffered;
}

/** `base` with this layout, priced and validated anew by the latest models. It throws if a limit is broken. */
export function repriced(base: Design, layout: Layout, notes: string[], table = MODELS): Design {
  const { ranking: _, validation: __, floorplan: ___, requirements: ____, floor: _____, ...kept } = base;
  const { constraints = {}, anyTraffic } = base;
  const [stage, technology, models] = [stageOf(base), technologyOf(base), latestVersions(table)];
  const rules = rulesOf(models, table);
  const metrics = anyTraffic
    ? measureSized(layout, worstCases(layout, anyTraffic.coreRates), technology, rules)
    : measure(layout, stage, technology, rules);
  const broken = brokenLimits(expandChannels(layout), metrics, constraints, rules);
  if (broken.length > 0) throw refusalOf(layout, broken);
  const design = {
    ...kept,
    ...layout,
    models,
    metrics,
    ...derivedParts(technology, layout, constraints),
    ...(!anyTraffic && listedFigures(technology, layout, metrics, constraints)),
    ...(stage === "validate" && { validation: rules.validate(layout, bindingOptions(base).seed) }),
  };
  const stillTrue = (base.notes ?? []).filter((note) => isTrueOf(design, note));
  return { ...design, notes: [...new Set([...stillTrue, ...notes])] };
}
