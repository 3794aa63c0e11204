/**
 * The output-queued routers of a design, flit by flit.
 *
 * Each cycle, in this order: output ports send, flits that have crossed a link move from its input
 * buffer into their next output queue, and cores inject. A flit written in one cycle can leave in the
 * next, so no step sees another part's work of the same step.
 *
 * A packet without a slot in its next queue stalls in the input buffer, and credits hold back the link.
 * A port serves its reserved lanes in turn, and then the oldest packet that can move. With the queue
 * depths of a design, no best-effort packet ever stalls.
 */

import { ActiveSet } from "../../../base/active-set.js";
import { maxOf } from "../../../base/lists.js";
import type { Fabric, LinkLane, PathCost, Sink } from "../../fabric/fabric.js";
import type { Reading } from "../../fabric/gauges.js";
import type { NoisyLinks } from "../../fabric/noisy-links.js";
import type { Wiring } from "../../fabric/wiring.js";
import { loneCycles, reorderCyclesOf, startsPerCycle } from "../../machine.js";
import { entryCycles, ROUTER_CYCLES } from "../../pipeline-stages.js";
import { Links } from "./links.js";
import {
  CREATED,
  DOOMED,
  FLITS,
  FLOW,
  HOP,
  NEXT,
  ONWARD,
  Queues,
  SENT,
  SEQUENCE,
  STAMP,
  Turns,
  WRITTEN,
} from "./queues.js";

export interface OutputQueuedSettings {
  /** Where the path of a pair of open traffic starts in `hopLane`. */
  openRoute?: (pair: number) => number;
  /** For each server. */
  flitPj?: Float64Array;
  noise?: NoisyLinks;
}

export class OutputQueuedNetwork implements Fabric {
  readonly patienceCycles: number;
  lastMovement = 0;
  private readonly queues: Queues;
  private readonly turns: Turns;
  private readonly links: Links;
  private readonly busySources: ActiveSet;
  private readonly ready: number[] = [];
  /** The pipeline stages between a core and its first queue delay all its packets alike. */
  private readonly entryDelay: number;
  private readonly reorderCycles: number[];
  /** Where each port has only its first lane in use: its channels, and the packets that it starts in a cycle. Else 0 channels. */
  private readonly plainChannels: Int32Array;
  private readonly plainStarts: Int32Array;
  private lastHop = 0;
  private lastFlow = 0;
  private readonly trip: PathCost = { links: 0, zeroLoadCycles: 0, flitPj: 0 };

  constructor(
    private readonly wiring: Wiring,
    private readonly sink: Sink,
    private readonly settings: OutputQueuedSettings = {},
  ) {
    const { servers } = wiring.machine;
    this.patienceCycles = 2 + 2 * maxOf(servers, (server) => server.delayCycles + server.intervalCycles);
    this.entryDelay = entryCycles(wiring.network) - ROUTER_CYCLES;
    this.reorderCycles = wiring.machine.flows.map(reorderCyclesOf);
    this.queues = new Queues(wiring);
    this.turns = new Turns(wiring);
    this.links = new Links(wiring, this.queues, this.turns, settings.noise);
    this.busySources = new ActiveSet(servers.length);
    const { flows, linkCount } = wiring.machine;
    const hasOneLane =
      !settings.openRoute &&
      flows.every(
        ({ messageClass, sequenceCheck, turn }) => messageClass === 0 && !sequenceCheck && turn === undefined,
      );
    this.plainChannels = new Int32Array(servers.map(({ channels }) => (hasOneLane ? channels : 0)));
    this.plainStarts = new Int32Array(
      servers.map(({ channels, packetFlits }, server) =>
        server < linkCount + wiring.coreCount ? startsPerCycle(channels, packetFlits) : channels,
      ),
    );
  }

  get isEmpty(): boolean {
    return (
      this.queuedPackets === 0 && this.links.flitsUnderWay === 0 && (this.settings.noise?.isEmpty ?? true)
    );
  }

  get queuedPackets(): number {
    return this.queues.entries.inUse;
  }

  get peakDemand(): Float64Array {
    return this.queues.peakDemand;
  }

  kill(link: number): void {
    this.links.kill(link);
  }

  restartSequence(flow: number, sequence: number): number {
    return this.queues.restartSequence(flow, sequence);
  }

  offer(flow: number, path: number, sequence: number, created: number): void {
    const { pathStart, laneServer } = this.wiring;
    const hop =
      flow < pathStart.length
        ? pathStart[flow][path]
        : (this.settings.openRoute?.(flow - pathStart.length) as number);
    const entry = this.queues.enqueue(flow, sequence, created, hop);
    const { data } = this.queues.entries;
    data[entry + WRITTEN] = data[entry + FLITS];
    this.busySources.add(laneServer[this.wiring.hopLane[hop]]);
  }

  step(now: number): void {
    const { busySources, links } = this;
    const { busyOutputs, queued } = this.queues;
    const { linkCount } = this.wiring.machine;
    for (let server = busyOutputs.from(0); server >= 0; server = busyOutputs.from(server + 1)) {
      if (server >= linkCount) this.servePort(server, false, now);
      else if (links.send(server, now)) this.lastMovement = now;
      if (queued[server] === 0) busyOutputs.delete(server);
    }
    if (links.land(now)) this.lastMovement = now;
    for (let server = busySources.from(0); server >= 0; server = busySources.from(server + 1)) {
      this.servePort(server, true, now);
      if (queued[server] === 0) busySources.delete(server);
    }
  }

  read(now: number): Reading {
    return this.queues.gauges.read(now);
  }

  lastTrip(): PathCost {
    const { trip } = this;
    const { hopLane, laneServer, machine } = this.wiring;
    trip.links = -2;
    trip.zeroLoadCycles = 0;
    trip.flitPj = 0;
    for (let hop = this.lastHop, isFirst = false; !isFirst; hop--) {
      const server = laneServer[hopLane[hop]];
      trip.links++;
      trip.zeroLoadCycles += machine.servers[server].delayCycles;
      trip.flitPj += this.settings.flitPj?.[server] ?? 0;
      isFirst = hop < this.lastHop && server >= machine.linkCount;
    }
    const flow = machine.flows[this.lastFlow];
    trip.zeroLoadCycles += this.reorderCycles[this.lastFlow] ?? 0;
    if (flow?.turn) trip.zeroLoadCycles = loneCycles(machine, flow, flow.paths[0]);
    return trip;
  }

  waitingCycle(): LinkLane[] {
    return this.links.waitingCycle();
  }

  /** A core's port moves one flit on each channel, each of a different packet. */
  private servePort(server: number, isSource: boolean, now: number): void {
    const { firstLane, machine, network } = this.wiring;
    if (this.plainChannels[server] > 0) {
      this.servePlain(server, isSource, now);
      return;
    }
    const { channels, responseChannels, shared } = machine.servers[server];
    const [first, end] = [firstLane[server], firstLane[server + 1]];
    let left = channels;
    if (shared) left -= this.serveReserved(server, channels, isSource, now);
    else if (network.ownPorts && this.turns.count(server) > 0)
      this.serveReserved(server, Infinity, isSource, now);
    const classes = responseChannels === undefined ? end : first + 1;
    this.serveReady(server, this.gatherReady(first, classes, channels), channels, left, isSource, now);
    if (responseChannels === undefined) return;
    const responses = this.gatherReady(classes, end, responseChannels);
    this.serveReady(server, responses, responseChannels, responseChannels, isSource, now);
  }

  /** The same for a port whose packets all wait in one lane, and so in the order of their age. */
  private servePlain(server: number, isSource: boolean, now: number): void {
    const { queues } = this;
    let starts = this.plainStarts[server];
    let entry = queues.front[this.wiring.firstLane[server]];
    for (let left = this.plainChannels[server]; left > 0 && entry >= 0; left--) {
      const { data } = queues.entries;
      const own = entry;
      const sent = data[own + SENT];
      entry = data[own + NEXT] | 0;
      if (sent === data[own + WRITTEN] || (sent === 0 && starts === 0)) continue;
      if (isSource && !this.inject(own, false, now)) continue;
      if (sent === 0) starts--;
      this.countFlit(own, server, isSource, now);
    }
  }

  /** Moves a flit of the first `count` packets in `ready`, on the `left` channels that no reserved flow took. */
  private serveReady(
    server: number,
    count: number,
    channels: number,
    left: number,
    isSource: boolean,
    now: number,
  ): void {
    const { ready, queues } = this;
    const { packetFlits, shared } = this.wiring.machine.servers[server];
    const starts = isSource && !shared ? startsPerCycle(channels, packetFlits) : channels;
    for (let index = 0, moved = 0, started = 0; index < count && moved < left; index++) {
      const isHead = queues.entries.data[ready[index] + SENT] === 0;
      if (isHead && started === starts) continue;
      if (isSource && !this.inject(ready[index], shared !== undefined, now)) continue;
      moved++;
      if (isHead) started++;
      this.countFlit(ready[index], server, isSource, now);
    }
  }

  /** Returns the channels that it took. */
  private serveReserved(server: number, channels: number, isSource: boolean, now: number): number {
    const { queues, turns } = this;
    let [moved, passed] = [0, 0];
    for (let place = 0; place < turns.count(server) && moved < channels; place++) {
      const entry = queues.front[turns.laneAt(server, place)];
      const { data } = queues.entries;
      if (entry < 0 || data[entry + SENT] === data[entry + WRITTEN]) continue;
      if (isSource && !this.inject(entry, false, now)) continue;
      moved++;
      passed = place + 1;
      this.countFlit(entry, server, isSource, now);
    }
    turns.pass(server, passed);
    return moved;
  }

  private countFlit(entry: number, server: number, isSource: boolean, now: number): void {
    const { queues } = this;
    const { data } = queues.entries;
    if (!isSource) queues.gauges.drain(server, now);
    queues.gauges.flitsSent[server]++;
    this.lastMovement = now;
    if (++data[entry + SENT] < data[entry + FLITS]) return;
    this.lastHop = data[entry + HOP] | 0;
    this.lastFlow = data[entry + FLOW] | 0;
    if (!isSource && data[entry + DOOMED] === 0)
      this.sink(
        this.lastFlow,
        data[entry + SEQUENCE],
        data[entry + CREATED],
        now + 1 + (this.reorderCycles[this.lastFlow] ?? 0),
      );
    queues.dequeue(entry);
  }

  /** Fills `ready`, oldest first, from the first `perLane` packets of each best-effort lane. Returns their number. */
  private gatherReady(firstLane: number, endLane: number, perLane: number): number {
    const { ready } = this;
    const { isReserved } = this.wiring;
    const { front, entries } = this.queues;
    const { data } = entries;
    let count = 0;
    for (let lane = firstLane; lane < endLane; lane++) {
      if (isReserved[lane] === 1) continue;
      for (
        let entry = front[lane], seen = 0;
        entry >= 0 && seen < perLane;
        entry = data[entry + NEXT] | 0, seen++
      ) {
        if (data[entry + SENT] === data[entry + WRITTEN] || data[entry + STAMP] === Infinity) continue;
        let at = count++;
        for (; at > 0 && data[ready[at - 1] + STAMP] > data[entry + STAMP]; at--) ready[at] = ready[at - 1];
        ready[at] = entry;
      }
    }
    return count;
  }

  /** Whether the router takes the packet's next flit. A gathered packet enters its first queue with its tail. */
  private inject(entry: number, isGathered: boolean, now: number): boolean {
    const { queues } = this;
    if (now < queues.entries.data[entry + CREATED] + this.entryDelay) return false;
    const packetFlits = queues.entries.data[entry + FLITS] | 0;
    if (isGathered && queues.entries.data[entry + SENT] < packetFlits - 1) return true;
    if (queues.entries.data[entry + ONWARD] < 0) {
      const onward = queues.advance(queues.entries.data, entry);
      queues.entries.data[entry + ONWARD] = onward;
    }
    return queues.write(queues.entries.data[entry + ONWARD] | 0, isGathered ? packetFlits : 1, now);
  }
}
