import type { Budget, Listener } from "../base/effort.js";
import type { Network } from "../model/network.js";
import { isRefusal } from "../model/refusal.js";
import { withPipelineStages } from "../physical/wires/wire-plan.js";
import { NO_HINTS } from "../stages/hints.js";
import { haveSameStages } from "../stages/lay-out/lay-out.js";
import type { Proposal } from "../stages/network/proposal.js";
import { networkAt } from "../stages/network/proposal.js";
import { obstacleToOwners } from "../stages/place/obstacles.js";
import type { Miss, Priced, Routed } from "../stages/results.js";
import { laidOnDie } from "../topology/on-die.js";
import type { Topology } from "../topology/topology.js";
import { CUSTOM_PROPOSER } from "./custom/proposer.js";
import type { CustomPlan } from "./custom/tiles.js";
import { coolingBoundText, obstacleToCooling } from "./heat.js";
import { withHeadroom } from "./kept-run.js";
import { MAPPING_PROPOSER } from "./mapping-proposer.js";
import type { Attempt, Proposer } from "./retries.js";
import { attemptWith } from "./retries.js";

/** One row of a ranking: a topology to map onto, or the tiles on which to make a custom network. */
export type Candidate = Proposal | CustomPlan;

export function isCustom(candidate: Candidate): candidate is CustomPlan {
  return "tiles" in candidate;
}

/** The best design that the search finds for one candidate, up to its price. */
export function search(plan: Candidate, budget: Budget, listener: Listener = {}): Promise<Priced | Miss> {
  return withHeadroom(plan, (own) => searchAtItsRates(own, budget, listener), budget, listener);
}

async function searchAtItsRates(plan: Candidate, budget: Budget, listener: Listener): Promise<Priced | Miss> {
  const obstacle = obstacleToOwners(plan) ?? obstacleToCooling(plan);
  if (obstacle) return obstacle;
  let attempts = 0;
  const counted = <A extends Attempt, R extends Routed>(proposer: Proposer<A, R>): Proposer<A, R> => ({
    ...proposer,
    propose(attempt, own) {
      attempts++;
      return proposer.propose(attempt, own);
    },
  });
  const { result } = isCustom(plan)
    ? await attemptWith(counted(CUSTOM_PROPOSER), { plan, budget, round: 0, cycleWorth: 0 }, listener)
    : await attemptWith(
        counted(MAPPING_PROPOSER),
        {
          plan: { ...plan, topology: await laidOnDie(plan.topology, plan.settings.seed) },
          budget,
          hints: NO_HINTS,
        },
        listener,
      );
  if (!isRefusal(result)) return result;
  const bound =
    result.limit === "temperature" ? `; ${coolingBoundText({ ...plan, topology: topologyOf(plan) })}` : "";
  return { ...result, reason: `${result.reason}${bound}`, attempts };
}

/** The candidate's topology. For a custom network, its tiles and the links between them stand in for what is not yet found. */
export function topologyOf(candidate: Candidate): Topology {
  return isCustom(candidate) ? candidate.tiles : candidate.topology;
}

/** That topology with links of the least size that the candidate allows. */
export function firstNetworkOf(candidate: Candidate): Network {
  return networkAt({ ...candidate, topology: topologyOf(candidate) }, candidate.sizing);
}

/** Whether some of its links seem too long for the clock. */
export function needsStages(candidate: Candidate): boolean {
  const network = firstNetworkOf(candidate);
  return !haveSameStages(network, withPipelineStages(candidate.technology, network));
}
