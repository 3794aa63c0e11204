/** All that the generators of the modules work from. */

import { groupBy, maxOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { BoundedLayout } from "../../model/design.js";
import { inEachUseCase } from "../../model/spec/use-cases.js";
import { machineOf } from "../../routers/build-machine.js";
import type { Hardware, LinkInput, Output } from "../../routers/hardware/parts.js";
import { hardwareOf } from "../../routers/hardware/plan.js";
import { analysesOf } from "../../routers/packets/bounds.js";
import { quickAnalysis } from "../../routers/packets/calculus/analysis.js";
import { corePorts } from "../../routers/ports.js";
import { withBuiltPools } from "../../routers/priorities/axi-slots.js";
import { channelCounts } from "../../routers/priorities/bounds.js";
import { stopsOf } from "../../routers/priorities/stops.js";
import { worstWaits } from "../../routers/priorities/waits.js";
import { bucketOf } from "../../routers/token-bucket.js";
import type { CorePins } from "./ports.js";
import { pinsOf } from "./ports.js";

export interface RtlPlan {
  layout: BoundedLayout;
  hardware: Hardware;
  pins: CorePins[];
  /** The widths of `tdest` and `tid`, and of the counts of arrivals. */
  pinBits: { flow: number; arrived: number };
  farEnds: Map<Output, LinkInput[]>;
  /** For each flow: its number and ends, for comments. */
  labels: string[];
  /** For each flow: the longest that a packet waits for its core's port. */
  sendingWaits: number[];
}

/**
 * The counts of arrivals are as wide as they were first released: enough for every packet that a split flow could
 * have under way then. SystemC gives a pin of one bit another type, so they have at least two.
 */
function arrivedBits(layout: BoundedLayout, { flows }: Hardware): number {
  const ports = corePorts(layout);
  const widest = maxOf(flows, ({ to, reorder }, flow) => {
    if (!reorder) return 0;
    const { packetsPerCycle, burstPackets, packetFlits } = bucketOf(layout, flow);
    const { reorderBufferPackets: held, latencyBoundCycles = 0, paths } = layout.routes[flow];
    const channels = ports[to].ejectChannels;
    const hops = maxOf(paths, ({ links }) => links.length);
    const roundTrip = latencyBoundCycles + packetFlits * (Math.ceil(held / channels) + 1) + hops + 3;
    const least = held + 2 * channels + Math.ceil(channels / packetFlits);
    return Math.max(reorder.slots, least, Math.ceil(burstPackets + packetsPerCycle * roundTrip));
  });
  return Math.max(2, bitsFor(widest + 1));
}

function waitsInTurn(layout: BoundedLayout, { cores, flows }: Hardware): number[] {
  const ofCores = cores.map(() => 0);
  for (const analysis of analysesOf(machineOf(layout), quickAnalysis))
    for (const { index, entry } of analysis.flows)
      ofCores[flows[index].from] = Math.max(ofCores[flows[index].from], analysis.waits[entry.server]);
  return flows.map(({ from }, flow) => (layout.routes[flow].reservation ? 0 : ofCores[from]));
}

function waitsByPriority(layout: BoundedLayout): number[] {
  const [stops, channels] = [stopsOf(layout), channelCounts(layout)];
  const cases = inEachUseCase(withBuiltPools(layout, stops)).map((own) =>
    worstWaits(own, stops, (server) => channels[server]),
  );
  return stops.map((_, flow) => maxOf(cases, (own) => own[flow][0]?.[0].wait ?? 0));
}

export function rtlPlanOf(layout: BoundedLayout): RtlPlan {
  const hardware = hardwareOf(layout);
  const { flows } = layout.application;
  const linkInputs = hardware.routers.flatMap(({ inputs }) =>
    inputs.filter((input) => input.kind === "link"),
  );
  return {
    layout,
    hardware,
    pins: pinsOf(layout.application, hardware),
    pinBits: {
      flow: Math.max(2, bitsFor(maxOf(hardware.flows, ({ number }) => number + 1))),
      arrived: arrivedBits(layout, hardware),
    },
    farEnds: groupBy(linkInputs, ({ source }) => source.output),
    labels: flows.map((flow, index) => `flow ${hardware.flows[index].number}: ${flowLabel(flow)}`),
    sendingWaits: layout.network.queues ? waitsByPriority(layout) : waitsInTurn(layout, hardware),
  };
}
