import { compareKeys, namesOf } from "../../base/lists.js";
import { Analysis } from "../../routers/packets/calculus/analysis.js";
import type { Routes } from "../route/problem.js";
import { splitByRule } from "./by-rule.js";
import { searchExhaustively } from "./exhaustive.js";
import { searchLocally } from "./local-search.js";
import { isLarge, type SplitProblem, scoreOf } from "./problem.js";

export interface SplitResult {
  routes: Routes;
  /** What is known of an `optimal` split: no buffer at all, or none less on the 5% share grid, or neither. */
  certainty?: "proved optimal" | "best on the share grid" | "best found";
}

const PUBLISHED = {
  uniform: (problem) => ({ routes: splitByRule(problem, "uniform") }),
  olits: (problem) => ({ routes: splitByRule(problem, "olits") }),
  "rb-olits": (problem) => ({ routes: splitByRule(problem, "rb-olits") }),
  lp: (problem) => ({ routes: problem.flowAnswer }),
} satisfies Record<string, (problem: SplitProblem) => SplitResult>;

/** Starts from the other methods' answers and keeps them in the running, so it is never worse than any. */
function splitOptimally(problem: SplitProblem, known?: SplitResult[]): SplitResult {
  if (problem.targets.length === 0 && isLarge(problem.base))
    return { routes: problem.base, certainty: "proved optimal" };
  const rivals = known ?? Object.values(PUBLISHED).map((split) => split(problem));
  // Waits grow from sweep to sweep, so what is behind after one sweep needs no more.
  const isRough = isLarge(problem.base);
  const scored = (routes: Routes): { routes: Routes; score: number[]; isRough: boolean } => ({
    routes,
    score: scoreOf(problem, routes, isRough ? (machine) => new Analysis(machine, { sweeps: 1 }) : undefined),
    isRough,
  });
  const onGrid = searchExhaustively(problem);
  const entries = [problem.base, ...rivals.map(({ routes }) => routes)].map(scored);
  if (onGrid) entries.push(scored(onGrid.routes));
  const bestFirst = (): typeof entries => entries.sort((a, b) => compareKeys(a.score, b.score));
  const targets = new Set(problem.targets);
  // The flow program may have split other flows too, which the search would not account for.
  // A rough score may hide that there is no bound, so it chooses no start.
  const start = (isRough ? [] : bestFirst()).find(({ routes }) =>
    routes.every((paths, flow) => targets.has(flow) || paths === problem.base[flow]),
  );
  if (targets.size > 0) entries.push(scored(searchLocally(problem, start?.routes ?? problem.base)));
  for (let [best] = bestFirst(); best.isRough; [best] = bestFirst())
    Object.assign(best, { score: scoreOf(problem, best.routes), isRough: false });
  const [{ routes, score }] = entries;
  const certainty =
    score[0] === 0 ? "proved optimal" : onGrid?.isBest ? "best on the share grid" : "best found";
  return { routes, certainty };
}

export const SPLITS = {
  ...PUBLISHED,
  optimal: (problem: SplitProblem): SplitResult => splitOptimally(problem),
};

export type SplitName = keyof typeof SPLITS;

/** What `--split` takes. */
export const SPLIT_CHOICES = ["auto", ...namesOf(SPLITS)] as const;

/** Every method's answer to one problem. */
export function splitEveryWay(problem: SplitProblem): [SplitName, SplitResult][] {
  const results = Object.values(PUBLISHED).map((split) => split(problem));
  results.push(splitOptimally(problem, results));
  return namesOf(SPLITS).map((name, index) => [name, results[index]]);
}

/** The cheapest routes, with as little buffer as pays for itself at `packetWorth`. */
export function splitForObjective(problem: SplitProblem, packetWorth: number): SplitResult {
  return {
    routes:
      problem.targets.length > 0 ? searchLocally({ ...problem, packetWorth }, problem.base) : problem.base,
  };
}
