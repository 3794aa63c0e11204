/** Which traffic goes first, and which may share a queue. */

import { groupBy } from "../../base/lists.js";
import type { Application, Flow } from "../../model/application.js";
import { classOf, MESSAGE_CLASSES } from "../../model/application.js";
import { hasLatencyLimit } from "../../model/latency-limit.js";
import type { Network } from "../../model/network.js";

const BEST_EFFORT = 0;
const LOW_LATENCY = 1;
export const GUARANTEED = 2;
const CLASSES_AND_PRIORITIES = MESSAGE_CLASSES.length * (GUARANTEED + 1);

/** Higher goes first. A limit on the worst latency asks for a guarantee. */
export function priorityOf(flow: Flow): number {
  if (flow.guaranteed || hasLatencyLimit(flow)) return GUARANTEED;
  return flow.lowLatency ? LOW_LATENCY : BEST_EFFORT;
}

/** Whether the flow is held to its token bucket, and has worst-case bounds in return. */
export function isShaped({ queues }: Network, flow: Flow): boolean {
  return queues !== "lean" || priorityOf(flow) === GUARANTEED;
}

/** A response is as regular as its requests were, and needs no shaper of its own. */
export function hasShaper(network: Network, flow: Flow): boolean {
  return isShaped(network, flow) && !(flow.lineBytes && flow.class === "response");
}

/**
 * Flows may share a virtual channel only if they have the same group. Transactions and streams differ in their flits. A
 * multicast has a group of its own: its branches stall one another, and in a shared queue that could close a cycle.
 */
export function groupOf({ queues }: Network, flow: Flow): number {
  if (!queues) return classOf(flow);
  if (flow.multicast !== undefined) return 2 * CLASSES_AND_PRIORITIES + flow.multicast;
  const kind = flow.transaction === undefined ? 0 : CLASSES_AND_PRIORITIES;
  return kind + MESSAGE_CLASSES.length * priorityOf(flow) + classOf(flow);
}

/** For each flow, its queue at the core that sends it, or at the one that receives it. */
export function portLanes(network: Network, { flows }: Application, end: "from" | "to"): number[] {
  const groups = flows.map((flow) => groupOf(network, flow));
  if (!network.queues) return groups;
  const lanes = [...groups];
  for (const own of groupBy(flows.keys(), (flow) => flows[flow][end]).values()) {
    const present = [...new Set(own.map((flow) => groups[flow]))].sort((a, b) => a - b);
    for (const flow of own) lanes[flow] = present.indexOf(groups[flow]);
  }
  return lanes;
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
