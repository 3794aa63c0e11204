import type { ErrorCounts } from "../../routers/fabric/noisy-links.js";

export type Verdict = "stable" | "saturated" | "deadlocked";

/** Of the packets created during the measured cycles. Latency runs from creation to the delivery of the tail. */
export interface TrafficFigures {
  injectedPackets: number;
  deliveredPackets: number;
  averageLatencyCycles: number;
  /** Half the 95% confidence interval of that mean; null where there are too few packets. */
  latencyConfidenceCycles: number | null;
  p50LatencyCycles: number;
  p95LatencyCycles: number;
  p99LatencyCycles: number;
  maxLatencyCycles: number;
  /** What the same packets would take on the same paths with no other traffic. */
  zeroLoadLatencyCycles: number;
  averageHops: number;
  /** Packets that overtook an earlier one of their flow, and the most that one flow had waiting for their turn. */
  reorderedPackets: number;
  maxReorderPackets: number;
  /** Spent on moving the packets. */
  trafficEnergyNj: number;
}

/** A design's flow, or all that one core sends of a pattern or trace, where `to` is `*`. */
export interface SimulatedFlow extends TrafficFigures {
  from: string;
  to: string;
  /** MB/s delivered during the measured cycles. */
  throughput: number;
  /** For a flow with a reservation, in a run that its promise covers: the bound that it was held to. */
  promisedLatencyCycles?: number;
  /** The flow's own limit on its latency, in cycles. */
  maxLatency?: number;
  /** Whether a packet took longer than that. Absent without a limit, or if no packet was measured. */
  missesMaxLatency?: boolean;
}

/** During the measured cycles. The queue is the sender's in an output-queued router, and else the receiver's. */
export interface SimulatedLink {
  /** Routers. */
  from: number;
  to: number;
  /** MB/s, and as a part of its capacity. */
  throughput: number;
  utilisation: number;
  averageQueueFlits: number;
  maxQueueFlits: number;
  /** That a flit spends in the queue. */
  averageWaitCycles: number;
  /** Of its wires and of the router at its end. */
  trafficEnergyNj: number;
}

export interface LoadFigures extends TrafficFigures {
  /** Flits per core per cycle, created and delivered during the measured cycles. */
  offeredRate: number;
  acceptedRate: number;
  acceptedRateConfidence: number | null;
}

/** The reads or the writes of one transaction, with one of its targets. */
export interface RoundTripFigures {
  transaction: number;
  initiator: string;
  target: string;
  operation: "read" | "write";
  completed: number;
  averageNs: number;
  longestNs: number;
  boundNs?: number;
  /** The transaction's own limits. */
  meanLatencyNs?: number;
  maxLatencyNs?: number;
}

export interface SimulationResult extends LoadFigures {
  router: string;
  routing: string;
  /** Null where the design's own queues are used. */
  vcs: number | null;
  bufferFlits: number | null;
  packetFlits: number;
  frequencyMHz: number;
  seed: number;
  /** The process that times the packets, or `trace`. */
  injection: string;
  /** Of token buckets: the largest burst of any source. */
  burstPackets?: number;
  /**
   * The rate at which this traffic would fill the fullest link or port, without background traffic, errors or
   * the failed links of a design's own flows. No router can sustain more. Null where there is no traffic.
   */
  analyticLimit: number | null;
  /** Where the traffic or the routes are not those of the files given. */
  notes: string[];
  /** Measured, after the warm-up. */
  cycles: number;
  verdict: Verdict;
  deadlock: boolean;
  /** In a deadlock: each of these virtual channels waits for the next, and the last for the first. */
  deadlockCycle?: { link: number; from: number; to: number; vc: number }[];
  /** Whether the design's bounds cover this run. They are for its own output-queued routers and traffic. */
  boundsApply: boolean;
  /** Whether every packet arrived once, and every bound that applies held; `failures` names what did not. */
  passed: boolean;
  failures: string[];
  /** Flows that missed their `maxLatency`. That fails a run only where the design's bounds apply. */
  latencyMisses: number;
  /** Burst timings that the adversary tried. The maxima in `flows` then cover those runs too. */
  adversarialRuns?: number;
  /** These include idle power and leakage. */
  powerMw: number;
  energyPerPacketPj: number;
  energyDelayPjNs: number;
  /** The other figures cover the design's flows alone, except for power and `links`. */
  background?: LoadFigures;
  /** Where errors were injected: over the whole run. */
  errors?: ErrorCounts;
  /** The use case that these figures are of. */
  useCase?: string;
  /** Where none was named, each was run. The figures are then those of the busiest, or of one that failed. */
  useCases?: ({ name: string } & Pick<
    SimulationResult,
    "passed" | "verdict" | "averageLatencyCycles" | "latencyMisses"
  >)[];
  roundTrips?: RoundTripFigures[];
  flows: SimulatedFlow[];
  links: SimulatedLink[];
}

/** What is measured anew at each rate. */
export type Measurement = Omit<SimulationResult, "analyticLimit" | "notes">;

export interface SweepPoint extends Omit<Measurement, "flows" | "links" | "background"> {
  /** As asked for. */
  rate: number;
}

/** One combination of virtual channels, buffer depth and packet length. */
export interface SweepCurve extends Pick<SimulationResult, "vcs" | "bufferFlits" | "packetFlits"> {
  /** The highest rate found stable, to 0.005; 0 if none was. */
  saturationRate: number;
  /** The rate at which the fullest link or port would be full. No router can sustain more. */
  analyticLimit: number;
  /** By rate. The runs that looked for the saturation rate are among them. */
  points: SweepPoint[];
}

export interface Sweep extends Pick<SimulationResult, "frequencyMHz" | "seed" | "injection" | "notes"> {
  topology: string;
  traffic: string;
  router: string;
  routing: string;
  curves: SweepCurve[];
}
