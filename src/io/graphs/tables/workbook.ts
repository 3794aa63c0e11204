/** An .xlsx workbook, one of whose sheets is an edge list or a matrix. It is unpacked and measured before it is read. */

import { InputError, overLimit } from "../../../base/errors.js";
import { flagOf } from "../../../base/flags.js";
import type { Spec } from "../../../model/application.js";
import { LIMITS } from "../../../model/limits.js";
import type { GraphFormat, GraphSource, ReadOptions } from "../format.js";
import { isBlockTable, readBlockTable, withBlockTable } from "../spec/block-table.js";
import { isTrafficTable, readTrafficTable } from "../spec/traffic-table.js";
import type { Value } from "../weights.js";
import { findHeader } from "./edge-columns.js";
import { placeOfName, type Sheet, type SheetRow, toRow } from "./grid.js";
import { findMatrix } from "./matrix-shape.js";
import { holdsTransactions, TABLE_KINDS, type TableKind, tellTable } from "./tables.js";

const CURE = "Save the traffic's sheet alone, or as CSV.";
const MOST_PARTS = 5000;
/** Deflate packs at most about 1,000 to 1, so a piece of this size cannot overshoot the limit by much. */
const PIECE_BYTES = 8192;
const ROW_OR_CELL = /<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>/g;
const LAST_ROW = 1_048_576;
const TOKEN =
  /[^<]+|<!--[\s\S]*?-->|<!\[CDATA\[[\s\S]*?]]>|<(?!!--|!\[)[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*)*>/y;
/** A cell holds up to 32,767 characters, of several bytes each. */
const LONGEST = { tag: 50_000, text: 250_000 };

/** Counts what comes out as well as what the archive declares, which may be false. */
async function unpack({ file, bytes }: GraphSource): Promise<Map<string, Buffer>> {
  const { Unzip, UnzipInflate, unzipSync } = await import("fflate");
  const requireSmall = (size: number): void => {
    if (size > LIMITS.unpackedBytes)
      throw new InputError(
        `${file}: unpacks to more than ${LIMITS.unpackedBytes / 1e6} MB, which is the limit. ${CURE}`,
      );
  };
  const pieces = new Map<string, Uint8Array[]>();
  let [parts, declared, unpacked] = [0, 0, 0];
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (++parts > MOST_PARTS) throw overLimit(file, MOST_PARTS, "parts", CURE);
      if (!/\.(xml|rels)$/i.test(name)) return false;
      declared += originalSize;
      requireSmall(declared);
      pieces.set(name, []);
      return false;
    },
  });
  const archive = new Unzip((part) => {
    const own = pieces.get(part.name);
    if (!own) return;
    part.ondata = (error, piece) => {
      if (error) throw error;
      unpacked += piece.length;
      requireSmall(unpacked);
      own.push(piece);
    };
    part.start();
  });
  archive.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    archive.push(bytes.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= bytes.length);
  return new Map([...pieces].map(([name, own]) => [name, Buffer.concat(own)]));
}

/** The reader goes over an unfinished tag again for each piece of a sheet, in ever smaller pieces, and may never end. */
function requireShortTokens(file: string, name: string, xml: string): void {
  for (let at = 0; at < xml.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    if (!TOKEN.test(xml) || TOKEN.lastIndex - at > LONGEST[xml[at] === "<" ? "tag" : "text"])
      throw new InputError(`${file}: is damaged: ${name} has an unfinished or overlong tag or text. ${CURE}`);
  }
}

function columnNumber(letters: string): number {
  let number = 0;
  for (const letter of letters) number = number * 26 + letter.charCodeAt(0) - 64;
  return number;
}

export function columnLetters(number: number): string {
  if (number === 0) return "";
  return columnLetters(Math.floor((number - 1) / 26)) + String.fromCharCode(65 + ((number - 1) % 26));
}

/**
 * The sheet with an address on every cell, which the standard leaves optional and the reader needs; and the cells
 * that the reader will fill, which is the whole rectangle out to the last value.
 */
function survey(file: string, xml: string): { addressed: string; cells: number } {
  const pieces: string[] = [];
  let [copied, row, column, rows, columns, filledRows] = [0, 0, 0, 0, 0, 0];
  for (const { 0: whole, 1: tag, 2: attributes, index } of xml.matchAll(ROW_OR_CELL)) {
    const address = /\sr\s*=\s*["']([^"']*)/.exec(attributes)?.[1];
    const [, letters = "", digits] = /^([A-Z]{1,3})?(\d+)$/.exec(address ?? "") ?? [];
    if (address !== undefined && !(Number(digits) <= LAST_ROW))
      throw new InputError(`${file}: has a cell at "${address.slice(0, 20)}", which is on no sheet. ${CURE}`);
    if (tag === "row") {
      [row, column] = [address ? Number(digits) : row + 1, 0];
      if (!whole.endsWith("/>") && ++filledRows > LIMITS.lines)
        throw overLimit(file, LIMITS.lines, "rows", "Shorten the sheet.");
      continue;
    }
    column = address ? columnNumber(letters) : column + 1;
    // A cell that is only formatted has no content.
    if (!whole.endsWith("/>"))
      [rows, columns] = [Math.max(rows, row, Number(digits ?? 0)), Math.max(columns, column)];
    if (address) continue;
    const afterTag = index + whole.length - attributes.length - 1;
    pieces.push(xml.slice(copied, afterTag), ` r="${columnLetters(column)}${row}"`);
    copied = afterTag;
  }
  return { addressed: pieces.join("") + xml.slice(copied), cells: Math.max(row, rows * columns) };
}

/** The workbook's XML, packed again without compression. */
async function modestWorkbook(source: GraphSource): Promise<Uint8Array> {
  const parts = await unpack(source);
  let cells = 0;
  for (const [name, part] of parts) {
    if (!part.includes("sheetData")) continue;
    const xml = part.toString("latin1");
    requireShortTokens(source.file, name, xml);
    const sheet = survey(source.file, xml);
    cells += sheet.cells;
    if (cells > LIMITS.cells)
      throw overLimit(source.file, LIMITS.cells, "cells between A1 and the last value of its sheets", CURE);
    if (sheet.addressed.length > part.length) parts.set(name, Buffer.from(sheet.addressed, "latin1"));
  }
  return (await import("fflate")).zipSync(Object.fromEntries(parts), { level: 0 });
}

type NamedSheet = Sheet & { name: string };

function toValue(cell: unknown): Value {
  if (cell instanceof Date) return `the date ${cell.toJSON()?.slice(0, 10)}`;
  return typeof cell === "number" ? cell : String(cell ?? "");
}

export async function readSheets(source: GraphSource): Promise<NamedSheet[]> {
  try {
    const { default: readWorkbook } = await import("read-excel-file/universal");
    const sheets = await readWorkbook(Uint8Array.from(await modestWorkbook(source)).buffer);
    return sheets.map(({ sheet, data }) => {
      const file = `${source.file}[${sheet}]`;
      const all = data.map((cells, index) => toRow(file, index + 1, cells.map(toValue)));
      const isComment = ({ cells }: SheetRow): boolean =>
        cells.length === 1 && String(cells[0]).startsWith("#");
      const rows = all.filter((row) => row.cells.length > 0 && !isComment(row));
      return { name: sheet, file, delimiter: "", rows, comments: all.filter(isComment) };
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    // The reader trips over a missing part with a TypeError, whose words would tell a user nothing.
    const cause = error instanceof TypeError ? "a part is missing or damaged" : (error as Error).message;
    throw new InputError(
      `${source.file}: is not a readable .xlsx workbook (${cause}). Save it as .xlsx without a password, or as CSV.`,
    );
  }
}

function readSheet(grid: Sheet, options: ReadOptions, blocks?: string[]): Spec {
  if (holdsTransactions(grid, options)) return readTrafficTable(grid, options, blocks);
  const kind = Object.hasOwn(TABLE_KINDS, options.format ?? "")
    ? (options.format as TableKind)
    : tellTable(grid, false, options);
  return TABLE_KINDS[kind].read(grid, options);
}

function chooseSheet(file: string, sheets: NamedSheet[], options: ReadOptions): NamedSheet {
  const { table } = options;
  if (table !== undefined) {
    const named =
      sheets.find(({ name }) => name.toLowerCase() === table.toLowerCase()) ?? sheets[Number(table) - 1];
    if (named) return named;
    throw new InputError(
      `${file}: has no sheet "${table}". Give ${flagOf("table")} one of ${sheets.map(({ name }) => name).join(", ")}.`,
    );
  }
  const used = sheets.filter((grid) => grid.rows.length > 0);
  if (used.length === 0) throw new InputError(`${file}: is empty. Add the flows to a sheet.`);
  if (used.length === 1) return used[0];
  const holdsFlows = (sheet: NamedSheet): boolean => {
    try {
      return (
        sheet.rows.some((row) => row.cells.length > 2) &&
        readSheet(sheet, { ...options, onWarning: undefined }).flows?.length !== 0
      );
    } catch {
      return false;
    }
  };
  const chosen =
    used.find(isTrafficTable) ??
    used.find((grid) => findHeader(grid) ?? findMatrix(grid)?.isLabelled) ??
    used.find(holdsFlows) ??
    used[0];
  const others = used.filter((sheet) => sheet !== chosen).map(({ name }) => `"${name}"`);
  options.onWarning?.(
    `The sheet "${chosen.name}" is read. ${flagOf("table")} names another: ${others.join(", ")}.`,
  );
  return chosen;
}

export const WORKBOOK_FORMAT: GraphFormat = {
  description: "a workbook",
  endings: [".xlsx"],
  async read(source, options) {
    const sheets = await readSheets(source);
    const ofBlocks =
      sheets.length > 1 ? sheets.find((sheet) => !findHeader(sheet) && isBlockTable(sheet)) : undefined;
    const traffic = chooseSheet(
      source.file,
      sheets.filter((sheet) => options.table !== undefined || sheet !== ofBlocks),
      options,
    );
    if (!ofBlocks || source.blocks) return readSheet(traffic, options, source.blocks);
    options.onWarning?.(`The sheet "${ofBlocks.name}" is read as the table of blocks.`);
    const blocks = readBlockTable(ofBlocks, options);
    const spec = readSheet(
      traffic,
      options,
      blocks.cores.map(({ name }) => name),
    );
    return withBlockTable(spec, blocks, (name) => placeOfName(traffic, name));
  },
};
