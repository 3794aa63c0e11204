/** What cores and flows ask of the switches that they pass: a least width, and few enough hops for their latency. */

import { minOf, range, sumOf } from "../../base/lists.js";
import type { PathLayout } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import { paddingOf } from "../../model/network.js";
import { meanRates } from "../../model/spec/use-cases.js";
import { kindOf } from "../../routers/kinds.js";
import { loneCyclesOf, occupancies, stopsOf } from "../../routers/priorities/stops.js";
import { isTooNarrow } from "../../stages/bound/link-widths.js";
import { latencyAims } from "../../stages/network/latency-aims.js";
import type { Plan } from "../../stages/network/plan.js";

/** A level is an index into `widths`. */
export interface SwitchNeeds {
  /** The bits that a switch may have, rising to the network's. */
  widths: number[];
  /** For each level, the traffic's flits with their empty parts, as a part of that at the widest. */
  paddings: number[];
  coreLevels: number[];
  flowLevels: number[];
  /** More hops than these cost extra, but break no limit. */
  aimedHops: number[];
}

function onOneSwitch({ application }: Plan, grid: Network, bits: number): PathLayout {
  return {
    application,
    network: { ...grid, routers: [{ ...grid.routers[0], bits }], links: [] },
    placement: application.cores.map(({ name }) => ({ core: name, router: 0 })),
    routes: application.flows.map(() => ({ paths: [{ links: [], share: 1 }] })),
  };
}

export function switchNeedsOf(plan: Plan, grid: Network): SwitchNeeds {
  const { application, settings, sizing } = plan;
  const { cores, flows } = application;
  const widths = [...new Set(settings.linkBits)]
    .filter((bits) => bits < sizing.flitBits)
    .sort((a, b) => a - b)
    .concat(sizing.flitBits);
  const [top, flowLevels, aimedHops] = [widths.length - 1, flows.map(() => 0), flows.map(() => Infinity)];
  if (!settings.queues)
    return { widths, paddings: [1], coreLevels: cores.map(() => 0), flowLevels, aimedHops };
  const layouts = widths.map((bits) => onOneSwitch(plan, grid, bits));
  const stops = layouts.map(stopsOf);
  const busy = layouts.map((layout, level) => occupancies(layout, stops[level]));
  const leastLevel = (fits: (level: number) => boolean): number => range(top).find(fits) ?? top;
  const hopCycles = minOf(grid.links, (link) => kindOf(grid).hopCycles(grid, link));
  for (const { flows: own, ns } of latencyAims(application)) {
    const hopsAt = (level: number): number => {
      const spare =
        (ns * sizing.frequencyMHz) / 1e3 - sumOf(own, (flow) => loneCyclesOf(stops[level][flow][0]));
      return Math.max(0, Math.floor(spare / own.length / hopCycles));
    };
    // A narrow switch must leave time for the hops that a flow usually takes.
    const level = leastLevel((narrow) => hopsAt(narrow) >= Math.max(1, Math.min(2, hopsAt(top))));
    for (const flow of own) [flowLevels[flow], aimedHops[flow]] = [level, hopsAt(level)];
  }
  const rates = meanRates(application);
  const padded = widths.map((bits) =>
    sumOf(flows, (flow, index) => rates[index] * paddingOf(grid, flow, bits)),
  );
  const coreLevels = cores.map((_, core) =>
    leastLevel((level) =>
      [core, cores.length + core].every(
        (port) => !isTooNarrow(busy[level][port], busy[top][port], Math.ceil(busy[top][port])),
      ),
    ),
  );
  return { widths, paddings: padded.map((own) => own / padded[top] || 1), coreLevels, flowLevels, aimedHops };
}
