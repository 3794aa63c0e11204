/** Each flow's bounds against what the simulation saw. Failures come first, then the closest calls. */

import type { TopLevelSpec } from "vega-lite";
import { maxOf } from "../../../base/lists.js";
import { latencyLimitOf } from "../../../model/latency-limit.js";
import { latencyText, nanoseconds } from "../../statements.js";
import type { DesignView } from "../page-data.js";
import { BLUE, chart, PALE, VERMILION } from "./chart.js";
import { div, note, section } from "./dom.js";
import { type SortableColumn, sortableTable } from "./sortable-table.js";
import { flowName, shortNames } from "./words.js";

const MOST_BARS = 30;

interface Row {
  pick: number;
  name: string;
  shortName: string;
  failed: boolean;
  bound: number;
  seen?: number;
  limit?: number;
  buffer?: number;
  slots?: number;
  held?: number;
  tip: string[];
}

function rowsOf({ design, failedFlows }: DesignView): Row[] {
  const { frequencyMHz } = design.network;
  const failed = new Set(failedFlows);
  const rows = design.routes.flatMap(({ latencyBoundCycles: bound, ...route }, pick): Row[] => {
    if (bound === undefined) return [];
    const flow = design.application.flows[pick];
    const { maxLatencyCycles: seen, maxReorderPackets: held } = design.validation?.flows?.[pick] ?? {};
    const name = flowName(flow);
    const tip = [
      name,
      `bound: ${latencyText(bound, frequencyMHz)}`,
      ...(seen === undefined ? [] : [`most seen: ${latencyText(seen, frequencyMHz)}`]),
    ];
    const names = { name, shortName: flowName(flow, (core) => shortNames(design)(core, 14)), tip };
    const latency = { bound, seen, limit: latencyLimitOf(flow, design.network) };
    return [
      {
        pick,
        failed: failed.has(pick),
        ...names,
        ...latency,
        buffer: route.reorderBufferPackets,
        slots: route.reorderSlots,
        held,
      },
    ];
  });
  const closeness = ({ seen = 0, bound }: Row): number => seen / (bound || 1);
  return rows.sort(
    (a, b) => Number(b.failed) - Number(a.failed) || closeness(b) - closeness(a) || b.bound - a.bound,
  );
}

const quantityAxis = (field: string, title: string) =>
  ({ field, type: "quantitative", title, axis: { tickCount: 8 } }) as const;

function barPlot(rows: Row[]): TopLevelSpec {
  const values = rows.flatMap(({ pick, tip, shortName, bound, seen, failed }, row) => {
    // The row's number keeps two flows between one pair apart.
    const shared = { pick, tip, flow: `${String(row).padStart(2, "0")}${shortName}` };
    const bounds = { ...shared, kind: "bound", cycles: bound };
    return seen === undefined
      ? [bounds]
      : [bounds, { ...shared, kind: failed ? "most seen, failed" : "most seen", cycles: seen }];
  });
  const colours = Object.entries({ bound: PALE, "most seen": BLUE, "most seen, failed": VERMILION }).filter(
    ([kind]) => values.some((value) => value.kind === kind),
  );
  return {
    data: { values },
    height: 20 * rows.length,
    encoding: {
      y: {
        field: "flow",
        type: "nominal",
        title: null,
        axis: { labelExpr: "slice(datum.value, 2)", ticks: false, labelPadding: 6 },
      },
      x: { ...quantityAxis("cycles", "Latency (cycles)"), stack: null },
      color: {
        field: "kind",
        title: null,
        scale: { domain: colours.map(([kind]) => kind), range: colours.map(([, colour]) => colour) },
      },
    },
    layer: [
      { transform: [{ filter: "datum.kind === 'bound'" }], mark: { type: "bar", size: 16 } },
      { transform: [{ filter: "datum.kind !== 'bound'" }], mark: { type: "bar", size: 6 } },
    ],
  };
}

function scatterPlot(rows: Row[]): TopLevelSpec {
  const end = maxOf(rows, ({ seen = 0 }) => seen) * 1.15;
  const values = rows
    .toReversed()
    .map((row) => ({ ...row, verdict: row.failed ? "failed" : "within its bound" }));
  const domain = rows[0].failed ? ["within its bound", "failed"] : ["within its bound"];
  return {
    height: 330,
    encoding: {
      x: quantityAxis("bound", "Latency bound (cycles)"),
      y: quantityAxis("seen", "Most seen in simulation (cycles)"),
    },
    layer: [
      {
        data: { values: [0, end].map((at) => ({ bound: at, seen: at })) },
        mark: { type: "line", color: "#555", strokeDash: [4, 4], strokeWidth: 1 },
      },
      {
        data: { values: [{ bound: end, seen: end }] },
        mark: { type: "text", text: "seen = bound", align: "right", dx: -10, color: "#555" },
      },
      {
        data: { values },
        mark: { type: "point", filled: true, size: 55, opacity: 0.6 },
        encoding: {
          color: { field: "verdict", title: null, scale: { domain, range: [BLUE, VERMILION] } },
          shape: { field: "verdict", title: null, scale: { domain, range: ["circle", "cross"] } },
        },
      },
    ],
  };
}

export function guaranteesSection(
  view: DesignView,
  chooseFlow: (flow: number) => void,
): HTMLElement | undefined {
  const rows = rowsOf(view);
  if (rows.length === 0) return undefined;
  const isSimulated = rows[0].seen !== undefined;
  const hasBuffers = rows.some(({ buffer, slots, held }) => buffer || slots || held);
  const inTime = (cycles?: number): number | undefined =>
    cycles === undefined ? undefined : nanoseconds(cycles, view.design.network.frequencyMHz);
  const latencyColumns = (label: string, key: "limit" | "bound" | "seen"): SortableColumn<Row>[] => [
    { label, unit: "cycles", value: (row) => row[key] },
    { label, unit: "ns", value: (row) => inTime(row[key]) },
  ];
  const table = sortableTable(
    "Bounds",
    rows,
    [
      { label: "Flow", value: ({ name }) => name, wraps: true },
      {
        label: "Verdict",
        value: ({ failed, seen }) =>
          failed ? "FAILED" : seen ? "holds" : isSimulated ? "not tested" : undefined,
      },
      ...latencyColumns("Limit", "limit"),
      ...latencyColumns("Bound", "bound"),
      ...latencyColumns("Seen", "seen"),
      { label: "Buffer", unit: "packets", value: ({ buffer }) => (hasBuffers ? buffer : undefined) },
      { label: "Built", unit: "slots", value: ({ slots }) => (hasBuffers ? slots : undefined) },
      { label: "Seen", unit: "packets", value: ({ held }) => (hasBuffers ? held : undefined) },
    ],
    { onPick: ({ pick }) => chooseFlow(pick), classOf: ({ failed }) => (failed ? "failed" : undefined) },
  );
  const specOf = (): TopLevelSpec =>
    isSimulated && rows.length > MOST_BARS ? scatterPlot(rows) : barPlot(rows.slice(0, MOST_BARS));
  return section(
    "bounds",
    isSimulated ? "Bound against observed" : "Bounds",
    note(
      `${isSimulated ? "Failures come first, then the flows closest to their bound." : "The design was not simulated. The largest bounds come first."} Bounds hold while every source keeps to its rate and burst.`,
    ),
    div("halves", chart("Latency of each flow", specOf, chooseFlow).element, table.element),
  );
}
