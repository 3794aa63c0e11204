/** A heat map for each die, and the hottest blocks. */
import { coolingText, heatLayerPlot } from "../../heat-plot.js";
import type { DesignView } from "../page-data.js";
import { chart } from "./chart.js";
import { div, note, section } from "./dom.js";

const LISTED_BLOCKS = 5;
const MOST_PIXELS = 480;

export function heatSection({ heat, design: { floorplan } }: DesignView): HTMLElement | undefined {
  if (!heat || !floorplan) return undefined;
  const { result, maps } = heat;
  const { blocks, useCase, withoutPower } = result;
  const plots = maps.map(
    (_, layer) =>
      chart(`Heat map of layer ${layer}`, (room) =>
        heatLayerPlot(heat, floorplan.outline, layer, Math.min(MOST_PIXELS, room - 130)),
      ).element,
  );
  const hottest = blocks
    .slice(0, LISTED_BLOCKS)
    .map(({ name, temperatureC }) => `${name} (${temperatureC.toFixed(1)} °C)`);
  return section(
    "heat",
    "Heat",
    note(
      `The hottest blocks${useCase === undefined ? "" : ` in the hottest use case, ${useCase},`} are ${hottest.join(", ")}. These are steady means, with ${coolingText(result, maps.length)}.`,
    ),
    withoutPower.length > 0 && note(`No power is counted for ${withoutPower.join(", ")}.`),
    div("halves", ...plots),
  );
}
