import fc from "fast-check";
import { expect, test } from "vitest";
import { loadSolver, withProgram } from "../../solvers/index.js";
import { maximum } from "../../solvers/tableau.js";
import { range } from "../support/graphs.js";

const highs = await loadSolver("highs");

test("the tableau agrees with HiGHS, also on degenerate programs", () => {
  const programs = fc.integer({ min: 1, max: 7 }).chain((count) => {
    const numbers = (min, max) => fc.array(fc.integer({ min, max }), { minLength: count, maxLength: count });
    const row = fc.record({ values: numbers(-2, 4), most: fc.constantFrom(0, 0, 1, 5, 12) });
    return fc.record({ gains: numbers(-1, 5), given: fc.array(row, { maxLength: 8 }) });
  });
  fc.assert(
    fc.property(programs, ({ gains, given }) => {
      const rows = [...given, { values: gains.map(() => 1), most: 100 }];
      const { objective } = withProgram(highs, (program) => {
        for (const { most } of rows) program.addRow(-Infinity, most);
        for (const [column, gain] of gains.entries()) {
          const values = rows.map((row) => row.values[column]);
          program.addColumn({ cost: -gain, lower: 0, upper: Infinity, rows: range(rows.length), values });
        }
        return program.solve();
      });
      const columns = range(gains.length);
      expect(
        maximum(
          gains,
          rows.map((row) => ({ ...row, columns })),
        ).value,
      ).toBeCloseTo(-objective, 6);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("an unbounded program has no maximum", () => {
  expect(maximum([1, 1], [{ columns: [0, 1], values: [1, -1], most: 3 }]).value).toBe(Infinity);
});
