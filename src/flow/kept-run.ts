/** Runs the stages on hardware that exists, with its cores where they are. */

import type { Budget, Listener } from "../base/effort.js";
import { groupBy, range } from "../base/lists.js";
import type { Place } from "../model/design.js";
import type { GivenRoute } from "../model/given-routes.js";
import { pairKey } from "../model/given-routes.js";
import { egressOf, terminalsOf } from "../model/network.js";
import { isRefusal } from "../model/refusal.js";
import { scaledBy } from "../model/spec/scaled.js";
import { lanesOfChannel } from "../routers/circuits/lanes.js";
import type { Kept } from "../stages/kept.js";
import { keptFor } from "../stages/kept.js";
import type { DesignRequest, Plan } from "../stages/network/plan.js";
import { withQueueKind } from "../stages/network/plan.js";
import type { Proposal } from "../stages/network/proposal.js";
import { mappingProblemOf } from "../stages/network/proposal.js";
import { price } from "../stages/price/price.js";
import type { Miss, Priced, Routed } from "../stages/results.js";
import { routingProblem } from "../stages/route/problem.js";
import { copiesOf } from "../stages/route/replication.js";
import { runStages } from "./run-stages.js";

export function keptProposal({ application, settings, technology }: DesignRequest, kept: Kept): Proposal {
  const { topology: name, routers, links, frequencyMHz, flitBits, circuits } = kept.network;
  return {
    application,
    settings: withQueueKind(application, settings),
    technology,
    sizing: { frequencyMHz, flitBits },
    copies: copiesOf(application, flitBits, settings),
    lanes: circuits ? lanesOfChannel(kept.network) : 1,
    topology: { name, routers, links, terminals: terminalsOf(kept.network), hasDimensions: false },
    kept,
  };
}

/** Every core must have a place, at a terminal of its own. A flow that has no route yet gets no paths. */
export function routedAsKept(proposal: Proposal): Routed & { given: (GivenRoute | undefined)[] } {
  const { network, places, routes } = proposal.kept as Kept;
  const terminals = terminalsOf(network);
  const keyOf = (at: Pick<Place, "router" | "egressRouter">): string => pairKey(at.router, egressOf(at));
  const free = groupBy(terminals.keys(), (slot) => keyOf(terminals[slot]));
  const slotOf = Int32Array.from(places, (place) => free.get(keyOf(place as Place))?.shift() as number);
  const given = routes.map(
    (route) =>
      route && {
        paths: route.paths.map(({ lanes: _, holdPackets: __, ...path }) => path),
        sequenceCheck: route.sequenceCheck,
      },
  );
  return {
    proposal,
    routing: "given",
    slotOf,
    built: range(network.links.length),
    problem: routingProblem(mappingProblemOf(proposal), slotOf, proposal.settings.minPaths),
    routes: given.map((route) => route?.paths.map(({ vcs: _, ...path }) => path) ?? []),
    given,
  };
}

/** Makes the design for the traffic with its headroom, and then gives that hardware the real traffic. */
export async function withHeadroom<P extends DesignRequest & Partial<Plan>>(
  plan: P,
  design: (plan: P) => Promise<Priced | Miss>,
  budget: Budget,
  listener: Listener,
): Promise<Priced | Miss> {
  const { application, settings } = plan;
  if (!settings.headroom) return design(plan);
  const roomy = await design({ ...plan, application: scaledBy(application, 1 + settings.headroom) });
  const atRealRates = async ({ layout, routing, floorNotes }: Priced): Promise<Priced | Miss> => {
    const routed = routedAsKept(keptProposal(plan, keptFor(layout, application)));
    const { proposal, slotOf } = routed;
    const real =
      settings.stopAfter === "place"
        ? price({ proposal, slotOf, routing, floorNotes, layout: { ...layout, application } })
        : await runStages(routed, budget, listener);
    const labelled = (own: Priced): Priced => ({ ...own, routing, floorNotes });
    if (!isRefusal(real)) return labelled(real);
    return { ...real, ...(real.nearMiss && { nearMiss: labelled(real.nearMiss) }) };
  };
  if (!isRefusal(roomy)) return atRealRates(roomy);
  const near = roomy.nearMiss && (await atRealRates(roomy.nearMiss));
  const nearMiss = near && isRefusal(near) ? near.nearMiss : near;
  return { ...roomy, reason: `with its headroom, ${roomy.reason}`, nearMiss };
}
