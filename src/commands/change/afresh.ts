import type { Budget } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { brief, percent } from "../../base/units.js";
import { customNetworks } from "../../flow/custom/source.js";
import type { NetworkSource } from "../../flow/ranking.js";
import { search } from "../../flow/search.js";
import { givenTopologies } from "../../flow/topology-source.js";
import type { Design } from "../../model/design.js";
import { labelOf } from "../../model/metrics.js";
import { layerCount } from "../../model/network.js";
import { isRefusal } from "../../model/refusal.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import { OBJECTIVES } from "../../stages/objectives.js";
import type { Settings } from "../../stages/options.js";
import { isLibraryName } from "../../topology/library.js";
import { isSynthesised } from "../check/topology.js";

/** Of a full search's effort, for the fresh design that the result is set against. */
const FRESH_EFFORT = 0.05;

/** How a design of the same kind is made anew. With `isAlike`, on the topology and at the clock of the old one. */
export function afresh(
  old: Design,
  { application, settings: given }: DesignRequest,
  isAlike: boolean,
): [Settings, NetworkSource] {
  const [{ from: _, ...settings }, { network }] = [given, old];
  const layers = layerCount(network);
  if (isSynthesised(network)) {
    const frequency = settings.frequency ?? network.frequencyMHz;
    const own = {
      ...settings,
      topology: "custom",
      layers,
      ...(settings.linkBandwidth === undefined && { frequency }),
    };
    return [own, customNetworks(own.frequency === undefined ? undefined : [own.frequency])];
  }
  const asked = String(settings.topology);
  if (asked !== "auto" && !isLibraryName(asked))
    return [{ ...settings, topology: network }, givenTopologies()];
  const hasGrown = application.cores.length > old.application.cores.length;
  const topology = hasGrown ? network.topology.split(":")[0] : network.topology;
  const isOpen = asked === "auto" || !asked.includes(":");
  return [
    !isAlike && isOpen
      ? settings
      : { ...settings, topology, ...(hasGrown && !settings.flatten && { layers }) },
    givenTopologies(),
  ];
}

export async function besideFresh(
  old: Design,
  design: Design,
  request: DesignRequest,
  budget: Budget,
): Promise<string | false> {
  const { metric } = OBJECTIVES[request.settings.objective];
  const [[settings, source], value] = [afresh(old, request, true), design.metrics[metric]];
  if (value === undefined) return false;
  const [candidate] = await source.candidates({ ...request, settings }, {}).catch((error) => {
    if (error instanceof InputError) return [];
    throw error;
  });
  const fresh = candidate && (await search(candidate, { ...budget, effort: FRESH_EFFORT * budget.effort }));
  if (!fresh || isRefusal(fresh)) return "A short search from nothing found no design to compare it with.";
  const [best = value, { label, unit }] = [fresh.metrics[metric], labelOf(metric)];
  const gap =
    best === value ? "the same" : `${percent(Math.abs(value / best - 1))} ${value > best ? "more" : "less"}`;
  return `${label}: ${brief(value)} ${unit}, against ${brief(best)} for a fresh design on ${fresh.layout.network.topology} by a short search. That is ${gap}.`;
}
