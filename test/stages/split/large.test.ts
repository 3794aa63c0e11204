import { describe, expect, it } from "vitest";
import { pipelinesWithMemories } from "../../../benchmarks/support/generated-graphs.js";
import { range, sumOf } from "../../../src/base/lists.js";
import { check, map } from "../../../src/index.js";
import { summariseDesign } from "../../../src/report/summaries/design.js";
import { machineOf } from "../../../src/routers/build-machine.js";
import { withPaths } from "../../../src/routers/machine.js";
import { Analysis } from "../../../src/routers/packets/calculus/analysis.js";
import { fits, peakUtilisation, routesCost } from "../../../src/stages/route/problem.js";
import { rerouted } from "../../../src/stages/split/problem.js";
import { relieve } from "../../../src/stages/split/relieve.js";
import { LinkGraph } from "../../../src/topology/link-graph.js";
import { handLayout } from "../../support/hand-layout.js";

/** 120 flows that each go `hops` clockwise round a ring of 24, and fill its links to `load`. */
function clockwise(hops, load) {
  const flows = range(120).map((flow) => ({
    paths: [range(hops + 1).map((hop) => (flow + hop) % 24)],
    bandwidth: (1000 * load) / (5 * hops),
    burst: 2,
  }));
  const layout = handLayout("ring:24", flows);
  const { routers, links } = layout.network;
  const problem = {
    routers,
    graph: new LinkGraph(layout.network),
    capacity: Float64Array.from(links, ({ capacity }) => capacity),
    linkCost: Float64Array.from(links, () => 1),
    commodities: flows.map(({ paths: [path], bandwidth }) => ({
      source: path[0],
      target: path.at(-1),
      bandwidth,
      weight: bandwidth,
      maxHops: Infinity,
      minPaths: 1,
    })),
  };
  return { problem, machine: machineOf(layout), routes: layout.routes.map(({ paths }) => paths) };
}

describe("relieving crowded links", () => {
  const relieved = ({ problem, machine, routes }, minimalOnly) =>
    relieve(problem, machine, routes, minimalOnly, (same) => same);

  it("gives bounds to a full ring at no cost, where the other way round is as short", () => {
    const ring = clockwise(12, 1);
    expect(new Analysis(ring.machine).isBounded).toBe(false);
    const routes = relieved(ring, true);
    expect(new Analysis(rerouted(ring.machine, routes)).isBounded).toBe(true);
    expect(routesCost(ring.problem, routes)).toBeCloseTo(routesCost(ring.problem, ring.routes));
    expect(peakUtilisation(ring.problem, routes)).toBeLessThan(0.6);
  });

  it("takes longer paths only if allowed, and only to get a bound", () => {
    const ring = clockwise(11, 1);
    expect(relieved(ring, true)).toEqual(ring.routes);
    const routes = relieved(ring, false);
    expect(fits(ring.problem, routes)).toBe(true);
    expect(new Analysis(rerouted(ring.machine, routes)).isBounded).toBe(true);
    const light = clockwise(11, 0.5);
    expect(relieved(light, false)).toEqual(light.routes);
  });
});

it("a preview leaves no trace once it is undone", () => {
  const { machine, routes } = clockwise(6, 0.7);
  const analysis = new Analysis(machine);
  const latencies = () => range(routes.length).map((flow) => analysis.latency(flow));
  const before = latencies();
  const twice = withPaths(
    machine.flows[0],
    [0.5, 0.5].map((share) => ({ ...routes[0][0], share })),
  );
  for (const ripple of [0, 100]) {
    const undo = analysis.reroute(0, { ...twice, burstPackets: 30 }, ripple);
    expect(sumOf(latencies(), (cycles) => cycles)).toBeGreaterThan(sumOf(before, (cycles) => cycles));
    undo();
    expect(latencies()).toEqual(before);
  }
});

it("on a graph of over 100 flows, the optimal split checks and beats the others", async () => {
  const { cores, flows } = pipelinesWithMemories(100, 3);
  const graph = { flows, cores: cores.map((core, router) => ({ ...core, router })) };
  const options = { topology: "mesh:5x5x4", linkBandwidth: 700, effort: "low", routing: "split-all" };
  const design = await map(graph, options);
  expect(design.routes.length).toBeGreaterThan(100);
  expect(check(design).violations).toEqual([]);
  for (const split of ["rb-olits", "lp"]) {
    const { metrics } = await map(graph, { ...options, split, stopAfter: "split" });
    expect(design.metrics.reorderBufferPackets).toBeLessThan(metrics.reorderBufferPackets);
  }
});

it("the summary of a large design does not draw a part of it", async () => {
  const { cores, flows } = pipelinesWithMemories(400, 1);
  const graph = { flows, cores: cores.map((core, router) => ({ ...core, router })) };
  const lines = summariseDesign(
    await map(graph, { topology: "mesh:10x10x4", stopAfter: "place", effort: "low" }),
    110,
  ).split("\n");
  expect(lines[1]).toMatch(/each layer: +100 +100 +100 +100$/);
  expect(lines.length).toBeLessThan(15);
});
