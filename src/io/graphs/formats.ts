import { extname } from "node:path";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { didYouMean } from "../../base/schema.js";
import type { Spec } from "../../model/application.js";
import { dot } from "./attributed/dot.js";
import { graphml } from "./attributed/graphml.js";
import { JSON_FORMAT, YAML_FORMAT } from "./documents.js";
import { type GraphFormat, type GraphSource, type ReadOptions, UnknownFormatError } from "./format.js";
import { mcsl } from "./mcsl.js";
import { noximTrace } from "./noxim-trace.js";
import { QAPLIB_FORMAT } from "./qaplib.js";
import { sdf3 } from "./sdf3.js";
import { versal } from "./spec/versal.js";
import { stg } from "./stg.js";
import { TABLE_FORMATS, tellTextTable } from "./tables/tables.js";

import { WORKBOOK_FORMAT } from "./tables/workbook.js";
import { tgff } from "./tgff.js";
import { vpr } from "./vpr.js";

/** In the order in which they are asked whether a file is theirs. */
export const GRAPH_FORMATS: Record<string, GraphFormat> = {
  dot,
  graphml,
  vpr,
  sdf3,
  tgff,
  nts: versal,
  json: JSON_FORMAT,
  yaml: YAML_FORMAT,
  xlsx: WORKBOOK_FORMAT,
  mcsl,
  stg,
  "noxim-trace": noximTrace,
  qaplib: QAPLIB_FORMAT,
  ...TABLE_FORMATS,
};

function nameForEnding(ending: string): string | undefined {
  const dotted = ending.toLowerCase().replace(/^\.?/, ".");
  return Object.keys(GRAPH_FORMATS).find((name) => GRAPH_FORMATS[name].endings.includes(dotted));
}

export function writableFormats(): string[] {
  return Object.keys(GRAPH_FORMATS).filter((name) => GRAPH_FORMATS[name].write);
}

/** A format by its name or by one of its file endings. */
export function formatNamed(name: string, flag: string): GraphFormat {
  const names = Object.keys(GRAPH_FORMATS);
  const found = names.find((known) => known === name.toLowerCase()) ?? nameForEnding(name);
  if (found !== undefined) return GRAPH_FORMATS[found];
  throw new InputError(
    `${flag}: "${name}" is no format.${didYouMean(name, names)} Known: ${names.join(", ")}.`,
  );
}

/** The name of the format to write `path` in. */
export function formatForEnding(path: string): string {
  const name = extname(path) === "" ? "json" : nameForEnding(extname(path));
  if (name !== undefined && GRAPH_FORMATS[name].write) return name;
  throw new InputError(
    `${path}: the ending names no format that is written. Add ${flagOf("to")} with one of ${writableFormats().join(", ")}.`,
  );
}

async function tellFormat(source: GraphSource, options: ReadOptions): Promise<GraphFormat> {
  const named = options.format === undefined ? undefined : formatNamed(options.format, flagOf("format"));
  // For a workbook, --format says what its sheet holds.
  if (source.text === "") return WORKBOOK_FORMAT;
  if (named) return named;
  return (
    Object.values(GRAPH_FORMATS).find((format) => format.recognises?.(source)) ??
    tellTextTable(source, options)
  );
}

/** The graph, and in words the format that it was read as. */
export async function readAnyFormat(
  source: GraphSource,
  options: ReadOptions,
): Promise<{ graph: Spec; description: string }> {
  try {
    const { description, read } = await tellFormat(source, options);
    options.onProgress?.(`Reading ${description}`);
    return { graph: await read(source, options), description };
  } catch (error) {
    if (!(error instanceof UnknownFormatError) || options.format !== undefined) throw error;
    throw new InputError(
      `${error.place}: is in no format that is known. Save it as rows of source, destination and bandwidth. If it is meant as one of these, name its ${flagOf("format")} to learn what is wrong: ${Object.keys(GRAPH_FORMATS).join(", ")}.`,
    );
  }
}
