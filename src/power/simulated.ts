/** Energy counted from the simulator's events. */
import type { Layout } from "../model/design.js";
import type { Listener } from "../model/effort.js";
import { InputError } from "../model/errors.js";
import { maxOf, sumOf } from "../model/lists.js";
import { brief, plural } from "../model/units.js";
import type { Prices } from "../physical/prices.js";
import { type RunResult, run } from "../simulation/run.js";
import { usualCycles } from "../simulation/simulate.js";
import { burstySources } from "../simulation/sources.js";
import { wire } from "../simulation/wiring.js";
import { nanojoules, spendFlits } from "./meter.js";
import type { SimulatedPower } from "./results.js";
import { capacitiesOf } from "./utilisation.js";
import type { Workload } from "./workload.js";

/** How far the busiest link's work may outlast the measured cycles, as the last bursts do, without a warning. */
const OVERRUN = 1.01;

export interface RunSettings extends Listener {
  seed: number;
  warmup: number;
  cycles?: number;
}

/** Without a workload, the design's own flows run. */
export function simulatedPower(
  layout: Layout,
  prices: Prices,
  workload: Workload | undefined,
  { seed, warmup, cycles: askedCycles, onProgress, onWarning }: RunSettings,
): SimulatedPower {
  const wiring = wire(layout);
  const start = (workload?.start ?? 0) + warmup;
  if (workload && start >= workload.end)
    throw new InputError(
      `--warmup ${warmup} outlasts the traffic, which ends at cycle ${workload.end}. Lower it.`,
    );
  const cycles =
    askedCycles ?? (workload ? Math.ceil(workload.end) - start : usualCycles(wiring.machine, layout));
  const runUntil = (end: number): RunResult =>
    run(wiring, {
      sources: workload?.sources() ?? burstySources(wiring.machine.flows, seed),
      window: { start, end },
      onProgress: (cycle) => onProgress?.(`simulating cycle ${cycle} of ${end}`),
    });
  const { flitsSent, createdInWindow, receivers, deadlock } = runUntil(start + cycles);
  // A packet's path does not depend on later packets, so a run of the warm-up alone counts just its flits.
  const unmeasured = runUntil(start).flitsSent;
  const flits = flitsSent.map((count, server) => Math.max(0, count - unmeasured[server]));

  const busiestCycles = maxOf(capacitiesOf(wiring.machine), (capacity, server) => flits[server] / capacity);
  const duration = busiestCycles > OVERRUN * cycles ? busiestCycles : cycles;
  if (duration > cycles) {
    onWarning?.(
      `The traffic overloads the network: its busiest link or port needs ${brief(duration)} cycles for what is sent in ${cycles}. The simulated power is the mean over that longer time.`,
    );
  }
  const injectedPackets = sumOf(createdInWindow, (count) => count);
  const deliveredPackets = sumOf(receivers, ({ measured }) => measured);
  if (deadlock) onWarning?.("The simulation ended in deadlock, so it counts only part of the energy.");
  else if (deliveredPackets < injectedPackets) {
    onWarning?.(
      `Full reorder buffers dropped ${plural(injectedPackets - deliveredPackets, "packet")}: the traffic is faster or burstier than the design was made for. Their energy counts, but not their latency.`,
    );
  }
  if (injectedPackets === 0) onWarning?.("No packet was sent in the measured cycles.");

  const { powerMw, trafficMw, parts } = spendFlits(prices, layout, flits, duration);
  const energyNj = nanojoules(powerMw, duration, layout);
  const energyPerPacketPj = injectedPackets > 0 ? (1e3 * energyNj) / injectedPackets : 0;
  const averageLatencyCycles = sumOf(receivers, ({ latencySum }) => latencySum) / (deliveredPackets || 1);
  return {
    cycles,
    injectedPackets,
    deliveredPackets,
    deadlock,
    powerMw,
    energyNj,
    trafficMw,
    trafficEnergyNj: nanojoules(trafficMw, duration, layout),
    energyPerPacketPj,
    averageLatencyCycles,
    energyDelayPjNs: (energyPerPacketPj * averageLatencyCycles * 1e3) / layout.network.frequencyMHz,
    breakdown: parts,
  };
}
