import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { parseOptions } from "../../base/options.js";
import { didYouMean } from "../../base/schema.js";
import type { Application } from "../../model/application.js";
import { classFamily } from "./class-family.js";
import { TRAFFIC_CLASSES } from "./classes.js";
import type { Generated, GeneratedTrace, GraphFamily } from "./family.js";
import { type GenerateOptions, generateOptionsSchema } from "./options.js";
import { PAPER_NAMES, SOC_FAMILIES } from "./soc-families.js";
import { SPEC_FAMILIES } from "./spec-families.js";

export const GRAPH_FAMILIES: ReadonlyMap<string, GraphFamily> = new Map([
  ...[...TRAFFIC_CLASSES].map(([name, shape]) => [name, classFamily(shape)] as const),
  ...SOC_FAMILIES,
  ...SPEC_FAMILIES,
]);

function make(options: GenerateOptions): Generated {
  const settings = parseOptions(generateOptionsSchema, options);
  const family = GRAPH_FAMILIES.get(PAPER_NAMES.get(settings.family.toLowerCase()) ?? settings.family);
  const misplaced = family?.refuses?.find((name) => options[name] !== undefined && options[name] !== false);
  if (misplaced)
    throw new InputError(
      `${flagOf(misplaced)} shapes a traffic class, and ${settings.family} is none. Leave it out.`,
    );
  if (family) return family.make(settings, options);
  const known = [...GRAPH_FAMILIES.keys()];
  throw new InputError(
    `"${settings.family}" is no family of graphs.${didYouMean(settings.family, known)} Choose from ${known.join(", ")}.`,
  );
}

/** A synthetic core graph. The same options give the same graph. */
export async function generate(options: GenerateOptions = {}): Promise<Application> {
  return make(options).graph;
}

/** The packets of the graph that `generate` gives for the same options, and what they measure. */
export async function generateTrace(
  options: GenerateOptions = {},
): Promise<GeneratedTrace & { graph: Application }> {
  const { graph, trace } = make(options);
  if (!trace)
    throw new InputError(
      `${options.family} has no trace. Choose a traffic class, or leave out ${flagOf("trace")}.`,
    );
  return { graph, ...trace() };
}
