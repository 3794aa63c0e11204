/** From RTL to a library's cells, by one Yosys script for every design. */

import { basename } from "node:path";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { type CellLibrary, isOpenWhileLow } from "./cell-library.js";
import type { CellInstance, CoreClocks, Netlist, NetlistPort } from "./netlist.js";
import { markedPin, type StandardCell } from "./standard-cell.js";
import { inToolFolder } from "./tools.js";

export interface RtlModule {
  /** SystemVerilog texts by file name, in the order to read them. */
  sources: Readonly<Record<string, string>>;
  top: string;
  /** A string is a Verilog number, such as `48'h1f`. */
  parameters?: Readonly<Record<string, number | string>>;
  /** Default `clk`. */
  clock?: string;
  coreClocks?: CoreClocks;
}

/** Yosys may work for minutes without a word. */
const REMINDER_MS = 10_000;
const CLOCK_GATE = "noc_clock_gate";
/** Yosys keeps the gates as boxes, which become cells when the netlist is read. */
const CLOCK_GATE_BOX = `(* blackbox *) module ${CLOCK_GATE} (input clk, input enable, output gated_clk); endmodule\n`;
const CONSTANTS: [string, number][] = [
  ["$false", 0],
  ["$undef", 0],
  ["$true", 1],
];

/** The sources that the text of `files.f` lists. */
export function listedSources(list: string, read: (path: string) => string): RtlModule["sources"] {
  const paths = list.split("\n").map((line) => line.trim());
  return Object.fromEntries(paths.filter(Boolean).map((path) => [path, read(path)]));
}

class NetlistBuilder {
  readonly instances: CellInstance[] = [];
  nets = 2;

  constructor(private readonly library: CellLibrary) {}

  /** An input without a net is tied low, and an output without one gets its own. */
  add(
    name: string,
    cell: StandardCell,
    input: (pin: number) => number | undefined,
    outputs: (number | undefined)[],
  ): number[] {
    const instance = {
      name,
      cell,
      inputs: cell.inputs.map((_, pin) => input(pin) ?? 0),
      outputs: cell.outputs.map((_, pin) => outputs[pin] ?? this.nets++),
    };
    this.instances.push(instance);
    return instance.outputs;
  }

  addClockGate(name: string, clock?: number, enable?: number, gated?: number): void {
    const { clockGate, latch, and, inverter } = this.library;
    if (clockGate) {
      const enablePin = markedPin(clockGate.inputs, "clock_gate_enable_pin");
      this.add(name, clockGate, (pin) => (pin === clockGate.clock ? clock : pin === enablePin ? enable : 0), [
        gated,
      ]);
      return;
    }
    if (!latch || !and)
      throw new InputError(
        `The library ${this.library.name} has neither an integrated clock gate nor a latch and an AND gate. Give all its files, with one of those not marked dont_use.`,
      );
    const opening = isOpenWhileLow(latch) ? clock : this.add(`${name}.low`, inverter, () => clock, [])[0];
    const held = this.add(`${name}.latch`, latch, (pin) => (pin === latch.clock ? opening : enable), []);
    const upright = held[latch.outputs.findIndex(({ value }) => value(1 << latch.inputs.length))];
    this.add(name, and, (pin) => (pin === 0 ? clock : upright), [gated]);
  }

  addTies(ports: NetlistPort[]): void {
    for (const [level, tie] of this.library.ties.entries()) {
      const isUsed =
        ports.some(({ nets }) => nets.includes(level)) ||
        this.instances.some(({ inputs }) => inputs.includes(level));
      if (!tie || !isUsed) continue;
      const pin = tie.outputs.findIndex(({ value }) => value(0) === level);
      this.add(
        `tie${level}`,
        tie,
        () => 0,
        tie.outputs.map((_, other) => (other === pin ? level : undefined)),
      );
    }
  }
}

function readBlif(
  blif: string,
  library: CellLibrary,
  { top, clock = "clk", coreClocks }: RtlModule,
): Netlist {
  const lines = blif.split("\n").map((line) => line.trim().split(" "));
  const builder = new NetlistBuilder(library);
  const drivers = new Map(lines.filter(([word]) => word === ".conn").map(([, from, to]) => [to, from]));
  const numbers = new Map(CONSTANTS);
  const netOf = (name: string): number => {
    const driver = drivers.get(name);
    const net = numbers.get(name) ?? (driver === undefined ? builder.nets++ : netOf(driver));
    numbers.set(name, net);
    return net;
  };
  const ports = new Map<string, NetlistPort>();
  for (const [place, [word, ...rest]] of lines.entries()) {
    if (word === ".inputs" || word === ".outputs")
      for (const bit of rest) {
        const [, name = bit, index] = /^(.*)\[(\d+)\]$/.exec(bit) ?? [];
        const lowest = index === undefined ? undefined : Number(index);
        const port = ports.get(name) ?? { name, isInput: word === ".inputs", nets: [], lowest };
        ports.set(name, port);
        // The bits of a port declared [0:7] come highest first.
        if ((lowest ?? 0) >= (port.lowest ?? 0)) port.nets.push(netOf(bit));
        else Object.assign(port, { lowest, nets: [netOf(bit), ...port.nets] });
      }
    if (word !== ".gate" && word !== ".subckt") continue;
    const [type, ...connections] = rest;
    const on = (pin: string): number | undefined => {
      const connection = connections.find((text) => text.startsWith(`${pin}=`));
      return connection === undefined ? undefined : netOf(connection.slice(pin.length + 1));
    };
    const given = lines[place + 1][1].replace("$flatten\\", "");
    const name = given.startsWith("$") ? "" : given.replace(/\$_.*/, "");
    const cell = library.cells.get(type);
    if (cell)
      builder.add(
        name,
        cell,
        (pin) => on(cell.inputs[pin].name),
        cell.outputs.map((pin) => on(pin.name)),
      );
    else if (type === CLOCK_GATE) builder.addClockGate(name, on("clk"), on("enable"), on("gated_clk"));
    else
      throw new InputError(
        `${top} has a ${type} (${name || given}), for which no cell of ${library.name} is used. Store in flip-flops, and gate clocks through ${CLOCK_GATE}.`,
      );
  }
  builder.addTies([...ports.values()]);
  return {
    library,
    top,
    clock,
    coreClocks,
    nets: builder.nets,
    ports: [...ports.values()],
    instances: builder.instances,
  };
}

export async function synthesise(
  library: CellLibrary,
  module: RtlModule,
  listener: Listener = {},
): Promise<Netlist> {
  const { top, parameters = {} } = module;
  const sources = Object.entries(module.sources)
    .filter(([name]) => basename(name) !== `${CLOCK_GATE}.sv`)
    .map(([name, text], place) => [`${place}-${basename(name).replace(/[^\w.]/g, "_")}`, text]);
  const settings = Object.entries(parameters).map(([name, value]) => ` -chparam ${name} ${value}`);
  const script = [
    "read_verilog box.v",
    `read_verilog -sv -defer ${sources.map(([name]) => name).join(" ")}`,
    `hierarchy -check -top ${top}${settings.join("")}`,
    // Yosys would recode a register without a reset as a one-hot state machine, which may wake in no state at all.
    `synth -flatten -nofsm -top ${top}`,
    "rename -wire t:*DFF* t:*DLATCH*",
    "dfflibmap -liberty flip-flops.lib",
    "abc -liberty logic.lib -constr abc.constr",
    "opt_clean -purge",
    "write_blif -icells -gates -conn -cname -noalias -impltf gates.blif",
  ];
  const files = {
    ...Object.fromEntries(sources),
    "box.v": CLOCK_GATE_BOX,
    "logic.lib": library.logicText,
    "flip-flops.lib": library.flipFlopText,
    "abc.constr": `set_driving_cell ${library.buffer.name}\nset_load ${library.loadFf}\n`,
    "gates.ys": script.join("\n"),
  };
  const tell = (): void => listener.onProgress?.(`synthesising ${top} in Yosys`);
  tell();
  const reminder = setInterval(tell, REMINDER_MS);
  return inToolFolder(files, listener.signal, async ({ run, read }) => {
    await run("yosys", ["-q", "-s", "gates.ys"]);
    return readBlif(read("gates.blif"), library, module);
  }).finally(() => clearInterval(reminder));
}
