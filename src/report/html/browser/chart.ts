import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { PALETTE, svgOf } from "../../plot.js";
import { button, html, saveFile } from "./dom.js";
import { followPaper } from "./paper.js";
import { showTooltip } from "./tooltip.js";

export const BLUE = PALETTE[0];
export const ORANGE = PALETTE[1];
export const VERMILION = PALETTE[4];
export const PALE = "#c3ccd6";

const CONFIG = {
  range: { category: PALETTE },
  font: "system-ui, sans-serif",
  view: { stroke: null },
  axis: { labelFontSize: 12, titleFontSize: 12, titlePadding: 8, gridColor: "#e9edf1", labelLimit: 240 },
  legend: { labelFontSize: 12, titleFontSize: 12, orient: "top", labelLimit: 300 },
};

export interface Chart {
  element: HTMLElement;
  redraw: () => void;
}

function viewOf(spec: TopLevelSpec, width: number, container?: HTMLElement): View {
  const size =
    "concat" in spec || "width" in spec ? {} : { width, autosize: { type: "fit-x", contains: "padding" } };
  const runtime = parse(compile({ ...spec, ...size, config: CONFIG } as TopLevelSpec).spec);
  return new View(runtime, container ? { renderer: "svg", container } : { renderer: "none" });
}

/**
 * A plot as wide as its box, unless it sets a width. A datum's `tip` holds the lines of its tooltip, and its `pick`
 * goes to `onPick`. A title that starts at the left is for the saved file alone, since the page says as much.
 */
export function chart(
  name: string,
  specOf: (width: number) => TopLevelSpec,
  onPick?: (index: number) => void,
): Chart {
  const canvas = html("div");
  let view: View | undefined;
  let width = 0;
  const isForFile = (title: TopLevelSpec["title"]): boolean =>
    Reflect.get(Object(title), "anchor") === "start";
  const redraw = (): void => {
    width = element.clientWidth;
    if (width === 0) return;
    const { title, ...spec } = specOf(width);
    view?.finalize();
    view = viewOf({ ...spec, ...(title && !isForFile(title) && { title }) } as TopLevelSpec, width, canvas);
    view.addEventListener("pointermove", (event, item) => {
      showTooltip(event as MouseEvent, item?.datum?.tip);
      canvas.style.cursor = onPick && item?.datum?.pick !== undefined ? "pointer" : "";
    });
    view.addEventListener("click", (_, item) => {
      if (item?.datum?.pick !== undefined) onPick?.(item.datum.pick);
    });
    view.runAsync();
  };
  const save = button("Save SVG", async () => {
    const spec = specOf(width);
    const subtitle = element.closest<HTMLElement>("[data-subject]")?.dataset.subject ?? document.title;
    const title = isForFile(spec.title) ? spec.title : { text: name, subtitle, anchor: "start" };
    const own = viewOf({ ...spec, title } as TopLevelSpec, width);
    saveFile(`${name}.svg`, "image/svg+xml", await svgOf(own));
    own.finalize();
  });
  const element: HTMLElement = html("figure", { class: "chart", "aria-label": name }, canvas, save);
  element.addEventListener("pointerleave", (event) => showTooltip(event));
  followPaper(element, redraw);
  const observer = new ResizeObserver(() => {
    if (!element.isConnected) {
      observer.disconnect();
      view?.finalize();
    } else if (element.clientWidth !== width) requestAnimationFrame(redraw);
  });
  observer.observe(element);
  return { element, redraw };
}
