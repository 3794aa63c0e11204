/** The Verilog and SystemC targets. Both hold the same RTL; they differ in what runs it. */

import { readdirSync, readFileSync } from "node:fs";
import { flagOf } from "../../base/flags.js";
import { maxOf, present, sumOf } from "../../base/lists.js";
import { packagePath } from "../../base/package.js";
import { brief, exceeds, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { BoundedLayout } from "../../model/design.js";
import { type Design, numbersOf, reaches, stageOf } from "../../model/design.js";
import { channelBandwidth, linkLabel, routerBitsOf, widestFlitBits } from "../../model/network.js";
import { inUseCase } from "../../model/spec/use-cases.js";
import { hasWholeBeats, shaperWait } from "../../routers/hardware/sizes.js";
import { asBuilt } from "../../routers/kinds.js";
import { hasShaper } from "../../routers/priorities/service-classes.js";
import { ExportError, type Exported, type Exporter, INTERFACES } from "../exporter.js";
import { asStreams, unlikeDesign } from "./as-streams.js";
import { axiHeader, trafficFiles } from "./axi/bench-files.js";
import {
  addressMapHeader,
  addressMapJson,
  axiCaveats,
  constraints,
  coreClocks,
  portTable,
  unusedPins,
} from "./axi/hand-off.js";
import { initiatorModule } from "./axi/initiator.js";
import { axiPlanOf, refuseWithoutAddresses } from "./axi/plan.js";
import { targetModule } from "./axi/target.js";
import { networkHeader, trafficCsv } from "./bench-files.js";
import type { RtlPlan } from "./plan.js";
import { rtlPlanOf } from "./plan.js";
import { rateParameter } from "./sender.js";
import { generatedModules } from "./top.js";
import type { VerilogModule } from "./verilog-module.js";

/** A shaper's wait of more than this is named. */
const LONG_WAIT_CYCLES = 1000;
/** With more characters of source than this, Verilator needs minutes for the clock gates. */
const LARGE_SOURCE = 600_000;
/** Beyond these, the tools that read the RTL take too long, or refuse its widest buses. */
const MOST = { paths: 65_535, depth: 1024, pathsOfAFlow: 16, flitBits: 4096 };

function refuseUnbuilt(design: Design): asserts design is Design & BoundedLayout {
  const { application, network, routes, placement } = design;
  const flowWith = (has: (route: Design["routes"][0]) => unknown): string | undefined => {
    const flow = routes.findIndex(has);
    return flow < 0 ? undefined : flowLabel(application.flows[flow]);
  };
  const used = new Set(routes.flatMap(({ paths }) => paths.flatMap(({ links }) => links)));
  const slow = [...used].find((link) => !network.queues && !hasWholeBeats(network, network.links[link]));
  const checked = flowWith(({ sequenceCheck, paths }) => sequenceCheck && paths.length > 1);
  const copied = flowWith(({ copies = 1 }) => copies > 1);
  const unbounded = flowWith(
    (route) =>
      (!network.queues && route.latencyBoundCycles === undefined) || route.reorderBufferPackets === undefined,
  );
  const scattered = flowWith(({ paths }) => paths.length > MOST.pathsOfAFlow);
  const depths = [
    ...network.links.map(({ queuePackets }) => queuePackets),
    ...placement.map(({ ejectQueuePackets }) => ejectQueuePackets),
  ];
  const [reason] = present([
    routes.length === 0 && "The design has no flows, so there is no hardware to build.",
    (!reaches(stageOf(design), "split") || unbounded !== undefined) &&
      `The design's queues have no depths yet. Map it again without ${flagOf("stopAfter")}.`,
    checked !== undefined &&
      `The RTL has no sequence check, which ${checked} needs. Map it again without ${flagOf("routing")} disjoint and ${flagOf("tolerateFailures")}.`,
    copied !== undefined &&
      `The RTL does not replicate packets, as ${copied} needs. Map it again without ${flagOf("bitErrorRate")}.`,
    slow !== undefined &&
      `The RTL sends each flit in a whole number of cycles, and ${linkLabel(network, slow)} takes ${brief(channelBandwidth(network) / network.links[slow].capacity)}. Map it again with a ${flagOf("verticalBits")}, or a capacity, that divides the full one.`,
    routes.some(({ reservation }) => reservation) &&
      !network.ownPorts &&
      `The RTL gives each flow with reserved channels ports of its own, and this design's bounds are for shared ones. Run noc-synth check ${flagOf("update")} on it.`,
    scattered !== undefined &&
      `The RTL splits a flow over at most ${MOST.pathsOfAFlow} paths, and ${scattered} has more. Map it again with wider links.`,
    sumOf(routes, ({ paths }) => paths.length) > MOST.paths && `The RTL takes at most ${MOST.paths} paths.`,
    maxOf(depths.flat(), (depth = 0) => depth) > MOST.depth &&
      `The RTL's queues hold at most ${MOST.depth} packets. Map it again with wider links or smaller bursts.`,
    (widestFlitBits(network) < 2 || widestFlitBits(network) > MOST.flitBits) &&
      `The RTL's flits have 2 to ${MOST.flitBits} bits. Map it again with another ${flagOf("flitBits")}.`,
  ]);
  if (reason) throw new ExportError(reason);
}

/** A flow's packets wait in its core's port, so a slow flow that sends early holds up the others there. */
function longWaits({ layout, hardware, labels }: RtlPlan): string[] {
  const slow = hardware.cores
    .flatMap(({ sending }) => sending.flatMap(({ serves, flows }) => (serves === "responses" ? [] : flows)))
    .filter(
      (flow) =>
        hasShaper(layout.network, layout.application.flows[flow]) &&
        shaperWait(layout, flow) > LONG_WAIT_CYCLES,
    );
  const named = slow.map(
    (flow) =>
      `${labels[flow]} for ${Math.round(shaperWait(layout, flow))} cycles (${rateParameter(numbersOf(layout).flows[flow])})`,
  );
  if (slow.length === 0) return [];
  return [
    `Shapers hold a packet that comes early, and all behind it in its core's port: ${named.join(", ")}. Raise those parameters of noc_top, or set them to 0 to leave a shaper out.`,
  ];
}

/** A converter packs a whole number of pieces into a flit, for one channel. */
function refuseWidths({ layout: { application, network }, hardware }: RtlPlan): void {
  if (!hardware.hasPriorities) return;
  const divides = (a: number, b: number): boolean => Math.max(a, b) % Math.min(a, b) === 0;
  for (const { link, dataBits, pieceBits } of hardware.links) {
    const { to, capacity } = network.links[link];
    const isSlow = exceeds(channelBandwidth({ ...network, flitBits: pieceBits }), capacity);
    if (isSlow || !divides(dataBits, pieceBits) || !divides(routerBitsOf(network, to), pieceBits))
      throw new ExportError(
        `The RTL cuts a flit into equal pieces and sends one in each cycle, which ${linkLabel(network, link)} does not. Map it again with widths that divide each other.`,
      );
  }
  for (const { core, dataBits, pinBits, channels } of hardware.cores.flatMap(({ sending, receiving }) => [
    ...sending,
    ...receiving,
  ]))
    if (pinBits !== dataBits && (channels > 1 || !divides(dataBits, pinBits)))
      throw new ExportError(
        `The RTL converts one channel of a core, between widths that divide each other. ${application.cores[core].name} has ${plural(channels, "channel")} of ${pinBits} bits, and its router has ${dataBits}. Map it again with ${flagOf("flitBits")} ${pinBits}.`,
      );
}

function shipped(folder: string, name: string): string {
  return readFileSync(packagePath("hardware", folder, name), "utf8");
}

/** By path, in the order to read them. */
export function sourcesOf(modules: VerilogModule[]): Record<string, string> {
  return Object.fromEntries([
    ...readdirSync(packagePath("hardware/rtl"))
      .sort()
      .map((name) => [`rtl/${name}`, shipped("rtl", name)]),
    ...modules.map((module) => [
      `${module.name === "noc_top" ? "" : "rtl/"}${module.name}.sv`,
      module.text(),
    ]),
  ]);
}

function checkedPlan(design: Design, built: (layout: BoundedLayout) => BoundedLayout): RtlPlan {
  refuseUnbuilt(design);
  const plan = rtlPlanOf(built(asBuilt(design)));
  refuseWidths(plan);
  const wide = plan.hardware.flows.findIndex(({ reorder }) => (reorder?.slots ?? 0) > MOST.depth);
  if (wide >= 0)
    throw new ExportError(
      `The RTL's reorder buffers hold at most ${MOST.depth} packets, and ${flowLabel(design.application.flows[wide])} needs more. Map it again with smaller bursts.`,
    );
  return plan;
}

function buildFiles(
  { layout }: RtlPlan,
  modules: VerilogModule[],
  clocks = new Map<string, number>(),
): Record<string, string> {
  const sources = sourcesOf(modules);
  return {
    ...sources,
    "files.f": `${Object.keys(sources).join("\n")}\n`,
    Makefile: shipped("bench", "Makefile")
      .replace(
        "GATING ?= 1",
        `GATING ?= ${Number(sumOf(Object.values(sources), (text) => text.length) < LARGE_SOURCE)}`,
      )
      .replace("FREQUENCY ?=", `FREQUENCY ?= ${layout.network.frequencyMHz}`)
      .replace("CLOCKS ?=", ["CLOCKS ?=", ...[...clocks].map(([name, mhz]) => `${name}=${mhz}`)].join(" ")),
    "gates.mjs": readFileSync(packagePath("dist/bin/make-gates.mjs"), "utf8"),
  };
}

const OTHER_TARGETS =
  "`make test WAVES=1` writes `waves.vcd`, `make lint` runs Verilator's linter, and `make synth` Yosys. `make gates LIBERTY=cells.lib` maps the sources in `files.f` to your cells and times them, with Node, Yosys and OpenSTA.";
const FOR_VERILOG = "Verilator 5, make and a C++17 compiler";

function writeStreams(design: Design, useCase: string | undefined, main: string, needs: string): Exported {
  const plan = checkedPlan(design, asStreams);
  const { packetFlits, hasPriorities } = plan.hardware;
  const files = {
    ...buildFiles(plan, generatedModules(plan)),
    ...Object.fromEntries(["bench.h", main].map((name) => [name, shipped("bench", name)])),
    "network.h": networkHeader(plan, unlikeDesign(design).length === 0),
    "traffic.csv": trafficCsv(asStreams(useCase === undefined ? design : inUseCase(design, useCase))),
  };
  const instructions = [
    `It needs ${needs}. The bench plays \`traffic.csv\` to check ${hasPriorities ? "the latencies against" : "that every packet arrives in the same cycle as in"} noc-synth's simulator, and again with cores that stall and pause, that frame packets wrongly, and that answer before they ask. ${OTHER_TARGETS}`,
    `The top level is \`noc_top\`, made for ${brief(design.network.frequencyMHz)} MHz${hasPriorities ? "" : ` and packets of ${packetFlits} flits of ${widestFlitBits(design.network)} bits`}. Its header lists each core's pins and flows.`,
    shipped("bench", "ports.md").trim(),
    ...(hasPriorities ? [shipped("bench", "priorities.md").trim()] : []),
  ];
  return { files, run: "make test", instructions, lost: [...unlikeDesign(design), ...longWaits(plan)] };
}

function writeAxi(design: Design, useCase: string | undefined): Exported {
  refuseWithoutAddresses(design.application);
  const plan = axiPlanOf(checkedPlan(design, (layout) => layout));
  const { initiators, targets } = plan.hardware;
  const modules = generatedModules(plan, [
    ...initiators.map((port) => ({ core: port.core, module: initiatorModule(plan, port) })),
    ...targets.map((port) => ({ core: port.core, module: targetModule(plan, port) })),
  ]);
  const top = modules[modules.length - 1];
  for (const name of unusedPins(plan)) top.port("input", name);
  top.ignore(...unusedPins(plan));
  const { ports } = top;
  const streamPins = ports.filter(({ name }) => /_t(valid|ready|data|last|dest)$/.test(name));
  const bench = readdirSync(packagePath("hardware/axi-bench")).filter((name) => name !== "ports.md");
  const files = {
    ...buildFiles(plan, modules, coreClocks(plan)),
    ...Object.fromEntries(bench.map((name) => [name, shipped("axi-bench", name)])),
    "network.h": axiHeader(plan, streamPins),
    ...trafficFiles(plan, useCase),
    "noc_top.sdc": constraints(plan, [{ direction: "input", name: "rst_n" }, ...ports]),
    "address_map.h": addressMapHeader(plan),
    "address_map.json": addressMapJson(plan),
  };
  const instructions = [
    `It needs ${FOR_VERILOG}. The bench has a protocol checker on every port and a memory behind every target. It checks each round trip of an empty network against noc-synth's simulator, plays each use case at its rates, and then sends random bursts of every kind with stalls. \`make test SEED=2\` takes others. ${OTHER_TARGETS}`,
    `The top level is \`noc_top\`, made for ${brief(design.network.frequencyMHz)} MHz, with a \`noc_dieN\` for each die. \`noc_top.sdc\` constrains it, and \`address_map.h\` and \`address_map.json\` give its addresses.`,
    shipped("axi-bench", "ports.md").trim(),
    portTable(plan),
    ...(streamPins.length > 0
      ? ["ports.md", "priorities.md"].map((name) => shipped("bench", name).trim())
      : []),
  ];
  return { files, run: "make test", instructions, lost: [...axiCaveats(plan), ...longWaits(plan)] };
}

export const verilog: Exporter = {
  description: "synthesisable SystemVerilog, with a self-checking bench",
  hasReservations: true,
  isHardware: true,
  interfaces: INTERFACES,
  write: async (design, { useCase, interface: ports } = {}) =>
    ports === "axi4" ? writeAxi(design, useCase) : writeStreams(design, useCase, "main.cpp", FOR_VERILOG),
};

export const systemc: Exporter = {
  description: "a cycle-accurate SystemC module made from that RTL, with an example sc_main",
  hasReservations: true,
  isHardware: true,
  interfaces: ["stream"],
  write: async (design, { useCase } = {}) =>
    writeStreams(design, useCase, "sc_main.cpp", "Verilator 5, SystemC 2.3, make and a C++17 compiler"),
};
