import * as z from "zod";
import { optionGroup } from "../base/options.js";

const limit = optionGroup("Constraints", 2);

const count = z.int().min(0);
const positive = z.number().positive();

function parseOutline(text: string): { width: number; height: number } {
  const match = /^\s*([\d.]+)\s*[x×*]\s*([\d.]+)\s*(mm)?\s*$/i.exec(text);
  if (!match) throw new SyntaxError("Write the width and the height in mm, as in 9x8.");
  return { width: Number(match[1]), height: Number(match[2]) };
}

/** Each is an option of the commands too. */
export const constraintsSchema = z.strictObject({
  maxVerticalLinks: limit(count.optional(), "through each layer boundary; each direction counts", {
    main: true,
  }),
  maxTsvs: limit(count.optional(), "through each layer boundary", { main: true }),
  maxReorderBuffer: limit(count.optional(), "<packets> summed over all flows", { main: true }),
  maxArea: limit(positive.optional(), "<mm2> of the network", { main: true }),
  maxDieArea: limit(positive.optional(), "<mm2> of the outline that all layers share"),
  maxAspect: limit(z.number().min(1).optional(), "<ratio> the die's long side over its short one"),
  die: limit(
    z.strictObject({ width: positive, height: positive }).optional(),
    "<WxH> a fixed outline in mm, as in 9x8",
    { parse: parseOutline },
  ),
  maxTemperature: limit(z.number().min(-273).optional(), "<C> the hottest block's mean"),
  maxRadix: limit(z.int().min(1).optional(), "inputs or outputs of a router, core channels included", {
    main: true,
  }),
  minPaths: limit(z.int().min(1).max(16).optional(), "paths for each flow", { main: true }),
  tolerateFailures: limit(
    count.max(8).optional(),
    "paths of each flow that may fail; implies the routing disjoint",
    { main: true },
  ),
  bitErrorRate: limit(
    positive.lt(0.01).optional(),
    "<rate> per bit: sets the copies of critical flows, and the links' codes",
  ),
  timingErrorRate: limit(
    z.number().min(0).max(1).optional(),
    "<rate> per flit and link stage; implies the link protection auto",
  ),
  mttfYears: limit(
    positive.optional(),
    "<years> the mean time to failure that copies (default 5) and codes (default 1) must reach",
  ),
});

export type Constraints = z.infer<typeof constraintsSchema>;
