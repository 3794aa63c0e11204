import { expect, test } from "vitest";
import { check } from "../../src/index.js";
import { quickMap } from "../support/designs.js";
import { bundled, pinnedGraph } from "../support/graphs.js";

function crossing({ network: { routers, links } }, boundary) {
  return links.filter(({ from, to }) => routers[from].z <= boundary !== routers[to].z <= boundary);
}

test("dvopd validates with four vertical links", async () => {
  const design = await quickMap(bundled("dvopd"), { topology: "mesh:4x4x2", maxVerticalLinks: 4 });
  expect(crossing(design, 0).length).toBeLessThanOrEqual(4);
  expect(design.metrics.verticalLinks).toBe(crossing(design, 0).length);
  expect(check(design).violations).toEqual([]);
});

test.each([
  [32, 70],
  [8, 35],
])("links of %i bits keep to %i TSVs at every boundary", async (verticalBits, maxTsvs) => {
  const design = await quickMap(bundled("mwd"), { topology: "mesh:2x2x3", verticalBits, maxTsvs });
  const tsvs = [0, 1].map((boundary) => crossing(design, boundary).length * (verticalBits + 2));
  expect(design.metrics.tsvs).toBe(Math.max(...tsvs));
  expect(design.metrics.tsvs).toBeLessThanOrEqual(maxTsvs);
  expect(design.validation.passed).toBe(true);
});

test("a single vertical link is built under the heavier flow", async () => {
  const design = await quickMap(
    pinnedGraph(6, [
      [0, 3, 10],
      [2, 5, 100],
    ]),
    { topology: "mesh:3x1x2", maxVerticalLinks: 1 },
  );
  expect(crossing(design, 0)).toMatchObject([{ from: 2, to: 5 }]);
  expect(design.metrics.communicationCost).toBe(100 + 5 * 10);
});

test("narrow and slow vertical links carry less and take longer, in simulation too", async () => {
  const run = (options) =>
    quickMap(pinnedGraph(2, [[0, 1, 10]]), { topology: "mesh:1x1x2", linkBandwidth: 1000, ...options });
  const [usual, slow, narrow] = [
    await run({}),
    await run({ verticalDelay: 6 }),
    await run({ verticalBits: 8 }),
  ];
  const extra = ({ validation }) => validation.averageLatencyCycles - usual.validation.averageLatencyCycles;
  expect(narrow.network.links[0].capacity).toBe(250);
  // Four flits in quarters take 16 cycles in place of 4.
  expect([extra(slow), extra(narrow)]).toEqual([5, 12]);
});
