/** A flow waits at its cores' ports behind their other flows. More channels there shorten that wait, at the price of larger routers. */

import { groupBy, sumOf } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { latencyLimitOf } from "../../model/latency-limit.js";
import { LIMITS } from "../../model/limits.js";
import { mostChannelsOf } from "../../model/network.js";
import { isRefusal } from "../../model/refusal.js";
import { withBuffers } from "../../routers/kinds.js";
import { routerPorts } from "../../routers/ports.js";
import { flowsOverBound } from "../price/limits.js";

/** Flows analysed in all, after which the search keeps what it has. */
const WORK = 40_000;
/** With more ports than this in question, they first gain a channel all at once. */
const MOST_SINGLE_PORTS = 16;
/** One more channel may not help where two or three do, since waits come in whole packets. */
const STEPS = [1, 2, 3];

type Port = { core: string; side: "injectChannels" | "ejectChannels" };

function lateness(layout: Layout): number {
  const { application, network, routes } = layout;
  return sumOf(
    flowsOverBound(layout),
    (flow) =>
      (routes[flow].latencyBoundCycles as number) -
      (latencyLimitOf(application.flows[flow], network) as number),
  );
}

/** The late flows' own ports, and then those of the other senders, whose packets bunch up while they wait there. */
function portsToTry(layout: Layout): Port[] {
  const { flows } = layout.application;
  const late = flowsOverBound(layout).map((flow) => flows[flow]);
  const senders = new Set(
    (late.length > MOST_SINGLE_PORTS ? late : [...late, ...flows]).map(({ from }) => from),
  );
  return [
    ...[...new Set(late.map(({ to }) => to))].map((core): Port => ({ core, side: "ejectChannels" })),
    ...[...senders].map((core): Port => ({ core, side: "injectChannels" })),
  ];
}

function widened(layout: Layout, ports: Port[], step: number, maxRadix: number): Layout | undefined {
  const ofCore = groupBy(ports, ({ core }) => core);
  const most = new Map(layout.application.cores.map((core) => [core.name, mostChannelsOf(core)]));
  const placement = layout.placement.map((place) => {
    const own = { ...place };
    for (const { side } of ofCore.get(place.core) ?? [])
      own[side] = Math.min(LIMITS.portChannels, most.get(place.core) as number, (place[side] ?? 1) + step);
    return own;
  });
  const next = { ...layout, placement };
  if (routerPorts(next).some(({ inputs, outputs }) => Math.max(inputs, outputs) > maxRadix)) return undefined;
  const bounded = withBuffers(next);
  return isRefusal(bounded) ? undefined : bounded;
}

/** Adds channels for as long as that brings the late flows nearer to their limits, then takes back those not needed. */
export function withChannelsInTime(given: Layout, maxRadix = Infinity): Layout {
  let best = given;
  let triesLeft = Math.max(8, WORK / given.routes.length);
  const added: Port[][] = [];
  const tryStep = (ports: Port[], step: number): boolean => {
    const next = triesLeft-- > 0 && widened(best, ports, step, maxRadix);
    if (!next || (step > 0 ? lateness(next) >= lateness(best) : lateness(next) > 0)) return false;
    best = next;
    for (let count = 0; count < step; count++) added.push(ports);
    return true;
  };
  while (lateness(best) > 0) {
    const ports = portsToTry(best);
    const single = ports.map((port) => [port]);
    const groups = ports.length > MOST_SINGLE_PORTS ? [ports, ...single] : [...single, ports];
    if (!STEPS.some((step) => groups.some((group) => tryStep(group, step)))) return best;
  }
  for (const port of added.flat()) tryStep([port], -1);
  return best;
}
