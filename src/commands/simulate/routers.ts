/** The routers of one run: how many virtual channels they have, who may use which, and what they cost. */

import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { maxOf, range } from "../../base/lists.js";
import { plural } from "../../base/units.js";
import { flowEnds } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { longestPacketFlits } from "../../model/network.js";
import { linkVcs } from "../../model/traffic.js";
import { machineOf } from "../../routers/build-machine.js";
import type { Fabric, Sink } from "../../routers/fabric/fabric.js";
import { NoisyLinks } from "../../routers/fabric/noisy-links.js";
import { type Wiring, wire } from "../../routers/fabric/wiring.js";
import { kindOf } from "../../routers/kinds.js";
import { firstServers } from "../../routers/machine.js";
import { OutputQueuedNetwork } from "../../routers/packets/output-queued/fabric.js";
import { ROUTER_CYCLES } from "../../routers/pipeline-stages.js";
import { channelsOf, roundTripFlits } from "../../simulation/channels.js";
import { Handover } from "../../simulation/handover.js";
import { InputQueuedNetwork } from "../../simulation/input-queued.js";
import { openRoutes } from "../../simulation/open-routes.js";
import { type PortDelays, WithPortDelays } from "../../simulation/port-delays.js";
import { byFixedPaths } from "../../simulation/steering/fixed-paths.js";
import { classMask, type Steering } from "../../simulation/steering/steering.js";
import { STEERINGS, steeringFor } from "../../simulation/steering/steerings.js";
import { type Prices, priceLayout } from "../../stages/price/prices.js";
import { deadLinksOf, errorRatesFor, hasOwnLatency, isAsDesigned, keepsReservations } from "./clashes.js";
import type { RunSettings } from "./options.js";
import { MOST_VCS } from "./options.js";
import type { Testbench } from "./testbench.js";

const DEFAULT_VCS = 4;
const DEFAULT_BUFFER_FLITS = 8;

export interface SimulatedRouters {
  router: NonNullable<RunSettings["router"]> | "circuit";
  routing: NonNullable<RunSettings["routing"]>;
  /** Undefined where the design's own queues are used. */
  vcs?: number;
  bufferFlits?: number;
  /** Without the flows that a pattern replaces, and without bounds that do not hold. */
  layout: Layout;
  wiring: Wiring;
  steering?: Steering;
  prices: Prices;
  /** For each server. */
  flitPj: Float64Array;
  /** Where errors are injected. */
  noise?: NoisyLinks;
  makeFabric(sink: Sink): Fabric;
}

function layoutToRun(testbench: Testbench, settings: RunSettings): Layout {
  const { application, network, placement, routes } = testbench.layout;
  if (isAsDesigned(testbench, settings)) return testbench.layout;
  const hasFlows = settings.traffic === undefined;
  const keepsRoutes = hasFlows && !settings.background && (settings.routing ?? "source") === "source";
  return {
    application: hasFlows ? application : { ...application, flows: [] },
    // Other traffic or routes need the turns that pruning took out.
    network: {
      ...network,
      packetFlits: settings.packetFlits ?? network.packetFlits,
      routerCycles: hasOwnLatency(network, settings) ? network.routerCycles : undefined,
      pruned: keepsRoutes ? network.pruned : undefined,
    },
    placement,
    routes: hasFlows
      ? routes.map(({ reorderBufferPackets: _, reorderSlots: __, latencyBoundCycles, ...route }) =>
          route.reservation && keepsReservations(testbench, settings)
            ? { ...route, latencyBoundCycles }
            : route,
        )
      : [],
  };
}

/** `queuesOf` gives each link's depths in packets, and `ejectPackets` that of the queues to the cores. */
function withQueues(layout: Layout, queuesOf: (link: number) => number[], ejectPackets?: number): Layout {
  const links = layout.network.links.map((link, index) => ({
    ...link,
    queuePackets: queuesOf(index),
    queueFlits: undefined,
  }));
  const placement = layout.placement.map((place) => ({
    ...place,
    ejectQueueFlits: undefined,
    // Background traffic may reach a core that the design gives no queue.
    ejectQueuePackets: range(2).map(
      (own) => ejectPackets ?? Math.max(1 - own, place.ejectQueuePackets?.[own] ?? 1),
    ),
  }));
  return { ...layout, network: { ...layout.network, links }, placement };
}

/** The layout's tables and prices. `pricedAs` is the same layout with the queues that are to be paid for. */
function partsOf({ technology }: Testbench, layout: Layout, pricedAs = layout): Omit<Parts, "makeFabric"> {
  const wiring = wire(layout);
  const prices = priceLayout(technology, pricedAs);
  const first = firstServers(layout);
  const flitPj = new Float64Array(wiring.machine.servers.length);
  for (const charge of prices.charges) flitPj[first[charge.kind] + charge.index] += charge.flitPj;
  return { layout, wiring, prices, flitPj };
}

type Parts = Omit<SimulatedRouters, "router" | "routing">;

/** The routed flows get the lowest `routed` virtual channels, and steered traffic the rest. */
function shareChannels(
  testbench: Testbench,
  layout: Layout,
  settings: RunSettings,
  needs: { routed: number; steered: boolean; defaultVcs?: number; asksOnce?: boolean },
  listener: Listener,
): { vcs: number; routed: number; steering?: Steering } {
  const { sized } = testbench;
  const { network } = layout;
  const deadLinks = deadLinksOf(testbench, settings);
  const name = steeringFor(settings.routing, network, deadLinks);
  const share = (vcs: number): { vcs: number; routed: number; steering?: Steering } => {
    if (!needs.steered) return { vcs, routed: vcs };
    const routed = needs.routed === 0 ? 0 : Math.min(vcs - 1, Math.max(needs.routed, vcs >> 1));
    if (needs.routed > 0 && routed === 0)
      throw new InputError(
        `${flagOf("background")} keeps to virtual channels of its own. Give ${flagOf("vcs")} 2 or more.`,
      );
    const own = {
      ...settings,
      ...listener,
      network,
      deadLinks,
      asksOnce: needs.asksOnce,
      firstVc: routed,
      vcs: vcs - routed,
    };
    const steering = sized ? byFixedPaths(sized.paths, own) : STEERINGS[name](own);
    return { vcs, routed, steering };
  };
  let shared = share(settings.vcs ?? needs.defaultVcs ?? DEFAULT_VCS);
  const least = needs.routed + (shared.steering?.leastVcs ?? 0);
  if (settings.vcs === undefined && least > shared.vcs) shared = share(Math.min(least, MOST_VCS));
  if (shared.routed < needs.routed || shared.vcs - shared.routed < (shared.steering?.leastVcs ?? 0)) {
    listener.onWarning?.(
      `With ${plural(shared.vcs, "virtual channel")} this network can deadlock. Its routing is safe with ${flagOf("vcs")} ${least}.`,
    );
  }
  return shared;
}

function inputQueued(
  testbench: Testbench,
  layout: Layout,
  settings: RunSettings,
  hasOpen: boolean,
  listener: Listener,
): Parts {
  const isRouted = layout.routes.length > 0 && (settings.routing ?? "source") === "source";
  const ownVcs = linkVcs(withQueues(layout, () => []));
  const mostVcs = maxOf(ownVcs, (count) => count);
  const needs = { routed: isRouted ? Math.max(1, mostVcs) : 0, steered: hasOpen || !isRouted };
  const { vcs, routed, steering } = shareChannels(testbench, layout, settings, needs, listener);
  const channels = channelsOf(layout, machineOf(layout), { ...settings, portCycles: testbench.portCycles });
  const bufferFlits = settings.bufferFlits ?? Math.max(DEFAULT_BUFFER_FLITS, roundTripFlits(channels));
  // A router has as many buffers at its inputs as the power model gives it at its outputs.
  const depth = bufferFlits / longestPacketFlits(layout.network);
  const buffered = withQueues(layout, () => range(vcs).map(() => depth), (vcs * depth) / 2);
  const parts = partsOf(testbench, layout, buffered);
  const { wiring, flitPj } = parts;
  const routeVcs = wiring.laneServer.map((server, lane) => {
    const own = lane - wiring.firstLane[server];
    return own < ownVcs[server] ? classMask(own, ownVcs[server], { firstVc: 0, vcs: routed }) : 0;
  });
  const fabric = { channels, vcs, bufferFlits, steering, flitPj, ...(isRouted && { routeVcs }) };
  const makeFabric = (sink: Sink): Fabric => new InputQueuedNetwork(wiring, sink, fabric);
  return { ...parts, vcs, bufferFlits, steering, makeFabric };
}

/** A slower output-queued router has its further stages at its inputs, where they lengthen each link and port. */
function withLongerLinks(layout: Layout, cycles: number): Layout {
  if (cycles === 0) return layout;
  const links = layout.network.links.map((link) => ({
    ...link,
    latencyCycles: (link.latencyCycles ?? 1) + cycles,
  }));
  return { ...layout, network: { ...layout.network, links } };
}

function portDelaysOf(
  { portCycles }: Testbench,
  { application }: Layout,
  routerCycles: number,
): PortDelays | undefined {
  const after = application.cores.map((_, core) => (portCycles?.[core] ?? 1) - 1);
  const before = after.map((cycles) => cycles + routerCycles);
  if (before.every((cycles) => cycles === 0)) return undefined;
  const ends = flowEnds(application);
  const endsOf = (flow: number): { from: number; to: number } =>
    ends[flow] ?? {
      from: Math.floor((flow - ends.length) / after.length),
      to: (flow - ends.length) % after.length,
    };
  return { before, after, endsOf };
}

function outputQueued(
  testbench: Testbench,
  given: Layout,
  settings: RunSettings,
  hasOpen: boolean,
  listener: Listener,
): Parts {
  const { links } = given.network;
  const packetFlits = longestPacketFlits(given.network);
  const hasFlows = given.routes.length > 0;
  if (settings.vcs !== undefined && !hasOpen)
    throw new InputError(
      `${flagOf("vcs")}: a design's output-queued routers have the virtual channels that its routes use. Add ${flagOf("router")} input-queued.`,
    );
  if (settings.bufferFlits !== undefined && settings.bufferFlits < packetFlits)
    throw new InputError(
      `${flagOf("bufferFlits")}: an output queue holds whole packets. Give ${packetFlits} or more, or add ${flagOf("router")} input-queued.`,
    );
  const depth = Math.max(1, Math.floor((settings.bufferFlits ?? DEFAULT_BUFFER_FLITS) / packetFlits));
  const keepsDepths = hasFlows && settings.bufferFlits === undefined;
  const needs = { routed: 0, steered: true, asksOnce: true, defaultVcs: testbench.isDesign ? 1 : undefined };
  const open = hasOpen ? shareChannels(testbench, given, settings, needs, listener) : undefined;
  const ownVcs = linkVcs(given);
  const queuesOf = (link: number): number[] => [
    ...range(hasFlows ? ownVcs[link] : 0).map(
      (vc) => (keepsDepths ? links[link].queuePackets?.[vc] : undefined) ?? depth,
    ),
    ...range(open?.vcs ?? 0).map(() => depth),
  ];
  const layout = open || !keepsDepths ? withQueues(given, queuesOf, keepsDepths ? undefined : depth) : given;
  const extra = hasOwnLatency(layout.network, settings)
    ? 0
    : (settings.routerLatency as number) - ROUTER_CYCLES;
  const parts = partsOf(testbench, withLongerLinks(layout, extra), layout);
  const { wiring, flitPj } = parts;
  const openRoute = open?.steering && openRoutes(layout, wiring, open.steering, open.vcs);
  const rates = errorRatesFor(layout.network, settings);
  const noise = rates && new NoisyLinks(layout.network, rates, settings.seed);
  const makeRouters = (sink: Sink): Fabric =>
    new OutputQueuedNetwork(wiring, sink, { openRoute, flitPj, noise });
  const delays = portDelaysOf(testbench, layout, extra);
  const makeFabric = delays
    ? (sink: Sink): Fabric => new WithPortDelays(makeRouters, sink, delays)
    : makeRouters;
  const bufferFlits = keepsDepths ? undefined : depth * packetFlits;
  return { ...parts, vcs: open?.vcs, bufferFlits, steering: open?.steering, noise, makeFabric };
}

/** Routers that no option changes. */
function ownRouters(
  testbench: Testbench,
  layout: Layout,
  router: SimulatedRouters["router"],
): SimulatedRouters {
  const parts = partsOf(testbench, layout);
  const makeFabric = (sink: Sink): Fabric => kindOf(layout.network).fabric(parts.wiring, sink, parts.flitPj);
  return { router, routing: "source", ...parts, makeFabric };
}

export function routersOf(
  testbench: Testbench,
  settings: RunSettings,
  listener: Listener = {},
): SimulatedRouters {
  const layout = layoutToRun(testbench, settings);
  if (!kindOf(layout.network).hasQueues) return ownRouters(testbench, layout, "circuit");
  if (layout.network.queues) return ownRouters(testbench, layout, "output-queued");
  const hasFlows = testbench.isDesign && settings.traffic === undefined;
  const hasOpen = !hasFlows || Boolean(settings.background);
  const router = settings.router ?? (testbench.isDesign ? "output-queued" : "input-queued");
  const build = router === "input-queued" ? inputQueued : outputQueued;
  const deadLinks = deadLinksOf(testbench, settings);
  const isRouted = (hasFlows || testbench.sized) && (settings.routing ?? "source") === "source";
  const routing = isRouted ? "source" : steeringFor(settings.routing, layout.network, deadLinks);
  const parts = build(testbench, layout, settings, hasOpen, listener);
  const { failAt } = settings;
  if (deadLinks.length === 0 || !failAt) return { router, routing, ...parts };
  const whole = build(
    testbench,
    layout,
    { ...settings, routing, vcs: parts.vcs, failLinks: [] },
    hasOpen,
    listener,
  );
  const makeFabric = (sink: Sink): Fabric =>
    new Handover(whole.makeFabric(sink), parts.makeFabric(sink), failAt);
  return { router, routing, ...parts, makeFabric };
}
