/** Summaries state what drives a result, and claim only what was tested. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compare, map, report, simulate, size } from "../../src/index.js";
import { summariseComparison } from "../../src/report/summaries/comparison.js";
import { summariseDesign } from "../../src/report/summaries/design.js";
import { summariseSimulation } from "../../src/report/summaries/simulation.js";
import { CHROMIUM, launch, openPage, rowsOf } from "../support/browser.js";
import { run } from "../support/command.js";
import { folderWith } from "../support/folders.js";

const LIMITS_CSV = "from,to,bandwidth,maxLatency\na,b,100,12\nb,c,200,40\nc,d,50,9\nd,a,70,\na,c,300,30\n";
const QUICK = { topology: "mesh:2x2", effort: "low", jobs: 1 };
const PAIRS = {
  flows: [
    { from: "a", to: "b", bandwidth: 400, burst: 3 },
    { from: "c", to: "d", bandwidth: 200 },
    { from: "d", to: "a", bandwidth: 0, maxLatency: 90 },
  ],
};
const BUSY_MEMORY = { flows: ["a", "b", "c"].map((to) => ({ from: "ddr", to, bandwidth: 20_000 })) };
const WIDE = { ...QUICK, topology: "octagon", frequency: 800, flitBits: 256 };
const summaryOf = async (graph, options) => summariseDesign(await map(graph, { ...QUICK, ...options }), 100);

describe("a design's summary", () => {
  test("tells assumed bursts from given ones", async () => {
    expect(await summaryOf(PAIRS)).toMatch(/1 packet assumed for 2 of 3 flows.*3 packets given for 1 of 3/);
    expect(await summaryOf(PAIRS, { burst: 8 })).toMatch(/8 packets assumed for 2 of 3 flows/);
  });

  test.each(["place", "validate"])("names a core with several port channels, after %s", async (stopAfter) => {
    // 60 GB/s over channels of 25.6 GB/s.
    expect(await summaryOf(BUSY_MEMORY, { ...WIDE, stopAfter })).toContain("ddr has 3 to send");
  });

  test("names links of another width, only where there are some", async () => {
    const stack = { topology: "mesh:2x1x2", frequency: 400, flitBits: 32 };
    expect(await summaryOf(PAIRS, { ...stack, verticalBits: 16 })).toContain(
      "4 of the 8 differ from 32 bits and 1600 MB/s: 4 of 16 bits and 800 MB/s",
    );
    expect(await summaryOf(PAIRS, stack)).not.toMatch(/differ|except|port channels/);
  });

  test("gives latencies in ns", async () => {
    const design = await map(PAIRS, { ...QUICK, frequency: 500 });
    const bound = design.metrics.latencyBoundCycles;
    const summary = summariseDesign(design, 100);
    expect(summary).toContain(`at most ${bound} cycles (${2 * bound} ns)`);
  });

  test("leaves a figure that the ranking lacks blank", async () => {
    const design = await map(PAIRS, { ...QUICK, stopAfter: "place" });
    const ranking = [{ topology: "ring:4", metrics: { averageHops: 1, communicationCost: 600 } }];
    expect(summariseDesign({ ...design, ranking }, 100)).toMatch(/^ +ring:4 +1\.00 +600$/m);
  });
});

describe("simulate", () => {
  test("shows each flow's limit and marks the misses", () => {
    const folder = folderWith({ "limits.csv": LIMITS_CSV });
    run(folder, "map limits.csv --topology mesh:2x2 --effort low -o d.json");
    const { status, stdout } = run(folder, "simulate d.json --router input-queued --seed 7 -o run.json");
    const result = JSON.parse(readFileSync(join(folder, "run.json"), "utf8"));
    // On this router a lone packet takes 15 cycles over one link.
    expect(stdout).toMatch(/a -> b .* 12 \(30\) +MISSED\n +b -> c .* 40 \(100\)\n +c -> d .* MISSED\n/);
    expect(result.flows.map((flow) => [flow.maxLatency, flow.missesMaxLatency])).toEqual([
      [12, true],
      [40, false],
      [9, true],
      [undefined, undefined],
      [30, false],
    ]);
    expect([status, result.seed, result.latencyMisses]).toEqual([0, 7, 2]);
  });

  test("fails a miss that the design's bounds should have ruled out", async () => {
    const design = await map(PAIRS, QUICK);
    design.application.flows[0].maxLatency = 2;
    const result = await simulate(design, { cycles: 500 });
    expect(result.failures).toEqual([expect.stringMatching(/a -> b: .* over its limit of 2$/)]);
    expect(summariseSimulation(design, result, false)).toMatch(/d -> a .* not tested/);
  });

  test("owns up to a flow that sent nothing", async () => {
    const design = await map(PAIRS, QUICK);
    const summary = summariseSimulation(design, await simulate(design, { cycles: 500 }), false);
    expect(summary).toMatch(/Passed.*Not tested: 1 flow that sent no packet/);
  });

  test("passes no bounds that the design lacks", async () => {
    const design = await map(PAIRS, { ...QUICK, stopAfter: "route" });
    const result = await simulate(design, { cycles: 500 });
    expect(result.boundsApply).toBe(false);
    expect(summariseSimulation(design, result, false)).toMatch(
      /^(?!.*Passed).*has no bounds, so none was tested/s,
    );
  });

  test("has the analytic limit of flows, patterns and traces", async () => {
    const limitOf = async (subject, options) =>
      (await simulate(subject, { cycles: 200, warmup: 0, ...options })).analyticLimit;
    const design = await map(PAIRS, { ...QUICK, frequency: 400, flitBits: 32 });
    // Core a sends two thirds of what four cores send, and its port takes one flit a cycle.
    expect(await limitOf(design)).toBe(3 / 8);
    expect(await limitOf(design, { background: 0.1, vcs: 2 })).toBe(3 / 8);
    expect(await limitOf(design, { trace: [{ cycle: 0, from: "c", to: "d", flits: 8 }] })).toBe(1 / 4);
    // The bisection of a k × k mesh allows 4 / k.
    expect(await limitOf("mesh:8x8", { rate: 0.1 })).toBe(0.5);
    expect(await limitOf("mesh:2x2", { trace: [{ cycle: 0, from: "0", to: "3", flits: 8 }] })).toBe(1 / 4);
    expect(await limitOf(await map({ flows: [PAIRS.flows[2]] }, QUICK))).toBe(null);
  });

  test("says what it takes from a file of traffic, and whose routes", async () => {
    const folder = folderWith({ "t.csv": "from,to,bandwidth\na,d,5\n" });
    const brief = { rate: 0.1, cycles: 200, warmup: 0 };
    const design = await map(PAIRS, QUICK);
    const result = await simulate(design, { ...brief, traffic: join(folder, "t.csv") });
    expect(summariseSimulation(design, result, false)).toMatch(
      /Only the proportions of t\.csv.*\n.*routes are not used/,
    );
    const sized = await size({ topology: "mesh:2x2", coreRate: 100 });
    expect((await simulate(sized, { ...brief, traffic: "uniform" })).notes).toEqual([
      expect.stringContaining("take the design's own routes"),
    ]);
    expect((await simulate(design, { cycles: 200 })).notes).toEqual([]);
  });

  test("writes the seed and the analytic limit into every file of a sweep", () => {
    const folder = folderWith();
    run(
      folder,
      "simulate --topology mesh:2x2 --rate 0.1,0.2 --cycles 300 --warmup 0 --seed 77 --jobs 1 -o out",
    );
    const read = (name) => readFileSync(join(folder, "out", name), "utf8");
    expect(JSON.parse(read("sweep.json"))).toMatchObject({ seed: 77, curves: [{ analyticLimit: 1 }] });
    const [header, row] = read("sweep.csv")
      .split("\n")
      .map((line) => line.split(","));
    expect(["seed", "analyticLimit"].map((name) => row[header.indexOf(name)])).toEqual(["77", "1"]);
    for (const plot of ["latency", "throughput", "energy-delay"])
      expect(read(`${plot}.svg`)).toContain("seed 77; analytic limit 1");
  });
});

const scenarioTo = (to) => ({
  format: "noc-synth/scenario",
  version: 1,
  topology: "mesh:3x3",
  service: { rate: 0.5, latency: 3 },
  flows: [
    { from: 0, to, rate: 0.2, burst: 6, target: true },
    { from: 0, to: 1, rate: 0.1 },
  ],
});

test("compare says when the uniform split beats the papers' methods, and only then", async () => {
  const verdicts = [];
  for (const to of [3, 4]) {
    const comparison = await compare(scenarioTo(to), { effort: "low" });
    const [uniform, olits, rbOlits] = comparison.methods.map((method) => method.reorderBufferPackets);
    const summary = summariseComparison(comparison, false);
    const cycles = comparison.methods[0].latencyBoundCycles;
    expect(summary).toContain(`${cycles} (${2.5 * cycles})`);
    expect(summary).toContain("1 packet assumed for 1 of 2 flows");
    verdicts.push([uniform < Math.max(olits, rbOlits), summary.includes("uniform split beats")]);
  }
  expect(verdicts).toEqual([
    [true, true],
    [false, false],
  ]);
});

test.skipIf(!CHROMIUM)("the page states the assumptions, and bounds in ns", async ({ onTestFinished }) => {
  const browser = await launch();
  onTestFinished(() => browser.close());
  const page = await openPage(browser, await report(await map(BUSY_MEMORY, WIDE)));
  expect(await page.locator(".assumptions").textContent()).toMatch(/ddr has 3 to send.*assumed for 3 of 3/);
  const [[, , cycles, ns]] = await rowsOf(page, "Bounds");
  expect(Number(ns)).toBe(1.25 * Number(cycles));
});
