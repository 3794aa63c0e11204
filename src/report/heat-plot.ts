/** The heat map of one layer, for the report and for `thermal --svg`. */

import type { TopLevelSpec } from "vega-lite";
import type { HeatMaps, ThermalResult } from "../commands/thermal.js";
import type { Size } from "../model/floorplan.js";
import { cornersOn } from "./plot.js";

const NAMED_BLOCKS = 5;

export interface Heat {
  result: ThermalResult;
  maps: HeatMaps;
}

/** All layers share one scale of colours. `pixels` is the longer side of the die. */
export function heatLayerPlot(
  { result, maps }: Heat,
  outline: Size,
  layer: number,
  pixels: number,
): TopLevelSpec {
  const [scale, side] = [pixels / Math.max(outline.width, outline.height), maps[layer].length];
  const [across, up] = [outline.width / side, outline.height / side];
  const cells = maps[layer].flatMap((row, y) =>
    row.map((degrees, x) => ({ x: x * across, x2: (x + 1) * across, y: y * up, y2: (y + 1) * up, degrees })),
  );
  const own = result.blocks.filter((block) => block.layer === layer);
  const named = own.filter(({ kind }) => kind === "core").slice(0, NAMED_BLOCKS);
  const blocks = own.map((block) => {
    const { name, x, y, width, height, temperatureC, powerMw } = block;
    const degrees = `${temperatureC.toFixed(1)} °C`;
    return {
      ...{ x, y, x2: x + width, y2: y + height, middleX: x + width / 2, middleY: y + height / 2 },
      label: named.includes(block) && Math.min(width, 1.6 * height) * scale >= 42 ? [name, degrees] : "",
      room: width * scale,
      tip: [name, `${degrees}, ${powerMw.toFixed(1)} mW`],
    };
  });
  const corners = cornersOn(outline);
  const coolest = maps.flat(2).reduce((least, degrees) => Math.min(least, degrees));
  const colours = {
    field: "degrees",
    type: "quantitative",
    // Only the lighter part of the scheme, on which the names can be read.
    scale: {
      scheme: { name: "yelloworangered", extent: [0, 0.8] as number[] },
      domain: [coolest, result.peakC] as number[],
    },
  } as const;
  return {
    title: {
      text: `Layer ${layer}`,
      subtitle:
        own.length > 0 ? `hottest: ${own[0].name}, ${own[0].temperatureC.toFixed(1)} °C` : "no blocks",
      limit: pixels + 60,
    },
    width: outline.width * scale,
    height: outline.height * scale,
    layer: [
      {
        data: { values: cells },
        // A stroke of the same colour closes the seams between cells.
        mark: { type: "rect", strokeWidth: 0.6, aria: false, tooltip: null },
        encoding: { ...corners, fill: { ...colours, title: "°C" }, stroke: { ...colours, title: "°C" } },
      },
      {
        data: { values: blocks },
        mark: { type: "rect", fill: "white", fillOpacity: 0, stroke: "#333", strokeWidth: 0.6 },
        encoding: corners,
      },
      {
        data: { values: blocks.filter(({ label }) => label !== "") },
        mark: { type: "text", fontSize: 11, dy: -6, limit: { expr: "datum.room - 2" } },
        encoding: {
          x: { field: "middleX", type: "quantitative" },
          y: { field: "middleY", type: "quantitative" },
          text: { field: "label" },
        },
      },
    ],
  };
}

export function coolingText(
  { cooling: { ambient, heatSink, sinkResistance, bond } }: Pick<ThermalResult, "cooling">,
  layers: number,
): string {
  return `air at ${ambient} °C, a sink of ${sinkResistance} K/W${layers > 1 ? ` at the ${heatSink}, ${bond} bonds` : ""}`;
}

export function heatPlot(name: string, heat: Heat, outline: Size): TopLevelSpec {
  const { result, maps } = heat;
  return {
    title: {
      text: `${name}: steady temperatures${result.useCase === undefined ? "" : ` in ${result.useCase}`}`,
      subtitle: coolingText(result, maps.length),
    },
    columns: 2,
    concat: maps.map((_, layer) => heatLayerPlot(heat, outline, layer, 400)),
  } as TopLevelSpec;
}
