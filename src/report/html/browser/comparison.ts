/** The splitting methods side by side. */

import type { TopLevelSpec } from "vega-lite";
import { present } from "../../../base/lists.js";
import { plural } from "../../../base/units.js";
import type { ComparedMethod, Comparison, MethodFigure } from "../../../commands/compare/results.js";
import { comparisonPlot, ESTIMATE_TEXT, X_SHARE_TEXT } from "../../comparison-plot.js";
import { shortener } from "../../short-names.js";
import { nanoseconds } from "../../statements.js";
import { chart } from "./chart.js";
import { type Child, div, fill, html, menu, note, section } from "./dom.js";
import { onlyOnPaper } from "./paper.js";
import { type SortableColumn, sortableTable } from "./sortable-table.js";
import { type Tile, tiles } from "./summary.js";
import { figure, flowName, percent } from "./words.js";

const FIGURES: [MethodFigure, string, string][] = [
  ["reorderBufferPackets", "Guaranteed buffer", "packets"],
  ["reorderSlots", "Built", "slots"],
  ["observedReorderPackets", "Most seen", "packets"],
  ["equation5Packets", "The paper's estimate", "packets"],
  ["latencyBoundCycles", "Latency bound", "cycles"],
  ["maxLinkLoad", "Peak link load", "MB/s"],
  ["communicationCost", "Cost", "MB/s × hops"],
  ["bufferAreaMm2", "Buffer area", "mm²"],
  ["bufferPowerMw", "Buffer power", "mW"],
];

function methodTable({ methods, frequencyMHz }: Comparison): HTMLElement {
  const figures = FIGURES.map(
    ([key, label, unit]): SortableColumn<ComparedMethod> => ({
      label,
      unit,
      value: (method) => method[key],
      text({ [key]: value, spread }) {
        if (value === null) return "no bound";
        return value !== undefined && spread?.[key] ? `${figure(value)} ± ${figure(spread[key])}` : undefined;
      },
    }),
  );
  if (frequencyMHz !== undefined)
    figures.splice(FIGURES.findIndex(([key]) => key === "latencyBoundCycles") + 1, 0, {
      label: "Latency bound",
      unit: "ns",
      value: ({ latencyBoundCycles: cycles }) => cycles && nanoseconds(cycles, frequencyMHz),
    });
  const name = ({ split, certainty }: ComparedMethod): string =>
    certainty ? `${split} (${certainty})` : split;
  return sortableTable("Splitting methods", methods, [{ label: "Split", value: name }, ...figures]).element;
}

/** Each path of a target, with the share that each method gives it. */
function shareTable(methods: ComparedMethod[], target: number, firstRouter: number): HTMLElement {
  const shares = methods.map(
    ({ flows }) =>
      new Map(
        flows?.[target]?.paths.map((path) => [
          path.routers.map((router) => router + firstRouter).join(" → "),
          path,
        ]),
      ),
  );
  const published = shares[methods.findIndex(({ split }) => split === "rb-olits")];
  return sortableTable(
    "Shares",
    [...new Set(shares.flatMap((paths) => [...paths.keys()]))],
    [
      { label: "Routers", value: (path) => path, wraps: true },
      { label: "Resistance", value: (path) => published?.get(path)?.resistance },
      ...methods.map(({ split }, method): SortableColumn<string> => {
        const value = (path: string): number => shares[method].get(path)?.share ?? 0;
        return { label: split, value, text: (path) => (value(path) > 0 ? percent(value(path)) : "–") };
      }),
    ],
  ).element;
}

function sharesPanel({ targets, methods, sweep, firstRouter }: Comparison): Child {
  if (targets.length === 0 || !(sweep?.[0].methods ?? methods)[0].flows) return undefined;
  const holder = div("on-screen");
  const chosen = { target: 0, run: 0 };
  const choose = (choice: Partial<typeof chosen>): void => {
    const { target, run } = Object.assign(chosen, choice);
    fill(holder, [shareTable(sweep?.[run].methods ?? methods, target, firstRouter)]);
  };
  choose({});
  const shorten = shortener(targets.flatMap(({ from, to }) => [from, to]));
  const names = targets.map(
    (flow) => `${flowName(flow, (core) => shorten(core, 24))}, ${figure(flow.bandwidth)} MB/s`,
  );
  const runs = sweep?.map(({ xShare }) => `${xShare}`);
  const controls = div(
    "controls",
    menu("Shares of", names, 0, (target) => choose({ target })),
    runs && menu("at an x share of", runs, 0, (run) => choose({ run })),
  );
  const hint = note("Resistance is the sum of RB-OLITS's contention matrix along a path.");
  const all = onlyOnPaper(() =>
    (sweep ?? [{ methods, xShare: undefined }]).flatMap((run) =>
      targets.flatMap((flow, target) => [
        html("h3", {}, `Shares of ${flowName(flow)}${sweep ? ` at an x share of ${run.xShare}` : ""}`),
        shareTable(run.methods, target, firstRouter),
      ]),
    ),
  );
  return html("div", {}, controls, holder, all, hint);
}

export function comparisonTiles({ methods, sweep }: Comparison): HTMLElement {
  const baseline = methods.find(({ split }) => split === "olits")?.reorderBufferPackets;
  return tiles(
    methods.map(({ split, reorderBufferPackets: packets, reorderSlots: slots }): Tile => {
      const label = `${split}: ${sweep ? "mean " : ""}guaranteed buffer`;
      if (packets === null) return { label, value: "no bound" };
      const change = baseline && packets !== baseline ? packets / baseline - 1 : 0;
      const against =
        change === 0 ? "" : `, ${percent(Math.abs(change))} ${change < 0 ? "under" : "over"} olits`;
      const built = slots ? `; ${figure(slots)} slots built` : "";
      return {
        label,
        value: figure(packets),
        unit: `${packets === 1 ? "packet" : "packets"}${against}${built}`,
      };
    }),
  );
}

export function comparisonSection(comparison: Comparison, remark = ""): HTMLElement {
  const { targets, linkLimit, notes, sweep, seeds } = comparison;
  const specOf = (width: number): TopLevelSpec => {
    const spec = comparisonPlot(comparison);
    if (!("concat" in spec)) return { ...spec, width: width - 60 } as TopLevelSpec;
    return {
      ...spec,
      concat: spec.concat.map((panel) => ({ ...panel, width: width / 2 - 70, height: 240 })),
    } as TopLevelSpec;
  };
  const setting = `Each method splits the same targets (${plural(targets.length, "flow")}), with at most ${figure(linkLimit)} MB/s on a link.`;
  return section(
    "comparison",
    "OLITS comparison",
    note(
      present([
        setting,
        sweep && X_SHARE_TEXT,
        seeds && `Figures are means of ${seeds.length} seeds.`,
        ...notes,
        remark,
      ]).join(" "),
    ),
    div(
      sweep ? "stacked" : "halves",
      chart("Reorder buffer by method", specOf).element,
      sharesPanel(comparison),
    ),
    methodTable(comparison),
    note(
      `${sweep ? "Means over the sweep. " : ""}Buffers are summed over the flows. Their area and power are those of the slots, which the RTL builds so that cores may stall. ${ESTIMATE_TEXT}`,
    ),
  );
}
