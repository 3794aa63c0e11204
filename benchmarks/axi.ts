/** The AXI4 export among other people's RTL, and beside two other interconnects. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { groupBy, maxOf, sumOf } from "../src/base/lists.js";
import { brief, plural, tidy } from "../src/base/units.js";
import type { GenerateOptions } from "../src/commands/generate/options.js";
import type { AxiPlan } from "../src/export/rtl/axi/plan.js";
import { exportDesign, generate, map, readGraph, type Spec, synth } from "../src/index.js";
import { writeFolder } from "../src/io/output.js";
import type { CellLibrary } from "../src/physical/gates/cell-library.js";
import { readCellLibrary } from "../src/physical/gates/cell-library.js";
import { countCells, gateAreaMm2 } from "../src/physical/gates/netlist.js";
import { listedSources, synthesise } from "../src/physical/gates/synthesis.js";
import { timeNetlist } from "../src/physical/gates/timing.js";
import { copyThrough } from "./axi/copying.js";
import { crossbarSources, flooNocSources } from "./axi/peers.js";
import type { Files } from "./axi/pins.js";
import { planOf } from "./axi/pins.js";
import { flooPeers, outputOf } from "./exports/floonoc-model.js";
import type { NamedDesigns } from "./gates.js";
import { estimateBlocks } from "./gates.js";
import { cached } from "./support/gates-cache.js";
import { hardware, markdownTable, mean, writePage } from "./support/results-page.js";
import { make } from "./support/rtl-run.js";

const { NANGATE45, VERILOG_AXI, FLOONOC_YOSYS } = process.env;
const CAMERA = ["camera-traffic.csv", { coreTable: "camera-cores.csv" }] as const;
const BLOCKS = "cpu_big cpu_lit gpu dsp csi isp dewarp venc disp dma usb ddr0 ddr1 llc sram0 periph".split(
  " ",
);
const PORT = { dataBits: 128, clockMHz: 400 };

/** The peers have one width, one clock, no priorities and no interleaving, so the spec asks for none of those. */
async function commonSpec(): Promise<Spec> {
  const { cores, transactions = [] } = await readGraph(...CAMERA);
  const own = transactions.filter(({ initiator, target }) =>
    [initiator, target].every((name) => BLOCKS.includes(String(name))),
  );
  const halved = (rate: number | Record<string, number> = 0): number =>
    (typeof rate === "number" ? rate : rate.record) / 2;
  return {
    name: "sixteen",
    cores: BLOCKS.map((name, index) => {
      const address = cores.find((core) => core.name === name)?.address && {
        base: index * 2 ** 28,
        size: "256M",
      };
      // The crossbar adds the initiator's number to each ID.
      return { name, dataBits: PORT.dataBits, address, idBits: address ? 8 : 4 };
    }),
    transactions: own.map(({ initiator, target, read, write, meanLatencyNs, maxLatencyNs }) => ({
      initiator,
      target,
      read: halved(read),
      write: halved(write),
      meanLatencyNs: 2 * (meanLatencyNs ?? (maxLatencyNs as number)),
    })),
  };
}

/** A generated chip with each transaction at its highest rate. Without `hasClocks` all its ports have the network's. */
async function busyChip(options: GenerateOptions, hasClocks: boolean): Promise<Spec> {
  const { cores = [], useCases: _, transactions = [], ...spec } = (await generate(options)) as Spec;
  const busiest = (rate: number | Record<string, number> = 0): number =>
    typeof rate === "number" ? rate : maxOf(Object.values(rate), Number);
  return {
    ...spec,
    cores: cores.map((core) => (hasClocks ? core : { ...core, clockMHz: undefined })),
    transactions: transactions.map((own) => ({ ...own, read: busiest(own.read), write: busiest(own.write) })),
  };
}

/** These have one use case, so that the estimate and the gates carry the same traffic. */
const AXI_DESIGNS: NamedDesigns = [
  [
    "chip of 4, one clock",
    async () => synth(await busyChip({ family: "chip", cores: 4, seed: 1 }, false), { frequency: 600 }),
  ],
  [
    "chip of 4",
    async () => map(await busyChip({ family: "chip", cores: 4, seed: 2 }, true), { topology: "mesh:2x1x2" }),
  ],
  [
    "chip of 5, one clock",
    async () =>
      map(await busyChip({ family: "chip", cores: 5, seed: 3 }, false), {
        topology: "ring",
        frequency: 700,
        linkBits: [32, 64, 128, 256],
      }),
  ],
  [
    "chip of 6",
    async () => synth(await busyChip({ family: "chip", cores: 6, seed: 4 }, true), { layers: 2 }),
  ],
  ["chip of 8", async () => synth(await busyChip({ family: "chip", cores: 8, seed: 5 }, true))],
];

/** The crossbar prints its address map before them. */
function rowsIn(csv: string): number[][] {
  return (csv.match(/^\d+,.*/gm) ?? []).map((line) => line.split(",").map(Number));
}

/** `files` are our export, whose bench runs on `sources`. */
function benchFigures(
  { routes, layout }: AxiPlan,
  files: Files,
  sources: Files,
  folder: string,
): Record<"idle" | "loaded" | "late" | "throughput", number> {
  const { flows, transactions = [] } = layout.application;
  const played = rowsIn(files["traffic.csv"]);
  const flood = ["created,route,useCase,roundTrip", ...played.map(([, route]) => `0,${route},0,0`)].join(
    "\n",
  );
  writeFolder(folder, {
    ...files,
    ...sources,
    "files.f": Object.keys(sources).join("\n"),
    "flood.csv": flood,
  });
  // Verilator 5.006 fails on the crossbar unless one of its optimisations is off.
  const flags =
    "--top-module noc_top --unroll-count 4096 --timescale 1ns/1ps -fno-gate -Wno-fatal -Wno-lint -Wno-style";
  outputOf("make", ["bench", "BUILD=build", "GATING=0", `TOP=${flags}`], folder);
  const [alone, loaded, flooded] = ["alone", "traffic", "flood"].map((name) =>
    rowsIn(outputOf(join(folder, "build/bench"), ["list", `${name}.csv`], folder)),
  );
  const meanOf = (rows: number[][]): number => mean(rows.map((row) => row[3]));
  const late = [...groupBy(loaded, ([, route]) => route)].filter(([route, rows]) => {
    const { meanLatencyNs = Infinity } =
      transactions[flows[routes[route].ring.request].transaction as number];
    return (1000 * meanOf(rows)) / PORT.clockMHz > meanLatencyNs;
  });
  const bytes = sumOf(flooded, ([, route]) => routes[route].ring.lineBits / 8);
  return {
    idle: meanOf(alone),
    loaded: meanOf(loaded),
    late: late.length,
    throughput: (bytes * PORT.clockMHz) / maxOf(flooded, (row) => row[3]) / 1000,
  };
}

async function comparisonBlocks(library: CellLibrary, peer: string, folder: string): Promise<string[]> {
  const [floo, spec] = [flooPeers(), await commonSpec()];
  const design = await synth(spec, { frequency: PORT.clockMHz, flitBits: PORT.dataBits, layers: 1 });
  const [plan, { files }] = [planOf(design), await exportDesign(design, "verilog", { interface: "axi4" })];
  const network = plural(design.network.routers.length, "router");
  const rivals: [string, Files][] = [
    [`ours, ${network}`, listedSources(files["files.f"], (path) => files[path])],
    ["verilog-axi's crossbar", crossbarSources(plan, peer)],
  ];
  if (floo && FLOONOC_YOSYS)
    rivals.push([
      `FlooNoC 0.8.4, ${network}`,
      await flooNocSources(plan, design, floo, FLOONOC_YOSYS, join(folder, "floogen")),
    ]);
  const rows = [];
  for (const [name, sources] of rivals) {
    const { idle, loaded, late, throughput } = await cached(
      [sources, files["traffic.csv"], files["alone.csv"]],
      async () => benchFigures(plan, files, sources, join(folder, `rival${rows.length}`)),
    );
    const { area, flipFlops, mhz } = await cached([library.name, sources, "axi"], async () => {
      const netlist = await synthesise(library, { sources, top: "noc_top" });
      return {
        area: gateAreaMm2(netlist),
        flipFlops: countCells(netlist, "flip-flop"),
        mhz: (await timeNetlist(netlist)).maxFrequencyMHz,
      };
    });
    const verdict =
      mhz < PORT.clockMHz ? "no: too slow a clock" : late > 0 ? `no: ${plural(late, "route")} late` : "yes";
    rows.push([
      name,
      tidy(area, 3),
      flipFlops,
      Math.round(mhz),
      tidy(idle, 3),
      tidy(loaded, 3),
      tidy(throughput, 3),
      verdict,
    ]);
    console.error(`  ${rows.at(-1)?.join("  ")}`);
  }
  const slotBits = sumOf(plan.hardware.initiators, ({ read }) =>
    sumOf(read.rings, ({ slots, lineBits }) => slots * lineBits),
  );
  const offered = sumOf(spec.transactions ?? [], ({ read, write }) => Number(read) + Number(write)) / 1000;
  return [
    "## Beside FlooNoC and a crossbar",
    `The spec is ${BLOCKS.length} blocks of the camera while it records, at half the rates and twice the budgets: ${brief(offered)} GB/s in bursts of 64 bytes. Every port has ${PORT.dataBits} bits at ${PORT.clockMHz} MHz, and there are no priorities, since the peers convert and guarantee nothing. FlooNoC is the [FlooGen export](../docs/export.md#floogen) of our design, and the crossbar has only the spec's connections. Both keep their default settings.`,
    "All three get our pins, and go through the export's own bench and the [flow of `gates`](../docs/methods/estimates.md#measuring-gates) in Nangate45. Ours gates its clocks; the peers have no clock gates, and that flow adds none. Round trips are means in cycles, to memories that answer at once. Throughput is that of the same bursts offered all together.",
    markdownTable(
      [
        "interconnect",
        "gate area, mm²",
        "flip-flops",
        "fastest clock, MHz",
        "idle round trip",
        "at the spec's rates",
        "throughput, GB/s",
        "meets the spec",
      ],
      rows,
    ),
    `Of our flip-flops, ${slotBits} are the slots in which reads' responses have room before they are asked for, and most of the others hold a line until it is whole. They are why a stalled initiator blocks no other. In their default settings the peers keep no such room.`,
  ];
}

async function cameraBlocks(peer: string, folder: string): Promise<string[]> {
  const design = await synth(await readGraph(...CAMERA), { layers: 2 });
  const { files } = await exportDesign(design, "verilog", {
    interface: "axi4",
    folder: join(folder, "camera"),
  });
  const start = performance.now();
  const { passed, log } = make(join(folder, "camera"), "test OBJCACHE=");
  const seconds = Math.round((performance.now() - start) / 1000);
  const copied = copyThrough(design, files, peer, join(folder, "copying"));
  return [
    "## The camera",
    `\`make test\` ${passed ? "builds and passes" : "**fails**"} in **${seconds} s** on ${hardware()}:`,
    `\`\`\`\n${log.trim()}\n\`\`\``,
    `Then verilog-axi's \`axi_cdma\` stands at each of the ${copied.engines} initiators that both read and write, and its \`axi_ram\` at all ${copied.memories} targets, each at its own width and clock. All engines run at once, with a copy of random length and alignment for each route that writes, the multicast included. **${copied.finished} of ${copied.copies} copies** (${copied.bytes} bytes) end without an error, in ${brief(copied.ns / 1000)} µs. Of all the memories' bytes, **${copied.wrongBytes}** then differ from what they should hold.`,
  ];
}

export async function axi(): Promise<void> {
  if (!VERILOG_AXI || !NANGATE45) return console.error("  skipped: set VERILOG_AXI and NANGATE45");
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  try {
    const library = await readCellLibrary([NANGATE45]);
    writePage("axi", "AXI4 hardware", [
      ...(await comparisonBlocks(library, VERILOG_AXI, folder)),
      ...(await cameraBlocks(VERILOG_AXI, folder)),
      "## The estimate beside the gates",
      "As [for stream ports](gates.md), on generated chips. They are not wholly unseen: the load of a flit on the response slots of all rings was added to the estimate, in power and in delay, after they were first measured. Their blocks have their own widths and, unless it says so, their own clocks. The fastest clock is the network's. Where it falls short of the estimate, the longest path runs from a router's queue into the response slots, whose flip-flops this flow leaves on one unbuffered gate.",
      ...(await estimateBlocks(library, AXI_DESIGNS)),
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
