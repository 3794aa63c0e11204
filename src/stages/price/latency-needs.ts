/** Each limit in ns on a mean latency or a round trip, beside what the layout reaches. */

import { groupBy, maxOf, present } from "../../base/lists.js";
import { flowLabel } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { exchangesOf, transactionLabel } from "../../model/spec/transactions.js";
import { roundTripBound } from "../../routers/priorities/round-trips.js";

export interface LatencyNeed {
  what: string;
  limitNs: number;
  valueNs: number;
  /** Whether it is simulated. If not, it is guaranteed. */
  isMean: boolean;
  flows: number[];
}

/** Those whose figure the layout does not have yet are left out. */
export function latencyNeeds(layout: Layout): LatencyNeed[] {
  const { application, network, routes } = layout;
  const need = (
    what: string,
    limitNs: number | undefined,
    cycles: (number | undefined)[],
    flows: number[],
  ): LatencyNeed | undefined =>
    limitNs === undefined || present(cycles).length === 0
      ? undefined
      : {
          what,
          limitNs,
          valueNs: (1e3 * maxOf(present(cycles), Number)) / network.frequencyMHz,
          isMean: what.startsWith("mean"),
          flows,
        };
  const ofFlows = application.flows.map((flow, index) =>
    flow.meanLatencyNs
      ? need(
          `mean latency of ${flowLabel(flow)}`,
          flow.meanLatencyNs,
          [routes[index]?.meanLatencyCycles],
          [index],
        )
      : undefined,
  );
  const ofTransactions = [...groupBy(exchangesOf(application), ({ transaction }) => transaction)].flatMap(
    ([index, exchanges]) => {
      const transaction = (application.transactions ?? [])[index];
      const [label, flows] = [
        transactionLabel(transaction),
        exchanges.flatMap(({ request, response }) => [request, response]),
      ];
      return [
        need(
          `guaranteed round trip of ${label}`,
          transaction.maxLatencyNs,
          exchanges.map((own) => roundTripBound(layout, own)),
          flows,
        ),
        need(
          `mean round trip of ${label}`,
          transaction.meanLatencyNs,
          exchanges.map(({ response }) => routes[response]?.meanRoundTripCycles),
          flows,
        ),
      ];
    },
  );
  return present([...ofFlows, ...ofTransactions]);
}

export function isMissed({ valueNs, limitNs }: LatencyNeed): boolean {
  return valueNs > limitNs * (1 + 1e-9);
}
