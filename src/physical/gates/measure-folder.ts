/** Takes an exported folder of RTL through the whole flow. */

import type { Listener } from "../../base/effort.js";
import { maxOf } from "../../base/lists.js";
import type { CellLibrary } from "./cell-library.js";
import type { Netlist } from "./netlist.js";
import { readCoreClocks } from "./netlist.js";
import { type NetlistPower, netlistPower } from "./netlist-power.js";
import { idling, readRecording, replayed } from "./recorded-pins.js";
import { listedSources, synthesise } from "./synthesis.js";
import { type NetlistTiming, type TimingOptions, timeNetlist } from "./timing.js";
import { inToolFolder, requireTools } from "./tools.js";

export interface FolderMeasurement {
  netlist: Netlist;
  timing: NetlistTiming;
  /** Under the folder's traffic.csv, for this many cycles, and with no traffic. */
  busy: NetlistPower;
  cycles: number;
  idle: NetlistPower;
}

export function requireFlowTools(): Promise<void> {
  return requireTools("yosys", "sta", "verilator", "make", "g++");
}

/** The VCD of the top level's pins while the folder's bench plays its traffic. */
function recordPins(files: Readonly<Record<string, string>>, { signal }: Listener = {}): Promise<string> {
  return inToolFolder(files, signal, async ({ run, read }) => {
    await run("make", ["pins.vcd"]);
    return read("pins.vcd");
  });
}

/** The bench runs on until the network is empty, and those cycles would thin out the traffic. */
function sendingCycles(trafficCsv: string): number {
  const rows = trafficCsv.trim().split("\n").slice(1);
  return 1 + maxOf(rows, (row) => Number.parseInt(row, 10));
}

/** `files` are those of the Verilog export, by path. */
export async function measureFolder(
  library: CellLibrary,
  files: Readonly<Record<string, string>>,
  options: TimingOptions & { frequencyMHz: number },
): Promise<FolderMeasurement> {
  // The bench is built while Yosys works. If either fails, the other is stopped.
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  const sources = listedSources(files["files.f"], (path) => files[path]);
  const coreClocks = readCoreClocks(/^CLOCKS \?=(.*)/m.exec(files.Makefile)?.[1].split(" ") ?? []);
  const mapping = async (): Promise<[Netlist, NetlistTiming]> => {
    const netlist = await synthesise(
      library,
      { sources, top: "noc_top", coreClocks },
      { ...options, signal },
    );
    return [netlist, await timeNetlist(netlist, { ...options, signal })];
  };
  const jobs = [mapping(), recordPins(files, { signal })] as const;
  await Promise.all(jobs.map((job) => job.catch((error) => failure.abort(error))));
  signal.throwIfAborted();
  const [[netlist, timing], vcd] = await Promise.all(jobs);

  const recording = readRecording(vcd, netlist);
  const traffic = replayed(recording, netlist, sendingCycles(files["traffic.csv"]));
  const busy = await netlistPower(netlist, timing, traffic, options);
  const idle = await netlistPower(netlist, timing, idling(recording, netlist), options);
  const edges = recording.slice(traffic.warmUpCycles, traffic.warmUpCycles + traffic.cycles);
  return {
    netlist,
    timing,
    busy,
    cycles: edges.filter(({ clocks }) => clocks.includes(netlist.clock)).length,
    idle,
  };
}
