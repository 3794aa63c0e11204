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
    return `${await view.toSVG()}\n`;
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
