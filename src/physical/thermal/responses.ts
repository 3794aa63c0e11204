/** Heat adds up, so a search can price a move from how much a watt in one place warms each other. */

import { maxOf } from "../../base/lists.js";
import type { Cooling } from "../../model/cooling.js";
import type { Size } from "../../model/floorplan.js";
import type { HeatSource } from "./footprint.js";
import { footprintOf, meanOver, risesUnder } from "./footprint.js";
import { ThermalGrid } from "./grid.js";
import { stackOf } from "./stack.js";

/** For each of the places, the one that mirrors it along the axis. Undefined unless they all have one. */
function mirrorsOf(places: HeatSource[], outline: Size, axis: "x" | "y"): number[] | undefined {
  const side = axis === "x" ? "width" : "height";
  const keyOf = ({ layer, x, y }: HeatSource): string =>
    `${layer} ${Math.round(1e6 * x)} ${Math.round(1e6 * y)}`;
  const indices = new Map(places.map((place, index) => [keyOf(place), index]));
  const mirrors = places.map(
    (place) => indices.get(keyOf({ ...place, [axis]: outline[side] - place[axis] - place[side] })) ?? -1,
  );
  return mirrors.includes(-1) ? undefined : mirrors;
}

/** K/W, in a row for each place that is heated. The places are of one size, and `size` is the side of the grid. */
export function responsesOf(
  places: HeatSource[],
  outline: Size,
  cooling: Cooling,
  size: number,
): Float32Array {
  const grid = new ThermalGrid(stackOf(outline, maxOf(places, ({ layer }) => layer) + 1, cooling), size);
  const [footprints, count] = [places.map((place) => footprintOf(place, outline, size)), places.length];
  const responses = new Float32Array(count * count);
  const mirrors = (["x", "y"] as const).map((axis) => mirrorsOf(places, outline, axis));
  for (let source = 0; source < count; source++) {
    const mirror = mirrors.find((own) => own && own[source] < source);
    const rises = mirror ? [] : risesUnder(grid, [footprints[source]], [1]);
    for (let place = 0; place < count; place++)
      responses[source * count + place] = mirror
        ? responses[mirror[source] * count + mirror[place]]
        : meanOver(footprints[place], rises);
  }
  return responses;
}
