/**
 * What must hold between requests. One that gives a design still does with a limit loosened, and is never proved
 * impossible with one of its choices left to the tool.
 */

import { InputError } from "../../src/base/errors.js";
import { maxOf, namesOf, range } from "../../src/base/lists.js";
import { Random } from "../../src/base/random.js";
import { tidy } from "../../src/base/units.js";
import type { Design, Metrics } from "../../src/model/design.js";
import type { Network } from "../../src/model/network.js";
import { NoDesignError } from "../../src/model/refusal.js";
import { technologyOf } from "../../src/physical/resolve.js";
import { fastestChosenClock } from "../../src/physical/routers/models.js";
import { withPipelineStages } from "../../src/physical/wires/wire-plan.js";
import { routerCyclesOf } from "../../src/routers/pipeline-stages.js";
import { neededRouterCycles } from "../../src/stages/bound/clock.js";
import { haveSameStages } from "../../src/stages/lay-out/lay-out.js";
import type { MapOptions } from "../../src/stages/options.js";
import { estimate } from "../../src/stages/price/estimate.js";
import type { Request } from "./random-requests.js";
import { designFor } from "./request-trial.js";

type Limit = "maxRadix" | "maxVerticalLinks" | "maxTsvs" | "maxReorderBuffer" | "maxArea" | "maxDieArea";

/** Each limit, the metric that it holds down, and the steps by which it is loosened. */
const LIMITS: Record<Limit, { metric: keyof Metrics; steps: number[] }> = {
  maxRadix: { metric: "maxRadix", steps: [1, 2, 5] },
  maxVerticalLinks: { metric: "verticalLinks", steps: [1, 2, 50] },
  maxTsvs: { metric: "tsvs", steps: [1, 34, 70, 3000] },
  maxReorderBuffer: { metric: "reorderBufferPackets", steps: [1, 3, 20] },
  maxArea: { metric: "areaMm2", steps: [0.001, 0.02, 1] },
  maxDieArea: { metric: "dieAreaMm2", steps: [0.5, 10] },
};
const CHOICES = [
  "flitBits",
  "frequency",
  "linkBandwidth",
  "packetFlits",
  "lanes",
  "routing",
  "layers",
] as const;
const TOPOLOGIES = [
  "mesh:2x2",
  "mesh:3x2",
  "mesh:3x3",
  "torus:3x2",
  "mesh:2x2x2",
  "mesh:2x1x3",
  "ring:6",
  "mesh",
  "torus",
];

export interface Relative {
  change: string;
  request: Request;
}

/** A few cores on slow links, with no limits yet. */
function smallRequest(seed: number): Request {
  const random = new Random(seed, 17);
  const sometimes = <T>(odds: number, ...values: T[]): T | undefined =>
    random.below(odds) === 0 ? random.pick(values) : undefined;
  const names = range(2 + random.below(4)).map((core) => `c${core}`);
  const [isCustom, isCircuit, isGuaranteed] = [6, 5, 5].map((odds) => random.below(odds) === 0);
  const flows = range(1 + random.below(6)).map(() => {
    const [from, to] = random.shuffle([...names]);
    const bandwidth = random.pick(isCircuit || isGuaranteed ? [20, 50, 100, 150] : [50, 100, 200, 400, 700]);
    return {
      from,
      to,
      bandwidth,
      burst: sometimes(5, 2, 3),
      guaranteed: isGuaranteed ? sometimes(2, true) : undefined,
    };
  });
  const options = {
    effort: "low",
    jobs: 1,
    seed: random.below(10),
    stopAfter: isCustom ? undefined : "estimate",
    topology: isCustom ? undefined : random.pick(TOPOLOGIES),
    layers: isCustom ? sometimes(2, 2) : undefined,
    linkBandwidth: random.pick([300, 400, 500, 800, 1600]),
    flitBits: sometimes(3, 16, 32, 64),
    packetFlits: sometimes(4, 1, 2, 8),
    routing: isCustom ? undefined : sometimes(6, "min-path", "split-all"),
    switching: isCircuit ? "circuit" : undefined,
    lanes: isCircuit ? sometimes(3, 2, 8) : undefined,
    maxVerticalLinks: sometimes(3, 1, 2, 3),
  };
  const graph = { cores: names.map((name) => ({ name })), flows };
  return JSON.parse(
    JSON.stringify({ shape: "random", command: isCustom ? "synth" : "map", graph, options, target: "csv" }),
  );
}

/** The request with some limits set to just what its design reaches, or a little below, so that few designs meet them. */
export function tightened(request: Request, design: Design, random: Random): Request {
  const options = { ...request.options };
  for (const limit of namesOf(LIMITS))
    if (random.below(4) === 0) options[limit] = design.metrics[LIMITS[limit].metric];
  const flows = request.graph.flows.map((flow, index) => {
    const { latencyBoundCycles, paths } = design.routes[index];
    const maxLatency = (latencyBoundCycles as number) - random.pick([0, 0, 0, 2]);
    const maxHops = maxOf(paths, ({ links }) => links.length);
    return {
      ...flow,
      ...(random.below(2) === 0 && { maxLatency }),
      ...(random.below(8) === 0 && { maxHops }),
    };
  });
  return { ...request, options, graph: { ...request.graph, flows } };
}

function withOptions(request: Request, changes: MapOptions): Relative {
  const options = JSON.parse(JSON.stringify({ ...request.options, ...changes }));
  const change = Object.entries(changes).map(([name, value]) => `${name} ${value ?? "left out"}`);
  return { change: change.join(), request: { ...request, options } };
}

/** A faster clock may cost pipeline stages and larger repeaters. A link counts as only faster where it costs neither. */
function isOnlyFaster({ options }: Request, design: Design, factor: number): boolean {
  const network = { ...design.network, frequencyMHz: factor * design.network.frequencyMHz };
  if (options.frequency !== undefined || network.frequencyMHz > fastestChosenClock(technologyOf(design)))
    return false;
  const technology = technologyOf(design);
  const areaOn = (own: Network): number => estimate(technology, { ...design, network: own }).areaMm2;
  const staged = withPipelineStages(technology, network);
  return (
    haveSameStages(design.network, staged) &&
    neededRouterCycles(technology, { ...design, network }) === routerCyclesOf(network) &&
    (options.maxArea === undefined || areaOn(network) <= areaOn(design.network))
  );
}

/** One for each limit that the request has, and for its links' speed. */
function looserRequests(request: Request, design: Design, random: Random): Relative[] {
  const { options, graph } = request;
  const ofOptions = namesOf(LIMITS).flatMap((limit) => {
    const value = options[limit];
    return value === undefined
      ? []
      : withOptions(request, { [limit]: value + random.pick(LIMITS[limit].steps) });
  });
  const ofFlows = graph.flows.flatMap((flow, index) =>
    (["maxLatency", "maxHops"] as const).flatMap((limit) => {
      if (flow[limit] === undefined) return [];
      const value = flow[limit] + random.pick([1, 2, 10]);
      const flows = graph.flows.with(index, { ...flow, [limit]: value });
      return {
        change: `${limit} ${value} for flow ${index}`,
        request: { ...request, graph: { ...graph, flows } },
      };
    }),
  );
  const factor = random.pick([1.1, 1.25, 2, 4]);
  const faster =
    options.linkBandwidth !== undefined && isOnlyFaster(request, design, factor)
      ? [withOptions(request, { linkBandwidth: tidy(factor * options.linkBandwidth) })]
      : [];
  return [...ofOptions, ...ofFlows, ...faster];
}

/** One for each choice that the request makes. */
function freerRequests(request: Request): Relative[] {
  const { topology } = request.options;
  const isPinned = request.graph.cores?.some(({ router }) => router !== undefined);
  const sized = typeof topology === "string" && topology.includes(":") && !isPinned;
  return [
    ...CHOICES.filter((choice) => request.options[choice] !== undefined).map((choice) =>
      withOptions(request, { [choice]: undefined }),
    ),
    ...(sized ? [withOptions(request, { topology: topology.split(":")[0] })] : []),
  ];
}

/** The refusal, if the request gives no design. Options that clash count as neither. */
async function refusalOfRequest(request: Request): Promise<NoDesignError | undefined> {
  try {
    await designFor(request);
  } catch (error) {
    if (error instanceof NoDesignError) return error;
    if (!(error instanceof InputError)) throw error;
  }
  return undefined;
}

export interface Relations {
  looser: number;
  freer: number;
  /** The changes under which a design was lost, and those under which a proof contradicted it. */
  lost: string[];
  contradicted: string[];
}

/** Tries up to `most` relatives of each kind, for a request that gave `design`. */
export async function relationsOf(
  request: Request,
  design: Design,
  random: Random,
  most = Infinity,
): Promise<Relations> {
  const [looser, freer] = [looserRequests(request, design, random), freerRequests(request)].map((all) =>
    random.shuffle(all).slice(0, most),
  );
  const relations: Relations = { looser: looser.length, freer: freer.length, lost: [], contradicted: [] };
  for (const relative of [...looser, ...freer]) {
    const refusal = await refusalOfRequest(relative.request);
    if (refusal && looser.includes(relative)) relations.lost.push(`${relative.change}: ${refusal.message}`);
    if (refusal?.proved) relations.contradicted.push(`${relative.change}: ${refusal.message}`);
  }
  return relations;
}

/** The same for a small request with tight limits. Undefined if it gives no design to start from. */
export async function relationsOfTightRequest(seed: number, most?: number): Promise<Relations | undefined> {
  const random = new Random(seed, 18);
  try {
    const loose = smallRequest(seed);
    const request = tightened(loose, await designFor(loose), random);
    return await relationsOf(request, await designFor(request), random, most);
  } catch (error) {
    if (error instanceof NoDesignError) return undefined;
    throw error;
  }
}
