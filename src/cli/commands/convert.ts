import { formatGraph, understandGraph, writeGraph } from "../../io/graph-file.js";
import { checkOutputFile } from "../../io/output.js";
import { summariseGraph } from "../../report/summaries/graph.js";
import { defineCommand } from "../command.js";
import { GRAPH_HELP, printsGraph, readOptions, writeOptions } from "../graph-flags.js";
import { tellWritten } from "../outputs.js";
import { listener, print, show } from "../terminal.js";

export const define = defineCommand({
  description: "show what is understood of a core graph in any format, and write it in another",
  argument: ["<file>", GRAPH_HELP],
  options: { ...readOptions, ...writeOptions },
  examples: ["convert traffic.xlsx --unit Gb/s -o graph.json", "convert vopd.json --to matrix"],
  async run({ json, output, to, ...reading }, file) {
    const printsFile = printsGraph({ json, output, to });
    if (output !== undefined) checkOutputFile(output);
    const { application, description } = await understandGraph(file, { ...reading, ...listener });
    if (output !== undefined) await writeGraph(output, application, { format: to, ...listener });
    if (printsFile && to !== undefined) print(await formatGraph(application, to, listener));
    else show(json, application, () => summariseGraph(application, description));
    tellWritten(output);
  },
});
