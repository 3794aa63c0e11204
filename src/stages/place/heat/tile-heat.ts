/** A model of heat for the searches, in which each core fills the tile of its slot. The network's own power is left out. */

import { maxOf, minOf, range, sumOf } from "../../../base/lists.js";
import { coolingOf } from "../../../model/cooling.js";
import { areaOf } from "../../../model/floorplan.js";
import { hardSize } from "../../../physical/floorplan/pieces.js";
import { responsesOf } from "../../../physical/thermal/responses.js";
import { sitesOf } from "../../../topology/sites.js";
import { isIndirect } from "../../../topology/topology.js";
import type { Proposal } from "../../network/proposal.js";
import { pitchOf } from "../../network/proposal.js";
import type { MappingProblem } from "../mapping-problem.js";
import { mayTake } from "../mapping-problem.js";

/** The responses grow with the square of the slots. */
const MOST_SLOTS = 4096;
/** A core's own warming falls with its area to this power: between a spot's, which spreads, and a whole die's. */
const AREA_EXPONENT = 0.75;

export interface TileHeat {
  slots: number;
  ambient: number;
  /** K/W, in a row for each slot that is heated. */
  responses: Float32Array;
  watts: number[];
  /** For each core and slot, their product is the kelvin by which the core is warmer than one that fills the tile. */
  crowding: number[];
  local: number[];
}

let latest: { key: string; responses: Float32Array } | undefined;

export function tileHeatOf(proposal: Proposal): TileHeat | undefined {
  const { topology, settings, application } = proposal;
  const { terminals } = sitesOf(topology, settings.coresPerRouter);
  if (terminals.length > MOST_SLOTS) return undefined;
  const tileMm = pitchOf(proposal) / Math.sqrt(isIndirect(topology) ? 1 : settings.coresPerRouter);
  const [left, bottom] = [minOf(terminals, ({ site }) => site.x), minOf(terminals, ({ site }) => site.y)];
  const tiles = terminals.map(({ site, terminal }) => ({
    x: (site.x - left) * tileMm,
    y: (site.y - bottom) * tileMm,
    width: tileMm,
    height: tileMm,
    layer: topology.routers[terminal.router].z,
  }));
  const outline = { width: maxOf(tiles, ({ x }) => x) + tileMm, height: maxOf(tiles, ({ y }) => y) + tileMm };
  const [cooling, slots] = [coolingOf(settings), tiles.length];
  // Retries and clocks ask for the same tiles again.
  const key = JSON.stringify([tiles, cooling]);
  if (latest?.key !== key)
    latest = {
      key,
      responses: responsesOf(
        tiles,
        outline,
        cooling,
        Math.max(outline.width, outline.height) > 16 * tileMm ? 64 : 32,
      ),
    };
  const { responses } = latest;
  const watts = application.cores.map(({ power = 0 }) => power / 1e3);
  return {
    slots,
    ambient: cooling.ambient,
    responses,
    watts,
    crowding: application.cores.map((core, index) => {
      const hard = hardSize(core);
      return (
        watts[index] *
        ((tileMm ** 2 / (hard ? areaOf(hard) : (core.area ?? tileMm ** 2))) ** AREA_EXPONENT - 1)
      );
    }),
    local: range(slots).map(
      (slot) =>
        responses[slot * slots + slot] - minOf(responses.subarray(slot * slots, (slot + 1) * slots), Number),
    ),
  };
}

/** Gives the least °C of a core at a slot: the others then lie where they warm it least. */
export function leastTemperatures({
  slots,
  ambient,
  responses,
  watts,
  crowding,
  local,
}: TileHeat): (core: number, slot: number) => number {
  const others = watts.toSorted((a, b) => b - a).slice(1);
  const backgrounds = range(slots).map((slot) => {
    const weakestFirst = responses.slice(slot * slots, (slot + 1) * slots).sort();
    return ambient + sumOf(others, (own, place) => own * weakestFirst[place]);
  });
  return (core, slot) =>
    backgrounds[slot] + watts[core] * responses[slot * slots + slot] + crowding[core] * local[slot];
}

/** No placement is cooler than this. */
export function tileBound(heat: TileHeat, mapping: Pick<MappingProblem, "allowed">): number {
  const leastAt = leastTemperatures(heat);
  const coolestOf = (core: number): number =>
    minOf(range(heat.slots), (slot) => (mayTake(mapping, core, slot) ? leastAt(core, slot) : Infinity));
  return heat.ambient + maxOf(heat.watts, (_, core) => coolestOf(core) - heat.ambient);
}
