/** A table whose header names its columns and their units, as the tables of an SoC's spec are. */

import { noteDoubtfulUnits, tidy } from "../../../base/units.js";
import type { ReadOptions } from "../format.js";
import { fold, splitUnit, toBoolean } from "../synonyms.js";
import type { Sheet, SheetRow } from "../tables/grid.js";
import { isTotal, isUnitRow } from "../tables/grid.js";
import type { Mark } from "../weights.js";
import { decimalMark, parseValue } from "../weights.js";

const MOST_TITLE_ROWS = 20;
const MOST_COLUMNS = 400;
const NOTHING = /^(|-|–|—|n\/?a|none|tbd)$/i;

export interface TableColumn {
  index: number;
  label: string;
  /** The label without its unit. */
  word: string;
  unit?: string;
}

/** What a column's numbers measure. */
export interface Measure {
  /** The unit to convert to, and whether a number without any may be taken as that. */
  unit: string;
  isDefault: boolean;
  /** How many of `unit` one of another is. */
  scaleOf(unit: string): number | undefined;
}

/** `scales` has the spellings of each unit, as a pattern. */
export function measureOf(unit: string, scales: Record<string, number>): Measure {
  const scaleOf = (own: string): number | undefined =>
    Object.entries(scales).find(([spelling]) =>
      new RegExp(`^(${spelling})$`).test(own.normalize("NFKC").trim()),
    )?.[1];
  return { unit, isDefault: true, scaleOf };
}

export const COUNT = measureOf("a plain number", {});
export const BYTES = measureOf("bytes", { "B|[bB]ytes?": 1, "[kK]i?B": 1024 });

function columnsOf(labels: string[]): TableColumn[] {
  return labels.map((label, index) => {
    const { word, unit } = splitUnit(label);
    const suffixed = unit
      ? undefined
      : /^(.*?)(?:[\s_]in)?[\s_]([mµu]m|[MG]Hz|[mg]hz|m?W|mw|[nuµ]s|bits?|bytes)$/.exec(label);
    return { index, label, word: suffixed?.[1] ?? word, unit: suffixed?.[2] ?? unit };
  });
}

export class HeadedTable {
  private readonly mark: Mark;
  private readonly unused: Set<TableColumn>;

  private constructor(
    readonly header: SheetRow,
    readonly columns: TableColumn[],
    readonly rows: SheetRow[],
    delimiter: string,
    private readonly options: ReadOptions,
  ) {
    const found = rows.flatMap((row) => row.cells.map((cell) => row.found(cell)));
    this.mark = decimalMark(found, delimiter, options);
    this.unused = new Set(
      columns.filter(({ index }) => rows.some((row) => this.text(row, { index }) !== "")),
    );
  }

  /** The first row of the sheet whose columns pass `isHeader`, and those columns. */
  static findHeader(
    { rows, comments }: Sheet,
    isHeader: (columns: TableColumn[]) => boolean,
  ): { header: SheetRow; columns: TableColumn[] } | undefined {
    for (const header of [...rows.slice(0, MOST_TITLE_ROWS), ...comments.slice(0, MOST_TITLE_ROWS)]) {
      if (header.cells.length > MOST_COLUMNS) continue;
      const above = rows[rows.indexOf(header) - 1];
      const labels = header.cells.map(String);
      // A merged cell, such as a use case above its reads and writes, is stored in its first column.
      const isRepeated = (label: string): boolean =>
        label !== "" && labels.indexOf(label) < labels.lastIndexOf(label);
      const groupOf = (index: number): string =>
        String(above?.cells.slice(0, index + 1).findLast((cell) => cell !== "") ?? "");
      const columns = columnsOf(
        labels.map((label, index) => (isRepeated(label) ? `${groupOf(index)} ${label}`.trim() : label)),
      );
      if (isHeader(columns)) return { header, columns };
    }
    return undefined;
  }

  static under(
    sheet: Sheet,
    { header, columns }: { header: SheetRow; columns: TableColumn[] },
    options: ReadOptions,
  ): HeadedTable {
    const isRepeat = ({ cells }: SheetRow): boolean => cells.join() === header.cells.join();
    const rows = sheet.rows.filter(
      (row) => row.line > header.line && !isRepeat(row) && !isTotal(row.filled[0]),
    );
    const units = isUnitRow(rows[0]) ? rows.shift() : undefined;
    const withUnits = columns.map((column) => ({
      ...column,
      unit: String(units?.cells[column.index] ?? "").replace(/[()[\]-]/g, "") || column.unit,
    }));
    const tooLong = rows.find(({ cells }) => cells.length > columns.length);
    if (tooLong && sheet.delimiter !== "")
      throw tooLong.fail(
        `has ${tooLong.cells.length} cells, and the header ${columns.length}. Quote a cell that holds the delimiter.`,
      );
    noteDoubtfulUnits(
      withUnits.map(({ unit }) => unit),
      options,
    );
    return new HeadedTable(header, withUnits, rows, sheet.delimiter, options);
  }

  /** The one column whose word, without case and blanks, fits the pattern. */
  column(pattern: RegExp): TableColumn | undefined {
    const [first, second] = this.columns.filter(({ word }) => pattern.test(fold(word)));
    if (second)
      throw this.header.fail(`"${first.label}" and "${second.label}" mean the same. Keep one of them.`);
    return first && this.use(first);
  }

  use(column: TableColumn): TableColumn {
    this.unused.delete(column);
    return column;
  }

  noteUnusedColumns(): void {
    const labels = [...this.unused].map(({ label }) => `"${label}"`);
    if (labels.length > 0)
      this.options.onWarning?.(`${this.header.file}: these columns are not read: ${labels.join(", ")}.`);
  }

  /** Empty for a missing column, and for a cell that only marks the lack of a value. */
  text(row: SheetRow, column: Pick<TableColumn, "index"> | undefined): string {
    const text = String(row.cells[column?.index ?? -1] ?? "");
    return NOTHING.test(text) ? "" : text;
  }

  flag(row: SheetRow, column: TableColumn | undefined): boolean | undefined {
    const text = this.text(row, column);
    const flag = text === "" ? undefined : toBoolean(text);
    if (text !== "" && flag === undefined)
      throw row.fail(`"${column?.label}" must be yes or no, not "${text}".`);
    return flag;
  }

  /** In the measure's unit. A cell's own unit goes before its column's. */
  number(row: SheetRow, column: TableColumn | undefined, measure: Measure): number | undefined {
    const text = this.text(row, column);
    if (!column || text === "") return undefined;
    const [, digits = text, own] = /^(.{0,80}\d)\s*([\p{L}][\p{L}²/ ]{0,20}2?)$/u.exec(text) ?? [];
    const cell = row.cells[column.index];
    const value = parseValue(typeof cell === "number" ? cell : digits, this.mark)?.number;
    const unit = own ?? column.unit;
    if (value === undefined || !Number.isFinite(value))
      throw row.fail(`"${column.label}" must be a number, not "${text.slice(0, 40)}".`);
    if (unit === undefined && !measure.isDefault)
      throw this.header.fail(
        `"${column.label}" has no unit. End its name with one, such as (${measure.unit}).`,
      );
    const scale = unit === undefined ? 1 : measure.scaleOf(unit);
    if (scale !== undefined) return tidy(value * scale);
    throw (own ? row : this.header).fail(
      `"${column.label}" is in ${unit}, which is no unit for it. Convert it to ${measure.unit}.`,
    );
  }
}

/** Without the keys that have no value. */
export function filledKeys<T extends object>(entry: T): T {
  return Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined)) as T;
}
