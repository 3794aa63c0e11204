/** From a layout to the parts of its hardware. A queue or buffer whose size the layout does not give gets the least. */

import { gcd, groupBy, maxOf, present, range } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import { classOf, flowEnds } from "../../model/application.js";
import type { Layout, Path, PathLayout, Place } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import {
  bitsOf,
  egressOf,
  flitsOf,
  longestPacketFlits,
  packetBitsOf,
  routerBitsOf,
} from "../../model/network.js";
import { addressMapOf } from "../../model/spec/address-map.js";
import { multicastLeaders } from "../../model/spec/transactions.js";
import { placesOf } from "../../model/traffic.js";
import { startsPerCycle } from "../machine.js";
import { routerCyclesOf } from "../pipeline-stages.js";
import type { CorePort } from "../ports.js";
import { corePorts } from "../ports.js";
import { portLanes, priorityOf } from "../priorities/service-classes.js";
import { slownessOf } from "../reserved-channels/turns.js";
import { toWeights } from "../splitter.js";
import { axiPartsOf } from "./axi-parts.js";
import { dataBitsOf, formatsOf, joinedFormat, STREAM_FORMAT } from "./flit-format.js";
import type {
  CoreOutput,
  FlowParts,
  Hardware,
  Input,
  LinkOutput,
  Output,
  Queue,
  RouterParts,
  SendingPort,
  Tag,
  Way,
} from "./parts.js";
import { isAxi, outputChannels, tagBits, waysOf } from "./parts.js";
import { bankFlits, hasWholeBeats, landingOf, reorderParts } from "./sizes.js";

/** Builds the outputs and queues as routes first use them. */
class Outputs {
  readonly links = new Map<number, LinkOutput>();
  readonly receiving: CoreOutput[][];
  private readonly lanes: number[];
  private readonly waysTo = new Map<Queue, Map<Way | number, Way>>();

  constructor(
    private readonly layout: Layout,
    private readonly ports: CorePort[],
    private readonly places: Place[],
  ) {
    this.lanes = portLanes(layout.network, layout.application, "to");
    this.receiving = ports.map(() => []);
  }

  /** Paths of one flow that end alike share their last ways. */
  wayOf(flow: number, to: number, { links, vcs }: Path): Way {
    let way = this.way(this.queue(this.port(to, flow), this.lanes[flow], flow), flow);
    for (let hop = links.length - 1; hop >= 0; hop--)
      way = this.way(this.queue(this.link(links[hop]), vcs[hop] ?? 0, flow), flow, way);
    return way;
  }

  private port(core: number, flow: number): CoreOutput {
    const { application, network, routes } = this.layout;
    const reservedFlow = routes[flow].reservation && flow;
    const known = this.receiving[core].find((port) =>
      network.queues ? port.queues[0].lane === this.lanes[flow] : port.reservedFlow === reservedFlow,
    );
    if (known) return known;
    const isAlone = reservedFlow !== undefined || application.flows[flow].multicast !== undefined;
    const dataBits = routerBitsOf(network, egressOf(this.places[core]));
    const port: CoreOutput = {
      kind: "core",
      core,
      numbers: { core: this.places[core].number ?? core, flow: routes[flow].number ?? flow },
      dataBits,
      pinBits: application.cores[core].dataBits ?? dataBits,
      queues: [],
      channels: isAlone ? 1 : this.ports[core].ejectChannels,
      wireStages: this.places[core].wireStages ?? 0,
      reservedFlow,
    };
    this.receiving[core].push(port);
    return port;
  }

  private link(link: number): LinkOutput {
    const known = this.links.get(link);
    if (known) return known;
    const { network } = this.layout;
    const { from, to, latencyCycles: cycles = 1 } = network.links[link];
    const dataBits = routerBitsOf(network, from);
    const narrowest = Math.min(dataBits, bitsOf(network, network.links[link]), routerBitsOf(network, to));
    const output: LinkOutput = {
      kind: "link",
      link,
      dataBits,
      queues: [],
      cycles,
      pieceBits: network.queues ? narrowest : dataBits,
      beats: network.queues ? 1 : slownessOf(network, network.links[link]),
      flitWires: 0,
      hasCredits: false,
      isShared: false,
    };
    this.links.set(link, output);
    return output;
  }

  private queue(output: Output, lane: number, flow: number): Queue {
    const known = output.queues.find((queue) => queue.lane === lane);
    if (known) return known;
    const ways = output.kind === "core" ? (output.queues[0]?.ways ?? []) : [];
    const tag = { labelBits: 0, slotBits: 0 };
    const { application, network, routes } = this.layout;
    const isReserved = routes[flow].reservation !== undefined;
    const priority = network.queues ? priorityOf(application.flows[flow]) : 0;
    const queue = {
      output,
      lane,
      ways,
      format: STREAM_FORMAT,
      dataBits: output.dataBits,
      tag,
      inputs: [],
      isReserved,
      priority,
      banks: 1,
      bankFlits: 1,
    };
    output.queues.push(queue);
    output.queues.sort((a, b) => a.lane - b.lane);
    this.waysTo.set(queue, new Map());
    return queue;
  }

  private way(queue: Queue, flow: number, next?: Way): Way {
    const ways = this.waysTo.get(queue) as Map<Way | number, Way>;
    // A multicast has its queues to itself, and one way through each.
    const key = this.layout.application.flows[flow].multicast === undefined ? (next ?? flow) : -1;
    const way: Way = ways.get(key) ?? { flow, queue, label: queue.ways.length, next: [] };
    if (!ways.has(key)) queue.ways.push(way);
    if (next && !way.next.includes(next)) way.next.push(next);
    ways.set(key, way);
    return way;
  }
}

function flowParts(layout: Layout, ports: CorePort[], places: Place[]): FlowParts[] {
  const { application, network } = layout;
  const formats = formatsOf(application, addressMapOf(application));
  return flowEnds(application).map(({ from, to }, flow) => {
    const format = formats[flow];
    const { number = flow, paths, sequenceCheck, reorderSlots } = layout.routes[flow];
    const packetFlits = flitsOf(
      network,
      application.flows[flow],
      routerBitsOf(network, egressOf(places[to])),
    );
    const packetBits = isAxi({ format }) ? format.mostBits : packetBitsOf(network, application.flows[flow]);
    if (paths.length === 1) return { number, from, to, format, packetBits, packetFlits, weights: [1] };
    const weights = toWeights(paths.map(({ share }) => share));
    const common = weights.reduce(gcd);
    const parts = {
      number,
      from,
      to,
      format,
      packetBits,
      packetFlits,
      weights: weights.map((weight) => weight / common),
    };
    if (sequenceCheck) return parts;
    const reorder = reorderParts(layout, flow, ports[from], ports[to]);
    const slots = reorderSlots
      ? reorder.channels * Math.ceil(reorderSlots / reorder.channels)
      : reorder.slots;
    return { ...parts, reorder: { ...reorder, slots } };
  });
}

function tagFor({ network }: Layout, ways: Way[], flows: FlowParts[]): Tag {
  return {
    ...(network.queues && { endBits: 1 + maxOf(ways, ({ flow }) => flows[flow].format.statusBits) }),
    labelBits: bitsFor(ways.length),
    slotBits: bitsFor(maxOf(ways, ({ flow }) => flows[flow].reorder?.slots ?? 0)),
  };
}

function sendingPorts(
  layout: Layout,
  core: number,
  { number = core, router, wireStages = 0 }: Place,
  port: CorePort,
  firstWays: Way[][][],
  flows: FlowParts[],
  lanes: number[],
): SendingPort[] {
  const dataBits = routerBitsOf(layout.network, router);
  const { dataBits: pinBits = dataBits } = layout.application.cores[core];
  const portFor = (serves: SendingPort["serves"], own: number[], channels: number): SendingPort => {
    const ways = own.flatMap((flow) => firstWays[flow]);
    const tag = tagFor(
      layout,
      ways.map(([first]) => first),
      flows,
    );
    const format = joinedFormat(own.map((flow) => flows[flow].format));
    const bits = dataBitsOf(format, dataBits);
    return {
      core,
      numbers: { core: number, flow: flows[own[0]].number },
      dataBits: bits,
      pinBits: isAxi({ format }) ? bits : pinBits,
      serves,
      flows: own,
      channels,
      wireStages,
      ways,
      format,
      tag,
    };
  };
  if (layout.network.queues)
    return [...groupBy(port.flowsOut, (flow) => lanes[flow])]
      .sort(([a], [b]) => a - b)
      .map(([, own]) =>
        layout.application.flows[own[0]].multicast === undefined
          ? portFor("shared", own, port.injectChannels)
          : portFor("reserved", own.slice(0, 1), 1),
      );
  const isReserved = (flow: number): boolean => layout.routes[flow].reservation !== undefined;
  const queued = port.flowsOut.filter((flow) => !isReserved(flow));
  const isResponse = (flow: number): boolean => classOf(layout.application.flows[flow]) > 0;
  return present([
    queued.length > 0 && portFor("shared", queued, port.injectChannels),
    port.responseChannels > 0 && portFor("responses", queued.filter(isResponse), port.responseChannels),
    ...port.flowsOut.filter(isReserved).map((flow) => portFor("reserved", [flow], 1)),
  ]);
}

function sizeLink(network: Network, output: LinkOutput): void {
  const { queues, beats } = output;
  const link = network.links[output.link];
  const widestTag = maxOf(queues, ({ tag }) => tagBits(tag));
  output.flitWires = network.queues
    ? maxOf(queues, ({ format, tag }) => dataBitsOf(format, output.pieceBits) + tagBits(tag))
    : hasWholeBeats(network, link)
      ? Math.ceil((routerBitsOf(network, link.from) + widestTag) / beats)
      : bitsOf(network, link) + widestTag;
  output.hasCredits = beats > 1 || queues.length > 1;
  output.isShared = queues.some(({ isReserved }) => isReserved);
}

function sizeQueue(layout: Layout, places: Place[], queue: Queue): void {
  const { output, lane, inputs, isReserved } = queue;
  const link = output.kind === "link" ? layout.network.links[output.link] : undefined;
  const place = output.kind === "core" && !isReserved ? places[output.core] : undefined;
  const packets = Math.max(1, (link?.queuePackets ?? place?.ejectQueuePackets)?.[lane] ?? 1);
  const flits = (link?.queueFlits ?? place?.ejectQueueFlits)?.[lane];
  const mostBanks = flits ? Math.max(1, Math.floor(flits / bankFlits(layout.network, 1, 0))) : Infinity;
  queue.banks = Math.min(packets, mostBanks, Math.max(inputs.length, outputChannels(output)));
  queue.bankFlits = flits
    ? Math.floor(flits / queue.banks)
    : bankFlits(layout.network, Math.ceil(packets / queue.banks), link || place ? Infinity : 0);
}

export function hardwareOf(layout: Layout): Hardware {
  const { network, routes } = layout;
  const [ports, places] = [corePorts(layout), placesOf(layout)];
  const packetFlits = network.queues ? 1 : longestPacketFlits(network);
  const flows = flowParts(layout, ports, places);
  const outputs = new Outputs(layout, ports, places);
  const firstWays = flows.map(({ to }, flow) =>
    routes[flow].paths.map((path) => [outputs.wayOf(flow, to, path)]),
  );
  for (const [flow, leader] of multicastLeaders(layout.application.flows).entries())
    if (leader !== flow)
      firstWays[leader][0] = [...new Set([...firstWays[leader][0], ...firstWays[flow][0]])];
  const lanes = portLanes(network, layout.application, "from");
  const links = [...outputs.links.values()].sort((a, b) => a.link - b.link);
  const cores = ports.map((port, core) => ({
    number: places[core].number ?? core,
    sending: sendingPorts(layout, core, places[core], port, firstWays, flows, lanes),
    receiving: outputs.receiving[core],
    starts: startsPerCycle(port.injectChannels, packetFlits),
  }));
  const queues = [...links, ...outputs.receiving.flat()].flatMap((output) => output.queues);
  for (const queue of queues) {
    const { output, ways } = queue;
    queue.tag = tagFor(layout, ways, flows);
    queue.format = joinedFormat(ways.map(({ flow }) => flows[flow].format));
    queue.dataBits = dataBitsOf(queue.format, output.dataBits);
    if (output.kind === "core" && isAxi(queue))
      output.pinBits = output.dataBits = queue.dataBits + queue.format.statusBits;
  }

  // Links come before cores, and each by its number: the order in which the simulator queues heads that come together.
  const routers = network.routers.map((_, router): RouterParts => ({ router, inputs: [], outputs: [] }));
  const connect = (router: number, input: Input): void => {
    routers[router].inputs.push(input);
    for (const { queue } of waysOf(input).flat()) if (queue.inputs.at(-1) !== input) queue.inputs.push(input);
  };
  for (const output of links) {
    const { from, to } = network.links[output.link];
    sizeLink(network, output);
    routers[from].outputs.push(output);
    for (const source of output.queues)
      connect(to, {
        kind: "link",
        routerBits: routerBitsOf(network, to),
        dataBits: dataBitsOf(source.format, routerBitsOf(network, to)),
        source,
        ...landingOf(layout, output, source),
      });
  }
  for (const [core, { sending, receiving }] of cores.entries()) {
    routers[egressOf(places[core])].outputs.push(...receiving);
    for (const port of sending)
      for (const channel of range(port.channels))
        connect(places[core].router, { kind: "core", port, channel });
  }
  for (const queue of queues) sizeQueue(layout, places, queue);
  return {
    ...axiPartsOf(layout),
    hasPriorities: network.queues !== undefined,
    packetFlits,
    routerCycles: routerCyclesOf(network),
    routers: routers.filter(({ inputs }) => inputs.length > 0),
    links,
    cores,
    flows,
  };
}

/** Whether the layout records the sizes of its hardware, as one of packets does once it is bounded. */
export function hasBuiltSizes({ routes }: PathLayout): boolean {
  return routes.length > 0 && routes.every(({ reorderSlots }) => reorderSlots !== undefined);
}
