/** Static timing in OpenSTA, with an ideal clock and no delay outside the ports. */

import type { Listener } from "../../base/effort.js";
import { brief, tidy } from "../../base/units.js";
import type { CoreClocks } from "./netlist.js";
import { bitName, clockOfPin, clocksOf, instanceName, type Netlist, netlistVerilog } from "./netlist.js";
import { timingText } from "./timing-library.js";
import { inToolFolder, toolFailure } from "./tools.js";

export interface NetlistTiming {
  /** The shortest clock period that every path meets, setup times included. */
  longestPathNs: number;
  maxFrequencyMHz: number;
  /** The same for each core's own clock. */
  coreClocksMHz: CoreClocks;
  /** The longest path for each of the filters in `endPoints`; 0 if no path ends there. */
  longestPathNsTo: Record<string, number>;
  /** OpenSTA's report of the critical path at that period. */
  criticalPath: string;
  /** By net. */
  loadsFf: Float64Array;
  riseSlewsNs: Float64Array;
  fallSlewsNs: Float64Array;
}

export interface TimingOptions extends Listener {
  /** Each filter is given the names of flip-flops and clock gates, as in `CellInstance`, and of output bits. */
  endPoints?: Readonly<Record<string, (name: string) => boolean>>;
}

/** The search for the period starts below any real one. */
const SHORTEST_NS = 0.001;

/** The constraints, in SDC. A period is in the library's time unit, or a Tcl variable. Paths between clocks are not timed. */
function constraints(netlist: Netlist, periodOf: (clock: string) => string): string {
  const [{ ports }, clocks] = [netlist, clocksOf(netlist)];
  const timed = ports.filter(({ name }) => !clocks.includes(name));
  return [
    ...clocks.map(
      (clock) =>
        `create_clock -name ${clock} -period ${periodOf(clock)}${ports.some(({ name }) => name === clock) ? ` [get_ports ${clock}]` : ""}`,
    ),
    ...timed.map(
      ({ name, isInput, lowest }) =>
        `set_${isInput ? "input" : "output"}_delay 0 -clock ${clockOfPin(netlist, name)} [get_ports {${name}${lowest === undefined ? "" : "[*]"}}]`,
    ),
    ...(clocks.length > 1 ? [`set_clock_groups -asynchronous -group ${clocks.join(" -group ")}`] : []),
    "",
  ].join("\n");
}

export function sdcText(netlist: Netlist, frequencyMHz: number): string {
  const { timeUnitNs } = netlist.library;
  const heading = `# Written by noc-synth: ${frequencyMHz} MHz, in the library's time unit of ${timeUnitNs} ns.`;
  const periodOf = (clock: string): string =>
    String(tidy(1000 / (netlist.coreClocks?.[clock] ?? frequencyMHz) / timeUnitNs, 7));
  return `${heading}\n${constraints(netlist, periodOf)}`;
}

/**
 * A latch that borrows time shows no slack, and a path from a falling edge gains only half of what the period gains. So
 * one slack does not give the period. But no slack grows faster than the period: adding what is missing never
 * overshoots, and is repeated until nothing is. With rising edges alone, the first step is exact.
 */
const PROCEDURES = `
proc worst_end {targets} { lindex [find_timing_paths -path_delay max -sort_by_slack {*}$targets] 0 }
proc least_period {targets} {
  set period $::shortest
  for {set step 0} {$step < $::steps} {incr step} {
    if {$period != $::period} { set ::period $period; constrain $period }
    set end [worst_end $targets]
    if {$end eq ""} { return 0 }
    set missing [expr {-[$end slack] / $::seconds}]
    if {$missing < 1e-5 * $period} break
    set period [expr {$period + $missing}]
  }
  return $period
}
proc write_nets {file} {
  set corner [sta::cmd_corner]
  set vertices [sta::vertex_iterator]
  while {[$vertices has_next]} {
    set vertex [$vertices next]
    set pin [$vertex pin]
    if {![$pin is_driver]} continue
    puts $file "[get_full_name $pin] [$pin capacitance rise $corner max] [$pin capacitance fall $corner max] [$vertex slew rise max] [$vertex slew fall max]"
  }
  $vertices finish
}`;

/** The arguments that restrict a search to the end points that pass `filter`, unless there are none. */
function targetsOf({ instances, ports }: Netlist, filter: (name: string) => boolean): string | undefined {
  const pins = instances.flatMap((instance, index) => {
    const { name, cell } = instance;
    if (name === "" || !filter(name)) return [];
    return cell.inputs.flatMap((pin, place) =>
      place === cell.clock ? [] : `${instanceName(instance, index)}/${pin.name}`,
    );
  });
  const bits = ports
    .flatMap((port) => (port.isInput ? [] : port.nets.map((_, bit) => bitName(port, bit))))
    .filter(filter);
  if (pins.length + bits.length === 0) return undefined;
  return `[list -to [concat [lmap name {${pins.join(" ")}} {sta::find_pin $name}] [lmap name {${bits.map((bit) => `{${bit}}`).join(" ")}} {sta::find_pin $name}]]]`;
}

function readNets(
  text: string,
  netlist: Netlist,
): Pick<NetlistTiming, "loadsFf" | "riseSlewsNs" | "fallSlewsNs"> {
  const nets = new Map<string, number>();
  for (const port of netlist.ports)
    for (const [bit, net] of port.nets.entries()) nets.set(bitName(port, bit), net);
  for (const [index, instance] of netlist.instances.entries())
    for (const [pin, net] of instance.outputs.entries())
      nets.set(`${instanceName(instance, index)}/${instance.cell.outputs[pin].name}`, net);
  const [loadsFf, riseSlewsNs, fallSlewsNs] = [0, 1, 2].map(() => new Float64Array(netlist.nets));
  for (const line of text.split("\n")) {
    const [name, ...figures] = line.split(" ");
    const net = nets.get(name);
    if (net === undefined) continue;
    const [riseLoad, fallLoad, rise, fall] = figures.map((figure) => Math.max(0, Number(figure)));
    loadsFf[net] = 1e15 * Math.max(riseLoad, fallLoad);
    [riseSlewsNs[net], fallSlewsNs[net]] = [1e9 * rise, 1e9 * fall];
  }
  return { loadsFf, riseSlewsNs, fallSlewsNs };
}

/** The cores' own clocks that their crossings and interfaces are too slow for. */
export function missedClocks({ coreClocks = {} }: Netlist, { coreClocksMHz }: NetlistTiming): string[] {
  return Object.entries(coreClocks).flatMap(([clock, mhz]) =>
    coreClocksMHz[clock] < mhz
      ? `The logic on ${clock} reaches ${brief(coreClocksMHz[clock])} MHz, which misses its ${brief(mhz)}.`
      : [],
  );
}

export async function timeNetlist(netlist: Netlist, options: TimingOptions = {}): Promise<NetlistTiming> {
  const { library, top, instances } = netlist;
  const { timeUnitNs } = library;
  const used = new Set([library.buffer, ...instances.map(({ cell }) => cell)]);
  const clocks = clocksOf(netlist);
  const clockNets = new Set(netlist.ports.flatMap(({ name, nets }) => (clocks.includes(name) ? nets : [])));
  for (const { cell, outputs } of instances) if (cell.kind === "clock gate") clockNets.add(outputs[0]);
  const hasOnlyRisingEdges = instances.every(({ cell, inputs }) => {
    if (cell.kind === "logic") return !inputs.some((net) => clockNets.has(net));
    const trigger = cell.group.groups.find(({ kind }) => kind === "ff")?.attributes.get("clocked_on");
    return cell.kind === "clock gate" || trigger === cell.inputs[cell.clock].name;
  });
  const filters = Object.entries(options.endPoints ?? {});
  const toClock = (clock: string): string => (clocks.length > 1 ? `[list -to [get_clocks ${clock}]]` : "{}");
  const searches = [
    ...filters.map(([, filter]) => targetsOf(netlist, filter)),
    ...clocks.toReversed().map(toClock),
  ];
  const script = `
read_liberty cells.lib
read_verilog gates.v
link_design ${top}
set shortest ${SHORTEST_NS / timeUnitNs}
set seconds ${timeUnitNs * 1e-9}
set steps ${hasOnlyRisingEdges ? 1 : 40}
set period $shortest
proc constrain {period} {\n${constraints(netlist, () => "$period")}}
constrain $shortest
${PROCEDURES}
set periods [list ${searches.map((targets) => (targets ? `[least_period ${targets}]` : 0)).join(" ")}]
constrain [expr {max($shortest, [lindex $periods end])}]
report_checks -path_delay max {*}${toClock(netlist.clock)} -digits 3 -fields {capacitance slew} > path.txt
set file [open nets.txt w]
write_nets $file
close $file
puts "periods $periods"
`;
  const files = {
    "cells.lib": timingText(used, library.buffer.file),
    "gates.v": netlistVerilog(netlist),
    "timing.tcl": script,
    // OpenSTA would go on after an error.
    "run.tcl": 'if {[catch {uplevel #0 [read [open timing.tcl]]} problem]} { puts "Error: $problem" }\n',
  };
  options.onProgress?.(`timing ${instances.length} cells in OpenSTA`);
  return inToolFolder(files, options.signal, async ({ run, read }) => {
    const log = await run("sta", ["-no_init", "-no_splash", "-exit", "run.tcl"]);
    const found = /^periods (.*)$/m.exec(log);
    if (!found || /^Error|black box/m.test(log)) throw toolFailure("sta", log);
    const periods = found[1].split(" ").map((period) => Number(period) * timeUnitNs);
    const [longestPathNs, ...ofCores] = periods.slice(filters.length).reverse();
    return {
      longestPathNs,
      maxFrequencyMHz: 1000 / longestPathNs,
      coreClocksMHz: Object.fromEntries(ofCores.map((ns, place) => [clocks[place + 1], 1000 / ns])),
      longestPathNsTo: Object.fromEntries(filters.map(([name], place) => [name, periods[place]])),
      criticalPath: read("path.txt").trim(),
      ...readNets(read("nets.txt"), netlist),
    };
  });
}
