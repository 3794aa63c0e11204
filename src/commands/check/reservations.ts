/** Whether every flow with a reservation has channels of its own, on links and ports that keep Kavaldjiev's rule. */

import { groupBy, minOf, range } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { flowEnds, flowLabel } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { bindingOptions } from "../../model/design.js";
import { channelBandwidth, linkLabel } from "../../model/network.js";
import { carriedBandwidth } from "../../model/traffic.js";
import { kindOf } from "../../routers/kinds.js";
import { corePorts } from "../../routers/ports.js";
import { DEFAULT_RESERVED_VCS, longestTurn, slownessOf } from "../../routers/reserved-channels/turns.js";
import { differs } from "./finding.js";

function* flowViolations(design: Design, flow: number): Generator<string> {
  const { network, routes, application } = design;
  const { reservation } = routes[flow];
  if (!reservation) {
    const isOwed =
      application.flows[flow].guaranteed && !bindingOptions(design).bestEffort && !network.queues;
    if (isOwed && kindOf(network).hasQueues) yield "is guaranteed, but has no reservation";
    return;
  }
  const { cyclesPerFlit, bandwidth } = reservation;
  const given = channelBandwidth(network) / cyclesPerFlit;
  if (differs(bandwidth, given))
    yield `claims ${brief(bandwidth)} MB/s, but a flit every ${plural(cyclesPerFlit, "cycle")} is ${brief(given)}`;
  if (cyclesPerFlit > longestTurn(network, carriedBandwidth(design, flow)))
    yield `needs ${brief(carriedBandwidth(design, flow))} MB/s, but is promised ${brief(given)}`;
}

export function* reservationViolations(design: Design): Generator<string> {
  const { application, network, routes } = design;
  const labelOf = (flow: number): string => flowLabel(application.flows[flow]);
  const turnOf = (flow: number): number => routes[flow].reservation?.cyclesPerFlit ?? Infinity;
  for (const flow of routes.keys())
    for (const problem of flowViolations(design, flow)) yield `${labelOf(flow)}: ${problem}`;
  const reserving = range(routes.length).filter((flow) => routes[flow].reservation);
  if (reserving.length === 0) return;

  const hops = routes.flatMap(({ paths }, flow) =>
    paths.flatMap(({ links, vcs }) => links.map((link, hop) => ({ flow, link, vc: vcs[hop] }))),
  );
  const { reservedVcs = DEFAULT_RESERVED_VCS } = network;
  for (const [link, onLink] of groupBy(hops, (hop) => hop.link)) {
    const name = linkLabel(network, link);
    const held = onLink.filter(({ flow }) => routes[flow].reservation);
    if (held.length > reservedVcs)
      yield `${name} has ${held.length} reserved channels, over its limit of ${reservedVcs}`;
    for (const { flow, vc } of held) {
      const other = onLink.find((hop) => hop.vc === vc && hop.flow !== flow);
      if (other) yield `${labelOf(flow)}: shares its virtual channel on ${name} with ${labelOf(other.flow)}`;
      const cycles = held.length * slownessOf(network, network.links[link]);
      if (cycles > turnOf(flow))
        yield `${labelOf(flow)}: is promised a flit every ${plural(turnOf(flow), "cycle")}, but a round of the reservations on ${name} takes ${cycles}`;
    }
  }
  const [ends, ports] = [flowEnds(application), corePorts(design)];
  for (const [end, side] of [
    ["from", "injectChannels"],
    ["to", "ejectChannels"],
  ] as const) {
    for (const [core, flows] of groupBy(reserving, (flow) => ends[flow][end])) {
      if (flows.length > ports[core][side] * minOf(flows, turnOf))
        yield `the port ${end} ${application.cores[core].name} has too few channels for its ${flows.length} reservations`;
    }
  }
}
