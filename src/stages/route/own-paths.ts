/** From routes that fit the links to routes that also keep the rules of reservations and circuits. */

import { loadSolver } from "../../../solvers/index.js";
import type { Budget } from "../../base/effort.js";
import { groupBy, maxOf, minOf, range, sameList } from "../../base/lists.js";
import { plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { PathShare } from "../../model/design.js";
import { LinkLoads } from "../../model/link-loads.js";
import { channelBandwidth, linkLabel, type Network } from "../../model/network.js";
import { kindOf } from "../../routers/kinds.js";
import type { Claim } from "../../routers/reserved-channels/reservation-table.js";
import { slownessOf } from "../../routers/reserved-channels/turns.js";
import { ownerOf } from "../../routers/token-bucket.js";
import { ownersOf } from "../network/plan.js";
import { type Proposal, searchNetwork } from "../network/proposal.js";
import type { Miss, OwnPaths, Routed } from "../results.js";
import { ROUTINGS, type RoutingMode, type RoutingName, type RoutingUsed } from "./modes.js";
import { areMinimal, fits, type Routes, type RoutingProblem } from "./problem.js";
import { reserve } from "./reserve.js";

/** A link that reservations fill keeps this part of itself, so that no program divides by nothing. */
const LEAST_ROOM = 1e-7;

/** The problem that is left beside the flows whose paths are held. Those stay in it as flows that go nowhere. */
export function besideHeldPaths(
  problem: RoutingProblem,
  routes: Routes,
  held: readonly (PathShare[] | undefined)[],
): { problem: RoutingProblem; routes: Routes } {
  if (!held.some(Boolean)) return { problem, routes };
  const excess = LinkLoads.inExcessOf(problem.capacity, problem.commodities);
  for (const [flow, paths] of held.entries()) if (paths) excess.add(flow, paths);
  return {
    problem: {
      ...problem,
      capacity: excess.onLink.map((over, link) => Math.max(-over, LEAST_ROOM * problem.capacity[link])),
      commodities: problem.commodities.map((commodity, flow) =>
        held[flow]
          ? {
              ...commodity,
              target: commodity.source,
              bandwidth: 0,
              caseLoads: commodity.caseLoads?.map(() => 0),
              minPaths: 1,
            }
          : commodity,
      ),
    },
    routes: routes.map((paths, flow) => (held[flow] ? [{ links: [], share: 1 }] : paths)),
  };
}

export function heldPathsOf(ownPaths: OwnPaths): (PathShare[] | undefined)[] {
  return ownPaths.map((links) => links && [{ links, share: 1 }]);
}

export function mergeOwnPaths(routes: Routes, ownPaths: OwnPaths): Routes {
  return routes.map((paths, flow) => (ownPaths[flow] ? [{ links: ownPaths[flow], share: 1 }] : paths));
}

function claimsOf({ proposal, routes }: Routed, network: Network): (Claim | undefined)[] {
  const { isOwner, claim } = kindOf(network).ownership;
  const { application, settings, copies, sizing } = proposal;
  return application.flows.map((flow, index) =>
    isOwner(flow, settings)
      ? claim(network, ownerOf(flow, copies[index], routes[index][0].links, sizing))
      : undefined,
  );
}

function crowding(
  proposal: Proposal,
  network: Network,
  claims: readonly (Claim | undefined)[],
  crowded: Map<number, number[]>,
): Miss {
  const most = proposal.settings.reservedVcs ?? Infinity;
  const partOf = (flow: number): number => {
    const { bandwidth, turn } = claims[flow] as Claim;
    return Math.max(1 / Math.min(most, turn), bandwidth / channelBandwidth(network));
  };
  const leastClaims = claims.map((claim, flow) =>
    claim ? Math.max(partOf(flow), proposal.leastClaims?.[flow] ?? 0) : 0,
  );
  // Once every flow counts for its turn, what is left are flows of unlike turns that share a link.
  for (const flows of proposal.leastClaims ? crowded.values() : [])
    for (const flow of flows) leastClaims[flow] = Math.max(leastClaims[flow], maxOf(flows, partOf));
  const [[link, flows]] = crowded;
  const labels = flows.slice(0, 3).map((flow) => flowLabel(proposal.application.flows[flow]));
  const { noun, shortage } = kindOf(network).ownership;
  const held = `${plural(flows.length, noun)} (${labels.join(", ")}${flows.length > 3 ? ", …" : ""})`;
  const turn = minOf(flows, (flow) => claims[flow]?.turn ?? Infinity);
  const room = shortage(network, network.links[link], turn, most);
  const reason = `${linkLabel(network, link)} must hold ${held}, but ${room}`;
  return { limit: "reservations", reason, proved: false, leastClaims };
}

/** The routings that may move best-effort flows out of the way, simplest first. */
function modesAfter({ settings }: Proposal, used: RoutingUsed): RoutingName[] {
  if (settings.routing !== "auto") return [settings.routing];
  if (used === "disjoint") return [used];
  const names: RoutingName[] = ["min-path", "split-min", "split-all"];
  return names.slice(Math.max(0, names.indexOf(used as RoutingName)));
}

/** Gives each circuit or guaranteed flow one path within the rules, and moves the other flows out of their way. */
export async function withOwnPaths(
  routed: Routed,
  budget: Budget,
): Promise<(Routed & { ownPaths: OwnPaths }) | Miss> {
  const { proposal, given } = routed;
  const { settings } = proposal;
  if (ownersOf(proposal).length === 0 || settings.stopAfter === "place")
    return { ...routed, ownPaths: routed.routes.map(() => undefined) };
  const whole = searchNetwork(proposal);
  const network = { ...whole, links: routed.built.map((link) => whole.links[link]) };
  const claims = claimsOf(routed, network);
  const commodities = routed.problem.commodities.map((commodity, flow) => ({
    ...commodity,
    bandwidth: claims[flow]?.bandwidth ?? commodity.bandwidth,
  }));
  const problem = { ...routed.problem, commodities };
  const asked: RoutingMode | undefined = settings.routing === "auto" ? undefined : ROUTINGS[settings.routing];
  const rules = {
    capacity: problem.capacity,
    slowness: network.links.map((link) => slownessOf(network, link)),
    most: settings.reservedVcs ?? Infinity,
  };
  const within = (freedom: "fixed" | "minimal" | "any"): ReturnType<typeof reserve> =>
    reserve(problem, routed.routes, claims, rules, freedom, given?.map(Boolean));
  const direct = within(asked?.fixed ? "fixed" : "minimal");
  const { paths: ownPaths, crowded } = direct.crowded.size > 0 && !asked?.minimal ? within("any") : direct;
  if (crowded.size > 0) return crowding(proposal, network, claims, crowded);

  const held = heldPathsOf(ownPaths).map((own, flow) => own ?? (given?.[flow] && routed.routes[flow]));
  const left = besideHeldPaths(problem, routed.routes, held);
  const merged = (others: Routes): Routes => others.map((paths, flow) => held[flow] ?? paths);
  // An owner may have moved onto a link that given routes fill.
  const isFit = (others: Routes): boolean =>
    fits(left.problem, others) && (!given || fits(problem, merged(others)));
  const finished = (routing: RoutingUsed, others: Routes): Routed & { ownPaths: OwnPaths } => {
    const routes = merged(others);
    if (routing === "given" || given) return { ...routed, problem, routes, ownPaths };
    const isMoved = ownPaths.some((links, flow) => links && !sameList(links, routed.routes[flow][0].links));
    const needed = areMinimal(problem, routes) ? "min-path" : "split-all";
    const isPlain = routes.every((paths) => paths.length === 1) && routing !== "dimension-order";
    const isRenamed =
      !asked &&
      routing !== "disjoint" &&
      (isPlain || (isMoved && (needed === "split-all" || ROUTINGS[routing].fixed)));
    return {
      ...routed,
      routing: isRenamed ? needed : routing,
      problem,
      routes,
      ownPaths,
      leastCost: undefined,
    };
  };
  if (isFit(left.routes)) return finished(routed.routing, left.routes);
  for (const name of asked?.fixed ? [] : modesAfter(proposal, routed.routing)) {
    const mode: RoutingMode = ROUTINGS[name];
    const solver = (): ReturnType<typeof loadSolver> => loadSolver(settings.solver);
    const others = await mode.route(left.problem, { budget, solver, leastPeak: false, tolerateFailures: 0 });
    if (others && isFit(others)) return finished(name, others);
  }
  const reason = "the guaranteed flows, each on one path, leave no room for the others";
  const leastClaims = claims.map((claim) => 1 / (claim?.turn ?? Infinity));
  return { limit: "reservations", reason, proved: false, leastClaims };
}

/** Whether links of this size keep the rules, for paths that were chosen before the size was. */
export function keepsRules(proposal: Proposal, network: Network, ownPaths: OwnPaths): boolean {
  const hops = range(ownPaths.length).flatMap((flow) =>
    (ownPaths[flow] ?? []).map((link) => ({ link, flow })),
  );
  return [...groupBy(hops, ({ link }) => link)].every(([link, held]) => {
    const { application, copies } = proposal;
    const owners = held.map(({ flow }) =>
      ownerOf(application.flows[flow], copies[flow], ownPaths[flow] as number[], network),
    );
    return kindOf(network).ownership.holds(network, network.links[link], owners);
  });
}
