/** Where a stream of flits changes its width. Each flit has the mark of a packet's end just above its data. */

import { groupBy, maxOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { FlitFormat } from "../../routers/hardware/flit-format.js";
import { dataBitsOf, STREAM_FORMAT, strobedBits } from "../../routers/hardware/flit-format.js";
import type { Hardware, Way } from "../../routers/hardware/parts.js";
import { holdPieces, widenerFlits } from "../../routers/hardware/sizes.js";
import type { FlitStream } from "./streams.js";
import { side, streamNamed } from "./streams.js";
import type { VerilogModule } from "./verilog-module.js";
import type { Bits } from "./verilog-text.js";
import { literal } from "./verilog-text.js";

/** A length of packet, and the condition under which the present one has it. */
export interface PacketKind {
  bits: number;
  when: string;
}

/** An expression for the value whose condition holds. The commonest needs none. */
export function chosen(cases: { when: string; value: string }[]): string {
  const [usual, ...others] = [...groupBy(cases, ({ value }) => value)].sort(
    ([, a], [, b]) => b.length - a.length,
  );
  return [
    ...others.map(([value, own]) => `${own.map(({ when }) => when).join(" || ")} ? ${value} :`),
    usual[0],
  ].join(" ");
}

/** An expression for the value that belongs to the present packet. */
export function byKind(kinds: PacketKind[], valueFor: (packetBits: number) => string): string {
  return chosen(kinds.map(({ bits, when }) => ({ when, value: valueFor(bits) })));
}

/** The packets of these ways, told by the label that follows the mark in `flit`. */
export function labelledKinds({ flows }: Hardware, ways: Way[], flit: Bits, dataBits: number): PacketKind[] {
  return ways.map(({ flow, label, queue: { tag } }) => ({
    bits: flows[flow].packetBits,
    when: `${flit.text}[${dataBits + (tag.endBits ?? 0)}+:${tag.labelBits}] == ${literal(tag.labelBits, label).text}`,
  }));
}

export interface Conversion {
  /** The widths of the routers, links or ports on either side. */
  from: number;
  to: number;
  format?: FlitFormat;
  /** Unless this is false, a widener passes each packet on unbroken. */
  holds?: boolean;
  /** Of a widener that holds nothing back. */
  depth?: number;
  /** The wires for each bit of data, where the format has no header to tell. */
  scale?: number;
}

export function converted(
  module: VerilogModule,
  name: string,
  stream: FlitStream,
  conversion: Conversion,
  kinds: PacketKind[],
): FlitStream {
  const { format = STREAM_FORMAT, holds = true, depth, scale = 1 } = conversion;
  const [from, to] = [conversion.from, conversion.to].map((bits) => Math.min(bits, format.mostBits));
  if (from === to) return stream;
  const sideBits = stream.flit.bits - scale * dataBitsOf(format, from);
  const out = streamNamed(module, name, sideBits + scale * dataBitsOf(format, to));
  const [narrow, pieces, hasHeader] = [
    Math.min(from, to),
    Math.max(from, to) / Math.min(from, to),
    format.headerBits > 0,
  ];
  const shape = {
    PIECE_BITS: scale * strobedBits(format, narrow),
    PIECES: pieces,
    SIDE_BITS: sideBits,
    ...(hasHeader && { HEADER_BITS: format.headerBits }),
  };
  const ports = { ...side("in", [stream]), ...side("out", [out]) };
  if (to < from) {
    const endsAt = (bits: number): string =>
      `${pieces}'d${1n << BigInt((Math.ceil((bits || 1) / to) - 1) % pieces)}`;
    module.clocked("noc_narrower", name, shape, { ...ports, ends_at: byKind(kinds, endsAt) });
    return out;
  }
  const held = holds ? kinds.map(({ bits }) => bits) : [];
  const longest = maxOf(held, (bits) => holdPieces(bits, from, to));
  // No head is whole any sooner than that.
  const holdBits = longest < (hasHeader ? 1 : pieces) ? 0 : bitsFor(longest + 1);
  const hold =
    holdBits > 0
      ? byKind(kinds, (bits) => literal(holdBits, holdPieces(bits, from, to)).text)
      : literal(1, 0).text;
  module.clocked(
    "noc_widener",
    name,
    { ...shape, DEPTH: depth ?? widenerFlits(held, from, to, hasHeader), HOLD_BITS: holdBits },
    { ...ports, hold },
  );
  return out;
}
