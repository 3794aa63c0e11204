/** How stream pins differ from the ports that an SoC's design counts on. */

import { present } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { crossesClocks, stopsOf } from "../../routers/priorities/stops.js";

function onOneClock<L extends Layout>(layout: L): L {
  const cores = layout.application.cores.map(({ clockMHz: _, ...core }) => core);
  return { ...layout, application: { ...layout.application, cores } };
}

/** Every core has the network's clock, and a header is sent like any other part of its packet. */
export function asStreams<L extends Layout>(layout: L): L {
  const { application, ...rest } = onOneClock(layout);
  return {
    ...rest,
    application: { ...application, flows: application.flows.map(({ operation: _, ...flow }) => flow) },
  } as L;
}

/** If this is empty, the design's bounds hold for its stream RTL. */
export function unlikeDesign(layout: Layout): string[] {
  const { application, network } = layout;
  if (!network.queues) return [];
  const timingOf = (own: Layout): string => JSON.stringify(stopsOf(own));
  const clocked = application.cores.filter((core) => crossesClocks(network, core)).map(({ name }) => name);
  return present([
    clocked.length > 0 &&
      `Stream pins have the network's clock, so the bounds do not cover them. Add your own clock crossings for ${clocked.join(", ")}.`,
    timingOf(asStreams(layout)) !== timingOf(onOneClock(layout)) &&
      "A transaction's header takes a beat on the stream pins of a narrow core, which its rates and bounds do not allow for.",
  ]);
}
