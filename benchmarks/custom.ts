/** `synth` against our own pruned mesh, on three layers. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { leastBy } from "../src/base/lists.js";
import { brief, percent } from "../src/base/units.js";
import {
  type CoreGraph,
  check,
  type Design,
  generate,
  map,
  NoDesignError,
  readGraph,
  synth,
  writeGraph,
} from "../src/index.js";
import { renderSvg } from "../src/report/plot.js";
import { hardware, markdownTable, mean, writePage, writeResult } from "./support/results-page.js";
import { timeCommand } from "./support/timed-command.js";

const GENERATED = ["spread-4", "spread-6", "spread-8", "bottleneck", "pipeline"];
const CLASSIC = ["dvopd", "vopd", "mpeg4", "mwd", "pip", "263dec-mp3dec", "263enc-mp3dec", "mp3enc-mp3dec"];
const COMMON = { layers: 3, flitBits: 32, technology: "65nm" };
const PINNED = ["spread-4", "spread-6", "bottleneck", "pipeline", "dvopd", "vopd", "mpeg4", "mwd"];
const CLOCKS = [100, 150, 200, 300, 400];
const LINK_LIMITS = [2, 3, 4, 6, 8, 12, 16, 24];

const powerOf = ({ metrics }: Design): number => metrics.powerMw ?? 0;
const latencyOf = ({ metrics }: Design): number => metrics.averageLatencyCycles ?? 0;

async function sound(made: Promise<Design>): Promise<Design | undefined> {
  try {
    const design = await made;
    const { ok, violations } = check(design);
    if (!ok || !design.validation?.passed)
      throw new Error(`${design.application.name} failed: ${violations[0]}`);
    return design;
  } catch (error) {
    if (error instanceof NoDesignError) return undefined;
    throw error;
  }
}

function comparison(pairs: { name: string; mesh: Design; custom: Design }[]): string[] {
  const saving = (of: (design: Design) => number, { mesh, custom }: (typeof pairs)[0]): number =>
    1 - of(custom) / of(mesh);
  const onAverage = (of: (design: Design) => number): string =>
    percent(mean(pairs.map((pair) => saving(of, pair))));
  const both = (of: (design: Design) => number, { mesh, custom }: (typeof pairs)[0]): string =>
    `${brief(of(mesh))} → ${brief(of(custom))}`;
  return [
    `On average \`synth\` saves **${onAverage(powerOf)}** of the power and **${onAverage(latencyOf)}** of the zero-load latency in cycles. In nanoseconds the latency saved is ${onAverage(({ metrics }) => metrics.averageLatencyNs ?? 0)}.`,
    markdownTable(
      ["graph", "MHz", "switches", "mW", "saved", "lower bound, mW", "cycles", "saved"],
      pairs.map((pair) => [
        pair.name,
        both(({ network }) => network.frequencyMHz, pair),
        both(({ network }) => network.routers.length, pair),
        both(powerOf, pair),
        percent(saving(powerOf, pair)),
        pair.custom.floor && brief(pair.custom.floor.powerMw),
        both(latencyOf, pair),
        percent(saving(latencyOf, pair)),
      ]),
    ),
  ];
}

function graphNamed(name: string): Promise<CoreGraph> {
  return GENERATED.includes(name) ? generate({ family: name }) : readGraph(name);
}

/** The cores are dealt to the layers in their order, which no search would choose. */
async function withFixedLayers(technology: string, objective: "power" | "energy-delay"): Promise<string[]> {
  const pairs = [];
  for (const name of PINNED) {
    console.error(`  ${name} with fixed layers, ${technology}, ${objective}`);
    const { cores = [], ...free } = await graphNamed(name);
    const pinned = cores.map((core, index) => ({
      ...core,
      layer: Math.floor((COMMON.layers * index) / cores.length),
    }));
    const graph = { ...free, cores: pinned };
    const maxVerticalLinks = Math.max(6, Math.round(cores.length / 4));
    const options = { ...COMMON, technology, objective, frequency: 400, maxVerticalLinks };
    const mesh = await sound(map(graph, { ...options, topology: "mesh", prune: true }));
    const custom = await sound(synth(graph, options));
    if (!custom) throw new Error(`No custom network was found for ${name}.`);
    if (mesh) pairs.push({ name, mesh, custom });
  }
  return [`### \`${technology}\`, \`--objective ${objective}\``, ...comparison(pairs)];
}

async function againstLinkLimit(): Promise<string[]> {
  const graph = await generate({ family: "spread-4" });
  const rows = [];
  for (const maxVerticalLinks of LINK_LIMITS) {
    const options = { ...COMMON, frequency: 400, maxVerticalLinks };
    const designs = {
      custom: await sound(synth(graph, options)),
      mesh: await sound(map(graph, { ...options, topology: "mesh", prune: true })),
    };
    rows.push({ maxVerticalLinks, designs });
  }
  const values = rows.flatMap(({ maxVerticalLinks, designs }) =>
    Object.entries(designs).flatMap(([network, design]) =>
      design ? [{ maxVerticalLinks, network, power: powerOf(design), latency: latencyOf(design) }] : [],
    ),
  );
  const panel = (field: string, title: string) =>
    ({
      mark: { type: "line", point: true },
      encoding: {
        x: { field: "maxVerticalLinks", type: "quantitative", title: "Links allowed through each boundary" },
        y: { field, type: "quantitative", title },
        color: { field: "network", type: "nominal", title: null },
      },
    }) as const;
  writeResult(
    "custom-link-limit.svg",
    await renderSvg({
      data: { values },
      hconcat: [panel("power", "Power (mW)"), panel("latency", "Zero-load latency (cycles)")],
    }),
  );
  const cells = (design: Design | undefined): string[] =>
    design ? [brief(powerOf(design)), brief(latencyOf(design))] : ["none found", ""];
  return [
    "![Power and latency of spread-4 against the link limit](custom-link-limit.svg)",
    markdownTable(
      ["links allowed", "custom mW", "cycles", "mesh mW", "cycles"],
      rows.map(({ maxVerticalLinks, designs }) => [
        maxVerticalLinks,
        ...cells(designs.custom),
        ...cells(designs.mesh),
      ]),
    ),
  ];
}

async function speed(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  await writeGraph(join(folder, "pipeline.json"), await generate({ family: "pipeline" }));
  const { seconds, megabytes } = timeCommand(["synth", join(folder, "pipeline.json"), "--layers", "3"]);
  rmSync(folder, { recursive: true });
  return `\`synth --layers 3\` on the 65-core pipeline, with its sweep of clocks and its validation, takes ${seconds.toFixed(1)} s and ${Math.round(megabytes)} MB as a whole process on ${hardware()}.`;
}

export async function custom(): Promise<void> {
  const [swept, fixed, balanced] = [[], [], []] as { name: string; mesh: Design; custom: Design }[][];
  for (const name of [...GENERATED, ...CLASSIC]) {
    console.error(`  ${name}`);
    const graph = await graphNamed(name);
    const meshes: Design[] = [];
    for (const frequency of CLOCKS) {
      const mesh = await sound(map(graph, { ...COMMON, frequency, topology: "mesh", prune: true }));
      if (mesh) meshes.push(mesh);
    }
    const customAt = async (frequency: number[]): Promise<Design> =>
      (await sound(synth(graph, { ...COMMON, frequency }))) as Design;
    swept.push({ name, mesh: leastBy(meshes, powerOf), custom: await customAt(CLOCKS) });
    fixed.push({ name, mesh: meshes[meshes.length - 1], custom: await customAt([400]) });
    const options = { ...COMMON, frequency: 400, objective: "energy-delay" } as const;
    balanced.push({
      name,
      mesh: (await sound(map(graph, { ...options, topology: "mesh", prune: true }))) as Design,
      custom: (await sound(synth(graph, options))) as Design,
    });
  }
  writePage("custom", "Custom networks against the pruned mesh", [
    "Both have three layers of the same tiles, 32-bit flits and, unless a heading names another, the 65 nm model, and both minimise the same objective at normal effort with seed 1: power, unless the heading names another. The mesh is `map --topology mesh --layers 3 --prune`: it has one core at each router, as in the paper, and may split flows. Both pay only for the links and crossbar turns that their routes take, as the RTL builds them. Every design passes `check` and its validation. The first five graphs are generated. Cells read mesh → custom.",
    "Murali et al. (ASP-DAC 2009) report 38% of the power and 24.5% of the latency, on their own graphs and library. Here a packet takes 5 cycles within one switch and 2 more for each link, so a mesh whose flows cross one link leaves at most 28.6% to save.",
    `## Each at its best clock of ${CLOCKS.join(", ")} MHz`,
    ...comparison(swept),
    "## Both at 400 MHz",
    ...comparison(fixed),
    "## Both at 400 MHz, with `--objective energy-delay`",
    ...comparison(balanced),
    "## With fixed layers and few vertical links",
    "Each third of a graph's cores, in their order, is pinned to one layer. A boundary may have a link for every four cores, and at least six. The clock is 400 MHz. A graph for which no mesh was found is left out.",
    ...(await withFixedLayers("65nm", "power")),
    ...(await withFixedLayers("65nm", "energy-delay")),
    ...(await withFixedLayers("45nm", "power")),
    "## Against the limit on links between layers",
    "`spread-4` at 400 MHz, with `--max-vertical-links`. Each direction counts as a link.",
    ...(await againstLinkLimit()),
    "## Speed",
    await speed(),
  ]);
}
