/** Small changes to a spec: what `--from` keeps, and what that costs beside a fresh design. */

import { groupBy, maxOf, meanOf, range, sumOf } from "../src/base/lists.js";
import { Random } from "../src/base/random.js";
import { percent } from "../src/base/units.js";
import type { Application, Design } from "../src/index.js";
import { check, diff, map, synth } from "../src/index.js";
import { figureOf } from "../src/model/metrics.js";
import { pipelinesWithMemories } from "./support/generated-graphs.js";
import { hardware, markdownTable, writePage } from "./support/results-page.js";

const SIZES = [20, 20, 22, 22, 24, 24, 26, 26, 28, 28, 32, 32, 36, 36, 42, 42, 64, 56, 100, 80];

function withRate(factor: number) {
  return (graph: Application, random: Random): Application => {
    const flow = random.below(graph.flows.length);
    const { bandwidth } = graph.flows[flow];
    return {
      ...graph,
      flows: graph.flows.with(flow, { ...graph.flows[flow], bandwidth: factor * bandwidth }),
    };
  };
}

/** New flows have the rate of one that is there, drawn at random. */
function flowsBetween({ flows }: Application, random: Random, ends: string[][]): Application["flows"] {
  return ends.map(([from, to]) => ({ from, to, bandwidth: flows[random.below(flows.length)].bandwidth }));
}

function twoCores({ cores }: Application, random: Random): string[] {
  return random.shuffle(cores.map(({ name }) => name)).slice(0, 2);
}

const CHANGES: Record<string, (graph: Application, random: Random) => Application> = {
  "a flow grows by 10%": withRate(1.1),
  "a flow doubles": withRate(2),
  "a new flow": (graph, random) => ({
    ...graph,
    flows: [...graph.flows, ...flowsBetween(graph, random, [twoCores(graph, random)])],
  }),
  "a new core, between two others"(graph, random) {
    const [source, sink] = twoCores(graph, random);
    const added = flowsBetween(graph, random, [
      [source, "new"],
      ["new", sink],
    ]);
    return {
      ...graph,
      cores: [...graph.cores, { name: "new", area: graph.cores[0].area }],
      flows: [...graph.flows, ...added],
    };
  },
  "a core is removed"(graph, random) {
    const [gone] = twoCores(graph, random);
    return {
      ...graph,
      cores: graph.cores.filter(({ name }) => name !== gone),
      flows: graph.flows.filter(({ from, to }) => from !== gone && to !== gone),
    };
  },
};

interface Trial {
  change: string;
  command: string;
  moved: number;
  movedAfresh: number;
  isSameHardware: boolean;
  isSound: boolean;
  excess: number;
  seconds: number;
  freshSeconds: number;
}

async function timed(work: () => Promise<Design>): Promise<[Design, number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

async function trialsOn(size: number, seed: number): Promise<Trial[]> {
  const [random, make] = [new Random(seed), seed % 2 === 0 ? map : synth];
  const { flows } = pipelinesWithMemories(size, seed);
  const hasSizes = seed % 4 >= 2;
  const cores = [...new Set(flows.flatMap(({ from, to }) => [from, to]))].map((name) => ({
    name,
    ...(hasSizes && { area: 0.5 + 4 * random.fraction() }),
  }));
  const old = await make({ cores, flows });
  const trials: Trial[] = [];
  for (const [change, apply] of Object.entries(CHANGES)) {
    const graph = apply(old.application, random);
    const [[changed, seconds], [fresh, freshSeconds]] = [
      await timed(() => make(graph, { from: old })),
      await timed(() => make(graph)),
    ];
    const { movedCores, sameHardware } = diff(old, changed);
    trials.push({
      change,
      command: make === map ? "map" : "synth",
      moved: movedCores.length,
      movedAfresh: diff(old, fresh).movedCores.length,
      isSameHardware: sameHardware,
      isSound: check(changed).ok,
      excess: figureOf(changed.metrics, "powerMw") / figureOf(fresh.metrics, "powerMw") - 1,
      seconds,
      freshSeconds,
    });
  }
  console.error(`  ${rowOf(`${size} cores`, trials).join("  ")}`);
  return trials;
}

function rowOf(name: string, trials: Trial[]): (string | number)[] {
  const mean = (figure: (trial: Trial) => number): number => meanOf(trials.map(figure));
  return [
    name,
    trials.length,
    sumOf(trials, ({ isSameHardware }) => Number(isSameHardware)),
    maxOf(trials, ({ moved }) => moved),
    mean(({ movedAfresh }) => movedAfresh).toFixed(1),
    percent(mean(({ excess }) => excess)),
    percent(maxOf(trials, ({ excess }) => excess)),
    mean(({ seconds, freshSeconds }) => seconds / freshSeconds).toFixed(2),
  ];
}

export async function changes(): Promise<void> {
  const trials: Trial[] = [];
  for (const seed of range(SIZES.length)) trials.push(...(await trialsOn(SIZES[seed], seed)));
  const rowsBy = (key: "change" | "command"): (string | number)[][] =>
    [...groupBy(trials, (trial) => trial[key])].map(([name, own]) => rowOf(name, own));
  writePage("changes", "Late changes", [
    `${SIZES.length} generated pipelines with shared memories, of 20 to 100 cores, are designed with the default options: half by \`map\` and half by \`synth\`, half on tiles and half with soft blocks. Each then gets ${Object.keys(CHANGES).length} random changes, one at a time. Every changed graph is designed with [\`--from\`](../docs/changes.md), and afresh by the same command. A core has moved if its router, layer or position on the die differs. The objective is power.`,
    markdownTable(
      [
        "change",
        "cases",
        "same hardware",
        "most cores moved",
        "mean moved afresh",
        "mean power over fresh",
        "worst",
        "mean time, as a part of fresh",
      ],
      [...rowsBy("change"), ...rowsBy("command"), rowOf("**all**", trials)],
    ),
    `${sumOf(trials, ({ isSound }) => Number(isSound))} of the ${trials.length} changed designs pass \`check\`. Times are those of the library's calls on ${hardware()}. They include the validation, and for \`--from\` the short fresh search that it reports.`,
  ]);
}
