import { join } from "node:path";
import * as z from "zod";
import { readDesign } from "../../io/design-file.js";
import { checkOutputFile, protectInputs, writeWhole } from "../../io/output.js";
import { frontFolderOf, readReportable } from "../../report/html/read-input.js";
import { reportOfFile } from "../../report/html/report.js";
import { defineCommand } from "../command.js";
import { outputOption, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "write one HTML page that works offline, for a design, a comparison or a Pareto front",
  argument: ["<file>", "a design, the JSON of compare, or the folder or pareto.json of explore"],
  secondArgument: ["[later]", "a second design: both are drawn, with the changes marked"],
  options: {
    output: outputOption(z.string(), "<file> write the page (required)", { alias: "o", endings: [".html"] }),
    compare: outputOption(
      z.boolean().default(true),
      "do not compare the splitting methods on a design with split flows",
    ),
    json: outputOption(z.boolean().optional(), "print the files written as JSON"),
  },
  examples: [
    "report design.json -o report.html",
    "report old.json new.json -o changes.html",
    "report out -o front.html",
  ],
  async run({ output, compare, json }, first, later) {
    checkOutputFile(output);
    const [file, before] = later === undefined ? [first] : [later, await readDesign(first, listener)];
    const input = await readReportable(file, listener);
    if ("front" in input) {
      const names = ["pareto.json", ...input.front.map((entry) => entry.file)];
      protectInputs(names.map((name) => join(frontFolderOf(file), name)));
    }
    writeWhole(output, await reportOfFile(input, { compare, before, ...listener }, file, first));
    if (json) show(true, { files: [output] }, () => "");
    tellWritten(output);
  },
});
