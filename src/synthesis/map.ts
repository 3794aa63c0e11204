import { basename } from "node:path";
import { type Application, type CoreGraph, toApplication } from "../model/application.js";
import { DESIGN_FORMAT, DESIGN_VERSION, type Design, type Rank, reaches } from "../model/design.js";
import { type Budget, EFFORTS, type Listener } from "../model/effort.js";
import { isRefusal, NoDesignError, type Refusal } from "../model/errors.js";
import { leastBy } from "../model/lists.js";
import { channelBandwidth } from "../model/network.js";
import { toolVersion } from "../model/package.js";
import { brief as figure } from "../model/units.js";
import { ROUTINGS } from "../routing/modes.js";
import { validate } from "../simulation/simulate.js";
import { attempt, type Candidate } from "./attempt.js";
import { type Brief, briefOf } from "./brief.js";
import { constraintsOf, type MapOptions, mapOptionsSchema, parseOptions, type Settings } from "./options.js";
import { rankTopologies } from "./ranking.js";
import { findRemedies } from "./remedies.js";
import { topologiesFor } from "./topologies.js";

/** Refusals that no flag is likely to mend. */
const HARD_LIMITS: Refusal["limit"][] = ["size", "pins", "reach", "paths"];

export function budgetOf({
  seed,
  effort,
  timeLimit,
}: Pick<Settings, "seed" | "effort" | "timeLimit">): Budget {
  return {
    seed,
    effort: EFFORTS[effort],
    deadline: timeLimit === undefined ? Infinity : Date.now() + 1000 * timeLimit,
  };
}

function withBurst(application: Application, burst: number | undefined): Application {
  if (burst === undefined) return application;
  return {
    ...application,
    flows: application.flows.map((flow) => ({ ...flow, burst: flow.burst ?? burst })),
  };
}

function notesOn({ plan, application }: Brief, { layout }: Candidate): string[] {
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
  return notes;
}

function designOf(brief: Brief, candidate: Candidate, ranking: Rank[]): Design {
  const { jobs: _, topology, ...options } = brief.settings;
  const { layout, metrics, routing } = candidate;
  const { splits, disjoint } = ROUTINGS[routing];
  const hasSplit = splits && !disjoint && reaches(options.stopAfter, "split");
  return {
    format: DESIGN_FORMAT,
    version: DESIGN_VERSION,
    tool: { name: "noc-synth", version: toolVersion() },
    options: {
      topology: typeof topology === "string" ? basename(topology) : layout.network.topology,
      ...options,
    },
    stage: options.stopAfter,
    ...(options.stopAfter === "place" ? {} : { routing }),
    ...(hasSplit ? { split: options.split } : {}),
    constraints: constraintsOf(brief.settings),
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
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const application = withBurst(toApplication(graph, listener), settings.burst);
  const budget = budgetOf(settings);
  const topologies = await topologiesFor(application, settings, listener);
  // Topologies can be ranked only once they have been estimated.
  const isRankedLater = topologies.length > 1 && !reaches(settings.stopAfter, "estimate");
  const briefs = topologies.map((topology) =>
    briefOf(application, topology, isRankedLater ? { ...settings, stopAfter: "estimate" } : settings),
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
  return settings.stopAfter === "validate"
    ? { ...design, validation: validate(design, settings.seed, listener) }
    : design;
}
