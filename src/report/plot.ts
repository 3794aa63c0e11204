import type { View as VegaView } from "vega";
import type { TopLevelSpec } from "vega-lite";

/** Okabe and Ito's colours, which stay apart for the colour-blind. */
export const PALETTE = [
  "#0072B2",
  "#E69F00",
  "#009E73",
  "#CC79A7",
  "#D55E00",
  "#56B4E9",
  "#000000",
  "#F0E442",
];

interface SceneItem {
  items?: SceneItem[];
  datum?: { tip?: string[] };
  description?: string;
}

function describeByTips(item: SceneItem): void {
  if (item.datum?.tip) item.description = item.datum.tip.join("\n");
  for (const inner of item.items ?? []) describeByTips(inner);
}

/** Each mark gets a tooltip that needs no script: the lines of its datum's `tip`, or else its values. */
export async function svgOf(view: VegaView): Promise<string> {
  await view.runAsync();
  describeByTips((view.scenegraph() as unknown as { root: SceneItem }).root);
  const text = await view.toSVG();
  return `${text.replace(/<path aria-label="([^"]*)"([^>]*)\/>/g, '<path aria-label="$1"$2><title>$1</title></path>')}\n`;
}

/** One self-contained SVG. The plotting library is slow to load, so it is loaded here and no sooner. */
export async function renderSvg(spec: TopLevelSpec): Promise<string> {
  const [{ parse, View }, { compile }] = await Promise.all([import("vega"), import("vega-lite")]);
  const config = {
    range: { category: PALETTE },
    font: "sans-serif",
    view: { stroke: null },
    axis: { labelFontSize: 11, titleFontSize: 12 },
  };
  const view = new View(parse(compile({ ...spec, config } as TopLevelSpec).spec), { renderer: "none" });
  try {
    return await svgOf(view);
  } finally {
    view.finalize();
  }
}

/** The encoding of rectangles on a die, from the fields x, x2, y and y2 in mm. */
export function cornersOn({ width, height }: { width: number; height: number }) {
  const axis = (field: "x" | "y", end: number) =>
    ({
      field,
      type: "quantitative",
      title: `${field} (mm)`,
      scale: { domain: [0, end] as number[], nice: false },
      axis: { grid: false, tickCount: 6 },
    }) as const;
  return { x: axis("x", width), x2: { field: "x2" }, y: axis("y", height), y2: { field: "y2" } };
}
