/** Gives each hop a virtual channel, so that the channel dependency graph has no cycle. */

import { DependencyGraph } from "../../../base/dependency-graph.js";
import { compareKeys, maxOf, range, sumOf } from "../../../base/lists.js";
import { Random } from "../../../base/random.js";
import { tidy } from "../../../base/units.js";
import type { Layout, Path, PathShare, Route } from "../../../model/design.js";
import type { GivenRoute } from "../../../model/given-routes.js";
import { LIMITS } from "../../../model/limits.js";
import { groupOf } from "../../../routers/priorities/service-classes.js";
import type { Routes } from "../problem.js";

/** Hops to process over all attempts. */
const WORK = 40_000;

/** A path, and the group whose channels it may share: its message class, or a group of its own. */
export interface GroupedPath {
  links: readonly number[];
  group: number;
  /** The user's own choice, which stands. */
  vcs?: number[];
}

/**
 * Each hop takes the lowest level that closes no cycle. With `mayDescend` a path can return to a lower
 * level, which needs fewer channels in all but sometimes more on one link.
 */
function assignLevels(
  paths: readonly GroupedPath[],
  order: number[],
  linkCount: number,
  mayDescend: boolean,
): number[][] {
  const graphs = new Map<number, DependencyGraph>();
  const levels: number[][] = paths.map(() => []);
  for (const index of order) {
    const { links, group } = paths[index];
    const dependencies = graphs.get(group) ?? new DependencyGraph();
    graphs.set(group, dependencies);
    let level = 0;
    levels[index] = links.map((link, hop) => {
      if (hop === 0) return 0;
      const previous = level * linkCount + links[hop - 1];
      if (mayDescend) level = 0;
      while (!dependencies.tryAdd(previous, level * linkCount + link)) level++;
      return level;
    });
  }
  return levels;
}

/** Numbers the (group, level) pairs on each link from 0. */
function numberChannels(
  paths: readonly GroupedPath[],
  levels: number[][],
  linkCount: number,
): { vcs: number[][]; counts: number[] } {
  const depth = maxOf(levels, (ofPath) => maxOf(ofPath, (level) => level)) + 1;
  const keyOf = (index: number, hop: number): number => paths[index].group * depth + levels[index][hop];
  const onLink = range(linkCount).map(() => new Set<number>());
  for (const [index, { links }] of paths.entries())
    for (const [hop, link] of links.entries()) onLink[link].add(keyOf(index, hop));
  const sorted = onLink.map((keys) => [...keys].sort((a, b) => a - b));
  return {
    vcs: paths.map(({ links }, index) => links.map((link, hop) => sorted[link].indexOf(keyOf(index, hop)))),
    counts: sorted.map((keys) => keys.length),
  };
}

/** Beside stated channels, each other hop takes the lowest that no other group has and that closes no cycle. */
function aroundStated(paths: readonly GroupedPath[], linkCount: number): number[][] {
  const [dependencies, groupOn] = [new DependencyGraph(), new Map<number, number>()];
  for (const { links, vcs, group } of paths) {
    const channels = vcs?.map((vc, hop) => vc * linkCount + links[hop]) ?? [];
    for (const channel of channels) groupOn.set(channel, group);
    dependencies.tryAddChain(channels);
  }
  return paths.map(({ links, vcs, group }) => {
    let previous: number | undefined;
    const isOpen = (channel: number): boolean =>
      (groupOn.get(channel) ?? group) === group &&
      (previous === undefined || dependencies.tryAdd(previous, channel));
    const lowest = (link: number): number => {
      let vc = 0;
      while (!isOpen(vc * linkCount + link)) vc++;
      previous = vc * linkCount + link;
      groupOn.set(previous, group);
      return vc;
    };
    return vcs ?? links.map(lowest);
  });
}

/** The virtual channel of each hop of each path: the fewest found on any one link, then in all. */
export function assignChannels(paths: readonly GroupedPath[], linkCount: number, seed: number): number[][] {
  if (paths.some(({ vcs }) => vcs?.length)) return aroundStated(paths, linkCount);
  const hops = sumOf(paths, ({ links }) => links.length);
  const attempts = Math.max(2, Math.min(24, Math.floor(WORK / (hops + 1))));
  const random = new Random(seed);
  const order = range(paths.length).sort((a, b) => paths[a].links.length - paths[b].links.length);
  let best: { vcs: number[][]; key: number[] } | undefined;
  for (let attempt = 0; attempt < attempts; attempt++) {
    if (attempt >= 2) random.shuffle(order);
    const levels = assignLevels(paths, order, linkCount, attempt % 2 === 1);
    const { vcs, counts } = numberChannels(paths, levels, linkCount);
    if (levels.every((ofPath) => ofPath.every((level) => level === 0))) return vcs;
    const key = [maxOf(counts, (count) => count), sumOf(counts, (count) => count)];
    if (!best || compareKeys(key, best.key) < 0) best = { vcs, key };
  }
  return best?.vcs ?? [];
}

/**
 * The layout with these paths, on virtual channels that keep them free of deadlock. Message classes never
 * share a channel. Where sequences are checked, each split flow has channels of its own, so that a packet
 * stalled at the check holds up only its own successors. So has each flow that `isPrivate`.
 */
export function withRoutes(
  layout: Layout,
  routes: Routes,
  extras: Pick<Route, "sequenceCheck" | "copies">[],
  seed: number,
  isPrivate?: readonly boolean[],
  given?: readonly (GivenRoute | undefined)[],
): Layout {
  const isolatesSplit = extras.some(({ sequenceCheck }) => sequenceCheck);
  const grouped = routes.flatMap((paths, flow) => {
    const isAlone = isPrivate?.[flow] || (isolatesSplit && paths.length > 1);
    const group = isAlone ? 2 * LIMITS.flows + flow : groupOf(layout.network, layout.application.flows[flow]);
    return paths.map(({ links }, path) => ({ links, group, vcs: given?.[flow]?.paths[path].vcs }));
  });
  const vcs = assignChannels(grouped, layout.network.links.length, seed);
  let next = 0;
  const withChannels = ({ links, ...rest }: PathShare): Path => ({
    links,
    vcs: vcs[next++],
    ...rest,
    share: tidy(rest.share, 14),
  });
  return {
    ...layout,
    routes: routes.map((paths, flow) => ({ paths: paths.map(withChannels), ...extras[flow] })),
  };
}
