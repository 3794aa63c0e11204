/**
 * Worst-case waits by network calculus. Each server's wait follows from what arrives (total flow
 * analysis), and each stream's from the service left to it along its path (separated flow analysis);
 * the smaller holds. Waits make streams burstier downstream, so servers are revisited until nothing
 * changes. Where links depend on each other in a cycle and the waits keep growing, there is no bound.
 */
import { maxOf, range } from "../model/lists.js";
import type { Machine, MachineFlow } from "../model/machine.js";
import { bucketEnvelope, portionEnvelope } from "./curves.js";
import {
  leftoverService,
  longestWait,
  RATE_TOLERANCE,
  serviceRate,
  UNBOUNDED,
  waitUnder,
} from "./fifo-server.js";
import { type ReorderBound, reorderBound } from "./reorder.js";
import { arrivalCurve, FlowState, rateOf, type Stream, type Visit } from "./streams.js";

/** After this many sweeps waits may only grow, which ends any oscillation; after the last they are given up. */
const FREE_SWEEPS = 12;
const LAST_SWEEP = 400;

function burstOf({ owner, portion }: Visit, jitter: number): number {
  return portionEnvelope(portion, bucketEnvelope(owner.flow, jitter));
}

/** Servers in an order in which most come after those that feed them. */
function feedOrder(machine: Machine): number[] {
  const feeds = machine.servers.map(() => new Set<number>());
  for (const { paths } of machine.flows) {
    for (const { servers } of paths)
      for (let hop = 1; hop < servers.length; hop++) feeds[servers[hop - 1]].add(servers[hop]);
  }
  const seen = new Uint8Array(feeds.length);
  const finished: number[] = [];
  for (const root of range(feeds.length)) {
    const stack = seen[root] ? [] : [{ server: root, rest: feeds[root].values() }];
    seen[root] = 1;
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const { value: next } = top.rest.next();
      if (next === undefined) {
        finished.push(top.server);
        stack.pop();
      } else if (!seen[next]) {
        seen[next] = 1;
        stack.push({ server: next, rest: feeds[next].values() });
      }
    }
  }
  return finished.reverse();
}

export class Analysis {
  /** The longest wait at each server, in cycles. */
  readonly waits: Float64Array;
  readonly flows: FlowState[];
  readonly visitsAt: Visit[][];
  private readonly order: number[];
  private readonly stale: Uint8Array;
  private readonly reorderBounds = new Map<FlowState, ReorderBound>();
  /** Streams served so far: the effort that searches count. */
  work = 0;
  private journal: (() => void)[] | undefined;
  private touched = new Set<FlowState>();

  constructor(readonly machine: Machine) {
    this.waits = new Float64Array(machine.servers.length);
    this.stale = new Uint8Array(machine.servers.length);
    this.visitsAt = machine.servers.map(() => []);
    this.order = feedOrder(machine);
    this.flows = machine.flows.map((flow) => new FlowState(flow, machine));
    for (const state of this.flows) this.attach(state);
    this.settle();
  }

  get isBounded(): boolean {
    return this.waits.every((wait) => wait < UNBOUNDED);
  }

  /** From a packet's creation to its delivery in order; Infinity where there is no bound. */
  latency(flow: number): number {
    const latency = maxOf(this.flows[flow].streams, (stream) => this.zeroLoad(stream) + stream.waited);
    return latency >= UNBOUNDED ? Infinity : latency;
  }

  zeroLoad({ visits }: Stream): number {
    const last = visits[visits.length - 1];
    return last.earliest + this.machine.servers[last.server].delayCycles;
  }

  reorder(flow: number): ReorderBound {
    const state = this.flows[flow];
    if (this.latency(flow) === Infinity && state.streams.length > 1)
      return { packets: Infinity, pressure: Infinity };
    const bound = this.reorderBounds.get(state) ?? reorderBound(this.machine, state, this.waits);
    this.reorderBounds.set(state, bound);
    return bound;
  }

  /**
   * Puts a flow on other paths and updates only what that affects. Returns a function that undoes it;
   * several changes are undone last first. Around cycles the result is sound but can exceed a fresh analysis.
   */
  reroute(flow: number, replacement: MachineFlow): () => void {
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
    swapIn(new FlowState(replacement, this.machine));
    this.settle();
    this.journal = undefined;
    return () => {
      for (const undo of journal.reverse()) undo();
      swapIn(previous);
      for (const state of touched) this.propagate(state);
      this.stale.fill(0);
    };
  }

  private attach(state: FlowState): void {
    for (const visit of state.visits) {
      this.visitsAt[visit.server].push(visit);
      this.stale[visit.server] = 1;
    }
    this.propagate(state);
  }

  private detach(state: FlowState): void {
    this.reorderBounds.delete(state);

    for (const visit of state.visits) {
      const visits = this.visitsAt[visit.server];
      visits.splice(visits.indexOf(visit), 1);
      this.stale[visit.server] = 1;
    }
  }

  private settle(): void {
    const { stale } = this;
    for (let sweep = 0, isBusy = true; isBusy; sweep++) {
      isBusy = false;
      for (const server of this.order) {
        if (stale[server] === 0) continue;
        stale[server] = 0;
        isBusy = true;
        this.serve(server, sweep);
      }
    }
  }

  private serve(index: number, sweep: number): void {
    const server = this.machine.servers[index];
    const visits = this.visitsAt[index];
    const before = this.waits[index];
    this.work += visits.length;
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
        this.waits[index] = before;
        for (const { visit, service } of saved) visit.service = service;
      });
    }
    this.waits[index] = wait;
    const changed = new Set<FlowState>();
    for (const visit of visits) {
      const old = visit.service;
      const cross = { rate: rate - rateOf(visit), burst: burst - burstOf(visit, visit.jitter) };
      visit.service = isHopeless ? { rate: 0, latency: UNBOUNDED } : leftoverService(server, cross);
      if (sweep >= FREE_SWEEPS) visit.service.latency = Math.max(visit.service.latency, old.latency);
      if (wait !== before || Math.min(old.latency, visit.service.latency) < wait) changed.add(visit.owner);
    }
    for (const state of changed) {
      this.touched.add(state);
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
      feeder.intervalCycles >= servers[index].intervalCycles &&
      feeder.latenessCycles + servers[index].latenessCycles === 0;
    if (isPaced && visits.every(({ input }) => input === visits[0].input)) return 0;
    return longestWait(servers[index], arrivalCurve(this.machine, visits));
  }

  /** Carries a flow's waits and jitter along its paths, and marks the servers whose arrivals changed. */
  private propagate(state: FlowState): void {
    const { entry, streams, flow } = state;
    const isSplit = streams.length > 1;
    this.reorderBounds.delete(state);
    const pass = new Passage(burstOf(entry, 0), 0, 0);
    pass.through(entry, this.waits[entry.server]);
    const isEntryChanged = state.entryJitter !== pass.jitter;
    state.entryWait = pass.waited;
    state.entryJitter = pass.jitter;
    const arrive = (visit: Visit, waited: number, jitter: number): void => {
      const lag = isSplit ? state.entryJitter + waited - state.entryWait : jitter;
      if (isEntryChanged || visit.lag !== lag || visit.jitter !== Math.min(jitter, lag))
        this.stale[visit.server] = 1;
      visit.waited = waited;
      visit.lag = lag;
      visit.jitter = Math.min(jitter, lag);
    };
    for (const stream of streams) {
      // A stream has a curve of its own only from where its flow divides.
      const own = isSplit
        ? new Passage(burstOf(stream.visits[0], pass.jitter), pass.waited, pass.jitter)
        : pass;
      for (let hop = 0; hop < stream.visits.length - (flow.sequenceCheck ? 1 : 0); hop++) {
        const visit = stream.visits[hop];
        arrive(visit, own.waited, own.jitter);
        own.through(visit, this.waits[visit.server]);
      }
      stream.waited = own.waited;
    }
    if (!flow.sequenceCheck) return;
    // A packet passes the check once all before it have arrived, and those were sent no later.
    const exitOf = (stream: Stream): Visit => stream.visits[stream.visits.length - 1];
    const latest = maxOf(streams, (stream) => exitOf(stream).earliest + stream.waited);
    for (const stream of streams) {
      const exit = exitOf(stream);
      arrive(exit, latest - exit.earliest, Infinity);
      stream.waited = exit.waited + this.waits[exit.server];
    }
  }
}

/** A stream's worst case as it passes one server after another. */
class Passage {
  private readonly start: number;
  private readonly service = { rate: Infinity, latency: 0 };

  constructor(
    private readonly burst: number,
    public waited: number,
    public jitter: number,
  ) {
    this.start = waited;
  }

  through({ service }: Visit, wait: number): void {
    // A server that never holds a packet longer than `wait` is also a pure delay, which may be the better curve.
    if (service.latency < wait) this.service.rate = Math.min(this.service.rate, service.rate);
    this.service.latency += Math.min(service.latency, wait);
    const separated = this.start + Math.floor(waitUnder(this.service, this.burst) + 1e-9);
    this.waited = Math.min(this.waited + wait, separated, UNBOUNDED);
    this.jitter = Math.min(this.jitter + Math.min(wait, Math.ceil(service.latency - 1e-9)), this.waited);
  }
}
