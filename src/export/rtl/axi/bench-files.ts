/** What the AXI bench needs to know of a design: its ports, its address map, and bursts with the simulator's round trips. */

import { groupBy, maxOf, sumOf } from "../../../base/lists.js";
import { formatCsv } from "../../../io/csv-output.js";
import type { Layout } from "../../../model/design.js";
import type { TargetRange } from "../../../model/spec/address-map.js";
import { hex } from "../../../model/spec/address-map.js";
import type { Exchange } from "../../../model/spec/transactions.js";
import { exchangesOf, multicastLeaders } from "../../../model/spec/transactions.js";
import { inEachUseCase } from "../../../model/spec/use-cases.js";
import { wire } from "../../../routers/fabric/wiring.js";
import { shaperWait } from "../../../routers/hardware/sizes.js";
import type { AxiPort } from "../../../routers/priorities/axi-ports.js";
import { SYNCHRONISER_CYCLES } from "../../../routers/priorities/axi-ports.js";
import { behindUnshaped } from "../../../routers/priorities/axi-slots.js";
import { roundTripBound, serviceCyclesOf } from "../../../routers/priorities/round-trips.js";
import { loneCyclesOf, stopsOf } from "../../../routers/priorities/stops.js";
import { run } from "../../../simulation/run.js";
import type { Source } from "../../../simulation/sources.js";
import { ownSources } from "../../../stages/validate/validate.js";
import type { ModulePort } from "../verilog-module.js";
import { domainOf, shapeOf } from "./interface.js";
import type { AxiPlan } from "./plan.js";

/** RTL runs far slower than the simulator, which also skips idle cycles. */
const MOST = { cycles: 4000, packets: 6000 };
/** Beyond the slowest target's own time, the bench waits this long for the stalls that it causes. */
const STALL_CYCLES = 2000;

function exchangesByRequest({ application }: Layout): Map<number, Exchange[]> {
  const leaders = multicastLeaders(application.flows);
  return groupBy(exchangesOf(application), ({ request }) => leaders[request]);
}

function routeRows({ layout, hardware, map, routes, pins }: AxiPlan): string[] {
  const { application, network } = layout;
  const exchanges = exchangesByRequest(layout);
  const exposed = new Set(behindUnshaped(layout));
  const crossingCycles = ({ crossing, ratio }: AxiPort): number =>
    crossing ? SYNCHRONISER_CYCLES * (1 + ratio) : 0;
  return routes.map(({ initiator, ring, base, size, interleaveBytes = 1n, way, ways, qos }) => {
    const own = exchanges.get(ring.request) as Exchange[];
    const targets = own.map(({ request }) =>
      hardware.targets.findIndex(({ core }) => core === hardware.flows[request].to),
    );
    const firstByte = (target: number): bigint => {
      const range = map.targets.get(hardware.targets[target].core) as TargetRange;
      return range.ways > 1 ? 0n : range.base;
    };
    const { operation, lineBytes } = application.flows[ring.request];
    const { meanLatencyNs = 0 } = application.transactions?.[own[0].transaction] ?? {};
    const fields = [
      `"${pins[initiator.core].id} ${operation}s ${targets.map((target) => pins[hardware.targets[target].core].id).join(", ")}"`,
      hardware.initiators.indexOf(initiator),
      operation === "write",
      ...[base, base + size - 1n, interleaveBytes].map((value) => `${hex(value)}u`),
      way,
      ways,
      qos.least,
      qos.most,
      lineBytes,
      `{${targets.map((target) => `{${target}, ${hex(firstByte(target))}u}`).join(", ")}}`,
      (meanLatencyNs * network.frequencyMHz) / 1e3,
      maxOf(own, (exchange) => roundTripBound(layout, exchange) ?? 0),
      crossingCycles(initiator) + maxOf(targets, (target) => crossingCycles(hardware.targets[target])),
      exposed.has(ring.request),
    ];
    return `{${fields.join(", ")}}`;
  });
}

/** `streamPins` are left idle. */
export function axiHeader(plan: AxiPlan, streamPins: ModulePort[]): string {
  const { layout, hardware, map } = plan;
  const { application, network } = layout;
  const mhzOf = ({ core }: AxiPort): number => application.cores[core].clockMHz ?? network.frequencyMHz;
  const serviceOf = ({ core }: AxiPort): number =>
    serviceCyclesOf(network, { serviceNs: application.cores[core].serviceNs ?? 0 });
  const all = [...hardware.initiators, ...hardware.targets];
  const ports = all.flatMap((port) => {
    const [{ prefix, bits, idBits }, { clk, rst_n }] = [shapeOf(plan, port), domainOf(plan, port)];
    const common = `${prefix}, ${bits / 8}, ${idBits}, ${mhzOf(port)}`;
    return [
      `CLOCK(${clk}, ${rst_n}, ${mhzOf(port)})`,
      port.role === "initiator" ? `INITIATOR(${common})` : `TARGET(${common}, ${serviceOf(port)})`,
    ];
  });
  const idle = streamPins
    .filter(({ direction }) => direction === "input")
    .map(({ name }) => `UNUSED(${name})`);
  const longestWait = maxOf(layout.routes, ({ latencyBoundCycles }, flow) =>
    latencyBoundCycles ? latencyBoundCycles + Math.min(MOST.cycles, shaperWait(layout, flow)) : 0,
  );
  const constants = {
    FREQUENCY_MHZ: network.frequencyMHz,
    ADDRESS_BITS: map.bits,
    USE_CASES: application.useCases?.length ?? 1,
    PATIENCE_CYCLES: Math.ceil(
      STALL_CYCLES *
        Math.max(
          1,
          maxOf(all, ({ ratio }) => ratio),
        ) +
        maxOf(all, serviceOf) +
        longestWait,
    ),
  };
  return [
    "// Written by noc-synth: the ports of noc_top, and where their addresses lead.",
    "#pragma once",
    ...Object.entries(constants).map(([name, value]) => `#define NOC_${name} ${value}`),
    ["#define NOC_PORTS", ...new Set([`CLOCK(clk, rst_n, ${network.frequencyMHz})`, ...ports]), ...idle].join(
      " \\\n  ",
    ),
    `#define NOC_ROUTES { \\\n  ${routeRows(plan).join(", \\\n  ")}}`,
    "",
  ].join("\n");
}

function simulated(
  { routes }: AxiPlan,
  layout: Layout,
  useCase: number,
  cycles: number,
  given?: Source[],
): string {
  const [wiring, window] = [wire(layout), { start: 0, end: cycles }];
  // The bench leaves stream pins idle.
  const sources = (given ?? ownSources(wiring, 1, window)).map((source, flow) =>
    layout.application.flows[flow].lineBytes ? source : () => Infinity,
  );
  const loop = run(wiring, { sources, window }).loop as NonNullable<ReturnType<typeof run>["loop"]>;
  const rows = routes.flatMap(({ ring }, route) =>
    loop.timesOf(ring.request).created.map((created, packet) => {
      const ended = maxOf(ring.responses, (flow) => loop.timesOf(flow).delivered[packet]);
      return [created, route, useCase, ended - created];
    }),
  );
  return formatCsv([["created", "route", "useCase", "roundTrip"], ...rows.sort(([a], [b]) => a - b)]);
}

/** By file name. `traffic.csv` is the chosen use case, and in `alone.csv` each route has the network to itself. */
export function trafficFiles(plan: AxiPlan, chosen: string | undefined): Record<string, string> {
  const { layout, routes } = plan;
  const names = layout.application.useCases?.map(({ name }) => name) ?? [chosen];
  const played = inEachUseCase(layout).map((own, index) => {
    const packets = sumOf(wire(own).machine.flows, (flow) => flow.packetsPerCycle);
    const cycles = Math.max(1, Math.min(MOST.cycles, Math.ceil(MOST.packets / packets)));
    return [
      names[index] === chosen ? "traffic.csv" : `traffic-${index}.csv`,
      simulated(plan, own, index, cycles),
    ];
  });
  const [stops, exchanges, starts] = [stopsOf(layout), exchangesByRequest(layout), new Map<number, number>()];
  let next = Math.ceil(
    maxOf([...plan.hardware.initiators, ...plan.hardware.targets], ({ ratio }) => 2 * ratio),
  );
  for (const { ring } of routes) {
    starts.set(ring.request, next);
    next += maxOf(
      exchanges.get(ring.request) as Exchange[],
      (own) =>
        sumOf([own.request, own.response], (flow) => maxOf(stops[flow], loneCyclesOf)) +
        serviceCyclesOf(layout.network, own),
    );
  }
  const once = stops.map(
    (_, flow): Source =>
      (packet) =>
        packet === 0 ? (starts.get(flow) ?? Infinity) : Infinity,
  );
  return { ...Object.fromEntries(played), "alone.csv": simulated(plan, layout, names.length, next, once) };
}
