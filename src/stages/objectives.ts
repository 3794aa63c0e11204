import { sumOf } from "../base/lists.js";
import type { Application } from "../model/application.js";
import type { Metrics } from "../model/design.js";
import { longestPacketFlits, type Network, terminalsOf } from "../model/network.js";
import { hasSize } from "../physical/floorplan/pieces.js";
import type { Technology } from "../physical/technology.js";
import { wireCycles } from "../routers/machine.js";
import { ROUTER_CYCLES } from "../routers/pipeline-stages.js";
import { flitEnergies, type TrafficCosts } from "./price/estimate.js";

export interface Objective {
  /** What ranks finished designs. */
  metric: keyof Metrics;
  /** What the searches minimise. */
  costs(technology: Technology, network: Network): TrafficCosts;
}

function onLinksAlone(network: Network, linkCost: Float64Array): TrafficCosts {
  const free = new Float64Array(terminalsOf(network).length);
  return { linkCost, entryCost: free, exitCost: free };
}

function hops(_: Technology, network: Network): TrafficCosts {
  return onLinksAlone(network, new Float64Array(network.links.length).fill(1));
}

function cycles(_: Technology, network: Network): TrafficCosts {
  return onLinksAlone(
    network,
    Float64Array.from(network.links, (link) => wireCycles(network, link) + ROUTER_CYCLES),
  );
}

/** A product changes by the sum of its factors' relative changes, here around a path of one link. */
function energyAndCycles(technology: Technology, network: Network): TrafficCosts {
  const energies = flitEnergies(technology, network);
  const { linkCost: linkCycles } = cycles(technology, network);
  const meanOf = (costs: Float64Array): number => sumOf(costs, (cost) => cost) / (costs.length || 1);
  const energyPerCycle =
    sumOf([energies.entryCost, energies.linkCost, energies.exitCost], meanOf) /
    (longestPacketFlits(network) + ROUTER_CYCLES + meanOf(linkCycles));
  return {
    ...energies,
    linkCost: energies.linkCost.map((energy, link) => energy + energyPerCycle * linkCycles[link]),
  };
}

export const OBJECTIVES = {
  cost: { metric: "communicationCost", costs: hops },
  power: { metric: "powerMw", costs: flitEnergies },
  // Short paths meet fewer others, so they need shallower queues and leave more to prune.
  area: { metric: "areaMm2", costs: hops },
  latency: { metric: "averageLatencyCycles", costs: cycles },
  "energy-delay": { metric: "energyDelayPjNs", costs: energyAndCycles },
  temperature: { metric: "maxTemperatureC", costs: flitEnergies },
  "reorder-buffer": { metric: "reorderBufferPackets", costs: flitEnergies },
  bandwidth: { metric: "maxLinkLoad", costs: hops },
} satisfies Record<string, Objective>;

/** Where cores have sizes, the area to save is the die's. */
export function seeksSmallDie(objective: keyof typeof OBJECTIVES, { cores }: Application): boolean {
  return objective === "area" && cores.some(hasSize);
}

/** What orders finished designs, most important first: the objective, then power. */
export function meritOf(
  objective: keyof typeof OBJECTIVES,
  application: Application,
  metrics: Metrics,
): number[] {
  const die = seeksSmallDie(objective, application) ? [metrics.dieAreaMm2] : [];
  // Designs that stop at the same early stage lack the same figures, and are compared by the rest.
  return [...die, metrics[OBJECTIVES[objective].metric], metrics.powerMw].filter(
    (value) => value !== undefined,
  );
}
