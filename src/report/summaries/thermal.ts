import { brief } from "../../base/units.js";
import type { ThermalResult } from "../../commands/thermal.js";
import type { Design } from "../../model/design.js";
import { layerCount } from "../../model/network.js";
import { coolingText } from "../heat-plot.js";
import { paragraphs, printable, table } from "../table.js";
import { designName } from "./power.js";

const LISTED_BLOCKS = 12;

export function summariseThermal(design: Design, result: ThermalResult): string {
  const { blocks, useCase, useCases = [], maxTemperatureC, peakC } = result;
  const limit = design.constraints?.maxTemperature;
  const verdict =
    limit === undefined ? "" : `, ${maxTemperatureC > limit ? "over" : "within"} the limit of ${limit}`;
  const rows = blocks
    .slice(0, LISTED_BLOCKS)
    .map(({ name, layer, powerMw, temperatureC }) => [
      name,
      String(layer),
      brief(powerMw),
      temperatureC.toFixed(1),
    ]);
  return paragraphs(
    [
      `${designName(design)}${useCase === undefined ? "" : `, in ${useCase}`}: ${coolingText(result, layerCount(design.network))}`,
      `The hottest block has ${maxTemperatureC.toFixed(1)} °C on average${verdict}. The hottest spot has ${peakC.toFixed(1)} °C.`,
    ].map(printable),
    [
      blocks.length > LISTED_BLOCKS ? `The hottest ${LISTED_BLOCKS} of ${blocks.length} blocks` : "Blocks",
      ...table("lrrr", [["", "layer", "mW", "°C"], ...rows]),
    ],
    useCases.length > 1
      ? [
          "Use cases",
          ...table(
            "lr",
            useCases.map((own) => [own.name, `${own.maxTemperatureC.toFixed(1)} °C`]),
          ),
        ]
      : [],
  );
}
