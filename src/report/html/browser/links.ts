import { range } from "../../../base/lists.js";
import type { Design, Reliability } from "../../../model/design.js";
import type { DesignView } from "../page-data.js";
import { div, html, section } from "./dom.js";
import { type SortableColumn, sortableTable } from "./sortable-table.js";
import { shortNames } from "./words.js";

/** What each link holds of reservations or circuits, and how it is protected. */
function serviceColumns({ network, routes, reliability }: Design): SortableColumn<number>[] {
  const held = network.links.map(() => 0);
  for (const { reservation, paths } of routes)
    for (const link of paths[0].links)
      held[link] += paths[0].lanes?.[0].length ?? Number(reservation !== undefined);
  const builtOf = (link: number): Reliability["links"][0]["options"][0] | undefined =>
    reliability?.links[link]?.options.find(({ scheme }) => scheme === network.links[link].protection?.scheme);
  const holding: SortableColumn<number> = {
    label: routes.some(({ paths }) => paths[0].lanes) ? "Lanes in use" : "Reservations",
    value: (link) => held[link],
  };
  const protection: SortableColumn<number>[] = [
    { label: "Protection", value: (link) => network.links[link].protection?.scheme },
    { label: "Recommended", value: (link) => reliability?.links[link]?.recommended },
    { label: "Stages", value: (link) => network.links[link].latencyCycles ?? 1 },
    { label: "Stored", unit: "flits", value: (link) => builtOf(link)?.bufferFlits },
    { label: "Lost per burst", unit: "cycles", value: (link) => builtOf(link)?.lostCycles },
  ];
  return [
    ...(held.some(Boolean) ? [holding] : []),
    ...(network.links.some((link) => link.protection) ? protection : []),
  ];
}

function linkTable({ design, loads, bits }: DesignView, onPick: (link: number) => void): HTMLElement {
  const { links, routers } = design.network;
  const cores = new Map<number, string | undefined>();
  for (const { core, router } of design.placement) cores.set(router, cores.has(router) ? undefined : core);
  const named = (router: number): string => {
    const core = cores.get(router);
    return core === undefined ? `${router}` : `${router} (${shortNames(design)(core, 20)})`;
  };
  const use = (link: number): number | undefined => loads && (100 * loads[link]) / links[link].capacity;
  const layersOf = (link: number): string =>
    [...new Set([links[link].from, links[link].to].map((end) => routers[end].z))].join(" → ");
  return sortableTable(
    "Links",
    range(links.length).sort((a, b) => (use(b) ?? 0) - (use(a) ?? 0)),
    [
      { label: "Link", value: (link) => link, text: String },
      { label: "From router", value: (link) => named(links[link].from) },
      { label: "To router", value: (link) => named(links[link].to) },
      { label: "Layer", value: layersOf },
      { label: "Load", unit: "MB/s", value: (link) => loads?.[link] },
      { label: "Capacity", unit: "MB/s", value: (link) => links[link].capacity },
      ...(bits.links.some((own) => own !== design.network.flitBits)
        ? [
            {
              label: "Width",
              unit: "bits",
              value: (link: number) => bits.links[link],
            },
          ]
        : []),
      { label: "Use", unit: "%", value: use, text: (link) => use(link)?.toFixed(1) },
      { label: "Length", unit: "mm", value: (link) => links[link].lengthMm },
      ...serviceColumns(design),
    ],
    { onPick, classOf: (link) => ((use(link) ?? 0) > 100.001 ? "failed" : undefined) },
  ).element;
}

function boundaryTable({ boundaries, design: { constraints } }: DesignView): HTMLElement {
  return sortableTable("Layer boundaries", range(boundaries.length), [
    { label: "Between layers", value: (boundary) => `${boundary} and ${boundary + 1}` },
    { label: "Links", value: (boundary) => boundaries[boundary].links },
    { label: "Link limit", value: () => constraints?.maxVerticalLinks },
    { label: "TSVs", value: (boundary) => boundaries[boundary].tsvs },
    { label: "TSV limit", value: () => constraints?.maxTsvs },
  ]).element;
}

export function linksSection(view: DesignView, onPick: (link: number) => void): HTMLElement | undefined {
  if (view.design.network.links.length === 0) return undefined;
  const [hint, table] = [
    html("p", { class: "note on-screen" }, "Choose a link to find it in the network and the floorplan."),
    linkTable(view, onPick),
  ];
  if (view.boundaries.length === 0) return section("links", "Links", hint, table);
  return section(
    "links",
    "Links and TSVs",
    hint,
    div("with-aside", table, html("aside", {}, boundaryTable(view))),
  );
}
