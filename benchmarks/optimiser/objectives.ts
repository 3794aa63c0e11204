/** What `--objective reorder-buffer` saves, and what `--split auto` does for the objective of power. */

import { minOf, range, sumOf } from "../../src/base/lists.js";
import { brief, percent } from "../../src/base/units.js";
import { check, type MapOptions, type Metrics, map, readGraph } from "../../src/index.js";
import { pipelinesWithMemories } from "../support/generated-graphs.js";
import { markdownTable, mean, writePage } from "../support/results-page.js";

const NAMED_SPLITS = ["rb-olits", "olits", "uniform", "lp", "optimal"] as const;
const GENERATED = 20;
const SHAPES = [
  [27, "mesh:3x3x3"],
  [36, "mesh:6x6"],
] as const;

async function cases() {
  const generated = range(GENERATED).map((index) => {
    const [cores, topology] = SHAPES[index % SHAPES.length];
    return { graph: pipelinesWithMemories(cores, 1 + index), topology, linkBandwidth: 500 };
  });
  return [
    { graph: await readGraph("mpeg4"), topology: "mesh:4x3", linkBandwidth: 500 },
    { graph: await readGraph("dvopd"), topology: "mesh:4x4x2", linkBandwidth: 400 },
    ...generated,
  ];
}

export async function objectives(): Promise<void> {
  const results = [];
  for (const { graph, ...given } of await cases()) {
    console.error(`  ${graph.name}`);
    const run = async (options: MapOptions): Promise<Required<Metrics>> => {
      const design = await map(graph, { ...given, ...options, jobs: 1 });
      if (!design.validation?.passed || !check(design).ok) throw new Error(`${graph.name} is not sound.`);
      return design.metrics as Required<Metrics>;
    };
    const named = [];
    for (const split of NAMED_SPLITS) named.push(await run({ split }));
    const [auto, least] = [await run({}), await run({ objective: "reorder-buffer" })];
    results.push({ name: graph.name, ...given, published: named[0], optimal: named[4], named, auto, least });
  }
  type Result = (typeof results)[0];
  const needy = results.filter(({ published }) => published.reorderBufferPackets > 0);
  const saving = (own: Required<Metrics>, { published }: Result): number =>
    1 - own.reorderBufferPackets / published.reorderBufferPackets;
  const rise = ({ least, published }: Result): number => least.powerMw / published.powerMw - 1;
  const overBest = ({ auto, named }: Result): number =>
    auto.powerMw / minOf(named, ({ powerMw }) => powerMw) - 1;
  const both = ({ reorderBufferPackets, powerMw }: Required<Metrics>): string =>
    `${reorderBufferPackets} / ${brief(powerMw)}`;
  writePage("objectives", "Reorder buffers as the objective", [
    `Each cell is one whole \`map\` run with seed 1, validated and checked: its guaranteed reorder buffers in packets / its power in mW. The first three minimise power, and differ in \`--split\`. The last has \`--objective reorder-buffer\`, which also moves the cores. The links are too narrow for the heavy flows, which nearly every graph has. The generated graphs are the first ${GENERATED} seeds of \`pipelinesWithMemories\` in \`benchmarks/support/generated-graphs.ts\`.`,
    markdownTable(
      [
        "graph",
        "topology",
        "link MB/s",
        "`rb-olits`",
        "`optimal`",
        "`auto`",
        "`reorder-buffer`",
        "saves on `rb-olits`",
        "more power",
      ],
      results.map((own) => [
        own.name,
        own.topology,
        own.linkBandwidth,
        ...[own.published, own.optimal, own.auto, own.least].map(both),
        needy.includes(own) ? percent(saving(own.least, own)) : undefined,
        percent(rise(own)),
      ]),
    ),
    [
      `- Over the ${needy.length} cases in which RB-OLITS needs a buffer, \`--objective reorder-buffer\` needs on average **${percent(mean(needy.map((own) => saving(own.least, own))))}** less, and its power differs by ${percent(mean(needy.map(rise)))}. The optimal split alone needs ${percent(mean(needy.map((own) => saving(own.optimal, own))))} less.`,
      `- \`--split auto\` takes more power than the best of ${NAMED_SPLITS.join(", ")} in ${sumOf(results, (own) => Number(overBest(own) > 1e-9))} of the ${results.length} cases. It takes on average ${percent(1 - mean(results.map(({ auto, optimal }) => auto.powerMw / optimal.powerMw)))} less than \`optimal\`.`,
    ].join("\n"),
  ]);
}
