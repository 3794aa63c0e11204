import { expect, test } from "vitest";
import { pipelinesWithMemories } from "../../../benchmarks/support/generated-graphs.js";
import { loadSolver } from "../../../solvers/index.js";
import { Random } from "../../../src/base/random.js";
import { check } from "../../../src/index.js";
import { PlacementProblem } from "../../../src/stages/place/placement-problem.js";
import { closeVerticalLinks } from "../../../src/stages/route/joint/close-vertical.js";
import { chooseByMilp } from "../../../src/stages/route/joint/link-milp.js";
import { ROUTINGS } from "../../../src/stages/route/modes.js";
import { bruteForceCost } from "../../support/brute-force.js";
import { quickMap } from "../../support/designs.js";
import { bundled, pinnedGraph, randomFlows, range } from "../../support/graphs.js";
import { taskFor } from "../../support/tasks.js";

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
  // Tags come on top.
  expect(design.metrics.tsvs).toBeGreaterThanOrEqual(Math.max(...tsvs));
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

const RULES = {
  mode: ROUTINGS["min-path"],
  verticalBudget: 2,
  minPaths: 1,
  tolerateFailures: 0,
  skewWeight: 0,
};

test("the MILP picks the links and paths that brute force does", async () => {
  const options = { topology: "mesh:3x1x2", routing: "min-path", linkBandwidth: 170, maxVerticalLinks: 3 };
  const costs = [];
  for (const seed of range(10)) {
    const flows = randomFlows(new Random(seed), 6, 7);
    const task = await taskFor(pinnedGraph(6, flows), { ...options, objective: "cost" });
    const sketch = { slotOf: Int32Array.from(range(6)), routes: flows.map(() => []), key: [] };
    const budget = { seed, effort: 8, deadline: Infinity };
    const chosen = await chooseByMilp(
      task,
      sketch,
      { ...RULES, verticalBudget: 3 },
      () => loadSolver("highs"),
      budget,
    );
    const least = bruteForceCost({ cores: range(6).map((router) => ({ router })), flows, options });
    expect(chosen?.key[2] ?? Infinity, `seed ${seed}`).toBeCloseTo(least, 3);
    costs.push(least);
  }
  expect(costs.filter(Number.isFinite).length).toBeGreaterThan(4);
});

test("closing links keeps those under the heaviest flow of each direction", async () => {
  const flows = [
    [0, 3, 10],
    [2, 5, 100],
    [4, 1, 5],
    [3, 0, 1],
  ];
  const task = await taskFor(pinnedGraph(6, flows), { topology: "mesh:3x1x2", objective: "cost" });
  const built = closeVerticalLinks(
    new PlacementProblem(task),
    Int32Array.from(range(6)),
    RULES,
    new Random(1),
  );
  const network = { ...task.network, links: built.map((link) => task.network.links[link]) };
  expect(
    crossing({ network }, 0)
      .map(({ from, to }) => `${from}>${to}`)
      .sort(),
  ).toEqual(["2>5", "4>1"]);
});

test("a large graph keeps to both limits, and splits what must be split", async () => {
  const limits = { linkBandwidth: 500, maxVerticalLinks: 6 };
  const design = await quickMap(pipelinesWithMemories(64, 1), {
    topology: "mesh:4x4x4",
    stopAfter: "route",
    ...limits,
  });
  for (const boundary of range(3)) expect(crossing(design, boundary).length).toBeLessThanOrEqual(6);
  expect([design.routing, check(design).violations]).toEqual(["split-min", []]);
});

test("12 wires carry a flit of 32 bits in three cycles, where the RTL is priced", async () => {
  const options = { topology: "mesh:1x1x2", frequency: 300, flitBits: 32, verticalBits: 12 };
  const capacityIn = async (technology) =>
    (await quickMap(pinnedGraph(2, [[0, 1, 10]]), { ...options, technology })).network.links[0].capacity;
  expect([await capacityIn("45nm"), await capacityIn("65nm")]).toEqual([400, 450]);
});
