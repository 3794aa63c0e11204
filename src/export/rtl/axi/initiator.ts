/**
 * The interface of an initiator. A request leaves only when its ring has a slot for the response, so responses never
 * wait in the network. They are handed over in the order of their IDs' tickets.
 */

import { maxOf } from "../../../base/lists.js";
import { bitsFor } from "../../../base/units.js";
import type { InitiatorParts, ResponseRing } from "../../../routers/hardware/axi-parts.js";
import { STATUS_BITS } from "../../../routers/hardware/flit-format.js";
import type { VerilogModule } from "../verilog-module.js";
import type { Bits } from "../verilog-text.js";
import { bus, entry, flag, literal, resized } from "../verilog-text.js";
import type { Incoming } from "./interface.js";
import { AxiInterface, isOfFlow } from "./interface.js";
import type { PacketPipe, Pipe } from "./pipes.js";
import { allOf, bit, merged, moves, NO_BITS, pipeOf, queued, rewidened } from "./pipes.js";
import type { AxiPlan } from "./plan.js";
import type { BurstPiece, Initiator, Operation } from "./requests.js";
import { addPieces, addReadRequests, addWriteRequests } from "./requests.js";
import { countWords } from "./words.js";

const DECERR = literal(STATUS_BITS, 3);

type Answers = PacketPipe<"status" | "id" | "closes" | "first" | "last" | "line">;

/** The response flow's flits, once they are in its slots. Those of a split flow wait in its reorder buffer. */
function addSlots(
  { module, plan, port }: Initiator,
  ring: ResponseRing,
  flow: number,
  streams: Incoming[],
  isRead: boolean,
): PacketPipe<"status"> {
  const stream = streams.find(({ flows }) => flows.includes(flow)) as Incoming;
  const { valid, ready, fields } = stream.packets;
  module.ignore(fields.data.text, fields.end.text);
  const kept = {
    data: isRead ? resized(fields.data, Math.min(ring.lineBits, port.routerBits)) : NO_BITS,
    end: isRead ? fields.end : NO_BITS,
    status: fields.status,
  };
  const parts = plan.hardware.flows[flow];
  if (parts.reorder) return { valid, ready, fields: kept };
  const arriving = pipeOf(module, `f${parts.number}_arrival`, allOf(valid, isOfFlow(stream, parts)), kept);
  module.ignore(arriving.ready);
  return queued(
    module,
    `f${parts.number}_slots`,
    arriving,
    ring.slots * (isRead ? Math.ceil(ring.lineBits / port.routerBits) : 1),
  );
}

/** The responses of all rings, each with what its request left behind. */
function addRings(own: Initiator, operation: Operation, piece: BurstPiece, streams: Incoming[]): Answers {
  const { module, port, plan } = own;
  const [{ rings, classBits, ticketBits }, isRead] = [port[operation], operation === "read"];
  const width = isRead ? Math.min(port.routerBits, port.lineBits.read) : 0;
  const ticket = module.field(`${operation}_ticket`, rings.length > 0 ? ticketBits : 0);
  const isDue = module.wire(`${operation}_is_due`, rings.length > 0 ? rings.length + 1 : 0);
  // Only a narrower asks for the length of a line.
  const lines = width > port.bits ? [...new Set([port.bits, ...rings.map(({ lineBits }) => lineBits)])] : [];
  const rooms: string[] = [];
  const fronts: Pipe<"id" | "ticket">[] = [];
  const inputs = [...rings, undefined].map((ring, index): Answers => {
    const name = ring ? `f${plan.hardware.flows[ring.request].number}` : `${operation}_unmapped`;
    module.section(
      ring ? `The ring of ${plan.labels[ring.request]}` : "An address without a target gets DECERR",
    );
    const wordBits = isRead && ring ? bitsFor(ring.lineBits / port.bits) : 0;
    const asked = pipeOf(module, `${name}_asked`, `${piece.isDone} && ${entry(piece.ring.text, index)}`, {
      id: piece.id,
      ticket,
      closes: piece.closes,
      first: resized(piece.first, wordBits),
      last: resized(piece.last, wordBits),
    });
    const front = queued(module, `${name}_front`, asked, ring?.slots ?? 1);
    const responses = ring?.responses.map((flow) => addSlots(own, ring, flow, streams, isRead)) ?? [];
    const { id, closes, first, last } = front.fields;
    const { data = NO_BITS, end = NO_BITS } = responses[0]?.fields ?? {};
    const [valid, spanBits] = [responses.map((response) => response.valid), isRead ? piece.first.bits : 0];
    const answers = pipeOf(
      module,
      `${name}_answer`,
      allOf(front.valid, rings.length > 0 && entry(isDue, index), ...valid),
      {
        data: resized(data, width),
        end: end.bits > 0 ? end : bit(flag(true)),
        status: ring
          ? { text: responses.map(({ fields }) => fields.status.text).join(" | "), bits: STATUS_BITS }
          : DECERR,
        id,
        closes,
        first: resized(first, spanBits),
        last: resized(last, spanBits),
        line: literal(bitsFor(lines.length), lines.indexOf(ring?.lineBits ?? port.bits)),
      },
    );
    for (const { ready } of responses) module.assign(ready, moves(answers));
    module.assign(front.ready, allOf(moves(answers), end.bits > 0 && end.text));
    rooms.push(asked.ready);
    fronts.push(front);
    return answers;
  });
  module.section(`The order of the responses to each ID that ${operation}s`);
  module.assign(piece.hasSlot, `(${piece.ring.text} & ${bus(rooms)}) != '0`);
  const answers = merged(module, `${operation}_answer`, inputs, [
    ...rings.map(({ priority }) => priority),
    maxOf(rings, ({ priority }) => priority),
  ]);
  const classOf = (id: Bits): string => (classBits > 0 ? resized(id, classBits).text : flag(false));
  if (rings.length > 0)
    module.clocked(
      "noc_id_order",
      `${operation}_order`,
      { CLASS_BITS: classBits, TICKET_BITS: ticketBits, RINGS: fronts.length },
      {
        draws: piece.isDone,
        drawing_id: classOf(piece.id),
        ticket: ticket.text,
        front_id: bus(fronts.map(({ fields }) => classOf(fields.id))),
        front_ticket: bus(fronts.map(({ fields }) => fields.ticket.text)),
        is_due: isDue,
        returns: `${moves(answers)} && ${answers.fields.end.text}`,
        returning_id: classOf(answers.fields.id),
      },
    );
  if (!isRead) return answers;
  const { line } = answers.fields;
  const kinds = lines.map((bits, index) => ({
    bits,
    when: `${line.text} == ${literal(line.bits, index).text}`,
  }));
  return rewidened(module, "read_beat", answers, { from: width || port.bits, to: port.bits }, kinds);
}

function addReadData(own: Initiator, beats: Answers): void {
  const { module } = own;
  const { data, end, status, id, closes, line } = beats.fields;
  module.section("Of each line, only the words that were asked for are shown");
  module.ignore(line.bits > 0 && line.text);
  const { steps, isWanted, isLastWanted } = countWords(module, "read_word", beats.fields, { mark: end.text });
  const last = bit(`${closes.text} && ${isLastWanted}`);
  const shown = pipeOf(module, "read_shown", allOf(beats.valid, isWanted), { id, data, resp: status, last });
  module.assign(beats.ready, `${shown.ready} || !${isWanted}`);
  module.assign(steps, moves(beats));
  own.give("r", shown);
}

function addWriteResponses(own: Initiator, answers: Answers): void {
  const { module, port } = own;
  const [{ classBits }, { status, id, closes, end }] = [port.write, answers.fields];
  module.section("A burst's pieces get one response, with the worst of their statuses");
  module.ignore(end.text);
  const [earlier, resp] = [
    module.wire("write_statuses", STATUS_BITS * 2 ** classBits),
    module.field("write_status", STATUS_BITS),
  ];
  const ownClass = classBits > 0 ? resized(id, classBits).text : flag(false);
  module.assign(resp.text, `${status.text} | ${earlier}[${STATUS_BITS}*${ownClass}+:${STATUS_BITS}]`);
  for (let index = 0; index < 2 ** classBits; index++) {
    const awake = allOf(moves(answers), classBits > 0 && `${ownClass} == ${literal(classBits, index).text}`);
    const ports = { awake, d: `${closes.text} ? '0 : ${resp.text}`, q: entry(earlier, index, STATUS_BITS) };
    module.clocked("noc_state", `write_status${index}`, { BITS: STATUS_BITS }, ports);
  }
  const shown = pipeOf(module, "write_shown", allOf(answers.valid, closes.text), { id, resp });
  module.assign(answers.ready, `${shown.ready} || !${closes.text}`);
  own.give("b", shown);
}

export function initiatorModule(plan: AxiPlan, port: InitiatorParts): VerilogModule {
  const own = new AxiInterface(plan, port);
  const reading = addPieces(own, "read");
  const reads = addReadRequests(own, reading);
  const writing = addPieces(own, "write");
  own.send([...reads, ...addWriteRequests(own, writing)]);
  own.module.section("From the router");
  const streams = own.receive(
    [...port.read.rings, ...port.write.rings].flatMap(({ responses }) => responses),
  );
  for (const { packets, flows } of streams)
    if (!plan.hardware.flows[flows[0]].reorder) own.module.assign(packets.ready, flag(true));
  addReadData(own, addRings(own, "read", reading, streams));
  addWriteResponses(own, addRings(own, "write", writing, streams));
  return own.module;
}
