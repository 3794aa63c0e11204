import type { Budget, Listener } from "../../base/effort.js";
import { maxOf, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Layout, Validation } from "../../model/design.js";
import { inEachUseCase, useCaseLabel } from "../../model/spec/use-cases.js";
import { type Wiring, wire } from "../../routers/fabric/wiring.js";
import type { Machine } from "../../routers/machine.js";
import { WEIGHT_TOTAL } from "../../routers/splitter.js";
import { type RunPlan, type RunResult, run } from "../../simulation/run.js";
import type { Source } from "../../simulation/sources.js";
import { burstySources, phasedSources } from "../../simulation/sources.js";
import { totalOf } from "../../simulation/tally.js";
import { searchWorstCase } from "./adversary.js";
import type { AdversaryGoal } from "./rehearsal.js";
import {
  boundFailures,
  deliveryFailures,
  latencyFailures,
  rateFailures,
  serviceFailures,
} from "./verdict.js";

/** Flit moves that a validation aims at, and the cycles that it covers at least and at most. */
const VALIDATION_MOVES = 120_000;
const VALIDATION_CYCLES = { least: 2000, most: 2_000_000 };

/** Mean latencies, and rates without bounds, take longer to show. The search repeats such runs, so light traffic gets fewer moves. */
const FOR_MEANS = { leastCycles: 8000, moves: 40_000 };

/** Loose bounds on a large network would make a run needlessly long: see `validate`. */
const MOST_MOVES_FOR_BOUNDS = 12e6;
/** A run lasts this many times the longest latency. */
const LATENCIES_PER_RUN = 4;

/** Resending puts a flow behind for a while: this many of its latency bounds count as keeping up. */
const RECOVERY_BOUNDS = 4;

export type CaseValidation = Required<Omit<Validation, "useCases">>;

export interface JudgingSettings extends Listener {
  /** Whether the design's queues must suffice. Bounds and rates are due of the flows whose routes state a bound. */
  hasPromises: boolean;
  /** Links that die, by default a quarter into the measured cycles. The bounds do not cover that. */
  failLinks?: number[];
  failAt?: number;
  /** Also search for the worst case of these. */
  adversary?: { goals: AdversaryGoal[]; budget: Budget };
}

export interface SimulationSettings extends Omit<JudgingSettings, "hasPromises"> {
  seed: number;
  warmup: number;
  /** Default: enough for a validation. */
  cycles?: number;
  /** Scales that default. */
  length?: number;
}

/** Light traffic gets a longer run, which costs little because idle cycles are skipped. */
export function defaultCycles({ flows }: Machine, layout: Layout, length = 1): number {
  const movesPerCycle = sumOf(flows, ({ packetsPerCycle, packetFlits, paths }) => {
    const weighedServers = sumOf(paths, ({ servers, weight }) => servers.length * weight);
    return (packetsPerCycle * packetFlits * weighedServers) / WEIGHT_TOTAL;
  });
  const statedBounds = layout.routes.flatMap((route) => route.latencyBoundCycles ?? []);
  const forBounds = LATENCIES_PER_RUN * maxOf(statedBounds, (cycles) => cycles);
  const least = Math.max(
    layout.network.queues ? FOR_MEANS.leastCycles : VALIDATION_CYCLES.least,
    Math.min(forBounds, MOST_MOVES_FOR_BOUNDS / movesPerCycle),
  );
  const wanted = Math.max(
    least,
    (length * (layout.network.queues ? FOR_MEANS.moves : VALIDATION_MOVES)) / movesPerCycle,
  );
  return 1000 * Math.ceil(Math.min(VALIDATION_CYCLES.most, wanted) / 1000);
}

export function judgedRun(
  layout: Layout,
  wiring: Wiring,
  plan: RunPlan,
  settings: JudgingSettings,
): {
  result: RunResult;
  adversarialRuns?: number;
  maxima: CaseValidation["flows"];
  failures: string[];
} {
  const { start, end } = plan.window;
  const { failLinks = [], failAt = start + Math.floor((end - start) / 4), adversary, hasPromises } = settings;
  const failure = failLinks.length > 0 ? { links: failLinks, cycle: failAt } : undefined;
  const onProgress = (cycle: number): void =>
    settings.onProgress?.(
      cycle < end ? `simulating cycle ${cycle} of ${end}` : `draining, in cycle ${cycle}`,
    );
  const result = run(wiring, { ...plan, failure, onProgress });
  const worst = adversary && searchWorstCase(layout, wiring, adversary.goals, adversary.budget, settings);
  const promised = hasPromises ? boundFailures(layout, wiring, result) : latencyFailures(layout, result);
  const failures = [
    ...(failure ? deliveryFailures(layout, result) : promised),
    ...(layout.network.queues && hasPromises
      ? serviceFailures(wiring, result, plan.window)
      : rateFailures(layout, wiring, result, plan.window, failure ? RECOVERY_BOUNDS : 1)),
    ...(worst?.failures ?? []).map((problem) => `under the worst timing found, ${problem}`),
  ];
  const maxima = result.receivers.map(({ maxLatency, maxHeld }, flow) => ({
    maxLatencyCycles: worst ? Math.max(maxLatency, worst.latency[flow]) : maxLatency,
    maxReorderPackets: worst ? Math.max(maxHeld, worst.reorder[flow]) : maxHeld,
  }));
  return { result, adversarialRuns: worst?.runs, maxima, failures };
}

/** The sources of a design's own traffic. Routers with priorities are judged by their means, and the others by their worst case. */
export function ownSources({ network, machine }: Wiring, seed: number, window: RunPlan["window"]): Source[] {
  return network.queues ? phasedSources(machine.flows, seed, window.end) : burstySources(machine.flows, seed);
}

/** The design's own traffic on its own routers, in one use case. */
export function simulateLayout(layout: Layout, settings: SimulationSettings): CaseValidation {
  const wiring = wire(layout);
  const cycles = settings.cycles ?? defaultCycles(wiring.machine, layout, settings.length);
  const window = { start: settings.warmup, end: settings.warmup + cycles };
  const plan = { sources: ownSources(wiring, settings.seed, window), window };
  const { result, maxima, failures } = judgedRun(layout, wiring, plan, { ...settings, hasPromises: true });
  const { measured, latencySum } = totalOf(result.receivers, window);
  return {
    passed: failures.length === 0,
    cycles,
    deliveredPackets: measured,
    averageLatencyCycles: tidy(latencySum / (measured || 1)),
    failures,
    flows: maxima,
  };
}

/**
 * The run has no warm-up, since all bursts meet in its first cycle. A run
 * that is short beside the latencies seen in it may hide a growing backlog, so it is made again, longer.
 */
function validateCase(layout: Layout, seed: number, listener: Listener): CaseValidation {
  const runFor = (cycles?: number): CaseValidation =>
    simulateLayout(layout, { ...listener, seed, warmup: 0, cycles });
  const isTooShort = ({ passed, cycles, flows }: CaseValidation): boolean =>
    passed &&
    cycles < VALIDATION_CYCLES.most &&
    cycles < LATENCIES_PER_RUN * maxOf(flows, ({ maxLatencyCycles }) => maxLatencyCycles);
  listener.onProgress?.(`simulating${useCaseLabel(layout.application)}`);
  let result = runFor();
  while (isTooShort(result))
    result = runFor(Math.min(VALIDATION_CYCLES.most, LATENCIES_PER_RUN * result.cycles));
  return result;
}

function together(names: string[], runs: CaseValidation[]): CaseValidation & Validation {
  const deliveredPackets = sumOf(runs, (own) => own.deliveredPackets);
  return {
    passed: runs.every(({ passed }) => passed),
    cycles: sumOf(runs, ({ cycles }) => cycles),
    deliveredPackets,
    averageLatencyCycles: tidy(
      sumOf(runs, (own) => own.deliveredPackets * own.averageLatencyCycles) / (deliveredPackets || 1),
    ),
    failures: runs.flatMap(({ failures }, index) =>
      failures.map((failure) => `in ${names[index]}, ${failure}`),
    ),
    flows: runs[0].flows.map((_, flow) => ({
      maxLatencyCycles: maxOf(runs, ({ flows }) => flows[flow].maxLatencyCycles),
      maxReorderPackets: maxOf(runs, ({ flows }) => flows[flow].maxReorderPackets),
    })),
    useCases: runs.map(({ failures: _, flows: __, ...own }, index) => ({ name: names[index], ...own })),
  };
}

/** What `map` and `check` simulate: a run for each use case. */
export function validate(layout: Layout, seed: number, listener: Listener = {}): Validation {
  const runs = inEachUseCase(layout).map((own) => validateCase(own, seed, listener));
  const names = layout.application.useCases?.map(({ name }) => name);
  const result = names ? together(names, runs) : runs[0];
  const { failures: _, ...passed } = result;
  return result.passed ? passed : result;
}
