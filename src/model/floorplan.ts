import * as z from "zod";
import { coolingSchema } from "./cooling.js";

/** Edges closer than this, in mm, coincide. */
export const TOUCH_MM = 1e-6;

const index = z.int().min(0);
const length = z.number().positive().describe("mm");

const blockSchema = z.strictObject({
  kind: z.enum(["core", "router", "tsv"]),
  core: z.string().optional().describe("The name of a core block's core."),
  router: index.optional().describe("A router block's router, or the one that a keep-out's vias climb to."),
  layer: index,
  x: z.number().describe("Of the lower left corner, in mm."),
  y: z.number().describe("Of the lower left corner, in mm."),
  width: length,
  height: length,
  moved: z.boolean().optional().describe("The core could not stay at the x and y that the graph gives."),
});

export const floorplanSchema = z.strictObject({
  outline: z.strictObject({ width: length, height: length }).describe("Of every layer, from (0, 0)."),
  blocks: z.array(blockSchema),
  cooling: coolingSchema.optional().describe("What its temperature is for, where cores have a power."),
  statedLinks: z.array(index).optional().describe("Links that keep the length given in a network file."),
  statedWires: z.array(z.string()).optional().describe("Cores whose wire keeps such a length."),
});

export type Block = z.infer<typeof blockSchema>;
/** Where the cores, routers and TSV keep-outs lie on each layer. */
export type Floorplan = z.infer<typeof floorplanSchema>;
export type Size = Floorplan["outline"];
export type Rectangle = Pick<Block, "x" | "y" | "width" | "height">;

export function areaOf({ width, height }: Size): number {
  return width * height;
}

/** The long side over the short one. */
export function aspectOf({ width, height }: Size): number {
  return Math.max(width / height, height / width);
}

/** The least outline around `size` that is no more oblong than `maxAspect`. */
export function padded({ width, height }: Size, maxAspect = Infinity): Size {
  return { width: Math.max(width, height / maxAspect), height: Math.max(height, width / maxAspect) };
}

/** The space between two rectangles along x; negative where their spans overlap. */
export function gapX(a: Rectangle, b: Rectangle): number {
  return Math.max(a.x - b.x - b.width, b.x - a.x - a.width);
}

export function gapY(a: Rectangle, b: Rectangle): number {
  return Math.max(a.y - b.y - b.height, b.y - a.y - a.height);
}

export function overlap(a: Rectangle, b: Rectangle): boolean {
  return gapX(a, b) < -TOUCH_MM && gapY(a, b) < -TOUCH_MM;
}

/** Manhattan distance between the nearest edges. */
export function edgeDistance(a: Rectangle, b: Rectangle): number {
  return Math.max(0, gapX(a, b)) + Math.max(0, gapY(a, b));
}

export function centreDistance(a: Rectangle, b: Rectangle): number {
  return Math.abs(a.x - b.x + (a.width - b.width) / 2) + Math.abs(a.y - b.y + (a.height - b.height) / 2);
}

/** For each block that overlaps a later one of its layer, the first such pair. */
export function* overlaps(blocks: readonly Block[]): Generator<[Block, Block]> {
  const swept = blocks.toSorted((a, b) => a.layer - b.layer || a.x - b.x);
  for (const [position, block] of swept.entries()) {
    for (let next = position + 1; next < swept.length; next++) {
      if (swept[next].layer !== block.layer || swept[next].x >= block.x + block.width) break;
      if (!overlap(block, swept[next])) continue;
      yield [block, swept[next]];
      break;
    }
  }
}
