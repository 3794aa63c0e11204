/**
 * Places and routes together, for when the cheapest placement cannot be routed. Each step moves a core
 * or clears a link, and routes the flows concerned again. Overloads and vertical links over budget are
 * penalised ever harder, and the vertical links to build are simply those left in use.
 */
import { freezingRange } from "../mapping/anneal.js";
import type { PlacementProblem } from "../mapping/problem.js";
import { Seating } from "../mapping/seating.js";
import type { Assignment } from "../mapping/task.js";
import { type Budget, isOverdue } from "../model/effort.js";
import { compareKeys } from "../model/lists.js";
import type { Random } from "../model/random.js";
import { Ledger, type LedgerRules } from "./ledger.js";
import { heaviestFirst, type Routes } from "./problem.js";

const LEVELS = 50;

export interface JointResult {
  slotOf: Assignment;
  routes: Routes;
  /** Violation, peak utilisation where that is the objective, and cost. The first is 0 when all limits hold. */
  key: number[];
}

export class JointSearch {
  best: JointResult;
  private readonly ledger: Ledger;
  private readonly seating: Seating;
  private readonly flowsOf: number[][];

  constructor(
    private readonly problem: PlacementProblem,
    start: Assignment,
    rules: LedgerRules,
    private readonly leastPeak: boolean,
    private readonly random: Random,
  ) {
    const { task } = problem;
    this.ledger = new Ledger(task, rules);
    this.seating = new Seating(problem, start);
    this.flowsOf = task.cores.map(() => []);
    this.ledger.pressure = 4;
    for (const flow of heaviestFirst(task.demands)) {
      for (const core of new Set([task.demands[flow].from, task.demands[flow].to]))
        this.flowsOf[core].push(flow);
      this.ledger.route(flow, start);
    }
    this.best = { slotOf: start, routes: [], key: [Infinity, 0, 0] };
    this.record();
  }

  /** `heat` is the starting temperature, as a fraction of that at which the placement melts. */
  anneal(steps: number, heat: number, budget: Budget): void {
    const { ledger, random, problem, seating } = this;
    const { demands } = problem.task;
    if (demands.length === 0) return;
    const hot = heat * freezingRange(problem).hot;
    ledger.pressure = 1;
    for (let level = 0; level < LEVELS && !isOverdue(budget); level++) {
      const temperature = hot * 0.03 ** (level / (LEVELS - 1));
      let feasibleSteps = 0;
      for (let step = 0; step < steps / LEVELS && (step % 64 > 0 || !isOverdue(budget)); step++) {
        const allowance = -temperature * Math.log(1 - random.fraction());
        const link = random.fraction() < 0.4 ? this.troubledLink() : -1;
        const flow = link >= 0 ? random.pick(ledger.users[link]) : random.below(demands.length);
        if (random.fraction() < (link >= 0 ? 0.4 : 0.05)) {
          const flows = link >= 0 ? random.shuffle([...new Set(ledger.users[link])]) : [flow];
          this.attempt(flows, allowance, -1, -1, ledger.boundaries[link]?.length > 0 ? link : -1);
        } else {
          const core = random.fraction() < 0.5 ? demands[flow].from : demands[flow].to;
          this.tryMove(core, seating.proposeSlot(core, random), allowance);
        }
        if (ledger.isFeasible) feasibleSteps++;
      }
      const isMostlyFeasible = feasibleSteps > steps / LEVELS / 4;
      ledger.pressure = Math.max(1, Math.min(200, ledger.pressure * (isMostlyFeasible ? 0.85 : 1.15)));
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
    }
  }

  /** An overloaded link or a vertical link in use, or −1. */
  private troubledLink(): number {
    const { ledger, random } = this;
    if (ledger.overloaded.size > 0 && (ledger.verticalLinks.length === 0 || random.fraction() < 0.7)) {
      return random.pick([...ledger.overloaded]);
    }
    for (let tries = Math.min(40, 4 * ledger.verticalLinks.length); tries > 0; tries--) {
      const link = random.pick(ledger.verticalLinks);
      if (ledger.users[link].length > 0) return link;
    }
    return -1;
  }

  private tryMove(core: number, slot: number, allowance: number): void {
    const { seating, ledger } = this;
    if (!seating.canSwap(core, slot)) return;
    // Routing is dear. Skip moves that lose more on distance alone than they could plausibly win back.
    const winnable = ledger.isFeasible
      ? ledger.heavyCost / 2
      : ledger.heavyCost + ledger.pressure * ledger.violation;
    if (seating.delta(core, slot) > allowance + winnable + ledger.mostSkewCost) return;
    const other = seating.coreAt[slot];
    const flows =
      other < 0 ? this.flowsOf[core] : [...new Set([...this.flowsOf[core], ...this.flowsOf[other]])];
    const { demands } = this.problem.task;
    this.attempt(
      flows.toSorted((a, b) => demands[b].bandwidth - demands[a].bandwidth),
      allowance,
      core,
      slot,
      -1,
    );
  }

  /** Moves `core` (unless −1) and routes `flows` again; undoes both if the energy rises by more than `allowance`. */
  private attempt(flows: number[], allowance: number, core: number, slot: number, avoid: number): void {
    const { ledger, seating } = this;
    const { slotOf } = seating;
    const ceiling = ledger.energy + allowance;
    const home = core >= 0 ? slotOf[core] : -1;
    const oldPaths = flows.map((flow) => ledger.remove(flow, slotOf));
    if (core >= 0) seating.swap(core, slot);
    let routed = 0;
    while (routed < flows.length && ledger.energy <= ceiling) ledger.route(flows[routed++], slotOf, avoid);
    if (routed === flows.length && ledger.energy <= ceiling) {
      this.record();
      return;
    }
    for (let index = 0; index < routed; index++) ledger.remove(flows[index], slotOf);
    if (core >= 0) seating.swap(core, home);
    for (const [index, flow] of flows.entries()) ledger.add(flow, oldPaths[index], slotOf);
  }

  private record(): void {
    const { ledger } = this;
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
