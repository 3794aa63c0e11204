/** Cuts a text table into cells, whatever parts them. */

import { InputError, overLimit, withoutStackTraces } from "../../../base/errors.js";
import { megabytesPerSecond, nanosecondsIn } from "../../../base/units.js";
import { LIMITS } from "../../../model/limits.js";
import { countMatches, linesOf } from "../../text.js";
import { findFields } from "../synonyms.js";
import { type Found, isNumeric, parseValue, type Value } from "../weights.js";

/** A row knows its place, so that whoever finds fault with it can say where. */
export class SheetRow {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly cells: Value[],
  ) {}

  get filled(): Value[] {
    return this.cells.filter((cell) => cell !== "");
  }

  get quoted(): string {
    return `"${this.filled.join(" ").slice(0, 60)}"`;
  }

  withCells(cells: Value[]): SheetRow {
    return new SheetRow(this.file, this.line, cells);
  }

  fail(problem: string): InputError {
    return new InputError(`${this.file}:${this.line}: ${problem}`);
  }

  found(value: Value): Found {
    return { value, fail: (problem) => this.fail(problem) };
  }
}

export interface Sheet {
  /** The file, and for a workbook its sheet. */
  file: string;
  /** A blank for any run of blanks; empty for a workbook. */
  delimiter: string;
  /** Those that are not empty. */
  rows: SheetRow[];
  /** Without their mark. A header may be among them. */
  comments: SheetRow[];
}

const COMMENT = /^\s*(#+|%+|\/\/+)/;
const SAMPLE_LINES = 200;
/** The start of a line tells its delimiter as well as all of it. */
const SAMPLE_LENGTH = 20_000;
const DEFAULT_COLUMNS = 5;
const MAX_HEADER_CELLS = 50;
/** Rules under a header, in plain text or Markdown. */
const RULE = /^[\s|+:]*[-=]{3}[-=\s|+:]*$/;

export const isNoEdge = (cell: Value): boolean =>
  typeof cell === "string" && /^(|\+?inf|infinity|∞|-|–|—|x|nan|n\/?a|none|null)$/i.test(cell);
export const isZero = (cell: Value): boolean =>
  isNoEdge(cell) || (parseValue(cell, "point") ?? parseValue(cell, "comma"))?.number === 0;
export const isWhole = (cell: Value): boolean => /^\d+$/.test(String(cell));
export const isTotal = (cell: Value): boolean =>
  /^((grand |sub-?)?totals?|sum|summe|gesamt\w*|somme|totale|Σ|合計|合计|итого)(\s.*|:)?$/i.test(
    String(cell),
  );

/** A row under a header that holds only units, or dashes for none. */
export function isUnitRow(row: SheetRow | undefined): boolean {
  const isUnit = (cell: Value, index: number): boolean =>
    /^(|-|[([].*[)\]])$/.test(String(cell)) ||
    megabytesPerSecond(String(cell)) !== undefined ||
    // In the first two columns, s or ms is more likely a core.
    (index > 1 &&
      (nanosecondsIn(String(cell)) !== undefined || /^(cycles|packets|hops|bytes)$/i.test(String(cell))));
  return row?.cells.every(isUnit) ?? false;
}

/** A core's name, without the apostrophe that keeps a spreadsheet from running it. */
export function nameIn(cell: Value): string {
  return String(cell)
    .normalize()
    .replace(/^'(?='*[=+\-@#%/{[<])/, "");
}

/** Trims the cells, and drops empty ones at the end. */
export function toRow(file: string, line: number, cells: readonly Value[]): SheetRow {
  const trimmed = cells.map((cell) =>
    typeof cell === "string" ? cell.replace(/[\u200b\ufeff]/g, "").trim() : cell,
  );
  while (trimmed.at(-1) === "") trimmed.pop();
  return new SheetRow(file, line, trimmed);
}

/** Keeps quoted names whole, and a unit with what it follows. Drops arrows and a comment at the end. */
function splitAtBlanks(line: string): string[] {
  // Bare numbers need none of this, and are the bulk of a matrix.
  if (!/[^\d\s.]/.test(line)) return line.match(/\S+/g) ?? [];
  const cells: string[] = [];
  for (const [word, quoted] of line.matchAll(/"([^"]*)"|[([][^()[\]]{0,40}[)\]]|\S+/g)) {
    if (cells.length > 1 && /^(#|%|\/\/)/.test(word)) break;
    const isUnit = /^[([a-z]/i.test(word) && (/^[([]/.test(word) || megabytesPerSecond(word) !== undefined);
    const isTimeUnit =
      cells.length > 3 && /\d$/.test(cells[cells.length - 1]) && nanosecondsIn(word) !== undefined;
    if ((isUnit && cells.length > 2) || isTimeUnit) cells[cells.length - 1] += ` ${word}`;
    else if (!/^(-+>|→)$/.test(word)) cells.push(quoted ?? word);
  }
  return cells;
}

const isUniform = (counts: readonly number[]): boolean => counts.every((count) => count === counts[0]);

/** Cut after the same number of cells in every line, so that equal rows stay equal. */
const startOf = (line: string): string =>
  /^(?:[^,;|\t]*[,;|\t]){100}/.exec(line.slice(0, SAMPLE_LENGTH))?.[0] ?? line.slice(0, SAMPLE_LENGTH);

function guessDelimiter(allLines: readonly string[]): string {
  const lines = allLines
    .map((line) => line.replace(/"[^"]*"/g, "q"))
    .filter((line) => /\S[\s,;|]|[,;|\t]\S/.test(line));
  const holdsForMost = (test: (line: string) => boolean): boolean =>
    lines.filter(test).length * 2 >= Math.max(1, lines.length);
  const words = (line: string): string[] => line.trim().split(/\s+/);
  const partsInto = (delimiter: string, least: number): boolean => {
    if (!holdsForMost((line) => line.split(delimiter).length >= least)) return false;
    // In "0 1 2,5" the commas are decimal marks, and in "0 1\t25" the tabs are merely blanks.
    if (delimiter === ",")
      return !holdsForMost(
        (line) =>
          words(line).length > 2 &&
          words(line).every((word) => !word.includes(",") || (isNumeric(word) && !word.endsWith(","))),
      );
    if (delimiter !== "\t") return true;
    const tabCounts = lines.map((line) => line.split("\t").length);
    if (isUniform(tabCounts) && tabCounts[0] > 2) return true;
    const wordCounts = lines.map((line) => words(line).length);
    const hasSpacedNumbers = lines.some((line) => /(^|\t) *(\d[\d.]*|inf) +(\d|inf)/i.test(line));
    return !(isUniform(wordCounts) && wordCounts[0] > 2) && !hasSpacedNumbers;
  };
  const candidates = [";", "\t", "|", ","];
  const partsHeader = (mark: string): boolean => {
    const fields = findFields((lines[0] ?? "").split(mark, MAX_HEADER_CELLS));
    return fields.has("from") && fields.has("to") && holdsForMost((line) => line.includes(mark));
  };
  return (
    [";", "|", ","].find(partsHeader) ??
    candidates.find((mark) => partsInto(mark, 3)) ??
    candidates.find((mark) => partsInto(mark, 2)) ??
    " "
  );
}

async function splitLines(file: string, lines: readonly string[], delimiter: string): Promise<SheetRow[]> {
  if (delimiter === " ") return lines.map((line, index) => toRow(file, index + 1, splitAtBlanks(line)));
  if (!lines.some((line) => line.includes('"')))
    return lines.map((line, index) => toRow(file, index + 1, line.split(delimiter)));
  const { parse } = await import("csv-parse/sync");
  const rows: SheetRow[] = [];
  try {
    withoutStackTraces(() =>
      parse(lines.join("\n"), {
        delimiter,
        record_delimiter: "\n",
        relax_column_count: true,
        relax_quotes: true,
        trim: true,
        on_record: (cells, { lines: line }) => void rows.push(toRow(file, line, cells)),
      }),
    );
  } catch {
    const line = (rows.at(-1)?.line ?? 0) + 1;
    throw new InputError(
      `${file}:${line}: a quote is not closed, or text follows it. Write a quote inside a cell as "".`,
    );
  }
  return rows;
}

/** Counts cells without cutting them, so a delimiter within quotes counts too. */
export function requireFewCells(
  file: string,
  text: string,
  delimiter: string,
  most: number = LIMITS.cells,
): void {
  if (text.length <= most) return;
  const cell = delimiter === " " ? /\S+/g : new RegExp(delimiter.replace(/\W/, "\\$&"), "g");
  if (countMatches(text, cell, most) > most)
    throw overLimit(file, most, "cells", "Shorten it; a matrix is shorter as rows of from,to,bandwidth.");
}

/** `known` is the delimiter, where the caller can tell it better than a guess. */
export async function sheetOf(
  file: string,
  text: string,
  mostLines: number = LIMITS.lines,
  known?: string,
): Promise<Sheet> {
  const lines = linesOf(file, text, mostLines);
  const stated = /^"?sep=(.)"?[,;\t ]*$/i.exec(lines[0])?.[1];
  const commentLines = new Map<number, string>();
  let isInQuotes = false;
  const dataLines = lines.map((line, index) => {
    if (!isInQuotes && COMMENT.test(line)) commentLines.set(index + 1, line.replace(COMMENT, ""));
    else if (line.includes('"') && line.split('"').length % 2 === 0) isInQuotes = !isInQuotes;
    return commentLines.has(index + 1) || (index === 0 && stated) || (!isInQuotes && RULE.test(line))
      ? ""
      : line;
  });
  const sample = dataLines.filter((line) => /[^\s,;]/.test(line)).slice(0, SAMPLE_LINES);
  const delimiter = stated ?? known ?? guessDelimiter(sample.map(startOf));
  requireFewCells(file, text, delimiter, Math.max(LIMITS.cells, DEFAULT_COLUMNS * mostLines));
  const cellsOf = (comment: string): string[] =>
    delimiter !== " " && comment.includes(delimiter)
      ? comment.replaceAll('"', "").split(delimiter)
      : splitAtBlanks(comment);
  const comments = [...commentLines].map(([line, comment]) => toRow(file, line, cellsOf(comment)));
  const rows = await splitLines(file, dataLines, delimiter);
  return { file, delimiter, rows: rows.filter((row) => row.cells.length > 0), comments };
}

/** The file, and the first line with a cell of this name if there is one. */
export function placeOfName({ file, rows }: Sheet, name: string): string {
  const row = rows.find(({ cells }) => cells.some((cell) => nameIn(cell) === name));
  return row ? `${file}:${row.line}` : file;
}
