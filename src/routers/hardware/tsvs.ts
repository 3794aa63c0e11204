/** The signal wires between dies: those that the RTL builds, or would build if it had all that the design needs. */

import { present } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { protectionWires } from "../../model/link-protection.js";
import type { Bundle, Link, Network } from "../../model/network.js";
import {
  boundariesOf,
  CONTROL_TSVS,
  egressOf,
  layerCount,
  linkBundles,
  linkTsvs,
  routerBitsOf,
} from "../../model/network.js";
import { placesOf } from "../../model/traffic.js";
import { slownessOf } from "../reserved-channels/turns.js";
import type { Hardware } from "./parts.js";
import { hardwareOf } from "./plan.js";
import { hasWholeBeats } from "./sizes.js";

/** The wires of a link with one virtual channel and no tag. No link in use has fewer, so proofs may rest on it. */
function leastWires(network: Network, link: Link): number {
  if (network.circuits || network.queues || !hasWholeBeats(network, link)) return linkTsvs(network, link);
  const data = Math.ceil(routerBitsOf(network, link.from) / slownessOf(network, link));
  return data + protectionWires(link.protection) + CONTROL_TSVS;
}

/** Every link at its fewest wires. */
export function leastBundles(network: Network): Bundle[] {
  return linkBundles(network, (link) => leastWires(network, link));
}

/** A sequence check needs numbered packets. They get as many bits as the slot of a reorder buffer would. */
function numberedHardware(layout: Layout): Hardware {
  const routes = layout.routes.map((route) =>
    route.sequenceCheck ? { ...route, sequenceCheck: false, reorderSlots: undefined } : route,
  );
  return hardwareOf({ ...layout, routes });
}

/**
 * The signal wires of each link, both ways: data, tag, handshakes and protection. A link that no route uses has none.
 * Before there are routes, each has its fewest. Circuits carry no tag.
 */
export function linkWires(layout: Layout, hardware?: Hardware): number[] {
  const { network, routes } = layout;
  if (routes.length === 0) return network.links.map((link) => leastWires(network, link));
  const wires = network.links.map(() => 0);
  if (network.circuits)
    for (const link of routes.flatMap(({ paths }) => paths.flatMap(({ links }) => links)))
      wires[link] = leastWires(network, network.links[link]);
  else
    for (const { link, flitWires, queues } of (hardware ?? numberedHardware(layout)).links)
      wires[link] =
        flitWires + CONTROL_TSVS * queues.length + protectionWires(network.links[link].protection);
  return wires;
}

/** The links between dies, and the wires by which each reorder buffer tells its sender of free slots. */
export function builtBundles(layout: Layout): Bundle[] {
  const { network, routes } = layout;
  if (layerCount(network) === 1) return [];
  const hardware = routes.length === 0 || network.circuits ? undefined : numberedHardware(layout);
  const [wires, places] = [linkWires(layout, hardware), placesOf(layout)];
  const returns = present(
    hardware?.flows.map(
      ({ from, to, reorder }, flow) =>
        reorder &&
        !routes[flow].sequenceCheck && {
          from: egressOf(places[to]),
          to: places[from].router,
          wires: hardware.cores[from].starts,
          isLink: false,
        },
    ) ?? [],
  );
  return [
    ...linkBundles(network, (_, link) => wires[link]),
    ...returns.filter((bundle) => boundariesOf(network, bundle).length > 0),
  ];
}
