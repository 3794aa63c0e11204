/**
 * Routes a flow along the chain of switches that adds least to the objective, opening links where that is
 * cheaper than using those there are. Links join only switches on the same or adjacent layers. On each layer
 * one idle switch is on offer as a relay, which is how indirect switches arise where ports run out.
 */
import { heaviestFirst } from "../../stages/route/problem.js";
import { type CustomNetwork, UNROUTED } from "./custom-network.js";

/** The paper's soft thresholds: this close to a limit, a new port or link already costs a part of the penalty. */
const SOFT = { margin: 2, share: 0.1 };

export interface Opening {
  /** A pair that may not be used, and one whose first link is free. */
  closed?: number;
  offered?: number;
  isSoft?: boolean;
}

export class LinkOpener {
  /** Pairs of switches looked at: a measure of work that repeats exactly. */
  work = 0;
  private readonly distance: Float64Array;
  private readonly previous: Int32Array;
  /** For each switch: what the flow adds by passing it, and what one more input would add to that. */
  private readonly passing: Float64Array;
  private readonly oneMoreInput: Float64Array;
  private readonly waiting: Int32Array;

  constructor(private readonly custom: CustomNetwork) {
    this.distance = new Float64Array(custom.size);
    this.previous = new Int32Array(custom.size);
    this.passing = new Float64Array(custom.size);
    this.oneMoreInput = new Float64Array(custom.size);
    this.waiting = new Int32Array(custom.size);
  }

  lift(flows: Iterable<number>): void {
    for (const flow of flows) if (this.custom.chains[flow] !== UNROUTED) this.custom.lay(flow, UNROUTED);
  }

  /** Routes the flows in this order. False if one has no way at all. */
  route(flows: readonly number[], opening: Opening = {}): boolean {
    const { custom } = this;
    let candidates: number[] | undefined;
    for (const flow of flows) {
      const { from, to, maxHops } = custom.die.demands[flow];
      const [source, target] = [custom.switchOf[from], custom.switchOf[to]];
      let chain: number[] | undefined = [source];
      if (source !== target) {
        candidates ??= this.withRelays(source);
        chain = this.cheapest(flow, source, target, candidates, opening, 0);
        if (chain && chain.length - 1 > custom.die.needs.aimedHops[flow])
          chain = this.cheapest(flow, source, target, candidates, opening, custom.costs.perLateHop);
        if (chain && chain.length - 1 > maxHops)
          chain = this.cheapest(flow, source, target, candidates, opening, custom.penalty);
      }
      if (!chain) return false;
      custom.lay(flow, chain);
    }
    return true;
  }

  routeAll(opening: Opening): void {
    // Each gets its own call, so that a relay taken by one is replaced for the next.
    for (const flow of heaviestFirst(this.custom.die.demands)) this.route([flow], opening);
  }

  private withRelays(near: number): number[] {
    const { custom } = this;
    const candidates = custom.used;
    const { x, y } = custom.switches[near];
    for (let index = 0, layer = 0; index < custom.size && layer < custom.die.layers; index++) {
      if (custom.isUsed(index)) continue;
      custom.place(index, x, y, layer++);
      candidates.push(index);
    }
    return candidates;
  }

  /** Dijkstra's search over all pairs, each of which costs `toll` more. It is the annealer's inner loop, so it is written out. */
  private cheapest(
    flow: number,
    source: number,
    target: number,
    candidates: number[],
    opening: Opening,
    toll: number,
  ): number[] | undefined {
    const { custom, distance, previous, passing, oneMoreInput, waiting } = this;
    const { switches, costs, pairLinks, carried, crossing, penalty } = custom;
    const { closed = -1, offered = -1, isSoft = false } = opening;
    const bandwidth = custom.die.pricedLoads[flow];
    const least =
      costs.shares.length > 1 ? Math.max(custom.die.needs.flowLevels[flow], costs.levelFor(bandwidth)) : 0;
    const nearLimit = (count: number, most: number): number =>
      isSoft && count + SOFT.margin >= most ? SOFT.share * penalty : 0;
    let count = 0;
    for (const index of candidates) {
      const { inputs, outputs, flows, load, level: without } = switches[index];
      const level = Math.max(least, without);
      const withFlow = custom.switchCost(inputs, outputs, flows + 1, load + bandwidth, level);
      passing[index] =
        withFlow - (custom.isUsed(index) ? custom.switchCost(inputs, outputs, flows, load, without) : 0);
      oneMoreInput[index] =
        Math.max(0, custom.switchCost(inputs + 1, outputs, flows + 1, load + bandwidth, level) - withFlow) +
        nearLimit(inputs, costs.mostPorts);
      distance[index] = Infinity;
      if (index !== source) waiting[count++] = index;
    }
    distance[source] = 0;
    this.work += 4 * candidates.length;
    for (let at = source; at !== target; ) {
      const from = switches[at];
      const { inputs, outputs, flows, load } = from;
      const level = Math.max(least, from.level);
      const withFlow = custom.switchCost(inputs, outputs, flows + 1, load + bandwidth, level);
      const oneMoreOutput =
        Math.max(0, custom.switchCost(inputs, outputs + 1, flows + 1, load + bandwidth, level) - withFlow) +
        nearLimit(outputs, costs.mostPorts);
      let nearest = 0;
      for (let position = 0; position < count; position++) {
        const next = waiting[position];
        const to = switches[next];
        const pair = at * custom.size + next;
        let total = distance[at] + toll + passing[next];
        if (total < distance[next] && Math.abs(from.layer - to.layer) <= 1 && pair !== closed) {
          const isVertical = from.layer !== to.layer;
          const length = Math.abs(from.x - to.x) + Math.abs(from.y - to.y);
          const added =
            custom.linksFor(carried.withFlow(flow, pair), isVertical) -
            (pairLinks[pair] || Number(pair === offered));
          total += bandwidth * costs.linkPerLoad(length, isVertical);
          if (added > 0) {
            total +=
              added *
              (oneMoreOutput +
                oneMoreInput[next] +
                custom.linkFixed(length, isVertical, level, Math.max(least, to.level)));
            const through = crossing[Math.min(from.layer, to.layer)];
            const most = costs.mostVerticalLinks;
            if (isVertical) total += through + added > most ? penalty : nearLimit(through, most);
          }
          if (total < distance[next]) {
            distance[next] = total;
            previous[next] = at;
          }
        }
        if (distance[next] < distance[waiting[nearest]]) nearest = position;
      }
      this.work += count;
      at = waiting[nearest];
      if (distance[at] === Infinity) return undefined;
      // Any other way has still to pay for passing the target.
      if (distance[target] <= distance[at] + passing[target]) break;
      waiting[nearest] = waiting[--count];
    }
    const chain = [target];
    while (chain[chain.length - 1] !== source) chain.push(previous[chain[chain.length - 1]]);
    return chain.reverse();
  }
}
