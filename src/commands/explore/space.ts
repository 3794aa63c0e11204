/** From a graph and the options to the list of points to try. The same input gives the same list on any machine. */

import { basename } from "node:path";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { maxOf, minOf, sumOf } from "../../base/lists.js";
import { toolVersion } from "../../base/package.js";
import { exceeds, tidy } from "../../base/units.js";
import { refuseClashes, withoutForeignOptions } from "../../flow/clashes.js";
import { customPlanOf } from "../../flow/custom/tiles.js";
import type { Candidate } from "../../flow/search.js";
import { type Ground, groundOn } from "../../flow/topologies.js";
import type { Application } from "../../model/application.js";
import { boundariesOf, channelBandwidth, layerCount } from "../../model/network.js";
import { chooseTechnology } from "../../physical/resolve.js";
import { numberOf, type Technology } from "../../physical/technology.js";
import { latestVersions, MODELS } from "../../stages/models.js";
import { proposalOf } from "../../stages/network/proposal.js";
import { mapOptionsSchema, type Settings } from "../../stages/options.js";
import { DEFAULT_PACKET_FLITS, type Topology } from "../../topology/topology.js";
import { type ExploredTopology, networksOf } from "./networks.js";
import { type ExploreSettings, listed, objectiveMetrics, SWEPT_OPTIONS } from "./options.js";
import type { Point } from "./results.js";
import { digest } from "./store.js";

const MOST_POINTS = 200_000;
const MOST_UNSCREENED_POINTS = 150;
const KEY_DIGITS = 24;
/** Raise it when the searches change between versions of the tool, so that no saved point outlives its command. */
const SEARCH_REVISION = 4;
const SCALES = [0.5, 1, 2];
/** The parts of a stack's vertical links that are tried as budgets. */
const BUDGET_FRACTIONS = [1 / 2, 1 / 4];

export interface SpacePoint {
  /** Changes with anything that could change the result. */
  key: string;
  point: Point;
  candidate: Candidate;
  /** Of the file that holds a network of the user's own. */
  networkText?: string;
  /** Where clocks and widths are left to the default: what names its network, and whether it has the middle ones. */
  probe?: { network: string; isMiddle: boolean };
}

type LinkSize = Pick<Point, "frequency" | "flitBits" | "packetFlits">;

/** In a large space, every point gets a short search, and only those near the front a full one. */
export function isScreened(points: number): boolean {
  return points > MOST_UNSCREENED_POINTS;
}

function requireFewPoints(count: number): void {
  if (count > MOST_POINTS)
    throw new InputError(
      `The space has more than ${MOST_POINTS} points, which is the limit. Give fewer values.`,
    );
}

/** By default: clocks around the technology's, and widths around the one that carries twice the largest flow. */
function linkSizes(options: ExploreSettings, technology: Technology, largestFlow: number): LinkSize[] {
  const clock = numberOf(technology, "clock");
  const bandwidths = listed(options.linkBandwidth);
  const needed = bandwidths ? maxOf(bandwidths, (bandwidth) => bandwidth) : 2 * largestFlow;
  const middleBits = 2 ** Math.max(4, Math.ceil(Math.log2((8 * needed) / clock)));
  const widths = listed(options.flitBits) ?? SCALES.map((scale) => scale * middleBits);
  if (bandwidths && options.frequency !== undefined) {
    throw new InputError(
      `${flagOf("linkBandwidth")} and ${flagOf("frequency")} both set the clock of a point. Leave one of them out.`,
    );
  }
  // Unless told otherwise a packet keeps its bits, so that latency and buffers mean the same at every width.
  const packetBits = DEFAULT_PACKET_FLITS * minOf(widths, (width) => width);
  const clockCount = (bandwidths ?? listed(options.frequency) ?? SCALES).length;
  requireFewPoints(widths.length * clockCount * (listed(options.packetFlits)?.length ?? 1));
  return widths.flatMap((flitBits) => {
    const clocks =
      bandwidths?.map((bandwidth) => tidy((8 * bandwidth) / flitBits)) ??
      listed(options.frequency) ??
      SCALES.map((scale) => scale * clock);
    const lengths = listed(options.packetFlits) ?? [
      Math.min(1024, Math.max(1, Math.round(packetBits / flitBits))),
    ];
    return clocks.flatMap((frequency) =>
      lengths.map((packetFlits) => ({ frequency, flitBits, packetFlits })),
    );
  });
}

function verticalBudgets(options: ExploreSettings, topology: ExploredTopology): (number | undefined)[] {
  const crossing = new Int32Array(layerCount(topology));
  for (const link of topology.links)
    for (const boundary of boundariesOf(topology, link)) crossing[boundary]++;
  const all = maxOf(crossing, (links) => links);
  // A ring cannot spare a link without falling apart.
  const defaults = topology.hasDimensions
    ? BUDGET_FRACTIONS.map((fraction) => Math.max(2, Math.round(all * fraction)))
    : [];
  const budgets = listed(options.maxVerticalLinks) ?? ["all" as const, ...defaults];
  const limits = budgets.map((budget) =>
    budget === "all" || (budget >= all && !topology.isBlank) ? undefined : budget,
  );
  return [...new Set(limits)];
}

/** How a flow is split matters only where one must be, so by default only there are several ways tried. */
function methods(options: ExploreSettings, mustSplit: boolean): Pick<Settings, "routing" | "split">[] {
  const routings =
    listed(options.routing) ??
    (mustSplit && !options.tolerateFailures ? ["auto" as const, "disjoint" as const] : ["auto" as const]);
  return routings.flatMap((routing) => {
    const splits =
      listed(options.split) ?? (mustSplit ? ["optimal" as const, "rb-olits" as const] : ["optimal" as const]);
    const isShared = ["auto", "split-min", "split-all"].includes(routing);
    return splits.slice(0, isShared ? undefined : 1).map((split) => ({ routing, split }));
  });
}

function* settingsOn(
  topology: ExploredTopology,
  sizes: LinkSize[],
  options: ExploreSettings,
  largestFlow: number,
): Generator<Omit<Point, "technology" | "coresPerRouter">> {
  const switchings = listed(options.switching) ?? ["packet"];
  for (const maxVerticalLinks of verticalBudgets(options, topology)) {
    for (const size of sizes) {
      const isNarrow = exceeds(
        largestFlow,
        channelBandwidth({ frequencyMHz: size.frequency, flitBits: size.flitBits }),
      );
      const mustSplit =
        isNarrow &&
        options.routes === undefined &&
        !topology.hasUniquePaths &&
        !topology.isBlank &&
        maxVerticalLinks === undefined;
      const common = { topology: topology.name, ...size, maxVerticalLinks };
      // Circuits are never split, and have no queues.
      if (switchings.includes("circuit"))
        for (const { routing } of methods(options, false))
          yield { ...common, switching: "circuit", routing, split: "optimal" };
      for (const method of switchings.includes("packet") ? methods(options, mustSplit) : []) {
        for (const vcs of listed(options.vcs) ?? [undefined]) {
          for (const bufferFlits of listed(options.bufferFlits) ?? [undefined])
            yield { ...common, switching: "packet", ...method, vcs, bufferFlits };
        }
      }
    }
  }
}

/** Describing too many points takes minutes, so they are first counted, all but the extra ways to split. */
function leastPointsOfASize(topologies: Topology[], options: ExploreSettings): number {
  const switchings = listed(options.switching) ?? ["packet"];
  const queues = (listed(options.vcs)?.length ?? 1) * (listed(options.bufferFlits)?.length ?? 1);
  const budgets = sumOf(topologies, (topology) => verticalBudgets(options, topology).length);
  return budgets * (switchings.includes("packet") ? queues * methods(options, false).length : 1);
}

export async function designSpace(
  application: Application,
  options: ExploreSettings,
  listener: Listener,
): Promise<SpacePoint[]> {
  if (options.from !== undefined)
    throw new InputError(
      `${flagOf("from")} changes one design, and explore makes many anew. Use map or synth, or leave it out.`,
    );
  const isFixed = ([name]: [string, unknown]): boolean =>
    name in mapOptionsSchema.shape && ![...SWEPT_OPTIONS, "jobs", "timeLimit"].includes(name);
  const fixed = mapOptionsSchema.parse(Object.fromEntries(Object.entries(options).filter(isFixed)));
  const largestFlow = maxOf(application.flows, ({ bandwidth }) => bandwidth);
  const networks = await networksOf(application, options, fixed, listener);
  const topologies = networks.map(({ topology }) => topology);
  const grounds: (Ground | undefined)[] = [];
  for (const { topology, coresPerRouter } of fixed.routes === undefined ? [] : networks)
    grounds.push(await groundOn(application, topology, { ...fixed, coresPerRouter }, listener));
  const isMixed = new Set(listed(options.switching)).size > 1;
  // Only a search that aims for it finds the cool end of a front.
  const seeksCool =
    objectiveMetrics(options.objectives).includes("maxTemperatureC") && fixed.objective !== "temperature";
  const withCoolerTwin = <T>(choices: T): T[] =>
    seeksCool ? [choices, { ...choices, objective: "temperature" }] : [choices];
  const points = new Map<string, SpacePoint>();
  const versions = [toolVersion(), SEARCH_REVISION, latestVersions(MODELS)];
  const hasDefaultSizes = [
    options.frequency,
    options.flitBits,
    options.linkBandwidth,
    options.technology,
  ].every((given) => given === undefined);
  const technologies = listed(options.technology) ?? [undefined];
  for (const choice of technologies) {
    const technology = await chooseTechnology(
      { technology: choice, routerModel: fixed.routerModel },
      listener,
    );
    const sizes = linkSizes(options, technology, largestFlow);
    const middle = sizes[sizes.length >> 1];
    requireFewPoints(technologies.length * sizes.length * leastPointsOfASize(topologies, options));
    // Routes count by their content, wherever their file is.
    const routes = typeof fixed.routes === "string" ? basename(fixed.routes) : undefined;
    const common = digest([versions, application, technology, { ...fixed, routes }], KEY_DIGITS);
    for (const [index, { topology, coresPerRouter }] of networks.entries()) {
      const ground = grounds[index];
      const base = digest([common, topology, coresPerRouter, ...(ground ? [ground] : [])], KEY_DIGITS);
      for (const choices of [...settingsOn(topology, sizes, options, largestFlow)].flatMap(withCoolerTwin)) {
        const given = { ...fixed, ...choices, coresPerRouter } as Settings;
        // `synth` has nothing to flatten: its network is made on one layer instead.
        if (topology.isBlank) given.flatten = undefined;
        const settings = isMixed ? withoutForeignOptions(given) : given;
        refuseClashes(application, settings, topology.isBlank);
        const key = digest([base, choices], KEY_DIGITS);
        const request = { application: ground?.application ?? application, settings, technology };
        points.set(key, {
          key,
          networkText: topology.fileText,
          ...(hasDefaultSizes && {
            probe: {
              network: `${base} ${choices.maxVerticalLinks} ${choices.switching}`,
              isMiddle: choices.frequency === middle.frequency && choices.flitBits === middle.flitBits,
            },
          }),
          point: { ...choices, coresPerRouter, technology: technology.name },
          candidate: topology.isBlank
            ? customPlanOf(request, topology)
            : proposalOf(request, ground?.topologies[0] ?? topology, ground?.givenRoutes),
        });
        requireFewPoints(points.size);
      }
    }
  }
  // A screened point is saved with rough figures, which a space that is searched in full must not take.
  const mark = isScreened(points.size) ? "-rough" : "";
  return [...points.values()].map((point) => ({ ...point, key: `${point.key}${mark}` }));
}
