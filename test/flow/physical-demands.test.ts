import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isInstalled, make } from "../../benchmarks/support/rtl-run.js";
import { range } from "../../src/base/lists.js";
import { check, exportDesign, NoDesignError, simulate, synth } from "../../src/index.js";
import { writeFolder } from "../../src/io/output.js";
import { run } from "../support/command.js";
import { quickMap } from "../support/designs.js";
import { folderWith } from "../support/folders.js";

const chained = (cores, more = {}) => ({
  cores,
  flows: cores.slice(1).map(({ name }, index) => ({ from: cores[index].name, to: name, bandwidth: 200 })),
  ...more,
});
const PHYS = [
  { name: "ddr_phy", width: 1, height: 3.5, x: 0, y: 0 },
  { name: "pcie_phy", width: 1.6, height: 1, x: 0, y: 3.49 },
];
const blockOf = ({ floorplan }, name) => floorplan.blocks.find(({ core }) => core === name);
const overlap = (a, b) =>
  a.x < b.x + b.width - 1e-6 &&
  b.x < a.x + a.width - 1e-6 &&
  a.y < b.y + b.height - 1e-6 &&
  b.y < a.y + a.height - 1e-6;

describe("fixed blocks", () => {
  const withFixed = (first, second, more) =>
    chained(
      [
        { ...PHYS[0], ...first },
        { ...PHYS[1], ...second },
      ],
      more,
    );

  test.each([
    [withFixed({ fixed: true }, { fixed: true }), {}, /fixed cores ddr_phy and pcie_phy overlap/],
    [withFixed({ fixed: true, y: undefined }), {}, /ddr_phy is fixed, so it needs an x and a y/],
    [withFixed({ fixed: true }), { die: { width: 3, height: 3 } }, /ddr_phy reaches beyond --die 3x3/],
    [
      withFixed({ fixed: true, edge: "east" }),
      { die: { width: 5, height: 5 } },
      /fixed away from its east edge/,
    ],
    [
      withFixed({ fixed: true }, {}, { keepOuts: [{ x: 0.9, y: 1, width: 1, height: 1 }] }),
      {},
      /ddr_phy overlaps keepOuts\[0\]/,
    ],
  ])("what cannot be is an error (%#)", (graph, options, message) =>
    expect(quickMap(graph, options)).rejects.toThrow(message),
  );

  test("a wish gives way to a fixed block, and other layers to none", async () => {
    const wished = await quickMap(withFixed({}, { fixed: true }), { topology: "mesh" });
    expect([blockOf(wished, "ddr_phy").moved, blockOf(wished, "pcie_phy").y]).toEqual([true, 3.49]);
    const apart = await quickMap(withFixed({ fixed: true, layer: 0 }, { fixed: true, layer: 1 }), {
      topology: "mesh",
    });
    expect(PHYS.map(({ name }) => blockOf(apart, name).y)).toEqual([0, 3.49]);
  });
});

test("the outline, the edges and the keep-outs hold in random floorplans", { timeout: 120_000 }, async () => {
  const side = fc.integer({ min: 5, max: 25 }).map((tenths) => tenths / 10);
  const size = fc.oneof(fc.record({ width: side, height: side }), fc.record({ area: side }), fc.constant({}));
  const core = fc.record({
    size,
    edge: fc.constantFrom(undefined, undefined, "north", "south", "east", "west"),
  });
  const request = fc.record({
    cores: fc.array(core, { minLength: 2, maxLength: 7 }),
    hasDie: fc.boolean(),
    layers: fc.constantFrom(1, 2),
    isCustom: fc.boolean(),
    x: side,
    y: side,
  });
  const property = fc.asyncProperty(request, async ({ cores, hasDie, layers, isCustom, x, y }) => {
    const keepOuts = [
      { x, y, width: 1, height: 1.5 },
      { x: 4, y: 0, width: 0.5, height: 0.5, layer: 0 },
    ];
    const graph = chained(
      cores.map(({ size: own, edge }, index) => ({ name: `c${index}`, edge, power: 300 * index, ...own })),
      { keepOuts },
    );
    const options = {
      layers,
      effort: "low",
      frequency: 400,
      objective: x > 2 ? "temperature" : "power",
      ...(hasDie && { die: { width: 9, height: 8.5 } }),
    };
    const design = await (isCustom
      ? synth(graph, options)
      : quickMap(graph, { ...options, topology: "mesh" }));
    const { outline, blocks } = design.floorplan;
    expect(check(design).violations).toEqual([]);
    if (hasDie) expect(outline).toEqual(options.die);
    expect(
      blocks.filter((block) =>
        keepOuts.some((own) => (own.layer ?? block.layer) === block.layer && overlap(own, block)),
      ),
    ).toEqual([]);
    for (const { name, edge } of graph.cores.filter((own) => own.edge)) {
      const own = blockOf(design, name);
      expect(
        {
          west: own.x,
          south: own.y,
          east: outline.width - own.x - own.width,
          north: outline.height - own.y - own.height,
        }[edge],
      ).toBeCloseTo(0, 4);
    }
  });
  await fc.assert(property, {
    seed: 22,
    numRuns: 14,
    endOnFailure: true,
  });
});

test("a tight outline is packed, one that is too small is refused, and check sees a broken demand", async () => {
  const sides = [
    [3, 1],
    [1, 3],
    [2, 2],
    [2, 1],
    [1, 1],
    [2, 1],
  ];
  const graph = chained(sides.map(([width, height], index) => ({ name: `c${index}`, width, height })));
  const folder = folderWith({ "g.json": JSON.stringify(graph) });
  const design = JSON.parse(
    (await run(folder, "map g.json --topology mesh --layers 1 --die 4x4 --effort low --json")).stdout,
  );
  expect(design.floorplan.outline).toEqual({ width: 4, height: 4 });
  const error = await quickMap(graph, { topology: "mesh:3x2", die: { width: 3.5, height: 4 } }).catch(
    (own) => own,
  );
  expect(error).toBeInstanceOf(NoDesignError);
  expect(error.message).toMatch(/over the die of 3.5 × 4.*--die \d/s);
  const application = { ...design.application, keepOuts: [{ x: 1, y: 1, width: 2, height: 2 }] };
  expect(check({ ...design, application }).violations.join()).toMatch(/overlaps keepOuts\[0\]/);
});

describe("a core's long wire", () => {
  /** Three cores share a router, and lie far from it. One sends on several channels, and receives both classes. */
  const farApart = (options = {}, more = {}) =>
    quickMap(
      {
        cores: range(3).map((core) => ({
          name: `c${core}`,
          width: 1,
          height: 1,
          x: 45 * (core % 2),
          y: 30 * core,
          fixed: true,
        })),
        flows: [
          { from: "c0", to: "c1", bandwidth: 1500, burst: 2, ...more },
          { from: "c0", to: "c2", bandwidth: 1500 },
          { from: "c2", to: "c0", bandwidth: 1400, class: "response" },
          { from: "c1", to: "c0", bandwidth: 1300 },
        ],
      },
      { topology: "mesh:1x1", coresPerRouter: 3, frequency: 1000, flitBits: 16, packetFlits: 2, ...options },
    );

  test.each([
    [{}, {}],
    [{ flitBits: 64 }, { guaranteed: true }],
    [{ flitBits: 64, switching: "circuit" }, {}],
    [{ flitBits: 64, queues: "lean" }, { guaranteed: true }],
  ])("gets registers, which its latency and its bound count (%j)", async (options, more) => {
    const design = await farApart(options, more);
    const stages = design.placement.map(({ wireStages = 0 }) => wireStages);
    expect(stages[0] + stages[1]).toBeGreaterThan(1);
    expect([design.validation.passed, check(design).violations]).toEqual([true, []]);
    const bare = { ...design, placement: design.placement.map(({ wireStages: _, ...place }) => place) };
    expect(check(bare).violations.join()).toMatch(/has 0 registers, but its/);
    const [slow, fast] = await Promise.all(
      [design, bare].map(
        async (own) => (await simulate(own, { cycles: 500 })).flows[0].zeroLoadLatencyCycles,
      ),
    );
    expect(slow - fast).toBeCloseTo(stages[0] + stages[1], 6);
  });

  test.skipIf(!isInstalled("verilator") && !process.env.CI)(
    "is built, to the simulator's cycle",
    { timeout: 120_000 },
    async () => {
      const [design, folder] = [await farApart(), folderWith()];
      expect(design.placement[0]).toMatchObject({
        injectChannels: 2,
        ejectChannels: 2,
        wireStages: expect.any(Number),
      });
      writeFolder(folder, (await exportDesign(design, "verilog")).files);
      expect(make(folder, "lint")).toEqual({ passed: true, log: "" });
      const { passed, log } = make(folder, "test VM_PARALLEL_BUILDS=0");
      expect(passed, log).toBe(true);
    },
  );
});
