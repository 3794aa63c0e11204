/** What stays keeps its order and its number, whatever became of the spec's rows. */

import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { sumOf } from "../../base/lists.js";
import type { Application } from "../../model/application.js";
import { toApplication } from "../../model/core-graph.js";
import type { Layout } from "../../model/design.js";
import { numbersOf } from "../../model/design.js";
import { matchBy, matchingOf } from "../../model/spec/matching.js";

type Matches = (number | undefined)[];

/** Of the shorter list, at least this part must be in the other. Generated graphs share their cores' names, but few flows. */
const LEAST_SHARED = { cores: 0.5, flows: 0.4 };

/** A new item takes the lowest number that is free. */
function numbered(earlier: number[], matches: Matches): number[] {
  const taken = new Set(matches.map((old) => earlier[old ?? -1]));
  let next = 0;
  return matches.map((old) => {
    if (old !== undefined) return earlier[old];
    while (taken.has(next)) next++;
    return next++;
  });
}

function byNumber<T>(items: T[], numbers: number[]): T[] {
  return [...items.keys()].sort((a, b) => numbers[a] - numbers[b]).map((index) => items[index]);
}

export function refuseUnrelated(earlier: Application, later: Application, name: string): void {
  const matching = matchingOf(earlier, later);
  for (const part of ["cores", "flows"] as const) {
    const shared = sumOf(matching[part], (old) => Number(old !== undefined));
    if (shared >= LEAST_SHARED[part] * Math.min(earlier[part].length, later[part].length)) continue;
    throw new InputError(
      `${flagOf("from")} ${name} is a design of another graph${earlier.name ? `, ${earlier.name}` : ""}: only ${shared} of its ${earlier[part].length} ${part} are in this one. Cores are matched by name. Give a design of this graph, or leave out ${flagOf("from")}.`,
    );
  }
}

/** The order settles ties in the routers, and that of the pins. */
export function inEarlierOrder(earlier: Layout, application: Application): Application {
  const [old, { cores, flows }] = [numbersOf(earlier), matchingOf(earlier.application, application)];
  const sorted = {
    ...application,
    cores: byNumber(application.cores, numbered(old.cores, cores)),
    flows: byNumber(application.flows, numbered(old.flows, flows)),
  };
  const { transactions } = application;
  if (!transactions) return sorted;
  const before = earlier.application.transactions ?? [];
  const matches = matchBy(before, transactions, ({ initiator, target }) =>
    JSON.stringify([initiator, target]),
  );
  return toApplication({
    ...sorted,
    transactions: byNumber(transactions, numbered([...before.keys()], matches)),
  });
}

export function withNumbers<L extends Layout>(earlier: Layout, layout: L): L {
  const [old, matching] = [numbersOf(earlier), matchingOf(earlier.application, layout.application)];
  const [cores, flows] = [numbered(old.cores, matching.cores), numbered(old.flows, matching.flows)];
  const indexOf = new Map(layout.application.cores.map(({ name }, core) => [name, core]));
  const stated = (numbers: number[], index: number): { number?: number } =>
    numbers[index] === index ? {} : { number: numbers[index] };
  return {
    ...layout,
    placement: layout.placement.map((place) => ({
      ...place,
      ...stated(cores, indexOf.get(place.core) as number),
    })),
    routes: layout.routes.map((route, flow) => ({ ...stated(flows, flow), ...route })),
  };
}
