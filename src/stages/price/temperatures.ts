/** The steady temperatures of a floorplan, from its cores' power and the network's own. */

import { leastBy, maxOf } from "../../base/lists.js";
import type { Cooling } from "../../model/cooling.js";
import type { Layout } from "../../model/design.js";
import type { Block, Floorplan } from "../../model/floorplan.js";
import { layerCount } from "../../model/network.js";
import { inUseCase } from "../../model/spec/use-cases.js";
import type { Technology } from "../../physical/technology.js";
import { footprintOf, meanOver, risesUnder } from "../../physical/thermal/footprint.js";
import { FULL_GRID, ThermalGrid } from "../../physical/thermal/grid.js";
import { stackOf } from "../../physical/thermal/stack.js";
import { activityOfRates, spend } from "./estimate.js";
import { priceLayout } from "./prices.js";

export type Planned = Layout & { floorplan: Floorplan };

export interface HeatedBlock extends Block {
  /** A core's own, or else such as `router3`. No two are alike. */
  name: string;
  powerMw: number;
}

export interface HeatCase {
  useCase?: string;
  blocks: (HeatedBlock & { temperatureC: number })[];
  maxTemperatureC: number;
  /** Each layer's cells, in kelvin above the air. */
  rises: Float64Array[];
}

/** For each use case: the cores and the routers. A router also has the power of its interfaces and outgoing links. */
function heatedBlocks(
  technology: Technology,
  layout: Planned,
): { useCase?: string; blocks: HeatedBlock[] }[] {
  const { application, network, floorplan } = layout;
  const [prices, powerOf] = [
    priceLayout(technology, layout),
    new Map(application.cores.map(({ name, power = 0 }) => [name, power])),
  ];
  const unused = (name: string): string => (powerOf.has(name) ? unused(`${name}_`) : name);
  const own = floorplan.blocks.filter(({ kind }) => kind !== "tsv");
  return (application.useCases?.map(({ name }) => name) ?? [undefined]).map((useCase) => {
    const { routers } = spend(
      prices,
      network,
      activityOfRates(useCase === undefined ? layout : inUseCase(layout, useCase)),
    );
    const blocks = own.map((block) =>
      block.core === undefined
        ? {
            ...block,
            name: unused(`router${block.router}`),
            powerMw: routers[block.router as number].powerMw,
          }
        : { ...block, name: block.core, powerMw: powerOf.get(block.core) ?? 0 },
    );
    return { useCase, blocks };
  });
}

export function heatCases(
  technology: Technology,
  layout: Planned,
  cooling: Cooling,
  isPhysical = false,
): HeatCase[] {
  const { outline } = layout.floorplan;
  const grid = new ThermalGrid(stackOf(outline, layerCount(layout.network), cooling), FULL_GRID, isPhysical);
  const cases = heatedBlocks(technology, layout);
  const footprints = cases[0].blocks.map((block) => footprintOf(block, outline, FULL_GRID));
  return cases.map(({ useCase, blocks: heated }) => {
    const rises = risesUnder(
      grid,
      footprints,
      heated.map(({ powerMw }) => powerMw / 1e3),
    );
    const blocks = heated.map((block, index) => ({
      ...block,
      temperatureC: cooling.ambient + meanOver(footprints[index], rises),
    }));
    return {
      useCase,
      blocks,
      rises,
      maxTemperatureC: maxOf(blocks, ({ temperatureC }) => temperatureC - cooling.ambient) + cooling.ambient,
    };
  });
}

export function hottestOf<T extends { maxTemperatureC: number }>(cases: T[]): T {
  return leastBy(cases, ({ maxTemperatureC }) => -maxTemperatureC);
}

/** Only a floorplan that records its cooling has one. */
export function maxTemperatureOf(technology: Technology, layout: Layout): number | undefined {
  const cooling = layout.floorplan?.cooling;
  return cooling && hottestOf(heatCases(technology, layout as Planned, cooling)).maxTemperatureC;
}
