/** Reads the command line and runs the command, on a thread that `main.ts` starts. */
import { Command, CommanderError } from "commander";
import { SolverError } from "../../solvers/index.js";
import { InputError } from "../base/errors.js";
import { toolVersion } from "../base/package.js";
import { ExportError } from "../export/exporter.js";
import { writeThrough } from "../io/output.js";
import { WriteGate } from "../io/write-gate.js";
import { NoDesignError } from "../model/refusal.js";
import { EXIT, unexpected } from "./exit.js";
import { addHelpAll, examplesText } from "./help.js";
import { listener, print, show, surroundings, tell } from "./terminal.js";

/** A command loads only its own code, which shortens the start. */
const COMMANDS = new Map(
  Object.entries({
    map: () => import("./commands/map.js"),
    synth: () => import("./commands/synth.js"),
    compare: () => import("./commands/compare.js"),
    explore: () => import("./commands/explore.js"),
    size: () => import("./commands/size.js"),
    simulate: () => import("./commands/simulate.js"),
    power: () => import("./commands/power.js"),
    thermal: () => import("./commands/thermal.js"),
    check: () => import("./commands/check.js"),
    diff: () => import("./commands/diff.js"),
    report: () => import("./commands/report.js"),
    convert: () => import("./commands/convert.js"),
    generate: () => import("./commands/generate.js"),
    export: () => import("./commands/export.js"),
    gates: () => import("./commands/gates.js"),
    technology: () => import("./commands/technology.js"),
    fit: () => import("./commands/fit.js"),
  }),
);

/** Says what went wrong, never with a stack trace, and returns the exit status. */
function explain(error: unknown, asJson: boolean): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  if (error instanceof InputError) {
    tell(`error: ${error.message}`);
    return EXIT.badInput;
  }
  if (error instanceof NoDesignError) {
    const { proved, refusals, remedies, alsoTried } = error;
    tell(error.message);
    if (asJson) show(true, { ok: false, proved, refusals, remedies, alsoTried }, () => "");
  } else if (error instanceof ExportError) {
    const { message, mapFlags } = error;
    tell(`error: ${message}`);
    if (asJson) show(true, { ok: false, reason: message, mapFlags }, () => "");
  } else if (error instanceof SolverError) {
    tell(`error: ${error.message} Try another --solver or --seed.`);
  } else {
    tell(`error: ${unexpected(error)}`);
  }
  return EXIT.failed;
}

// A thread's own stdout knows nothing of the terminal, whose width help and tables need.
Object.assign(process.stdout, { columns: surroundings.columns, isTTY: surroundings.columns !== undefined });
writeThrough(new WriteGate(surroundings.gate));

export async function runCommand(words: string[]): Promise<void> {
  const program = new Command("noc-synth")
    .description("Designs a 2D or 3D network-on-chip for a core graph.")
    .version(toolVersion())
    .configureOutput({
      writeOut: print,
      writeErr: (text) => tell(text.replace(/\n$/, "")),
    })
    .addHelpText("after", examplesText(["map vopd.json -o design.json", "check design.json"]))
    .exitOverride();
  const asked = words[0];
  // The program would take `--help-all` for its own even after a command's name.
  if (!COMMANDS.has(asked)) addHelpAll(program);
  for (const [name, load] of COMMANDS)
    if (COMMANDS.has(asked) ? name === asked : asked !== "--version")
      (await load()).define(program.command(name));

  listener.onProgress("reading the input");
  try {
    await program.parseAsync(words, { from: "user" });
  } catch (error) {
    process.exitCode = explain(error, words.includes("--json"));
  }
}
