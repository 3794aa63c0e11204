/**
 * Searches paths and shares against the guaranteed bound itself. One packet on the slowest path sets the
 * worst case, so the main move gives a flow a whole new set of paths; others shift shares, let two flows
 * trade links, and lead bystanders away. Whole packets make a flat landscape, so the unrounded bound
 * breaks ties. A last phase lowers cost and delay at the same buffer.
 */
import type { PathShare } from "../model/design.js";
import { isOverdue } from "../model/effort.js";
import { compareKeys, sameList } from "../model/lists.js";
import { Random } from "../model/random.js";
import { exceeds } from "../model/units.js";
import { cheapestPaths } from "../routing/k-paths.js";
import { pathCost, type Routes } from "../routing/problem.js";
import { proposeSplits } from "./path-sets.js";
import type { SplitProblem } from "./problem.js";
import { transfers } from "./share-options.js";
import { SplitState } from "./split-state.js";

/** At normal effort: the work of the analysis over the whole search, in streams served. */
const WORK = 600_000;
const PROPOSALS = 16;
const REFINED = 2;
const BYSTANDER_PATHS = 4;
const TRADES_PER_TARGET = 12;
const MAX_PASSES = 6;

export class LocalSearch {
  private readonly state: SplitState;
  private readonly random: Random;
  private isPolishing = false;
  private workLimit = 0;

  constructor(
    private readonly problem: SplitProblem,
    start: Routes,
  ) {
    this.state = new SplitState(problem, start);
    this.random = new Random(problem.budget.seed, 3);
  }

  run(): Routes {
    const { state, problem } = this;
    const work = problem.budget.effort * WORK * Math.max(1, Math.sqrt(problem.targets.length / 16));
    this.workLimit = state.analysis.work + work;
    for (let pass = 0; pass < MAX_PASSES && state.packets > 0; pass++) {
      const before = this.key();
      for (const flow of this.neediestFirst()) this.improve(flow, pass === 0 ? PROPOSALS / 2 : PROPOSALS);
      for (const flow of this.neediestFirst()) this.clearBystanders(flow);
      for (const flow of pass > 0 ? this.neediestFirst() : []) this.trade(flow);
      if (pass > 0 && compareKeys(this.key(), before) >= 0) break;
    }
    this.isPolishing = true;
    this.workLimit = state.analysis.work + work / 4;
    for (const flow of problem.targets) this.improve(flow, PROPOSALS / 2);
    return state.routes;
  }

  private get isSpent(): boolean {
    return this.state.analysis.work > this.workLimit || isOverdue(this.problem.budget);
  }

  private key(): number[] {
    const { state } = this;
    return this.isPolishing
      ? [state.packets, state.cost, state.latency]
      : [state.packets, state.pressure, state.cost];
  }

  private neediestFirst(): number[] {
    const packets = (flow: number): number => this.state.analysis.reorder(flow).packets;
    return this.problem.targets.toSorted((a, b) => compareKeys([packets(b)], [packets(a)]));
  }

  private keyWith(flow: number, split: PathShare[]): number[] {
    if (this.isSpent) return [Infinity, Infinity, Infinity];
    const undo = this.state.change(flow, split);
    const key = this.key();
    undo();
    return key;
  }

  private ranked(flow: number, splits: PathShare[][]): { split: PathShare[]; key: number[] }[] {
    return splits
      .map((split) => ({ split, key: this.keyWith(flow, split) }))
      .sort((a, b) => compareKeys(a.key, b.key));
  }

  /** The best of some new path sets and the present one, each with its shares adjusted. */
  private improve(flow: number, proposals: number): void {
    if (this.isSpent) return;
    const { state } = this;
    const room = state.roomFor(flow);
    const present = { split: state.routes[flow], key: this.key() };
    const proposed = proposeSplits(this.problem, state.analysis, flow, present.split, room);
    let best = present;
    for (let option of [...this.ranked(flow, proposed.slice(0, proposals)).slice(0, REFINED), present]) {
      for (let step = 0; step < 4 && option.split.length <= 4; step++) {
        const [next] = this.ranked(flow, transfers(option.split, room));
        if (!next || compareKeys(next.key, option.key) >= 0) break;
        option = next;
      }
      if (compareKeys(option.key, best.key) < 0) best = option;
    }
    if (best !== present) state.change(flow, best.split);
  }

  /** Flows that meet the target's paths, or whose links it could use. */
  private neighboursOf(flow: number, among: readonly number[]): number[] {
    const { graph } = this.problem.routing;
    const routersOf = (other: number): number[] =>
      this.state.routes[other].flatMap(({ links }) =>
        links.flatMap((link) => [graph.from[link], graph.to[link]]),
      );
    const routers = new Set(routersOf(flow));
    return among.filter((other) => other !== flow && routersOf(other).some((router) => routers.has(router)));
  }

  /** Gives the flow first pick of the links, and another target what is left. */
  private trade(flow: number): void {
    const { state, random, problem } = this;
    const rivals =
      this.isSpent || state.analysis.reorder(flow).packets === 0
        ? []
        : this.neighboursOf(flow, problem.targets);
    for (const rival of random.shuffle(rivals).slice(0, 3)) {
      const wishes = proposeSplits(
        problem,
        state.analysis,
        flow,
        state.routes[flow],
        state.roomFor(flow, [rival]),
      );
      for (const wish of wishes.slice(0, TRADES_PER_TARGET / 3)) {
        if (this.isSpent) return;
        const before = this.key();
        const undo = state.change(flow, wish);
        const answers = proposeSplits(
          problem,
          state.analysis,
          rival,
          state.routes[rival],
          state.roomFor(rival),
        );
        const [answer] = this.ranked(rival, answers.slice(0, 3));
        if (!answer || compareKeys(answer.key, before) >= 0) {
          undo();
          continue;
        }
        state.change(rival, answer.split);
        break;
      }
    }
  }

  /** Moves unsplit flows off the target's links, onto paths that are no longer and cost no more. */
  private clearBystanders(flow: number): void {
    const { state, problem } = this;
    if (!problem.mayMoveOthers || state.analysis.reorder(flow).packets === 0) return;
    const { graph, commodities, linkCost } = problem.routing;
    const used = new Set(state.routes[flow].flatMap(({ links }) => links));
    for (const [other, [{ links }, ...rest]] of state.routes.entries()) {
      if (rest.length > 0 || links.length < 2 || !links.some((link) => used.has(link)) || this.isSpent)
        continue;
      const room = state.roomFor(other);
      const weightOf = (link: number): number =>
        room.onLink(link) < 1 ? Infinity : linkCost[link] * (used.has(link) ? 2 : 1);
      const options = cheapestPaths(
        graph,
        { ...commodities[other], maxHops: links.length },
        weightOf,
        BYSTANDER_PATHS,
      )
        .filter(
          (path) => !sameList(path, links) && !exceeds(pathCost(linkCost, path), pathCost(linkCost, links)),
        )
        .map((path) => [{ links: path, share: 1 }]);
      const [best] = this.ranked(other, options);
      if (best && compareKeys(best.key, this.key()) < 0) state.change(other, best.split);
    }
  }
}
