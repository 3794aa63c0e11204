/** Whether a design's parts refer to one another rightly. Nothing else can be computed until they do. */

import { groupBy, sumOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import { type Design, numbersOf, type Route, stageOf } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import { channelBandwidth, egressOf, linkLabel, type Network } from "../../model/network.js";
import { carriedBandwidth, flowRouters } from "../../model/traffic.js";
import { overlySlowLink } from "../../routers/reserved-channels/turns.js";
import { pairViolations } from "./any-traffic.js";

function* referenceViolations(design: Design): Generator<string> {
  const { application, network, placement, floorplan } = design;
  const isRouter = (router: number): boolean => router < network.routers.length;
  for (const [index, { from, to }] of network.links.entries()) {
    if (!isRouter(from) || !isRouter(to) || from === to)
      yield `${linkLabel(network, index)} does not join two routers of the network`;
  }
  for (const terminal of network.terminals ?? []) {
    if (!isRouter(terminal.router) || !isRouter(egressOf(terminal)))
      yield "a terminal is at a router that does not exist";
  }
  if (sumOf(network.links, ({ channels = 1 }) => channels) > LIMITS.links)
    yield `the links have more than ${LIMITS.links} channels, the limit`;
  if (network.circuits && network.circuits.laneBits > network.flitBits) yield "a lane is wider than a flit";
  if (network.circuits && network.links.some(({ protection }) => protection))
    yield "a link has protection, but the network switches circuits";
  for (const [part, numbers] of Object.entries(numbersOf(design)))
    if (new Set(numbers).size < numbers.length) yield `two ${part} have the same number`;
  const cores = groupBy(application.cores, ({ name }) => name);
  const places = groupBy(placement, ({ core }) => core);
  for (const [name, listed] of cores) {
    const times = places.get(name)?.length ?? 0;
    if (listed.length > 1) yield `core ${name} is listed ${listed.length} times`;
    if (times !== 1) yield `core ${name} is placed ${plural(times, "time")}`;
  }
  for (const place of placement) {
    if (!cores.has(place.core))
      yield `the placement names ${place.core}, which is no core of the application`;
    if (!isRouter(place.router) || !isRouter(egressOf(place)))
      yield `core ${place.core} is at a router that does not exist`;
  }
  for (const flow of application.flows) {
    if (!cores.has(flow.from) || !cores.has(flow.to))
      yield `${flowLabel(flow)} names a core that the application lacks`;
  }
  for (const [index, block] of floorplan?.blocks.entries() ?? []) {
    const owner = block.kind === "core" ? "core" : "router";
    if (block[owner] === undefined) yield `block ${index} of the floorplan names no ${owner}`;
  }
}

/** Rates so far from the clock's that a simulation would not end. */
function* paceViolations(design: Design, flow: number): Generator<string> {
  const { network, routes } = design;
  if (carriedBandwidth(design, flow) > LIMITS.portChannels * channelBandwidth(network))
    yield `needs more than ${LIMITS.portChannels} channels at its port, the limit`;
  const slow = overlySlowLink(network, routes[flow]);
  if (slow) yield slow;
}

function* routeViolations(
  network: Network,
  { paths, reservation }: Route,
  source: number,
  target: number,
): Generator<string> {
  const total = sumOf(paths, ({ share }) => share);
  if (Math.abs(total - 1) > 1e-6) yield `its shares add up to ${brief(total)}, not 1`;
  if (paths.length > 1 && (reservation || network.circuits))
    yield `has ${paths.length} paths, but ${reservation ? "a reservation" : "a circuit"} keeps to one`;
  if (reservation && network.circuits) yield "has a reservation, but the network switches circuits";
  for (const [index, { links, vcs, share, channels, lanes = [] }] of paths.entries()) {
    const isStriped =
      lanes.length === links.length + 2 &&
      lanes.every(({ length }) => length > 0 && length === lanes[0].length);
    if (network.circuits ? !isStriped : lanes.length > 0)
      yield network.circuits
        ? `path ${index} must have the same number of lanes at both ports and on each link`
        : `path ${index} has lanes, but the network switches no circuits`;
    if (share <= 0) yield `path ${index} has a share of ${share}`;
    if (vcs.length !== links.length)
      yield `path ${index} has ${plural(links.length, "link")} but ${plural(vcs.length, "virtual channel")}`;
    const missing = links.find((link) => link >= network.links.length);
    if (missing !== undefined) {
      yield `path ${index} uses link ${missing}, which does not exist`;
      continue;
    }
    if (channels && channels.length !== links.length)
      yield `path ${index} has ${plural(links.length, "link")} but ${plural(channels.length, "channel")}`;
    const absent = links.findIndex(
      (link, hop) => (channels?.[hop] ?? 0) >= (network.links[link].channels ?? 1),
    );
    if (absent >= 0)
      yield `path ${index} takes channel ${channels?.[absent]} of ${linkLabel(network, links[absent])}, which does not exist`;
    const routers = [source, ...links.map((link) => network.links[link].to)];
    const gap = links.findIndex((link, hop) => network.links[link].from !== routers[hop]);
    if (gap >= 0)
      yield `path ${index} is at router ${routers[gap]} but takes ${linkLabel(network, links[gap])}`;
    else if (routers[links.length] !== target)
      yield `path ${index} ends at router ${routers[links.length]}, not at ${target}`;
    else if (new Set(routers).size < routers.length) yield `path ${index} passes a router twice`;
  }
}

export function structureViolations(design: Design): string[] {
  const { application, network, routes } = design;
  const references = [...referenceViolations(design)];
  const isUnrouted = stageOf(design) === "place" && routes.length === 0 && !design.anyTraffic;
  if (references.length > 0 || isUnrouted) return references;
  if (routes.length !== application.flows.length) {
    return [`there are ${plural(routes.length, "route")} for ${plural(application.flows.length, "flow")}`];
  }
  const broken = flowRouters(design).flatMap(({ source, target }, flow) =>
    [...routeViolations(network, routes[flow], source, target), ...paceViolations(design, flow)].map(
      (problem) => `${flowLabel(application.flows[flow])}: ${problem}`,
    ),
  );
  return design.anyTraffic ? [...broken, ...pairViolations(design, design.anyTraffic.coreRates)] : broken;
}
