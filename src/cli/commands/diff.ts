import { diff } from "../../commands/diff/diff.js";
import { readDesign } from "../../io/design-file.js";
import { formatJson } from "../../io/json.js";
import { summariseDiff } from "../../report/summaries/diff.js";
import { defineCommand } from "../command.js";
import { outputOptions, produce, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "list what changed between two designs, and what that did to each figure",
  argument: ["<before>", "a design file"],
  secondArgument: ["<after>", "the design to set against it"],
  options: outputOptions("the changes as JSON"),
  examples: ["diff old.json new.json"],
  async run({ json, output }, before, after = "") {
    const work = async (): Promise<ReturnType<typeof diff>> =>
      diff(await readDesign(before, listener), await readDesign(after, listener));
    const found = await produce(work, [output, formatJson]);
    show(json, found, () => summariseDiff([before, after], found));
    tellWritten(output);
  },
});
