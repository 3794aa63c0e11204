/** Every flow's paths with the loads, costs and broken limits that follow, kept up to date flow by flow. */

import { maxOf, meanOf, minOf } from "../../../base/lists.js";
import { exceeds } from "../../../base/units.js";
import type { PathShare } from "../../../model/design.js";
import { LinkLoads } from "../../../model/link-loads.js";
import { boundariesOf, egressOf, layerCount } from "../../../model/network.js";
import type { Assignment, MappingProblem } from "../../place/mapping-problem.js";
import type { RoutingMode } from "../modes.js";
import { pathCost, type Routes } from "../problem.js";

const MOST_STIFFNESS = 100;

export interface LedgerRules {
  mode: RoutingMode;
  /** Links that may be used through each layer boundary. */
  verticalBudget: number;
  minPaths: number;
  tolerateFailures: number;
  /** Extra hops charged to a split flow for each link by which its paths differ: they need reorder buffer. */
  skewWeight: number;
  /** Hops of a heavy flow charged wherever a path of a split flow meets another path, since waits reorder packets too. */
  meetingWeight?: number;
}

export class Ledger {
  readonly routes: Routes;
  readonly loads: LinkLoads;
  readonly load: Float64Array;
  /** The flows on each link, once for each path. */
  readonly users: number[][];
  /** How many of those are paths of split flows. */
  readonly splitUsers: Int32Array;
  readonly meetingCost: number;
  readonly limit: Float64Array;
  /** Multiplies the penalty for overloading each link. */
  readonly stiffness: Float64Array;
  readonly overloaded = new Set<number>();
  readonly verticalLinks: number[];
  readonly boundaries: number[][];
  /** Vertical links in use through each boundary. */
  readonly opened: Int32Array;
  /** The cost of one hop, and of a heavy flow's hop. */
  readonly hopCost: number;
  readonly heavyCost: number;
  /** Scales every penalty. */
  pressure = 1;
  /** Of the routes, plus the placement terms that the joint search adds. */
  cost = 0;
  /** The penalty of each link's overload. */
  private readonly excess: Float64Array;
  /** The overloads' penalties, without and with their stiffness. */
  private overload = 0;
  private stiffOverload = 0;
  /** Vertical links over budget, and paths that flows lack. */
  breaches = 0;
  readonly flowCost: Float64Array;

  constructor(
    readonly mapping: MappingProblem,
    readonly rules: LedgerRules,
  ) {
    const { network, graph, demands, linkCost } = mapping;
    const isBudgeted = rules.verticalBudget !== Infinity;
    this.routes = demands.map(() => []);
    this.loads = new LinkLoads(demands, graph.linkCount);
    this.load = this.loads.onLink;
    this.users = network.links.map(() => []);
    this.limit = Float64Array.from(network.links, (link) => link.capacity);
    this.stiffness = new Float64Array(graph.linkCount).fill(1);
    this.boundaries = network.links.map((link) => (isBudgeted ? boundariesOf(network, link) : []));
    this.verticalLinks = this.boundaries.flatMap((crossed, link) => (crossed.length > 0 ? [link] : []));
    this.opened = new Int32Array(layerCount(network));
    this.flowCost = new Float64Array(demands.length);
    this.hopCost = meanOf(linkCost) || 1;
    this.heavyCost = this.hopCost * (maxOf(demands, ({ weight }) => weight) || 1);
    this.excess = new Float64Array(graph.linkCount);
    this.splitUsers = new Int32Array(graph.linkCount);
    this.meetingCost = (rules.meetingWeight ?? 0) * this.heavyCost;
  }

  get isFeasible(): boolean {
    return this.overloaded.size === 0 && this.breaches === 0;
  }

  /** The broken limits, in the unit of the cost, before `pressure`. */
  get violation(): number {
    return (this.overloaded.size === 0 ? 0 : this.overload) + 2 * this.heavyCost * this.breaches;
  }

  get energy(): number {
    const overload = this.overloaded.size === 0 ? 0 : this.stiffOverload;
    return this.cost + this.pressure * (overload + 2 * this.heavyCost * this.breaches);
  }

  get peakUtilisation(): number {
    return maxOf(this.load, (load, link) => load / this.mapping.network.links[link].capacity);
  }

  /** Lowers the limits to a fraction of the capacities. */
  limitTo(utilisation: number): void {
    this.mapping.network.links.forEach(({ capacity }, link) => {
      this.limit[link] = capacity * utilisation;
    });
    this.recount();
  }

  /** Overloading grows costlier on the links that are overloaded now, and slowly cheaper on the others. */
  stiffen(): void {
    const { stiffness } = this;
    for (let link = 0; link < stiffness.length; link++) stiffness[link] = Math.max(1, stiffness[link] * 0.98);
    for (const link of this.overloaded) stiffness[link] = Math.min(MOST_STIFFNESS, stiffness[link] * 1.3);
    this.recount();
  }

  /** About the most by which the penalties fall when the flow leaves its paths. */
  relief(flow: number, slotOf: Assignment): number {
    if (this.isFeasible && this.meetingCost === 0) return 0;
    const { load, limit, users, excess, stiffness, meetingCost } = this;
    const { bandwidth } = this.mapping.demands[flow];
    const paths = this.routes[flow];
    let breaches = this.breaches > 0 ? Math.max(0, this.requiredPaths(flow, slotOf) - paths.length) : 0;
    let relief = 0;
    for (let path = 0; path < paths.length; path++) {
      const { links } = paths[path];
      for (let hop = 0; hop < links.length; hop++) {
        const link = links[hop];
        if (excess[link] > 0)
          relief += stiffness[link] * this.penaltyFor(Math.min(bandwidth, load[link] - limit[link]));
        if (meetingCost > 0 && this.splitUsers[link] > 0)
          relief += (meetingCost * (users[link].length - 1)) / this.pressure;
        if (this.breaches === 0) continue;
        for (const boundary of this.boundaries[link])
          if (this.opened[boundary] > this.rules.verticalBudget) breaches += 1 / users[link].length;
      }
    }
    return this.pressure * (relief + 2 * this.heavyCost * breaches);
  }

  /** Takes a routed flow off the network and returns its paths. */
  remove(flow: number, slotOf: Assignment): PathShare[] {
    const paths = this.routes[flow];
    this.book(flow, paths, -1, slotOf);
    this.cost -= this.flowCost[flow];
    this.routes[flow] = [];
    return paths;
  }

  add(flow: number, paths: PathShare[], slotOf: Assignment): void {
    const { demands, linkCost, entryCost, exitCost } = this.mapping;
    const { from, to, weight } = demands[flow];
    let cost = entryCost[slotOf[from]] + exitCost[slotOf[to]];
    for (const { links, share } of paths) cost += share * pathCost(linkCost, links);
    if (paths.length > 1) {
      const skew = maxOf(paths, ({ links }) => links.length) - minOf(paths, ({ links }) => links.length);
      cost += this.rules.skewWeight * this.hopCost * (skew + paths.length - 1);
    }
    this.routes[flow] = paths;
    this.flowCost[flow] = weight * cost;
    this.cost += weight * cost;
    this.book(flow, paths, 1, slotOf);
  }

  requiredPaths(flow: number, slotOf: Assignment): number {
    const { minPaths, tolerateFailures } = this.rules;
    if (minPaths === 1 && tolerateFailures === 0) return 1;
    const { terminals, demands } = this.mapping;
    const { from, to, bandwidth, multicast } = demands[flow];
    const isLocal = terminals[slotOf[from]].router === egressOf(terminals[slotOf[to]]);
    return isLocal || bandwidth === 0 || multicast !== undefined
      ? 1
      : Math.max(minPaths, tolerateFailures + 1);
  }

  private book(flow: number, paths: PathShare[], sign: 1 | -1, slotOf: Assignment): void {
    this.breaches += sign * Math.max(0, this.requiredPaths(flow, slotOf) - paths.length);
    for (const path of paths) {
      if (this.meetingCost > 0) this.countMeetings(path.links, Number(paths.length > 1), sign);
      this.charge(flow, path, sign);
    }
  }

  /** Before the path's load is put on or taken off. */
  private countMeetings(links: number[], isSplit: number, sign: 1 | -1): void {
    for (const link of links) {
      if (sign < 0) this.splitUsers[link] -= isSplit;
      const others = this.users[link].length - Number(sign < 0);
      this.cost += sign * this.meetingCost * (this.splitUsers[link] + isSplit * others);
      if (sign > 0) this.splitUsers[link] += isSplit;
    }
  }

  /** Puts one path's load on its links, or takes it off. */
  charge(flow: number, { links, share, reservedShare }: PathShare, sign: 1 | -1): void {
    const amount = sign * (reservedShare ?? share);
    for (let hop = 0; hop < links.length; hop++) {
      const link = links[hop];
      const users = this.users[link];
      if (sign > 0) users.push(flow);
      else {
        for (let place = users.lastIndexOf(flow); place + 1 < users.length; place++)
          users[place] = users[place + 1];
        users.pop();
      }
      this.loads.addLink(flow, link, amount);
      if (users.length === 0) this.loads.clear(link);
      this.countOverload(link);
      if (this.verticalLinks.length === 0 || users.length !== (sign > 0 ? 1 : 0)) continue;
      for (const boundary of this.boundaries[link]) {
        const inUse = Math.max(this.opened[boundary], this.opened[boundary] + sign);
        if (inUse > this.rules.verticalBudget) this.breaches += sign;
        this.opened[boundary] += sign;
      }
    }
  }

  private penaltyFor(overload: number): number {
    return 2 * this.hopCost * overload + 0.05 * this.heavyCost;
  }

  private recount(): void {
    this.overload = 0;
    this.stiffOverload = 0;
    this.overloaded.clear();
    this.excess.fill(0);
    for (let link = 0; link < this.load.length; link++) this.countOverload(link);
  }

  private countOverload(link: number): void {
    const before = this.excess[link];
    const now = exceeds(this.load[link], this.limit[link])
      ? this.penaltyFor(this.load[link] - this.limit[link])
      : 0;
    if (now === before) return;
    this.excess[link] = now;
    this.overload += now - before;
    this.stiffOverload += this.stiffness[link] * (now - before);
    if (before === 0) this.overloaded.add(link);
    else if (now === 0) this.overloaded.delete(link);
  }
}
