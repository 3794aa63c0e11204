/** One design, shown as far as its stages go. */

import { plural } from "../../../base/units.js";
import { assumptionsOf } from "../../../model/assumptions.js";
import type { Design, Metrics, Rank } from "../../../model/design.js";
import { labelOf, type Metric, SHOWN_METRICS } from "../../../model/metrics.js";
import { flatBesideStack } from "../../flat-beside-stack.js";
import { capitalised, validatedClaim } from "../../statements.js";
import type { DesignView } from "../page-data.js";
import { type Child, html, note, section } from "./dom.js";
import { floorplanSection } from "./floorplan.js";
import { networkSection } from "./flows.js";
import { guaranteesSection } from "./guarantees.js";
import { heatSection } from "./heat.js";
import { linksSection } from "./links.js";
import { powerSection } from "./power.js";
import { requirementsSection, useCasesSection } from "./requirements.js";
import { type SortableColumn, sortableTable } from "./sortable-table.js";
import { assumptionList, tiles } from "./summary.js";
import { widthsSection } from "./widths.js";
import { figure } from "./words.js";

const MOST_FAILURES = 20;

export function metricColumns<Row extends { metrics?: Metrics }>(metrics: Metric[]): SortableColumn<Row>[] {
  return metrics.map((metric) => ({ ...labelOf(metric), value: (row) => row.metrics?.[metric] }));
}

export function describe({ design, boundaries }: DesignView): string {
  const { application, network, routing, split } = design;
  return [
    `${plural(application.cores.length, "core")}, ${plural(application.flows.length, "flow")}`,
    `${plural(network.routers.length, "router")} on ${plural(boundaries.length + 1, "layer")}`,
    `${network.flitBits} bits at ${figure(network.frequencyMHz)} MHz`,
    network.circuits && `circuits on lanes of ${plural(network.circuits.laneBits, "bit")}`,
    routing && `${routing} routing${split ? `, ${split} split` : ""}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function verdict({ design, failedFlows, loads }: DesignView): HTMLElement {
  const { validation, stage, anyTraffic } = design;
  const box = (look: string, head: string, ...rest: Child[]): HTMLElement =>
    html("div", { class: `verdict ${look}` }, html("b", {}, head), " ", ...rest);
  if (anyTraffic) {
    const shown =
      "Each parallel channel is drawn as a link, under even traffic. The peak link load is the worst case, over all of a link's channels.";
    return box("partial", "Sized for any traffic.", shown);
  }
  if (!validation) {
    const last = stage ?? (loads ? undefined : "place");
    return box("partial", "Not validated.", last && `The run stopped after the ${last} stage.`);
  }
  const { passed, failures = [] } = validation;
  const misses = design.requirements?.filter(({ met }) => !met).length ?? 0;
  if (passed && misses > 0)
    return box("failed", `${plural(misses, "limit")} missed.`, "The design works, but see Requirements.");
  if (passed && failedFlows.length === 0)
    return box("passed", "Validation passed.", capitalised(validatedClaim(design, validation)));
  const lines = failures.slice(0, MOST_FAILURES);
  if (failures.length > lines.length) lines.push(`… and ${failures.length - lines.length} more`);
  return box(
    "failed",
    "Validation FAILED.",
    failedFlows.length > 0 && `${plural(failedFlows.length, "flow")} broke a promise.`,
    html("ul", {}, ...lines.map((line) => html("li", {}, line))),
  );
}

function rankingSection({ ranking, options, network }: Design): HTMLElement | undefined {
  if (!ranking) return undefined;
  const whyNot = ({ reason, proved }: Rank): string | undefined =>
    reason && `${proved ? "Proved" : "None found"}: ${reason}`;
  const table = sortableTable<Rank>(
    "Topologies",
    ranking,
    [
      { label: "Rank", value: (rank) => (rank.metrics && !rank.baseline ? ranking.indexOf(rank) + 1 : null) },
      {
        label: "Topology",
        value: ({ topology, baseline }) => (baseline ? `${topology} (baseline)` : topology),
      },
      { label: "Dies", value: ({ layers }) => layers },
      { label: "Routing", value: ({ routing }) => routing },
      ...metricColumns<Rank>([
        "powerMw",
        "areaMm2",
        "averageLatencyNs",
        "communicationCost",
        "maxLinkLoad",
        "tsvs",
        ...(ranking[0].metrics?.maxTemperatureC === undefined ? [] : (["maxTemperatureC"] as const)),
      ]),
      { label: "Why it does not fit", value: whyNot, wraps: true },
    ],
    { classOf: ({ topology }) => (topology === network.topology ? "best" : undefined) },
  );
  return section(
    "ranking",
    "Topologies",
    note(
      `Every topology tried, best ${options?.objective ?? "power"} first. ${flatBesideStack(ranking) ?? ""}`.trim(),
    ),
    table.element,
  );
}

export function designHead(view: DesignView): Child[] {
  const { metrics } = view.design;
  const figures = SHOWN_METRICS.flatMap((metric) => {
    const value = metrics[metric];
    const isMoot = metric === "energyDelayPjNs" || (metric === "tsvs" && view.boundaries.length === 0);
    if (value === undefined || isMoot) return [];
    const { label, unit } = labelOf(metric);
    const slots = metric === "reorderBufferPackets" && metrics.reorderSlots;
    return [{ label, value: figure(value), unit: slots ? `${unit}; ${figure(slots)} slots built` : unit }];
  });
  return [
    verdict(view),
    requirementsSection(view),
    tiles(figures),
    assumptionList(assumptionsOf(view.design)),
  ];
}

export function designSections(view: DesignView, powerCaveat: string, comparison?: Child): Child[] {
  const floorplan = floorplanSection(view);
  const { element, chooseFlow, chooseLink, colourBy } = networkSection(view, (marked) =>
    floorplan?.mark(marked),
  );
  const { notes = [] } = view.design;
  return [
    useCasesSection(view.design, view.useCaseLoads && ((useCase) => colourBy(1 + useCase))),
    element,
    floorplan?.element,
    widthsSection(view, () => colourBy(-1)),
    heatSection(view),
    guaranteesSection(view, chooseFlow),
    powerSection(view, powerCaveat),
    comparison,
    linksSection(view, chooseLink),
    rankingSection(view.design),
    notes.length > 0 &&
      section("notes", "Notes", html("ul", {}, ...notes.map((text) => html("li", {}, text)))),
  ];
}
