/** Which traffic goes first, and which may share a queue. */

import type { Application, Flow } from "../../model/application.js";
import { classOf, MESSAGE_CLASSES } from "../../model/application.js";
import { hasLatencyLimit } from "../../model/latency-limit.js";
import type { Network } from "../../model/network.js";

export const BEST_EFFORT = 0;
const LOW_LATENCY = 1;
export const GUARANTEED = 2;
const SHARED_LANES = MESSAGE_CLASSES.length * (GUARANTEED + 1);

/** Higher goes first. A limit on the worst latency asks for a guarantee. */
export function priorityOf(flow: Flow): number {
  if (flow.guaranteed || hasLatencyLimit(flow)) return GUARANTEED;
  return flow.lowLatency ? LOW_LATENCY : BEST_EFFORT;
}

/** Whether the flow is held to its token bucket, and has worst-case bounds in return. */
export function isShaped({ queues }: Network, flow: Flow): boolean {
  return queues !== "lean" || priorityOf(flow) === GUARANTEED;
}

function sharedLaneOf({ queues }: Network, flow: Flow): number {
  return classOf(flow) + (queues ? MESSAGE_CLASSES.length * priorityOf(flow) : 0);
}

/**
 * Flows may share a virtual channel only if they have the same group. A multicast has a group of its own: its
 * branches stall one another, and in a shared queue that could close a cycle.
 */
export function groupOf(network: Network, flow: Flow): number {
  return flow.multicast === undefined ? sharedLaneOf(network, flow) : SHARED_LANES + flow.multicast;
}

/** For each flow, its queue at the core that sends it, or at the one that receives it. */
export function portLanes(network: Network, { flows }: Application, end: "from" | "to"): number[] {
  const multicastsAt = new Map<string, number[]>();
  return flows.map((flow) => {
    if (flow.multicast === undefined) return sharedLaneOf(network, flow);
    const known = multicastsAt.get(flow[end]) ?? [];
    if (!known.includes(flow.multicast)) multicastsAt.set(flow[end], [...known, flow.multicast]);
    return SHARED_LANES + (multicastsAt.get(flow[end]) as number[]).indexOf(flow.multicast);
  });
}

/** What the application has that only routers with priorities take, in words. */
export function socFeatureOf({ cores, flows, transactions }: Application): string | undefined {
  const has = (key: keyof Flow): boolean =>
    flows.some((flow) => flow[key] !== undefined && flow[key] !== false);
  if (transactions) return "transactions";
  if (has("multicast")) return "multicasts";
  const ofFlows = (["packetBytes", "meanLatencyNs", "lowLatency"] as const).find(has);
  const ofCores = (["dataBits", "clockMHz", "ports"] as const).find((key) => cores.some((core) => core[key]));
  return ofFlows ? `flows with ${ofFlows}` : ofCores && `cores with ${ofCores}`;
}
