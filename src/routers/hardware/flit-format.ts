/** What the flits of one queue hold. Those of transactions are no wider than their lines and headers need. */

import { maxOf } from "../../base/lists.js";
import type { Application } from "../../model/application.js";
import { carriesData } from "../../model/application.js";
import type { AddressMap } from "../../model/spec/address-map.js";
import { bitsOfAddresses } from "../../model/spec/address-map.js";

/** A header holds these, lowest first: then the last byte that it touches in its line, and its offset in the target. */
export const HEADER_FIELDS = { size: 3, cache: 4, prot: 3, qos: 4, region: 4 };
export const FIXED_HEADER_BITS = 18;
/** A response's AXI status stands beside the mark of its end. */
export const STATUS_BITS = 2;
/** For a target whose spec gives no addresses. */
const USUAL_OFFSET_BITS = 32;

export interface FlitFormat {
  /** The most bits of data in a flit, however wide its router is. */
  mostBits: number;
  /** Of requests, whose first flit is the header, and whose data has a strobe above each byte. Else 0. */
  headerBits: number;
  statusBits: number;
}

export const STREAM_FORMAT: FlitFormat = { mostBits: Infinity, headerBits: 0, statusBits: 0 };

/** The bits that count the bytes of the longest line. */
export function lineIndexBits({ flows }: Application): number {
  return Math.log2(maxOf(flows, ({ lineBytes = 1 }) => lineBytes) || 1);
}

export function formatsOf(application: Application, map: AddressMap): FlitFormat[] {
  const endBits = lineIndexBits(application);
  const coreOf = new Map(application.cores.map(({ name }, core) => [name, core]));
  return application.flows.map((flow) => {
    if (flow.lineBytes === undefined) return STREAM_FORMAT;
    const mostBits = carriesData(flow) ? 8 * flow.lineBytes : 0;
    if (flow.class === "response") return { mostBits, headerBits: 0, statusBits: STATUS_BITS };
    const bytes =
      map.multicasts.get(flow.transaction as number)?.size ??
      map.targets.get(coreOf.get(flow.to) as number)?.ownBytes;
    const offsetBits = Math.max(endBits, bytes === undefined ? USUAL_OFFSET_BITS : bitsOfAddresses(bytes));
    return { mostBits, headerBits: FIXED_HEADER_BITS + endBits + offsetBits, statusBits: 0 };
  });
}

export function joinedFormat(formats: FlitFormat[]): FlitFormat {
  const most = (key: keyof FlitFormat): number => maxOf(formats, (format) => format[key]);
  return { mostBits: most("mostBits"), headerBits: most("headerBits"), statusBits: most("statusBits") };
}

/** The wires of so many bits of data, with their strobes. */
export function strobedBits({ headerBits }: FlitFormat, bits: number): number {
  return headerBits > 0 ? Math.ceil((9 * bits) / 8) : bits;
}

/** In a router or on a link of that width. */
export function dataBitsOf(format: FlitFormat, width: number): number {
  return Math.max(1, format.headerBits, strobedBits(format, Math.min(width, format.mostBits)));
}

export function widens({ mostBits }: FlitFormat, from: number, to: number): boolean {
  return Math.min(to, mostBits) > Math.min(from, mostBits);
}
