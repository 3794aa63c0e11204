import type { Listener } from "../model/effort.js";
import { InputError } from "../model/errors.js";
import { DataError, parseWith, warnOfUnknownKeys } from "../model/schema.js";
import { TECHNOLOGY_VERSION, type TechnologyDescription, technologySchema } from "../model/technology.js";
import { parseLenientJson, withLocation } from "./json.js";
import { decodeText, lineAndColumn, readBytes } from "./text.js";

export function toTechnologyDescription(value: unknown, { onWarning }: Listener = {}): TechnologyDescription {
  const { version } = (value ?? {}) as { version?: unknown };
  if (typeof version === "number" && version > TECHNOLOGY_VERSION) {
    throw new DataError(
      ["version"],
      `the technology has format version ${version}, and this noc-synth reads up to version ${TECHNOLOGY_VERSION}. Install a newer noc-synth.`,
    );
  }
  return parseWith(technologySchema, value, warnOfUnknownKeys(onWarning));
}

/** Reads JSON, with or without comments, or YAML. A complaint of `interpret` gets its file and line. */
export async function readTechnologyFile<T>(
  file: string,
  interpret: (value: unknown) => T,
  listener: Listener = {},
): Promise<T> {
  const written = decodeText(await readBytes(file), listener);
  const isYaml = /\.ya?ml$/i.test(file) || !/^\s*([{[/]|$)/.test(written);
  if (!isYaml) {
    const { value, text } = await parseLenientJson(file, written);
    return withLocation(file, text, () => interpret(value));
  }
  const { parse } = await import("yaml");
  let value: unknown;
  try {
    value = parse(written, { merge: true, prettyErrors: false, logLevel: "error" });
  } catch (error) {
    const { message, pos } = error as Error & { pos?: number[] };
    const place = pos ? `:${lineAndColumn(written, pos[0])}` : "";
    throw new InputError(`${file}${place}: is neither JSON nor valid YAML: ${message}.`);
  }
  return withLocation(file, written, () => interpret(value));
}
