/** What a run saw of the transactions' round trips, and of the limits on mean latencies. */

import { brief, tidy } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { exchangesOf } from "../../model/spec/transactions.js";
import { roundTripBound } from "../../routers/priorities/round-trips.js";
import type { RunResult } from "../../simulation/run.js";
import { withMeans } from "../../stages/bound/mean-latencies.js";
import { isMissed, latencyNeeds } from "../../stages/price/latency-needs.js";
import type { RoundTripFigures } from "./results.js";

/** For each kind of request that was answered. */
export function roundTripFigures(layout: Layout, { roundTrips }: RunResult): RoundTripFigures[] {
  const { flows, transactions = [] } = layout.application;
  const inNs = (cycles: number): number => tidy((1e3 * cycles) / layout.network.frequencyMHz, 6);
  return exchangesOf(layout.application).flatMap((exchange) => {
    const [tally, bound] = [roundTrips[exchange.response], roundTripBound(layout, exchange)];
    if (!tally?.measured) return [];
    const { from: initiator, to: target, operation } = flows[exchange.request];
    const { meanLatencyNs, maxLatencyNs } = transactions[exchange.transaction];
    return {
      transaction: exchange.transaction,
      initiator,
      target,
      operation: operation as RoundTripFigures["operation"],
      completed: tally.measured,
      averageNs: inNs(tally.latencySum / tally.measured),
      longestNs: inNs(tally.maxLatency),
      ...(bound !== undefined && { boundNs: inNs(bound) }),
      ...(meanLatencyNs && { meanLatencyNs }),
      ...(maxLatencyNs && { maxLatencyNs }),
    };
  });
}

export function meanLatencyFailures(layout: Layout, result: RunResult): string[] {
  if (!layout.network.queues) return [];
  return latencyNeeds(withMeans(layout, [[result]]))
    .filter((need) => need.isMean && isMissed(need))
    .map(({ what, valueNs, limitNs }) => `the ${what} is ${brief(valueNs)} ns, over its limit of ${limitNs}`);
}
