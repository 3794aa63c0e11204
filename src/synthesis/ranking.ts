/** Tries several topologies, on worker threads where that pays. Each try depends only on its own inputs. */
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Tinypool } from "tinypool";
import { SolverError } from "../../solvers/index.js";
import { type Budget, type Listener, shareOf } from "../model/effort.js";
import { InputError, isRefusal, type Refusal } from "../model/errors.js";
import { compareKeys, range } from "../model/lists.js";
import { attempt, type Candidate } from "./attempt.js";
import type { Brief } from "./brief.js";
import { meritOf } from "./objectives.js";
import type { Job } from "./worker.js";

/** Each thread takes tens of MB, so more than this must be asked for. */
const USUAL_MOST_THREADS = 4;
const SCREENING_EFFORT = 0.2;
const FINALISTS = 4;

/** An error loses its class on the way out of a thread. */
function revive(error: Error): never {
  const kind = [InputError, SolverError].find(
    ({ name }) => error.stack?.startsWith(name) || error.name === name,
  );
  throw kind ? new kind(error.message) : error;
}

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
  pool?: Tinypool,
): Promise<Trial[]> {
  const threads = pool?.options.maxThreads ?? 1;
  const trials: Trial[] = [];
  let next = 0;
  const drain = async (): Promise<void> => {
    while (next < briefs.length) {
      const index = next++;
      const brief = briefs[index];
      const label =
        briefs.length > 1 ? `${brief.topology.name} (${index + 1} of ${briefs.length})` : brief.topology.name;
      const timeShare = 1 / Math.ceil((briefs.length - index) / threads);
      listener.onProgress?.(label);
      const result = pool
        ? await pool.run({ brief, budget, timeShare } satisfies Job).catch(revive)
        : await attempt(brief, shareOf(budget, timeShare), {
            onProgress: (step) => listener.onProgress?.(`${label}: ${step}`),
          });
      trials[index] = { brief, result };
    }
  };
  await Promise.all(range(threads).map(drain));
  return trials;
}

/** One trial of each topology, best first. All get a short search, and the most promising a full one. */
export async function rankTopologies(briefs: Brief[], budget: Budget, listener: Listener): Promise<Trial[]> {
  if (briefs.length === 1) return attemptAll(briefs, budget, listener);
  const script = new URL("./worker.js", import.meta.url);
  const wanted = briefs[0].settings.jobs ?? Math.min(USUAL_MOST_THREADS, availableParallelism());
  // Run from source, there is no built script for a thread to load.
  const threads = existsSync(script) ? Math.min(wanted, briefs.length) : 1;
  const pool =
    threads > 1
      ? new (await import("tinypool")).Tinypool({
          filename: script.href,
          minThreads: threads,
          maxThreads: threads,
        })
      : undefined;
  try {
    const screening = { ...shareOf(budget, 0.5), effort: budget.effort * SCREENING_EFFORT };
    const screened = bestFirst(await attemptAll(briefs, screening, listener, pool));
    const finalists = screened
      .filter(({ result }) => !(isRefusal(result) && result.proved))
      .slice(0, FINALISTS);
    const finals = await attemptAll(
      finalists.map(({ brief }) => brief),
      budget,
      listener,
      pool,
    );
    return bestFirst(
      screened.map((trial) => bestFirst([...finals.filter(({ brief }) => brief === trial.brief), trial])[0]),
    );
  } finally {
    await pool?.destroy();
  }
}
