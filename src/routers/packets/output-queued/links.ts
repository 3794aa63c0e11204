/** The links: which lane sends, the flits under way and in the far input buffers, and the credits that come back. */

import { ActiveSet } from "../../../base/active-set.js";
import { findCycle, type LinkLane } from "../../fabric/fabric.js";
import type { NoisyLinks } from "../../fabric/noisy-links.js";
import type { Wiring } from "../../fabric/wiring.js";
import { ROUTER_CYCLES } from "../../pipeline-stages.js";
import type { Turns } from "./queues.js";
import { DOOMED, FLITS, FLOW, HOP, type Queues, SENT, SEQUENCE, STAMP, WRITTEN } from "./queues.js";

// The fields of a flit on a link. Only one that announces its packet fills in those that it shares with an entry.
const ARRIVES = 4;
const ANNOUNCES = 5;
/** The flits that it puts in the next queue: none while a packet is gathered, and then all. */
const WRITES = 6;
const FIELDS = 7;

export class Links {
  flitsUnderWay = 0;
  /** When each link may start its next packet or, if it has reservations, send its next flit. */
  private readonly free: Float64Array;
  private readonly dead: Uint8Array;
  /** A ring for each lane. Once a flit has moved on, `ARRIVES` is when its credit is back. */
  private readonly flits: Float64Array;
  private readonly ringStart: Int32Array;
  private readonly ringSize: Int32Array;
  /** The entry that each lane's flits are being written to, or −1. */
  private readonly landingEntry: Int32Array;
  private readonly busyLandings: ActiveSet;
  private readonly wireCycles: Int32Array;
  /** Of a packet or, on a link with reservations, a flit. */
  private readonly turnCycles: Float64Array;
  private readonly stalledAt: Float64Array;

  constructor(
    private readonly wiring: Wiring,
    private readonly queues: Queues,
    private readonly turns: Turns,
    private readonly noise?: NoisyLinks,
  ) {
    const { firstSlot, machine } = wiring;
    const lanes = firstSlot.length - 1;
    this.free = new Float64Array(machine.linkCount);
    this.dead = new Uint8Array(machine.linkCount);
    this.flits = new Float64Array(firstSlot[lanes] * FIELDS);
    this.ringStart = new Int32Array(lanes);
    this.ringSize = new Int32Array(lanes);
    this.landingEntry = new Int32Array(lanes).fill(-1);
    this.busyLandings = new ActiveSet(lanes);
    this.wireCycles = Int32Array.from(
      machine.servers.slice(0, machine.linkCount),
      ({ shared, delayCycles }) => (shared?.flitDelayCycles ?? delayCycles) - ROUTER_CYCLES,
    );
    this.turnCycles = new Float64Array(
      machine.servers.map(
        ({ shared, intervalCycles, packetFlits }) => intervalCycles / (shared ? packetFlits : 1),
      ),
    );
    this.stalledAt = new Float64Array(machine.linkCount).fill(-2);
  }

  /** From its next packet on, the link loses all that it is given. */
  kill(link: number): void {
    this.dead[link] = 1;
  }

  /** Sends a flit of the reserved lane whose turn it is, or else of the oldest packet that can move. */
  send(link: number, now: number): boolean {
    const { queues, turns, wiring } = this;
    const { front } = queues;
    const { data } = queues.entries;
    const isShared = turns.count(link) > 0;
    const isFree = now >= this.free[link] - 1e-9;
    if ((isShared && !isFree) || this.noise?.isBlocked(link)) return false;
    let lane = -1;
    for (let place = 0; isShared && lane < 0 && place < turns.count(link); place++) {
      if (!this.canSend(turns.laneAt(link, place), now)) continue;
      lane = turns.laneAt(link, place);
      turns.pass(link, place + 1);
    }
    const isReserved = lane >= 0;
    for (let other = wiring.firstLane[link]; !isReserved && other < wiring.firstLane[link + 1]; other++) {
      if (!this.canSend(other, now) || (!isFree && data[front[other] + SENT] === 0)) continue;
      if (lane < 0 || data[front[other] + STAMP] < data[front[lane] + STAMP]) lane = other;
    }
    if (lane < 0) return false;
    const entry = front[lane];
    if (this.dead[link] === 1 && data[entry + SENT] === 0) data[entry + DOOMED] = 1;
    if (data[entry + DOOMED] === 0) this.launch(entry, link, lane, isShared && !isReserved, now);
    queues.gauges.drain(link, now);
    if (++data[entry + SENT] === data[entry + FLITS]) queues.dequeue(entry);
    return true;
  }

  /** Moves flits that have crossed from the input buffers into their next queues. Returns whether anything moved. */
  land(now: number): boolean {
    const { busyLandings, noise } = this;
    let moved = noise?.step(now, this.stalledAt, this.arrive) ?? false;
    for (let lane = busyLandings.from(0); lane >= 0; lane = busyLandings.from(lane + 1))
      if (this.landFlit(lane, now)) moved = true;
    return moved;
  }

  waitingCycle(): LinkLane[] {
    const { hopLane, laneServer, firstLane } = this.wiring;
    const awaited = (lane: number): number =>
      this.ringSize[lane] > 0 ? hopLane[this.queues.entries.data[this.landingEntry[lane] + HOP]] : -1;
    return findCycle(laneServer.length, awaited).map((lane) => ({
      link: laneServer[lane],
      vc: lane - firstLane[laneServer[lane]],
    }));
  }

  /** A noisy link has delivered the flit in `slot`, this many cycles later than a sound one would. */
  private readonly arrive = (slot: number, link: number, sent: number, lateCycles: number): void => {
    this.flits[slot + ARRIVES] = sent + this.wireCycles[link] + lateCycles;
  };

  /** The offset in `flits` of the flit `position` places from the oldest in a lane's ring. */
  private slotAt(lane: number, position: number): number {
    const { firstSlot } = this.wiring;
    const slot = firstSlot[lane] + this.ringStart[lane] + position;
    return (slot < firstSlot[lane + 1] ? slot : slot - firstSlot[lane + 1] + firstSlot[lane]) * FIELDS;
  }

  /** Whether the lane has a flit, and a credit for it. */
  private canSend(lane: number, now: number): boolean {
    const { firstSlot } = this.wiring;
    const { data } = this.queues.entries;
    const entry = this.queues.front[lane];
    return (
      entry >= 0 &&
      data[entry + SENT] < data[entry + WRITTEN] &&
      this.ringSize[lane] < firstSlot[lane + 1] - firstSlot[lane] &&
      this.flits[this.slotAt(lane, this.ringSize[lane]) + ARRIVES] <= now
    );
  }

  private launch(entry: number, link: number, lane: number, isGathered: boolean, now: number): void {
    const { flits, free, noise } = this;
    const { data } = this.queues.entries;
    const isShared = this.turns.count(link) > 0;
    const ownFlits = data[entry + FLITS];
    const slot = this.slotAt(lane, this.ringSize[lane]++);
    const announces = data[entry + SENT] === (isGathered ? ownFlits - 1 : 0);
    flits[slot + ARRIVES] = noise ? Infinity : now + this.wireCycles[link];
    flits[slot + ANNOUNCES] = announces ? 1 : 0;
    flits[slot + WRITES] = isGathered ? (announces ? ownFlits : 0) : 1;
    if (announces) for (let field = FLOW; field <= HOP; field++) flits[slot + field] = data[entry + field];
    if (isShared || announces) {
      // A turn between two clock edges keeps its fraction, so that the link loses no capacity.
      free[link] = (now - free[link] < 1 ? free[link] : now) + this.turnCycles[link];
    }
    noise?.send(link, { slot, flow: data[entry + FLOW], sequence: data[entry + SEQUENCE], sent: now });
    this.busyLandings.add(lane);
    this.flitsUnderWay++;
    this.queues.gauges.flitsSent[link]++;
  }

  private landFlit(lane: number, now: number): boolean {
    const { flits, landingEntry, queues } = this;
    const { firstSlot, laneServer } = this.wiring;
    const slot = this.slotAt(lane, 0);
    if (flits[slot + ARRIVES] > now) return false;
    if (flits[slot + ANNOUNCES] === 1) {
      landingEntry[lane] = queues.advance(flits, slot);
      flits[slot + ANNOUNCES] = 0;
    }
    if (flits[slot + WRITES] > 0 && !queues.write(landingEntry[lane], flits[slot + WRITES], now)) {
      this.stalledAt[laneServer[lane]] = now;
      return false;
    }
    flits[slot + ARRIVES] = now + this.wireCycles[laneServer[lane]];
    if (++this.ringStart[lane] === firstSlot[lane + 1] - firstSlot[lane]) this.ringStart[lane] = 0;
    if (--this.ringSize[lane] === 0) this.busyLandings.delete(lane);
    this.flitsUnderWay--;
    return true;
  }
}
