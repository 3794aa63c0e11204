/** The module of one router: a route table for each input, and the queues of its outputs. */

import { groupBy, maxOf, present, range } from "../../base/lists.js";
import type {
  CoreInput,
  CoreOutput,
  Hardware,
  Input,
  LinkInput,
  LinkOutput,
  Output,
  Queue,
  RouterParts,
  Way,
} from "../../routers/hardware/parts.js";
import { hasRival, outputChannels, rivalsAt, stampOf, tagOf, waysOf } from "../../routers/hardware/parts.js";
import { addFarEnd, addNearEnd } from "./links.js";
import type { RtlPlan } from "./plan.js";
import type { Flit, FlitStream } from "./streams.js";
import {
  flitNamed,
  outputName,
  packed,
  packetEnds,
  queueName,
  receivedName,
  sentName,
  side,
  staged,
  streamNamed,
  streamPorts,
} from "./streams.js";
import { VerilogModule } from "./verilog-module.js";
import type { Bits } from "./verilog-text.js";
import { bus, flag, joined, literal, remark, resized } from "./verilog-text.js";

/** An input after its route table. `label` is now that of the next queue. */
interface Routed extends Flit {
  name: string;
  valid: string;
  /** The mark of the flit on offer, which a pipelined router has a cycle before the flit. */
  isLast: string;
  /** Whether its flit is for a queue. Missing where it has no other. */
  turnTo(queue: Queue): string | undefined;
}

function inputName(input: Input): string {
  return input.kind === "core" ? sentName(input.port, input.channel) : `from_${queueName(input.source)}`;
}

function takenName(input: string, queue: Queue): string {
  return `${input}_taken_by_${queueName(queue)}`;
}

function addRouteTable(
  module: VerilogModule,
  { hardware, labels }: RtlPlan,
  input: Input,
  front: Flit & Omit<FlitStream, "flit">,
): Routed {
  const [name, branches] = [inputName(input), waysOf(input)];
  const [ways, queues] = [
    branches.map(([first]) => first),
    [...new Set(branches.flat().map(({ queue }) => queue))],
  ];
  // A multicast's flit goes into all its queues at once. They are its own, so nothing else takes their room.
  const isFork = branches[0].length > 1;
  const roomBeside = (queue: Queue): string =>
    queues
      .filter((other) => other !== queue)
      .map((other) => `${queueName(other)}_queue_has_room`)
      .join(" && ");
  const turns = new Map(
    queues.length > 1 && !isFork
      ? queues.map((queue) => [queue, module.wire(`${name}_to_${queueName(queue)}`)])
      : [],
  );
  const onward = module.field(
    `${name}_onward`,
    maxOf(queues, ({ tag }) => tag.labelBits),
  );
  const choice = ({ queue, label }: Way): string => {
    const turn = { text: turns.get(queue) ?? "", bits: Math.min(1, turns.size) };
    return `${joined([onward, turn]).text} = ${joined([literal(onward.bits, label), literal(turn.bits, 1)]).text};`;
  };
  const about = ({ flow }: Way): string => remark(labels[flow]);
  if (ways.length === 1)
    module.lines(onward.bits > 0 ? `assign ${choice(ways[0])}  ${about(ways[0])}` : about(ways[0]));
  else
    module.lines(
      "always_comb begin",
      ...(turns.size > 0 ? [`  ${bus([...turns.values()])} = '0;`] : []),
      `  case (${front.label.text})`,
      ...ways.map(
        (way, label) =>
          `    ${label < ways.length - 1 ? literal(front.label.bits, label).text : "default"}: ${choice(way)}  ${about(way)}`,
      ),
      "  endcase",
      "end",
    );
  module.assign(front.ready, queues.map((queue) => module.wire(takenName(name, queue))).join(" || "));
  let flit: Flit = { data: front.data, end: front.end, label: onward, slot: front.slot };
  if (hardware.routerCycles > 1) {
    const late = flitNamed(module, `${name}_late`, flit.data.bits, {
      endBits: flit.end.bits,
      labelBits: onward.bits,
      slotBits: flit.slot.bits,
    });
    module.register(`${name}_late`, front.valid, packed(flit), packed(late).text);
    flit = late;
  }
  return {
    ...flit,
    name,
    valid: front.valid,
    isLast: resized(front.end, 1).text,
    turnTo: (queue) => (isFork ? roomBeside(queue) : turns.get(queue)),
  };
}

function addInputs(module: VerilogModule, plan: RtlPlan, inputs: Input[]): Map<Input, Routed> {
  const { hardware, layout } = plan;
  const routed = new Map<Input, Routed>();
  for (const own of groupBy(inputs, (input) =>
    input.kind === "link" ? input.source.output : input.port,
  ).values()) {
    const [first] = own;
    const link = first.kind === "link" ? (first.source.output as LinkOutput).link : undefined;
    module.section(
      link === undefined
        ? `From core ${(first as CoreInput).port.core}`
        : `From router ${layout.network.links[link].from}, over link ${link}`,
    );
    const fronts = own.map((input) => {
      const [name, tag] = [inputName(input), tagOf(input)];
      if (input.kind === "core") return streamPorts(module, name, "input", input.port.dataBits, tag);
      return {
        valid: module.wire(`${name}_valid`),
        ready: module.wire(`${name}_ready`),
        ...flitNamed(module, name, input.dataBits, tag),
      };
    });
    if (link !== undefined)
      addFarEnd(
        module,
        hardware,
        own as LinkInput[],
        fronts.map((front) => ({ ...front, flit: packed(front) })),
      );
    for (const [index, input] of own.entries())
      routed.set(input, addRouteTable(module, plan, input, fronts[index]));
  }
  return routed;
}

function offerOf(input: Routed, queue: Queue): string {
  return present([input.valid, input.turnTo(queue)]).join(" && ");
}

/** Returns the stream of each bank. */
function addQueue(
  module: VerilogModule,
  hardware: Hardware,
  queue: Queue,
  inputs: Routed[],
  stamps: Bits[],
): FlitStream[] {
  const { tag, banks, bankFlits } = queue;
  const name = `${queueName(queue)}_queue`;
  const flits = inputs.map(({ data, end, label, slot }, index) =>
    joined([
      resized(data, queue.dataBits),
      end,
      resized(label, tag.labelBits),
      resized(slot, tag.slotBits),
      stamps[index],
    ]),
  );
  const [{ bits }] = flits;
  const outs = range(banks).map((bank) =>
    streamNamed(module, banks > 1 ? `${name}_bank${bank}` : name, bits),
  );
  const shape = { BITS: bits, DEPTH: bankFlits, IS_LATE: flag(hardware.routerCycles > 1) };
  const [offers, taken] = [
    inputs.map((input) => offerOf(input, queue)),
    inputs.map((input) => takenName(input.name, queue)),
  ];
  if (inputs.length === 1 && banks === 1) {
    const room = module.wire(`${name}_has_room`);
    module.assign(taken[0], `${offers[0]} && ${room}`);
    module.clocked("noc_fifo", name, shape, {
      has_room: room,
      push: taken[0],
      in_flit: flits[0].text,
      ...side("out", outs),
    });
  } else {
    const ports = {
      in_valid: bus(offers),
      in_taken: bus(taken),
      in_last: bus(inputs.map(({ isLast }) => isLast)),
      in_flit: bus(flits.map(({ text }) => text)),
      ...side("out", outs),
    };
    module.clocked(
      "noc_queue",
      name,
      { FLITS: packetEnds(hardware, [], 0).FLITS, INPUTS: inputs.length, BANKS: banks, ...shape },
      ports,
    );
  }
  return outs;
}

/** Returns what each queue offers: one stream, or, toward several channels, that of each bank. */
function addQueues(
  module: VerilogModule,
  hardware: Hardware,
  output: Output,
  routed: Map<Input, Routed>,
  order: Input[],
): FlitStream[][] {
  const inputsOf = (queue: Queue): Routed[] => queue.inputs.map((input) => routed.get(input) as Routed);
  const { timeBits, inputBits } = stampOf(output);
  const competing = new Set(rivalsAt(output));
  const rivals = order.filter((input) => competing.has(input));
  const times = new Map<number, Bits>();
  for (const [priority, queues] of groupBy(output.queues.filter(hasRival), (queue) => queue.priority)) {
    const time = module.field(`${outputName(output)}_time${priority || ""}`, timeBits);
    // A lean queue may refuse an offer for long, and the time must not wrap round meanwhile.
    const events = queues.flatMap((queue) =>
      inputsOf(queue).map((input) =>
        hardware.hasPriorities ? takenName(input.name, queue) : offerOf(input, queue),
      ),
    );
    module.clocked(
      "noc_state",
      time.text,
      { BITS: timeBits },
      { awake: events.join(" || "), d: `${time.text} + 1'b1`, q: time.text },
    );
    times.set(priority, time);
  }
  return output.queues.map((queue) => {
    const stamps = queue.inputs.map((input) =>
      hasRival(queue)
        ? joined([literal(inputBits, rivals.indexOf(input)), times.get(queue.priority) as Bits])
        : literal(0, 0),
    );
    let streams = addQueue(module, hardware, queue, inputsOf(queue), stamps);
    const [name, { bits }] = [queueName(queue), streams[0].flit];
    if (streams.length > 1 && outputChannels(output) === 1) {
      const front = streamNamed(module, `${name}_front`, bits);
      const { FLITS, marks } = packetEnds(
        hardware,
        streams.map(({ flit }) => flit),
        queue.dataBits,
      );
      const ports = {
        ...side("in", streams),
        in_last: marks,
        ...side("out", [front]),
        out_last: module.unused(`${name}_front_last`),
      };
      module.clocked("noc_reader", `${name}_reader`, { FLITS, BITS: bits, BANKS: streams.length }, ports);
      streams = [front];
    }
    const inRow = Number(hardware.routerCycles > 2) + (output.kind === "core" ? output.wireStages : 0);
    return streams.map((stream, index) =>
      range(inRow).reduce(
        (before, place) =>
          staged(
            module,
            `${name}_out${streams.length > 1 ? index : ""}${place > 0 ? `_wire${place}` : ""}`,
            before,
          ),
        stream,
      ),
    );
  });
}

function addCorePort(
  module: VerilogModule,
  { hardware, pins }: RtlPlan,
  output: CoreOutput,
  offered: FlitStream[][],
): void {
  const [name, [{ tag }], banks] = [outputName(output), output.queues, offered.flat()];
  const { FLITS, marks } = packetEnds(
    hardware,
    banks.map(({ flit }) => flit),
    output.queues[0].dataBits,
  );
  const channels = range(output.channels).map((channel) => {
    const stream = streamPorts(
      module,
      receivedName(output, channel),
      "output",
      output.queues[0].dataBits,
      tag,
    );
    return {
      ...stream,
      flit: packed(stream),
      last: FLITS > 0 ? module.port("output", `${receivedName(output, channel)}_last`) : undefined,
    };
  });
  const [{ valid, ready, flit, last }] = channels;
  if (channels.length === 1 && banks.length === 1) {
    module.assign(
      `{${valid}, ${flit.text}, ${banks[0].ready}}`,
      `{${banks[0].valid}, ${banks[0].flit.text}, ${ready}}`,
    );
    if (last === undefined) return;
    const ports = { step: `${valid} && ${ready}`, is_first: module.unused(`${name}_first`), is_last: last };
    module.clocked("noc_counter", `${name}_flits`, { LENGTH: FLITS }, ports);
    return;
  }
  const stampBits = banks[0].flit.bits - flit.bits;
  const classes = offered.length > 1 && { RESPONSE_BANKS: offered[1].length, STAMP_BITS: stampBits };
  module.clocked(
    "noc_ejector",
    `${name}_ejector`,
    { FLITS, BITS: flit.bits, CHANNELS: channels.length, BANKS: banks.length, ...classes },
    {
      takes_requests: classes ? module.port("input", pins[output.core].takesRequests as string) : flag(true),
      in_stamp: classes
        ? bus(banks.map((bank) => `${bank.flit.text}[${flit.bits}+:${stampBits}]`))
        : literal(banks.length, 0).text,
      ...side(
        "in",
        banks.map((bank) => ({ ...bank, flit: resized(bank.flit, flit.bits) })),
      ),
      ...side("out", channels),
      in_last: marks,
      out_last: bus(channels.map((channel, index) => channel.last ?? module.unused(`${name}${index}_last`))),
    },
  );
}

export function routerModule(plan: RtlPlan, { router, inputs, outputs }: RouterParts): VerilogModule {
  const { hardware, layout, farEnds } = plan;
  const { x, y, z } = layout.network.routers[router];
  const module = new VerilogModule(`noc_router${router}`, [
    `Router ${router}, at (${x}, ${y}) on layer ${z}. Each input looks a flit's label up, which gives its queue and its next label.`,
  ]);
  const routed = addInputs(module, plan, inputs);
  for (const output of outputs) {
    module.section(
      output.kind === "link"
        ? `To router ${layout.network.links[output.link].to}, over link ${output.link}`
        : `To core ${output.numbers.core}`,
    );
    const offered = addQueues(module, hardware, output, routed, inputs);
    if (output.kind === "link")
      addNearEnd(module, hardware, output, offered.flat(), farEnds.get(output) as LinkInput[]);
    else addCorePort(module, plan, output, offered);
  }
  return module;
}
