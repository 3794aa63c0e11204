import { flowEnds } from "../model/application.js";
import type { Layout } from "../model/design.js";
import { sumOf } from "../model/lists.js";
import { linkLandingFlits } from "../model/machine.js";
import { boundariesOf, egressOf, type Link, linkBits, type Network, terminalsOf } from "../model/network.js";
import { carriedBandwidth, corePorts, linkLoads, linkVcs, placesOf, routerPorts } from "../model/traffic.js";
import {
  type PartCost,
  type RouterShape,
  reorderBufferCost,
  routerCost,
  tsvCost,
  wireCost,
} from "./components.js";
import type { Technology } from "./technology.js";

export interface Figures {
  powerMw: number;
  areaMm2: number;
}

export interface Estimate extends Figures {
  parts: Record<"routers" | "wires" | "tsvs" | "reorderBuffers", Figures>;
}

export function routerShapes(layout: Layout): RouterShape[] {
  const { network } = layout;
  const { flitBits, packetFlits } = network;
  const shapes = routerPorts(layout).map((ports) => ({
    ...ports,
    inputVcs: 0,
    outputVcs: 0,
    bufferFlits: 0,
    flitBits,
  }));
  linkVcs(layout).forEach((vcs, index) => {
    const link = network.links[index];
    shapes[link.from].outputVcs += vcs;
    shapes[link.from].bufferFlits +=
      packetFlits * (link.queuePackets ? sumOf(link.queuePackets, (depth) => depth) : vcs);
    shapes[link.to].inputVcs += vcs;
    shapes[link.to].bufferFlits += vcs * linkLandingFlits(network, link);
  });
  const places = placesOf(layout);
  corePorts(layout).forEach((port, core) => {
    const queues = places[core].ejectQueuePackets ?? [1];
    shapes[places[core].router].inputVcs += port.injectChannels;
    shapes[egressOf(places[core])].outputVcs += Math.max(
      port.ejectChannels,
      queues.filter((depth) => depth > 0).length,
    );
    shapes[egressOf(places[core])].bufferFlits += packetFlits * sumOf(queues, (depth) => depth);
  });
  flowEnds(layout.application).forEach(({ to }, flow) => {
    for (const { holdPackets } of layout.routes[flow]?.paths ?? []) {
      if (holdPackets === undefined) continue;
      shapes[egressOf(places[to])].outputVcs++;
      shapes[egressOf(places[to])].bufferFlits += packetFlits * holdPackets;
    }
  });
  return shapes;
}

function linkParts(technology: Technology, network: Network, link: Link): { wire: PartCost; tsvs: PartCost } {
  const bits = linkBits(network, link);
  return {
    wire: wireCost(technology, link.lengthMm ?? 0, bits, network.flitBits),
    tsvs: tsvCost(technology, boundariesOf(network, link).length, bits, network.flitBits),
  };
}

/** Power and area of the network: routers, wires, TSVs and reorder buffers, but not the cores. */
export function estimate(technology: Technology, layout: Layout): Estimate {
  const { network } = layout;
  const { flitBits, packetFlits, frequencyMHz } = network;
  const none = (): Figures => ({ powerMw: 0, areaMm2: 0 });
  const parts = { routers: none(), wires: none(), tsvs: none(), reorderBuffers: none() };
  const add = (part: Figures, cost: PartCost, megabytesPerSecond: number): void => {
    const megaflitsPerSecond = (megabytesPerSecond * 8) / flitBits;
    part.powerMw +=
      (megaflitsPerSecond * cost.flitPj + frequencyMHz * cost.idlePjPerCycle) / 1e3 + cost.leakageMw;
    part.areaMm2 += cost.areaMm2;
  };
  const throughRouter = new Float64Array(network.routers.length);
  linkLoads(layout).forEach((load, index) => {
    const { wire, tsvs } = linkParts(technology, network, network.links[index]);
    throughRouter[network.links[index].to] += load;
    add(parts.wires, wire, load);
    add(parts.tsvs, tsvs, load);
  });
  const places = placesOf(layout);
  corePorts(layout).forEach(({ sent, received, injectChannels, ejectChannels }, core) => {
    throughRouter[places[core].router] += sent;
    const bits = (injectChannels + ejectChannels) * flitBits;
    add(parts.wires, wireCost(technology, places[core].wireMm ?? 0, bits, flitBits), sent + received);
  });
  for (const [router, shape] of routerShapes(layout).entries())
    add(parts.routers, routerCost(technology, shape), throughRouter[router]);
  layout.routes.forEach(({ reorderBufferPackets = 0 }, flow) => {
    add(
      parts.reorderBuffers,
      reorderBufferCost(technology, reorderBufferPackets * packetFlits * flitBits),
      carriedBandwidth(layout, flow),
    );
  });
  const all = Object.values(parts);
  return {
    powerMw: sumOf(all, ({ powerMw }) => powerMw),
    areaMm2: sumOf(all, ({ areaMm2 }) => areaMm2),
    parts,
  };
}

export interface TrafficCosts {
  /** Includes the router at the link's end. */
  linkCost: Float64Array;
  /** For each terminal. */
  entryCost: Float64Array;
  exitCost: Float64Array;
}

/** pJ per flit, for the searches: the same model, with a core at every terminal and the least queues. */
export function flitEnergies(technology: Technology, network: Network): TrafficCosts {
  const terminals = terminalsOf(network);
  const placement = terminals.map((terminal, index) => ({ core: String(index), ...terminal }));
  const application = { cores: placement.map(({ core }) => ({ name: core })), flows: [] };
  const routerPj = routerShapes({ application, network, placement, routes: [] }).map(
    (shape) => routerCost(technology, shape).flitPj,
  );
  const portPj = terminals.map(
    ({ wireMm = 0 }) => wireCost(technology, wireMm, network.flitBits, network.flitBits).flitPj,
  );
  return {
    linkCost: Float64Array.from(network.links, (link) => {
      const { wire, tsvs } = linkParts(technology, network, link);
      return wire.flitPj + tsvs.flitPj + routerPj[link.to];
    }),
    entryCost: Float64Array.from(terminals, ({ router }, index) => portPj[index] + routerPj[router]),
    exitCost: Float64Array.from(portPj),
  };
}
