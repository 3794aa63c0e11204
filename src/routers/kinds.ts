import type { BoundedLayout, Design, Layout, PathLayout } from "../model/design.js";
import { bindingOptions } from "../model/design.js";
import type { Network } from "../model/network.js";
import type { Refusal } from "../model/refusal.js";
import type { RouterCost } from "../physical/routers/router-model.js";
import type { Technology } from "../physical/technology.js";
import { machineOf } from "./build-machine.js";
import { CIRCUIT_SWITCHING } from "./circuits/switching.js";
import { withBuiltSizes } from "./hardware/built-sizes.js";
import { hasBuiltSizes } from "./hardware/plan.js";
import { Analysis } from "./packets/calculus/analysis.js";
import { PACKET_SWITCHING } from "./packets/switching.js";
import { PRIORITY_SWITCHING } from "./priorities/switching.js";
import { routerShapes } from "./shapes.js";
import type { Switching } from "./switching.js";

export const SWITCHING_KINDS = { packet: PACKET_SWITCHING, circuit: CIRCUIT_SWITCHING };

export function kindOf(network: Pick<Network, "circuits" | "queues">): Switching {
  if (network.queues) return PRIORITY_SWITCHING;
  return SWITCHING_KINDS[network.circuits ? "circuit" : "packet"];
}

/** `vcs` are the virtual channels of each link. */
export function routerCosts(
  technology: Technology,
  layout: PathLayout,
  vcs: number[],
): Required<RouterCost>[] {
  const { network } = layout;
  return routerShapes(layout, vcs).map((shape) => kindOf(network).routerCost(technology, network, shape));
}

/** The layout with each flow's bounds, and every queue just deep enough that no packet is ever held back. */
export function withBuffers(layout: Layout): Layout | Refusal {
  return kindOf(layout.network).bound(layout, true);
}

/** The same, with queues in packets alone. */
export function withPacketBounds(layout: Layout): Layout | Refusal {
  return kindOf(layout.network).bound(layout, false);
}

/** A bounded design of packets from before the sizes of its hardware were recorded gets them here. Others stay as they are. */
export function asBuilt<D extends Design>(design: D): D {
  const isBounded = design.routes.every(({ latencyBoundCycles }) => latencyBoundCycles !== undefined);
  if (hasBuiltSizes(design) || !isBounded || design.anyTraffic || !kindOf(design.network).hasQueues)
    return design;
  const machine = machineOf(design);
  const sized = withBuiltSizes(design as D & BoundedLayout, machine, new Analysis(machine).waits);
  return {
    ...design,
    ...sized,
    ...(bindingOptions(design).bufferFlits !== undefined && { network: design.network }),
  };
}
