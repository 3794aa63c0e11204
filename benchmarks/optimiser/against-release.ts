/** Whole commands beside those of release 1, whose built `main.js` is named by NOC_SYNTH_1. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { maxOf, minOf, range } from "../../src/base/lists.js";
import { brief, percent } from "../../src/base/units.js";
import type { Design, Exploration } from "../../src/index.js";
import { pipelinesWithMemories } from "../support/generated-graphs.js";
import { hardware, markdownTable, mean, writePage } from "../support/results-page.js";
import { MAIN, type Timed, timeCommand } from "../support/timed-command.js";

type Row = (string | number | undefined)[];

const TIGHT = [
  [1024, 1],
  [1024, 2],
  [1024, 3],
  [4096, 1],
];
const CHAINS = [2048, 8192, 16_384];

function timeCells([old, now]: Timed[]): Row {
  return [
    `${old.seconds.toFixed(1)} → ${now.seconds.toFixed(1)}`,
    `**${(old.seconds / now.seconds).toFixed(1)}**`,
    `${Math.round(old.megabytes)} → ${Math.round(now.megabytes)}`,
  ];
}

function tightRow(release: string, folder: string, cores: number, seed: number): Row {
  console.error(`  ${cores} cores, seed ${seed}`);
  const [graph, output] = ["graph.json", "design.json"].map((name) => join(folder, name));
  writeFileSync(graph, JSON.stringify(pipelinesWithMemories(cores, seed)));
  const side = Math.sqrt(cores / 4);
  const flags = `--topology mesh:${side}x${side}x4 --link-bandwidth 600 --flit-bits 32 --max-vertical-links ${cores / 8} --technology 65nm --seed ${seed}`;
  const runs = [release, MAIN].map((main) => ({
    ...timeCommand(["map", graph, ...flags.split(" "), "-o", output], main),
    design: JSON.parse(readFileSync(output, "utf8")) as Design,
  }));
  const figures = (
    ["powerMw", "communicationCost", "latencyBoundCycles", "reorderBufferPackets"] as const
  ).map((metric) => runs.map(({ design }) => brief(design.metrics[metric] ?? 0)).join(" → "));
  return [cores, seed, ...timeCells(runs), ...figures];
}

/** For each design of `other`: the factor by which the nearest of `own` is worse in its worst objective. */
function shortfalls(own: Exploration, other: Exploration): number[] {
  return other.front.map((theirs) =>
    minOf(own.front, ({ metrics }) =>
      maxOf(other.objectives, (metric) => {
        const [ours = 0, goal = 0] = [metrics[metric], theirs.metrics[metric]];
        return ours === goal ? 1 : ours / goal;
      }),
    ),
  );
}

function exploring(release: string, folder: string): string[] {
  const run = (main: string, name: string, ...flags: string[]) => {
    const timed = timeCommand(["explore", "vopd.json", "-o", join(folder, name), "--json", ...flags], main);
    return { ...timed, result: JSON.parse(timed.stdout) as Exploration };
  };
  const [old, now, alike] = [
    run(release, "old"),
    run(MAIN, "now"),
    run(MAIN, "alike", "--technology", "65nm"),
  ];
  const points = ({ front, dominated, rejected, skipped = [] }: Exploration): number =>
    front.length + dominated.length + rejected.length + skipped.length;
  const row = (name: string, own: typeof now): Row => [
    name,
    ...timeCells([old, own]),
    `${points(old.result)} → ${points(own.result)}`,
    `${old.result.front.length} → ${own.result.front.length}`,
  ];
  const factors = shortfalls(alike.result, old.result);
  return [
    markdownTable(
      ["technology", "seconds", "times as fast", "MB", "points in the space", "on the front"],
      [row("65nm, as in release 1", alike), row("the default", now)],
    ),
    `Under 65nm, each design of release 1's front is set against the nearest of ours. In its worst objective, ours has on average ${percent(mean(factors))} of that design's figure, and at most ${percent(maxOf(factors, Number))}. TSVs are counted as in the RTL, which has more of them than release 1 counted.`,
  ];
}

async function secondsToProgress(args: string[]): Promise<number> {
  const start = performance.now();
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: ["ignore", "ignore", "pipe"] });
  await once(child.stderr, "data");
  const seconds = (performance.now() - start) / 1000;
  child.kill("SIGKILL");
  await once(child, "exit");
  return seconds;
}

async function chainRow(folder: string, cores: number): Promise<Row> {
  console.error(`  a chain of ${cores}`);
  const graph = join(folder, "chain.json");
  const flows = range(cores - 1).map((core) => ({ from: `c${core}`, to: `c${core + 1}`, bandwidth: 100 }));
  writeFileSync(graph, JSON.stringify({ flows }));
  const args = ["map", graph, "--time-limit", "5"];
  const { seconds, megabytes } = timeCommand(args);
  return [cores, seconds.toFixed(1), Math.round(megabytes), (await secondsToProgress(args)).toFixed(1)];
}

export async function againstRelease(): Promise<void> {
  const release = process.env.NOC_SYNTH_1;
  if (!release) return console.error("  skipped: set NOC_SYNTH_1 to the dist/bin/main.js of release 1");
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  try {
    const chains = [];
    for (const cores of CHAINS) chains.push(await chainRow(folder, cores));
    writePage("against-release", "Speed against release 1", [
      `Each figure is of one whole process, run right after that of release 1 (commit 49689d8), on ${hardware()}. Cells read release 1 → now. The simulator's speed is in [simulator-speed.md](simulator-speed.md).`,
      "## The whole flow under tight limits",
      "The graphs and limits are those of [scaling.md](scaling.md), under `65nm` in both. The objective is power, which the default split now serves, so it may leave larger reorder buffers.",
      markdownTable(
        ["cores", "seed", "seconds", "times as fast", "MB", "mW", "cost", "latency bound", "reorder buffers"],
        TIGHT.map(([cores, seed]) => tightRow(release, folder, cores, seed)),
      ),
      "## `explore vopd.json`",
      ...exploring(release, folder),
      "## Chains of cores with `--time-limit 5`",
      "The limit is on the searches. Bounds, floorplan and validation follow it.",
      markdownTable(["cores", "seconds", "MB", "seconds to the first progress line"], chains),
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
