import { maxOf, namesOf, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { type Layout, type Metrics, reaches, reorderBufferOf, type Stage } from "../../model/design.js";
import { areaOf } from "../../model/floorplan.js";
import type { Metric } from "../../model/metrics.js";
import { figureOf, METRICS } from "../../model/metrics.js";
import { boundaryUse } from "../../model/network.js";
import { flowRouters, linkLoads, linkVcs } from "../../model/traffic.js";
import { isFromGates } from "../../physical/cells/cell-prices.js";
import type { Technology } from "../../physical/technology.js";
import { kindOf } from "../../routers/kinds.js";
import { routerPorts } from "../../routers/ports.js";
import { LinkGraph } from "../../topology/link-graph.js";
import { fastestClock } from "../bound/clock.js";
import type { ModelRules } from "../models.js";
import { LATEST_RULES } from "../models.js";
import type { Estimate, PowerAndArea } from "./estimate.js";
import { maxTemperatureOf } from "./temperatures.js";

function shortestHops(layout: Layout): number[] {
  const graph = new LinkGraph(layout.network);
  return flowRouters(layout).map(({ source, target }) => graph.hopsBetween(source, target));
}

/** Of each flow, over its paths. */
function zeroLoadLatencies(layout: Layout): number[] {
  const cycles = kindOf(layout.network).zeroLoadCycles(layout);
  return layout.routes.map(({ paths }, flow) =>
    sumOf(paths, ({ share }, path) => share * cycles[flow][path]),
  );
}

/** What the formulas work from. */
interface Subject {
  layout: Layout;
  technology: Technology;
  rules: ModelRules;
  /** Of each flow. */
  hops: number[];
  /** Worked out once, and only if a formula asks. */
  price(): Estimate;
  /** A figure whose formula comes earlier. */
  known(metric: Metric): number;
}

function totalBandwidth({ application }: Layout): number {
  return sumOf(application.flows, ({ bandwidth }) => bandwidth);
}

function weightedSum({ application }: Layout, ofFlows: number[]): number {
  return sumOf(application.flows, ({ bandwidth }, flow) => bandwidth * ofFlows[flow]);
}

/** By bandwidth, unless no flow has any. */
function weightedMean(layout: Layout, ofFlows: number[]): number {
  const total = totalBandwidth(layout);
  return total > 0 ? weightedSum(layout, ofFlows) / total : sumOf(ofFlows, Number) / (ofFlows.length || 1);
}

function cycleNs({ network }: Layout): number {
  return 1e3 / network.frequencyMHz;
}

function ofGates({ technology, price }: Subject, figure: keyof PowerAndArea): number | undefined {
  if (!isFromGates(technology)) return undefined;
  const { parts, ...all } = price();
  return all[figure] - parts.wires[figure] - parts.tsvs[figure];
}

/** In the order in which a design lists them. A formula gives nothing where the design lacks what it needs. */
const FORMULAS: Record<Metric, (subject: Subject) => number | undefined> = {
  communicationCost: ({ layout, hops }) => weightedSum(layout, hops),
  averageHops: ({ layout, hops }) => weightedMean(layout, hops),
  verticalLinks: ({ layout }) => maxOf(boundaryUse(layout.network), ({ links }) => links),
  tsvs: ({ layout, rules }) =>
    maxOf(boundaryUse(layout.network, rules.bundlesOf(layout)), ({ tsvs }) => tsvs),
  maxRadix: ({ layout }) => maxOf(routerPorts(layout), ({ inputs, outputs }) => Math.max(inputs, outputs)),
  maxLinkLoad: ({ layout }) => maxOf(linkLoads(layout), Number),
  virtualChannels: ({ layout }) => Math.max(1, maxOf(linkVcs(layout), Number)),
  averageLatencyCycles: ({ layout }) => weightedMean(layout, zeroLoadLatencies(layout)),
  latencyBoundCycles: ({ layout }) =>
    maxOf(
      layout.routes.flatMap((route) => route.latencyBoundCycles ?? []),
      Number,
    ),
  reorderBufferPackets: ({ layout }) => sumOf(layout.routes, reorderBufferOf),
  reorderSlots: ({ layout: { routes } }) =>
    routes.some(({ reorderSlots }) => reorderSlots !== undefined)
      ? sumOf(routes, ({ reorderSlots = 0 }) => reorderSlots)
      : undefined,
  powerMw: ({ price }) => price().powerMw,
  areaMm2: ({ price }) => price().areaMm2,
  gateAreaMm2: (subject) => ofGates(subject, "areaMm2"),
  gatePowerMw: (subject) => ofGates(subject, "powerMw"),
  maxFrequencyMHz: ({ technology, layout }) =>
    isFromGates(technology) ? fastestClock(technology, layout) : undefined,
  averageLatencyNs: ({ layout, known }) => known("averageLatencyCycles") * cycleNs(layout),
  latencyBoundNs: ({ layout, known }) => known("latencyBoundCycles") * cycleNs(layout),
  energyDelayPjNs({ layout, known }) {
    const { flitBits, packetFlits } = layout.network;
    const packetsPerMicrosecond = (8 * totalBandwidth(layout)) / (flitBits * packetFlits);
    if (packetsPerMicrosecond === 0) return 0;
    return ((1e3 * known("powerMw")) / packetsPerMicrosecond) * known("averageLatencyNs");
  },
  dieAreaMm2: ({ layout }) => layout.floorplan && areaOf(layout.floorplan.outline),
  maxTemperatureC: ({ technology, layout }) => maxTemperatureOf(technology, layout),
};

/** Every figure that a layout has at `stage`. With `only`, just the figures that it picks are added to its `figures`. */
export function measure(
  layout: Layout,
  stage: Stage,
  technology: Technology,
  rules = LATEST_RULES,
  only?: { figures: Metrics; picks(metric: Metric): boolean },
): Metrics {
  const figures: Partial<Metrics> = { ...only?.figures };
  let priced: Estimate | undefined;
  const subject: Subject = {
    layout,
    technology,
    rules,
    hops:
      stage === "place"
        ? shortestHops(layout)
        : layout.routes.map(({ paths }) => sumOf(paths, ({ links, share }) => share * links.length)),
    price: () => (priced ??= rules.estimate(technology, layout)),
    known: (metric) => figureOf(figures, metric),
  };
  for (const metric of namesOf(FORMULAS)) {
    if (!reaches(stage, METRICS[metric].stage) || only?.picks(metric) === false) continue;
    const value = FORMULAS[metric](subject);
    if (value !== undefined) figures[metric] = value;
  }
  return Object.fromEntries(
    Object.entries(figures).map(([name, value]) => [name, tidy(value, 11)]),
  ) as Metrics;
}
