/**
 * What is tried before a request is refused. The searches are heuristic, so a tighter request may succeed where a
 * looser one failed, and its design then serves both. And whatever the tool chose for itself, it can choose again.
 */

import type { Budget, Listener } from "../base/effort.js";
import { EFFORTS, isOverdue } from "../base/effort.js";
import { maxOf, namesOf, range } from "../base/lists.js";
import { hasLatencyLimit } from "../model/latency-limit.js";
import { LIMITS } from "../model/limits.js";
import { boundaryUse, channelBandwidth, layerCount } from "../model/network.js";
import { isRefusal } from "../model/refusal.js";
import { isFromGates } from "../physical/cells/cell-prices.js";
import { fastestChosenClock } from "../physical/routers/models.js";
import { sizeFor } from "../stages/network/link-size.js";
import type { DesignRequest } from "../stages/network/plan.js";
import { carriedBy, heaviestFlowOf, withQueueKind } from "../stages/network/plan.js";
import type { Settings } from "../stages/options.js";
import type { Miss, Priced } from "../stages/results.js";
import { ROUTINGS } from "../stages/route/modes.js";
import { verticalBudget } from "../stages/route/vertical-links.js";
import { fewestLayers } from "./custom/tiles.js";
import { openChoices } from "./proofs.js";
import type { RefusedTrial, Trial } from "./ranking.js";
import { reseeded } from "./retries.js";
import type { Candidate } from "./search.js";
import { firstNetworkOf, isCustom, needsStages, search, topologyOf } from "./search.js";
import { otherSizes } from "./topologies.js";

/** The networks that each kind of change may propose in all, by the most cores. */
const ATTEMPTS = [
  { cores: 8, count: 160 },
  { cores: 16, count: 48 },
  { cores: 48, count: 12 },
  { cores: 256, count: 2 },
];
/** Larger graphs than this get low effort here, where many short searches find more than a few long ones. */
const MOST_FULL_EFFORT_CORES = 8;
/** Factors on the flows' bandwidths, as if the links were that much slower. */
const DERATINGS = [1.25, 1.6, 2, 3, 5, 8];
const MORE_SEEDS = 4;
/** An attempt whose queues are sized by simulation takes as long as so many others. */
const SIMULATED_ATTEMPT = 4;

/** A change to how a design is searched for. Any design that it gives also meets the request as it stands. */
interface Approach {
  settings?: Partial<Settings>;
  /** For flows that have a limit of hops or latency. */
  maxHops?: number;
  derating?: number;
  seed?: number;
}

export function attemptsFor({ application, settings }: DesignRequest): number {
  const count = ATTEMPTS.find(({ cores }) => application.cores.length <= cores)?.count ?? 0;
  return withQueueKind(application, settings).queues ? Math.ceil(count / SIMULATED_ATTEMPT) : count;
}

/** A proof mostly takes next to no time. */
export function workOf({ proved, attempts = 1 }: Miss): number {
  return proved ? 0 : attempts;
}

/** Whole numbers below `top`, down to `least`: each of the first few, and then fewer and fewer. */
function below(top: number, least: number): number[] {
  const values: number[] = [];
  for (let value = top - 1; value >= least; value = Math.min(value - 1, Math.floor(value * 0.8)))
    values.push(value);
  return values;
}

/** Lists of approaches, one for each thing that can be varied. */
function approachesTo(candidate: Candidate, isLate: boolean): Approach[][] {
  const { settings, sizing, application } = candidate;
  const network = firstNetworkOf(candidate);
  const vertical = Math.min(
    verticalBudget(network, settings),
    maxOf(boundaryUse(network), ({ links }) => links),
  );
  const each = <K extends keyof Settings>(option: K, values: Settings[K][]): Approach[] =>
    values.filter((value) => value !== settings[option]).map((value) => ({ settings: { [option]: value } }));
  const choosesRouting =
    settings.routing === "auto" &&
    !candidate.givenRoutes &&
    !isCustom(candidate) &&
    !settings.tolerateFailures;
  const hasLimits = application.flows.some((flow) => hasLatencyLimit(flow) || flow.maxHops !== undefined);
  return [
    each(
      "maxVerticalLinks",
      vertical > 0 ? below(vertical + Number(settings.maxVerticalLinks === undefined), 0) : [],
    ),
    each("maxRadix", below(settings.maxRadix ?? 0, 2)),
    each("maxReorderBuffer", below(settings.maxReorderBuffer ?? 0, 0).slice(-1)),
    hasLimits ? [1, 2, 0, 3].map((maxHops) => ({ maxHops })) : [],
    each(
      "objective",
      isCustom(candidate) ? ["area", "latency", "cost", "power"] : ["cost", "latency", "bandwidth", "power"],
    ),
    each("routing", choosesRouting && isLate ? namesOf(ROUTINGS) : []),
    isLate && sizing.grows === undefined ? DERATINGS.map((derating) => ({ derating })) : [],
    range(MORE_SEEDS).map((index) => ({ seed: (index + 1) * 2 ** 44 })),
  ];
}

async function searchBy(
  candidate: Candidate,
  { settings, maxHops, derating, seed = 0 }: Approach,
  budget: Budget,
): Promise<Priced | Miss> {
  const { application, sizing } = candidate;
  const flows = application.flows.map((flow) =>
    maxHops !== undefined && (hasLatencyLimit(flow) || flow.maxHops !== undefined)
      ? { ...flow, maxHops: Math.min(maxHops, flow.maxHops ?? maxHops) }
      : flow,
  );
  const leastClaims = derating
    ? flows.map((_, flow) => (derating * carriedBy(candidate, flow)) / channelBandwidth(sizing))
    : undefined;
  const changed = {
    ...candidate,
    application: { ...application, flows },
    settings: { ...candidate.settings, ...settings },
    leastClaims,
    takesAnyFit: true,
  };
  const effort =
    application.cores.length > MOST_FULL_EFFORT_CORES ? Math.min(budget.effort, EFFORTS.low) : budget.effort;
  const result = await search(changed, { ...reseeded(budget, seed), effort });
  // What was proved of the cost was proved of another request.
  return isRefusal(result)
    ? result
    : { ...result, layout: { ...result.layout, application }, leastCost: undefined };
}

/** The first item of each list, then the second of each, and so on. */
function interleaved<T>(lists: T[][]): T[] {
  return range(maxOf(lists, ({ length }) => length)).flatMap((index) =>
    lists.flatMap((list) => list.slice(index, index + 1)),
  );
}

/** Searches the refused networks in other ways, and gives the first design found. */
export async function searchAgain(
  refused: RefusedTrial[],
  budget: Budget,
  listener: Listener,
): Promise<Trial | undefined> {
  const open = refused.filter(({ result }) => !result.proved);
  const tries = open.map(({ candidate, result }) =>
    interleaved(approachesTo(candidate, result.isAfterRouting === true)).map((approach) => ({
      candidate,
      approach,
    })),
  );
  let attemptsLeft = attemptsFor(refused[0].candidate);
  for (const { candidate, approach } of interleaved(tries)) {
    if (attemptsLeft <= 0 || isOverdue(budget)) break;
    listener.onProgress?.(`nothing fits yet; searching ${topologyOf(candidate).name} in other ways`);
    const result = await searchBy(candidate, approach, budget);
    if (!isRefusal(result)) return { candidate, result };
    attemptsLeft -= workOf(result);
  }
  return undefined;
}

/** At the same bandwidth, a slower clock saves pipeline stages and allows larger switches. */
function gainsBySlowClock(candidate: Candidate): boolean {
  return isCustom(candidate) || needsStages(candidate) || isFromGates(candidate.technology);
}

/** At the same bandwidth, narrower links take fewer wires and smaller routers, and their faster clock shortens every cycle. */
function gainsByNarrowLinks({ settings, application }: Candidate): boolean {
  const { maxTsvs, verticalBits, maxArea, maxDieArea, bitErrorRate } = settings;
  const limits = [
    maxTsvs,
    verticalBits,
    maxArea,
    maxDieArea,
    bitErrorRate,
    ...application.flows.map((flow) => flow.maxLatencyNs),
  ];
  return limits.some((limit) => limit !== undefined);
}

/** Other values for what the user left open, the nearest first. Each is a change of options that the user could have made. */
export function otherChoices(refused: RefusedTrial[], asked: Settings): Partial<Settings>[] {
  const [{ candidate }] = refused;
  const { application, sizing } = candidate;
  const open = openChoices(candidate, asked);
  const { flitBits, frequencyMHz } = sizeFor(sizing, heaviestFlowOf(candidate));
  const widths = (factors: number[]): Partial<Settings>[] =>
    factors
      .map((factor) => factor * flitBits)
      .filter((bits) => open.width && Number.isInteger(bits) && bits <= LIMITS.flitBits)
      .map((bits) => ({ flitBits: bits }));
  // Left to itself, the clock would follow the width and keep the bandwidth as it is.
  const atClock = (change: Partial<Settings>): Partial<Settings> =>
    open.bandwidth && open.clock ? { ...change, frequency: frequencyMHz } : change;
  const clocks = (values: number[]): Partial<Settings>[] =>
    [...new Set(values)]
      .filter((frequency) => open.clock && open.bandwidth && frequency !== frequencyMHz)
      .map((frequency) => ({ frequency }));
  const faster = [2, 4, 16].map((factor) =>
    Math.min(factor * frequencyMHz, Math.max(frequencyMHz, fastestChosenClock(candidate.technology))),
  );
  const tried = new Set(refused.map((trial) => topologyOf(trial.candidate).name));
  const sizes = open.size ? otherSizes(application, asked).filter((name) => !tried.has(name)) : [];
  const layers =
    isCustom(candidate) && asked.layers === undefined
      ? [fewestLayers(application)].filter((count) => count < layerCount(candidate.tiles))
      : [];
  return interleaved<Partial<Settings>>([
    sizes.map((topology) => ({ topology })),
    layers.map((count) => ({ layers: count })),
    widths(open.bandwidth ? [2, 4, 16, 64] : gainsBySlowClock(candidate) ? [2, 4] : []).map(atClock),
    widths(gainsByNarrowLinks(candidate) ? [1 / 2, 1 / 4, 1 / 8, 1 / 16] : []),
    widths(open.bandwidth && open.clock ? [1 / 2, 1 / 4] : []).map(atClock),
    clocks(faster),
    clocks([frequencyMHz / 2, frequencyMHz / 4]),
  ]);
}
