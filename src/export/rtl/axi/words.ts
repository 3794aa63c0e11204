/** A packet always carries a whole line. These count its words, to pad it or to trim it to the bytes that were asked for. */

import { maxOf } from "../../../base/lists.js";
import { bitsFor } from "../../../base/units.js";
import type { VerilogModule } from "../verilog-module.js";
import type { Bits } from "../verilog-text.js";
import { flag, literal } from "../verilog-text.js";
import type { PacketKind } from "../widths.js";
import { byKind } from "../widths.js";
import { NO_BITS, slice } from "./pipes.js";

/** The first and the last word that hold wanted bytes, from the start of their line. */
export type Span = Record<"first" | "last", Bits>;

export function log2Bytes(bits: number): number {
  return Math.log2(bits / 8);
}

function finalWord(lines: PacketKind[], wordBits: number): Bits {
  const bits = bitsFor(maxOf(lines, (line) => line.bits) / wordBits);
  const text = byKind(lines, (own) => literal(bits, Math.ceil(own / wordBits) - 1).text);
  return { text: text.includes("?") ? `(${text})` : text, bits };
}

/** `start` and `end` are the addresses of the first and the last byte. */
export function spanOf(
  module: VerilogModule,
  name: string,
  [start, end]: Bits[],
  lines: PacketKind[],
  wordBits: number,
): Span {
  const { text: mask, bits } = finalWord(lines, wordBits);
  const wordOf = (key: string, address: Bits): Bits => ({
    text: module.named(`${name}_${key}`, `${slice(address, log2Bytes(wordBits), bits).text} & ${mask}`, bits),
    bits,
  });
  return bits > 0
    ? { first: wordOf("first", start), last: wordOf("last", end) }
    : { first: NO_BITS, last: NO_BITS };
}

export interface Words {
  /** To be driven: the present word passes. */
  steps: string;
  isWanted: string;
  isLastWanted: string;
  isFinal: string;
}

/** A line ends with the word that has the given mark, or else after its own length. */
export function countWords(
  module: VerilogModule,
  name: string,
  { first, last }: Span,
  ending: { mark: string } | { lines: PacketKind[]; wordBits: number },
): Words {
  const steps = module.wire(`${name}_steps`);
  if (first.bits === 0) {
    module.ignore(steps, "mark" in ending && ending.mark);
    return { steps, isWanted: flag(true), isLastWanted: flag(true), isFinal: flag(true) };
  }
  const index = module.wire(`${name}_index`, first.bits);
  const isFinal =
    "mark" in ending
      ? ending.mark
      : module.named(`${name}_is_final`, `${index} == ${finalWord(ending.lines, ending.wordBits).text}`);
  const ports = { awake: steps, d: `${isFinal} ? '0 : ${index} + 1'b1`, q: index };
  module.clocked("noc_state", index, { BITS: first.bits }, ports);
  return {
    steps,
    isWanted: module.named(`${name}_is_wanted`, `${first.text} <= ${index} && ${index} <= ${last.text}`),
    isLastWanted: `${index} == ${last.text}`,
    isFinal,
  };
}
