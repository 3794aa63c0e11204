/** Moves the blocks of a floorplan within its outline, so that the hottest gets cooler and the wires not much longer. */

import { groupBy, maxOf, range, sumOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { Cooling } from "../../model/cooling.js";
import type { Block, Size } from "../../model/floorplan.js";
import { areaOf, centreDistance, edgeDistance, overlap } from "../../model/floorplan.js";
import { footprintOf } from "../thermal/footprint.js";
import { responsesOf } from "../thermal/responses.js";
import type { Piece } from "./pieces.js";
import type { Wire } from "./program.js";
import { settledInOrder } from "./settle.js";

const GRID = 12;
const STEPS = { perBlock: 120, most: 8000 };
/** Wires of twice the length are worth this part of the hottest block's rise above the sink. */
const WIRE_WORTH = 0.08;
/** As a part of that rise. */
const FIRST_THRESHOLD = 0.02;

let latest: { key: string; responses: Float32Array } | undefined;

/** Between all cells of the grid, layer by layer. A design is floorplanned several times, mostly within one outline. */
function cellResponses(outline: Size, layers: number, cooling: Cooling): Float32Array {
  const key = JSON.stringify([outline, layers, cooling]);
  const [width, height] = [outline.width / GRID, outline.height / GRID];
  const cells = range(layers * GRID ** 2).map((cell) => ({
    x: (cell % GRID) * width,
    y: (Math.floor(cell / GRID) % GRID) * height,
    width,
    height,
    layer: Math.floor(cell / GRID ** 2),
  }));
  if (latest?.key !== key) latest = { key, responses: responsesOf(cells, outline, cooling, GRID) };
  return latest.responses;
}

export function withHeatSpread(
  pieces: Piece[],
  start: Block[],
  wires: Wire[],
  outline: Size,
  cooling: Cooling,
  seed: number,
): Block[] {
  const layers = maxOf(start, ({ layer }) => layer) + 1;
  const [responses, cellCount, random] = [
    cellResponses(outline, layers, cooling),
    layers * GRID ** 2,
    new Random(seed),
  ];
  const powered = range(pieces.length).filter((index) => pieces[index].watts);
  const movable = range(pieces.length).filter((index) => !pieces[index].fixed);
  const onLayer = groupBy(pieces.keys(), (index) => start[index].layer);
  const warm = (rises: Float64Array, block: Block, watts = 0): void => {
    const { layer, cells, shares } = footprintOf(block, outline, GRID);
    for (let place = 0; place < cells.length && watts !== 0; place++) {
      const [row, own] = [(layer * GRID ** 2 + cells[place]) * cellCount, watts * shares[place]];
      for (let cell = 0; cell < cellCount; cell++) rises[cell] += own * responses[row + cell];
    }
  };
  const sink = cooling.sinkResistance * sumOf(pieces, ({ watts = 0 }) => watts);
  // A high norm, so that the second hottest block counts too.
  const heatOf = (blocks: Block[], rises: Float64Array): number =>
    sumOf(powered, (index) => {
      const { layer, cells, shares } = footprintOf(blocks[index], outline, GRID);
      return (sumOf(cells, (cell, place) => shares[place] * rises[layer * GRID ** 2 + cell]) - sink) ** 24;
    }) **
    (1 / 24);
  const lengthOf = (blocks: Block[]): number =>
    sumOf(
      wires,
      ({ a, b, weight, isPort }) => weight * (isPort ? edgeDistance : centreDistance)(blocks[a], blocks[b]),
    );

  let [blocks, rises] = [start, new Float64Array(cellCount)];
  for (const index of powered) warm(rises, start[index], pieces[index].watts);
  const [firstHeat, usualLength] = [
    heatOf(start, rises),
    lengthOf(start) + (sumOf(wires, ({ weight }) => weight) * Math.sqrt(areaOf(outline))) / 20,
  ];
  if (!(firstHeat > 0) || movable.length === 0) return start;
  const costOf = (own: Block[], ownRises: Float64Array): number =>
    heatOf(own, ownRises) / firstHeat + (WIRE_WORTH * lengthOf(own)) / (usualLength || 1);
  let cost = costOf(start, rises);
  let best = { blocks, cost };
  const steps = Math.min(STEPS.most, STEPS.perBlock * movable.length);
  for (let step = 0; step < steps; step++) {
    const mover = random.pick(movable);
    const [from, layer] = [blocks[mover], onLayer.get(blocks[mover].layer) as number[]];
    const reach = random.below(3) === 0 ? 1 : 0.15;
    const along = (at: number, own: number, whole: number): number =>
      Math.max(0, Math.min(whole - own, at + reach * whole * (2 * random.fraction() - 1)));
    const to = {
      ...from,
      x: along(from.x, from.width, outline.width),
      y: along(from.y, from.height, outline.height),
    };
    const displaced = layer.filter(
      (index) => index !== mover && !pieces[index].fixed && overlap(blocks[index], to),
    );
    const order = [mover, ...displaced.sort((a, b) => areaOf(blocks[b]) - areaOf(blocks[a]))];
    const next = blocks.with(mover, to);
    // Half the time the largest of those takes the place that is left.
    if (order.length > 1 && random.below(2) === 0)
      next[order[1]] = { ...blocks[order[1]], x: from.x, y: from.y };
    const found = settledInOrder(
      pieces,
      next,
      layer.filter((index) => !order.includes(index)),
      order,
      outline,
    );
    if (typeof found === "number") continue;
    const nextRises = rises.slice();
    for (const [place, index] of order.entries()) {
      next[index] = found[place];
      warm(nextRises, blocks[index], -(pieces[index].watts ?? 0));
      warm(nextRises, next[index], pieces[index].watts);
    }
    const nextCost = costOf(next, nextRises);
    if (nextCost > cost + (FIRST_THRESHOLD * (1 - step / steps) ** 3) / 2) continue;
    [blocks, rises, cost] = [next, nextRises, nextCost];
    if (cost < best.cost) best = { blocks, cost };
  }
  return best.blocks;
}
