/**
 * Worst-case waits by network calculus. Each server's wait follows from what arrives (total flow
 * analysis), and each stream's from the service left to it along its path (separated flow analysis);
 * the smaller holds. Waits make streams burstier downstream, so servers are revisited until nothing
 * changes. Where links depend on each other in a cycle and the waits keep growing, there is no bound.
 */

import { ActiveSet } from "../../../base/active-set.js";
import { finishingOrder } from "../../../base/finishing-order.js";
import { maxOf } from "../../../base/lists.js";
import type { Machine, MachineFlow } from "../../machine.js";
import { reorderCyclesOf } from "../../machine.js";
import type { Curve } from "./curves.js";
import {
  leftoverService,
  longestWait,
  RATE_TOLERANCE,
  serviceRate,
  UNBOUNDED,
  waitUnder,
} from "./fifo-server.js";
import { Groups } from "./groups.js";
import { reorderBound } from "./reorder.js";
import {
  arrivalCurve,
  burstOf,
  FlowState,
  type ReorderBound,
  rateOf,
  type Stream,
  type Visit,
} from "./streams.js";

/** After this many sweeps waits may only grow, which ends any oscillation; after the last they are given up. */
const FREE_SWEEPS = 12;
const LAST_SWEEP = 400;
const PREVIEW_SWEEPS = 3;
/** After this much work, waits are also given up once they grow no slower than some sweeps before. */
const PATIENT_WORK = 200_000;
const GROWTH_SWEEPS = 4;

/** A stream's worst case as it passes one server after another. */
class Passage {
  sinceEntry = 0;
  private sinceStart = 0;
  private readonly start: number;
  private readonly service = { rate: Infinity, latency: 0 };

  constructor(
    private readonly burst: number,
    public waited: number,
    public jitter: number,
  ) {
    this.start = waited;
  }

  through({ service, spread, mostWaited, mostJitter }: Visit, wait: number): void {
    // A server that never holds a packet longer than `wait` is also a pure delay, which may be the better curve.
    if (service.latency < wait) this.service.rate = Math.min(this.service.rate, service.rate);
    this.service.latency += Math.min(service.latency, wait);
    const separated = Math.floor(waitUnder(this.service, this.burst) + 1e-9);
    this.sinceStart = Math.min(this.sinceStart + wait, separated, UNBOUNDED);
    this.waited = Math.min(this.waited + wait, this.start + this.sinceStart, mostWaited, UNBOUNDED);
    this.sinceEntry = Math.min(this.sinceEntry + wait, this.sinceStart, this.waited);
    const added = Math.min(wait, spread, Math.ceil(service.latency - 1e-9));
    this.jitter = Math.min(this.jitter + added, this.waited, mostJitter);
  }
}

/** Servers in an order in which most come after those that feed them. */
function feedOrder(machine: Machine): number[] {
  const feeds = machine.servers.map(() => new Set<number>());
  for (const { paths } of machine.flows) {
    for (const { servers } of paths)
      for (let hop = 1; hop < servers.length; hop++) feeds[servers[hop - 1]].add(servers[hop]);
  }
  return finishingOrder(feeds).reverse();
}

export class Analysis {
  /** The longest wait at each server, in cycles. */
  readonly waits: Float64Array;
  readonly flows: FlowState[];
  readonly visitsAt: Visit[][];
  readonly groups: Groups | undefined;
  /** The flows whose bounds may have changed since someone last emptied this. */
  readonly changedFlows = new Set<number>();
  /** Streams served so far: the effort that searches count. */
  work = 0;
  private readonly order: number[];
  /** Each server's place in `order`. */
  private readonly rank: Int32Array;
  /** The ranks of the servers whose arrivals have changed. */
  private readonly stale: ActiveSet;
  private unboundedServers = 0;
  private journal: (() => void)[] | undefined;
  private touched = new Set<FlowState>();

  /**
   * Stopped after some `sweeps`, it gives an estimate from below that guarantees nothing. `inGroups`, its bounds are
   * tighter, but no flow can be rerouted.
   */
  constructor(
    readonly machine: Machine,
    { sweeps = Infinity, inGroups = false } = {},
  ) {
    this.waits = new Float64Array(machine.servers.length);
    this.stale = new ActiveSet(machine.servers.length);
    this.visitsAt = machine.servers.map(() => []);
    this.order = feedOrder(machine);
    this.rank = new Int32Array(machine.servers.length);
    for (const [rank, server] of this.order.entries()) this.rank[server] = rank;
    this.flows = machine.flows.map((flow, index) => new FlowState(index, flow, machine));
    this.groups = inGroups ? new Groups(machine, this.flows) : undefined;
    for (const state of this.flows) this.attach(state);
    this.settle({ sweeps });
  }

  get isBounded(): boolean {
    return this.unboundedServers === 0;
  }

  /** From a best-effort packet's creation to its delivery in order; Infinity where there is no bound. */
  latency(flow: number): number {
    const latency = maxOf(this.flows[flow].streams, (stream) => this.zeroLoad(stream) + stream.waited);
    return latency >= UNBOUNDED ? Infinity : latency + reorderCyclesOf(this.flows[flow].flow);
  }

  /** Some or all of the visits at one server. */
  arrivalsOf(visits: readonly Visit[]): Curve {
    const { machine, groups } = this;
    return arrivalCurve(machine, visits, groups?.inflows[visits[0].server]);
  }

  zeroLoad({ visits }: Stream): number {
    const last = visits[visits.length - 1];
    return last.earliest + this.machine.servers[last.server].delayCycles;
  }

  reorder(flow: number): ReorderBound {
    const state = this.flows[flow];
    if (this.latency(flow) === Infinity && state.streams.length > 1)
      return { packets: Infinity, pressure: Infinity };
    state.reorder ??= reorderBound(this.machine, state, ({ visits }, from, to) => {
      let waited = 0;
      for (let hop = from; hop < to; hop++) waited += this.waits[visits[hop].server];
      return waited;
    });
    return state.reorder;
  }

  /**
   * Puts a flow on other paths and updates only what that affects. Returns a function that undoes it;
   * several changes are undone last first. Around cycles the result is sound but can exceed a fresh analysis.
   *
   * With a finite `ripple`, it updates the servers on the flow's old and new paths and then serves at most
   * that many more streams. That is an estimate whose cost does not grow with the network, and no guarantee.
   */
  reroute(flow: number, replacement: MachineFlow, ripple = Infinity): () => void {
    const journal: (() => void)[] = [];
    const swapIn = (state: FlowState): void => {
      this.detach(this.flows[flow]);
      this.flows[flow] = state;
      this.attach(state);
    };
    const previous = this.flows[flow];
    this.journal = journal;
    const touched = new Set<FlowState>();
    this.touched = touched;
    swapIn(new FlowState(flow, replacement, this.machine));
    if (ripple < Infinity) this.settleAlong([...this.flows[flow].visits, ...previous.visits]);
    if (ripple > 0) this.settle({ work: ripple });
    this.stale.clear();
    this.journal = undefined;
    return () => {
      for (const undo of journal.reverse()) undo();
      swapIn(previous);
      for (const state of touched) this.propagate(state);
      this.stale.clear();
    };
  }

  /** Serves the servers once more in their order, so that what has been proved meanwhile takes effect. `prove` may add to that at each. */
  revisit(prove?: (server: number) => void): void {
    for (const state of prove ? [] : this.flows) this.propagate(state);
    for (const server of this.order) {
      if (this.stale.has(this.rank[server])) this.serve(server, 0);
      if (!prove || this.waits[server] === 0) prove?.(server);
      else {
        prove(server);
        this.serve(server, 0);
        for (const { owner } of this.visitsAt[server]) this.propagate(owner);
      }
    }
    this.stale.clear();
  }

  private attach(state: FlowState): void {
    for (const visit of state.visits) {
      this.visitsAt[visit.server].push(visit);
      this.stale.add(this.rank[visit.server]);
    }
    this.propagate(state);
  }

  private detach(state: FlowState): void {
    for (const visit of state.visits) {
      const visits = this.visitsAt[visit.server];
      visits.splice(visits.indexOf(visit), 1);
      this.stale.add(this.rank[visit.server]);
    }
  }

  private settle({ sweeps = Infinity, work = Infinity }): void {
    const { stale, order, waits } = this;
    const start = this.work;
    const growth: number[] = [];
    let isGivenUp = false;
    for (let sweep = 0; sweep < sweeps && stale.from(0) >= 0; sweep++) {
      let grown = 0;
      for (let rank = stale.from(0); rank >= 0; rank = stale.from(rank + 1)) {
        if (this.work - start > work) return;
        const before = waits[order[rank]];
        this.serve(order[rank], isGivenUp ? LAST_SWEEP : sweep);
        grown += waits[order[rank]] - before;
      }
      growth.push(grown);
      // A few cycles more here and there are the last steps of rounding, not growth.
      const isGrowing =
        sweep > GROWTH_SWEEPS && grown >= Math.max(growth[sweep - GROWTH_SWEEPS], growth[0] / 10);
      isGivenUp ||= isGrowing && this.work - start > PATIENT_WORK;
    }
  }

  private settleAlong(visits: readonly Visit[]): void {
    for (let sweep = 0; sweep < PREVIEW_SWEEPS; sweep++) {
      for (const { server } of visits) if (this.stale.has(this.rank[server])) this.serve(server, sweep);
    }
  }

  private setWait(server: number, wait: number): void {
    this.unboundedServers += Number(wait >= UNBOUNDED) - Number(this.waits[server] >= UNBOUNDED);
    this.waits[server] = wait;
  }

  private serve(index: number, sweep: number): void {
    const server = this.machine.servers[index];
    const visits = this.visitsAt[index];
    const before = this.waits[index];
    this.stale.delete(this.rank[index]);
    this.work += visits.length;
    this.groups?.gather(index);
    let rate = 0;
    let burst = 0;
    for (const visit of visits) {
      rate += rateOf(visit);
      burst += burstOf(visit, visit.jitter);
    }
    const isHopeless = sweep >= LAST_SWEEP || rate > serviceRate(server) * (1 + RATE_TOLERANCE);
    const wait = isHopeless ? UNBOUNDED : Math.max(this.waitAt(index), sweep >= FREE_SWEEPS ? before : 0);
    if (this.journal) {
      const saved = visits.map((visit) => ({ visit, service: visit.service }));
      this.journal.push(() => {
        this.setWait(index, before);
        for (const { visit, service } of saved) visit.service = service;
      });
    }
    this.setWait(index, wait);
    const spreads = this.groups && visits.map(({ spread }) => spread);
    this.groups?.serve(index, wait, sweep >= FREE_SWEEPS, (next) => this.stale.add(this.rank[next]));
    const changed: FlowState[] = [];
    for (let place = 0; place < visits.length; place++) {
      const visit = visits[place];
      const old = visit.service;
      const cross = { rate: rate - rateOf(visit), burst: burst - burstOf(visit, visit.jitter) };
      visit.service = isHopeless ? { rate: 0, latency: UNBOUNDED } : leftoverService(server, cross);
      if (sweep >= FREE_SWEEPS) visit.service.latency = Math.max(visit.service.latency, old.latency);
      const { rate: left, latency } = visit.service;
      const isSame = Math.min(old.latency, latency) >= wait || (old.latency === latency && old.rate === left);
      const isSpread = spreads !== undefined && spreads[place] !== visit.spread;
      if ((wait !== before || !isSame || isSpread) && changed.at(-1) !== visit.owner)
        changed.push(visit.owner);
    }
    for (const state of changed) {
      if (this.journal) this.touched.add(state);
      this.propagate(state);
    }
  }

  private waitAt(index: number): number {
    const { servers } = this.machine;
    const visits = this.visitsAt[index];
    if (visits.length === 0) return 0;
    const feeder = servers[visits[0].input];
    const isPaced =
      feeder?.channels === 1 &&
      !servers[index].shared &&
      feeder.intervalCycles >= servers[index].intervalCycles &&
      feeder.latenessCycles + servers[index].latenessCycles === 0;
    if (isPaced && visits.every(({ input }) => input === visits[0].input)) return 0;
    return longestWait(servers[index], this.arrivalsOf(visits));
  }

  /** Carries a flow's waits and jitter along its paths, and marks the servers whose arrivals changed. */
  private propagate(state: FlowState): void {
    const { entry, streams, flow } = state;
    if (streams.length === 0) return;
    const isSplit = streams.length > 1;
    state.reorder = undefined;
    this.changedFlows.add(state.index);
    const pass = new Passage(burstOf(entry, 0), 0, 0);
    pass.through(entry, this.waits[entry.server]);
    pass.sinceEntry = 0;
    const isEntryChanged = state.entryJitter !== pass.jitter;
    state.entryJitter = pass.jitter;
    const arrive = (visit: Visit, waited: number, since: number, jitter: number): void => {
      const lag = isSplit ? state.entryJitter + since : jitter;
      const isLater = this.groups !== undefined && visit.sinceEntry !== since;
      if (isEntryChanged || isLater || visit.lag !== lag || visit.jitter !== Math.min(jitter, lag)) {
        this.stale.add(this.rank[visit.server]);
        visit.curve = undefined;
      }
      visit.waited = waited;
      visit.sinceEntry = since;
      visit.lag = lag;
      visit.jitter = Math.min(jitter, lag);
    };
    let latestSinceEntry = 0;
    for (const stream of streams) {
      // A stream has a curve of its own only from where its flow divides.
      const own = isSplit
        ? new Passage(burstOf(stream.visits[0], pass.jitter), pass.waited, pass.jitter)
        : pass;
      for (let hop = 0; hop < stream.visits.length - (flow.sequenceCheck ? 1 : 0); hop++) {
        const visit = stream.visits[hop];
        arrive(visit, own.waited, own.sinceEntry, own.jitter);
        own.through(visit, this.waits[visit.server]);
      }
      stream.waited = own.waited;
      latestSinceEntry = Math.max(
        latestSinceEntry,
        stream.visits[stream.visits.length - 1].earliest + own.sinceEntry,
      );
    }
    if (!flow.sequenceCheck) return;
    // A packet passes the check once all before it have arrived, and those were sent no later.
    const exitOf = (stream: Stream): Visit => stream.visits[stream.visits.length - 1];
    const latest = maxOf(streams, (stream) => exitOf(stream).earliest + stream.waited);
    for (const stream of streams) {
      const exit = exitOf(stream);
      arrive(exit, latest - exit.earliest, latestSinceEntry - exit.earliest, Infinity);
      stream.waited = Math.min(exit.waited + this.waits[exit.server], stream.mostWaited);
    }
  }
}

/** Sound, and quick enough for searches, which may reroute its flows. */
export function quickAnalysis(machine: Machine): Analysis {
  return new Analysis(machine);
}
