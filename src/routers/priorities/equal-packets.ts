/** For methods and tools that know one length of packet, one width and no priorities. */

import type { PathLayout } from "../../model/design.js";
import { flitsOf, paddingOf } from "../../model/network.js";
import { multicastLeaders, scaledRate } from "../../model/spec/transactions.js";

/** Each flow keeps its rate of flits, a multicast's only on its first branch. Narrow parts stay as slow links. */
export function withEqualPackets<L extends PathLayout>(layout: L): L {
  const { transactions: _, ...application } = layout.application;
  const { queues: __, ...network } = layout.network;
  const leaders = multicastLeaders(application.flows);
  const flows = application.flows.map((flow, index) => {
    const factor = leaders[index] === index ? paddingOf(network, flow) : 0;
    return {
      from: flow.from,
      to: flow.to,
      bandwidth: scaledRate(flow.bandwidth, factor),
      ...(flow.bandwidths && { bandwidths: scaledRate(flow.bandwidths, factor) }),
      burst: Math.max(1, ((flow.burst ?? 1) * flitsOf(network, flow)) / network.packetFlits),
      ...(flow.class && { class: flow.class }),
    };
  });
  const cores = application.cores.map(
    ({ dataBits: _bits, clockMHz: _clock, ports: _ports, ...core }) => core,
  );
  const routers = network.routers.map(({ bits: _bits, ...router }) => router);
  return { ...layout, application: { ...application, cores, flows }, network: { ...network, routers } };
}
