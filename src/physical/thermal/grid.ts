/**
 * The steady state of HotSpot's grid model. Each cosine mode passes through the sheets by itself. Only the overhang of
 * the spreader and the sink couples the modes, so conjugate gradients run on those two plates alone.
 */

import { range } from "../../base/lists.js";
import { Cosines } from "./cosines.js";
import type { Plate, Slab, Stack } from "./stack.js";

/** The side of HotSpot's own grid. */
export const FULL_GRID = 64;
const TOLERANCE = 1e-7;
const MOST_ITERATIONS = 500;

/** One side of the die. Its three nodes are eliminated, which leaves how its two rows of edge cells drive each other. */
interface Side {
  /** Steps through the modes across the side, and along it. */
  across: number;
  along: number;
  /** Each mode's value at the edge. */
  edge: Float64Array;
  /** From one edge cell of the spreader, and of the sink, to its node. */
  conductances: number[];
  /** What returns to the two plates' uniform modes, for each kelvin of each. */
  returns: number[][];
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let place = 0; place < a.length; place++) sum += a[place] * b[place];
  return sum;
}

export class ThermalGrid {
  private readonly cosines: Cosines;
  /** For each sheet: its conductance to the next, and by mode the part of its heat that goes there. */
  private readonly downward: number[];
  private readonly passed: Float64Array[] = [];
  /** By mode: all that leaves the spreader, and then the sink. */
  private readonly diagonal: Float64Array;
  private readonly betweenPlates: number;
  private readonly sides: Side[];

  /** HotSpot exchanges the two lateral resistances of a cell, which matters on an oblong die. `isPhysical` does not. */
  constructor(
    readonly stack: Stack,
    readonly size = FULL_GRID,
    isPhysical = false,
  ) {
    const { width, height, sheets, spreader, sink } = stack;
    const [cells, area] = [size * size, (width * height) / size ** 2];
    this.cosines = new Cosines(size);
    const { eigenvalues } = this.cosines;
    const stretch = isPhysical ? height / width : width / height;
    const lateral = new Float64Array(cells);
    for (let mode = 0; mode < cells; mode++)
      lateral[mode] = eigenvalues[mode % size] * stretch + eigenvalues[Math.floor(mode / size)] / stretch;
    const verticalOf = ({ conductivity, thickness }: Slab): number => (conductivity * area) / thickness;
    this.downward = sheets.map(verticalOf);
    this.betweenPlates = verticalOf(spreader);
    this.diagonal = new Float64Array(2 * cells);
    const { diagonal } = this;
    for (const [index, { conductivity, thickness }] of sheets.entries()) {
      const [passed, down] = [new Float64Array(cells), this.downward[index]];
      for (let mode = 0; mode < cells; mode++) {
        const aside = diagonal[mode] + conductivity * thickness * lateral[mode];
        passed[mode] = down / (aside + down);
        diagonal[mode] = aside * passed[mode];
      }
      this.passed.push(passed);
    }
    const toAir = area / this.airResistance;
    for (let mode = 0; mode < cells; mode++) {
      diagonal[mode] += spreader.conductivity * spreader.thickness * lateral[mode] + this.betweenPlates;
      diagonal[cells + mode] =
        sink.conductivity * sink.thickness * lateral[mode] + this.betweenPlates + toAir;
    }
    this.sides = [0, size - 1].flatMap((cell) => [
      this.sideOf(width, height, cell, 1, size),
      this.sideOf(height, width, cell, size, 1),
    ]);
  }

  /** Of one square metre of the sink. */
  private get airResistance(): number {
    const { sink, sinkResistance } = this.stack;
    return sink.thickness / sink.conductivity + sinkResistance * sink.side ** 2;
  }

  private sideOf(depth: number, length: number, cell: number, across: number, along: number): Side {
    const [{ spreader, sink }, { size, airResistance }] = [this.stack, this];
    const [inner, outer] = [spreader.side, sink.side];
    const sheetOf = ({ conductivity, thickness }: Plate): number => conductivity * thickness;
    const conductances = [spreader, sink].map(
      (plate) => sheetOf(plate) / (depth / length / 2 + (size * (inner - depth)) / (inner + 3 * length)),
    );
    const innerArea = ((inner + length) * (inner - depth)) / 4;
    const beyond =
      ((inner - depth) / (3 * inner + length) + (outer - inner) / (outer + 3 * inner)) / sheetOf(sink);
    const toAir = innerArea / airResistance + 1 / (beyond + (4 * airResistance) / (outer ** 2 - inner ** 2));
    const between = (spreader.conductivity * innerArea) / spreader.thickness;
    const [upper, lower] = [size * conductances[0] + between, size * conductances[1] + between + toAir];
    const inverse = [
      [lower, between],
      [between, upper],
    ];
    const returns = inverse.map((row, to) =>
      row.map(
        (entry, from) =>
          (size * conductances[to] * conductances[from] * entry) / (upper * lower - between ** 2),
      ),
    );
    const edge = Float64Array.from(range(size), (mode) => this.cosines.basis[mode * size + cell]);
    return { across, along, edge, conductances, returns };
  }

  /** The heat that leaves both plates at these temperatures. */
  private outflow(rises: Float64Array, heat: Float64Array): void {
    const { size, diagonal, betweenPlates } = this;
    const cells = size * size;
    for (let mode = 0; mode < cells; mode++) {
      heat[mode] = diagonal[mode] * rises[mode] - betweenPlates * rises[cells + mode];
      heat[cells + mode] = diagonal[cells + mode] * rises[cells + mode] - betweenPlates * rises[mode];
    }
    for (const { across, along, edge, conductances, returns } of this.sides)
      for (let line = 0; line < size; line++) {
        const start = line * along;
        let [upper, lower] = [0, 0];
        for (let mode = 0, place = start; mode < size; mode++, place += across) {
          upper += edge[mode] * rises[place];
          lower += edge[mode] * rises[cells + place];
        }
        const fromUpper =
          conductances[0] * upper - (line > 0 ? 0 : returns[0][0] * upper + returns[0][1] * lower);
        const fromLower =
          conductances[1] * lower - (line > 0 ? 0 : returns[1][0] * upper + returns[1][1] * lower);
        for (let mode = 0, place = start; mode < size; mode++, place += across) {
          heat[place] += edge[mode] * fromUpper;
          heat[cells + place] += edge[mode] * fromLower;
        }
      }
  }

  /** The same undone, as if there were no overhang. */
  private roughRises(heat: Float64Array, rises: Float64Array): void {
    const { diagonal, betweenPlates } = this;
    const cells = diagonal.length / 2;
    for (let mode = 0; mode < cells; mode++) {
      const scale = 1 / (diagonal[mode] * diagonal[cells + mode] - betweenPlates * betweenPlates);
      rises[mode] = scale * (diagonal[cells + mode] * heat[mode] + betweenPlates * heat[cells + mode]);
      rises[cells + mode] = scale * (betweenPlates * heat[mode] + diagonal[mode] * heat[cells + mode]);
    }
  }

  private plateRises(arriving: Float64Array): Float64Array {
    const [rises, left, rough, step, flow] = range(5).map(() => new Float64Array(this.diagonal.length));
    left.set(arriving);
    const enough = TOLERANCE ** 2 * dot(left, left);
    for (
      let iteration = 0, last = Infinity;
      iteration < MOST_ITERATIONS && dot(left, left) > enough;
      iteration++
    ) {
      this.roughRises(left, rough);
      const fit = dot(left, rough);
      for (let place = 0; place < step.length; place++)
        step[place] = rough[place] + (fit / last) * step[place];
      this.outflow(step, flow);
      const length = fit / dot(step, flow);
      for (let place = 0; place < step.length; place++) {
        rises[place] += length * step[place];
        left[place] -= length * flow[place];
      }
      last = fit;
    }
    return rises;
  }

  /** From the watts in each layer's cells, their kelvin above the air. Rows run along x, from the lowest y. */
  rises(watts: Float64Array[]): Float64Array[] {
    const [{ sheets }, cells] = [this.stack, this.size ** 2];
    let arriving = new Float64Array(cells);
    const leaving = sheets.map(({ layer }, index) => {
      const own =
        layer === undefined || !watts[layer] ? new Float64Array(cells) : this.cosines.toModes(watts[layer]);
      const passed = this.passed[index];
      for (let mode = 0; mode < cells; mode++) own[mode] = passed[mode] * (own[mode] + arriving[mode]);
      arriving = own as typeof arriving;
      return own;
    });
    const [modes, rises]: [Float64Array, Float64Array[]] = [this.plateRises(arriving), []];
    for (let index = sheets.length - 1; index >= 0; index--) {
      const [{ layer }, passed, own, down] = [
        sheets[index],
        this.passed[index],
        leaving[index],
        this.downward[index],
      ];
      for (let mode = 0; mode < cells; mode++) modes[mode] = passed[mode] * modes[mode] + own[mode] / down;
      if (layer !== undefined) rises[layer] = this.cosines.toCells(modes);
    }
    return rises;
  }
}
