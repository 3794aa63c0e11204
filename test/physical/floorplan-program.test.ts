import { describe, expect, test } from "vitest";
import { loadSolver } from "../../solvers/index.js";
import { extentOf, solveFloorplan } from "../../src/physical/floorplan/program.js";

const block = (x, y, width, height, layer = 0) => ({ kind: "core" as const, layer, x, y, width, height });
const soft = (area, least, most) => ({
  soft: { area, minWidth: Math.sqrt(area * least), maxWidth: Math.sqrt(area * most) },
});

describe.each(["highs", "javascript-lp-solver"] as const)("with %s", (name) => {
  const solve = async (pieces, start, wires = []) =>
    solveFloorplan(await loadSolver(name), pieces, start, wires)?.blocks;
  const sides = (blocks) => Object.values(extentOf(blocks)).map((side) => Number(side.toFixed(5)));

  test("scattered hard blocks close up in their order", async () => {
    // 3 x 1 and 1 x 1 below, 2 x 2 and 2 x 2 above: a full 4 x 3.
    const start = [block(0, 0, 3, 1), block(5, 0, 1, 1), block(0, 6, 2, 2), block(4, 6, 2, 2)];
    expect(sides(await solve([{}, {}, {}, {}], start))).toEqual([4, 3]);
  });

  test("a soft block takes the height of its hard neighbour, as far as its aspect allows", async () => {
    const start = [block(0, 0, 2, 4), block(2, 0, 2, 2)];
    expect(sides(await solve([{}, soft(4, 0.25, 4)], start))).toEqual([3, 4]);
    expect(sides(await solve([{}, soft(4, 0.5625, 4)], start))).toEqual([3.5, 4]);
  });

  test("layers share one outline", async () => {
    const start = [block(0, 0, 4, 1), block(0, 0, 2, 2, 1)];
    expect(sides(await solve([{}, soft(4, 0.25, 4)], start))).toEqual([4, 1]);
  });

  test("a block with slack follows its heavier wire, and fixed blocks stay", async () => {
    const start = [block(0, 0, 1, 1), block(4, 0, 1, 1), block(9, 0, 1, 1)];
    const pieces = [{ fixed: { x: 0, y: 0 } }, {}, { fixed: { x: 9, y: 0 } }];
    const xs = async (left, right) =>
      (
        await solve(pieces, start, [
          { a: 0, b: 1, weight: left, isPort: false },
          { a: 1, b: 2, weight: right, isPort: true },
        ])
      ).map(({ x }) => Number(x.toFixed(5)));
    expect(await xs(2, 1)).toEqual([0, 1, 9]);
    expect(await xs(1, 2)).toEqual([0, 8, 9]);
  });
});
