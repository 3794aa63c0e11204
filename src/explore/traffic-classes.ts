/** With no application yet: the best topology for each traffic class and metric, as in Polaris's roadmap. */
import { availableParallelism } from "node:os";
import { TRAFFIC_CLASSES } from "../generation/classes.js";
import { generate } from "../generation/generate.js";
import type { Metrics } from "../model/design.js";
import { isOverdue, type Listener } from "../model/effort.js";
import { groupBy, leastBy, maxOf } from "../model/lists.js";
import { channelBandwidth } from "../model/network.js";
import { plural, tidy } from "../model/units.js";
import { budgetOf, parseOptions } from "../synthesis/options.js";
import { inParallel, withThreads } from "../synthesis/threads.js";
import { exploreOptionsSchema, objectiveMetrics } from "./options.js";
import workOn, { type Outcome } from "./point-worker.js";
import { progressBar } from "./progress-bar.js";
import type { Point } from "./results.js";
import { designSpace, type SpacePoint } from "./space.js";
import { PointStore } from "./store.js";
import {
  type ClassOptions,
  type ClassSettings,
  classOptionsSchema,
  contendersFor,
} from "./traffic-classes-options.js";
import { peakLoad, seated } from "./traffic-classes-seating.js";

/** Of the fullest link of any topology, as in Polaris. */
const PEAK_UTILISATION = 0.6;

export interface ClassResult {
  name: string;
  /** Flits per core per cycle. */
  load: number;
  /** For each objective; none where no topology fits. */
  winners: { metric: keyof Metrics; topology: string; value: number }[];
  points: { point: Point; metrics: Metrics }[];
  rejected: { point: Point; reason: string }[];
}

/** What `traffic-classes.json` holds. */
export interface ClassExploration {
  cores: number;
  /** MHz. */
  frequency: number;
  flitBits: number;
  objectives: (keyof Metrics)[];
  classes: ClassResult[];
}

type Trial = SpacePoint & { family: string; load: number; outcome?: Outcome };

async function trialsOf(family: string, settings: ClassSettings, listener: Listener): Promise<Trial[]> {
  const { classes: _classes, layers: _layers, cores, load: given, ...shared } = settings;
  const { frequency, flitBits, packetFlits, seed } = settings;
  const traffic = { family, cores, frequency, flitBits, packetFlits, seed, ...listener };
  const full = await generate({ ...traffic, load: 1 });
  const contenders = await contendersFor(full, settings, listener);
  const peak = maxOf(contenders, ({ topology }) => peakLoad(full, topology));
  const capacity = channelBandwidth({ frequencyMHz: frequency, flitBits });
  const load = given ?? Math.min(1, tidy((PEAK_UTILISATION * capacity) / peak, 3));
  const graph = await generate({ ...traffic, load });
  const trials: Trial[] = [];
  for (const { choice, topology } of contenders) {
    const options = exploreOptionsSchema.parse({ maxVerticalLinks: "all", ...shared, topology: [choice] });
    for (const point of await designSpace(seated(graph, topology), options, listener))
      trials.push({ ...point, family, load });
  }
  return trials;
}

async function evaluate(trials: Trial[], settings: ClassSettings, listener: Listener): Promise<void> {
  const store = new PointStore(settings.folder, []);
  for (const trial of trials) trial.outcome = store.load(trial.key);
  const open = trials.filter(({ outcome }) => !outcome);
  if (open.length < trials.length)
    listener.onWarning?.(
      `${trials.length - open.length} of ${plural(trials.length, "point")} were already saved, and are used as they are.`,
    );
  const budget = budgetOf(settings);
  const advance = progressBar("points", open.length);
  const count = Math.min(settings.jobs ?? availableParallelism(), open.length);
  const script = new URL("./point-worker.js", import.meta.url);
  await withThreads({ script, here: workOn, count }, (threads) =>
    inParallel(open, threads.count > 1 ? 2 * threads.count : 1, async (trial) => {
      if (isOverdue(budget)) return;
      const result = await threads.run({ brief: trial.brief }).catch((error: Error) => error);
      // An error is not saved, so that the next run tries again.
      if (result instanceof Error)
        trial.outcome = { reason: `could not be evaluated: ${result.message}`, proved: false };
      else {
        trial.outcome = result;
        store.save(trial.key, result);
      }
      listener.onProgress?.(advance());
    }),
  );
}

function resultOf(trials: Trial[], objectives: (keyof Metrics)[]): ClassResult {
  const result: ClassResult = {
    name: trials[0].family,
    load: trials[0].load,
    winners: [],
    points: [],
    rejected: [],
  };
  for (const { point, outcome } of trials) {
    if (outcome && "metrics" in outcome)
      result.points.push({ point: { ...point, routing: outcome.routing }, metrics: outcome.metrics });
    else result.rejected.push({ point, reason: outcome?.reason ?? "not evaluated within the time limit" });
  }
  for (const metric of result.points.length > 0 ? objectives : []) {
    const { point, metrics } = leastBy(result.points, (entry) => entry.metrics[metric] ?? 0);
    result.winners.push({ metric, topology: point.topology, value: metrics[metric] ?? 0 });
  }
  return result;
}

/** Evaluates each traffic class on each topology, by analysis, with the cores kept in their places on the die. */
export async function exploreTrafficClasses(options: ClassOptions = {}): Promise<ClassExploration> {
  const settings = parseOptions(classOptionsSchema, options);
  const objectives = objectiveMetrics(settings.objectives);
  // Every class would repeat the same warnings.
  const warned = new Set<string>();
  const listener: Listener = {
    onProgress: options.onProgress,
    onWarning(message) {
      if (!warned.has(message)) options.onWarning?.(message);
      warned.add(message);
    },
  };
  const trials: Trial[] = [];
  for (const family of new Set(settings.classes ?? TRAFFIC_CLASSES.keys())) {
    listener.onProgress?.(`generating ${family}`);
    trials.push(...(await trialsOf(family, settings, listener)));
  }
  await evaluate(trials, settings, listener);
  const { cores, frequency, flitBits } = settings;
  const classes = [...groupBy(trials, ({ family }) => family).values()].map((own) =>
    resultOf(own, objectives),
  );
  return { cores, frequency, flitBits, objectives, classes };
}
