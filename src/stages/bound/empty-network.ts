/** What is too slow even where nothing waits. No queue mends that, so it needs no simulation. */

import { minOf } from "../../base/lists.js";
import { brief, exceeds } from "../../base/units.js";
import type { Application } from "../../model/application.js";
import { flowLabel } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import type { Refusal } from "../../model/refusal.js";
import type { Exchange } from "../../model/spec/transactions.js";
import { exchangesOf, peakRate, sustainingNs, transactionLabel } from "../../model/spec/transactions.js";
import { loneCyclesOf, stopsOf } from "../../routers/priorities/stops.js";
import type { Miss } from "../results.js";

/** Why an exchange fails if no round trip is shorter than `ns`. */
function tooSlow(
  application: Application,
  exchange: Exchange,
  ns: number,
  where: string,
): string | undefined {
  const own = (application.transactions ?? [])[exchange.transaction];
  const { operation = "read" } = application.flows[exchange.request];
  const limit = Math.min(own.meanLatencyNs ?? Infinity, own.maxLatencyNs ?? Infinity);
  const takes = `a ${operation} of ${transactionLabel(own)} takes ${brief(ns)} ns ${where}`;
  if (exceeds(ns, limit)) return `${takes}, over the limit of ${limit}`;
  const [rate, longest] = [peakRate(own[operation]), sustainingNs(application, exchange)];
  if (!exceeds(ns, longest)) return undefined;
  return `${takes}, so ${own.outstanding} outstanding carry ${brief((rate * longest) / ns)} of its ${brief(rate)} MB/s`;
}

/** No network mends a target's own service time. */
export function slowTarget(application: Application): Refusal | undefined {
  for (const exchange of exchangesOf(application)) {
    const reason = tooSlow(application, exchange, exchange.serviceNs, "in its target alone");
    if (reason) return { limit: "latency", reason, proved: true };
  }
  return undefined;
}

export function lateWhenEmpty(layout: Layout): Miss | undefined {
  const { application, network } = layout;
  const lone = stopsOf(layout).map((paths) => (1e3 * minOf(paths, loneCyclesOf)) / network.frequencyMHz);
  const where = "in an empty network";
  const late = [
    ...application.flows.map(({ meanLatencyNs: limit = Infinity }, flow) => ({
      flows: [flow],
      reason:
        exceeds(lone[flow], limit) &&
        `${flowLabel(application.flows[flow])} takes ${brief(lone[flow])} ns ${where}, over the limit of ${limit}`,
    })),
    ...exchangesOf(application).map((own) => ({
      flows: [own.request, own.response],
      reason: tooSlow(application, own, lone[own.request] + own.serviceNs + lone[own.response], where),
    })),
  ].filter(({ reason }) => reason);
  if (late.length === 0) return undefined;
  return {
    limit: "latency",
    reason: late.map(({ reason }) => reason).join("; "),
    proved: false,
    lateFlows: late.flatMap(({ flows }) => flows),
  };
}
