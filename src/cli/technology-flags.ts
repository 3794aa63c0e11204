import { type Command, Option } from "commander";
import { PRESETS } from "../physical/presets.js";

export function routerModelFlag(): Option {
  return new Option(
    "--router-model <name>",
    "in place of the technology's own; noc-synth technology lists them",
  );
}

export function addTechnologyFlags(command: Command): Command {
  return command
    .optionsGroup("Technology:")
    .option("--technology <name>", `${[...PRESETS.keys()].join(", ")}, or a file (default 65nm)`)
    .addOption(routerModelFlag());
}
