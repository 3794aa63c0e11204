/** The split stage: shares each flow among its paths, gives them virtual channels, and drops the links left idle. */

import { loadSolver } from "../../../solvers/index.js";
import { type Budget, type Listener, shareOf } from "../../base/effort.js";
import { groupBy, range } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { type Layout, reaches } from "../../model/design.js";
import { boundariesOf } from "../../model/network.js";
import { storageCost } from "../../physical/parts.js";
import { machineOf } from "../../routers/build-machine.js";
import { kindOf } from "../../routers/kinds.js";
import type { Machine } from "../../routers/machine.js";
import { withEqualPackets } from "../../routers/priorities/equal-packets.js";
import { groupOf } from "../../routers/priorities/service-classes.js";
import { withKeptPorts } from "../kept.js";
import { withProtection } from "../network/protection.js";
import { OBJECTIVES } from "../objectives.js";
import { contentionRuleOf } from "../options.js";
import { flitEnergies } from "../price/estimate.js";
import type { Built, Split } from "../results.js";
import { placedLayout } from "../route/build.js";
import { untangle } from "../route/channels/untangle.js";
import { withRoutes } from "../route/channels/virtual-channels.js";
import { wantsSequenceChecks } from "../route/given/faults.js";
import { traitsOf } from "../route/modes.js";
import { mergeOwnPaths } from "../route/own-paths.js";
import {
  areMinimal,
  costUnitOf,
  peakUtilisation,
  type Routes,
  type RoutingProblem,
  scaledTo,
} from "../route/problem.js";
import { asTrees } from "../route/trees.js";
import { SPLITS, type SplitResult, splitEveryWay, splitForObjective } from "./methods.js";
import type { SplitProblem } from "./problem.js";
import { dropIdleLinks, prune } from "./prune.js";
import { relieve } from "./relieve.js";
import { splitFewest } from "./split-fewest.js";

/** With more flows than this, `auto` takes its own answer without pricing every named split beside it. */
const MOST_COMPARED_FLOWS = 400;

type Method = NonNullable<Split["method"]>;

/** The machine that these routes would give, by which the splitting methods judge them. */
function machineFor(built: Built, routes: Routes): Machine {
  const { settings, copies } = built.proposal;
  const merged = mergeOwnPaths(routes, built.ownPaths).map((paths, flow) => ({
    paths: paths.map((path) => ({ ...path, share: tidy(path.share, 14) })),
    copies: copies[flow],
  }));
  const layout = { ...placedLayout(built), routes: merged };
  return machineOf(
    built.network.queues
      ? withEqualPackets(layout)
      : kindOf(built.network).ownership.assign(layout, settings),
  );
}

/** Routes that need few virtual channels and, on a large network, leave its bounds in hand. */
function tidiedRoutes(built: Built, problem: RoutingProblem, routes: Routes, listener: Listener): Routes {
  const { application, settings } = built.proposal;
  const untangled = (tangled: Routes): Routes => {
    listener.onProgress?.("untangling routes");
    return untangle(
      problem,
      tangled,
      application.flows.map((flow) => groupOf(built.network, flow)),
    );
  };
  if (traitsOf(built.routing).disjoint || !reaches(settings.stopAfter, "split")) return untangled(routes);
  return relieve(problem, machineFor(built, routes), routes, keepsMinimal(built), untangled);
}

/** A split that the search chose for itself may take detours; one that the user asked to be minimal may not. */
function keepsMinimal({ proposal, routing }: Built): boolean {
  return traitsOf(routing).minimal && (proposal.settings.routing !== "auto" || !traitsOf(routing).splits);
}

/** Splits as few flows as it can, and makes those the targets. */
async function splitProblemOf(built: Built, budget: Budget, listener: Listener): Promise<SplitProblem> {
  const { problem, routes } = built;
  const { settings } = built.proposal;
  const solver = await loadSolver(settings.solver);
  const peak = peakUtilisation(problem, routes);
  const routing = settings.objective === "bandwidth" && peak > 0 ? scaledTo(problem, peak) : problem;
  listener.onProgress?.("choosing the flows to split");
  const fewest = built.isSplitToKeep
    ? routes
    : splitFewest(routing, traitsOf(built.routing).minimal, routes, solver, shareOf(budget, 0.5));
  const base = tidiedRoutes(built, routing, fewest, listener);
  listener.onProgress?.(`splitting flows (${settings.split})`);
  return {
    routing,
    machine: machineFor(built, base),
    base,
    flowAnswer: routes,
    targets: range(base.length).filter((flow) => base[flow].length > 1),
    minimalOnly: keepsMinimal(built),
    mayMoveOthers: true,
    contention: contentionRuleOf(settings),
    solver,
    budget,
  };
}

/** What a packet's room in a reorder buffer adds to the objective, in the unit of the links' costs times MB/s. */
function packetWorthOf({ proposal, network, problem }: Built): number {
  const tieBreak = 1e-6 * costUnitOf(problem);
  if (OBJECTIVES[proposal.settings.objective].costs !== flitEnergies) return tieBreak;
  const { leakageMw } = storageCost(proposal.technology, network.flitBits * network.packetFlits);
  return Math.max(tieBreak, (1e3 * leakageMw * network.flitBits) / 8);
}

/** The answers worth taking through the later stages, each with its method. Only `auto` gives several. */
async function shareOut(
  built: Built,
  budget: Budget,
  listener: Listener,
  only?: Method,
): Promise<[Method | undefined, SplitResult][]> {
  const { problem, routes, ownPaths } = built;
  const { split, stopAfter, objective, maxReorderBuffer } = built.proposal.settings;
  const { fixed, disjoint } = traitsOf(built.routing);
  if (fixed || ownPaths.every(Boolean)) return [[undefined, { routes }]];
  if (routes.every((paths) => paths.length === 1) || disjoint || !reaches(stopAfter, "split"))
    return [[undefined, { routes: tidiedRoutes(built, problem, routes, listener) }]];
  const onProgress = (step: string): void => listener.onProgress?.(`splitting flows (${split}): ${step}`);
  const own = { ...(await splitProblemOf(built, budget, listener)), onProgress };
  const by = (method: Method): [Method, SplitResult] => [
    method,
    method === "cheapest" ? splitForObjective(own, packetWorthOf(built)) : SPLITS[method](own),
  ];
  if (only) return [by(only)];
  if (split !== "auto") return [by(split)];
  if (objective === "reorder-buffer") return [by("optimal")];
  if (routes.length <= MOST_COMPARED_FLOWS) return [by("cheapest"), ...splitEveryWay(own).reverse()];
  return objective === "area" || maxReorderBuffer !== undefined
    ? [by("cheapest"), by("optimal")]
    : [by("cheapest")];
}

function layoutWith(built: Built, routes: Routes): Layout {
  const { proposal, routing, ownPaths, given } = built;
  const isChecked = (flow: number): boolean =>
    given ? given[flow]?.sequenceCheck || wantsSequenceChecks(proposal) : traitsOf(routing).disjoint;
  const extras = proposal.copies.map((copies, flow) => ({
    ...(isChecked(flow) && routes[flow].length > 1 ? { sequenceCheck: true } : {}),
    ...(copies > 1 ? { copies } : {}),
  }));
  const paths = mergeOwnPaths(asTrees(built.problem, routes), ownPaths);
  const routed = withRoutes(
    placedLayout(built),
    paths,
    extras,
    proposal.settings.seed,
    ownPaths.map(Boolean),
    kindOf(built.network).hasQueues ? given : undefined,
  );
  const layout = withProtection(proposal, routed);
  const { network } = layout;
  if (proposal.kept) return withKeptPorts(layout, proposal.kept, proposal.settings);
  if (proposal.settings.prune) return prune(layout);
  if (network.links.length === proposal.topology.links.length) return layout;
  // Vertical links are scarce here, so those that the final routes leave idle are not built.
  return dropIdleLinks(layout, (link) => boundariesOf(network, network.links[link]).length > 0);
}

/** One layout for each distinct answer. With `only`, `auto` keeps to that method. */
export async function split(
  built: Built,
  budget: Budget,
  listener: Listener,
  only?: Method,
): Promise<Split[]> {
  const { proposal, slotOf, routing, leastCost } = built;
  const answers = await shareOut(built, budget, listener, only);
  listener.onProgress?.("assigning virtual channels");
  const alike = groupBy(answers, ([, { routes }]) => (answers.length > 1 ? JSON.stringify(routes) : ""));
  return [...alike.values()].map((same) => {
    const [method, { routes, certainty }] = same.find(([, answer]) => answer.certainty) ?? same[0];
    // The split was judged by packets of one length and priority.
    const known = built.network.queues ? certainty && "best found" : certainty;
    const result = { proposal, slotOf, layout: layoutWith(built, routes), method, certainty: known };
    const hasDetours = reaches(proposal.settings.stopAfter, "split") && !areMinimal(built.problem, routes);
    return routing === "split-min" && hasDetours
      ? { ...result, routing: "split-all" }
      : { ...result, routing, leastCost };
  });
}
