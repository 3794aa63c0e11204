/** Points of a design space with what became of each, and the threads that work on them. */

import { availableParallelism } from "node:os";
import type { Budget, Listener } from "../../base/effort.js";
import { isOverdue } from "../../base/effort.js";
import { inParallel, withThreads } from "../../base/threads.js";
import { isCustom } from "../../flow/search.js";
import workOn, { type Feasible, type PointOutcome, type Rejection } from "./point-worker.js";
import { progressBar } from "./progress-bar.js";
import type { SpacePoint } from "./space.js";
import type { PointStore } from "./store.js";

export type PointTrial = SpacePoint & { outcome?: PointOutcome };
export type Fitting<T extends PointTrial> = T & { outcome: Feasible };

export function fits<T extends PointTrial>(trial: T): trial is Fitting<T> {
  const { outcome } = trial;
  return outcome !== undefined && "metrics" in outcome && outcome.validation?.passed !== false;
}

export function rejectionOf({ outcome }: PointTrial): Rejection {
  if (!outcome) return { reason: "not evaluated within the time limit", proved: false };
  if ("reason" in outcome) return { reason: outcome.reason, proved: outcome.proved };
  return { reason: `failed in simulation: ${outcome.validation?.failures?.[0]}`, proved: false };
}

export interface TrialPlan {
  store: PointStore;
  jobs?: number;
  budget: Budget;
  /** Those that must pass simulation. One that fails gives way to others, so this is asked until all have passed. */
  best(): Fitting<PointTrial>[];
  /** Given where some trials wait for the first to be evaluated: those that have then proved worth it. */
  further?(): PointTrial[];
  /** Given where all get a short search first: those that a full one might bring among the best. */
  contenders?(): PointTrial[];
  /** What the progress bar calls them. */
  bestAre: string;
  onError?(reason: string): void;
}

/** Evaluates the trials that have no outcome yet, and then simulates the best. */
export function runTrials(trials: PointTrial[], plan: TrialPlan, listener: Listener): Promise<void> {
  const count = Math.min(plan.jobs ?? availableParallelism(), trials.length);
  const script = new URL("./point-worker.js", import.meta.url);
  return withThreads({ script, here: workOn, count }, async (threads) => {
    const work = (batch: PointTrial[], what: string): Promise<void> => {
      const advance = progressBar(what, batch.length);
      // With two jobs for each thread under way, none waits while a result is saved.
      return inParallel(batch, threads.count > 1 ? 2 * threads.count : 1, async (trial) => {
        const fit = fits(trial) ? trial.outcome : undefined;
        const isFirst = trial.outcome === undefined;
        if (isFirst && isOverdue(plan.budget)) return;
        const job = {
          candidate: trial.candidate,
          isRough: isFirst && plan.contenders !== undefined,
          fit: fit?.isRough ? undefined : fit,
        };
        // A step that changes a point's figures is saved apart, so that a resumed run decides by the same ones.
        const step = trial.outcome?.isRough
          ? "-searched"
          : fit && (plan.contenders || isCustom(trial.candidate))
            ? "-finished"
            : "";
        const key = `${trial.key}${step}`;
        try {
          trial.outcome = (step && plan.store.load(key)) || (await threads.run(job));
        } catch (error) {
          // It spoils no other point, and is not saved, so that the next run tries it again.
          trial.outcome = { reason: `could not be evaluated: ${(error as Error).message}`, proved: false };
          return plan.onError?.(trial.outcome.reason);
        } finally {
          listener.onProgress?.(advance());
        }
        plan.store.save(key, trial.outcome);
      });
    };
    await work(
      trials.filter(({ outcome }) => !outcome),
      "points",
    );
    await work(
      (plan.further?.() ?? []).filter(({ outcome }) => !outcome),
      "further points",
    );
    for (;;) {
      const best = plan.best();
      const contenders = isOverdue(plan.budget) ? [] : (plan.contenders?.() ?? []);
      const rough = [...new Set([...best, ...contenders])].filter(({ outcome }) => outcome?.isRough);
      if (rough.length > 0) {
        await work(rough, "promising points searched in full");
        continue;
      }
      const untested = best.filter(({ outcome }) => !outcome.validation);
      if (untested.length === 0) return;
      await work(untested, plan.bestAre);
    }
  });
}
