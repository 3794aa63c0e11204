/** The changes that can be made to a network that exists. What is added goes at the end, so no number shifts. */

import { leastBy, maxOf, minOf, range } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { keptProposal } from "../../flow/kept-run.js";
import { flowEnds } from "../../model/application.js";
import type { Place } from "../../model/design.js";
import type { Link, Network, Terminal } from "../../model/network.js";
import {
  bitsOf,
  boundariesOf,
  boundaryUse,
  channelBandwidth,
  egressOf,
  routerBitsOf,
  terminalsOf,
} from "../../model/network.js";
import type { Kept } from "../../stages/kept.js";
import type { LinkSize } from "../../stages/network/link-size.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import { isBuiltInGates } from "../../stages/network/plan.js";
import { networkAt } from "../../stages/network/proposal.js";
import { heaviestFirst } from "../../stages/route/problem.js";
import { mostVerticalLinks } from "../../stages/route/vertical-links.js";
import { LinkGraph, UNREACHABLE } from "../../topology/link-graph.js";
import { bitsPerCycle } from "../../topology/realise.js";
import { tileDistance } from "../../topology/tiles.js";
import { isSynthesised } from "../check/topology.js";

/** What a tile of new wire weighs beside a hop, where any path will do. */
const WIRE_WEIGHT = { anyPath: 0.5, shortest: 0.01 };

/** `bits` gives each link's data wires. A capacity that a network file stated keeps its part of what those carry. */
function withWires(
  request: DesignRequest,
  old: Network,
  network: Network,
  bits: (link: Link) => number,
): Network {
  const hasWholeBeats = isBuiltInGates(request) && !network.queues;
  const carried = ({ frequencyMHz, flitBits }: Network, wires: number): number =>
    channelBandwidth({ frequencyMHz, flitBits: bitsPerCycle({ flitBits, hasWholeBeats }, wires) });
  const links = network.links.map(({ bits: _, ...link }, index) => {
    const wires = Math.min(
      bits(old.links[index]),
      routerBitsOf(network, link.from),
      routerBitsOf(network, link.to),
    );
    const part = Math.min(1, link.capacity / carried(old, bitsOf(old, old.links[index])));
    return {
      ...link,
      capacity: tidy(part * carried(network, wires)),
      ...(wires < network.flitBits && { bits: wires }),
    };
  });
  return { ...network, links };
}

/** For routers of another kind or size, whose queues have nothing to do with the old ones. */
export function withoutQueues(kept: Kept): Kept {
  const links = kept.network.links.map(({ queuePackets: _, queueFlits: __, ...link }) => link);
  return {
    ...kept,
    network: { ...kept.network, links },
    places: kept.places.map((place) => place && seatOnly(place)),
    routes: kept.routes.map((route) => route && { paths: route.paths, sequenceCheck: route.sequenceCheck }),
  };
}

export function seatOnly({ core, router, egressRouter, wireMm }: Place): Place {
  return { core, router, ...(egressRouter !== undefined && { egressRouter }), ...(wireMm && { wireMm }) };
}

export function resized(request: DesignRequest, kept: Kept, { frequencyMHz, flitBits }: LinkSize): Kept {
  const { network: old } = kept;
  const { circuits, routers } = old;
  const network = {
    ...old,
    frequencyMHz,
    flitBits,
    routers: routers.map(({ bits, ...router }) => ({ ...router, ...(bits && bits < flitBits && { bits }) })),
    ...(circuits && {
      circuits: { ...circuits, laneBits: Math.ceil((circuits.laneBits * flitBits) / old.flitBits) },
    }),
  };
  return withoutQueues({ ...kept, network: withWires(request, old, network, ({ bits = flitBits }) => bits) });
}

/** One step wider, for the narrow routers and links that these flows pass. Undefined if there are none. */
export function widenedAlong(request: DesignRequest, kept: Kept, flows: number[]): Kept | undefined {
  const { network: old, routes, places } = kept;
  const { linkBits = [], verticalBits = Infinity } = request.settings;
  const ends = flowEnds(request.application);
  const links = new Set(
    flows
      .flatMap((flow) => routes[flow]?.paths.flatMap((path) => path.links) ?? [])
      .map((link) => old.links[link]),
  );
  const passed = new Set([
    ...flows.flatMap((flow) => [ends[flow].from, ends[flow].to].map((core) => places[core]?.router)),
    ...[...links].map(({ to }) => to),
  ]);
  const above = (bits: number): number =>
    Math.min(
      old.flitBits,
      minOf(linkBits, (own) => (own > bits ? own : Infinity)),
    );
  const routers = old.routers.map((router, index) => {
    if (!passed.has(index) || !router.bits) return router;
    const { bits, ...rest } = router;
    return { ...rest, ...(above(bits) < old.flitBits && { bits: above(bits) }) };
  });
  const network = withWires(request, old, { ...old, routers }, (link) =>
    links.has(link)
      ? Math.min(above(bitsOf(old, link)), boundariesOf(old, link).length > 0 ? verticalBits : Infinity)
      : bitsOf(old, link),
  );
  const isWider =
    routers.some((router, index) => router !== old.routers[index]) ||
    network.links.some(({ capacity }, link) => capacity > old.links[link].capacity);
  return isWider ? { ...kept, network } : undefined;
}

function withLink(request: DesignRequest, kept: Kept, from: number, to: number): Kept {
  const { network } = kept;
  const { kept: _, ...proposal } = keptProposal(request, kept);
  const topology = { ...proposal.topology, links: [{ from, to }], terminals: [] };
  const [whole] = networkAt({ ...proposal, topology }, proposal.sizing).links;
  const bits = Math.min(bitsOf(network, whole), routerBitsOf(network, from), routerBitsOf(network, to));
  const capacity = Math.min(whole.capacity, tidy(channelBandwidth({ ...network, flitBits: bits })));
  const link = { ...whole, capacity, ...(bits < network.flitBits && { bits }) };
  return { ...kept, network: { ...network, links: [...network.links, link] } };
}

/** A new link that brings a flow to its destination, within the limits on ports and on vertical links. */
export function withLinkFor(
  request: DesignRequest,
  kept: Kept,
  flow: number,
  aim: keyof typeof WIRE_WEIGHT,
): Kept | undefined {
  const [{ application, settings }, { network, places }] = [request, kept];
  const { routers, links } = network;
  const ends = flowEnds(application)[flow];
  const [source, target] = [(places[ends.from] as Place).router, egressOf(places[ends.to] as Place)];
  const reversed = links.map(({ from, to }) => ({ from: to, to: from }));
  const [graph, backwards] = [new LinkGraph(network), new LinkGraph({ routers, links: reversed })];
  const [inputs, outputs] = [graph.inLinks, graph.outLinks].map((own) => own.map(({ length }) => length));
  for (const place of places as Place[]) {
    inputs[place.router] += place.injectChannels ?? 1;
    outputs[egressOf(place)] += place.ejectChannels ?? 1;
  }
  const open = (hops: Uint16Array, ports: number[]): number[] =>
    range(routers.length).filter(
      (router) => hops[router] < UNREACHABLE && ports[router] < (settings.maxRadix ?? Infinity),
    );
  const [fromSource, toTarget] = [backwards.hopsTo(source), graph.hopsTo(target)];
  const [use, most] = [boundaryUse(network), mostVerticalLinks(network, settings)];
  let best: { from: number; to: number; weight: number } | undefined;
  for (const from of source === target ? [] : open(fromSource, outputs))
    for (const to of open(toTarget, inputs)) {
      const weight =
        fromSource[from] + toTarget[to] + WIRE_WEIGHT[aim] * tileDistance(routers[from], routers[to]);
      if (from === to || weight >= (best?.weight ?? Infinity)) continue;
      if (boundariesOf(network, { from, to }).every((boundary) => use[boundary].links < most))
        best = { from, to, weight };
    }
  return best && withLink(request, kept, best.from, best.to);
}

/** With links for the flows that no path serves, the heaviest first. */
export function connected(request: DesignRequest, given: Kept): Kept {
  const { flows } = request.application;
  const ends = flowEnds(request.application);
  let [kept, graph] = [given, new LinkGraph(given.network)];
  for (const flow of heaviestFirst(flows).filter((own) => !given.routes[own])) {
    const [source, target] = [kept.places[ends[flow].from], kept.places[ends[flow].to]] as Place[];
    const hops = graph.hopsTo(egressOf(target))[source.router];
    if (hops < UNREACHABLE && hops <= (flows[flow].maxHops ?? Infinity)) continue;
    kept =
      withLinkFor(request, kept, flow, flows[flow].maxHops === undefined ? "anyPath" : "shortest") ?? kept;
    graph = new LinkGraph(kept.network);
  }
  return kept;
}

/** Whether a terminal at these routers has no core. */
export function isFree({ network, places }: Kept, at: Terminal): boolean {
  const isThere = (own: Terminal | undefined): boolean =>
    own?.router === at.router && egressOf(own) === egressOf(at);
  return terminalsOf(network).filter(isThere).length > places.filter(isThere).length;
}

/** The core gives up its place and its flows their routes. */
export function unseated({ application }: DesignRequest, kept: Kept, core: number): Kept {
  const ends = flowEnds(application);
  return {
    ...kept,
    places: kept.places.with(core, undefined),
    routes: kept.routes.map((route, flow) =>
      ends[flow].from === core || ends[flow].to === core ? undefined : route,
    ),
  };
}

/** The core at these routers, which get one more port if they have none free. */
export function seated({ application }: DesignRequest, kept: Kept, core: number, at: Terminal): Kept {
  const { network } = kept;
  const terminal = {
    router: at.router,
    ...(egressOf(at) !== at.router && { egressRouter: at.egressRouter }),
  };
  return {
    ...kept,
    network: isFree(kept, at) ? network : { ...network, terminals: [...terminalsOf(network), terminal] },
    places: kept.places.with(core, { core: application.cores[core].name, ...terminal }),
  };
}

/** A router without links, beside another or above it. */
export function withRouter(kept: Kept, near: number, layer: number): Kept {
  const { network } = kept;
  const { x, y, bits } = network.routers[near];
  const original = maxOf(network.routers, (router, index) => router.original ?? index) + 1;
  const isTaken = (offset: number): boolean =>
    network.routers.some((own) => own.x === x + offset && own.y === y && own.z === layer);
  const offset = leastBy(range(network.routers.length + 1), (own) => (isTaken(own) ? Infinity : own));
  const router = {
    x: x + offset,
    y,
    z: layer,
    ...(bits && { bits }),
    ...(original > network.routers.length && { original }),
  };
  return {
    ...kept,
    network: {
      ...network,
      ...(isSynthesised(network) && { topology: `custom:${original + 1}` }),
      routers: [...network.routers, router],
      terminals: terminalsOf(network),
    },
  };
}
