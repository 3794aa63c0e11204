/** A flat netlist of one library's cells. */

import { sumOf } from "../../base/lists.js";
import type { CellLibrary } from "./cell-library.js";
import type { StandardCell } from "./standard-cell.js";

export interface CellInstance {
  /** A flip-flop's is its register's path in the RTL, such as `router0.queue.head[3]`; a clock gate's is its own. */
  name: string;
  cell: StandardCell;
  /** The net on each pin, in the cell's order. An output that nothing reads has a net too. */
  inputs: number[];
  outputs: number[];
}

export interface NetlistPort {
  name: string;
  isInput: boolean;
  /** From the lowest bit. */
  nets: number[];
  /** The index of that bit, unless the port is a plain wire. */
  lowest?: number;
}

export type CoreClocks = Readonly<Record<string, number>>;

export interface Netlist {
  library: CellLibrary;
  top: string;
  /** The input that is the clock. A module without storage need not have it. */
  clock: string;
  /** The inputs that clock single cores' ports, with their MHz. */
  coreClocks?: CoreClocks;
  /** Nets 0 and 1 are those constants. */
  nets: number;
  ports: NetlistPort[];
  instances: CellInstance[];
}

/** The network's first. */
export function clocksOf({ clock, coreClocks = {} }: Pick<Netlist, "clock" | "coreClocks">): string[] {
  return [clock, ...Object.keys(coreClocks)];
}

/** A core's clock `x_clk` has the reset `x_rst_n` and the AXI ports of `x`. */
export function clockOfPin(clocks: Pick<Netlist, "clock" | "coreClocks">, pin: string): string {
  const own = pin.replace(/_(rst_n|[sm]_axi_[a-z]+)$/, "_clk");
  return clocksOf(clocks).includes(own) ? own : clocks.clock;
}

/** From words such as `c3_cpu_clk=800`. Other words are left out. */
export function readCoreClocks(words: string[]): CoreClocks {
  const pairs = words.map((word) => word.split("=")).filter(([name]) => name.endsWith("_clk"));
  return Object.fromEntries(pairs.map(([name, mhz]) => [name, Number(mhz)]));
}

export function gateAreaMm2({ instances }: Netlist): number {
  return sumOf(instances, ({ cell }) => cell.areaUm2) / 1e6;
}

export function countCells({ instances }: Netlist, kind: StandardCell["kind"]): number {
  return sumOf(instances, ({ cell }) => Number(cell.kind === kind));
}

export function bitName({ name, lowest }: NetlistPort, bit: number): string {
  return lowest === undefined ? name : `${name}[${lowest + bit}]`;
}

/** Tools disagree on escaped names, so an instance has a plain one, which its number makes unique. */
export function instanceName({ name }: CellInstance, index: number): string {
  return `${name
    .replace(/\W+/g, "_")
    .replace(/^(?=\d)/, "_")
    .replace(/(?<=[^_])$/, "_")}g${index}`;
}

/** Structural Verilog. Its only assignments join an output to another port, or to a constant without a tie cell. */
export function netlistVerilog({ library, top, ports, instances }: Netlist): string {
  const names: string[] = [];
  const driven = new Set(instances.flatMap(({ outputs }) => outputs));
  for (const level of [0, 1]) if (!driven.has(level)) names[level] = `1'b${level}`;
  const joins: string[] = [];
  for (const port of ports.toSorted((a, b) => Number(b.isInput) - Number(a.isInput)))
    for (const [bit, net] of port.nets.entries()) {
      if (names[net] === undefined) names[net] = bitName(port, bit);
      else joins.push(`  assign ${bitName(port, bit)} = ${names[net]};`);
    }
  const wires: string[] = [];
  const nameOf = (net: number): string => {
    if (names[net] === undefined) {
      names[net] = `_n${net}_`;
      wires.push(`  wire ${names[net]};`);
    }
    return names[net];
  };
  const cells = instances.map((instance, index) => {
    const { cell, inputs, outputs } = instance;
    const nets = [...inputs, ...outputs];
    const pins = [...cell.inputs, ...cell.outputs].map(({ name }, pin) => `.${name}(${nameOf(nets[pin])})`);
    return `  ${cell.name} ${instanceName(instance, index)} (${pins.join(", ")});`;
  });
  const declarations = ports.map(({ name, isInput, nets, lowest }) => {
    const bits = lowest === undefined ? "" : ` [${lowest + nets.length - 1}:${lowest}]`;
    return `  ${isInput ? "input" : "output"}${bits} ${name};`;
  });
  return [
    `// Written by noc-synth: ${top} in the cells of ${library.name.replace(/\s/g, " ")}.`,
    `module ${top} (\n  ${ports.map(({ name }) => name).join(",\n  ")}\n);`,
    ...declarations,
    ...wires,
    ...cells,
    ...joins,
    "endmodule\n",
  ].join("\n");
}
