import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { compare } from "../../commands/compare/compare.js";
import { compareOptionsSchema } from "../../commands/compare/options.js";
import { readComparable } from "../../commands/compare/read-input.js";
import type { Comparison } from "../../commands/compare/results.js";
import { formatJson } from "../../io/json.js";
import { comparisonPlot } from "../../report/comparison-plot.js";
import { commandLine } from "../../report/html/command-line.js";
import { report } from "../../report/html/report.js";
import { renderSvg } from "../../report/plot.js";
import { comparisonCsv, summariseComparison } from "../../report/summaries/comparison.js";
import { defineCommand } from "../command.js";
import { readOptions, takeReadFlags } from "../graph-flags.js";
import { fileOption, outputOption, outputOptions, produce, type Renderer, tellWritten } from "../outputs.js";
import { listener, show } from "../terminal.js";

export const define = defineCommand({
  description: "set the splitting methods side by side: uniform, OLITS, RB-OLITS, the LP's and optimal",
  argument: [
    "<input>",
    "a core graph (mapped onto a 3D mesh unless --topology says otherwise), a design or a scenario",
  ],
  options: {
    ...compareOptionsSchema.shape,
    ...readOptions,
    ...outputOptions("the comparison, as JSON, or by the name's ending as .csv, .svg or .html", "<file>", {
      endings: [".json", ".csv", ".svg", ".html"],
    }),
    csv: fileOption("write the table", { main: true, endings: [".csv"] }),
    svg: fileOption("write a plot", { main: true, endings: [".svg"] }),
    detail: outputOption(
      z.boolean().optional(),
      "print the contention matrix, and each path's resistance and shares",
      { main: true },
    ),
  },
  // biome-ignore format: a list
  minor: ["layers", "frequency", "flitBits", "maxVerticalLinks", "maxTsvs", "maxRadix", "objective", "routing"],
  examples: [
    "compare mpeg4.json --link-bandwidth 500 --detail",
    "compare dvopd.json --link-bandwidth 400 --seeds 1:5 --csv means.csv --svg means.svg",
  ],
  async run({ json, output, detail = false, csv, svg, ...flags }, file) {
    const [reading, options] = takeReadFlags(flags);
    if (detail && new Set(flags.seeds).size > 1)
      throw new InputError(
        `${flagOf("detail")} shows the paths of one run, and ${flagOf("seeds")} makes several. Give ${flagOf("seed")} in its place.`,
      );
    const renderers: Record<string, Renderer<Comparison>> = {
      json: formatJson,
      csv: comparisonCsv,
      svg: (result) => renderSvg(comparisonPlot(result)),
      html: (result) => report(result, { command: commandLine("compare", file, flags) }),
    };
    const comparison = await produce(
      async () => compare(await readComparable(file, reading), { ...options, ...listener }),
      [
        output,
        renderers[
          /\.(csv|svg|html?)$/i
            .exec(output ?? "")?.[1]
            .toLowerCase()
            .replace(/m$/, "ml") ?? "json"
        ],
      ],
      [csv, renderers.csv],
      [svg, renderers.svg],
    );
    if (json) for (const note of comparison.notes) listener.onWarning(note);
    show(json, comparison, () => summariseComparison(comparison, detail));
    for (const path of [output, csv, svg]) tellWritten(path);
  },
});
