/** The network with its cores and loads, as the DOT and GraphML exports both give it. */
import type { Design } from "../model/design.js";
import { groupBy } from "../model/lists.js";
import { egressOf, terminalsOf } from "../model/network.js";
import { linkLoads } from "../model/traffic.js";
import { tidy } from "../model/units.js";
import { when } from "./stated-losses.js";

export type Attributes = Record<string, string | number | undefined>;

export interface GraphParts {
  graph: Attributes;
  routers: { attributes: Attributes; senders: string[]; receivers: string[] }[];
  links: { from: number; to: number; load: number; capacity: number; attributes: Attributes }[];
  lost: string[];
}

export function graphParts(design: Design): GraphParts {
  const { network, placement } = design;
  const { frequencyMHz, flitBits, packetFlits } = network;
  const terminals = groupBy(terminalsOf(network), ({ router }) => router);
  const senders = groupBy(placement, ({ router }) => router);
  const receivers = groupBy(
    placement.filter((place) => egressOf(place) !== place.router),
    egressOf,
  );
  const loads = linkLoads(design);
  return {
    graph: { frequencyMHz, flitBits, packetFlits },
    routers: network.routers.map(({ x, y, z }, router) => ({
      attributes: { x, y, z, cores: terminals.get(router)?.length ?? 0 },
      senders: senders.get(router)?.map(({ core }) => core) ?? [],
      receivers: receivers.get(router)?.map(({ core }) => core) ?? [],
    })),
    links: network.links.map(({ from, to, capacity, latencyCycles = 1, lengthMm, bits }, link) => {
      const load = tidy(loads[link]);
      return { from, to, load, capacity, attributes: { capacity, latencyCycles, load, lengthMm, bits } };
    }),
    lost: [
      "Flows and routes appear only as link loads. The csv export has them in full.",
      ...when(
        terminalsOf(network).some((place) => egressOf(place) !== place.router),
        "Cores here receive at another router than they send from, which --topology cannot read from this file. Give it the design file instead.",
      ),
    ],
  };
}
