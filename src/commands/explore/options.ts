import * as z from "zod";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { type OptionDetails, optionGroup, reworded, variant } from "../../base/options.js";
import { didYouMean } from "../../base/schema.js";
import type { ReadOptions } from "../../io/graphs/format.js";
import type { Metric } from "../../model/metrics.js";
import { METRICS, SHOWN_METRICS } from "../../model/metrics.js";
import { mapOptionsSchema } from "../../stages/options.js";

const MINIMISED = SHOWN_METRICS.filter((metric) => METRICS[metric].objective);
const OBJECTIVE_NAMES = MINIMISED.flatMap((metric) => METRICS[metric].objective?.[0] ?? []);

/** Each may also be named by its key among a design's metrics. */
export function objectiveMetrics(names: readonly string[]): Metric[] {
  const metrics = names.map((name) => {
    const spelt = name.trim().toLowerCase().replace(/[\s_]/g, "-");
    const metric = MINIMISED.find((key) => key === name || METRICS[key].objective?.includes(spelt));
    if (metric) return metric;
    throw new InputError(
      `${flagOf("objectives")}: "${name}" is unknown.${didYouMean(name, OBJECTIVE_NAMES)} Choose from ${OBJECTIVE_NAMES.join(", ")}.`,
    );
  });
  return [...new Set(metrics)];
}

function oneOrMore<T extends z.ZodType>(value: T): z.ZodOptional<z.ZodUnion<readonly [z.ZodArray<T>, T]>> {
  return z.union([z.array(value).min(1).max(1000), value]).optional();
}

export const SPACE_GROUP = { title: "The space (each takes a list, as in 200,400)", place: 0 };

/** An option of `map` that takes a list here. */
function swept<T extends z.ZodType>(
  option: z.ZodOptional<T> | z.ZodDefault<T>,
  usage: string,
  details?: OptionDetails,
) {
  return variant(option, oneOrMore(option.unwrap()), usage, { group: SPACE_GROUP, ...details });
}

/** Shards count from 1. As 0 is the same place in the round as N, counting from 0 works too. */
function parseShard(text: string): { index: number; count: number } {
  const match = /^(\d+)\/(\d+)$/.exec(text);
  if (!match) throw new SyntaxError("Write I/N, as in 2/3 for the second of three.");
  return { index: Number(match[1]) || Number(match[2]), count: Number(match[2]) };
}

const { shape } = mapOptionsSchema;

/** The options that may hold several values, each of which is tried. */
const sweptOptions = {
  // A comma before a digit belongs to the sizes, as in butterfly:4,2.
  topology: swept(shape.topology, "<names> default auto: the library, flat and stacked", {
    separator: /,(?!\s*\d+\s*(?:,|$))/,
  }),
  layers: swept(shape.layers, "<counts> default 1 to 4"),
  coresPerRouter: swept(shape.coresPerRouter, "<counts> default 1, 2 and 4; with a topology named, 1"),
  frequency: swept(shape.frequency, "default: half, once and twice the technology's clock"),
  flitBits: swept(shape.flitBits, "<widths> default: three around what the traffic needs"),
  linkBandwidth: swept(shape.linkBandwidth, "<rates> in place of the frequency"),
  packetFlits: swept(shape.packetFlits, "<counts> default: the same bits at every width"),
  switching: swept(shape.switching, "<kinds> default packet"),
  routing: swept(shape.routing, "<names> default auto, and disjoint where a flow must be split"),
  split: swept(shape.split, "<names> default optimal, and rb-olits where a flow must be split", {
    main: false,
  }),
  maxVerticalLinks: variant(
    shape.maxVerticalLinks,
    oneOrMore(z.union([z.int().min(0), z.literal("all")])),
    "<counts> default: all, half and a quarter",
    { group: SPACE_GROUP },
  ),
  vcs: swept(shape.vcs, "<counts>"),
  bufferFlits: swept(shape.bufferFlits, "<depths>"),
  technology: swept(shape.technology, "<names>"),
};

export const SWEPT_OPTIONS = Object.keys(sweptOptions);

const front = optionGroup("The front");
export const machinesOption = optionGroup("Across machines");

export const exploreOptionsSchema = mapOptionsSchema.omit({ stopAfter: true, placement: true }).extend({
  ...sweptOptions,
  from: reworded(shape.from, "only for map and synth, which change one design"),
  objectives: front(
    z.array(z.string()).min(1).default(["power", "area", "latency", "worst-case-latency", "tsvs"]),
    "<names> what to minimise",
    { main: true, names: OBJECTIVE_NAMES },
  ),
  effort: variant(shape.effort, shape.effort.unwrap().default("low")),
  folder: front(z.string().min(1).optional(), "where each point is saved, so that a run can resume", {
    libraryOnly: true,
  }),
  shard: machinesOption(
    z.strictObject({ index: z.int().min(1), count: z.int().min(1).max(100_000) }).optional(),
    "<I/N> evaluate and save only the I-th of N parts",
    { main: true, parse: parseShard },
  ),
  merge: machinesOption(
    z.array(z.string()).default([]),
    "<folders...> use the points that shards saved in other folders",
    { separator: "none" },
  ),
});

export type ExploreOptions = z.input<typeof exploreOptionsSchema> & Pick<ReadOptions, "coreTable"> & Listener;
export type ExploreSettings = z.output<typeof exploreOptionsSchema>;

export function listed<T>(value: T | T[] | undefined): T[] | undefined {
  if (value === undefined) return undefined;
  return Array.isArray(value) ? value : [value];
}
