import lpSolver from "javascript-lp-solver";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/model/random.js";
import { buildTopology } from "../../src/topology/library.js";
import { quickMap } from "../support/designs.js";
import { hopTable, pinnedGraph, randomFlows, range } from "../support/graphs.js";

/** Multi-commodity flow with a variable for each flow on each link, where the product has one for each path. */
function edgeOptimum(network, flows, minimalOnly) {
  const hops = hopTable(network);
  const constraints = Object.fromEntries(network.links.map((_, link) => [`link${link}`, { max: 0 }]));
  const variables = {
    top: { peak: 1, ...Object.fromEntries(network.links.map((_, link) => [`link${link}`, -1])) },
  };
  for (const [flow, [source, target, bandwidth]] of flows.entries()) {
    for (const router of network.routers.keys())
      if (router !== target) constraints[`${flow}@${router}`] = { equal: router === source ? bandwidth : 0 };
    for (const [link, { from, to }] of network.links.entries()) {
      if (from === target || (minimalOnly && hops[to][target] >= hops[from][target])) continue;
      variables[`${flow}on${link}`] = {
        cost: 1,
        [`link${link}`]: 1,
        [`${flow}@${from}`]: 1,
        [`${flow}@${to}`]: -1,
      };
    }
  }
  const least = (optimize, more) =>
    lpSolver.Solve({ optimize, opType: "min", constraints: { ...constraints, ...more }, variables }).result;
  const peak = least("peak");
  return { peak, cost: least("cost", { peak: { max: peak + 1e-6 } }) };
}

describe.each(["split-min", "split-all"])("%s", (routing) => {
  const cases = ["mesh:3x3", "mesh:2x2x2", "octagon:1"].flatMap((topology, index) =>
    range(2).map((run) => [topology, 2 * index + run]),
  );

  test.each(cases)(
    "on %s (graph %i) has the least peak, then the least cost, at any scale",
    async (topology, seed) => {
      const flows = randomFlows(new Random(seed), 8, 7);
      const { peak, cost } = edgeOptimum(buildTopology(topology), flows, routing === "split-min");
      for (const [scale, solver] of [
        [1, "highs"],
        [1e-6, "highs"],
        [1e9, "highs"],
        [1, "javascript-lp-solver"],
      ]) {
        const graph = pinnedGraph(
          8,
          flows.map(([from, to, bandwidth]) => [from, to, bandwidth * scale]),
        );
        const { metrics, routes, network } = await quickMap(graph, {
          topology,
          routing,
          solver,
          split: "lp",
          linkBandwidth: 1000 * scale,
          stopAfter: "route",
        });
        expect(metrics.maxLinkLoad / scale).toBeCloseTo(peak, 3);
        expect(metrics.communicationCost / scale).toBeCloseTo(cost, 2);
        for (const { links, share } of routes.flatMap(({ paths }) => paths)) {
          expect(share).toBeGreaterThanOrEqual(1e-3);
          const routers = [network.links[links[0]].from, ...links.map((link) => network.links[link].to)];
          expect(new Set(routers).size).toBe(routers.length);
        }
      }
    },
  );
});

test("a hop limit rules out the detour that would halve the load", async () => {
  const peakWith = async (maxHops) => {
    const options = { topology: "mesh:2x2", routing: "split-all", split: "lp", stopAfter: "route" };
    return (await quickMap(pinnedGraph(2, [[0, 1, 100, { maxHops }]]), options)).metrics.maxLinkLoad;
  };
  expect([await peakWith(2), await peakWith(3)]).toEqual([100, 50]);
});
