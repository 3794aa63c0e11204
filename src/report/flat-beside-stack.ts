/** The report page bundles this file, so it loads no schema. */

import { brief } from "../base/units.js";
import type { Rank } from "../model/design.js";

function described({ topology, metrics }: Rank): string {
  const figures = [
    [metrics?.powerMw, "mW"],
    [metrics?.dieAreaMm2, "mm² a die"],
    [metrics?.tsvs || undefined, "TSVs"],
    [metrics?.maxTemperatureC, "°C"],
  ] as const;
  return `${topology} (${figures.flatMap(([value, unit]) => (value === undefined ? [] : `${brief(value)} ${unit}`)).join(", ")})`;
}

/** A stack costs heat and yield, so what it gains is said in so many words. */
export function flatBesideStack(ranking: Rank[]): string | undefined {
  const [flat, stack] = [
    ranking.find(({ layers }) => layers === 1),
    ranking.find(({ layers = 1 }) => layers > 1),
  ];
  return (
    flat &&
    stack &&
    `The best flat design is ${described(flat)}. The best stack, of ${stack.layers} dies, is ${described(stack)}.`
  );
}
