/** How many requests the AXI interfaces have room for: an initiator for their responses, and a target while it serves them. */

import { groupBy, maxOf, range, sumOf } from "../../base/lists.js";
import type { Application, Flow } from "../../model/application.js";
import { OPERATIONS } from "../../model/application.js";
import type { Layout, PathLayout, Route } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import type { Exchange } from "../../model/spec/transactions.js";
import { exchangesOf, multicastLeaders } from "../../model/spec/transactions.js";
import { rateIn } from "../../model/spec/use-cases.js";
import { roundTripBound, serviceCyclesOf } from "./round-trips.js";
import { isShaped, priorityOf } from "./service-classes.js";
import type { FlowStops } from "./stops.js";
import { loneCyclesOf, packetsPerCycle, stopsOf } from "./stops.js";

/** By Little's law, times these, since waits and real targets make a round trip longer than the empty network's. */
const SPARE = { withData: 2, withoutData: 4 };

export function outstandingOf({ application }: PathLayout, { transaction }: Flow): number {
  return application.transactions?.[transaction ?? -1]?.outstanding ?? Infinity;
}

/** For each flow, the other requests that its initiator presents on the same address channel, one after the other. */
export function channelMates({ flows }: Application): number[][] {
  const mates = flows.map((): number[] => []);
  const requests = [...flows.keys()].filter(
    (flow) => flows[flow].lineBytes && flows[flow].class === "request",
  );
  for (const own of groupBy(requests, (flow) => `${flows[flow].operation} ${flows[flow].from}`).values())
    for (const flow of own) mates[flow] = own.filter((other) => other !== flow);
  return mates;
}

/** The guaranteed requests that their own initiator can put behind others, for which no bound holds. */
export function behindUnshaped({ application, network }: PathLayout): number[] {
  const isOwnShaped = (flow: number): boolean => isShaped(network, application.flows[flow]);
  return channelMates(application).flatMap((mates, flow) =>
    isOwnShaped(flow) && !mates.every(isOwnShaped) ? flow : [],
  );
}

/** The routes with each request's `responseSlots`. Each keeps what it states, and a shaped one gets so many that they never hold it back. */
export function withResponseSlots(layout: Layout, stops: FlowStops[]): Route[] {
  const { application, network } = layout;
  const [routes, leaders] = [[...layout.routes], multicastLeaders(application.flows)];
  for (const [leader, exchanges] of groupBy(exchangesOf(application), ({ request }) => leaders[request])) {
    const flow = application.flows[leader];
    const [rate, { burst = 1 }] = [packetsPerCycle(network, flow), flow];
    const alone = ({ request, response, ...own }: Exchange): number =>
      maxOf(stops[request], loneCyclesOf) +
      serviceCyclesOf(network, own) +
      maxOf(stops[response], loneCyclesOf);
    const usual =
      flow.operation === "read"
        ? Math.ceil(SPARE.withData * rate * maxOf(exchanges, alone))
        : Math.max(burst, Math.ceil(SPARE.withoutData * rate * maxOf(exchanges, alone)));
    const wanted = isShaped(network, flow)
      ? Math.max(
          routes[leader].responseSlots ?? 0,
          Math.floor(burst + rate * (1 + maxOf(exchanges, (own) => roundTripBound(layout, own) ?? 0))),
        )
      : (routes[leader].responseSlots ?? usual);
    const responseSlots = Math.max(1, Math.min(wanted, outstandingOf(layout, flow), LIMITS.burstPackets));
    for (const { request, response } of exchanges) {
      routes[request] = { ...routes[request], responseSlots };
      // The reorder buffer of a split response is that very room.
      if (routes[response].paths.length > 1)
        routes[response] = { ...routes[response], reorderSlots: Math.max(2, responseSlots) };
    }
  }
  return routes;
}

/** The reads or the writes of one priority at one target. */
export interface TargetPool {
  target: string;
  priority: number;
  operation: (typeof OPERATIONS)[number];
  exchanges: Exchange[];
  isShaped: boolean;
  /** The most that it serves at once. */
  slots: number;
  /** Each slot has room for its read's data, so that the target never waits for this priority while it owes a guarantee. */
  hasRoomForData: boolean;
}

function poolKey({ priority, operation }: Pick<TargetPool, "priority" | "operation">): number {
  return OPERATIONS.length * priority + OPERATIONS.indexOf(operation);
}

export function poolsOf(layout: PathLayout, stops: FlowStops[]): TargetPool[] {
  const { application, network, routes } = layout;
  const { flows, useCases = [{ name: "" }] } = application;
  return [...groupBy(exchangesOf(application), ({ request }) => flows[request].to)].flatMap(
    ([target, all]) => {
      const owesGuarantees = all.some(({ request }) => isShaped(network, flows[request]));
      const keyOf = ({ request }: Exchange): number =>
        poolKey({ priority: priorityOf(flows[request]), operation: flows[request].operation ?? "read" });
      const { poolSlots = [] } = layout.placement.find(({ core }) => core === target) ?? {};
      return [...groupBy(all, keyOf).values()].map((exchanges): TargetPool => {
        const [{ request: first }] = exchanges;
        const { operation = "read" } = flows[first];
        const hasBounds = isShaped(network, flows[first]);
        const hasRoomForData = owesGuarantees && !hasBounds && operation === "read";
        const rate = maxOf(useCases, ({ name }) =>
          sumOf(exchanges, ({ request }) =>
            packetsPerCycle(network, flows[request], rateIn(flows[request], name)),
          ),
        );
        const stay = maxOf(exchanges, (own) => {
          const [exit, [entry]] = [stops[own.request][0].stops.at(-1), stops[own.response][0].stops];
          return (exit?.delay ?? 0) + serviceCyclesOf(network, own) + entry.delay + entry.cycles;
        });
        const spare = hasRoomForData ? SPARE.withData : SPARE.withoutData;
        const slots = hasBounds
          ? sumOf(exchanges, ({ request }) => (routes[request] as Route).responseSlots ?? 1)
          : poolSlots[keyOf(exchanges[0])] || Math.max(spare, Math.ceil(spare * rate * stay));
        return {
          target,
          priority: priorityOf(flows[first]),
          operation,
          exchanges,
          isShaped: hasBounds,
          slots,
          hasRoomForData,
        };
      });
    },
  );
}

/** For each core, the slots of its AXI target's pools, as `Place.poolSlots` lists them. */
export function poolSlotsOf(layout: Layout, stops?: FlowStops[]): (number[] | undefined)[] {
  const { application, routes } = layout;
  const pools =
    application.transactions && routes.length > 0 ? poolsOf(layout, stops ?? stopsOf(layout)) : [];
  const ofTarget = groupBy(
    pools.filter(({ isShaped }) => !isShaped),
    ({ target }) => target,
  );
  return application.cores.map(({ name }) => {
    const own = ofTarget.get(name);
    const slotsAt = (key: number): number => own?.find((pool) => poolKey(pool) === key)?.slots ?? 0;
    return own && range(maxOf(own, poolKey) + 1).map(slotsAt);
  });
}

/** For the bounds of one use case. Unshaped traffic can fill all the slots that are built, also those sized for another. */
export function withBuiltPools(layout: Layout, stops: FlowStops[]): Layout {
  if (!layout.application.transactions) return layout;
  const slots = poolSlotsOf(layout, stops);
  const byName = new Map(layout.application.cores.map(({ name }, core) => [name, slots[core]]));
  return {
    ...layout,
    placement: layout.placement.map((place) => ({ ...place, poolSlots: byName.get(place.core) })),
  };
}
