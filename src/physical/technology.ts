/** A technology is data: named numbers, and the names of the models that read them. */
import type { Quantity, TechnologyDescription } from "../model/technology.js";

export type Numbers = Record<string, Quantity>;

export interface Technology {
  name: string;
  nodeNm: number;
  routerModel: string;
  /** Under the fitted router model: gives what was not fitted. */
  baseRouterModel?: string;
  wireModel: NonNullable<TechnologyDescription["wireModel"]>;
  numbers: Numbers;
  /** What it was made from, and what a design records. */
  description: TechnologyDescription;
}

export function numberOf({ numbers }: Technology, name: string): number {
  return numbers[name].value as number;
}

export function listOf({ numbers }: Technology, name: string): number[] {
  return numbers[name].value as number[];
}

/** Numbers that share a basis, a source and a process node. */
export function stated(
  basis: Quantity["basis"],
  source: string,
  nodeNm: number | undefined,
  values: Record<string, [value: Quantity["value"], unit: string]>,
): Numbers {
  const entries = Object.entries(values).map(([name, [value, unit]]) => [
    name,
    { value, unit, basis, source, ...(nodeNm && { nodeNm }) },
  ]);
  return Object.fromEntries(entries);
}

/** Piecewise linear through the points, and straight on beyond them. `xs` ascend. */
export function interpolate(xs: readonly number[], ys: readonly number[], x: number): number {
  const after = xs.findIndex((at) => at >= x);
  const upper = after < 0 ? xs.length - 1 : Math.max(1, after);
  return ys[upper - 1] + ((ys[upper] - ys[upper - 1]) * (x - xs[upper - 1])) / (xs[upper] - xs[upper - 1]);
}
