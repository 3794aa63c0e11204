import { maxOf, sumOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Design, Layout, Route } from "../../model/design.js";
import { bitsOf, channelBandwidth, linkLabel } from "../../model/network.js";
import { corePorts } from "../../routers/ports.js";
import { copiesOf } from "../../stages/route/replication.js";

/** Looser than the searches' own tolerance, since a file holds rounded shares. */
const TOLERANCE = 1e-6;

/** MB/s that each link must have room for. This sum is apart from the one that made the design, so as to catch its faults. */
function reservedLoads({ application, network, routes }: Layout): number[] {
  const { flows, useCases = [{ name: "" }] } = application;
  const ofCases = useCases.map(({ name }) => {
    const loads = network.links.map(() => 0);
    const multicasts = new Set<string>();
    for (const [flow, { paths, copies = 1 }] of routes.entries()) {
      const { bandwidth, bandwidths, multicast } = flows[flow];
      const rate = bandwidths ? (new Map(Object.entries(bandwidths)).get(name) ?? 0) : bandwidth;
      for (const { links, share, reservedShare = share } of paths)
        for (const link of links) {
          if (multicast !== undefined && multicasts.size === multicasts.add(`${multicast} ${link}`).size)
            continue;
          loads[link] += rate * copies * Math.max(share, reservedShare);
        }
    }
    return loads;
  });
  return network.links.map((_, link) => maxOf(ofCases, (loads) => loads[link]));
}

/** `remarkOn` ends the text about an overloaded link. */
export function* capacityViolations(
  layout: Layout,
  remarkOn = (_link: number): string => "",
): Generator<string> {
  const { network, application } = layout;
  const isOver = (load: number, capacity: number): boolean => load > capacity * (1 + TOLERANCE);
  for (const [index, load] of reservedLoads(layout).entries()) {
    const link = network.links[index];
    const flitBits = Math.min(network.flitBits, bitsOf(network, link));
    const carried = channelBandwidth({ ...network, flitBits });
    if (isOver(link.capacity, carried))
      yield `${linkLabel(network, index)} claims ${brief(link.capacity)} MB/s, but its wires carry ${brief(carried)}`;
    if (isOver(load, link.capacity))
      yield `${linkLabel(network, index)} is overloaded: ${brief(load)} of ${brief(link.capacity)} MB/s${remarkOn(index)}`;
  }
  const channel = channelBandwidth(network);
  for (const [core, { sent, received, injectChannels, ejectChannels }] of corePorts(layout).entries())
    if (isOver(sent, injectChannels * channel) || isOver(received, ejectChannels * channel))
      yield `the port of ${application.cores[core].name} has too few channels for its traffic`;
}

/** What the weakest choice of surviving paths has reserved, as a share of the flow. */
function survivingShare({ paths }: Route, failures: number): number {
  const reserved = paths.map(({ share, reservedShare = share }) => reservedShare).sort((a, b) => b - a);
  return sumOf(reserved.slice(failures), (share) => share);
}

export function* pathViolations(design: Design): Generator<string> {
  const { application, network, routes, constraints = {} } = design;
  const { minPaths = 1, tolerateFailures = 0 } = constraints;
  const neededCopies = copiesOf(application, network.flitBits, constraints);
  for (const [index, route] of routes.entries()) {
    const { paths, sequenceCheck, copies = 1 } = route;
    const flow = application.flows[index];
    const label = flowLabel(flow);
    const longest = maxOf(paths, ({ links }) => links.length);
    if (longest > (flow.maxHops ?? Infinity))
      yield `${label}: a path has ${plural(longest, "link")}, over its maxHops of ${flow.maxHops}`;
    if (copies < neededCopies[index])
      yield `${label}: sends each packet ${plural(copies, "time")}, and its error rate requires ${neededCopies[index]}`;
    if (longest === 0 || flow.bandwidth === 0) continue;
    const distinct = new Set(paths.map(({ links }) => links.join())).size;
    if (distinct < minPaths) yield `${label}: has ${plural(distinct, "path")}, and ${minPaths} are required`;
    const passed = paths.flatMap(({ links }) => links.slice(1).map((link) => network.links[link].from));
    if (sequenceCheck && (distinct < paths.length || new Set(passed).size < passed.length)) {
      yield `${label}: has a sequence check, but its paths intersect before their last router`;
    }
    if (tolerateFailures > 0 && (!sequenceCheck || survivingShare(route, tolerateFailures) < 1 - TOLERANCE)) {
      yield `${label}: does not survive the failure of ${plural(tolerateFailures, "path")}`;
    }
  }
}
