/** The floorplans, layers and power of a design, for HotSpot's grid model. */

import { InputError } from "../base/errors.js";
import { maxOf, minOf, present } from "../base/lists.js";
import { tidy } from "../base/units.js";
import { heatable } from "../commands/thermal.js";
import { formatCsv } from "../io/csv-output.js";
import { coolingOf } from "../model/cooling.js";
import type { Design } from "../model/design.js";
import type { Rectangle, Size } from "../model/floorplan.js";
import { layerCount } from "../model/network.js";
import { technologyOf } from "../physical/resolve.js";
import { FULL_GRID } from "../physical/thermal/grid.js";
import type { Stack } from "../physical/thermal/stack.js";
import { stackOf } from "../physical/thermal/stack.js";
import type { HeatCase, Planned } from "../stages/price/temperatures.js";
import { heatCases, hottestOf } from "../stages/price/temperatures.js";
import { ExportError, type Exporter } from "./exporter.js";

const MOST = { columns: 8192, lineCharacters: 65_000, nameCharacters: 40 };
/** mm. HotSpot fails on layers whose outlines differ at all, so an edge this near to the die's is put on it. */
const SNAP = 1e-5;
const KELVIN = 273.15;
/** J/(m³ K). The steady state does not use them. */
const HEAT_CAPACITY = { silicon: 1.75e6, other: 4e6 };

type Unit = Rectangle & { id: string; powerMw: number };

/** HotSpot's names have no blanks, and ignore case. Those of the margins start with an underscore. */
function idsOf(names: string[]): string[] {
  const taken = new Set<string>();
  const ids = names.map((name, index) => {
    let id =
      name
        .replace(/[^\w.-]+/g, "_")
        .replace(/^_+/, "")
        .slice(0, MOST.nameCharacters) || "block";
    while (taken.size === taken.add(id.toLowerCase()).size) id = `${id}_${index}`;
    return id;
  });
  return ids.join(" ").length < MOST.lineCharacters - 2000 ? ids : names.map((_, index) => `b${index}`);
}

function snapped(unit: Unit, outline: Size): Unit {
  const [x, y] = [unit.x, unit.y].map((start) => (start < SNAP ? 0 : start));
  const lengthOf = (start: number, own: number, whole: number): number =>
    start + own > whole - SNAP ? whole - start : own;
  return {
    ...unit,
    x,
    y,
    width: lengthOf(x, unit.width, outline.width),
    height: lengthOf(y, unit.height, outline.height),
  };
}

/** A floorplan's outline is the box around its blocks, so blocks without power widen that to the die. */
function withMargins(units: Unit[], { width, height }: Size, layer: number): Unit[] {
  const [left, right] =
    units.length > 0
      ? [minOf(units, ({ x }) => x), maxOf(units, (own) => own.x + own.width)]
      : [width, width];
  const [bottom, top] =
    units.length > 0 ? [minOf(units, ({ y }) => y), maxOf(units, (own) => own.y + own.height)] : [0, height];
  const margins = [
    { x: 0, y: 0, width: left, height },
    { x: right, y: 0, width: width - right, height },
    { x: left, y: 0, width: right - left, height: bottom },
    { x: left, y: top, width: right - left, height: height - top },
  ].filter((own) => Math.min(own.width, own.height) > SNAP / 2);
  return [...units, ...margins.map((own, index) => ({ ...own, id: `_margin${layer}_${index}`, powerMw: 0 }))];
}

function floorplanText(units: Omit<Unit, "powerMw">[]): string {
  const lines = units.map(({ id, width, height, x, y }) =>
    [id, ...[width, height, x, y].map((mm) => tidy(mm / 1e3, 14))].join("\t"),
  );
  return `# name, width, height, left and bottom, in metres\n${lines.join("\n")}\n`;
}

function layersText({ sheets }: Stack): string {
  return sheets
    .map(({ layer, conductivity, thickness }, index) => {
      const own = layer === undefined ? ["N", HEAT_CAPACITY.other] : ["Y", HEAT_CAPACITY.silicon];
      return `${[index, "Y", ...own, 1 / conductivity, thickness, layer === undefined ? "whole.flp" : `die${layer}.flp`].join("\n")}\n`;
    })
    .join("\n");
}

function configText({ spreader, sink, sinkResistance }: Stack, ambient: number): string {
  const plates = Object.entries({ spreader, sink }).flatMap(([name, { side, thickness, conductivity }]) => [
    [`s_${name}`, tidy(side)],
    [`t_${name}`, thickness],
    [`k_${name}`, conductivity],
  ]);
  const settings = {
    model_type: "grid",
    grid_rows: FULL_GRID,
    grid_cols: FULL_GRID,
    grid_map_mode: "avg",
    ambient: tidy(ambient + KELVIN),
    r_convec: sinkResistance,
  };
  return [...Object.entries(settings), ...plates].map(([name, value]) => `-${name} ${value}\n`).join("");
}

function exportable(design: Design): Design & Planned {
  try {
    return heatable(design);
  } catch (error) {
    throw error instanceof InputError ? new ExportError(error.message) : error;
  }
}

export const hotspot: Exporter = {
  description: "HotSpot 7: the stack, its floorplans and their power",
  async write(given, { useCase, whole = given } = {}) {
    const design = exportable(whole);
    const [{ outline }, cooling] = [design.floorplan, coolingOf(design.floorplan.cooling)];
    const stack = stackOf(outline, layerCount(design.network), cooling);
    const cases = heatCases(technologyOf(design), design, cooling);
    const chosen =
      useCase === undefined ? hottestOf(cases) : (cases.find((own) => own.useCase === useCase) as HeatCase);
    const ids = idsOf(chosen.blocks.map(({ name }) => name));
    const blocks = chosen.blocks.map((block, index) => ({ ...block, id: ids[index] }));
    const dies = stack.sheets.flatMap(({ layer }, sheet) => {
      const own = blocks.filter((block) => block.layer === layer);
      return layer === undefined
        ? []
        : {
            layer,
            sheet,
            own,
            units: withMargins(
              own.map((unit) => snapped(unit, outline)),
              outline,
              layer,
            ),
          };
    });
    const columns = dies.flatMap(({ units }) => units);
    if (columns.length > MOST.columns)
      throw new ExportError(
        `HotSpot takes ${MOST.columns} blocks, and the design has ${columns.length}. Use noc-synth thermal.`,
      );
    const unpowered = design.application.cores
      .filter(({ power }) => power === undefined)
      .map(({ name }) => name);
    return {
      files: {
        "hotspot.config": configText(stack, cooling.ambient),
        "stack.lcf": layersText(stack),
        "power.ptrace": `${columns.map(({ id }) => id).join("\t")}\n${columns.map(({ powerMw }) => tidy(powerMw / 1e3, 4 + 2 * Number(columns.length < 4000))).join("\t")}\n`,
        ...Object.fromEntries(dies.map(({ layer, units }) => [`die${layer}.flp`, floorplanText(units)])),
        "whole.flp": floorplanText([{ id: "whole", x: 0, y: 0, ...outline }]),
        "blocks.csv": formatCsv([
          ["name", "layer", "hotspot", "temperatureC"],
          ...dies.flatMap(({ own, layer, sheet }) =>
            own.map(({ name, id, temperatureC }) => [
              name,
              layer,
              `layer_${sheet}_${id}`,
              tidy(temperatureC, 6),
            ]),
          ),
        ]),
      },
      run: "hotspot -c hotspot.config -p power.ptrace -grid_layer_file stack.lcf -steady_file out.steady",
      instructions: [
        "`out.steady` then has each block's mean in kelvin. `blocks.csv` gives its name there, and noc-synth's own figure in °C. HotSpot counts its layers from the one farthest from the sink, bonds included. Leave `-detailed_3D` off.",
      ],
      lost: present([
        cases.length > 1 && `The network's power is that of the use case ${chosen.useCase}.`,
        unpowered.length > 0 && `There is no power for ${unpowered.join(", ")}.`,
      ]),
    };
  },
};
