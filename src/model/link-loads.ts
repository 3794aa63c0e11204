/** The one place where flows add up to loads. Use cases are never active together, and a multicast loads a link once. */

import { maxOf, range, sumOf } from "../base/lists.js";
import type { PathShare } from "./design.js";

/** A flow, in any of its forms. */
export interface Carried {
  /** MB/s that it puts on the links, copies included. With use cases, the most in any. */
  readonly bandwidth: number;
  /** The same in each use case, where there are several. */
  readonly caseLoads?: readonly number[];
  /** The multicast that it is a branch of. */
  readonly multicast?: number;
}

export function loadIn({ bandwidth, caseLoads }: Carried, useCase: number): number {
  return caseLoads ? caseLoads[useCase] : bandwidth;
}

export function caseCount(flows: readonly Carried[]): number {
  return flows[0]?.caseLoads?.length ?? 1;
}

/** Whether the load of some flows can be less than the sum of their bandwidths. */
export function haveSharedLoads(flows: readonly Carried[]): boolean {
  return caseCount(flows) > 1 || flows.some(({ multicast }) => multicast !== undefined);
}

/** MB/s in the worst use case, on a channel that all these flows pass. */
export function peakLoad(flows: readonly Carried[]): number {
  const seen = new Set<number>();
  const distinct = flows.filter(
    ({ multicast }) => multicast === undefined || seen.size < seen.add(multicast).size,
  );
  return maxOf(range(caseCount(flows)), (useCase) => sumOf(distinct, (flow) => loadIn(flow, useCase)));
}

export class LinkLoads {
  /** MB/s in the worst use case. Only the methods change it. */
  readonly onLink: Float64Array;
  /** With one use case, this is `onLink` itself. */
  readonly inCases: Float64Array[];
  /** How many branches of each multicast take each link. */
  private branches = new Map<number, number>();

  /** The methods name a flow by its index in `flows`. `start` is the number of idle links, or the loads to go on from. */
  constructor(
    private readonly flows: readonly Carried[],
    start: number | Float64Array,
  ) {
    this.onLink = typeof start === "number" ? new Float64Array(start) : start;
    const cases = caseCount(flows);
    this.inCases = cases > 1 ? range(cases).map(() => this.onLink.slice()) : [this.onLink];
  }

  /** Loads that count from each link's capacity, so that one below zero is room to spare. */
  static inExcessOf(capacity: ArrayLike<number>, flows: readonly Carried[]): LinkLoads {
    const spare = Float64Array.from(capacity, (width) => -width);
    return new LinkLoads(flows, spare);
  }

  /** Each path counts for the share that it must carry when others fail, if it has one. */
  add(flow: number, paths: readonly PathShare[]): void {
    for (const path of paths) this.addPath(flow, path.links, heldShare(path));
  }

  remove(flow: number, paths: readonly PathShare[]): void {
    for (const path of paths) this.removePath(flow, path.links, heldShare(path));
  }

  addPath(flow: number, links: readonly number[], share = 1): void {
    for (let hop = 0; hop < links.length; hop++) this.addLink(flow, links[hop], share);
  }

  removePath(flow: number, links: readonly number[], share = 1): void {
    this.addPath(flow, links, -share);
  }

  addLink(flow: number, link: number, share: number): void {
    const { bandwidth, caseLoads, multicast } = this.flows[flow];
    if (multicast !== undefined) {
      const key = multicast * this.onLink.length + link;
      const before = this.branches.get(key) ?? 0;
      this.branches.set(key, before + Math.sign(share));
      if (before + Math.min(0, Math.sign(share)) > 0) return;
    }
    if (!caseLoads) {
      this.onLink[link] += bandwidth * share;
      return;
    }
    let worst = -Infinity;
    for (let useCase = 0; useCase < caseLoads.length; useCase++) {
      this.inCases[useCase][link] += caseLoads[useCase] * share;
      worst = Math.max(worst, this.inCases[useCase][link]);
    }
    this.onLink[link] = worst;
  }

  /** What the link would carry if so much of the flow were added to it. */
  withFlow(flow: number, link: number, share = 1): number {
    const { bandwidth, caseLoads, multicast } = this.flows[flow];
    if (multicast !== undefined && this.branches.get(multicast * this.onLink.length + link))
      return this.onLink[link];
    if (!caseLoads) return this.onLink[link] + bandwidth * share;
    let worst = -Infinity;
    for (let useCase = 0; useCase < caseLoads.length; useCase++)
      worst = Math.max(worst, this.inCases[useCase][link] + caseLoads[useCase] * share);
    return worst;
  }

  /** The share of the flow that the link can take before it carries `most`. */
  roomFor(flow: number, link: number, most: number): number {
    let room = Infinity;
    for (let useCase = 0; useCase < this.inCases.length; useCase++) {
      const load = loadIn(this.flows[flow], useCase);
      if (load > 0) room = Math.min(room, (most - this.inCases[useCase][link]) / load);
    }
    return room;
  }

  /** Takes away the rounding errors that a link keeps once its last flow has left. */
  clear(link: number): void {
    this.onLink[link] = 0;
    for (const loads of this.inCases) loads[link] = 0;
  }

  copy(): LinkLoads {
    const copy = new LinkLoads(this.flows, this.onLink.slice());
    for (const [useCase, loads] of this.inCases.entries()) copy.inCases[useCase].set(loads);
    copy.branches = new Map(this.branches);
    return copy;
  }
}

function heldShare({ share, reservedShare }: PathShare): number {
  return reservedShare === undefined ? share : Math.max(share, reservedShare);
}
