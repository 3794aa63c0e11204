/**
 * The start, as in Murali et al. (ASP-DAC 2009): for each number of switches, each layer's cores are parted by
 * min-cut on bandwidth and latency, and links are opened flow by flow.
 */
import { groupBy, leastBy, maxOf, minOf, range, sumOf } from "../../base/lists.js";
import type { Seated } from "./blocks.js";
import { CustomNetwork } from "./custom-network.js";
import { type Die, wireTo } from "./die.js";
import { LinkOpener } from "./link-opener.js";
import type { PartCosts } from "./part-costs.js";

/** The paper's α: the weight of bandwidth against that of latency limits. */
const BANDWIDTH_WEIGHT = 0.7;
const MOST_PASSES = 8;
const MOST_CORES_ON_A_SWITCH = 16;

type Ties = Map<number, number>[];

function tiesOf({ cores, demands }: Die): Ties {
  const widest = maxOf(demands, ({ bandwidth }) => bandwidth) || 1;
  const tightest = minOf(demands, ({ maxHops }) => Math.max(0, maxHops) + 1);
  const ties: Ties = cores.map(() => new Map());
  for (const { from, to, bandwidth, maxHops } of demands) {
    const urgency = maxHops === Infinity ? 0 : tightest / (Math.max(0, maxHops) + 1);
    const weight = (BANDWIDTH_WEIGHT * bandwidth) / widest + (1 - BANDWIDTH_WEIGHT) * urgency;
    if (from === to) continue;
    ties[from].set(to, (ties[from].get(to) ?? 0) + weight);
    ties[to].set(from, (ties[to].get(from) ?? 0) + weight);
  }
  return ties;
}

/** Even parts of cores that lie together, by halving along the longer side. */
function nearbyParts(
  cores: number[],
  count: number,
  at: (core: number) => { x: number; y: number },
): number[][] {
  if (count === 1) return [cores];
  const spanOf = (axis: "x" | "y"): number =>
    maxOf(cores, (core) => at(core)[axis]) - minOf(cores, (core) => at(core)[axis]);
  const [axis, across] = spanOf("x") >= spanOf("y") ? (["x", "y"] as const) : (["y", "x"] as const);
  const sorted = cores.toSorted((a, b) => at(a)[axis] - at(b)[axis] || at(a)[across] - at(b)[across]);
  const half = count >> 1;
  const cut = Math.round((cores.length * half) / count);
  return [
    ...nearbyParts(sorted.slice(0, cut), half, at),
    ...nearbyParts(sorted.slice(cut), count - half, at),
  ];
}

/** Exchanges pairs of cores, in place, for as long as that lightens the cut. */
export function lightenCut(parts: number[][], ties: Ties): void {
  const partOf = new Map(parts.flatMap((cores) => cores.map((core) => [core, cores] as const)));
  const pull = (core: number, part: number[]): number =>
    sumOf(ties[core], ([other, weight]) => (partOf.get(other) === part ? weight : 0));
  for (let pass = 0, hasGained = true; hasGained && pass < MOST_PASSES; pass++) {
    hasGained = false;
    for (const core of partOf.keys()) {
      const home = partOf.get(core) as number[];
      const rivals = [...new Set([...ties[core].keys()].map((other) => partOf.get(other)))].flatMap((part) =>
        part === home ? [] : (part ?? []),
      );
      const gainWith = (rival: number): number => {
        const away = partOf.get(rival) as number[];
        const gain = pull(core, away) - pull(core, home) + pull(rival, home) - pull(rival, away);
        return gain - 2 * (ties[core].get(rival) ?? 0);
      };
      const rival = leastBy(rivals, (other) => -gainWith(other));
      if (rival === undefined || gainWith(rival) < 1e-12) continue;
      const away = partOf.get(rival) as number[];
      home[home.indexOf(core)] = rival;
      away[away.indexOf(rival)] = core;
      partOf.set(core, away).set(rival, home);
      hasGained = true;
    }
  }
}

/** Of the corners of some cores' plots, the one from which their wires cost least. */
export function bestCorner(die: Die, plotOf: ArrayLike<number>, cores: number[]): { x: number; y: number } {
  const best = { x: 0, y: 0 };
  let least = Infinity;
  for (const own of cores) {
    const plot = die.plots[plotOf[own]];
    for (let corner = 0; corner < 4; corner++) {
      const x = plot.x + (corner & 1) * plot.width;
      const y = plot.y + (corner >> 1) * plot.height;
      let cost = 0;
      for (const core of cores) cost += (die.cores[core].load + 1e-9) * wireTo(die.plots[plotOf[core]], x, y);
      if (cost >= least) continue;
      least = cost;
      best.x = x;
      best.y = y;
    }
  }
  return best;
}

/** One way to part the cores for each number of cores on a switch. */
export function minCutPartitions(die: Die, plotOf: number[], mostPorts: number): number[][][] {
  const ties = tiesOf(die);
  const layers = [...groupBy(range(plotOf.length), (core) => die.plots[plotOf[core]].layer).values()];
  const fullest = maxOf(layers, ({ length }) => length);
  const at = (core: number): Die["plots"][0] => die.plots[plotOf[core]];
  return range(Math.min(mostPorts, fullest, MOST_CORES_ON_A_SWITCH)).map((fewer) =>
    layers.flatMap((cores) => {
      const parts = nearbyParts(cores, Math.ceil(cores.length / (fewer + 1)), at);
      lightenCut(parts, ties);
      return parts;
    }),
  );
}

/** Gives each part a switch, and opens the links. */
export function linked(
  die: Die,
  costs: PartCosts,
  { plotOf, parts }: Seated,
  penalty: number,
): CustomNetwork {
  const custom = new CustomNetwork(die, costs);
  custom.penalty = penalty;
  for (const [index, part] of parts.entries()) {
    const { x, y } = bestCorner(die, plotOf, part);
    custom.place(index, x, y, die.plots[plotOf[part[0]]].layer);
    for (const core of part) custom.settle(core, plotOf[core], index);
  }
  new LinkOpener(custom).routeAll({ isSoft: true });
  custom.keep();
  return custom;
}
