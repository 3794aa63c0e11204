/** Tells a whole mesh or torus by its wiring. In one, a distance depends only on how far apart two routers are along each axis. */

import { maxOf, meanOf } from "../base/lists.js";
import type { Network } from "../model/network.js";

const AXES = ["x", "y", "z"] as const;

export interface LatticeAxis {
  size: number;
  wraps: boolean;
  /** The mean of its links. */
  cost: number;
}

/** Its axes x, y and z, if the routers fill a box in that order and have just the links to their neighbours. */
export function latticeOf({ routers, links }: Network, linkCost: Float64Array): LatticeAxis[] | undefined {
  const [width, height, layers] = AXES.map((axis) => maxOf(routers, (router) => router[axis]) + 1);
  const isInOrder = routers.every(
    ({ x, y, z }, index) =>
      [x, y, z].every((at) => Number.isInteger(at) && at >= 0) && index === x + width * (y + height * z),
  );
  if (!isInOrder || routers.length !== width * height * layers) return undefined;
  const axes = [width, height, layers].map((size) => ({ size, wraps: false, costs: [] as number[] }));
  const joined = new Set<number>();
  for (const [index, { from, to }] of links.entries()) {
    const steps = AXES.map((axis) => Math.abs(routers[from][axis] - routers[to][axis]));
    const [step, axis] = [Math.max(...steps), axes[steps.indexOf(Math.max(...steps))]];
    if (step !== steps[0] + steps[1] + steps[2] || (step !== 1 && step !== axis.size - 1)) return undefined;
    axis.wraps ||= step > 1;
    axis.costs.push(linkCost[index]);
    joined.add(from * routers.length + to);
  }
  const isWhole = axes.every(
    ({ size, wraps, costs }) => costs.length * size === 2 * routers.length * (wraps ? size : size - 1),
  );
  return isWhole && joined.size === links.length
    ? axes.map(({ size, wraps, costs }) => ({ size, wraps, cost: meanOf(costs) || 0 }))
    : undefined;
}
