/** The time from a request's creation to the delivery of its response. */

import type { Layout } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import type { Exchange } from "../../model/spec/transactions.js";

export function serviceCyclesOf(
  { frequencyMHz }: Network,
  { serviceNs }: Pick<Exchange, "serviceNs">,
): number {
  return Math.ceil((serviceNs * frequencyMHz) / 1e3 - 1e-9);
}

export function roundTripBound({ network, routes }: Layout, exchange: Exchange): number | undefined {
  const [there, back] = [
    routes[exchange.request]?.latencyBoundCycles,
    routes[exchange.response]?.latencyBoundCycles,
  ];
  if (there === undefined || back === undefined) return undefined;
  return there + serviceCyclesOf(network, exchange) + back;
}
