/** A Pareto front: its plot and table, the design that is open, and the points that were turned down. */

import { maxOf } from "../../../base/lists.js";
import type { Evaluated, Exploration, FrontEntry, Point } from "../../../commands/explore/results.js";
import { axisTitle, labelOf, type Metric, SHOWN_METRICS } from "../../../model/metrics.js";
import { defaultChoice, type FrontChoice, frontPlot, pointSummary } from "../../front-plot.js";
import type { DesignView } from "../page-data.js";
import { choicesInAddress, keepInAddress } from "./address.js";
import { chart } from "./chart.js";
import { describe, designHead, designSections, metricColumns } from "./design.js";
import { type Child, checkbox, div, fill, html, menu, note, section } from "./dom.js";
import { type SortableColumn, sortableTable } from "./sortable-table.js";
import { repeatSection } from "./summary.js";
import { figure } from "./words.js";

const CHOICES: [keyof Point, string, string?][] = [
  ["topology", "Topology"],
  ["coresPerRouter", "Cores per router"],
  ["frequency", "Clock", "MHz"],
  ["flitBits", "Flit", "bits"],
  ["packetFlits", "Packet", "flits"],
  ["switching", "Switching"],
  ["routing", "Routing"],
  ["split", "Split"],
  ["maxVerticalLinks", "Vertical limit", "links"],
  ["vcs", "Virtual channels"],
  ["bufferFlits", "Buffer", "flits"],
  ["technology", "Technology"],
];

/** The topology, and the choices that were varied. */
function pointColumns<Row extends { point: Point }>({
  front,
  dominated,
  rejected,
}: Exploration): SortableColumn<Row>[] {
  const rows = [...front, ...dominated, ...rejected];
  return CHOICES.filter(
    ([key]) => key === "topology" || rows.some(({ point }) => point[key] !== rows[0].point[key]),
  ).map(([key, label, unit]) => ({ label, unit, value: ({ point }) => point[key] }));
}

function figuresOf(entries: Evaluated[], metric: Metric): number[] {
  return entries.flatMap(({ metrics }) => metrics[metric] ?? []);
}

function card({ front, objectives, knee }: Exploration, index: number): Child[] {
  const { point, metrics, file } = front[index];
  const lines = objectives.map((metric) => {
    const { label, unit } = labelOf(metric);
    const value = metrics[metric];
    if (value === undefined) return undefined;
    const most = maxOf(figuresOf(front, metric), Number);
    const bar = div("bar", html("div", { style: `width: ${(100 * value) / (most || 1)}%` }));
    return div("objective", html("span", {}, label), html("b", {}, `${figure(value)} ${unit}`), bar);
  });
  return [
    html("h3", {}, `Design ${index + 1}: ${point.topology}`),
    note(`${file === knee ? "The knee: a suggested compromise. " : ""}${pointSummary(point)}.`),
    ...lines,
    note("A full bar is the largest value on the front."),
    html("a", { href: "#design", class: "on-screen" }, "See this design in full ↓"),
  ];
}

function frontSection(
  exploration: Exploration,
  powerCaveat: string,
  onOpen: (index: number) => void,
): HTMLElement {
  const { front, objectives, knee } = exploration;
  const metrics = [...new Set([...objectives, ...SHOWN_METRICS])].filter((metric) =>
    front.some((entry) => entry.metrics[metric] !== undefined),
  );
  const [x = "communicationCost", ...others] = metrics;
  // Power and area mostly rise together, so the trade-off shows against a latency.
  const y = others.find((metric) => objectives.includes(metric) && /latency/i.test(metric)) ?? others[0] ?? x;
  const choice = defaultChoice(exploration, x, y);
  const change = (changes: Partial<FrontChoice>): void => {
    Object.assign(choice, changes);
    plot.redraw();
  };
  const keep = (): void => keepInAddress({ design: `${(choice.chosen ?? 0) + 1}`, x: choice.x, y: choice.y });
  const aside = html("aside", { class: "detail", "aria-live": "polite" });
  const open = (chosen: number): void => {
    change({ chosen });
    fill(aside, card(exploration, chosen));
    table.mark(front[chosen]);
    onOpen(chosen);
  };
  const pick = (chosen: number): void => {
    open(chosen);
    keep();
  };
  const plot = chart("Pareto front", () => frontPlot(exploration, choice), pick);
  const numberOf = (entry: FrontEntry): number => front.indexOf(entry) + 1;
  const table = sortableTable<FrontEntry>(
    "Front",
    front,
    [
      {
        label: "Design",
        value: numberOf,
        text: (entry) => `${entry.file === knee ? "knee: " : ""}${numberOf(entry)}`,
      },
      ...pointColumns(exploration),
      { label: "Layers", value: ({ layers }) => layers },
      ...metricColumns<FrontEntry>(objectives),
    ],
    { onPick: (entry) => pick(front.indexOf(entry)) },
  );
  const axisMenus = (["x", "y"] as const).map((axis) =>
    menu(axis, metrics.map(axisTitle), 0, (index) => {
      change({ [axis]: metrics[index] });
      keep();
    }),
  );
  const followAddress = (): void => {
    const given = choicesInAddress();
    for (const [index, axis] of (["x", "y"] as const).entries()) {
      choice[axis] = metrics.find((metric) => metric === given.get(axis)) ?? choice[axis];
      axisMenus[index].choose(metrics.indexOf(choice[axis]));
    }
    const asked = Number(given.get("design")) - 1;
    open(
      front[asked]
        ? asked
        : (choice.chosen ??
            Math.max(
              0,
              front.findIndex(({ file }) => file === knee),
            )),
    );
  };
  followAddress();
  addEventListener("hashchange", followAddress);
  const controls = div(
    "controls",
    ...axisMenus,
    checkbox("Log scale", choice.isLogarithmic, (isLogarithmic) => change({ isLogarithmic })),
    checkbox("Dominated", true, (showsDominated) => change({ showsDominated })),
  );
  const beyond = objectives.length > 2 ? " Other solid marks win on another objective." : "";
  const hint = note(
    `The line joins the designs that none beats on these two axes.${beyond} Faint marks are dominated. Click a solid one to open it.`,
  );
  return section(
    "front",
    "Pareto front",
    div("with-aside", html("div", {}, controls, plot.element, hint), aside),
    table.element,
    html("p", { class: "caveat" }, powerCaveat),
  );
}

function openDesign(view: DesignView, entry: FrontEntry, index: number, powerCaveat: string): Child[] {
  return [
    section(
      "design",
      "Design",
      html("h3", { class: "title" }, `Design ${index + 1}: ${view.design.network.topology}`),
      note(`${describe(view)} · ${entry.file}`),
      ...designHead(view),
    ),
    ...designSections(view, powerCaveat),
    view.repeat && repeatSection("repeat-design", "Repeat this design", view.repeat),
  ];
}

export function frontSections(
  exploration: Exploration,
  views: DesignView[],
  powerCaveat: string,
  onOpen: () => void,
): Child[] {
  const { front, dominated, rejected, objectives } = exploration;
  const opened = div("opened");
  const open = (index: number): void => {
    opened.dataset.subject = `${exploration.name ?? "The graph"} on ${views[index].design.network.topology}, design ${index + 1} of the front`;
    fill(opened, openDesign(views[index], front[index], index, powerCaveat));
    onOpen();
  };
  const beaten = sortableTable("Dominated points", dominated, [
    ...pointColumns(exploration),
    ...metricColumns<Evaluated>(objectives),
  ]);
  const refused = sortableTable("Rejected points", rejected, [
    ...pointColumns(exploration),
    { label: "Verdict", value: ({ proved }) => (proved ? "proved impossible" : "none found") },
    { label: "Reason", value: ({ reason }) => reason, wraps: true },
  ]);
  return [
    front.length > 0
      ? frontSection(exploration, powerCaveat, open)
      : div("verdict failed", "No point meets the constraints."),
    opened,
    dominated.length > 0 &&
      section(
        "dominated",
        "Dominated",
        note("These fit, but are no better than a design on the front."),
        beaten.element,
      ),
    rejected.length > 0 && section("rejected", "Rejected", refused.element),
  ];
}
