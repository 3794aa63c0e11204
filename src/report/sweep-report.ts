/** A sweep as tables, CSV and plots. */

import type { TopLevelSpec } from "vega-lite";
import { maxOf, present } from "../base/lists.js";
import { brief, percent, plural } from "../base/units.js";
import type { Sweep, SweepPoint } from "../commands/simulate/results.js";
import { formatCsv } from "../io/csv-output.js";
import { latencyCell } from "./statements.js";
import { describeRouters } from "./summaries/simulation.js";
import { printable, table } from "./table.js";

// biome-ignore format: a list
const CSV_COLUMNS = [
  "vcs", "bufferFlits", "packetFlits", "rate", "verdict", "offeredRate", "acceptedRate", "acceptedRateConfidence",
  "averageLatencyCycles", "latencyConfidenceCycles", "p50LatencyCycles", "p95LatencyCycles", "p99LatencyCycles",
  "maxLatencyCycles", "zeroLoadLatencyCycles", "averageHops", "deliveredPackets", "reorderedPackets",
  "maxReorderPackets", "powerMw", "energyPerPacketPj", "energyDelayPjNs",
] as const satisfies (keyof SweepPoint)[];
/** These follow the figures of the curve, whose positions scripts may rely on. */
const LAST_COLUMNS = ["seed", "frequencyMHz", "latencyMisses"] as const;

export const SWEEP_PLOTS = {
  latency: { field: "averageLatencyCycles", title: "Mean latency (cycles)" },
  throughput: { field: "acceptedRate", title: "Accepted (flits per core per cycle)" },
  "energy-delay": { field: "energyDelayPjNs", title: "Energy per packet × latency (pJ·ns)" },
} as const;

function titleOf({ topology, traffic, router, routing }: Sweep): string {
  return printable(`${topology}, ${traffic}, ${router} routers, ${routing} routing`);
}

function conditionsOf({ injection, frequencyMHz, seed }: Sweep): string {
  return `${injection} injection, ${brief(frequencyMHz)} MHz, seed ${seed}`;
}

function verdictOf({ verdict, passed, deadlock, latencyMisses }: SweepPoint): string {
  const misses = latencyMisses > 0 && `${plural(latencyMisses, "flow")} MISSED maxLatency`;
  return present([verdict, !passed && !deadlock && "FAILED", misses]).join(", ");
}

export function summariseSweep(sweep: Sweep): string {
  const heading = [
    "rate",
    "accepted",
    "mean cycles (ns)",
    "± cycles",
    "99%",
    "reordered",
    "pJ/packet",
    "verdict",
  ];
  const curves = sweep.curves.flatMap((curve) => [
    "",
    describeRouters(curve),
    ...table("lrrrrrrl", [
      heading,
      ...curve.points.map((point) => [
        point.rate,
        point.acceptedRate.toFixed(4),
        latencyCell(point.averageLatencyCycles, sweep.frequencyMHz),
        point.latencyConfidenceCycles?.toFixed(1) ?? "-",
        latencyCell(point.p99LatencyCycles, sweep.frequencyMHz),
        percent(point.reorderedPackets / (point.deliveredPackets || 1)),
        brief(point.energyPerPacketPj),
        verdictOf(point),
      ]),
    ]),
    curve.saturationRate === 0
      ? `  No rate was found stable. The analytic limit is ${brief(curve.analyticLimit)}.`
      : `  Stable up to ${curve.saturationRate}, which is ${percent(curve.saturationRate / curve.analyticLimit, 0)} of the analytic limit of ${brief(curve.analyticLimit)}.`,
  ]);
  return [
    titleOf(sweep),
    `With ${conditionsOf(sweep)}. Rates are in flits per core per cycle.`,
    ...sweep.notes.map(printable),
    ...curves,
  ].join("\n");
}

export function sweepCsv({ curves }: Sweep): string {
  return formatCsv([
    [...CSV_COLUMNS, "saturationRate", "analyticLimit", ...LAST_COLUMNS],
    ...curves.flatMap(({ points, saturationRate, analyticLimit }) =>
      points.map((point) => [
        ...CSV_COLUMNS.map((column) => point[column]),
        saturationRate,
        analyticLimit,
        ...LAST_COLUMNS.map((column) => point[column]),
      ]),
    ),
  ]);
}

/** Latency and energy-delay grow without end past saturation, so their axes stop a little above the stable points. */
export function sweepPlot(sweep: Sweep, name: keyof typeof SWEEP_PLOTS): TopLevelSpec {
  const { field, title } = SWEEP_PLOTS[name];
  const values = sweep.curves.flatMap((curve) =>
    curve.points
      .filter(({ deadlock }) => !deadlock)
      .map((point) => ({
        routers: describeRouters(curve),
        rate: point.rate,
        value: point[field],
        verdict: point.verdict,
      })),
  );
  const top =
    name === "throughput"
      ? 0
      : 1.25 * maxOf(values, ({ value, verdict }) => (verdict === "stable" ? value : 0));
  const x = { field: "rate", type: "quantitative", title: "Offered (flits per core per cycle)" } as const;
  const limits = [...new Set(sweep.curves.map(({ analyticLimit }) => analyticLimit))].map((rate) => ({
    rate,
  }));
  const routers = {
    field: "routers",
    type: "nominal",
    title: null,
    sort: null,
    legend: { orient: "bottom", direction: "vertical", labelLimit: 0 },
  } as const;
  return {
    title: {
      text: titleOf(sweep),
      subtitle: `${conditionsOf(sweep)}; analytic limit ${limits.map(({ rate }) => brief(rate)).join(", ")}`,
    },
    width: 460,
    height: 280,
    layer: [
      {
        data: { values },
        mark: { type: "line", point: true, clip: true },
        encoding: {
          x,
          y: { field: "value", type: "quantitative", title, scale: top > 0 ? { domain: [0, top] } : {} },
          color: routers,
        },
      },
      { data: { values: limits }, mark: { type: "rule", strokeDash: [4, 4] }, encoding: { x } },
      {
        data: { values: limits },
        mark: { type: "text", text: "analytic limit", align: "right", dx: -4, y: 270 },
        encoding: { x },
      },
    ],
  };
}
