/** The parts of a design file that record what was worked out from its layout. */

import * as z from "zod";
import { LIMITS } from "./limits.js";
import { PROTECTION_SCHEMES, protectionSchema } from "./link-protection.js";
import type { Metric } from "./metrics.js";
import { METRICS } from "./metrics.js";

const count = z.int().min(0);

/** Only the cost is required, so that a design is easy to write by hand. */
export const metricsSchema = z.strictObject(
  Object.fromEntries(
    Object.entries(METRICS).map(([metric, { description }]) => {
      const figure = metric === "communicationCost" ? z.number() : z.number().optional();
      return [metric, description ? figure.describe(description) : figure];
    }),
  ) as { [M in Metric]: M extends "communicationCost" ? z.ZodNumber : z.ZodOptional<z.ZodNumber> },
);

export const validationSchema = z.strictObject({
  passed: z.boolean(),
  cycles: z.number().optional(),
  deliveredPackets: z.number().optional(),
  averageLatencyCycles: z.number().optional(),
  failures: z.array(z.string()).optional(),
  flows: z.array(z.strictObject({ maxLatencyCycles: z.number(), maxReorderPackets: z.number() })).optional(),
  useCases: z
    .array(
      z.strictObject({
        name: z.string(),
        passed: z.boolean(),
        cycles: z.number(),
        deliveredPackets: z.number(),
        averageLatencyCycles: z.number(),
      }),
    )
    .optional()
    .describe("The run of each use case. The other keys then cover them all."),
});

export const useCaseFiguresSchema = z.strictObject({
  name: z.string(),
  maxLinkLoad: z.number().optional().describe("MB/s."),
  powerMw: z.number().optional(),
  latencyBoundNs: z.number().optional().describe("The largest of any flow that has a bound."),
});

export const requirementSchema = z.strictObject({
  what: z.string().describe("Ends with the unit of the limit and the value, if they have one."),
  limit: z.number(),
  value: z.number(),
  met: z.boolean(),
});

const routingBoundSchema = z.strictObject({
  lowerBound: z.number(),
  gap: z.number().describe("The part of the design's figure that lies above the bound."),
  isLpOptimum: z.boolean().describe("If not, the linear program's optimum may be higher than the bound."),
});

export const certificateSchema = z.strictObject({
  costLowerBound: z.number().describe("No placement on this topology has a lower communicationCost."),
  gap: z.number().describe("The part of the design's cost that lies above the bound."),
  provedOptimal: z.boolean(),
  leastCostWithinLimits: z
    .number()
    .optional()
    .describe("Of all placements, vertical links and paths under this routing and these capacities."),
  routing: z
    .strictObject({
      paths: z.enum(["minimal", "all"]).describe("The paths that the bound on the load allows."),
      maxLinkLoad: routingBoundSchema,
      communicationCost: routingBoundSchema.describe("Within the capacities."),
    })
    .optional()
    .describe("Bounds for this placement and these links, were every flow free to split."),
});

export const rankSchema = z.strictObject({
  topology: z.string(),
  layers: z.int().min(1).optional(),
  routing: z.string().optional(),
  metrics: metricsSchema.optional(),
  reason: z.string().optional().describe("Why it does not fit."),
  proved: z.boolean().optional(),
  description: z.string().optional(),
  baseline: z.boolean().optional().describe("Only estimated, for comparison. It is never chosen."),
});

const laneEndSchema = z.strictObject({
  link: count.optional(),
  core: z.string().optional().describe("In place of a link: the core whose port it is."),
  lane: count,
});

export const configurationSchema = z.strictObject({
  routers: z
    .array(z.array(z.strictObject({ input: laneEndSchema, output: laneEndSchema })))
    .describe("For each router, the input lane that each output lane in use is joined to."),
  setupMicroseconds: z.number().describe("To write it all over the control network, a lane at a time."),
});

const linkOptionSchema = z.strictObject({
  ...protectionSchema.shape,
  stages: count,
  bufferFlits: count.describe("In its stages, and kept for resending."),
  areaMm2: z.number().describe("Beyond that of a plain link with as many stages."),
  lostCycles: z.number().describe("On average, by one burst."),
  carriesLoad: z.boolean().describe("Whether the link keeps up with its flows despite that."),
});

export const reliabilitySchema = z.strictObject({
  bitErrorRate: z.number(),
  timingErrorRate: z.number(),
  links: z.array(
    z.strictObject({
      burstFlits: count.describe("The longest burst of its flows."),
      recommended: z.enum(PROTECTION_SCHEMES),
      options: z.array(linkOptionSchema),
    }),
  ),
});

export const pipelineSchema = z.strictObject({
  periodUs: z.number(),
  bottleneck: z.string().describe("The core whose task leaves its transfers the least time."),
  tasks: z.array(z.strictObject({ core: z.string(), periodUs: z.number(), utilisation: z.number() })),
});

export const sizedPointSchema = z.strictObject({
  frequencyMHz: z.number(),
  channels: count.optional().describe("Of all links."),
  mostChannels: count.optional().describe("Of any one link."),
  maxRadix: count.optional(),
  powerMw: z.number().optional(),
  areaMm2: z.number().optional(),
  reason: z.string().optional().describe("Why the clock was dropped."),
});

export const anyTrafficSchema = z.strictObject({
  coreRates: z
    .array(z.number().positive().max(LIMITS.bandwidth))
    .describe("MB/s that each of application.cores may send, and receive."),
  sweep: z.array(sizedPointSchema).optional().describe("Every clock tried."),
});
