/** How fast a design's logic is, and the pipeline stages that its clock needs. */

import { maxOf } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { MOST_ROUTER_CYCLES } from "../../model/network.js";
import { clockOfLevels, isFromGates } from "../../physical/cells/cell-prices.js";
import { fastestSwitchClock } from "../../physical/routers/models.js";
import type { Technology } from "../../physical/technology.js";
import { hardwareOf, hasBuiltSizes } from "../../routers/hardware/plan.js";
import { slowestPart } from "../../routers/hardware/slowest-part.js";
import { routerCyclesOf } from "../../routers/pipeline-stages.js";
import { routerPorts } from "../../routers/ports.js";

/** Stages are added until the estimate has so much to spare, since synthesis scatters around it. */
export const CLOCK_MARGIN = 1.15;

/** MHz. A network without RTL counts as one of our routers with as many ports as its largest. */
export function fastestClock(technology: Technology, layout: Layout): number {
  if (hasBuiltSizes(layout)) return clockOfLevels(technology, slowestPart(layout, hardwareOf(layout)).levels);
  const ports = maxOf(routerPorts(layout), ({ inputs, outputs }) => Math.max(inputs, outputs));
  return fastestSwitchClock(technology, ports, routerCyclesOf(layout.network));
}

/** The fewest stages, from those that the routers have, that meet the clock; or else the most. */
export function neededRouterCycles(technology: Technology, layout: Layout): number {
  let routerCycles = routerCyclesOf(layout.network);
  if (!isFromGates(technology) || !hasBuiltSizes(layout)) return routerCycles;
  // Stages do nothing for the AXI interfaces.
  const hardware = { ...hardwareOf(layout), initiators: [], targets: [] };
  const clockAt = (): number =>
    clockOfLevels(technology, slowestPart(layout, { ...hardware, routerCycles }).levels);
  while (routerCycles < MOST_ROUTER_CYCLES && clockAt() < CLOCK_MARGIN * layout.network.frequencyMHz)
    routerCycles++;
  return routerCycles;
}
