import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { groupBy } from "../../base/lists.js";
import { parseOptions } from "../../base/options.js";
import { plural } from "../../base/units.js";
import { withBurst } from "../../flow/clashes.js";
import { isCustom } from "../../flow/search.js";
import { withCoreTable } from "../../io/graph-file.js";
import type { Spec } from "../../model/application.js";
import { hasPower } from "../../model/cooling.js";
import { toApplication } from "../../model/core-graph.js";
import type { Design } from "../../model/design.js";
import { figureOf } from "../../model/metrics.js";
import { layerCount } from "../../model/network.js";
import { budgetOf } from "../../stages/options.js";
import { caveatsOf } from "../../stages/price/caveats.js";
import { isLibraryName } from "../../topology/library.js";
import { folderUse, withFolderLock } from "./folder-lock.js";
import type { ExploreSettings } from "./options.js";
import { type ExploreOptions, exploreOptionsSchema, objectiveMetrics } from "./options.js";
import { isFarBehind, kneeOf, paretoFront } from "./pareto.js";
import { unpackDesign } from "./point-worker.js";
import { repeatArguments } from "./repeat-command.js";
import type { Evaluated, ExplorationWithDesigns, FrontEntry, Point } from "./results.js";
import type { SpacePoint } from "./space.js";
import { designSpace, isScreened } from "./space.js";
import { digest, PointStore } from "./store.js";
import type { Fitting, PointTrial, TrialPlan } from "./trials.js";
import { fits, rejectionOf, runTrials } from "./trials.js";

/** What a point may gain on the others in every objective: by a full search, and at another clock or width. */
const REACH = { fullSearch: 0.02, otherSizes: 0.04 };

function fileOf(point: Point, position: number): string {
  const topology = point.topology.replace(/[^a-z0-9]+/gi, "-").slice(0, 40);
  return `designs/${String(position + 1).padStart(3, "0")}-${topology}-${Math.round(point.frequency)}MHz-${point.flitBits}b.json`;
}

function evaluated({ point, candidate, outcome }: Fitting<PointTrial>): Evaluated {
  return {
    point: { ...point, routing: outcome.routing },
    layers: layerCount(isCustom(candidate) ? candidate.tiles : candidate.topology),
    metrics: outcome.metrics,
  };
}

/** One warning of each kind is enough for a whole front. */
function distinctCaveats(caveats: string[]): string[] {
  const kinds = groupBy(caveats, (caveat) => caveat.replace(/\(.*|\d+ (link|core port)s?/g, ""));
  return [...kinds.values()].map(([first]) => first);
}

/** A copy keeps its network's name, which the design takes from the file. */
function networkFileOf({ point, networkText }: PointTrial): string | undefined {
  const name = point.topology.replace(/[/\\\0]|^\.*$/g, "-");
  return networkText && `inputs/${digest(networkText, 8)}/${name}`;
}

function entryOf(trial: Fitting<PointTrial>, design: Design, position: number): FrontEntry {
  const file = fileOf(trial.point, position);
  const isPiped = !isCustom(trial.candidate) && !trial.networkText && !isLibraryName(trial.point.topology);
  const network = isPiped ? file : networkFileOf(trial);
  return { file, ...evaluated(trial), command: repeatArguments(design, { design: file, network }) };
}

/**
 * Sweeps a design space and finds its Pareto front. Every point is screened by analysis, and every design
 * on the front is simulated. The result depends on neither the threads, nor the shards, nor interruptions.
 *
 * @throws {InputError} for a wrong graph or option, or a folder that another exploration is using.
 */
export function explore(graph: Spec, options: ExploreOptions = {}): Promise<ExplorationWithDesigns> {
  return exploreAndWrite(graph, options, async () => {});
}

/** As `explore`, but the folder stays locked until `write` has put the result there. */
export async function exploreAndWrite(
  graph: Spec,
  options: ExploreOptions,
  write: (result: ExplorationWithDesigns) => Promise<void>,
): Promise<ExplorationWithDesigns> {
  const { coreTable, ...own } = options;
  const settings = parseOptions(exploreOptionsSchema, own);
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const { shard, folder, merge } = settings;
  const objectives = objectiveMetrics(settings.objectives);
  if (shard && shard.index > shard.count)
    throw new InputError(
      `${flagOf("shard")} ${shard.index}/${shard.count}: there are only ${shard.count} shards.`,
    );
  if (shard && folder === undefined)
    throw new InputError(`${flagOf("shard")} saves its points for a later merge. Add -o and a folder.`);
  const application = withBurst(
    toApplication(await withCoreTable(graph, coreTable, listener), listener),
    settings.burst,
  );
  if (objectives.includes("maxTemperatureC") && !hasPower(application))
    throw new InputError(
      `${flagOf("objectives")}: temperature needs the cores' power, and none has one. Give them "power" in mW, or leave it out.`,
    );
  const store = new PointStore(folder, merge);
  const space = await designSpace(application, settings, listener);
  const keys = space.map(({ key }) => key);
  return withFolderLock(folder, folderUse(keys, shard ? undefined : objectives), async () => {
    const result = { name: application.name, ...(await frontOf(space, store, settings, listener)) };
    await write(result);
    return result;
  });
}

/** The points at the middle clock and width, and all of each network that was not far behind there. */
function worthTrying(
  all: PointTrial[],
  objectivesOf: (trial: Fitting<PointTrial>) => number[],
): PointTrial[] {
  const middle = all.filter(({ probe }) => probe?.isMiddle);
  const front = paretoFront(middle.filter(fits), objectivesOf).map(objectivesOf);
  const isOpen = (trial: PointTrial): boolean =>
    !fits(trial) || !isFarBehind(objectivesOf(trial), front, REACH.otherSizes);
  const open = new Set(middle.filter(isOpen).map(({ probe }) => probe?.network));
  return all.filter(({ probe }) => probe?.isMiddle || open.has(probe?.network));
}

async function frontOf(
  space: SpacePoint[],
  store: PointStore,
  settings: ExploreSettings,
  listener: Listener,
): Promise<ExplorationWithDesigns> {
  const { shard, merge } = settings;
  const objectives = objectiveMetrics(settings.objectives);
  const all = space
    .filter((_, index) => !shard || index % shard.count === shard.index - 1)
    .map((point): PointTrial => ({ ...point, outcome: store.load(point.key) }));
  // A shard cannot know which networks are behind, so it tries them all.
  const isProbed = !shard && isScreened(space.length) && space[0].probe !== undefined;
  let trials = all.filter(({ probe }) => !isProbed || probe?.isMiddle);
  const saved = all.filter(({ outcome }) => outcome).length;
  if (saved > 0 || merge.length > 0)
    listener.onWarning?.(
      `${saved} of ${plural(all.length, "point")} were already saved, and are used as they are.`,
    );
  const objectivesOf = ({ outcome }: Fitting<PointTrial>): number[] =>
    objectives.map((metric) => figureOf(outcome.metrics, metric));
  let front: Fitting<PointTrial>[] = [];
  let hasFailed = false;
  const plan: TrialPlan = {
    store,
    jobs: settings.jobs,
    budget: budgetOf(settings),
    best() {
      // A shard has only some of the points, and so no front.
      if (!shard) front = paretoFront(trials.filter(fits), objectivesOf);
      return front;
    },
    ...(isScreened(space.length) && {
      contenders: () =>
        shard
          ? []
          : trials.filter(
              (trial) =>
                !fits(trial) || !isFarBehind(objectivesOf(trial), front.map(objectivesOf), REACH.fullSearch),
            ),
    }),
    further() {
      if (isProbed) trials = worthTrying(all, objectivesOf);
      return trials;
    },
    bestAre: "designs on the front simulated",
    onError(reason) {
      if (!hasFailed) listener.onWarning?.(`The front may be incomplete, since a point ${reason}`);
      hasFailed = true;
    },
  };
  await runTrials(trials, plan, listener);
  const designs = front.map(({ outcome }) => unpackDesign(outcome));
  const entries = front.map((trial, position) => entryOf(trial, designs[position], position));
  const inputs = front.flatMap((trial) =>
    trial.networkText ? [[networkFileOf(trial), trial.networkText]] : [],
  );
  const caveats = designs.flatMap((design, index) => caveatsOf(front[index].candidate.technology, design));
  for (const caveat of distinctCaveats(caveats)) listener.onWarning?.(caveat);
  const tried = new Set(trials);
  const [onFront, knee] = [new Set(front), kneeOf(front, objectivesOf)];
  return {
    objectives,
    front: entries,
    knee: knee && entries[front.indexOf(knee)].file,
    dominated: trials
      .filter(fits)
      .filter((trial) => !onFront.has(trial))
      .map(evaluated),
    rejected: trials
      .filter((trial) => !fits(trial))
      .map((trial) => ({ point: trial.point, ...rejectionOf(trial) })),
    ...(trials.length < all.length && {
      skipped: all.filter((trial) => !tried.has(trial)).map(({ point }) => point),
    }),
    designs,
    ...(inputs.length > 0 && { inputs: Object.fromEntries(inputs) }),
  };
}
