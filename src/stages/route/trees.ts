/** The branches of a multicast must form a tree, since a router copies a packet but never merges two. */

import { groupBy } from "../../base/lists.js";
import type { Routes, RoutingProblem } from "./problem.js";

/** Each multicast on the shortest paths among the links that its branches take. No link gains load, and no path grows. */
export function asTrees({ graph, commodities }: RoutingProblem, routes: Routes): Routes {
  const trees = [...routes];
  for (const [multicast, flows] of groupBy(commodities.keys(), (flow) => commodities[flow].multicast)) {
    if (multicast === undefined) continue;
    const taken = new Set(flows.flatMap((flow) => routes[flow].flatMap(({ links }) => links)));
    const ways = new Map([[commodities[flows[0]].source, [] as number[]]]);
    for (const [router, way] of ways)
      for (const link of graph.outLinks[router])
        if (taken.has(link) && !ways.has(graph.to[link])) ways.set(graph.to[link], [...way, link]);
    for (const flow of flows)
      trees[flow] = [{ links: ways.get(commodities[flow].target) as number[], share: 1 }];
  }
  return trees;
}
