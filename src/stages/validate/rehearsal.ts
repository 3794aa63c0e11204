/**
 * Plays a timing on the machine's FIFO servers packet by packet, which is many times as fast as simulating its flits.
 * It only guides the adversary, whose best timings are then simulated.
 */

import { Heap } from "../../base/heap.js";
import { leastBy } from "../../base/lists.js";
import type { Machine } from "../../routers/machine.js";
import { Splitter } from "../../routers/splitter.js";
import type { Source } from "../../simulation/sources.js";
import type { BurstTiming, PacketTrail } from "./timings.js";
import { sourceOf } from "./timings.js";

export interface AdversaryGoal {
  flow: number;
  measure: "latency" | "reorder";
}

export interface Played {
  /** The goal's measure in its whole part. The fraction tells how near the next step is. */
  score: number;
  trace?: PacketTrail;
}

interface Packet {
  flow: number;
  sequence: number;
  servers: number[];
  hop: number;
  /** Of the victim's: when it reached each server, and last when it left. */
  times: number[];
}

interface Sender {
  source: Source;
  phase: number;
  /** It creates no packet after this cycle. */
  end: number;
  /** At its sequence check. */
  awaited: number;
  held: (number | undefined)[];
}

const UNTIMED: number[] = [];

export class Rehearsal {
  /** Packets served so far. */
  work = 0;
  /** When each channel may start its next packet. Those of a server begin at its entry of `firstChannel`. */
  private readonly free: Float64Array;
  private readonly firstChannel: Int32Array;
  private readonly intervals: Float64Array;
  private readonly delays: Int32Array;
  /** For each server: the most starts in one cycle, the cycle of its last, the starts in that, and the run. */
  private readonly mostStarts: Int32Array;
  private readonly lastStart: Float64Array;
  private readonly starts: Int32Array;
  private readonly lastRun: Int32Array;
  private readonly dealt: { splitter: Splitter; paths: number[] }[];
  /** Packets by when they reach their next server, and then by where they come from. */
  private readonly arrivals = new Heap();
  private readonly orders: number;
  private packets: Packet[] = [];
  private senders: Sender[] = [];
  private victims: Packet[] = [];
  private exits: Packet[] = [];
  private victim = 0;
  private run = 0;

  constructor(private readonly machine: Machine) {
    const { servers, flows } = machine;
    this.firstChannel = new Int32Array(servers.length + 1);
    for (const [index, { channels }] of servers.entries())
      this.firstChannel[index + 1] = this.firstChannel[index] + channels;
    this.free = new Float64Array(this.firstChannel[servers.length]);
    this.intervals = Float64Array.from(servers, ({ intervalCycles }) => intervalCycles);
    this.delays = Int32Array.from(servers, ({ delayCycles }) => delayCycles);
    this.mostStarts = Int32Array.from(servers, ({ startsPerCycle, channels }) => startsPerCycle ?? channels);
    this.lastStart = new Float64Array(servers.length);
    this.starts = new Int32Array(servers.length);
    this.lastRun = new Int32Array(servers.length);
    this.dealt = flows.map(({ paths }) => ({
      splitter: new Splitter(paths.map(({ weight }) => weight)),
      paths: [],
    }));
    this.orders = servers.length + flows.length;
  }

  /** The victim sends until `end`, and the others until it is done. */
  play(timing: BurstTiming, goal: AdversaryGoal, end: number): Played {
    const { arrivals, machine } = this;
    [this.packets, this.victims, this.exits, this.victim] = [[], [], [], goal.flow];
    this.run++;
    arrivals.size = 0;
    for (const [flow, part] of timing) {
      const { source, phase } = sourceOf(machine.flows[flow], part);
      this.senders[flow] = { source, phase, end: flow === goal.flow ? end : 4 * end, awaited: 0, held: [] };
      this.create(flow, 0);
    }
    while (this.exits.length < this.victims.length) {
      const now = Math.floor(arrivals.topKey / this.orders);
      this.arrive(arrivals.pop(), now);
    }
    return goal.measure === "latency" ? slowest(this.victims) : mostOvertaken(this.exits);
  }

  private create(flow: number, sequence: number): void {
    const { source, phase, end } = this.senders[flow];
    const { splitter, paths } = this.dealt[flow];
    const cycle = source(sequence);
    if (cycle > end) return;
    while (paths.length <= phase + sequence) paths.push(splitter.next());
    const { servers } = this.machine.flows[flow].paths[paths[phase + sequence]];
    const packet = { flow, sequence, servers, hop: 0, times: flow === this.victim ? [] : UNTIMED };
    if (flow === this.victim) this.victims.push(packet);
    this.arrivals.push(this.packets.push(packet) - 1, cycle * this.orders + this.delays.length + flow);
  }

  private arrive(index: number, now: number): void {
    const { flow, sequence, hop, servers, times } = this.packets[index];
    if (times !== UNTIMED) times.push(now);
    if (hop === 0) this.create(flow, sequence + 1);
    if (hop + 1 < servers.length || !this.machine.flows[flow].sequenceCheck) this.serve(index, now);
    else {
      const sender = this.senders[flow];
      sender.held[sequence] = index;
      for (let next = sender.held[sender.awaited]; next !== undefined; next = sender.held[++sender.awaited])
        this.serve(next, now);
    }
  }

  private serve(index: number, now: number): void {
    const packet = this.packets[index];
    const server = packet.servers[packet.hop++];
    const onward = this.startAt(server, now) + this.delays[server];
    if (packet.hop < packet.servers.length) this.arrivals.push(index, onward * this.orders + server);
    else if (packet.times !== UNTIMED && packet.times.push(onward)) this.exits.push(packet);
  }

  private startAt(server: number, now: number): number {
    const { free, lastStart, starts, firstChannel } = this;
    const end = firstChannel[server + 1];
    let channel = firstChannel[server];
    this.work++;
    if (this.lastRun[server] !== this.run) {
      for (let other = channel; other < end; other++) free[other] = 0;
      lastStart[server] = -1;
      this.lastRun[server] = this.run;
    }
    for (let other = channel + 1; other < end; other++) if (free[other] < free[channel]) channel = other;
    const earliest = lastStart[server] + (starts[server] === this.mostStarts[server] ? 1 : 0);
    const start = Math.max(now, earliest, Math.ceil(free[channel] - 1e-9));
    free[channel] = (start - free[channel] < 1 ? free[channel] : start) + this.intervals[server];
    starts[server] = start === lastStart[server] ? starts[server] + 1 : 1;
    lastStart[server] = start;
    return start;
  }
}

/** A packet that waits for an earlier one is no later than that one, which was created no later. */
function slowest(packets: Packet[]): Played {
  const latencyOf = ({ times }: Packet): number => times[times.length - 1] - times[0];
  const worst = leastBy(packets, (packet) => -latencyOf(packet));
  return { score: latencyOf(worst), trace: worst };
}

/** `exits` are in the order in which they leave the network. */
function mostOvertaken(exits: Packet[]): Played {
  const atLastPort = ({ times, servers }: Packet): number => times[servers.length - 1];
  const hasLeft = new Uint8Array(exits.length + 1);
  let [score, worst, awaited] = [-1, exits[0], 0];
  for (let place = 0; place < exits.length; place++) {
    const packet = exits[place];
    hasLeft[packet.sequence] = 1;
    if (packet.sequence !== awaited) continue;
    const held = place - awaited;
    while (hasLeft[awaited] === 1) awaited++;
    let next = place + 1;
    while (next < exits.length && exits[next].servers === packet.servers) next++;
    const gap = next < exits.length ? Math.max(0, atLastPort(exits[next]) - atLastPort(packet)) : Infinity;
    if (held + 1 / (2 + gap) <= score) continue;
    score = held + 1 / (2 + gap);
    worst = packet;
  }
  return { score, trace: worst };
}
