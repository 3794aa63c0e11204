/** Bounds and simulates one method's split. */

import type { Listener } from "../../base/effort.js";
import { maxOf, sameList, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { isRefusal } from "../../model/refusal.js";
import { inEachUseCase } from "../../model/spec/use-cases.js";
import { storageCost } from "../../physical/parts.js";
import { withBuffers } from "../../routers/kinds.js";
import { equation5Of } from "../../routers/packets/calculus/equation5.js";
import { loadsOf, type Routes } from "../../stages/route/problem.js";
import { candidatePaths } from "../../stages/split/by-rule.js";
import { contentionMatrix, contentionOn, resistanceOf } from "../../stages/split/contention.js";
import type { SplitName, SplitResult } from "../../stages/split/methods.js";
import { analyse, type SplitProblem } from "../../stages/split/problem.js";
import { simulateLayout } from "../../stages/validate/validate.js";
import type { Arena } from "./arena.js";
import { routedAs } from "./arena.js";
import type { ComparedFlow, ComparedMethod } from "./results.js";

/** Five methods are simulated, so each gets this part of the effort of a validation. */
const SIMULATION_EFFORT = 0.3;

function finite(value: number): number | null {
  return Number.isFinite(value) ? tidy(value, 9) : null;
}

function pathDetail(
  problem: SplitProblem,
  routes: Routes,
  flow: number,
): Pick<ComparedFlow, "paths" | "contention"> {
  const { graph, commodities } = problem.routing;
  const contention = contentionOn(problem.machine, routes, flow, problem.contention);
  const candidates = candidatePaths(problem, flow, contention);
  const paths = [
    ...candidates,
    ...routes[flow]
      .map(({ links }) => links)
      .filter((links) => !candidates.some((other) => sameList(links, other))),
  ];
  const matrix = contentionMatrix(contention, paths, problem.contention);
  return {
    paths: paths.map((links) => ({
      routers: [commodities[flow].source, ...links.map((link) => graph.to[link])],
      links,
      resistance: tidy(resistanceOf(matrix, { links }), 9),
      share: tidy(routes[flow].find((path) => sameList(path.links, links))?.share ?? 0),
    })),
    contention: [...matrix]
      .sort(([a], [b]) => a - b)
      .map(([link, value]) => ({ link, from: graph.from[link], to: graph.to[link], value: tidy(value, 9) })),
  };
}

export function judge(
  arena: Arena,
  problem: SplitProblem,
  split: SplitName,
  { routes, certainty }: SplitResult,
  listener: Listener,
): ComparedMethod {
  const { targets, budget } = problem;
  const { application } = arena.layout;
  const routed = routedAs(arena, routes, budget.seed);
  const buffered = withBuffers(routed);
  const layout = isRefusal(buffered) ? routed : buffered;
  const goals = targets
    .filter((flow) => routes[flow].length > 1)
    .map((flow) => ({ flow, measure: "reorder" as const }));
  const effort = budget.effort * SIMULATION_EFFORT;
  const adversary = { goals, budget: { ...budget, effort, deadline: Infinity } };
  const runs = inEachUseCase(layout).map((own) =>
    simulateLayout(own, { seed: budget.seed, warmup: 0, length: effort, adversary }),
  );
  const seenOf = (flow: number): number => maxOf(runs, ({ flows }) => flows[flow].maxReorderPackets);
  const [failure] = runs.flatMap(({ failures }) => failures);
  if (failure && layout === buffered)
    listener.onWarning?.(`The ${split} split failed in simulation: ${failure}.`);

  const analysis = analyse(problem, routes);
  const equation5 = (flow: number): number =>
    maxOf(analysis.cases, (own) => (own.flows[flow].flow.isIdle ? 0 : equation5Of(own, flow)));
  const packetsOf = (flow: number): number => analysis.reorder(flow).packets;
  // Nothing is built for routes that have no bounds.
  const slotsOf = (flow: number): number =>
    routes[flow].length === 1 ? 0 : (layout.routes[flow].reorderSlots ?? Infinity);
  const bits = sumOf(targets, (flow) => slotsOf(flow) * problem.machine.flows[flow].packetBits);
  const peakLoad = maxOf(loadsOf(problem.routing, routes).onLink, (load) => load);
  const hopsOf = (flow: number): number => sumOf(routes[flow], ({ links, share }) => share * links.length);
  const communicationCost = sumOf(application.flows, ({ bandwidth }, flow) => bandwidth * hopsOf(flow));
  const cost = storageCost(arena.technology, bits);
  return {
    split,
    reorderBufferPackets: finite(sumOf(targets, packetsOf)),
    reorderSlots: finite(sumOf(targets, slotsOf)),
    observedReorderPackets: sumOf(targets, seenOf),
    equation5Packets: finite(sumOf(targets, (flow) => equation5(flow))),
    latencyBoundCycles: finite(maxOf(targets, (flow) => analysis.latency(flow))),
    maxLinkLoad: tidy(peakLoad, 11),
    communicationCost: tidy(communicationCost, 11),
    bufferAreaMm2: finite(cost.areaMm2),
    bufferPowerMw: finite(cost.leakageMw),
    ...(certainty && { certainty }),
    flows: targets.map((flow) => ({
      flow,
      reorderBufferPackets: finite(packetsOf(flow)),
      reorderSlots: finite(slotsOf(flow)),
      observedReorderPackets: seenOf(flow),
      equation5Packets: finite(equation5(flow)),
      latencyBoundCycles: finite(analysis.latency(flow)),
      ...pathDetail(problem, routes, flow),
    })),
  };
}
