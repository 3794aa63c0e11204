import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import * as z from "zod";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { optionGroup } from "../../base/options.js";
import { plural } from "../../base/units.js";
import { exploreAndWrite } from "../../commands/explore/explore.js";
import { exploreOptionsSchema, SPACE_GROUP } from "../../commands/explore/options.js";
import { readSpace } from "../../commands/explore/space-file.js";
import { readGraph } from "../../io/graph-file.js";
import { checkOutputFolder, protectInputs } from "../../io/output.js";
import { writeExploration } from "../../report/front-folder.js";
import { commandLine } from "../../report/html/command-line.js";
import { summariseFront } from "../../report/summaries/front.js";
import { defineCommand } from "../command.js";
import { pathsIn } from "../files.js";
import { GRAPH_HELP, readOptions, takeReadFlags } from "../graph-flags.js";
import { outputOptions } from "../outputs.js";
import { adviseIfInterrupted, listener, show, tell } from "../terminal.js";
import { classOptions, exploreClasses, notForClasses } from "./explore-classes.js";
import { delegatePoints, executorOptions } from "./explore-slurm.js";

export const define = defineCommand({
  description: "sweep topologies, link sizes and methods, and find the Pareto front",
  argument: ["[graph]", `${GRAPH_HELP}; without one, traffic classes`],
  options: {
    space: optionGroup(SPACE_GROUP.title)(
      z.string().optional(),
      "<file> these and the other options as YAML; flags override it",
      { main: true },
    ),
    ...exploreOptionsSchema.shape,
    ...executorOptions,
    ...readOptions,
    ...classOptions,
    ...outputOptions("the front, its designs, plots and report, and each point as it finishes", "<folder>"),
  },
  minor: ["maxReorderBuffer", "maxArea", "maxRadix", "minPaths", "tolerateFailures", "objective", "prune"],
  examples: [
    "explore vopd.json -o out",
    "explore mpeg4.json -o out --topology mesh,torus --objectives power,worst-case-latency",
    "explore --traffic-classes --cores 64 -o out",
  ],
  async run({ json, output, space, ...flags }, file) {
    const stray = Object.keys(classOptions).find((name) => name in flags);
    if (file !== undefined && stray)
      throw new InputError(`${flagOf(stray)} is for generated traffic. Leave it out, or leave out ${file}.`);
    if (file === undefined && flags.submit === false) throw notForClasses("noSubmit");
    if (output !== undefined) {
      checkOutputFolder(output);
      adviseIfInterrupted(`Finished points are kept in ${output}: run the command again to resume.`);
    }
    const all = { ...(space === undefined ? {} : await readSpace(space, listener)), ...flags };
    protectInputs(pathsIn(exploreOptionsSchema.shape, all));
    if (file === undefined) return exploreClasses(all, output, json);
    const [reading, options] = takeReadFlags(all);
    const graph = await readGraph(file, reading);
    const remaining = await delegatePoints(graph, { ...options, folder: output, ...listener }, json);
    if (!remaining) return;
    // Each thread compiles for itself, and with every core busy that time comes out of the sweep. Optimising
    // only very hot code saves a sixth of it. Later versions of V8 lack this flag.
    if (process.versions.v8.startsWith("11.")) setFlagsFromString("--interrupt-budget=1500000");
    const command = commandLine("explore", file, { space, ...flags, merge: undefined, jobs: undefined });
    const result = await exploreAndWrite(graph, remaining, async (found) => {
      if (output !== undefined && !options.shard) await writeExploration(output, found, { command });
    });
    const { designs: _, inputs: __, ...exploration } = result;
    if (options.shard) {
      const count = plural(result.dominated.length + result.rejected.length, "point");
      const text = `This shard's ${count} are saved in ${output}. When all shards are done, run the command without --shard.`;
      return show(json, exploration, () => text);
    }
    show(json, exploration, () => summariseFront(exploration));
    if (output === undefined)
      tell("Nothing was written: add -o and a folder to keep the designs, plots and report.");
    else tell(`Wrote ${output}.${result.knee ? ` The knee is ${join(output, result.knee)}.` : ""}`);
    if (result.front.length === 0) process.exitCode = 1;
  },
});
