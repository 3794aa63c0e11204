/**
 * A custom network in the making: each core's plot and switch, each switch's place, and each flow's chain of
 * switches. Links are implied: two switches have as many between them as their load needs. Every change is
 * noted in a journal, so that a step of the search can be taken back.
 */

import { range } from "../../base/lists.js";
import { LinkLoads } from "../../model/link-loads.js";
import { type Die, wireTo } from "./die.js";
import type { PartCosts } from "./part-costs.js";

export interface Switch {
  x: number;
  y: number;
  layer: number;
  cores: number;
  inputs: number;
  outputs: number;
  /** The flows that pass, and their MB/s. */
  flows: number;
  load: number;
  /** For each level of width, the cores and flows that need it; and the highest of those. */
  needing: Int32Array;
  level: number;
}

/** All that a custom network can be rebuilt from. */
export interface CustomSnapshot {
  plotOf: number[];
  switchOf: number[];
  places: Pick<Switch, "x" | "y" | "layer">[];
  chains: (readonly number[])[];
}

export const UNROUTED: readonly number[] = [];

function need(own: Switch, level: number, sign: number): void {
  if (level === 0) return;
  own.needing[level] += sign;
  own.level = Math.max(own.level, level);
  while (own.level > 0 && own.needing[own.level] === 0) own.level--;
}

export class CustomNetwork {
  /** The most switches. A pair of them is `from × size + to`. */
  readonly size: number;
  readonly switches: Switch[];
  readonly plotOf: Int32Array;
  /** −1 for an empty plot. */
  readonly coreAt: Int32Array;
  readonly switchOf: Int32Array;
  readonly chains: (readonly number[])[];
  /** What each pair is charged for, and what it must carry. */
  readonly pairLoad: Float64Array;
  readonly carried: LinkLoads;
  readonly pairLinks: Int32Array;
  private readonly pairFlows: Int32Array;
  /** Links through the boundary above each layer. */
  readonly crossing: Int32Array;
  /** For each port, link or hop over a limit. */
  penalty = 1;
  private excessHops = 0;
  private lateHops = 0;
  /** Of each switch, once the loads of its links count too. */
  private readonly levels: Int32Array;
  private journal: (() => void)[] = [];

  constructor(
    readonly die: Die,
    readonly costs: PartCosts,
  ) {
    const cores = die.cores.length;
    this.size = Math.min(2 * cores, cores + 16) + 2 * die.layers;
    this.switches = range(this.size).map(() => ({
      x: 0,
      y: 0,
      layer: 0,
      cores: 0,
      inputs: 0,
      outputs: 0,
      flows: 0,
      load: 0,
      needing: new Int32Array(costs.shares.length),
      level: 0,
    }));
    this.plotOf = new Int32Array(cores).fill(-1);
    this.coreAt = new Int32Array(die.plots.length).fill(-1);
    this.switchOf = new Int32Array(cores).fill(-1);
    this.chains = die.demands.map(() => UNROUTED);
    this.pairLoad = new Float64Array(this.size ** 2);
    this.carried = new LinkLoads(die.demands, this.size ** 2);
    this.pairLinks = new Int32Array(this.size ** 2);
    this.pairFlows = new Int32Array(this.size ** 2);
    this.crossing = new Int32Array(die.layers);
    this.levels = new Int32Array(this.size);
  }

  static from(
    die: Die,
    costs: PartCosts,
    { plotOf, switchOf, places, chains }: CustomSnapshot,
  ): CustomNetwork {
    const custom = new CustomNetwork(die, costs);
    for (const [index, { x, y, layer }] of places.entries()) custom.place(index, x, y, layer);
    for (const [core, plot] of plotOf.entries()) custom.settle(core, plot, switchOf[core]);
    for (const [flow, chain] of chains.entries()) custom.lay(flow, chain);
    custom.keep();
    return custom;
  }

  get snapshot(): CustomSnapshot {
    return {
      plotOf: [...this.plotOf],
      switchOf: [...this.switchOf],
      places: this.switches.map(({ x, y, layer }) => ({ x, y, layer })),
      chains: [...this.chains],
    };
  }

  keep(): void {
    this.journal = [];
  }

  takeBack(): void {
    for (const undo of this.journal.splice(0).reverse()) undo();
    this.keep();
  }

  isUsed(index: number): boolean {
    return this.switches[index].cores > 0 || this.switches[index].flows > 0;
  }

  get used(): number[] {
    const used: number[] = [];
    for (let index = 0; index < this.size; index++) if (this.isUsed(index)) used.push(index);
    return used;
  }

  coresOf(index: number): number[] {
    const cores: number[] = [];
    for (let core = 0; core < this.switchOf.length; core++)
      if (this.switchOf[core] === index) cores.push(core);
    return cores;
  }

  /** A switch changes its layer only while no flow passes it. */
  place(index: number, x: number, y: number, layer: number): void {
    const own = this.switches[index];
    const { x: oldX, y: oldY, layer: oldLayer } = own;
    this.journal.push(() => this.place(index, oldX, oldY, oldLayer));
    own.x = x;
    own.y = y;
    own.layer = layer;
  }

  /** Gives a core its plot and switch; −1 for both lifts it. Its flows must be lifted first. */
  settle(core: number, plot: number, index: number): void {
    const oldPlot = this.plotOf[core];
    const oldSwitch = this.switchOf[core];
    this.journal.push(() => this.settle(core, oldPlot, oldSwitch));
    if (oldPlot >= 0) {
      this.coreAt[oldPlot] = -1;
      this.attach(core, oldSwitch, -1);
    }
    this.plotOf[core] = plot;
    this.switchOf[core] = index;
    if (plot < 0) return;
    this.coreAt[plot] = core;
    this.attach(core, index, 1);
  }

  private attach(core: number, index: number, sign: number): void {
    const own = this.switches[index];
    own.cores += sign;
    need(own, this.die.needs.coreLevels[core], sign);
    own.inputs += sign * this.die.cores[core].inputs;
    own.outputs += sign * this.die.cores[core].outputs;
  }

  lay(flow: number, chain: readonly number[]): void {
    const old = this.chains[flow];
    this.journal.push(() => this.lay(flow, old));
    this.book(flow, old, -1);
    this.chains[flow] = chain;
    this.book(flow, chain, 1);
  }

  /** The links that a pair needs for `load`, if any flow uses it. */
  linksFor(load: number, isVertical: boolean): number {
    const capacity = isVertical ? this.costs.verticalCapacity : this.costs.capacity;
    return load <= capacity ? 1 : Math.ceil(load / capacity - 1e-9);
  }

  private book(flow: number, chain: readonly number[], sign: number): void {
    const [{ maxHops }, bandwidth] = [this.die.demands[flow], this.die.pricedLoads[flow]];
    const { switches, carried, pairLoad, pairFlows, pairLinks } = this;
    if (chain.length - 1 > maxHops && chain.length > 0)
      this.excessHops += sign * (chain.length - 1 - maxHops);
    const { aimedHops, flowLevels } = this.die.needs;
    if (chain.length - 1 > aimedHops[flow]) this.lateHops += sign * (chain.length - 1 - aimedHops[flow]);
    for (let hop = 0; hop < chain.length; hop++) {
      const to = switches[chain[hop]];
      need(to, flowLevels[flow], sign);
      to.flows += sign;
      to.load = to.flows === 0 ? 0 : to.load + sign * bandwidth;
      if (hop === 0) continue;
      const from = switches[chain[hop - 1]];
      const pair = chain[hop - 1] * this.size + chain[hop];
      pairFlows[pair] += sign;
      pairLoad[pair] = pairFlows[pair] === 0 ? 0 : pairLoad[pair] + sign * bandwidth;
      carried.addLink(flow, pair, sign);
      if (pairFlows[pair] === 0) carried.clear(pair);
      const added =
        (pairFlows[pair] === 0 ? 0 : this.linksFor(carried.onLink[pair], from.layer !== to.layer)) -
        pairLinks[pair];
      pairLinks[pair] += added;
      from.outputs += added;
      to.inputs += added;
      if (from.layer !== to.layer) this.crossing[Math.min(from.layer, to.layer)] += added;
    }
  }

  /** With `penalty` for each port over the limit. */
  switchCost(inputs: number, outputs: number, flows: number, load: number, level: number): number {
    const { mostPorts } = this.costs;
    const rate = this.costs.switchRate(inputs, outputs, level);
    const excess = Math.max(0, inputs - mostPorts) + Math.max(0, outputs - mostPorts);
    return (
      rate.fixed +
      flows * rate.fixedPerFlow +
      load * (rate.perLoad + flows * rate.perLoadPerFlow) +
      this.penalty * excess
    );
  }

  private settleLevels(used: number[]): void {
    const { switches, levels, pairLinks, carried, costs } = this;
    for (const index of used) levels[index] = switches[index].level;
    for (const index of used)
      for (const other of used) {
        const pair = index * this.size + other;
        if (pairLinks[pair] === 0) continue;
        const level = costs.levelFor(carried.onLink[pair] / pairLinks[pair]);
        if (level > levels[index]) levels[index] = level;
        if (level > levels[other]) levels[other] = level;
      }
  }

  /** One link from a switch of one level to one of another, without what its load adds. */
  linkFixed(length: number, isVertical: boolean, fromLevel: number, toLevel: number): number {
    const { costs } = this;
    const whole = costs.linkFixed(length, isVertical) * costs.shares[Math.min(fromLevel, toLevel)];
    return toLevel > fromLevel ? whole + costs.converter(0, this.die.needs.widths[toLevel]) : whole;
  }

  /** The objective, with the penalties. Every flow must be routed. */
  cost(): number {
    const { switches, costs, die, used, pairLinks, levels } = this;
    const { widths, paddings } = die.needs;
    if (widths.length > 1) this.settleLevels(used);
    let cost = this.penalty * this.excessHops + costs.perLateHop * this.lateHops;
    for (const index of used) {
      const from = switches[index];
      cost += this.switchCost(from.inputs, from.outputs, from.flows, from.load, levels[index]);
      for (const other of used) {
        const pair = index * this.size + other;
        if (pairLinks[pair] === 0) continue;
        const to = switches[other];
        const length = Math.abs(from.x - to.x) + Math.abs(from.y - to.y);
        const isVertical = from.layer !== to.layer;
        cost +=
          this.pairLoad[pair] *
            paddings[Math.min(levels[index], levels[other])] *
            costs.linkPerLoad(length, isVertical) +
          pairLinks[pair] * this.linkFixed(length, isVertical, levels[index], levels[other]);
      }
    }
    for (let core = 0; core < this.plotOf.length; core++) {
      const own = switches[this.switchOf[core]];
      const length = wireTo(die.plots[this.plotOf[core]], own.x, own.y);
      const level = levels[this.switchOf[core]];
      const { dataBits } = die.plan.application.cores[core];
      if (dataBits)
        cost += costs.converter(dataBits, widths[level]) + costs.converter(widths[level], dataBits);
      if (length === 0) continue;
      cost +=
        die.cores[core].load * paddings[level] * costs.wirePerLoad(length) +
        2 * this.linkFixed(length, false, level, level);
      // Registers on a core's wire delay all its flows, so the search keeps it within one cycle.
      if (length > costs.reachMm) cost += (this.penalty * length) / costs.reachMm;
    }
    for (const links of this.crossing) cost += this.penalty * Math.max(0, links - costs.mostVerticalLinks);
    return cost;
  }

  /** The objective alone. */
  plainCost(): number {
    const { penalty } = this;
    this.penalty = 0;
    const cost = this.cost();
    this.penalty = penalty;
    return cost;
  }
}
