/** What the bench needs to know of a design: its pins, and its traffic with the simulator's arrival times. */

import { groupBy, maxOf, range, sumOf } from "../../base/lists.js";
import { formatCsv } from "../../io/csv-output.js";
import { classOf, flowEnds } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { numbersOf } from "../../model/design.js";
import { multicastLeaders } from "../../model/spec/transactions.js";
import { placesOf } from "../../model/traffic.js";
import type { Fabric, Sink } from "../../routers/fabric/fabric.js";
import { wire } from "../../routers/fabric/wiring.js";
import { shaperWait } from "../../routers/hardware/sizes.js";
import { OutputQueuedNetwork } from "../../routers/packets/output-queued/fabric.js";
import { hasStagedPorts } from "../../routers/pipeline-stages.js";
import { PriorityNetwork } from "../../routers/priorities/fabric.js";
import { run } from "../../simulation/run.js";
import type { Source } from "../../simulation/sources.js";
import { defaultCycles, ownSources } from "../../stages/validate/validate.js";
import type { RtlPlan } from "./plan.js";

/** RTL runs far slower than the simulator, which also skips idle cycles. */
const MOST_CYCLES = 5000;
/** With priorities, packets are short and many. */
const MOST_PACKETS = 6000;
/** Beyond the longest latency, the bench waits this long for the stalls that it causes. */
const STALL_CYCLES = 20_000;

export function networkHeader({ layout, hardware, pins, pinBits }: RtlPlan, hasBounds = true): string {
  const numbers = numbersOf(layout).flows;
  const sendingMacro = (core: number, index: number, name: string): string => {
    const { serves, flows } = hardware.cores[core].sending[index];
    if (serves === "reserved" || hardware.hasPriorities)
      return `OWN_TX(${core}, ${numbers[flows[0]]}, ${name})`;
    return `${serves === "shared" ? "TX" : "RESPONSE_TX"}(${core}, ${name})`;
  };
  const ports = pins.flatMap(({ core, sending, rx, ownStreams, takesRequests }) => [
    ...sending.flatMap((names, index) => names.map((name) => sendingMacro(core, index, name))),
    ...rx.flat().map((name) => `RX(${core}, ${name})`),
    ...ownStreams.flatMap(({ flow, channels, arrived }) => [
      ...channels.map(
        (channel) => `${arrived ? "REORDERED" : "OWN_RX"}(${core}, ${numbers[flow]}, ${channel})`,
      ),
      ...(arrived ? [`ARRIVED(${numbers[flow]}, ${arrived})`] : []),
    ]),
    ...(takesRequests ? [`TAKES_REQUESTS(${takesRequests})`] : []),
  ]);
  const { flows } = layout.application;
  const listed = (values: number[]): string => `{${values.join(", ")}}`;
  // The bench knows a flow by its number. One that no flow has gets -1.
  const byNumber = (values: number[]): string => {
    const spread = range(maxOf(numbers, (number) => number + 1)).fill(-1);
    for (const [flow, value] of values.entries()) spread[numbers[flow]] = value;
    return listed(spread);
  };
  const firstOfPort = range(flows.length);
  for (const port of hardware.hasPriorities ? hardware.cores.flatMap(({ sending }) => sending) : [])
    for (const flow of port.flows) firstOfPort[flow] = port.flows[0];
  const constants = {
    TX_BITS: listed(pins.map(({ bits }) => bits.tx)),
    RX_BITS: listed(pins.map(({ bits }) => bits.rx)),
    PACKET_BITS: byNumber(hardware.flows.map(({ packetBits }) => packetBits)),
    LEAST_FLITS: hardware.packetFlits,
    PORT_FLOWS: byNumber(firstOfPort.map((flow) => numbers[flow])),
    LEADERS: byNumber(multicastLeaders(flows).map((flow) => numbers[flow])),
    IS_EXACT: !hardware.hasPriorities,
    BOUNDS: byNumber(layout.routes.map(({ latencyBoundCycles = 0 }) => (hasBounds ? latencyBoundCycles : 0))),
    FLOW_BITS: pinBits.flow,
    SEQUENCE_BITS: pinBits.arrived,
    RESPONSE_FLOWS: listed(numbers.filter((_, flow) => classOf(flows[flow]) > 0)),
    SIMULATED_RESPONSE_PORTS: layout.network.ownPorts === true,
    PERIOD_PS: 2 * Math.max(1, Math.min(1e9, Math.round(5e5 / layout.network.frequencyMHz))),
    PATIENCE_CYCLES:
      STALL_CYCLES +
      maxOf(layout.routes, ({ latencyBoundCycles }, flow) =>
        latencyBoundCycles === undefined ? 0 : Math.ceil(latencyBoundCycles + 2 * shaperWait(layout, flow)),
      ),
  };
  return [
    "// Written by noc-synth: the sizes and pins of noc_top.",
    "#pragma once",
    ...Object.entries(constants).map(([name, value]) => `#define NOC_${name} ${value}`),
    ["#define NOC_PORTS", ...ports].join(" \\\n  "),
    "",
  ].join("\n");
}

/** In the order in which the simulator's cores queue the packets. Default: the traffic of a validation. */
export function trafficCsv(layout: Layout, given?: { sources: Source[]; cycles: number }): string {
  const wiring = wire(layout);
  const { flows } = layout.application;
  const leaders = multicastLeaders(flows);
  const [ends, branches] = [flowEnds(layout.application), groupBy(flows.keys(), (flow) => leaders[flow])];
  const packets: { flow: number; sequence: number; created: number }[] = [];
  const places = placesOf(layout);
  // Routers with priorities count the cores' wires themselves.
  const wireOf = (core: number): number => (layout.network.queues ? 0 : (places[core].wireStages ?? 0));
  const arrivals: number[][] = layout.routes.map(() => []);
  const makeFabric = (sink: Sink): Fabric => {
    const recording: Sink = (flow, sequence, created, now) => {
      arrivals[flow][sequence] = now + wireOf(ends[flow].to);
      sink(flow, sequence, created, now);
    };
    const fabric = layout.network.queues
      ? new PriorityNetwork(wiring, recording, undefined, true)
      : new OutputQueuedNetwork(wiring, recording);
    const offer = fabric.offer.bind(fabric);
    fabric.offer = (leader: number, path: number, sequence: number, created: number): void => {
      for (const flow of branches.get(leader) as number[])
        packets.push({ flow, sequence, created: created - wireOf(ends[flow].from) });
      offer(leader, path, sequence, created);
    };
    return fabric;
  };
  const cycles = layout.network.queues
    ? Math.ceil(MOST_PACKETS / sumOf(wiring.machine.flows, (flow) => flow.packetsPerCycle))
    : Infinity;
  const window = {
    start: 0,
    end: given?.cycles ?? Math.min(MOST_CYCLES, cycles, defaultCycles(wiring.machine, layout)),
  };
  run(wiring, { sources: given?.sources ?? ownSources(wiring, 1, window), window, makeFabric });
  // A packet has arrived once it and all before it are there.
  for (const cycles of arrivals)
    for (let sequence = 1; sequence < cycles.length; sequence++)
      cycles[sequence] = Math.max(cycles[sequence], cycles[sequence - 1]);
  if (hasStagedPorts(layout)) packets.sort((a, b) => a.created - b.created);
  const rows = packets.map(({ flow, sequence, created }) => [
    created,
    ends[flow].from,
    ends[flow].to,
    layout.routes[flow].number ?? flow,
    arrivals[flow][sequence],
  ]);
  return formatCsv([["created", "from", "to", "flow", "arrives"], ...rows]);
}
