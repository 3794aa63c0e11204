/** An exploration's points, evaluated by a Slurm job array that saves them in the output folder. */

import { mkdirSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../../base/errors.js";
import { flagOf } from "../../../base/flags.js";
import { groupBy } from "../../../base/lists.js";
import { parseOptions } from "../../../base/options.js";
import { shellWord } from "../../../base/shell-word.js";
import { plural } from "../../../base/units.js";
import { withBurst } from "../../../flow/clashes.js";
import { writeWhole } from "../../../io/output.js";
import type { Spec } from "../../../model/application.js";
import { toApplication } from "../../../model/core-graph.js";
import type { FolderUse } from "../folder-lock.js";
import { folderUse } from "../folder-lock.js";
import { type ExploreOptions, exploreOptionsSchema, objectiveMetrics } from "../options.js";
import { designSpace } from "../space.js";
import { PointStore } from "../store.js";
import { isActive, SlurmError, type SlurmTask, submit, tasksNamed } from "./client.js";
import { copyInputs, shortDigest } from "./inputs.js";
import {
  type ArrayJob,
  indexRanges,
  jobScript,
  logFolder,
  sbatchArguments,
  scriptFile,
  siteOption,
} from "./script.js";
import { MissingPoints, watch } from "./watch.js";

const DEFAULT_SHARDS = 16;

const CURES = new Map([
  ["TIMEOUT", `Allow more time, as in ${flagOf("sbatch")} time=4:00:00, or give more ${flagOf("shards")}.`],
  ["OUT_OF_MEMORY", `Allow more memory, as in ${flagOf("sbatch")} mem-per-cpu=2G.`],
  ["FAILED", "Every node must see that folder, Node.js and noc-synth at the same paths as this machine."],
]);

export interface SlurmOptions {
  shards?: number;
  throttle?: number;
  /** Options of sbatch, one each. */
  sbatch?: string[];
}

export interface SlurmRun {
  job: Omit<ArrayJob, "shards">;
  missing: MissingPoints;
  siteOptions: string[];
  /** The same as that of its tasks. */
  use: FolderUse;
}

function folderOf(
  { folder, shard, timeLimit }: ExploreOptions,
  { shards = 1, throttle = 1 }: SlurmOptions,
): string {
  if (folder === undefined)
    throw new InputError(
      `${flagOf("executor")} slurm needs a folder that the nodes share. Add -o and a folder.`,
    );
  if (shard)
    throw new InputError(
      `${flagOf("executor")} slurm runs every shard. Use ${flagOf("shards")} N in place of ${flagOf("shard")}.`,
    );
  if (timeLimit !== undefined)
    throw new InputError(
      `${flagOf("timeLimit")} cannot cover the wait in Slurm's queue. Limit each task, as in ${flagOf("sbatch")} time=30.`,
    );
  for (const [option, count] of Object.entries({ shards, throttle }))
    if (!Number.isInteger(count) || count < 1 || count > 100_000)
      throw new InputError(`${flagOf(option)} must be a whole number from 1 to 100000, not ${count}.`);
  return resolve(folder);
}

/** Checks the request, copies its inputs into the output folder, and finds the points that it lacks. */
export async function prepareRun(
  graph: Spec,
  options: ExploreOptions,
  slurm: SlurmOptions,
): Promise<SlurmRun> {
  const folder = folderOf(options, slurm);
  const siteOptions = (slurm.sbatch ?? []).map(siteOption);
  const application = toApplication(graph);
  const keysOf = async (chosen: ExploreOptions): Promise<string[]> => {
    const settings = parseOptions(exploreOptionsSchema, chosen);
    objectiveMetrics(settings.objectives);
    return (await designSpace(withBurst(application, settings.burst), settings, {})).map(({ key }) => key);
  };
  // A mistake is reported in the user's own files, and before anything is written.
  await keysOf(options);
  const store = new PointStore(folder, options.merge ?? []);
  const inputs = copyInputs(join(folder, "slurm", "inputs"), application, options);
  const keys = await keysOf(inputs.options);
  // Slurm's queue is the only record of a submission: the same work in the same folder has the same name.
  const name = `noc-synth-${shortDigest([realpathSync(folder), keys])}`;
  const shardCount = Math.min(slurm.shards ?? DEFAULT_SHARDS, keys.length);
  return {
    job: { name, folder, inputs, shardCount, throttle: slurm.throttle },
    missing: new MissingPoints(folder, store, keys),
    siteOptions,
    use: folderUse(keys),
  };
}

/** Writes the script for the shards that lack points. `command` submits it from a shell. */
export function writeScript({ job, missing, siteOptions }: SlurmRun): {
  script: string;
  shards: number[];
  args: string[];
  command: string;
} {
  const array = { ...job, shards: missing.shards(job.shardCount) };
  const script = scriptFile(job.folder);
  writeWhole(script, jobScript(array));
  mkdirSync(logFolder(job.folder), { recursive: true });
  const args = sbatchArguments(array, siteOptions);
  return { script, shards: array.shards, args, command: ["sbatch", ...args].map(shellWord).join(" ") };
}

function checkEnding({ job, missing }: SlurmRun, id: string, tasks: SlurmTask[]): void {
  const own = new Map(tasks.filter((task) => task.job === id).map((task) => [task.shard, task]));
  const byState = groupBy(missing.shards(job.shardCount), (shard) => {
    const seen = [own.get(shard), own.get(undefined)].filter((task) => task !== undefined);
    const ended = seen.find((task) => !isActive(task));
    return (
      ended?.state ?? `no longer known to Slurm${seen.length > 0 ? `, and last seen ${seen[0].state}` : ""}`
    );
  });
  // Such a task met a point that cannot be evaluated. The merge tries it again, and rejects it as a local run does.
  byState.delete("COMPLETED");
  if (byState.size === 0) return;
  throw new SlurmError(
    [
      `Slurm job ${id} ended with ${plural(missing.count, "point")} missing. Its logs are in ${logFolder(job.folder)}.`,
      ...[...byState].map(([state, shards]) =>
        `  ${shards.length > 1 ? "Tasks" : "Task"} ${indexRanges(shards)}: ${state}. ${CURES.get(state) ?? ""}`.trimEnd(),
      ),
      "Finished points are kept. Run the command again to submit only what is missing.",
    ].join("\n"),
  );
}

/** Has the missing points evaluated. */
export async function runArray(run: SlurmRun): Promise<void> {
  const { job, missing } = run;
  const { onWarning, onProgress } = job.inputs.options;
  const unanswered = (error: unknown): never => {
    if (!(error instanceof SlurmError)) throw error;
    throw new SlurmError(
      `squeue failed:\n${error.message}\nAny tasks already submitted carry on. Once squeue works, run the command again to resume.`,
    );
  };
  const wait = (): Promise<SlurmTask[]> =>
    watch(job.name, missing, { onWarning, onProgress }).catch(unanswered);
  if (missing.count === 0) return;
  const earlier = (await tasksNamed(job.name).catch(unanswered)).find(isActive);
  if (earlier) {
    onWarning?.(
      `Waiting for Slurm job ${earlier.job}, which already has these points. To submit them with other options, first run scancel ${earlier.job}.`,
    );
    await wait();
  }
  missing.refresh();
  if (missing.count === 0) return;
  const { args, shards } = writeScript(run);
  const id = await submit(args);
  onWarning?.(
    `Submitted Slurm job ${id}: ${plural(missing.count, "point")} in ${plural(shards.length, "task")}.`,
  );
  checkEnding(run, id, await wait());
  if (missing.count > 0)
    onWarning?.(`The tasks left ${plural(missing.count, "point")} unsaved, to be evaluated here.`);
}
