/** An initiator's requests: from the bursts on its pins to packets. */

import { maxOf } from "../../../base/lists.js";
import type { InitiatorParts } from "../../../routers/hardware/axi-parts.js";
import { lineBufferDepth } from "../../../routers/hardware/axi-parts.js";
import { FIXED_HEADER_BITS, lineIndexBits } from "../../../routers/hardware/flit-format.js";
import type { Bits } from "../verilog-text.js";
import { bus, entry, flag, joined, literal, resized } from "../verilog-text.js";
import type { PacketKind } from "../widths.js";
import { byKind } from "../widths.js";
import { SIDE_SIGNALS, sidesOf } from "./header.js";
import type { AxiInterface, Outgoing } from "./interface.js";
import type { Pipe } from "./pipes.js";
import {
  addHeadMark,
  allOf,
  bit,
  lineBuffer,
  moves,
  NO_BITS,
  pipeLike,
  pipeOf,
  queued,
  registered,
} from "./pipes.js";
import { addressRoutes, decode } from "./routes.js";
import type { Span } from "./words.js";
import { countWords, log2Bytes, spanOf } from "./words.js";

export type Initiator = AxiInterface<InitiatorParts>;
export type Operation = "read" | "write";

/** No burst crosses a boundary of so many bits. */
const PAGE_BITS = 12;

/** One line's part of a burst. */
export interface BurstPiece extends Span {
  valid: string;
  /** To be driven: it has become a packet, and takes its slot. */
  isDone: string;
  /** To be driven. */
  hasSlot: string;
  header: Bits;
  /** A bit for each ring, and then one for an address that has no target. */
  ring: Bits;
  id: Bits;
  /** It is the last of its burst. */
  closes: Bits;
}

/** The lines of the rings, by the bits of `ring`. A beat that has no target counts as a line of its own. */
export function linesOf({ port }: Initiator, operation: Operation, ring: Bits): PacketKind[] {
  const lines = [...port[operation].rings.map(({ lineBits }) => lineBits), port.bits];
  return lines.slice(0, ring.bits).map((bits, index) => ({ bits, when: entry(ring.text, index) }));
}

function addCutter(
  own: Initiator,
  operation: Operation,
): Pipe<"addr" | "limit" | "size" | "closes" | "id" | (typeof SIDE_SIGNALS)[number]> {
  const [{ module, port }, { map }] = [own, own.plan];
  const channel = operation === "read" ? "ar" : "aw";
  const hasTargets = port[operation].rings.length > 0;
  const { valid, ready, fields } = own.take(channel, [
    "id",
    "len",
    ...(hasTargets ? (["addr", "size", "burst", ...SIDE_SIGNALS] as const) : []),
  ]);
  const { id, len, addr = literal(map.bits, 0), size = literal(3, 0), burst = literal(2, 0) } = fields;
  const sides = {
    id,
    ...sidesOf(hasTargets ? fields : { cache: NO_BITS, prot: NO_BITS, qos: NO_BITS, region: NO_BITS }),
  };
  const cut = pipeLike(module, `${operation}_cut`, {
    addr,
    limit: literal(PAGE_BITS, 0),
    size,
    closes: bit(""),
    ...sides,
  });
  const sideIn = (all: typeof sides): Bits => joined([all.id, ...Object.values(sidesOf(all))]);
  module.clocked(
    "noc_cutter",
    `${operation}_cutter`,
    // An eager cutter of writes would let AWREADY follow WVALID.
    {
      ADDRESS_BITS: map.bits,
      FULL_SIZE: log2Bytes(port.bits),
      SIDE_BITS: sideIn(sides).bits,
      IS_EAGER: flag(operation === "read"),
    },
    {
      in_valid: valid,
      in_ready: ready,
      in_addr: addr.text,
      in_len: len.text,
      in_size: size.text,
      in_burst: burst.text,
      in_side: sideIn(sides).text,
      line_mask: module.wire(`${operation}_line_mask`, PAGE_BITS),
      out_valid: cut.valid,
      out_ready: cut.ready,
      out_addr: cut.fields.addr.text,
      out_end: cut.fields.limit.text,
      out_size: cut.fields.size.text,
      out_is_last: cut.fields.closes.text,
      out_side: sideIn(cut.fields).text,
    },
  );
  module.ignore(cut.fields.addr.text, cut.fields.limit.text, cut.fields.size.text);
  return cut;
}

export function addPieces(own: Initiator, operation: Operation): BurstPiece {
  const { module, port, plan } = own;
  const [{ application }, { rings }] = [plan.layout, port[operation]];
  module.section(`Bursts that ${operation} are cut into pieces, and each piece's address chooses its ring`);
  const cut = addCutter(own, operation);
  const { addr, limit, size, closes, id, qos } = cut.fields;
  const limitBits = rings.length > 0 ? lineIndexBits(application) : 0;
  const offsetBitsOf = (flow: number): number =>
    plan.hardware.flows[flow].format.headerBits - FIXED_HEADER_BITS - limitBits;
  const offsetBits = maxOf(rings, ({ request }) => offsetBitsOf(request));
  const routes = addressRoutes(application, plan.map, rings).map((route) => {
    const { request } = route.ring;
    module.remark(plan.labels[request]);
    const { isHit, offset } = decode(module, `f${plan.hardware.flows[request].number}`, route, addr, qos);
    return { isHit, offset: resized(resized(offset, offsetBitsOf(request)), offsetBits).text };
  });
  const hits = routes.map(({ isHit }) => isHit);
  const ring = module.field(`${operation}_cut_ring`, rings.length + 1);
  module.assign(ring.text, bus([...hits, hits.length > 0 ? `!(${hits.join(" || ")})` : flag(true)]));
  module.assign(
    `${operation}_line_mask`,
    byKind(linesOf(own, operation, ring), (bits) => literal(PAGE_BITS, bits / 8 - 1).text),
  );
  const offset = module.field(`${operation}_cut_offset`, offsetBits);
  if (rings.length > 0)
    module.assign(
      offset.text,
      routes
        .map((route, index) =>
          index < rings.length - 1 ? `${route.isHit} ? ${route.offset} : ` : route.offset,
        )
        .join(""),
    );
  const header = {
    size: rings.length > 0 ? size : NO_BITS,
    ...sidesOf(cut.fields),
    limit: resized(limit, limitBits),
    offset,
  };
  const { valid, ready, fields } = registered(module, `${operation}_piece`, {
    ...cut,
    fields: { ...header, ring, id, closes },
  });
  const whole = joined(Object.keys(header).map((key) => fields[key as keyof typeof header]));
  return {
    valid,
    isDone: ready,
    hasSlot: module.wire(`${operation}_has_slot`),
    header: {
      text: whole.bits > 0 ? module.named(`${operation}_header`, whole.text, whole.bits) : "",
      bits: whole.bits,
    },
    ring: fields.ring,
    id: fields.id,
    closes: fields.closes,
    ...spanOf(
      module,
      `${operation}_piece`,
      [fields.offset, fields.limit],
      linesOf(own, operation, fields.ring),
      port.bits,
    ),
  };
}

function flowsBy({ port }: Initiator, operation: Operation, ring: Bits): Outgoing["flows"] {
  return port[operation].rings.map(({ request }, index) => ({
    flow: request,
    when: entry(ring.text, index),
  }));
}

function isUnmapped({ ring }: BurstPiece): string {
  return entry(ring.text, ring.bits - 1);
}

export function addReadRequests(own: Initiator, piece: BurstPiece): Outgoing[] {
  const { module, port } = own;
  const mayGo = allOf(piece.valid, piece.hasSlot);
  if (port.read.rings.length === 0) {
    module.assign(piece.isDone, mayGo);
    return [];
  }
  const fields = { data: piece.header, end: bit(flag(true)), status: NO_BITS };
  const packets = pipeOf(module, "read_request", `${mayGo} && !${isUnmapped(piece)}`, fields);
  module.assign(piece.isDone, `${mayGo} && (${isUnmapped(piece)} || ${packets.ready})`);
  return [{ packets, flows: flowsBy(own, "read", piece.ring) }];
}

/** A write's header is let go once its whole line is in the buffer. */
export function addWriteRequests(own: Initiator, piece: BurstPiece): Outgoing[] {
  const { module, port } = own;
  const { bits, routerBits, lineBits, write } = port;
  module.section("The data of writes fills whole lines. Words that the burst does not touch get no strobes");
  if (write.rings.length === 0) {
    const beats = own.take("w", ["last"]);
    module.ignore(beats.fields.last.text);
    module.assign(beats.ready, allOf(piece.valid, piece.hasSlot));
    module.assign(piece.isDone, moves(beats));
    return [];
  }
  const beats = own.take("w", ["data", "strb"]);
  const { steps, isWanted, isFinal } = countWords(module, "write_word", piece, {
    lines: linesOf(own, "write", piece.ring),
    wordBits: bits,
  });
  const word = module.field("write_word", (9 * bits) / 8);
  const { data, strb } = beats.fields;
  module.eachByte(
    word.text,
    bits / 8,
    `${word.text}[9*place+:9] = {${isWanted} && ${strb.text}[place], ${data.text}[8*place+:8]}`,
  );
  const words = pipeOf(module, "write_word", `${steps} && !${isUnmapped(piece)}`, {
    data: word,
    end: bit(isFinal),
  });
  const filled = pipeOf(module, "write_filled", `${piece.isDone} && !${isUnmapped(piece)}`, {
    header: piece.header,
    ring: resized(piece.ring, write.rings.length),
  });
  const mayStep = module.named(
    "write_may_step",
    `${piece.valid} && ${words.ready} && (!${isFinal} || (${piece.hasSlot} && ${filled.ready}))`,
  );
  module.assign(beats.ready, `${mayStep} && ${isWanted}`);
  module.assign(steps, `${mayStep} && (!${isWanted} || ${beats.valid})`);
  module.assign(piece.isDone, `${steps} && ${isFinal}`);

  const heads = queued(module, "write_head", filled, 2);
  const width = Math.min(routerBits, lineBits.write);
  const buffer = {
    from: bits,
    to: width,
    scale: 9 / 8,
    depth: lineBufferDepth(lineBits.write, bits, width, 1),
  };
  const flits = lineBuffer(module, "write_line", words, buffer, linesOf(own, "write", heads.fields.ring));
  const [isHead, flitBits] = [
    module.wire("write_is_head"),
    Math.max(piece.header.bits, flits.fields.data.bits),
  ];
  const [header, body] = [heads.fields.header, flits.fields.data].map((part) => resized(part, flitBits).text);
  const packets = pipeOf(module, "write_request", heads.valid, {
    data: {
      text: module.named("write_request_data", `${isHead} ? ${header} : ${body}`, flitBits),
      bits: flitBits,
    },
    end: bit(module.named("write_request_end", `!${isHead} && ${flits.fields.end.text}`)),
    status: NO_BITS,
  });
  addHeadMark(module, isHead, packets);
  module.ignore(flits.valid);
  module.assign(flits.ready, `${moves(packets)} && !${isHead}`);
  module.assign(heads.ready, `${moves(packets)} && ${packets.fields.end.text}`);
  return [{ packets, flows: flowsBy(own, "write", heads.fields.ring) }];
}
