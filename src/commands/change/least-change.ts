/** Looks for the least change that meets a new spec: nothing, routes, queues and widths, links and ports, and then blocks. */

import { isDeepStrictEqual } from "node:util";
import { loadSolver } from "../../../solvers/index.js";
import type { Budget, Listener } from "../../base/effort.js";
import { isOverdue } from "../../base/effort.js";
import { flagsOf } from "../../base/flags.js";
import { range, sumOf } from "../../base/lists.js";
import { keptProposal, routedAsKept } from "../../flow/kept-run.js";
import { bestOf } from "../../flow/retries.js";
import { runStages } from "../../flow/run-stages.js";
import type { Application, Flow } from "../../model/application.js";
import type { Layout, Place } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import { isRefusal } from "../../model/refusal.js";
import { matchingOf } from "../../model/spec/matching.js";
import { corePorts } from "../../routers/ports.js";
import type { Kept } from "../../stages/kept.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import type { Miss, Priced } from "../../stages/results.js";
import { haveSamePaths, routeAround } from "../../stages/route/around.js";
import type { RoutingUsed } from "../../stages/route/modes.js";
import { ROUTINGS } from "../../stages/route/modes.js";
import { followsRouting } from "../check/routing.js";
import { carriedOver, type Start } from "./carried-over.js";
import { seatOnly } from "./edits.js";
import { withSeats } from "./seats.js";
import { type ChangeStep, type Draft, linksTaken, OF_TRAFFIC, STEPS } from "./steps.js";

/** The seats of a new core that are priced. Routers with priorities take simulations for each. */
const SEATS = { plain: 4, withPriorities: 2, ifNoneFits: 12 };

/** `reasons` are why a smaller change would not do. */
export type Changed = (Priced | Miss) & { reasons: string[] };

/** The design's own routing where the routes still follow it, and else the narrowest that they do. */
function routingOf(layout: Layout, { design }: Start, asked: string): RoutingUsed | undefined {
  const { flows } = matchingOf(design.application, layout.application);
  const isAsGiven =
    design.routing === "given" &&
    layout.routes.every(({ paths }, flow) =>
      haveSamePaths(paths, design.routes[flows[flow] ?? -1]?.paths ?? []),
    );
  if (isAsGiven) return "given";
  const names =
    asked === "auto" ? [design.routing ?? "", "min-path", "split-min", "split-all", "disjoint"] : [asked];
  return names.find(
    (name) => Object.hasOwn(ROUTINGS, name) && followsRouting(layout, name, asked),
  ) as RoutingUsed;
}

function growthOf({ network }: Layout, kept: Kept): number[] {
  return range(kept.network.links.length).filter(
    (link) =>
      sumOf(network.links[link].queueFlits ?? [], Number) >
      sumOf(kept.network.links[link].queueFlits ?? [Infinity], Number),
  );
}

/** The flows that are new, or differ from the old design's. */
function changedFlows(old: Application, application: Application): Set<number> {
  const matches = matchingOf(old, application).flows;
  const withoutNumbers = ({ transaction: _, multicast: __, ...flow }: Flow): object => flow;
  return new Set(
    range(matches.length).filter((flow) => {
      const earlier = old.flows[matches[flow] ?? -1];
      return !earlier || !isDeepStrictEqual(withoutNumbers(earlier), withoutNumbers(application.flows[flow]));
    }),
  );
}

/** Gives the function that routes a draft, and takes it through the later stages. */
function attemptsAt(
  request: DesignRequest,
  start: Start,
  changed: Set<number>,
  budget: Budget,
  listener: Listener,
): (draft: Draft) => Promise<Changed> {
  const { application, settings } = request;
  const { design } = start;
  const { tolerateFailures = 0 } = settings;
  const context = { budget, solver: () => loadSolver(settings.solver), leastPeak: false, tolerateFailures };
  return async ({ kept, addsChannels, ...wishes }) => {
    const proposal = { ...keptProposal(request, kept), addsChannels };
    const routed = await routeAround(
      routedAsKept(proposal),
      { ...wishes, changed, routing: design.routing },
      context,
    );
    if (isRefusal(routed)) return { ...routed, reasons: [] };
    const ports = corePorts({
      application,
      network: kept.network,
      placement: (kept.places as Place[]).map(seatOnly),
      routes: [],
    });
    const flooded = kept.network.queues
      ? -1
      : ports.findIndex((port) => Math.max(port.injectChannels, port.ejectChannels) > LIMITS.portChannels);
    if (flooded >= 0) {
      const reason = `${application.cores[flooded].name} would need more than ${LIMITS.portChannels} channels`;
      return { limit: "bandwidth", reason, proved: false, reasons: [] };
    }
    const reasons = routed.why ? [routed.why] : [];
    // With no route to keep, the splitting methods are free to choose.
    const isOpen = settings.routing !== "dimension-order" && !routed.given?.some(Boolean);
    const routing = settings.routing === "auto" ? "split-all" : settings.routing;
    const result = await runStages(
      isOpen ? { ...routed, routing, given: undefined } : routed,
      budget,
      listener,
    );
    const labelled = (priced: Priced): Priced | Miss => {
      const own = routingOf(priced.layout, start, settings.routing);
      const reason = `the routes do not follow ${flagsOf({ routing: settings.routing })}`;
      return own ? { ...priced, routing: own } : { limit: "paths", reason, proved: false };
    };
    if (!isRefusal(result)) return { ...labelled(result), reasons };
    const near = result.nearMiss && labelled(result.nearMiss);
    return { ...result, nearMiss: near && !isRefusal(near) ? near : undefined, reasons };
  };
}

export async function leastChange(
  request: DesignRequest,
  start: Start,
  budget: Budget,
  listener: Listener,
): Promise<Changed> {
  const changed = changedFlows(start.design.application, request.application);
  const attempt = attemptsAt(request, start, changed, budget, listener);
  const old = carriedOver(request, start);
  const hasFreePort = (kept: Kept): boolean => kept.network.terminals === old.network.terminals;
  const tried: { draft: Draft; result: Changed }[] = [];
  const fitting = (): typeof tried => tried.filter(({ result }) => !isRefusal(result));
  const enough = old.network.queues ? SEATS.withPriorities : SEATS.plain;
  for (let rank = 0; rank < (fitting().length > 0 ? enough : SEATS.ifNoneFits); rank++) {
    const kept = withSeats(request, old, rank);
    if (!kept || (rank > 0 && isOverdue(budget))) break;
    if (!hasFreePort(kept) && fitting().some(({ draft }) => hasFreePort(draft.kept))) break;
    tried.push({ draft: { kept }, result: await attempt({ kept }) });
  }
  if (tried.length === 0)
    return {
      limit: "pins",
      reason: "a core is pinned to a layer or router that the network lacks",
      proved: false,
      reasons: [],
    };
  const { draft: first, result } = bestOf(tried, request);
  if (!isRefusal(result)) {
    // Other routes come before deeper queues.
    const shunned = new Set(old.network.queues ? [] : growthOf(result.layout, first.kept));
    const freed = new Set(
      [...changed].filter((flow) => [...linksTaken(first.kept, [flow])].some((link) => shunned.has(link))),
    );
    const other = freed.size > 0 && !old.network.pruned && (await attempt({ ...first, freed, shunned }));
    const isSmaller = other && !isRefusal(other) && growthOf(other.layout, first.kept).length === 0;
    return isSmaller ? { ...other, reasons: ["the old routes would need deeper queues"] } : result;
  }

  const reasons = [result.reason];
  const ownRouters = withSeats(request, old, 0, true);
  const steps: ChangeStep[] = [
    ...STEPS.slice(0, -2),
    { limits: [...OF_TRAFFIC, "radix", "clock"], most: 1, next: () => ownRouters && { kept: ownRouters } },
    ...STEPS.slice(-2),
  ];
  for (const { limits, most, next } of steps) {
    let [draft, miss]: [Draft | undefined, Miss] = [first, result];
    for (let round = 0; round < most && limits.includes(miss.limit) && !isOverdue(budget); round++) {
      const flows = miss.lateFlows?.length
        ? miss.lateFlows
        : changed.size > 0
          ? [...changed]
          : range(request.application.flows.length);
      draft = flows.length > 0 ? next(request, draft, flows, round) : undefined;
      if (!draft) break;
      const own = await attempt(draft);
      if (!isRefusal(own)) return { ...own, reasons };
      miss = own;
    }
  }
  return { ...result, reasons };
}
