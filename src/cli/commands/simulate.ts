import { extname } from "node:path";
import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { namesOf } from "../../base/lists.js";
import { variant } from "../../base/options.js";
import { type SweepOptions, sweepOptionsSchema } from "../../commands/simulate/options.js";
import type { Sweep } from "../../commands/simulate/results.js";
import { simulate } from "../../commands/simulate/simulate.js";
import { sweep } from "../../commands/simulate/sweep.js";
import type { Subject } from "../../commands/simulate/testbench.js";
import { readDesign } from "../../io/design-file.js";
import { formatJson } from "../../io/json.js";
import { checkOutputFile, checkOutputFolder, writeFolder, writeWhole } from "../../io/output.js";
import { renderSvg } from "../../report/plot.js";
import { summariseSimulation } from "../../report/summaries/simulation.js";
import { SWEEP_PLOTS, summariseSweep, sweepCsv, sweepPlot } from "../../report/sweep-report.js";
import { mapOptionsSchema } from "../../stages/options.js";
import { defineCommand } from "../command.js";
import { outputOptions, produce, type Renderer } from "../outputs.js";
import { listener, show } from "../terminal.js";

const SWEEP_FILES = new Map<string, Renderer<Sweep>>([
  [".json", formatJson],
  [".csv", sweepCsv],
  [".svg", (result) => renderSvg(sweepPlot(result, "latency"))],
]);

async function runSweep(
  subject: Subject,
  options: SweepOptions,
  output?: string,
  json?: boolean,
): Promise<void> {
  const format = SWEEP_FILES.get(extname(output ?? "").toLowerCase());
  if (output !== undefined) (format ? checkOutputFile : checkOutputFolder)(output);
  const result = await sweep(subject, { ...options, ...listener });
  if (output !== undefined && format) writeWhole(output, await format(result));
  else if (output !== undefined) {
    const files: Record<string, string> = { "sweep.csv": sweepCsv(result), "sweep.json": formatJson(result) };
    for (const name of namesOf(SWEEP_PLOTS)) files[`${name}.svg`] = await renderSvg(sweepPlot(result, name));
    writeFolder(output, files);
  }
  if (json) for (const note of result.notes) listener.onWarning(note);
  show(json, result, () => summariseSweep(result));
  if (result.curves.some(({ points }) => points.some(({ passed }) => !passed))) process.exitCode = 1;
}

export const define = defineCommand({
  description: "run traffic through a design or a topology, cycle by cycle",
  argument: ["[design]", "a design file"],
  options: {
    topology: variant(
      mapOptionsSchema.shape.topology,
      z.string().optional(),
      "in place of a design: a network file, or a family with its sizes, as in mesh:8x8",
      { names: [] },
    ),
    ...sweepOptionsSchema.shape,
    ...outputOptions("the result as JSON; a sweep also as .csv, .svg, or a folder with all", "<path>", {
      endings: [".json", ".csv", ".svg"],
    }),
  },
  examples: [
    "simulate design.json --adversarial",
    "simulate --topology mesh:8x8 --traffic transpose --rate 0.1",
    "simulate --topology torus:8x8 --vcs 2,4 --rate 0.05:0.6:0.05 -o sweep",
  ],
  async run({ json, output, topology, ...options }, file) {
    if ((file === undefined) === (topology === undefined))
      throw new InputError(
        "Give either a design file or --topology, as in: noc-synth simulate --topology mesh:8x8 --rate 0.1",
      );
    const design = file === undefined ? undefined : await readDesign(file, listener);
    const subject = design ?? (topology as string);
    const { rate, vcs, bufferFlits, packetFlits, traffic, trace } = options;
    const lacksRate = rate === undefined && trace === undefined && (!design || traffic !== undefined);
    if (lacksRate || [rate, vcs, bufferFlits, packetFlits].some((values) => values && values.length > 1))
      return runSweep(subject, options, output, json);
    if (/\.(csv|svg)$/i.test(output ?? ""))
      throw new InputError(
        `${output}: one run is written as JSON. Name a .json file, or list several rates to sweep.`,
      );
    const single = {
      rate: rate?.[0],
      vcs: vcs?.[0],
      bufferFlits: bufferFlits?.[0],
      packetFlits: packetFlits?.[0],
    };
    const result = await produce(
      () => simulate(subject, { ...options, ...single, ...listener }),
      [output, formatJson],
    );
    if (json) for (const note of result.notes) listener.onWarning(note);
    const testsFailures = options.failLinks !== undefined && result.routing === "source";
    show(json, result, () => summariseSimulation(design, result, testsFailures));
    if (!result.passed) process.exitCode = 1;
  },
});
