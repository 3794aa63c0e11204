/** The blocks of each layer, to scale. */
import type { TopLevelSpec } from "vega-lite";
import { range } from "../../../base/lists.js";
import type { Block, Floorplan } from "../../../model/floorplan.js";
import { cornersOn } from "../../plot.js";
import type { DesignView, Marked } from "../page-data.js";
import { BLUE, type Chart, chart, ORANGE } from "./chart.js";
import { div, note, section } from "./dom.js";
import { figure, shortNames } from "./words.js";

const KINDS = { core: "core", router: "router", tsv: "TSV keep-out" };
const CHANGED = "changed";
const MARK_COLOUR = "#d6249f";
const LETTER_PIXELS = 6.6;
const TALLEST_PIXELS = 520;

function nameOf({ kind, core, router }: Block): string {
  if (kind === "core") return core ?? "";
  return kind === "router" ? `Router ${router}` : `TSVs up to router ${router}`;
}

/** A ring around each marked core and each end of the marked link, and a line between those ends. */
function markLayers({ design }: DesignView, layer: number, { link, cores = [] }: Marked): object[] {
  const { blocks } = design.floorplan as Floorplan;
  const ends = link === undefined ? [] : [design.network.links[link].from, design.network.links[link].to];
  const routers = ends.flatMap(
    (end) => blocks.find(({ kind, router }) => kind === "router" && router === end) ?? [],
  );
  const middleOf = ({ x, y, width, height }: Block): object => ({ x: x + width / 2, y: y + height / 2 });
  const here = (some: Block[]): Block[] => some.filter((block) => block.layer === layer);
  const found = here(blocks.filter(({ kind, core }) => kind === "core" && cores.includes(core as string)));
  const encoding = { x: { field: "x", type: "quantitative" }, y: { field: "y", type: "quantitative" } };
  const looks = { stroke: MARK_COLOUR, strokeWidth: 3, opacity: 1, aria: false };
  return [
    {
      name: "found",
      data: { values: found.map(({ x, y, width, height }) => ({ x, y, x2: x + width, y2: y + height })) },
      mark: { type: "rect", ...looks, fill: MARK_COLOUR, fillOpacity: 0.15 },
      encoding: { ...encoding, x2: { field: "x2" }, y2: { field: "y2" } },
    },
    {
      name: "link",
      data: { values: here(routers).length > 0 ? routers.map(middleOf) : [] },
      mark: { type: "line", ...looks },
      encoding,
    },
    {
      name: "ends",
      data: { values: here(routers).map(middleOf) },
      mark: { type: "point", size: 260, ...looks },
      encoding,
    },
  ].filter(({ data }) => data.values.length > 0);
}

function layerPlot(view: DesignView, layer: number, room: number, marked: Marked): TopLevelSpec {
  const { design, changed } = view;
  const { outline, blocks } = design.floorplan as Floorplan;
  const cores = new Set(changed?.cores.map((core) => design.application.cores[core].name));
  const isChanged = ({ core = "", router = -1 }: Block): boolean =>
    cores.has(core) || changed?.routers.includes(router) === true;
  const scale = Math.min((room - 60) / outline.width, TALLEST_PIXELS / outline.height);
  const values = blocks
    .filter((block) => block.layer === layer)
    .map((block) => {
      const { kind, x, y, width, height, moved } = block;
      const name = nameOf(block);
      const letters = Math.floor((width * scale - 2) / LETTER_PIXELS);
      const isLabelled = kind === "core" && height * scale >= 13 && letters >= Math.min(4, name.length);
      const label = isLabelled ? shortNames(design)(name, letters) : "";
      return {
        ...{ x, y, x2: x + width, y2: y + height, middleX: x + width / 2, middleY: y + height / 2 },
        kind: isChanged(block) ? CHANGED : KINDS[kind],
        label: [...label].length <= letters ? label : "",
        tip: [
          name,
          `${figure(width)} × ${figure(height)} mm at (${figure(x)}, ${figure(y)})`,
          ...(moved ? ["moved from the position that the graph gives"] : []),
        ],
      };
    });
  const kinds = Object.values(KINDS).slice(0, blocks.some(({ kind }) => kind === "tsv") ? 3 : 2);
  const colours = (core: string, marked: string) => ({
    domain: changed ? [...kinds, CHANGED] : kinds,
    range: [...[core, BLUE, ORANGE].slice(0, kinds.length), marked],
  });
  return {
    width: outline.width * scale,
    height: outline.height * scale,
    view: { stroke: "#566472", fill: "white" },
    data: { values },
    layer: [
      {
        // The outline keeps the smallest blocks visible.
        mark: { type: "rect", strokeWidth: 1 },
        encoding: {
          ...cornersOn(outline),
          fill: {
            field: "kind",
            title: `Layer ${layer}`,
            scale: colours("#e6ecf2", "#a5e6cd"),
            legend: { titleOrient: "left" },
          },
          stroke: { field: "kind", title: `Layer ${layer}`, scale: colours("#9aa7b4", "#089e6e") },
        },
      },
      {
        mark: { type: "text", fontSize: 11 },
        encoding: {
          x: { field: "middleX", type: "quantitative" },
          y: { field: "middleY", type: "quantitative" },
          text: { field: "label" },
        },
      },
      ...markLayers(view, layer, marked),
    ],
  } as TopLevelSpec;
}

export function floorplanPlots(view: DesignView, name = "", marked = (): Marked => ({})): Chart[] {
  return range(view.design.floorplan ? view.boundaries.length + 1 : 0).map((layer) =>
    chart(`Floorplan of layer ${layer}${name && ` in ${name}`}`, (room) =>
      layerPlot(view, layer, room, marked()),
    ),
  );
}

export function floorplanSection(
  view: DesignView,
): { element: HTMLElement; mark: (marked?: Marked) => void } | undefined {
  if (!view.design.floorplan) return undefined;
  const { width, height } = view.design.floorplan.outline;
  let marked: Marked = {};
  const plots = floorplanPlots(view, "", () => marked);
  return {
    element: section(
      "floorplan",
      "Floorplan",
      note(`The die is ${figure(width)} × ${figure(height)} mm, or ${figure(width * height)} mm².`),
      div("halves", ...plots.map(({ element }) => element)),
    ),
    mark(next = {}) {
      if (next.link === marked.link && next.cores === marked.cores) return;
      marked = next;
      for (const plot of plots) plot.redraw();
    },
  };
}
