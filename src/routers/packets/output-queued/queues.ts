/**
 * The queues of all lanes, as linked entries in one pool. A packet takes a ticket for a queue when it is
 * announced, and its flits may be written once a slot is free.
 */
import { ActiveSet } from "../../../base/active-set.js";
import { Gauges } from "../../fabric/gauges.js";
import { Pool } from "../../fabric/pool.js";
import type { Wiring } from "../../fabric/wiring.js";

// The fields of a packet's entry in one queue.
export const FLOW = 0;
export const SEQUENCE = 1;
export const CREATED = 2;
/** Its position in `hopLane`. */
export const HOP = 3;
export const NEXT = 4;
/** Its age at the port; Infinity while the sequence check holds it. */
export const STAMP = 5;
const TICKET = 6;
export const WRITTEN = 7;
export const SENT = 8;
/** At a source: the entry that it is being written to. */
export const ONWARD = 9;
/** 1 for a packet that will be dropped: at a dead link, or as stale at the sequence check. */
export const DOOMED = 10;
/** The length of the packet. */
export const FLITS = 11;
const FIELDS = 12;

export class Queues {
  readonly entries = new Pool(FIELDS);
  /** The oldest entry of each lane, or −1. */
  readonly front: Int32Array;
  /** Packets at each server. */
  readonly queued: Int32Array;
  /** The most packets that each lane had to hold. Above its depth, some stalled. */
  readonly peakDemand: Float64Array;
  /** The links and ejection ports that have packets. */
  readonly busyOutputs: ActiveSet;
  readonly gauges: Gauges;
  private readonly back: Int32Array;
  private readonly tickets: Float64Array;
  private readonly departed: Float64Array;
  private readonly nextInSequence: Float64Array;
  private clock = 0;

  constructor(private readonly wiring: Wiring) {
    const [lanes, servers] = [wiring.laneServer.length, wiring.machine.servers.length];
    this.front = new Int32Array(lanes).fill(-1);
    this.back = new Int32Array(lanes).fill(-1);
    this.queued = new Int32Array(servers);
    this.peakDemand = new Float64Array(lanes);
    this.busyOutputs = new ActiveSet(servers);
    this.gauges = new Gauges(servers);
    this.tickets = new Float64Array(lanes);
    this.departed = new Float64Array(lanes);
    this.nextInSequence = new Float64Array(wiring.machine.flows.length);
  }

  enqueue(flow: number, sequence: number, created: number, hop: number): number {
    const { flows, openPacketFlits } = this.wiring.machine;
    const lane = this.wiring.hopLane[hop];
    const entry = this.entries.take();
    const { data } = this.entries;
    data[entry + FLOW] = flow;
    data[entry + SEQUENCE] = sequence;
    data[entry + CREATED] = created;
    data[entry + HOP] = hop;
    data[entry + NEXT] = -1;
    data[entry + STAMP] = this.clock++;
    data[entry + TICKET] = this.tickets[lane]++;
    data[entry + WRITTEN] = 0;
    data[entry + SENT] = 0;
    data[entry + ONWARD] = -1;
    data[entry + DOOMED] = 0;
    data[entry + FLITS] = flow < flows.length ? flows[flow].packetFlits : openPacketFlits;
    if (this.front[lane] < 0) this.front[lane] = entry;
    else data[this.back[lane] + NEXT] = entry;
    this.back[lane] = entry;
    this.queued[this.wiring.laneServer[lane]]++;
    this.peakDemand[lane] = Math.max(this.peakDemand[lane], this.tickets[lane] - this.departed[lane]);
    return entry;
  }

  /** Queues a packet, described at `record` of `from`, at the server after its present one. */
  advance(from: Float64Array, record: number): number {
    const { machine, hopLane, laneServer } = this.wiring;
    const flow = from[record + FLOW] | 0;
    const hop = (from[record + HOP] | 0) + 1;
    const entry = this.enqueue(flow, from[record + SEQUENCE], from[record + CREATED], hop);
    const server = laneServer[hopLane[hop]];
    this.busyOutputs.add(server);
    if (server >= machine.linkCount && flow < machine.flows.length && machine.flows[flow].sequenceCheck) {
      this.entries.data[entry + STAMP] = Infinity;
      this.checkSequence(flow);
    }
    return entry;
  }

  /** Moves flits of a packet into its queue, unless it has no slot yet. */
  write(entry: number, flits: number, now: number): boolean {
    const { data } = this.entries;
    const lane = this.wiring.hopLane[data[entry + HOP] | 0];
    if (data[entry + TICKET] >= this.departed[lane] + this.wiring.laneDepth[lane]) return false;
    data[entry + WRITTEN] += flits;
    for (let flit = 0; flit < flits; flit++) this.gauges.fill(this.wiring.laneServer[lane], now);
    return true;
  }

  dequeue(entry: number): void {
    const { data } = this.entries;
    const lane = this.wiring.hopLane[data[entry + HOP] | 0];
    let previous = -1;
    for (let at = this.front[lane]; at !== entry; at = data[at + NEXT] | 0) previous = at;
    if (previous < 0) this.front[lane] = data[entry + NEXT];
    else data[previous + NEXT] = data[entry + NEXT];
    if (this.back[lane] === entry) this.back[lane] = previous;
    this.departed[lane]++;
    this.queued[this.wiring.laneServer[lane]]--;
    this.entries.give(entry);
  }

  /** The sequence check now waits for `sequence`, and drops all before it. Returns what it was waiting for. */
  restartSequence(flow: number, sequence: number): number {
    const awaited = this.nextInSequence[flow];
    this.nextInSequence[flow] = sequence;
    this.checkSequence(flow);
    return awaited;
  }

  /** Lets through the held packets of a flow whose turn has come. */
  private checkSequence(flow: number): void {
    const { machine, hopLane, pathStart } = this.wiring;
    const { paths } = machine.flows[flow];
    const { data } = this.entries;
    for (let path = 0; path < paths.length; path++) {
      let entry = this.front[hopLane[pathStart[flow][path] + paths[path].servers.length - 1]];
      while (entry >= 0 && data[entry + STAMP] !== Infinity) entry = data[entry + NEXT] | 0;
      if (entry < 0 || data[entry + SEQUENCE] > this.nextInSequence[flow]) continue;
      data[entry + STAMP] = this.clock++;
      if (data[entry + SEQUENCE] < this.nextInSequence[flow]) data[entry + DOOMED] = 1;
      else this.nextInSequence[flow]++;
      path = -1;
    }
  }
}

/** The round robin among each server's reserved lanes. */
export class Turns {
  private readonly lanes: number[][];
  private readonly counts: Int32Array;
  private readonly next: Int32Array;

  constructor({ machine, laneServer, isReserved }: Wiring) {
    this.lanes = machine.servers.map(() => []);
    this.next = new Int32Array(machine.servers.length);
    for (const [lane, server] of laneServer.entries())
      if (isReserved[lane] === 1) this.lanes[server].push(lane);
    this.counts = new Int32Array(this.lanes.map(({ length }) => length));
  }

  count(server: number): number {
    return this.counts[server];
  }

  /** The lane that is `place` places from the next to be asked. */
  laneAt(server: number, place: number): number {
    const lanes = this.lanes[server];
    return lanes[(this.next[server] + place) % lanes.length];
  }

  pass(server: number, places: number): void {
    this.next[server] = (this.next[server] + places) % this.lanes[server].length;
  }
}
