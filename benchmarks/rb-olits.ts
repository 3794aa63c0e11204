import { percent } from "../src/base/units.js";
import { readComparable } from "../src/commands/compare/read-input.js";
import { type ComparedMethod, type Comparison, compare } from "../src/index.js";
import { comparisonPlot } from "../src/report/comparison-plot.js";
import { renderSvg } from "../src/report/plot.js";
import { comparisonCsv } from "../src/report/summaries/comparison.js";
import { methodOf } from "./splitting.js";
import { markdownTable, mean, writePage, writeResult } from "./support/results-page.js";

type Figure = "reorderBufferPackets" | "observedReorderPackets" | "equation5Packets" | "latencyBoundCycles";

const SYNTHETIC = {
  olits: "19.09% (20.88%)",
  uniform: "46.35% (53.20%)",
  olitsDelay: "1.59%",
  uniformDelay: "4.11%",
};
const PRINTED: Record<string, Partial<typeof SYNTHETIC>> = {
  "rb-olits-synthetic": SYNTHETIC,
  "rb-olits-synthetic-30": SYNTHETIC,
  "rb-olits-dvopd": { olits: "6.76% (12.80%)" },
};

/** What RB-OLITS saves on a rival over the sweep: the mean, and in brackets the most. */
function saving({ sweep = [] }: Comparison, rival: ComparedMethod["split"], figure: Figure): string {
  const savings = sweep.map((run) => {
    const [ours, theirs] = [
      methodOf(run, "rb-olits")[figure] ?? Infinity,
      methodOf(run, rival)[figure] ?? Infinity,
    ];
    return ours === theirs ? 0 : 1 - ours / theirs;
  });
  return savings.every(Number.isFinite)
    ? `${percent(mean(savings))} (${percent(Math.max(...savings))})`
    : "undefined: the rival has 0";
}

export async function rbOlits(): Promise<void> {
  const blocks = [
    "The experiments of Li et al., as the scenarios in `benchmarks/scenarios/` state them, with ε = β = 1 and two paths required of every method. Each cell is what RB-OLITS saves on the rival, as the mean over x shares 0.1 to 0.9 and, in brackets, the most. A negative saving means that the rival does better. [The methods page](../docs/methods/splitting.md#why-our-figures-differ-from-the-papers) explains the differences.",
  ];
  for (const [name, printed] of Object.entries(PRINTED)) {
    const scenario = await readComparable(name);
    const result = await compare(scenario);
    writeResult(`${name}.csv`, comparisonCsv(result));
    writeResult(`${name}.svg`, await renderSvg(comparisonPlot(result)));
    const row = (label: string, figure: Figure): string[] => [
      label,
      saving(result, "olits", figure),
      saving(result, "uniform", figure),
    ];
    blocks.push(
      `## ${name}`,
      "source" in scenario ? (scenario.source ?? "") : "",
      markdownTable(
        ["figure", "against OLITS", "against uniform"],
        [
          ["buffer, as printed", printed.olits, printed.uniform],
          row("buffer, guaranteed", "reorderBufferPackets"),
          row("buffer, most seen", "observedReorderPackets"),
          row("buffer, equation 5", "equation5Packets"),
          ["delay bound, as printed", printed.olitsDelay, printed.uniformDelay],
          row("delay bound", "latencyBoundCycles"),
        ],
      ),
      `![Curves of ${name}](${name}.svg)`,
      `The values are in [${name}.csv](${name}.csv).`,
    );
  }
  writePage("rb-olits", "The RB-OLITS paper's experiments", blocks);
}
