import type { Command } from "commander";
import { type SimulateOptions, simulate } from "../check/simulate-design.js";
import { readDesign } from "../formats/design-file.js";
import { formatJson } from "../formats/json.js";
import { checkOutputFile, writeWhole } from "../formats/output.js";
import { summariseSimulation } from "../report/simulation-summary.js";
import { acceptSearchFlags, addOutputFlags, examples, type OutputFlags, toNumber } from "./flags.js";
import { listener, show } from "./terminal.js";

async function run(
  file: string,
  { json, output, warmup, cycles, seed }: SimulateOptions & OutputFlags,
): Promise<void> {
  if (output !== undefined) checkOutputFile(output);
  const design = await readDesign(file, listener);
  const result = simulate(design, { warmup, cycles, seed, ...listener });
  if (output !== undefined) writeWhole(output, formatJson(result));
  show(json, result, () => summariseSimulation(design, result));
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
    .option("--seed <n>", "default 1", toNumber);
  acceptSearchFlags(command, ["--effort", "--time-limit", "--jobs"]);
  addOutputFlags(command, "the result as JSON")
    .addHelpText("after", examples("simulate design.json --cycles 100000"))
    .action(run);
}
