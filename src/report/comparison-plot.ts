/** The plot of a comparison. It is meant for a paper, so it says all that is needed to read it. */

import type { TopLevelSpec } from "vega-lite";
import { present } from "../base/lists.js";
import { brief } from "../base/units.js";
import type { ComparedMethod, Comparison, MethodFigure } from "../commands/compare/results.js";
import { printable } from "./table.js";

const MOST_NAMED_TARGETS = 3;

const SWEEP_PANELS = {
  reorderBufferPackets: "Guaranteed reorder buffer (packets)",
  observedReorderPackets: "Most seen in simulation (packets)",
  equation5Packets: "The paper's estimate (packets)",
  latencyBoundCycles: "Guaranteed latency (cycles)",
};

export const X_SHARE_TEXT =
  "The contenders are the other flows. At each router they send this share along x, and the rest along y and z.";
export const ESTIMATE_TEXT = "The paper's estimate is equation 5 of RB-OLITS. It is no guarantee.";

function titleOf({
  name = "Reorder buffers",
  topology,
  targets,
  linkLimit,
  sweep,
  seeds,
}: Comparison): object {
  const named = targets.slice(0, MOST_NAMED_TARGETS).map(({ from, to }) => `${from} → ${to}`);
  const more = targets.length > named.length ? ` and ${targets.length - named.length} more` : "";
  const subtitle = present([
    targets.length > 0 && `Split: ${named.join(", ")}${more}. Links carry at most ${brief(linkLimit)} MB/s.`,
    seeds && `Means of ${seeds.length} seeds. Whiskers show one standard deviation.`,
    sweep && X_SHARE_TEXT,
    sweep && ESTIMATE_TEXT,
  ]);
  return {
    text: printable(`${name} on ${topology}`),
    subtitle: subtitle.map(printable),
    anchor: "start",
    subtitleColor: "#555",
  };
}

function rowOf(method: ComparedMethod, figure: MethodFigure): object {
  const [value, spread] = [method[figure] ?? null, method.spread?.[figure] ?? 0];
  const text = value === null ? "no bound" : brief(value);
  return {
    split: method.split,
    value,
    low: value === null ? null : Math.max(0, value - spread),
    high: value === null ? null : value + spread,
    text,
    tip: [method.split, `${text}${spread > 0 ? ` ± ${brief(spread)}` : ""}`],
  };
}

/** Curves over the x share for a sweep; else bars of guaranteed and observed buffer. */
export function comparisonPlot(comparison: Comparison): TopLevelSpec {
  const { methods, sweep, seeds } = comparison;
  const title = titleOf(comparison);
  const split = {
    field: "split",
    type: "nominal",
    title: "Split",
    sort: methods.map((method) => method.split),
  };
  const whiskers = (color?: string): object[] =>
    seeds
      ? [{ mark: { type: "rule", color }, encoding: { y: { field: "low" }, y2: { field: "high" } } }]
      : [];
  if (sweep)
    return {
      title,
      columns: 2,
      concat: Object.entries(SWEEP_PANELS).map(([figure, label]) => ({
        width: 300,
        height: 200,
        data: {
          values: sweep.flatMap(({ xShare, methods: runs }) =>
            runs.map((run) => ({ xShare, ...rowOf(run, figure as MethodFigure) })),
          ),
        },
        encoding: {
          x: { field: "xShare", type: "quantitative", title: "Contenders' share along x" },
          y: { field: "value", type: "quantitative", title: label },
          color: split,
        },
        layer: [
          { mark: "line" },
          ...whiskers(),
          { mark: { type: "point", size: 60, filled: true }, encoding: { shape: split } },
        ],
      })),
    } as TopLevelSpec;
  const values = methods.flatMap((method) => [
    { measure: "guaranteed", ...rowOf(method, "reorderBufferPackets") },
    { measure: "most seen", ...rowOf(method, "observedReorderPackets") },
  ]);
  return {
    title,
    width: 420,
    height: 260,
    data: { values },
    encoding: {
      x: { ...split, axis: { labelAngle: 0 } },
      xOffset: { field: "measure" },
      y: {
        field: "value",
        type: "quantitative",
        title: "Reorder buffer (packets)",
        axis: { tickMinStep: 1 },
      },
    },
    layer: [
      { mark: "bar", encoding: { color: { field: "measure", title: null } } },
      ...whiskers("black"),
      { mark: { type: "text", dy: -6 }, encoding: { y: { field: "high" }, text: { field: "text" } } },
    ],
  } as TopLevelSpec;
}
