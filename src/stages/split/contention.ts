/** The contention matrix and the Ohm's-law split of OLITS (Du et al., DATE 2016) and RB-OLITS (Li et al.). */

import { groupBy, maxOf, range, sumOf } from "../../base/lists.js";
import type { PathShare } from "../../model/design.js";
import type { Machine } from "../../routers/machine.js";
import { caseMachines } from "../../routers/machine.js";
import type { Routes } from "../route/problem.js";
import type { ContentionRule } from "./problem.js";
import { sharesOnLinks } from "./projection.js";

/** Σ (ε·r + β·b) × share on each link, over the flows that are active with the target, in its worst use case. r is in packets per packet time. */
export function contentionOn(
  machine: Machine,
  routes: Routes,
  target: number,
  rule: ContentionRule,
): Float64Array {
  const ofCases = caseMachines(machine)
    .filter(({ flows }) => !flows[target].isIdle)
    .map(({ flows }) => {
      const contention = new Float64Array(machine.linkCount);
      flows.forEach(({ packetsPerCycle, burstPackets, packetFlits, isIdle }, flow) => {
        if (flow === target || isIdle) return;
        const weight = rule.epsilon * packetsPerCycle * packetFlits + rule.beta * burstPackets;
        for (const { links, share } of routes[flow])
          for (const link of links) contention[link] += weight * share;
      });
      return contention;
    });
  return new Float64Array(machine.linkCount).map((_, link) => maxOf(ofCases, (own) => own[link]));
}

/** Each router divides what reaches it among the ways on, in proportion to `preference` (default: equally). */
export function hopByHopShares(
  paths: readonly number[][],
  preference: (link: number) => number = () => 1,
): number[] {
  const shares = paths.map(() => 0);
  const divide = (members: number[], hop: number, share: number): void => {
    if (members.length === 1) {
      shares[members[0]] = share;
      return;
    }
    const ways = groupBy(members, (path) => paths[path][hop]);
    const total = sumOf(ways.keys(), (link) => preference(link));
    for (const [link, onward] of ways) divide(onward, hop + 1, (share * preference(link)) / total);
  };
  divide(range(paths.length), 0, 1);
  return shares;
}

/** The contention that the target meets: zero on the links that none of its paths use. */
export function contentionMatrix(
  contention: Float64Array,
  paths: readonly number[][],
  rule: ContentionRule,
): Map<number, number> {
  const ownShare = sharesOnLinks(hopByHopShares(paths).map((share, path) => ({ links: paths[path], share })));
  const clipped = (link: number, share: number): number =>
    Math.min(rule.literal ? share : Infinity, contention[link]);
  return new Map([...ownShare].map(([link, share]) => [link, clipped(link, share)]));
}

export function resistanceOf(
  matrix: ReadonlyMap<number, number>,
  { links }: Pick<PathShare, "links">,
): number {
  return sumOf(links, (link) => matrix.get(link) ?? 0);
}

/** Shares in proportion to resistance to the power −`exponent`. Paths of no resistance take the whole flow. */
export function ohmShares(resistances: readonly number[], exponent: number): number[] {
  const least = Math.min(...resistances);
  const conductances = resistances.map((resistance) =>
    least === 0 ? Number(resistance === 0) : (least / resistance) ** exponent,
  );
  const total = sumOf(conductances, (conductance) => conductance);
  return conductances.map((conductance) => conductance / total);
}
