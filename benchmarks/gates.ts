/** Whole designs in Nangate45's gates, beside what `45nm` estimates for them. */

import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { maxOf, namesOf, sumOf } from "../src/base/lists.js";
import { packagePath } from "../src/base/package.js";
import { brief, percent, plural, tidy } from "../src/base/units.js";
import {
  type CoreGraph,
  type Design,
  exportDesign,
  map,
  readDesign,
  readGraph,
  synth,
} from "../src/index.js";
import { figureOf } from "../src/model/metrics.js";
import { layerCount } from "../src/model/network.js";
import type { CellLibrary } from "../src/physical/gates/cell-library.js";
import { readCellLibrary } from "../src/physical/gates/cell-library.js";
import { measureFolder, requireFlowTools } from "../src/physical/gates/measure-folder.js";
import { gateAreaMm2 } from "../src/physical/gates/netlist.js";
import { listedSources, synthesise } from "../src/physical/gates/synthesis.js";
import { timeNetlist } from "../src/physical/gates/timing.js";
import { routerCyclesOf } from "../src/routers/pipeline-stages.js";
import { cached } from "./support/gates-cache.js";
import { markdownTable, mean, writePage } from "./support/results-page.js";

const { NANGATE45, NOC_SYNTH_1, FLOONOC_ROUTER } = process.env;
const STORED = packagePath("../shared/data/hardware");
const IN_45 = { technology: "45nm" };
const TOLERANCE = { area: 0.15, power: 0.25 };

type Files = Readonly<Record<string, string>>;

export type NamedDesigns = [string, () => Promise<Design>][];

interface Measured {
  areaMm2: number;
  maxFrequencyMHz: number;
  powerMw: number;
  idleMw: number;
}

/** The same graph with so many times the traffic, so that a faster clock leaves its links as full. */
async function graph(name: string, factor = 1): Promise<CoreGraph> {
  const own = await readGraph(name);
  return { ...own, flows: own.flows.map((flow) => ({ ...flow, bandwidth: factor * flow.bandwidth })) };
}

/** None of these was among the samples of a fit. */
const DESIGNS: NamedDesigns = [
  ["PIP", async () => map(await graph("pip"), { ...IN_45, topology: "mesh:4x2" })],
  ["PIP × 16", async () => map(await graph("pip", 16), { ...IN_45, topology: "mesh:2x2x2", flitBits: 256 })],
  ["PIP × 4", async () => synth(await graph("pip", 4), { ...IN_45, flitBits: 128, frequency: 200 })],
  [
    "PIP × 40",
    async () =>
      map(await graph("pip", 40), { ...IN_45, topology: "mesh:2x2x2", flitBits: 32, frequency: 1000 }),
  ],
  ["MWD", async () => map(await graph("mwd"), { ...IN_45, topology: "torus:4x3" })],
  [
    "MWD × 8",
    async () => synth(await graph("mwd", 8), { ...IN_45, layers: 2, flitBits: 64, frequency: 600 }),
  ],
  ["VOPD", async () => map(await graph("vopd"), { ...IN_45, topology: "mesh:4x2x2" })],
  ["VOPD", async () => synth(await graph("vopd"), IN_45)],
  ["VOPD", async () => map(await graph("vopd12"), { ...IN_45, topology: "mesh:4x3", linkBandwidth: 400 })],
  [
    "MPEG4 × 8",
    async () =>
      map(await graph("mpeg4", 8), { ...IN_45, topology: "mesh:3x2x2", flitBits: 32, frequency: 1000 }),
  ],
  [
    "VOPD × 9",
    async () =>
      map(await graph("vopd", 9), { ...IN_45, topology: "mesh:3x3x3", flitBits: 32, frequency: 1000 }),
  ],
  ["MPEG4", async () => synth(await graph("mpeg4"), { ...IN_45, layers: 2, flitBits: 64, frequency: 300 })],
  [
    "H.263 and MP3 decoders × 100",
    async () => map(await graph("263dec-mp3dec", 100), { ...IN_45, topology: "ring", frequency: 800 }),
  ],
];

function sourcesIn(files: Files): Files {
  return listedSources(files["files.f"], (path) => files[path]);
}

function measured(library: CellLibrary, files: Files, frequencyMHz: number): Promise<Measured> {
  return cached([library.name, sourcesIn(files), files["traffic.csv"], frequencyMHz], async () => {
    const { netlist, timing, busy, idle } = await measureFolder(library, files, { frequencyMHz });
    return {
      areaMm2: gateAreaMm2(netlist),
      maxFrequencyMHz: timing.maxFrequencyMHz,
      powerMw: busy.powerMw,
      idleMw: idle.powerMw,
    };
  });
}

async function filesOf(design: Design): Promise<Files> {
  return (await exportDesign(design, "verilog", { interface: design.application.transactions && "axi4" }))
    .files;
}

/** The wires through the fullest boundary, from the ports of the dies below each. */
function wiresBetweenDies(files: Files): number {
  const dies = Object.keys(files).filter((path) => path.includes("noc_die"));
  return maxOf(dies, (path) => {
    const ports = files[path].matchAll(
      new RegExp(`put +logic (?:\\[(\\d+):0\\] )?tsv_${/\d+/.exec(path)?.[0]}_`, "g"),
    );
    return sumOf(ports, ([, top = 0]) => Number(top) + 1);
  });
}

/** The pairs whose measurements differ by more than the tolerance, and those of them that the estimates rank alike. */
function ranking(pairs: [estimate: number, measured: number][], tolerance: number): string {
  const apart = pairs.flatMap((a) =>
    pairs.filter((b) => b[1] > a[1] * (1 + tolerance)).map((b) => b[0] > a[0]),
  );
  return `${apart.filter(Boolean).length} of ${apart.length}`;
}

export async function estimateBlocks(library: CellLibrary, designs: NamedDesigns): Promise<string[]> {
  const rows: (string | number)[][] = [];
  const figures: Record<"area" | "power" | "clock", [number, number][]> = { area: [], power: [], clock: [] };
  let met = 0;
  for (const [name, made] of designs) {
    const design = await made();
    const { network, routes, metrics } = design;
    const files = await filesOf(design);
    const gates = await measured(library, files, network.frequencyMHz);
    const pairs = {
      area: [figureOf(metrics, "gateAreaMm2"), gates.areaMm2],
      power: [figureOf(metrics, "gatePowerMw"), gates.powerMw],
      clock: [figureOf(metrics, "maxFrequencyMHz"), gates.maxFrequencyMHz],
    } satisfies Record<string, [number, number]>;
    for (const kind of namesOf(pairs)) figures[kind].push(pairs[kind]);
    met += Number(gates.maxFrequencyMHz >= network.frequencyMHz);
    const beside = ([estimate, real]: number[]): string =>
      `${brief(tidy(estimate, 3))} / ${brief(tidy(real, 3))}`;
    rows.push([
      name,
      network.topology,
      layerCount(network),
      network.flitBits,
      brief(network.frequencyMHz),
      routerCyclesOf(network),
      figureOf(metrics, "maxRadix"),
      routes.filter(({ paths }) => paths.length > 1).length,
      ...Object.values(pairs).map(beside),
      `${metrics.tsvs} / ${wiresBetweenDies(files)}`,
    ]);
    console.error(`  ${rows.at(-1)?.join("  ")}`);
  }
  const errors = (kind: keyof typeof figures): string[] => {
    const own = figures[kind].map(([estimate, real]) => Math.abs(estimate / real - 1));
    return [percent(mean(own)), percent(maxOf(own, Number))];
  };
  return [
    markdownTable(
      [
        "graph",
        "network",
        "dies",
        "bits",
        "MHz",
        "stages",
        "ports",
        "split flows",
        "gate area, mm²",
        "power, mW",
        "fastest clock, MHz",
        "TSVs / wires in the RTL",
      ],
      rows,
    ),
    markdownTable(
      [
        "figure",
        "mean error",
        "worst error",
        "pairs ranked right, of those further apart than 15% in area or 25% in power",
      ],
      [
        ["gate area", ...errors("area"), ranking(figures.area, TOLERANCE.area)],
        ["power", ...errors("power"), ranking(figures.power, TOLERANCE.power)],
        ["fastest clock", ...errors("clock"), undefined],
      ],
    ),
    `${met} of ${rows.length} designs meet their clock in OpenSTA.`,
  ];
}

/** The first release wrote no files.f, and its Makefile recorded no pins. */
function firstReleaseFiles(command: string, path: string, today: Files): Files {
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  try {
    execFileSync(process.execPath, [command, "export", path, "--to", "verilog", "-o", folder]);
    const names = [...readdirSync(join(folder, "rtl")).map((name) => `rtl/${name}`), "noc_top.sv"];
    const read = (name: string): [string, string] => [name, readFileSync(join(folder, name), "utf8")];
    const files = Object.fromEntries([...names, "bench.h", "main.cpp", "network.h", "traffic.csv"].map(read));
    // Yosys 0.23 drops the sign before a cast, and the netlist would not do what the RTL does.
    files["rtl/noc_splitter.sv"] = files["rtl/noc_splitter.sv"].replace(
      /-(\w+_BITS'\((?:ENOUGH|TOTAL \* [^)]*)\))/g,
      "-($1)",
    );
    return { ...files, "files.f": names.join("\n"), Makefile: today.Makefile };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function releaseBlocks(library: CellLibrary): Promise<string[]> {
  if (!NOC_SYNTH_1 || !existsSync(STORED)) return [];
  const rows: [string, Measured, Measured][] = [];
  for (const name of ["vopd", "mpeg4"]) {
    const path = join(STORED, `${name}.design.json`);
    const design = await readDesign(path);
    const [files, { frequencyMHz }] = [await filesOf(design), design.network];
    const before = await measured(library, firstReleaseFiles(NOC_SYNTH_1, path, files), frequencyMHz);
    rows.push([name.toUpperCase(), before, await measured(library, files, frequencyMHz)]);
  }
  const share = (figure: keyof Measured): string =>
    percent(sumOf(rows, ([, , now]) => now[figure]) / sumOf(rows, ([, before]) => before[figure]));
  const figures = ["areaMm2", "idleMw", "powerMw", "maxFrequencyMHz"] as const;
  return [
    "## Beside the RTL of release 1",
    `Two stored designs, with their placements and routes, exported by each release. Together they take **${share("areaMm2")}** of the gate area and **${share("idleMw")}** of the idle power.`,
    markdownTable(
      ["design", "RTL", "gate area, mm²", "idle power, mW", "power, mW", "fastest clock, MHz"],
      rows.flatMap(([name, ...both]) =>
        both.map((own, index) => [
          name,
          index ? "today's" : "release 1",
          ...figures.map((figure) => brief(tidy(own[figure], 3))),
        ]),
      ),
    ),
  ];
}

async function splitBlocks(library: CellLibrary): Promise<string[]> {
  const rows = [];
  for (const [name, topology] of [
    ["mpeg4", "mesh:3x2x2"],
    ["dvopd", "mesh:4x4x2"],
  ]) {
    const options = { ...IN_45, topology, linkBandwidth: 500 };
    const placement = await map(await graph(name), options);
    for (const split of ["olits", "rb-olits", "optimal"] as const) {
      const design = await map(await graph(name), { ...options, placement, split });
      const sources = sourcesIn(await filesOf(design));
      const area = await cached([library.name, sources], async () =>
        gateAreaMm2(await synthesise(library, { sources, top: "noc_top" })),
      );
      const { reorderBufferPackets, reorderSlots, gateAreaMm2: estimate = 0 } = design.metrics;
      rows.push([
        name.toUpperCase(),
        topology,
        split,
        reorderBufferPackets,
        reorderSlots,
        brief(tidy(estimate, 3)),
        brief(tidy(area, 3)),
      ]);
      console.error(`  ${rows.at(-1)?.join("  ")}`);
    }
  }
  return [
    "## Gate area by split",
    "Links carry 500 MB/s, and the three splits of a graph share one placement. The optimal split minimises the waiting packets. Slots follow the latency bound, so a split that takes detours can need more of them, and more gates.",
    markdownTable(
      ["graph", "network", "split", "waiting packets", "slots built", "estimate, mm²", "gates, mm²"],
      rows,
    ),
  ];
}

/** The middle router of a mesh, with a flow for each turn that XY routing allows there. */
async function middleRouter(frequency: number): Promise<Design> {
  const [middle, inRow, inColumn] = [4, [3, 5], [1, 7]];
  const all = [middle, ...inRow, ...inColumn];
  const flows = all.flatMap((from) =>
    all
      .filter((to) => to !== from && !(inColumn.includes(from) && inRow.includes(to)))
      .map((to) => ({ from: `c${from}`, to: `c${to}`, bandwidth: 100 })),
  );
  const cores = all.map((router) => ({ name: `c${router}`, router }));
  const options = { ...IN_45, topology: "mesh:3x3", routing: "dimension-order", flitBits: 32 } as const;
  return map({ cores, flows }, { ...options, frequency, packetFlits: 2, tileSize: 0.5 });
}

async function routerBlocks(library: CellLibrary): Promise<string[]> {
  if (!FLOONOC_ROUTER) return [];
  const rowOf = (name: string, sources: Files, top: string): Promise<(string | number)[]> =>
    cached([library.name, sources, top, name], async () => {
      const netlist = await synthesise(library, { sources, top });
      const flipFlops = netlist.instances.filter(({ cell }) => cell.kind === "flip-flop").length;
      const { maxFrequencyMHz } = await timeNetlist(netlist);
      return [name, brief(tidy(gateAreaMm2(netlist), 3)), flipFlops, Math.round(maxFrequencyMHz)];
    });
  const theirs = { "router.v": readFileSync(FLOONOC_ROUTER, "utf8") };
  const rows = [await rowOf("FlooNoC 0.8.4", theirs, "floo_router_top")];
  for (const frequency of [400, 1000]) {
    const design = await middleRouter(frequency);
    const name = `ours for ${frequency} MHz, ${plural(routerCyclesOf(design.network), "stage")}`;
    rows.push(await rowOf(name, sourcesIn(await filesOf(design)), "noc_router4"));
  }
  return [
    "## One router beside FlooNoC's",
    "Both have 5 ports, the turns of XY routing and 32 bits of data, and go through the same script. FlooNoC's has a header of 17 bits, and two flits of buffer at each input and output. Ours has the output queues that guarantee its 16 flows of two-flit packets are never held back, and its senders and receivers are left out.",
    markdownTable(["router", "gate area, mm²", "flip-flops", "fastest clock, MHz"], rows),
  ];
}

export async function gatesAgreement(): Promise<void> {
  if (!NANGATE45) return console.error("  skipped: set NANGATE45 to that library's Liberty file");
  await requireFlowTools();
  const library = await readCellLibrary([NANGATE45]);
  writePage("gates", "Designs in gates", [
    "Each design's RTL goes through Yosys 0.23 and OpenSTA 2.0.17 in Nangate45's typical corner, by the [method of `gates`](../docs/methods/estimates.md#measuring-gates): an ideal clock, no placement, and each net's activity from a simulation of the netlist under the design's traffic.",
    "## The estimate beside the gates",
    "Each cell has the design's figure, and then the measured one. No fit has seen these designs. Power is that of the cells alone, `gatePowerMw`.",
    ...(await estimateBlocks(library, DESIGNS)),
    ...(await routerBlocks(library)),
    ...(await releaseBlocks(library)),
    ...(await splitBlocks(library)),
  ]);
}
