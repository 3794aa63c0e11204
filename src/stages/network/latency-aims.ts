/** The latencies that the searches aim at for an empty network, so that limits on means and round trips hold under load. */

import type { Application } from "../../model/application.js";
import { exchangesOf, sustainingNs } from "../../model/spec/transactions.js";

/** The part of a limit that an empty network may take. The rest is left for waiting. */
const EMPTY_SHARE = { mean: 0.85, worst: 0.6, sustaining: 0.7 };

/** For one flow, or for a request and its response together. */
export interface LatencyAim {
  flows: number[];
  /** Without the target's service time. */
  ns: number;
}

export function latencyAims(application: Application): LatencyAim[] {
  const { flows, transactions = [] } = application;
  const ofExchanges = exchangesOf(application).map((exchange) => {
    const { meanLatencyNs = Infinity, maxLatencyNs = Infinity } = transactions[exchange.transaction];
    const within = (limitNs: number, share: number): number => share * (limitNs - exchange.serviceNs);
    const ns = Math.min(
      within(meanLatencyNs, EMPTY_SHARE.mean),
      within(maxLatencyNs, EMPTY_SHARE.worst),
      within(sustainingNs(application, exchange), EMPTY_SHARE.sustaining),
    );
    return { flows: [exchange.request, exchange.response], ns };
  });
  const ofFlows = flows.map(({ meanLatencyNs = Infinity }, flow) => ({
    flows: [flow],
    ns: EMPTY_SHARE.mean * meanLatencyNs,
  }));
  return [...ofExchanges, ...ofFlows].filter(({ ns }) => ns < Infinity);
}
