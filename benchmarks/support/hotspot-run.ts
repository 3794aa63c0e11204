/** Reads a folder of HotSpot's files into our solver, and runs HotSpot on one. The tests use this too. */

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { maxOf, range } from "../../src/base/lists.js";
import { footprintOf, meanOver, risesUnder } from "../../src/physical/thermal/footprint.js";
import { FULL_GRID, ThermalGrid } from "../../src/physical/thermal/grid.js";
import type { Plate } from "../../src/physical/thermal/stack.js";

function wordsIn(folder: string, file: string): string[][] {
  const lines = readFileSync(join(folder, file), "utf8").split("\n");
  return lines.filter((line) => /^[^#\s]/.test(line)).map((line) => line.trim().split(/\s+/));
}

/** Kelvin, by HotSpot's names. */
export function steadyIn(folder: string): Map<string, number> {
  return new Map(wordsIn(folder, "out.steady").map(([name, kelvin]) => [name, Number(kelvin)]));
}

export function runHotSpot(program: string, folder: string): Map<string, number> {
  const words = "-c hotspot.config -p power.ptrace -grid_layer_file stack.lcf -steady_file out.steady";
  execFileSync(program, words.split(" "), { cwd: folder, stdio: "ignore" });
  return steadyIn(folder);
}

/** The same from our solver, for the blocks of the dies. */
export function solveFolder(folder: string): Map<string, number> {
  const settings = Object.fromEntries(
    wordsIn(folder, "hotspot.config").map(([name, value]) => [name.slice(1), Number(value)]),
  );
  const [lines, [names, watts]] = [wordsIn(folder, "stack.lcf").flat(), wordsIn(folder, "power.ptrace")];
  const sheets = range(lines.length / 7).map((sheet) => {
    const [, , isPowered, , resistivity, thickness, file] = lines.slice(7 * sheet);
    return {
      layer: isPowered === "Y" ? sheet : undefined,
      conductivity: 1 / Number(resistivity),
      thickness: Number(thickness),
      file,
    };
  });
  const blocks = sheets.flatMap(({ layer, file }) =>
    layer === undefined
      ? []
      : wordsIn(folder, file).map(([name, ...numbers]) => {
          const [width, height, x, y] = numbers.map(Number);
          return { name, layer, x, y, width, height };
        }),
  );
  const outline = {
    width: maxOf(blocks, ({ x, width }) => x + width),
    height: maxOf(blocks, ({ y, height }) => y + height),
  };
  const plate = (name: string): Plate => ({
    side: settings[`s_${name}`],
    thickness: settings[`t_${name}`],
    conductivity: settings[`k_${name}`],
  });
  const grid = new ThermalGrid({
    ...outline,
    sheets,
    spreader: plate("spreader"),
    sink: plate("sink"),
    sinkResistance: settings.r_convec,
  });
  const [footprints, wattsOf] = [
    blocks.map((block) => footprintOf(block, outline, FULL_GRID)),
    new Map(names.map((name, column) => [name, Number(watts[column])])),
  ];
  const rises = risesUnder(
    grid,
    footprints,
    blocks.map(({ name }) => wattsOf.get(name) as number),
  );
  return new Map(
    blocks.map(({ name, layer }, index) => [
      `layer_${layer}_${name}`,
      settings.ambient + meanOver(footprints[index], rises),
    ]),
  );
}

export function worstDifference(ours: Map<string, number>, theirs: Map<string, number>): number {
  return maxOf([...ours], ([name, kelvin]) => Math.abs(kelvin - (theirs.get(name) ?? Infinity)));
}

/** Kelvin by HotSpot's names, as an export's blocks.csv states them. */
export function statedIn(blocksCsv: string): Map<string, number> {
  return new Map(
    [...blocksCsv.matchAll(/,(layer_[\w.-]+),(-?[\d.]+)\r?$/gm)].map(([, name, degrees]) => [
      name,
      Number(degrees) + 273.15,
    ]),
  );
}
