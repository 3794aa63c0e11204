/** Wires between cores and their routers, for routers whose ports have none. They delay packets and never hold one back. */

import { maxOf } from "../base/lists.js";
import { flowEnds } from "../model/application.js";
import type { Layout } from "../model/design.js";
import { placesOf } from "../model/traffic.js";
import type { Fabric, LinkLane, PathCost, Sink } from "../routers/fabric/fabric.js";
import type { Reading } from "../routers/fabric/gauges.js";
import { hasStagedPorts } from "../routers/pipeline-stages.js";

export interface PortDelays {
  /** For each core: cycles before a packet enters the routers, and after it leaves them. */
  before: number[];
  after: number[];
  /** The cores of a flow, or of an open pair. */
  endsOf(flow: number): { from: number; to: number };
}

export class WithPortDelays implements Fabric {
  readonly patienceCycles: number;
  readonly routers: Fabric;
  /** By the cycle in which they reach their router. */
  private readonly coming = new Map<number, Parameters<Fabric["offer"]>[]>();
  private comingCount = 0;
  private lastArrival = 0;
  private lastDelay = 0;
  private now = -1;

  constructor(
    makeRouters: (sink: Sink) => Fabric,
    sink: Sink,
    private readonly delays: PortDelays,
  ) {
    const { before, after } = delays;
    this.routers = makeRouters((flow, sequence, created, now) => {
      const { from, to } = delays.endsOf(flow);
      this.lastDelay = before[from] + after[to];
      this.lastArrival = Math.max(this.lastArrival, now + after[to]);
      sink(flow, sequence, created - before[from], now + after[to]);
    });
    this.patienceCycles = this.routers.patienceCycles + maxOf([...before, ...after], (cycles) => cycles);
  }

  get isEmpty(): boolean {
    return this.comingCount === 0 && this.routers.isEmpty && this.now + 1 >= this.lastArrival;
  }

  get queuedPackets(): number {
    return this.comingCount + this.routers.queuedPackets;
  }

  get lastMovement(): number {
    return this.routers.lastMovement;
  }

  set lastMovement(cycle: number) {
    this.routers.lastMovement = cycle;
  }

  offer(flow: number, path: number, sequence: number, created: number): void {
    const sent = Math.max(created, this.now + 1);
    const before = this.delays.before[this.delays.endsOf(flow).from];
    const cycle = sent + before;
    const packets = this.coming.get(cycle) ?? [];
    // The routers count their own stages from a packet's creation.
    packets.push([flow, path, sequence, created + before]);
    this.coming.set(cycle, packets);
    this.comingCount++;
    if (this.routers.isEmpty) this.lastMovement = sent;
  }

  step(now: number): void {
    for (const packet of this.coming.get(now) ?? []) {
      this.routers.offer(...packet);
      this.comingCount--;
    }
    this.coming.delete(now);
    this.now = now;
    this.routers.step(now);
  }

  read(now: number): Reading {
    return this.routers.read(now);
  }

  lastTrip(): PathCost {
    const trip = this.routers.lastTrip();
    return { ...trip, zeroLoadCycles: trip.zeroLoadCycles + this.lastDelay };
  }

  waitingCycle(): LinkLane[] {
    return this.routers.waitingCycle();
  }
}

/** With the registers on the cores' wires, which only the design's own flows pass. Routers with priorities count them in their stops. */
export function behindPortWires(
  layout: Layout,
  sink: Sink,
  makeRouters: (sink: Sink) => Fabric,
): { fabric: Fabric; routers: Fabric } {
  if (layout.network.queues || !hasStagedPorts(layout)) {
    const routers = makeRouters(sink);
    return { fabric: routers, routers };
  }
  const [ends, stages] = [
    flowEnds(layout.application),
    [...placesOf(layout).map(({ wireStages = 0 }) => wireStages), 0],
  ];
  const nowhere = { from: stages.length - 1, to: stages.length - 1 };
  const fabric = new WithPortDelays(makeRouters, sink, {
    before: stages,
    after: stages,
    endsOf: (flow) => ends[flow] ?? nowhere,
  });
  return { fabric, routers: fabric.routers };
}
