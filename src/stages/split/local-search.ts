/**
 * Searches paths and shares against the guaranteed bound itself. One packet on the slowest path sets the
 * worst case, so the main move gives a flow a whole new set of paths; others shift shares, let two flows
 * trade links, and lead bystanders away. Whole packets make a flat landscape, so the unrounded bound
 * breaks ties. A last phase lowers cost and delay at the same buffer.
 */

import { isOverdue } from "../../base/effort.js";
import { compareKeys, sameList } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import { exceeds } from "../../base/units.js";
import type { PathShare } from "../../model/design.js";
import { cheapestPaths } from "../route/k-paths.js";
import { pathCost, type Routes, splitCost } from "../route/problem.js";
import { proposeSplits } from "./path-sets.js";
import { isLarge, type SplitProblem } from "./problem.js";
import type { Room } from "./projection.js";
import { transfers } from "./share-options.js";
import { SplitState } from "./split-state.js";

/** At normal effort: the work of the analysis over the whole search, in streams served. */
const WORK = 600_000;
/** With previews, instead: this times the number of targets to the power 3/4. */
const PREVIEW_WORK = 12_000;
/** With previews, finding paths takes as long as judging them: one proposal counts as this much work. */
const PROPOSAL_WORK = 100;
/** Where detours seldom pay, there is far less to try. */
const SHARE_FOR_OBJECTIVE = 0.15;
const PROPOSALS = 16;
const REFINED = 2;
const BYSTANDER_PATHS = 4;
const TRADES_PER_TARGET = 12;
const MAX_PASSES = 6;
/** On large networks, moves are ranked by previews along their own paths. The best is followed this much further. */
const RIPPLE_WORK = 2000;

type Move = [flow: number, split: PathShare[]];

export function searchLocally(problem: SplitProblem, start: Routes): Routes {
  const { targets, budget, packetWorth } = problem;
  const state = new SplitState(problem, start);
  const random = new Random(budget.seed, 3);
  const usesPreviews = isLarge(start);
  const { length } = targets;
  const work =
    budget.effort *
    (packetWorth === undefined ? 1 : SHARE_FOR_OBJECTIVE) *
    (usesPreviews ? PREVIEW_WORK * length ** 0.75 : WORK * Math.max(1, Math.sqrt(length / 16)));
  let isPolishing = false;
  let proposalWork = 0;
  let workLimit = state.analysis.work + work;
  const isSpent = (): boolean => state.analysis.work + proposalWork > workLimit || isOverdue(budget);
  const score = (): number[] => {
    if (packetWorth !== undefined)
      return [state.cost + packetWorth * state.packets, state.packets, state.pressure];
    return isPolishing
      ? [state.packets, state.cost, state.latency]
      : [state.packets, state.pressure, state.cost];
  };
  const tryOut = (...[flow, split]: Move): (() => void) =>
    state.change(flow, split, usesPreviews ? 0 : Infinity);

  for (let pass = 0; pass < MAX_PASSES && state.packets > 0 && !isSpent(); pass++) {
    const before = score();
    const step = `pass ${pass + 1}`;
    each(neediestFirst(), step, (flow) => improve(flow, pass === 0 ? PROPOSALS / 2 : PROPOSALS));
    each(neediestFirst(), step, (flow) => clearBystanders(flow));
    if (pass > 0) each(neediestFirst(), step, (flow) => trade(flow));
    if (pass > 0 && compareKeys(score(), before) >= 0) break;
  }
  if (packetWorth !== undefined) return state.routes;
  isPolishing = true;
  workLimit = state.analysis.work + proposalWork + work / 4;
  each(targets, "last pass", (flow) => improve(flow, PROPOSALS / 2));
  return state.routes;

  function each(flows: number[], step: string, move: (flow: number) => void): void {
    for (const [index, flow] of flows.entries()) {
      if (isSpent()) return;
      if (index % 32 === 31) problem.onProgress?.(`${step}, flow ${index + 1} of ${flows.length}`);
      move(flow);
    }
  }

  function propose(flow: number, room: Room, count: number): PathShare[][] {
    if (usesPreviews) proposalWork += PROPOSAL_WORK;
    return proposeSplits(problem, state.analysis, flow, state.routes[flow], room, count);
  }

  function neediestFirst(): number[] {
    const packets = (flow: number): number => state.analysis.reorder(flow).packets;
    return targets.toSorted((a, b) => compareKeys([packets(b)], [packets(a)]));
  }

  /** Whether the paths cost more than the flow's whole buffer is worth, which takes no analysis to tell. */
  function isTooCostly(flow: number, split: PathShare[]): boolean {
    const { commodities, linkCost } = problem.routing;
    const rise =
      commodities[flow].weight * (splitCost(linkCost, split) - splitCost(linkCost, state.routes[flow]));
    return packetWorth !== undefined && rise > packetWorth * (1 + state.analysis.reorder(flow).packets);
  }

  function keyWith(flow: number, split: PathShare[]): number[] {
    if (isSpent() || isTooCostly(flow, split)) return [Infinity, Infinity, Infinity];
    const undo = tryOut(flow, split);
    const key = score();
    undo();
    return key;
  }

  /** Makes the moves, and keeps them if they do what their previews promised: improve on the present. */
  function commit(...moves: Move[]): boolean {
    const before = score();
    const undos = moves.map(([flow, split]) =>
      state.change(flow, split, usesPreviews ? RIPPLE_WORK : Infinity),
    );
    if (!usesPreviews || compareKeys(score(), before) < 0) return true;
    for (const undo of undos.reverse()) undo();
    return false;
  }

  function ranked(flow: number, splits: PathShare[][]): { split: PathShare[]; key: number[] }[] {
    return splits
      .map((split) => ({ split, key: keyWith(flow, split) }))
      .sort((a, b) => compareKeys(a.key, b.key));
  }

  /** The best of some new path sets and the present one, each with its shares adjusted. */
  function improve(flow: number, proposals: number): void {
    if (packetWorth !== undefined && state.analysis.reorder(flow).packets === 0) return;
    const room = state.roomFor(flow);
    const present = { split: state.routes[flow], key: score() };
    const proposed = propose(flow, room, proposals);
    let best = present;
    for (let option of [...ranked(flow, proposed).slice(0, REFINED), present]) {
      for (let step = 0; step < 4 && option.split.length <= 4; step++) {
        const [next] = ranked(flow, transfers(option.split, room));
        if (!next || compareKeys(next.key, option.key) >= 0) break;
        option = next;
      }
      if (compareKeys(option.key, best.key) < 0) best = option;
    }
    if (best !== present) commit([flow, best.split]);
  }

  /** The targets that meet the flow's paths, or whose links it could use. */
  function neighboursOf(flow: number): number[] {
    const { graph } = problem.routing;
    const nearby = state.routes[flow]
      .flatMap(({ links }) => links.flatMap((link) => [graph.from[link], graph.to[link]]))
      .flatMap((router) => [...graph.inLinks[router], ...graph.outLinks[router]]);
    const users = state.flowsOn(new Set(nearby));
    return targets.filter((other) => other !== flow && users.has(other));
  }

  /** Gives the flow first pick of the links, and another target what is left. */
  function trade(flow: number): void {
    if (state.analysis.reorder(flow).packets === 0) return;
    for (const rival of random.shuffle(neighboursOf(flow)).slice(0, 3)) {
      for (const wish of propose(flow, state.roomFor(flow, [rival]), TRADES_PER_TARGET / 3)) {
        if (isSpent()) return;
        const before = score();
        const undo = tryOut(flow, wish);
        const [answer] = ranked(rival, propose(rival, state.roomFor(rival), 3));
        undo();
        const isPromising = answer && compareKeys(answer.key, before) < 0;
        if (isPromising && commit([flow, wish], [rival, answer.split])) break;
      }
    }
  }

  /** Moves unsplit flows off the target's links, onto paths that are no longer and cost no more. */
  function clearBystanders(flow: number): void {
    if (!problem.mayMoveOthers || state.analysis.reorder(flow).packets === 0) return;
    const { graph, commodities, linkCost } = problem.routing;
    const used = new Set(state.routes[flow].flatMap(({ links }) => links));
    for (const other of [...state.flowsOn(used)].sort((a, b) => a - b)) {
      const [{ links }, ...rest] = state.routes[other];
      if (rest.length > 0 || links.length < 2 || isSpent()) continue;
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
      const [best] = ranked(other, options);
      if (best && compareKeys(best.key, score()) < 0) commit([other, best.split]);
    }
  }
}
