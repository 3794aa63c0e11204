/** The place stage: rules out what no placement can do, and prepares the placements that routing starts from. */

import type { Budget, Listener } from "../../base/effort.js";
import { maxOf } from "../../base/lists.js";
import { boundariesOf } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import { isRefusal } from "../../model/refusal.js";
import type { Hints } from "../hints.js";
import type { Proposal } from "../network/proposal.js";
import { mappingProblemOf } from "../network/proposal.js";
import type { Placed } from "../results.js";
import { underGivenRoutes } from "../route/given/distances.js";
import { obstacleToGiven } from "../route/given/faults.js";
import { verticalBudget } from "../route/vertical-links.js";
import { confine, crowdedOut } from "./confine.js";
import { HeatSteering } from "./heat/steering.js";
import type { MappingProblem } from "./mapping-problem.js";
import { greedyStart } from "./netchip.js";
import { obstacleTo } from "./obstacles.js";
import { PlacementProblem } from "./placement-problem.js";
import { Placements } from "./placements.js";

function withHints(mapping: MappingProblem, { lateFlows, allowed = mapping.allowed }: Hints): MappingProblem {
  const demands = mapping.demands.map((demand) => ({ ...demand }));
  const heaviest = maxOf(demands, ({ weight }) => weight);
  for (const flow of lateFlows) demands[flow].weight = 4 * Math.max(demands[flow].weight, heaviest / 4);
  return { ...mapping, demands, allowed };
}

/** A link's tag grows with the number of flows that take it, so light flows pay nearly as much to cross as heavy ones. */
function withToll(mapping: MappingProblem, toll: number): MappingProblem {
  const { network, demands, linkCost } = mapping;
  const heaviest = maxOf(demands, ({ weight }) => weight);
  return {
    ...mapping,
    demands: demands.map((demand) => ({ ...demand, weight: demand.weight + toll * heaviest })),
    linkCost: linkCost.map(
      (cost, link) => cost * (1 + toll * boundariesOf(network, network.links[link]).length),
    ),
  };
}

export function place(
  proposal: Proposal,
  hints: Hints,
  budget: Budget,
  listener: Listener,
): Placed | Refusal {
  const { settings, givenRoutes, crossingToll } = proposal;
  const open = mappingProblemOf(proposal);
  // This proof goes first, since it names the link at fault and its flows.
  const confined = (givenRoutes && obstacleToGiven(proposal, givenRoutes, open)) ?? confine(open, settings);
  if (isRefusal(confined)) return confined;
  const hinted = withHints(crossingToll ? withToll(confined, crossingToll) : confined, hints);
  const mapping = givenRoutes ? underGivenRoutes(givenRoutes, hinted) : hinted;
  const mostVertical = verticalBudget(mapping.network, settings);
  const obstacle = obstacleTo(proposal, mapping, mostVertical);
  if (obstacle) return obstacle;
  const free = new PlacementProblem(mapping);
  const first = greedyStart(free);
  if (typeof first === "number") return crowdedOut(mapping, first, settings);
  const heat = HeatSteering.of(proposal, free, first, budget);
  // The searches under limits move cores, and know nothing of heat.
  const mayMove = proposal.sizing.grows === undefined || mostVertical < Infinity;
  const held =
    heat && mayMove && (proposal.tooHot || settings.objective === "temperature") ? heat.heldSlots() : [];
  const only = (slot: number | undefined): Uint8Array | undefined =>
    slot === undefined ? undefined : new Uint8Array(free.slotCount).fill(1, slot, slot + 1);
  const narrowed =
    heat &&
    new PlacementProblem({ ...mapping, allowed: heat.allowed.map((own, core) => only(held[core]) ?? own) });
  const start = narrowed ? greedyStart(narrowed) : -1;
  const [problem, greedy] = narrowed && typeof start !== "number" ? [narrowed, start] : [free, first];
  const leastPeak = settings.objective === "bandwidth" || hints.spreadLoad;
  const placements = new Placements(
    proposal,
    problem,
    greedy,
    mostVertical,
    leastPeak,
    budget,
    listener,
    heat,
  );
  return { proposal, hints, problem, placements };
}
