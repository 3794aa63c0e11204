import type { Command } from "commander";
import { type SimulateOptions, simulate } from "../check/simulate-design.js";
import { readDesign } from "../formats/design-file.js";
import { formatJson } from "../formats/json.js";
import { checkOutputFile, writeWhole } from "../formats/output.js";
import { summariseSimulation } from "../report/simulation-summary.js";
import { addOutputFlags, addSearchFlags, examples, type OutputFlags, toNumber, toNumbers } from "./flags.js";
import { listener, show } from "./terminal.js";

async function run(
  file: string,
  { json, output, jobs: _, ...options }: SimulateOptions & OutputFlags & { jobs?: number },
): Promise<void> {
  if (output !== undefined) checkOutputFile(output);
  const design = await readDesign(file, listener);
  const result = simulate(design, { ...options, ...listener });
  if (output !== undefined) writeWhole(output, formatJson(result));
  show(json, result, () => summariseSimulation(design, result, options.failLinks !== undefined));
  if (!result.passed) process.exitCode = 1;
}

export function addSimulateCommand(program: Command): void {
  const command = program
    .command("simulate")
    .description("run a design's traffic through its routers, cycle by cycle")
    .argument("<design>", "a design file")
    .optionsGroup("Run:")
    .option("--cycles <n>", "measured cycles (default: as many as a validation takes)", toNumber)
    .option("--warmup <n>", "cycles before the measurement (default 0)", toNumber)
    .option("--adversarial", "also search burst timings for the worst case of each flow")
    .option("--fail-links <list>", "links that die during the run, by index, as in 3,17", toNumbers)
    .option("--fail-at <cycle>", "when they die (default: a quarter into the run)", toNumber);
  addSearchFlags(command);
  addOutputFlags(command, "the result as JSON")
    .addHelpText(
      "after",
      examples("simulate design.json --cycles 100000", "simulate design.json --adversarial"),
    )
    .action(run);
}
