/** Streams whose flits have named fields, and the parts that an AXI interface strings together on them. */

import { present } from "../../../base/lists.js";
import type { FlitStream } from "../streams.js";
import { side } from "../streams.js";
import type { ClockDomain, VerilogModule } from "../verilog-module.js";
import type { Bits } from "../verilog-text.js";
import { bus, flag, joined, literal } from "../verilog-text.js";
import type { Conversion, PacketKind } from "../widths.js";
import { converted } from "../widths.js";

/** Its reader drives `ready`. On a bus the fields stand in their own order, from the lowest bit. */
export interface Pipe<K extends string> {
  valid: string;
  ready: string;
  fields: Record<K, Bits>;
}

/** `data` and `end` come first, in that order. */
export type PacketPipe<K extends string = never> = Pipe<"data" | "end" | K>;

export const NO_BITS: Bits = { text: "", bits: 0 };

export function bit(text: string): Bits {
  return { text, bits: 1 };
}

export function moves({ valid, ready }: Pipe<never>): string {
  return `${valid} && ${ready}`;
}

export function allOf(...conditions: (string | false | undefined)[]): string {
  return present(conditions).join(" && ") || flag(true);
}

export function anyOf(conditions: string[]): string {
  return conditions.length > 1 ? `(${conditions.join(" || ")})` : (conditions[0] ?? flag(false));
}

export function slice({ text }: Bits, low: number, bits: number): Bits {
  return { text: `${text}[${low}+:${bits}]`, bits };
}

export function pipeOf<K extends string>(
  module: VerilogModule,
  name: string,
  valid: string,
  fields: Record<K, Bits>,
): Pipe<K> {
  return { valid: module.named(`${name}_valid`, valid), ready: module.wire(`${name}_ready`), fields };
}

/** Wires of the same widths, which are yet to be driven. */
export function pipeLike<K extends string>(
  module: VerilogModule,
  name: string,
  like: Record<K, Bits>,
): Pipe<K> {
  const [valid, ready] = [module.wire(`${name}_valid`), module.wire(`${name}_ready`)];
  const fields = Object.entries<Bits>(like).map(([key, { bits }]) => [
    key,
    module.field(`${name}_${key}`, bits),
  ]);
  return { valid, ready, fields: Object.fromEntries(fields) };
}

export function asFlits({ valid, ready, fields }: Pipe<string>): FlitStream {
  return { valid, ready, flit: joined(Object.values(fields)) };
}

/** Both sides of a part that stores flits. It needs at least one bit, even where only the handshake counts. */
function sidesOfStore(
  module: VerilogModule,
  name: string,
  from: Pipe<string>,
  to: Pipe<string>,
): FlitStream[] {
  const [before, after] = [asFlits(from), asFlits(to)];
  if (before.flit.bits > 0) return [before, after];
  const unread = module.wire(`${name}_nothing`);
  module.ignore(unread);
  return [
    { ...before, flit: bit(flag(false)) },
    { ...after, flit: bit(unread) },
  ];
}

/** A FIFO. Its `ready` comes from a flip-flop. */
export function queued<K extends string>(
  module: VerilogModule,
  name: string,
  from: Pipe<K>,
  depth: number,
): Pipe<K> {
  const to = pipeLike(module, name, from.fields);
  const [{ flit }, after] = sidesOfStore(module, name, from, to);
  module.clocked(
    "noc_fifo",
    name,
    { BITS: flit.bits, DEPTH: depth },
    { has_room: from.ready, push: moves(from), in_flit: flit.text, ...side("out", [after]) },
  );
  return to;
}

/** One register. Its `ready` follows that of its reader, and never its own `valid`. */
export function registered<K extends string>(module: VerilogModule, name: string, from: Pipe<K>): Pipe<K> {
  const to = pipeLike(module, name, from.fields);
  const [before, after] = sidesOfStore(module, name, from, to);
  const shape = { BITS: before.flit.bits, SKID_FLITS: 0 };
  module.clocked("noc_stage", name, shape, { ...side("in", [before]), ...side("out", [after]) });
  return to;
}

export interface Crossing {
  from: ClockDomain;
  to: ClockDomain;
  depth: number;
}

export function crossed<K extends string>(
  module: VerilogModule,
  name: string,
  from: Pipe<K>,
  crossing: Crossing | undefined,
): Pipe<K> {
  if (!crossing) return from;
  const to = pipeLike(module, name, from.fields);
  const sideOf = (
    prefix: "in" | "out",
    pipe: Pipe<K>,
    { clk, rst_n }: ClockDomain,
  ): Record<string, string> => ({
    [`${prefix}_clk`]: clk,
    [`${prefix}_rst_n`]: rst_n,
    ...side(prefix, [asFlits(pipe)]),
  });
  module.instance(
    "noc_crossing",
    `${name}_crossing`,
    { BITS: asFlits(from).flit.bits, DEPTH: crossing.depth },
    { ...sideOf("in", from, crossing.from), ...sideOf("out", to, crossing.to) },
  );
  return to;
}

/** Without a field `end`, each flit is a packet. The fields of the result are wires. */
export function merged<K extends string>(
  module: VerilogModule,
  name: string,
  inputs: Pipe<K>[],
  priorities = inputs.map(() => 0),
): Pipe<K> {
  const to = pipeLike(module, name, inputs[0].fields);
  const [streams, out] = [inputs.map(asFlits), asFlits(to)];
  if (inputs.length === 1) {
    const [{ valid, ready, flit }] = streams;
    module.assign(to.valid, valid);
    module.assign(out.flit.text, flit.text);
    module.assign(ready, to.ready);
    return to;
  }
  const shape = {
    INPUTS: inputs.length,
    BITS: out.flit.bits,
    ...(new Set(priorities).size > 1 && { PRIORITIES: bus(priorities.map((own) => literal(2, own).text)) }),
  };
  const marks = inputs.map(({ fields }) => (fields as { end?: Bits }).end?.text ?? flag(true));
  module.clocked("noc_merge", name, shape, {
    ...side("in", streams),
    in_last: bus(marks),
    ...side("out", [out]),
  });
  return to;
}

/** The same packets in flits of another width. `kinds` are read only where they narrow. */
export function rewidened<K extends string>(
  module: VerilogModule,
  name: string,
  from: PacketPipe<K>,
  conversion: Pick<Conversion, "from" | "to" | "depth" | "scale">,
  kinds: PacketKind[],
): PacketPipe<K> {
  if (conversion.from === conversion.to) return from;
  const { valid, ready, flit } = converted(
    module,
    `${name}_packed`,
    asFlits(from),
    { ...conversion, holds: false },
    kinds,
  );
  const data = { text: "", bits: (conversion.scale ?? 1) * conversion.to };
  const to = pipeLike(module, name, { ...from.fields, data });
  module.assign(to.valid, valid);
  module.assign(asFlits(to).flit.text, flit.text);
  module.assign(ready, to.ready);
  return to;
}

/** Collects lines from words, and gives them out as flits. */
export function lineBuffer(
  module: VerilogModule,
  name: string,
  words: PacketPipe,
  conversion: Pick<Conversion, "from" | "to" | "scale"> & { depth: number },
  kinds: PacketKind[],
): PacketPipe {
  const stored =
    conversion.from < conversion.to ? words : queued(module, `${name}_words`, words, conversion.depth);
  return rewidened(module, name, stored, conversion, kinds);
}

/** Whether the next flit of these packets is the first of one. */
export function addHeadMark(module: VerilogModule, isHead: string, { fields, ...pipe }: PacketPipe): void {
  const ports = { awake: moves({ ...pipe, fields }), d: fields.end.text, q: isHead };
  module.clocked("noc_state", isHead, { RESET: flag(true) }, ports);
}
