import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isInstalled, make } from "../../benchmarks/support/rtl-run.js";
import { check, diff, explore, exportDesign, generate, map, readDesign, synth } from "../../src/index.js";
import { run } from "../support/command.js";
import { loadsOf, quickMap, splitDesign } from "../support/designs.js";
import { folderWith } from "../support/folders.js";
import { bundled } from "../support/graphs.js";

const V1 = join(import.meta.dirname, "../fixtures/v1");
const flow = (from, to, bandwidth, more = {}) => ({ from, to, bandwidth, ...more });
const hardwareOf = ({ network, placement, routes, floorplan }) => ({ network, placement, routes, floorplan });
const coreBlocks = ({ floorplan }) => floorplan.blocks.filter(({ kind }) => kind === "core");
const scaled = (graph, factor, only?) => ({
  ...graph,
  flows: graph.flows.map((own, index) =>
    (only ?? index) === index ? { ...own, bandwidth: factor * own.bandwidth } : own,
  ),
});

const BLOCKS = {
  cores: [
    { name: "cpu", width: 2.4, height: 2 },
    { name: "gpu", width: 3, height: 2.4 },
    { name: "isp", area: 4 },
    { name: "dma", width: 0.5, height: 0.5 },
    { name: "ddr", width: 1, height: 3.5, x: 0, y: 2 },
    { name: "usb", width: 1, height: 0.8, edge: "south" },
  ],
  flows: [
    flow("cpu", "ddr", 300),
    flow("gpu", "ddr", 400),
    flow("isp", "gpu", 200),
    flow("dma", "ddr", 50),
    flow("usb", "dma", 40),
  ],
};

/** a -> b has a link to itself, and a longer way round the square. */
const SQUARE = {
  cores: ["a", "b", "c", "d"].map((name, router) => ({ name, router })),
  flows: [flow("a", "b", 50), flow("a", "b", 30), flow("c", "a", 10)],
};
const onSquare = (options = {}) => quickMap(SQUARE, { topology: "mesh:2x2", linkBandwidth: 100, ...options });

const KINDS = {
  blocks: () => synth(BLOCKS, { effort: "low", frequency: 400 }),
  "split flows": () => splitDesign(),
  "disjoint paths": () => onSquare({ tolerateFailures: 1 }),
  circuits: () => onSquare({ switching: "circuit", linkBandwidth: 400 }),
  reservations: () =>
    quickMap(
      { flows: [flow("a", "b", 20, { guaranteed: true }), flow("c", "b", 30)] },
      { topology: "ring:4" },
    ),
  "a pruned stack": () =>
    quickMap(bundled("pip"), {
      topology: "mesh:2x2x3",
      prune: true,
      linkProtection: "auto",
      bitErrorRate: 1e-9,
    }),
  "a butterfly": () => quickMap(bundled("pip"), { topology: "butterfly" }),
  transactions: async () =>
    synth(await generate({ family: "chip", cores: 5, seed: 1 }), {
      effort: "low",
      frequency: 500,
      linkBits: [32, 128],
    }),
};

describe.each(Object.entries(KINDS))("a design with %s", (_, made) => {
  test("stays as it is for its own spec, however that is ordered, and takes a new core without moving any", async () => {
    const old = await made();
    const { cores, flows, transactions } = old.application;
    // Flows with the same ends are told apart by their order.
    const reversed = {
      ...old.application,
      cores: cores.toReversed(),
      ...(transactions
        ? { transactions: transactions.toReversed() }
        : { flows: flows.toSorted((a, b) => b.from.localeCompare(a.from)) }),
    };
    expect(hardwareOf(await map(reversed, { from: old }))).toEqual(hardwareOf(old));
    expect(check(old, { traffic: reversed }).violations).toEqual([]);
    // Another option takes it through all the stages again.
    const again = await map(reversed, { from: old, beta: 2 });
    expect(hardwareOf(again)).toEqual(hardwareOf(old));
    expect(diff(old, again)).toMatchObject({
      sameHardware: true,
      movedCores: [],
      changedLinks: [],
      changedRoutes: [],
    });

    const graph = {
      ...old.application,
      cores: [{ name: "new" }, ...cores],
      flows: [flow("new", cores[0].name, 5), ...flows],
    };
    const grown = await map(graph, { from: old });
    expect(check(grown).violations).toEqual([]);
    expect(coreBlocks(grown).slice(0, -1)).toEqual(coreBlocks(old));
    expect(grown.placement.slice(0, -1).map(({ core, router }) => [core, router])).toEqual(
      old.placement.map(({ core, router }) => [core, router]),
    );
  });
});

test.each(readdirSync(V1).filter((name) => name.endsWith(".design.json")))(
  "%s of release 1 serves as a start",
  async (name) => {
    const old = await readDesign(join(V1, name));
    expect(hardwareOf(await map(old.application, { from: join(V1, name) }))).toEqual(hardwareOf(old));
    const changing = map(scaled(old.application, 1.01, 0), { from: old });
    if (old.anyTraffic) return expect(changing).rejects.toThrow("sized for any traffic");
    const changed = await changing;
    expect(check(changed).violations).toEqual([]);
    expect(diff(old, changed)).toMatchObject({ movedCores: [], changedRoutes: [] });
  },
);

test("a design that is handed back as its own topology and placement stays as it is", async () => {
  const folder = folderWith({ "blocks.json": JSON.stringify(BLOCKS) });
  run(folder, "synth blocks.json --effort low -o d.json");
  expect(run(folder, "map blocks.json --topology d.json --placement d.json --prune -o e.json").status).toBe(
    0,
  );
  const [old, again] = await Promise.all(["d.json", "e.json"].map((name) => readDesign(join(folder, name))));
  expect(hardwareOf(again)).toEqual(hardwareOf(old));
  expect(again.metrics).toEqual(old.metrics);
  expect(check(again).ok).toBe(true);
});

test("each larger change takes the next step: routes, a split, and then a link", async () => {
  const old = await onSquare();
  const after = async (first, second) => {
    const design = await map(
      { ...SQUARE, flows: [flow("a", "b", first), flow("a", "b", second), SQUARE.flows[2]] },
      { from: old },
    );
    expect(check(design).violations).toEqual([]);
    expect(Math.max(...loadsOf(design))).toBeLessThanOrEqual(100.0001);
    const { movedCores, changedLinks, changedRoutes } = diff(old, design);
    expect(movedCores).toEqual([]);
    return { design, links: changedLinks.length, rerouted: changedRoutes.map(({ after: index }) => index) };
  };
  expect(await after(55, 30)).toMatchObject({ links: 0, rerouted: [] });
  const detour = await after(50, 60);
  expect(detour).toMatchObject({ links: 0, rerouted: [1] });
  expect(detour.design.routes[1].paths.map(({ links }) => links.length)).toEqual([3]);
  expect(detour.design.notes.join("\n")).toMatch(
    /would not do: link \d+ \(router 0 -> 1\) would carry 110 of 100 MB\/s/,
  );
  const split = await after(130, 30);
  expect([split.links, split.design.routes[0].paths.length]).toEqual([0, 2]);
  // Only 200 MB/s can leave a corner.
  expect((await after(190, 60)).links).toBe(1);
});

test("a derived width doubles before a link is added, and a given clock or width is taken", async () => {
  const graph = { flows: [flow("a", "b", 1000)] };
  const old = await quickMap(graph, { topology: "mesh:2x1" });
  const wider = await map(scaled(graph, 2), { from: old });
  expect([wider.network.flitBits, wider.network.links.length]).toEqual([2 * old.network.flitBits, 2]);
  const faster = await map(graph, { from: old, frequency: 500 });
  expect(faster.network.links[0].capacity).toBe((500 * old.network.flitBits) / 8);
  for (const design of [wider, faster]) expect(check(design).violations).toEqual([]);
});

test("the design's limits still bind, and a core that is pinned elsewhere moves alone", async () => {
  const old = await quickMap(bundled("pip"), { topology: "mesh:2x2x2", maxVerticalLinks: 4, maxRadix: 5 });
  const [first, ...others] = old.application.cores;
  const layer = 1 - old.network.routers[old.placement[0].router].z;
  const moved = await map({ ...old.application, cores: [{ ...first, layer }, ...others] }, { from: old });
  expect(moved.constraints).toEqual({ maxVerticalLinks: 4, maxRadix: 5 });
  expect(diff(old, moved).movedCores).toEqual([first.name]);
  expect(check(moved).violations).toEqual([]);
});

test("another graph, and flags that need another network, are refused by name", async () => {
  const old = await onSquare();
  await expect(map(bundled("vopd"), { from: old })).rejects.toThrow(/another graph: only 0 of its 4 cores/);
  const others = { flows: [flow("b", "c", 5), flow("d", "c", 5), flow("a", "d", 5)] };
  await expect(synth(others, { from: old })).rejects.toThrow(/only 0 of its 3 flows/);
  await expect(map(SQUARE, { from: old, topology: "ring" })).rejects.toThrow(
    "--topology asks for another network",
  );
  await expect(map(SQUARE, { from: old, placement: old })).rejects.toThrow("Leave out --placement");
  await expect(explore(SQUARE, { from: old })).rejects.toThrow("--from changes one design");
  expect((await map(SQUARE, { from: old, topology: "mesh:2x2" })).network).toEqual(old.network);
});

test("whatever the rates become, the design is sound, and traffic that it carries changes nothing", async () => {
  const old = await quickMap(bundled("pip"), { topology: "mesh:3x3", linkBandwidth: 300 });
  const factors = fc.array(fc.constantFrom(0.5, 1, 1, 1, 1.1, 2.5), { minLength: 8, maxLength: 8 });
  const verdicts = new Set();
  const property = fc.asyncProperty(factors, async (own) => {
    const graph = own.reduce((all, factor, index) => scaled(all, factor, index), old.application);
    const [{ ok }, design] = [check(old, { traffic: graph }), await map(graph, { from: old })];
    const { changedLinks, changedRoutes, changedQueues } = diff(old, design);
    expect(check(design).violations).toEqual([]);
    expect(changedLinks.length + changedRoutes.length + changedQueues.length === 0).toBe(ok);
    verdicts.add(ok);
  });
  await fc.assert(property, { seed: 23, numRuns: 10 });
  expect(verdicts.size).toBe(2);
});

test("check --traffic names what fails, and how much could be carried", async () => {
  const old = await onSquare();
  const carried = check(old, { traffic: SQUARE });
  // 80 of 100 MB/s are on the fullest link.
  expect(carried.growthUntilFull).toBeGreaterThan(0.235);
  expect(carried.growthUntilFull).toBeLessThanOrEqual(0.25);
  expect(check(old, { traffic: scaled(SQUARE, 1 + carried.growth) }).ok).toBe(true);
  expect(check(old, { traffic: scaled(SQUARE, 1.02 * (1 + carried.growth)) }).ok).toBe(false);
  const doubled = check(old, { traffic: scaled(SQUARE, 2) });
  expect(doubled.violations).toContainEqual(
    expect.stringMatching(/router 0 -> 1\) is overloaded: 160 of 100 MB\/s, with a -> b/),
  );
  expect(doubled.growthUntilFull).toBeCloseTo(-0.375, 1);
  const violationsOf = (first, ...more) =>
    check(old, {
      traffic: { flows: [{ ...SQUARE.flows[0], ...first }, ...SQUARE.flows.slice(1), ...more] },
    }).violations.join("\n");
  expect(violationsOf({ maxLatency: 3 })).toMatch(/latency of a -> b is \d+ cycles, over the limit of 3/);
  expect(violationsOf({}, flow("d", "a", 1), flow("e", "a", 1))).toMatch(
    /e is no core.*\nd -> a: the design has no route/,
  );

  const merging = await quickMap(
    { flows: [flow("a", "b", 40), flow("c", "b", 40)] },
    { topology: "mesh:3x1", linkBandwidth: 100 },
  );
  const bursty = { flows: merging.application.flows.map((own) => ({ ...own, burst: 8 })) };
  expect(check(merging, { traffic: bursty }).violations[0]).toMatch(
    /queue.* holds \d+ packets?, but \d+ can arrive/,
  );
});

test.each([{}, { switching: "circuit" }, { queues: "lean" }])(
  "headroom with %o is room that the traffic can use",
  async (options) => {
    const graph = { flows: [flow("a", "b", 900), flow("c", "b", 300), flow("b", "d", 100)] };
    const [tight, roomy] = [
      await quickMap(graph, { topology: "mesh:2x2", ...options }),
      await quickMap(graph, { topology: "mesh:2x2", headroom: 1, ...options }),
    ];
    expect(roomy.application).toEqual(tight.application);
    expect(check(roomy).violations).toEqual([]);
    expect([tight, roomy].map((design) => check(design, { traffic: scaled(graph, 2) }).ok)).toEqual([
      false,
      true,
    ]);
    expect(diff(roomy, await map(scaled(graph, 2), { from: roomy }))).toMatchObject({
      movedCores: [],
      changedLinks: [],
      changedQueues: [],
    });
    expect(
      check(await map(graph, { from: tight, headroom: 1 }), { traffic: graph }).growth,
    ).toBeGreaterThanOrEqual(1);
  },
);

test("the commands take both files, and say what changed", async () => {
  const folder = folderWith({
    "g.json": JSON.stringify(SQUARE),
    "h.json": JSON.stringify(scaled(SQUARE, 2, 1)),
  });
  expect(run(folder, "map g.json --headroom 20").stderr).toMatch("as in 20%");
  run(folder, "map g.json --topology mesh:2x2 --link-bandwidth 100 --headroom 10% -o a.json");
  expect(run(folder, "check a.json --traffic h.json")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/does not carry.*shrink/s),
  });
  expect(run(folder, "map h.json --from a.json -o b.json").stdout).toMatch(
    /In the spec, a -> b: MB\/s from 30 to 60.*fresh design/s,
  );
  expect(run(folder, "diff a.json b.json").stdout).toMatch("a -> b: routers from 0-1 to 0-2-3-1");
  const { changedRoutes, metrics } = JSON.parse(run(folder, "diff a.json b.json --json").stdout);
  expect(changedRoutes).toMatchObject([{ from: "a", to: "b", change: "changed" }]);
  expect(metrics.communicationCost).toEqual({ before: 90, after: 240, change: 150 });
  for (const line of [
    "diff a.json b.json -o b.json",
    "map h.json --from a.json -o a.json",
    "report a.json g.json -o r.html",
  ])
    expect(run(folder, line).status).toBe(2);
});

describe("after a core and its flow are removed", () => {
  const before = {
    cores: ["x", "a", "b", "c"].map((name, router) => ({ name, router })),
    flows: [
      flow("x", "c", 5),
      flow("a", "b", 120),
      flow("b", "a", 10, { guaranteed: true }),
      flow("c", "b", 10),
    ],
  };
  const designs = async () => {
    const old = await quickMap(before, { topology: "mesh:2x2", linkBandwidth: 100, flitBits: 8 });
    return [old, await map({ cores: before.cores.slice(1), flows: before.flows.slice(1) }, { from: old })];
  };

  test("the others keep their pins, their modules and their numbers, also through the next change", async () => {
    const [old, changed] = await designs();
    const [was, is] = await Promise.all(
      [old, changed].map(async (design) => (await exportDesign(design, "verilog")).files),
    );
    const linesOf = (files) =>
      files["noc_top.sv"]
        .split("\n")
        .filter((line) => /put .*\bc\d_|tdest \d/.test(line))
        .map((line) => line.trim().replace(/,$/, ""));
    expect(linesOf(is).length).toBeGreaterThan(20);
    expect(linesOf(was)).toEqual(expect.arrayContaining(linesOf(is)));
    expect(Object.keys(was)).toEqual(expect.arrayContaining(Object.keys(is)));
    expect(is["rtl/noc_sender3.sv"]).toMatch("What core 3 sends: c");
    expect(is["rtl/noc_sender3.sv"]).toBe(was["rtl/noc_sender3.sv"]);
    const next = await map(
      {
        cores: [...before.cores.slice(1), { name: "y" }],
        flows: [...before.flows.slice(1), flow("y", "c", 1)],
      },
      { from: changed },
    );
    expect(next.application.cores.map(({ name }) => name)).toEqual(["y", "a", "b", "c"]);
    expect(next.routes.some(({ number }) => number !== undefined)).toBe(false);
    const twice = { ...changed, routes: changed.routes.map((route) => ({ ...route, number: 1 })) };
    expect(check(twice).violations).toEqual(["two flows have the same number"]);
  });

  test.skipIf(!isInstalled("verilator") && !process.env.CI)(
    "the RTL passes its bench",
    async () => {
      const folder = join(folderWith(), "rtl");
      await exportDesign((await designs())[1], "verilog", { folder });
      const { passed, log } = make(folder, "test VM_PARALLEL_BUILDS=0");
      expect(passed, log).toBe(true);
    },
    120_000,
  );
});
