/** Every flow owns whole lanes from core to core, so the routers are crossbars without queues or arbiters. */

import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { range, sumOf } from "../../base/lists.js";
import { plural, tidy } from "../../base/units.js";
import type { BoundedLayout, Layout } from "../../model/design.js";
import { widestFlitBits } from "../../model/network.js";
import { routerModelOf, withBlocks } from "../../physical/routers/models.js";
import { portWireCycles } from "../pipeline-stages.js";
import { placementWithPorts } from "../ports.js";
import type { Ownership, Switching, SwitchingOptions } from "../switching.js";
import { bucketOf } from "../token-bucket.js";
import { controlCost, DEFAULT_CONTROL_MHZ, setupMicroseconds } from "./control-network.js";
import { crossbarSettings, withLanes } from "./crossbars.js";
import { CircuitNetwork } from "./fabric.js";
import {
  circuitLatency,
  circuitsOf,
  LINE_BITS_PER_BIT,
  laneBandwidth,
  lanesInTime,
  lanesNeeded,
  lanesOfChannel,
  lanesOfLink,
  lanesOfPath,
} from "./lanes.js";
import { circuitCost } from "./router-cost.js";

const DEFAULT_LANES = 4;
const DEFAULT_MOST_LANES = 32;

/** A crossbar grows with the number of lanes, so the counts start small and at least double. */
function laneCounts({ lanes }: SwitchingOptions, flitBits: number): number[] {
  if (lanes !== undefined) {
    if (flitBits % lanes === 0) return [lanes];
    throw new InputError(
      `${flagOf("lanes")} ${lanes} does not divide flits of ${flitBits} bits. Give a ${flagOf("flitBits")} that it divides.`,
    );
  }
  const counts: number[] = [];
  for (const count of range(DEFAULT_MOST_LANES + 1))
    if (flitBits % count === 0 && count >= Math.max(DEFAULT_LANES, 2 * (counts.at(-1) ?? 0)))
      counts.push(count);
  return counts.length > 0 ? counts : [flitBits <= 2 * DEFAULT_MOST_LANES ? flitBits : 1];
}

function bound(layout: Layout): BoundedLayout {
  const [{ application, network, routes }, onPorts] = [layout, portWireCycles(layout)];
  return {
    application,
    network,
    placement: placementWithPorts(layout),
    routes: routes.map((route, flow) => ({
      ...route,
      reorderBufferPackets: 0,
      latencyBoundCycles:
        onPorts[flow] +
        circuitLatency(network, bucketOf(layout, flow), route.paths[0].links, lanesOfPath(route.paths[0])),
    })),
  };
}

const LANES: Ownership = {
  noun: "circuit",
  overhead: ", whose headers take a fifth of its lanes,",
  isOwner: () => true,
  claim: (network, owner) => ({
    bandwidth: lanesInTime(network, owner) * laneBandwidth(network),
    turn: Infinity,
  }),
  holds: (network, link, owners) =>
    sumOf(owners, (owner) => lanesInTime(network, owner)) <= lanesOfLink(network, link) ||
    owners.every(({ flow, copies }) => lanesNeeded(network, flow.bandwidth * copies) === 1),
  shortage: (network, link) => `has only ${plural(lanesOfLink(network, link), "lane")}`,
  assign: withLanes,
};

export const CIRCUIT_SWITCHING: Switching = {
  routers: "circuits",
  hasQueues: false,
  lineBitsPerBit: LINE_BITS_PER_BIT,
  routerCycles: 0,
  ownership: LANES,
  laneCounts,
  equip: (network, { control = "ring", controlFrequency: controlMHz = DEFAULT_CONTROL_MHZ }, lanes) => ({
    ...network,
    circuits: { laneBits: widestFlitBits(network) / lanes, control, controlMHz },
  }),
  hopCycles: (_, link) => link.latencyCycles ?? 1,
  zeroLoadCycles: (layout) =>
    portWireCycles(layout)
      .slice(0, layout.routes.length)
      .map((onPorts, flow) => {
        const { paths } = layout.routes[flow];
        const lonePacket = { ...bucketOf(layout, flow), packetsPerCycle: 0, burstPackets: 1 };
        return paths.map(
          (path) => onPorts + circuitLatency(layout.network, lonePacket, path.links, lanesOfPath(path)),
        );
      }),
  bound,
  fabric: (wiring, sink, flitPj) => new CircuitNetwork(wiring, sink, flitPj),
  routerCost: (technology, network, shape) =>
    withBlocks(circuitCost(technology, shape, lanesOfChannel(network)), shape),
  controlCost: (technology, network) => controlCost(technology, network, circuitsOf(network)),
  configuration(layout) {
    const routers = crossbarSettings(layout);
    const microseconds = setupMicroseconds(layout.network, circuitsOf(layout.network), routers.flat().length);
    return { routers, setupMicroseconds: tidy(microseconds, 9) };
  },
  caveat: (technology) =>
    routerModelOf(technology).switchesCircuits
      ? undefined
      : `Circuit routers are scaled from the ${technology.routerModel} model of packet routers. ${flagOf("routerModel")} circuit has one that was measured.`,
};
