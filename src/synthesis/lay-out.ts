/** From routes that fit to a whole layout: link sizes, splits, virtual channels and buffers. */
import { loadSolver } from "../../solvers/index.js";
import { withBuffers } from "../bounds/buffers.js";
import { classOf } from "../model/application.js";
import { type Layout, reaches } from "../model/design.js";
import type { Budget, Listener } from "../model/effort.js";
import type { Refusal } from "../model/errors.js";
import { maxOf, range } from "../model/lists.js";
import { machineOf } from "../model/machine.js";
import { boundariesOf, channelBandwidth, terminalsOf } from "../model/network.js";
import { tidy } from "../model/units.js";
import { splitFewest } from "../routing/flow-lp.js";
import { ROUTINGS, type RoutingMode } from "../routing/modes.js";
import { loadsOf, peakUtilisation, type Routes, type RoutingProblem, scaledTo } from "../routing/problem.js";
import { untangle } from "../routing/untangle.js";
import { withChannels } from "../routing/virtual-channels.js";
import { SPLITS } from "../splitting/methods.js";
import type { SplitProblem } from "../splitting/problem.js";
import { type Brief, networkAt } from "./brief.js";
import { sizeFor } from "./link-size.js";
import type { Routed } from "./place-and-route.js";
import { dropIdleLinks, prune } from "./prune.js";

/** A placed network at its final size, with routes that fit it. */
export interface Draft {
  brief: Brief;
  layout: Layout;
  mode: RoutingMode;
  /** Its capacities are those of the network. */
  problem: RoutingProblem;
  routes: Routes;
}

export function draftOf(brief: Brief, routed: Routed): Draft {
  const { application, plan } = brief;
  const { built, slotOf, routes } = routed;
  const usual = networkAt(brief, plan);
  // What a full-width link must carry so that every link, narrow ones too, carries its load.
  const onLinks = maxOf(
    loadsOf(routed.problem, routes),
    (load, link) => (load * channelBandwidth(usual)) / usual.links[built[link]].capacity,
  );
  const local = maxOf(routed.problem.commodities, ({ source, target, bandwidth }) =>
    source === target ? bandwidth : 0,
  );
  const whole = networkAt(brief, sizeFor(plan, Math.max(onLinks, local)));
  const network = { ...whole, links: built.map((link) => whole.links[link]) };
  const terminals = terminalsOf(network);
  const placement = application.cores.map(({ name }, core) => ({ core: name, ...terminals[slotOf[core]] }));
  return {
    brief,
    layout: { application, network, placement, routes: [] },
    mode: ROUTINGS[routed.routing],
    problem: { ...routed.problem, capacity: Float64Array.from(network.links, ({ capacity }) => capacity) },
    routes,
  };
}

/** The draft's layout with these routes, free of deadlock. */
export function withRoutes({ brief, layout, mode }: Draft, routes: Routes): Layout {
  const paths = withChannels(routes, brief.application.flows.map(classOf), {
    linkCount: layout.network.links.length,
    seed: brief.settings.seed,
    isolateSplit: mode.disjoint,
  });
  return {
    ...layout,
    routes: paths.map((ofFlow) => ({
      paths: ofFlow.map((path) => ({ ...path, share: tidy(path.share, 14) })),
    })),
  };
}

/** Splits as few flows as it can, and makes those the targets. */
export async function splitProblemOf(draft: Draft, budget: Budget): Promise<SplitProblem> {
  const { brief, mode, routes } = draft;
  const { settings } = brief;
  const solver = await loadSolver(settings.solver);
  const peak = peakUtilisation(draft.problem, routes);
  const routing =
    settings.objective === "bandwidth" && peak > 0 ? scaledTo(draft.problem, peak) : draft.problem;
  const base = untangle(
    routing,
    splitFewest(routing, mode.minimal, routes, solver, budget),
    brief.application.flows.map(classOf),
  );
  return {
    routing,
    machine: machineOf(withRoutes(draft, base)),
    base,
    flowAnswer: routes,
    targets: range(base.length).filter((flow) => base[flow].length > 1),
    minimalOnly: mode.minimal,
    contention: {
      epsilon: settings.epsilon,
      beta: settings.beta,
      literal: settings.contention === "literal",
    },
    solver,
    budget,
  };
}

async function finalRoutes(draft: Draft, budget: Budget, listener: Listener): Promise<Routes> {
  const { brief, mode, problem, routes } = draft;
  const { split, stopAfter } = brief.settings;
  const isSplit = routes.some((paths) => paths.length > 1);
  if (mode.fixed) return routes;
  if (!isSplit || mode.disjoint || split === "lp" || !reaches(stopAfter, "split")) {
    return untangle(problem, routes, brief.application.flows.map(classOf));
  }
  listener.onProgress?.(`splitting flows (${split})`);
  return SPLITS[split](await splitProblemOf(draft, budget));
}

export async function layOut(draft: Draft, budget: Budget, listener: Listener): Promise<Layout | Refusal> {
  const { settings, topology } = draft.brief;
  if (settings.stopAfter === "place") return draft.layout;
  let layout = withRoutes(draft, await finalRoutes(draft, budget, listener));
  const { network } = layout;
  if (settings.prune) layout = prune(layout);
  else if (network.links.length < topology.links.length) {
    layout = dropIdleLinks(layout, (link) => boundariesOf(network, network.links[link]).length > 0);
  }
  if (!reaches(settings.stopAfter, "split")) return layout;
  listener.onProgress?.("bounding delays and buffers");
  return withBuffers(layout);
}
