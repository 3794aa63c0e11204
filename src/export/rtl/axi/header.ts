/** The fields of a request's header, in their order. */

import { HEADER_FIELDS } from "../../../routers/hardware/flit-format.js";
import type { Bits } from "../verilog-text.js";
import { slice } from "./pipes.js";

/** What an address channel passes through unchanged. */
export const SIDE_SIGNALS = ["cache", "prot", "qos", "region"] as const;

/** `limit` is the low bits of the address of the last byte. */
export type Header = Record<keyof typeof HEADER_FIELDS | "limit" | "offset", Bits>;

export function headerIn(flit: Bits, limitBits: number, offsetBits: number): Header {
  let low = 0;
  const fields = Object.entries({ ...HEADER_FIELDS, limit: limitBits, offset: offsetBits }).map(
    ([name, bits]) => {
      low += bits;
      return [name, slice(flit, low - bits, bits)];
    },
  );
  return Object.fromEntries(fields);
}

export function sidesOf<T>(fields: Record<(typeof SIDE_SIGNALS)[number], T>): typeof fields {
  const { cache, prot, qos, region } = fields;
  return { cache, prot, qos, region };
}
