import { basename } from "node:path";
import { type Application, type CoreGraph, toApplication } from "../model/application.js";
import { DESIGN_FORMAT, DESIGN_VERSION, type Design, type Rank, reaches } from "../model/design.js";
import type { Budget, Listener } from "../model/effort.js";
import { InputError, isRefusal, NoDesignError, type Refusal } from "../model/errors.js";
import { leastBy } from "../model/lists.js";
import { channelBandwidth } from "../model/network.js";
import { toolVersion } from "../model/package.js";
import { brief as figure, plural } from "../model/units.js";
import { caveatsOf } from "../physical/caveats.js";
import { chooseTechnology } from "../physical/resolve.js";
import { ROUTINGS } from "../routing/modes.js";
import { validate } from "../simulation/simulate.js";
import { attempt, type Candidate } from "./attempt.js";
import { type Brief, briefOf } from "./brief.js";
import { budgetOf, constraintsOf, type MapOptions, mapOptionsSchema, parseOptions } from "./options.js";
import { rankTopologies } from "./ranking.js";
import { findRemedies } from "./remedies.js";
import { groundFor } from "./topologies.js";

/** Refusals that no flag is likely to mend. */
const HARD_LIMITS: Refusal["limit"][] = ["size", "pins", "reach", "paths"];

function withBurst(application: Application, burst: number | undefined): Application {
  if (burst === undefined) return application;
  return {
    ...application,
    flows: application.flows.map((flow) => ({ ...flow, burst: flow.burst ?? burst })),
  };
}

function notesOn({ plan, application, settings, copies }: Brief, { layout, certainty }: Candidate): string[] {
  const { network } = layout;
  const notes: string[] = [];
  if (plan.grows) {
    notes.push(
      `No link bandwidth was given, so links are made wide enough for the traffic: ${network.flitBits} bits at ${figure(network.frequencyMHz)} MHz, ${figure(channelBandwidth(network))} MB/s.`,
    );
  }
  if (application.flows.some(({ guaranteed }) => guaranteed)) {
    notes.push(
      'Flows marked "guaranteed" get no reserved channel: like all bounds, theirs hold while every source keeps to its rate and burst.',
    );
  }
  const critical = application.flows.findIndex((flow) => flow.critical);
  if (critical >= 0) {
    notes.push(
      settings.bitErrorRate === undefined
        ? "Critical flows are not replicated, since no --bit-error-rate was given."
        : `Critical flows send each packet ${plural(copies[critical], "time")}.`,
    );
  }
  if (certainty && layout.routes.some(({ paths }) => paths.length > 1))
    notes.push(
      `The total reorder buffer is ${certainty === "proved optimal" ? certainty : `the ${certainty}`}.`,
    );
  return notes;
}

function designOf(brief: Brief, candidate: Candidate, ranking: Rank[]): Design {
  const { technology: _technology, jobs: _, topology, placement, ...options } = brief.settings;
  const { layout, metrics, routing } = candidate;
  const { splits, disjoint } = ROUTINGS[routing];
  const hasSplit = splits && !disjoint && reaches(options.stopAfter, "split");
  return {
    format: DESIGN_FORMAT,
    version: DESIGN_VERSION,
    tool: { name: "noc-synth", version: toolVersion() },
    options: {
      topology: typeof topology === "string" ? basename(topology) : layout.network.topology,
      ...(placement === undefined
        ? {}
        : { placement: typeof placement === "string" ? basename(placement) : "given" }),
      ...options,
    },
    stage: options.stopAfter,
    ...(options.stopAfter === "place" ? {} : { routing }),
    ...(hasSplit ? { split: options.split } : {}),
    constraints: constraintsOf(brief.settings),
    technology: brief.technology.description,
    metrics,
    ...(ranking.length > 1 ? { ranking } : {}),
    notes: notesOn(brief, candidate),
    ...layout,
  };
}

function rankOf({ topology }: Brief, result: Candidate | Refusal): Rank {
  if (isRefusal(result)) return { topology: topology.name, reason: result.reason, proved: result.proved };
  return { topology: topology.name, routing: result.routing, metrics: result.metrics };
}

async function refuse(
  refused: { brief: Brief; result: Refusal }[],
  budget: Budget,
  listener: Listener,
): Promise<NoDesignError> {
  const closest = leastBy(refused, ({ result }) =>
    HARD_LIMITS.includes(result.limit) ? Number.MAX_VALUE : (result.needs ?? 1e300),
  );
  return new NoDesignError(
    refused.map(({ brief, result }) => ({ topology: brief.topology.name, ...result })),
    await findRemedies(closest.brief, closest.result, budget, listener),
  );
}

/**
 * Designs a network for a core graph: places the cores, routes and splits the flows, bounds their delays
 * and buffers, estimates power and area, and simulates the result. See `validation.passed` for the verdict.
 *
 * @throws {InputError} for a wrong graph or option.
 * @throws {NoDesignError} when no design meets the constraints.
 */
export async function map(graph: CoreGraph, options: MapOptions = {}): Promise<Design> {
  const settings = parseOptions(mapOptionsSchema, options);
  if (settings.tolerateFailures && !["auto", "disjoint"].includes(settings.routing)) {
    throw new InputError(
      `--tolerate-failures needs paths that do not intersect. Use --routing disjoint, not ${settings.routing}.`,
    );
  }
  if (settings.mttfYears !== undefined && settings.bitErrorRate === undefined) {
    throw new InputError(
      "--mttf-years needs the rate of errors too. Add --bit-error-rate, as in --bit-error-rate 1e-6.",
    );
  }
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const given = withBurst(toApplication(graph, listener), settings.burst);
  const budget = budgetOf(settings);
  const technology = await chooseTechnology(settings, listener);
  const { application, topologies } = await groundFor(given, settings, listener);
  // Topologies can be ranked only once they have been estimated.
  const isRankedLater = topologies.length > 1 && !reaches(settings.stopAfter, "estimate");
  const briefs = topologies.map((topology) =>
    briefOf(
      application,
      topology,
      isRankedLater ? { ...settings, stopAfter: "estimate" } : settings,
      technology,
    ),
  );
  const ranked = await rankTopologies(briefs, budget, listener);
  const [best] = ranked;
  if (isRefusal(best.result))
    throw await refuse(ranked as { brief: Brief; result: Refusal }[], budget, listener);

  const brief = { ...best.brief, settings };
  const candidate = isRankedLater ? await attempt(brief, budget, listener) : best.result;
  if (isRefusal(candidate)) throw await refuse([{ brief, result: candidate }], budget, listener);
  const design = designOf(
    brief,
    candidate,
    ranked.map((entry) => rankOf(entry.brief, entry.result)),
  );
  for (const caveat of reaches(settings.stopAfter, "estimate") ? caveatsOf(technology, design) : [])
    listener.onWarning?.(caveat);
  return settings.stopAfter === "validate"
    ? { ...design, validation: validate(design, settings.seed, listener) }
    : design;
}
