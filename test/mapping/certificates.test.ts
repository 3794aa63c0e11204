import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { check, map, readGraph } from "../../src/index.js";
import { CostTable } from "../../src/mapping/cost-table.js";
import { searchExactly } from "../../src/mapping/exact.js";
import { gilmoreLawler, leastAssignment } from "../../src/mapping/lower-bound.js";
import { breed } from "../../src/mapping/memetic.js";
import { greedyStart } from "../../src/mapping/netchip.js";
import { outerProduct } from "../../src/mapping/outer-product.js";
import { PlacementProblem } from "../../src/mapping/problem.js";
import { symmetriesOf } from "../../src/mapping/symmetries.js";
import { Random } from "../../src/model/random.js";
import { buildTopology } from "../../src/topology/library.js";
import { ONE_WAY_RING, taskFor } from "../support/tasks.js";

const budget = { seed: 1, effort: 0.2, deadline: Infinity };

function randomGraph(cores, density, seed) {
  const random = new Random(seed);
  const names = Array.from({ length: cores }, (_, core) => `c${core}`);
  const flows = names.flatMap((from) =>
    names
      .filter((to) => to !== from && random.fraction() < density)
      .map((to) => ({ from, to, bandwidth: 1 + random.below(50) })),
  );
  return { cores: names.map((name) => ({ name })), flows };
}

const problemOf = async (graph, topology, objective = "cost") =>
  new PlacementProblem(await taskFor(graph, { topology, objective }));

/** The least of `value` over all ways to give `count` items different places. */
function leastOver(count, places, value, chosen = []) {
  if (chosen.length === count) return value(chosen);
  const free = Array.from({ length: places }, (_, place) => place).filter((place) => !chosen.includes(place));
  return Math.min(...free.map((place) => leastOver(count, places, value, [...chosen, place])));
}

describe("against brute force", () => {
  it("branch and bound finds the least cost, and the lower bound is no higher", async () => {
    const topologies = fc.constantFrom(
      "mesh:3x2",
      "ring:7",
      "star:6",
      "mesh:2x2x2",
      "butterfly:2,3",
      ONE_WAY_RING,
    );
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 2, max: 5 }),
        fc.constantFrom(0.2, 0.6),
        fc.nat(),
        topologies,
        async (cores, density, seed, topology) => {
          const problem = await problemOf(randomGraph(cores, density, seed), topology);
          const least = leastOver(cores, problem.slotCount, (slots) => problem.cost(slots));
          const exact = searchExactly(problem, least + 1000, Infinity);
          expect([exact.cost, problem.cost(exact.slotOf)]).toEqual([least, least]);
          expect(gilmoreLawler(problem)).toBeLessThanOrEqual(least + 1e-9);
        },
      ),
      { seed: 3, numRuns: 60 },
    );
  });

  it("the Hungarian method finds the least assignment", () => {
    fc.assert(
      fc.property(
        fc.array(fc.array(fc.nat(20), { minLength: 5, maxLength: 5 }), { minLength: 1, maxLength: 5 }),
        (rows) => {
          const total = (columns) => columns.reduce((sum, column, row) => sum + rows[row][column], 0);
          expect(
            leastAssignment(
              rows.map((row) => Float64Array.from(row)),
              5,
            ),
          ).toBe(leastOver(rows.length, 5, total));
        },
      ),
      { seed: 4 },
    );
  });
});

describe("dense graphs", () => {
  it.each([1, 2, 3])("breeding reaches the cost that branch and bound proves, case %i", async (seed) => {
    const problem = await problemOf(randomGraph(9, 0.8, seed), "mesh:5x2");
    const cost = problem.cost(breed(problem, greedyStart(problem), budget, 0));
    expect(searchExactly(problem, cost + 1, Infinity).cost).toBe(cost);
  });

  it.each(["cost", "power"])(
    "the table's changes in %s add up to a full recomputation",
    async (objective) => {
      const problem = await problemOf(randomGraph(10, 0.8, 1), "mesh:3x2x2", objective);
      const start = greedyStart(problem);
      const table = new CostTable(problem, new Random(1));
      table.load(start);
      const change = table.sweep(200) + table.sweep(50);
      expect(table.assignment).not.toEqual(start);
      expect((problem.cost(start) + change) / problem.cost(table.assignment)).toBeCloseTo(1, 4);
    },
  );

  it("WebAssembly and JavaScript update the table to the same bits", () => {
    const [fast, plain] = [true, false].map((simd) => {
      const [product, random] = [outerProduct(7, 10, simd), new Random(1)];
      for (let round = 0; round < 5; round++) {
        for (const numbers of [product.row, product.column])
          numbers.set(numbers.map(() => (random.fraction() < 0.2 ? 0 : random.fraction() - 0.5)));
        product.add();
      }
      return [...product.table];
    });
    expect(fast).toEqual(plain);
    expect(fast.filter((value) => value !== 0).length).toBeGreaterThan(60);
  });

  it("keep their pins", async () => {
    const graph = randomGraph(12, 0.9, 5);
    Object.assign(graph.cores[3], { router: 0 });
    Object.assign(graph.cores[7], { layer: 1 });
    expect(
      check(
        await map(graph, { topology: "mesh:3x2x2", objective: "cost", effort: "low", stopAfter: "place" }),
      ).violations,
    ).toEqual([]);
  });
});

it.each([
  ["mesh:4x3", 4],
  ["mesh:4x4", 8],
  ["mesh:3x3x3", 48],
  ["ring:9", 18],
])("%s has %i symmetries", async (topology, count) => {
  expect(symmetriesOf(await problemOf(randomGraph(2, 1, 1), topology)).length).toBe(count);
});

it("a large graph comes near the layout that was planted in it", async () => {
  const { routers, links } = buildTopology("mesh:8x8x3");
  const random = new Random(1);
  const names = random.shuffle(routers.map((_, core) => `c${core}`));
  const flows = links
    .filter(({ from, to }) => from < to && random.fraction() < 0.8)
    .map(({ from, to }) => ({ from: names[from], to: names[to], bandwidth: 1 + random.below(100) }));
  const { metrics, certificate } = await map(
    { flows: random.shuffle(flows) },
    { topology: "mesh:8x8x3", objective: "cost", stopAfter: "place", effort: "low" },
  );
  expect(certificate.costLowerBound).toBe(flows.reduce((sum, { bandwidth }) => sum + bandwidth, 0));
  expect(metrics.averageHops).toBeLessThan(1.25);
});

it("proves VOPD's 4119, and claims no proof for the baseline", async () => {
  const [graph, options] = [
    await readGraph("vopd"),
    { topology: "mesh:4x4", objective: "cost", stopAfter: "place" },
  ];
  expect((await map(graph, options)).certificate).toEqual({
    costLowerBound: 4119,
    gap: 0,
    provedOptimal: true,
  });
  const baseline = await map(graph, { ...options, mapper: "netchip" });
  expect(baseline.certificate).toMatchObject({ costLowerBound: 4119, provedOptimal: false });
  baseline.certificate.provedOptimal = true;
  expect(check(baseline).violations.join()).toMatch(/certificate/);
});
