/**
 * Units for the flow programs. A solver's tolerances are absolute, and HiGHS drops entries up to 1e-9 and
 * refuses those from 1e15. So each link's row is its own utilisation, in a unit near the least peak.
 */

import { NEGLIGIBLE_ENTRY } from "../../../../solvers/index.js";
import { maxOf, minOf, range } from "../../../base/lists.js";
import type { Carried } from "../../../model/link-loads.js";
import { caseCount, LinkLoads, loadIn } from "../../../model/link-loads.js";
import type { Commodity, Routes, RoutingProblem } from "../problem.js";

/** Capacities up to this far apart need no special care. */
const MILD_RATIO = 1e3;
/** As a part of the largest flow. */
const TINY_FLOW = 1e-6;

export function slowLinksOf({ capacity }: RoutingProblem): Set<number> {
  const widest = maxOf(capacity, (value) => value);
  return new Set(range(capacity.length).filter((link) => MILD_RATIO * capacity[link] < widest));
}

/** Whether a sliver of one flow, near the solver's tolerance, can outweigh the whole of another. */
export function isDelicate(problem: RoutingProblem): boolean {
  const largest = maxOf(problem.commodities, ({ bandwidth }) => bandwidth);
  const isTiny = ({ bandwidth }: Commodity): boolean => bandwidth > 0 && bandwidth < TINY_FLOW * largest;
  return problem.commodities.some(isTiny) || slowLinksOf(problem).size > 0;
}

export function distinctPaths(paths: readonly number[][]): number[][] {
  return [...new Map(paths.map((links) => [links.join(), links])).values()];
}

export class LoadScale {
  /** The utilisation that a row's value of 1 stands for. */
  readonly unit: number;

  /** `choices` has some paths for each flow, of which it must take `needed`. */
  constructor(
    private readonly problem: RoutingProblem,
    choices: readonly (readonly number[][])[],
    needed: (commodity: Commodity) => number,
  ) {
    const { commodities, capacity, fixedLoad = [] } = problem;
    const widthOf = (links: number[]): number => minOf(links, (link) => capacity[link]);
    const alone = (commodity: Commodity, flow: number): number => {
      const widths = distinctPaths(choices[flow])
        .map(widthOf)
        .sort((a, b) => b - a);
      return commodity.bandwidth / (widths.slice(0, needed(commodity)).at(-1) ?? Infinity);
    };
    const fixed = maxOf(fixedLoad, (load, link) => load / capacity[link]);
    this.unit = Math.max(maxOf(commodities, alone), fixed) || 1;
  }

  /** What `load` MB/s add to the link's row. */
  of(load: number, link: number): number {
    return load / this.problem.capacity[link] / this.unit;
  }

  /**
   * What each row holds beyond its entries: fixed loads, multicasts, which keep their trees, and flows too small for the
   * solver to see, or to move. There is a row for each link in each use case.
   */
  background(start: Routes): number[] {
    const { capacity, commodities, fixedLoad } = this.problem;
    const held = new LinkLoads(commodities, fixedLoad?.slice() ?? capacity.length);
    for (const [flow, paths] of start.entries())
      if (commodities[flow].multicast !== undefined) held.add(flow, paths);
    return held.inCases.flatMap((fixed, useCase) => {
      const loads = Array.from(fixed, (load, link) => this.of(load, link));
      for (const [flow, paths] of start.entries())
        for (const { links, share } of commodities[flow].multicast === undefined ? paths : [])
          for (const link of links) {
            const entry = this.of(loadIn(commodities[flow], useCase), link);
            if (entry <= NEGLIGIBLE_ENTRY) loads[link] += share * entry;
          }
      return loads;
    });
  }

  /**
   * A path's entries in its links' rows. Its variable is its share times `stretch`, which is above 1 where
   * a slow link leaves it only a sliver of the flow.
   */
  column(flow: Carried, links: number[]): { rows: number[]; values: number[]; stretch: number } {
    const cases = flow.multicast === undefined ? range(caseCount([flow])) : [];
    const entries = cases.flatMap((useCase) => links.map((link) => this.of(loadIn(flow, useCase), link)));
    const stretch = Math.max(1, ...entries);
    const rows = cases.flatMap((useCase) =>
      links.map((link) => useCase * this.problem.capacity.length + link),
    );
    return { rows, values: entries.map((entry) => entry / stretch), stretch };
  }
}
