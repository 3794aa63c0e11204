/** What one FIFO server guarantees. */
import type { Server } from "../../machine.js";
import type { Curve } from "./curves.js";

/** Stands for "no bound". It is finite so that a rate of zero times it is still zero. */
export const UNBOUNDED = 1e12;

/** Load over a server's rate that counts as rounding error. */
export const RATE_TOLERANCE = 1e-6;

/** Cycles examined exactly on each side of the envelope's peak: a power of two. */
const SCAN_CYCLES = 64;

export function serviceRate(server: Server): number {
  return server.shared?.rate ?? server.channels / server.intervalCycles;
}

/** How much later than at its rate a busy server may start a packet. */
export function serviceLatency(server: Server): number {
  return server.shared?.latency ?? server.latenessCycles;
}

/** What reservations leave of a server is no worse than one slower channel that starts late. */
function atWorst(server: Server): Server {
  if (!server.shared) return server;
  const { rate, latency } = server.shared;
  const { packetFlits, delayCycles } = server;
  return { channels: 1, packetFlits, intervalCycles: 1 / rate, latenessCycles: latency + 1, delayCycles };
}

/** Where a concave function stops rising, or Infinity. */
function peakOf(concave: (at: number) => number): number {
  const flat = 2 * RATE_TOLERANCE;
  let [low, middle, high] = [0, 0, 1];
  for (let last = concave(0); ; high *= 2) {
    const value = concave(high);
    if (value - last <= flat * (high - middle)) break;
    if (high > UNBOUNDED) return Infinity;
    low = middle;
    middle = high;
    last = value;
  }
  while (low < high) {
    middle = Math.floor((low + high) / 2);
    if (concave(middle + 1) - concave(middle) > flat) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The longest that any packet waits for its start (total flow analysis). The n-th packet of a busy
 * period starts after the n − 1 before it; the worst case lies near the peak of the curve's envelope.
 */
export function longestWait(server: Server, arrivals: Curve): number {
  const { channels, intervalCycles, latenessCycles, startsPerCycle = channels } = atWorst(server);
  const whole = (wait: number): number =>
    latenessCycles > 0 ? Math.ceil(wait + latenessCycles - 1 - 1e-9) : Math.floor(wait + 1e-9);
  const atMost = (cycles: number): number =>
    ((arrivals.envelope(cycles) - 1) * intervalCycles) / channels - cycles;
  const peak = peakOf(atMost);
  if (peak === Infinity) return UNBOUNDED;
  const waitAt = (cycles: number): number => {
    const ahead = arrivals.packets(cycles) - 1;
    const start =
      Math.floor(ahead / channels) * intervalCycles + Math.floor((ahead % channels) / startsPerCycle);
    return whole(start - cycles);
  };
  // Both sides are scanned backwards. A cycle earlier, no more has arrived, so the wait is at most one longer.
  let longest = 0;
  const first = peak - SCAN_CYCLES;
  for (let cycles = peak; cycles >= 0; ) {
    const ceiling = whole(atMost(cycles));
    if (ceiling <= longest) break;
    if (cycles === first) {
      longest = ceiling;
      break;
    }
    const wait = waitAt(cycles);
    longest = Math.max(longest, wait);
    cycles = Math.max(first, cycles - 1 - (longest - wait));
  }
  let reach = 1;
  while (reach < SCAN_CYCLES && whole(atMost(peak + reach)) > longest) reach *= 2;
  if (reach === SCAN_CYCLES) longest = Math.max(longest, whole(atMost(peak + reach)));
  for (let cycles = peak + reach - 1; cycles > peak; ) {
    const wait = waitAt(cycles);
    longest = Math.max(longest, wait);
    cycles -= 1 + (longest - wait);
  }
  return Math.min(longest, UNBOUNDED);
}

/** The most packets in the queue at once. One holds its slot from its head's arrival until its tail has left. */
export function deepestQueue(server: Server, wait: number, arrivals: Curve): number {
  const stay = wait + (server.shared?.tailCycles ?? server.packetFlits - 1);
  const turns = Math.ceil((stay + 1 + server.latenessCycles) / server.intervalCycles - 1e-9);
  return Math.min(server.channels * turns, arrivals.packets(stay));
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
    latency: serviceLatency(server) + Math.max(0, cross.burst) / rate,
  };
}

/** The longest wait of a stream with the given burst: its last packet starts after the others. */
export function waitUnder({ rate, latency }: Service, burst: number): number {
  return burst > 1 ? latency + (burst - 1) / rate : latency;
}
