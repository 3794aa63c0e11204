import { synth } from "../../commands/synth.js";
import { synthOptionsSchema } from "../../commands/synth-options.js";
import { defineCommand } from "../command.js";
import { designAction } from "../design-action.js";
import { GRAPH_HELP, readOptions } from "../graph-flags.js";
import { outputOptions } from "../outputs.js";

export const define = defineCommand({
  description: "design a network of its own shape for a core graph: switches, links, layers and positions",
  argument: ["<graph>", GRAPH_HELP],
  options: { ...synthOptionsSchema.shape, ...readOptions, ...outputOptions("the design") },
  examples: [
    "synth dvopd.json --layers 3 --max-vertical-links 4 -o design.json",
    "synth camera-traffic.csv --core-table camera-cores.csv --layers 2 --link-bits 32,128,512",
  ],
  run: designAction(synth),
});
