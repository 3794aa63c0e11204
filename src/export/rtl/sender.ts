/** The module that sends a core's packets: it frames them, holds each flow to its rate and window, and tags them. */

import { maxOf, range, sumOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import type { SendingPort } from "../../routers/hardware/parts.js";
import { isAxi } from "../../routers/hardware/parts.js";
import { shapedRates } from "../../routers/hardware/sizes.js";
import { startsPerCycle } from "../../routers/machine.js";
import { hasShaper } from "../../routers/priorities/service-classes.js";
import { bucketOf } from "../../routers/token-bucket.js";
import { reportErrors, SHAPE, slotsParameter } from "./parameters.js";
import type { RtlPlan } from "./plan.js";
import { channelPorts } from "./ports.js";
import type { FlitStream } from "./streams.js";
import {
  flitNamed,
  offeredPorts,
  packed,
  packetEnds,
  portName,
  sentName,
  side,
  streamNamed,
  streamPorts,
} from "./streams.js";
import { VerilogModule } from "./verilog-module.js";
import type { Bits } from "./verilog-text.js";
import { bus, entry, flag, joined, literal, resized } from "./verilog-text.js";
import type { PacketKind } from "./widths.js";
import { byKind, converted } from "./widths.js";

const MOST_KBPS = 2 ** 31 - 1;

/** A flow's signals have a bit or a field for each packet that may start in one cycle. */
interface FlowSignals {
  mayStart: string;
  started: string;
  /** A bit for each path. */
  path?: string;
  slot: Bits;
}

export function rateParameter(flow: number | string): string {
  return `F${flow}_KBPS`.toUpperCase();
}

/** One value more than there are use cases turns the shapers of a design with AXI ports off. */
export function useCasePort(module: VerilogModule, { application: { useCases } }: Layout): Bits {
  const bits = bitsFor((useCases?.length ?? 1) + 1);
  if (!module.ports.some(({ name }) => name === "use_case")) module.port("input", "use_case", bits);
  return { text: "use_case", bits };
}

/** Returns which packets may start. With several shapers, that of the present use case decides. */
function addShapers(
  module: VerilogModule,
  { layout, hardware, labels, sendingWaits }: RtlPlan,
  flow: number,
  starts: number,
  started: string,
): string {
  const { burstPackets, packetBits } = bucketOf(layout, flow);
  const wide = (value: number): string => literal(64, value).text;
  const [{ number }, rates] = [hardware.flows[flow], shapedRates(layout, flow)];
  const useCase = rates.length > 0 && hardware.initiators.length > 0 && useCasePort(module, layout);
  const compared = (relation: string, value: number): string =>
    useCase ? `${useCase.text} ${relation} ${literal(useCase.bits, value).text}` : "";
  const isShaping = compared("<", layout.application.useCases?.length ?? 1);
  const verdicts = rates.map(({ kbps, useCases }, index) => {
    if (!module.parameters.includes(SHAPE)) module.parameters.push(SHAPE);
    const own = index === 0 ? number : `${number}_case${useCases?.[0]}`;
    const name = rateParameter(own);
    const remark = `The rate of the shaper of ${labels[flow]}, in kB/s. 0 leaves it out.`;
    module.parameters.push({ type: "int", name, value: String(kbps > MOST_KBPS ? 0 : kbps), remark });
    const isOn = useCases?.map((own) => compared("==", own)).join(" || ") ?? isShaping;
    const masked = (signal: string): string => (isOn ? `(${isOn} ? ${signal} : '0)` : signal);
    const mayStart = module.wire(`f${own}_is_in_time`, starts);
    const shape = {
      KBPS: `SHAPE ? ${name} : 0`,
      PACKET_KBPS: wide(Math.max(1, Math.floor((1e3 * layout.network.frequencyMHz * packetBits) / 8))),
      EXTRA_BURST: wide(Math.ceil(256 * (burstPackets - 1))),
      SLACK_CYCLES: wide(sendingWaits[flow] + 1),
      STARTS: starts,
    };
    module.clocked("noc_shaper", `f${own}_shaper`, shape, { may_start: mayStart, started: masked(started) });
    return masked(mayStart);
  });
  if (!useCase) return verdicts[0] ?? `{${starts}{1'b1}}`;
  return module.named(`f${number}_is_allowed`, `${isShaping} ? ${verdicts.join(" | ")} : '1`, starts);
}

function addFlow(module: VerilogModule, plan: RtlPlan, flow: number, starts: number): FlowSignals {
  const { number, weights, reorder } = plan.hardware.flows[flow];
  module.section(`The state of ${plan.labels[flow]}`);
  const started = module.wire(`f${number}_started`, starts);
  const isInTime = addShapers(module, plan, flow, starts, started);
  if (!hasShaper(plan.layout.network, plan.layout.application.flows[flow]) && !reorder)
    module.assign(module.unused(started), `|${started}`);
  if (!reorder) return { mayStart: isInTime, started, slot: literal(0, 0) };
  const path = module.wire(`f${number}_path`, starts * weights.length);
  const split = {
    PATHS: weights.length,
    STARTS: starts,
    WEIGHTS: bus(weights.map((weight) => literal(32, weight).text)),
    TOTAL: literal(64, sumOf(weights, Number)).text,
  };
  module.clocked("noc_splitter", `f${number}_splitter`, split, { path, started });
  const slotBits = bitsFor(reorder.slots);
  const [hasSlot, slot] = [
    module.wire(`f${number}_has_slot`, starts),
    module.wire(`f${number}_slot`, starts * slotBits),
  ];
  const window = {
    SLOTS: slotsParameter(module, plan, flow),
    SLOT_BITS: slotBits,
    STARTS: starts,
    IS_GUARDED: "CORES_MAY_STALL",
  };
  const freed = module.port("input", `f${number}_freed`, starts);
  module.clocked("noc_window", `f${number}_window`, window, { may_start: hasSlot, slot, started, freed });
  return {
    mayStart: module.named(`f${number}_may_start`, `${isInTime} & ${hasSlot}`, starts),
    started,
    path,
    slot: { text: slot, bits: slotBits },
  };
}

/** Passes each channel through a stage. With several channels, their heads keep their order. */
function addStages(
  module: VerilogModule,
  name: string,
  from: FlitStream[],
  to: FlitStream[],
  heads: { in_first: string; in_unsure: string },
  shape: { hasRegister: boolean; isOneByOne?: boolean },
): void {
  const common = { BITS: from[0].flit.bits, HAS_REGISTER: flag(shape.hasRegister) };
  const ports = { ...side("in", from), ...side("out", to) };
  if (from.length === 1) module.clocked("noc_stage", name, common, ports);
  else {
    const order = { CHANNELS: from.length, IS_ONE_BY_ONE: flag(shape.isOneByOne === true) };
    module.clocked("noc_ordered_stage", name, { ...common, ...order }, { ...ports, ...heads });
  }
}

/** Returns a bit for each stream, which says that its next flit is a head. */
function addHeadMarks(
  module: VerilogModule,
  { hardware }: RtlPlan,
  name: string,
  streams: FlitStream[],
  dataBits: number,
): string {
  const firsts = module.wire(`${name}_first`, streams.length);
  for (const [channel, { valid, ready, flit }] of streams.entries()) {
    const { FLITS, marks } = packetEnds(hardware, [flit], dataBits);
    const ports = {
      step: `${valid} && ${ready}`,
      is_marked: marks,
      is_first: entry(firsts, channel),
      is_last: module.unused(`${name}_last${channel}`),
    };
    module.clocked("noc_position", `${name}_position${channel}`, { FLITS }, ports);
  }
  return firsts;
}

/** From the pins to whole packets. Returns their streams. Above its data and its mark, each flit has a bit for each flow. */
function addFraming(
  module: VerilogModule,
  { hardware, pinBits }: RtlPlan,
  port: SendingPort,
  name: string,
  pins: string[],
): FlitStream[] {
  const { hasPriorities, packetFlits, routerCycles } = hardware;
  const dataBits = port.pinBits;
  const kindsBy = (when: (index: number) => string): PacketKind[] =>
    port.flows.map((flow, index) => ({ bits: hardware.flows[flow].packetBits, when: when(index) }));
  const lastIndex = (packetBits: number): number =>
    hasPriorities ? Math.ceil(packetBits / dataBits) - 1 : 0;
  const indexBits = Math.max(
    1,
    bitsFor(maxOf(port.flows, (flow) => lastIndex(hardware.flows[flow].packetBits)) + 1),
  );
  const flowBits = port.flows.length > 1 ? port.flows.length : 0;
  const [firsts, unsure] = ["first", "unsure"].map((signal) =>
    module[port.channels > 1 ? "wire" : "unused"](`${name}_framed_${signal}`, port.channels),
  );
  const framed = pins.map((pin, channel): FlitStream => {
    const own = `${name}${channel}_framed`;
    module.ports.push(...channelPorts(pin, "input", dataBits, { name: "tdest", bits: pinBits.flow }));
    const dest = module.wire(`${own}_dest`, pinBits.flow);
    const end = hasPriorities ? module.wire(`${own}_end`) : module.unused(`${own}_end`);
    const named = bus(
      port.flows.map((flow) => `${dest} == ${literal(pinBits.flow, hardware.flows[flow].number).text}`),
    );
    const flow = module.named(`${own}_flow`, named, port.flows.length);
    const [valid, ready, data] = [
      module.wire(`${own}_valid`),
      module.wire(`${own}_ready`),
      module.field(`${own}_data`, dataBits),
    ];
    const axi = Object.fromEntries(
      ["tvalid", "tready", "tdata", "tlast", "tdest"].map((signal) => [signal, `${pin}_${signal}`]),
    );
    const error = module.wire(`${name}${channel}_error`);
    module.errors.push(error);
    module.clocked(
      "noc_framer",
      `${name}${channel}_framer`,
      {
        FLITS: hasPriorities ? 0 : packetFlits,
        INDEX_BITS: indexBits,
        DATA_BITS: dataBits,
        DEST_BITS: pinBits.flow,
      },
      {
        ...axi,
        flow: dest,
        is_known: `|${flow}`,
        last_index: byKind(
          kindsBy((index) => entry(flow, index)),
          (bits) => literal(indexBits, lastIndex(bits)).text,
        ),
        out_valid: valid,
        out_ready: ready,
        out_first: entry(firsts, channel),
        out_unsure: entry(unsure, channel),
        out_last: end,
        out_data: data.text,
        error,
      },
    );
    return {
      valid,
      ready,
      flit: joined([data, { text: end, bits: Number(hasPriorities) }, { text: flow, bits: flowBits }]),
    };
  });
  const held = pins.map((_, channel) => streamNamed(module, `${name}${channel}_held`, framed[0].flit.bits));
  addStages(
    module,
    `${name}_port`,
    framed,
    held,
    { in_first: firsts, in_unsure: unsure },
    { hasRegister: routerCycles > 2 },
  );
  return held.map((stream, channel) =>
    converted(
      module,
      `${name}${channel}_flits`,
      stream,
      { from: dataBits, to: port.dataBits },
      kindsBy((index) => entry(stream.flit.text, dataBits + 1 + index)),
    ),
  );
}

/** The tag of each flow's next packets, flow after flow. */
function nextTags(
  { hardware }: RtlPlan,
  { flows, tag }: SendingPort,
  signals: Map<number, FlowSignals>,
  starts: number,
): string[] {
  let label = 0;
  return flows.flatMap((flow) => {
    const { path, slot } = signals.get(flow) as FlowSignals;
    const labels = hardware.flows[flow].weights.map(() => literal(tag.labelBits, label++).text);
    return range(starts).map((packet) => {
      const ofPath = (own: string, index: number): string =>
        `(${path}[${packet * labels.length + index}] ? ${own} : ${literal(tag.labelBits, 0).text})`;
      const ownSlot = { text: entry(slot.text, packet, slot.bits), bits: slot.bits };
      const fields = [
        { text: path ? labels.map(ofPath).join(" | ") : labels[0], bits: tag.labelBits },
        resized(ownSlot, tag.slotBits),
      ];
      return tag.labelBits + tag.slotBits > 0 ? joined(fields).text : flag(false);
    });
  });
}

/** Returns the bus of the packets that start: for each flow, a bit for each that may start in one cycle. */
function addPort(
  module: VerilogModule,
  plan: RtlPlan,
  port: SendingPort,
  pins: string[],
  signals: Map<number, FlowSignals>,
  wanted: string,
  allowed: (flow: number, starts: number) => string,
): string {
  const { packetFlits, routerCycles } = plan.hardware;
  const { dataBits, flows, channels, tag } = port;
  const [name, markedBits, routeBits] = [
    portName(port),
    dataBits + (tag.endBits ?? 0),
    tag.labelBits + tag.slotBits,
  ];
  const starts = startsPerCycle(channels, packetFlits);
  module.section(`The port ${pins.join(", ")}`);
  const held = isAxi(port)
    ? [offeredPorts(module, port, "input")]
    : addFraming(module, plan, port, name, pins);
  const outs = pins.map((_, channel) =>
    streamPorts(module, sentName(port, channel), "output", dataBits, tag),
  );
  const inRow = Number(routerCycles > 1) + port.wireStages;
  const admitted = outs.map((out, channel) => {
    if (inRow === 0) return out;
    const own = `${name}${channel}_admitted`;
    return {
      valid: module.wire(`${own}_valid`),
      ready: module.wire(`${own}_ready`),
      ...flitNamed(module, own, dataBits, tag),
    };
  });
  const isOrdered = inRow > 0 && channels > 1;
  const firsts = isOrdered
    ? module.wire(`${name}_admitted_first`, channels)
    : module.unused(`${name}_admitted_first`, channels);
  const { FLITS, marks } = packetEnds(
    plan.hardware,
    held.map(({ flit }) => flit),
    dataBits,
  );
  const started = module.wire(`${name}_started`, flows.length * starts);
  module.clocked(
    "noc_admission",
    `${name}_admission`,
    {
      FLITS,
      CHANNELS: channels,
      FLOWS: flows.length,
      STARTS: starts,
      TAG_BITS: Math.max(1, routeBits),
    },
    {
      in_valid: bus(held.map(({ valid }) => valid)),
      in_ready: bus(held.map(({ ready }) => ready)),
      in_last: marks,
      in_flow: bus(
        held.map(({ flit }) =>
          flows.length > 1 ? `${flit.text}[${markedBits}+:${flows.length}]` : flag(true),
        ),
      ),
      wanted,
      may_start: bus(flows.map((flow) => allowed(flow, starts))),
      next_tag: bus(nextTags(plan, port, signals, starts)),
      started,
      out_valid: bus(admitted.map(({ valid }) => valid)),
      out_ready: bus(admitted.map(({ ready }) => ready)),
      out_first: firsts,
      out_tag:
        routeBits > 0
          ? bus(admitted.map(({ label, slot }) => joined([label, slot]).text))
          : module.unused(`${name}_tag`, channels),
    },
  );
  for (const [channel, { data, end }] of admitted.entries())
    module.assign(joined([data, end]).text, resized(held[channel].flit, markedBits).text);
  const [first, last] = [admitted, outs].map((streams) =>
    streams.map((stream): FlitStream => ({ ...stream, flit: packed(stream) })),
  );
  for (let [place, from] = [0, first]; place < inRow; place++) {
    const own = `${name}_out${place > 0 ? place : ""}`;
    const to =
      place === inRow - 1
        ? last
        : from.map(({ flit }, channel) => streamNamed(module, `${own}_wire${channel}`, flit.bits));
    const heads = {
      in_first: place > 0 && channels > 1 ? addHeadMarks(module, plan, own, from, dataBits) : firsts,
      in_unsure: literal(channels, 0).text,
    };
    addStages(module, own, from, to, heads, { hasRegister: true, isOneByOne: starts === 1 });
    from = to;
  }
  return started;
}

export function senderModule(plan: RtlPlan, core: number): VerilogModule {
  const { hardware, layout, pins } = plan;
  const { number, sending } = hardware.cores[core];
  const module = new VerilogModule(`noc_sender${number}`, [
    `What core ${number} sends: ${layout.application.cores[core].name}`,
  ]);
  const startsOf = ({ channels }: SendingPort): number => startsPerCycle(channels, hardware.packetFlits);
  const homes = sending.filter(({ serves }) => serves !== "responses");
  const signals = new Map(
    homes.flatMap((port) =>
      port.flows.map((flow) => [flow, addFlow(module, plan, flow, startsOf(port))] as const),
    ),
  );
  const startedBy = new Map<number, Bits[]>([...signals.keys()].map((flow) => [flow, []]));
  const hasResponsePort = homes.length < sending.length;
  for (const [index, port] of sending.entries()) {
    const isRead = hasResponsePort && port.serves === "shared";
    const wanted = isRead
      ? module.wire("tx_wanted", port.flows.length)
      : module.unused(`port${index}_wanted`, port.flows.length);
    if (isRead) module.assign(module.unused("requests_wanted"), `|${wanted}`);
    const allowed = (flow: number, starts: number): string => {
      const { mayStart } = signals.get(flow) as FlowSignals;
      if (port.serves !== "responses") return mayStart;
      return `${mayStart}[${starts - 1}:0] & {${starts}{!${entry("tx_wanted", sending[0].flows.indexOf(flow))}}}`;
    };
    const started = addPort(module, plan, port, pins[core].sending[index], signals, wanted, allowed);
    for (const [place, flow] of port.flows.entries())
      startedBy.get(flow)?.push({ text: entry(started, place, startsOf(port)), bits: startsOf(port) });
  }
  module.section(
    hasResponsePort
      ? "A response may start at either port, but not at both in one cycle"
      : "What has started",
  );
  for (const [flow, parts] of startedBy)
    module.assign(
      (signals.get(flow) as FlowSignals).started,
      parts.map((part) => resized(part, parts[0].bits).text).join(" | "),
    );
  reportErrors(module, `core${number}_sender_error`);
  return module;
}
