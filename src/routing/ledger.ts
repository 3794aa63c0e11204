/** Every flow's paths with the loads, costs and broken limits that follow, kept up to date flow by flow. */
import type { Assignment, Task } from "../mapping/task.js";
import type { PathShare } from "../model/design.js";
import { maxOf, minOf, sameList, sumOf } from "../model/lists.js";
import { boundariesOf, egressOf, layerCount } from "../model/network.js";
import { exceeds } from "../model/units.js";
import { dimensionOrderPath } from "./dimension-order.js";
import type { RoutingMode } from "./modes.js";
import { PathFinder, type Trip } from "./path-finder.js";
import { pathCost, type Routes, shareCeiling } from "./problem.js";

const MAX_PARTS = 8;

export interface LedgerRules {
  mode: RoutingMode;
  /** Links that may be used through each layer boundary. */
  verticalBudget: number;
  minPaths: number;
  tolerateFailures: number;
  /** Extra hops charged to a split flow for each link by which its paths differ: they need reorder buffer. */
  skewWeight: number;
}

export class Ledger {
  readonly routes: Routes;
  readonly load: Float64Array;
  /** The flows on each link, once for each path. */
  readonly users: number[][];
  readonly limit: Float64Array;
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
  cost = 0;
  private overload = 0;
  /** Vertical links over budget, and paths that flows lack. */
  breaches = 0;
  private readonly flowCost: Float64Array;
  private readonly finder: PathFinder;
  private readonly leastLinkCost: number;
  /** Added to each link so that fewer links always win, where minimal paths depend on which links are built. */
  private readonly hopSurcharge: number;
  private readonly blocked: Uint8Array;

  constructor(
    private readonly task: Task,
    private readonly rules: LedgerRules,
  ) {
    const { network, graph, demands, linkCost } = task;
    const isBudgeted = rules.verticalBudget !== Infinity;
    this.routes = demands.map(() => []);
    this.load = new Float64Array(graph.linkCount);
    this.users = network.links.map(() => []);
    this.limit = Float64Array.from(network.links, (link) => link.capacity);
    this.boundaries = network.links.map((link) => (isBudgeted ? boundariesOf(network, link) : []));
    this.verticalLinks = this.boundaries.flatMap((crossed, link) => (crossed.length > 0 ? [link] : []));
    this.opened = new Int32Array(layerCount(network));
    this.flowCost = new Float64Array(demands.length);
    this.finder = new PathFinder(graph, rules.mode.minimal && !isBudgeted);
    this.blocked = new Uint8Array(graph.routerCount);
    this.hopCost = sumOf(linkCost, (cost) => cost) / linkCost.length || 1;
    this.leastLinkCost = minOf(linkCost, (cost) => cost);
    this.heavyCost = this.hopCost * (maxOf(demands, ({ weight }) => weight) || 1);
    this.hopSurcharge = rules.mode.minimal && isBudgeted ? 1e3 * this.hopCost : 0;
  }

  get isFeasible(): boolean {
    return this.overloaded.size === 0 && this.breaches === 0;
  }

  /** The broken limits, in the unit of the cost, before `pressure`. */
  get violation(): number {
    const overload = this.overloaded.size === 0 ? 0 : 2 * this.hopCost * this.overload;
    return overload + this.heavyCost * (0.05 * this.overloaded.size + 2 * this.breaches);
  }

  /** About the most that one flow pays for being split over unlike paths. */
  get mostSkewCost(): number {
    return 4 * this.rules.skewWeight * this.heavyCost;
  }

  get energy(): number {
    return this.cost + this.pressure * this.violation;
  }

  get peakUtilisation(): number {
    return maxOf(this.load, (load, link) => load / this.task.network.links[link].capacity);
  }

  /** Lowers the limits to a fraction of the capacities. */
  limitTo(utilisation: number): void {
    this.overload = 0;
    this.overloaded.clear();
    this.task.network.links.forEach(({ capacity }, link) => {
      this.limit[link] = capacity * utilisation;
      this.countOverload(link, 1);
    });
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
    const { demands, linkCost, entryCost, exitCost } = this.task;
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

  /** Routes a flow that is off the network, as cheaply as the others allow. `avoid` is a link to keep off, or −1. */
  route(flow: number, slotOf: Assignment, avoid = -1): void {
    const { network, graph, terminals, demands } = this.task;
    const { from, to, maxHops } = demands[flow];
    const trip = { source: terminals[slotOf[from]].router, target: egressOf(terminals[slotOf[to]]), maxHops };
    let paths: PathShare[];
    if (this.rules.mode.fixed || trip.source === trip.target) {
      const links = dimensionOrderPath(network.routers, graph, trip);
      paths = links ? [{ links, share: 1 }] : [];
    } else {
      paths = this.choosePaths(flow, trip, avoid, this.requiredPaths(flow, slotOf));
    }
    this.add(flow, paths, slotOf);
  }

  private requiredPaths(flow: number, slotOf: Assignment): number {
    const { minPaths, tolerateFailures } = this.rules;
    if (minPaths === 1 && tolerateFailures === 0) return 1;
    const { terminals, demands } = this.task;
    const { from, to, bandwidth } = demands[flow];
    const isLocal = terminals[slotOf[from]].router === egressOf(terminals[slotOf[to]]);
    return isLocal || bandwidth === 0 ? 1 : Math.max(minPaths, tolerateFailures + 1);
  }

  /** One path if that overloads nothing; else, where the mode splits, the cheapest path with room, again and again. */
  private choosePaths(flow: number, trip: Trip, avoid: number, required: number): PathShare[] {
    const { mode, tolerateFailures } = this.rules;
    const { bandwidth } = this.task.demands[flow];
    const room = (links: number[]): number =>
      minOf(links, (link) => this.limit[link] - this.load[link]) / bandwidth;
    const first = this.cheapest(flow, trip, bandwidth, avoid);
    if (!first) return [];
    if (!mode.splits || bandwidth === 0 || (required === 1 && room(first) >= 1))
      return [{ links: first, share: 1 }];

    const parts: PathShare[] = [];
    const staysApart = mode.disjoint || required > 1;
    // To survive failures, each of the paths reserves the whole flow.
    const reserved = tolerateFailures > 0 ? { reservedShare: 1 } : {};
    for (let left = 1; left > 1e-9; ) {
      const links = this.cheapest(
        flow,
        trip,
        bandwidth * (tolerateFailures > 0 ? 1 : left / 4),
        avoid,
        staysApart ? parts : [],
      );
      if (!links) break;
      const isLast =
        parts.length === MAX_PARTS - 1 ||
        room(links) <= 1e-9 ||
        parts.some((part) => sameList(part.links, links));
      const most = Math.min(left, shareCeiling(required), isLast ? 1 : room(links));
      const part = { links, share: tolerateFailures > 0 ? 1 / required : most, ...reserved };
      parts.push(part);
      this.charge(flow, part, 1);
      left -= part.share;
    }
    for (const part of parts) this.charge(flow, part, -1);
    if (parts.length === 0) return [{ links: first, share: 1 }];
    parts[0].share += 1 - sumOf(parts, ({ share }) => share);
    return parts;
  }

  private cheapest(
    flow: number,
    trip: Trip,
    amount: number,
    avoid: number,
    apartFrom: PathShare[] = [],
  ): number[] | undefined {
    const { load, limit, blocked, users, boundaries, opened, hopSurcharge } = this;
    const { linkCost, graph, demands } = this.task;
    const { verticalBudget, mode } = this.rules;
    const weight = Math.max(
      demands[flow].weight * (amount / demands[flow].bandwidth || 1),
      1e-6 * (this.heavyCost / this.hopCost),
    );
    const perOverload = (2 * this.pressure * this.hopCost) / weight;
    const perBreach = (2 * this.pressure * this.heavyCost) / weight + 100 * hopSurcharge;
    const direct = apartFrom.find(({ links }) => links.length === 1)?.links[0];
    for (const { links } of apartFrom)
      for (const link of mode.disjoint ? links.slice(0, -1) : links.slice(0, 1)) blocked[graph.to[link]] = 1;
    blocked[trip.target] = 0;
    const weightOf = (link: number): number => {
      if (blocked[graph.to[link]] === 1 || link === direct) return Infinity;
      let total = linkCost[link] + hopSurcharge;
      const over = load[link] + amount - limit[link];
      if (over > 1e-9 * limit[link])
        total += perOverload * (Math.min(over, amount) + (0.025 * this.heavyCost) / this.hopCost);
      if (link === avoid) total += 2 * perBreach;
      if (users[link].length === 0) {
        for (const boundary of boundaries[link])
          total += opened[boundary] >= verticalBudget ? perBreach : 1e-3 * this.hopCost;
      }
      return total;
    };
    const path = this.finder.cheapest(trip, weightOf, this.leastLinkCost + hopSurcharge);
    for (const { links } of apartFrom) for (const link of links) blocked[graph.to[link]] = 0;
    return path;
  }

  private book(flow: number, paths: PathShare[], sign: 1 | -1, slotOf: Assignment): void {
    this.breaches += sign * Math.max(0, this.requiredPaths(flow, slotOf) - paths.length);
    for (const path of paths) this.charge(flow, path, sign);
  }

  private charge(flow: number, { links, share, reservedShare }: PathShare, sign: 1 | -1): void {
    const amount = sign * this.task.demands[flow].bandwidth * (reservedShare ?? share);
    for (const link of links) {
      const users = this.users[link];
      if (sign > 0) users.push(flow);
      else users.splice(users.lastIndexOf(flow), 1);
      this.countOverload(link, -1);
      this.load[link] = users.length === 0 ? 0 : this.load[link] + amount;
      this.countOverload(link, 1);
      if (users.length !== (sign > 0 ? 1 : 0)) continue;
      for (const boundary of this.boundaries[link]) {
        const inUse = Math.max(this.opened[boundary], this.opened[boundary] + sign);
        if (inUse > this.rules.verticalBudget) this.breaches += sign;
        this.opened[boundary] += sign;
      }
    }
  }

  private countOverload(link: number, sign: 1 | -1): void {
    if (!exceeds(this.load[link], this.limit[link])) return;
    this.overload += sign * (this.load[link] - this.limit[link]);
    if (sign > 0) this.overloaded.add(link);
    else this.overloaded.delete(link);
  }
}
