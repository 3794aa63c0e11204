/**
 * Arrival curves in whole packets and cycles. `packets(t)` bounds the packets whose arrivals lie
 * within t cycles of one another, so `packets(0)` may arrive in one cycle.
 */
import type { MachineFlow, Server } from "../../machine.js";
import { WEIGHT_TOTAL } from "../../splitter.js";

/** A release waits for the next clock edge, which is less than one cycle. */
const EDGE_WAIT = 1 - 1e-6;

export interface Curve {
  packets(cycles: number): number;
  /** A concave function that is nowhere below `packets`. */
  envelope(cycles: number): number;
}

/** In t cycles, at most `burst` + `rate` × t packets. */
export interface Line {
  burst: number;
  rate: number;
}

const FOLLOWED_STEPS = 3;

/** A line above the curve that starts at its first step, where that is below `above`, another such line. */
export function lineFromFirstStep(curve: Pick<Curve, "packets">, above: Line): Line | undefined {
  const burst = curve.packets(0);
  const earliest = (steps: number): number => (burst + steps - above.burst) / above.rate;
  if (burst > above.burst - 0.05 || !(earliest(FOLLOWED_STEPS + 1) > 0)) return undefined;
  let rate = (FOLLOWED_STEPS + 1) / earliest(FOLLOWED_STEPS + 1);
  for (let steps = 1; steps <= FOLLOWED_STEPS && rate > 0; steps++) {
    // Only a step that comes sooner than the line so far would raise it.
    let [low, high] = [0, Math.ceil(steps / rate)];
    if (curve.packets(high) < burst + steps) continue;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (curve.packets(middle) < burst + steps) low = middle;
      else high = middle;
    }
    rate = Math.max(rate, steps / high);
  }
  return { burst, rate };
}

/** A part of a flow, as its splitter deals it out. Both numbers are out of `WEIGHT_TOTAL`. */
export interface Portion {
  weight: number;
  slack: number;
}

export const WHOLE: Portion = { weight: WEIGHT_TOTAL, slack: 0 };

export function bucketEnvelope(flow: MachineFlow, cycles: number): number {
  return flow.burstPackets + flow.packetsPerCycle * (cycles + EDGE_WAIT);
}

export function portionEnvelope({ weight, slack }: Portion, packets: number): number {
  return (weight * packets + slack) / WEIGHT_TOTAL;
}

/** The most of `packets` in a row that belong to the portion. */
export function portionPackets(portion: Portion, packets: number): number {
  return Math.min(packets, Math.floor(portionEnvelope(portion, packets)));
}

/** What can leave a server, however much waits in it, with its packets then delayed by up to `lag` cycles. */
export class OutputCurve implements Curve {
  constructor(
    private readonly server: Server,
    private readonly lag = 0,
  ) {}

  /** Packets per cycle. */
  get rate(): number {
    return this.server.channels / this.server.intervalCycles;
  }

  packets(cycles: number): number {
    const { channels, intervalCycles, startsPerCycle = channels } = this.server;
    const turns = Math.floor(this.turns(cycles) + 1e-9);
    if (startsPerCycle === channels) return channels * turns;
    const intoLastTurn = cycles + this.lag - (turns - 1) * intervalCycles;
    return channels * (turns - 1) + Math.min(channels, startsPerCycle * (intoLastTurn + 1));
  }

  envelope(cycles: number): number {
    return this.server.channels * this.turns(cycles);
  }

  private turns(cycles: number): number {
    return 1 + (cycles + this.lag + this.server.latenessCycles * EDGE_WAIT) / this.server.intervalCycles;
  }
}

/**
 * A portion of a flow whose packets have been delayed by amounts that differ by up to `lag` cycles.
 * `jitter` is the smaller spread that holds for its envelope: waiting behind itself makes a flow no burstier.
 * `injected` caps the whole flow, so that an even split of a port's output is known to be smooth.
 */
export class FlowCurve implements Curve {
  /** The envelope is the lower of two lines: the token bucket's and the injection port's. */
  private readonly bucketStart: number;
  private readonly bucketSlope: number;
  private readonly portStart: number;
  private readonly portSlope: number;

  constructor(
    private readonly flow: MachineFlow,
    private readonly portion: Portion,
    private readonly lag: number,
    private readonly jitter: number,
    private readonly injected?: OutputCurve,
  ) {
    const share = portion.weight / WEIGHT_TOTAL;
    this.bucketStart = portionEnvelope(portion, bucketEnvelope(flow, jitter));
    this.bucketSlope = share * flow.packetsPerCycle;
    this.portStart = injected ? portionEnvelope(portion, injected.envelope(0)) : Infinity;
    this.portSlope = injected ? share * injected.rate : 0;
  }

  packets(cycles: number): number {
    const sent = Math.floor(bucketEnvelope(this.flow, cycles + this.lag));
    const stepwise = portionPackets(
      this.portion,
      this.injected ? Math.min(sent, this.injected.packets(cycles)) : sent,
    );
    // Where the envelope is a whole number, rounding must not take a packet off it.
    return this.jitter < this.lag
      ? Math.min(stepwise, Math.floor(this.envelope(cycles) * (1 + 1e-14)))
      : stepwise;
  }

  envelope(cycles: number): number {
    return Math.min(this.bucketStart + this.bucketSlope * cycles, this.portStart + this.portSlope * cycles);
  }
}

/** The streams of one flow, and if there are several, a curve for all of them together. */
export interface FlowArrivals {
  streams: FlowCurve[];
  cap?: FlowCurve;
}

/** Flows that arrive the same way, and what paces them there. */
export interface InputArrivals {
  flows: FlowArrivals[];
  cap?: OutputCurve;
  /** A token bucket for all of them together. */
  burst: number;
  rate: number;
}

function packetsOf({ flows, cap, burst, rate }: InputArrivals, cycles: number): number {
  const most = Math.min(
    cap ? cap.packets(cycles) : Infinity,
    Math.floor((burst + rate * cycles) * (1 + 1e-12)),
  );
  let total = 0;
  for (let index = 0; index < flows.length && total < most; index++) {
    const flow = flows[index];
    let own = 0;
    for (const stream of flow.streams) own += stream.packets(cycles);
    total += flow.cap ? Math.min(own, flow.cap.packets(cycles)) : own;
  }
  return Math.min(total, most);
}

/**
 * The least of several sums over inputs, each of which covers all the traffic. Searches spend most of their
 * time here. The shape is fixed, and no tree of curves, so that the compiler can inline every call.
 */
export class Arrivals implements Curve {
  constructor(private readonly sums: InputArrivals[][]) {}

  packets(cycles: number): number {
    let least = Infinity;
    for (const inputs of this.sums) {
      let total = 0;
      for (const input of inputs) total += packetsOf(input, cycles);
      least = Math.min(least, total);
    }
    return least;
  }

  envelope(cycles: number): number {
    let least = Infinity;
    for (const inputs of this.sums) {
      let total = 0;
      for (const input of inputs) {
        let ofInput = 0;
        for (const { streams, cap } of input.flows) {
          let own = 0;
          for (const stream of streams) own += stream.envelope(cycles);
          ofInput += cap ? Math.min(own, cap.envelope(cycles)) : own;
        }
        ofInput = Math.min(ofInput, input.burst + input.rate * cycles);
        total += input.cap ? Math.min(ofInput, input.cap.envelope(cycles)) : ofInput;
      }
      least = Math.min(least, total);
    }
    return least;
  }
}
