/** Lower bounds for a custom network: what its flows would cost if each had an ideal network to itself. */

import { groupBy, minOf, range, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Flow } from "../../model/application.js";
import { flowEnds } from "../../model/application.js";
import type { Design, Layout } from "../../model/design.js";
import { channelBandwidth, layerCount } from "../../model/network.js";
import { isRefusal } from "../../model/refusal.js";
import { isFromGates } from "../../physical/cells/cell-prices.js";
import type { Technology } from "../../physical/technology.js";
import { kindOf, withBuffers } from "../../routers/kinds.js";
import { estimate } from "./estimate.js";

/** Sums of parts, in which a larger router never costs less. A table or a spline need not keep to that. */
const MONOTONE_MODELS = ["gates", "structural"];

/** A flow alone: one switch on each of the layers that it must visit, and wires of no length. */
function alone({ network }: Layout, { bandwidth }: Flow, boundaries: number): Layout {
  const { topology, frequencyMHz, flitBits, packetFlits } = network;
  const capacity = channelBandwidth(network);
  const links = range(boundaries);
  return {
    application: {
      cores: [{ name: "from" }, { name: "to" }],
      flows: [{ from: "from", to: "to", bandwidth: Math.min(bandwidth, capacity) }],
    },
    network: {
      topology,
      frequencyMHz,
      flitBits,
      packetFlits,
      routers: range(boundaries + 1).map((z) => ({ x: 0, y: 0, z })),
      links: links.map((from) => ({ from, to: from + 1, capacity, latencyCycles: 1, lengthMm: 0 })),
      terminals: [{ router: 0 }, { router: boundaries }],
      pruned: true,
    },
    placement: [
      { core: "from", router: 0 },
      { core: "to", router: boundaries },
    ],
    routes: [{ paths: [{ links, vcs: links.map(() => 0), share: 1 }] }],
  };
}

/**
 * Sharing a switch, a queue or a wire only adds to a flit's energy and delay, so no network at this clock and
 * width does better. Where the RTL is priced, each sender and each receiver also has idle logic of its own.
 */
export function floorOf(technology: Technology, layout: Layout): Design["floor"] {
  const { application, network } = layout;
  const isPlain =
    MONOTONE_MODELS.includes(technology.routerModel) &&
    !network.queues &&
    !application.useCases &&
    kindOf(network).hasQueues;
  const isFullWidth = network.links.every(({ capacity }) => capacity === channelBandwidth(network));
  const total = sumOf(application.flows, ({ bandwidth }) => bandwidth);
  if (!network.topology.startsWith("custom:") || !isPlain || !isFullWidth || total === 0) return undefined;
  const flows = flowEnds(application)
    .map(({ from, to }, index) => {
      const [source, target] = [from, to].map((core) => application.cores[core].layer);
      const isFree = source === undefined || target === undefined || layerCount(network) === 1;
      return { from, to, flow: application.flows[index], boundaries: isFree ? 0 : Math.abs(source - target) };
    })
    .filter(({ flow }) => flow.bandwidth > 0);
  const kinds = [];
  for (const same of groupBy(flows, (own) => `${own.boundaries} ${own.flow.bandwidth}`).values()) {
    const [{ flow, boundaries }] = same;
    const [near, far] = [0, boundaries].map((span) => withBuffers(alone(layout, flow, span)));
    if (isRefusal(near) || isRefusal(far)) return undefined;
    const [own, bandwidth] = [estimate(technology, near), same.length * flow.bandwidth];
    kinds.push({
      trafficMw: (bandwidth * estimate(technology, far).trafficMw) / far.application.flows[0].bandwidth,
      idleMw: own.powerMw - own.trafficMw,
      cycles: bandwidth * kindOf(network).zeroLoadCycles(far)[0][0],
    });
  }
  const ends = [flows.map(({ from }) => from), flows.map(({ to }) => to)];
  const pairs = isFromGates(technology) ? minOf(ends, (cores) => new Set(cores).size) : 0;
  return {
    powerMw: tidy(
      sumOf(kinds, ({ trafficMw }) => trafficMw) + pairs * minOf(kinds, ({ idleMw }) => idleMw),
      11,
    ),
    averageLatencyCycles: tidy(sumOf(kinds, ({ cycles }) => cycles) / total, 11),
  };
}
