import { Heap } from "../model/heap.js";
import { maxOf } from "../model/lists.js";
import { Splitter } from "../model/splitter.js";
import { OutputQueuedNetwork } from "./output-queued.js";
import { Receiver } from "./receiver.js";
import type { Source } from "./sources.js";
import type { Wiring } from "./wiring.js";

/** Packets waiting at the sources, past which an overloaded run stops creating more. */
const MAX_BACKLOG = 4e6;

export interface RunPlan {
  sources: Source[];
  /** The measured cycles. Sources stop at the end, and the network drains. */
  window: { start: number; end: number };
  /** Packets that each flow's splitter has dealt before the run. */
  splitterPhases?: number[];
  onProgress?: (cycle: number) => void;
}

export interface RunResult {
  /** Packets of each flow: in all, and in the measured window. */
  created: Float64Array;
  createdInWindow: Float64Array;
  receivers: Receiver[];
  /** For each lane. */
  peakDemand: Float64Array;
  /** For each server. */
  flitsSent: Float64Array;
  deadlock: boolean;
}

export function run(wiring: Wiring, { sources, window, splitterPhases, onProgress }: RunPlan): RunResult {
  const { flows, servers } = wiring.machine;
  const receivers = wiring.reorderCapacity.map((capacity) => new Receiver(capacity, window));
  let underWay = 0;
  const network = new OutputQueuedNetwork(wiring, (flow, sequence, created, now) => {
    underWay--;
    receivers[flow].accept(sequence, created, now);
  });
  const splitters = flows.map(({ paths }, flow) => {
    const splitter = new Splitter(paths.map(({ weight }) => weight));
    for (let packet = 0; packet < (splitterPhases?.[flow] ?? 0); packet++) splitter.next();
    return splitter;
  });
  const created = new Float64Array(flows.length);
  const createdInWindow = new Float64Array(flows.length);
  const releases = new Heap();
  const schedule = (flow: number): void => {
    const cycle = sources[flow](created[flow]);
    if (cycle < window.end && underWay < MAX_BACKLOG) releases.push(flow, cycle);
  };
  for (let flow = 0; flow < flows.length; flow++) schedule(flow);

  // Longer than any flit or credit is on a wire, or any link waits for its turn.
  const patience = 2 + 2 * maxOf(servers, (server) => server.delayCycles + server.intervalCycles);
  let deadlock = false;
  for (let now = 0, steps = 0; releases.size > 0 || !network.isEmpty; now++, steps++) {
    if (network.isEmpty || now - network.lastMovement > patience) {
      deadlock = !network.isEmpty;
      if (releases.size === 0) break;
      now = Math.max(now, releases.topKey);
    }
    while (releases.topKey <= now) {
      const flow = releases.pop();
      network.offer(flow, splitters[flow].next(), created[flow]++, now);
      if (now >= window.start) createdInWindow[flow]++;
      underWay++;
      network.lastMovement = now;
      schedule(flow);
    }
    network.step(now);
    if (steps % 4096 === 4095) onProgress?.(now);
  }
  return {
    created,
    createdInWindow,
    receivers,
    peakDemand: network.peakDemand,
    flitsSent: network.flitsSent,
    deadlock,
  };
}
