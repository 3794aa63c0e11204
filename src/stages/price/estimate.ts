import { sumOf } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { channelBandwidth, type Network } from "../../model/network.js";
import { meanRates } from "../../model/spec/use-cases.js";
import { coreLoads, layoutWithoutFlows, linkLoads } from "../../model/traffic.js";
import type { Technology } from "../../physical/technology.js";
import { firstServers } from "../../routers/machine.js";
import { perCycle, stopsOf } from "../../routers/priorities/stops.js";
import { type EventKind, PARTS, type Part, type Prices, priceLayout } from "./prices.js";

/** Mean flits per cycle on each link, from each core and to each core: from rates, a profile or a simulation. */
export type Activity = Record<EventKind, ArrayLike<number>>;

export interface PowerAndArea {
  powerMw: number;
  areaMm2: number;
}

export interface Estimate extends PowerAndArea {
  /** The part of the power that the flits cause. */
  trafficMw: number;
  parts: Record<Part, PowerAndArea>;
  /** Each router with its interfaces and outgoing links. */
  routers: PowerAndArea[];
}

/** Averaged over the use cases. A flit has the width of the router that sends it. */
export function activityOfRates(given: Layout): Activity {
  const rates = meanRates(given.application);
  if (given.network.queues && given.routes.length > 0) {
    const [flits, first] = [perCycle(given, stopsOf(given), rates, "flits"), firstServers(given)];
    return {
      link: flits.slice(0, first.inject),
      inject: flits.slice(first.inject, first.eject),
      eject: flits.slice(first.eject),
    };
  }
  const { useCases, flows, ...application } = given.application;
  const meanFlows = flows.map((flow, index) => ({ ...flow, bandwidth: rates[index] }));
  const layout = useCases ? { ...given, application: { ...application, flows: meanFlows } } : given;
  const channel = channelBandwidth(layout.network);
  const ports = coreLoads(layout);
  return {
    link: linkLoads(layout).map((load) => load / channel),
    inject: ports.map(({ sent }) => sent / channel),
    eject: ports.map(({ received }) => received / channel),
  };
}

export function spend({ charges, fixtures }: Prices, network: Network, activity: Activity): Estimate {
  const none = (): PowerAndArea => ({ powerMw: 0, areaMm2: 0 });
  const parts = Object.fromEntries(PARTS.map((part) => [part, none()])) as Estimate["parts"];
  const routers = network.routers.map(none);
  const book = (part: Part, router: number, powerMw: number, areaMm2: number): void => {
    for (const account of [parts[part], routers[router]]) {
      account.powerMw += powerMw;
      account.areaMm2 += areaMm2;
    }
  };
  let trafficMw = 0;
  for (const { kind, index, part, router, flitPj } of charges) {
    const powerMw = (activity[kind][index] * network.frequencyMHz * flitPj) / 1e3;
    trafficMw += powerMw;
    book(part, router, powerMw, 0);
  }
  for (const { part, router, powerMw, areaMm2 } of fixtures) book(part, router, powerMw, areaMm2);
  return {
    powerMw: sumOf(routers, ({ powerMw }) => powerMw),
    areaMm2: sumOf(routers, ({ areaMm2 }) => areaMm2),
    trafficMw,
    parts,
    routers,
  };
}

/** Power and area of the network at its flows' mean rates. The cores are left out. */
export function estimate(technology: Technology, layout: Layout): Estimate {
  return spend(priceLayout(technology, layout), layout.network, activityOfRates(layout));
}

export interface TrafficCosts {
  /** Includes the router at the link's end. */
  linkCost: Float64Array;
  /** For each terminal. */
  entryCost: Float64Array;
  exitCost: Float64Array;
}

/** pJ per flit, for the searches: the same prices, with a core at every terminal and the least queues. */
export function flitEnergies(technology: Technology, network: Network): TrafficCosts {
  const layout = layoutWithoutFlows(network);
  const { placement } = layout;
  const totals = {
    link: new Float64Array(network.links.length),
    inject: new Float64Array(placement.length),
    eject: new Float64Array(placement.length),
  };
  for (const { kind, index, flitPj } of priceLayout(technology, layout).charges)
    totals[kind][index] += flitPj;
  return { linkCost: totals.link, entryCost: totals.inject, exitCost: totals.eject };
}
