import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  runHotSpot,
  solveFolder,
  statedIn,
  steadyIn,
  worstDifference,
} from "../../benchmarks/support/hotspot-run.js";
import { range } from "../../src/base/lists.js";
import { check, explore, exportDesign, NoDesignError, synth, thermal } from "../../src/index.js";
import { writeFolder } from "../../src/io/output.js";
import { coolingOf } from "../../src/model/cooling.js";
import { footprintOf, meanOver, risesUnder } from "../../src/physical/thermal/footprint.js";
import { ThermalGrid } from "../../src/physical/thermal/grid.js";
import { responsesOf } from "../../src/physical/thermal/responses.js";
import { stackOf } from "../../src/physical/thermal/stack.js";
import { run } from "../support/command.js";
import { quickMap } from "../support/designs.js";
import { folderWith } from "../support/folders.js";
import { bundled } from "../support/graphs.js";

const REFERENCES = "../shared/data/thermal";
const { HOTSPOT } = process.env;

const HOT_PAIR = {
  cores: [
    ...["npu 0", "NPU_0"].map((name) => ({ name, width: 2, height: 2, power: 5000 })),
    { name: "router0", width: 2, height: 2, power: 50 },
    { name: "<sram>", width: 2, height: 2 },
  ],
  flows: [
    { from: "npu 0", to: "NPU_0", bandwidth: 1500 },
    { from: "router0", to: "npu 0", bandwidth: 500 },
    { from: "<sram>", to: "NPU_0", bandwidth: 500 },
  ],
};
const stacked = (options = {}) =>
  quickMap(HOT_PAIR, { topology: "mesh:2x1x2", objective: "power", ...options });
const layersOfPair = ({ floorplan }) => floorplan.blocks.slice(0, 2).map(({ layer }) => layer);

describe("the solver", () => {
  test.skipIf(!existsSync(REFERENCES))("gives HotSpot's answers on its reference stacks", () => {
    for (const name of readdirSync(REFERENCES)) {
      const folder = join(REFERENCES, name);
      expect(worstDifference(solveFolder(folder), steadyIn(folder)), name).toBeLessThan(0.02);
    }
  });

  test("a die as large as its plates is a chain of resistors", () => {
    const stack = stackOf({ width: 10, height: 10 }, 2, coolingOf({ sinkResistance: 2 }));
    const side = 0.01 * (1 + 1e-7);
    const grid = new ThermalGrid(
      { ...stack, spreader: { ...stack.spreader, side }, sink: { ...stack.sink, side: side * (1 + 1e-7) } },
      8,
    );
    const whole = footprintOf({ x: 0, y: 0, width: 1, height: 1, layer: 0 }, { width: 1, height: 1 }, 8);
    const perSquareMetre = 100e-6 / 100 + 16e-6 / 2 + 150e-6 / 100 + 20e-6 / 4 + 1e-3 / 400 + 6.9e-3 / 400;
    expect(meanOver(whole, risesUnder(grid, [whole], [3]))).toBeCloseTo(3 * (2 + perSquareMetre / 1e-4), 4);
  });

  test("one place warms another as much as that warms it, and mirrored places alike", () => {
    const property = fc.property(
      fc.tuple(...range(3).map(() => fc.integer({ min: 1, max: 2 }))),
      fc.constantFrom("top", "bottom"),
      ([across, up, layers], heatSink) => {
        const outline = { width: 4 * across, height: 6 * up };
        const places = range(4 * across * up * layers).map((place) => ({
          x: 2 * (place % (2 * across)),
          y: 3 * (Math.floor(place / (2 * across)) % (2 * up)),
          width: 2,
          height: 3,
          layer: Math.floor(place / (4 * across * up)),
        }));
        const responses = responsesOf(places, outline, coolingOf({ heatSink }), 8);
        for (const [entry, response] of responses.entries())
          expect(response).toBeCloseTo(
            responses[(entry % places.length) * places.length + Math.floor(entry / places.length)],
            4,
          );
      },
    );
    fc.assert(property, { seed: 22, numRuns: 8 });
  });
});

describe("thermal", () => {
  test("gives the design's figure, names the cores without power, and follows the package", async () => {
    const [design, warnings] = [await stacked(), []];
    const result = await thermal(design, { onWarning: (text) => warnings.push(text) });
    expect(result.maxTemperatureC).toBeCloseTo(design.metrics.maxTemperatureC, 4);
    expect(new Set(result.blocks.map(({ name }) => name)).size).toBe(8);
    expect(warnings.join()).toMatch(/no power for 1 core.*<sram>.*oblong die/);
    const cooler = async (options) =>
      result.maxTemperatureC - (await thermal(design, options)).maxTemperatureC;
    expect(await cooler({ ambient: 25 })).toBeCloseTo(20, 3);
    expect(await cooler({ sinkResistance: 0.5 })).toBeCloseTo(0.5 * 10.05, 1);
    expect(await cooler({ bond: "hybrid" })).toBeGreaterThan(3);
    expect((await thermal(design, { heatSink: "bottom" })).blocks[0].layer).toBe(1 - result.blocks[0].layer);
  });

  test("makes up no temperature", async () => {
    const design = await quickMap(bundled("pip"), { topology: "mesh" });
    expect(design.metrics).not.toHaveProperty("maxTemperatureC");
    await expect(thermal(design)).rejects.toThrow(/No core has a power/);
    await expect(exportDesign(design, "hotspot")).rejects.toThrow(/No core has a power/);
    await expect(quickMap(bundled("pip"), { maxTemperature: 80 })).rejects.toThrow(
      /--max-temperature needs the cores' power/,
    );
    await expect(explore(bundled("pip"), { objectives: ["temperature"] })).rejects.toThrow(
      /needs the cores' power/,
    );
  });

  test("the command writes a heat map, in which names stay text", async () => {
    const folder = folderWith({ "d.json": JSON.stringify(await stacked()) });
    const { stdout } = await run(folder, "thermal d.json --svg heat.svg --json");
    expect(JSON.parse(stdout).blocks[0]).toMatchObject({
      name: expect.any(String),
      layer: 0,
      temperatureC: expect.any(Number),
    });
    expect(readFileSync(join(folder, "heat.svg"), "utf8")).toMatch(
      /Layer 0.*&lt;sram&gt;|&lt;sram&gt;.*Layer 1/s,
    );
  });

  test.each(
    [
      ["our own reading", true],
      ["HotSpot", false],
    ].filter(([, isOurs]) => isOurs || HOTSPOT),
  )("the export has the same temperatures in %s", async (_, isOurs) => {
    const [{ files }, folder] = [
      await exportDesign(await stacked({ heatSink: "bottom", die: { width: 5, height: 3 } }), "hotspot"),
      folderWith(),
    ];
    writeFolder(folder, files);
    const stated = statedIn(files["blocks.csv"]);
    expect(new Set([...stated.keys()].map((name) => name.toLowerCase().slice(8))).size).toBe(8);
    expect(worstDifference(stated, isOurs ? solveFolder(folder) : runHotSpot(HOTSPOT, folder))).toBeLessThan(
      0.02,
    );
  });
});

describe("heat steers", () => {
  test.each([
    ["top", 1],
    ["bottom", 0],
  ])("the hot cores go beside a sink at the %s", async (heatSink, layer) => {
    expect(new Set(layersOfPair(await stacked({ heatSink }))).size).toBe(2);
    expect(layersOfPair(await stacked({ heatSink, objective: "temperature" }))).toEqual([layer, layer]);
    expect(layersOfPair(await stacked({ heatSink, maxTemperature: 70 }))).toEqual([layer, layer]);
    expect(
      layersOfPair(
        await synth(HOT_PAIR, { heatSink, layers: 2, frequency: 400, effort: "low", maxTemperature: 70 }),
      ),
    ).toEqual([layer, layer]);
  });

  test("the objective finds the coolest of all placements", async () => {
    const powers = [3000, 2000, 100, 100, 100, 100];
    const graph = (routers = []) => ({
      cores: powers.map((power, core) => ({ name: `c${core}`, power, router: routers[core] })),
      flows: range(5).map((core) => ({ from: `c${core}`, to: `c${core + 1}`, bandwidth: 100 })),
    });
    const degreesOf = async (own, options) =>
      (await quickMap(own, { topology: "mesh:3x1x2", stopAfter: "estimate", ...options })).metrics
        .maxTemperatureC;
    const all = [];
    for (const first of [0, 1, 3, 4])
      for (const second of range(6).filter((router) => router !== first))
        all.push(await degreesOf(graph([first, second])));
    expect(await degreesOf(graph(), { objective: "temperature" })).toBeLessThan(Math.min(...all) + 0.3);
    expect(Math.max(...all)).toBeGreaterThan(Math.min(...all) + 5);
  });

  test("the floorplanner parts hot blocks that the wires would draw together", async () => {
    const degreesOf = async (objective) =>
      (await quickMap(HOT_PAIR, { topology: "mesh:2x2", die: { width: 9, height: 9 }, objective })).metrics
        .maxTemperatureC;
    expect(await degreesOf("temperature")).toBeLessThan((await degreesOf("power")) - 0.3);
  });

  test("a limit that cannot be met is refused with a bound and remedies, and check recomputes one that is", async () => {
    const refusalAt = (maxTemperature) => stacked({ maxTemperature }).catch((error) => error);
    const [near, far] = [await refusalAt(60), await refusalAt(50)];
    expect(near).toBeInstanceOf(NoDesignError);
    expect([near.proved, far.proved]).toEqual([false, true]);
    expect(near.message).toMatch(
      /10.05 W alone warm the sink to 55.\d °C.*--max-temperature 6\d.*--sink-resistance 0.\d/s,
    );
    const design = await stacked({ maxTemperature: 70 });
    expect(check(design).violations).toEqual([]);
    const worse = {
      ...design,
      floorplan: { ...design.floorplan, cooling: coolingOf({ sinkResistance: 2 }) },
    };
    expect(check(worse).violations.join()).toMatch(
      /maxTemperatureC.*over the limit of 70|over the limit of 70.*maxTemperatureC/s,
    );
  });

  test("explore finds the cool end of a front", async () => {
    const { front } = await explore(HOT_PAIR, {
      topology: "mesh:2x1x2",
      frequency: 400,
      flitBits: 64,
      maxVerticalLinks: "all",
      objectives: ["tsvs", "temperature"],
      jobs: 1,
    });
    const degrees = front.map(({ metrics }) => metrics.maxTemperatureC);
    expect(Math.max(...degrees) - Math.min(...degrees)).toBeGreaterThan(8);
  });
});

test("auto stacks more than two dies only where a limit needs them, and ranks a flat design too", async () => {
  const layersIn = async (options) =>
    (await quickMap(bundled("vopd"), { stopAfter: "estimate", ...options })).ranking.flatMap(
      ({ layers }) => layers ?? [],
    );
  expect(new Set(await layersIn())).toEqual(new Set([1, 2]));
  expect((await layersIn({ maxDieArea: 17 }))[0]).toBe(4);
});
