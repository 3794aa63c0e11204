import type { Application } from "../model/application.js";
import { classOf } from "../model/application.js";
import type { PathLayout, Place } from "../model/design.js";
import { peakLoad } from "../model/link-loads.js";
import type { Network } from "../model/network.js";
import { channelsForLoad, egressOf, portOf } from "../model/network.js";
import type { CoreLoad } from "../model/traffic.js";
import { carriedFlow, coreLoads, placesOf } from "../model/traffic.js";
import { channelsForLanes } from "./circuits/lanes.js";
import { firstServers } from "./machine.js";
import { occupancies } from "./priorities/stops.js";
import { channelsForTurns } from "./reserved-channels/turns.js";

export interface CorePort extends CoreLoad {
  injectChannels: number;
  ejectChannels: number;
  /** Of the port that responses have to themselves, where a core sends both classes of message. Else 0. */
  responseChannels: number;
}

/** Each core's traffic, and its channels: those that the design records, or else as many as it needs. */
export function corePorts(layout: PathLayout): CorePort[] {
  const { application, network, routes } = layout;
  const needed = (core: number, load: number, flows: number[]): number => {
    const passing = flows.flatMap((flow) => routes[flow] ?? []);
    return Math.max(
      channelsForLoad(portOf(network, application.cores[core]), load),
      channelsForLanes(network, passing),
      channelsForTurns(passing),
    );
  };
  const places = placesOf(layout);
  // Without routes there are no packets to count, only rates.
  if (network.queues && routes.length > 0) {
    const first = firstServers(layout);
    let busy: number[] | undefined;
    const enough = (server: number): number => {
      busy ??= occupancies(layout);
      return Math.max(1, Math.ceil(busy[server] / (1 + 1e-6)));
    };
    return coreLoads(layout).map((load, core) => {
      const { injectChannels = enough(first.inject + core), ejectChannels = enough(first.eject + core) } =
        places[core];
      return { ...load, injectChannels, ejectChannels, responseChannels: 0 };
    });
  }
  return coreLoads(layout).map((load, core) => {
    const least = needed(core, load.sent, load.flowsOut);
    const { injectChannels = least, ejectChannels = needed(core, load.received, load.flowsIn) } =
      places[core];
    const queued = load.flowsOut.filter((flow) => !routes[flow]?.reservation);
    const responses = queued.filter((flow) => classOf(application.flows[flow]) > 0);
    const responseLoad = peakLoad(
      responses.map((flow) => carriedFlow(application, application.flows[flow], routes[flow]?.copies ?? 1)),
    );
    // Channels that the core was given for latency's sake are given to its responses too.
    const responseChannels =
      responses.length > 0 && responses.length < queued.length
        ? needed(core, responseLoad, responses) + Math.max(0, injectChannels - least)
        : 0;
    return { ...load, injectChannels, ejectChannels, responseChannels };
  });
}

/** The placement with each core's channels recorded, and whatever else `extra` gives for a core. */
export function placementWithPorts(layout: PathLayout, extra?: (core: number) => Partial<Place>): Place[] {
  const ports = corePorts(layout);
  const indexOf = new Map(layout.application.cores.map(({ name }, core) => [name, core]));
  return layout.placement.map((place) => {
    const core = indexOf.get(place.core) as number;
    const { injectChannels, ejectChannels } = ports[core];
    return { ...place, injectChannels, ejectChannels, ...extra?.(core) };
  });
}

/** Inputs and outputs of each router, core channels included. */
export function routerPorts(layout: PathLayout): { inputs: number; outputs: number }[] {
  const ports = layout.network.routers.map(() => ({ inputs: 0, outputs: 0 }));
  for (const link of layout.network.links) {
    ports[link.from].outputs++;
    ports[link.to].inputs++;
  }
  const places = placesOf(layout);
  corePorts(layout).forEach((port, core) => {
    ports[places[core].router].inputs += port.injectChannels;
    ports[egressOf(places[core])].outputs += port.ejectChannels;
  });
  return ports;
}

/** Marks a network in which responses or guaranteed flows would otherwise wait in a port behind other packets. */
export function withOwnPorts(network: Network, { flows }: Application): Network {
  const askers = new Set(flows.filter((flow) => classOf(flow) === 0).map(({ from }) => from));
  const isNeeded = flows.some((flow) => flow.guaranteed || (classOf(flow) > 0 && askers.has(flow.from)));
  return isNeeded && !network.circuits && !network.queues ? { ...network, ownPorts: true } : network;
}
