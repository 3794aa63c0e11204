import { parse } from "node:path";
import { type Application, toApplication } from "../model/application.js";
import type { Listener } from "../model/effort.js";
import { resolveInput } from "./bundled.js";
import { isDesign } from "./design-file.js";
import { readJson } from "./json.js";

/** Reads a core graph, in MB/s. A name such as `vopd.json` that is no file means the bundled graph. */
export async function readGraph(path: string, listener: Listener = {}): Promise<Application> {
  const file = resolveInput(path, ["graph"], listener);
  const application = await readJson(
    file,
    (value) => toApplication(isDesign(value) ? value.application : value, listener),
    listener,
  );
  return { name: parse(file).name, ...application };
}
