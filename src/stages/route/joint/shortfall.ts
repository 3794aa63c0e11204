/** Says what stopped a search: the flow, link or layer boundary at fault in its best attempt. */

import { leastBy, range } from "../../../base/lists.js";
import { brief, exceeds, plural } from "../../../base/units.js";
import { type Application, flowLabel } from "../../../model/application.js";
import { boundaryLabel, boundaryUse, channelBandwidth } from "../../../model/network.js";
import type { Refusal } from "../../../model/refusal.js";
import { UNREACHABLE } from "../../../topology/link-graph.js";
import type { MappingProblem } from "../../place/mapping-problem.js";
import { heaviestFirst, loadsOf, type Routes, type RoutingProblem } from "../problem.js";
import { linksInUse } from "../vertical-links.js";

export function shortfallOf(
  application: Application,
  mapping: MappingProblem,
  problem: RoutingProblem,
  routes: Routes,
  verticalBudget: number,
): Refusal {
  const { network } = mapping;
  const label = (flow: number): string => flowLabel(application.flows[flow]);
  const refusal = (limit: Refusal["limit"], reason: string): Refusal => ({ limit, reason, proved: false });
  const stranded = routes.findIndex((paths) => paths.length === 0);
  if (stranded >= 0) {
    const { source, target } = problem.commodities[stranded];
    const hops = problem.graph.hopsBetween(source, target);
    if (hops === UNREACHABLE)
      return refusal("reach", `no path leads from router ${source} to ${target} for ${label(stranded)}`);
    const limit = application.flows[stranded].maxHops === undefined ? "maxLatency" : "maxHops";
    const reason = `in the best placement found, ${label(stranded)} crosses ${plural(hops, "link")}; raise its ${limit}`;
    return refusal("hops", reason);
  }
  const use = boundaryUse({ ...network, links: [...linksInUse(routes)].map((link) => network.links[link]) });
  const crowded = use.findIndex(({ links }) => links > verticalBudget);
  if (crowded >= 0) {
    const needs = use[crowded].links;
    const reason = `the best attempt needs ${plural(needs, "link")} through ${boundaryLabel(crowded)}, where ${verticalBudget} may cross`;
    return { ...refusal("vertical-links", reason), needs };
  }
  const loads = loadsOf(problem, routes).onLink;
  const fullest = leastBy(range(loads.length), (link) => -loads[link] / problem.capacity[link]);
  if (!exceeds(loads[fullest], problem.capacity[fullest])) {
    const spare = (flow: number): number => routes[flow].length - problem.commodities[flow].minPaths;
    const poorest = leastBy(range(routes.length), spare);
    return refusal("paths", `too few paths with room were found for ${label(poorest)}`);
  }
  const { from, to, capacity } = network.links[fullest];
  const flows = heaviestFirst(problem.commodities).filter((flow) =>
    routes[flow].some(({ links }) => links.includes(fullest)),
  );
  const users = `${flows.slice(0, 2).map(label).join(", ")}${flows.length > 2 ? ` and ${flows.length - 2} more` : ""}`;
  const reason = `at best the link from router ${from} to ${to} carries ${brief(loads[fullest])} of ${brief(capacity)} MB/s (${users})`;
  return { ...refusal("bandwidth", reason), needs: (loads[fullest] / capacity) * channelBandwidth(network) };
}
