/** A design on one screen. */

import { groupBy, maxOf, present, range, sumOf } from "../../base/lists.js";
import { brief, percent, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import { assumptionsOf } from "../../model/assumptions.js";
import type { Certificate, Design, Metrics, Rank } from "../../model/design.js";
import { reorderBufferOf } from "../../model/design.js";
import { areaOf, type Floorplan } from "../../model/floorplan.js";
import type { Metric } from "../../model/metrics.js";
import { axisTitle, figureOf, labelOf, METRICS, SHOWN_METRICS } from "../../model/metrics.js";
import { channelBandwidth, egressOf, layerCount } from "../../model/network.js";
import { linkLoads } from "../../model/traffic.js";
import { PAPERS_PRESET } from "../../physical/resolve.js";
import { kindOf } from "../../routers/kinds.js";
import { routerCyclesOf } from "../../routers/pipeline-stages.js";
import { placementWithPorts } from "../../routers/ports.js";
import { OBJECTIVES } from "../../stages/objectives.js";
import { flatBesideStack } from "../flat-beside-stack.js";
import { coolingText } from "../heat-plot.js";
import { drawPlacement } from "../placement-drawing.js";
import { latencyText, validatedClaim } from "../statements.js";
import { atMost, clip, listed, paragraphs, printable, type TableRow, table } from "../table.js";
import { circuitLines, protectionLines, reservationLines } from "./service.js";
import { requirementLines, useCaseLines } from "./soc.js";

const FULLEST_LINKS = 3;
const SPLIT_FLOWS = 5;

const RANKED: Metric[] = [
  "averageHops",
  "communicationCost",
  "maxLinkLoad",
  "areaMm2",
  "dieAreaMm2",
  "powerMw",
];

function rankingCell(metrics: Metrics, metric: Metric): string {
  const value = metrics[metric];
  if (value === undefined) return "";
  return metric === "averageHops" ? value.toFixed(2) : brief(value);
}

function rankingLines(ranking: Rank[], objective: unknown, width: number): string[] {
  const ranksBy = Object.entries(OBJECTIVES).flatMap(([name, { metric }]) =>
    name === objective ? [metric] : [],
  );
  const inTime: Metric[] = ranksBy.includes("averageLatencyCycles") ? ["averageLatencyNs"] : [];
  const heat: Metric[] = ranking[0].metrics?.maxTemperatureC === undefined ? [] : ["maxTemperatureC"];
  const columns = [...new Set([...RANKED, ...heat, ...ranksBy, ...inTime])];
  const rows = ranking.map(({ topology, description, routing, metrics, reason = "", proved }): TableRow => {
    const verdict = `does not fit (${proved ? "proved" : "none found"}): ${reason}`;
    if (!metrics) return [topology, clip(verdict, Math.max(200, width - 20))];
    const remark = routing ?? (description ? `(${description})` : "");
    return [topology, ...columns.map((metric) => rankingCell(metrics, metric)), remark];
  });
  const headings = columns.map((metric) =>
    inTime.includes(metric) ? "ns" : (METRICS[metric].heading ?? axisTitle(metric)),
  );
  return [
    `Topologies, best ${objective} first`,
    ...table(`l${"r".repeat(columns.length)}l`, [["topology", ...headings, "routing"], ...rows]),
    ...present([flatBesideStack(ranking)]),
  ];
}

function dieText({ outline, blocks }: Floorplan, layers: number): string {
  const filled = Math.round((100 * sumOf(blocks, areaOf)) / (layers * areaOf(outline)));
  const each = layers > 1 ? ` on each of ${layers} layers` : "";
  return `${brief(outline.width)} × ${brief(outline.height)} mm, ${brief(areaOf(outline))} mm²${each}, ${filled}% filled`;
}

function certificateText(certificate: Design["certificate"], cost: number): string {
  if (!certificate) return "";
  if (certificate.provedOptimal) return " (proved optimal on this topology)";
  const { leastCostWithinLimits: least } = certificate;
  if (least !== undefined && cost <= least * (1 + 1e-6))
    return " (proved optimal under this routing and these limits)";
  return ` (none is below ${brief(certificate.costLowerBound)}: a gap of ${percent(certificate.gap)})`;
}

function floorText(floor: NonNullable<Design["floor"]>, metrics: Metrics): string {
  const under = (metric: keyof typeof floor): string =>
    `${percent(Math.max(0, 1 - floor[metric] / figureOf(metrics, metric)))} less`;
  return `no network at this clock and width is under ${brief(floor.powerMw)} mW (${under("powerMw")}) or ${brief(floor.averageLatencyCycles)} cycles (${under("averageLatencyCycles")})`;
}

function routingBoundText(
  { paths, maxLinkLoad, communicationCost }: NonNullable<Certificate["routing"]>,
  peak: number,
): string {
  const over = paths === "minimal" ? "shortest paths" : "any paths";
  const load =
    maxLinkLoad.gap === 0
      ? `${brief(peak)} MB/s on the fullest link, the least for this placement over ${over}`
      : `${brief(peak)} MB/s on the fullest link (LP bound over ${over} ${brief(maxLinkLoad.lowerBound)}: a gap of ${percent(maxLinkLoad.gap)})`;
  return communicationCost.gap === 0
    ? load
    : `${load}; LP bound on the cost ${brief(communicationCost.lowerBound)}`;
}

/** The rows of the figures that need no sentence of their own. */
export function metricRows(metrics: Metrics): [label: string, value: string][] {
  return SHOWN_METRICS.flatMap((metric): [string, string][] => {
    const [value, { label, unit }] = [metrics[metric], labelOf(metric)];
    return METRICS[metric].hasSummaryRow && value !== undefined ? [[label, `${brief(value)} ${unit}`]] : [];
  });
}

function figureLines(design: Design): string[] {
  const { metrics, network, routing, split, technology, floorplan, certificate } = design;
  const {
    communicationCost,
    virtualChannels,
    powerMw,
    gateAreaMm2,
    averageLatencyCycles,
    latencyBoundCycles,
  } = metrics;
  const figure = (metric: Metric): number => figureOf(metrics, metric);
  const isLean = network.queues === "lean";
  const worst =
    !latencyBoundCycles && (latencyBoundCycles === undefined || isLean)
      ? ""
      : `, at most ${latencyText(latencyBoundCycles as number, network.frequencyMHz)} ${isLean ? "for guaranteed flows" : "guaranteed"}`;
  // A design that stopped early has not recorded its port channels yet.
  const assumptions = assumptionsOf({ ...design, placement: placementWithPorts(design) });
  const except = assumptions.some(([label]) => label === "other links") ? ", except as below" : "";
  const rows: (TableRow | false)[] = [
    [
      "links",
      `${network.links.length}, each of ${brief(channelBandwidth(network))} MB/s (${network.flitBits} bits at ${brief(network.frequencyMHz)} MHz)${except}`,
    ],
    ...assumptions,
    layerCount(network) > 1 && [
      "vertical",
      `${plural(figure("verticalLinks"), "link")} and ${metrics.tsvs} TSVs through the fullest boundary`,
    ],
    [
      "cost",
      `${brief(communicationCost)} MB/s × hops, ${figure("averageHops").toFixed(2)} hops on average${certificateText(certificate, communicationCost)}`,
    ],
    virtualChannels !== undefined && [
      "routing",
      !kindOf(network).hasQueues
        ? `${routing}, circuit-switched`
        : `${routing}${split ? `, ${split} split` : ""}; deadlock-free with ${plural(virtualChannels, "virtual channel")}`,
    ],
    certificate?.routing !== undefined && [
      "peak load",
      routingBoundText(certificate.routing, figure("maxLinkLoad")),
    ],
    averageLatencyCycles !== undefined && [
      "latency",
      `${latencyText(averageLatencyCycles, network.frequencyMHz)} on average at zero load${worst}`,
    ],
    powerMw !== undefined && [
      "power, area",
      `${brief(powerMw)} mW, ${brief(figure("areaMm2"))} mm² in ${technology?.name ?? technology?.extends ?? PAPERS_PRESET}${gateAreaMm2 === undefined ? " (absolute power is uncertain until calibrated)" : ""}`,
    ],
    design.floor !== undefined && ["lower bound", floorText(design.floor, metrics)],
    gateAreaMm2 !== undefined && ["gates", gatesText(design)],
    floorplan !== undefined && ["die", dieText(floorplan, layerCount(network))],
    floorplan?.cooling !== undefined &&
      metrics.maxTemperatureC !== undefined && [
        "heat",
        `${metrics.maxTemperatureC.toFixed(1)} °C in the hottest block, with ${coolingText({ cooling: floorplan.cooling }, layerCount(network))}`,
      ],
    ...metricRows(metrics).map(([label, value]) => [label.toLowerCase(), value]),
  ];
  return table("ll", present(rows));
}

function gatesText({ network, metrics }: Design): string {
  const [power, area, clock] = (["gatePowerMw", "gateAreaMm2", "maxFrequencyMHz"] as const).map((metric) =>
    figureOf(metrics, metric),
  );
  const stages = kindOf(network).hasQueues
    ? `, with routers of ${plural(routerCyclesOf(network), "stage")}`
    : "";
  return `${brief(power)} mW and ${brief(area)} mm² of those; the logic reaches ${Math.floor(clock)} MHz${stages}`;
}

function fullestLinkLines(design: Design): string[] {
  const { links } = design.network;
  const loads = linkLoads(design);
  const senders = groupBy(design.placement, ({ router }) => router);
  const receivers = groupBy(design.placement, egressOf);
  const named = (router: number): string => {
    const cores = senders.get(router) ?? receivers.get(router);
    return cores?.length === 1 ? `${router} (${clip(cores[0].core, 20)})` : `${router}`;
  };
  const rows = range(links.length)
    .filter((link) => loads[link] > 0)
    .sort((a, b) => loads[b] / links[b].capacity - loads[a] / links[a].capacity)
    .slice(0, FULLEST_LINKS)
    .map((link) => {
      const { from, to, capacity } = links[link];
      return [
        `router ${named(from)} -> ${named(to)}`,
        `${brief(loads[link])} MB/s`,
        `${Math.round((100 * loads[link]) / capacity)}%`,
      ];
    });
  return rows.length > 0 ? ["Fullest links", ...table("lrr", rows)] : [];
}

function splitFlowLines({ application, routes, validation, metrics }: Design): string[] {
  const rows = range(routes.length)
    .filter((flow) => routes[flow].paths.length > 1)
    .sort((a, b) => reorderBufferOf(routes[b]) - reorderBufferOf(routes[a]))
    .map((flow) => {
      const { paths, reorderBufferPackets, reorderSlots, sequenceCheck } = routes[flow];
      const shares = paths
        .slice(0, 4)
        .map(({ share }) => `${Math.round(100 * share)}%`)
        .join(" ");
      const seen = validation?.flows ? `, ${validation.flows[flow].maxReorderPackets} seen` : "";
      const buffer =
        reorderBufferPackets === undefined
          ? ""
          : `buffer of ${plural(reorderBufferPackets, "packet")}${seen}${reorderSlots ? `; ${plural(reorderSlots, "slot")} built` : ""}`;
      const held = `in order; queues of up to ${maxOf(paths, ({ holdPackets = 0 }) => holdPackets)} at the check`;
      const { bandwidth } = application.flows[flow];
      return [
        clip(flowLabel(application.flows[flow]), 40),
        `${brief(bandwidth)} MB/s`,
        `${plural(paths.length, "path")}: ${shares}${paths.length > 4 ? " …" : ""}`,
        sequenceCheck ? held : buffer,
      ];
    });
  if (rows.length === 0)
    return routes.length > 0 ? ["No flow is split, so none needs a reorder buffer."] : [];
  const built = metrics.reorderSlots
    ? `; ${plural(metrics.reorderSlots, "slot")} built, so that cores may stall`
    : "";
  const total =
    metrics.reorderBufferPackets === undefined
      ? ""
      : ` (reorder buffers: ${plural(metrics.reorderBufferPackets, "packet")} in all, guaranteed${built})`;
  return [`Split flows${total}`, ...atMost(table("lrll", rows), SPLIT_FLOWS)];
}

function verdictLines(design: Design): string[] {
  const { validation, stage } = design;
  if (!validation) return [`Stopped after the ${stage} stage: not validated.`];
  if (!validation.passed) return ["Validation FAILED", ...listed(validation.failures ?? [], 8)];
  return [`Validation passed: ${validatedClaim(design, validation)}`];
}

export function summariseDesign(design: Design, width: number): string {
  const { application, network, ranking, notes = [] } = design;
  const title = `${application.name ?? "The graph"} (${plural(application.cores.length, "core")}, ${plural(application.flows.length, "flow")}) on ${network.topology}`;
  return paragraphs(
    ranking ? rankingLines(ranking, design.options?.objective, width) : [],
    [printable(title), ...drawPlacement(design, width)],
    figureLines(design),
    requirementLines(design),
    useCaseLines(design),
    fullestLinkLines(design),
    reservationLines(design),
    circuitLines(design),
    protectionLines(design),
    kindOf(network).hasQueues ? splitFlowLines(design) : [],
    [...notes.map(printable), ...verdictLines(design)],
  );
}
