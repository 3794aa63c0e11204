/** Our temperatures beside HotSpot's, and what steering by them gains and costs. */

import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { maxOf, minOf, range } from "../src/base/lists.js";
import { packagePath } from "../src/base/package.js";
import { Random } from "../src/base/random.js";
import { brief, percent, tidy } from "../src/base/units.js";
import type { CoreGraph, Design, MapOptions } from "../src/index.js";
import { exportDesign, map, readGraph, synth, thermal } from "../src/index.js";
import { figureOf } from "../src/model/metrics.js";
import { renderSvg } from "../src/report/plot.js";
import { pipelinesWithMemories } from "./support/generated-graphs.js";
import { runHotSpot, solveFolder, statedIn, worstDifference } from "./support/hotspot-run.js";
import { hardware, markdownTable, writePage, writeResult } from "./support/results-page.js";
import { timeCommand } from "./support/timed-command.js";

const { HOTSPOT } = process.env;
const REFERENCES = packagePath("../shared/data/thermal");
const WATTS = { hot: 4, other: 0.4 };
const STACKS = [
  ["mesh:3x3x3", 27, 2],
  ["mesh:4x4x3", 48, 3],
  ["mesh:3x3x4", 36, 3],
  ["mesh:4x4x4", 64, 4],
  ["mesh:5x5x4", 100, 5],
] as const;
const SEEDS = [1, 2];
/** Kelvin above the coolest placement known. */
const ALLOWED = 2;
const CURVE = [0.5, 5, 10];

function withHotCores(cores: number, hot: number, seed: number): CoreGraph {
  const { flows } = pipelinesWithMemories(cores, seed);
  const names = new Random(seed).shuffle([...new Set(flows.flatMap(({ from, to }) => [from, to]))]);
  return {
    flows,
    cores: names.map((name, index) => ({ name, power: 1e3 * WATTS[index < hot ? "hot" : "other"] })),
  };
}

async function timed<T>(work: () => T | Promise<T>): Promise<[T, number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

const degreesOf = (design: Design): number => figureOf(design.metrics, "maxTemperatureC");

/** Graphs of all kinds of size, power, stack and package. */
function variedDesign(seed: number): Promise<Design> {
  const random = new Random(seed);
  const { flows } = pipelinesWithMemories(6 + random.below(40), seed);
  const cores = [...new Set(flows.flatMap(({ from, to }) => [from, to]))].map((name) => ({
    name,
    power: Math.round(2500 * random.fraction() ** 3),
    ...[
      {},
      { width: 0.5 + 2.5 * random.fraction(), height: 0.5 + 2.5 * random.fraction() },
      { area: 0.3 + 5 * random.fraction() },
    ][seed % 3],
  }));
  const options = {
    layers: 1 + (seed % 4),
    heatSink: random.pick(["top", "bottom"] as const),
    bond: random.pick(["micro-bump", "hybrid"] as const),
    sinkResistance: random.pick([0.1, 1, 5]),
    effort: "low" as const,
  };
  return seed % 5 === 0
    ? synth({ cores, flows }, options)
    : map({ cores, flows }, { ...options, topology: "mesh" });
}

async function agreementBlocks(program: string, folder: string): Promise<string[]> {
  const rows: [string, number, number, number, number][] = [];
  for (const name of existsSync(REFERENCES) ? readdirSync(REFERENCES) : []) {
    cpSync(join(REFERENCES, name), join(folder, name), { recursive: true });
    const [[theirs, slow], [ours, fast]] = [
      await timed(() => runHotSpot(program, join(folder, name))),
      await timed(() => solveFolder(join(folder, name))),
    ];
    rows.push([`reference ${name}`, ours.size, worstDifference(ours, theirs), slow, fast]);
  }
  for (const seed of range(20)) {
    const [design, own] = [await variedDesign(seed), join(folder, `design${seed}`)];
    const ours = statedIn((await exportDesign(design, "hotspot", { folder: own })).files["blocks.csv"]);
    const [[theirs, slow], [, fast]] = [
      await timed(() => runHotSpot(program, own)),
      await timed(() => thermal(design)),
    ];
    rows.push([design.network.topology, ours.size, worstDifference(ours, theirs), slow, fast]);
  }
  return [
    "## Beside HotSpot",
    `HotSpot 7 runs at 64 × 64, on its own reference stacks and on 20 exported designs with tiles, hard and soft blocks, one to four dies and varied packages. Its time is that of its process. Ours is that of reading and solving the folder, or of the library's \`thermal\`, without Node's start. The worst block differs by **${maxOf(rows, (row) => row[2]).toFixed(2)} K**, and our solve is at least **${Math.floor(minOf(rows, ([, , , slow, fast]) => slow / fast))} times** as fast, on ${hardware()}.`,
    markdownTable(
      ["stack", "blocks", "worst difference, K", "HotSpot, s", "ours, s", "ratio"],
      rows.map(([name, blocks, worst, slow, fast]) => [
        name,
        blocks,
        worst.toFixed(3),
        slow.toFixed(2),
        fast.toFixed(3),
        Math.round(slow / fast),
      ]),
    ),
  ];
}

async function limitBlocks(): Promise<string[]> {
  const [rows, points]: [(string | number)[][], object[]] = [[], []];
  for (const [topology, cores, hot] of STACKS)
    for (const seed of SEEDS) {
      const made = (options: MapOptions): Promise<Design> =>
        map(withHotCores(cores, hot, seed), { topology, objective: "cost", ...options });
      const [free, freeSeconds] = await timed(() => made({}));
      let known = Infinity;
      for (const own of [1, 2, 3])
        known = Math.min(
          known,
          degreesOf(
            await made({ objective: "temperature", seed: own, effort: own === 1 ? "normal" : "low" }),
          ),
        );
      const [limited, seconds] = await timed(() => made({ maxTemperature: known + ALLOWED }));
      const extra = ({ metrics }: Design): number =>
        metrics.communicationCost / free.metrics.communicationCost - 1;
      rows.push([
        topology,
        hot,
        seed,
        ...[degreesOf(free), known, degreesOf(limited)].map((degrees) => degrees.toFixed(1)),
        percent(extra(limited)),
        (seconds / freeSeconds).toFixed(2),
      ]);
      console.error(`  ${rows.at(-1)?.join("  ")}`);
      if (seed !== SEEDS[0]) continue;
      const curve = [free, limited];
      for (const above of CURVE) curve.push(await made({ maxTemperature: known + above }));
      points.push(
        ...curve.map((design) => ({ topology, degrees: degreesOf(design), extra: 100 * extra(design) })),
      );
    }
  const plot = await renderSvg({
    width: 480,
    height: 300,
    title: "What a cooler placement costs",
    data: { values: points },
    mark: { type: "line", point: true },
    encoding: {
      x: { field: "degrees", type: "quantitative", title: "Hottest block (°C)", scale: { zero: false } },
      y: {
        field: "extra",
        type: "quantitative",
        title: "Communication cost above the unlimited design's (%)",
      },
      color: { field: "topology", type: "nominal", title: "Stack" },
    },
  });
  writeResult("thermal.svg", plot);
  return [
    "## A limit of temperature",
    `Generated pipelines with shared memories fill each stack. A few cores, drawn at random, have ${WATTS.hot} W and the others ${WATTS.other} W, on tiles of 2 mm in the default package. The coolest known is the best of three searches with \`--objective temperature\`. The limit is ${ALLOWED} K above that; cost and time are set against the same request without it.`,
    markdownTable(
      [
        "stack",
        "hot cores",
        "seed",
        "without a limit, °C",
        "coolest known",
        "with the limit",
        "more cost",
        "times the time",
      ],
      rows,
    ),
    "![Temperature against communication cost](thermal.svg)",
  ];
}

async function cameraBlocks(program: string, folder: string): Promise<string[]> {
  const [camera, rows] = [
    await readGraph("camera-traffic.csv", { coreTable: "camera-cores.csv" }),
    [] as (string | number)[][],
  ];
  const packages = {
    "a phone's: 10 K/W, 25 °C": { sinkResistance: 10, ambient: 25 },
    "a good sink: 0.3 K/W, 45 °C": { sinkResistance: 0.3 },
  };
  for (const [name, cooling] of Object.entries(packages))
    for (const objective of ["power", "temperature"] as const) {
      const [design, own] = [
        await synth(camera, { layers: 2, objective, ...cooling }),
        join(folder, `camera${rows.length}`),
      ];
      const ours = statedIn((await exportDesign(design, "hotspot", { folder: own })).files["blocks.csv"]);
      const theirs = runHotSpot(program, own);
      const fixed = camera.cores.filter((core) => core.fixed);
      const inPlace = fixed.filter(({ name: core, x, y }) =>
        design.floorplan?.blocks.some((block) => block.core === core && block.x === x && block.y === y),
      );
      const confirmed = maxOf([...ours.keys()], (block) => theirs.get(block) as number) - 273.15;
      rows.push([
        name,
        objective,
        degreesOf(design).toFixed(1),
        confirmed.toFixed(1),
        (await thermal(design)).blocks[0].name,
        brief(tidy(figureOf(design.metrics, "powerMw"), 3)),
        `${inPlace.length} of ${fixed.length}`,
      ]);
      console.error(`  ${rows.at(-1)?.join("  ")}`);
    }
  return [
    "## The camera",
    "`synth` on two dies. The spec gives each core one power, so all run flat out together, which no phone could bear for long.",
    markdownTable(
      [
        "package",
        "objective",
        "hottest block, °C",
        "in HotSpot",
        "which",
        "network, mW",
        "fixed blocks in place",
      ],
      rows,
    ),
  ];
}

function largeBlocks(folder: string): string[] {
  const path = join(folder, "large.json");
  writeFileSync(path, JSON.stringify(withHotCores(1024, 32, 1)));
  const rows = [[], ["--objective", "temperature"]].map((flags) => {
    const { stdout, seconds, megabytes } = timeCommand([
      "map",
      path,
      "--topology",
      "mesh:16x16x4",
      "--sink-resistance",
      "0.05",
      "--json",
      ...flags,
    ]);
    return [
      flags.join(" ") || "none",
      degreesOf(JSON.parse(stdout)).toFixed(1),
      Math.round(seconds),
      Math.round(megabytes),
    ];
  });
  return [
    "## 1,024 cores on four dies",
    "The whole command, with 32 hot cores and a sink of 0.05 K/W.",
    markdownTable(["flags", "hottest block, °C", "s", "MB"], rows),
  ];
}

export async function heat(): Promise<void> {
  if (!HOTSPOT) return console.error("  skipped: set HOTSPOT to that program");
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  try {
    const limits = await limitBlocks();
    writePage("thermal", "Heat", [
      ...(await agreementBlocks(HOTSPOT, folder)),
      ...limits,
      ...(await cameraBlocks(HOTSPOT, folder)),
      ...largeBlocks(folder),
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
