import fc from "fast-check";
import { expect, test } from "vitest";
import { check, InputError } from "../../../src/index.js";
import { optionsOf, quickMap, refusalOf } from "../../support/designs.js";
import { range } from "../../support/graphs.js";
import { nonEmpty } from "../../support/non-empty.js";

const chainOf = (shapes) => ({
  cores: shapes.map((shape, core) => ({ name: `c${core}`, ...shape })),
  flows: shapes.slice(1).map((_, core) => ({ from: `c${core}`, to: `c${core + 1}`, bandwidth: 10 + core })),
});
const planned = (shapes, options) => quickMap(chainOf(shapes), { stopAfter: "estimate", ...options });
const coreBlocks = ({ floorplan }) => floorplan.blocks.filter(({ kind }) => kind === "core");
const shared = (a, b, at, side) => Math.min(a[at] + a[side], b[at] + b[side]) - Math.max(a[at], b[at]);

const mm = fc.integer({ min: 1, max: 60 }).map((tenths) => tenths / 10);
const sized = fc.oneof(
  fc.record({ width: mm, height: mm }),
  fc.record({ area: mm }),
  fc.record({ area: mm, minAspect: fc.constantFrom(0.2, 1, 3), maxAspect: fc.constantFrom(3, 5) }),
  fc.constant({}),
);
const positioned = fc.tuple(sized, mm, mm).map(([shape, x, y]) => ({ ...shape, x: 2 * x, y: 2 * y }));
const TOPOLOGIES =
  "mesh torus hypercube butterfly butterfly:2,4 clos ring star octagon mesh:2x2x3 torus:3x2x3 ring:12,3 fat-tree fat-tree:13,3 express-torus:4x4".split(
    " ",
  );
const ODD_NETWORK = {
  bidirectional: true,
  routers: [
    { x: -1.5, y: 0.2, cores: 5 },
    { x: -1.4, y: 0.3, cores: 0 },
    { x: 3, y: 2, z: 2, cores: 6 },
    { x: 3, y: 2, z: 2 },
  ],
  links: range(3).map((from) => ({ from, to: from + 1 })),
};

test("no floorplan overlaps, and each passes check", async () => {
  const shapes = fc.oneof(
    ...[fc.constant({}), sized, fc.oneof(sized, positioned)].map((shape) =>
      fc.array(shape, { minLength: 2, maxLength: 12, size: "max" }),
    ),
  );
  const options = fc.record({
    topology: fc.constantFrom(...TOPOLOGIES, ODD_NETWORK),
    coresPerRouter: fc.constantFrom(1, 1, 2, 3),
    prune: fc.boolean(),
    flatten: fc.constantFrom(false, false, true),
    maxAspect: fc.constantFrom(undefined, 1, 1.5),
    tileSize: fc.constantFrom(undefined, 0.1, 7),
    stopAfter: fc.constantFrom("place", "route", "route", "route", "estimate"),
  });
  await fc.assert(
    fc.asyncProperty(shapes, options, async (cores, given) => {
      const design = await planned(cores, given);
      const { blocks, outline } = design.floorplan;
      const clashes = blocks.flatMap((a, index) =>
        blocks
          .slice(0, index)
          .filter(
            (b) =>
              a.layer === b.layer && shared(a, b, "x", "width") > 1e-6 && shared(a, b, "y", "height") > 1e-6,
          ),
      );
      expect(clashes).toEqual([]);
      expect(coreBlocks(design)).toHaveLength(cores.length);
      expect(design.metrics.dieAreaMm2).toBeCloseTo(outline.width * outline.height, 6);
      expect(check(design).violations).toEqual([]);
    }),
    { seed: 1, numRuns: Number(process.env.FLOORPLAN_RUNS ?? 50) },
  );
}, 120_000);

test("cores without a size take a tile, with keep-out above each boundary", async () => {
  const { floorplan, network } = await planned(
    range(8).map(() => ({})),
    { topology: "mesh:2x2x2", technology: "65nm", tileSize: 3 },
  );
  expect(floorplan.outline).toEqual({ width: 6, height: 6 });
  expect(new Set(network.links.map(({ lengthMm }) => lengthMm))).toEqual(new Set([0, 3]));
  const keepOuts = floorplan.blocks.filter(({ kind }) => kind === "tsv");
  // The chain crosses once, on a link of 34 vias that are 5 µm apart.
  expect(keepOuts.map(({ layer, width, height }) => [layer, width * height])).toEqual([
    [1, expect.closeTo(34 * 0.005 ** 2, 9)],
  ]);
});

test("hard blocks are turned to fit, and large ones lengthen and pipeline the links", async () => {
  const cores = [
    { width: 1, height: 4 },
    { width: 4, height: 1 },
  ];
  expect((await planned(cores, { topology: "mesh:2x1" })).metrics.dieAreaMm2).toBeLessThan(9);
  const row = (side) =>
    planned(
      range(4).map(() => ({ width: side, height: side })),
      { topology: "mesh:4x1", technology: "65nm", frequency: 2000 },
    );
  const [small, large] = [await row(0.5), await row(15)];
  const stagesOf = ({ network }) => Math.max(...network.links.map(({ latencyCycles }) => latencyCycles));
  expect(stagesOf(small)).toBe(1);
  expect(stagesOf(large)).toBeGreaterThan(1);
  expect(large.metrics.latencyBoundCycles).toBeGreaterThan(small.metrics.latencyBoundCycles);
  expect(large.metrics.powerMw).toBeGreaterThan(small.metrics.powerMw);
});

test("cores stay at their x and y, or a note says why not", async () => {
  const at = (x, y) => ({ width: 2, height: 1, x, y });
  const design = await planned([at(0, 0), at(3, 0), at(3, 2), at(4, 2.5)], { topology: "mesh" });
  expect(coreBlocks(design).slice(0, 3)).toMatchObject([at(0, 0), at(3, 0), at(3, 2)]);
  expect(design.notes.join()).toContain("c3 would overlap c2");
});

test("lengths that a network file states stay, also when pruned", async () => {
  const topology = {
    bidirectional: true,
    routers: [{ cores: 0 }, {}, {}, {}],
    links: [
      { from: 0, to: 1 },
      { from: 1, to: 2, lengthMm: 7.77 },
      { from: 2, to: 3 },
    ],
  };
  const design = await planned([{ area: 1 }, { area: 1 }, { area: 1 }], { topology, prune: true });
  expect(design.network.links.map(({ lengthMm }) => lengthMm === 7.77).sort()).toEqual([false, true]);
  expect(check(design).violations).toEqual([]);
});

test("a die that is too large is refused with remedies that work", async () => {
  const [graph, options] = [
    chainOf([{}, {}, {}, {}]),
    { topology: "mesh:4x1", maxAspect: 1, maxDieArea: 20 },
  ];
  const { refusals, remedies } = await refusalOf(graph, options);
  expect(refusals[0].reason).toContain("8 × 8 mm");
  expect(remedies.map(({ flags }) => flags)).toEqual(["--max-die-area 64", "--max-aspect 4"]);
  for (const { flags } of nonEmpty(remedies))
    expect(check(await quickMap(graph, { ...options, ...optionsOf(flags) })).violations).toEqual([]);
});

test("with sizes, the area objective ranks topologies by their die", async () => {
  const cores = range(8).map((core) => ({ width: 1 + (core % 3), height: 1 + (core % 2) }));
  const dies = (await planned(cores, { objective: "area" })).ranking
    .filter(({ baseline }) => !baseline)
    .map(({ metrics }) => metrics.dieAreaMm2);
  expect(dies).toEqual(dies.toSorted((a, b) => a - b));
  expect(dies[0]).toBeLessThan(dies.at(-1));
});

test("aspect limits the wrong way round are bad input", async () => {
  await expect(planned([{ area: 1, minAspect: 2, maxAspect: 1 }, {}], { topology: "mesh" })).rejects.toThrow(
    InputError,
  );
});

const damaged = planned([{ width: 1, height: 2 }, { area: 3 }, {}, {}], {
  topology: "mesh:2x1x2",
  stopAfter: "route",
});
const first = ({ floorplan }, kind) => floorplan.blocks.find((block) => block.kind === kind);

test.each([
  [
    /overlaps/,
    (design) =>
      Object.assign(first(design, "router"), {
        ...design.floorplan.blocks.find((block) => block.kind === "core" && block.layer === 0),
        kind: "router",
      }),
  ],
  [/not 1 × 2/, (design) => Object.assign(first(design, "core"), { width: 0.9 })],
  [/under its area/, (design) => Object.assign(coreBlocks(design)[1], { width: 1, height: 1 })],
  [/aspect limits/, (design) => Object.assign(coreBlocks(design)[1], { width: 6, height: 0.5 })],
  [/router 0 needs/, (design) => Object.assign(first(design, "router"), { width: 0.001 })],
  [/keep-out/, (design) => Object.assign(first(design, "tsv"), { width: 0.001 })],
  [/0 blocks/, (design) => design.floorplan.blocks.shift()],
  [/outside the die/, (design) => Object.assign(design.floorplan.outline, { width: 1 })],
  [/link 0 .* in the floorplan/, (design) => Object.assign(design.network.links[0], { lengthMm: 9.9 })],
  [/wire of core c0/, (design) => Object.assign(design.placement[0], { wireMm: 9.9 })],
  [/not at its given/, (design) => Object.assign(design.application.cores[0], { x: 50, y: 50 })],
  [/dieAreaMm2/, (design) => Object.assign(design.metrics, { dieAreaMm2: 1 })],
  [/has an aspect/, (design) => Object.assign(design, { constraints: { maxAspect: 1.001 } })],
  [/the die .* over the limit/, (design) => Object.assign(design, { constraints: { maxDieArea: 1 } })],
])("check finds %s", async (expected, damage) => {
  const design = structuredClone(await damaged);
  damage(design);
  expect(check(design).violations.join("\n")).toMatch(expected);
});

test("a design without a floorplan passes check", async () => {
  const { floorplan: _, ...design } = structuredClone(await damaged);
  delete design.metrics.dieAreaMm2;
  expect(check(design).violations).toEqual([]);
});
