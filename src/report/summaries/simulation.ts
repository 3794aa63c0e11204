import { flagOf } from "../../base/flags.js";
import { present, range } from "../../base/lists.js";
import { brief, percent, plural } from "../../base/units.js";
import { hasBounds } from "../../commands/simulate/conditions.js";
import type { LoadFigures, SimulationResult } from "../../commands/simulate/results.js";
import { flowLabel } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { kindOf } from "../../routers/kinds.js";
import { latencyCell, latencyText, nanoseconds, untestedFlows } from "../statements.js";
import { atMost, clip, listed, printable, table } from "../table.js";
import { roundTripLines, simulatedUseCaseLines } from "./soc.js";

const MOST_FLOWS = 50;
const BUSIEST_LINKS = 5;

export function describeRouters({
  vcs,
  bufferFlits,
  packetFlits,
}: Pick<SimulationResult, "vcs" | "bufferFlits" | "packetFlits">): string {
  const queues = [
    vcs && plural(vcs, "virtual channel"),
    bufferFlits && `buffers of ${plural(bufferFlits, "flit")}`,
  ];
  return [...queues.filter(Boolean), `packets of ${plural(packetFlits, "flit")}`].join(", ");
}

function flowLines({ application, routes }: Design, result: SimulationResult): string[] {
  const { boundsApply, frequencyMHz, flows } = result;
  const latency = (cycles?: number): string =>
    cycles === undefined ? "-" : latencyCell(cycles, frequencyMHz);
  const hasLimits = flows.some(({ maxLatency }) => maxLatency !== undefined);
  const order = range(flows.length);
  const missed = (index: number): number => Number(flows[index].missesMaxLatency === true);
  // Where the table is cut short, the misses must still be in it.
  if (flows.length > MOST_FLOWS) order.sort((a, b) => missed(b) - missed(a));
  const rows = order.map((index) => {
    const flow = flows[index];
    const promised = boundsApply ? routes[index] : undefined;
    const seen = (cycles: number): string => latency(flow.deliveredPackets > 0 ? cycles : undefined);
    const isUntested = flow.maxLatency !== undefined && flow.missesMaxLatency === undefined;
    return [
      clip(flowLabel(application.flows[index]), 40),
      brief(application.flows[index].bandwidth),
      brief(flow.throughput),
      ...[flow.averageLatencyCycles, flow.p99LatencyCycles, flow.maxLatencyCycles].map(seen),
      latency(flow.promisedLatencyCycles ?? promised?.latencyBoundCycles),
      flow.maxReorderPackets,
      promised?.reorderBufferPackets ?? "-",
      hasLimits ? latency(flow.maxLatency) : "",
      missed(index) ? "MISSED" : isUntested ? "not tested" : "",
    ];
  });
  const heading = ["flow", "MB/s", "delivered", "mean", "99%", "most", "bound", "reordered", "buffer"];
  return [
    "Flows, with latencies in cycles (ns)",
    ...atMost(
      table("lrrrrrrrrrl", [[...heading, hasLimits ? "maxLatency" : "", ""], ...rows]),
      MOST_FLOWS + 1,
    ),
    "",
  ];
}

function linkLines({ links, frequencyMHz }: SimulationResult): string[] {
  const busiest = [...links.entries()]
    .sort(([, a], [, b]) => b.utilisation - a.utilisation)
    .slice(0, BUSIEST_LINKS);
  const rows = busiest.map(([index, link]) => [
    `${index} (router ${link.from} -> ${link.to})`,
    percent(link.utilisation),
    link.averageQueueFlits.toFixed(1),
    link.maxQueueFlits,
    latencyCell(link.averageWaitCycles, frequencyMHz),
  ]);
  return rows.length === 0
    ? []
    : [
        ...table("lrrrr", [
          ["busiest links", "used", "mean flits queued", "most", "mean wait, cycles (ns)"],
          ...rows,
        ]),
        "",
      ];
}

const within = (margin: number | null): string =>
  margin === null ? "" : ` ± ${brief(Number(margin.toPrecision(2)))}`;

function loadOf(figures: LoadFigures): string {
  return `${brief(figures.acceptedRate)}${within(figures.acceptedRateConfidence)} flits per core per cycle, of ${brief(figures.offeredRate)} offered`;
}

function figureLines(result: SimulationResult): string[] {
  const {
    background,
    errors,
    deliveredPackets,
    reorderedPackets,
    frequencyMHz,
    burstPackets,
    analyticLimit,
  } = result;
  const latency = (cycles: number): string => latencyCell(cycles, frequencyMHz);
  const bursts = burstPackets === undefined ? "" : `, in bursts of up to ${plural(burstPackets, "packet")}`;
  const meanNs = brief(nanoseconds(result.averageLatencyCycles, frequencyMHz));
  const rows = present([
    ["routers", `${result.router}, ${result.routing} routing, ${describeRouters(result)}`],
    ["sources", `${result.injection}${bursts}; seed ${result.seed}`],
    [
      "run",
      `${result.cycles} cycles at ${brief(frequencyMHz)} MHz: ${deliveredPackets} of ${result.injectedPackets} packets delivered, over ${result.averageHops.toFixed(2)} links on average`,
    ],
    deliveredPackets > 0 && [
      "latency",
      `${result.averageLatencyCycles.toFixed(1)}${within(result.latencyConfidenceCycles)} cycles (${meanNs} ns); ${latencyText(result.zeroLoadLatencyCycles, frequencyMHz)} at zero load`,
    ],
    deliveredPackets > 0 && [
      "",
      `in cycles (ns): median ${latency(result.p50LatencyCycles)}, 95% ${latency(result.p95LatencyCycles)}, 99% ${latency(result.p99LatencyCycles)}, most ${latency(result.maxLatencyCycles)}`,
    ],
    [
      "accepted",
      `${loadOf(result)}${analyticLimit === null ? "" : `; the analytic limit is ${brief(analyticLimit)}`}`,
    ],
    background && [
      "background",
      `${loadOf(background)}; ${latencyText(background.averageLatencyCycles, frequencyMHz)}`,
    ],
    errors && [
      "errors",
      `${errors.bitErrors} of bits and ${errors.timingErrors} of timing; ${plural(errors.resentFlits, "flit")} resent, ${plural(errors.lostCycles, "cycle")} lost on links, ${plural(errors.corruptedPackets, "packet")} corrupted`,
    ],
    [
      "reordering",
      `${percent(reorderedPackets / (deliveredPackets || 1))} of packets overtook another; one flow had up to ${result.maxReorderPackets} waiting`,
    ],
    ["power", `${brief(result.powerMw)} mW, ${brief(result.energyPerPacketPj)} pJ per packet`],
  ]);
  return table("ll", rows);
}

function verdictLines(
  design: Design | undefined,
  result: SimulationResult,
  hasFailedLinks: boolean,
): string[] {
  const cycle = (result.deadlockCycle ?? []).map(
    ({ link, from, to, vc }) => `  link ${link} (router ${from} -> ${to}), virtual channel ${vc}`,
  );
  if (cycle.length > 0)
    return [
      "DEADLOCKED. Each of these waits for the next, and the last for the first:",
      ...atMost(cycle, 40),
    ];
  if (!result.passed) return ["FAILED", ...listed(result.failures, 20)];
  if (result.deliveredPackets === 0)
    return [`No packet was measured, so nothing was tested. Raise ${flagOf("cycles")} or the traffic.`];
  const arrived = "Passed: every packet arrived once and in order";
  const untested = untestedFlows(result.flows);
  if (result.boundsApply) return [`${arrived}, and no bound was exceeded.${untested}`];
  if (hasFailedLinks) {
    // A flow's rate is tested with the slack that its bound gives.
    const rates = design && hasBounds(design) ? ", and every flow kept its rate" : "";
    return [`${arrived}${rates}. The bounds do not cover failed links.${untested}`];
  }
  const promised = result.flows.filter(({ promisedLatencyCycles }) => promisedLatencyCycles !== undefined);
  return present([
    result.verdict === "stable"
      ? "Stable: the network keeps up, and every packet arrived once."
      : "Saturated: the network does not keep up, so the latency depends on the length of the run.",
    result.errors && "Despite the errors, every packet arrived once, intact and in order.",
    promised.length > 0 &&
      `Every guaranteed flow (${promised.length}) kept its promised rate and latency.${untestedFlows(promised)}`,
  ]);
}

function limitLine({ flows, latencyMisses }: SimulationResult): string | false {
  const limited = flows.filter(({ maxLatency }) => maxLatency !== undefined).length;
  return (
    flows.some(({ missesMaxLatency }) => missesMaxLatency) &&
    `${latencyMisses} of ${plural(limited, "flow")} with a maxLatency MISSED it in this run.`
  );
}

function coverageLine(design: Design, { flows }: SimulationResult): string {
  if (design.anyTraffic || !hasBounds(design)) return "The design has no bounds, so none was tested.";
  const which = flows.some((flow) => flow.promisedLatencyCycles) ? "other" : "guaranteed";
  return `The design's ${which} bounds are for its own ${kindOf(design.network).routers} and traffic, without errors. They do not cover this run.`;
}

export function summariseSimulation(
  design: Design | undefined,
  result: SimulationResult,
  hasFailedLinks: boolean,
): string {
  const notes = result.notes.map(printable);
  const verdict = verdictLines(design, result, hasFailedLinks);
  // The figures of a run that stopped half way would mislead.
  if (result.deadlock) return [...verdict, `The seed was ${result.seed}.`, ...notes].join("\n");
  const hasFlows =
    design !== undefined &&
    result.flows.length === design.routes.length &&
    result.flows.every(({ to }, flow) => to === design.application.flows[flow].to);
  return present([
    ...(hasFlows ? flowLines(design, result) : []),
    ...roundTripLines(result),
    ...linkLines(result),
    ...figureLines(result),
    "",
    result.adversarialRuns !== undefined &&
      `The flows' maxima also cover ${result.adversarialRuns} adversarial runs.`,
    ...notes,
    ...simulatedUseCaseLines(result),
    ...verdict,
    limitLine(result),
    design && !result.boundsApply && !hasFailedLinks && coverageLine(design, result),
  ]).join("\n");
}
