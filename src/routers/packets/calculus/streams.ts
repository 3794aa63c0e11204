/** What the analysis knows of each flow on its way. A stream is the part of a flow on one path. */
import { groupBy, maxOf, minOf, sumOf } from "../../../base/lists.js";
import type { Machine, MachineFlow } from "../../machine.js";
import { splitterSlacks, WEIGHT_TOTAL } from "../../splitter.js";
import {
  Arrivals,
  type Curve,
  type FlowArrivals,
  FlowCurve,
  type InputArrivals,
  OutputCurve,
  type Portion,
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
  /** As in `FlowCurve`. */
  lag: number;
  jitter: number;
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
}

export class FlowState {
  /** The whole flow at its injection port, which all its paths share. */
  readonly entry: Visit;
  readonly streams: Stream[];
  /** The entry, then those of each stream. */
  readonly visits: Visit[];
  /** The longest wait at the injection port, and the jitter that it leaves. */
  entryWait = 0;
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
      lag: 0,
      jitter: 0,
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
      return { portion, visits, waited: 0 };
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

function curveOf(visit: Visit): FlowCurve {
  visit.curve ??= visit.owner.curve(visit.portion, visit.lag, visit.jitter);
  return visit.curve;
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
    const lag = maxOf(own, (visit) => visit.earliest + visit.lag) - minOf(own, (visit) => visit.earliest);
    const portion = owner.portionOf(own.map((visit) => visit.portion));
    flows.push({ streams: own.map(curveOf), cap: owner.curve(portion, lag, lag) });
  }
  return flows;
}

/** All that arrives at a server, listed flow after flow. What comes over one link is no faster than that link. */
export function arrivalCurve(machine: Machine, visits: readonly Visit[]): Curve {
  const byInput: InputArrivals[] = [];
  for (const [input, fromInput] of groupBy(visits, (visit) => visit.input)) {
    const cap = input < 0 ? undefined : new OutputCurve(machine.servers[input]);
    byInput.push({ flows: arrivalsByFlow(fromInput), cap });
  }
  const isAnyFlowRejoined = visits.some(
    ({ owner, input }, index) =>
      index > 0 && owner === visits[index - 1].owner && input !== visits[index - 1].input,
  );
  return new Arrivals(
    isAnyFlowRejoined ? [byInput, [{ flows: arrivalsByFlow(visits), cap: undefined }]] : [byInput],
  );
}
