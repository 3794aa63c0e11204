/** Proposes sets of paths for a split flow: few paths, of like delay, that others leave alone. */
import type { Analysis } from "../bounds/analysis.js";
import type { PathShare } from "../model/design.js";
import { maxOf, minOf, sameList, sumOf } from "../model/lists.js";
import { cheapestPaths, withinDetour } from "../routing/k-paths.js";
import type { SplitProblem } from "./problem.js";
import type { Room } from "./projection.js";
import { evenShares, LEAST_SHARE } from "./share-options.js";

const DETOURS = [0, 2, 4];
const PATHS_PER_DETOUR = 6;
const DIVERSE_PATHS = 4;
/** Sets of one size that are extended by a further path. */
const BEAM = 40;
const MOST_PATHS = 8;

/** A rough guess at the wait that other flows cause on a link. It only orders the proposals. */
function meetingCycles(analysis: Analysis, flow: number): (link: number) => number {
  const known = new Map<number, number>();
  return (link) => {
    let cycles = known.get(link);
    if (cycles === undefined) {
      const others = analysis.visitsAt[link].filter(({ owner }) => owner !== analysis.flows[flow]).length;
      cycles =
        others === 0
          ? 0
          : (analysis.machine.servers[link].intervalCycles * (1 + others) + analysis.waits[link]) / 2;
      known.set(link, cycles);
    }
    return cycles;
  };
}

function pathPool(
  problem: SplitProblem,
  flow: number,
  present: readonly PathShare[],
  room: Room,
  delayOn: (link: number) => number,
): number[][] {
  const { graph, commodities } = problem.routing;
  const pool = present.slice(0, MOST_PATHS).map(({ links }) => links);
  const add = (links: number[]): void => {
    if (!pool.some((other) => sameList(links, other))) pool.push(links);
  };
  const weightOf = (link: number): number => (room.onLink(link) < LEAST_SHARE ? Infinity : delayOn(link));
  for (const detour of problem.minimalOnly ? [0] : DETOURS) {
    const trip = withinDetour(graph, commodities[flow], detour);
    cheapestPaths(
      graph,
      trip,
      weightOf,
      problem.minimalOnly ? 2 * PATHS_PER_DETOUR : PATHS_PER_DETOUR,
    ).forEach(add);
    // The quickest paths tend to share their links; each of these keeps off the ones before it.
    const taken = new Set<number>();
    for (let count = 0; count < DIVERSE_PATHS; count++) {
      const [links] = cheapestPaths(graph, trip, (link) => weightOf(link) * (taken.has(link) ? 20 : 1), 1);
      for (const link of links ?? []) taken.add(link);
      if (links) add(links);
    }
  }
  return pool;
}

/** Splits that fit, the most promising first. Only a small pool of the flow's paths is ever listed. */
export function proposeSplits(
  problem: SplitProblem,
  analysis: Analysis,
  flow: number,
  present: readonly PathShare[],
  room: Room,
): PathShare[][] {
  const { servers } = analysis.machine;
  const meeting = meetingCycles(analysis, flow);
  const pool = pathPool(problem, flow, present, room, (link) => servers[link].delayCycles + meeting(link));
  const quickest = pool.map((links) => sumOf(links, (link) => servers[link].delayCycles));
  const bottleneck = pool.map((links) => Math.min(room.ceiling, minOf(links, room.onLink)));
  // By how many cycles a packet on one path of the set may beat one on another.
  const spreadOf = (set: number[]): number => {
    const isShared = (link: number): boolean => set.every((path) => pool[path].includes(link));
    const slowest = maxOf(
      set,
      (path) => quickest[path] + sumOf(pool[path], (link) => (isShared(link) ? 0 : meeting(link))),
    );
    return slowest - minOf(set, (path) => quickest[path]);
  };

  const proposals: { split: PathShare[]; rank: number }[] = [];
  let sets = pool.map((_, path) => [path]);
  for (let size = 1, sizesLeft = 2; size <= Math.max(MOST_PATHS, present.length) && sizesLeft > 0; size++) {
    const scored = sets.map((set) => {
      const carried = sumOf(set, (path) => bottleneck[path]);
      const split =
        carried >= 1 - 1e-12
          ? evenShares(
              set.map((path) => pool[path]),
              room,
            )
          : undefined;
      const overlap =
        sumOf(set, (path) => pool[path].length) - new Set(set.flatMap((path) => pool[path])).size;
      const rank = spreadOf(set) + size + 0.01 * sumOf(set, (path) => quickest[path]);
      if (split) proposals.push({ split, rank });
      return { set, promise: rank + (split ? 0 : 2 * overlap + 20 * Math.max(0, 1 - carried)) };
    });
    if (proposals.length > 0) sizesLeft--;
    const grown = scored
      .sort((a, b) => a.promise - b.promise)
      .slice(0, BEAM)
      .flatMap(({ set }) =>
        pool.flatMap((_, path) => (set.includes(path) ? [] : [[...set, path].sort((a, b) => a - b)])),
      );
    sets = [...new Map(grown.map((set) => [set.join(), set])).values()];
  }
  return proposals.sort((a, b) => a.rank - b.rank).map(({ split }) => split);
}
