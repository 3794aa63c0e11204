import { fit as fitModel } from "../../commands/fit.js";
import { formatJson } from "../../io/json.js";
import { fitOptionsSchema } from "../../physical/fitting/options.js";
import { technologyOptions } from "../../physical/technology-options.js";
import { summariseFit } from "../../report/summaries/fit.js";
import { defineCommand } from "../command.js";
import { outputOptions, produce, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "fit a power or area model to your own measurements, for --technology",
  argument: ["<samples>", "a table with columns such as ports,vcs,buffer_flits,flit_bits,area_um2"],
  options: {
    ...fitOptionsSchema.shape,
    ...technologyOptions,
    ...outputOptions("the model, as a file for --technology", "<file>", { updates: "technology" }),
  },
  examples: [
    "fit routers.csv --target area_um2 -o mine.json",
    "fit routers.csv --target power_mw --frequency 500 --load 0.3 --technology mine.json -o mine.json",
    "map vopd.json --technology mine.json",
  ],
  async run({ json, output, ...options }, file) {
    const model = await produce(() => fitModel(file, { ...options, ...listener }), [output, formatJson]);
    show(json, model, () => summariseFit(model));
    tellWritten(output);
  },
});
