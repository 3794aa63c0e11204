/**
 * Simulates a netlist without delays, and counts what power depends on. Cells are visited in the order in which signals
 * flow, and only when an input has changed, so a net changes at most once for each edge of the clock: no glitch is seen.
 */

import { InputError } from "../../base/errors.js";
import { range } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import { energyOf } from "./cell-energy.js";
import type { CellInstance, Netlist, NetlistPort } from "./netlist.js";
import type { StandardCell } from "./standard-cell.js";

/** Latches that feed each other may never settle. */
const MOST_SWEEPS = 100;

/** A stored bit follows its clock at once, and its other inputs only later. */
function leadingNets({ cell, inputs }: CellInstance): number[] {
  return cell.kind === "logic" ? inputs : [inputs[cell.clock]];
}

/** The instances, each after those that drive its leading nets. */
function inSignalOrder({ instances, nets, top }: Netlist): CellInstance[] {
  const isDriven = new Uint8Array(nets);
  for (const { outputs } of instances) for (const net of outputs) isDriven[net] = 1;
  const readers: number[][] = range(nets).map(() => []);
  const waiting = instances.map((instance, index) => {
    const driven = leadingNets(instance).filter((net) => isDriven[net]);
    for (const net of driven) readers[net].push(index);
    return driven.length;
  });
  const order = range(instances.length).filter((index) => waiting[index] === 0);
  for (const index of order)
    for (const net of instances[index].outputs)
      for (const reader of readers[net]) if (--waiting[reader] === 0) order.push(reader);
  if (order.length < instances.length)
    throw new InputError(
      `${top} has a loop of logic, so it cannot be simulated. Break the loop with a register.`,
    );
  return order.map((index) => instances[index]);
}

/** What happens when a cell's inputs change, worked out when it first does. */
interface Step {
  word: number;
  /** A bit for each output that changes. */
  flips: number;
  tables: Int32Array;
  shares: Float64Array;
}

class CellSteps {
  private readonly steps: (Step | undefined)[];
  private readonly width: number;
  readonly leakageMw: Float64Array;

  constructor(private readonly cell: StandardCell) {
    this.width = cell.inputs.length;
    this.steps = new Array(2 << (2 * this.width)).fill(undefined);
    this.leakageMw = energyOf(cell).leakageMw;
  }

  from(word: number, inputs: number): Step {
    return this.steps[(word << this.width) | inputs] ?? this.workOut(word, inputs);
  }

  private workOut(before: number, inputs: number): Step {
    const { cell, width } = this;
    const word = inputs | (cell.stored(before, inputs | (before & (1 << width))) << width);
    const charges = energyOf(cell).charges(before, word);
    const step = {
      word,
      flips: cell.outputs.reduce(
        (flips, { value }, pin) => flips | ((value(before) ^ value(word)) << pin),
        0,
      ),
      tables: Int32Array.from(charges, ([table]) => table),
      shares: Float64Array.from(charges, ([, share]) => share),
    };
    this.steps[(before << width) | inputs] = step;
    return step;
  }
}

const knownSteps = new WeakMap<StandardCell, CellSteps>();

function stepsOf(cell: StandardCell): CellSteps {
  const steps = knownSteps.get(cell) ?? new CellSteps(cell);
  knownSteps.set(cell, steps);
  return steps;
}

/** Lists laid end to end: list `i` is `items` from `starts[i]` up to `starts[i + 1]`. */
function flattened(lists: number[][]): { starts: Int32Array; items: Int32Array } {
  const starts = new Int32Array(lists.length + 1);
  for (const [place, list] of lists.entries()) starts[place + 1] = starts[place] + list.length;
  return { starts, items: Int32Array.from(lists.flat()) };
}

export class GateSimulator {
  readonly instances: CellInstance[];
  /** By net. */
  readonly levels: Uint8Array;
  readonly toggles: Uint32Array;
  /** How often each instance was charged to each of its energy tables, from `firstCharge[instance]` on. */
  readonly charges: Float64Array;
  readonly firstCharge: Int32Array;

  private readonly ports: Map<string, NetlistPort>;
  private readonly steps: CellSteps[];
  /** Each reader is 16 times its instance, plus its pin. */
  private readonly readers: ReturnType<typeof flattened>;
  private readonly outputs: ReturnType<typeof flattened>;
  /** By instance: its word when it was last visited, and its inputs now. */
  private readonly words: Int32Array;
  private readonly inputs: Int32Array;
  /** A bit for each instance that is to be visited. */
  private readonly due: Int32Array;
  private leakingMw = 0;

  /** Storage starts with noise, as in silicon. */
  constructor(private readonly netlist: Netlist) {
    const instances = inSignalOrder(netlist);
    const readers: number[][] = range(netlist.nets).map(() => []);
    const random = new Random(1);
    this.instances = instances;
    this.ports = new Map(netlist.ports.map((port) => [port.name, port]));
    this.steps = instances.map(({ cell }) => stepsOf(cell));
    this.levels = new Uint8Array(netlist.nets).fill(1, 1, 2);
    this.toggles = new Uint32Array(netlist.nets);
    this.firstCharge = new Int32Array(instances.length + 1);
    this.words = new Int32Array(instances.length);
    this.inputs = new Int32Array(instances.length);
    this.due = new Int32Array(Math.ceil(instances.length / 32));
    for (const [index, { cell, inputs, outputs }] of instances.entries()) {
      const word = cell.kind === "flip-flop" ? random.below(2) << inputs.length : 0;
      this.words[index] = word;
      this.leakingMw += this.steps[index].leakageMw[word];
      this.firstCharge[index + 1] = this.firstCharge[index] + energyOf(cell).tables.length;
      this.due[index >> 5] |= 1 << index;
      for (const [pin, net] of outputs.entries()) this.levels[net] = cell.outputs[pin].value(word);
      for (const [pin, net] of inputs.entries()) readers[net].push(16 * index + pin);
    }
    for (const [index, { inputs }] of instances.entries())
      for (const [pin, net] of inputs.entries()) this.inputs[index] |= this.levels[net] << pin;
    this.charges = new Float64Array(this.firstCharge[instances.length]);
    this.readers = flattened(readers);
    this.outputs = flattened(instances.map(({ outputs }) => outputs));
    this.settle();
  }

  /** In the present state. */
  get leakageMw(): number {
    return this.leakingMw;
  }

  get(name: string): bigint {
    const { nets } = this.port(name);
    return BigInt(
      `0b${nets
        .map((net) => this.levels[net])
        .reverse()
        .join("")}`,
    );
  }

  /** The logic follows at the next `settle`. */
  set(name: string, value: bigint | number | boolean): void {
    const { nets, isInput } = this.port(name);
    if (!isInput) throw new Error(`${name} is an output of ${this.netlist.top}`);
    const digits = BigInt.asUintN(nets.length, BigInt(value)).toString(2);
    for (let bit = 0; bit < nets.length; bit++)
      if (this.levels[nets[bit]] !== Number(digits[digits.length - 1 - bit] ?? 0)) this.flip(nets[bit]);
  }

  settle(): void {
    const { due } = this;
    for (let sweep = 0; due.some((bits) => bits !== 0); sweep++) {
      if (sweep === MOST_SWEEPS)
        throw new InputError(
          `${this.netlist.top} oscillates, so it cannot be simulated. Break its loop with a register.`,
        );
      for (let block = 0; block < due.length; block++) {
        // Those that fall due behind the sweep wait for the next, so that clocks are always ahead of data.
        for (let ahead = -1; (due[block] & ahead) !== 0; ) {
          const bits = due[block] & ahead;
          const lowest = bits & -bits;
          due[block] ^= lowest;
          ahead = -lowest << 1;
          this.visit(32 * block + 31 - Math.clz32(lowest));
        }
      }
    }
  }

  private port(name: string): NetlistPort {
    const port = this.ports.get(name);
    if (!port) throw new Error(`${this.netlist.top} has no port ${name}`);
    return port;
  }

  private visit(index: number): void {
    const steps = this.steps[index];
    const before = this.words[index];
    const { word, flips, tables, shares } = steps.from(before, this.inputs[index]);
    this.words[index] = word;
    this.leakingMw += steps.leakageMw[word] - steps.leakageMw[before];
    const first = this.firstCharge[index];
    for (let place = 0; place < tables.length; place++) this.charges[first + tables[place]] += shares[place];
    for (let rest = flips, place = this.outputs.starts[index]; rest !== 0; rest >>= 1, place++)
      if (rest & 1) this.flip(this.outputs.items[place]);
  }

  private flip(net: number): void {
    const { inputs, due } = this;
    const { starts, items } = this.readers;
    this.levels[net] ^= 1;
    this.toggles[net]++;
    for (let place = starts[net]; place < starts[net + 1]; place++) {
      const index = items[place] >> 4;
      inputs[index] ^= 1 << (items[place] & 15);
      due[index >> 5] |= 1 << index;
    }
  }
}
