/** Routes the flows that must move around those that have routes, and moves as few of those as it finds a way to. */

import { range, sameList } from "../../base/lists.js";
import { brief, exceeds } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { PathShare } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import { linkLabel } from "../../model/network.js";
import { switchingOf } from "../network/plan.js";
import type { Proposal } from "../network/proposal.js";
import type { Miss, Routed } from "../results.js";
import type { RoutingName } from "./modes.js";
import { ROUTINGS } from "./modes.js";
import { besideHeldPaths } from "./own-paths.js";
import { PathFinder } from "./path-finder.js";
import type { Routes, RoutingContext, RoutingProblem } from "./problem.js";
import { fits, heaviestFirst, loadsOf } from "./problem.js";

/** What a full link weighs beside an empty one, since waits grow with the load. */
const CROWDING = 1;

export interface Wishes {
  /** The flows whose spec has changed, which move before others do. */
  changed: ReadonlySet<number>;
  /** Those to route anew, whether or not they fit. */
  freed?: ReadonlySet<number>;
  /** Links that they should keep off. */
  shunned?: ReadonlySet<number>;
  /** The routing that the other flows follow. */
  routing?: string;
}

type Router = (free: ReadonlySet<number>) => Promise<Routes | undefined>;

function without(routes: Routes, free: ReadonlySet<number>): Routes {
  return routes.map((paths, flow) => (free.has(flow) ? [] : paths));
}

/** Heavy flows first, each on the cheapest path that has room for all of it. */
function onSinglePaths(
  problem: RoutingProblem,
  held: Routes,
  isMinimal: boolean,
  { shunned }: Wishes,
): Router {
  const { graph, commodities, capacity, linkCost } = problem;
  const finder = new PathFinder(graph, isMinimal);
  return async (free) => {
    const routes = without(held, free);
    const loads = loadsOf(problem, routes);
    for (const flow of heaviestFirst(commodities).filter((own) => free.has(own))) {
      const links = finder.cheapest(commodities[flow], (link) => {
        const fill = loads.withFlow(flow, link) / capacity[link];
        if (exceeds(fill, 1)) return Infinity;
        return linkCost[link] * (1 + CROWDING * fill ** 4) * (shunned?.has(link) ? graph.routerCount : 1);
      });
      if (!links) return undefined;
      routes[flow] = [{ links, share: 1 }];
      loads.add(flow, routes[flow]);
    }
    return routes;
  };
}

/** Simplest first. */
function routersFor(
  { proposal, problem, routes: held }: Routed,
  wishes: Wishes,
  context: RoutingContext,
): { route: Router; isDisjoint?: boolean }[] {
  const { routing, minPaths = 1, tolerateFailures } = proposal.settings;
  const by = (name: RoutingName) => ({
    isDisjoint: ROUTINGS[name].disjoint,
    async route(free: ReadonlySet<number>): Promise<Routes | undefined> {
      const left = besideHeldPaths(
        problem,
        held,
        held.map((paths, flow) => (free.has(flow) ? undefined : paths)),
      );
      const routes = await ROUTINGS[name].route(left.problem, context);
      return routes?.map((paths, flow) => (free.has(flow) ? paths : held[flow]));
    },
  });
  const single = (isMinimal: boolean) => ({ route: onSinglePaths(problem, held, isMinimal, wishes) });
  if (tolerateFailures) return [by("disjoint")];
  if (routing === "dimension-order") return [by(routing)];
  if (minPaths > 1) return [by(routing === "auto" ? "split-all" : routing)];
  if (routing !== "auto") return [single(ROUTINGS[routing].minimal), by(routing)];
  return [
    ...(wishes.routing === "dimension-order" && !wishes.freed ? [by("dimension-order")] : []),
    single(true),
    single(false),
    ...(switchingOf(proposal).hasQueues
      ? [by(wishes.routing === "disjoint" ? "disjoint" : "split-all")]
      : []),
  ];
}

export function haveSamePaths(a: readonly PathShare[], b: readonly PathShare[]): boolean {
  return (
    a.length === b.length &&
    a.every(
      ({ links, share }, path) => sameList(links, b[path].links) && Math.abs(share - b[path].share) < 1e-9,
    )
  );
}

/** The branches of a multicast move together, so that they stay a tree. */
function withBranches({ commodities }: RoutingProblem, flows: Iterable<number>): Set<number> {
  const chosen = new Set(flows);
  const multicasts = new Set([...chosen].flatMap((flow) => commodities[flow].multicast ?? []));
  for (const [flow, { multicast = -1 }] of commodities.entries())
    if (multicasts.has(multicast)) chosen.add(flow);
  return chosen;
}

/** Each flow that moved goes back, if there is room for it now. */
function settledBack(
  problem: RoutingProblem,
  moved: Routes,
  held: Routes,
  forced: ReadonlySet<number>,
): Routes {
  const [routes, loads] = [[...moved], loadsOf(problem, moved)];
  const hasMoved = (flow: number): boolean =>
    !forced.has(flow) &&
    problem.commodities[flow].multicast === undefined &&
    !haveSamePaths(routes[flow], held[flow]);
  for (let gains = true; gains; ) {
    gains = false;
    for (const flow of range(routes.length).filter(hasMoved)) {
      loads.remove(flow, routes[flow]);
      loads.add(flow, held[flow]);
      if (
        held[flow].every(({ links }) =>
          links.every((link) => !exceeds(loads.onLink[link], problem.capacity[link])),
        )
      ) {
        [routes[flow], gains] = [held[flow], true];
        continue;
      }
      loads.remove(flow, held[flow]);
      loads.add(flow, routes[flow]);
    }
  }
  return routes;
}

function shortage(
  { application, kept }: Proposal,
  problem: RoutingProblem,
  loads: Float64Array,
  over: number[],
  flows: number[],
): Miss {
  const [link] = over;
  const reason =
    link === undefined
      ? `no path has room for ${flowLabel(application.flows[flows[0]])}`
      : `${linkLabel(kept?.network as Network, link)} would carry ${brief(loads[link])} of ${brief(problem.capacity[link])} MB/s`;
  return { limit: "bandwidth", reason, proved: false, lateFlows: flows };
}

/** `why` tells of a link that made flows move. */
export async function routeAround(
  routed: Routed,
  wishes: Wishes,
  context: RoutingContext,
): Promise<(Routed & { why?: string }) | Miss> {
  const { proposal, problem, routes: held, given = [] } = routed;
  const flows = range(held.length);
  const isTooLong = (flow: number): boolean =>
    held[flow].some(({ links }) => links.length > Math.max(0, problem.commodities[flow].maxHops));
  const forced = withBranches(
    problem,
    flows.filter((flow) => held[flow].length === 0 || isTooLong(flow) || wishes.freed?.has(flow)),
  );
  const { onLink } = loadsOf(problem, without(held, forced));
  const over = range(onLink.length).filter((link) => exceeds(onLink[link], problem.capacity[link]));
  if (forced.size + over.length === 0) return routed;
  const crossing = flows.filter((flow) =>
    held[flow].some(({ links }) => links.some((link) => over.includes(link))),
  );
  const miss = shortage(proposal, problem, onLink, over, over.length > 0 ? crossing : [...forced]);
  const [changed, onFullLinks, all] = [
    crossing.filter((flow) => wishes.changed.has(flow)),
    crossing,
    flows,
  ].map((own) => withBranches(problem, [...forced, ...own]));
  const routers = routersFor(routed, wishes, context);
  for (const choices of [changed.size < onFullLinks.size ? [changed, onFullLinks] : [onFullLinks], [all]])
    for (const { route, isDisjoint } of routers)
      for (const free of choices) {
        const found = await route(free);
        if (!found || !fits(problem, found)) continue;
        const routes = settledBack(problem, found, held, forced);
        const moved = withBranches(
          problem,
          flows.filter((flow) => !haveSamePaths(routes[flow], held[flow])),
        );
        const own = routes.map((paths, flow) => {
          if (!moved.has(flow)) return given[flow];
          return isDisjoint && paths.length > 1 ? { paths, sequenceCheck: true } : undefined;
        });
        return { ...routed, routes, given: own, ...(over.length > 0 && { why: miss.reason }) };
      }
  return miss;
}
