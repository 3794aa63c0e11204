import { setFlagsFromString } from "node:v8";
import { holdsDesign, readDesign } from "../io/design-file.js";
import { readGraph } from "../io/graph-file.js";
import { formatJson } from "../io/json.js";
import type { CoreGraph } from "../model/application.js";
import type { Design } from "../model/design.js";
import { summariseDesign } from "../report/summaries/design.js";
import { takeReadFlags } from "./graph-flags.js";
import { produce, tellWritten } from "./outputs.js";
import { listener, screenWidth, show } from "./terminal.js";

const MANY_FLOWS = 2000;

/** V8 lets its heap grow fourfold between collections, so a large design would take twice the memory that it needs. */
function spareMemoryFor({ flows = [] }: CoreGraph): void {
  if (flows.length > MANY_FLOWS) setFlagsFromString("--heap-growing-percent=60");
}

/** A design file serves as a technology, as it does as a graph, so that a repeat command needs no other file. */
export async function withDesignTechnology<Options extends object>(options: Options): Promise<Options> {
  const file = "technology" in options && options.technology;
  return typeof file === "string" && (await holdsDesign(file))
    ? { ...options, technology: (await readDesign(file)).technology }
    : options;
}

/** The action of a command that reads a core graph and makes a design. */
export function designAction<Options extends object>(
  make: (graph: CoreGraph, options?: Options) => Promise<Design>,
) {
  return async (
    { json, output, ...flags }: { json?: boolean; output?: string },
    file: string,
  ): Promise<void> => {
    const [reading, options] = takeReadFlags(flags as Options);
    const work = async (): Promise<Design> => {
      const graph = await readGraph(file, reading);
      spareMemoryFor(graph);
      return make(graph, { ...(await withDesignTechnology(options)), ...listener });
    };
    const design = await produce(work, [output, formatJson]);
    show(json, design, () => summariseDesign(design, screenWidth()));
    tellWritten(output);
    if (design.validation?.passed === false || design.requirements?.some(({ met }) => !met))
      process.exitCode = 1;
  };
}
