/** Each figure of a design is declared here, and has its formula in stages/price/metrics.ts. All else follows from the two. */
import { InputError } from "../base/errors.js";

/** The models whose correction would change stored figures. Their versions are in stages/models.ts. */
export type ModelName = "tsvs" | "prices" | "timing" | "bounds";

interface MetricDeclaration {
  /** The first stage that gives it. */
  stage: "place" | "route" | "split" | "estimate";
  /** What else a design must have for it, as in "the design has no floorplan". */
  needs?: string;
  /** Once one of these is corrected, the figure of an older design is outdated. */
  models?: ModelName[];
  /** For the JSON Schema. */
  description?: string;
  /** Gives it a tile and an axis on the report page and a column in a front's CSV, in the order of `position`. */
  shown?: { position: number; label: string; unit: string };
  /** Its name as an objective of `explore`, and then any synonyms. An objective must be `shown`. */
  objective?: string[];
  /** Lists it in the text summary by its label and unit. Leave this out where a sentence there already gives it. */
  hasSummaryRow?: boolean;
  /** Its heading in the text table of topologies. */
  heading?: string;
}

const DECLARATIONS = {
  communicationCost: {
    stage: "place",
    description: "Sum of bandwidth x share x links crossed.",
    shown: { position: 9, label: "Communication cost", unit: "MB/s × hops" },
    objective: ["cost"],
    heading: "cost",
  },
  averageHops: { stage: "place", description: "Links crossed, weighted by bandwidth.", heading: "hops" },
  maxLinkLoad: {
    stage: "route",
    description: "MB/s.",
    shown: { position: 10, label: "Peak link load", unit: "MB/s" },
    heading: "peak MB/s",
  },
  verticalLinks: { stage: "place", description: "Of the fullest layer boundary." },
  tsvs: {
    stage: "place",
    models: ["tsvs"],
    description:
      "Every signal wire through the fullest layer boundary, as in the RTL; clock, reset and supply aside.",
    shown: { position: 7, label: "TSVs per boundary", unit: "vias" },
    objective: ["tsvs", "tsv"],
  },
  virtualChannels: { stage: "route", description: "The most on any link." },
  maxRadix: { stage: "place" },
  averageLatencyCycles: {
    stage: "route",
    models: ["timing"],
    description: "At zero load, weighted by bandwidth.",
    heading: "cycles",
  },
  reorderBufferPackets: {
    stage: "split",
    models: ["bounds", "timing"],
    description: "Sum over flows.",
    shown: { position: 6, label: "Reorder buffers", unit: "packets" },
    objective: ["reorder-buffer", "reorder", "buffer"],
  },
  reorderSlots: {
    stage: "split",
    needs: "sizes for its reorder buffers",
    models: ["bounds", "timing"],
    description:
      "The packets that the reorder buffers are built for, so that cores may stall. Sum over flows.",
  },
  latencyBoundCycles: {
    stage: "split",
    models: ["bounds", "timing"],
    description: "The largest of any flow.",
  },
  powerMw: {
    stage: "estimate",
    models: ["prices", "tsvs"],
    shown: { position: 1, label: "Power", unit: "mW" },
    objective: ["power"],
    heading: "power mW",
  },
  areaMm2: {
    stage: "estimate",
    models: ["prices", "tsvs"],
    description: "Of the network alone.",
    shown: { position: 2, label: "Area", unit: "mm²" },
    objective: ["area"],
    heading: "area mm²",
  },
  gateAreaMm2: {
    stage: "estimate",
    needs: "technology that is fitted to gates",
    models: ["prices"],
    description: "The standard cells of its RTL; areaMm2 adds repeaters and TSVs.",
  },
  gatePowerMw: {
    stage: "estimate",
    needs: "technology that is fitted to gates",
    models: ["prices"],
    description: "Of those cells; powerMw adds wires and TSVs.",
  },
  maxFrequencyMHz: {
    stage: "split",
    needs: "technology that is fitted to gates",
    models: ["timing"],
    description: "The fastest clock that its logic meets.",
  },
  dieAreaMm2: {
    stage: "place",
    needs: "floorplan",
    description: "Within the floorplan's outline, which all layers share.",
    shown: { position: 3, label: "Die area", unit: "mm²" },
    heading: "die mm²",
  },
  maxTemperatureC: {
    stage: "estimate",
    needs: "cores' power",
    models: ["prices", "tsvs"],
    description: "The hottest block's mean, in the hottest use case.",
    shown: { position: 11, label: "Hottest block", unit: "°C" },
    objective: ["temperature", "heat"],
    heading: "°C",
  },
  averageLatencyNs: {
    stage: "route",
    models: ["timing"],
    description: "In time, so that clocks can be compared.",
    shown: { position: 4, label: "Mean latency at zero load", unit: "ns" },
    objective: ["latency"],
  },
  latencyBoundNs: {
    stage: "split",
    models: ["bounds", "timing"],
    shown: { position: 5, label: "Worst-case latency", unit: "ns" },
    objective: ["worst-case-latency", "worst-latency"],
  },
  energyDelayPjNs: {
    stage: "estimate",
    models: ["prices", "tsvs", "timing"],
    description: "Energy per packet, idle power included, times averageLatencyNs.",
    shown: { position: 8, label: "Energy-delay product", unit: "pJ·ns" },
    objective: ["energy-delay", "edp"],
    heading: "pJ·ns",
  },
} satisfies Record<string, MetricDeclaration>;

export type Metric = keyof typeof DECLARATIONS;

export const METRICS: Record<Metric, MetricDeclaration> = DECLARATIONS;

export const SHOWN_METRICS = (Object.keys(METRICS) as Metric[])
  .flatMap((metric) => (METRICS[metric].shown ? [{ metric, ...METRICS[metric].shown }] : []))
  .sort((a, b) => a.position - b.position)
  .map(({ metric }) => metric);

/** A front from a later release may name a metric that is unknown here. Its key then serves as its label. */
export function labelOf(metric: Metric): { label: string; unit: string } {
  const { label = metric, unit = "" } = METRICS[metric]?.shown ?? {};
  return { label, unit };
}

export function axisTitle(metric: Metric): string {
  const { label, unit } = labelOf(metric);
  return unit ? `${label} (${unit})` : label;
}

/** For work that cannot go on without the figure. */
export function figureOf(metrics: Partial<Record<Metric, number>>, metric: Metric): number {
  const value = metrics[metric];
  if (value !== undefined) return value;
  const { needs, stage } = METRICS[metric];
  throw new InputError(
    `A design has no ${metric}, which needs ${needs ? `its ${needs}` : `the ${stage} stage`}.`,
  );
}
