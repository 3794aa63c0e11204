/**
 * Arrival curves in whole packets and cycles. `packets(t)` bounds the packets whose arrivals lie
 * within t cycles of one another, so `packets(0)` may arrive in one cycle.
 */
import type { MachineFlow, Server } from "../model/machine.js";
import { WEIGHT_TOTAL } from "../model/splitter.js";

/** A release waits for the next clock edge, which is less than one cycle. */
const EDGE_WAIT = 1 - 1e-6;

export interface Curve {
  packets(cycles: number): number;
  /** A concave function that is nowhere below `packets`. */
  envelope(cycles: number): number;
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
  constructor(
    private readonly flow: MachineFlow,
    private readonly portion: Portion,
    private readonly lag: number,
    private readonly jitter: number,
    private readonly injected?: OutputCurve,
  ) {}

  packets(cycles: number): number {
    const sent = Math.floor(bucketEnvelope(this.flow, cycles + this.lag));
    const stepwise = portionPackets(
      this.portion,
      this.injected ? Math.min(sent, this.injected.packets(cycles)) : sent,
    );
    return this.jitter < this.lag ? Math.min(stepwise, Math.floor(this.envelope(cycles))) : stepwise;
  }

  envelope(cycles: number): number {
    const sent = bucketEnvelope(this.flow, cycles + this.jitter);
    return portionEnvelope(
      this.portion,
      this.injected ? Math.min(sent, this.injected.envelope(cycles)) : sent,
    );
  }
}

class CappedSum implements Curve {
  constructor(
    private readonly parts: Curve[],
    private readonly cap: Curve | undefined,
  ) {}

  packets(cycles: number): number {
    let total = 0;
    for (const part of this.parts) total += part.packets(cycles);
    return this.cap ? Math.min(total, this.cap.packets(cycles)) : total;
  }

  envelope(cycles: number): number {
    let total = 0;
    for (const part of this.parts) total += part.envelope(cycles);
    return this.cap ? Math.min(total, this.cap.envelope(cycles)) : total;
  }
}

/** The sum of `parts`, and no more than `cap`. */
export function sumCurves(parts: Curve[], cap?: Curve): Curve {
  return parts.length === 1 && !cap ? parts[0] : new CappedSum(parts, cap);
}
