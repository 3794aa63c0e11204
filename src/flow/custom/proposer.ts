/** How `synth` proposes networks: it searches for switches, links, places and routes together. */

import { loadSolver } from "../../../solvers/index.js";
import type { Budget, Listener } from "../../base/effort.js";
import { shareOf } from "../../base/effort.js";
import { range, sumOf } from "../../base/lists.js";
import type { Metrics } from "../../model/design.js";
import type { Refusal } from "../../model/refusal.js";
import { isRefusal } from "../../model/refusal.js";
import type { Plan } from "../../stages/network/plan.js";
import { mappingProblemOf } from "../../stages/network/proposal.js";
import { HeatSteering, mindsHeat } from "../../stages/place/heat/steering.js";
import type { Demand } from "../../stages/place/mapping-problem.js";
import { greedyStart } from "../../stages/place/netchip.js";
import { PlacementProblem } from "../../stages/place/placement-problem.js";
import type { Routed } from "../../stages/results.js";
import { areMinimal, routingProblem } from "../../stages/route/problem.js";
import type { Attempt, Outcome, Proposer, Retry } from "../retries.js";
import { bestOf, lastOf, missedLimit, reseeded } from "../retries.js";
import { sharedRetries } from "../shared-retries.js";
import { CustomNetwork } from "./custom-network.js";
import { dieOf } from "./die.js";
import { brokenRule, obstacleToCustom } from "./obstacles.js";
import { PartCosts } from "./part-costs.js";
import { searchNetworks } from "./search.js";
import { placeSwitches } from "./switch-places.js";
import type { CustomPlan } from "./tiles.js";
import type { Wired } from "./wiring.js";
import { wired, withoutLink } from "./wiring.js";

/** The parts of its capacity that a link may fill, round by round. Full links can leave the delays without a bound. */
const FILLS = [1, 0.8, 0.6];
const SEED_STEP = 2 ** 32;
/** Of one search's networks, so many go through the stages, if their cost is within this factor of the least. */
const FINALISTS = { count: 3, cost: 1.05 };
const MOST_CLOSINGS = 4;

export interface CustomAttempt extends Attempt {
  plan: CustomPlan;
  round: number;
  /** Under the objective of energy-delay: the mW that one cycle less for 1 MB/s is worth. */
  cycleWorth: number;
  /** In place of the flows' own, where their hop limits have been tightened. */
  demands?: Demand[];
  /** A network to take as it is, with no search. */
  network?: Wired;
  /** The link that was closed to give that network. */
  closed?: number;
}

interface CustomRouted extends Routed {
  network: Wired;
  runnersUp: Wired[];
}

type CustomRetry = Retry<CustomAttempt, CustomRouted>;

/** The search knows nothing of heat, so the hot cores get their layers and tiles before it starts. */
function tilesForHeat(plan: CustomPlan, budget: Budget): (number | undefined)[] {
  if (!mindsHeat(plan)) return [];
  const onTiles = { ...plan, topology: plan.tiles };
  const open = mappingProblemOf(onTiles);
  const allowed = open.cores.map(({ layer }) =>
    layer === undefined ? undefined : Uint8Array.from(plan.tiles.routers, ({ z }) => Number(z === layer)),
  );
  const problem = new PlacementProblem({
    ...open,
    allowed,
    demands: open.demands.map((demand) => ({ ...demand, maxHops: Infinity })),
  });
  const start = greedyStart(problem);
  return (typeof start !== "number" && HeatSteering.of(onTiles, problem, start, budget)?.heldSlots()) || [];
}

async function findNetworks(
  { plan, budget, round, cycleWorth, demands }: CustomAttempt,
  listener: Listener,
): Promise<Wired[] | Refusal> {
  const die = dieOf(plan, demands, tilesForHeat(plan, budget));
  const costs = new PartCosts(plan, die.grid, FILLS[round], cycleWorth, die.needs);
  const obstacle = obstacleToCustom(plan, die, costs);
  if (obstacle) return obstacle;
  listener.onProgress?.("searching for switches and links");
  const found = searchNetworks(die, costs, shareOf(reseeded(budget, round * SEED_STEP), 0.8));
  if (!found[0].fits) return brokenRule(plan, CustomNetwork.from(die, costs, found[0].snapshot));
  const solver = await loadSolver(plan.settings.solver);
  const finalists = found.filter(({ fits, cost }) => fits && cost <= FINALISTS.cost * found[0].cost);
  return finalists.slice(0, plan.settings.queues ? 1 : FINALISTS.count).map(({ snapshot }) => {
    const custom = CustomNetwork.from(die, costs, snapshot);
    custom.penalty = 1 + custom.plainCost();
    placeSwitches(custom, solver);
    return wired(custom);
  });
}

async function propose(attempt: CustomAttempt, listener: Listener): Promise<CustomRouted | Refusal> {
  const networks = attempt.network ? [attempt.network] : await findNetworks(attempt, listener);
  if (isRefusal(networks)) return networks;
  const [network, ...runnersUp] = networks;
  const { topology, routes } = network;
  const proposal = { ...attempt.plan, topology, settings: { ...attempt.plan.settings, prune: true } };
  // Each core has a terminal of its own, in the order of the cores.
  const slotOf = Int32Array.from(topology.terminals.keys());
  const problem = routingProblem(mappingProblemOf(proposal), slotOf);
  const isPlain = routes.every((paths) => paths.length === 1) && areMinimal(problem, routes);
  const routing = isPlain ? "min-path" : "split-all";
  return {
    proposal,
    routing,
    slotOf,
    built: range(topology.links.length),
    problem,
    routes,
    network,
    runnersUp,
  };
}

/** Near the design of least power, 1% of the latency is worth 1% of the power. A second search pays that price for cycles. */
const PRICED_CYCLES: CustomRetry = {
  first: (given) =>
    given.plan.settings.objective === "energy-delay"
      ? { ...given, budget: shareOf(given.budget, 0.5) }
      : given,
  next([{ result }, second], given) {
    const { settings, application } = given.plan;
    if (second || settings.objective !== "energy-delay" || isRefusal(result)) return undefined;
    const { powerMw, averageLatencyCycles } = result.metrics as Required<Metrics>;
    const weightedCycles = averageLatencyCycles * sumOf(application.flows, ({ bandwidth }) => bandwidth);
    return { ...given, cycleWorth: weightedCycles > 0 ? powerMw / weightedCycles : 0 };
  },
};

function needsLeastArea(outcome: Outcome, { settings }: Plan): boolean {
  return missedLimit(outcome) === "area" && settings.objective !== "area";
}

/** A network that is too large is searched for again, with area as the objective. */
const LEAST_AREA: CustomRetry = {
  next([first, second], { plan, ...given }) {
    if (second || !needsLeastArea(first, plan)) return undefined;
    return { ...given, cycleWorth: 0, plan: { ...plan, settings: { ...plan.settings, objective: "area" } } };
  },
  verdict: lastOf,
};

/** Closes the links whose flows fit elsewhere only if they are split, where the finished design gains by it. */
const FEWER_LINKS: CustomRetry = {
  next(tried, given) {
    const network = bestOf(tried, given.plan).routed?.network;
    // Each trial of routers with priorities takes simulations, and seldom gains by a split.
    if (given.plan.settings.queues) return undefined;
    if (!network || tried.length > MOST_CLOSINGS || needsLeastArea(tried[0], given.plan)) return undefined;
    const splitsOf = ({ routes }: Wired): number => sumOf(routes, (paths) => paths.length - 1);
    for (let closed = (lastOf(tried).attempt.closed ?? network.room.length) - 1; closed >= 0; closed--) {
      const fewer = withoutLink(network, closed);
      if (fewer && splitsOf(fewer) > splitsOf(network)) return { ...given, network: fewer, closed };
    }
    return undefined;
  },
};

/** If the bounds are what failed: the demands, with one link fewer allowed to each flow that was late in the last round. */
function tightened(tried: Outcome<CustomRouted>[], plan: Plan): Demand[] | undefined {
  const [best, { result, routed }] = [bestOf(tried, plan), lastOf(tried)];
  const limit = missedLimit(best);
  if (!best.routed || !routed || !isRefusal(result) || (limit !== "bounds" && limit !== "latency"))
    return undefined;
  const { routes } = best.routed.network;
  return routed.network.demands.map((demand, flow) =>
    result.lateFlows?.includes(flow)
      ? { ...demand, maxHops: Math.max(0, Math.min(demand.maxHops, routes[flow][0].links.length) - 1) }
      : demand,
  );
}

/** Emptier links and shorter paths give tighter bounds. */
const EMPTIER_LINKS: CustomRetry = {
  next(tried, given) {
    const demands = !given.network && tried.length < FILLS.length && tightened(tried, given.plan);
    return demands ? { ...given, round: tried.length, demands } : undefined;
  },
  verdict(tried, { plan, network }) {
    const { result, routed } = bestOf(tried, plan);
    if (network) return { result, routed };
    // Once a round finds no network at all, none is left to improve.
    if (!routed || !lastOf(tried).routed) return { result };
    const demands = tightened(tried, plan) ?? routed.network.demands;
    return { result, routed: { ...routed, network: { ...routed.network, demands } } };
  },
};

/** The search's costs are estimates, so its near misses may be better once they are priced. */
const RUNNERS_UP: CustomRetry = {
  next(tried, given) {
    const network = tried[0].routed?.runnersUp[tried.length - 1];
    return network && { ...given, network };
  },
  verdict(tried, { plan }) {
    const best = bestOf(tried, plan);
    const lateFlows = tried.flatMap(({ result }) => (isRefusal(result) && result.lateFlows) || []);
    return isRefusal(best.result) ? { ...best, result: { ...best.result, lateFlows } } : best;
  },
};

export const CUSTOM_PROPOSER: Proposer<CustomAttempt, CustomRouted> = {
  propose,
  retries: [
    ...sharedRetries<CustomAttempt, CustomRouted>(),
    PRICED_CYCLES,
    LEAST_AREA,
    FEWER_LINKS,
    EMPTIER_LINKS,
    RUNNERS_UP,
  ],
};
