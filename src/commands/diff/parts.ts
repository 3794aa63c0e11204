/** Each kind of part as a list of figures, so that one comparison serves them all. */

import { namesOf, sumOf } from "../../base/lists.js";
import { brief, tidy } from "../../base/units.js";
import type { Application } from "../../model/application.js";
import { flowLabel } from "../../model/application.js";
import type { Layout, Place, Route } from "../../model/design.js";
import type { Block } from "../../model/floorplan.js";
import { areaOf, TOUCH_MM } from "../../model/floorplan.js";
import type { Link, Network } from "../../model/network.js";
import { bitsOf, egressOf, routerBitsOf } from "../../model/network.js";
import { matchBy, matchingOf, unmatched } from "../../model/spec/matching.js";
import { flowRouters, placesOf } from "../../model/traffic.js";
import { routerCyclesOf } from "../../routers/pipeline-stages.js";

export interface Change {
  change: "added" | "removed" | "changed";
  /** The part and what became of it, in words. */
  text: string;
  /** The index of its core, router, link or flow in the first design, and in the second. */
  before?: number;
  after?: number;
}

/** Each figure by its name, as it reads after "from" and "to". */
type Figures = Record<string, string | number | undefined>;

export function differences(before: Figures, after: Figures): string[] {
  return namesOf({ ...before, ...after })
    .filter((name) => before[name] !== after[name])
    .map((name) => `${name} from ${before[name] ?? "none"} to ${after[name] ?? "none"}`);
}

/** One design's parts of one kind. */
interface Parts {
  names: string[];
  figuresOf(index: number): Figures;
}

export function changesOf(before: Parts, after: Parts, matches: (number | undefined)[]): Change[] {
  const changes = matches.flatMap((old, index): Change[] => {
    if (old === undefined) return [{ change: "added", text: `${after.names[index]} is new`, after: index }];
    const found = differences(before.figuresOf(old), after.figuresOf(index));
    const text = `${after.names[index]}: ${found.join(", ")}`;
    return found.length > 0 ? [{ change: "changed", text, before: old, after: index }] : [];
  });
  const gone = unmatched([...before.names.keys()], matches);
  return [
    ...changes,
    ...gone.map((old): Change => ({ change: "removed", text: `${before.names[old]} is gone`, before: old })),
  ];
}

export function routerNumber({ routers }: Network, router: number): number {
  return routers[router].original ?? router;
}

function blocksOf({ floorplan }: Layout, kind: Block["kind"]): Map<string | number | undefined, Block> {
  return new Map(
    floorplan?.blocks.flatMap((own) => (own.kind === kind ? [[own.core ?? own.router, own]] : [])),
  );
}

function shapeOf(block: Block | undefined): Figures {
  const mm = (value: number): number => tidy(Math.round(value / TOUCH_MM / 100) * 100 * TOUCH_MM, 8);
  return block ? { position: `(${mm(block.x)}, ${mm(block.y)})`, "mm²": tidy(areaOf(block), 4) } : {};
}

function seatOf({ network }: Layout, place: Place, block: Block | undefined): Figures {
  const routers = new Set([place.router, egressOf(place)].map((router) => routerNumber(network, router)));
  return {
    router: [...routers].join("/"),
    layer: network.routers[place.router].z,
    position: shapeOf(block).position,
  };
}

export function coresOf(layout: Layout): Parts & { seatOf(core: number): Figures } {
  const [{ cores }, places, blocks] = [layout.application, placesOf(layout), blocksOf(layout, "core")];
  const own = (core: number): Figures => seatOf(layout, places[core], blocks.get(cores[core].name));
  return {
    names: cores.map(({ name }) => `core ${name}`),
    seatOf: own,
    figuresOf: (core) => ({
      ...own(core),
      ...shapeOf(blocks.get(cores[core].name)),
      "channels out": places[core].injectChannels ?? 1,
      "channels in": places[core].ejectChannels ?? 1,
      "registers on its wire": places[core].wireStages ?? 0,
      "data bits": cores[core].dataBits,
      MHz: cores[core].clockMHz,
    }),
  };
}

function linkKey(network: Network, { from, to }: Link): string {
  return `router ${routerNumber(network, from)} -> ${routerNumber(network, to)}`;
}

/** A pruned router has only the turns that the routes take. */
function turnsOf(layout: Layout): Set<string>[] {
  const { application, network, routes } = layout;
  const [turns, ends] = [network.routers.map(() => new Set<string>()), flowRouters(layout)];
  for (const [flow, { paths }] of network.pruned && !network.circuits ? routes.entries() : [])
    for (const { links } of paths) {
      const { from, to } = application.flows[flow];
      const sides = [from, ...links.map((link) => linkKey(network, network.links[link])), to];
      for (const [hop, router] of [
        ends[flow].source,
        ...links.map((link) => network.links[link].to),
      ].entries())
        turns[router].add(JSON.stringify(sides.slice(hop, hop + 2)));
    }
  return turns;
}

export function routerChanges(a: Layout, b: Layout): Change[] {
  const numbers = [a, b].map(({ network }) =>
    network.routers.map((_, router) => routerNumber(network, router)),
  );
  const matches = matchBy(numbers[0], numbers[1], String);
  const [oldTurns, newTurns] = [a, b].map(turnsOf);
  const [before, after] = [a, b].map((layout, side): Parts => {
    const { network } = layout;
    const [blocks, vias] = [blocksOf(layout, "router"), blocksOf(layout, "tsv")];
    const gained = (router: number): number =>
      sumOf(newTurns[router], (turn) => Number(!oldTurns[matches[router] as number].has(turn)));
    return {
      names: numbers[side].map((number) => `router ${number}`),
      figuresOf: (router) => ({
        layer: network.routers[router].z,
        bits: network.routers[router].bits && routerBitsOf(network, router),
        ...shapeOf(blocks.get(router)),
        "mm² for vias": shapeOf(vias.get(router))["mm²"],
        "added turns": side === 1 && a.network.pruned ? gained(router) : 0,
      }),
    };
  });
  return changesOf(before, after, matches);
}

export function linksOf({ network }: Layout): Parts & { keys: string[] } {
  const keys = network.links.map((link) => linkKey(network, link));
  return {
    keys,
    names: keys.map((key, link) => `link ${link} (${key})`),
    figuresOf(index) {
      const link = network.links[index];
      return {
        bits: bitsOf(network, link),
        "MB/s": tidy(link.capacity, 6),
        cycles: link.latencyCycles ?? 1,
        channels: link.channels ?? 1,
        protection: link.protection?.scheme,
      };
    },
  };
}

export function routesOf(layout: Layout): Parts {
  const { application, network, routes } = layout;
  const ends = flowRouters(layout);
  const firstOf = new Map(
    network.links.map((link, index) => [linkKey(network, link), index] as const).reverse(),
  );
  const hopOf = (link: number): string => {
    const isFirst = firstOf.get(linkKey(network, network.links[link])) === link;
    return `${routerNumber(network, network.links[link].to)}${isFirst ? "" : ` by link ${link}`}`;
  };
  const textOf = (flow: number, { paths }: Route): string =>
    paths
      .map(({ links, share }) => {
        const routers = [routerNumber(network, ends[flow].source), ...links.map(hopOf)].join("-");
        return paths.length > 1 ? `${routers} (${tidy(100 * share, 6)}%)` : routers;
      })
      .join(" and ");
  return {
    names: application.flows.map(flowLabel),
    figuresOf: (flow) => ({
      routers: routes[flow] && textOf(flow, routes[flow]),
      copies: routes[flow]?.copies ?? 1,
    }),
  };
}

/** Designs from before the flits were recorded have only the packets. */
export function queueChanges(
  a: Layout,
  b: Layout,
  links: (number | undefined)[],
): (Change & { of: "link" | "core" | "flow" })[] {
  const { cores, flows } = matchingOf(a.application, b.application);
  const hasFlits = [a, b].every(({ placement }) => placement.some(({ ejectQueueFlits }) => ejectQueueFlits));
  const sizes = (packets?: number[], flits?: number[]): Figures => ({
    packets: packets?.join("+"),
    ...(hasFlits && { flits: flits?.join("+") }),
  });
  const partsOf = (layout: Layout): Record<"link" | "core" | "flow", Parts> => {
    const [{ application, network, routes }, places] = [layout, placesOf(layout)];
    return {
      link: {
        names: linksOf(layout).names.map((name) => `the queues of ${name}`),
        figuresOf: (link) => sizes(network.links[link].queuePackets, network.links[link].queueFlits),
      },
      core: {
        names: places.map(({ core }) => `the queues to ${core}`),
        figuresOf: (core) => sizes(places[core].ejectQueuePackets, places[core].ejectQueueFlits),
      },
      flow: {
        names: application.flows.map((flow) => `the buffers of ${flowLabel(flow)}`),
        figuresOf: (flow) => ({
          "reorder slots": (hasFlits ? routes[flow]?.reorderSlots : routes[flow]?.reorderBufferPackets) ?? 0,
          "response slots": routes[flow]?.responseSlots,
          "held packets": sumOf(routes[flow]?.paths ?? [], ({ holdPackets = 0 }) => holdPackets),
        }),
      },
    };
  };
  const [before, after, matches] = [partsOf(a), partsOf(b), { link: links, core: cores, flow: flows }];
  return namesOf(matches).flatMap((of) =>
    changesOf(before[of], after[of], matches[of]).flatMap((own) =>
      own.change === "changed" ? { ...own, of } : [],
    ),
  );
}

export function rateChanges(a: Application, b: Application): Change[] {
  const [before, after] = [a, b].map(
    ({ flows }): Parts => ({
      names: flows.map(flowLabel),
      figuresOf(flow) {
        const {
          bandwidth,
          bandwidths,
          burst = 1,
          maxLatency,
          maxLatencyNs,
          meanLatencyNs,
          maxHops,
        } = flows[flow];
        const rates = Object.entries(bandwidths ?? {}).map(([name, rate]) => [
          `MB/s in ${name}`,
          tidy(rate, 6),
        ]);
        return {
          ...(bandwidths ? Object.fromEntries(rates) : { "MB/s": tidy(bandwidth, 6) }),
          ...{ burst, maxLatency, maxLatencyNs, meanLatencyNs, maxHops },
        };
      },
    }),
  );
  return changesOf(before, after, matchingOf(a, b).flows);
}

export function settingsOf({ network, floorplan }: Layout): Figures {
  return {
    "the clock in MHz": tidy(network.frequencyMHz, 6),
    "the bits of a flit": network.flitBits,
    "the flits of a packet": network.packetFlits,
    "the stages of a router": routerCyclesOf(network),
    "the queues": network.circuits ? "circuits" : (network.queues ?? "guaranteed"),
    "the bits of a lane": network.circuits?.laneBits,
    "the die in mm": floorplan && `${brief(floorplan.outline.width)} × ${brief(floorplan.outline.height)}`,
  };
}
