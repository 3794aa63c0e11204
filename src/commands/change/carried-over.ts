import type { Flow } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { matchingOf } from "../../model/spec/matching.js";
import { priorityOf } from "../../routers/priorities/service-classes.js";
import type { Kept } from "../../stages/kept.js";
import { keptFor } from "../../stages/kept.js";
import { planLinks } from "../../stages/network/link-size.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import { withQueueKind } from "../../stages/network/plan.js";
import { resized, unseated, withoutQueues } from "./edits.js";
import { mayStandAt } from "./seats.js";

export interface Start {
  design: Design;
  /** Whether the options ask for other routes than the design has. */
  isRerouted: boolean;
}

/** Whether the two could share a virtual channel, so that the one may take over the other's. */
function areOfOneKind(a: Flow, b: Flow): boolean {
  return priorityOf(a) === priorityOf(b) && Boolean(a.guaranteed) === Boolean(b.guaranteed);
}

/** The design's hardware, less what the new spec or the new options rule out. */
export function carriedOver(request: DesignRequest, { design, isRerouted }: Start): Kept {
  const { application, technology } = request;
  const settings = withQueueKind(application, request.settings);
  const { flows } = matchingOf(design.application, application);
  const { queues: oldQueues, ...old } = design.network;
  const { queues, packetFlits = old.packetFlits } = settings;
  let kept = keptFor(design, application);
  const mayStay = (flow: number): boolean =>
    !isRerouted &&
    Boolean(queues) === Boolean(oldQueues) &&
    areOfOneKind(application.flows[flow], design.application.flows[flows[flow] as number]);
  kept.routes = kept.routes.map((route, flow) => (route && mayStay(flow) ? route : undefined));
  for (const [core, place] of kept.places.entries())
    if (place && !mayStandAt(old, application.cores[core], place)) kept = unseated(request, kept, core);
  if (queues !== oldQueues || packetFlits !== old.packetFlits) {
    const { ownPorts: _, reservedVcs: __, ...bare } = old;
    kept = withoutQueues({ ...kept, network: { ...bare, packetFlits, ...(queues && { queues }) } });
  }
  const size = planLinks(settings, { clocking: old, links: [] }, technology);
  const isSameSize =
    size.flitBits === old.flitBits && Math.abs(size.frequencyMHz / old.frequencyMHz - 1) < 1e-9;
  return isSameSize ? kept : resized(request, kept, size);
}
