/**
 * The interface of a target. Each packet becomes one INCR burst with ID 0, so the target answers in order. A request
 * is let in only while its pool has a slot.
 */

import { groupBy, maxOf, minOf, sumOf } from "../../../base/lists.js";
import { bitsFor } from "../../../base/units.js";
import type { TargetRange } from "../../../model/spec/address-map.js";
import type { TargetParts } from "../../../routers/hardware/axi-parts.js";
import { lineBufferDepth } from "../../../routers/hardware/axi-parts.js";
import { FIXED_HEADER_BITS, lineIndexBits, STATUS_BITS } from "../../../routers/hardware/flit-format.js";
import { isGathered } from "../../../routers/priorities/axi-ports.js";
import type { TargetPool } from "../../../routers/priorities/axi-slots.js";
import { priorityOf } from "../../../routers/priorities/service-classes.js";
import type { VerilogModule } from "../verilog-module.js";
import type { Bits } from "../verilog-text.js";
import { flag, joined, literal, resized } from "../verilog-text.js";
import type { PacketKind } from "../widths.js";
import { byKind, chosen } from "../widths.js";
import { headerIn, sidesOf } from "./header.js";
import type { Outgoing } from "./interface.js";
import { AxiInterface, isOfFlow } from "./interface.js";
import type { PacketPipe, Pipe } from "./pipes.js";
import {
  addHeadMark,
  allOf,
  anyOf,
  bit,
  lineBuffer,
  merged,
  moves,
  NO_BITS,
  pipeOf,
  queued,
  registered,
  rewidened,
  slice,
} from "./pipes.js";
import type { AxiPlan } from "./plan.js";
import type { Operation } from "./requests.js";
import { addressLiteral } from "./routes.js";
import { countWords, log2Bytes, spanOf } from "./words.js";

const INCR = literal(2, 1);

/** What is kept of a request: its flow's index, the words that it asks for, and where in a wider port its line lies. */
type Records = Pipe<"index" | "first" | "last" | "lane">;

class Target extends AxiInterface<TargetParts> {
  /** The request flows, by their index here. */
  private readonly requests = this.flowsOf(this.port.pools);
  private readonly isHead = this.module.wire("is_head");

  private flowsOf(pools: TargetPool[]): number[] {
    return pools.flatMap(({ exchanges }) => exchanges.map(({ request }) => request));
  }

  private nameOf({ operation, priority }: TargetPool): string {
    return `${operation}_pool${priority}`;
  }

  private is(index: Bits, flow: number): string {
    return index.bits > 0
      ? `${index.text} == ${literal(index.bits, this.requests.indexOf(flow)).text}`
      : flag(true);
  }

  /** A pool's flows have neighbouring indices. */
  private isIn(index: Bits, pools: TargetPool[]): string {
    return anyOf(
      pools.map((pool) => {
        const own = this.flowsOf([pool]).map((flow) => this.requests.indexOf(flow));
        const [least, most] = [own[0], own[own.length - 1]];
        const compared = (relation: string, value: number): string =>
          `${index.text} ${relation} ${literal(index.bits, value).text}`;
        return `(${allOf(least > 0 && compared(">=", least), most < this.requests.length - 1 && compared("<=", most))})`;
      }),
    );
  }

  private linesOf(index: Bits, pools: TargetPool[]): PacketKind[] {
    const { flows } = this.plan.layout.application;
    return this.flowsOf(pools).map((flow) => ({
      bits: 8 * (flows[flow].lineBytes as number),
      when: this.is(index, flow),
    }));
  }

  /** A packet is offered only once it is whole. */
  private gathered(name: string, from: PacketPipe<"index">, flows: number[]): PacketPipe<"index"> {
    const { module } = this;
    const depth = 1 + maxOf(flows, (flow) => this.plan.hardware.flows[flow].packetFlits);
    const stored = queued(module, `${name}_stored`, from, depth);
    const whole = pipeOf(module, `${name}_whole`, module.wire(`${name}_has_packet`), stored.fields);
    const ends = (pipe: PacketPipe<"index">): string => `${moves(pipe)} && ${pipe.fields.end.text}`;
    const ports = { has: `${name}_has_packet`, spent: ends(whole), returned: ends(from) };
    module.clocked("noc_credits", `${name}_packets`, { CREDITS: depth, STARTS_EMPTY: flag(true) }, ports);
    module.ignore(stored.valid);
    module.assign(stored.ready, moves(whole));
    return whole;
  }

  private addRequests(): PacketPipe<"index"> {
    const { module, port, plan } = this;
    module.section("From the router");
    const [streams, indexBits] = [this.receive(port.sources.flat()), bitsFor(this.requests.length)];
    const dataBits = maxOf(streams, ({ packets }) => packets.fields.data.bits);
    const limited = port.pools.filter(({ isShaped }) => !isShaped);
    for (const pool of limited) module.wire(`${this.nameOf(pool)}_has_slot`);
    const inputs = streams.map((stream) => {
      const [{ packets, flows }, name] = [stream, `source${stream.flows[0]}`];
      const indices = flows.map((flow) => ({
        when: isOfFlow(stream, plan.hardware.flows[flow]) ?? flag(true),
        value: literal(indexBits, this.requests.indexOf(flow)).text,
      }));
      const index = module.field(`${name}_index`, indexBits);
      if (indexBits > 0) module.assign(index.text, chosen(indices));
      const indexed = { ...packets, fields: { data: packets.fields.data, end: packets.fields.end, index } };
      const { valid, ready, fields } = isGathered(plan.layout, port, flows)
        ? this.gathered(name, indexed, flows)
        : indexed;
      const isFull = limited
        .filter((pool) => this.flowsOf([pool]).some((flow) => flows.includes(flow)))
        .map((pool) => `(${this.isIn(fields.index, [pool])} && !${this.nameOf(pool)}_has_slot)`);
      const offered = pipeOf(
        module,
        name,
        allOf(valid, isFull.length > 0 && `!(${this.isHead} && ${anyOf(isFull)})`),
        {
          ...fields,
          data: resized(fields.data, dataBits),
        },
      );
      module.assign(ready, moves(offered));
      return offered;
    });
    const priorities = streams.map(({ flows }) => priorityOf(plan.layout.application.flows[flows[0]]));
    const requests = merged(module, "request", inputs, priorities);
    addHeadMark(module, this.isHead, requests);
    module.ignore(requests.fields.data.text);
    return requests;
  }

  /** Returns the record of the header on offer. It is valid when the header is taken, which also needs `hasRoom`. */
  private addAddresses(
    operation: Operation,
    pools: TargetPool[],
    requests: PacketPipe<"index">,
    hasRoom: string,
  ): Omit<Records, "ready"> {
    const [{ module, port, plan }, { map }] = [this, this.plan];
    const { data, index } = requests.fields;
    const [limitBits, lines] = [lineIndexBits(plan.layout.application), this.linesOf(index, pools)];
    const headerBits = maxOf(this.flowsOf(pools), (flow) => plan.hardware.flows[flow].format.headerBits);
    const header = headerIn(data, limitBits, headerBits - FIXED_HEADER_BITS - limitBits);
    const named = (suffix: string, { text, bits }: Bits): Bits =>
      bits > 0 ? { text: module.named(`${operation}_${suffix}`, text, bits), bits } : NO_BITS;
    const [offset, limit] = [named("offset", header.offset), named("limit", header.limit)];
    module.ignore(limit.text);
    const span = spanOf(module, operation, [offset, limit], lines, port.bits);
    const mostSize = named("most_size", {
      text: byKind(lines, (bits) => literal(3, log2Bytes(Math.min(bits, port.bits))).text),
      bits: 3,
    });
    const least = Math.min(
      port.bits,
      minOf(lines, ({ bits }) => bits),
    );
    const laneBits = bitsFor(port.bits / least);
    const laneMask = byKind(
      lines,
      (bits) => literal(laneBits, (port.bits - Math.min(bits, port.bits)) / least).text,
    );
    const start = named("start", resized(offset, laneBits > 0 ? log2Bytes(port.bits) : 0));
    module.ignore(start.bits > 0 && start.text);
    const isTaken = module.wire(`${operation}_is_taken`);
    const burst = pipeOf(module, `${operation}_burst`, isTaken, {
      offset,
      len: { text: `${span.last.text} - ${span.first.text}`, bits: span.first.bits },
      size: {
        text: `${header.size.text} < ${mostSize.text} ? ${header.size.text} : ${mostSize.text}`,
        bits: 3,
      },
      ...sidesOf(header),
    });
    module.assign(isTaken, allOf(requests.valid, this.isHead, this.isIn(index, pools), burst.ready, hasRoom));
    const { base, ways } = map.targets.get(port.core) as TargetRange;
    this.give(
      operation === "read" ? "ar" : "aw",
      registered(module, `${operation}_address`, burst),
      (fields) => ({
        ...fields,
        addr: {
          text: `${addressLiteral(map.bits, ways > 1 ? 0n : base)} + ${resized(fields.offset, map.bits).text}`,
          bits: map.bits,
        },
        len: resized(fields.len, 8),
        burst: INCR,
      }),
    );
    const lane = named("lane", {
      text: `${slice(start, log2Bytes(least), laneBits).text} & (${laneMask})`,
      bits: laneBits,
    });
    return { valid: isTaken, fields: { index, ...span, lane } };
  }

  /** The requests that the target owes an answer, oldest first. */
  private pending<K extends string>(
    operation: Operation,
    pools: TargetPool[],
    taken: Omit<Pipe<K>, "ready">,
  ): Pipe<K> {
    const { module } = this;
    const asked = pipeOf(module, `${operation}_asked`, taken.valid, taken.fields);
    // The pools' slots, or the initiators' own, see to it that there is room.
    module.ignore(asked.ready);
    const stored = queued(
      module,
      `${operation}_stored`,
      asked,
      sumOf(pools, ({ slots }) => slots),
    );
    return registered(module, `${operation}_pending`, stored);
  }

  /** Its whole responses. `ended` is valid when one has become whole, and is ready while there is room for that. */
  private addPool(
    pool: TargetPool,
    taken: Pick<Records, "valid" | "fields">,
    ended: Pipe<"index" | "status">,
    depth: number,
  ): Outgoing & { records: Pipe<"index" | "status"> } {
    const { module } = this;
    const name = this.nameOf(pool);
    const index = pool.exchanges.length > 1 ? ended.fields.index : NO_BITS;
    const records = queued(module, `${name}_record`, { ...ended, fields: { ...ended.fields, index } }, depth);
    const packets = pipeOf(module, `${name}_response`, records.valid, {
      data: NO_BITS,
      end: bit(module.wire(`${name}_end`)),
      status: records.fields.status,
    });
    module.assign(records.ready, `${moves(packets)} && ${packets.fields.end.text}`);
    const ports = {
      has: `${name}_has_slot`,
      spent: allOf(taken.valid, this.isIn(taken.fields.index, [pool])),
      returned: records.ready,
    };
    if (!pool.isShaped) module.clocked("noc_credits", `${name}_slots`, { CREDITS: pool.slots }, ports);
    const flows = pool.exchanges.map(({ request, response }) => ({
      flow: response,
      when: this.is(records.fields.index, request),
    }));
    return { packets, flows, records };
  }

  private addReads(
    pools: TargetPool[],
    requests: PacketPipe<"index">,
  ): { isTaken: string; responses: Outgoing[] } {
    const { module, port } = this;
    module.section("Reads");
    const taken = this.addAddresses("read", pools, requests, flag(true));
    const pending = this.pending("read", pools, taken);
    const { index, lane } = pending.fields;
    const [line, beats] = [port.lineBits.read, this.take("r", ["data", "resp"])];
    const [wordBits, width] = [Math.min(port.bits, line), Math.min(port.routerBits, line)];
    const { steps, isWanted, isFinal } = countWords(module, "read_word", pending.fields, {
      lines: this.linesOf(index, pools),
      wordBits,
    });
    const shift =
      lane.bits > 0 ? ` >> ${joined([literal(Math.log2(port.bits) - lane.bits, 0), lane]).text}` : "";
    const data = {
      text: module.named("read_word", `${wordBits}'(${beats.fields.data.text}${shift})`, wordBits),
      bits: wordBits,
    };
    const [earlier, status] = [
      module.wire("read_earlier_status", STATUS_BITS),
      module.field("read_status", STATUS_BITS),
    ];
    module.assign(status.text, `${earlier} | (${isWanted} ? ${beats.fields.resp.text} : '0)`);
    module.clocked(
      "noc_state",
      earlier,
      { BITS: STATUS_BITS },
      { awake: steps, d: `${isFinal} ? '0 : ${status.text}`, q: earlier },
    );
    module.assign(pending.ready, `${steps} && ${isFinal}`);
    const rooms: string[] = [];
    const responses = pools.map((pool) => {
      const [name, isOwn, lines] = [
        this.nameOf(pool),
        this.isIn(index, [pool]),
        pool.hasRoomForData ? pool.slots : 1,
      ];
      module.section(`The responses to reads of priority ${pool.priority}`);
      const words = pipeOf(module, `${name}_word`, allOf(steps, isOwn), { data, end: bit(isFinal) });
      const ended = pipeOf(module, `${name}_ended`, allOf(pending.ready, isOwn), { index, status });
      const { packets, flows, records } = this.addPool(pool, taken, ended, Math.max(2, lines));
      const buffer = { from: wordBits, to: width, depth: lineBufferDepth(line, wordBits, width, lines) };
      const flits = lineBuffer(
        module,
        `${name}_line`,
        words,
        buffer,
        this.linesOf(records.fields.index, [pool]),
      );
      module.ignore(flits.valid);
      module.assign(
        `{${packets.fields.end.text}, ${flits.ready}}`,
        `{${flits.fields.end.text}, ${moves(packets)}}`,
      );
      rooms.push(`(${allOf(isOwn, words.ready, ended.ready)})`);
      return { flows, packets: { ...packets, fields: { ...packets.fields, data: flits.fields.data } } };
    });
    const mayStep = module.named("read_may_step", allOf(pending.valid, anyOf(rooms)));
    module.assign(beats.ready, `${mayStep} && ${isWanted}`);
    module.assign(steps, `${mayStep} && (!${isWanted} || ${beats.valid})`);
    module.ignore(index.bits > 0 && index.text);
    return { isTaken: taken.valid, responses };
  }

  /** Shows the target the words of a line that hold wanted bytes. Returns whether a flit of it is taken. */
  private addWriteData(pools: TargetPool[], requests: PacketPipe<"index">, records: Records): string {
    const { module, port } = this;
    const [wordBits, width] = [port.bits, port.routerBits].map((bits) => Math.min(bits, port.lineBits.write));
    const [{ index, lane }, { data, end }] = [records.fields, requests.fields];
    const lines = this.linesOf(index, pools);
    const flits = pipeOf(module, "write_flit", `${requests.valid} && !${this.isHead}`, {
      data: resized(data, (9 * width) / 8),
      end,
    });
    const held = width > wordBits ? registered(module, "write_held", flits) : flits;
    const words = rewidened(module, "write_word", held, { from: width, to: wordBits, scale: 9 / 8 }, lines);
    const { steps, isWanted, isLastWanted } = countWords(module, "write_word", records.fields, {
      mark: words.fields.end.text,
    });
    const strobed = module.named("write_strobed", words.fields.data.text, words.fields.data.bits);
    const [bytes, strobes] = [
      module.field("write_bytes", wordBits),
      module.field("write_strobes", wordBits / 8),
    ];
    module.eachByte(
      strobed,
      wordBits / 8,
      `{${strobes.text}[place], ${bytes.text}[8*place+:8]} = ${strobed}[9*place+:9]`,
    );
    // A line that is narrower than the port stands in all its lanes, with strobes in its own.
    const forLine = (valueFor: (bits: number) => string): string =>
      `(${byKind(lines, (bits) => valueFor(Math.min(bits, wordBits)))})`;
    const shift =
      lane.bits > 0 ? ` << ${joined([literal(log2Bytes(port.bits) - lane.bits, 0), lane]).text}` : "";
    const shown = pipeOf(module, "write_shown", allOf(words.valid, isWanted), {
      data: {
        text: forLine((bits) => `{${port.bits / bits}{${resized(bytes, bits).text}}}`),
        bits: port.bits,
      },
      strb: {
        text: `${forLine((bits) => resized(resized(strobes, bits / 8), port.bits / 8).text)}${shift}`,
        bits: port.bits / 8,
      },
      last: bit(isLastWanted),
    });
    module.assign(words.ready, `${shown.ready} || !${isWanted}`);
    module.assign(steps, moves(words));
    module.assign(records.ready, `${steps} && ${words.fields.end.text}`);
    module.ignore(records.valid, index.bits > 0 && index.text);
    this.give("w", shown);
    return moves(flits);
  }

  private addWrites(
    pools: TargetPool[],
    requests: PacketPipe<"index">,
  ): { isTaken: string; responses: Outgoing[] } {
    const { module } = this;
    module.section("Writes");
    const hasRoom = module.wire("write_has_room");
    const taken = this.addAddresses("write", pools, requests, hasRoom);
    const { index } = taken.fields;
    const records = queued(module, "write_record", { ...taken, ready: hasRoom }, 2);
    const isFlitTaken = this.addWriteData(pools, requests, records);
    const [pending, answers] = [
      this.pending("write", pools, { valid: taken.valid, fields: { index } }),
      this.take("b", ["resp"]),
    ];
    module.ignore(index.bits > 0 && pending.fields.index.text);
    const rooms: string[] = [];
    const responses = pools.map((pool) => {
      const [name, isOwn] = [this.nameOf(pool), this.isIn(pending.fields.index, [pool])];
      module.section(`The responses to writes of priority ${pool.priority}`);
      const ended = pipeOf(module, `${name}_ended`, allOf(pending.ready, isOwn), {
        index: pending.fields.index,
        status: answers.fields.resp,
      });
      const { packets, flows } = this.addPool(pool, taken, ended, pool.slots);
      module.assign(packets.fields.end.text, flag(true));
      rooms.push(`(${allOf(isOwn, ended.ready)})`);
      return { packets, flows };
    });
    module.assign(answers.ready, allOf(pending.valid, anyOf(rooms)));
    module.assign(pending.ready, moves(answers));
    return { isTaken: `${taken.valid} || (${isFlitTaken})`, responses };
  }

  /** The channels of an operation that no initiator asks of it. */
  private addIdle(operation: Operation): void {
    const { module, shape } = this;
    module.section(`Nothing ${operation}s here`);
    for (const { name, direction } of module.ports)
      if (new RegExp(`^${shape.prefix}_(${operation === "read" ? "a?r" : "a?w|b"})`).test(name))
        if (direction === "output") module.assign(name, "'0");
        else module.ignore(name);
  }

  build(): VerilogModule {
    const requests = this.addRequests();
    const byOperation = groupBy(this.port.pools, ({ operation }) => operation);
    const parts = (["read", "write"] as const).flatMap((operation) => {
      const pools = byOperation.get(operation);
      if (pools)
        return operation === "read" ? this.addReads(pools, requests) : this.addWrites(pools, requests);
      this.addIdle(operation);
      return [];
    });
    this.module.assign(requests.ready, parts.map(({ isTaken }) => isTaken).join(" || "));
    this.send(parts.flatMap(({ responses }) => responses));
    return this.module;
  }
}

export function targetModule(plan: AxiPlan, port: TargetParts): VerilogModule {
  return new Target(plan, port).build();
}
