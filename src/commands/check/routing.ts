/** Whether the routes are of the kind that the design's `routing` and `split` name. */

import { sameList } from "../../base/lists.js";
import { flowLabel } from "../../model/application.js";
import type { Design, Layout, Stage } from "../../model/design.js";
import { reaches } from "../../model/design.js";
import { flowRouters } from "../../model/traffic.js";
import { dimensionOrderPath } from "../../stages/route/dimension-order.js";
import type { RoutingMode } from "../../stages/route/modes.js";
import { ROUTINGS } from "../../stages/route/modes.js";
import type { PathQuery } from "../../stages/route/path-finder.js";
import { SPLIT_CHOICES } from "../../stages/split/methods.js";
import { LinkGraph } from "../../topology/link-graph.js";
import type { Finding } from "./finding.js";
import { isViolation } from "./finding.js";
import type { RecordedOptions } from "./recorded-options.js";

/** Why a route does not follow the routing, if it does not. */
function departure(
  design: Design,
  graph: LinkGraph,
  mode: RoutingMode,
  flow: number,
  trip: PathQuery,
): string | undefined {
  const { paths, sequenceCheck } = design.routes[flow];
  if (paths.length > 1 && !mode.splits) return `has ${paths.length} paths`;
  if (paths.length > 1 && mode.disjoint !== (sequenceCheck === true))
    return mode.disjoint ? "has no sequence check" : "has a sequence check";
  if (mode.minimal && paths.some(({ links }) => links.length > graph.hopsBetween(trip.source, trip.target)))
    return "takes a detour";
  const inOrder = mode.fixed && dimensionOrderPath(design.network.routers, graph, trip);
  return inOrder && !sameList(inOrder, paths[0].links) ? "takes another path" : undefined;
}

export function* routingFindings(design: Design, asked: RecordedOptions, stage: Stage): Generator<Finding> {
  const { application, network, routes, routing, split } = design;
  const mode: RoutingMode | undefined = new Map(Object.entries(ROUTINGS)).get(routing ?? "");
  if (split !== undefined && !SPLIT_CHOICES.some((name) => name === split))
    yield `split is "${split}", which is no splitting method`;
  else if (split !== undefined && (!reaches(stage, "split") || mode?.splits === false || mode?.disjoint))
    yield `split is "${split}", but the design's routing and stage use no splitting method`;
  if (routing === undefined) return;
  if (asked.routes !== undefined && routing !== "given")
    return yield `options.routes is ${asked.routes}, but the design's routing is "${routing}"`;
  if (routing === "given" && stage !== "place") {
    if (design.options && asked.routes === undefined)
      yield 'routing is "given", but the options name no routes';
    if (split !== undefined) yield `split is "${split}", but the routes are given`;
    return yield { notChecked: "that the routes are those of the file that they were read from" };
  }
  if (!mode) return yield `routing is "${routing}", which is no routing`;
  if (stage === "place") return yield `routing is "${routing}", but the design has no routes`;
  if (split === undefined && asked.split && mode.splits && !mode.disjoint && reaches(stage, "split"))
    yield `routing is "${routing}", but the design names no splitting method`;
  const graph = new LinkGraph(network);
  // Unless the user named the routing, a flow that owns its lanes or channels may leave it to find room.
  const mayOwnersLeave = asked.readmitted || (asked.routing ?? "auto") === "auto";
  for (const [flow, ends] of flowRouters(design).entries()) {
    const problem = departure(design, graph, mode, flow, { ...ends, maxHops: Infinity });
    if (!problem) continue;
    if (mayOwnersLeave && (routes[flow].reservation || network.circuits))
      yield {
        notChecked: `routing "${routing}" of circuits and guaranteed flows, some of which leave it to find room`,
      };
    else return yield `routing is "${routing}", but ${flowLabel(application.flows[flow])} ${problem}`;
  }
}

/** `asked` is the routing that the options name. */
export function followsRouting(layout: Layout, routing: string, asked: string): boolean {
  const findings = routingFindings(
    { ...layout, routing } as Design,
    { routing: asked } as RecordedOptions,
    "route",
  );
  return layout.routes.length === 0 || ![...findings].some(isViolation);
}
