/** The guarantees of routers with priorities, and the queues that keep them. Lean queues keep the sizes that they have. */

import { groupBy, maxOf, minOf, sumOf } from "../../base/lists.js";
import { brief } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Layout, Route } from "../../model/design.js";
import { channelBandwidth, linkLabel, mostChannelsOf } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import { inEachUseCase } from "../../model/spec/use-cases.js";
import { hardwareOf } from "../hardware/plan.js";
import { passingFlits } from "../hardware/sizes.js";
import { firstServers } from "../machine.js";
import { corePorts, placementWithPorts } from "../ports.js";
import { withBuiltPools, withResponseSlots } from "./axi-slots.js";
import type { QueueSize } from "./queue-sizes.js";
import { laneKey, queueSizesOf, withQueueSizes } from "./queue-sizes.js";
import { isShaped } from "./service-classes.js";
import type { FlowStops } from "./stops.js";
import { loneCyclesOf, occupancies, stopsOf } from "./stops.js";
import type { Inflow } from "./waits.js";
import { intoSlots, worstWaits } from "./waits.js";

/** Of each server. */
export function channelCounts(layout: Layout): number[] {
  const ports = corePorts(layout);
  return [
    ...layout.network.links.map(() => 1),
    ...ports.map(({ injectChannels }) => injectChannels),
    ...ports.map(({ ejectChannels }) => ejectChannels),
  ];
}

/** A link or port that its packets keep busy for more than all the time, or a core with more channels than it may have. */
export function overloadOf(layout: Layout, stops = stopsOf(layout)): Refusal | undefined {
  const { application, network } = layout;
  const [first, channels] = [firstServers(layout), channelCounts(layout)];
  for (const [server, busy] of occupancies(layout, stops).entries()) {
    const core = application.cores[(server - first.inject) % application.cores.length];
    const most = server < first.inject ? 1 : Math.min(channels[server], mostChannelsOf(core));
    if (busy <= most * (1 + 1e-6) && channels[server] <= most) continue;
    const name =
      server < first.inject
        ? linkLabel(network, server)
        : `the port ${server < first.eject ? "from" : "to"} ${core.name}`;
    const reason = `${name} needs ${brief(Math.max(busy, channels[server] > most ? channels[server] : 0))} channels, counting headers and partly empty flits, and has ${most}`;
    return { limit: "bandwidth", reason, proved: false, needs: (busy / most) * channelBandwidth(network) };
  }
  return undefined;
}

function packetsWithin({ burst, rate, most }: Inflow, cycles: number): number {
  return Math.min(most, Math.floor(burst + rate * cycles + 1e-9));
}

/** A packet holds its place from its head's arrival until its tail has left. */
function backlogOf(
  arrivals: Inflow[],
  channels: number,
): { packets: number; flits: number; wait: number; longest: number } {
  const [wait, longest] = [maxOf(arrivals, (own) => own.wait), maxOf(arrivals, ({ stop }) => stop.flits)];
  const stay = wait + maxOf(arrivals, ({ stop }) => Math.ceil(stop.cycles));
  const served = channels * (Math.floor(stay / minOf(arrivals, ({ stop }) => stop.cycles)) + 2);
  const isFast = arrivals.every(({ stop }) => stop.cycles === stop.flits);
  return {
    packets: Math.min(
      served,
      sumOf(arrivals, (own) => packetsWithin(own, stay)),
    ),
    flits: sumOf(arrivals, (own) => own.stop.flits * packetsWithin(own, stay)),
    wait: isFast ? wait : Infinity,
    longest,
  };
}

function guaranteedRoute(route: Route, paths: FlowStops, cases: Inflow[][][]): Route {
  const latencyIn = (own: Inflow[][]): number =>
    maxOf(paths, (path, index) => loneCyclesOf(path) + sumOf(own[index] ?? [], ({ wait }) => wait));
  // What can overtake a packet was created after it, by no more than its path can be late.
  const overtaking = (own: Inflow[][]): number => {
    const lead = latencyIn(own) - minOf(paths, loneCyclesOf);
    const created = Math.floor(sumOf(own, ([{ burst, rate }]) => burst + rate * lead));
    return Math.max(0, Math.min(created, own[0]?.[0].most ?? 0) - 1);
  };
  return {
    ...route,
    reorderBufferPackets: paths.length > 1 ? maxOf(cases, overtaking) : 0,
    latencyBoundCycles: maxOf(cases, latencyIn),
  };
}

export function withPriorityBounds(given: Layout): Layout | Refusal {
  const { application, network } = given;
  const stops = stopsOf(given);
  const overload = overloadOf(given, stops);
  if (overload) return overload;
  const channels = channelCounts(given);
  const cases = inEachUseCase(withBuiltPools(given, stops)).map((own) =>
    worstWaits(own, stops, (server) => channels[server]),
  );
  const shaped = application.flows.map((flow) => isShaped(network, flow));
  const bounded = given.routes.map((route, flow) => {
    const { reorderSlots: _, ...open } = route;
    return shaped[flow]
      ? guaranteedRoute(
          open,
          stops[flow],
          cases.map((own) => own[flow]),
        )
      : route;
  });
  const unbounded = bounded.findIndex(({ latencyBoundCycles }) => latencyBoundCycles === Infinity);
  if (unbounded >= 0) {
    const reason = `no bound on the latency of ${flowLabel(application.flows[unbounded])}: its links are nearly full, and feed each other in a cycle`;
    return { limit: "bounds", reason, proved: false };
  }

  const routes = withResponseSlots({ ...given, routes: bounded }, stops);
  const queued = (inflows: Inflow[]): Inflow[] => {
    const [{ flow, stop }] = inflows;
    const { lineBytes, class: messageClass } = application.flows[flow];
    const hasSlots = lineBytes && messageClass === "response" && stop.server >= firstServers(given).eject;
    return hasSlots ? intoSlots(inflows, (server) => channels[server]) : inflows;
  };
  const backlogs = new Map<number, ReturnType<typeof backlogOf>[]>();
  for (const own of cases)
    for (const [key, arrivals] of groupBy(own.flat(2), ({ stop }) => laneKey(stop)))
      backlogs.set(key, [
        ...(backlogs.get(key) ?? []),
        backlogOf(queued(arrivals), channels[arrivals[0].stop.server]),
      ]);
  const [stated, passing, sizes] = [queueSizesOf(given), passingFlits(network), new Map<number, QueueSize>()];
  for (const [flow, paths] of stops.entries())
    for (const stop of paths.flatMap((path) => path.stops.slice(1))) {
      const key = laneKey(stop);
      const packets = Math.max(
        1,
        maxOf(backlogs.get(key) ?? [], (own) => own.packets),
      );
      const least = { packets: channels[stop.server], flits: channels[stop.server] * passing };
      sizes.set(key, shaped[flow] ? { packets, flits: 0 } : (stated.get(key) ?? least));
    }
  const placed = { ...given, routes, placement: placementWithPorts(given) };
  const { links, cores, flows } = hardwareOf(withQueueSizes(placed, sizes));
  for (const { output, lane, banks } of [...links, ...cores.flatMap(({ receiving }) => receiving)].flatMap(
    ({ queues }) => queues,
  )) {
    const key = laneKey({
      server: output.kind === "link" ? output.link : firstServers(given).eject + output.core,
      lane,
    });
    const size = sizes.get(key) as QueueSize;
    const inBank = ({ packets, flits, wait, longest }: ReturnType<typeof backlogOf>): number =>
      Math.min(Math.min(flits, Math.ceil(packets / banks) * longest) + passing - 1, wait + passing);
    size.flits ||= banks * Math.max(passing, maxOf(backlogs.get(key) ?? [], inBank));
  }
  const built = routes.map((route, flow) => {
    const reorderSlots = flows[flow].reorder?.slots ?? 0;
    // No more packets are under way than the buffer has slots.
    return {
      ...route,
      reorderSlots,
      ...(!shaped[flow] && { reorderBufferPackets: Math.max(0, reorderSlots - 1) }),
    };
  });
  return withQueueSizes({ ...placed, routes: built }, sizes);
}
