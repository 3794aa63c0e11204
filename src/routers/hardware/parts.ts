/**
 * The parts that a design's hardware consists of. The RTL is written from them, and prices, the clock and the wires
 * between dies are counted from them. There are only the ports, queues, turns and tag bits that the routes use.
 */

import { sumOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { Amounts } from "../../physical/cells/amounts.js";
import type { AxiParts } from "./axi-parts.js";
import type { FlitFormat } from "./flit-format.js";

/** Travels beside a flit's data. */
export interface Tag {
  /** Tells apart the ways on that the flits of one queue take. Each router gives a new label. */
  labelBits: number;
  /** A split flow's packet names its slot in the reorder buffer. */
  slotBits: number;
  /** Where packets differ in length, one bit marks the last flit. A response's status stands above it. */
  endBits?: number;
}

/** The rest of a path, from one queue on. */
export interface Way {
  flow: number;
  queue: Queue;
  label: number;
  /** In the next router. Only a multicast has several. */
  next: Way[];
}

/** The output queue of one virtual channel of a link, or of one class of message to a core. */
export interface Queue {
  output: Output;
  /** The virtual channel, or the class. */
  lane: number;
  /** By label. A core's two queues share theirs. */
  ways: Way[];
  format: FlitFormat;
  /** Of its flits, by that format. */
  dataBits: number;
  tag: Tag;
  /** In the order in which heads that come together are queued. */
  inputs: Input[];
  isReserved: boolean;
  priority: number;
  banks: number;
  bankFlits: number;
}

export interface LinkOutput {
  kind: "link";
  link: number;
  dataBits: number;
  queues: Queue[];
  cycles: number;
  /** With priorities, flits are cut into pieces of so many bits, each with the whole tag. Else it is `dataBits`. */
  pieceBits: number;
  /** The cycles that a flit takes on its wires. */
  beats: number;
  /** For a flit's data and tag, or one beat of them. */
  flitWires: number;
  /** Else the far end simply says whether it is ready. */
  hasCredits: boolean;
  /** It has reserved channels, whose flits break into the packets of the others. */
  isShared: boolean;
}

/** What a port is named for in the RTL: the numbers of its core, and of its first flow. */
export interface PortNumbers {
  core: number;
  flow: number;
}

export interface CoreOutput {
  kind: "core";
  core: number;
  numbers: PortNumbers;
  dataBits: number;
  pinBits: number;
  queues: Queue[];
  channels: number;
  /** The registers on the core's wire. */
  wireStages: number;
  /** Where the port belongs to one flow with reserved channels. */
  reservedFlow?: number;
}

export type Output = LinkOutput | CoreOutput;

/** The far end of one virtual channel. */
export interface LinkInput {
  kind: "link";
  routerBits: number;
  dataBits: number;
  /** At the near end. */
  source: Queue;
  landingFlits: number;
  /** A head waits there for its tail, or for so many cycles. */
  gathers: "tail" | number;
}

/** One channel of a core's port. */
export interface CoreInput {
  kind: "core";
  port: SendingPort;
  channel: number;
}

export type Input = LinkInput | CoreInput;

export interface SendingPort {
  core: number;
  numbers: PortNumbers;
  dataBits: number;
  pinBits: number;
  /** `reserved` takes one flow with reserved channels, or one multicast. `shared` takes the others, responses included. */
  serves: "shared" | "responses" | "reserved";
  flows: number[];
  channels: number;
  wireStages: number;
  /** By label: the paths of its flows, one flow after another. */
  ways: Way[][];
  format: FlitFormat;
  tag: Tag;
}

export interface RouterParts {
  router: number;
  inputs: Input[];
  outputs: Output[];
}

export interface ReorderParts {
  slots: number;
  /** The channels on which packets leave it. */
  channels: number;
  /** The registers on the wires that tell the sender of free slots. */
  returnCycles: number;
}

export interface FlowParts {
  /** On the pins, and in names. */
  number: number;
  from: number;
  to: number;
  format: FlitFormat;
  /** Of a transaction's flow, only its line counts. */
  packetBits: number;
  /** In its last router. */
  packetFlits: number;
  /** Of its paths, in lowest terms. */
  weights: number[];
  reorder?: ReorderParts;
}

export interface CoreParts {
  /** In names. */
  number: number;
  sending: SendingPort[];
  receiving: CoreOutput[];
  /** The most packets that start in one cycle on a port, and so the wires back from each reorder buffer. */
  starts: number;
}

export interface Hardware extends AxiParts {
  /** With priorities, packets differ in length, and each class of each priority has its own pins at a core. */
  hasPriorities: boolean;
  /** Of every packet, or else 1, the least. */
  packetFlits: number;
  routerCycles: number;
  routers: RouterParts[];
  links: LinkOutput[];
  cores: CoreParts[];
  flows: FlowParts[];
}

export function tagBits({ labelBits, slotBits, endBits = 0 }: Tag): number {
  return labelBits + slotBits + endBits;
}

/** The ways that an input's flits take from its router, by label. */
export function waysOf(input: Input): Way[][] {
  return input.kind === "core" ? input.port.ways : input.source.ways.map(({ next }) => next);
}

export function tagOf(input: Input): Tag {
  return input.kind === "core" ? input.port.tag : input.source.tag;
}

export function outputChannels(output: Output): number {
  return output.kind === "core" ? output.channels : 1;
}

/** Whether its packets compete by age with those of another queue. */
export function hasRival(queue: Queue): boolean {
  const isRival = (other: Queue): boolean =>
    other !== queue && !other.isReserved && other.priority === queue.priority;
  return !queue.isReserved && queue.output.queues.some(isRival);
}

/** The inputs of such queues. */
export function rivalsAt({ queues }: Output): Input[] {
  return [...new Set(queues.filter(hasRival).flatMap(({ inputs }) => inputs))];
}

/** Such packets are stamped with the time and with their input. The time wraps round at twice the longest wait. */
export function stampOf(output: Output): { timeBits: number; inputBits: number } {
  const rivals = rivalsAt(output);
  const flits = sumOf(
    output.queues,
    ({ banks, bankFlits }) => banks * (bankFlits + 2 + (output.kind === "core" ? 2 * output.wireStages : 0)),
  );
  return { timeBits: rivals.length > 0 ? bitsFor(flits + 1) + 1 : 0, inputBits: bitsFor(rivals.length) };
}

/** Whether it belongs to transactions, and so leads to an AXI interface and not to pins. */
export function isAxi({ format }: { format: FlitFormat }): boolean {
  return format.mostBits < Infinity;
}

export interface Item {
  part: "buffers" | "crossbar" | "arbiters" | "interfaces" | "reorderBuffers";
  router: number;
  /** The flits that pass it: those on a link, from a core or to a core. */
  kind: "link" | "inject" | "eject";
  index: number;
  /** What is moved is the mean over all those flits. */
  amounts: Amounts;
}
