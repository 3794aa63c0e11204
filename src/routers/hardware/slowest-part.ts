/** Finds the longest path of a design's hardware. */

import { maxOf, sumOf } from "../../base/lists.js";
import { plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { LEVELS } from "../../physical/cells/levels.js";
import type { QueueShape } from "../../physical/cells/modules.js";
import { shaperBits, splitterBits } from "../../physical/cells/modules.js";
import { startsPerCycle } from "../machine.js";
import { hasShaper } from "../priorities/service-classes.js";
import { bucketOf } from "../token-bucket.js";
import type { Direction, InitiatorParts, TargetParts } from "./axi-parts.js";
import { queueShape } from "./inventory.js";
import type { Hardware, Input, Output, Queue, SendingPort } from "./parts.js";
import { outputChannels, stampOf } from "./parts.js";
import { shaperWait } from "./sizes.js";

const { log2 } = Math;
/** Two to the power of this is still a number. */
const MOST_LEVELS = 900;

export interface TimedPart {
  levels: number;
  name: string;
}

function admitting({ routerCycles, packetFlits }: Hardware, { flows, channels }: SendingPort): number {
  const { base, unstaged, unstagedChannelDoubling, flowDoubling, channelDoubling, start } = LEVELS.admitting;
  return (
    base +
    (routerCycles < 3 ? unstaged + unstagedChannelDoubling * log2(channels) : 0) +
    flowDoubling * log2(flows.length) +
    channelDoubling * log2(channels) +
    start * (startsPerCycle(channels, packetFlits) - 1)
  );
}

/** `admissions` are the levels of each sending port. */
function queueing(
  hardware: Hardware,
  { inputs }: Queue,
  { banks }: QueueShape,
  admissions: Map<SendingPort, number>,
): number {
  const { base, input, bankDoubling, wayDoubling, channelDoubling, unstaged } = LEVELS.queueing;
  const isStaged = hardware.routerCycles > 1;
  const arriving = (own: Input): number => {
    if (own.kind === "link") return wayDoubling * log2(own.source.ways.length);
    const before = isStaged
      ? channelDoubling * log2(own.port.channels)
      : (admissions.get(own.port) as number) - LEVELS.joining.base;
    return wayDoubling * log2(own.port.ways.length) + before;
  };
  const dealing =
    (input * (inputs.length + Math.min(inputs.length, banks) - 2)) / 2 + bankDoubling * log2(banks);
  return base + maxOf(inputs, arriving) + dealing + (isStaged ? 0 : unstaged);
}

function reading({ bits, banks, depth }: QueueShape, isStaged: boolean): number {
  const { base, flitDoubling, flit, bankDoubling, bitDoubling, unstaged } = LEVELS.reading;
  return (
    base +
    flitDoubling * log2(depth) +
    flit * depth +
    bankDoubling * log2(banks) +
    bitDoubling * log2(bits) +
    (isStaged ? 0 : unstaged)
  );
}

function sending({ routerCycles }: Hardware, output: Output): number {
  const {
    base,
    vcDoubling,
    stampBit,
    channelDoubling,
    bankDoubling,
    classChannel,
    unstagedBuffer,
    unstaged,
    unstagedFlitDoubling,
  } = LEVELS.sending;
  const { queues } = output;
  const { timeBits, inputBits } = stampOf(output);
  const channels = outputChannels(output);
  const isStaged = routerCycles > 2;
  const banks = channels > 1 || !isStaged ? maxOf(queues, (queue) => queue.banks) : 1;
  const isReordered = output.kind === "core" && queues[0].tag.slotBits > 0;
  return (
    base +
    vcDoubling * log2(queues.length) +
    stampBit * (timeBits + inputBits) +
    channelDoubling * log2(channels) +
    bankDoubling * log2(banks) +
    (queues.length > 1 ? classChannel * (channels - 1) : 0) +
    (isReordered && routerCycles === 1 ? unstagedBuffer : 0) +
    (isStaged ? 0 : unstaged + unstagedFlitDoubling * log2(maxOf(queues, (queue) => queue.bankFlits)))
  );
}

/** `admission` is the levels of its port, which tells the shaper that a packet starts. */
function ofFlow(
  layout: Layout,
  { flows, cores, routerCycles }: Hardware,
  flow: number,
  admission: number,
): number {
  const { from, weights, reorder } = flows[flow];
  const { shaping, splitting, reordering } = LEVELS;
  const shaper = !hasShaper(layout.network, layout.application.flows[flow])
    ? 0
    : shaping.base +
      shaping.admission * (admission - LEVELS.admitting.base) +
      shaping.bit * shaperBits(shaperWait(layout, flow), bucketOf(layout, flow).burstPackets).whole;
  if (!reorder) return shaper;
  const splitter =
    splitting.bitDoubling * log2(splitterBits(weights)) + splitting.pathDoubling * log2(weights.length);
  const unstaged =
    routerCycles < 3 ? reordering.unstaged + reordering.unstagedSlotDoubling * log2(reorder.slots) : 0;
  const buffer =
    reordering.base +
    reordering.slotDoubling * log2(reorder.slots) +
    reordering.channelDoubling * log2(reorder.channels);
  return Math.max(shaper, splitting.base + splitter * cores[from].starts, buffer + unstaged);
}

export function interfaceLevels(port: InitiatorParts | TargetParts): number {
  if ("pools" in port) {
    const { base, sourceDoubling, flowDoubling, poolDoubling } = LEVELS.serving;
    const { sources, pools } = port;
    return (
      base +
      sourceDoubling * log2(sources.length) +
      flowDoubling * log2(sources.flat().length) +
      poolDoubling * log2(pools.length)
    );
  }
  const { base, wordDoubling, ringDoubling, slotDoubling, classBit, ticketBit, bitDoubling } =
    LEVELS.initiating;
  const { read, write, bits, routerBits, lineBits } = port;
  const most = (figure: (direction: Direction) => number): number => maxOf([read, write], figure);
  return (
    base +
    wordDoubling * log2(Math.max(lineBits.read, lineBits.write, bits) / bits) +
    ringDoubling * log2(1 + most(({ rings }) => rings.length)) +
    slotDoubling * log2(most(({ rings }) => maxOf(rings, ({ slots }) => slots))) +
    classBit * most(({ classBits }) => classBits) +
    ticketBit * most(({ ticketBits }) => ticketBits) +
    bitDoubling * log2(Math.max(1, Math.min(routerBits, lineBits.read) / 16))
  );
}

/** Of the lane whose flits reach the most slots. */
function landingLevels({ cores, flows }: Hardware, { core, read, routerBits }: InitiatorParts): number {
  const pins = maxOf(cores[core].receiving, ({ queues: [{ ways }] }) =>
    sumOf(read.rings, ({ responses: [response], slots, lineBits }) =>
      !flows[response].reorder && ways.some(({ flow }) => flow === response)
        ? slots * Math.ceil(lineBits / routerBits)
        : 0,
    ),
  );
  return LEVELS.landing.base + LEVELS.landing.pin * pins;
}

export function slowestPart(layout: Layout, hardware: Hardware): TimedPart {
  const { cores, flows } = layout.application;
  const slowest = { levels: 0, name: "" };
  let crowd = 0;
  const consider = (levels: number, name: () => string): void => {
    crowd += 2 ** Math.min(levels, MOST_LEVELS);
    if (levels > slowest.levels) Object.assign(slowest, { levels, name: name() });
  };
  const admissions = new Map(
    hardware.cores.flatMap((core) => core.sending.map((port) => [port, admitting(hardware, port)])),
  );
  for (const [port, levels] of admissions) {
    consider(levels, () => `the sender of ${cores[port.core].name}`);
    for (const flow of port.flows)
      consider(ofFlow(layout, hardware, flow, levels), () => `the logic of ${flowLabel(flows[flow])}`);
  }
  for (const port of [...hardware.initiators, ...hardware.targets])
    if (port.crossing?.at !== "packets")
      consider(interfaceLevels(port), () => `the AXI interface of ${cores[port.core].name}`);
  for (const port of hardware.initiators)
    if (port.crossing?.at !== "packets")
      consider(landingLevels(hardware, port), () => `the response slots of ${cores[port.core].name}`);
  for (const { router, outputs } of hardware.routers) {
    for (const output of outputs) {
      consider(sending(hardware, output), () => `an output of router ${router}`);
      for (const queue of output.queues) {
        const shape = queueShape(hardware, queue);
        const levels = Math.max(
          queueing(hardware, queue, shape, admissions),
          reading(shape, hardware.routerCycles > 2),
        );
        consider(
          levels,
          () =>
            `a queue of router ${router}, with ${plural(shape.inputs, "input")} and ${plural(shape.banks * shape.depth, "flit")},`,
        );
      }
    }
  }
  // Synthesis scatters around each estimate, so the slowest of many near-equal paths is slower than any one's estimate.
  return {
    ...slowest,
    levels: slowest.levels + LEVELS.crowding.doubling * Math.max(0, log2(crowd) - slowest.levels),
  };
}
