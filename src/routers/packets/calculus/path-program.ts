/**
 * The longest that a packet waits along a path of FIFO servers, by a linear program after Bouillard's PLP (2022).
 *
 * Go back from the packet's start at the last server to the beginning of that busy period. The packet that the server
 * before was then about to start lies in a busy period of its own, and so on back to the first server. These periods
 * add up to the whole delay, and no packet is counted in two of them. The program makes them as long as the links'
 * rates, the token buckets and the known waits allow.
 */

import type { Inequality } from "../../../../solvers/tableau.js";
import { maximum } from "../../../../solvers/tableau.js";
import { groupBy, maxOf, range, sumOf } from "../../../base/lists.js";
import type { Machine } from "../../machine.js";
import type { Line } from "./curves.js";
import { bucketEnvelope, FlowCurve, lineFromFirstStep, OutputCurve, portionEnvelope } from "./curves.js";
import { serviceLatency, serviceRate } from "./fifo-server.js";
import type { Groups, Member } from "./groups.js";
import { arrivingBurst } from "./groups.js";
import type { Party, PathQuestion } from "./parties.js";
import { partiesOn } from "./parties.js";
import type { FlowState } from "./streams.js";
import { curveOfStreams, lagOf } from "./streams.js";

/** A link this much faster than the server that it feeds limits nothing, and would only spoil the arithmetic. */
const BOUNDLESS = 1e6;

// The variables are times since the first busy period began, without the wires' delays, and then the parties' counts.
const ARRIVAL = 0;

/** When the packet arrives that the next hop's busy period waits for. */
function cutAt(hop: number): number {
  return 1 + 2 * hop;
}

/** Past the last hop, it is when the packet starts. The first is time 0, and needs no variable. */
function beginningOf(hop: number): number {
  return hop === 0 ? -1 : 2 * hop;
}

/** Says that 0 is at most `most` plus `slope` times the time from `start` to `end`. */
function spanRow(start: number, end: number, slope: number, most: number): Inequality {
  const row = { columns: [end], values: [-slope], most: Math.max(0, most) };
  if (start >= 0 && row.columns.push(start)) row.values.push(slope);
  return row;
}

/** In place of that 0, it puts `weight` times the parties' packets in the busy periods `from` to `to`. */
function counting(row: Inequality, parties: Party[], from: number, to: number, weight = 1): Inequality {
  for (const { first, last, column } of parties)
    for (let hop = from; hop <= Math.min(to, last); hop++) {
      row.columns.push(column + hop - first);
      row.values.push(weight);
    }
  return row;
}

function rateOf(parties: Party[]): number {
  return sumOf(parties, ({ rate }) => rate);
}

/** The rows of one hop. */
class HopRows {
  readonly rows: Inequality[];

  constructor(
    private readonly question: PathQuestion,
    private readonly hop: number,
    private readonly own: Party[],
    private readonly here: Party[],
  ) {
    const [beginning, cut, next] = [beginningOf(hop), cutAt(hop), beginningOf(hop + 1)];
    this.rows = [
      spanRow(beginning, cut, 1, 0),
      spanRow(cut, next, 1, 0),
      spanRow(ARRIVAL, cut, -1, question.before[hop]),
    ];
  }

  addService({ servers }: Machine, waits: Float64Array): void {
    const { hop, here } = this;
    const index = this.question.hops[hop].visit.server;
    const [server, next] = [servers[index], beginningOf(hop + 1)];
    this.rows.push(
      counting(
        spanRow(beginningOf(hop), next, -1, serviceLatency(server)),
        here,
        hop,
        hop,
        -1 / serviceRate(server),
      ),
      spanRow(cutAt(hop), next, -1, waits[index]),
    );
    for (const [input, parties] of groupBy(here, (party) => this.membersOf([party])[0].visit.input)) {
      for (const party of parties) this.addBucket([party], party.first === hop);
      for (const last of new Set(parties.map((party) => party.last))) {
        const going = parties.filter((party) => party.last >= last);
        if (going.length > 1) this.addBucket(going, false);
      }
      const cap = input < 0 ? undefined : new OutputCurve(servers[input]);
      if (cap && cap.rate < BOUNDLESS * serviceRate(server))
        this.addLine(parties, { burst: cap.envelope(0), rate: cap.rate }, false);
    }
  }

  /** A flow's streams share its bucket, whichever way they come, and send only whole packets. */
  addFlows(): void {
    for (const [flow, parties] of groupBy(this.here, (party) => party.flow)) {
      const joining = parties.filter(({ first }) => first === this.hop);
      if (!flow || joining.length === 0) continue;
      this.addFlow(flow, parties);
      if (parties.length > 1) for (const party of joining) this.addFlow(flow, [party]);
    }
  }

  private addFlow(state: FlowState, parties: Party[]): void {
    const [members, rate] = [this.membersOf(parties), rateOf(parties)];
    const portion = state.portionOf(members.map(({ stream }) => stream.portion));
    const visits = members.map(({ visit }) => visit);
    const curve = members[0].before ? curveOfStreams(visits) : new FlowCurve(state.flow, portion, 0, 0);
    const together = portionEnvelope(portion, bucketEnvelope(state.flow, lagOf(visits)));
    const apart = sumOf(members, ({ stream, visit }) =>
      portionEnvelope(stream.portion, bucketEnvelope(state.flow, visit.jitter)),
    );
    const bucket = { rate, burst: Math.min(together, apart) };
    if (parties.length > 1) this.addLine(parties, bucket, false);
    const stepwise = lineFromFirstStep(curve, bucket);
    if (stepwise) this.addLine(parties, stepwise, true);
  }

  private membersOf(parties: Party[]): Member[] {
    return parties.flatMap(({ members, first }) => members[this.hop - first]);
  }

  private addBucket(parties: Party[], inStretches: boolean): void {
    this.addLine(
      parties,
      { burst: arrivingBurst(this.membersOf(parties)), rate: rateOf(parties) },
      inStretches,
    );
  }

  /** What reaches this hop keeps to a line: in its busy period, until the packet comes and, `inStretches`, up to each later cut. */
  private addLine(parties: Party[], { burst, rate }: Line, inStretches: boolean): void {
    const { hop, rows, question } = this;
    const last = maxOf(parties, (party) => party.last);
    const itself = Number(this.own.every((party) => parties.includes(party)));
    const addUpTo = (end: number, to: number, most: number): void => {
      rows.push(counting(spanRow(beginningOf(hop), end, rate, most), parties, hop, to));
      // What is counted further on came after this hop's cut.
      if (to > hop) rows.push(counting(spanRow(cutAt(hop), end, rate, most), parties, hop + 1, to));
    };
    addUpTo(ARRIVAL, last, burst + rate * question.before[hop] - itself);
    for (let to = hop; to <= (inStretches ? last : hop); to++)
      addUpTo(cutAt(to), to, burst - (to === question.hops.length - 1 ? itself : 0));
  }
}

/** `waits` are the longest at each server. */
export function longestPathWait(
  machine: Machine,
  groups: Groups,
  waits: Float64Array,
  question: PathQuestion,
): { value: number; work: number } {
  const { hops, isSteady } = question;
  const parties = partiesOn(question, groups);
  const [own, start] = [parties.filter(({ isOwn }) => isOwn), beginningOf(hops.length)];
  let columns = start + 1;
  for (const party of parties) {
    party.column = columns;
    columns += party.last - party.first + 1;
  }
  const rows = hops.flatMap((_, hop) => {
    const here = new HopRows(
      question,
      hop,
      own,
      parties.filter(({ first, last }) => first <= hop && hop <= last),
    );
    here.addService(machine, waits);
    here.addFlows();
    return here.rows;
  });
  if (isSteady) rows.push(counting(spanRow(beginningOf(0), ARRIVAL, rateOf(own), 0), own, 0, hops.length));
  return maximum(
    range(columns).map((column) => Number(column === start) - Number(column === ARRIVAL)),
    rows,
  );
}
