/** Gives flows the paths that add least to a ledger's energy. */

import { minOf, range, sameList, sumOf } from "../../../base/lists.js";
import type { PathShare } from "../../../model/design.js";
import { egressOf } from "../../../model/network.js";
import { MOST_PAIRED_SLOTS } from "../../place/distances.js";
import type { Assignment } from "../../place/mapping-problem.js";
import type { PlacementTables } from "../../place/placement-tables.js";
import { dimensionOrderPath } from "../dimension-order.js";
import { EAGERNESS, type Outlook, PathFinder, type PathQuery } from "../path-finder.js";
import { heaviestFirst, shareCeiling } from "../problem.js";
import type { Ledger } from "./ledger.js";

const MAX_PARTS = 8;

const whole = (links?: number[]): PathShare[] => (links ? [{ links, share: 1 }] : []);

export class Rerouter {
  /** Links that no path may take. */
  readonly closed: Uint8Array;
  readonly finder: PathFinder;
  /** Added to each link so that fewer links always win, where minimal paths depend on which links are built. */
  private readonly hopSurcharge: number;
  private readonly blocked: Uint8Array;
  private readonly outlooks: (Outlook | undefined)[];
  private readonly routers: Int32Array;
  /** On a large network with a slot at each router, the placement's distances serve, and save a table of every pair. */
  private readonly tables: PlacementTables | undefined;
  /** The cost of every link, if all cost the same. */
  private readonly evenCost: number | undefined;

  constructor(
    private readonly ledger: Ledger,
    tables: PlacementTables,
  ) {
    const { graph, linkCost, terminals, routeCosts } = ledger.mapping;
    const { mode, verticalBudget } = ledger.rules;
    const isBudgeted = verticalBudget !== Infinity;
    this.closed = new Uint8Array(graph.linkCount);
    this.finder = new PathFinder(graph, mode.minimal && !isBudgeted);
    this.blocked = new Uint8Array(graph.routerCount);
    this.hopSurcharge = mode.minimal && isBudgeted ? 1e3 * ledger.hopCost : 0;
    this.outlooks = graph.outLinks.map(() => undefined);
    this.routers = new Int32Array(range(graph.routerCount));
    const isOneEach =
      terminals.length === graph.routerCount &&
      terminals.every((own, slot) => own.router === slot && egressOf(own) === slot);
    this.tables = isOneEach && terminals.length > MOST_PAIRED_SLOTS && !routeCosts ? tables : undefined;
    this.evenCost = linkCost.every((cost) => cost === linkCost[0]) ? linkCost[0] : undefined;
  }

  routeAll(slotOf: Assignment): void {
    for (const flow of heaviestFirst(this.ledger.mapping.demands)) this.route(flow, slotOf);
  }

  /** Routes a flow that is off the network, as cheaply as the others allow. `avoid` is a link to keep off, or −1. */
  route(flow: number, slotOf: Assignment, avoid = -1): void {
    const { network, graph, terminals, demands } = this.ledger.mapping;
    const { from, to, maxHops } = demands[flow];
    const trip = { source: terminals[slotOf[from]].router, target: egressOf(terminals[slotOf[to]]), maxHops };
    const isFixed = this.ledger.rules.mode.fixed || trip.source === trip.target;
    const paths = isFixed
      ? whole(dimensionOrderPath(network.routers, graph, trip))
      : this.choosePaths(flow, trip, avoid, this.ledger.requiredPaths(flow, slotOf));
    this.ledger.add(flow, paths, slotOf);
  }

  /** One path if that overloads nothing; else, where the mode splits, the cheapest path with room, again and again. */
  private choosePaths(flow: number, trip: PathQuery, avoid: number, required: number): PathShare[] {
    const { mode, tolerateFailures } = this.ledger.rules;
    const { bandwidth, multicast } = this.ledger.mapping.demands[flow];
    const room = (links: number[]): number =>
      minOf(links, (link) => this.ledger.loads.roomFor(flow, link, this.ledger.limit[link]));
    const first = this.cheapest(flow, trip, bandwidth, avoid);
    if (
      !first ||
      !mode.splits ||
      bandwidth === 0 ||
      multicast !== undefined ||
      (required === 1 && room(first) >= 1)
    )
      return whole(first);

    const parts: PathShare[] = [];
    const staysApart = mode.disjoint || required > 1;
    // To survive failures, each of the paths reserves the whole flow.
    const reserved = tolerateFailures > 0 ? { reservedShare: 1 } : {};
    for (let left = 1; left > 1e-9; ) {
      const amount = bandwidth * (tolerateFailures > 0 ? 1 : left / 4);
      const links = this.cheapest(flow, trip, amount, avoid, staysApart ? parts : []);
      if (!links) break;
      const isLast =
        parts.length === MAX_PARTS - 1 ||
        room(links) <= 1e-9 ||
        parts.some((part) => sameList(part.links, links));
      const most = Math.min(left, shareCeiling(required), isLast ? 1 : room(links));
      const part = { links, share: tolerateFailures > 0 ? 1 / required : most, ...reserved };
      parts.push(part);
      this.ledger.charge(flow, part, 1);
      left -= part.share;
    }
    for (const part of parts) this.ledger.charge(flow, part, -1);
    if (parts.length === 0) return whole(first);
    parts[0].share += 1 - sumOf(parts, ({ share }) => share);
    return parts;
  }

  private cheapest(
    flow: number,
    trip: PathQuery,
    amount: number,
    avoid: number,
    apartFrom: PathShare[] = [],
  ): number[] | undefined {
    const { blocked, closed, hopSurcharge } = this;
    const { load, loads, limit, stiffness, users, boundaries, opened, hopCost, heavyCost, pressure } =
      this.ledger;
    const { linkCost, graph, demands } = this.ledger.mapping;
    const { verticalBudget, mode } = this.ledger.rules;
    const part = amount / demands[flow].bandwidth || 1;
    const isShared = (demands[flow].caseLoads ?? demands[flow].multicast) !== undefined;
    const weight = Math.max(demands[flow].weight * part, 1e-6 * (heavyCost / hopCost));
    const perOverload = (2 * pressure * hopCost) / weight;
    const perBreach = (2 * pressure * heavyCost) / weight + 100 * hopSurcharge;
    const [perMeeting, { splitUsers }] = [this.ledger.meetingCost / weight, this.ledger];
    const direct = apartFrom.find(({ links }) => links.length === 1)?.links[0];
    for (const { links } of apartFrom)
      for (const link of mode.disjoint ? links.slice(0, -1) : links.slice(0, 1)) blocked[graph.to[link]] = 1;
    blocked[trip.target] = 0;
    const weightOf = (link: number): number => {
      if (blocked[graph.to[link]] === 1 || closed[link] === 1 || link === direct) return Infinity;
      let total = linkCost[link] + hopSurcharge;
      const over = (isShared ? loads.withFlow(flow, link, part) : load[link] + amount) - limit[link];
      if (over > 1e-9 * limit[link])
        total += perOverload * stiffness[link] * (Math.min(over, amount) + (0.025 * heavyCost) / hopCost);
      if (perMeeting > 0) total += perMeeting * (splitUsers[link] + (part < 1 ? users[link].length : 0));
      if (link === avoid) total += 2 * perBreach;
      if (verticalBudget !== Infinity && users[link].length === 0) {
        for (const boundary of boundaries[link])
          total += opened[boundary] >= verticalBudget ? perBreach : 1e-3 * hopCost;
      }
      return total;
    };
    const floor = (this.evenCost ?? 0) * EAGERNESS + hopSurcharge;
    const path = this.finder.cheapest(trip, weightOf, floor, this.outlookTo(trip.target));
    for (const { links } of apartFrom) for (const link of links) blocked[graph.to[link]] = 0;
    return path;
  }

  private outlookTo(target: number): Outlook | undefined {
    if (this.evenCost !== undefined) return undefined;
    if (this.tables) {
      const { distance, reversed, rowOf, columnOf } = this.tables;
      return { table: distance, row: reversed + rowOf[target], columnOf };
    }
    const { graph, linkCost } = this.ledger.mapping;
    this.outlooks[target] ??= {
      table: new Float32Array(graph.minimalCostsTo(target, linkCost)),
      row: 0,
      columnOf: this.routers,
    };
    return this.outlooks[target];
  }
}
