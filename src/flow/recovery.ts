/** What follows when the first ranking finds no design: a second pass, other choices, and at last a refusal with remedies. */

import { SolverError } from "../../solvers/index.js";
import type { Budget, Listener } from "../base/effort.js";
import { isOverdue } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { flagsOf } from "../base/flags.js";
import { leastBy, sumOf } from "../base/lists.js";
import { marginOf } from "../model/margin.js";
import type { Refusal } from "../model/refusal.js";
import { isRefusal, NoDesignError } from "../model/refusal.js";
import { fastestChosenClock } from "../physical/routers/models.js";
import type { DesignRequest } from "../stages/network/plan.js";
import { withQueueKind } from "../stages/network/plan.js";
import type { Settings } from "../stages/options.js";
import { mapOptionsSchema } from "../stages/options.js";
import { requirementsOf } from "../stages/price/requirements.js";
import type { Miss, Priced } from "../stages/results.js";
import { refuseClashes } from "./clashes.js";
import { isConclusive, linksLabel, refusalFor } from "./proofs.js";
import type { NetworkSource, RefusedTrial, Trial } from "./ranking.js";
import { nameOf } from "./ranking.js";
import { findRemedies } from "./remedies.js";
import type { Candidate } from "./search.js";
import { isCustom, topologyOf } from "./search.js";
import { attemptsFor, otherChoices, searchAgain, workOf } from "./second-pass.js";

/** Refusals that no option is likely to mend. */
const HARD_LIMITS: Refusal["limit"][] = ["size", "pins", "reach", "paths"];

/** The limits that a design may miss and still work. */
const SOFT_CONSTRAINTS = [
  "maxVerticalLinks",
  "maxTsvs",
  "maxReorderBuffer",
  "maxArea",
  "maxDieArea",
  "maxAspect",
  "maxRadix",
  "maxTemperature",
  "die",
] as const;

export interface Run {
  request: DesignRequest;
  source: NetworkSource;
  budget: Budget;
  listener: Listener;
}

/** A ranking whose first trial is a design, and how that was found if users should know. */
export interface Recovered {
  ranked: Trial[];
  note?: string;
}

/** Ranks the request with some options changed. Of several topologies, the one `near` stands for the rest. */
async function tryChange(
  { request, source, budget, listener }: Run,
  change: Partial<Settings>,
  near: Candidate,
  fastestMHz = Infinity,
): Promise<Trial[]> {
  listener.onProgress?.(`nothing fits yet; trying ${flagsOf(change)}`);
  if (!mapOptionsSchema.safeParse(change).success) return [];
  try {
    refuseClashes(request.application, { ...request.settings, ...change });
    const all = await source.candidates({ ...request, settings: { ...request.settings, ...change } }, {});
    const same = all.find((candidate) => topologyOf(candidate).name === topologyOf(near).name);
    const chosen = (isCustom(near) ? all : [same ?? all[0]]).filter(
      ({ sizing }) => sizing.frequencyMHz <= fastestMHz,
    );
    const trials = chosen.length > 0 ? await source.rank(chosen, budget, {}) : [];
    // A clock that follows the traffic is known only now.
    return trials.filter(
      ({ result }) => isRefusal(result) || result.layout.network.frequencyMHz <= fastestMHz,
    );
  } catch (error) {
    // A trial that goes wrong must not hide the refusal.
    if (error instanceof InputError || error instanceof SolverError) return [];
    throw error;
  }
}

/** A design on one of the networks that were refused. */
async function onSameNetworks(run: Run, refused: RefusedTrial[]): Promise<Trial | undefined> {
  const { request, source, budget, listener } = run;
  // The ranking gave most of its candidates only a short search.
  const open = refused.length > 1 ? refused.filter(({ result }) => !result.proved) : [];
  let attemptsLeft = attemptsFor(request);
  for (const { candidate } of open) {
    if (attemptsLeft <= 0 || isOverdue(budget)) break;
    const [{ result }] = await source.rank([candidate], budget, listener);
    if (!isRefusal(result)) return { candidate, result };
    attemptsLeft -= workOf(result);
  }
  return searchAgain(refused, budget, listener);
}

/** Of the whole designs that were refused, the one that misses least. If the limits left none, the best without them. */
async function nearestMiss(
  { request, source, budget, listener }: Run,
  refused: Trial[],
): Promise<Trial | undefined> {
  const wholeOf = (trials: Trial[]): (Trial & { result: Priced })[] =>
    trials.flatMap(({ candidate, result }) => {
      const priced = isRefusal(result) ? result.nearMiss : result;
      return priced ? { candidate, result: priced } : [];
    });
  const { application, settings } = request;
  const missOf = ({ result: { layout, metrics } }: Trial & { result: Priced }): number =>
    sumOf(requirementsOf(layout, metrics, settings), (own) => Math.max(0, -marginOf(own)));
  if (wholeOf(refused).length > 0) return leastBy(wholeOf(refused), missOf);
  const stated = Object.fromEntries(
    SOFT_CONSTRAINTS.map((name) => [name, settings[name]]).filter(([, value]) => value !== undefined),
  );
  const hasPriorities = withQueueKind(application, settings).queues !== undefined;
  const flows = application.flows.map(({ maxHops: _, maxLatency, maxLatencyNs, ...flow }) =>
    hasPriorities && (maxLatency ?? maxLatencyNs) ? { ...flow, guaranteed: true } : flow,
  );
  const open = Object.fromEntries(Object.entries(settings).filter(([name]) => !(name in stated))) as Settings;
  const free = { ...request, application: { ...application, flows }, settings: open };
  const [best] = wholeOf(await source.rank(await source.candidates(free, {}), budget, listener));
  if (!best) return undefined;
  const own = { ...best.result.layout.application, flows: application.flows };
  return {
    candidate: { ...best.candidate, application: own, settings: { ...best.candidate.settings, ...stated } },
    result: { ...best.result, layout: { ...best.result.layout, application: own } },
  };
}

/** @throws {NoDesignError} if nothing gives a design. */
export async function recover(run: Run, refused: RefusedTrial[]): Promise<Recovered> {
  const { request, budget } = run;
  const { settings } = request;
  // Those refusals have had searches of their own, and other links do nothing for them.
  const isPhysical = ({ result }: RefusedTrial): boolean =>
    result.limit === "temperature" || result.limit === "floorplan";
  const again = refused.every(isPhysical) ? undefined : await onSameNetworks(run, refused);
  if (again) return { ranked: [again, ...refused.filter(({ candidate }) => candidate !== again.candidate)] };

  const isProved = refused.every(({ candidate, result }) => isConclusive(result, candidate, settings));
  const closest = leastBy(refused, ({ result }) =>
    HARD_LIMITS.includes(result.limit) ? Number.MAX_VALUE : (result.needs ?? 1e300),
  );
  const first = closest.candidate;
  // The tool does not by itself choose a clock above its default range, unless its first choice was one too.
  const fastestMHz = Math.max(fastestChosenClock(request.technology), first.sizing.frequencyMHz);
  const tried: string[] = [];
  const misses: Trial[] = [...refused];
  let attemptsLeft = isProved ? 0 : attemptsFor(request) / 2;
  const choices = otherChoices([closest, ...refused], settings);
  for (const change of refused.every(isPhysical)
    ? choices.filter(({ topology, layers }) => topology ?? layers).slice(0, 3)
    : choices) {
    if (attemptsLeft <= 0 || isOverdue(budget)) break;
    const ranked = await tryChange(run, change, first, fastestMHz);
    if (ranked.length === 0) continue;
    if (!isRefusal(ranked[0].result)) {
      const name = isCustom(first) ? "a custom network" : first.topology.name;
      return {
        ranked,
        note: `The first choice, ${name} with ${linksLabel(first)}, gave no design. This one is made with ${flagsOf(change)}.`,
      };
    }
    tried.push(flagsOf(change));
    misses.push(...ranked);
    attemptsLeft -= sumOf(ranked, ({ result }) => workOf(result as Miss));
  }

  const soft = settings.softLimits && (await nearestMiss(run, misses));
  if (soft)
    return { ranked: [soft], note: "No design was found that meets every limit. This is the nearest found." };

  const bestWith = async (change: Partial<Settings>): Promise<Trial | undefined> =>
    (await tryChange(run, change, first)).at(0);
  throw new NoDesignError(
    refused.map((trial) => ({
      topology: nameOf(trial),
      ...refusalFor(trial.result, trial.candidate, settings),
    })),
    await findRemedies(closest, settings, isProved, bestWith, budget),
    isProved ? undefined : tried,
  );
}
