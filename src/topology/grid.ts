/** Meshes and tori. Router x + W·(y + H·z) lies at (x, y) on layer z. */

import { range } from "../base/lists.js";
import { LIMITS } from "../model/limits.js";
import { fitArray } from "./tiles.js";
import { bothWays, checkSize, type Family, type Topology, terminalAtEach } from "./topology.js";

/** A folded ring interleaves its two halves: every link spans two tiles but the two at its ends. */
function folded(at: number, size: number): number {
  return 2 * at < size ? 2 * at : 2 * (size - at) - 1;
}

function buildGrid(family: "mesh" | "torus", sizes: number[]): Topology | undefined {
  if (sizes.length < 2 || sizes.length > 3) return undefined;
  const [width, height, layers = 1] = sizes;
  const name = `${family}:${width}x${height}${layers > 1 ? `x${layers}` : ""}`;
  checkSize(name, { routers: width * height * layers, layers });
  const routers = range(width * height * layers).map((index) => ({
    x: index % width,
    y: Math.floor(index / width) % height,
    z: Math.floor(index / (width * height)),
  }));
  const axes = [
    { axis: "x", size: width, stride: 1 },
    { axis: "y", size: height, stride: width },
    { axis: "z", size: layers, stride: width * height },
  ] as const;
  const links = routers.flatMap((router, index) =>
    axes.flatMap(({ axis, size, stride }) => {
      const at = router[axis];
      const wraps = family === "torus" && size > 2;
      if (at === size - 1 && !wraps) return [];
      const next = index + (at === size - 1 ? -at : 1) * stride;
      return bothWays(index, next);
    }),
  );
  const sites = routers.map(({ x, y }) => ({ x: folded(x, width), y: folded(y, height) }));
  return {
    name,
    routers,
    ...(family === "torus" && { sites }),
    links,
    terminals: terminalAtEach(routers),
    hasDimensions: true,
  };
}

function gridFamily(family: "mesh" | "torus"): Family {
  return {
    usage: `${family}:WxH or ${family}:WxHxLAYERS`,
    practicalCores: Infinity,
    stacks: true,
    fit({ places, placesPerLayer, layers }) {
      const shapes = layers.map((count) => ({
        count,
        ...fitArray(Math.max(placesPerLayer, Math.ceil(places / count)), LIMITS.routers / count),
      }));
      const allowed = shapes.filter(({ width, height, count }) => width * height * count <= LIMITS.routers);
      return (allowed.length > 0 ? allowed : shapes).map(
        ({ width, height, count }) => `${width}x${height}${count > 1 ? `x${count}` : ""}`,
      );
    },
    build: (sizes) => buildGrid(family, sizes),
  };
}

export const mesh = gridFamily("mesh");
export const torus = gridFamily("torus");
