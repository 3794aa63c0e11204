/** The time from a request's creation to the delivery of its response. */

import type { Layout } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import type { Exchange } from "../../model/spec/transactions.js";

/** The shapers of a request and of its response each round to a clock edge. */
const SHAPING_CYCLES = 2;

export function serviceCyclesOf({ frequencyMHz }: Network, { serviceNs }: Exchange): number {
  return Math.ceil((serviceNs * frequencyMHz) / 1e3 - 1e-9);
}

/**
 * Responses are shaped to the same bucket as their requests. A shaper never makes a packet later than the latest
 * that it could have been anyway (Le Boudec and Thiran, 1.5.2), so the two bounds just add up.
 */
export function roundTripBound({ network, routes }: Layout, exchange: Exchange): number | undefined {
  const [there, back] = [
    routes[exchange.request]?.latencyBoundCycles,
    routes[exchange.response]?.latencyBoundCycles,
  ];
  if (there === undefined || back === undefined) return undefined;
  return there + serviceCyclesOf(network, exchange) + back + SHAPING_CYCLES;
}
