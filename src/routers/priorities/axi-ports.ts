/**
 * The AXI ports of transactions, and the cycles that their interfaces take. A packet enters the network only once it is
 * whole, so that no core can stall one half way.
 */

import { groupBy, maxOf, minOf } from "../../base/lists.js";
import type { Flow } from "../../model/application.js";
import { carriesData, flowEnds } from "../../model/application.js";
import type { PathLayout } from "../../model/design.js";
import { peakLoad } from "../../model/link-loads.js";
import { flitsOf, packetBitsOf, routerBitsOf } from "../../model/network.js";
import { carriedFlow, placesOf } from "../../model/traffic.js";
import { groupOf, isShaped } from "./service-classes.js";

/** A crossing passes a beat in every cycle only if it covers the round trip of its pointers. */
const CROSSING_DEPTHS = { shallow: 4, deep: 8 };
/** A port that would be fuller than this gets the deep crossing, or its own clock for the interface. */
const EASY_FILL = 0.5;
export const SYNCHRONISER_CYCLES = 2;
/** A burst's register, and that of the packet which is cut from it. */
const CUTTING_CYCLES = 2;

export interface AxiPort {
  core: number;
  role: "initiator" | "target";
  /** Its requests and its responses. */
  flows: number[];
  bits: number;
  routerBits: number;
  /** The network's cycles for each of the core's. */
  ratio: number;
  /** The interface has the network's clock, with crossings at the pins, unless that is too slow for a narrow port. */
  crossing?: { at: "pins" | "packets"; depth: number };
  /** Its longest lines in bits, or 0 without that operation. */
  lineBits: { read: number; write: number };
  /** Of a target: the request flows, by the stream on which they reach it. */
  sources: number[][];
}

function portOf(
  layout: PathLayout,
  core: number,
  role: AxiPort["role"],
  own: number[],
  router: number,
): AxiPort {
  const { application, network, routes } = layout;
  const flows = own.map((flow) => application.flows[flow]);
  const routerBits = routerBitsOf(network, router);
  const lineOf = ({ lineBytes = 0 }: Flow): number => 8 * lineBytes;
  const usual = role === "target" ? routerBits : Math.min(routerBits, minOf(flows, lineOf));
  const { dataBits: bits = Math.min(1024, Math.max(32, usual)), clockMHz = network.frequencyMHz } =
    application.cores[core];
  const ratio = network.frequencyMHz / clockMHz;
  const withData = (operation: string): Flow[] =>
    flows.filter((flow) => flow.operation === operation && carriesData(flow));
  const lineBits = { read: maxOf(withData("read"), lineOf), write: maxOf(withData("write"), lineOf) };
  const requests = role === "target" ? own.filter((flow) => application.flows[flow].class === "request") : [];
  const streamOf = (flow: number): number =>
    routes[flow]?.paths.length > 1 ? -1 - flow : groupOf(network, application.flows[flow]);
  const port = {
    core,
    role,
    flows: own,
    bits,
    routerBits,
    ratio,
    lineBits,
    sources: [...groupBy(requests, streamOf).values()],
  };
  if (ratio === 1) return port;
  const perCycleAt = (width: number): number =>
    maxOf(["read", "write"], (operation) => {
      const perPacket = (flow: Flow): number =>
        (8 * Math.ceil(lineOf(flow) / width)) / packetBitsOf(network, flow);
      return (
        peakLoad(withData(operation).map((flow) => carriedFlow(application, flow, perPacket(flow)))) /
        network.frequencyMHz
      );
    });
  const at = ratio < 1 && bits < routerBits && perCycleAt(bits) > EASY_FILL ? "packets" : "pins";
  const crossedBits = at === "pins" ? bits : routerBits;
  const isEasy =
    !flows.some((flow) => isShaped(network, flow)) &&
    Math.max(lineBits.read, lineBits.write) / crossedBits + Number(at === "packets") <=
      CROSSING_DEPTHS.shallow &&
    perCycleAt(crossedBits) * pointerCycles(ratio) <= EASY_FILL * CROSSING_DEPTHS.shallow;
  return { ...port, crossing: { at, depth: isEasy ? CROSSING_DEPTHS.shallow : CROSSING_DEPTHS.deep } };
}

/** The longest round trip of a crossing's pointers. */
function pointerCycles(ratio: number): number {
  return (SYNCHRONISER_CYCLES + 1) * (1 + ratio);
}

/** All ports, and for each flow of a transaction the two that it joins. */
export function axiPortsOf(layout: PathLayout): {
  ports: AxiPort[];
  ends: ({ from: AxiPort; to: AxiPort } | undefined)[];
} {
  const { flows } = layout.application;
  const derived = [...flows.keys()].filter((flow) => flows[flow].lineBytes !== undefined);
  if (derived.length === 0) return { ports: [], ends: [] };
  const [cores, places] = [flowEnds(layout.application), placesOf(layout)];
  const isRequest = (flow: number): boolean => flows[flow].class === "request";
  const coreOf = (flow: number, role: AxiPort["role"]): number =>
    cores[flow][isRequest(flow) === (role === "initiator") ? "from" : "to"];
  const [initiators, targets] = (["initiator", "target"] as const).map(
    (role) =>
      new Map(
        [...groupBy(derived, (flow) => coreOf(flow, role))].map(([core, own]) => [
          core,
          portOf(layout, core, role, own, places[core].router),
        ]),
      ),
  );
  const ends = [];
  for (const flow of derived) {
    const [initiator, target] = [
      initiators.get(coreOf(flow, "initiator")),
      targets.get(coreOf(flow, "target")),
    ] as AxiPort[];
    ends[flow] = isRequest(flow) ? { from: initiator, to: target } : { from: target, to: initiator };
  }
  return { ports: [...initiators.values(), ...targets.values()].sort((a, b) => a.core - b.core), ends };
}

/** Where a target has several, a stream whose writes can stall half way must not get the port before they are whole. */
export function isGathered(
  { application, network }: PathLayout,
  { sources }: AxiPort,
  source: number[],
): boolean {
  const flows = source.map((flow) => application.flows[flow]);
  return (
    sources.length > 1 &&
    flows.some(carriesData) &&
    (!isShaped(network, flows[0]) || flows[0].multicast !== undefined)
  );
}

interface Passage {
  /** How long it takes up the port, and how long it takes alone. */
  cycles: number;
  delay: number;
}

function pacesOf(
  { network }: PathLayout,
  { bits, routerBits, ratio, crossing }: AxiPort,
  flow: Flow,
): Record<"beats" | "flits" | "tick" | "beat" | "cycles", number> {
  const beats = carriesData(flow) ? Math.ceil((8 * (flow.lineBytes as number)) / bits) : 0;
  const flits = flitsOf(network, flow, routerBits);
  const tick = crossing?.at === "packets" ? ratio : 1;
  const beat = Math.max(tick, ratio);
  const throttled = crossing
    ? ((crossing.at === "pins" ? beats : flits) * pointerCycles(ratio)) / crossing.depth
    : 0;
  return { beats, flits, tick, beat, cycles: Math.max(flits, beats * beat, throttled) };
}

/** From a packet's first handshake at the pins until it is offered to the router. */
export function axiEntry(layout: PathLayout, port: AxiPort, flow: Flow): Passage {
  const { beats, tick, beat, cycles } = pacesOf(layout, port, flow);
  const collecting = Math.max(0, beats - 1) * beat + tick;
  const own = flow.class === "request" ? Math.max((CUTTING_CYCLES + beats) * tick, collecting) : collecting;
  return { cycles, delay: own + (port.crossing ? port.ratio + SYNCHRONISER_CYCLES : 0) };
}

/** From a packet's head at the router's output until the cycle after its last handshake at the pins. */
export function axiExit(layout: PathLayout, port: AxiPort, index: number): Passage {
  const flow = layout.application.flows[index];
  const { beats, flits, tick, beat, cycles } = pacesOf(layout, port, flow);
  const { bits, routerBits, ratio, crossing, lineBits, sources } = port;
  const isRequest = flow.class === "request";
  const line = lineBits[flow.operation ?? "read"];
  const change = Math.sign(Math.min(bits, line) - Math.min(routerBits, line));
  // A response passes its slot. A write's data passes a register wherever it changes width, and a read's where it widens.
  const lead = beats === 0 ? 1 : 1 + Number(isRequest ? change !== 0 : change > 0);
  const source = sources.find((own) => own.includes(index));
  const isReordered = isRequest && layout.routes[index].paths.length > 1;
  const before = Number(isReordered) + (source && isGathered(layout, port, source) ? flits * tick : 0);
  const dataFlits = beats > 0 ? flits - Number(isRequest) : 1;
  const untilLast = lead * tick + Math.max(dataFlits - 1, (beats - 1) * beat);
  return { cycles, delay: before + untilLast + ratio + (crossing ? 1 + SYNCHRONISER_CYCLES * ratio : 0) };
}
