import { compareKeys } from "../model/lists.js";
import type { Routes } from "../routing/problem.js";
import { splitByRule } from "./by-rule.js";
import { type SplitProblem, scoreOf } from "./problem.js";

const PUBLISHED = {
  uniform: (problem) => splitByRule(problem, "uniform"),
  olits: (problem) => splitByRule(problem, "olits"),
  "rb-olits": (problem) => splitByRule(problem, "rb-olits"),
  lp: (problem) => problem.flowAnswer,
} satisfies Record<string, (problem: SplitProblem) => Routes>;

function bestOf(problem: SplitProblem): Routes {
  return [problem.base, ...Object.values(PUBLISHED).map((split) => split(problem))]
    .map((routes) => ({ routes, score: scoreOf(problem, routes) }))
    .sort((a, b) => compareKeys(a.score, b.score))[0].routes;
}

export const SPLITS = { ...PUBLISHED, optimal: bestOf };

export type SplitName = keyof typeof SPLITS;
