import { Heap } from "../base/heap.js";
import { groupBy } from "../base/lists.js";
import type { Fabric, LinkLane, Sink } from "../routers/fabric/fabric.js";
import type { Reading } from "../routers/fabric/gauges.js";
import type { Wiring } from "../routers/fabric/wiring.js";
import { kindOf } from "../routers/kinds.js";
import { OutputQueuedNetwork } from "../routers/packets/output-queued/fabric.js";
import { ClosedLoop } from "./closed-loop.js";
import { OpenEnds, type OpenTraffic } from "./open-ends.js";
import { behindPortWires } from "./port-delays.js";
import { Receiver } from "./receiver.js";
import { type LinkFailure, Sender } from "./sender.js";
import type { Source } from "./sources.js";
import type { Tally, Window } from "./tally.js";

/** Packets waiting at the sources, past which an overloaded run stops creating more. */
const MAX_BACKLOG = 2e6;

export interface RunPlan {
  /** For each flow of the design. */
  sources: Source[];
  open?: OpenTraffic;
  window: Window;
  /** Default: the design's own routers. */
  makeFabric?: (sink: Sink) => Fabric;
  /** Also keep distributions, and read the gauges at both ends of the window. */
  isDetailed?: boolean;
  /** Packets that each flow's splitter has dealt before the run. */
  splitterPhases?: number[];
  /** Needs output-queued routers. */
  failure?: LinkFailure;
  onProgress?: (cycle: number) => void;
}

export interface RunResult {
  receivers: Receiver[];
  /** For each flow that answers requests. */
  roundTrips: (Tally | undefined)[];
  /** With priorities. */
  loop?: ClosedLoop;
  /** For the open traffic from each core. */
  openTallies: Tally[];
  /** For each lane, if the routers are output-queued. */
  peakDemand?: Float64Array;
  /** For each server, over the whole run. */
  flitsSent: Float64Array;
  readings: Reading[];
  deadlock: boolean;
  waitingCycle: LinkLane[];
  /** The cycle in which the sources gave up, because too many packets were waiting. */
  overrunAt?: number;
  /** The cycle in which the network was empty at last, or was found deadlocked. */
  endedAt: number;
  fabric: Fabric;
}

export function run(wiring: Wiring, plan: RunPlan): RunResult {
  const { open, window, isDetailed = false, splitterPhases, failure, onProgress } = plan;
  const { routes } = wiring;
  const flowCount = routes.length;
  const receivers = routes.map(
    (route) => new Receiver(route.reorderBufferPackets ?? Infinity, window, isDetailed),
  );
  const openEnds = open && new OpenEnds(open, flowCount, window);
  const sink: Sink = (flow, sequence, created, now) => {
    if (flow < flowCount) receivers[flow].accept(senders[flow].original(sequence), created, now);
    const tally = flow < flowCount ? receivers[flow] : openEnds?.accept(flow, sequence, created, now);
    if (created >= window.start) tally?.details?.addTrip(fabric.lastTrip());
  };
  const { fabric, routers } = behindPortWires(
    wiring.layout,
    sink,
    plan.makeFabric ?? ((own) => kindOf(wiring.network).fabric(wiring, own)),
  );
  const outputQueued = routers instanceof OutputQueuedNetwork ? routers : undefined;
  const senders = routes.map(
    (route, flow) => new Sender(flow, route, fabric, failure, splitterPhases?.[flow] ?? 0),
  );

  const sources = [...plan.sources, ...(open?.sources ?? [])];
  const released = new Float64Array(sources.length);
  const releases = new Heap();
  const loop = wiring.network.queues && new ClosedLoop(wiring.layout, plan.sources, window);
  const branches = groupBy(routes.keys(), (flow) => (loop ? loop.leaders[flow] : flow));
  const createdAt = new Float64Array(flowCount);
  const waiting = new Set<number>();
  const behind = new Map<number, number[]>();
  const schedule = (source: number): void => {
    if (loop && source < flowCount) {
      const release = loop.next(source);
      if (!release) waiting.add(source);
      else if (release.cycle < Infinity)
        releases.push(source, release.cycle + (fabric.leadCycles?.[source] ?? 0));
      createdAt[source] = release?.created ?? 0;
      return;
    }
    const cycle = sources[source](released[source]++);
    if (cycle < window.end) releases.push(source, cycle);
  };
  if (loop)
    for (const [flow, receiver] of receivers.entries())
      receiver.onDelivery = (cycle) => {
        for (const other of loop.deliver(flow, cycle)) if (waiting.delete(other)) schedule(other);
      };
  for (let source = 0; source < sources.length; source++) schedule(source);

  const readings: Reading[] = [];
  const readAt = isDetailed ? [window.start, window.end, Infinity] : [Infinity];
  let deadlock = false;
  let overrunAt: number | undefined;
  let comingFailure = failure;
  let now = 0;
  for (let steps = 0; releases.size > 0 || !fabric.isEmpty; now++, steps++) {
    if (fabric.isEmpty || now - fabric.lastMovement > fabric.patienceCycles) {
      deadlock = !fabric.isEmpty;
      // After a failure, a later packet may yet release those that the sequence check holds.
      if (releases.size === 0 || (deadlock && !failure)) break;
      now = Math.max(now, releases.topKey);
      fabric.lastMovement = now;
    }
    while (now >= readAt[readings.length]) readings.push(fabric.read(readAt[readings.length]));
    if (outputQueued && comingFailure && now >= comingFailure.cycle) {
      for (const link of comingFailure.links) outputQueued.kill(link);
      for (const sender of senders) sender.recover(outputQueued);
      comingFailure = undefined;
      fabric.lastMovement = now;
    }
    while (releases.topKey <= now) {
      const source = releases.pop();
      const blocker = loop && source < flowCount ? loop.blockerOf(source) : undefined;
      if (blocker !== undefined) {
        behind.set(blocker, [...(behind.get(blocker) ?? []), source]);
        continue;
      }
      if (behind.size > 0)
        for (const other of behind.get(source)?.splice(0) ?? []) releases.push(other, now + 1);
      if (source < flowCount) {
        const created = loop ? createdAt[source] : now;
        senders[source].send(created);
        for (const branch of branches.get(source) as number[]) receivers[branch].addCreation(created);
      } else openEnds?.send(source - flowCount, fabric, now);
      if (fabric.queuedPackets >= MAX_BACKLOG) overrunAt ??= now;
      if (overrunAt === undefined) schedule(source);
    }
    fabric.step(now);
    if (steps % 256 === 255) onProgress?.(now);
  }
  while (readings.length + 1 < readAt.length) readings.push(fabric.read(now));
  return {
    receivers,
    roundTrips: loop ? loop.roundTrips : [],
    loop,
    fabric: routers,
    openTallies: openEnds?.tallies ?? [],
    peakDemand: routers.peakDemand,
    flitsSent: fabric.read(0).flitsSent,
    readings,
    deadlock,
    waitingCycle: deadlock ? fabric.waitingCycle() : [],
    overrunAt,
    endedAt: now,
  };
}
