import { technology, technologyCommandSchema } from "../../export/characterise/technology.js";
import { formatJson } from "../../io/json.js";
import { writeWhole } from "../../io/output.js";
import { resolveTechnology } from "../../physical/resolve.js";
import { listChoices, summariseTechnology } from "../../report/summaries/technology.js";
import { defineCommand } from "../command.js";
import { outputOptions, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "list a technology's numbers with their sources, or make one from a cell library",
  argument: [
    "[name]",
    "a preset or a file; without one, the default, and then all presets and router models",
  ],
  options: {
    ...technologyCommandSchema.shape,
    ...outputOptions("the technology as a file to edit"),
  },
  examples: ["technology", "technology 90nm -o mine.json", "technology --liberty cells.lib -o mine.json"],
  async run({ json, output, ...options }, name) {
    const file = await technology(name, { ...options, ...listener });
    if (output !== undefined) writeWhole(output, formatJson(file));
    show(
      json,
      file,
      () =>
        summariseTechnology(resolveTechnology(file)) +
        (name === undefined && !options.liberty ? `\n\n${listChoices()}` : ""),
    );
    tellWritten(output);
  },
});
