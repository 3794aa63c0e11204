import { type Budget, type Listener, shareOf } from "../../base/effort.js";
import { exceeds } from "../../base/units.js";
import { reaches } from "../../model/design.js";
import { haveSharedLoads } from "../../model/link-loads.js";
import { channelBandwidth } from "../../model/network.js";
import { isRefusal, type Refusal } from "../../model/refusal.js";
import { hasSeveralUseCases } from "../../model/spec/use-cases.js";
import { sizeFor } from "../network/link-size.js";
import { ownersOf } from "../network/plan.js";
import { mindsHeat } from "../place/heat/steering.js";
import { obstacleToMode } from "../place/obstacles.js";
import type { Placed, Routed } from "../results.js";
import { routeAlongAxes, routeInDimensionOrder } from "./dimension-order.js";
import { routeAsGiven } from "./given/route-given.js";
import { PlacementRouter } from "./joint/placement-router.js";
import { searchUnderLimits } from "./joint/search-under-limits.js";
import { ROUTINGS, type RoutingMode, type RoutingName } from "./modes.js";
import { fits, peakUtilisation, routesCost, routingProblem } from "./problem.js";

/** The route stage: tries the routings in turn, simplest first, until the flows fit the links. */

/** Equally cheap placements to route before searching under the limits. */
const TIED_PLACEMENTS = 4;
/** Routes along the axes must take this part off the peak load, and may add `worth` times as much to the cost. */
const RELIEF = { least: 0.1, worth: 0.2 };

function routingsToTry({ proposal, minPaths, leastPeak, verticalBudget }: PlacementRouter): RoutingName[] {
  const { settings, topology, sizing } = proposal;
  if (settings.routing !== "auto") return [settings.routing];
  if (settings.tolerateFailures) return ["disjoint"];
  if (minPaths > 1) return ["split-min", "split-all"];
  const single: RoutingName[] =
    topology.hasDimensions && !leastPeak ? ["dimension-order", "min-path"] : ["min-path"];
  if (topology.hasUniquePaths) return single;
  if (sizing.grows) return verticalBudget === Infinity ? single : [...single, "split-all"];
  return [...single, "split-min", "split-all"];
}

/** Routes the cheapest placements as they are. */
async function routeCheapest(
  router: PlacementRouter,
  { problem, placements, hints }: Placed,
  name: RoutingName,
): Promise<Routed | undefined> {
  const mode: RoutingMode = ROUTINGS[name];
  if (router.leastPeak || (mode.splits && hints.skewWeight > 0)) return undefined;
  if (router.anyPeak && mode.splits && !mode.disjoint) return undefined;
  const found = await placements.at(placements.defaultCost);
  const least = problem.cost(found[0]);
  for (const slotOf of found.filter((own) => !exceeds(problem.cost(own), least)).slice(0, TIED_PLACEMENTS)) {
    // Under a limit on vertical links, dimension order shows which of them to build.
    const routes =
      router.verticalBudget === Infinity
        ? []
        : routeInDimensionOrder(routingProblem(problem.mapping, slotOf));
    const routed = routes && (await router.route(name, { slotOf, routes }));
    if (routed && fits(routed.problem, routed.routes)) return routed;
  }
  return undefined;
}

/** Where links are sized to the traffic, routes that allow narrower ones are worth leaving dimension order for. */
async function onNarrowestLinks(router: PlacementRouter, fixed: Routed): Promise<Routed> {
  const { sizing } = router.proposal;
  const channel = channelBandwidth(router.problem.mapping.network);
  const sizeOf = ({ problem, routes }: Routed): number =>
    channelBandwidth(sizeFor(sizing, peakUtilisation(problem, routes) * channel));
  if (sizeOf(fixed) === channelBandwidth(sizing) || router.verticalBudget !== Infinity) return fixed;
  const balanced = await router.route("min-path", { slotOf: fixed.slotOf, routes: [] }, true);
  return balanced && sizeOf(balanced) < sizeOf(fixed) ? balanced : fixed;
}

/** Whether the searches minimise the communication cost itself, so that what they prove holds for it. */
function minimisesCost({ proposal, hints }: Placed): boolean {
  const { objective, stopAfter } = proposal.settings;
  const isSteered =
    hints.skewWeight > 0 ||
    hints.spreadLoad ||
    hints.lateFlows.length > 0 ||
    hints.allowed ||
    mindsHeat(proposal);
  const hasPlainFlows =
    !proposal.settings.queues &&
    !hasSeveralUseCases(proposal.application) &&
    ownersOf(proposal).length === 0 &&
    proposal.copies.every((copies) => copies === 1);
  return objective === "cost" && reaches(stopAfter, "route") && hasPlainFlows && !isSteered;
}

/** Shortest paths differ little in cost. Crowded links need deeper queues, which that cost leaves out, so the wiring's axes may pay. */
function onEmptierLinks({ proposal, hints }: Placed, routed: Routed): Routed {
  const { problem, routing, routes } = routed;
  if (routing !== "min-path" || proposal.topology.hasDimensions || hints.lateFlows.length > 0) return routed;
  const alongAxes = routeAlongAxes(problem);
  if (!alongAxes) return routed;
  const relief = 1 - peakUtilisation(problem, alongAxes) / peakUtilisation(problem, routes);
  const isBetter =
    relief > RELIEF.least &&
    routesCost(problem, alongAxes) <= (1 + RELIEF.worth * relief) * routesCost(problem, routes);
  return isBetter ? { ...routed, routes: alongAxes } : routed;
}

export async function route(placed: Placed, budget: Budget, listener: Listener): Promise<Routed | Refusal> {
  const { proposal, problem, placements, hints } = placed;
  if (proposal.givenRoutes) return routeAsGiven(placed, proposal.givenRoutes, budget, listener);
  const router = new PlacementRouter(placed, budget, listener);
  const names = routingsToTry(router);
  let refusal: Refusal | undefined;
  for (const name of names) {
    const mode = ROUTINGS[name];
    const isLast = name === names.at(-1);
    refusal = obstacleToMode(proposal, problem.mapping, mode);
    if (refusal) continue;
    const direct = await routeCheapest(router, placed, name);
    // If the cheapest placement fits only by detours, another may be cheaper.
    const mayDetour = direct && name === "split-all" && proposal.sizing.grows === undefined;
    if (direct && (!mayDetour || (await routeCheapest(router, placed, "split-min"))))
      return mode.fixed && !isLast ? onNarrowestLinks(router, direct) : onEmptierLinks(placed, direct);
    if (mode.fixed && !isLast) continue;
    const share = shareOf(budget, isLast ? 1 : 0.5);
    const searched = await searchUnderLimits(router, placements, name, hints.skewWeight, share);
    if (!isRefusal(searched)) return minimisesCost(placed) ? searched : { ...searched, leastCost: undefined };
    if (direct) return direct;
    // The exact searches add up all flows, whatever their use cases and trees, and heat keeps cores from slots on a rough model.
    refusal =
      haveSharedLoads(problem.mapping.demands) || mindsHeat(proposal)
        ? { ...searched, proved: false }
        : searched;
  }
  return refusal as Refusal;
}
