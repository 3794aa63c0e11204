import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadSolver } from "../../solvers/index.js";
import { Random } from "../../src/base/random.js";
import { CustomNetwork } from "../../src/flow/custom/custom-network.js";
import { dieOf } from "../../src/flow/custom/die.js";
import { LinkOpener } from "../../src/flow/custom/link-opener.js";
import { movesOn } from "../../src/flow/custom/moves.js";
import { PartCosts } from "../../src/flow/custom/part-costs.js";
import { lightenCut, linked } from "../../src/flow/custom/partition.js";
import { placeSwitches } from "../../src/flow/custom/switch-places.js";
import { customPlanOf, tilesFor } from "../../src/flow/custom/tiles.js";
import { wired, withoutLink } from "../../src/flow/custom/wiring.js";
import {
  check,
  compare,
  explore,
  exportDesign,
  generate,
  map,
  NoDesignError,
  readGraph,
  report,
  simulate,
  synth,
} from "../../src/index.js";
import { toApplication } from "../../src/model/core-graph.js";
import { resolveTechnology } from "../../src/physical/resolve.js";
import { mapOptionsSchema } from "../../src/stages/options.js";
import { run } from "../support/command.js";
import { folderWith } from "../support/folders.js";
import { range } from "../support/graphs.js";
import { randomGraph } from "../support/tasks.js";

const QUICK = { effort: "low", frequency: 400, flitBits: 32 };
const flowsOf = (...rows) => rows.map(([from, to, bandwidth]) => ({ from, to, bandwidth }));

function customOf(graph, layers, parts) {
  const application = toApplication(graph);
  const request = { application, settings: mapOptionsSchema.parse(QUICK), technology: resolveTechnology() };
  const die = dieOf(customPlanOf(request, tilesFor(application, layers)));
  return linked(
    die,
    new PartCosts(die.plan, die.grid, 1),
    { plotOf: range(application.cores.length), parts },
    10,
  );
}

test("any request gives a design that passes check, within its limits and on adjacent layers, or a refusal", async () => {
  let designs = 0;
  const shapes = {
    none: () => ({}),
    pinned: (core, layers) => ({ layer: core % layers }),
    sized: (core) => ({ width: 1 + (core % 3), height: 2 - (core % 2) }),
    placed: (core, layers) => ({
      layer: core % layers,
      x: 2.5 * (core % 4),
      y: 3 * (core >> 2),
      width: 2,
      height: 2.5,
    }),
  };
  const request = fc.record({
    cores: fc.integer({ min: 1, max: 9 }),
    shape: fc.constantFrom(...Object.keys(shapes)),
    seed: fc.nat(),
    layers: fc.integer({ min: 1, max: 3 }),
    linkBandwidth: fc.constantFrom(40, 1000),
    maxRadix: fc.constantFrom(undefined, 4),
    maxVerticalLinks: fc.constantFrom(undefined, 2),
    objective: fc.constantFrom("power", "latency", "energy-delay", "area", "cost"),
  });
  await fc.assert(
    fc.asyncProperty(request, async ({ cores, shape, ...options }) => {
      const graph = randomGraph(cores, 0.25, options.seed);
      for (const [index, core] of graph.cores.entries())
        Object.assign(core, shapes[shape](index, options.layers));
      for (const flow of graph.flows) if (flow.bandwidth % 3 === 0) flow.class = "response";
      const design = await synth(graph, { ...options, effort: "low" }).catch((error) => error);
      if (design instanceof NoDesignError) return;
      if (design instanceof Error) throw design;
      designs++;
      const { routers, links } = design.network;
      expect([check(design).violations, design.validation.passed]).toEqual([[], true]);
      expect(links.filter(({ from, to }) => Math.abs(routers[from].z - routers[to].z) > 1)).toEqual([]);
      expect(design.floorplan.blocks.filter(({ moved }) => moved)).toEqual([]);
    }),
    { seed: 1, numRuns: 10 },
  );
  expect(designs).toBeGreaterThan(5);
});

test("two separate groups of four get a switch each and no link", async () => {
  const flows = ["a", "b"].flatMap((group) =>
    flowsOf(...range(4).map((at) => [group + at, group + ((at + 1) % 4), 300])),
  );
  const { network, placement } = await synth({ flows }, QUICK);
  expect([network.routers.length, network.links.length]).toEqual([2, 0]);
  expect(placement.filter(({ wireMm }) => wireMm > 0)).toEqual([]);
});

test("a layer without cores gets an indirect switch, and so does a hub that runs out of ports", async () => {
  const cores = [
    { name: "low", layer: 0 },
    { name: "high", layer: 2 },
  ];
  const stacked = await synth({ cores, flows: flowsOf(["low", "high", 100]) }, QUICK);
  expect(stacked.network.routers.map(({ z }) => z)).toEqual([0, 1, 2]);
  const narrow = await synth(
    { flows: flowsOf(...range(8).map((leaf) => ["hub", `leaf${leaf}`, 50])) },
    { ...QUICK, maxRadix: 3 },
  );
  expect([narrow.metrics.maxRadix, check(narrow).ok]).toEqual([3, true]);
});

test("the clock limits the ports, and the least power chooses the clock", async () => {
  const graph = await readGraph("mwd");
  const fast = await synth(graph, { ...QUICK, technology: "65nm", frequency: 900 });
  expect(fast.metrics.maxRadix).toBeLessThanOrEqual(5);
  const { network, ranking } = await synth(graph, { ...QUICK, frequency: [400, 100, 200] });
  expect(network.frequencyMHz).toBe(100);
  expect(ranking.map(({ topology }) => topology.split(" at ")[1])).toEqual(["100 MHz", "200 MHz", "400 MHz"]);
});

test.each([{ vcs: 2 }, { bufferFlits: 64 }])(
  "routers of a fixed size, %o, get the room that they need",
  async (template) => {
    const [graph, options] = [await readGraph("pip"), { ...QUICK, ...template }];
    for (const design of [
      await synth(graph, { ...options, layers: 2 }),
      await map(graph, { ...options, topology: "mesh:4x2" }),
    ])
      expect(check(design).violations).toEqual([]);
  },
);

test("a limit on area that the least area meets is met under the objective of power too", async () => {
  const graph = await readGraph("vopd");
  const maxArea = (await synth(graph, { ...QUICK, objective: "area" })).metrics.areaMm2;
  expect((await synth(graph, { ...QUICK, maxArea })).metrics.areaMm2).toBeLessThanOrEqual(maxArea);
});

test.each([
  ["power", "averageLatencyCycles", () => generate({ family: "spread-4", cores: 16 })],
  ["latency", "powerMw", () => readGraph("dvopd")],
])("the objective of energy-delay gains on that of %s by a lower %s", async (other, metric, made) => {
  const graph = await made();
  const metricsUnder = async (objective) => (await synth(graph, { ...QUICK, layers: 2, objective })).metrics;
  const [balanced, oneSided] = [await metricsUnder("energy-delay"), await metricsUnder(other)];
  expect(balanced[metric]).toBeLessThan(oneSided[metric]);
  expect(balanced.energyDelayPjNs).toBeLessThan(oneSided.energyDelayPjNs);
});

describe("between pinned layers", () => {
  const cores = range(6).map((core) => ({ name: `c${core}`, layer: core % 2 }));
  const graph = { cores, flows: flowsOf(["c0", "c1", 60], ["c2", "c3", 60], ["c4", "c5", 60]) };

  test("a split flow lets three flows share two links", async () => {
    const design = await synth(graph, { effort: "low", linkBandwidth: 100, maxVerticalLinks: 2 });
    expect(design.routes.map(({ paths }) => paths.length).sort()).toEqual([1, 1, 2]);
    expect(check(design).violations).toEqual([]);
  });

  test("too few links are refused with a proof and a remedy", async () => {
    await expect(
      synth(graph, { effort: "low", linkBandwidth: 100, maxVerticalLinks: 1 }),
    ).rejects.toMatchObject({
      proved: true,
      remedies: expect.arrayContaining([expect.objectContaining({ flags: "--max-vertical-links 2" })]),
    });
  });
});

test("a link is closed by splitting its flow over the room that two others leave", () => {
  const flows = flowsOf(
    ["a", "d", 800],
    ["a", "b", 1100],
    ["a", "c", 1100],
    ["b", "d", 1000],
    ["c", "d", 1000],
  );
  const custom = customOf({ cores: [..."abcd"].map((name) => ({ name })), flows }, 1, [[0], [1], [2], [3]]);
  for (const [flow, { from, to }] of custom.die.demands.entries()) custom.lay(flow, [from, to]);
  const network = wired(custom);
  const fewer = withoutLink(network, network.routes[0][0].links[0]);
  expect(fewer.topology.links).toHaveLength(4);
  expect(fewer.routes[0].map(({ share }) => share * 800)).toEqual([500, 300]);
  expect(withoutLink(network, network.routes[1][0].links[0])).toBeUndefined();
});

test("after any steps, kept or taken back, the running totals are those of a fresh custom", () => {
  const custom = customOf(randomGraph(11, 0.2, 3), 2, [
    [0, 1, 2],
    [3, 4, 5],
    [6, 7],
    [8, 9, 10],
  ]);
  const random = new Random(1);
  const move = movesOn(custom, new LinkOpener(custom), random);
  const costs = new Set();
  for (const _ of range(600)) {
    const before = custom.cost();
    if (move() && random.below(2) === 0) custom.keep();
    else {
      custom.takeBack();
      expect(custom.cost()).toBeCloseTo(before, 9);
    }
    const fresh = Object.assign(CustomNetwork.from(custom.die, custom.costs, custom.snapshot), {
      penalty: 10,
    });
    expect(custom.cost()).toBeCloseTo(fresh.cost(), 9);
    costs.add(before);
  }
  expect(costs.size).toBeGreaterThan(100);
});

test("the linear program places two switches as well as trying every pair of corners", async () => {
  const custom = customOf(randomGraph(9, 0.3, 2), 1, [
    [0, 4, 8, 2],
    [1, 3, 5, 6, 7],
  ]);
  const corners = range(16).map((corner) => [2 * (corner % 4), 2 * (corner >> 2)]);
  const costs = corners.flatMap((first) =>
    corners.map((second) => {
      custom.place(0, ...first, 0);
      custom.place(1, ...second, 0);
      return custom.cost();
    }),
  );
  placeSwitches(custom, await loadSolver("highs"));
  expect(custom.cost() / Math.min(...costs)).toBeCloseTo(1, 3);
});

test("the min-cut finds two cliques that were mixed up", () => {
  const ties = range(8).map(
    (core) =>
      new Map(
        range(8).flatMap((other) => (other === core ? [] : [[other, other % 2 === core % 2 ? 1 : 0.1]])),
      ),
  );
  const parts = [
    [0, 1, 2, 3],
    [4, 5, 6, 7],
  ];
  lightenCut(parts, ties);
  expect(parts.map((part) => new Set(part.map((core) => core % 2)).size)).toEqual([1, 1]);
});

test("the result beats the pruned mesh, and every later stage takes it", async () => {
  const graph = await readGraph("mpeg4");
  const design = await synth(graph, { ...QUICK, layers: 3 });
  const mesh = await map(graph, { ...QUICK, layers: 3, topology: "mesh", prune: true });
  expect(design.metrics.powerMw).toBeLessThan(0.75 * mesh.metrics.powerMw);
  expect((await simulate(design, { adversarial: true, effort: "low" })).passed).toBe(true);
  expect((await simulate(design, { router: "input-queued" })).passed).toBe(true);
  expect((await compare(design, { effort: "low" })).methods.length).toBeGreaterThan(2);
  expect(await report(design)).toContain(design.network.topology);
  for (const target of ["dot", "booksim"])
    expect(Object.keys((await exportDesign(design, target)).files).length).toBeGreaterThan(0);
});

test("explore sets custom networks against the library", async () => {
  const { designs, dominated } = await explore(await readGraph("pip"), {
    ...QUICK,
    topology: ["mesh", "custom"],
    objectives: ["power"],
  });
  expect([designs[0].network.topology, check(designs[0]).ok]).toEqual([
    expect.stringMatching(/^custom:/),
    true,
  ]);
  expect(dominated.some(({ point }) => point.topology.startsWith("mesh"))).toBe(true);
});

test("the command gives the same bytes on any number of threads", () => {
  const [one, two] = [1, 2].map((jobs) =>
    run(folderWith(), `synth pip --layers 2 --effort low --frequency 100:200 --json --jobs ${jobs}`),
  );
  expect([two.status, two.stdout]).toEqual([0, one.stdout]);
  expect(JSON.parse(one.stdout).ranking).toHaveLength(2);
});

describe("the lower bound", () => {
  test("no custom network and no mesh is under it", async () => {
    const cases = fc.record({
      seed: fc.integer({ min: 1, max: 1000 }),
      technology: fc.constantFrom("45nm", "65nm"),
      layers: fc.integer({ min: 1, max: 3 }),
    });
    await fc.assert(
      fc.asyncProperty(cases, async ({ seed, technology, layers }) => {
        const random = new Random(seed);
        const cores = range(6).map((core) => ({ name: `c${core}`, layer: core % layers }));
        const flows = range(7).map((flow) => ({
          from: `c${flow % 6}`,
          to: `c${(flow + (flow < 6 ? 1 : 3)) % 6}`,
          bandwidth: 10 + random.below(300),
        }));
        const options = { ...QUICK, technology, layers };
        const custom = await synth({ cores, flows }, options);
        const mesh = await map({ cores, flows }, { ...options, topology: "mesh", prune: true });
        for (const { metrics } of [custom, mesh])
          for (const metric of ["powerMw", "averageLatencyCycles"])
            expect(metrics[metric]).toBeGreaterThanOrEqual(custom.floor[metric] * (1 - 1e-6));
      }),
      { seed: 1, numRuns: 6 },
    );
  });

  test("a lone flow meets it, and check finds a false one", async () => {
    const design = await synth({ flows: flowsOf(["a", "b", 100]) }, { ...QUICK, tileSize: 0.001 });
    expect(design.floor.averageLatencyCycles).toBe(design.metrics.averageLatencyCycles);
    expect(design.floor.powerMw / design.metrics.powerMw).toBeCloseTo(1, 1);
    const halved = { ...design, floor: { ...design.floor, powerMw: design.floor.powerMw / 2 } };
    expect(check(halved).violations).toEqual(["floor is not what the design recomputes to"]);
  });
});
