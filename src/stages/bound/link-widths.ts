/** Gives each router and link the least of the allowed widths that its traffic fits, and widens those that late flows pass. */

import { minOf, range, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { bitsOf, boundariesOf, channelBandwidth, egressOf } from "../../model/network.js";
import { flowRouters, placesOf } from "../../model/traffic.js";
import { firstServers } from "../../routers/machine.js";
import { occupancies } from "../../routers/priorities/stops.js";

/** A narrow router's links and ports are busy for at most this part of the time, and a link narrower than its routers for this. */
export const NARROW_FILL = { router: 0.6, link: 0.3 };

/** By how busy a link or port is at that width, and at the full one. A slow core keeps its port busy at any width. */
export function isTooNarrow(busy: number, atFullWidth: number, channels: number): boolean {
  return busy > Math.max(channels * NARROW_FILL.router, atFullWidth * 1.1);
}

export interface Widths {
  routers: number[];
  /** No link is wider than its routers, whatever stands here. */
  links: number[];
}

/** `whole` has every part at its full width. Its lean queues are left to be sized again. */
export function withWidths(whole: Layout, widths: Widths): Layout {
  const { network } = whole;
  const narrow = (bits: number): { bits?: number } => (bits < network.flitBits ? { bits } : {});
  const links = network.links.map(({ queuePackets: _, queueFlits: __, ...link }, index) => {
    const bits = Math.min(
      bitsOf(network, link),
      widths.links[index],
      widths.routers[link.from],
      widths.routers[link.to],
    );
    const capacity = tidy(
      Math.min(link.capacity, channelBandwidth({ frequencyMHz: network.frequencyMHz, flitBits: bits })),
    );
    return { ...link, capacity, ...narrow(bits) };
  });
  return {
    ...whole,
    network: {
      ...network,
      routers: network.routers.map((router, index) => ({ ...router, ...narrow(widths.routers[index]) })),
      links,
    },
    placement: whole.placement.map(({ ejectQueuePackets: _, ejectQueueFlits: __, ...place }) => place),
    routes: whole.routes.map(({ reorderSlots: _, responseSlots: __, ...route }) => route),
  };
}

/** A link is narrower than its routers only where that saves TSVs or pipeline registers, and only `withLinks`. */
export function leastWidths(whole: Layout, allowed: number[], withLinks: boolean): Widths {
  const { network } = whole;
  const [first, places] = [firstServers(whole), placesOf(whole)];
  const widths = {
    routers: network.routers.map(() => network.flitBits),
    links: network.links.map(() => network.flitBits),
  };
  const full = occupancies(whole);
  for (const bits of allowed.filter((own) => own < network.flitBits).sort((a, b) => b - a)) {
    const busy = occupancies(
      withWidths(whole, { routers: network.routers.map(() => bits), links: widths.links }),
    );
    const crowded = new Set<number>();
    const isCrowded = (server: number, channels = 1): boolean =>
      isTooNarrow(busy[server], full[server], channels);
    for (const [index, link] of network.links.entries()) {
      if (isCrowded(index)) crowded.add(link.from).add(link.to);
      const isCostly = boundariesOf(network, link).length > 0 || (link.latencyCycles ?? 1) > 1;
      if (withLinks && isCostly && busy[index] <= NARROW_FILL.link) widths.links[index] = bits;
    }
    for (const [core, place] of places.entries()) {
      if (isCrowded(first.inject + core, place.injectChannels)) crowded.add(place.router);
      if (isCrowded(first.eject + core, place.ejectChannels)) crowded.add(egressOf(place));
    }
    for (const router of range(network.routers.length))
      if (!crowded.has(router)) widths.routers[router] = bits;
  }
  return widths;
}

/** One step wider where each of these flows is narrowest. Undefined if all have their full width. */
export function widenedFor(
  { network, routes, ...rest }: Layout,
  flows: number[],
  widths: Widths,
  allowed: number[],
): Widths | undefined {
  const wider = { routers: [...widths.routers], links: [...widths.links] };
  const ends = flowRouters(rest);
  const above = (bits: number): number =>
    Math.min(
      network.flitBits,
      minOf(allowed, (own) => (own > bits ? own : Infinity)),
    );
  for (const flow of flows) {
    const links = routes[flow].paths.flatMap((path) => path.links);
    const routers = [ends[flow].source, ...links.map((link) => network.links[link].to)];
    const least = Math.min(
      minOf(routers, (router) => widths.routers[router]),
      minOf(links, (link) => widths.links[link]),
    );
    for (const router of routers) if (widths.routers[router] === least) wider.routers[router] = above(least);
    for (const link of links) if (widths.links[link] === least) wider.links[link] = above(least);
  }
  const total = ({ routers, links }: Widths): number => sumOf([...routers, ...links], Number);
  return total(wider) > total(widths) ? wider : undefined;
}
