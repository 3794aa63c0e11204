import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Design, exportDesign, generate, map, readGraph, synth } from "../src/index.js";
import { writeFolder } from "../src/io/output.js";
import { markdownTable, writePage } from "./support/results-page.js";
import { isInstalled, make } from "./support/rtl-run.js";

const DESIGNS: [string, () => Promise<Design>][] = [
  ["VOPD", async () => map(await readGraph("vopd"), { topology: "mesh:4x2x2" })],
  ["MPEG4, split", async () => map(await readGraph("mpeg4"), { topology: "mesh:3x2x2", linkBandwidth: 500 })],
  ["MWD", async () => map(await readGraph("mwd"), { topology: "torus:4x3" })],
  ["VOPD", async () => map(await readGraph("vopd"), { topology: "butterfly:4,2" })],
  ["DVOPD", async () => synth(await readGraph("dvopd"), { layers: 3 })],
  [
    "PIP, vertical links of 8 bits",
    async () => map(await readGraph("pip"), { topology: "mesh:2x2x2", verticalBits: 8 }),
  ],
  ["HiperLAN/2, reserved channels", async () => map(await readGraph("hiperlan2"), { topology: "mesh:4x3" })],
  ["MWD at 1,500 MHz", async () => map(await readGraph("mwd"), { topology: "mesh:4x3", frequency: 1500 })],
  [
    "matrix product, multicasts",
    async () => map(await generate({ family: "matrix-product", cores: 15 }), { topology: "mesh:4x4" }),
  ],
  [
    "MPEG4, split, lean queues",
    async () =>
      map(await readGraph("mpeg4"), { topology: "mesh:3x2x2", linkBandwidth: 600, burst: 4, queues: "lean" }),
  ],
  [
    "camera, mixed widths",
    async () =>
      synth(await readGraph("camera-traffic.csv", { coreTable: "camera-cores.csv" }), {
        layers: 2,
        linkBits: [32, 64, 128, 256, 512],
      }),
  ],
];

function inFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

export async function rtl(): Promise<void> {
  if (!isInstalled("verilator")) return console.error("Skipped: this needs Verilator.");
  const rows = [];
  for (const [name, made] of DESIGNS) {
    const design = await made();
    const { files } = await exportDesign(design, "verilog");
    const runs = await inFolder(async (folder) => {
      writeFolder(folder, files);
      return ["test", "lint"].map((target) => make(folder, target));
    });
    const packets = files["traffic.csv"].trim().split("\n").length - 1;
    rows.push([
      name,
      design.network.topology,
      packets,
      runs[0].log.includes("in the same cycle")
        ? packets
        : (/(\d+) in its very cycle/.exec(runs[0].log)?.[1] ?? "NO"),
      /in (\S+) cycles on average, against (\S+)/.exec(runs[0].log)?.slice(1).join(" and "),
      runs[0].passed ? "yes" : "NO",
      runs[1].passed ? "yes" : "NO",
    ]);
    console.error(`  ${rows.at(-1)?.join(" ")}`);
  }
  writePage("rtl", "The RTL against the simulator", [
    "Each design is exported to `verilog`, and its `make test` and `make lint` are run. The bench checks every packet's order and data, with [four kinds of cores](../docs/hardware.md#the-folder). [Designs in gates](gates.md) has the figures from synthesis.",
    markdownTable(
      [
        "graph",
        "topology",
        "packets",
        "in the simulator's cycle",
        "with priorities: mean cycles in the RTL and the simulator",
        "passes with cores that stall and misbehave",
        "lint clean",
      ],
      rows,
    ),
  ]);
}
