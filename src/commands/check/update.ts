/** Brings a design that older models made up to date, on the same network, placement and routes. */

import type { Listener } from "../../base/effort.js";
import { designHeader } from "../../flow/design-of.js";
import { toDesign } from "../../io/design-file.js";
import type { Design, Layout } from "../../model/design.js";
import { bindingOptions } from "../../model/design.js";
import type { Floorplan } from "../../model/floorplan.js";
import type { Refusal } from "../../model/refusal.js";
import { linkVcs } from "../../model/traffic.js";
import { sitesAsIn } from "../../physical/floorplan/amend.js";
import { planFloor } from "../../physical/floorplan/floorplan.js";
import { withLengths } from "../../physical/floorplan/lengths.js";
import { technologyOf } from "../../physical/resolve.js";
import { numberOf } from "../../physical/technology.js";
import { withOwnPorts } from "../../routers/ports.js";
import { haveSameWireStages } from "../../stages/lay-out/lay-out.js";
import type { ModelRules, ModelTable } from "../../stages/models.js";
import { MODELS, replacedModels, rulesOf } from "../../stages/models.js";
import { checkUnder } from "./check.js";
import { floorplanViolations } from "./floorplan.js";
import { rebounded, refusalOf, repriced } from "./recompute.js";
import { intactDesign } from "./runnable.js";

const UPDATED =
  "Its figures were brought up to date with newer models, so the recorded options may not repeat this design.";

/** A new floorplan, for routers or vias that outgrew the old one. */
async function replanned(base: Design, layout: Layout, old: Floorplan, rules: ModelRules): Promise<Layout> {
  const technology = technologyOf(base);
  const { seed, tileSize = numberOf(technology, "tile") } = bindingOptions(base);
  const { floorplan } = await planFloor(layout, {
    technology,
    routerAreas: rules.routerAreas(technology, layout, linkVcs(layout)),
    bundles: rules.bundlesOf(layout),
    ...sitesAsIn(layout, old),
    tileMm: tileSize,
    maxAspect: base.constraints?.maxAspect,
    die: base.constraints?.die,
    solver: "highs",
    seed,
  });
  return withLengths(layout, { ...old, ...floorplan });
}

/** Queues size the routers, the routers the floorplan, and its wires the queues. Links only ever gain stages, so this ends. */
async function settled(base: Design, layout: Layout, rules: ModelRules): Promise<Layout> {
  const [technology, { floorplan }] = [technologyOf(base), layout];
  const staged = (own: Layout): Layout => ({
    ...own,
    network: rules.withPipelineStages(technology, own.network),
    placement: rules.withWireStages(technology, own.placement, own.network.frequencyMHz),
  });
  const bounded = { ...rebounded(base, staged(layout), rules), ...(floorplan && { floorplan }) };
  if (!floorplan || floorplanViolations(technology, bounded, rules).next().done) return bounded;
  const moved = await replanned(base, bounded, floorplan, rules);
  return haveSameWireStages(bounded, staged(moved)) ? moved : settled(base, moved, rules);
}

/** As `updateDesign`, for a release that has the models in `table`. */
export async function updateUnder(table: ModelTable, base: Design, listener: Listener = {}): Promise<Design> {
  let design = { ...base, ...designHeader(table) };
  if (replacedModels(base, table).length > 0) {
    const { application, network, placement, routes, floorplan, anyTraffic } = base;
    const layout = {
      application,
      network: withOwnPorts(network, application),
      placement,
      routes,
      ...(floorplan && { floorplan }),
    };
    // The other clocks of a sized design were priced by the old models, as was a ranking.
    if (anyTraffic) design.anyTraffic = { coreRates: anyTraffic.coreRates };
    design = repriced(design, await settled(base, layout, rulesOf(design.models, table)), [UPDATED], table);
  }
  const { ok, violations } = checkUnder(table, design, listener);
  if (ok) return design;
  const refusals = violations.map((reason): Refusal => ({ limit: "validation", reason, proved: false }));
  throw refusalOf(design, refusals);
}

/**
 * The design with the bounds, queues, floorplan and figures that this release's models give. It passes `check`.
 *
 * @throws {NoDesignError} if a limit or a guarantee no longer holds.
 * @throws {InputError} for a broken design, or one whose models are newer than this release's.
 */
export async function updateDesign(design: Design, listener: Listener = {}): Promise<Design> {
  return updateUnder(MODELS, intactDesign(toDesign(design)), listener);
}
