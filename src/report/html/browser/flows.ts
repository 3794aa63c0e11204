/** The network beside its flows. Choosing a flow shows its paths and their shares. */

import { minOf, range } from "../../../base/lists.js";
import { plural } from "../../../base/units.js";
import { latencyText } from "../../statements.js";
import type { DesignView, Marked } from "../page-data.js";
import { jumpTo } from "./address.js";
import { coreSearch } from "./core-search.js";
import { button, type Child, div, fill, html, note, section } from "./dom.js";
import { networkView } from "./network/network.js";
import { pathColour } from "./network/network-drawing.js";
import { onlyOnPaper } from "./paper.js";
import { sortableTable } from "./sortable-table.js";
import { figure, flowName, percent } from "./words.js";

function routersOf({ design: { network } }: DesignView, hops: number[]): string {
  const { links } = network;
  if (hops.length === 0) return "within one router";
  return `routers ${[links[hops[0]].from, ...hops.map((link) => links[link].to)].join(" → ")}`;
}

/** Every path of every flow. */
function pathTable(view: DesignView): HTMLElement {
  const { routes, application } = view.design;
  const rows = routes.flatMap(({ paths }, index) =>
    paths.map((path) => ({ ...path, flow: application.flows[index] })),
  );
  return sortableTable("Paths", rows, [
    { label: "Flow", value: ({ flow }) => flowName(flow), wraps: true },
    { label: "Share", unit: "%", value: ({ share }) => 100 * share },
    { label: "Rate", unit: "MB/s", value: ({ share, flow }) => share * flow.bandwidth },
    { label: "Path", value: ({ links }) => routersOf(view, links), wraps: true },
  ]).element;
}

function pathList(view: DesignView, flow: number): Child[] {
  const { design } = view;
  const { bandwidth, bandwidths, multicast } = design.application.flows[flow];
  const route = design.routes[flow];
  if (!route) return [note("Not routed yet.")];
  const items = route.paths.map(({ links: hops, share }, index) =>
    html(
      "li",
      {},
      html("i", { class: "key", style: `border-color: ${pathColour(index)}` }),
      html("b", {}, percent(share)),
      ` ${figure(share * bandwidth)} MB/s, `,
      routersOf(view, hops),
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
      `Mean latency: ${latencyText(route.meanLatencyCycles, design.network.frequencyMHz)}.`,
    reservation &&
      `Its own virtual channels promise ${figure(reservation.bandwidth)} MB/s, whatever other flows do.`,
    lanes && `A circuit of ${plural(lanes, "lane")}.`,
    latencyBoundCycles !== undefined &&
      `Latency: at most ${latencyText(latencyBoundCycles, design.network.frequencyMHz)}.`,
    reorderBufferPackets !== undefined &&
      (route.paths.length > 1 || reorderBufferPackets > 0) &&
      `Reorder buffer: ${plural(reorderBufferPackets, "packet")}.`,
    reorderSlots && `${plural(reorderSlots, "reorder slot")} built, so that its core may stall.`,
    copies > 1 && `Each packet is sent ${copies} times.`,
  ];
  return [fill(html("ul", { class: "paths" }), items), note(facts.filter(Boolean).join(" "))];
}

/** Each of these also brings the reader to the picture. */
export interface NetworkSection {
  element: HTMLElement;
  chooseFlow: (flow: number) => void;
  chooseLink: (link: number) => void;
  colourBy: (index: number) => void;
}

/** `onMark` is told of each link and core that is marked here. */
export function networkSection(view: DesignView, onMark: (marked?: Marked) => void): NetworkSection {
  const {
    application,
    routes,
    network: { links },
    floorplan,
  } = view.design;
  const { flows } = application;
  const network = networkView(view);
  const detail = html("div", { class: "detail on-screen", "aria-live": "polite" });
  let chosen: number | undefined;
  let found: string[] | undefined;
  const mark = (link?: number): void => {
    network.mark({ link, cores: found });
    onMark({ link, cores: found });
  };
  const choose = (flow?: number): void => {
    chosen = flow;
    mark();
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
  const order = range(flows.length).sort(
    (a, b) => isSplit(b) - isSplit(a) || flows[b].bandwidth - flows[a].bandwidth,
  );
  const table = sortableTable(
    "Flows",
    order,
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
  const search = coreSearch(view.design, (matches, marked) => {
    const ranks = new Map(matches?.map((core, rank) => [core, rank]));
    const rankOf = (flow: number): number =>
      minOf([flows[flow].from, flows[flow].to], (core) => ranks.get(core) ?? Infinity);
    table.narrow(
      matches && order.filter((flow) => rankOf(flow) < Infinity).sort((a, b) => rankOf(a) - rankOf(b)),
    );
    found = marked;
    mark();
  });
  const side = html(
    "aside",
    { class: routes.length > 0 ? "flows on-screen" : "flows" },
    search,
    table.element,
    detail,
  );
  const paths = routes.length > 0 && onlyOnPaper(() => [pathTable(view)]);
  const element = section("network", "Network", div("with-aside", network.element, side), paths);
  element.addEventListener("keydown", ({ key }) => key === "Escape" && choose());
  return {
    element,
    chooseFlow(flow) {
      choose(flow);
      jumpTo(element);
    },
    chooseLink(link) {
      choose();
      mark(link);
      const users = range(routes.length).filter((flow) =>
        routes[flow].paths.some((path) => path.links.includes(link)),
      );
      fill(detail, [
        button("Clear", () => choose()),
        html("h3", {}, `Link ${link}: router ${links[link].from} → ${links[link].to}`),
        note(`It carries ${users.map((flow) => flowName(flows[flow])).join(", ") || "no flow"}.`),
        floorplan && html("a", { href: "#floorplan" }, "See the floorplan"),
      ]);
      jumpTo(element);
    },
    colourBy(index) {
      network.colourBy(index);
      jumpTo(element);
    },
  };
}
