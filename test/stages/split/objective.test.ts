import { expect, test } from "vitest";
import { check, InputError, map, synth } from "../../../src/index.js";
import { bundled, graphOf } from "../../support/graphs.js";

const TIGHT = { topology: "mesh:4x3", linkBandwidth: 500, effort: "low", jobs: 1, stopAfter: "estimate" };

test.each([
  ["power", "powerMw"],
  ["area", "areaMm2"],
  ["latency", "averageLatencyCycles"],
])("the default split is no worse in %s than any named one", async (objective, metric) => {
  const graph = graphOf(5, [
    [0, 1, 700, { burst: 3 }],
    [1, 2, 600],
    [2, 3, 300],
    [3, 0, 200],
    [4, 1, 100],
  ]);
  const auto = await map(graph, { ...TIGHT, objective });
  expect([auto.split, auto.routes.some(({ paths }) => paths.length > 1)]).toEqual(["auto", true]);
  for (const split of ["uniform", "olits", "rb-olits", "lp", "optimal"])
    expect(auto.metrics[metric]).toBeLessThanOrEqual(
      (await map(graph, { ...TIGHT, objective, split })).metrics[metric],
    );
});

test("the objective of reorder buffers finds the least of any placement", async () => {
  // The heavy flow needs two paths. Side by side, one is a detour; across the square, both are alike.
  const [graph, options] = [graphOf(2, [[0, 1, 700, { burst: 4 }]]), { ...TIGHT, topology: "mesh:2x2" }];
  const pinned = [];
  for (const router of [1, 2, 3])
    pinned.push(
      (await map(graph, { ...options, split: "optimal", placement: [0, router] })).metrics
        .reorderBufferPackets,
    );
  const design = await map(graph, { ...options, objective: "reorder-buffer" });
  expect(Math.max(...pinned)).toBeGreaterThan(Math.min(...pinned));
  expect(design.metrics.reorderBufferPackets).toBe(Math.min(...pinned));
});

test("it needs less buffer than the best split of the cheapest placement, and synth refuses it", async () => {
  const options = { ...TIGHT, stopAfter: "validate" };
  const fixed = await map(bundled("mpeg4"), { ...options, split: "optimal" });
  const design = await map(bundled("mpeg4"), { ...options, objective: "reorder-buffer" });
  expect(design.metrics.reorderBufferPackets).toBeLessThan(fixed.metrics.reorderBufferPackets);
  expect([design.validation.passed, check(design).violations]).toEqual([true, []]);
  await expect(synth(bundled("pip"), { objective: "reorder-buffer" })).rejects.toThrow(InputError);
});
