/** Counts what the AXI interfaces consist of, and what their packets move. It follows their generators part by part. */

import { groupBy, maxOf, sumOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { flitsOf, routerBitsOf } from "../../model/network.js";
import { addressMapOf } from "../../model/spec/address-map.js";
import { meanRates } from "../../model/spec/use-cases.js";
import { placesOf } from "../../model/traffic.js";
import type { Amounts } from "../../physical/cells/amounts.js";
import { times, together } from "../../physical/cells/amounts.js";
import {
  credits,
  crossing,
  cutter,
  fifo,
  idOrder,
  merge,
  narrower,
  register,
  select,
  state,
  widener,
} from "../../physical/cells/modules.js";
import type { AxiPort } from "../priorities/axi-ports.js";
import { isGathered } from "../priorities/axi-ports.js";
import { packetsPerCycle } from "../priorities/stops.js";
import type { InitiatorParts, TargetParts } from "./axi-parts.js";
import { lineBufferDepth } from "./axi-parts.js";
import { dataBitsOf, FIXED_HEADER_BITS, joinedFormat, lineIndexBits, STATUS_BITS } from "./flit-format.js";
import type { Hardware, Item } from "./parts.js";
import { isAxi } from "./parts.js";

/** An address channel's length, size and kind of burst, and its side signals. */
const BURST_BITS = { shape: 13, sides: 15 };

function written(bits: number, depth: number): Amounts {
  return together(fifo(bits, depth), { fannedBits: bits * depth });
}

/** `scale` is the wires for each bit of data. What is moved is that of one line. */
function lineBuffer(lineBits: number, from: number, to: number, lines: number, scale: number): Amounts {
  const [depth, entries] = [
    lineBufferDepth(lineBits, from, to, lines),
    Math.ceil(lineBits / Math.max(from, to)),
  ];
  const own =
    from < to
      ? widener(scale * from, scale * to, 1, depth)
      : together(written(scale * from + 1, depth), from > to && narrower(scale * to, scale * from));
  return times(own, 1, entries);
}

/** The flows that reach a core on the same lane as this one, itself included. */
function laneMates({ cores, flows }: Hardware, flow: number): number[] {
  const lanes = cores[flows[flow].to].receiving.map(({ queues }) => queues[0].ways.map((way) => way.flow));
  return lanes.find((own) => own.includes(flow)) ?? [flow];
}

/** What is moved is summed for one cycle, at the flows' mean rates. */
class Interfaces {
  private readonly packets: number[];
  private readonly addressBits: number;
  private readonly endBits: number;
  parts: Amounts[] = [];

  constructor(
    private readonly layout: Layout,
    private readonly hardware: Hardware,
  ) {
    const { application, network } = layout;
    this.packets = meanRates(application).map((rate, flow) =>
      packetsPerCycle(network, application.flows[flow], rate),
    );
    [this.addressBits, this.endBits] = [addressMapOf(application).bits, lineIndexBits(application)];
  }

  rateOf(flows: number[], bits?: number): number {
    const { application, network } = this.layout;
    return sumOf(
      flows,
      (flow) => this.packets[flow] * (bits ? flitsOf(network, application.flows[flow], bits) : 1),
    );
  }

  private add(amounts: Amounts | false, perCycle: number): void {
    if (amounts) this.parts.push(times(amounts, 1, perCycle));
  }

  private beatsOf(flows: number[], bits: number): number {
    return sumOf(
      flows,
      (flow) =>
        this.packets[flow] *
        Math.ceil((8 * (this.layout.application.flows[flow].lineBytes as number)) / bits),
    );
  }

  private cross({ crossing: own }: AxiPort, bits: number, perCycle: number): void {
    this.add(own?.at === "pins" && crossing(bits, own.depth), perCycle);
  }

  /** Its lanes to and from the router. */
  private addLanes(
    { core, flows, crossing: own, routerBits }: AxiPort,
    inputsOf: (flows: number[]) => number,
  ): void {
    const { sending, receiving } = this.hardware.cores[core];
    const lanes = [
      ...sending.filter(isAxi).map((port) => ({
        flows: port.flows,
        bits: port.dataBits + port.flows.length + STATUS_BITS,
        isOut: true,
      })),
      ...receiving.map(({ dataBits, queues: [{ ways, tag }] }) => ({
        flows: ways.map(({ flow }) => flow),
        bits: dataBits + 1 + tag.labelBits,
        isOut: false,
      })),
    ];
    const { application } = this.layout;
    const isOwn = (flow: number, isOut: boolean): boolean =>
      flows.includes(flow) &&
      (application.flows[flow].class === "request") ===
        (isOut === (application.flows[flows[0]].from === application.cores[core].name));
    for (const lane of lanes.filter(({ flows: [first], isOut }) => isOwn(first, isOut))) {
      const flits = this.rateOf(lane.flows, routerBits);
      this.add(lane.isOut && merge(inputsOf(lane.flows), lane.bits), flits);
      this.add(own?.at === "packets" && crossing(lane.bits, own.depth), flits);
    }
  }

  private operationsIn = (flows: number[]): number =>
    new Set(flows.map((flow) => this.layout.application.flows[flow].operation)).size;

  addInitiator(port: InitiatorParts): void {
    const { bits, routerBits, idBits, lineBits } = port;
    for (const operation of ["read", "write"] as const) {
      const { rings, classBits, ticketBits } = port[operation];
      const requests = rings.map(({ request }) => request);
      const [packets, beats] = [this.rateOf(requests), this.beatsOf(requests, bits)];
      const headerBits = maxOf(requests, (flow) => this.hardware.flows[flow].format.headerBits);
      const [line, hasRings] = [lineBits[operation], rings.length > 0];
      const width = Math.min(routerBits, line);
      const sideBits = idBits + (hasRings ? BURST_BITS.sides : 0);
      this.cross(port, this.addressBits + BURST_BITS.shape + sideBits, packets);
      this.add(cutter(hasRings ? this.addressBits : 12, sideBits), packets);
      this.add(
        together(
          register(headerBits + rings.length + idBits + 2),
          select(rings.length, Math.max(0, headerBits - FIXED_HEADER_BITS)),
          { crosspoints: rings.length * this.addressBits },
        ),
        packets,
      );
      this.add(hasRings && idOrder(2 ** classBits, ticketBits, rings.length + 1), packets);
      const recordBits = idBits + (hasRings ? ticketBits : 0) + 1;
      this.add(fifo(recordBits, 1), 0);
      for (const { request, responses, slots, lineBits: own } of rings) {
        const [flits, isRead] = [Math.ceil(own / routerBits), operation === "read"];
        this.add(written(recordBits + (isRead ? 2 * bitsFor(own / bits) : 0), slots), this.packets[request]);
        for (const response of responses.filter((flow) => !this.hardware.flows[flow].reorder)) {
          const [slotBits, depth] = isRead
            ? [Math.min(own, routerBits) + 1 + STATUS_BITS, slots * flits]
            : [STATUS_BITS, slots];
          this.add(fifo(slotBits, depth), this.rateOf([response], routerBits));
          // A flit reaches the slots of every ring on its lane, whichever it is for.
          this.add(
            { fannedBits: slotBits * depth },
            this.rateOf(laneMates(this.hardware, response), routerBits),
          );
        }
      }
      if (operation === "read") {
        const sides = idBits + 2 + STATUS_BITS + 2 * bitsFor(line / bits);
        this.add(merge(rings.length + 1, width + sides), this.beatsOf(requests, routerBits));
        this.add(
          hasRings &&
            width !== bits &&
            (width > bits ? narrower(bits, width) : widener(width, bits, sides, 2)),
          this.beatsOf(requests, Math.max(width, bits)),
        );
        this.add(state(bitsFor(line / bits)), beats);
        this.cross(port, (hasRings ? bits : 0) + idBits + STATUS_BITS + 1, beats);
        continue;
      }
      this.add(
        together(
          merge(rings.length + 1, idBits + STATUS_BITS + 1),
          times(state(STATUS_BITS), 2 ** classBits),
        ),
        packets,
      );
      this.cross(port, idBits + STATUS_BITS, packets);
      this.cross(port, hasRings ? (9 * bits) / 8 : 1, beats);
      if (!hasRings) continue;
      this.add(
        together(
          lineBuffer(line, bits, width, 1, 9 / 8),
          written(headerBits + rings.length, 2),
          state(1 + 2 * bitsFor(line / bits)),
        ),
        packets,
      );
      this.add(select(2, Math.max(headerBits, (9 * width) / 16)), this.rateOf(requests, routerBits));
    }
    this.addLanes(port, this.operationsIn);
  }

  addTarget(port: TargetParts): void {
    const { bits, routerBits, lineBits, sources, pools } = port;
    const { flows } = this.hardware;
    const formatOf = (own: number[]): ReturnType<typeof joinedFormat> =>
      joinedFormat(own.map((flow) => flows[flow].format));
    const all = sources.flat();
    const indexBits = bitsFor(all.length);
    for (const source of sources.filter((own) => isGathered(this.layout, port, own))) {
      const depth = 1 + maxOf(source, (flow) => flows[flow].packetFlits);
      this.add(
        together(written(dataBitsOf(formatOf(source), routerBits) + 1 + indexBits, depth), credits(depth)),
        this.rateOf(source, routerBits),
      );
    }
    const meanBits = sumOf(sources, (own) => dataBitsOf(formatOf(own), routerBits)) / sources.length;
    this.add(
      together(merge(sources.length, meanBits + indexBits), { crosspoints: 8 * all.length }),
      this.rateOf(all, routerBits),
    );
    for (const [operation, own] of groupBy(pools, (pool) => pool.operation)) {
      const requests = own.flatMap(({ exchanges }) => exchanges.map(({ request }) => request));
      const [packets, beats, line] = [
        this.rateOf(requests),
        this.beatsOf(requests, bits),
        lineBits[operation],
      ];
      const [width, word] = [Math.min(routerBits, line), Math.min(bits, line)];
      const wordBits = 2 * bitsFor(line / word) + bitsFor(bits / word);
      const addressBits = formatOf(requests).headerBits - this.endBits + bitsFor(line / word);
      this.add(register(addressBits), packets);
      this.cross(port, addressBits, packets);
      this.add(
        together(
          written(
            indexBits + (operation === "read" ? wordBits : 0),
            sumOf(own, ({ slots }) => slots),
          ),
          register(indexBits + wordBits),
          state(STATUS_BITS + wordBits),
        ),
        packets,
      );
      this.add(bits > word && { selectBits: bits * bitsFor(bits / word), selectedBits: bits }, beats);
      if (operation === "read") this.cross(port, bits + STATUS_BITS, beats);
      else {
        const [narrow, wide] = [Math.min(width, word), Math.max(width, word)].map((own) => (9 * own) / 8);
        this.add(
          width !== word &&
            (width > word ? together(register(wide), narrower(narrow, wide)) : widener(narrow, wide, 1, 2)),
          this.beatsOf(requests, Math.max(width, word)),
        );
        this.add(written(wordBits, 2), packets);
        this.cross(port, (9 * bits) / 8 + 1, beats);
        this.cross(port, STATUS_BITS, packets);
      }
      for (const { exchanges, slots, hasRoomForData, isShaped } of own) {
        const lines = hasRoomForData ? slots : 1;
        const record = written(
          bitsFor(exchanges.length) + STATUS_BITS,
          operation === "read" ? Math.max(2, lines) : slots,
        );
        const { fannedBits, ...buffer } = operation === "read" ? lineBuffer(line, word, width, lines, 1) : {};
        this.add(
          together(!isShaped && credits(slots), record, buffer),
          this.rateOf(exchanges.map(({ request }) => request)),
        );
        // The target's data reaches the buffers of all pools.
        this.add({ fannedBits: fannedBits ?? 0 }, packets);
      }
    }
    this.addLanes(port, this.operationsIn);
  }
}

/** One item for each interface. Its energy is charged to the flits that its core sends. */
export function axiItems(layout: Layout, hardware: Hardware): Item[] {
  const { initiators, targets, cores } = hardware;
  if (initiators.length === 0) return [];
  const [interfaces, places] = [new Interfaces(layout, hardware), placesOf(layout)];
  return [...initiators, ...targets].map((port) => {
    const { core } = port;
    const { router, injectChannels = 1, ejectChannels = 1 } = places[core];
    interfaces.parts = [];
    if ("pools" in port) interfaces.addTarget(port);
    else interfaces.addInitiator(port);
    const sent = interfaces.rateOf(
      cores[core].sending.flatMap(({ flows }) => flows),
      routerBitsOf(layout.network, router),
    );
    const amounts = times(
      together(...interfaces.parts),
      Math.max(injectChannels, ejectChannels),
      sent > 0 ? 1 / sent : 0,
    );
    return { part: "interfaces", router, kind: "inject", index: core, amounts };
  });
}
