/**
 * Routers with priorities, flit by flit. In each cycle every port sends, and then the flits that have arrived move from
 * the input buffers into their next queues. A lean queue holds only a few flits, and credits hold back the port before it.
 */

import { ActiveSet } from "../../base/active-set.js";
import { maxOf, range, sumOf } from "../../base/lists.js";
import { exchangesOf, multicastLeaders } from "../../model/spec/transactions.js";
import type { Fabric, LinkLane, PathCost, Sink } from "../fabric/fabric.js";
import { findCycle } from "../fabric/fabric.js";
import type { Reading } from "../fabric/gauges.js";
import { Gauges } from "../fabric/gauges.js";
import type { Wiring } from "../fabric/wiring.js";
import { passingFlits } from "../hardware/sizes.js";
import { ROUTER_CYCLES } from "../pipeline-stages.js";
import { poolsOf } from "./axi-slots.js";
import type { QueueSize } from "./queue-sizes.js";
import { laneKey, queueSizesOf } from "./queue-sizes.js";
import { serviceCyclesOf } from "./round-trips.js";
import { GUARANTEED, isShaped, priorityOf } from "./service-classes.js";
import type { Stop } from "./stops.js";
import { loneCyclesOf, stopsOf } from "./stops.js";

/** A stop, and where its packets go next: several ways at a multicast's fork, and none at the receiver. */
interface Step extends Omit<Stop, "lane" | "isShared" | "lead"> {
  queue: Lane;
  next: Step[];
  flow: number;
  isEntry: boolean;
  /** From a flit's departure to its arrival, and what of that is spent to pass the packet on unbroken. */
  flightCycles: number;
  gatherCycles: number;
  trip: PathCost;
  /** A request takes one of these as it reaches its target, and its response gives that back as it enters the network. */
  slots: Slots | undefined;
}

interface Slots {
  free: number;
  /** When those under way are back. */
  returns: number[];
}

interface Packet {
  step: Step;
  sequence: number;
  created: number;
  ticket: number;
  /** Within a priority, the lower goes first. */
  age: number;
  written: number;
  sent: number;
  isMoving: boolean;
}

interface Flit {
  packet: Packet;
  arrives: number;
  isHead: boolean;
  /** The flits that it becomes in the next router. */
  writes: number;
}

/** The far input buffer of one lane on one channel. */
interface Landing extends Slots {
  index: number;
  flits: Flit[];
  /** The packet that has begun to leave for it, and those that its flits are being written to. */
  open?: Packet;
  targets: Packet[];
}

/** The cycles for which a lean queue held a flit back: until an earlier packet was written, or for want of room. */
export interface Stalls {
  forBank: number;
  forRoom: number;
}

interface Lane extends Stalls {
  index: number;
  port: number;
  priority: number;
  packets: Packet[];
  tickets: number;
  /** Of a lean queue. Any other has 0, and takes a packet whole if it has a slot. */
  banks: number;
  bankFlits: number;
  slots: number;
  landings: Landing[];
}

interface Port {
  /** The highest priority comes first. */
  lanes: Lane[];
  queued: number;
  channels: { packet?: Packet; free: number }[];
}

function isAnyFree(slots: Slots, now: number): boolean {
  while (slots.returns.length > 0 && slots.returns[0] <= now) {
    slots.returns.shift();
    slots.free++;
  }
  return slots.free > 0;
}

/** On a core's several channels, the packets of one flow end in the order in which they began. */
function wouldOvertake(packet: Packet): boolean {
  const { queue, flits } = packet.step;
  if (queue.packets[0] === packet || packet.sent + 1 < flits) return false;
  return queue.packets.find(({ step }) => step === packet.step) !== packet;
}

function idlePort(channels: number): Port {
  return { lanes: [], queued: 0, channels: range(channels).map(() => ({ free: 0 })) };
}

export class PriorityNetwork implements Fabric {
  readonly patienceCycles: number;
  readonly peakDemand: Float64Array;
  readonly leadCycles: number[];
  /** By `laneKey`. */
  readonly lanes = new Map<number, Lane>();
  lastMovement = 0;
  queuedPackets = 0;
  private flitsUnderWay = 0;
  private clock = 0;
  private readonly ports: Port[];
  private readonly landings: Landing[] = [];
  /** A split request must not take its slot out of order, so its response waits for one here. */
  private readonly unpooled = new Map<number, Parameters<Fabric["offer"]>[]>();
  private readonly firstSteps: Step[][];
  private readonly nextToEnter: Float64Array;
  private readonly busyPorts: ActiveSet;
  private readonly busyLandings: ActiveSet;
  private readonly gauges: Gauges;
  private trip: PathCost = { links: 0, zeroLoadCycles: 0, flitPj: 0 };

  /** With `hasOwnPins`, each of a core's queues sends for itself, as in the stream RTL. Else they share the core's port. */
  constructor(
    private readonly wiring: Wiring,
    private readonly sink: Sink,
    flitPj?: Float64Array,
    private readonly hasOwnPins = false,
  ) {
    const { layout, machine } = wiring;
    const { application, network } = layout;
    const [stops, sizes, leaders] = [
      stopsOf(layout),
      queueSizesOf(layout),
      multicastLeaders(application.flows),
    ];
    this.ports = machine.servers.map(({ channels }) => idlePort(channels));
    const trunks = new Map<string, Step>();
    const pooled = new Map<number, Slots>();
    for (const { exchanges, slots, isShaped: hasBounds } of poolsOf(layout, stops)) {
      const own = { free: slots, returns: [] };
      for (const { request, response } of hasBounds ? [] : exchanges)
        if (application.flows[request].lineBytes) {
          pooled.set(response, own);
          if (stops[request].length === 1) pooled.set(request, own);
          else this.unpooled.set(response, []);
        }
    }
    this.firstSteps = stops.map((paths, flow) =>
      paths.map((path) => {
        const own = application.flows[flow];
        const trip = {
          links: path.stops.length - 2,
          zeroLoadCycles: loneCyclesOf(path),
          flitPj: sumOf(path.stops, ({ server, isShared, flits }) =>
            isShared ? 0 : ((flitPj?.[server] ?? 0) * flits) / machine.flows[flow].packetFlits,
          ),
        };
        const steps = path.stops.map((stop, hop) => {
          const key = `${leaders[flow]} ${stop.server}`;
          if (stop.isShared) return trunks.get(key) as Step;
          const [isAnswer, isExit] = [
            own.lineBytes !== undefined && own.class === "response",
            hop === path.stops.length - 1,
          ];
          const queue = this.laneOf(
            stop,
            // A target answers in the order of the requests.
            isAnswer && hop === 0 ? GUARANTEED : priorityOf(own),
            hop > 0 && !isShaped(network, own),
            sizes.get(laneKey(stop)),
          );
          // An initiator has room for all its responses.
          if (isAnswer && isExit) queue.bankFlits = queue.slots = Infinity;
          const gatherCycles = Math.ceil(stop.cycles - 1e-9) - stop.onwardFlits;
          const { server, flits, onwardFlits, cycles, delay } = stop;
          const step = {
            server,
            flits,
            onwardFlits,
            cycles,
            delay,
            queue,
            next: [],
            flow,
            isEntry: hop === 0,
            flightCycles: stop.delay - (stop.lead ?? 0) - ROUTER_CYCLES,
            gatherCycles,
            trip,
            slots: (isAnswer ? hop === 0 : isExit) ? pooled.get(flow) : undefined,
          };
          // The buffer covers the round trip of a credit, and a packet that it gathers.
          const credits =
            Math.max(1, 2 * (step.flightCycles - gatherCycles)) + (gatherCycles > 0 ? stop.flits + 1 : 0);
          for (const landing of queue.landings) landing.free = Math.max(landing.free, credits);
          if (own.multicast !== undefined) trunks.set(key, step);
          return step;
        });
        for (const [hop, step] of steps.entries())
          if (hop > 0 && !path.stops[hop].isShared) steps[hop - 1].next.push(step);
        return steps[0];
      }),
    );
    this.patienceCycles =
      2 +
      maxOf(exchangesOf(application), (own) => serviceCyclesOf(network, own)) +
      4 * maxOf(stops.flat(), (path) => maxOf(path.stops, ({ delay, cycles }) => delay + cycles));
    this.leadCycles = stops.map(([path]) => path.stops[0].lead ?? 0);
    this.peakDemand = new Float64Array(wiring.laneServer.length);
    this.nextToEnter = new Float64Array(stops.length);
    this.busyPorts = new ActiveSet(this.ports.length);
    this.busyLandings = new ActiveSet(this.landings.length);
    this.gauges = new Gauges(machine.servers.length);
  }

  private laneOf(stop: Stop, priority: number, isLean: boolean, size?: QueueSize): Lane {
    const known = this.lanes.get(laneKey(stop));
    if (known) return known;
    const { firstLane, laneDepth, network, machine } = this.wiring;
    const isApart = this.hasOwnPins && stop.server >= machine.linkCount;
    const own = isApart ? this.ports.push(idlePort(machine.servers[stop.server].channels)) - 1 : stop.server;
    const [port, index] = [this.ports[own], firstLane[stop.server] + stop.lane];
    const landings = port.channels.map((_, channel) => ({
      index: this.landings.length + channel,
      flits: [],
      free: 0,
      returns: [],
      targets: [],
    }));
    this.landings.push(...landings);
    // The RTL needs some flits of each bank just to pass one in every cycle. Here a place is free at once.
    const banks = isLean && size ? size.packets : 0;
    const bankFlits = size
      ? Math.max(1, Math.floor(size.flits / size.packets) - passingFlits(network) + 1)
      : 0;
    const lane = {
      index,
      port: own,
      priority,
      packets: [],
      tickets: 0,
      banks,
      bankFlits,
      slots: laneDepth[index],
      landings,
      forBank: 0,
      forRoom: 0,
    };
    this.lanes.set(laneKey(stop), lane);
    port.lanes.push(lane);
    port.lanes.sort((a, b) => b.priority - a.priority);
    return lane;
  }

  get isEmpty(): boolean {
    return this.queuedPackets === 0 && this.flitsUnderWay === 0;
  }

  offer(flow: number, path: number, sequence: number, created: number): void {
    if (this.unpooled.get(flow)?.push([flow, path, sequence, created])) this.queuedPackets++;
    else this.enter(flow, path, sequence, created);
  }

  private enter(flow: number, path: number, sequence: number, created: number): void {
    const packet = this.enqueue(this.firstSteps[flow][path], sequence, created);
    packet.written = packet.step.flits;
  }

  step(now: number): void {
    const { busyPorts, busyLandings } = this;
    for (const [flow, waiting] of this.unpooled) {
      const slots = this.firstSteps[flow][0].slots as Slots;
      for (; waiting.length > 0 && isAnyFree(slots, now); slots.free--, this.queuedPackets--)
        this.enter(...(waiting.shift() as Parameters<Fabric["offer"]>));
    }
    for (let server = busyPorts.from(0); server >= 0; server = busyPorts.from(server + 1)) {
      const port = this.ports[server];
      for (let channel = 0; channel < port.channels.length; channel++) this.send(port, channel, now);
      if (port.queued === 0) busyPorts.delete(server);
    }
    for (let index = busyLandings.from(0); index >= 0; index = busyLandings.from(index + 1))
      this.land(this.landings[index], now);
  }

  read(now: number): Reading {
    return this.gauges.read(now);
  }

  lastTrip(): PathCost {
    return this.trip;
  }

  waitingCycle(): LinkLane[] {
    const lanes = [...this.lanes.values()];
    const awaited = (index: number): number => {
      const landing = lanes[index].landings.find(({ flits }) => flits.length > 0);
      return landing?.targets[0] ? lanes.indexOf(landing.targets[0].step.queue) : -1;
    };
    const { laneServer, firstLane } = this.wiring;
    return findCycle(lanes.length, awaited).map((index) => {
      const link = laneServer[lanes[index].index];
      return { link, vc: lanes[index].index - firstLane[link] };
    });
  }

  private enqueue(step: Step, sequence: number, created: number): Packet {
    const { queue } = step;
    const packet = {
      step,
      sequence,
      created,
      ticket: queue.tickets++,
      age: this.clock++,
      written: 0,
      sent: 0,
      isMoving: false,
    };
    queue.packets.push(packet);
    if (queue.banks === 0 && queue.slots < Infinity)
      this.peakDemand[queue.index] = Math.max(this.peakDemand[queue.index], queue.packets.length);
    this.ports[queue.port].queued++;
    this.queuedPackets++;
    this.busyPorts.add(queue.port);
    return packet;
  }

  private canSend(packet: Packet, channel: number, now: number): boolean {
    if (packet.sent === packet.written) return false;
    const { next, slots, queue } = packet.step;
    if (next.length > 0) return isAnyFree(queue.landings[channel], now);
    return !wouldOvertake(packet) && (packet.sent > 0 || !slots || isAnyFree(slots, now));
  }

  /** Of the packets at the front of their queues. One that has begun to enter the network keeps to its channel. */
  private choose(port: Port, channel: number, now: number): Packet | undefined {
    let best: Packet | undefined;
    for (let lane = 0; lane < port.lanes.length; lane++) {
      const { packets, landings, priority } = port.lanes[lane];
      if (best && priority < best.step.queue.priority) break;
      const own = landings[channel];
      for (let place = 0; place < packets.length && place < port.channels.length; place++) {
        const packet = packets[place];
        if (packet.isMoving || (best && packet.age > best.age)) continue;
        const isOwn = packet.step.next.length === 0 || (own.open ? own.open === packet : packet.sent === 0);
        if (isOwn && this.canSend(packet, channel, now)) best = packet;
      }
    }
    return best;
  }

  private send(port: Port, index: number, now: number): void {
    const channel = port.channels[index];
    // A flit leaves its queue only as fast as the link or core takes it. A sender's packet is gathered first.
    if (now < channel.free - 1e-9 && !channel.packet?.step.isEntry) return;
    if (channel.packet && !this.canSend(channel.packet, index, now)) {
      channel.packet.isMoving = false;
      channel.packet = undefined;
    }
    if (!channel.packet && now >= channel.free - 1e-9) channel.packet = this.choose(port, index, now);
    const { packet } = channel;
    if (!packet) return;
    const { step } = packet;
    packet.isMoving = true;
    // A turn between two clock edges keeps its fraction, so that the port loses no capacity.
    channel.free = (now - channel.free < 1 ? channel.free : now) + step.cycles / step.flits;
    this.lastMovement = now;
    this.gauges.flitsSent[step.server]++;
    if (!step.isEntry) this.gauges.drain(step.server, now);
    if (step.next.length > 0) this.launch(packet, step.queue.landings[index], now);
    if (step.slots && !step.isEntry && packet.sent === 0) step.slots.free--;
    if (++packet.sent < step.flits) return;
    if (step.isEntry) step.slots?.returns.push(now + step.flightCycles);
    channel.packet = undefined;
    const { packets } = step.queue;
    if (packets[0] === packet) packets.shift();
    else packets.splice(packets.indexOf(packet), 1);
    port.queued--;
    this.queuedPackets--;
    if (step.next.length > 0) return;
    this.trip = step.trip;
    this.sink(
      step.flow,
      packet.sequence,
      packet.created,
      Math.max(now + 1, Math.ceil(channel.free - 1e-9) + step.delay - Math.ceil(step.cycles - 1e-9)),
    );
  }

  private launch(packet: Packet, landing: Landing, now: number): void {
    const { flits, onwardFlits, cycles, flightCycles, gatherCycles, isEntry } = packet.step;
    const { sent } = packet;
    const writes =
      onwardFlits <= flits
        ? Number(sent < onwardFlits)
        : Math.ceil(((sent + 1) * onwardFlits) / flits) - Math.ceil((sent * onwardFlits) / flits);
    // The time for which the head is held back, the later flits have partly spent in their queue.
    const spent = isEntry ? 0 : Math.ceil((sent * cycles) / flits - 1e-9) - sent;
    landing.flits.push({
      packet,
      arrives: now + flightCycles - (writes > 0 ? Math.min(spent, gatherCycles) : gatherCycles),
      isHead: packet.sent === 0,
      writes,
    });
    landing.open = packet.sent + 1 < flits ? packet : undefined;
    landing.free--;
    this.flitsUnderWay++;
    this.busyLandings.add(landing.index);
  }

  private land(landing: Landing, now: number): void {
    const { flits } = landing;
    const [flit] = flits;
    if (flit.arrives > now) return;
    const { step, sequence, created } = flit.packet;
    if (flit.isHead) {
      // The channels of a core's port may stall apart, and a flow must still enter in order.
      if (step.isEntry && this.nextToEnter[step.flow] !== sequence) return;
      if (step.isEntry) this.nextToEnter[step.flow]++;
      for (let branch = 0; branch < step.next.length; branch++)
        landing.targets[branch] = this.enqueue(step.next[branch], sequence, created);
      flit.isHead = false;
    }
    if (flit.writes > 0) {
      for (const target of landing.targets) if (!this.hasRoom(target)) return;
      for (const target of landing.targets) {
        target.written++;
        this.gauges.fill(target.step.server, now);
      }
      flit.writes--;
    }
    this.lastMovement = now;
    while (flits.length > 0 && flits[0].writes === 0 && flits[0].arrives <= now) {
      flits.shift();
      landing.returns.push(now + Math.max(1, step.flightCycles - step.gatherCycles));
      this.flitsUnderWay--;
    }
    if (flits.length === 0) this.busyLandings.delete(landing.index);
  }

  /** Packets are dealt to a lean queue's banks in turn, and each bank has one writer at a time. */
  private hasRoom(packet: Packet): boolean {
    const { queue } = packet.step;
    const { packets, banks } = queue;
    if (banks === 0) return packet.written > 0 || packets.indexOf(packet) < queue.slots;
    let held = packet.written - packet.sent;
    for (let place = 0; packets[place] !== packet; place++) {
      const earlier = packets[place];
      const isInBank = (packet.ticket - earlier.ticket) % banks === 0;
      if (earlier.written < (isInBank ? earlier.step.flits : 1)) {
        queue.forBank++;
        return false;
      }
      if (isInBank) held += earlier.written - earlier.sent;
    }
    if (held >= queue.bankFlits) queue.forRoom++;
    return held < queue.bankFlits;
  }
}
