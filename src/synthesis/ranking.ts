/** Tries several topologies, on worker threads where that pays. Each try depends only on its own inputs. */

import { availableParallelism } from "node:os";

import { type Budget, type Listener, shareOf } from "../model/effort.js";
import { isRefusal, type Refusal } from "../model/errors.js";
import { compareKeys } from "../model/lists.js";
import { attempt, type Candidate } from "./attempt.js";
import type { Brief } from "./brief.js";
import { meritOf } from "./objectives.js";
import { inParallel, type Threads, withThreads } from "./threads.js";
import work, { type Job } from "./worker.js";

/** Each thread takes tens of MB, so more than this must be asked for. */
const USUAL_MOST_THREADS = 4;
/** Larger graphs have more steps to start with, and more topologies to try. */
const SCREENING_EFFORT = { small: 0.2, large: 0.06 };
const MOST_SMALL_CORES = 24;
const FINALISTS = 4;

export interface Trial {
  brief: Brief;
  result: Candidate | Refusal;
}

/** By the objective, then by power; those that do not fit come last. */
function bestFirst(trials: Trial[]): Trial[] {
  const keyOf = ({ brief, result }: Trial): number[] =>
    isRefusal(result)
      ? [Infinity, 0, 0]
      : meritOf(brief.settings.objective, brief.application, result.metrics);
  return trials.toSorted((a, b) => compareKeys(keyOf(a), keyOf(b)));
}

async function attemptAll(
  briefs: Brief[],
  budget: Budget,
  listener: Listener,
  threads?: Threads<Job, Trial["result"]>,
): Promise<Trial[]> {
  const count = threads?.count ?? 1;
  const trials: Trial[] = [];
  await inParallel(briefs, count, async (brief, index) => {
    const { name } = brief.topology;
    const label = briefs.length > 1 ? `${name} (${index + 1} of ${briefs.length})` : name;
    const timeShare = 1 / Math.ceil((briefs.length - index) / count);
    listener.onProgress?.(label);
    const onProgress = (step: string): void => listener.onProgress?.(`${label}: ${step}`);
    const result =
      threads && count > 1
        ? await threads.run({ brief, budget, timeShare })
        : await attempt(brief, shareOf(budget, timeShare), { onProgress });
    trials[index] = { brief, result };
  });
  return trials;
}

/** One trial of each topology, best first. All get a short search, and the most promising a full one. */
export async function rankTopologies(briefs: Brief[], budget: Budget, listener: Listener): Promise<Trial[]> {
  if (briefs.length === 1) return attemptAll(briefs, budget, listener);
  const count = Math.min(
    briefs.length,
    briefs[0].settings.jobs ?? Math.min(USUAL_MOST_THREADS, availableParallelism()),
  );
  return withThreads(
    { script: new URL("./worker.js", import.meta.url), here: work, count },
    async (threads) => {
      const size = briefs[0].application.cores.length <= MOST_SMALL_CORES ? "small" : "large";
      const screening = { ...shareOf(budget, 0.5), effort: budget.effort * SCREENING_EFFORT[size] };
      const screened = bestFirst(await attemptAll(briefs, screening, listener, threads));
      const finalists = screened
        .filter(({ result }) => !(isRefusal(result) && result.proved))
        .slice(0, FINALISTS);
      const finals = await attemptAll(
        finalists.map(({ brief }) => brief),
        budget,
        listener,
        threads,
      );
      return bestFirst(
        screened.map(
          (trial) => bestFirst([...finals.filter(({ brief }) => brief === trial.brief), trial])[0],
        ),
      );
    },
  );
}
