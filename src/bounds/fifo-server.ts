/** What one FIFO server guarantees. */
import type { Server } from "../model/machine.js";
import type { Curve } from "./curves.js";

/** Stands for "no bound". It is finite so that a rate of zero times it is still zero. */
export const UNBOUNDED = 1e12;

/** Load over a server's rate that counts as rounding error. */
export const RATE_TOLERANCE = 1e-6;

/** Cycles examined one by one on each side of the envelope's peak. */
const SCAN_CYCLES = 64;

export function serviceRate(server: Server): number {
  return server.channels / server.intervalCycles;
}

/** Where a concave function stops rising, or Infinity. */
function peakOf(concave: (at: number) => number): number {
  const rises = (from: number, to: number): boolean =>
    concave(to) - concave(from) > 2 * RATE_TOLERANCE * (to - from);
  let low = 0;
  let high = 1;
  while (rises(high >= 2 ? high / 2 : 0, high)) {
    low = high >= 2 ? high / 2 : 0;
    high *= 2;
    if (high > UNBOUNDED) return Infinity;
  }
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (rises(middle, middle + 1)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The longest that any packet waits for its start (total flow analysis). The n-th packet of a busy
 * period starts after the n − 1 before it; the worst case lies near the peak of the curve's envelope.
 */
export function longestWait(server: Server, arrivals: Curve): number {
  const { channels, intervalCycles, latenessCycles, startsPerCycle = channels } = server;
  const whole = (wait: number): number =>
    latenessCycles > 0 ? Math.ceil(wait + latenessCycles - 1 - 1e-9) : Math.floor(wait + 1e-9);
  const atMost = (cycles: number): number =>
    ((arrivals.envelope(cycles) - 1) * intervalCycles) / channels - cycles;
  const peak = peakOf(atMost);
  if (peak === Infinity) return UNBOUNDED;
  let longest = 0;
  for (const direction of [1, -1]) {
    for (let step = direction > 0 ? 0 : 1; peak + direction * step >= 0; step++) {
      const cycles = peak + direction * step;
      const ceiling = whole(atMost(cycles));
      if (ceiling <= longest) break;
      if (step === SCAN_CYCLES) {
        longest = ceiling;
        break;
      }
      const ahead = arrivals.packets(cycles) - 1;
      const start =
        Math.floor(ahead / channels) * intervalCycles + Math.floor((ahead % channels) / startsPerCycle);
      longest = Math.max(longest, whole(start - cycles));
    }
  }
  return Math.min(longest, UNBOUNDED);
}

/** The most packets in the queue at once. One holds its slot from its head's arrival until its tail has left. */
export function deepestQueue(server: Server, wait: number, packetFlits: number, arrivals: Curve): number {
  const turns = Math.ceil((wait + packetFlits + server.latenessCycles) / server.intervalCycles - 1e-9);
  return Math.min(server.channels * turns, arrivals.packets(wait + packetFlits - 1));
}

/** A rate-latency service curve, in packets per cycle and cycles. */
export interface Service {
  rate: number;
  latency: number;
}

/** What a FIFO server leaves for one stream, given the token bucket of all the others (Le Boudec and Thiran, 6.2.1). */
export function leftoverService(server: Server, cross: { rate: number; burst: number }): Service {
  const rate = serviceRate(server);
  return {
    rate: Math.max(0, rate - cross.rate),
    latency: server.latenessCycles + Math.max(0, cross.burst) / rate,
  };
}

/** The longest wait of a stream with the given burst: its last packet starts after the others. */
export function waitUnder({ rate, latency }: Service, burst: number): number {
  return burst > 1 ? latency + (burst - 1) / rate : latency;
}
