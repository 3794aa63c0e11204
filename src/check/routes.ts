import { flowLabel } from "../model/application.js";
import type { Constraints, Layout } from "../model/design.js";
import { maxOf } from "../model/lists.js";
import { channelBandwidth, linkBits, linkLabel } from "../model/network.js";
import { corePorts, linkLoads } from "../model/traffic.js";
import { brief, plural } from "../model/units.js";

/** Looser than the searches' own tolerance, since a file holds rounded shares. */
const TOLERANCE = 1e-6;

export function* capacityViolations(layout: Layout): Generator<string> {
  const { network, application } = layout;
  const isOver = (load: number, capacity: number): boolean => load > capacity * (1 + TOLERANCE);
  for (const [index, load] of linkLoads(layout, "reserved").entries()) {
    const link = network.links[index];
    const carried = channelBandwidth({
      ...network,
      flitBits: Math.min(network.flitBits, linkBits(network, link)),
    });
    if (isOver(link.capacity, carried))
      yield `${linkLabel(network, index)} claims ${brief(link.capacity)} MB/s, but its wires carry ${brief(carried)}`;
    if (isOver(load, link.capacity))
      yield `${linkLabel(network, index)} is overloaded: ${brief(load)} of ${brief(link.capacity)} MB/s`;
  }
  for (const [core, port] of corePorts(layout).entries()) {
    const channel = channelBandwidth(network);
    if (
      isOver(port.sent, port.injectChannels * channel) ||
      isOver(port.received, port.ejectChannels * channel)
    ) {
      yield `the port of ${application.cores[core].name} has too few channels for its traffic`;
    }
  }
}

export function* pathViolations(
  { application, routes }: Layout,
  { minPaths = 1 }: Constraints,
): Generator<string> {
  for (const [index, { paths }] of routes.entries()) {
    const flow = application.flows[index];
    const longest = maxOf(paths, ({ links }) => links.length);
    if (longest > (flow.maxHops ?? Infinity))
      yield `${flowLabel(flow)}: a path has ${plural(longest, "link")}, over its maxHops of ${flow.maxHops}`;
    if (longest === 0 || flow.bandwidth === 0) continue;
    const distinct = new Set(paths.map(({ links }) => links.join())).size;
    if (distinct < minPaths)
      yield `${flowLabel(flow)}: has ${plural(distinct, "path")}, and ${minPaths} are required`;
  }
}
