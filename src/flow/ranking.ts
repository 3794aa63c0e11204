/** Tries several topologies, on worker threads where that pays. Each try depends only on its own inputs. */

import { availableParallelism } from "node:os";
import { type Budget, type Listener, shareOf } from "../base/effort.js";
import { flagOf } from "../base/flags.js";
import { compareKeys, groupBy } from "../base/lists.js";
import { inParallel, type Threads, withThreads } from "../base/threads.js";
import { brief } from "../base/units.js";
import { layerCount } from "../model/network.js";
import { isRefusal } from "../model/refusal.js";
import type { DesignRequest } from "../stages/network/plan.js";
import { meritOf } from "../stages/objectives.js";
import type { Miss, Priced } from "../stages/results.js";
import type { Candidate } from "./search.js";
import { isCustom, search, topologyOf } from "./search.js";
import work, { type SearchJob } from "./search-worker.js";

/** Each thread takes tens of MB, so more than this must be asked for. */
const DEFAULT_MOST_THREADS = 4;
/** Larger graphs have more steps to start with, and more topologies to try. */
const SCREENING_EFFORT = { small: 0.2, large: 0.06 };
const MOST_SMALL_CORES = 24;
const FINALISTS = 4;
/** Past this, a full search is long and has threads of its own: fewer get one, and one after another. */
const MOST_SHARED_CORES = 128;
const MOST_CORES_FOR_A_RUNNER_UP = 512;
/** About what the stages after the search take, which no deadline shortens. */
const STAGE_MS_PER_CORE = 0.5;
/** Each thread holds a whole design, so larger graphs get fewer. */
const MOST_CORES_AT_ONCE = 8192;
/** On such graphs, a runner-up is at most this far behind. */
const CLOSE_BEHIND = 0.05;

export interface Trial {
  candidate: Candidate;
  result: Priced | Miss;
}

export type RefusedTrial = Trial & { result: Miss };

/** All that `map` and `synth` do differently. */
export interface NetworkSource {
  candidates(request: DesignRequest, listener: Listener): Promise<Candidate[]>;
  /** One trial of each, best first. */
  rank(candidates: Candidate[], budget: Budget, listener: Listener): Promise<Trial[]>;
}

function meritOfTrial({ candidate, result }: Trial): number[] {
  return isRefusal(result)
    ? [Infinity]
    : meritOf(candidate.settings.objective, candidate.application, result.metrics);
}

/** By the objective, then by power; those that do not fit come last. */
export function bestFirst(trials: Trial[], keyOf = meritOfTrial): Trial[] {
  return trials.toSorted((a, b) => compareKeys(keyOf(a), keyOf(b)));
}

function finalistsOf(screened: Trial[], cores: number): Candidate[] {
  const open = screened.filter(({ result }) => !(isRefusal(result) && result.proved));
  if (cores <= MOST_SHARED_CORES) {
    // The best flat design and the best stack are set side by side, so both get a full search.
    const leaders = [...groupBy(open, ({ candidate }) => layerCount(topologyOf(candidate)) > 1).values()].map(
      ([best]) => best,
    );
    return [...new Set([...open.slice(0, FINALISTS), ...leaders])].map(({ candidate }) => candidate);
  }
  // Where nothing fits yet, there is no leader to trust.
  const count = cores <= MOST_CORES_FOR_A_RUNNER_UP || isRefusal(screened[0].result) ? 2 : 1;
  const isClose = (trial: Trial): boolean =>
    meritOfTrial(trial)[0] <= meritOfTrial(open[0])[0] * (1 + CLOSE_BEHIND);
  return open
    .slice(0, count)
    .filter((trial) => isClose(trial))
    .map(({ candidate }) => candidate);
}

export async function searchAll(
  candidates: Candidate[],
  budgetOf: (index: number) => Budget,
  listener: Listener,
  threads?: Threads<SearchJob, Trial["result"]>,
): Promise<Trial[]> {
  const count = threads?.count ?? 1;
  const trials: Trial[] = [];
  await inParallel(candidates, count, async (candidate, index) => {
    const { name } = topologyOf(candidate);
    const budget = budgetOf(index);
    const label = candidates.length > 1 ? `${name} (${index + 1} of ${candidates.length})` : name;
    const timeShare = 1 / Math.ceil((candidates.length - index) / count);
    listener.onProgress?.(label);
    const onProgress = (step: string): void => listener.onProgress?.(`${label}: ${step}`);
    const result =
      threads && count > 1
        ? await threads.run({ candidate, budget, timeShare })
        : await search(candidate, shareOf(budget, timeShare), { onProgress });
    trials[index] = { candidate, result };
  });
  return trials;
}

export function withSearchThreads<T>(
  count: number,
  use: (threads: Threads<SearchJob, Trial["result"]>) => Promise<T>,
): Promise<T> {
  return withThreads({ script: new URL("./search-worker.js", import.meta.url), here: work, count }, use);
}

/** With no time to compare them, the meshes go first, and of those the one with the most layers. */
async function firstThatFits(candidates: Candidate[], budget: Budget, listener: Listener): Promise<Trial[]> {
  const keyOf = (candidate: Candidate): number[] => [
    Number(!topologyOf(candidate).name.startsWith("mesh")),
    -layerCount(topologyOf(candidate)),
  ];
  const trials: Trial[] = [];
  for (const candidate of candidates.toSorted((a, b) => compareKeys(keyOf(a), keyOf(b)))) {
    trials.push(...(await searchAll([candidate], () => budget, listener)));
    if (!isRefusal(trials[trials.length - 1].result)) break;
  }
  if (trials.length < candidates.length)
    listener.onWarning?.(
      `${flagOf("timeLimit")} leaves no time to compare topologies for so many cores, so the first that fits was taken.`,
    );
  return bestFirst(trials);
}

/** One trial of each topology, best first. All get a short search, and the most promising a full one. */
export async function rankTopologies(
  candidates: Candidate[],
  budget: Budget,
  listener: Listener,
): Promise<Trial[]> {
  const cores = candidates[0].application.cores.length;
  if (candidates.length === 1) return searchAll(candidates, () => budget, listener);
  if (
    budget.deadline - Date.now() < 2 * candidates.length * cores * STAGE_MS_PER_CORE &&
    cores > MOST_SHARED_CORES
  )
    return firstThatFits(candidates, budget, listener);
  const threads = candidates[0].settings.jobs ?? Math.min(DEFAULT_MOST_THREADS, availableParallelism());
  const count = Math.min(candidates.length, threads, Math.ceil(MOST_CORES_AT_ONCE / cores));
  const screening = SCREENING_EFFORT[cores <= MOST_SMALL_CORES ? "small" : "large"];
  const finish = async (
    screened: Trial[],
    threads?: Threads<SearchJob, Trial["result"]>,
  ): Promise<Trial[]> => {
    const finals = await searchAll(finalistsOf(screened, cores), () => budget, listener, threads);
    return bestFirst(
      screened.map(
        (trial) => bestFirst([...finals.filter(({ candidate }) => candidate === trial.candidate), trial])[0],
      ),
    );
  };
  const trials = await withSearchThreads(count, async (threads) => {
    const short = { ...shareOf(budget, 0.5), effort: budget.effort * screening };
    const screened = bestFirst(await searchAll(candidates, () => short, listener, threads));
    return cores <= MOST_SHARED_CORES ? finish(screened, threads) : screened;
  });
  return cores <= MOST_SHARED_CORES ? trials : finish(trials);
}

/** As a ranking and a refusal name it. */
export function nameOf({ candidate, result }: Trial): string {
  if (!isCustom(candidate)) return candidate.topology.name;
  const name = isRefusal(result) ? "custom" : result.layout.network.topology;
  return `${name} at ${brief(candidate.sizing.frequencyMHz)} MHz`;
}
