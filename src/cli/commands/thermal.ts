import { thermalMaps, thermalOptionsSchema } from "../../commands/thermal.js";
import { readDesign } from "../../io/design-file.js";
import { formatJson } from "../../io/json.js";
import type { Floorplan } from "../../model/floorplan.js";
import { heatPlot } from "../../report/heat-plot.js";
import { renderSvg } from "../../report/plot.js";
import { designName } from "../../report/summaries/power.js";
import { summariseThermal } from "../../report/summaries/thermal.js";
import { defineCommand } from "../command.js";
import { fileOption, outputOptions, produce, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "solve the steady temperatures of a design's floorplan",
  argument: ["<design>", "a design file whose cores have a power"],
  options: {
    ...thermalOptionsSchema.shape,
    ...outputOptions("the result as JSON"),
    svg: fileOption("write a heat map of each die", { endings: [".svg"], main: true }),
  },
  notes: ["The cooling is that for which the design was made, unless these flags change it."],
  examples: ["thermal design.json --svg heat.svg", "thermal design.json --sink-resistance 10 --ambient 25"],
  async run({ json, output, svg, ...options }, file) {
    const design = await readDesign(file, listener);
    const { result } = await produce(
      async () => thermalMaps(design, { ...options, ...listener }),
      [output, (heat) => formatJson(heat.result)],
      [svg, (heat) => renderSvg(heatPlot(designName(design), heat, (design.floorplan as Floorplan).outline))],
    );
    show(json, result, () => summariseThermal(design, result));
    tellWritten(output, svg);
  },
});
