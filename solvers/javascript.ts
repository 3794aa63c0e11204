import lpSolver from "javascript-lp-solver";
import { type Column, type Optimum, type Row, type Solver, SolverError } from "./program.js";

/** Its dense tableau has no time limit, so larger programs would seem to hang. */
const MAX_TABLEAU_CELLS = 2e6;

interface Answer extends Record<string, number | boolean | undefined> {
  feasible: boolean;
  bounded: boolean;
}

function solvePrimal(rows: Row[], columns: Column[]): Float64Array | "infeasible" {
  const constraints: Record<string, { min?: number; max?: number }> = {};
  const bound = (name: string, lower: number, upper: number): void => {
    if (lower === -Infinity && upper === Infinity) return;
    constraints[name] = {
      ...(lower > -Infinity ? { min: lower } : {}),
      ...(upper < Infinity ? { max: upper } : {}),
    };
  };
  for (const [index, row] of rows.entries()) bound(`r${index}`, row.lower, row.upper);
  const variables: Record<string, Record<string, number>> = {};
  const ints: Record<string, 1> = {};
  columns.forEach((column, index) => {
    bound(`b${index}`, column.lower > 0 ? column.lower : -Infinity, column.upper);
    const entries = column.rows.map((row, entry) => [`r${row}`, column.values[entry]]);
    variables[`x${index}`] = { cost: column.cost, [`b${index}`]: 1, ...Object.fromEntries(entries) };
    if (column.integer) ints[`x${index}`] = 1;
  });
  const { Solve } = lpSolver as unknown as { Solve(model: object, precision: number): Answer };
  const answer = Solve.call(
    lpSolver,
    { optimize: "cost", opType: "min", constraints, variables, ints },
    1e-10,
  );
  if (!answer.feasible) return "infeasible";
  if (!answer.bounded) throw new SolverError("javascript-lp-solver found the program unbounded.");
  return Float64Array.from(columns, (_, index) => Number(answer[`x${index}`] ?? 0));
}

/** The package returns no duals, so they come from solving the dual program. */
function solveDual(rows: Row[], columns: Column[]): Float64Array {
  const entries = rows.map(() => ({ rows: [] as number[], values: [] as number[] }));
  columns.forEach((column, index) => {
    column.rows.forEach((row, entry) => {
      entries[row].rows.push(index);
      entries[row].values.push(column.values[entry]);
    });
  });
  const multipliers: (Column & { owner: number; sign: number })[] = [];
  const add = (owner: number, bounds: Row, entry: { rows: number[]; values: number[] }): void => {
    for (const [sign, bound] of [
      [1, bounds.lower],
      [-1, bounds.upper],
    ]) {
      if (!Number.isFinite(bound)) continue;
      const values = entry.values.map((value) => sign * value);
      multipliers.push({
        cost: -sign * bound,
        lower: 0,
        upper: Infinity,
        rows: entry.rows,
        values,
        owner,
        sign,
      });
    }
  };
  for (const [index, row] of rows.entries()) add(index, row, entries[index]);
  columns.forEach(({ lower, upper }, index) => {
    add(-1, { lower: lower > 0 ? lower : -Infinity, upper }, { rows: [index], values: [1] });
  });
  const answer = solvePrimal(
    columns.map(({ cost }) => ({ lower: -Infinity, upper: cost })),
    multipliers,
  );
  if (answer === "infeasible") throw new SolverError("javascript-lp-solver found no dual solution.");
  const duals = new Float64Array(rows.length);
  multipliers.forEach(({ owner, sign }, index) => {
    if (owner >= 0) duals[owner] += sign * answer[index];
  });
  return duals;
}

export const javascriptSolver: Solver = {
  name: "javascript-lp-solver",
  open: () => ({
    solve(rows, columns, _changes, wantDuals): Optimum | "infeasible" {
      if (rows.length * columns.length > MAX_TABLEAU_CELLS) {
        throw new SolverError(
          `${rows.length} rows by ${columns.length} columns is too large for javascript-lp-solver.`,
        );
      }
      const values = solvePrimal(rows, columns);
      if (values === "infeasible") return values;
      const objective = columns.reduce((sum, column, index) => sum + column.cost * values[index], 0);
      return { objective, values, duals: wantDuals ? solveDual(rows, columns) : new Float64Array(0) };
    },
    dispose(): void {},
  }),
};
