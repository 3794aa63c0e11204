/** Counts what the hardware consists of, and what each flit moves in it. */

import { groupBy, maxOf, sumOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { channelBandwidth, paddingOf } from "../../model/network.js";
import { meanRates } from "../../model/spec/use-cases.js";
import type { Amounts } from "../../physical/cells/amounts.js";
import { times, together } from "../../physical/cells/amounts.js";
import type { QueueShape } from "../../physical/cells/modules.js";
import {
  arbiter,
  counter,
  credits,
  crossing,
  ejector,
  fifo,
  framer,
  narrower,
  pinsOfQueue,
  queueBanks,
  queueControl,
  queueCrossbar,
  reader,
  register,
  reorder,
  select,
  shaper,
  splitter,
  stage,
  state,
  widener,
} from "../../physical/cells/modules.js";
import { crossesClocks } from "../priorities/stops.js";
import { bucketOf } from "../token-bucket.js";
import { axiItems } from "./axi-inventory.js";
import { dataBitsOf, STREAM_FORMAT, strobedBits, widens } from "./flit-format.js";
import type {
  CoreInput,
  CoreOutput,
  Hardware,
  Input,
  Item,
  LinkInput,
  LinkOutput,
  Output,
  Queue,
  SendingPort,
  Way,
} from "./parts.js";
import { hasRival, isAxi, outputChannels, stampOf, tagBits, tagOf, waysOf } from "./parts.js";
import { shapedRates, shaperWait, widenerFlits } from "./sizes.js";

const STREAM_CROSSING_DEPTH = 4;

export function queueShape({ packetFlits, routerCycles }: Hardware, queue: Queue): QueueShape {
  const { timeBits, inputBits } = hasRival(queue) ? stampOf(queue.output) : { timeBits: 0, inputBits: 0 };
  return {
    bits: queue.dataBits + tagBits(queue.tag) + timeBits + inputBits,
    flits: packetFlits,
    inputs: queue.inputs.length,
    banks: queue.banks,
    depth: queue.bankFlits,
    isLate: routerCycles > 1,
  };
}

class Inventory {
  readonly items: Item[] = [];
  private readonly shapes = new Map<Queue, QueueShape>();
  /** Flits per cycle: of each flow, and through each queue. */
  private readonly rates: number[];
  private readonly passing = new Map<Queue, number>();

  constructor(
    private readonly layout: Layout,
    private readonly hardware: Hardware,
  ) {
    // A flow of no rate still has its share of a port that nothing else uses.
    const { application, network } = layout;
    const means = meanRates(application);
    this.rates = layout.routes.map(({ copies = 1 }, flow) =>
      Math.max(
        1e-12,
        (means[flow] * copies * paddingOf(network, application.flows[flow])) / channelBandwidth(network),
      ),
    );
    for (const port of hardware.cores.flatMap(({ sending }) => sending)) {
      if (port.serves === "responses") continue;
      const shares = port.flows.flatMap((flow) =>
        layout.routes[flow].paths.map(({ share }) => share * this.rates[flow]),
      );
      const pass = ({ queue, next }: Way, rate: number): void => {
        this.passing.set(queue, (this.passing.get(queue) ?? 0) + rate);
        for (const way of next) pass(way, rate);
      };
      for (const [label, branches] of port.ways.entries())
        for (const way of branches) pass(way, shares[label]);
    }
    for (const queue of this.passing.keys()) this.shapes.set(queue, queueShape(hardware, queue));
  }

  private rateOf(queues: Queue[]): number {
    return sumOf(queues, (queue) => this.passing.get(queue) as number) || 1;
  }

  /** A route table, the register before a pipelined crossbar, and the pins of the queues that an input reaches. */
  private routing(input: Input): Amounts {
    const ways = waysOf(input);
    const shapes = [...new Set(ways.flat().map(({ queue }) => this.shapes.get(queue) as QueueShape))];
    const bits = (input.kind === "core" ? input.port : input).dataBits + tagBits(tagOf(input));
    return together(
      { crosspoints: ways.length > 1 ? ways.length : 0, fannedBits: bits * sumOf(shapes, pinsOfQueue) },
      this.hardware.routerCycles > 1 && register(bits),
    );
  }

  /** From one width to another, for a flit of `per` bits. A widener passes the packets of these flows on unbroken. */
  private converter(
    flows: number[],
    widths: number[],
    per: number,
    sideBits: number,
    format = STREAM_FORMAT,
  ): Amounts {
    const [from, to] = widths.map((bits) => Math.min(bits, format.mostBits));
    if (from === to) return {};
    const held = flows.map((flow) => this.hardware.flows[flow].packetBits);
    const [piece, whole] = [Math.min(from, to), Math.max(from, to)].map((bits) => strobedBits(format, bits));
    const extraBits = Math.max(0, format.headerBits - piece);
    const own =
      from > to
        ? narrower(piece, whole)
        : widener(piece, whole, sideBits + extraBits, widenerFlits(held, from, to, format.headerBits > 0));
    return times(own, 1, per / Math.max(...widths));
  }

  /** A core with a clock of its own has one for each channel, at the narrower side. */
  private crossing(core: number, port: CoreOutput | SendingPort | undefined): Amounts {
    if (!port) return {};
    const { dataBits, pinBits, channels } = port;
    const { application, network } = this.layout;
    const narrow = Math.min(dataBits, pinBits);
    return crossesClocks(network, application.cores[core])
      ? times(crossing(narrow, STREAM_CROSSING_DEPTH), channels, dataBits / narrow)
      : {};
  }

  addOutput(router: number, output: Output): void {
    const { packetFlits, routerCycles, cores } = this.hardware;
    const event =
      output.kind === "link"
        ? ({ kind: "link", index: output.link } as const)
        : ({ kind: "eject", index: output.core } as const);
    const all = this.rateOf(
      output.kind === "link" ? output.queues : cores[output.core].receiving.flatMap(({ queues }) => queues),
    );
    const add = (part: Item["part"], amounts: Amounts, queues: Queue[]): void => {
      this.items.push({ part, router, ...event, amounts: times(amounts, 1, this.rateOf(queues) / all) });
    };
    const channels = outputChannels(output);
    for (const queue of output.queues) {
      const shape = this.shapes.get(queue) as QueueShape;
      const inRow = Number(routerCycles > 2) + (output.kind === "core" ? output.wireStages : 0);
      const stages =
        inRow > 0 && times(stage(shape.bits, 1, true), inRow * (channels > 1 ? shape.banks : 1), inRow);
      add(
        "buffers",
        together(queueBanks(shape), channels === 1 && reader(shape.bits, packetFlits, shape.banks), stages),
        [queue],
      );
      add("crossbar", queueCrossbar(shape), [queue]);
      add("arbiters", queueControl(shape), [queue]);
    }
    const { queues } = output;
    const { timeBits, inputBits } = stampOf(output);
    if (queues.length > 1)
      add(
        "arbiters",
        together(arbiter(packetFlits, queues.length, timeBits + inputBits), state(timeBits)),
        queues,
      );
    if (output.kind === "link") {
      const { dataBits, pieceBits } = output;
      add("buffers", times(this.nearEnd(output), 1, dataBits / pieceBits), queues);
      for (const queue of dataBits > pieceBits ? queues : [])
        add("crossbar", this.converter([], [dataBits, pieceBits], dataBits, 0, queue.format), [queue]);
    } else {
      const bits = output.dataBits + tagBits(queues[0].tag);
      const banks = channels > 1 ? sumOf(queues, (queue) => queue.banks) : queues.length;
      add(
        "crossbar",
        banks > 1 || channels > 1 ? ejector(bits, packetFlits, banks, channels) : counter(packetFlits),
        queues,
      );
      this.addReceiver(router, output, all);
    }
  }

  private nearEnd({ queues, cycles, beats, flitWires, hasCredits }: LinkOutput): Amounts {
    if (!hasCredits) return times(stage(flitWires, 1, true), cycles - 1, cycles - 1);
    const wireStage = together(register(flitWires), state(queues.length), state(queues.length));
    return together(
      select(queues.length, flitWires * beats),
      times(wireStage, cycles - 1, (cycles - 1) * beats),
      beats > 1 && together(register((beats - 1) * flitWires), select(beats, flitWires), state(beats, beats)),
    );
  }

  addFarEnd(router: number, input: LinkInput): void {
    const { source, routerBits, landingFlits, gathers } = input;
    const {
      link,
      queues,
      beats,
      flitWires,
      hasCredits,
      pieceBits,
      dataBits: nearBits,
    } = source.output as LinkOutput;
    const { packetFlits } = this.hardware;
    const bits = dataBitsOf(source.format, pieceBits) + tagBits(source.tag);
    const flows = source.ways.map(({ flow }) => flow);
    const own = together(
      widens(source.format, pieceBits, routerBits)
        ? stage(bits, landingFlits, false)
        : stage(bits, landingFlits - 1, true),
      this.converter(flows, [pieceBits, routerBits], routerBits, tagBits(source.tag), source.format),
      hasCredits && credits(landingFlits),
      // A gathered packet does pass through the skid buffer.
      gathers !== 0 &&
        together(
          times(fifo(bits, landingFlits - 1), 0),
          counter(packetFlits),
          state(bitsFor(landingFlits) + 2),
        ),
      this.routing(input),
    );
    const pieces =
      beats > 1 &&
      source === queues[0] &&
      together(times(register(flitWires), beats - 1, beats - 1), state(beats, beats));
    const amounts = times(
      together(times(own, 1, this.rateOf([source]) / this.rateOf(queues)), pieces),
      1,
      nearBits / routerBits,
    );
    this.items.push({ part: "buffers", router, kind: "link", index: link, amounts });
  }

  addSender(router: number, core: number, inputs: CoreInput[]): void {
    const { packetFlits, routerCycles, cores, flows } = this.hardware;
    const { sending, starts } = cores[core];
    const sent = sending.flatMap((port) => (port.serves === "responses" ? [] : port.flows));
    const all = sumOf(sent, (flow) => this.rates[flow]);
    const responses = new Set(sending.find(({ serves }) => serves === "responses")?.flows);
    const destBits = Math.max(2, bitsFor(flows.length));
    const ports = inputs.map((input) => {
      const { flows: own, channels, tag, serves, dataBits, pinBits } = input.port;
      const inRow = Number(routerCycles > 1) + input.port.wireStages;
      const sideBits = (tag.endBits ?? 0) + (own.length > 1 ? own.length : 0);
      const carried = sumOf(own, (flow) =>
        serves === "shared" && responses.has(flow) ? 0 : this.rates[flow],
      );
      // With several channels, each stage also keeps the order of their heads.
      const ordered = (bits: number, hasRegister: boolean): Amounts =>
        together(
          stage(bits + Number(channels > 1), 1, hasRegister),
          channels > 1 && state(hasRegister ? 3 : 2),
        );
      const channel = together(
        !isAxi(input.port) &&
          times(
            together(
              framer(
                pinBits,
                destBits,
                maxOf(own, (flow) => Math.ceil(flows[flow].packetBits / pinBits)),
              ),
              ordered(pinBits + sideBits, routerCycles > 2),
            ),
            1,
            dataBits / pinBits,
          ),
        this.converter(own, [pinBits, dataBits], dataBits, sideBits),
        together(counter(packetFlits), state(1), state(tagBits(tag), 1 / packetFlits), {
          crosspoints: 3 * own.length * starts,
        }),
        inRow > 0 && times(ordered(dataBits + tagBits(tag), true), inRow, inRow),
        this.routing(input),
      );
      return times(channel, 1, carried / channels / all);
    });
    const states = sent.map((flow) => {
      const { weights, reorder: buffer } = flows[flow];
      const { burstPackets } = bucketOf(this.layout, flow);
      const own = together(
        ...shapedRates(this.layout, flow).map(({ kbps }, _, { length }) =>
          times(
            shaper(shaperWait(this.layout, flow, kbps / 1e3), burstPackets, flows[flow].packetFlits),
            1,
            1 / length,
          ),
        ),
        weights.length > 1 && splitter(weights, starts, packetFlits),
        buffer !== undefined &&
          times(together(state(bitsFor(buffer.slots)), credits(buffer.slots)), 1, 2 / packetFlits),
      );
      return times(own, 1, this.rates[flow] / all);
    });
    this.items.push({
      part: "interfaces",
      router,
      kind: "inject",
      index: core,
      amounts: [
        ...ports,
        ...states,
        this.crossing(
          core,
          sending.find((port) => !isAxi(port)),
        ),
      ].reduce((sum, each) => together(sum, each)),
    });
  }

  private addReceiver(router: number, output: CoreOutput, all: number): void {
    const { core, dataBits, pinBits, channels, queues } = output;
    const { routerCycles, flows, cores } = this.hardware;
    const add = (amounts: Amounts): void => {
      this.items.push({ part: "reorderBuffers", router, kind: "eject", index: core, amounts });
    };
    const [{ ways, tag }] = queues;
    const split = ways.filter(({ flow }) => flows[flow].reorder).length;
    const converter = this.converter([], [dataBits, pinBits], dataBits, tagBits(tag));
    const amounts = together(
      output === cores[core].receiving.find((port) => !isAxi(port.queues[0])) && this.crossing(core, output),
      times(converter, channels * (split + Number(split < ways.length)), this.rateOf(queues) / all),
    );
    if (Object.keys(amounts).length > 0)
      this.items.push({ part: "interfaces", router, kind: "eject", index: core, amounts });
    for (const { flow } of ways) {
      const { reorder: buffer, packetFlits } = flows[flow];
      const held = sumOf(this.layout.routes[flow].paths, ({ holdPackets = 0 }) => holdPackets);
      if (held > 0) add(times(fifo(dataBits, held * packetFlits), 1, this.rates[flow] / all));
      if (!buffer) continue;
      const own = together(
        reorder(dataBits, packetFlits, buffer.slots, channels, buffer.channels, routerCycles > 2),
        state(buffer.returnCycles),
      );
      // Every flit to the core reaches the inputs of every buffer.
      add(
        together(times(own, 1, this.rates[flow] / all), {
          fannedBits: dataBits * buffer.slots * (channels > 1 ? 1 : packetFlits),
        }),
      );
    }
    if (routerCycles > 1 && tag.slotBits > 0)
      add(times(together(register(dataBits + tag.slotBits + 1), state(1)), channels));
  }
}

export function inventoryOf(layout: Layout, hardware: Hardware): Item[] {
  const inventory = new Inventory(layout, hardware);
  for (const { router, inputs, outputs } of hardware.routers) {
    for (const output of outputs) inventory.addOutput(router, output);
    for (const input of inputs) if (input.kind === "link") inventory.addFarEnd(router, input);
    const fromCores = inputs.filter((input) => input.kind === "core");
    for (const [core, own] of groupBy(fromCores, ({ port }) => port.core))
      inventory.addSender(router, core, own);
  }
  return [...inventory.items, ...axiItems(layout, hardware)];
}
