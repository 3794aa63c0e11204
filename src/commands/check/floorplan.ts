/** Whether a design's floorplan is legal, and agrees with its cores, routers and wire lengths. */

import { groupBy, sumOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import type { Core } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { areaOf, type Block, type Floorplan, overlaps, TOUCH_MM } from "../../model/floorplan.js";
import { layerCount, linkLabel } from "../../model/network.js";
import { linkVcs, placesOf } from "../../model/traffic.js";
import { keepOutPieces, unmetDemands } from "../../physical/floorplan/demands.js";
import { fixPositions, hasPosition } from "../../physical/floorplan/given-positions.js";
import { wireLengths } from "../../physical/floorplan/lengths.js";
import { corePiece, hardSize, keepOuts, softRange } from "../../physical/floorplan/pieces.js";
import type { Technology } from "../../physical/technology.js";
import type { ModelRules } from "../../stages/models.js";
import { LATEST_RULES } from "../../stages/models.js";
import type { Finding } from "./finding.js";

/** Lengths are recorded to four digits. */
const LENGTH_TOLERANCE = 2e-3;

function nameOf({ kind, core, router }: Pick<Block, "kind" | "core" | "router">): string {
  if (kind === "core") return `core ${core}`;
  return kind === "router" ? `router ${router}` : `the TSV keep-out of router ${router}`;
}

function isBelow(value: number, least: number): boolean {
  return value < least * (1 - 1e-6);
}

function differ(a: number, b: number, tolerance = 1e-6): boolean {
  return Math.abs(a - b) > TOUCH_MM + tolerance * Math.abs(b);
}

function* rosterViolations(layout: Layout, { blocks }: Floorplan): Generator<string> {
  const { routers } = layout.network;
  const layerOf = new Map([
    ...layout.placement.map(
      ({ core, router }) => [nameOf({ kind: "core", core }), routers[router].z] as const,
    ),
    ...routers.map(({ z }, router) => [nameOf({ kind: "router", router }), z] as const),
  ]);
  const owned = blocks.filter(({ kind }) => kind !== "tsv");
  const drawn = groupBy(owned, nameOf);
  for (const [name, layer] of layerOf) {
    const found = drawn.get(name) ?? [];
    if (found.length !== 1) yield `${name} has ${plural(found.length, "block")} in the floorplan`;
    else if (found[0].layer !== layer)
      yield `${name} is on layer ${layer}, but its block on ${found[0].layer}`;
  }
  for (const name of drawn.keys())
    if (!layerOf.has(name)) yield `the floorplan has ${name}, but the design does not`;
}

function* coreViolations(core: Core, block: Block): Generator<string> {
  const [hard, soft] = [hardSize(core), softRange(core)];
  const drawn = `the block of ${nameOf(block)} is ${brief(block.width)} × ${brief(block.height)} mm`;
  const is = (width: number, height: number): boolean =>
    !differ(block.width, width) && !differ(block.height, height);
  if (hard && !is(hard.width, hard.height) && !is(hard.height, hard.width))
    yield `${drawn}, not ${brief(hard.width)} × ${brief(hard.height)}`;
  if (soft) {
    const widthAtArea = Math.sqrt((soft.area * block.width) / block.height);
    if (isBelow(areaOf(block), soft.area)) yield `${drawn}, under its area of ${soft.area} mm²`;
    if (isBelow(widthAtArea, soft.minWidth) || isBelow(soft.maxWidth, widthAtArea))
      yield `${drawn}, outside its aspect limits`;
  }
  const { x = block.x, y = block.y } = core;
  if (!block.moved && (differ(block.x, x) || differ(block.y, y)))
    yield `${nameOf(block)} is at (${brief(block.x)}, ${brief(block.y)}), not at its given (${x}, ${y})`;
}

function* sizeViolations(
  technology: Technology,
  layout: Layout,
  blocks: Block[],
  rules: ModelRules,
): Generator<string> {
  const cores = new Map(layout.application.cores.map((core) => [core.name, core]));
  const areas = rules.routerAreas(technology, layout, linkVcs(layout));
  for (const block of blocks) {
    if (block.kind === "core") yield* coreViolations(cores.get(block.core as string) as Core, block);
    const needed = block.kind === "router" ? areas[block.router as number] : 0;
    if (isBelow(areaOf(block), needed))
      yield `${nameOf(block)} needs ${brief(needed)} mm², but its block has ${brief(areaOf(block))}`;
  }
  const reserved = blocks.filter(({ kind }) => kind === "tsv");
  const needs = keepOuts(technology, layout.network, rules.bundlesOf(layout));
  const climbs = new Set(needs.map(({ router, layer }) => `${router} ${layer}`));
  for (const block of reserved)
    if (!climbs.has(`${block.router} ${block.layer}`))
      yield `${nameOf(block)} is on layer ${block.layer}, where no via climbs to that router`;
  for (const [layer, vias] of groupBy(needs, (via) => via.layer)) {
    const needed = sumOf(vias, ({ area }) => area);
    const kept = sumOf(reserved, (block) => (block.layer === layer ? areaOf(block) : 0));
    if (isBelow(kept, needed))
      yield `the TSVs through layer ${layer} need ${brief(needed)} mm² of keep-out, but it has ${brief(kept)}`;
  }
}

/** A core may leave its given position only where it cannot stay there. */
function* movedViolations(layout: Layout, { blocks, outline }: Floorplan): Generator<string> {
  const { cores } = layout.application;
  const blockOf = new Map(blocks.filter(({ kind }) => kind === "core").map((block) => [block.core, block]));
  const drawn = cores.map(({ name }) => blockOf.get(name) as Block);
  if (!drawn.some(({ moved }) => moved)) return;
  const pieces = cores.map((core, index) => corePiece(core, drawn[index].layer, drawn[index], drawn[index]));
  fixPositions(cores, pieces, keepOutPieces(layout.application, layerCount(layout.network)), outline);
  for (const [index, block] of drawn.entries())
    if (block.moved && !pieces[index].label.moved && !cores[index].edge)
      yield `${nameOf(block)} is marked as moved, but ${hasPosition(cores[index]) ? "could stay at its given position" : "was given no position"}`;
}

/** A length that a network file stated need not agree with the floorplan, and the file is not at hand. */
export function* statedLengths(layout: Layout): Generator<Finding> {
  const { network, placement, floorplan } = layout;
  const { statedLinks = [], statedWires = [] } = floorplan ?? {};
  const cores = new Set(placement.map(({ core }) => core));
  if (
    statedLinks.some((link) => link >= network.links.length) ||
    statedWires.some((core) => !cores.has(core))
  )
    yield "the floorplan states the length of a wire that does not exist";
  if (
    !floorplan ||
    statedLinks.length + statedWires.length === 0 ||
    !rosterViolations(layout, floorplan).next().done
  )
    return;
  const apart = [...lengthViolations(layout, { ...floorplan, statedLinks: [], statedWires: [] })].length;
  if (apart > 0)
    yield { notChecked: `the stated lengths of ${plural(apart, "wire")}, which differ from the floorplan's` };
}

function* lengthViolations(layout: Layout, floorplan: Floorplan): Generator<string> {
  const { ofLink, ofPlace } = wireLengths(floorplan);
  const [statedLinks, statedWires] = [new Set(floorplan.statedLinks), new Set(floorplan.statedWires)];
  for (const [index, link] of layout.network.links.entries()) {
    const { lengthMm = 0 } = link;
    if (!statedLinks.has(index) && differ(lengthMm, ofLink(link), LENGTH_TOLERANCE))
      yield `${linkLabel(layout.network, index)} is ${lengthMm} mm long, but ${ofLink(link)} in the floorplan`;
  }
  for (const place of placesOf(layout)) {
    const { core, wireMm = 0 } = place;
    if (!statedWires.has(core) && differ(wireMm, ofPlace(place), LENGTH_TOLERANCE))
      yield `the wire of core ${core} is ${wireMm} mm long, but ${ofPlace(place)} in the floorplan`;
  }
}

export function* floorplanViolations(
  technology: Technology,
  layout: Layout,
  rules = LATEST_RULES,
): Generator<string> {
  const { floorplan } = layout;
  if (!floorplan) return;
  const roster = [...rosterViolations(layout, floorplan)];
  yield* roster;
  if (roster.length > 0) return;
  const { blocks, outline } = floorplan;
  for (const [a, b] of overlaps(blocks)) yield `${nameOf(a)} overlaps ${nameOf(b)} on layer ${a.layer}`;
  for (const block of blocks) {
    const { x, y, width, height } = block;
    const juts = isBelow(outline.width, x + width) || isBelow(outline.height, y + height);
    if (juts || Math.min(x, y) < -TOUCH_MM) yield `${nameOf(block)} lies outside the die`;
  }
  yield* sizeViolations(technology, layout, blocks, rules);
  yield* movedViolations(layout, floorplan);
  for (const [block, fault] of unmetDemands(layout.application, floorplan)) yield `${nameOf(block)} ${fault}`;
  yield* lengthViolations(layout, floorplan);
}

/** Each link and core's port must have the cycles that its wire needs. */
export function* timingViolations(
  technology: Technology,
  { network, placement }: Layout,
  rules: ModelRules,
): Generator<string> {
  for (const [index, { core, wireMm = 0, wireStages = 0 }] of rules
    .withWireStages(technology, placement, network.frequencyMHz)
    .entries())
    if (wireStages > (placement[index].wireStages ?? 0))
      yield `the wire of core ${core} has ${plural(placement[index].wireStages ?? 0, "register")}, but its ${brief(wireMm)} mm need ${wireStages}`;
  const { links } = rules.withPipelineStages(technology, network);
  for (const [index, { latencyCycles: needed = 1, lengthMm = 0 }] of links.entries()) {
    const { latencyCycles = 1 } = network.links[index];
    if (needed > latencyCycles)
      yield `${linkLabel(network, index)} takes ${plural(latencyCycles, "cycle")}, but its ${brief(lengthMm)} mm need ${needed}`;
  }
}
