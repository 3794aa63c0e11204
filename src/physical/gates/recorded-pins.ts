/** Replays on a netlist what the bench did to the RTL's pins. */

import type { Netlist } from "./netlist.js";
import { clocksOf } from "./netlist.js";
import type { NetlistPins, Stimulus } from "./netlist-power.js";

/** From each rising edge to the next: the clocks that rose, and the pins that have changed by its end. The first has them all. */
export type PinRecording = { clocks: string[]; changes: Map<string, bigint> }[];

const RESET = "rst_n";
/** An idle network is given this long to come to rest, and is then measured for as long again. */
const IDLE_CYCLES = 256;

/** Reads the top level's ports from a VCD file, as they stand just before each rising edge of a clock. */
export function readRecording(vcd: string, netlist: Netlist): PinRecording {
  const [{ ports }, clocks] = [netlist, clocksOf(netlist)];
  const start = vcd.indexOf("$enddefinitions");
  const unfound = new Set(ports.map(({ name }) => name));
  // Ports that are joined share a code. The outermost scope comes first.
  const names = new Map<string, string[]>();
  for (const [, code, name] of vcd.slice(0, start).matchAll(/\$var\s+\S+\s+\d+\s+(\S+)\s+([^\s[]+)/g))
    if (unfound.delete(name)) names.set(code, [...(names.get(code) ?? []), name]);
  if (unfound.size > 0) throw new Error(`the bench did not record ${[...unfound][0]}`);

  const recording: PinRecording = [];
  let latest = { clocks, changes: new Map<string, bigint>() };
  const levels = new Map<string, bigint>();
  for (const moment of vcd
    .slice(start)
    .split(/^#\d+$/m)
    .slice(1)) {
    const now = new Map<string, bigint>();
    for (const [, word, bit, code] of moment.matchAll(/^(?:b([01]+) |([01]))(\S+)$/gm))
      for (const name of names.get(code) ?? []) now.set(name, BigInt(`0b${word ?? bit}`));
    const rising = clocks.filter((clock) => levels.get(clock) === 0n && now.get(clock) === 1n);
    if (rising.length > 0) {
      recording.push(latest);
      latest = { clocks: rising, changes: new Map() };
    }
    for (const [name, value] of now) (clocks.includes(name) ? levels : latest.changes).set(name, value);
  }
  return recording;
}

function resetCyclesOf(recording: PinRecording): number {
  return recording.findIndex(({ changes }) => changes.get(RESET) === 1n);
}

/** The edges that so many cycles of the network have, from the end of the reset. */
function edgesWithin(recording: PinRecording, { clock }: Netlist, cycles: number): number {
  const edges = recording.slice(resetCyclesOf(recording));
  return edges.flatMap(({ clocks }, edge) => (clocks.includes(clock) ? edge : []))[cycles] ?? edges.length;
}

function driveInputs({ ports }: Netlist): (changes: Map<string, bigint>, pins: NetlistPins) => void {
  const inputs = new Set(ports.filter(({ isInput }) => isInput).map(({ name }) => name));
  return (changes, pins) => {
    for (const [name, value] of changes) if (inputs.has(name)) pins.set(name, value);
  };
}

/** Up to `cycles` after the reset. It throws if one of the netlist's outputs differs from the RTL's. */
export function replayed(recording: PinRecording, netlist: Netlist, cycles: number): Stimulus {
  const warmUpCycles = resetCyclesOf(recording);
  const drive = driveInputs(netlist);
  const expected = new Map<string, bigint>();
  const names = new Set(netlist.ports.map(({ name }) => name));
  // What a channel carries while it is not valid may come from storage that was never written.
  const outputs = netlist.ports
    .filter(({ isInput }) => !isInput)
    .map(({ name }) => ({ name, valid: name.replace(/_(t|aw|ar|w|r|b)(?!ready$)[a-z]+$/, "_$1valid") }))
    .map(({ name, valid }) => ({ name, valid: valid !== name && names.has(valid) ? valid : undefined }));
  return {
    warmUpCycles,
    cycles: edgesWithin(recording, netlist, cycles),
    clocksAt: (cycle) => recording[cycle].clocks,
    drive: (cycle, pins) => drive(recording[cycle].changes, pins),
    sample(cycle, pins) {
      for (const [name, value] of recording[cycle].changes) expected.set(name, value);
      if (cycle < warmUpCycles) return;
      for (const { name, valid } of outputs)
        if ((valid === undefined || expected.get(valid) === 1n) && pins.get(name) !== expected.get(name))
          throw new Error(`the netlist's ${name} differs from the RTL's in cycle ${cycle - warmUpCycles}`);
    },
  };
}

/** The recorded reset, and then the inputs as the bench left them: every core ready, and none sending. */
export function idling(recording: PinRecording, netlist: Netlist): Stimulus {
  const resetCycles = resetCyclesOf(recording);
  const drive = driveInputs(netlist);
  const atRest = new Map<string, bigint>();
  for (const { changes } of recording)
    for (const [name, value] of changes) atRest.set(name, name.endsWith("valid") ? 0n : value);
  const edges = Math.ceil(
    (IDLE_CYCLES * recording.length) /
      recording.filter(({ clocks }) => clocks.includes(netlist.clock)).length,
  );
  return {
    warmUpCycles: resetCycles + edges,
    cycles: edges,
    clocksAt: (cycle) => recording[cycle % recording.length].clocks,
    drive(cycle, pins) {
      if (cycle <= resetCycles) drive(cycle < resetCycles ? recording[cycle].changes : atRest, pins);
    },
  };
}
