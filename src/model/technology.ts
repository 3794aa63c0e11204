/** A technology as a file states it, and as a design records it: a preset, and what differs from it. */
import * as z from "zod";
import { fitSchema, scoresSchema } from "./fitted.js";

export const TECHNOLOGY_FORMAT = "noc-synth/technology";
export const TECHNOLOGY_VERSION = 1;

const value = z.union([z.number(), z.array(z.number()).max(100_000)]);

const quantitySchema = z.strictObject({
  value,
  unit: z.string(),
  basis: z.enum(["printed", "derived", "assumed", "measured"]),
  source: z.string(),
  nodeNm: z.number().positive().optional().describe("The process that it belongs to, if any."),
});

export const technologySchema = z.strictObject({
  format: z.literal(TECHNOLOGY_FORMAT).optional(),
  version: z.literal(TECHNOLOGY_VERSION).optional(),
  name: z.string().optional(),
  extends: z.string().optional().describe("The preset that gives all that is not stated here. Default 65nm."),
  nodeNm: z.number().positive().optional().describe("Default: that of the preset."),
  routerModel: z.string().optional(),
  baseRouterModel: z
    .string()
    .optional()
    .describe("Under the fitted router model: gives what was not fitted."),
  wireModel: z.enum(["repeated", "linear"]).optional(),
  numbers: z
    .record(z.string(), z.union([value, quantitySchema.partial().required({ value: true })]))
    .optional()
    .describe("By name, each a bare value or a value with its unit and source."),
  // These repeat the scores of the latest fit, where scripts find them.
  ...scoresSchema.partial().shape,
  fitted: z.array(fitSchema).max(100).optional().describe("What noc-synth fit made, the latest last."),
});

/** A number with its unit and where it comes from. */
export type Quantity = z.infer<typeof quantitySchema>;
export type TechnologyDescription = z.infer<typeof technologySchema>;
