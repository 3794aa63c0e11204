import { plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Layout, Route } from "../../model/design.js";
import { reorderBufferOf } from "../../model/design.js";
import { linkLabel } from "../../model/network.js";
import { isRefusal } from "../../model/refusal.js";
import { isShaped } from "../../routers/priorities/service-classes.js";
import type { ModelRules } from "../../stages/models.js";

function* tooSmall(
  what: string,
  stated?: number[],
  least: number[] = [],
  unit = "packet",
): Generator<string> {
  for (const [index, depth] of least.entries()) {
    const held = stated ? (stated[index] ?? 0) : depth;
    if (held < depth) yield `${what} holds ${plural(held, unit)}, but ${depth} can arrive`;
  }
}

/** Each buffer must be at least that of `needed`. A queue of no stated depth is as deep as needed. */
export function* bufferViolations(layout: Layout, needed: Layout): Generator<string> {
  const { application, network, placement, routes } = layout;
  const holdsOf = ({ paths }: Route): number[] => paths.map(({ holdPackets = 0 }) => holdPackets);
  for (const [flow, route] of routes.entries()) {
    const label = flowLabel(application.flows[flow]);
    const { reorderSlots: slots, responseSlots } = needed.routes[flow];
    if (slots !== undefined)
      yield* tooSmall(`${label}: its reorder buffer`, [route.reorderSlots ?? 0], [slots], "slot");
    else
      yield* tooSmall(
        `${label}: its reorder buffer`,
        [reorderBufferOf(route)],
        [reorderBufferOf(needed.routes[flow])],
      );
    if (responseSlots !== undefined && responseSlots !== route.responseSlots)
      yield `${label}: states ${route.responseSlots ?? "no"} slots for its responses, but needs ${responseSlots}`;
    yield* tooSmall(`${label}: a queue at its sequence check`, holdsOf(route), holdsOf(needed.routes[flow]));
  }
  for (const [index, { queuePackets, queueFlits }] of needed.network.links.entries()) {
    const [what, stated] = [`a queue of ${linkLabel(network, index)}`, network.links[index]];
    yield* tooSmall(what, stated.queuePackets, queuePackets);
    yield* tooSmall(what, stated.queueFlits, queueFlits, "flit");
  }
  for (const [index, { core, ejectQueuePackets, ejectQueueFlits }] of placement.entries()) {
    yield* tooSmall(`the queue to ${core}`, ejectQueuePackets, needed.placement[index].ejectQueuePackets);
    yield* tooSmall(`the queue to ${core}`, ejectQueueFlits, needed.placement[index].ejectQueueFlits, "flit");
  }
}

/** Each bound and buffer must be at least what a fresh analysis gives. */
export function* guaranteeViolations(layout: Layout, rules: ModelRules): Generator<string> {
  const { application, network, routes } = layout;
  const needed = rules.withBuffers(layout);
  if (isRefusal(needed)) return yield needed.reason;
  for (const [flow, route] of routes.entries()) {
    const label = flowLabel(application.flows[flow]);
    const { reorderBufferPackets = 0, latencyBoundCycles } = needed.routes[flow];
    yield* tooSmall(`${label}: its reorder buffer`, [reorderBufferOf(route)], [reorderBufferPackets]);
    if (!isShaped(network, application.flows[flow])) {
      if (route.latencyBoundCycles !== undefined)
        yield `${label}: claims a latency bound, but lean queues give it none`;
    } else if (
      route.latencyBoundCycles === undefined ||
      route.latencyBoundCycles < (latencyBoundCycles ?? 0)
    ) {
      yield `${label}: claims a latency bound of ${route.latencyBoundCycles ?? "no"} cycles, but only ${latencyBoundCycles} is guaranteed`;
    }
  }
  yield* bufferViolations(layout, needed);
}
