/** Holds a run against what the design promises. */

import { maxOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { linkLabel } from "../../model/network.js";
import { exchangesOf, transactionLabel } from "../../model/spec/transactions.js";
import type { Wiring } from "../../routers/fabric/wiring.js";
import { roundTripBound, serviceCyclesOf } from "../../routers/priorities/round-trips.js";
import { loneCyclesOf, stopsOf } from "../../routers/priorities/stops.js";
import type { RunPlan, RunResult } from "../../simulation/run.js";

/** Whether every packet arrived once and in order. */
export function deliveryFailures({ application, routes }: Layout, result: RunResult): string[] {
  const failures = result.deadlock ? ["the network deadlocked"] : [];
  for (const [flow, { created, delivered, overflowed, duplicates, maxHeld }] of result.receivers.entries()) {
    const fail = (problem: string): number =>
      failures.push(`${flowLabel(application.flows[flow])}: ${problem}`);
    const missing = created - delivered - overflowed;
    if (missing > 0) fail(`${plural(missing, "packet")} never arrived`);
    if (duplicates > 0) fail(`${plural(duplicates, "packet")} arrived twice`);
    const size = routes[flow].reorderBufferPackets;
    if (overflowed > 0 && size !== undefined)
      fail(
        `its reorder buffer of ${plural(size, "packet")} overflowed and lost ${overflowed}; it needed ${maxHeld}`,
      );
  }
  return failures;
}

/** Whether every flow got its rate, given that its last packets may be up to `slack` bounds late. */
export function rateFailures(
  layout: Layout,
  wiring: Wiring,
  result: RunResult,
  window: RunPlan["window"],
  slack = 1,
): string[] {
  const cycles = window.end - window.start;
  return layout.routes.flatMap(({ latencyBoundCycles = Infinity }, flow) => {
    const { packetsPerCycle, burstPackets } = wiring.machine.flows[flow];
    const { deliveredInWindow } = result.receivers[flow];
    // At the end of the window, a burst may also be saved up at the source.
    const due = packetsPerCycle * Math.max(0, cycles - slack * latencyBoundCycles - 2) - burstPackets - 1;
    if (deliveredInWindow >= due) return [];
    const percent = brief((100 * deliveredInWindow) / (packetsPerCycle * cycles));
    return [`${flowLabel(layout.application.flows[flow])}: got only ${percent}% of its rate`];
  });
}

/** Whether every packet arrived, and within its flow's bound if that has one. */
export function latencyFailures(layout: Layout, result: RunResult): string[] {
  const failures = deliveryFailures(layout, result);
  for (const [flow, { latencyBoundCycles = Infinity }] of layout.routes.entries()) {
    const { maxLatency } = result.receivers[flow];
    if (maxLatency <= latencyBoundCycles) continue;
    failures.push(
      `${flowLabel(layout.application.flows[flow])}: a packet took ${maxLatency} cycles, over its bound of ${latencyBoundCycles}`,
    );
  }
  return failures;
}

/** The same, and whether no queue was too small. A reserved lane may hold its own flow back. */
export function boundFailures(layout: Layout, wiring: Wiring, result: RunResult): string[] {
  const { laneDepth, laneServer, firstLane, machine, coreCount, isReserved } = wiring;
  const failures = latencyFailures(layout, result);
  if (!result.peakDemand) return failures;
  for (const [lane, demand] of result.peakDemand.entries()) {
    if (isReserved[lane] === 1 || demand <= laneDepth[lane]) continue;
    const server = laneServer[lane];
    const queue =
      server < machine.linkCount
        ? `${linkLabel(layout.network, server)}, virtual channel ${lane - firstLane[server]}`
        : `the port to ${layout.application.cores[server - machine.linkCount - coreCount].name}`;
    failures.push(
      `${queue}: its queue of ${plural(laneDepth[lane], "packet")} was full and held traffic back`,
    );
  }
  return failures;
}

/** A flow without a bound may have this part of a run still under way at its end. */
const UNDER_WAY = 0.02;

/** For each flow of routers with priorities, the part of its due packets that were not delivered in time. */
export function shortfalls(
  { layout, machine }: Wiring,
  result: RunResult,
  window: RunPlan["window"],
): number[] {
  const cycles = window.end - window.start;
  const lags = stopsOf(layout).map(
    (paths, flow) => layout.routes[flow].latencyBoundCycles ?? maxOf(paths, loneCyclesOf),
  );
  for (const exchange of exchangesOf(layout.application))
    lags[exchange.response] += lags[exchange.request] + serviceCyclesOf(layout.network, exchange);
  return machine.flows.map(({ packetsPerCycle, burstPackets }, flow) => {
    // A source may start a burst late, and may have saved up another at the end.
    const due = packetsPerCycle * ((1 - UNDER_WAY) * cycles - lags[flow]) - 2 * burstPackets - 1;
    return due > 0 ? Math.max(0, 1 - result.receivers[flow].deliveredInWindow / due) : 0;
  });
}

/** Whether every flow of routers with priorities got its rate, and every round trip kept to its bound. */
export function serviceFailures(wiring: Wiring, result: RunResult, window: RunPlan["window"]): string[] {
  const { layout, machine } = wiring;
  const { flows } = layout.application;
  const slow = shortfalls(wiring, result, window).flatMap((shortfall, flow) => {
    const share =
      result.receivers[flow].deliveredInWindow /
      machine.flows[flow].packetsPerCycle /
      (window.end - window.start);
    return shortfall > 0 ? `${flowLabel(flows[flow])}: got only ${brief(100 * share)}% of its rate` : [];
  });
  return [...slow, ...roundTripFailures(layout, result)];
}

export function roundTripFailures(layout: Layout, result: RunResult): string[] {
  const { transactions = [] } = layout.application;
  return exchangesOf(layout.application).flatMap((exchange) => {
    const [bound = Infinity, seen = 0] = [
      roundTripBound(layout, exchange),
      result.roundTrips[exchange.response]?.maxLatency,
    ];
    const label = transactionLabel(transactions[exchange.transaction]);
    return seen > bound ? `${label}: a round trip took ${seen} cycles, over its bound of ${bound}` : [];
  });
}
