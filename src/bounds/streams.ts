/** What the analysis knows of each flow on its way. A stream is the part of a flow on one path. */
import { groupBy, maxOf, minOf, sumOf } from "../model/lists.js";
import type { Machine, MachineFlow } from "../model/machine.js";
import { splitterSlacks, WEIGHT_TOTAL } from "../model/splitter.js";
import { type Curve, FlowCurve, OutputCurve, type Portion, sumCurves, WHOLE } from "./curves.js";
import type { Service } from "./fifo-server.js";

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
  /** The longest wait at the injection port, and the jitter that it leaves. */
  entryWait = 0;
  entryJitter = 0;

  constructor(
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
    });
    this.entry = visit(WHOLE, flow.paths[0].servers[0], -1, 0);
    const slacks = flow.paths.length > 1 ? splitterSlacks(flow.paths.map(({ weight }) => weight)) : [0];
    this.streams = flow.paths.map(({ servers, weight }, path) => {
      const portion = { weight, slack: slacks[path] };
      let earliest = 0;
      const visits = servers.slice(1).map((server, hop) => {
        earliest += machine.servers[servers[hop]].delayCycles;
        const isReleased = flow.sequenceCheck && hop === servers.length - 2;
        return visit(portion, server, isReleased ? -1 : servers[hop], earliest);
      });
      return { portion, visits, waited: 0 };
    });
  }

  get visits(): Visit[] {
    return [this.entry, ...this.streams.flatMap((stream) => stream.visits)];
  }

  /** The curve of some of its streams after the injection port. */
  curve(portion: Portion, lag: number, jitter: number): Curve {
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

export function curveOf({ owner, portion, lag, jitter }: Visit): Curve {
  return owner.curve(portion, lag, jitter);
}

/** One curve for each flow: its streams together never exceed the flow's own curve. */
function curvesByFlow(visits: readonly Visit[]): Curve[] {
  if (visits.length === 1) return [curveOf(visits[0])];
  return [...groupBy(visits, ({ owner }) => owner)].map(([owner, ofFlow]) => {
    if (ofFlow.length === 1) return curveOf(ofFlow[0]);
    const lag =
      maxOf(ofFlow, (visit) => visit.earliest + visit.lag) - minOf(ofFlow, (visit) => visit.earliest);
    const portion = owner.portionOf(ofFlow.map((visit) => visit.portion));
    return sumCurves(ofFlow.map(curveOf), owner.curve(portion, lag, lag));
  });
}

/** All that arrives at a server. What comes over one link is no faster than that link. */
export function arrivalCurve(machine: Machine, visits: readonly Visit[]): Curve {
  let flowEntries = 0;
  let hasSplitFlow = false;
  const byInput = [...groupBy(visits, ({ input }) => input)].map(([input, fromInput]) => {
    const flows = curvesByFlow(fromInput);
    flowEntries += flows.length;
    hasSplitFlow ||= fromInput.some(({ owner }) => owner.streams.length > 1);
    return sumCurves(flows, input < 0 ? undefined : new OutputCurve(machine.servers[input]));
  });
  const byFlow = hasSplitFlow && byInput.length > 1 ? curvesByFlow(visits) : undefined;
  return sumCurves(byInput, byFlow && byFlow.length < flowEntries ? sumCurves(byFlow) : undefined);
}
