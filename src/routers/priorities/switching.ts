/** Wormhole routers that serve by priority. Flows have their own packet lengths, and cores, routers and links their own widths. */

import { PACKET_SWITCHING } from "../packets/switching.js";
import type { Switching } from "../switching.js";
import { withPriorityBounds } from "./bounds.js";
import { PriorityNetwork } from "./fabric.js";
import { loneCyclesOf, stopsOf } from "./stops.js";

export const PRIORITY_SWITCHING: Switching = {
  ...PACKET_SWITCHING,
  routers: "output-queued routers with priorities",
  // Guaranteed flows go first, and so need no channels of their own.
  ownership: { ...PACKET_SWITCHING.ownership, isOwner: () => false, assign: (layout) => layout },
  equip: (network, { queues }) => ({ ...network, queues }),
  zeroLoadCycles: (layout) => stopsOf(layout).map((paths) => paths.map(loneCyclesOf)),
  bound: withPriorityBounds,
  fabric: (wiring, sink, flitPj) => new PriorityNetwork(wiring, sink, flitPj),
};
