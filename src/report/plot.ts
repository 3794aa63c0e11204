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
