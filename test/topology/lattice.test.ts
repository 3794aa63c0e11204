import fc from "fast-check";
import { expect, test } from "vitest";
import { latticeOf } from "../../src/topology/lattice.js";
import { buildTopology } from "../../src/topology/library.js";
import { LinkGraph } from "../../src/topology/link-graph.js";

const shapeOf = (network) =>
  latticeOf(network, new Float64Array(network.links.length).fill(1))?.map(({ size, wraps }) => [size, wraps]);

test("only a whole mesh or torus is a lattice", () => {
  const mesh = buildTopology("mesh:4x3x2");
  expect(shapeOf(mesh)).toEqual([
    [4, false],
    [3, false],
    [2, false],
  ]);
  expect(shapeOf(buildTopology("torus:4x3"))).toEqual([
    [4, true],
    [3, true],
    [1, false],
  ]);
  expect(shapeOf({ ...mesh, links: mesh.links.slice(1) })).toBeUndefined();
  expect(shapeOf(buildTopology("express-mesh:7x7,3"))).toBeUndefined();
});

test("on a large mesh, the walk that stops early gives Manhattan distances", () => {
  const mesh = buildTopology("mesh:40x40x3");
  const graph = new LinkGraph(mesh);
  const router = fc.nat(mesh.routers.length - 1);
  fc.assert(
    fc.property(router, router, (source, target) => {
      const [a, b] = [mesh.routers[source], mesh.routers[target]];
      expect(graph.hopsBetween(source, target)).toBe(
        Math.abs(a.x - b.x) + Math.abs(a.y - b.y) + Math.abs(a.z - b.z),
      );
    }),
    { seed: 1, numRuns: 200 },
  );
});
