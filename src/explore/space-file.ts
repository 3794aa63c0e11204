/** The options of an exploration as a YAML or JSON file. Keys are the flags' names, with dashes or in camel case. */
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { withLocation } from "../formats/json.js";
import { decodeText, readBytes } from "../formats/text.js";
import type { Listener } from "../model/effort.js";
import { InputError } from "../model/errors.js";
import { DataError, parseWith } from "../model/schema.js";
import { parseBandwidth } from "../model/units.js";
import { type ExploreOptions, exploreOptionsSchema, listed } from "./options.js";

const spaceSchema = exploreOptionsSchema.omit({ folder: true, shard: true, merge: true });

function camelCase(key: string): string {
  return key.replace(/[-_]+([a-z])/g, (_, letter) => letter.toUpperCase());
}

export async function readSpace(file: string, listener: Listener = {}): Promise<ExploreOptions> {
  const text = decodeText(await readBytes(file), listener);
  const { parseDocument } = await import("yaml");
  const document = parseDocument(text);
  const [broken] = document.errors;
  if (broken)
    throw new InputError(`${file}: is not valid YAML: ${broken.message.split("\n")[0].replace(/:$/, ".")}`);
  // Files are named from where the space file is.
  const beside = (name: unknown): unknown =>
    typeof name === "string" && existsSync(resolve(dirname(file), name))
      ? resolve(dirname(file), name)
      : name;
  const readers: Record<string, (value: unknown) => unknown> = {
    topology: beside,
    technology: beside,
    objectives: (value) => value,
    linkBandwidth: (value) => (typeof value === "string" ? parseBandwidth(value) : value),
  };
  return withLocation(file, text, () => {
    let given: unknown;
    try {
      given = document.toJS() ?? {};
    } catch (error) {
      throw new DataError([], (error as Error).message);
    }
    if (typeof given !== "object" || Array.isArray(given))
      throw new DataError([], "must hold options by name, as in: frequency: [200, 400]");
    const written = new Map(Object.keys(given as object).map((key) => [camelCase(key), key]));
    const options = Object.fromEntries(
      Object.entries(given as object).map(([key, value]) => [
        camelCase(key),
        Object.hasOwn(readers, camelCase(key)) ? listed(value)?.map(readers[camelCase(key)]) : value,
      ]),
    );
    try {
      parseWith(spaceSchema, options);
    } catch (error) {
      if (!(error instanceof DataError)) throw error;
      throw new DataError(
        [written.get(String(error.path[0])) ?? error.path[0], ...error.path.slice(1)],
        error.problem,
      );
    }
    return options;
  });
}
