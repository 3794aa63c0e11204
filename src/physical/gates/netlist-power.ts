/** A netlist's power under a stimulus: each change in a simulation, priced from the library's tables. */

import { setImmediate as yieldToOthers } from "node:timers/promises";
import type { Listener } from "../../base/effort.js";
import { energyOf } from "./cell-energy.js";
import { GateSimulator } from "./gate-simulator.js";
import type { Netlist } from "./netlist.js";
import { clocksOf } from "./netlist.js";
import type { NetlistTiming } from "./timing.js";

/** A netlist's ports by name, with the lowest bit in the lowest place. Inputs start at 0 and keep their values. */
export type NetlistPins = Pick<GateSimulator, "get" | "set">;

export interface Stimulus {
  /** These come first, and are not counted. They include the reset. */
  warmUpCycles: number;
  cycles: number;
  /** Sets a cycle's inputs, which change with the rising edge that begins it. The outputs are still the last cycle's. */
  drive(cycle: number, pins: NetlistPins): void;
  /** With several clocks, each of these cycles reaches from one edge to the next. This gives the clocks that rise as it begins. */
  clocksAt?(cycle: number): string[];
  /** Reads the pins at the cycle's end. */
  sample?(cycle: number, pins: NetlistPins): void;
}

export interface NetlistPower {
  /** The sum of the others. */
  powerMw: number;
  leakageMw: number;
  /** The clock's nets and gates, and what flip-flops and latches spend on its edges. There is no clock tree. */
  clockMw: number;
  /** All other switching and internal power, with the load on the inputs. */
  logicMw: number;
}

const YIELD_MS = 100;

function clockNetsOf(netlist: Netlist, simulator: GateSimulator): Uint8Array {
  const isClock = new Uint8Array(netlist.nets);
  for (const { name, nets } of netlist.ports) if (clocksOf(netlist).includes(name)) isClock[nets[0]] = 1;
  for (const { cell, inputs, outputs } of simulator.instances)
    if ((cell.kind === "logic" || cell.kind === "clock gate") && inputs.some((net) => isClock[net]))
      for (const net of outputs) isClock[net] = 1;
  return isClock;
}

/** In fJ, for the clock and for the rest. */
function energiesOf(netlist: Netlist, timing: NetlistTiming, simulator: GateSimulator): [number, number] {
  const { loadsFf, riseSlewsNs, fallSlewsNs } = timing;
  const isClock = clockNetsOf(netlist, simulator);
  const energies = [0, 0];
  for (let net = 0; net < netlist.nets; net++)
    energies[isClock[net]] += 0.5 * simulator.toggles[net] * loadsFf[net] * netlist.library.supplyVolts ** 2;
  for (const [index, { cell, inputs, outputs }] of simulator.instances.entries())
    for (const [place, { pin, cause, isRise, energyFj }] of energyOf(cell).tables.entries()) {
      const count = simulator.charges[simulator.firstCharge[index] + place];
      if (count === 0) continue;
      const [from, net] = [inputs[cause], inputs[pin] ?? outputs[pin - inputs.length]];
      // An output's table does not say which way its cause goes. The clock is ideal, as in timing.
      const causeNs =
        pin === cause
          ? (isRise ? riseSlewsNs : fallSlewsNs)[from]
          : (riseSlewsNs[from] + fallSlewsNs[from]) / 2;
      const loadFf = loadsFf[pin === cause ? outputs[0] : net];
      energies[isClock[net]] += count * energyFj(isClock[from] ? 0 : causeNs, loadFf);
    }
  return [energies[1], energies[0]];
}

export async function netlistPower(
  netlist: Netlist,
  timing: NetlistTiming,
  stimulus: Stimulus,
  { frequencyMHz, signal, onProgress }: Listener & { frequencyMHz: number },
): Promise<NetlistPower> {
  const { warmUpCycles, cycles } = stimulus;
  signal?.throwIfAborted();
  const simulator = new GateSimulator(netlist);
  const hasClock = netlist.ports.some(({ name }) => name === netlist.clock);
  let [leakageMw, networkCycles] = [0, 0];
  for (let cycle = 0, yielded = Date.now(); cycle < warmUpCycles + cycles; cycle++) {
    if (cycle === warmUpCycles) for (const counts of [simulator.toggles, simulator.charges]) counts.fill(0);
    stimulus.drive(cycle, simulator);
    const clocks = stimulus.clocksAt?.(cycle) ?? [netlist.clock];
    if (cycle >= warmUpCycles && clocks.includes(netlist.clock)) networkCycles++;
    for (const level of [cycle > 0, false]) {
      for (const clock of hasClock ? clocks : []) simulator.set(clock, level);
      simulator.settle();
      if (cycle >= warmUpCycles) leakageMw += simulator.leakageMw / (2 * cycles);
    }
    stimulus.sample?.(cycle, simulator);
    if (Date.now() - yielded < YIELD_MS) continue;
    onProgress?.(`simulating ${netlist.instances.length} cells: cycle ${cycle} of ${warmUpCycles + cycles}`);
    await yieldToOthers();
    signal?.throwIfAborted();
    yielded = Date.now();
  }
  const [clockMw, logicMw] = energiesOf(netlist, timing, simulator).map(
    (fj) => (fj / networkCycles) * frequencyMHz * 1e-6,
  );
  return { powerMw: leakageMw + clockMw + logicMw, leakageMw, clockMw, logicMw };
}
