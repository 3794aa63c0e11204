/** What the analysis knows of each flow on its way. A stream is the part of a flow on one path. */
import { groupBy, maxOf, minOf, sumOf } from "../../../base/lists.js";
import type { Machine, MachineFlow } from "../../machine.js";
import { splitterSlacks, WEIGHT_TOTAL } from "../../splitter.js";
import {
  Arrivals,
  bucketEnvelope,
  type Curve,
  type FlowArrivals,
  FlowCurve,
  type InputArrivals,
  type Line,
  OutputCurve,
  type Portion,
  portionEnvelope,
  WHOLE,
} from "./curves.js";
import type { Service } from "./fifo-server.js";

export interface ReorderBound {
  packets: number;
  /** The same without rounding to whole packets. It guides searches and guarantees nothing. */
  pressure: number;
}

/** A stream at one server. Times are in cycles. */
export interface Visit {
  readonly owner: FlowState;
  readonly portion: Portion;
  readonly server: number;
  /** The server that it comes from, or −1 where nothing limits the pace of its arrivals. */
  readonly input: number;
  /** From creation to here, at zero load. */
  readonly earliest: number;
  /** The longest that a packet has waited in all before here. */
  waited: number;
  /** The same since its injection port. */
  sinceEntry: number;
  /** As in `FlowCurve`. */
  lag: number;
  jitter: number;
  /** How much the server can add to its jitter, where groups are analysed. */
  spread: number;
  /** What path programs have proved of its waits and its jitter as it leaves. */
  mostWaited: number;
  mostJitter: number;
  /** What the server leaves for this stream. */
  service: Service;
  /** Kept until its lag or jitter changes. */
  curve: FlowCurve | undefined;
}

export interface Stream {
  readonly portion: Portion;
  /** The links and the ejection port. */
  readonly visits: Visit[];
  /** The longest wait from creation to the start at the ejection port. */
  waited: number;
  /** What is proved of that beside the waits at its servers. */
  mostWaited: number;
}

export class FlowState {
  /** The whole flow at its injection port, which all its paths share. */
  readonly entry: Visit;
  readonly streams: Stream[];
  /** The entry, then those of each stream. */
  readonly visits: Visit[];
  /** The jitter that the injection port leaves. */
  entryJitter = 0;
  /** Kept until a wait on its way changes. */
  reorder: ReorderBound | undefined;

  constructor(
    readonly index: number,
    readonly flow: MachineFlow,
    private readonly machine: Machine,
  ) {
    const visit = (portion: Portion, server: number, input: number, earliest: number): Visit => ({
      owner: this,
      portion,
      server,
      input,
      earliest,
      waited: 0,
      sinceEntry: 0,
      lag: 0,
      jitter: 0,
      spread: Infinity,
      mostWaited: Infinity,
      mostJitter: Infinity,
      service: { rate: Infinity, latency: 0 },
      curve: undefined,
    });
    this.entry = visit(WHOLE, flow.paths[0].servers[0], -1, 0);
    const slacks = flow.paths.length > 1 ? splitterSlacks(flow.paths.map(({ weight }) => weight)) : [0];
    // A flow with reserved channels queues with no other, and its servers already allow for it.
    const queued = flow.turn === undefined && !flow.isIdle ? flow.paths : [];
    this.streams = queued.map(({ servers, weight }, path) => {
      const portion = { weight, slack: slacks[path] };
      let earliest = 0;
      const visits = servers.slice(1).map((server, hop) => {
        earliest += machine.servers[servers[hop]].delayCycles;
        const isReleased = flow.sequenceCheck && hop === servers.length - 2;
        return visit(portion, server, isReleased ? -1 : servers[hop], earliest);
      });
      return { portion, visits, waited: 0, mostWaited: Infinity };
    });
    this.visits = queued.length > 0 ? [this.entry] : [];
    for (const { visits } of this.streams) this.visits.push(...visits);
  }

  /** The curve of some of its streams after the injection port. */
  curve(portion: Portion, lag: number, jitter: number): FlowCurve {
    const port = this.machine.servers[this.entry.server];
    const injected =
      portion.weight < WEIGHT_TOTAL ? new OutputCurve(port, lag - this.entryJitter) : undefined;
    return new FlowCurve(this.flow, portion, lag, jitter, injected);
  }

  /** Several streams taken as one. They stray no further than the other streams together can. */
  portionOf(portions: readonly Portion[]): Portion {
    const inside = sumOf(portions, ({ slack }) => slack);
    const outside = sumOf(this.streams, ({ portion }) => portion.slack) - inside;
    return { weight: sumOf(portions, ({ weight }) => weight), slack: Math.min(inside, outside) };
  }
}

export function rateOf({ owner, portion }: Visit): number {
  return (owner.flow.packetsPerCycle * portion.weight) / WEIGHT_TOTAL;
}

export function burstOf({ owner, portion }: Visit, jitter: number): number {
  return portionEnvelope(portion, bucketEnvelope(owner.flow, jitter));
}

function curveOf(visit: Visit): FlowCurve {
  visit.curve ??= visit.owner.curve(visit.portion, visit.lag, visit.jitter);
  return visit.curve;
}

/** By how much the delays of a flow's packets can differ over these of its streams. */
export function lagOf(visits: readonly Visit[]): number {
  return maxOf(visits, ({ earliest, lag }) => earliest + lag) - minOf(visits, ({ earliest }) => earliest);
}

/** A flow's streams together never exceed the flow's own curve. The visits of each flow must be adjacent. */
function arrivalsByFlow(visits: readonly Visit[]): FlowArrivals[] {
  const flows: FlowArrivals[] = [];
  for (let first = 0, end = 1; first < visits.length; first = end++) {
    const { owner } = visits[first];
    while (end < visits.length && visits[end].owner === owner) end++;
    if (end === first + 1) {
      flows.push({ streams: [curveOf(visits[first])], cap: undefined });
      continue;
    }
    const own = visits.slice(first, end);
    const lag = lagOf(own);
    const portion = owner.portionOf(own.map((visit) => visit.portion));
    flows.push({ streams: own.map(curveOf), cap: owner.curve(portion, lag, lag) });
  }
  return flows;
}

/** Some streams of one flow at one server, whichever way they come. */
export function curveOfStreams(visits: readonly Visit[]): Curve {
  return new Arrivals([[{ flows: arrivalsByFlow(visits), cap: undefined, burst: Infinity, rate: 0 }]]);
}

/** What one core sends is no faster than its port, but for the differences in its delays since. */
function arrivalsBySource({ servers }: Machine, visits: readonly Visit[]): InputArrivals[] {
  return [...groupBy(visits, ({ owner }) => owner.entry.server)].map(([port, own]) => {
    const lag =
      maxOf(own, (visit) => visit.earliest + visit.sinceEntry) - minOf(own, (visit) => visit.earliest);
    return { flows: arrivalsByFlow(own), cap: new OutputCurve(servers[port], lag), burst: Infinity, rate: 0 };
  });
}

/**
 * All that arrives at a server, listed flow after flow. What comes over one link is no faster than that link, and keeps
 * to that input's bucket, where `buckets` are known.
 */
export function arrivalCurve(
  machine: Machine,
  visits: readonly Visit[],
  buckets?: readonly (Line & { server: number })[],
): Curve {
  const byInput: InputArrivals[] = [];
  for (const [input, fromInput] of groupBy(visits, (visit) => visit.input)) {
    const cap = input < 0 ? undefined : new OutputCurve(machine.servers[input]);
    const { burst, rate } = buckets?.find(({ server }) => server === input) ?? { burst: Infinity, rate: 0 };
    byInput.push({ flows: arrivalsByFlow(fromInput), cap, burst, rate });
  }
  const sums = [byInput];
  const isAnyFlowRejoined = visits.some(
    ({ owner, input }, index) =>
      index > 0 && owner === visits[index - 1].owner && input !== visits[index - 1].input,
  );
  const isAnySourceRejoined = (): boolean =>
    [...groupBy(visits, ({ owner }) => owner.entry.server).values()].some((own) =>
      own.some(({ input }) => input !== own[0].input),
    );
  if (buckets && byInput.length > 1 && isAnySourceRejoined()) sums.push(arrivalsBySource(machine, visits));
  else if (isAnyFlowRejoined)
    sums.push([{ flows: arrivalsByFlow(visits), cap: undefined, burst: Infinity, rate: 0 }]);
  return new Arrivals(sums);
}
