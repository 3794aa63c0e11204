/** Tables of names and numbers. They have no syntax of their own, so their shape tells them apart. */

import { InputError } from "../../../base/errors.js";
import { flagOf } from "../../../base/flags.js";
import type { CoreGraph } from "../../../model/application.js";
import { type GraphFormat, type GraphSource, type ReadOptions, UnknownFormatError } from "../format.js";
import { fitsNoxim, hasMixedColumns, readNoxim } from "../noxim.js";
import { isRemnoc, readRemnoc } from "../remnoc.js";
import { isBlockTable } from "../spec/block-table.js";
import { isTrafficTable, readTrafficTable } from "../spec/traffic-table.js";
import { isNumeric, type Value } from "../weights.js";
import { findHeader } from "./edge-columns.js";
import { readEdgeList } from "./edge-list.js";
import { isNoEdge, isWhole, isZero, type Sheet, type SheetRow, sheetOf } from "./grid.js";
import { readMatrix } from "./matrix.js";
import { findMatrix, type Matrix } from "./matrix-shape.js";
import { writeApp, writeCsv, writeMatrix, writeTsv } from "./table-writers.js";
import { hasForeignSyntax, resemblesTable } from "./unknown.js";

function readEdges(grid: Sheet, options: ReadOptions): CoreGraph {
  return (isRemnoc(grid) ? readRemnoc : readEdgeList)(grid, options);
}

export const TABLE_KINDS = {
  "edge-list": { description: "an edge list", read: readEdges },
  matrix: { description: "an adjacency matrix", read: readMatrix },
  noxim: { description: "a Noxim traffic table", read: readNoxim },
};

export type TableKind = keyof typeof TABLE_KINDS;

function tableFormat(kind: TableKind, endings: string[], write?: GraphFormat["write"]): GraphFormat {
  const { description, read } = TABLE_KINDS[kind];
  return {
    description,
    endings,
    read: async ({ file, text }, options) => read(await sheetOf(file, text), options),
    write,
  };
}

/** `tellTable` chooses among these once no other format has claimed the file. */
export const TABLE_FORMATS: Record<string, GraphFormat> = {
  "edge-list": tableFormat("edge-list", [".csv", ".txt", ".edges"], writeCsv),
  tsv: tableFormat("edge-list", [".tsv"], writeTsv),
  app: tableFormat("edge-list", [".app"], writeApp),
  matrix: tableFormat("matrix", [".matrix"], writeMatrix),
  noxim: tableFormat("noxim", []),
};

function hasEmptyDiagonal({ rows }: Matrix): boolean {
  return rows.every((row, index) => isZero(row.cells[index] ?? ""));
}

/** Rows of five or more numbers are more likely a matrix with a slip in it than an edge list. */
function isBrokenMatrix({ rows }: Sheet): boolean {
  const isWide = (cells: Value[]): boolean =>
    cells.length > 4 && cells.every((cell) => isNoEdge(cell) || isNumeric(cell));
  return rows.filter((row) => isWide(row.filled)).length * 2 > rows.length;
}

/** The rows of what seems a matrix, with any labels above them, if they are narrow enough to be flows. */
function narrowRows({ rows }: Sheet, matrix: Matrix): Value[][] | undefined {
  const last = matrix.rows[matrix.rows.length - 1].line;
  const start = rows.findIndex((row) => row.line === matrix.rows[0].line);
  const above = rows[start - 1];
  const hasLabelsAbove = above !== undefined && above.filled.length > 1 && !matrix.titles.includes(above);
  const table = rows.slice(hasLabelsAbove ? start - 1 : start).filter((row) => row.line <= last);
  // A corner such as from\to belongs to a matrix.
  if (/[\\/]/.test(String(table[0].filled[0])) || table.some((row) => row.filled.length > 3))
    return undefined;
  return table.map((row) => row.filled);
}

const isNamedFlow = ({ cells }: SheetRow): boolean =>
  cells.length === 3 && !isNumeric(cells[1]) && cells[1] !== "" && isNumeric(cells[2]);

/** Where two readings fit, says which was taken. */
export function tellTable(
  grid: Sheet,
  hasPercentComments: boolean,
  { onWarning, weight }: ReadOptions,
): TableKind {
  if (isRemnoc(grid)) return "edge-list";
  const matrix = findMatrix(grid);
  const header = findHeader(grid);
  const isNoxim = fitsNoxim(grid);
  const isMixed = isNoxim && hasMixedColumns(grid);
  const isSurelyNoxim =
    isMixed || (isNoxim && (hasPercentComments || grid.rows.some((row) => row.filled.length > 3)));
  // Only tabs can leave the cells of a matrix empty.
  const isSurelyMatrix = matrix && hasEmptyDiagonal(matrix) && !(isMixed && grid.delimiter === " ");
  if (isSurelyNoxim && !isSurelyMatrix && (!header || hasPercentComments || header.cells.includes("pir")))
    return "noxim";
  if (
    header &&
    !(matrix?.isLabelled && hasEmptyDiagonal(matrix) && matrix.senders.join() === matrix.receivers.join())
  )
    return "edge-list";
  // Above a flow that is cut short, a whole one could pass for the labels of a single column.
  if (matrix?.isLabelled && matrix.receivers.length === 1 && grid.rows.some(isNamedFlow)) return "edge-list";
  const narrow = matrix && narrowRows(grid, matrix);
  const isWeighted = narrow?.every((cells) => isNumeric(cells[2] ?? ""));
  const hasSameLabels = matrix?.senders.length !== 1 && matrix?.senders.join() === matrix?.receivers.join();
  // A core may be named x or na, which in a matrix stand for no flow.
  const namesReceivers = narrow?.every((cells) => /^\p{L}/u.test(String(cells[1] ?? "")));
  if (namesReceivers && (isWeighted || !hasSameLabels)) return "edge-list";
  const hasNames = isWeighted && narrow?.some((cells) => !cells.every(isNumeric));
  if (matrix?.isLabelled && !hasNames) return "matrix";
  if (matrix && weight === undefined) {
    const size = matrix.senders.length;
    const couldBeFlows =
      hasNames ||
      (size <= 3 &&
        grid.rows.slice(-size).every((row) => row.cells.length <= 3 && row.cells.slice(0, 2).every(isWhole)));
    if (!couldBeFlows) {
      if (size <= 4 && !hasEmptyDiagonal(matrix))
        onWarning?.(
          `The table is read as a ${size} × ${size} matrix. ${flagOf("format")} edge-list reads each row as a flow.`,
        );
      return "matrix";
    }
    const isMatrix = hasEmptyDiagonal(matrix);
    onWarning?.(
      isMatrix
        ? `The table is read as a ${size} × ${size} matrix, as its diagonal is zero. ${flagOf("format")} edge-list reads each row as a flow.`
        : `The table is read as an edge list. ${flagOf("format")} matrix reads it as a ${size} × ${size} matrix.`,
    );
    return isMatrix ? "matrix" : "edge-list";
  }
  if (isNoxim && grid.rows.some((row) => row.cells.length > 2))
    onWarning?.(
      `The table is read as an edge list, though it fits Noxim too. ${flagOf("format")} noxim reads it so.`,
    );
  return weight === undefined && isBrokenMatrix(grid) ? "matrix" : "edge-list";
}

/** Whoever names one column as the weight asks for plain flows. */
export function holdsTransactions(grid: Sheet, { weight, format }: ReadOptions): boolean {
  return weight === undefined && !Object.hasOwn(TABLE_KINDS, format ?? "") && isTrafficTable(grid);
}

/** What is left once no other format has claimed a file: a table, or else an `UnknownFormatError`. */
export async function tellTextTable({ file, text }: GraphSource, options: ReadOptions): Promise<GraphFormat> {
  const start = text.slice(0, 1e4);
  if (hasForeignSyntax(start)) throw new UnknownFormatError(file);
  const hasPercentComments = /^\s*%/m.test(start);
  const failure = (error: unknown, grid: Sheet, kind: TableKind): unknown =>
    error instanceof InputError && !resemblesTable(grid, kind, hasPercentComments)
      ? new UnknownFormatError(`${file}:${grid.rows[0].line}`)
      : error;
  const grid = await sheetOf(file, text).catch(async (error) => {
    // Prose and programs have stray quotes too.
    const unquoted = await sheetOf(file, text.replaceAll('"', ""));
    throw failure(error, unquoted, tellTable(unquoted, hasPercentComments, {}));
  });
  if (holdsTransactions(grid, options))
    return {
      description: "a table of transactions",
      endings: [],
      read: async ({ blocks }) => readTrafficTable(grid, options, blocks),
    };
  if (!findHeader(grid) && isBlockTable(grid))
    throw new InputError(
      `${file}: is a table of blocks, without traffic. Name the file of the traffic, and give this one to ${flagOf("coreTable")}.`,
    );
  const kind = tellTable(grid, hasPercentComments, options);
  const { description, read } = TABLE_KINDS[kind];
  return {
    description,
    endings: [],
    async read() {
      try {
        return read(grid, options);
      } catch (error) {
        throw failure(error, grid, kind);
      }
    },
  };
}
