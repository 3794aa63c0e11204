/** The sizes of all queues as one table, whichever link or core records them. */

import { range } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import { linkVcs, placesOf } from "../../model/traffic.js";
import { firstServers } from "../machine.js";

const LANES = LIMITS.flows;

/** A lean queue has a bank for each of its `packets`, which is how many can be written at once. */
export interface QueueSize {
  packets: number;
  flits: number;
}

export function laneKey({ server, lane }: { server: number; lane: number }): number {
  return server * LANES + lane;
}

export function queueSizesOf(layout: Layout): Map<number, QueueSize> {
  const sizes = new Map<number, QueueSize>();
  const add = (server: number, packets: number[] = [], flits: number[] = []): void => {
    for (const [lane, own] of flits.entries())
      if (own > 0)
        sizes.set(laneKey({ server, lane }), { packets: Math.max(1, packets[lane] ?? 1), flits: own });
  };
  for (const [index, link] of layout.network.links.entries()) add(index, link.queuePackets, link.queueFlits);
  const { eject } = firstServers(layout);
  for (const [core, place] of placesOf(layout).entries())
    add(eject + core, place.ejectQueuePackets, place.ejectQueueFlits);
  return sizes;
}

export function withQueueSizes(layout: Layout, sizes: ReadonlyMap<number, QueueSize>): Layout {
  const { application, network } = layout;
  const laneCounts = new Map<number, number>();
  for (const key of sizes.keys()) {
    const server = Math.floor(key / LANES);
    laneCounts.set(server, Math.max(laneCounts.get(server) ?? 0, (key % LANES) + 1));
  }
  const listed = (server: number, lanes: number, unit: keyof QueueSize): number[] =>
    range(lanes).map((lane) => sizes.get(laneKey({ server, lane }))?.[unit] ?? 0);
  const vcs = linkVcs(layout);
  const links = network.links.map((link, index) => ({
    ...link,
    queuePackets: listed(index, vcs[index], "packets").map((packets) => Math.max(1, packets)),
    queueFlits: listed(index, vcs[index], "flits"),
  }));
  const servers = new Map(
    application.cores.map(({ name }, core) => [name, firstServers(layout).eject + core]),
  );
  const placement = layout.placement.map((place) => {
    const server = servers.get(place.core) as number;
    const lanes = laneCounts.get(server) ?? 1;
    return {
      ...place,
      ejectQueuePackets: listed(server, lanes, "packets"),
      ejectQueueFlits: listed(server, lanes, "flits"),
    };
  });
  return { ...layout, network: { ...network, links }, placement };
}
