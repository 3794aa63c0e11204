/** One objective against another, for the files of `explore` and for the report. */

import type { TopLevelSpec } from "vega-lite";
import { brief } from "../base/units.js";
import type { Evaluated, Exploration, Point } from "../commands/explore/results.js";
import { axisTitle, labelOf, type Metric } from "../model/metrics.js";
import { PALETTE } from "./plot.js";
import { printable } from "./table.js";

export interface FrontChoice {
  x: Metric;
  y: Metric;
  isLogarithmic: boolean;
  showsDominated: boolean;
  /** The index on the front of a design to ring. */
  chosen?: number;
}

const INK = "#1c2733";
/** An axis whose values span more than this factor is better read as logarithmic. */
const WIDE_SPAN = 5;

/** A regular polygon, or with `dent` under 1 a star. */
function polygon(corners: number, dent = 1): string {
  const points = Array.from({ length: 2 * corners }, (_, step) => {
    const radius = 1.15 * (step % 2 === 0 ? 1 : dent * Math.cos(Math.PI / corners));
    const angle = (step * Math.PI) / corners;
    return `${(radius * Math.sin(angle)).toFixed(2)},${(-radius * Math.cos(angle)).toFixed(2)}`;
  });
  return `M${points.join("L")}Z`;
}

// biome-ignore format: a list
const SHAPES = [
  "circle", "square", "triangle-up", "diamond", "cross", polygon(5, 0.55), "triangle-down", polygon(5),
  "triangle-right", polygon(4, 0.5), "triangle-left", polygon(6, 0.65), polygon(3, 0.5), polygon(8, 0.65),
];

export function familyOf({ topology }: Point): string {
  return printable(topology.replace(/:.*|(?<=^custom)-\d+-layer$/s, ""));
}

export function pointSummary(point: Point): string {
  const { frequency, flitBits, routing, maxVerticalLinks, coresPerRouter } = point;
  const budget = maxVerticalLinks === undefined ? "" : `, at most ${maxVerticalLinks} vertical links`;
  const sharing = coresPerRouter > 1 ? `${coresPerRouter} cores per router, ` : "";
  return `${sharing}${flitBits} bits at ${brief(frequency)} MHz, ${routing} routing${budget}`;
}

export function defaultChoice({ front, dominated }: Exploration, x: Metric, y: Metric): FrontChoice {
  const isWide = (metric: Metric): boolean => {
    const values = [...front, ...dominated].flatMap(({ metrics }) => metrics[metric] || []);
    return Math.max(...values) > WIDE_SPAN * Math.min(...values);
  };
  return { x, y, isLogarithmic: [x, y].some(isWide), showsDominated: true };
}

/** The points that no other beats on these two axes, from left to right. */
function staircaseOf<P extends { x?: number; y?: number }>(points: P[]): P[] {
  let lowest = Infinity;
  return points
    .filter((point): point is P & { x: number; y: number } => point.x !== undefined && point.y !== undefined)
    .sort((a, b) => a.x - b.x || a.y - b.y)
    .filter(({ y }) => {
      const isLower = y < lowest;
      lowest = Math.min(lowest, y);
      return isLower;
    });
}

export function frontPlot({ name, front, dominated, knee }: Exploration, choice: FrontChoice): TopLevelSpec {
  const { x, y, isLogarithmic, showsDominated, chosen } = choice;
  const datumOf = ({ point, layers, metrics }: Evaluated, remark: string) => ({
    x: metrics[x],
    y: metrics[y],
    dies: layers > 1 ? "3D" : "2D",
    family: familyOf(point),
    tip: [
      printable(`${point.topology} (${remark})`),
      pointSummary(point),
      ...[x, y].flatMap((metric) => {
        const [value, { label, unit }] = [metrics[metric], labelOf(metric)];
        return value === undefined ? [] : [`${label}: ${brief(value)} ${unit}`];
      }),
    ],
  });
  const best = front.map((entry, pick) => ({ ...datumOf(entry, `design ${pick + 1}`), pick }));
  const rest = showsDominated ? dominated.map((entry) => datumOf(entry, "dominated")) : [];
  const axis = (field: "x" | "y") => {
    const hasZero = [...best, ...rest].some((datum) => datum[field] === 0);
    const type = !isLogarithmic ? "linear" : hasZero ? "symlog" : "log";
    return {
      field,
      type: "quantitative",
      title: axisTitle(choice[field]),
      scale: { type, padding: 22, nice: false, ...(type !== "log" && { zero: false }) },
      axis: {
        tickCount: 8,
        labelOverlap: "greedy",
        labelSeparation: 8,
        labelExpr: "datum.value < 0 ? '' : datum.label",
      },
    } as const;
  };
  const families = [...new Set([...best, ...rest].map(({ family }) => family))];
  const legend = { symbolOpacity: 1, orient: "right" } as const;
  const looks = {
    color: { field: "dies", title: null, scale: { domain: ["2D", "3D"], range: PALETTE }, legend },
    shape: {
      field: "family",
      title: "Topology",
      scale: { domain: families, range: SHAPES },
      legend: { ...legend, symbolFillColor: "#566472" },
    },
  };
  const knees = { values: best.filter(({ pick }) => front[pick].file === knee) };
  const label = { type: "text", text: "knee", align: "right", dx: -15, dy: 17, fontWeight: "bold" } as const;
  const ring = { type: "point", color: INK, opacity: 1, aria: false } as const;
  return {
    title: {
      text: printable(`Pareto front of ${name ?? "the graph"}`),
      subtitle: [
        "The line joins the designs that none beats on these two axes.",
        "Other solid marks win on another objective, and faint ones are dominated.",
      ],
      anchor: "start",
    },
    height: 400,
    encoding: { x: axis("x"), y: axis("y") },
    layer: [
      {
        name: "dominated",
        data: { values: rest },
        mark: { type: "point", filled: true, size: 45, opacity: 0.22 },
        encoding: looks,
      },
      {
        name: "staircase",
        data: { values: staircaseOf(best).map((datum) => ({ x: datum.x, y: datum.y })) },
        mark: { type: "line", interpolate: "step-after", color: "#566472", strokeWidth: 1.5, aria: false },
      },
      {
        name: "front",
        data: { values: best },
        mark: { type: "point", filled: true, size: 150, opacity: 1, stroke: "white", strokeWidth: 1 },
        encoding: looks,
      },
      { data: knees, mark: { ...ring, size: 800, strokeWidth: 1, strokeDash: [3, 2] } },
      { data: knees, mark: { ...label, stroke: "white", strokeWidth: 3, aria: false } },
      { data: knees, mark: label },
      {
        data: { values: best.filter(({ pick }) => pick === chosen) },
        mark: { ...ring, size: 420, strokeWidth: 2.5 },
      },
    ],
  };
}
