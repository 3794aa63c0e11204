/** The cycles that routers and interfaces take. */

import { flowEnds } from "../model/application.js";
import type { PathLayout } from "../model/design.js";
import type { Network } from "../model/network.js";
import { placesOf } from "../model/traffic.js";

/** From a flit's arrival in an output queue to its earliest departure. A router without a pipeline takes no more. */
export const ROUTER_CYCLES = 1;

export function routerCyclesOf({ routerCycles = ROUTER_CYCLES }: Network): number {
  return routerCycles;
}

/** The pipeline stages of a core's sender, and of a reorder buffer. Each gains one with each that the routers gain. */
export function interfaceCycles(network: Network): number {
  return routerCyclesOf(network) - ROUTER_CYCLES;
}

/** From a packet's start at its core to its earliest departure from the first router. */
export function entryCycles(network: Network): number {
  return interfaceCycles(network) + routerCyclesOf(network);
}

/** For each flow: the cycles that the registers on its two cores' wires add. */
export function portWireCycles(layout: PathLayout): number[] {
  if (!hasStagedPorts(layout)) return layout.application.flows.map(() => 0);
  const stages = placesOf(layout).map(({ wireStages = 0 }) => wireStages);
  return flowEnds(layout.application).map(({ from, to }) => stages[from] + stages[to]);
}

export function hasStagedPorts({ placement }: Pick<PathLayout, "placement">): boolean {
  return placement.some(({ wireStages }) => wireStages);
}
