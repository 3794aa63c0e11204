import * as z from "zod";
import type { Listener } from "../base/effort.js";
import { reworded, variant } from "../base/options.js";
import type { ReadOptions } from "../io/graphs/format.js";
import { mapOptionsSchema } from "../stages/options.js";

const MOST_CLOCKS = 100;

const { layers, objective, frequency, routes } = mapOptionsSchema.shape;
const clocks = z.union([frequency.unwrap(), z.array(frequency.unwrap()).min(1).max(MOST_CLOCKS)]);

// biome-ignore format: a list
export const synthOptionsSchema = mapOptionsSchema
  .omit({
    topology: true, placement: true, coresPerRouter: true, mapper: true, routing: true, minPaths: true,
    tolerateFailures: true, flatten: true, prune: true, stopAfter: true,
  })
  .extend({
    routes: reworded(routes, "only for map, where the network is given"),
    layers: reworded(layers, "default: as many as the graph's cores are pinned to"),
    objective: variant(objective, z.enum(["power", "area", "latency", "energy-delay", "cost", "temperature"]).default("power")),
    frequency: variant(frequency, clocks.optional(), "clocks to choose from, as in 400 or 200:800:100 (default: four that fit)", { range: { most: MOST_CLOCKS, example: "200:800:100", step: () => 100 } }),
  });

export type SynthOptions = z.input<typeof synthOptionsSchema> & Pick<ReadOptions, "coreTable"> & Listener;
