/** Two designs side by side, with what changed between them. */

import type { Change } from "../../../commands/diff/parts.js";
import { axisTitle, type Metric, SHOWN_METRICS } from "../../../model/metrics.js";
import { relativeChange } from "../../statements.js";
import type { PageContent } from "../page-data.js";
import { describe, verdict } from "./design.js";
import { type Child, div, html, note, section } from "./dom.js";
import { floorplanPlots } from "./floorplan.js";
import { networkView } from "./network/network.js";
import { sortableTable } from "./sortable-table.js";

type Changes = Extract<PageContent, { kind: "changes" }>;
type Row = Omit<Change, "change"> & { part: string };

function figuresSection({ diff: { metrics, margins }, names }: Changes): HTMLElement {
  const figures = sortableTable<Metric>(
    "Figures",
    SHOWN_METRICS.filter((metric) => metrics[metric]),
    [
      { label: "Figure", value: axisTitle },
      { label: names[0], value: (metric) => metrics[metric]?.before },
      { label: names[1], value: (metric) => metrics[metric]?.after },
      { label: "Change", value: (metric) => relativeChange(metrics[metric]?.before, metrics[metric]?.after) },
    ],
  );
  const limits = sortableTable(
    "Margins",
    margins,
    [
      { label: "Limit", value: ({ what }) => what, wraps: true },
      { label: "Margin before", unit: "%", value: ({ before }) => before && 100 * before },
      { label: "Margin after", unit: "%", value: ({ after }) => after && 100 * after },
    ],
    { classOf: ({ after = 0 }) => (after < 0 ? "failed" : undefined) },
  );
  return section("figures", "Figures", figures.element, margins.length > 0 && limits.element);
}

export function changeSections(page: Changes): Child[] {
  const { views, names, diff } = page;
  const networks = views.map(networkView);
  const side = (index: number, ...children: Child[]): HTMLElement =>
    div(undefined, html("h3", {}, `${index === 0 ? "Before" : "After"}: ${names[index]}`), ...children);
  const rowsOf = (part: string, changes: Omit<Change, "change">[]): Row[] =>
    changes.map((own) => ({ ...own, part }));
  const rows = [
    ...rowsOf("spec", diff.changedRates),
    ...rowsOf(
      "setting",
      diff.changedSettings.map((text) => ({ text })),
    ),
    ...rowsOf("core", diff.changedCores),
    ...rowsOf("link", diff.changedLinks),
    ...rowsOf("route", diff.changedRoutes),
    ...rowsOf("queue", diff.changedQueues),
    ...rowsOf("router", diff.changedRouters),
  ];
  const table = sortableTable<Row>(
    "Changes",
    rows,
    [
      { label: "Part", value: ({ part }) => part },
      { label: "Change", value: ({ text }) => text, wraps: true },
    ],
    {
      onPick({ part, before, after }) {
        const isFlow = part === "route" || part === "spec";
        for (const [side, index] of [before, after].entries()) {
          const cores =
            part === "core" && index !== undefined ? [views[side].design.application.cores[index].name] : [];
          networks[side].showFlow(isFlow ? index : undefined);
          networks[side].mark({
            cores,
            link: part === "link" && !views[side].design.anyTraffic ? index : undefined,
          });
        }
      },
    },
  );
  return [
    section(
      "changes",
      "Changes",
      note(
        "Changed links, and routers that changed or whose cores did, are marked in green. Choose a core, link or route in the table to find it in both.",
      ),
      div(
        "halves",
        ...views.map((view, index) =>
          side(index, note(describe(view)), verdict(view), networks[index].element),
        ),
      ),
      rows.length > 0 ? table.element : note("Nothing changed."),
    ),
    figuresSection(page),
    views.some(({ design }) => design.floorplan) &&
      section(
        "floorplan",
        "Floorplans",
        div(
          "halves",
          ...views.map((view, index) =>
            side(index, ...floorplanPlots(view, names[index]).map(({ element }) => element)),
          ),
        ),
      ),
  ];
}
