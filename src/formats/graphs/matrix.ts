/** An adjacency matrix: rows send, columns receive. */
import type { CoreGraph, Flow } from "../../model/application.js";
import { InputError } from "../../model/errors.js";
import { range } from "../../model/lists.js";
import { noteSkipped, unitInTitles } from "./edge-list.js";
import type { ReadOptions } from "./format.js";
import { failAt, filled, foundAt, type Grid, isNoEdge, isTotal, isWhole, nameIn, type Row } from "./grid.js";
import { splitUnit } from "./synonyms.js";
import { decimalMark, isNumeric, readWeights, type Value } from "./weights.js";

export interface Matrix {
  senders: string[];
  receivers: string[];
  /** The entries alone, one row for each sender. */
  rows: Row[];
  titles: Row[];
  totals: Row[];
  unit?: string;
  /** Whether labels on both sides leave no doubt that this is a matrix. */
  isLabelled: boolean;
}

const MAX_TITLE_ROWS = 50;

const isEntry = (cell: Value): boolean => isNoEdge(cell) || isNumeric(cell);
const isCounting = (cells: readonly Value[]): boolean =>
  /^[01]$/.test(String(cells[0])) &&
  cells.every((cell, index) => isWhole(cell) && Number(cell) === Number(cells[0]) + index);
const areNames = (cells: readonly Value[]): boolean =>
  !cells.every(isEntry) && !cells.includes("") && cells.filter(isNumeric).length * 2 <= cells.length;
const keyOf = (cell: Value): string => nameIn(cell).toLowerCase();
const numbered = (count: number): string[] => range(count).map(String);

/** Without the columns that are empty throughout. */
function closeGaps(rows: readonly Row[]): Row[] {
  const used: boolean[] = [];
  for (const row of rows)
    row.cells.forEach((cell, index) => {
      used[index] ||= cell !== "";
    });
  return rows.map(({ line, cells }) => ({ line, cells: cells.filter((_, index) => used[index]) }));
}

/** Labels above and at the left. They need not be in one order, or the same. */
function withBothLabels(table: readonly Row[], delimiter: string): Omit<Matrix, "titles"> | undefined {
  const [header, ...rest] = closeGaps(table);
  while (
    rest.length > 1 &&
    filled(rest[rest.length - 1]).length === 1 &&
    !header.cells.map(keyOf).includes(keyOf(rest[rest.length - 1].cells[0] ?? ""))
  )
    rest.pop();
  if (rest.length === 0) return undefined;
  // Blanks cannot mark an empty corner, and R leaves it out.
  const lacksCorner =
    header.cells[0] !== "" && rest.every((row) => row.cells.length === header.cells.length + 1);
  const [corner, ...labels] = lacksCorner ? ["", ...header.cells] : header.cells;
  const columns = range(labels.length).filter((index) => !isTotal(labels[index]));
  const receivers = columns.map((index) => labels[index]);
  const body = rest.filter((row) => !isTotal(row.cells[0]));
  const senders = body.map((row) => row.cells[0]);
  if (receivers.length === 0 || [...receivers, ...senders].includes("")) return undefined;
  const known = new Map(receivers.map((label) => [keyOf(label), nameIn(label)]));
  const shared = senders.filter((label) => known.has(keyOf(label))).length;
  const isSame =
    shared === senders.length && shared === receivers.length && new Set(senders.map(keyOf)).size === shared;
  const isPivot =
    areNames(receivers) && areNames(senders) && body.every((row) => row.cells.slice(1).every(isEntry));
  const isLabelled = isNumeric(corner)
    ? isSame &&
      (areNames(receivers) ||
        (isCounting(receivers) && receivers.length > 3 && Number(receivers[0]) === Number(corner)))
    : isSame ||
      (receivers.length > 1 &&
        (isPivot || (shared * 2 >= senders.length && shared > 1 && (delimiter !== " " || lacksCorner))));
  if (!isLabelled) return undefined;
  return {
    senders: senders.map((label) => known.get(keyOf(label)) ?? nameIn(label)),
    receivers: receivers.map(nameIn),
    rows: body.map(({ line, cells }) => ({
      line,
      cells: cells.slice(1).filter((_, index) => !isTotal(labels[index] ?? "")),
    })),
    totals: rest.filter((row) => isTotal(row.cells[0])),
    unit: splitUnit(String(corner)).unit,
    isLabelled,
  };
}

/** A square, perhaps with labels on one side, or after its size and then wrapped anyhow. */
function square(table: readonly Row[], size: number | undefined): Omit<Matrix, "titles"> | undefined {
  const totals = table.filter((row) => isTotal(filled(row)[0]));
  const kept = table.filter((row) => !totals.includes(row));
  const found = (rows: Row[], labels?: Value[]): Omit<Matrix, "titles"> => {
    const names = labels?.map(nameIn) ?? numbered(rows.length);
    return { senders: names, receivers: names, rows, totals, isLabelled: false };
  };
  const width = (rows: readonly Row[]): number =>
    rows.reduce((most, row) => Math.max(most, row.cells.length), 0);
  const isMostlyEntries = (rows: readonly Row[]): boolean =>
    rows.filter((row) => row.cells.every(isEntry)).length * 2 > rows.length;
  const rows = closeGaps(kept);
  if (rows.length === 0) return undefined;
  const [top, ...below] = rows;
  const firsts = rows.map((row) => row.cells[0]);
  if (
    width(rows) === below.length &&
    (areNames(top.cells) || isCounting(top.cells)) &&
    isMostlyEntries(below)
  )
    return found(below, top.cells);
  const right = rows.map(({ line, cells }) => ({ line, cells: cells.slice(1) }));
  if (width(right) === rows.length && (areNames(firsts) || isCounting(firsts)) && isMostlyEntries(right))
    return found(right, firsts);
  if (!isMostlyEntries(rows) || areNames(top.cells)) return undefined;
  if (width(rows) === rows.length && (size ?? rows.length) === rows.length) return found(rows);
  // Empty cells for "no flow" may leave a whole column empty.
  if (width(kept) === kept.length && kept.length > 3 && width(rows) > 3) return found([...kept]);
  const entries = kept.flatMap((row) => filled(row).map((cell) => ({ line: row.line, cell })));
  if (
    size === undefined ||
    entries.length !== size * size ||
    size < 4 ||
    kept.every((row) => filled(row).length === 3)
  )
    return undefined;
  return found(
    range(size).map((index) => ({
      line: entries[index * size].line,
      cells: entries.slice(index * size, (index + 1) * size).map(({ cell }) => cell),
    })),
  );
}

export function findMatrix({ rows, delimiter }: Grid): Matrix | undefined {
  let size: number | undefined;
  const titles: Row[] = [];
  for (const [start, row] of rows.slice(0, MAX_TITLE_ROWS).entries()) {
    const cells = filled(row);
    if (cells.length > 1 || row.cells.length > 1) {
      const table = rows.slice(start);
      const labelled = withBothLabels(table, delimiter);
      const last = table.findLastIndex((other) => other.cells.some(isNumeric));
      const found = labelled ?? square(table.slice(0, last + 1), size);
      const remarks = labelled
        ? table.slice(1 + labelled.rows.length + labelled.totals.length)
        : table.slice(last + 1);
      if (found) return { ...found, titles: [...titles, ...remarks] };
    }
    if (cells.length <= 2 && cells.every((cell) => isWhole(cell) && cell === cells[0]) && size === undefined)
      size = Number(cells[0]);
    else if (
      cells.length > 1 &&
      (cells.every(isEntry) || (delimiter !== " " && cells.length > 2 && cells.some(isNumeric)))
    )
      return undefined;
    else titles.push(row);
  }
  return undefined;
}

/** The flows of a table of weights. A symmetric one is an undirected graph, unless `--symmetric both`. */
export function flowsOf(
  senders: string[],
  receivers: string[],
  weights: number[][],
  options: ReadOptions,
): Flow[] {
  const rowOf = new Map(senders.map((name, index) => [name, index]));
  const columnOf = new Map(receivers.map((name, index) => [name, index]));
  const flows = weights.flatMap((row, index) =>
    row.flatMap((bandwidth, column) =>
      bandwidth > 0 ? [{ from: senders[index], to: receivers[column], bandwidth }] : [],
    ),
  );
  const isMirrored = ({ from, to, bandwidth }: Flow): boolean =>
    weights[rowOf.get(to) ?? -1]?.[columnOf.get(from) ?? -1] === bandwidth;
  if (options.symmetric === "both" || !flows.every(isMirrored) || flows.every(({ from, to }) => from === to))
    return flows;
  if (options.symmetric === undefined)
    options.onWarning?.(
      "The matrix is symmetric, so each pair is one flow. --symmetric both makes one each way.",
    );
  return flows.filter(({ from, to }) => (rowOf.get(from) ?? 0) <= (rowOf.get(to) ?? 0));
}

function notSquare(grid: Grid): InputError {
  const rows = grid.rows.filter((row) => row.cells.length > 1);
  const odd = rows.find((row) => row.cells.length !== rows[rows.length >> 1].cells.length);
  const problem = `is not a square matrix: it has ${rows.length} rows, of ${rows[rows.length >> 1]?.cells.length ?? 0} cells. Give each core one row and one column.`;
  return odd ? failAt(grid, odd, problem) : new InputError(`${grid.file}: ${problem}`);
}

export function readMatrix(grid: Grid, options: ReadOptions): CoreGraph {
  const matrix = findMatrix(grid);
  if (!matrix) throw notSquare(grid);
  const { senders, receivers, rows } = matrix;
  for (const names of [senders, receivers]) {
    const seen = new Set<string>();
    const repeated = names.find((name) => seen.size === seen.add(name).size);
    if (repeated !== undefined)
      throw new InputError(
        `${grid.file}: the matrix has the label "${repeated}" twice. Give each core its own name.`,
      );
  }
  const uneven = rows.find(
    ({ cells }) =>
      cells.length > receivers.length || (grid.delimiter === " " && cells.length < receivers.length),
  );
  if (uneven)
    throw failAt(
      grid,
      uneven,
      `has ${uneven.cells.length} entries, not ${receivers.length}. Write one for each core, 0 for no flow.`,
    );
  noteSkipped(matrix.titles, "a title", options);
  noteSkipped(matrix.totals, "a total", options);
  const isEmpty = (cell: Value): boolean => cell === "0" || cell === 0 || isNoEdge(cell);
  const found = rows.flatMap((row) =>
    row.cells.filter((cell) => !isEmpty(cell)).map((cell) => foundAt(grid, row, cell)),
  );
  const stated = matrix.unit ?? unitInTitles(grid, matrix.titles, options);
  const { weights, unit } = readWeights(found, decimalMark(found, grid.delimiter, options), stated, options);
  let next = 0;
  const table = rows.map((row) => row.cells.map((cell) => (isEmpty(cell) ? 0 : weights[next++])));
  return {
    unit,
    cores: [...new Set([...senders, ...receivers])].map((name) => ({ name })),
    flows: flowsOf(senders, receivers, table, options),
  };
}
