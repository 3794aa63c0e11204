/** The sheets through which a stack's heat leaves, in SI units. The figures and their sources are in docs/thermal.md. */

import { range } from "../../base/lists.js";
import type { Cooling } from "../../model/cooling.js";
import type { Size } from "../../model/floorplan.js";

export interface Slab {
  thickness: number;
  conductivity: number;
}

/** A square that may overhang the die. */
export interface Plate extends Slab {
  side: number;
}

export interface Stack extends Size {
  /** The last touches the spreader. One that is a die has its `layer`. */
  sheets: (Slab & { layer?: number })[];
  spreader: Plate;
  sink: Plate;
  sinkResistance: number;
}

const SILICON = { conductivity: 100, thinned: 100e-6, whole: 150e-6 };
const BONDS = {
  "micro-bump": { thickness: 16e-6, conductivity: 2 },
  hybrid: { thickness: 3e-6, conductivity: 2 },
};
const INTERFACE = { thickness: 20e-6, conductivity: 4 };
const COPPER = 400;
const SPREADER = { thickness: 1e-3, leastSide: 0.03, overhang: 1.25 };
const SINK = { thickness: 6.9e-3, overhang: 2 };

/** `outline` is in mm. */
export function stackOf(outline: Size, layers: number, { heatSink, bond, sinkResistance }: Cooling): Stack {
  const [width, height] = [outline.width / 1e3, outline.height / 1e3];
  const side = Math.max(SPREADER.leastSide, SPREADER.overhang * Math.max(width, height));
  const sheets = range(layers).flatMap((place) => {
    const isLast = place === layers - 1;
    const layer = heatSink === "top" ? place : layers - 1 - place;
    return [
      { layer, thickness: isLast ? SILICON.whole : SILICON.thinned, conductivity: SILICON.conductivity },
      isLast ? INTERFACE : BONDS[bond],
    ];
  });
  return {
    width,
    height,
    sheets,
    spreader: { side, thickness: SPREADER.thickness, conductivity: COPPER },
    sink: { side: SINK.overhang * side, thickness: SINK.thickness, conductivity: COPPER },
    sinkResistance,
  };
}
