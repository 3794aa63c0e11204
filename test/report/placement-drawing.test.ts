import { expect, test } from "vitest";
import { drawPlacement } from "../../src/report/placement-drawing.js";
import { buildTopology } from "../../src/topology/library.js";

const draw = (topology, cores, width = 80) =>
  drawPlacement(
    { network: buildTopology(topology), placement: cores.map(([core, router]) => ({ core, router })) },
    width,
  );

test("layers are drawn side by side, with shared and empty tiles", () => {
  expect(
    draw("mesh:2x2x2", [
      ["a", 0],
      ["b", 3],
      ["c", 3],
      ["d", 5],
    ]),
  ).toEqual(["  layer 0    layer 1", "  a  ·       ·  d", "  ·  b+c     ·  ·"]);
});

test("long names and control characters cannot break the drawing", () => {
  const lines = draw(
    "mesh:4x1",
    [0, 1, 2, 3].map((router) => [`\x1b[2J\n${"x".repeat(99)}`, router]),
    60,
  );
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(60);
  expect(lines.join("")).not.toMatch(/\p{Cc}/u);
});

test("accents and wide letters keep the columns straight", () => {
  expect(
    draw("mesh:2x2", [
      ["e\u0301", 0],
      ["a", 1],
      ["名前", 2],
      ["b", 3],
    ]).slice(1),
  ).toEqual(["  e\u0301     a", "  名前  b"]);
});
