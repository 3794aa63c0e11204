import { channelBandwidth, type Link, type Network, type Terminal } from "../model/network.js";
import { tidy } from "../model/units.js";
import { tileDistance } from "./tiles.js";
import { checkSize, type Topology, type TopologyLink } from "./topology.js";

export interface LinkSettings {
  frequencyMHz: number;
  flitBits: number;
  packetFlits: number;
  /** Data wires of a vertical link. Default: a whole flit. */
  verticalBits?: number;
  /** Cycles across a vertical link. Default 1. */
  verticalDelay?: number;
  tileMm: number;
  coresPerRouter: number;
}

function realiseLink(topology: Topology, link: TopologyLink, settings: LinkSettings): Link {
  const [from, to] = [topology.routers[link.from], topology.routers[link.to]];
  const isVertical = from.z !== to.z;
  const bits = Math.min(
    settings.flitBits,
    link.bits ?? (isVertical ? settings.verticalBits : undefined) ?? Infinity,
  );
  const carried = channelBandwidth({ frequencyMHz: settings.frequencyMHz, flitBits: bits });
  return {
    from: link.from,
    to: link.to,
    capacity: tidy(Math.min(carried, link.capacity ?? Infinity)),
    latencyCycles: link.latencyCycles ?? (isVertical ? settings.verticalDelay : undefined) ?? 1,
    lengthMm: link.lengthMm ?? tidy((link.lengthTiles ?? tileDistance(from, to)) * settings.tileMm),
    ...(bits < settings.flitBits ? { bits } : {}),
  };
}

/** Gives a topology's links their width, clock and length. */
export function realise(topology: Topology, settings: LinkSettings): Network {
  const { frequencyMHz, flitBits, packetFlits, coresPerRouter, tileMm } = settings;
  const { name, routers } = topology;
  const attached = new Map<number, number>();
  for (const { router } of topology.terminals) attached.set(router, (attached.get(router) ?? 0) + 1);
  checkSize(name, { routers: routers.length, terminals: attached.size * coresPerRouter });
  const terminals = topology.terminals.flatMap(({ wireTiles, ...terminal }): Terminal[] => {
    const wire = wireTiles ? { wireMm: tidy(wireTiles * tileMm) } : {};
    // A router that already serves several cores, as in a butterfly, keeps its number.
    const copies = attached.get(terminal.router) === 1 ? coresPerRouter : 1;
    return Array.from({ length: copies }, () => ({ ...terminal, ...wire }));
  });
  const isPlain =
    terminals.length === routers.length &&
    terminals.every((terminal, index) => terminal.router === index && Object.keys(terminal).length === 1);
  return {
    topology: name,
    frequencyMHz,
    flitBits,
    packetFlits,
    routers,
    links: topology.links.map((link) => realiseLink(topology, link, settings)),
    ...(isPlain ? {} : { terminals }),
  };
}
