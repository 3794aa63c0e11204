import { describe, expect, it } from "vitest";
import { Random } from "../../../src/base/random.js";
import { check, compare, map, readGraph } from "../../../src/index.js";
import { linkLoads } from "../../../src/model/traffic.js";
import { withBuffers } from "../../../src/routers/kinds.js";
import { handLayout } from "../../support/hand-layout.js";

// 0 - 1 - 2
// |   |   |
// 3 - 4 - 5
const EVERY_PATH = [
  [0, 1, 2, 5],
  [0, 1, 4, 5],
  [0, 3, 4, 5],
  [0, 3, 4, 1, 2, 5],
];
const NEIGHBOURS = [
  [0, 1],
  [1, 2],
  [2, 5],
  [1, 4],
  [0, 3],
  [3, 4],
  [4, 5],
];

function bruteForce(target, others) {
  let least = Infinity;
  const deal = (steps, left) => {
    if (steps.length < EVERY_PATH.length - 1) {
      for (let step = 0; step <= left; step++) deal([...steps, step], left - step);
      return;
    }
    const shares = [...steps, left].map((step) => step / 20);
    const flow = {
      ...target,
      paths: EVERY_PATH.filter((_, path) => shares[path] > 0),
      shares: shares.filter((share) => share > 0),
    };
    const layout = handLayout("mesh:3x2", [flow, ...others]);
    if (linkLoads(layout).every((load) => load <= 1000))
      least = Math.min(least, withBuffers(layout).routes[0].reorderBufferPackets);
  };
  deal([], 20);
  return least;
}

describe("the optimal split", () => {
  it.each([1, 2])("is as good as brute force over all paths and the share grid, case %i", async (seed) => {
    const random = new Random(seed);
    const others = random
      .shuffle([...NEIGHBOURS])
      .slice(0, 3)
      .map((path) => ({ paths: [path], bandwidth: 50 + 50 * random.below(6), burst: 1 + random.below(5) }));
    const target = { bandwidth: 1050 + 50 * random.below(5), burst: 1 + random.below(4) };
    const layout = handLayout("mesh:3x2", [{ ...target, paths: [EVERY_PATH[0], EVERY_PATH[2]] }, ...others]);
    const design = {
      format: "noc-synth/design",
      version: 1,
      routing: "split-all",
      ...layout,
      metrics: { communicationCost: 0 },
    };
    const least = bruteForce(target, others);
    const optimal = (await compare(design)).methods.at(-1);
    expect(optimal.certainty).toBeTypeOf("string");
    expect(optimal.certainty).not.toBe("best found");
    expect(optimal.reorderBufferPackets).toBeLessThanOrEqual(least);
    // It may use shares between the steps, which can save a packet but hardly more.
    expect(optimal.reorderBufferPackets).toBeGreaterThanOrEqual(least - 1);
  });

  it("is never worse than another method", async () => {
    const graph = await readGraph("mpeg4");
    const options = { topology: "mesh:3x2x2", linkBandwidth: 500, effort: "low" };
    const optimal = await map(graph, { ...options, split: "optimal" });
    expect(optimal.split).toBe("optimal");
    for (const split of ["uniform", "olits", "rb-olits", "lp"]) {
      const other = await map(graph, { ...options, split });
      expect(check(other).violations).toEqual([]);
      expect(other.placement).toMatchObject(optimal.placement.map(({ router }) => ({ router })));
      expect(optimal.metrics.reorderBufferPackets).toBeLessThanOrEqual(other.metrics.reorderBufferPackets);
    }
  });

  it("handles a flow with millions of minimal paths", async () => {
    const cores = [
      { name: "a", router: 0 },
      { name: "b", router: 255 },
    ];
    for (const split of ["optimal", "rb-olits"]) {
      const design = await map(
        { cores, flows: [{ from: "a", to: "b", bandwidth: 1200 }] },
        { topology: "mesh:8x8x4", linkBandwidth: 500, split, effort: "low" },
      );
      expect(design.validation.passed).toBe(true);
      expect(design.routes[0].paths.length).toBeLessThan(80);
      if (split === "optimal")
        expect(design.routes[0]).toMatchObject({ reorderBufferPackets: 0, paths: { length: 3 } });
    }
  });

  it("moves cores apart when that is the way to meet --max-reorder-buffer", async () => {
    // Three paths leave a router. Between neighbours they differ in length; across a cube they do not.
    const graph = { flows: [{ from: "a", to: "b", bandwidth: 1400 }] };
    const options = { topology: "mesh:2x2x2", linkBandwidth: 500, objective: "cost", routing: "split-all" };
    expect((await map(graph, options)).metrics.reorderBufferPackets).toBeGreaterThan(0);
    const limited = await map(graph, { ...options, maxReorderBuffer: 0 });
    expect(limited.metrics).toMatchObject({ reorderBufferPackets: 0, communicationCost: 3 * 1400 });
    expect(check(limited).ok).toBe(true);
  });
});
