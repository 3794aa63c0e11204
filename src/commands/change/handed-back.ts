/** A design that `map` is given as its own topology and placement. */

import type { Listener } from "../../base/effort.js";
import { finished, requestFor } from "../../flow/design-network.js";
import { holdsDesign, isDesign, readDesign, toDesign } from "../../io/design-file.js";
import type { Spec } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { stageOf } from "../../model/design.js";
import { withQueueKind } from "../../stages/network/plan.js";
import type { Settings } from "../../stages/options.js";
import { mapOptionsSchema } from "../../stages/options.js";
import { optionViolations } from "../check/options.js";
import { intactDesign } from "../check/runnable.js";
import { diffOf } from "../diff/diff.js";
import { asDesigned, changedDesign, isSameSpec } from "./change.js";
import { ROUTING_OPTIONS } from "./settings.js";

/** A design that is handed back as its own topology and placement, with its own graph, stays as it is. Else undefined. */
export async function handedBack(
  graph: Spec,
  settings: Settings,
  listener: Listener,
): Promise<Design | undefined> {
  const { topology, placement, routes = topology } = settings;
  if (topology !== placement || topology !== routes || settings.headroom) return undefined;
  const old = await designIn(topology);
  if (!old || old.anyTraffic || old.routes.length === 0 || Boolean(old.network.pruned) !== settings.prune)
    return undefined;
  const isRouted = ROUTING_OPTIONS.some(
    (name) => settings[name] !== mapOptionsSchema.shape[name].parse(undefined),
  );
  const request = asDesigned(old, await requestFor(graph, settings, listener));
  const { queues } = withQueueKind(request.application, settings);
  const asked = { ...settings, topology: "file", stopAfter: old.stage, split: undefined };
  const isAsAsked = queues === old.network.queues && optionViolations(old, asked, stageOf(old)).next().done;
  if (isRouted || !isAsAsked || !isSameSpec(old.application, request.application)) return undefined;
  const start = {
    design: settings.routes === undefined ? old : { ...old, routing: "given" },
    isRerouted: false,
  };
  const { design } = await changedDesign(start, request, listener);
  const found = design && diffOf(old, design);
  return found?.movedCores.length === 0 && found.changedLinks.length + found.changedRoutes.length === 0
    ? finished(design as Design, request, listener)
    : undefined;
}

/** The design in a regular file or an object, if that is what it holds. */
async function designIn(topology: Settings["topology"]): Promise<Design | undefined> {
  if (typeof topology !== "string") return isDesign(topology) ? intactDesign(toDesign(topology)) : undefined;
  return (await holdsDesign(topology)) ? intactDesign(await readDesign(topology)) : undefined;
}
