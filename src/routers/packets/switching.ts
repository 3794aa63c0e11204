/** Wormhole routers with queues at their outputs. Guaranteed flows among the packets reserve virtual channels. */

import { routerCost } from "../../physical/routers/models.js";
import { machineOf } from "../build-machine.js";
import { loneCycles, wireCycles, zeroLoadCycles } from "../machine.js";
import {
  hasStagedPorts,
  interfaceCycles,
  portWireCycles,
  ROUTER_CYCLES,
  routerCyclesOf,
} from "../pipeline-stages.js";
import { RESERVED_CHANNELS } from "../reserved-channels/promises.js";
import type { Switching } from "../switching.js";
import { withQueueBounds } from "./bounds.js";
import { OutputQueuedNetwork } from "./output-queued/fabric.js";

export const PACKET_SWITCHING: Switching = {
  routers: "output-queued routers",
  hasQueues: true,
  lineBitsPerBit: 1,
  routerCycles: ROUTER_CYCLES,
  ownership: RESERVED_CHANNELS,
  laneCounts: () => [1],
  equip: (network) => network,
  hopCycles: (network, link) => wireCycles(network, link) + routerCyclesOf(network),
  zeroLoadCycles(layout) {
    const { application, network, routes } = layout;
    if (
      interfaceCycles(network) === 0 &&
      !hasStagedPorts(layout) &&
      !routes.some(({ reservation }) => reservation)
    )
      return routes.map(({ paths }, flow) =>
        paths.map(({ links }) => zeroLoadCycles(network, links, application.flows[flow])),
      );
    const [machine, onPorts] = [machineOf(layout), portWireCycles(layout)];
    return machine.flows.map((flow, index) =>
      flow.paths.map((path) => onPorts[index] + loneCycles(machine, flow, path)),
    );
  },
  bound: withQueueBounds,
  fabric: (wiring, sink, flitPj) => new OutputQueuedNetwork(wiring, sink, { flitPj }),
  routerCost: (technology, _, shape) => routerCost(technology, shape),
};
