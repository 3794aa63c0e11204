import * as z from "zod";
import type { Listener } from "../../base/effort.js";
import { optionGroup, reworded } from "../../base/options.js";
import { xSharesSchema } from "../../io/scenario-file.js";
import { mapOptionsSchema } from "../../stages/options.js";

const MOST_SEEDS = 1000;

const option = optionGroup("Targets");

// biome-ignore format: a list
const mappingSchema = mapOptionsSchema.omit({
  split: true, prune: true, stopAfter: true, maxReorderBuffer: true, maxArea: true, vcs: true, bufferFlits: true,
  tolerateFailures: true, switching: true, lanes: true, control: true, controlFrequency: true, reservedVcs: true,
  bestEffort: true, linkProtection: true, timingErrorRate: true, from: true, headroom: true,
});

export const compareOptionsSchema = mappingSchema.extend({
  minPaths: reworded(mappingSchema.shape.minPaths, "paths that every method must give a target"),
  routes: reworded(mappingSchema.shape.routes, "only for map, whose design compare then takes"),
  target: option(
    z.array(z.union([z.string(), z.int().min(0)])).default([]),
    "<flow> a flow to split, as from:to or an index; repeatable (default: those that must be split)",
    { main: true, separator: "none" },
  ),
  seeds: option(
    z.array(z.int().min(0)).min(1).max(MOST_SEEDS).optional(),
    "<list> repeat with each, as in 1:20, and give each figure's mean and spread",
    { main: true, range: { most: MOST_SEEDS, example: "1:20", step: () => 1 } },
  ),
  xShares: option(
    xSharesSchema.optional(),
    "<list> for a scenario: the contenders' shares along x, as in 0.1,0.5",
    { main: true },
  ),
});

export type CompareOptions = z.input<typeof compareOptionsSchema> & Listener;
export type CompareSettings = z.output<typeof compareOptionsSchema>;
