import { DependencyGraph } from "../../../base/dependency-graph.js";
import { maxOf, range, sameList } from "../../../base/lists.js";
import { exceeds } from "../../../base/units.js";
import { dimensionOrderPath } from "../dimension-order.js";
import { cheapestPaths } from "../k-paths.js";
import { loadsOf, pathCost, peakUtilisation, type Routes, type RoutingProblem } from "../problem.js";

const ALTERNATIVES = 12;
const PASSES = 3;

/**
 * Saves virtual channels: a flow whose single path would close a dependency cycle takes another,
 * if one exists that is no longer, costs no more and does not raise the peak load. Held flows stay.
 */
export function untangle(
  problem: RoutingProblem,
  routes: Routes,
  groups: readonly number[],
  isHeld: readonly boolean[] = [],
): Routes {
  const { graph, commodities, capacity, linkCost, routers } = problem;
  const peak = peakUtilisation(problem, routes);
  const isDefault = (flow: number): boolean =>
    routes[flow].length > 1 ||
    sameList(routes[flow][0].links, dimensionOrderPath(routers, graph, commodities[flow]) ?? []);
  const goesFirst = range(routes.length).map((flow) => (isHeld[flow] ? 2 : Number(isDefault(flow))));
  let order = range(routes.length).sort((a, b) => goesFirst[b] - goesFirst[a]);
  let best = { routes, tangled: Infinity };
  for (let pass = 0; pass < PASSES && best.tangled > 0; pass++) {
    const result = [...routes];
    const loads = loadsOf(problem, routes);
    const byGroup = new Map([...new Set(groups)].map((group) => [group, new DependencyGraph()]));
    const tangled = order.filter((flow) => {
      const dependencies = byGroup.get(groups[flow]) as DependencyGraph;
      const paths = routes[flow];
      if (paths.every(({ links }) => dependencies.tryAddChain(links))) return false;
      if (paths.length > 1 || isHeld[flow] || commodities[flow].multicast !== undefined) return true;

      loads.remove(flow, paths);
      const weightOf = (link: number): number =>
        exceeds(loads.withFlow(flow, link) / capacity[link], peak) ? Infinity : linkCost[link];
      const cost = pathCost(linkCost, paths[0].links);
      const trip = { ...commodities[flow], maxHops: maxOf(paths, ({ links }) => links.length) };
      const links = cheapestPaths(graph, trip, weightOf, ALTERNATIVES).find(
        (other) => !exceeds(pathCost(linkCost, other), cost) && dependencies.tryAddChain(other),
      );
      if (links) result[flow] = [{ links, share: 1 }];
      loads.add(flow, result[flow]);
      return !links;
    });
    if (tangled.length < best.tangled) best = { routes: result, tangled: tangled.length };
    // Those that found no way go first next time, so that others give way to them.
    order = [...new Set([...tangled, ...order])];
  }
  return best.routes;
}
