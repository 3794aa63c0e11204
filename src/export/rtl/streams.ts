/** The streams of flits between the generated modules, and their names. */

import { MESSAGE_CLASSES } from "../../model/application.js";
import type { CoreOutput, Hardware, Output, Queue, SendingPort, Tag } from "../../routers/hardware/parts.js";
import type { ModulePort, VerilogModule } from "./verilog-module.js";
import type { Bits } from "./verilog-text.js";
import { bus, joined, literal } from "./verilog-text.js";

export interface FlitStream {
  valid: string;
  ready: string;
  flit: Bits;
}

/** A flit by its fields. On a bus they stand in this order, from the lowest bit. */
export interface Flit {
  data: Bits;
  /** Marks a packet's last flit, where packets differ in length. */
  end: Bits;
  label: Bits;
  slot: Bits;
}

export function packed({ data, end, label, slot }: Flit): Bits {
  return joined([data, end, label, slot]);
}

/** The fields, from `name_data` to `name_slot`: ports in that direction, or else wires. */
export function flitNamed(
  module: VerilogModule,
  name: string,
  dataBits: number,
  tag: Tag,
  direction?: ModulePort["direction"],
): Flit {
  const field = (suffix: string, bits: number): Bits =>
    direction
      ? { text: module.port(direction, `${name}_${suffix}`, bits), bits }
      : module.field(`${name}_${suffix}`, bits);
  return {
    data: field("data", dataBits),
    end: field("end", tag.endBits ?? 0),
    label: field("label", tag.labelBits),
    slot: field("slot", tag.slotBits),
  };
}

/** The ports of a stream that leaves the module, or enters it. */
export function streamPorts(
  module: VerilogModule,
  name: string,
  direction: ModulePort["direction"],
  dataBits: number,
  tag: Tag,
): Flit & Omit<FlitStream, "flit"> {
  return {
    valid: module.port(direction, `${name}_valid`),
    ready: module.port(direction === "input" ? "output" : "input", `${name}_ready`),
    ...flitNamed(module, name, dataBits, tag, direction),
  };
}

export function streamNamed(module: VerilogModule, name: string, bits: number): FlitStream {
  return {
    valid: module.wire(`${name}_valid`),
    ready: module.wire(`${name}_ready`),
    flit: module.field(`${name}_flit`, bits),
  };
}

/** The connections of a module's `in` or `out` side to some streams. */
export function side(prefix: "in" | "out", streams: FlitStream[]): Record<string, string> {
  return {
    [`${prefix}_valid`]: bus(streams.map(({ valid }) => valid)),
    [`${prefix}_ready`]: bus(streams.map(({ ready }) => ready)),
    [`${prefix}_flit`]: bus(streams.map(({ flit }) => flit.text)),
  };
}

/** What a module needs to find the ends of packets: their one length, or else the bit above each stream's data. */
export function packetEnds(
  { hasPriorities, packetFlits }: Hardware,
  flits: Bits[],
  dataBits: number | number[],
): { FLITS: number; marks: string } {
  return hasPriorities
    ? {
        FLITS: 0,
        marks: bus(
          flits.map(({ text }, index) => `${text}[${Array.isArray(dataBits) ? dataBits[index] : dataBits}]`),
        ),
      }
    : { FLITS: packetFlits, marks: literal(flits.length, 0).text };
}

/** The same stream a cycle later, with every path through it cut. */
export function staged(module: VerilogModule, name: string, from: FlitStream): FlitStream {
  const to = streamNamed(module, name, from.flit.bits);
  module.clocked(
    "noc_stage",
    name,
    { BITS: from.flit.bits },
    { ...side("in", [from]), ...side("out", [to]) },
  );
  return to;
}

function ofChannel(name: string, channel: number, channels: number): string {
  return channels > 1 ? `${name}${channel}` : name;
}

/** Within its sender. With priorities, a port is named for its first flow. */
export function portName({ serves, numbers, tag }: SendingPort): string {
  return { shared: "tx", responses: "rsp", reserved: `f${numbers.flow}_tx` }[
    tag.endBits ? "reserved" : serves
  ];
}

/** From a core's sender to its router. */
export function sentName(port: SendingPort, channel: number): string {
  return ofChannel(`core${port.numbers.core}_${portName(port)}`, channel, port.channels);
}

export function outputName(output: Output): string {
  if (output.kind === "link") return `link${output.link}`;
  const { core, flow } = output.numbers;
  const isOwn = output.queues[0].tag.endBits || output.reservedFlow !== undefined;
  return isOwn ? `core${core}_f${flow}_rx` : `core${core}_rx`;
}

/** From a router to a core's receiver. */
export function receivedName(output: CoreOutput, channel: number): string {
  return ofChannel(outputName(output), channel, output.channels);
}

export function queueName({ output, lane }: Queue): string {
  if (output.queues.length === 1) return outputName(output);
  return `${outputName(output)}_${output.kind === "link" ? `vc${lane}` : `${MESSAGE_CLASSES[lane]}s`}`;
}

/** The packets from a core's AXI interface to its sender: data, mark and status, and a bit for each of several flows. */
export function offeredPorts(
  module: VerilogModule,
  port: SendingPort,
  direction: ModulePort["direction"],
): FlitStream {
  const name = `${sentName(port, 0)}_packet`;
  const bits = port.dataBits + (port.tag.endBits ?? 0) + (port.flows.length > 1 ? port.flows.length : 0);
  return {
    valid: module.port(direction, `${name}_valid`),
    ready: module.port(direction === "input" ? "output" : "input", `${name}_ready`),
    flit: { text: module.port(direction, `${name}_flit`, bits), bits },
  };
}
