/** Which cores and flows of one application are those of another. Cores go by name, and flows by their ends and kind. */

import { groupBy } from "../../base/lists.js";
import type { Application, Flow } from "../application.js";
import { classOf } from "../application.js";

/** For each of the later items, its index among the earlier ones. Items with one key pair up in order. */
export function matchBy<T>(
  earlier: readonly T[],
  later: readonly T[],
  keyOf: (item: T) => string,
): (number | undefined)[] {
  const open = groupBy(earlier.keys(), (index) => keyOf(earlier[index]));
  return later.map((item) => open.get(keyOf(item))?.shift());
}

function flowKey(flow: Flow): string {
  return JSON.stringify([flow.from, flow.to, classOf(flow), flow.operation, flow.multicast !== undefined]);
}

export interface Matches {
  cores: (number | undefined)[];
  flows: (number | undefined)[];
}

export function matchingOf(earlier: Application, later: Application): Matches {
  return {
    cores: matchBy(earlier.cores, later.cores, ({ name }) => name),
    flows: matchBy(earlier.flows, later.flows, flowKey),
  };
}

/** The earlier items that have no match. */
export function unmatched<T>(earlier: readonly T[], matches: readonly (number | undefined)[]): T[] {
  const matched = new Set(matches);
  return earlier.filter((_, index) => !matched.has(index));
}
