/**
 * Places and routes together, for when the cheapest placement cannot be routed. Each step moves a core
 * or clears a link, and routes the flows concerned again. Overloads and vertical links over budget are
 * penalised ever harder, and the vertical links to build are simply those left in use.
 */

import { type Budget, isOverdue } from "../../../base/effort.js";
import { compareKeys } from "../../../base/lists.js";
import type { Random } from "../../../base/random.js";
import { freezingRange } from "../../place/anneal/temperatures.js";
import type { Assignment } from "../../place/mapping-problem.js";
import type { PlacementProblem } from "../../place/placement-problem.js";
import { Seating } from "../../place/seating.js";
import { heaviestFirst } from "../problem.js";
import type { JointSolution } from "../vertical-links.js";
import { Ledger, type LedgerRules } from "./ledger.js";
import { Rerouter } from "./rerouter.js";

const LEVELS = 200;
/** The last temperature, as a fraction of the first. */
const COOLING = 0.1;
/** Path searches spread far in a crowded network. A level also ends when its steps have had this many visits each. */
const VISITS_PER_STEP = 150;
/** Moves proposed in one step, until one is worth routing. */
const PROPOSALS = 16;
/** Saving a state copies every route, so it is done once in a number of changes that grows with the flows. */
const FLOWS_PER_UNSAVED_CHANGE = 64;

export class JointSearch {
  best: JointSolution;
  private readonly ledger: Ledger;
  private readonly rerouter: Rerouter;
  private readonly seating: Seating;
  private readonly flowsOf: number[][];
  /** Links that were overloaded a moment ago. */
  private troubled: number[] = [];
  private changes = 0;
  /** Counts the saves. What a core could win is worked out once between two, unless its own flows change. */
  private version = 0;
  private readonly winnables: Float64Array;
  private readonly winnableAt: Float64Array;

  constructor(
    private readonly problem: PlacementProblem,
    start: Assignment,
    rules: LedgerRules,
    private readonly leastPeak: boolean,
    private readonly random: Random,
  ) {
    const { mapping } = problem;
    this.ledger = new Ledger(mapping, rules);
    this.rerouter = new Rerouter(this.ledger, problem);
    this.winnables = new Float64Array(problem.coreCount);
    this.winnableAt = new Float64Array(problem.coreCount).fill(-1);
    this.seating = new Seating(problem, start);
    this.flowsOf = mapping.cores.map(() => []);
    this.ledger.pressure = 4;
    for (const flow of heaviestFirst(mapping.demands)) {
      for (const core of new Set([mapping.demands[flow].from, mapping.demands[flow].to]))
        this.flowsOf[core].push(flow);
    }
    this.rerouter.routeAll(start);
    if (problem.unrouted) this.ledger.cost += problem.cost(start, problem.unrouted);
    this.best = { slotOf: start, routes: [], key: [Infinity, 0, 0] };
    this.record();
  }

  /**
   * `steps` counts the steps that route; `heat` is the starting temperature, as a fraction of that at which
   * the placement melts. With `mayGiveUp`, it stops early when the limits stay far out of reach.
   */
  anneal(steps: number, heat: number, budget: Budget, mayGiveUp = false): void {
    const { ledger, problem } = this;
    if (problem.mapping.demands.length === 0) return;
    const hot = heat * freezingRange(problem).hot;
    ledger.pressure = 1;
    const { finder } = this.rerouter;
    const violations: number[] = [];
    for (let level = 0; level < LEVELS && !isOverdue(budget); level++) {
      const temperature = hot * COOLING ** (level / (LEVELS - 1));
      let feasibleSteps = 0;
      this.troubled = [...ledger.overloaded];
      const lastVisit = finder.visits + (VISITS_PER_STEP * steps) / LEVELS;
      let step = 0;
      const hasTime = (): boolean => finder.visits < lastVisit && (step % 64 > 0 || !isOverdue(budget));
      for (; step < steps / LEVELS && hasTime(); step++) {
        this.step(temperature);
        if (ledger.isFeasible) feasibleSteps++;
      }
      this.record();
      ledger.stiffen();
      const isMostlyFeasible = feasibleSteps > step / 4;
      ledger.pressure = Math.max(1, Math.min(200, ledger.pressure * (isMostlyFeasible ? 0.96 : 1.02)));
      violations.push(this.best.key[0]);
      const isStuck = level >= LEVELS / 5 && this.best.key[0] > 0.7 * violations[level - LEVELS / 5];
      if (mayGiveUp && isStuck && this.best.key[0] > 2 * ledger.heavyCost) return;
    }
  }

  private step(temperature: number): void {
    const { ledger, random, seating } = this;
    const { demands } = this.problem.mapping;
    const allowance = (): number => -temperature * Math.log(1 - random.fraction());
    const link = random.fraction() < 0.4 ? this.troubledLink() : -1;
    const pickFlow = (): number =>
      link >= 0 ? random.pick(ledger.users[link]) : random.below(demands.length);
    if (random.fraction() < (link >= 0 ? 0.4 : 0.05)) {
      const isClearing = link >= 0 && (ledger.boundaries[link].length > 0 || random.fraction() < 0.5);
      const flows = isClearing ? random.shuffle([...new Set(ledger.users[link])]) : [pickFlow()];
      this.attempt(flows, allowance(), -1, -1, ledger.boundaries[link]?.length > 0 ? link : -1);
      return;
    }
    for (let left = PROPOSALS; left > 0; left--) {
      const { from, to } = demands[pickFlow()];
      const core = random.fraction() < 0.5 ? from : to;
      if (this.tryMove(core, seating.proposeSlot(core, random), allowance())) return;
    }
  }

  /** NetChip's last phase: every pair swap is routed, and kept if it is better. */
  descend(budget: Budget): void {
    const { ledger, problem } = this;
    ledger.pressure = 100;
    for (let before = Infinity; ledger.energy < before * (1 - 1e-9); ) {
      before = ledger.energy;
      for (let core = 0; core < problem.coreCount && !isOverdue(budget); core++) {
        for (let slot = 0; slot < problem.slotCount; slot++) this.tryMove(core, slot, -1e-9 * ledger.hopCost);
      }
      this.record();
    }
  }

  /** An overloaded link or a vertical link in use, or −1. */
  private troubledLink(): number {
    const { ledger, random } = this;
    if (ledger.overloaded.size > 0 && (ledger.verticalLinks.length === 0 || random.fraction() < 0.7)) {
      const link = this.troubled.length > 0 ? random.pick(this.troubled) : -1;
      if (ledger.overloaded.has(link)) return link;
      this.troubled = [...ledger.overloaded];
      return random.pick(this.troubled);
    }
    for (let tries = Math.min(40, 4 * ledger.verticalLinks.length); tries > 0; tries--) {
      const link = random.pick(ledger.verticalLinks);
      if (ledger.users[link].length > 0) return link;
    }
    return -1;
  }

  /** What the core's flows pay beyond their distances: detours, skew and penalties. */
  private winnable(core: number): number {
    if (this.winnableAt[core] === this.version) return this.winnables[core];
    const { ledger } = this;
    const { slotOf } = this.seating;
    const { mapping } = this.problem;
    let total = 0;
    for (const flow of this.flowsOf[core]) {
      const { from, to, weight } = mapping.demands[flow];
      const least = weight * this.problem.between(slotOf[from], slotOf[to]);
      total += Math.max(0, ledger.flowCost[flow] - least) + ledger.relief(flow, slotOf);
    }
    this.winnableAt[core] = this.version;
    this.winnables[core] = total;
    return total;
  }

  /** Routing is slow, so a move that loses more on distance than it could win back is not routed. Returns whether it was. */
  private tryMove(core: number, slot: number, allowance: number): boolean {
    const { seating } = this;
    if (!seating.canSwap(core, slot)) return false;
    const other = seating.coreAt[slot];
    const loss = seating.delta(core, slot) - allowance;
    if (loss > 0 && loss > this.winnable(core) + (other < 0 ? 0 : this.winnable(other))) return false;
    this.attempt(other < 0 ? this.flowsOf[core] : this.flowsOfBoth(core, other), allowance, core, slot, -1);
    return true;
  }

  /** The heaviest first. */
  private flowsOfBoth(core: number, other: number): number[] {
    const { demands } = this.problem.mapping;
    const flows = [...this.flowsOf[core]];
    for (const flow of this.flowsOf[other]) {
      if (demands[flow].from === core || demands[flow].to === core) continue;
      let place = flows.push(flow) - 1;
      for (; place > 0 && demands[flows[place - 1]].bandwidth < demands[flow].bandwidth; place--)
        flows[place] = flows[place - 1];
      flows[place] = flow;
    }
    return flows;
  }

  /** Moves `core` (unless −1) and routes `flows` again; undoes both if the energy rises by more than `allowance`. */
  private attempt(flows: number[], allowance: number, core: number, slot: number, avoid: number): void {
    const { ledger, seating } = this;
    const { slotOf } = seating;
    const ceiling = ledger.energy + allowance;
    const home = core >= 0 ? slotOf[core] : -1;
    const oldPaths = flows.map((flow) => ledger.remove(flow, slotOf));
    const { unrouted } = this.problem;
    const rise = unrouted && core >= 0 ? unrouted.swapDelta(slotOf, core, slot, seating.coreAt[slot]) : 0;
    ledger.cost += rise;
    if (core >= 0) seating.swap(core, slot);
    let routed = 0;
    while (routed < flows.length && ledger.energy <= ceiling)
      this.rerouter.route(flows[routed++], slotOf, avoid);
    if (routed === flows.length && ledger.energy <= ceiling) {
      for (const flow of flows) {
        const { from, to } = this.problem.mapping.demands[flow];
        this.winnableAt[from] = this.winnableAt[to] = -1;
      }
      if (++this.changes % Math.ceil(ledger.routes.length / FLOWS_PER_UNSAVED_CHANGE) === 0) this.record();
      return;
    }
    for (let index = 0; index < routed; index++) ledger.remove(flows[index], slotOf);
    ledger.cost -= rise;
    if (core >= 0) seating.swap(core, home);
    for (const [index, flow] of flows.entries()) ledger.add(flow, oldPaths[index], slotOf);
  }

  private record(): void {
    const { ledger } = this;
    this.version++;
    const hasFitted = this.best.key[0] === 0;
    const peak = this.leastPeak ? ledger.peakUtilisation : 0;
    // Once the limits are cut below the best peak, a state that ties with it still counts.
    const holds = ledger.isFeasible || (this.leastPeak && hasFitted && ledger.breaches === 0);
    const key = [holds ? 0 : ledger.violation, peak, ledger.cost];
    if (compareKeys(key, this.best.key) >= 0) return;
    this.best = { slotOf: this.seating.slotOf.slice(), routes: [...ledger.routes], key };
    if (this.leastPeak && holds && peak > 0) ledger.limitTo(peak * 0.99);
  }
}
