import * as z from "zod";
import type { Listener } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { flagOf } from "../base/flags.js";
import { maxOf, range } from "../base/lists.js";
import { optionGroup, parseOptions } from "../base/options.js";
import { brief, plural, tidy } from "../base/units.js";
import type { Cooling } from "../model/cooling.js";
import { coolingOf, coolingOptions, hasPower } from "../model/cooling.js";
import type { Design } from "../model/design.js";
import { stageOf } from "../model/design.js";
import type { Block } from "../model/floorplan.js";
import { inUseCase } from "../model/spec/use-cases.js";
import { technologyOf } from "../physical/resolve.js";
import { FULL_GRID } from "../physical/thermal/grid.js";
import type { HeatCase, Planned } from "../stages/price/temperatures.js";
import { heatCases, hottestOf } from "../stages/price/temperatures.js";
import { intactDesign } from "./check/runnable.js";

/** Kelvin by which the exchanged resistances of HotSpot's cells may move a block before that is worth a warning. */
const NOTABLE_SKEW = 1;
const MOST_NAMED = 8;

export const thermalOptionsSchema = z.strictObject({
  ...coolingOptions,
  useCase: optionGroup("Use cases")(z.string().optional(), "<name> default: the hottest"),
});

export type ThermalOptions = z.input<typeof thermalOptionsSchema> & Listener;

export interface ThermalResult {
  /** The hottest block's mean. */
  maxTemperatureC: number;
  /** The cores and routers, hottest first. Positions and sizes are in mm. */
  blocks: (Pick<Block, "kind" | "layer" | "x" | "y" | "width" | "height"> & {
    name: string;
    temperatureC: number;
    powerMw: number;
  })[];
  /** The hottest cell of the grid. */
  peakC: number;
  /** The one that all but `useCases` is for. */
  useCase?: string;
  useCases?: { name: string; maxTemperatureC: number }[];
  cooling: Cooling;
  /** The cores that count for no heat. */
  withoutPower: string[];
}

/** For each layer, °C in rows from the lowest y. */
export type HeatMaps = number[][][];

/** @throws {InputError} unless the design has all that its temperatures follow from. */
export function heatable(design: Design): Design & Planned {
  if (!hasPower(design.application))
    throw new InputError(
      `No core has a power, so there is no temperature. Give the cores "power" in mW, or that column in the ${flagOf("coreTable")}, and make the design again.`,
    );
  if (!design.floorplan)
    throw new InputError("The design has no floorplan. Make it again with map or synth.");
  if (stageOf(design) === "place")
    throw new InputError(
      `The network's power needs routes. Map it again without ${flagOf("stopAfter")} place.`,
    );
  return design as Design & Planned;
}

/** `side` is that of the maps, and divides the grid's. */
export function heatOf(
  design: Design & Planned,
  { useCase, ...asked }: z.output<typeof thermalOptionsSchema>,
  side = FULL_GRID,
): { result: ThermalResult; maps: HeatMaps } {
  if (useCase !== undefined) inUseCase(design, useCase);
  const cooling = coolingOf(asked, design.floorplan.cooling);
  const cases = heatCases(technologyOf(design), design, cooling);
  const chosen =
    useCase === undefined ? hottestOf(cases) : (cases.find((own) => own.useCase === useCase) as HeatCase);
  const figure = (value: number): number => tidy(value, 7);
  const blocks = chosen.blocks.map(({ name, layer, temperatureC, kind, powerMw, x, y, width, height }) => ({
    name,
    layer,
    temperatureC: figure(temperatureC),
    kind,
    powerMw: figure(powerMw),
    x,
    y,
    width,
    height,
  }));
  const result = {
    maxTemperatureC: figure(chosen.maxTemperatureC),
    blocks: blocks.sort((a, b) => b.temperatureC - a.temperatureC),
    peakC: figure(cooling.ambient + maxOf(chosen.rises, (cells) => maxOf(cells, Number))),
    ...(chosen.useCase !== undefined && {
      useCase: chosen.useCase,
      useCases: cases.map((own) => ({
        name: own.useCase as string,
        maxTemperatureC: figure(own.maxTemperatureC),
      })),
    }),
    cooling,
    withoutPower: design.application.cores.flatMap(({ name, power }) => (power === undefined ? name : [])),
  };
  const step = FULL_GRID / side;
  const maps = chosen.rises.map((cells) =>
    range(side).map((row) =>
      range(side).map((column) => {
        const own = range(step ** 2).map(
          (place) =>
            cells[(row * step + Math.floor(place / step)) * FULL_GRID + column * step + (place % step)],
        );
        return tidy(cooling.ambient + maxOf(own, Number), 5);
      }),
    ),
  );
  return { result, maps };
}

/** As `thermal`, with the temperature of each cell. */
export function thermalMaps(value: Design, options: ThermalOptions = {}): ReturnType<typeof heatOf> {
  const settings = parseOptions(thermalOptionsSchema, options);
  const design = heatable(intactDesign(value));
  const heat = heatOf(design, settings);
  const { withoutPower, cooling, useCase, blocks } = heat.result;
  if (withoutPower.length > 0) {
    const more = withoutPower.length > MOST_NAMED ? `, and ${withoutPower.length - MOST_NAMED} more` : "";
    options.onWarning?.(
      `There is no power for ${plural(withoutPower.length, "core")}, so none is counted: ${withoutPower.slice(0, MOST_NAMED).join(", ")}${more}.`,
    );
  }
  const physical = heatCases(technologyOf(design), design, cooling, true).find(
    (own) => own.useCase === useCase,
  ) as HeatCase;
  const stated = new Map(blocks.map(({ name, temperatureC }) => [name, temperatureC]));
  const skew = maxOf(physical.blocks, ({ name, temperatureC }) =>
    Math.abs(temperatureC - (stated.get(name) as number)),
  );
  if (skew > NOTABLE_SKEW)
    options.onWarning?.(
      `These figures follow HotSpot, which exchanges a cell's resistances along x and y. On this oblong die that moves blocks by up to ${brief(tidy(skew, 2))} K; without it the hottest has ${physical.maxTemperatureC.toFixed(1)} °C.`,
    );
  return heat;
}

/**
 * Solves the steady temperatures of a design's floorplan. The options replace the cooling that it was made for.
 *
 * @throws {InputError} if no core has a `power`.
 */
export async function thermal(design: Design, options: ThermalOptions = {}): Promise<ThermalResult> {
  return thermalMaps(design, options).result;
}
