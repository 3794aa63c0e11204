/** On tiny cases, tries every split of every target on the share grid. */

import { compareKeys, sumOf } from "../../base/lists.js";
import { allPaths } from "../route/k-paths.js";
import type { Routes } from "../route/problem.js";
import type { SplitProblem } from "./problem.js";
import { scoreOf } from "./problem.js";
import { fitsRoom } from "./projection.js";
import { gridSplits } from "./share-options.js";
import { SplitState } from "./split-state.js";

const MOST_PATHS = 6;
/** Combinations to try at normal effort. */
const MOST_COMBINATIONS = 2500;
/** All get the tight analysis if their hops together are no more than this. Else the best few by the quick one do. */
const MOST_TIGHT_HOPS = 30_000;
const FEW_FINALISTS = 8;

/** The best routes found on the grid, and whether none there is better. Undefined when there are too many to try, or none fits. */
export function searchExhaustively(problem: SplitProblem): { routes: Routes; isBest: boolean } | undefined {
  const { targets, routing, minimalOnly, budget } = problem;
  const pathLists: number[][][] = [];
  for (const flow of targets) {
    const paths = allPaths(routing.graph, routing.commodities[flow], minimalOnly, MOST_PATHS);
    if (!paths) return undefined;
    pathLists.push(paths);
  }
  const state = new SplitState(problem, problem.base);
  let allowance = MOST_COMBINATIONS * budget.effort;
  const options = targets.map((flow, index) => {
    const others = targets.filter((other) => other !== flow);
    const splits = gridSplits(pathLists[index], state.roomFor(flow, others), allowance);
    allowance = splits?.length ? allowance / splits.length : 0;
    return splits ?? [];
  });
  if (allowance === 0) return undefined;

  const tried: { routes: Routes; key: number[] }[] = [];
  const choose = (index: number): void => {
    if (index === targets.length) {
      tried.push({ routes: [...state.routes], key: [state.packets, state.cost, state.latency] });
      return;
    }
    const room = state.roomFor(targets[index], targets.slice(index + 1));
    for (const split of options[index]) {
      if (!fitsRoom(split, room)) continue;
      const undo = state.change(targets[index], split);
      choose(index + 1);
      undo();
    }
  };
  choose(0);
  const bestFirst = (entries: typeof tried): typeof tried =>
    entries.sort((a, b) => compareKeys(a.key, b.key));
  if (tried.length === 0) return undefined;
  const isBest =
    sumOf(tried, ({ routes }) => sumOf(routes.flat(), ({ links }) => links.length)) <=
    MOST_TIGHT_HOPS * budget.effort;
  const finalists = bestFirst(tried).slice(0, isBest && tried[0].key[0] > 0 ? undefined : FEW_FINALISTS);
  const [{ routes }] = bestFirst(finalists.map(({ routes }) => ({ routes, key: scoreOf(problem, routes) })));
  return { routes, isBest };
}
