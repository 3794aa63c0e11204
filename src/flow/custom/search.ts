/** Makes many starts, and improves the best of them in rounds that leave fewer and fewer. */

import { type Budget, isOverdue, shareOf } from "../../base/effort.js";
import { maxOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import { BLOCK_SHAPES, type Seated, seatedInBlocks } from "./blocks.js";
import { CustomNetwork } from "./custom-network.js";
import type { Die } from "./die.js";
import { type Improved, improve } from "./improve.js";
import type { PartCosts } from "./part-costs.js";
import { linked, minCutPartitions } from "./partition.js";

/** In the unit of `LinkOpener.work`, at normal effort. It grows with the square of the cores and flows, up to so many. */
const WORK = { items: 200, most: 4e8 };
/** With priorities, most of the time is kept for the simulations that size queues and widths. */
const SHARE_WITH_PRIORITIES = 0.2;
/** How many networks each round improves, and its part of the work. */
const ROUNDS = [
  { count: 6, share: 0.25 },
  { count: 3, share: 0.3 },
  { count: 2, share: 0.45 },
];
/** Of the mapper's full effort, for each seating. */
const SEATING_EFFORT = 0.02;
/** With more cores than this, each start takes long enough to be choosy. */
const MANY_CORES = 200;

function seatings(die: Die, costs: PartCosts, budget: Budget): Seated[] {
  const isLarge = die.cores.length > MANY_CORES;
  const hasPositions = die.cores.some(({ givenPlot }) => givenPlot !== undefined);
  const shapes = BLOCK_SHAPES.filter(
    ([across, up]) => across * up === 1 || (across * up < costs.mostPorts && !hasPositions),
  );
  const tolls = costs.mostVerticalLinks === Infinity || die.layers === 1 ? [0] : [0, 2];
  const own = { ...budget, effort: SEATING_EFFORT * budget.effort };
  const inBlocks = shapes
    .slice(0, isLarge ? 2 : undefined)
    .flatMap((shape) => tolls.map((toll) => seatedInBlocks(die, costs, shape, toll, own)));
  const { plotOf } = inBlocks[inBlocks.length - 1];
  const byMinCut = minCutPartitions(die, plotOf, costs.mostPorts).map((parts) => ({ plotOf, parts }));
  return [
    ...(hasPositions ? [] : inBlocks),
    ...(isLarge && byMinCut.length > 4 ? byMinCut.slice(3, 8) : byMinCut),
  ];
}

function bestFirst(found: Improved[]): Improved[] {
  return found.toSorted((a, b) => Number(b.fits) - Number(a.fits) || a.cost - b.cost);
}

/** Those within the limits come first. */
export function searchNetworks(die: Die, costs: PartCosts, budget: Budget): Improved[] {
  const effort = budget.effort * (die.plan.settings.queues ? SHARE_WITH_PRIORITIES : 1);
  const items = die.cores.length + die.demands.length;
  const work = effort * WORK.most * Math.min(1, items / WORK.items) ** 2;
  const rate = costs.switchRate(5, 5);
  const costliest =
    rate.fixed +
    maxOf(die.demands, ({ bandwidth }) => bandwidth) * (rate.perLoad + costs.linkPerLoad(die.pitchMm, true));
  const starts: Improved[] = [];
  for (const seated of seatings(die, costs, shareOf(budget, 0.15))) {
    if (starts.length > 0 && isOverdue(budget)) break;
    const custom = linked(die, costs, seated, 100 * costliest);
    // A start that is a little over a limit may still be the best to mend.
    custom.penalty = costliest;
    starts.push({ snapshot: custom.snapshot, cost: custom.cost(), fits: false });
  }
  let found = bestFirst(starts);
  for (const [round, { count, share }] of ROUNDS.entries()) {
    const inRound = shareOf(budget, round === ROUNDS.length - 1 ? 1 : share * (1 + round / 3));
    const kept = found.slice(0, count);
    found = bestFirst(
      kept.map(({ snapshot }, run) => {
        const random = new Random(budget.seed, round, run);
        const custom = CustomNetwork.from(die, costs, snapshot);
        return improve(
          custom,
          (share * work) / kept.length,
          random,
          shareOf(inRound, 1 / (kept.length - run)),
        );
      }),
    );
  }
  return found;
}
