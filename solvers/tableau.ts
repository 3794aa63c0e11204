/**
 * The simplex method on a dense tableau, for the thousands of tiny programs that bound delays. It needs no loading, so
 * `check` stays synchronous, and a call to HiGHS takes longer than a whole solve here.
 */

/** The sum of `values` times the variables in `columns` is at most `most`, which is not negative. */
export interface Inequality {
  columns: number[];
  values: number[];
  most: number;
}

const EPSILON = 1e-9;
const PIVOTS_PER_VARIABLE = 20;

let tableau = new Float64Array(0);

/** Swaps the variable of a row with that of a column. Returns the entries that it changed. */
function pivot(height: number, width: number, row: number, column: number, used: Int32Array): number {
  const [cells, start] = [tableau, row * width];
  const inverse = 1 / cells[start + column];
  let [count, work] = [0, 0];
  cells[start + column] = 1;
  for (let at = 0; at < width; at++) {
    if (cells[start + at] === 0) continue;
    cells[start + at] *= inverse;
    used[count++] = at;
  }
  for (let other = 0; other < height * width; other += width) {
    const factor = cells[other + column];
    if (other === start || factor === 0) continue;
    cells[other + column] = 0;
    for (let index = 0; index < count; index++)
      cells[other + used[index]] -= factor * cells[start + used[index]];
    work += count;
  }
  return work + height;
}

/** What the multipliers of the rows prove, which rounding in the tableau cannot spoil. */
function provedBy(multipliers: Float64Array, rows: Inequality[], gains: number[]): number {
  const covered = gains.map(() => 0);
  let bound = 0;
  for (const [row, { columns, values, most }] of rows.entries()) {
    if (multipliers[row] <= 0) continue;
    bound += multipliers[row] * most;
    for (let index = 0; index < columns.length; index++)
      covered[columns[index]] += multipliers[row] * values[index];
  }
  return gains.every((gain, column) => covered[column] >= gain - 100 * EPSILON) ? bound : Infinity;
}

/** The largest sum of `gains` times variables that are not negative, or Infinity where none is proved. */
export function maximum(gains: number[], rows: Inequality[]): { value: number; work: number } {
  const [count, width, height] = [gains.length, gains.length + 1, rows.length + 1];
  if (tableau.length < width * height) tableau = new Float64Array(2 * width * height);
  const [cells, last, used] = [
    tableau.fill(0, 0, width * height),
    rows.length * width,
    new Int32Array(width),
  ];
  for (const [row, { columns, values, most }] of rows.entries()) {
    for (let index = 0; index < columns.length; index++) cells[row * width + columns[index]] += values[index];
    // No two rows tie, so the method cannot go in circles.
    cells[row * width + count] = most + 1e-8 * (1 + row / height);
  }
  for (const [column, gain] of gains.entries()) cells[last + column] = -gain;
  // The row whose slack stands in each column, and in each row; −1 for a variable of the program.
  const [inColumn, inRow] = [new Int32Array(count).fill(-1), Int32Array.from(rows.keys())];
  let work = width * height;
  for (let left = PIVOTS_PER_VARIABLE * count; left > 0; left--) {
    let [column, row, least] = [0, -1, Infinity];
    for (let at = 1; at < count; at++) if (cells[last + at] < cells[last + column]) column = at;
    if (cells[last + column] > -EPSILON) break;
    for (let at = 0; at < rows.length; at++) {
      const entry = cells[at * width + column];
      if (entry <= EPSILON || cells[at * width + count] >= least * entry) continue;
      row = at;
      least = cells[at * width + count] / entry;
    }
    if (row < 0) break;
    work += pivot(height, width, row, column, used);
    [inColumn[column], inRow[row]] = [inRow[row], inColumn[column]];
  }
  const multipliers = new Float64Array(rows.length);
  for (const [column, row] of inColumn.entries()) if (row >= 0) multipliers[row] = cells[last + column];
  return { value: provedBy(multipliers, rows, gains), work };
}
