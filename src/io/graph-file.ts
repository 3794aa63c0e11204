import { parse } from "node:path";
import type { Listener } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { flagOf } from "../base/flags.js";
import { present } from "../base/lists.js";
import { parseWith } from "../base/schema.js";
import { plural, scaleOfUnit } from "../base/units.js";
import type { Application, Spec } from "../model/application.js";
import { asWritten, checkGraph, toApplication } from "../model/core-graph.js";
import { resolveInput } from "./bundled.js";
import { type GraphSource, type ReadOptions, readOptionsSchema } from "./graphs/format.js";
import { formatForEnding, formatNamed, readAnyFormat, writableFormats } from "./graphs/formats.js";
import type { BlockTable } from "./graphs/spec/block-table.js";
import { isBlockTable, readBlockTable, withBlockTable } from "./graphs/spec/block-table.js";
import { sheetOf } from "./graphs/tables/grid.js";
import { readSheets } from "./graphs/tables/workbook.js";
import { requireMagnitudes } from "./magnitudes.js";
import { writeWhole } from "./output.js";
import { restating } from "./restating.js";
import { decodeText, lineAndColumn, readBytes } from "./text.js";

/** How zip archives and the older Office files start. */
const BINARY_STARTS = ["504b0304", "d0cf11e0"];

function checkOptions({ onWarning: _warn, onProgress: _progress, ...options }: ReadOptions): void {
  const { unit } = parseWith(readOptionsSchema, options);
  if (unit !== undefined && scaleOfUnit(unit) === undefined)
    throw new InputError(
      `${flagOf("unit")}: "${unit}" is not a rate. Write one such as MB/s, Gb/s or KiB/s.`,
    );
}

async function readSource(file: string, options: ReadOptions): Promise<GraphSource> {
  const bytes = await readBytes(file);
  if (BINARY_STARTS.includes(bytes.toString("hex", 0, 4))) return { file, bytes, text: "" };
  const text = decodeText(bytes, options);
  if (text.trim() === "") throw new InputError(`${file}: is empty. Check that it was saved.`);
  const nul = text.trimEnd().slice(0, -1).indexOf("\0");
  if (nul >= 0)
    throw new InputError(
      `${file}:${lineAndColumn(text, nul)}: has a NUL byte, so it is neither text nor an .xlsx workbook. If it is text, give its ${flagOf("encoding")}.`,
    );
  return { file, bytes, text };
}

async function readBlocks(path: string, { encoding, decimal, onWarning }: ReadOptions): Promise<BlockTable> {
  const options = { encoding, decimal, onWarning };
  const source = await readSource(resolveInput(path, ["graph"], options), options);
  const sheets = source.text === "" ? await readSheets(source) : [await sheetOf(source.file, source.text)];
  return readBlockTable(sheets.find(isBlockTable) ?? sheets[0], options);
}

/** A spec with the blocks of a table, if one is named. */
export async function withCoreTable(spec: Spec, path: string | undefined, listener: Listener): Promise<Spec> {
  if (path === undefined) return spec;
  return withBlockTable(asWritten(checkGraph(spec)), await readBlocks(path, listener), () => "The traffic");
}

function placeInText({ file, text }: GraphSource, name: string): string {
  const escaped = name.replace(/[^\p{L}\p{N}]/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);
  const at = text.search(new RegExp(`(?<![\\w.-])${escaped}(?![\\w.-])`, "u"));
  return at < 0 ? file : `${file}:${lineAndColumn(text, at).split(":")[0]}`;
}

/** The graph, and in words the format that it was read as. */
export async function understandGraph(
  path: string,
  options: ReadOptions = {},
): Promise<{ application: Application; description: string }> {
  checkOptions(options);
  const source = await readSource(resolveInput(path, ["graph"], options), options);
  const blocks = options.coreTable === undefined ? undefined : await readBlocks(options.coreTable, options);
  const { graph: traffic, description } = await readAnyFormat(
    { ...source, blocks: blocks?.cores.map(({ name }) => name) },
    options,
  );
  const graph = blocks ? withBlockTable(traffic, blocks, (name) => placeInText(source, name)) : traffic;
  const flowCount = graph.flows?.length ?? 0;
  options.onProgress?.(`Checking ${plural(flowCount, "flow")}`);
  // A table of transactions has converted its rates already.
  const unit = graph.flows ? (options.unit ?? graph.unit) : graph.unit;
  const application = restating(source.file, () => toApplication({ ...graph, unit }, options));
  restating(source.file, () => requireMagnitudes(application.cores, ["cores"], { mayBeTiny: true }));
  if (unit === undefined && flowCount > 0)
    options.onWarning?.(
      `The file states no unit, so its weights are read as MB/s. ${flagOf("unit")} sets another.`,
    );
  return { application: { name: parse(source.file).name, ...application }, description };
}

/** Reads a core graph of any format, in MB/s. A name such as `vopd.json` that is no file means the bundled graph. */
export async function readGraph(path: string, options: ReadOptions = {}): Promise<Application> {
  return (await understandGraph(path, options)).application;
}

export function formatGraph(graph: Spec, name: string, listener: Listener): Promise<string> {
  const format = formatNamed(name, flagOf("to"));
  if (format.write) {
    const application = toApplication(graph, listener);
    if (format.keepsAll) return format.write(asWritten(application), listener);
    const needs = present([
      application.transactions && "transactions",
      application.useCases && "use cases",
      application.flows.some(({ multicast }) => multicast !== undefined) && "multicasts",
    ]);
    if (needs.length === 0) return format.write(application, listener);
    throw new InputError(`${flagOf("to")}: ${name} cannot hold ${needs.join(" or ")}. Write JSON or YAML.`);
  }
  throw new InputError(
    `${flagOf("to")}: ${name} is only read. These are written: ${writableFormats().join(", ")}.`,
  );
}

/** Writes a core graph, whole or not at all, in `format` or as the name's ending says. */
export async function writeGraph(
  path: string,
  graph: Spec,
  { format, ...listener }: Listener & { format?: string } = {},
): Promise<void> {
  writeWhole(path, await formatGraph(graph, format ?? formatForEnding(path), listener));
}
