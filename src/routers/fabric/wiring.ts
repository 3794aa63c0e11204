/** A design's queues and paths as flat tables. A lane is one queue of a server, such as a link's virtual channel. */

import { maxOf, range } from "../../base/lists.js";
import { MESSAGE_CLASSES } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { stageEntries } from "../../model/link-protection.js";
import type { Link } from "../../model/network.js";
import { linkVcs, placesOf } from "../../model/traffic.js";
import { machineOf } from "../build-machine.js";
import { linkLandingFlits, type Machine } from "../machine.js";
import { ROUTER_CYCLES, routerCyclesOf } from "../pipeline-stages.js";
import { portLanes } from "../priorities/service-classes.js";

export interface Wiring {
  layout: Layout;
  machine: Machine;
  network: Layout["network"];
  routes: Layout["routes"];
  coreCount: number;
  /** The lanes of server s are those from `firstLane[s]` up to `firstLane[s + 1]`. */
  firstLane: Int32Array;
  laneServer: Int32Array;
  /** Packets; Infinity at the sources. */
  laneDepth: Float64Array;
  /** 1 for a lane that one flow has reserved. */
  isReserved: Uint8Array;
  /** For the lanes of links: where each one's flits in flight and in the far input buffer are kept. */
  firstSlot: Int32Array;
  /** The lanes that each path passes, one path after another. */
  hopLane: Int32Array;
  /** For each flow, where in `hopLane` each of its paths starts. */
  pathStart: number[][];
}

/** What a Terror link's stages hold beyond one flit each. They cover the credits that a late stream takes longer to return. */
function spareEntries({ protection, latencyCycles = 1 }: Link): number {
  return protection ? latencyCycles * (stageEntries(protection) - 1) : 0;
}

/** A queue or buffer whose size the layout does not give is taken as endless. */
export function wire(layout: Layout): Wiring {
  const { network, routes } = layout;
  const machine = machineOf(layout);
  const places = placesOf(layout);
  const lastLane = maxOf(["from", "to"] as const, (end) =>
    maxOf(portLanes(network, layout.application, end), Number),
  );
  const coreLanes = range(Math.max(MESSAGE_CLASSES.length, lastLane + 1));
  const serverLanes: number[][] = [
    ...linkVcs(layout).map((vcs, link) =>
      range(vcs).map((vc) => network.links[link].queuePackets?.[vc] ?? Infinity),
    ),
    ...places.map(() => coreLanes.map(() => Infinity)),
    ...places.map((place) => coreLanes.map((lane) => place.ejectQueuePackets?.[lane] ?? Infinity)),
  ];
  const lanesOfPaths = machine.flows.map((flow, index) =>
    flow.paths.map(({ servers }, path) => {
      const { vcs, holdPackets = Infinity } = routes[index].paths[path];
      if (flow.turn !== undefined) {
        const [inject, eject] = [serverLanes[servers[0]], serverLanes[servers[servers.length - 1]]];
        return [inject.push(Infinity) - 1, ...vcs, eject.push(network.ownPorts ? Infinity : 1) - 1];
      }
      const exit = flow.sequenceCheck
        ? serverLanes[servers[servers.length - 1]].push(holdPackets) - 1
        : flow.messageClass;
      return [flow.messageClass, ...vcs, exit];
    }),
  );
  const firstLane = new Int32Array(serverLanes.length + 1);
  for (const [server, lanes] of serverLanes.entries())
    firstLane[server + 1] = firstLane[server] + lanes.length;
  const laneServer = Int32Array.from(serverLanes.flatMap((lanes, server) => lanes.map(() => server)));
  // A router's further stages are simulated as part of the link before it, so the credits must cover them.
  const stages = routerCyclesOf(network) - ROUTER_CYCLES;
  const firstSlot = new Int32Array(firstLane[machine.linkCount] + 1);
  for (let lane = 0; lane < firstSlot.length - 1; lane++) {
    const link = network.links[laneServer[lane]];
    const isShared = machine.servers[laneServer[lane]].shared !== undefined;
    firstSlot[lane + 1] =
      firstSlot[lane] + linkLandingFlits(network, link, isShared) + spareEntries(link) + 2 * stages;
  }
  const hopLane: number[] = [];
  const isReserved = new Uint8Array(laneServer.length);
  const pathStart = machine.flows.map((flow, index) =>
    flow.paths.map(({ servers }, path) => {
      const start = hopLane.length;
      for (const [hop, server] of servers.entries())
        hopLane.push(firstLane[server] + lanesOfPaths[index][path][hop]);
      if (flow.turn !== undefined) for (const lane of hopLane.slice(start)) isReserved[lane] = 1;
      return start;
    }),
  );
  return {
    layout,
    machine,
    coreCount: places.length,
    firstLane,
    laneServer,
    laneDepth: Float64Array.from(serverLanes.flat()),
    isReserved,
    firstSlot,
    hopLane: Int32Array.from(hopLane),
    pathStart,
    network,
    routes,
  };
}
