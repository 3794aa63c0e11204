import fc from "fast-check";
import { expect, test } from "vitest";
import { check, InputError, map } from "../../src/index.js";
import { buildTopology, FAMILIES, fittingTopologies, namedTopology } from "../../src/topology/library.js";
import { realise } from "../../src/topology/realise.js";
import { hopTable, range } from "../support/graphs.js";

const ADDED = [...FAMILIES.keys()].filter((name) => /^(fat|express|hierarchical)-/.test(name));
const needs = (places) => ({ places, placesPerLayer: 0, layers: [1] });

test.each([
  // name, routers, links each way, most links out of a router: all counted by hand
  ["express-ring:64,4", 64, 64 + 16, 4],
  ["hierarchical-ring:64,2", 64, 64 + 32 + 16 + 8 + 4, 10],
  ["express-mesh:8x8,3", 64, 112 + 16 * 2, 8],
  ["express-torus:8x8,4", 64, 128 + 16, 6],
  ["hierarchical-mesh:8x8,2", 64, 112 + 24, 8],
  ["hierarchical-torus:8x8,2", 64, 128 + 32, 8],
  ["fat-tree:64,2", 63, 5 * 64, 64],
  ["fat-tree:64,4", 21, 16 * 2 + 4 * 4, 16],
])("%s has its shape", (name, ...expected) => {
  const { routers, links } = buildTopology(name);
  const degrees = routers.map((_, router) => links.filter(({ from }) => from === router).length);
  expect([routers.length, links.length / 2, Math.max(...degrees)]).toEqual(expected);
});

test("a family sized to fit holds and joins its cores, and only a fat tree has parallel links", () => {
  const property = fc.property(fc.constantFrom(...ADDED), fc.integer({ min: 1, max: 50 }), (name, places) => {
    const topology = namedTopology(name, needs(places));
    expect(buildTopology(topology.name)).toEqual(topology);
    expect(topology.terminals.length).toBeGreaterThanOrEqual(places);
    expect(Math.max(...hopTable(topology)[0])).toBeLessThan(Infinity);
    const pairs = new Set(topology.links.map(({ from, to }) => `${from}>${to}`));
    if (name !== "fat-tree") expect(pairs.size).toBe(topology.links.length);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("wires follow the layout: an H for the tree, and the fold of a torus", () => {
  const tree = buildTopology("fat-tree:16,4");
  expect(tree.routers.map(({ x, y }) => `${x},${y}`).sort()).toEqual([
    "0.5,0.5",
    "0.5,2.5",
    "1.5,1.5",
    "2.5,0.5",
    "2.5,2.5",
  ]);
  // Folded, a row of eight lies in the order 0 7 1 6 2 5 3 4.
  const { links } = realise(buildTopology("hierarchical-torus:8x8,2"), {
    frequencyMHz: 400,
    flitBits: 32,
    packetFlits: 4,
    tileMm: 1,
    coresPerRouter: 1,
  });
  const lengthOf = ([from, to]) => links.find((link) => link.from === from && link.to === to).lengthMm;
  expect(
    [
      [0, 2],
      [2, 4],
      [4, 6],
      [6, 0],
    ].map(lengthOf),
  ).toEqual([4, 3, 4, 3]);
});

test("auto offers them from 36 cores", () => {
  const offered = (places) =>
    fittingTopologies(needs(places))
      .map(({ name }) => name.split(":")[0])
      .filter((name) => ADDED.includes(name));
  expect(offered(35)).toEqual([]);
  expect(offered(36)).toEqual(ADDED);
});

test.each([
  "fat-tree:8,1",
  "fat-tree:99999",
  "express-mesh:8",
  "express-mesh:4x4,4",
  "express-ring:8,1",
  "hierarchical-torus:4x4x2,2",
])("%s is bad input", (name) => expect(() => buildTopology(name)).toThrow(InputError));

test.each(ADDED)("traffic between all pairs on %s gives a design that passes check", async (topology) => {
  const flows = range(12).flatMap((from) =>
    range(12)
      .filter((to) => to !== from)
      .map((to) => ({ from: `c${from}`, to: `c${to}`, bandwidth: 10 })),
  );
  const design = await map({ flows }, { topology, effort: "low", stopAfter: "estimate" });
  expect((await check(design)).violations).toEqual([]);
});
