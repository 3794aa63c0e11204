import type { Command } from "commander";
import { writeDesign } from "../formats/design-file.js";
import { readGraph } from "../formats/graph-file.js";
import { checkOutputFile } from "../formats/output.js";
import { STAGES } from "../model/design.js";
import { summariseDesign } from "../report/design-summary.js";
import { SPLITS } from "../splitting/methods.js";
import { map } from "../synthesis/map.js";
import type { MapOptions } from "../synthesis/options.js";
import {
  addMethodFlags,
  addNetworkFlags,
  addOutputFlags,
  addSearchFlags,
  choice,
  examples,
  type OutputFlags,
  toNumber,
} from "./flags.js";
import { addReadFlags, takeReadFlags } from "./read-flags.js";
import { addTechnologyFlags } from "./technology-flags.js";
import { listener, screenWidth, show, tell } from "./terminal.js";

async function run(file: string, { json, output, ...flags }: MapOptions & OutputFlags): Promise<void> {
  const [reading, options] = takeReadFlags(flags);
  if (output !== undefined) checkOutputFile(output);
  const design = await map(await readGraph(file, reading), { ...options, ...listener });
  if (output !== undefined) await writeDesign(output, design);
  show(json, design, () => summariseDesign(design, screenWidth()));
  if (output !== undefined) tell(`Wrote ${output}.`);
  if (design.validation?.passed === false) process.exitCode = 1;
}

export function addMapCommand(program: Command): void {
  const command = program
    .command("map")
    .description("design a network for a core graph: place, route, split, bound, estimate and simulate")
    .argument("<graph>", "a core graph file, or a bundled one such as vopd.json");
  addNetworkFlags(command)
    .option("--max-reorder-buffer <packets>", "summed over all flows", toNumber)
    .option("--max-area <mm2>", "of the network", toNumber)
    .option("--vcs <n>", "virtual channels built on every link (default: as needed)", toNumber)
    .option("--buffer-flits <n>", "depth of every link's queues (default: as needed)", toNumber)
    .option("--max-die-area <mm2>", "of the outline that all layers share", toNumber)
    .option("--max-aspect <ratio>", "the die's long side over its short one", toNumber)
    .option("--min-paths <n>", "paths for each flow", toNumber)
    .option(
      "--tolerate-failures <n>",
      "paths of each flow that may fail; implies --routing disjoint",
      toNumber,
    );
  addMethodFlags(command)
    .addOption(
      choice("--split <name>", "how split flows are shared out (default optimal)", Object.keys(SPLITS)),
    )
    .option("--flatten", "lay a stacked topology, such as mesh:4x4x4, on one die")
    .option("--prune", "drop the links and routers that no route uses")
    .addOption(choice("--stop-after <stage>", "give a partial design", STAGES));
  addTechnologyFlags(command);
  addSearchFlags(command);
  addReadFlags(command);
  addOutputFlags(command, "the design")
    .addHelpText(
      "after",
      examples("map vopd.json", "map mpeg4.json --topology mesh:3x2x2 --link-bandwidth 500 -o design.json"),
    )
    .action(run);
}
