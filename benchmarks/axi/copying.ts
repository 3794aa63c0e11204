/** verilog-axi's DMA engines copy between its memories, through a design's network and at its cores' own clocks. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { groupBy, range, sumOf } from "../../src/base/lists.js";
import { Random } from "../../src/base/random.js";
import type { PortShape } from "../../src/export/rtl/axi/channels.js";
import { pinsOfPort } from "../../src/export/rtl/axi/channels.js";
import { coreClocks } from "../../src/export/rtl/axi/hand-off.js";
import { domainOf, shapeOf } from "../../src/export/rtl/axi/interface.js";
import type { AxiPlan } from "../../src/export/rtl/axi/plan.js";
import type { Design } from "../../src/index.js";
import { writeFolder } from "../../src/io/output.js";
import { outputOf } from "../exports/floonoc-model.js";
import type { Files } from "./pins.js";
import { declared, planOf, shapesOf, signalNames } from "./pins.js";

const MEMORY_BITS = 18;
/** The start of each range is only read, and the copies go behind it. */
const SOURCE_BYTES = 0x8000;
const MOST_BYTES = 3000;
const MOST_NS = 100_000;

type Route = AxiPlan["routes"][0];

interface Copy {
  from: Route;
  to: Route;
  /** From the start of each range. */
  source: number;
  destination: number;
  bytes: number;
}

/** One for each route that writes, from the initiator's other routes in turn. */
function copiesOf({ routes, layout }: AxiPlan, random: Random): Copy[] {
  const free = new Map<bigint, number>();
  const writes = ({ ring }: Route): boolean => layout.application.flows[ring.request].operation === "write";
  return [...groupBy(routes, ({ initiator }) => initiator).values()].flatMap((own) => {
    const reads = own.filter((route) => !writes(route));
    return (reads.length > 0 ? own.filter(writes) : []).map((to, index) => {
      const [bytes, destination] = [1 + random.below(MOST_BYTES), free.get(to.base) ?? SOURCE_BYTES];
      free.set(to.base, destination + bytes + random.below(8));
      const from = reads[(index + 1) % reads.length];
      return { from, to, source: random.below(SOURCE_BYTES - bytes), destination, bytes };
    });
  });
}

/** The memories that hold a byte of a route's range, and where. */
function placesOf(
  { map, hardware }: AxiPlan,
  route: Route,
  within: number,
): { core: number; offset: number }[] {
  const stripe = Number(route.interleaveBytes ?? 1);
  const [way, turn] = [Math.floor(within / stripe) % route.ways, Math.floor(within / stripe / route.ways)];
  const cores =
    route.ways > 1
      ? [...map.targets.values()]
          .filter((own) => own.base === route.base && own.way === way)
          .map(({ core }) => core)
      : route.ring.responses.map((flow) => hardware.flows[flow].from);
  return cores.map((core) => ({ core, offset: turn * stripe + (within % stripe) }));
}

function joinedTo(shape: PortShape, stem: string): string {
  return signalNames(shape)
    .filter((signal) => !/qos|region/.test(signal))
    .map((signal) => `.${stem}_${signal}(${shape.prefix}_${signal})`)
    .join(", ");
}

/** An engine gets one copy at a time: after an unaligned one, axi_cdma keeps rready high for a cycle and drops the beat that it takes. */
function benchTop(plan: AxiPlan, copies: Copy[]): string {
  const { layout, hardware, map } = plan;
  const clocks = [["clk", layout.network.frequencyMHz] as const, ...coreClocks(plan)].map(([clock, mhz]) => {
    const reset = clock.replace(/clk$/, "rst_n");
    return `logic ${clock} = 0, ${reset} = 0; always #${500 / mhz} ${clock} = !${clock}; always @(posedge ${clock}) ${reset} <= $time > 100;`;
  });
  const engines = [...groupBy(copies, ({ to }) => to.initiator)].map(([port, own]) => {
    const [shape, { clk, rst_n }, n] = [shapeOf(plan, port), domainOf(plan, port), port.core];
    const listed = (value: (copy: Copy) => bigint | number): string =>
      `${own.map((copy, index) => `given${n} == ${index} ? 64'd${value(copy)} : `).join("")}0`;
    return `int given${n} = 0, done${n} = 0; logic takes${n}, ends${n}; logic [3:0] error${n};
  wire offers${n} = ${rst_n} && given${n} == done${n} && given${n} < ${own.length};
  always @(posedge ${clk}) begin
    given${n} <= given${n} + int'(offers${n} && takes${n});
    done${n} <= done${n} + int'(ends${n} && error${n} == 0);
  end
  axi_cdma #(.AXI_DATA_WIDTH(${shape.bits}), .AXI_ADDR_WIDTH(${map.bits}), .AXI_ID_WIDTH(${shape.idBits}), .ENABLE_UNALIGNED(1)) dma${n} (
    .clk(${clk}), .rst(!${rst_n}), .enable(1'b1), .s_axis_desc_valid(offers${n}), .s_axis_desc_ready(takes${n}), .s_axis_desc_tag(0),
    .s_axis_desc_read_addr(${listed(({ from, source }) => from.base + BigInt(source))}),
    .s_axis_desc_write_addr(${listed(({ to, destination }) => to.base + BigInt(destination))}),
    .s_axis_desc_len(${listed(({ bytes }) => bytes)}),
    .m_axis_desc_status_valid(ends${n}), .m_axis_desc_status_error(error${n}), ${joinedTo(shape, "m_axi")});`;
  });
  const memories = hardware.targets.map((port) => {
    const [shape, { clk, rst_n }] = [shapeOf(plan, port), domainOf(plan, port)];
    return `axi_ram #(.DATA_WIDTH(${shape.bits}), .ADDR_WIDTH(${MEMORY_BITS}), .ID_WIDTH(${shape.idBits})) ram${port.core} (.clk(${clk}), .rst(!${rst_n}), ${joinedTo(shape, "s_axi")});`;
  });
  const forAll = (task: string): string =>
    hardware.targets.map(({ core }) => `${task}("${core}.hex", ram${core}.mem);`).join(" ");
  const done = [...new Set(copies.map(({ to }) => `done${to.initiator.core}`))].join(" + ");
  return `\`timescale 1ns / 1ps
module bench;
  ${[
    ...clocks,
    ...shapesOf(plan)
      .flatMap(pinsOfPort)
      .map((pin) => `${declared(pin)};`),
    ...engines,
    ...memories,
  ].join("\n  ")}
  logic error;
  noc_top noc (.use_case(${layout.application.useCases?.length ?? 1}), .*);
  initial begin
    #50 ${forAll("$readmemh")}
    while (${done} < ${copies.length} && $time < ${MOST_NS}) #100;
    $display("done %0d in %0d", ${done}, $time);
    ${forAll("$writememh")}
    $finish;
  end
endmodule
`;
}

export interface Copied {
  engines: number;
  memories: number;
  copies: number;
  finished: number;
  bytes: number;
  /** Among all bytes of all memories. */
  wrongBytes: number;
  ns: number;
}

/** `files` are the design's export, and `peer` is verilog-axi's folder. */
export function copyThrough(design: Design, files: Files, peer: string, folder: string): Copied {
  const [plan, random] = [planOf(design), new Random(1)];
  const [copies, { targets }] = [copiesOf(plan, random), plan.hardware];
  const images = new Map(
    targets.map(({ core }) => [core, Buffer.from(range(2 ** MEMORY_BITS).map(() => random.below(256)))]),
  );
  const imageOf = (core: number): Buffer => images.get(core) as Buffer;
  const hexFiles = targets.map(({ core, bits }) => {
    const words = Buffer.from(imageOf(core))
      .reverse()
      .toString("hex")
      .match(new RegExp(`.{${bits / 4}}`, "g")) as string[];
    // Verilator drops a last word that no line end follows.
    return [`${core}.hex`, `${words.reverse().join("\n")}\n`];
  });
  writeFolder(folder, { ...files, ...Object.fromEntries(hexFiles), "bench.sv": benchTop(plan, copies) });
  const flags =
    "--binary --timescale 1ns/1ps --top-module bench -Wno-fatal -Wno-lint -Wno-style -Wno-BLKANDNBLK -fno-expand -DNOC_NO_CLOCK_GATING -j 2 -MAKEFLAGS OPT_FAST=-O0 -f files.f bench.sv";
  outputOf(
    "verilator",
    [...flags.split(" "), join(peer, "rtl/axi_cdma.v"), join(peer, "rtl/axi_ram.v")],
    folder,
  );
  const [, finished, ns] =
    /done (\d+) in (\d+)/.exec(outputOf(join(folder, "obj_dir/Vbench"), [], folder)) ?? [];
  for (const { from, to, source, destination, bytes } of copies)
    for (const byte of range(bytes)) {
      const [read] = placesOf(plan, from, source + byte);
      for (const { core, offset } of placesOf(plan, to, destination + byte))
        imageOf(core)[offset] = imageOf(read.core)[read.offset];
    }
  const wrongBytes = sumOf(targets, ({ core }) => {
    const words = readFileSync(join(folder, `${core}.hex`), "utf8")
      .trim()
      .split("\n");
    const held = Buffer.from(words.reverse().join(""), "hex").reverse();
    return sumOf(imageOf(core), (byte, offset) => Number(held[offset] !== byte));
  });
  return {
    engines: new Set(copies.map(({ to }) => to.initiator)).size,
    memories: targets.length,
    copies: copies.length,
    finished: Number(finished),
    bytes: sumOf(copies, ({ bytes }) => bytes),
    wrongBytes,
    ns: Number(ns),
  };
}
