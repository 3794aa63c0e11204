/** What use cases, multicast, lean queues and mixed widths each contribute, and how the time grows with the chip. */

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { leastBy, present } from "../src/base/lists.js";
import { brief, percent } from "../src/base/units.js";
import type { Design, Spec, SynthOptions } from "../src/index.js";
import { generate, NoDesignError, readGraph, synth } from "../src/index.js";
import type { Application } from "../src/model/application.js";
import { hardware, markdownTable, mean, writePage } from "./support/results-page.js";
import { envelopeOf, repeated, unicastsOf, withoutBudgets } from "./support/spec-variants.js";
import { measureCommand } from "./support/timed-command.js";

const LINK_BITS = [32, 64, 128, 256, 512];
const CAMERA = ["camera-traffic.csv", "--core-table", "camera-cores.csv", "--layers", "2"];
const CHIPS = [12, 20, 30].flatMap((cores) => [1, 2].map((seed) => ({ cores, seed })));
const FIGURES = ["clock, MHz", "widest flit", "area, mm²", "power, mW"];

async function designFor(spec: Spec, options: SynthOptions): Promise<Design | undefined> {
  try {
    const design = await synth(spec, options);
    if (!design.validation?.passed) throw new Error(`${spec.name} failed its validation.`);
    return design;
  } catch (error) {
    if (error instanceof NoDesignError) return undefined;
    throw error;
  }
}

function areaOf(design: Design | undefined): number {
  return design?.metrics.areaMm2 ?? Infinity;
}

function figuresOf(design: Design | undefined): string[] {
  if (!design) return ["none found", "", "", ""];
  const { network, metrics } = design;
  return [network.frequencyMHz, network.flitBits, areaOf(design), metrics.powerMw ?? 0].map((value) =>
    brief(value),
  );
}

/** The smallest design of one width: the one that the tool chooses, half of that, or twice. */
async function bestSingleWidth(spec: Spec, options: SynthOptions): Promise<Design | undefined> {
  const chosen = await designFor(spec, options);
  const others = [];
  for (const factor of chosen ? [0.5, 2] : [])
    others.push(
      await designFor(spec, { ...options, flitBits: factor * (chosen as Design).network.flitBits }),
    );
  return leastBy(present([chosen, ...others]), areaOf);
}

async function cameraRows(camera: Application): Promise<string[][]> {
  const [guaranteed, lean] = [{ layers: 2, queues: "guaranteed" }, { layers: 2 }] as const;
  const all = { ...lean, linkBits: LINK_BITS };
  const variants: [string, () => Promise<Design | undefined>][] = [
    ["guaranteed queues, best single width", () => bestSingleWidth(withoutBudgets(camera), guaranteed)],
    ["guaranteed queues, mixed widths", () => designFor(withoutBudgets(camera), { ...all, ...guaranteed })],
    ["lean queues, one width (the default)", () => designFor(camera, lean)],
    ["**lean queues, mixed widths**", () => designFor(camera, all)],
    ["the same, with the use cases merged into their envelope", () => designFor(envelopeOf(camera), all)],
    ["the same, with the multicast sent as four copies", () => designFor(unicastsOf(camera), all)],
  ];
  const rows = [];
  for (const [name, made] of variants) {
    rows.push([name, ...figuresOf(await made())]);
    console.error(`  ${rows.at(-1)?.join(" ")}`);
  }
  return rows;
}

async function chipTable(): Promise<string> {
  const rows: { cores: number; seed: number; areas: number[]; savings: number[] }[] = [];
  for (const { cores, seed } of CHIPS) {
    const chip = await generate({ family: "chip", cores, seed });
    const areas = [];
    for (const options of [{ queues: "guaranteed" }, {}, { linkBits: LINK_BITS }] as SynthOptions[])
      areas.push(areaOf(await designFor(chip, options)));
    rows.push({ cores, seed, areas, savings: [1 - areas[1] / areas[0], 1 - areas[2] / areas[1]] });
    console.error(`  ${cores} ${seed} ${areas.join(" ")}`);
  }
  const means = [0, 1].map((step) => percent(mean(rows.map(({ savings }) => savings[step])), 0));
  return markdownTable(
    [
      "blocks",
      "seed",
      "guaranteed, mm²",
      "lean, mm²",
      "lean and mixed, mm²",
      "lean saves",
      "widths save further",
    ],
    [
      ...rows.map(({ cores, seed, areas, savings }) => [
        cores,
        seed,
        ...areas.map((area) => brief(area)),
        ...savings.map((own) => percent(own, 0)),
      ]),
      ["mean", "", "", "", "", ...means],
    ],
  );
}

function readCamera(): Promise<Application> {
  return readGraph("camera-traffic.csv", { coreTable: "camera-cores.csv" });
}

export async function socSpeed(): Promise<void> {
  const camera = await readCamera();
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  const ofCopies = (copies: number): string[] => {
    writeFileSync(join(folder, `${copies}.json`), JSON.stringify(repeated(camera, copies)));
    return [`${copies}.json`, "--layers", "2"];
  };
  const runs: [string, string[]][] = [
    ["the camera", CAMERA],
    ["the camera, with mixed widths", [...CAMERA, "--link-bits", LINK_BITS.join(",")]],
    ["the camera without its fixed positions", ofCopies(1)],
    ["ten of those", ofCopies(10)],
  ];
  const rows = runs.map(([name, words]) => {
    const { status, seconds, megabytes } = measureCommand(["synth", ...words], folder);
    return [name, status === 0 ? "validated" : "NO DESIGN", seconds.toFixed(0), megabytes.toFixed(0)];
  });
  rmSync(folder, { recursive: true });
  writePage("soc-speed", "Time to design an SoC's network", [
    `Each is a whole \`synth --layers 2\` command, on ${hardware()}. Ten cameras have 310 blocks, and every tenth row of each uses the next camera's target.`,
    markdownTable(["spec", "result", "seconds", "MB"], rows),
  ]);
}

export async function soc(): Promise<void> {
  const camera = await readCamera();
  const product = await generate({ family: "matrix-product" });
  const productRows = [
    ["multicasts", ...figuresOf(await designFor(product, { queues: "lean" }))],
    ["a copy for each tile", ...figuresOf(await designFor(unicastsOf(product), { queues: "lean" }))],
  ];
  writePage("soc", "Designs for SoCs", [
    `Every design is from \`synth\` at 45 nm, with the default objective, power, and passed its validation. Mixed widths are \`--link-bits ${LINK_BITS.join(",")}\`. Area includes the wires' repeaters and the TSVs. Each figure is of one search, and other seeds differ by some percent.`,
    "## The camera",
    "The bundled camera has 31 blocks on two dies, 3 use cases and 61 transactions. With guaranteed queues no design was found that meets its latency budgets, so those rows are without them. The best single width is the one that `synth` chooses, half of that or twice, whichever gives the least area. Power is the mean over the use cases; the envelope has only one.",
    markdownTable(["design", ...FIGURES], await cameraRows(camera)),
    "## Generated chips",
    "These are from `generate chip`, whose transactions each have 8 requests outstanding.",
    await chipTable(),
    "## A matrix product",
    "`generate matrix-product` broadcasts along the rows and columns of 4 × 4 tiles. Queues are lean.",
    markdownTable(["broadcasts as", ...FIGURES], productRows),
  ]);
}
