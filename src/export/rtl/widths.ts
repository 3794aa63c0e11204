/** Where a stream of flits changes its width. Each flit has the mark of a packet's end just above its data. */

import { groupBy, maxOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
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

/** An expression for the value that belongs to the present packet. */
export function byKind(kinds: PacketKind[], valueFor: (packetBits: number) => string): string {
  const [usual, ...others] = [...groupBy(kinds, ({ bits }) => valueFor(bits))].sort(
    ([, a], [, b]) => b.length - a.length,
  );
  return [
    ...others.map(([value, own]) => `${own.map(({ when }) => when).join(" || ")} ? ${value} :`),
    usual[0],
  ].join(" ");
}

/** The packets of these ways, told by the label that follows the mark in `flit`. */
export function labelledKinds({ flows }: Hardware, ways: Way[], flit: Bits, dataBits: number): PacketKind[] {
  return ways.map(({ flow, label, queue: { tag } }) => ({
    bits: flows[flow].packetBits,
    when: `${flit.text}[${dataBits + 1}+:${tag.labelBits}] == ${literal(tag.labelBits, label).text}`,
  }));
}

/** The stream with `to` bits of data in place of `from`. If it `holds`, a widener passes each packet on unbroken. */
export function converted(
  module: VerilogModule,
  name: string,
  stream: FlitStream,
  { from, to, holds = true }: { from: number; to: number; holds?: boolean },
  kinds: PacketKind[],
): FlitStream {
  if (from === to) return stream;
  const out = streamNamed(module, name, stream.flit.bits - from + to);
  const [narrow, pieces] = [Math.min(from, to), Math.max(from, to) / Math.min(from, to)];
  const shape = { PIECE_BITS: narrow, PIECES: pieces, SIDE_BITS: stream.flit.bits - from };
  const ports = { ...side("in", [stream]), ...side("out", [out]) };
  if (to < from) {
    const endsAt = (bits: number): string =>
      `${pieces}'d${1n << BigInt((Math.ceil(bits / to) - 1) % pieces)}`;
    module.clocked("noc_narrower", name, shape, { ...ports, ends_at: byKind(kinds, endsAt) });
    return out;
  }
  const held = holds ? kinds.map(({ bits }) => bits) : [];
  const longest = maxOf(held, (bits) => holdPieces(bits, from, to));
  // No head is whole any sooner than that.
  const holdBits = longest < pieces ? 0 : bitsFor(longest + 1);
  const hold =
    holdBits > 0
      ? byKind(kinds, (bits) => literal(holdBits, holdPieces(bits, from, to)).text)
      : literal(1, 0).text;
  module.clocked(
    "noc_widener",
    name,
    { ...shape, DEPTH: widenerFlits(held, from, to), HOLD_BITS: holdBits },
    { ...ports, hold },
  );
  return out;
}
