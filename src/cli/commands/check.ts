import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { optionGroup } from "../../base/options.js";
import { check } from "../../commands/check/check.js";
import { updateDesign } from "../../commands/check/update.js";
import { readDesign } from "../../io/design-file.js";
import { readGraph } from "../../io/graph-file.js";
import { formatJson } from "../../io/json.js";
import { checkOutputFile, writeTogether } from "../../io/output.js";
import { summariseCheck, summariseTraffic } from "../../report/summaries/check.js";
import { defineCommand } from "../command.js";
import { readOptions, takeReadFlags } from "../graph-flags.js";
import { fileOption, outputOptions, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "recompute and verify everything in a design",
  argument: ["<design>", "a design file"],
  options: {
    ...outputOptions("the result as JSON"),
    traffic: optionGroup("Other traffic")(
      z.string().optional(),
      "<graph> whether this hardware and its routes carry it, and how much it could grow",
      { main: true, namesFile: true },
    ),
    ...readOptions,
    update: fileOption("write the design with its outdated figures brought up to date", {
      main: true,
      updates: "argument",
    }),
  },
  examples: [
    "check design.json",
    "check design.json --traffic next.csv",
    "check design.json --update design.json",
  ],
  async run({ json, output, update, traffic, ...flags }, file) {
    const [reading] = Object.keys(flags);
    if (traffic === undefined ? reading : update)
      throw new InputError(
        traffic === undefined
          ? `${flagOf(reading)} is for the graph of --traffic. Add that, or leave it out.`
          : "--update keeps the design's own traffic. For other traffic, run map or synth with --from.",
      );
    for (const path of [output, update]) if (path !== undefined) checkOutputFile(path);
    const design = await readDesign(file, listener);
    const result = check(design, {
      ...listener,
      traffic: traffic === undefined ? undefined : await readGraph(traffic, takeReadFlags(flags)[0]),
    });
    const files: [string, string][] = output === undefined ? [] : [[output, formatJson(result)]];
    const target = result.ok ? update : undefined;
    if (target !== undefined) files.push([target, formatJson(await updateDesign(design, listener))]);
    writeTogether(files);
    show(json, result, () =>
      traffic === undefined ? summariseCheck(file, design, result) : summariseTraffic(file, traffic, result),
    );
    tellWritten(target);
    if (!result.ok) process.exitCode = 1;
  },
});
