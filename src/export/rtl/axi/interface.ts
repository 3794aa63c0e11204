/** What the interfaces of initiators and targets share: their pins, their clocks, and their lanes to the router. */

import { groupBy } from "../../../base/lists.js";
import type { InitiatorParts, TargetParts } from "../../../routers/hardware/axi-parts.js";
import type { CoreOutput, FlowParts, SendingPort } from "../../../routers/hardware/parts.js";
import { channelPorts } from "../ports.js";
import { offeredPorts } from "../streams.js";
import type { ClockDomain } from "../verilog-module.js";
import { NETWORK_DOMAIN, VerilogModule } from "../verilog-module.js";
import type { Bits } from "../verilog-text.js";
import { bus, literal, resized } from "../verilog-text.js";
import type { Channel, PortShape } from "./channels.js";
import { pinsOfPort, signalsOf } from "./channels.js";
import type { Crossing, PacketPipe, Pipe } from "./pipes.js";
import { allOf, anyOf, asFlits, bit, crossed, merged, moves, NO_BITS, pipeOf, slice } from "./pipes.js";
import type { AxiPlan } from "./plan.js";

type Port = InitiatorParts | TargetParts;

export function shapeOf({ pins, map }: AxiPlan, { core, role, bits, idBits }: Port): PortShape {
  return {
    prefix: `${pins[core].id}_${role === "initiator" ? "s" : "m"}_axi`,
    role,
    bits,
    idBits,
    addressBits: map.bits,
  };
}

export function domainOf({ pins }: AxiPlan, { core, crossing }: Port): ClockDomain {
  return crossing ? { clk: `${pins[core].id}_clk`, rst_n: `${pins[core].id}_rst_n` } : NETWORK_DOMAIN;
}

/** Packets for the network, and for each of their flows the condition under which the present one is its own. */
export interface Outgoing {
  packets: PacketPipe<"status">;
  flows: { flow: number; when: string }[];
}

export interface Incoming {
  packets: PacketPipe<"status" | "flow">;
  flows: number[];
}

export class AxiInterface<P extends Port = Port> {
  readonly module: VerilogModule;
  readonly shape: PortShape;
  private readonly own: ClockDomain;

  constructor(
    readonly plan: AxiPlan,
    readonly port: P,
  ) {
    const { core, role, crossing } = port;
    const { number } = plan.hardware.cores[core];
    this.module = new VerilogModule(`noc_${role}${number}`, [
      `The AXI4 interface of core ${number} as ${role === "target" ? "a" : "an"} ${role}: ${plan.layout.application.cores[core].name}`,
    ]);
    [this.shape, this.own] = [shapeOf(plan, port), domainOf(plan, port)];
    for (const name of crossing ? Object.values(this.own) : []) this.module.port("input", name);
    this.module.ports.push(...pinsOfPort(this.shape));
    if (crossing?.at === "packets") this.module.domain = this.own;
  }

  private crossingAt(at: "pins" | "packets", isInward: boolean): Crossing | undefined {
    const [from, to] = isInward ? [this.own, NETWORK_DOMAIN] : [NETWORK_DOMAIN, this.own];
    return this.port.crossing?.at === at ? { from, to, depth: this.port.crossing.depth } : undefined;
  }

  /** A channel that the core drives. Its other signals are not read. */
  take<K extends string>(channel: Channel, wanted: readonly K[]): Pipe<K> {
    const [stem, widths] = [`${this.shape.prefix}_${channel}`, signalsOf(this.shape, channel)];
    const unread = Object.keys(widths).filter((signal) => !wanted.includes(signal as K));
    this.module.ignore(...unread.map((signal) => `${stem}${signal}`));
    const fields = Object.fromEntries(
      wanted.map((signal) => [signal, { text: `${stem}${signal}`, bits: widths[signal] }]),
    );
    const pins = { valid: `${stem}valid`, ready: `${stem}ready`, fields: fields as Record<K, Bits> };
    return crossed(this.module, channel, pins, this.crossingAt("pins", true));
  }

  /** A channel that the core reads. `signalsFor` gives its pins from the fields, and any that it leaves out are 0. */
  give<K extends string>(
    channel: Channel,
    pipe: Pipe<K>,
    signalsFor = (fields: Record<K, Bits>): Partial<Record<string, Bits>> => fields,
  ): void {
    const { module } = this;
    const stem = `${this.shape.prefix}_${channel}`;
    const { valid, ready, fields } = crossed(module, channel, pipe, this.crossingAt("pins", false));
    const signals = signalsFor(fields);
    module.assign(`${stem}valid`, valid);
    module.assign(ready, `${stem}ready`);
    for (const [signal, bits] of Object.entries(signalsOf(this.shape, channel)))
      module.assign(`${stem}${signal}`, (signals[signal]?.bits ? signals[signal] : literal(bits, 0)).text);
  }

  /** Deals the packets to the lanes of their flows. */
  send(sources: Outgoing[]): void {
    const { module } = this;
    const taken = sources.map((): string[] => []);
    module.section("To the router");
    for (const lane of this.plan.hardware.cores[this.port.core].sending) {
      const inputs = sources.flatMap((source, index) => {
        const pipe = this.offerOf(`lane${lane.numbers.flow}_from${index}`, lane, source);
        if (pipe) taken[index].push(moves(pipe));
        return pipe ?? [];
      });
      if (inputs.length === 0) continue;
      const name = `lane${lane.numbers.flow}`;
      const out = asFlits(
        crossed(module, `${name}_out`, merged(module, name, inputs), this.crossingAt("packets", true)),
      );
      const { valid, ready, flit } = offeredPorts(module, lane, "output");
      module.assign(valid, out.valid);
      module.assign(flit.text, out.flit.text);
      module.assign(out.ready, ready);
    }
    for (const [index, { packets }] of sources.entries())
      module.assign(packets.ready, taken[index].join(" || "));
  }

  private offerOf(
    name: string,
    lane: SendingPort,
    { packets, flows }: Outgoing,
  ): PacketPipe<"status" | "flow"> | undefined {
    const own = flows.filter(({ flow }) => lane.flows.includes(flow));
    if (own.length === 0) return undefined;
    const { data, end, status } = packets.fields;
    const isOwn = own.length < flows.length && anyOf(own.map(({ when }) => when));
    const named = lane.flows.map((flow) => own.find((each) => each.flow === flow)?.when ?? "1'b0");
    if (lane.flows.length === 1) this.module.ignore(own[0].when);
    if (data.bits > lane.dataBits) this.module.ignore(data.text);
    return pipeOf(this.module, name, allOf(packets.valid, isOwn), {
      data: resized(data, lane.dataBits),
      end,
      status,
      flow: lane.flows.length > 1 ? { text: bus(named), bits: named.length } : NO_BITS,
    });
  }

  /** The streams on which these flows come: one for each lane, and one for each reorder buffer. */
  receive(flows: number[]): Incoming[] {
    const { module, plan } = this;
    const [{ rx, ownStreams }, { receiving }] = [
      plan.pins[this.port.core],
      plan.hardware.cores[this.port.core],
    ];
    const laneOf = new Map(
      receiving.flatMap(({ queues }, lane) => queues[0].ways.map(({ flow }) => [flow, lane])),
    );
    const streamOf = (flow: number): string =>
      ownStreams.find((own) => own.flow === flow)?.channels[0] ?? rx[laneOf.get(flow) as number][0];
    return [...groupBy(flows, streamOf)].map(([stream, own]) => {
      const { pinBits, queues } = receiving[laneOf.get(own[0]) as number] as CoreOutput;
      const isOrdered = plan.hardware.flows[own[0]].reorder !== undefined;
      module.ports.push(
        ...channelPorts(
          stream,
          "input",
          pinBits,
          isOrdered ? undefined : { name: "tid", bits: plan.pinBits.flow },
        ),
      );
      const [all, flow] = [
        { text: `${stream}_tdata`, bits: pinBits },
        { text: `${stream}_tid`, bits: plan.pinBits.flow },
      ];
      if (!isOrdered && own.length === 1) module.ignore(flow.text);
      const [{ dataBits, format }] = queues;
      const fields = {
        data: {
          text: module.named(`${stream}_data`, slice(all, 0, dataBits).text, dataBits),
          bits: dataBits,
        },
        end: bit(`${stream}_tlast`),
        status: slice(all, dataBits, format.statusBits),
        flow: own.length > 1 ? flow : NO_BITS,
      };
      const pipe = { valid: `${stream}_tvalid`, ready: `${stream}_tready`, fields };
      return {
        packets: crossed(module, `${stream}_in`, pipe, this.crossingAt("packets", false)),
        flows: own,
      };
    });
  }
}

/** Whether the flit on a stream belongs to that flow. Undefined where it has no other. */
export function isOfFlow({ packets: { fields } }: Incoming, { number }: FlowParts): string | undefined {
  return fields.flow.bits > 0
    ? `${fields.flow.text} == ${literal(fields.flow.bits, number).text}`
    : undefined;
}
