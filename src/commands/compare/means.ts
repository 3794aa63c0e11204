/** The methods' figures over several runs: the x shares of a sweep, or seeds. */

import { meanOf, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { ComparedMethod, MethodFigure } from "./results.js";

function deviationOf(values: number[]): number {
  const mean = meanOf(values);
  return Math.sqrt(sumOf(values, (value) => (value - mean) ** 2) / (values.length - 1));
}

/** A figure that has no bound in one run has none over all. */
function over(runs: ComparedMethod[], statistic: (values: number[]) => number): Record<MethodFigure, number> {
  const { split: _, certainty: __, spread: ___, flows: ____, ...figures } = runs[0];
  const entries = Object.keys(figures).map((name) => {
    const values = runs.map((run) => run[name as MethodFigure]);
    return [name, values.includes(null) ? null : tidy(statistic(values as number[]), 9)];
  });
  return Object.fromEntries(entries);
}

/** Each of `runs` lists the same methods. */
export function meanMethods(runs: ComparedMethod[][], withSpread = false): ComparedMethod[] {
  return runs[0].map(({ split, certainty }, method) => {
    const own = runs.map((methods) => methods[method]);
    const isAlike = own.every((run) => run.certainty === certainty);
    return {
      split,
      ...over(own, meanOf),
      ...(withSpread && { spread: over(own, deviationOf) }),
      ...(certainty && { certainty: isAlike ? certainty : "best found" }),
    };
  });
}
