import type { Flow } from "../../model/application.js";
import type { Design, Route } from "../../model/design.js";
import { technologyOf } from "../../physical/resolve.js";
import { LATEST_RULES, replacedModels } from "../../stages/models.js";
import { floorplanViolations } from "../check/floorplan.js";
import { rebounded, repriced } from "../check/recompute.js";
import { OUTGROWN_NOTE } from "../check/records.js";

const REWORKED =
  "Flows were admitted or released after mapping, so the recorded options do not repeat this design.";

/** The same network and placement with other flows and routes, and all that follows from them. */
export function withFlows(base: Design, flows: Flow[], routes: Route[]): Design {
  const { certificate: _, floor: __, ...kept } = base;
  const { application, placement, floorplan } = base;
  const technology = technologyOf(base);
  const isRetimed = replacedModels(base).includes("timing");
  const network = isRetimed ? LATEST_RULES.withPipelineStages(technology, base.network) : base.network;
  const routed = { application: { ...application, flows }, network, placement, routes };
  const buffered = rebounded(base, routed, LATEST_RULES);
  const isOutgrown = !floorplanViolations(technology, { ...buffered, floorplan }).next().done;
  const layout = floorplan && !isOutgrown ? { ...buffered, floorplan } : buffered;
  const design = repriced(kept, layout, isOutgrown ? [REWORKED, OUTGROWN_NOTE] : [REWORKED]);
  return { ...design, options: { ...base.options, readmitted: true } };
}
