/** The slots that each core can take: by its pins, its traffic and the radix limit. Each rule is a necessary condition. */

import { flagOf } from "../../base/flags.js";
import { groupBy, leastBy, minOf, sumOf } from "../../base/lists.js";
import { brief, exceeds, plural } from "../../base/units.js";
import { LIMITS } from "../../model/limits.js";
import { peakLoad } from "../../model/link-loads.js";
import { channelBandwidth, channelsForLoad, egressOf, layerCount, portOf } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import type { Settings } from "../options.js";
import type { Miss } from "../results.js";
import type { Demand, MappingProblem } from "./mapping-problem.js";

/** Whether a flow between two cores can do without links. */
export function coresCanShare({ terminals }: MappingProblem): boolean {
  const senders = groupBy(terminals, ({ router }) => router);
  return terminals.some((terminal) => senders.get(egressOf(terminal))?.some((sender) => sender !== terminal));
}

function pinProblem(mapping: MappingProblem, core: number): string {
  const { name, layer, router } = mapping.cores[core];
  const { routers } = mapping.network;
  const layers = layerCount(mapping.network);
  if (layer !== undefined && layer >= layers)
    return `${name} is pinned to layer ${layer}, but the last layer is ${layers - 1}`;
  if (router === undefined) return `${name} is pinned to layer ${layer}, where no router takes a core`;
  if (router >= routers.length)
    return `${name} is pinned to router ${router}, but the last router is ${routers.length - 1}`;
  if (layer !== undefined && routers[router].z !== layer) {
    return `${name} is pinned to layer ${layer} and to router ${router}, which is on layer ${routers[router].z}`;
  }
  return `${name} is pinned to router ${router}, which takes no core`;
}

export function confine(mapping: MappingProblem, settings: Settings): MappingProblem | Miss {
  const { cores, terminals, network, graph, demands } = mapping;
  if (cores.length > terminals.length) {
    return {
      limit: "size",
      reason: `${plural(cores.length, "core")} do not fit in ${plural(terminals.length, "place")}`,
      proved: true,
      holdsFor: ["any links"],
    };
  }
  const [outOf, into] = [groupBy(demands, ({ from }) => from), groupBy(demands, ({ to }) => to)];
  const traffic = cores.map((_, core) => {
    const [out, back] = [outOf.get(core) ?? [], into.get(core) ?? []];
    const overLinks = (flows: Demand[]): number => peakLoad(flows.filter(({ from, to }) => from !== to));
    return {
      sent: peakLoad(out),
      received: peakLoad(back),
      leaving: overLinks(out),
      arriving: overLinks(back),
    };
  });
  const capacityOf = (links: number[]): number => sumOf(links, (link) => network.links[link].capacity);
  const slots = terminals.map((terminal) => ({
    router: terminal.router,
    layer: network.routers[terminal.router].z,
    outward: capacityOf(graph.outLinks[terminal.router]),
    inward: capacityOf(graph.inLinks[egressOf(terminal)]),
    inputs: graph.inLinks[terminal.router].length,
    outputs: graph.outLinks[egressOf(terminal)].length,
  }));
  type Slot = (typeof slots)[0];
  // Slots that are alike but for their router are judged once, and cores that may take the same ones share a mask.
  const alike = [...groupBy(slots, ({ router: _, ...slot }) => Object.values(slot).join()).values()];
  const [kinds, atRouter] = [alike.map(([first]) => first), groupBy(slots, ({ router }) => router)];
  const kindOf = new Map(alike.flatMap((own) => own.map((slot) => [slot, own[0]] as const)));
  const masks = new Map<string, Uint8Array>();
  const maskOf = (open: Slot[], isPinned: boolean): Uint8Array => {
    const key = isPinned
      ? `${open[0].router} ${open.map(({ inward }) => inward)}`
      : open.map((kind) => kinds.indexOf(kind)).join();
    const isOpen = (slot: Slot): boolean => open.includes(isPinned ? slot : (kindOf.get(slot) as Slot));
    if (!masks.has(key)) masks.set(key, new Uint8Array(slots.map((slot) => Number(isOpen(slot)))));
    return masks.get(key) as Uint8Array;
  };
  const needsLinks = !coresCanShare(mapping) && network.links.length > 0;
  const keepsAllLinks =
    !settings.prune && settings.maxVerticalLinks === undefined && settings.maxTsvs === undefined;
  // A stack may go without some of its vertical links, whether or not a limit asks for that.
  const isRadixFixed = !keepsAllLinks || layerCount(network) === 1;
  const channel = channelBandwidth(network);

  const allowed: MappingProblem["allowed"] = [];
  for (const [core, { name, layer, router }] of cores.entries()) {
    const { sent, received, leaving, arriving } = traffic[core];
    const [inject, eject] = [sent, received].map((load) =>
      channelsForLoad(portOf(network, cores[core]), load),
    );
    const strain = (slot: Slot): number =>
      needsLinks ? Math.max(leaving / slot.outward || 0, arriving / slot.inward || 0) : 0;
    const radix = (slot: Slot): number =>
      keepsAllLinks ? Math.max(slot.inputs + inject, slot.outputs + eject) : Math.max(inject, eject);
    const offered = router === undefined ? kinds : (atRouter.get(router) ?? []);
    const pinned = offered.filter((slot) => (layer ?? slot.layer) === slot.layer);
    if (pinned.length === 0)
      return { limit: "pins", reason: pinProblem(mapping, core), proved: true, holdsFor: ["any links"] };
    const leastStrain = minOf(pinned, strain);
    const busiest = `${name} ${sent >= received ? "sends" : "receives"} ${brief(Math.max(sent, received))} MB/s`;
    if (leastStrain === Infinity)
      return {
        limit: "reach",
        reason: `${name} sends ${brief(sent)} and receives ${brief(received)} MB/s, but no router open to it has the links`,
        proved: true,
      };
    if (exceeds(leastStrain, 1)) {
      const { outward, inward } = leastBy(pinned, strain);
      const isSending = (leaving / outward || 0) >= (arriving / inward || 0);
      const need = isSending ? `sends ${brief(leaving)}` : `receives ${brief(arriving)}`;
      const reason = `${name} ${need} MB/s, but the links of its router carry at most ${brief(isSending ? outward : inward)} MB/s`;
      return { limit: "bandwidth", reason, proved: true, needs: leastStrain * channel };
    }
    if (Math.max(inject, eject) > LIMITS.portChannels) {
      const reason = `${busiest}, which takes more than ${LIMITS.portChannels} channels to its router`;
      return {
        limit: "bandwidth",
        reason,
        proved: true,
        needs: Math.max(sent, received) / LIMITS.portChannels,
      };
    }
    const roomy = pinned.filter((slot) => !exceeds(strain(slot), 1));
    const open = roomy.filter((slot) => radix(slot) <= (settings.maxRadix ?? Infinity));
    if (open.length === 0) {
      const needs = minOf(roomy, radix);
      return {
        limit: "radix",
        reason: `the router of ${name} needs ${needs} ports, over ${flagOf("maxRadix")} ${settings.maxRadix}`,
        proved: isRadixFixed,
        needs,
      };
    }
    const isFree = open.length === (router === undefined ? kinds : slots).length;
    allowed.push(isFree ? undefined : maskOf(open, router !== undefined));
  }
  return { ...mapping, allowed };
}

/** For when no assignment gives every core a slot that it may take. */
export function crowdedOut(mapping: MappingProblem, core: number, settings: Settings): Refusal {
  const proved = settings.maxRadix === undefined || layerCount(mapping.network) === 1;
  const { name, layer, router } = mapping.cores[core];
  if (router !== undefined || layer !== undefined) {
    const place = router === undefined ? `layer ${layer}` : `router ${router}`;
    return {
      limit: "pins",
      reason: `${name} is pinned to ${place}, where other cores need every place that would do`,
      proved,
    };
  }
  if (settings.maxRadix !== undefined) {
    return {
      limit: "radix",
      reason: `too few routers are within ${flagOf("maxRadix")} ${settings.maxRadix} to take ${name}`,
      proved,
    };
  }
  return {
    limit: "bandwidth",
    reason: `other cores need every router with enough links for the traffic of ${name}`,
    proved,
  };
}
