import { sizeOptionsSchema } from "../../commands/size/options.js";
import { size } from "../../commands/size/size.js";
import { worstTraffic } from "../../commands/size/worst-case.js";
import { formatGraph } from "../../io/graph-file.js";
import { formatForEnding } from "../../io/graphs/formats.js";
import { formatJson } from "../../io/json.js";
import { summariseSizing } from "../../report/summaries/sizing.js";
import { defineCommand } from "../command.js";
import { withDesignTechnology } from "../design-action.js";
import { fileOption, outputOptions, produce, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "give each link the parallel channels that carry any traffic, at the clock of least power",
  options: {
    ...sizeOptionsSchema.shape,
    ...outputOptions("the design"),
    worstPermutation: fileOption(
      "write the traffic that loads the fullest link most, for simulate --traffic",
      { endings: "any" },
    ),
  },
  examples: [
    "size --topology mesh:5x5 --core-rate 800 --frequency 400 -o design.json",
    "size --topology torus:4x4 --core-rate 4Gb/s --frequency 200:1000:100 --worst-permutation worst.json",
  ],
  async run({ json, output, worstPermutation: worst, ...options }) {
    const design = await produce(
      async () => size({ ...(await withDesignTechnology(options)), ...listener }),
      [output, formatJson],
      [worst, (sized) => formatGraph(worstTraffic(sized), formatForEnding(worst ?? ""), listener)],
    );
    show(json, design, () => summariseSizing(design));
    tellWritten(output, worst);
  },
});
