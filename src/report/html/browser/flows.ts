/** The network beside its flows. Choosing a flow shows its paths and their shares. */

import { range } from "../../../base/lists.js";
import { plural } from "../../../base/units.js";
import { latencyText } from "../../statements.js";
import type { DesignView } from "../page-data.js";
import { button, type Child, div, fill, html, note, section } from "./dom.js";
import { networkView } from "./network.js";
import { pathColour } from "./network-drawing.js";
import { sortableTable } from "./sortable-table.js";
import { figure, flowName, percent } from "./words.js";

const FEW_FLOWS = 30;

function pathList({ design }: DesignView, flow: number): Child[] {
  const { bandwidth, bandwidths, multicast } = design.application.flows[flow];
  const route = design.routes[flow];
  if (!route) return [note("Not routed yet.")];
  const { links } = design.network;
  const items = route.paths.map(({ links: hops, share }, index) =>
    html(
      "li",
      {},
      html("i", { class: "key", style: `border-color: ${pathColour(index)}` }),
      html("b", {}, percent(share)),
      ` ${figure(share * bandwidth)} MB/s, `,
      hops.length === 0
        ? "within one router"
        : `routers ${[links[hops[0]].from, ...hops.map((link) => links[link].to)].join(" → ")}`,
    ),
  );
  const { latencyBoundCycles, reorderBufferPackets, reorderSlots, copies = 1, reservation } = route;
  const lanes = route.paths[0].lanes?.[0].length;
  const facts = [
    bandwidths &&
      `MB/s by use case: ${Object.entries(bandwidths)
        .map(([name, rate]) => `${name} ${figure(rate)}`)
        .join(", ")}.`,
    multicast !== undefined && "One branch of a multicast, which loads each link once.",
    route.meanLatencyCycles &&
      `On average ${latencyText(route.meanLatencyCycles, design.network.frequencyMHz)}.`,
    reservation &&
      `Its own virtual channels promise ${figure(reservation.bandwidth)} MB/s, whatever other flows do.`,
    lanes && `A circuit of ${plural(lanes, "lane")}.`,
    latencyBoundCycles !== undefined &&
      `At most ${latencyText(latencyBoundCycles, design.network.frequencyMHz)}.`,
    reorderBufferPackets && `Reorder buffer of ${plural(reorderBufferPackets, "packet")}.`,
    reorderSlots && `${plural(reorderSlots, "reorder slot")} built, so that its core may stall.`,
    copies > 1 && `Each packet is sent ${copies} times.`,
  ];
  return [fill(html("ul", { class: "paths" }), items), note(facts.filter(Boolean).join(" "))];
}

export function networkSection(view: DesignView): {
  element: HTMLElement;
  chooseFlow: (flow: number) => void;
} {
  const { application, routes } = view.design;
  const { flows } = application;
  const network = networkView(view);
  const detail = html("div", { class: "detail", "aria-live": "polite" });
  let chosen: number | undefined;
  const choose = (flow?: number): void => {
    chosen = flow;
    network.showFlow(flow);
    table.mark(flow);
    if (flow === undefined) fill(detail, [note("Choose a flow to see its paths and their shares.")]);
    else
      fill(detail, [
        button("Clear", () => choose()),
        html("h3", {}, flowName(flows[flow])),
        ...pathList(view, flow),
      ]);
  };
  const isSplit = (flow: number): number => Number(routes[flow]?.paths.length > 1);
  const table = sortableTable(
    "Flows",
    range(flows.length).sort((a, b) => isSplit(b) - isSplit(a) || flows[b].bandwidth - flows[a].bandwidth),
    [
      { label: "Flow", value: (flow) => flowName(flows[flow]), wraps: true },
      { label: "Rate", unit: "MB/s", value: (flow) => flows[flow].bandwidth },
      routes.some(({ paths }) => paths[0].lanes)
        ? { label: "Lanes", value: (flow) => routes[flow]?.paths[0].lanes?.[0].length }
        : { label: "Paths", value: (flow) => routes[flow]?.paths.length },
      ...(routes.some(({ reservation }) => reservation)
        ? [{ label: "Promised", unit: "MB/s", value: (flow: number) => routes[flow].reservation?.bandwidth }]
        : []),
    ],
    { onPick: (flow) => choose(flow === chosen ? undefined : flow) },
  );
  choose();
  const search = html("input", { type: "search", placeholder: "Find a core", "aria-label": "Find a core" });
  search.addEventListener("input", () =>
    table.filter((flow) => flowName(flows[flow]).toLowerCase().includes(search.value.toLowerCase())),
  );
  const side = html("aside", { class: "flows" }, flows.length > FEW_FLOWS && search, table.element, detail);
  const element = section("network", "Network", div("with-aside", network.element, side));
  element.addEventListener("keydown", ({ key }) => key === "Escape" && choose());
  return {
    element,
    chooseFlow(flow) {
      choose(flow);
      element.scrollIntoView();
    },
  };
}
