import { gates, gatesOptionsSchema } from "../../export/gates.js";
import { readDesign } from "../../io/design-file.js";
import { formatJson } from "../../io/json.js";
import { summariseGates } from "../../report/summaries/gates.js";
import { defineCommand } from "../command.js";
import { outputOptions, produce, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "synthesise a design's RTL in your cell library, and measure its area, clock and power",
  argument: ["<design>", "a design file"],
  options: { ...gatesOptionsSchema.shape, ...outputOptions("the result as JSON") },
  notes: ["It needs Yosys, OpenSTA, Verilator, make and a C++ compiler."],
  examples: [
    "gates design.json --liberty cells.lib",
    "gates design.json --liberty logic.lib.gz flops.lib.gz --json",
  ],
  async run({ json, output, ...options }, file) {
    const design = await readDesign(file, listener);
    const result = await produce(() => gates(design, { ...options, ...listener }), [output, formatJson]);
    show(json, result, () => summariseGates(design, result));
    tellWritten(output);
  },
});
