/** The module that hands a core its packets: it names each one's flow, and puts split flows back in order. */

import { range } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { CoreOutput, Hardware, ReorderParts, Way } from "../../routers/hardware/parts.js";
import { reportErrors, slotsParameter } from "./parameters.js";
import type { RtlPlan } from "./plan.js";
import type { CorePins } from "./ports.js";
import { channelPorts } from "./ports.js";
import type { FlitStream } from "./streams.js";
import { receivedName, streamPorts } from "./streams.js";
import { VerilogModule } from "./verilog-module.js";
import type { Bits } from "./verilog-text.js";
import { bus, entry, flag, joined, literal, remark, resized } from "./verilog-text.js";
import type { PacketKind } from "./widths.js";
import { converted, labelledKinds } from "./widths.js";

type Channel = ReturnType<typeof streamPorts> & { name: string; last: string };

function channelsFrom(module: VerilogModule, output: CoreOutput): Channel[] {
  return range(output.channels).map((channel) => {
    const name = receivedName(output, channel);
    const [{ dataBits, tag }] = output.queues;
    const stream = streamPorts(module, name, "input", dataBits, tag);
    const { data, end } = stream;
    if (end.bits === 0) return { ...stream, name, last: module.port("input", `${name}_last`) };
    // From here on a response's status counts as data.
    const status = { text: `${end.text}[1+:${end.bits - 1}]`, bits: end.bits - 1 };
    return { ...stream, name, data: joined([data, status]), last: `${end.text}[0]` };
  });
}

function isOfFlow({ label }: Channel, way: Way): string {
  return label.bits > 0 ? `${label.text} == ${literal(label.bits, way.label).text}` : flag(true);
}

/** Hands a stream to the pins at the core's own width. Its flits are data, mark and `label`. Returns the label at the pins. */
function addPins(
  module: VerilogModule,
  pin: string,
  { dataBits, pinBits }: CoreOutput,
  stream: FlitStream,
  kindsOf: (flit: Bits) => PacketKind[],
): Bits {
  const flit = {
    text: module.named(`${pin}_flit`, stream.flit.text, stream.flit.bits),
    bits: stream.flit.bits,
  };
  const beats = converted(
    module,
    `${pin}_beats`,
    { ...stream, flit },
    { from: dataBits, to: pinBits, holds: false },
    kindsOf(flit),
  );
  const label = module.field(`${pin}_label`, flit.bits - dataBits - 1);
  const pins = joined([{ text: `${pin}_tdata`, bits: pinBits }, { text: `${pin}_tlast`, bits: 1 }, label]);
  module.assign(`${pin}_tvalid`, beats.valid);
  module.assign(beats.ready, `${pin}_tready`);
  module.assign(pins.text, beats.flit.text);
  return label;
}

function flitOf(data: Bits, last: string, label = literal(0, 0)): Bits {
  return joined([data, { text: last, bits: 1 }, label]);
}

/** The flows that have one path go straight to the core. */
function addDirectFlows(
  module: VerilogModule,
  { hardware, pinBits, labels }: RtlPlan,
  pin: string,
  channel: Channel,
  output: CoreOutput,
): void {
  module.ports.push(...channelPorts(pin, "output", output.pinBits, { name: "tid", bits: pinBits.flow }));
  const [split, direct] = [true, false].map((isSplit) =>
    output.queues[0].ways.filter(({ flow }) => Boolean(hardware.flows[flow].reorder) === isSplit),
  );
  const splitOnes = split.map((way) => isOfFlow(channel, way)).join(" || ");
  const isSplit = splitOnes && module.named(`${channel.name}_is_split`, splitOnes);
  const stream = {
    valid: isSplit ? `${channel.valid} && !${isSplit}` : channel.valid,
    ready: isSplit ? module.wire(`${channel.name}_is_taken`) : channel.ready,
    flit: flitOf(channel.data, channel.last, direct.length > 1 ? channel.label : undefined),
  };
  if (isSplit) module.assign(channel.ready, `${isSplit} || ${stream.ready}`);
  const label = addPins(module, pin, output, stream, (flit) =>
    labelledKinds(hardware, direct, flit, output.dataBits),
  );
  const naming = ({ flow }: Way): string =>
    `${pin}_tid = ${literal(pinBits.flow, hardware.flows[flow].number).text};  ${remark(labels[flow])}`;
  const caseOf = (way: Way): string =>
    way === direct.at(-1) ? "default" : literal(label.bits, way.label).text;
  if (direct.length === 1) module.lines(`assign ${naming(direct[0])}`);
  else
    module.lines(
      "always_comb",
      `  case (${label.text})`,
      ...direct.map((way) => `    ${caseOf(way)}: ${naming(way)}`),
      "  endcase",
    );
}

/** In a pipelined network, a register stands before the reorder buffers. */
function towardBuffers(
  module: VerilogModule,
  { routerCycles }: Hardware,
  channel: Channel,
  split: Way[],
): Channel & { isFor: string } {
  const named = bus(split.map((way) => `${channel.valid} && ${isOfFlow(channel, way)}`));
  const isFor = module.named(`${channel.name}_is_for`, named, split.length);
  if (routerCycles === 1) return { ...channel, isFor };
  const name = `${channel.name}_late`;
  const [data, slot, last] = [
    module.field(`${name}_data`, channel.data.bits),
    module.field(`${name}_slot`, channel.slot.bits),
    module.wire(`${name}_last`),
  ];
  const fields = (own: Pick<Channel, "data" | "slot" | "last">): Bits =>
    joined([own.data, own.slot, { text: own.last, bits: 1 }]);
  module.register(name, channel.valid, fields(channel), fields({ data, slot, last }).text);
  return {
    ...channel,
    data,
    slot,
    last,
    isFor: module.delayed(`${name}_is_for`, { text: isFor, bits: split.length }, 1),
  };
}

function addReorderBuffer(
  module: VerilogModule,
  plan: RtlPlan,
  { flow, channels, arrived }: CorePins["ownStreams"][0],
  inputs: Record<string, string>,
  slotBits: number,
  output: CoreOutput,
): void {
  const { routerCycles, flows, cores } = plan.hardware;
  const [{ dataBits, pinBits }, { number, packetFlits, packetBits }] = [output, flows[flow]];
  const reorder = flows[flow].reorder as ReorderParts;
  const { starts } = cores[flows[flow].from];
  module.section(`The reorder buffer of ${plan.labels[flow]}`);
  for (const pin of channels) module.ports.push(...channelPorts(pin, "output", pinBits));
  const used = channels.slice(0, reorder.channels).map((pin) => {
    if (pinBits === dataBits) return pin;
    const own = `${pin}_ordered`;
    const flit = flitOf(module.field(`${own}_tdata`, dataBits), module.wire(`${own}_tlast`));
    const stream = { valid: module.wire(`${own}_tvalid`), ready: module.wire(`${own}_tready`), flit };
    addPins(module, pin, output, stream, () => [{ bits: packetBits, when: flag(true) }]);
    return own;
  });
  const [freed, error] = [module.field(`f${number}_is_freed`, starts), module.wire(`f${number}_error`)];
  module.errors.push(error);
  module.clocked(
    "noc_reorder",
    `f${number}_reorder`,
    {
      FLITS: packetFlits,
      DATA_BITS: dataBits,
      SLOTS: slotsParameter(module, plan, flow),
      SLOT_BITS: slotBits,
      COUNT_BITS: plan.pinBits.arrived,
      INPUTS: channels.length,
      CHANNELS: used.length,
      STARTS: starts,
      IS_LATE: flag(routerCycles > 2),
    },
    {
      ...inputs,
      ...Object.fromEntries(
        ["tvalid", "tready", "tdata", "tlast"].map((signal) => [
          signal,
          bus(used.map((pin) => `${pin}_${signal}`)),
        ]),
      ),
      arrived: arrived
        ? module.port("output", arrived, plan.pinBits.arrived)
        : module.unused(`f${number}_arrived`, plan.pinBits.arrived),
      freed: freed.text,
      error,
    },
  );
  module.assign(
    module.port("output", `f${number}_freed`, starts),
    module.delayed(`f${number}_return`, freed, reorder.returnCycles),
  );
  // The flow's rate needs no more channels than those.
  for (const pin of channels.slice(used.length)) {
    module.assign(`{${pin}_tvalid, ${pin}_tlast, ${pin}_tdata}`, "'0");
    module.assign(module.unused(`${pin}_tready`), `${pin}_tready`);
  }
}

function addSharedPort(
  module: VerilogModule,
  plan: RtlPlan,
  output: CoreOutput,
  rx: string[],
  ownStreams: CorePins["ownStreams"],
): void {
  const { hardware } = plan;
  const [channels, [{ ways, tag }]] = [channelsFrom(module, output), output.queues];
  module.section("From the router");
  for (const [index, channel] of channels.entries())
    if (rx.length > 0) addDirectFlows(module, plan, rx[index], channel, output);
    else module.assign(channel.ready, flag(true));
  const split = ways.filter(({ flow }) => hardware.flows[flow].reorder);
  if (split.length === 0) return;
  const inputs = channels.map((channel) => towardBuffers(module, hardware, channel, split));
  for (const [index, way] of split.entries()) {
    const slotBits = Math.min(tag.slotBits, bitsFor(hardware.flows[way.flow].reorder?.slots ?? 0));
    const connections = {
      in_valid: bus(inputs.map(({ isFor }) => entry(isFor, index))),
      in_last: bus(inputs.map(({ last }) => last)),
      in_slot: bus(inputs.map(({ slot }) => resized(slot, slotBits).text)),
      in_data: bus(inputs.map(({ data }) => data.text)),
    };
    addReorderBuffer(
      module,
      plan,
      ownStreams.find(({ flow }) => flow === way.flow) as CorePins["ownStreams"][0],
      connections,
      slotBits,
      output,
    );
  }
}

export function receiverModule(plan: RtlPlan, core: number): VerilogModule {
  const { hardware, layout, pins, labels } = plan;
  const { number } = hardware.cores[core];
  const module = new VerilogModule(`noc_receiver${number}`, [
    `What core ${number} receives: ${layout.application.cores[core].name}`,
  ]);
  const { rx, ownStreams } = pins[core];
  for (const [index, output] of hardware.cores[core].receiving.entries()) {
    const own = ownStreams.find(({ flow }) => flow === output.reservedFlow);
    if (!own) addSharedPort(module, plan, output, rx[index], ownStreams);
    else {
      module.section(`The port of ${labels[own.flow]}`);
      module.ports.push(...channelPorts(own.channels[0], "output", output.pinBits));
      const [{ valid, ready, data, last }] = channelsFrom(module, output);
      addPins(module, own.channels[0], output, { valid, ready, flit: flitOf(data, last) }, () => []);
    }
  }
  if (module.errors.length > 0) reportErrors(module, `core${number}_receiver_error`);
  return module;
}
