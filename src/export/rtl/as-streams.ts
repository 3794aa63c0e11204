/** How stream pins differ from the ports that an SoC's design counts on. */

import { flagsOf } from "../../base/flags.js";
import { present } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { crossesClocks } from "../../routers/priorities/stops.js";

/** Every core has the network's clock, and a header is sent like any other part of its packet. */
export function asStreams<L extends Layout>(layout: L): L {
  const { application } = layout;
  const cores = application.cores.map(({ clockMHz: _, ...core }) => core);
  return {
    ...layout,
    application: { ...application, cores, flows: application.flows.map(({ lineBytes: _, ...flow }) => flow) },
  };
}

/** If this is empty, the design's bounds hold for its stream RTL. */
export function unlikeDesign(layout: Layout): string[] {
  const { application, network } = layout;
  if (!network.queues) return [];
  const clocked = application.cores.filter((core) => crossesClocks(network, core)).map(({ name }) => name);
  return present([
    clocked.length > 0 &&
      `Stream pins have the network's clock, so the bounds do not cover them. Add your own clock crossings for ${clocked.join(", ")}.`,
    application.transactions !== undefined &&
      `Stream pins carry transactions as plain packets. The design's figures and bounds are those of ${flagsOf({ interface: "axi4" })}.`,
  ]);
}
