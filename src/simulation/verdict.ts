/** Holds a run against what the design promises. */
import { flowLabel } from "../model/application.js";
import type { Layout } from "../model/design.js";
import { linkLabel } from "../model/network.js";
import { brief, plural } from "../model/units.js";
import type { RunPlan, RunResult } from "./run.js";
import type { Wiring } from "./wiring.js";

function flowFailures(
  layout: Layout,
  wiring: Wiring,
  result: RunResult,
  window: RunPlan["window"],
  flow: number,
): string[] {
  const label = flowLabel(layout.application.flows[flow]);
  const { latencyBoundCycles, reorderBufferPackets } = layout.routes[flow];
  const { packetsPerCycle, burstPackets } = wiring.machine.flows[flow];
  const receiver = result.receivers[flow];
  const failures: string[] = [];
  const missing = result.created[flow] - receiver.delivered - receiver.overflowed;
  if (missing > 0) failures.push(`${label}: ${plural(missing, "packet")} never arrived`);
  if (receiver.duplicates > 0)
    failures.push(`${label}: ${plural(receiver.duplicates, "packet")} arrived twice`);
  if (receiver.overflowed > 0) {
    failures.push(
      `${label}: its reorder buffer of ${plural(reorderBufferPackets ?? 0, "packet")} overflowed and lost ${receiver.overflowed}; it needed ${receiver.maxHeld}`,
    );
  }
  if (latencyBoundCycles === undefined) return failures;
  if (receiver.maxLatency > latencyBoundCycles) {
    failures.push(
      `${label}: a packet took ${receiver.maxLatency} cycles, over its bound of ${latencyBoundCycles}`,
    );
  }
  // At the end of the window, a burst may be saved up at the source and the last packets may be on their way.
  const due = packetsPerCycle * (window.end - window.start - latencyBoundCycles - 2) - burstPackets - 1;
  if (receiver.deliveredInWindow < due) {
    const percent = (100 * receiver.deliveredInWindow) / (packetsPerCycle * (window.end - window.start));
    failures.push(`${label}: got only ${brief(percent)}% of its rate`);
  }
  return failures;
}

function queueFailures(layout: Layout, wiring: Wiring, { peakDemand }: RunResult): string[] {
  const { laneDepth, laneServer, firstLane, machine, coreCount } = wiring;
  return [...peakDemand].flatMap((demand, lane) => {
    if (demand <= laneDepth[lane]) return [];
    const server = laneServer[lane];
    const queue =
      server < machine.linkCount
        ? `${linkLabel(layout.network, server)}, virtual channel ${lane - firstLane[server]}`
        : `the port to ${layout.application.cores[server - machine.linkCount - coreCount].name}`;
    return [`${queue}: its queue of ${plural(laneDepth[lane], "packet")} was full and held traffic back`];
  });
}

/** Empty when every packet arrived once and in order, every flow got its rate and no bound was exceeded. */
export function failuresOf(
  layout: Layout,
  wiring: Wiring,
  result: RunResult,
  window: RunPlan["window"],
): string[] {
  return [
    ...(result.deadlock ? ["the network deadlocked"] : []),
    ...layout.routes.flatMap((_, flow) => flowFailures(layout, wiring, result, window, flow)),
    ...queueFailures(layout, wiring, result),
  ];
}
