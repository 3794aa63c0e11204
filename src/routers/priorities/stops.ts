/**
 * The timing of routers with priorities, which their bounds and their simulator share.
 *
 * A packet stops at its core's port, at each link and at the receiver's port. Each takes it for as long as its
 * narrowest part needs, and passes it on so late that it can go on unbroken. A port serves the highest priority
 * first, but does not interrupt a packet that is moving.
 */

import { maxOf, range, sumOf } from "../../base/lists.js";
import type { Core, Flow } from "../../model/application.js";
import { flowEnds } from "../../model/application.js";
import type { PathLayout, PathShare } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import {
  bitsOf,
  channelBandwidth,
  egressOf,
  flitsOf,
  packetBitsOf,
  routerBitsOf,
} from "../../model/network.js";
import { rateIn } from "../../model/spec/use-cases.js";
import { placesOf } from "../../model/traffic.js";
import { firstServers } from "../machine.js";
import { entryCycles, interfaceCycles, routerCyclesOf } from "../pipeline-stages.js";
import { axiEntry, axiExit, axiPortsOf } from "./axi-ports.js";
import { portLanes } from "./service-classes.js";

/** Two flip-flops to synchronise a FIFO's pointer, and one cycle to read. They are cycles of the receiving clock. */
const CROSSING_CYCLES = 3;

export interface Stop {
  /** Numbered as in `Machine.servers`. */
  server: number;
  lane: number;
  /** The packet's length in this queue, and in the next. */
  flits: number;
  onwardFlits: number;
  /** How long it takes up the server. */
  cycles: number;
  /** From its start here to its earliest start at the next stop, or to its delivery. */
  delay: number;
  /** The part of the delay that an AXI interface and the core's wire take before the packet even queues here. */
  lead?: number;
  /** An earlier branch of its multicast stops here too, and the two are one packet. */
  isShared: boolean;
}

export type FlowStops = { stops: Stop[]; share: number }[];

export function crossesClocks({ frequencyMHz }: Network, { clockMHz = frequencyMHz }: Core): boolean {
  return clockMHz !== frequencyMHz;
}

/** The network's cycles for which a packet takes up a core's stream port. */
function portCycles(network: Network, core: Core, flow: Flow, routerBits: number): number {
  const { dataBits = routerBits, clockMHz = network.frequencyMHz } = core;
  return Math.max(
    flitsOf(network, flow, routerBits),
    (flitsOf(network, flow, dataBits) * network.frequencyMHz) / clockMHz,
  );
}

/** Whole cycles, but for the rounding of a clock ratio. */
function whole(cycles: number): number {
  return Math.ceil(cycles - 1e-9);
}

function linkStop(network: Network, flow: Flow, index: number, lane: number): Stop {
  const link = network.links[index];
  const [flits, onwardFlits] = [link.from, link.to].map((router) =>
    flitsOf(network, flow, routerBitsOf(network, router)),
  );
  const bits = bitsOf(network, link);
  const beatCycles = Math.max(
    1,
    channelBandwidth({ frequencyMHz: network.frequencyMHz, flitBits: bits }) / link.capacity,
  );
  const cycles = Math.max(
    flits,
    onwardFlits,
    flitsOf(network, flow, bits) * (beatCycles < 1 + 1e-9 ? 1 : beatCycles),
  );
  const delay = (link.latencyCycles ?? 1) + routerCyclesOf(network) + whole(cycles) - onwardFlits;
  return { server: index, lane, flits, onwardFlits, cycles, delay, isShared: false };
}

export function stopsOf(layout: PathLayout): FlowStops[] {
  const { application, network, routes } = layout;
  const [places, first] = [placesOf(layout), firstServers(layout)];
  const [sendingLanes, lanes] = [
    portLanes(network, application, "from"),
    portLanes(network, application, "to"),
  ];
  const ends = flowEnds(application);
  const [taken, axi] = [new Set<string>(), axiPortsOf(layout).ends];
  return routes.map(({ paths }, index) => {
    const [flow, { from, to }] = [application.flows[index], ends[index]];
    const atPort = (server: number, lane: number, core: Core, router: number): Stop => {
      const bits = routerBitsOf(network, router);
      const [flits, cycles] = [flitsOf(network, flow, bits), portCycles(network, core, flow, bits)];
      return { server, lane, flits, onwardFlits: flits, cycles, delay: whole(cycles), isShared: false };
    };
    const [sender, receiver] = [application.cores[from], application.cores[to]];
    const inject = atPort(first.inject + from, sendingLanes[index], sender, places[from].router);
    const eject = atPort(first.eject + to, lanes[index], receiver, egressOf(places[to]));
    const crossIn = crossesClocks(network, sender) ? CROSSING_CYCLES : 0;
    const crossOut = crossesClocks(network, receiver)
      ? whole((CROSSING_CYCLES * network.frequencyMHz) / (receiver.clockMHz as number))
      : 0;
    // Packing narrow beats into wider ones takes a register.
    const widensIn = Number((sender.dataBits ?? Infinity) < routerBitsOf(network, places[from].router));
    const widensOut = Number((receiver.dataBits ?? 0) > routerBitsOf(network, egressOf(places[to])));
    inject.delay += entryCycles(network) + crossIn + widensIn - inject.flits;
    eject.delay += crossOut + widensOut;
    const ports = axi[index];
    if (ports) {
      const [entry, exit] = [axiEntry(layout, ports.from, flow), axiExit(layout, ports.to, index)];
      // Its flits come from registers, so the sender needs no third stage.
      inject.delay = whole(entry.delay) + routerCyclesOf(network) + Math.min(1, interfaceCycles(network));
      eject.delay = whole(exit.delay);
      [inject.cycles, eject.cycles] = [
        Math.max(inject.flits, entry.cycles),
        Math.max(eject.flits, exit.cycles),
      ];
      // After it, all packets of a port are equally late, as the bounds of the next stop assume.
      inject.lead = Math.max(0, whole(entry.delay) - whole(inject.cycles) + inject.flits);
    }
    const [before, after] = [from, to].map((core) => places[core].wireStages ?? 0);
    if (before > 0)
      Object.assign(inject, { delay: inject.delay + before, lead: (inject.lead ?? 0) + before });
    eject.delay += after;
    if (paths.length > 1) eject.delay += interfaceCycles(network);
    return paths.map(({ links, share, vcs = [] }: PathShare & { vcs?: number[] }) => {
      const stops = [
        inject,
        ...links.map((link, hop) => linkStop(network, flow, link, vcs[hop] ?? 0)),
        eject,
      ];
      for (const stop of flow.multicast === undefined ? [] : stops)
        stop.isShared = taken.size === taken.add(`${flow.multicast} ${stop.server}`).size;
      return { stops, share };
    });
  });
}

export function loneCyclesOf({ stops }: FlowStops[0]): number {
  return sumOf(stops, ({ delay }) => delay);
}

/** Of a flow at so many MB/s. */
export function packetsPerCycle(network: Network, flow: Flow, bandwidth = flow.bandwidth): number {
  return (8 * bandwidth) / packetBitsOf(network, flow) / network.frequencyMHz;
}

/** For each server, what its packets bring of `amount` in a cycle, at the flows' `rates` in MB/s. */
export function perCycle(
  layout: PathLayout,
  all: FlowStops[],
  rates: readonly number[],
  amount: "flits" | "cycles",
): Float64Array {
  const { application, network } = layout;
  const totals = new Float64Array(firstServers(layout).eject + application.cores.length);
  for (const [flow, paths] of all.entries()) {
    const packets = packetsPerCycle(network, application.flows[flow], rates[flow]);
    for (const { stops, share } of paths)
      for (const stop of stops) if (!stop.isShared) totals[stop.server] += packets * share * stop[amount];
  }
  return totals;
}

/** For each server, the channels that it keeps busy in its worst use case. */
export function occupancies(layout: PathLayout, all = stopsOf(layout)): number[] {
  const { flows, useCases = [{ name: "" }] } = layout.application;
  const ofCases = useCases.map(({ name }) =>
    perCycle(
      layout,
      all,
      flows.map((flow) => rateIn(flow, name)),
      "cycles",
    ),
  );
  return range(ofCases[0].length).map((server) => maxOf(ofCases, (own) => own[server]));
}

/** Only AXI ports are built with clocks of their own. */
export function hasCrossedStreams({ application, network }: PathLayout): boolean {
  const ends = flowEnds(application);
  return application.flows.some(
    ({ lineBytes }, flow) =>
      !lineBytes && Object.values(ends[flow]).some((core) => crossesClocks(network, application.cores[core])),
  );
}
