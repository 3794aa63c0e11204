/** What a chip team needs beside the RTL: timing constraints, the address map, and a list of the ports. */

import { groupBy, present } from "../../../base/lists.js";
import { brief, tidy } from "../../../base/units.js";
import { hex } from "../../../model/spec/address-map.js";
import { targetNames } from "../../../model/spec/transactions.js";
import { placesOf } from "../../../model/traffic.js";
import { clockOfPin } from "../../../physical/gates/netlist.js";
import type { AxiPort } from "../../../routers/priorities/axi-ports.js";
import { plainText } from "../../exporter.js";
import type { ModulePort } from "../verilog-module.js";
import { domainOf, shapeOf } from "./interface.js";
import type { AxiPlan } from "./plan.js";
import { isPowerOfTwo, MOST_QOS } from "./routes.js";

function portsOf({ hardware }: AxiPlan): AxiPlan["hardware"]["initiators" | "targets"][0][] {
  return [...hardware.initiators, ...hardware.targets].sort((a, b) => a.core - b.core);
}

function mhzOf({ layout: { application, network } }: AxiPlan, { core }: AxiPort): number {
  return application.cores[core].clockMHz ?? network.frequencyMHz;
}

/** The clocks of the cores that have their own, by pin. */
export function coreClocks(plan: AxiPlan): Map<string, number> {
  return new Map(
    portsOf(plan).flatMap((port) => (port.crossing ? [[domainOf(plan, port).clk, mhzOf(plan, port)]] : [])),
  );
}

/** The cores whose stated clock is the network's own frequency, and which therefore get no crossing. */
function synchronousCores(plan: AxiPlan): number[] {
  const { cores } = plan.layout.application;
  return [
    ...new Set(
      portsOf(plan).flatMap(({ core, crossing }) => (cores[core].clockMHz && !crossing ? core : [])),
    ),
  ];
}

/** They keep their clock and reset, so that the pins do not depend on the clock that the network is given. */
export function unusedPins(plan: AxiPlan): string[] {
  return synchronousCores(plan).flatMap((core) =>
    ["clk", "rst_n"].map((pin) => `${plan.pins[core].id}_${pin}`),
  );
}

interface NamedRange {
  id: string;
  targets: string[];
  base: bigint;
  size: bigint;
  interleaving?: { bytes: bigint; way: number; ways: number };
}

/** Each range once: the targets', and then the windows of the multicasts. */
function rangesOf({ layout: { application }, map, pins }: AxiPlan): NamedRange[] {
  const { cores, transactions = [] } = application;
  const targets = [...map.targets.values()]
    .sort((a, b) => Number(a.base - b.base) || a.way - b.way)
    .map(({ core, base, size, interleaveBytes, way, ways }) => ({
      id: pins[core].id,
      targets: [cores[core].name],
      base,
      size,
      interleaving: ways > 1 ? { bytes: interleaveBytes as bigint, way, ways } : undefined,
    }));
  const windows = [...map.multicasts].map(([index, window]) => ({
    id: `multicast${index}`,
    targets: targetNames(transactions[index]),
    ...window,
  }));
  return [...targets, ...windows];
}

export function addressMapJson(plan: AxiPlan): string {
  const { cores, flows, useCases = [] } = plan.layout.application;
  const ranges = rangesOf(plan);
  const initiators = [...groupBy(plan.routes, ({ initiator }) => initiator)].map(([port, routes]) => ({
    name: cores[port.core].name,
    port: shapeOf(plan, port).prefix,
    routes: routes.map(({ ring, base, way, qos }) => ({
      range: ranges.find((range) => range.base === base && (range.interleaving?.way ?? 0) === way)?.id,
      operation: flows[ring.request].operation,
      lineBytes: ring.lineBits / 8,
      slots: ring.slots,
      ...(qos.most - qos.least < MOST_QOS && { qos }),
    })),
  }));
  const whole = {
    addressBits: plan.map.bits,
    useCases: useCases.map(({ name }) => name),
    ranges,
    initiators,
  };
  return `${JSON.stringify(whole, (_, value) => (typeof value === "bigint" ? hex(value) : value), 2)}\n`;
}

export function addressMapHeader(plan: AxiPlan): string {
  const { useCases = [] } = plan.layout.application;
  const define = (name: string, value: string | number): string =>
    `#define NOC_${name.toUpperCase()} ${value}`;
  const bytes = (value: bigint): string => `${hex(value)}ULL`;
  const words = (name: string): string => (name.match(/[a-z0-9]+/gi) ?? []).join("_");
  return [
    "/* Written by noc-synth: the address map of noc_top, and the values of its use_case input. */",
    "#ifndef NOC_ADDRESS_MAP_H",
    "#define NOC_ADDRESS_MAP_H",
    "",
    ...rangesOf(plan).flatMap(({ id, base, size, interleaving }) => [
      define(`${id}_base`, bytes(base)),
      define(`${id}_last`, bytes(base + size - 1n)),
      ...(size < 1n << 64n ? [define(`${id}_size`, bytes(size))] : []),
      ...(interleaving
        ? [
            define(`${id}_interleave_bytes`, bytes(interleaving.bytes)),
            define(`${id}_way`, interleaving.way),
            define(`${id}_ways`, interleaving.ways),
          ]
        : []),
    ]),
    "",
    ...useCases.map(({ name }, index) =>
      define(present([`use_case${index}`, words(name) || false]).join("_"), index),
    ),
    define("unshaped", useCases.length || 1),
    "",
    "#endif",
    "",
  ].join("\n");
}

/** `pins` are all the ports of the top level. */
export function constraints(plan: AxiPlan, pins: ModulePort[]): string {
  const { frequencyMHz } = plan.layout.network;
  const clocks = new Map([["clk", frequencyMHz], ...coreClocks(plan)]);
  const period = (mhz: number): string => `${tidy(1000 / mhz, 7)} * $ns`;
  const named = { clock: "clk", coreClocks: Object.fromEntries(coreClocks(plan)) };
  const byClock = groupBy(
    pins.filter(({ name }) => !clocks.has(name)),
    ({ name }) => clockOfPin(named, name),
  );
  const delays = (clock: string, direction: ModulePort["direction"]): string => {
    const names = (byClock.get(clock) ?? [])
      .filter((pin) => pin.direction === direction)
      // Some tools turn a bus of one bit into a wire.
      .map(({ name, bits }) => (bits === 1 ? `${name}*` : bits ? `${name}[*]` : name));
    return `set_${direction}_delay [expr {$outside * ${period(clocks.get(clock) as number)}}] -clock ${clock} [get_ports {${names.join(" ")}}]`;
  };
  const crossings = [...coreClocks(plan)].flatMap(([clock, mhz]) =>
    [
      `-from [get_clocks clk] -to [get_clocks ${clock}]`,
      `-from [get_clocks ${clock}] -to [get_clocks clk]`,
    ].flatMap((ends) => [
      `set_max_delay -ignore_clock_latency [expr {${period(Math.max(mhz, frequencyMHz))}}] ${ends}`,
      `set_false_path -hold ${ends}`,
    ]),
  );
  return [
    "# Written by noc-synth: the clocks of noc_top, its ports and its crossings. Set these two before you read the file:",
    "# one nanosecond in your library's unit of time, and the part of a period that the cores' own logic takes.",
    "if {![info exists ns]} { set ns 1.0 }",
    "if {![info exists outside]} { set outside 0.0 }",
    ...[...clocks].flatMap(([clock, mhz]) => [
      "",
      `create_clock -name ${clock} -period [expr {${period(mhz)}}] [get_ports ${clock}]`,
      delays(clock, "input"),
      delays(clock, "output"),
    ]),
    ...(crossings.length > 0
      ? [
          "",
          "# Only noc_crossing joins two clocks. Within one period of the faster, a Gray code's bits arrive in their order,",
          "# and an entry's data before its pointer.",
          ...crossings,
        ]
      : []),
    "",
  ].join("\n");
}

export function portTable(plan: AxiPlan): string {
  const { application, network } = plan.layout;
  const [places, ranges] = [placesOf(plan.layout), rangesOf(plan)];
  const cell = (text: string): string => plainText(text).replaceAll("|", "\\|");
  const ports = portsOf(plan).map((port) => {
    const { prefix, bits, idBits } = shapeOf(plan, port);
    const { z } = network.routers[places[port.core].router];
    return `| ${cell(application.cores[port.core].name)} | \`${prefix}_*\` | ${port.role} | ${bits} | ${idBits} | \`${domainOf(plan, port).clk}\`, ${brief(mhzOf(plan, port))} MHz | ${z} |`;
  });
  const addresses = ranges.map(({ targets, base, size, interleaving }) => {
    const users = plan.routes.filter(
      (route) => route.base === base && route.way === (interleaving?.way ?? 0),
    );
    const rights = [...groupBy(users, ({ initiator }) => initiator.core)].map(([core, own]) => {
      const operations = new Set(own.map(({ ring }) => application.flows[ring.request].operation));
      return `${application.cores[core].name}${operations.size > 1 ? "" : ` (${[...operations][0]}s only)`}`;
    });
    const turn = interleaving
      ? `, turn ${interleaving.way + 1} of ${interleaving.ways} with ${interleaving.bytes} bytes each`
      : "";
    return `| \`${hex(base)}\` to \`${hex(base + size - 1n)}\`${turn} | ${cell(targets.join(", "))} | ${cell(rights.join(", "))} |`;
  });
  const { useCases = [] } = application;
  const values = [
    ...useCases.map(({ name }, index) => `${index} is ${plainText(name)}`),
    ...(useCases.length === 0 ? ["0 is the design's traffic"] : []),
  ];
  return [
    "## This design",
    `Addresses have ${plan.map.bits} bits. On \`use_case\`, ${values.join(", ")}, and ${values.length} turns the shapers off.`,
    [
      "| Core | Pins | Role | Data bits | ID bits | Clock | Die |",
      "| --- | --- | --- | --- | --- | --- | --- |",
      ...ports,
    ].join("\n"),
    ["| Addresses | Targets | Initiators |", "| --- | --- | --- |", ...addresses].join("\n"),
  ].join("\n\n");
}

export function axiCaveats(plan: AxiPlan): string[] {
  const { cores, flows } = plan.layout.application;
  const others = [...new Set(portsOf(plan).map(({ core }) => cores[core]))].filter(
    ({ protocol }) => protocol && !/^axi[ _-]?4?([ _-]?(mm|full))?$/i.test(protocol),
  );
  const synchronous = synchronousCores(plan).map((core) => cores[core].name);
  const divided = [...plan.map.targets.values()].filter(({ ways }) => !isPowerOfTwo(BigInt(ways)));
  return present([
    ...others.map(
      ({ name, protocol }) => `${name} speaks ${protocol}, and gets an AXI4 port. Put your own bridge there.`,
    ),
    synchronous.length > 0 &&
      `The ports of ${synchronous.join(", ")} have the network's frequency, so they run on clk, and their own clock pins are not used. If a core's clock is not that very one, give it a clockMHz that differs.`,
    divided.length > 0 &&
      `The addresses of ${divided.map(({ core }) => cores[core].name).join(", ")} take a divider, which the design's clock and area do not allow for. Interleave over a power of two of targets, or time the RTL.`,
    flows.some(({ lineBytes }) => !lineBytes) &&
      "The design's plain flows have stream pins on the network's clock. This bench leaves them idle; that of the stream export plays them.",
  ]);
}
