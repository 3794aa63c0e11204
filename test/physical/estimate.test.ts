import { expect, test } from "vitest";
import { reorderBufferCost, routerCost, tsvCost, wireCost } from "../../src/physical/components.js";
import { estimate } from "../../src/physical/estimate.js";
import { DEFAULT_TECHNOLOGY as technology } from "../../src/physical/technology.js";
import { quickMap } from "../support/designs.js";
import { pinnedGraph } from "../support/graphs.js";

/** Two virtual channels of four 32-bit flits on each port. */
const routerOf = (ports) =>
  routerCost(technology, {
    inputs: ports,
    outputs: ports,
    inputVcs: 2 * ports,
    outputVcs: 2 * ports,
    bufferFlits: 8 * ports,
    flitBits: 32,
  });
const picofarads = ({ flitPj, idlePjPerCycle }, ports) => flitPj * ports + idlePjPerCycle;

test("routers have the 65 nm reference values", () => {
  const [five, seven] = [routerOf(5), routerOf(7)];
  expect(picofarads(five, 5)).toBeCloseTo(6.573, 2);
  expect(five.flitPj).toBeCloseTo(1.137, 3);
  expect(five.idlePjPerCycle * 0.4).toBeCloseTo(0.355, 3);
  expect(five.leakageMw).toBeCloseTo(0.263, 3);
  expect(five.areaMm2).toBeCloseTo(0.037634, 5);
  expect(picofarads(seven, 7)).toBeCloseTo(10.107, 2);
  expect(seven.areaMm2).toBeCloseTo(0.059903, 5);
});

test("wires, TSVs and stored bits have the 65 nm reference values", () => {
  expect(wireCost(technology, 1, 32, 32).flitPj).toBeCloseTo(1.091, 3);
  expect(tsvCost(technology, 1, 32, 32).flitPj).toBeCloseTo(0.382, 3);
  expect(tsvCost(technology, 1, 32, 32).areaMm2 * 1e6).toBeCloseTo(34 * 25);
  expect(reorderBufferCost(technology, 1000).areaMm2 * 1e6).toBeCloseTo(8280);
});

test("a design's parts follow from its flit rate and its buffers", async () => {
  const options = { topology: "mesh:2x1x2", frequency: 400, flitBits: 32, tileSize: 1 };
  const design = await quickMap(pinnedGraph(4, [[0, 3, 400]]), options);
  const busy = estimate(technology, design);
  const idle = estimate(technology, { ...design, application: pinnedGraph(4, [[0, 3, 0]]) });
  // 400 MB/s is 10⁸ flits a second, so each pJ per flit takes 0.1 mW.
  expect(busy.parts.wires.powerMw - idle.parts.wires.powerMw).toBeCloseTo(0.1091, 4);
  expect(busy.parts.tsvs.powerMw).toBeCloseTo(0.0382, 4);
  expect(design.metrics.powerMw).toBeCloseTo(busy.powerMw, 8);
  const buffered = estimate(technology, {
    ...design,
    routes: [{ ...design.routes[0], reorderBufferPackets: 10 }],
  });
  expect((buffered.areaMm2 - busy.areaMm2) * 1e6).toBeCloseTo(10 * 4 * 32 * 8.28);
});
