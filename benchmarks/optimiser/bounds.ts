import { maxOf, range } from "../../src/base/lists.js";
import { Random } from "../../src/base/random.js";
import { brief, percent } from "../../src/base/units.js";
import { map } from "../../src/index.js";
import { type Pair, tryBounds } from "../support/bound-trial.js";
import { markdownTable, mean, quantile, writePage } from "../support/results-page.js";
import { pancoTrials } from "./panco.js";

const DESIGNS = 10_000;
const EFFORT = 0.2;
const CROWDED = { cores: 1024, flows: 3072, topology: "mesh:16x16x4", linkBandwidth: 400 };

function ratioRow(label: string, pairs: Pair[]): (string | number)[] {
  const ratios = pairs.map(([bound, seen]) => (bound === seen ? 1 : bound / seen));
  const quantiles = [0.25, 0.5, 0.75]
    .map((fraction) => quantile(ratios, fraction))
    .map((ratio) => (ratio === Infinity ? "none seen" : ratio.toFixed(2)));
  return [
    label,
    pairs.length,
    pairs.filter(([bound, seen]) => seen > bound).length,
    percent(ratios.filter((ratio) => ratio === 1).length / ratios.length),
    ...quantiles,
  ];
}

function pancoSection(): string[] {
  const trials = pancoTrials();
  if (trials.length === 0) return [];
  const rows = trials.map(({ name, flows }) => {
    const ratios = flows.map(({ ours, plp }) => ours / plp);
    return [
      name,
      flows.length,
      mean(flows.map(({ quick, plp }) => quick / plp)).toFixed(3),
      mean(ratios).toFixed(3),
      maxOf(ratios, Number).toFixed(3),
      ratios.filter((ratio) => ratio > 1.0001).length,
    ];
  });
  return [
    "## Against panco",
    "These are panco's fluid FIFO networks, with the load of the fullest server after the @. Each ratio is our bound over that of its polynomial linear program, PLP (Bouillard, 2022).",
    markdownTable(["network", "flows", "quick analysis, mean", "mean", "largest", "above PLP"], rows),
  ];
}

async function crowdedRow(seed: number): Promise<(string | number)[]> {
  const { cores, flows, topology, linkBandwidth } = CROWDED;
  const random = new Random(seed);
  const graph = {
    cores: range(cores).map((core) => ({ name: `c${core}` })),
    flows: range(flows).map(() => {
      const from = random.below(cores);
      const to = (from + 1 + random.below(cores - 1)) % cores;
      return { from: `c${from}`, to: `c${to}`, bandwidth: 10 + random.below(91) };
    }),
  };
  const { metrics, validation } = await map(graph, { topology, linkBandwidth, jobs: 1 });
  if (!validation?.passed) throw new Error(`The crowded mesh of seed ${seed} failed its validation.`);
  const [bound, seen] = [
    metrics.latencyBoundCycles ?? 0,
    maxOf(validation.flows ?? [], (own) => own.maxLatencyCycles),
  ];
  return [seed, bound, seen, (bound / seen).toFixed(1), brief(metrics.areaMm2 ?? 0)];
}

export async function bounds(): Promise<void> {
  const crowded = [await crowdedRow(1), await crowdedRow(2)];
  const panco = pancoSection();
  const trials = range(DESIGNS).flatMap((seed) => {
    if (seed % 1000 === 0) console.error(`  design ${seed} of ${DESIGNS}`);
    return tryBounds(seed, EFFORT) ?? [];
  });
  const reorder = trials.flatMap((trial) => trial.reorder);
  const failures = trials.flatMap((trial) => trial.failures);
  writePage("bounds", "Guaranteed bounds against simulation", [
    `${DESIGNS} random designs from \`benchmarks/support/random-layouts.ts\`: 13 topologies, up to 12 flows on up to 4 paths each, bursts of 1 to 8 packets, packets of 1 to 8 flits, slow and narrow links, both message classes, sequence checks, and fullest links from a third full to exactly full. Each is simulated plainly and with \`--adversarial --effort low\`. The ratios are bound / most seen; the most seen is itself below the true worst case.`,
    markdownTable(
      ["bound", "count", "exceeded", "reached exactly", "first quartile", "median", "third quartile"],
      [
        ratioRow(
          "latency of a flow",
          trials.flatMap((trial) => trial.latency),
        ),
        ratioRow(
          "depth of a queue",
          trials.flatMap((trial) => trial.queue),
        ),
        ratioRow("reorder buffer of a split flow", reorder),
        ratioRow(
          "the same, leaving out bounds of 0",
          reorder.filter(([bound]) => bound > 0),
        ),
        ratioRow(
          "latency, by the quick analysis",
          trials.flatMap(({ quick }) => quick.latency),
        ),
        ratioRow(
          "reorder buffer, by the quick analysis",
          trials.flatMap(({ quick }) => quick.reorder),
        ),
      ],
    ),
    `Designs with no bound: ${DESIGNS - trials.length}. Failures of any kind: ${failures.length}. The last two rows show what the [path programs](../docs/methods/bounds.md) gain: they set the analysis without them, which the searches use, against the same runs.`,
    "## A crowded mesh",
    `${CROWDED.flows} flows of 10 to 100 MB/s join random cores on \`${CROWDED.topology}\`, whose links carry ${CROWDED.linkBandwidth} MB/s. Latencies are of the worst flow, in cycles, and the most seen is that of the design's validation.`,
    markdownTable(["seed", "bound", "most seen", "ratio", "mm²"], crowded),
    ...panco,
  ]);
  if (failures.length > 0) throw new Error(failures.slice(0, 10).join("\n"));
}
