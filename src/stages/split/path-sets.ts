/** Proposes sets of paths for a split flow: few paths, of like delay, that others leave alone. */

import { maxOf, minOf, sameList, sumOf } from "../../base/lists.js";
import type { PathShare } from "../../model/design.js";
import type { Analysis } from "../../routers/packets/calculus/analysis.js";
import type { CaseAnalyses } from "../../routers/packets/calculus/case-analyses.js";
import { cheapestPaths, withinDetour } from "../route/k-paths.js";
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
function meetingCycles({ cases }: CaseAnalyses, flow: number): (link: number) => number {
  const known = new Map<number, number>();
  const guess = (analysis: Analysis, link: number): number => {
    if (analysis.flows[flow].flow.isIdle) return 0;
    const others = analysis.visitsAt[link].filter(({ owner }) => owner !== analysis.flows[flow]).length;
    const { intervalCycles } = analysis.machine.servers[link];
    return others === 0 ? 0 : (intervalCycles * (1 + others) + analysis.waits[link]) / 2;
  };
  return (link) => {
    if (!known.has(link))
      known.set(
        link,
        maxOf(cases, (analysis) => guess(analysis, link)),
      );
    return known.get(link) as number;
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
  const longest =
    maxOf(present, ({ links }) => links.length) - withinDetour(graph, commodities[flow], 0).maxHops;
  const detours = problem.minimalOnly
    ? [0]
    : DETOURS.filter((extra) => problem.packetWorth === undefined || extra <= longest);
  for (const detour of detours) {
    const trip = withinDetour(graph, commodities[flow], detour);
    cheapestPaths(graph, trip, weightOf, (problem.minimalOnly ? 2 : 1) * PATHS_PER_DETOUR).forEach(add);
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

/** Each set with one more path, without repeats. */
function extended(sets: number[][], poolSize: number): number[][] {
  // A pool has fewer than 53 paths, so a set fits the bits of a number.
  const grown = new Map<number, number[]>();
  for (const set of sets) {
    const bits = sumOf(set, (path) => 2 ** path);
    for (let path = 0, bit = 1; path < poolSize; path++, bit *= 2) {
      if (set.includes(path) || grown.has(bits + bit)) continue;
      const place = set.findLastIndex((other) => other < path) + 1;
      grown.set(bits + bit, set.toSpliced(place, 0, path));
    }
  }
  return [...grown.values()];
}

/** Up to `count` splits that fit, the most promising first. Only a small pool of the flow's paths is ever listed. */
export function proposeSplits(
  problem: SplitProblem,
  analysis: CaseAnalyses,
  flow: number,
  present: readonly PathShare[],
  room: Room,
  count: number,
): PathShare[][] {
  const { servers } = problem.machine;
  const meeting = meetingCycles(analysis, flow);
  const pool = pathPool(problem, flow, present, room, (link) => servers[link].delayCycles + meeting(link));
  const quickest = pool.map((links) => sumOf(links, (link) => servers[link].delayCycles));
  const bottleneck = pool.map((links) => Math.min(room.ceiling, minOf(links, room.onLink)));
  const waiting = pool.map((links) => sumOf(links, meeting));
  const pathsOf = (set: number[]): number[][] => set.map((path) => pool[path]);
  const linksOf = pool.map((links) => new Set(links));
  // Mostly, by how many cycles a packet on one path of the set may beat one on another.
  const rankOf = (set: number[]): number => {
    let [slowest, fastest, total] = [0, Infinity, 0];
    for (const path of set) {
      slowest = Math.max(slowest, quickest[path] + waiting[path]);
      fastest = Math.min(fastest, quickest[path]);
      total += quickest[path];
    }
    for (const link of pool[set[0]])
      if (set.every((path) => linksOf[path].has(link))) slowest -= meeting(link);
    return slowest - fastest + set.length + 0.01 * total;
  };
  const overlapOf = (set: number[]): number => {
    let overlap = 0;
    for (let later = 1; later < set.length; later++) {
      for (const link of pool[set[later]])
        if (set.some((path, earlier) => earlier < later && linksOf[path].has(link))) overlap++;
    }
    return overlap;
  };

  const proposals: { split: PathShare[]; rank: number }[] = [];
  const mostPaths = Math.max(MOST_PATHS, present.length);
  let sets = pool.map((_, path) => [path]);
  for (let size = 1; size <= mostPaths; size++) {
    const isLast = proposals.length > 0 || size === mostPaths;
    const beam: { set: number[]; promise: number; index: number }[] = [];
    const ranked = sets
      .map((set, index) => ({ set, index, rank: rankOf(set) }))
      .sort((a, b) => a.rank - b.rank);
    let fitting = 0;
    for (const { set, rank, index } of ranked) {
      const carried = sumOf(set, (path) => bottleneck[path]);
      const split = carried >= 1 - 1e-12 ? evenShares(pathsOf(set), room) : undefined;
      if (split) proposals.push({ split, rank });
      if (!isLast) {
        const shortfall = split ? 0 : 2 * overlapOf(set) + 20 * Math.max(0, 1 - carried);
        beam.push({ set, index, promise: rank + shortfall });
      }
      // Sets of a later rank would be neither proposed nor extended.
      if (split && ++fitting >= (isLast ? count : Math.max(count, BEAM))) break;
    }
    if (isLast) break;
    beam.sort((a, b) => a.promise - b.promise || a.index - b.index);
    const leaders = beam.slice(0, BEAM).map(({ set }) => set);
    sets = extended(leaders, pool.length);
  }
  return proposals
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .map(({ split }) => split);
}
