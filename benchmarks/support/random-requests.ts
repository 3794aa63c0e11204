/** Seeded requests to `map` and `synth`: awkward graphs, under any mix of options. */

import { namesOf, range } from "../../src/base/lists.js";
import { Random } from "../../src/base/random.js";
import { EXPORTERS } from "../../src/export/export-design.js";
import type { CoreGraph, MapOptions, NetworkDescription } from "../../src/index.js";
import type { Spec } from "../../src/model/application.js";
import { PRESETS } from "../../src/physical/presets.js";
import { BASE_ROUTER_MODELS } from "../../src/physical/routers/models.js";
import { OBJECTIVES } from "../../src/stages/objectives.js";
import { LINK_PROTECTIONS } from "../../src/stages/options.js";
import { ROUTINGS } from "../../src/stages/route/modes.js";
import { SPLITS } from "../../src/stages/split/methods.js";
import { FAMILIES } from "../../src/topology/library.js";

export const NAMES = [
  "__proto__",
  "a",
  "constructor",
  "0",
  "名前",
  "b c",
  "toString",
  "x\n",
  '"<&>',
  "=1+1",
  "module",
  "A",
];
// biome-ignore format: a list
const SIZED = [
  "mesh:3x3", "mesh:2x2x2", "mesh:2x2x3", "mesh:4x3", "mesh:1x1x4", "mesh:1x1", "torus:3x3", "torus:2x2x3",
  "butterfly:2,3", "clos:2,2,4", "ring:8,2", "hypercube:4",
];
const ONLY_OF_MAP = [
  "topology",
  "coresPerRouter",
  "mapper",
  "routing",
  "minPaths",
  "tolerateFailures",
  "flatten",
  "prune",
  "stopAfter",
];

export const LIMITING =
  /^(max[A-Z]|min[A-Z]|tolerate|linkBandwidth|verticalBits|bitErrorRate|vcs|reservedVcs|lanes|layer$|router$)/;

type Pair = [from: number, to: number];

/** Who talks to whom among `count` cores. */
const SHAPES: Record<string, (count: number, random: Random) => Pair[]> = {
  "no flows": () => [],
  "one flow": (count) => [[0, count - 1]],
  disconnected: (count) => range(count >> 1).map((pair) => [2 * pair, 2 * pair + 1]),
  "all-to-all": (count) =>
    range(Math.min(count, 6)).flatMap((from, _, all) =>
      all.filter((to) => to !== from).map((to): Pair => [from, to]),
    ),
  "1e-6 to 1e9": (count, random) => range(2 + count).map(() => [random.below(count), random.below(count)]),
  random: (count, random) =>
    range(1 + random.below(14)).map(() => [random.below(count), random.below(count)]),
};
export const GRAPH_SHAPES = Object.keys(SHAPES);

export interface Request<Graph extends Spec = CoreGraph> {
  shape: string;
  command: "map" | "synth";
  graph: Graph;
  options: MapOptions;
  target: string;
  /** It sets no limit, so it must end in a design. */
  isFree: boolean;
}

export class Dice extends Random {
  /** One of the values, once in `odds` times. */
  rarely<const T>(odds: number, ...values: T[]): T | undefined {
    const value = this.pick(values);
    return this.below(odds) === 0 ? value : undefined;
  }
}

function randomNetwork(dice: Dice): NetworkDescription {
  const count = 2 + dice.below(7);
  return {
    bidirectional: dice.below(3) > 0,
    routers: range(count).map(() => ({ z: dice.rarely(3, 0, 1, 2), cores: dice.rarely(2, 0, 1, 2, 3, 3) })),
    links: range(count + dice.below(2 * count)).map((index) => ({
      from: index % count,
      to: ((index % count) + 1 + dice.below(count - 1)) % count,
      bits: dice.rarely(13, 8, 16),
      latencyCycles: dice.rarely(7, 2, 5),
      capacity: dice.rarely(30, 70, 1000),
    })),
  };
}

function randomGraph(dice: Dice, shape: string, scale: number): CoreGraph {
  const names = NAMES.slice(0, 1 + dice.below(NAMES.length));
  const [guaranteedShare, hasSizes] = [dice.pick([0, 0, 0, 0.4, 1]), dice.below(8) === 0];
  const bandwidthOf = (flow: number): number =>
    shape === "1e-6 to 1e9"
      ? ([1e-6, 1e9][flow] ?? 10 ** (dice.below(16) - 6))
      : scale * dice.pick([0, 1e-6, 1, 10, 33.3, 50, 70, 100]);
  return {
    cores: names.map((name) => ({
      name,
      layer: dice.rarely(40, 0, 1),
      router: dice.rarely(40, 0, 1, 2, 3, 5),
      ...(hasSizes &&
        (dice.below(2) ? { area: dice.pick([0.3, 4]) } : { width: dice.pick([0.5, 3]), height: 1 })),
    })),
    flows: SHAPES[shape](names.length, dice).map(([from, to], flow) => ({
      from: names[from],
      to: names[to],
      bandwidth: bandwidthOf(flow),
      burst: dice.rarely(7, 2, 2.5, 8),
      maxHops: dice.rarely(50, 0, 1, 2, 3),
      maxLatency: dice.rarely(60, 12, 40, 200),
      class: dice.rarely(4, "response"),
      critical: dice.rarely(15, true),
      guaranteed: dice.fraction() < guaranteedShare || undefined,
    })),
  };
}

export function randomOptions(dice: Dice, scale: number): MapOptions {
  const isCircuit = dice.below(8) === 0;
  const topologies = [
    dice.pick([...FAMILIES.keys()]),
    dice.pick(SIZED),
    dice.pick(SIZED),
    "mesh",
    randomNetwork(dice),
  ];
  return {
    topology: dice.rarely(40, "auto") ?? dice.pick(topologies),
    effort: "low",
    jobs: 1,
    seed: dice.below(10),
    // These cores have no power, and so no temperature.
    objective: dice.pick(namesOf(OBJECTIVES).filter((name) => name !== "temperature")),
    routing: dice.rarely(2, ...namesOf(ROUTINGS)),
    split: dice.pick(namesOf(SPLITS)),
    mapper: dice.rarely(8, "netchip"),
    linkBandwidth: dice.rarely(2, 60 * scale, 100 * scale, 150 * scale, 400 * scale),
    coresPerRouter: dice.rarely(5, 2, 3),
    packetFlits: dice.rarely(6, 1, 7),
    verticalBits: dice.rarely(8, 8, 12),
    verticalDelay: dice.rarely(8, 3),
    maxVerticalLinks: dice.rarely(7, 0, 1, 2, 3),
    maxTsvs: dice.rarely(10, 30, 70, 140),
    maxReorderBuffer: dice.rarely(12, 0, 4),
    maxRadix: dice.rarely(12, 3, 5, 8),
    maxArea: dice.rarely(20, 0.05, 0.5),
    maxDieArea: dice.rarely(30, 20, 60),
    maxAspect: dice.rarely(20, 1.2, 2),
    minPaths: dice.rarely(14, 2, 3),
    tolerateFailures: dice.rarely(30, 1),
    bitErrorRate: dice.rarely(12, 1e-9, 1e-5),
    prune: dice.rarely(4, true),
    flatten: dice.rarely(25, true),
    stopAfter: dice.rarely(6, "place", "route", "split", "estimate"),
    technology: dice.rarely(3, ...PRESETS.keys()),
    routerModel: dice.rarely(6, ...BASE_ROUTER_MODELS.keys()),
    ...(isCircuit
      ? { switching: "circuit", lanes: dice.rarely(4, 2, 8), control: dice.rarely(2, "bus") }
      : {
          vcs: dice.rarely(10, 2, 4),
          reservedVcs: dice.rarely(14, 1, 2),
          linkProtection: dice.rarely(8, ...LINK_PROTECTIONS),
        }),
  };
}

export function randomRequest(seed: number): Request {
  const dice = new Dice(seed, 12);
  const shape = dice.below(3) === 0 ? "random" : dice.pick(GRAPH_SHAPES);
  const scale = shape === "1e-6 to 1e9" ? 1e7 : dice.pick([1, 1, 1, 1e-6, 1e7]);
  const graph = randomGraph(dice, shape, scale);
  return requestFor(dice, shape, graph, randomOptions(dice, scale), LIMITING);
}

/** A free request loses the keys that are `limiting`. */
export function requestFor<Graph extends Spec>(
  dice: Dice,
  shape: string,
  graph: Graph,
  options: MapOptions,
  limiting: RegExp,
): Request<Graph> {
  const target = dice.pick([...EXPORTERS.keys()]);
  const isCustom = dice.below(8) === 0 && options.objective !== "bandwidth";
  const taken = Object.entries(options).filter(([name]) => !(isCustom && ONLY_OF_MAP.includes(name)));
  const isFree = dice.below(4) === 0;
  const topology = isFree && !isCustom ? { topology: dice.pick([...FAMILIES.keys()]) } : {};
  const request = {
    shape,
    command: isCustom ? "synth" : "map",
    graph,
    options: { ...Object.fromEntries(taken), ...topology },
    target,
    isFree,
  };
  // As read from a file: plain objects without undefined fields.
  return JSON.parse(
    JSON.stringify(request, (name, value) => (isFree && limiting.test(name) ? undefined : value)),
  );
}
