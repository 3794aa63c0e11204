import { describe, expect, it } from "vitest";
import { readComparable } from "../../../src/commands/compare/read-input.js";
import { exportDesign } from "../../../src/export/export-design.js";
import { compare, InputError, map, readGraph } from "../../../src/index.js";
import { bundledNames } from "../../../src/io/bundled.js";
import { storageCost } from "../../../src/physical/parts.js";
import { technologyOf } from "../../../src/physical/resolve.js";
import { comparisonPlot } from "../../../src/report/comparison-plot.js";
import { renderSvg } from "../../../src/report/plot.js";
import { comparisonCsv, summariseComparison } from "../../../src/report/summaries/comparison.js";
import { pinnedGraph } from "../../support/graphs.js";
import { nonEmpty } from "../../support/non-empty.js";

const quick = { effort: "low" };

function expectFair(comparison) {
  const { methods, linkLimit } = comparison;
  expect(methods.map(({ split }) => split)).toEqual(["uniform", "olits", "rb-olits", "lp", "optimal"]);
  for (const method of methods) {
    expect(method.maxLinkLoad).toBeLessThanOrEqual(linkLimit * (1 + 1e-7));
    expect(method.observedReorderPackets).toBeLessThanOrEqual(method.reorderBufferPackets);
    expect(methods[4].reorderBufferPackets).toBeLessThanOrEqual(method.reorderBufferPackets);
  }
}

describe("compare", () => {
  it("takes the flows that must be split as targets, from a graph or its design", async () => {
    const graph = await readGraph("mpeg4");
    const design = await map(graph, { ...quick, topology: "mesh:4x4", linkBandwidth: 500 });
    for (const comparison of [
      await compare(graph, { ...quick, linkBandwidth: 500 }),
      await compare(design, quick),
    ]) {
      expectFair(comparison);
      expect(comparison.targets.map(({ bandwidth }) => bandwidth)).toEqual(
        expect.arrayContaining([600, 910, 670]),
      );
    }
    await expect(compare(design, { linkBandwidth: 800 })).rejects.toThrow(
      /--link-bandwidth does not apply to a design/,
    );
  });

  it("gives each method the slots that map builds for it, and prices those", async () => {
    const options = { ...quick, topology: "mesh:2x2", linkBandwidth: 400, split: "uniform" };
    const design = await map(pinnedGraph(4, [[0, 3, 600, { burst: 4 }]]), options);
    const comparison = await compare(design, quick);
    const [{ split, reorderSlots, flows, bufferAreaMm2 }] = comparison.methods;
    const built = design.metrics.reorderSlots;
    expect([split, reorderSlots, flows[0].reorderSlots]).toEqual(["uniform", built, built]);
    expect(built).toBeGreaterThan(design.metrics.reorderBufferPackets);
    expect(bufferAreaMm2).toBeCloseTo(storageCost(technologyOf(design), built * 4 * 32).areaMm2, 9);
    expect(comparisonCsv(comparison)).toMatch(new RegExp(`,reorderSlots\nuniform,.*,${built}\n`));
    expect(summariseComparison(comparison, false)).toMatch(new RegExp(`uniform +\\d+ +${built} `));
    const { files } = await exportDesign(design, "csv");
    expect(files["reorder-buffers.csv"]).toContain(`0,c0,c3,${design.metrics.reorderBufferPackets},${built}`);
  });

  it("picks targets where none must be split, requires two paths, and says so", async () => {
    const comparison = await compare(await readGraph("vopd"), quick);
    expectFair(comparison);
    expect(comparison.notes.join()).toMatch(/No flow has to be split.*at least 2 paths/);
    expect(comparison.targets.length).toBeGreaterThan(0);
    for (const { flows } of nonEmpty(comparison.methods)) {
      for (const { paths } of nonEmpty(flows))
        expect(Math.max(...paths.map(({ share }) => share))).toBeLessThanOrEqual(0.75 + 1e-9);
    }
  });

  it("takes named targets, and suggests a misspelt one", async () => {
    const graph = await readGraph("vopd");
    expect(
      (await compare(graph, { ...quick, target: ["vop_mem:vop_rec", 0] })).targets.map(({ flow }) => flow),
    ).toEqual([11, 0]);
    await expect(compare(graph, { ...quick, target: ["vop_mem:vop_rek"] })).rejects.toThrow(
      /Did you mean "vop_mem:vop_rec"/,
    );
  });

  it.each(nonEmpty(bundledNames("scenario")))("runs the scenario %s", async (name) => {
    const xShares = name.includes("dvopd") ? [0.1, 0.9] : [0.1];
    const comparison = await compare(await readComparable(name), { ...quick, xShares });
    const runs = comparison.sweep ?? [comparison];
    for (const { methods } of nonEmpty(runs)) expectFair({ ...comparison, methods });
    const uniform = runs[0].methods[0].flows[0];
    expect(uniform.paths.length).toBe(name.includes("30") ? 30 : 12);
    expect(comparisonCsv(comparison).trim().split("\n").length).toBe(1 + 5 * xShares.length);
    expect(summariseComparison(comparison, true)).toMatch(/Contention matrix[\s\S]*resistance/);
  });

  it("names what is wrong with a scenario", async () => {
    const scenario = await readComparable("rb-olits-synthetic");
    await expect(
      compare({ ...scenario, flows: [{ from: 8, to: 28, rate: 0.1, target: true }] }),
    ).rejects.toThrow(/flows\[0\].to.*routers are 1 to 27/);
    await expect(compare({ ...scenario, flows: [{ from: 8, to: 12, rate: 0.1 }] })).rejects.toThrow(
      InputError,
    );
    await expect(compare({ ...scenario, version: 2 })).rejects.toThrow(/newer noc-synth/);
  });

  it("keeps a name as text in its plot", async () => {
    const graph = { name: "<script>&", flows: [{ from: "<script>", to: "b", bandwidth: 100 }] };
    const svg = await renderSvg(comparisonPlot(await compare(graph, { ...quick, topology: "mesh:2x2" })));
    expect(svg).toContain("&lt;script&gt;&amp;");
    expect(svg).not.toContain("<script");
  });
});
