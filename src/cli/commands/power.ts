import { powerOptionsSchema } from "../../commands/power/options.js";
import { power } from "../../commands/power/power.js";
import { readDesign } from "../../io/design-file.js";
import { formatJson } from "../../io/json.js";
import { checkOutputFile, writeTogether } from "../../io/output.js";
import { renderSvg } from "../../report/plot.js";
import { profileCsv, profilePlot } from "../../report/power-plot.js";
import { designName, summarisePower } from "../../report/summaries/power.js";
import { defineCommand } from "../command.js";
import { fileOption, outputOptions } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "break down a design's power and area, profile it over time, or count it in simulation",
  argument: ["<design>", "a design file"],
  options: {
    ...powerOptionsSchema.shape,
    ...outputOptions("the result as JSON"),
    csv: fileOption("write the profile as a table", { endings: [".csv"] }),
    svg: fileOption("write the profile as a plot", { endings: [".svg"] }),
  },
  ignoresSearchFlags: false,
  examples: [
    "power design.json --technology 90nm",
    "power design.json --trace trace.csv --window 2000 --svg profile.svg",
    "power design.json --simulate",
  ],
  async run({ json, output, csv, svg, ...options }, file) {
    for (const path of [output, csv, svg]) if (path !== undefined) checkOutputFile(path);
    const design = await readDesign(file, listener);
    const wantsProfile = options.profile || (csv ?? svg) !== undefined;
    const result = await power(design, { ...options, profile: wantsProfile, ...listener });
    const { profile } = result;
    const files: [path: string, text: string][] = [];
    if (output !== undefined) files.push([output, formatJson(result)]);
    if (profile && csv !== undefined) files.push([csv, profileCsv(profile)]);
    if (profile && svg !== undefined)
      files.push([svg, await renderSvg(profilePlot(designName(design), profile))]);
    writeTogether(files);
    show(json, result, () => summarisePower(design, result));
    if (result.simulation?.deadlock) process.exitCode = 1;
  },
});
