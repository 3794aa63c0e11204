/** Why no custom network was found. */

import { flagOf } from "../../base/flags.js";
import { maxOf, minOf, range, sumOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import { peakLoad } from "../../model/link-loads.js";
import { boundaryLabel } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import { kindOf } from "../../routers/kinds.js";
import { zeroLoadCycles } from "../../routers/machine.js";
import type { Plan } from "../../stages/network/plan.js";
import { lateAtZeroLoad, latenessOf } from "../../stages/place/obstacles.js";
import type { Miss } from "../../stages/results.js";
import type { CustomNetwork } from "./custom-network.js";
import type { Die } from "./die.js";
import type { PartCosts } from "./part-costs.js";

function portLimit({ settings, sizing }: Plan, { mostPorts }: PartCosts): string {
  return mostPorts === settings.maxRadix
    ? `${flagOf("maxRadix")} is ${mostPorts}`
    : `a switch has at most ${mostPorts} at ${brief(sizing.frequencyMHz)} MHz; a lower clock with more ${flagOf("flitBits")} allows more`;
}

/** What rules out every network, whatever the search does. */
export function obstacleToCustom(
  plan: Plan,
  { cores, demands, layers, grid }: Die,
  costs: PartCosts,
): Miss | undefined {
  const { flows } = plan.application;
  for (const [core, { inputs, outputs }] of cores.entries()) {
    const needs = Math.max(inputs, outputs);
    if (needs > costs.mostPorts)
      return {
        limit: "radix",
        reason: `${plan.application.cores[core].name} needs ${plural(needs, "port")}, but ${portLimit(plan, costs)}`,
        proved: true,
        needs,
      };
  }
  const late = [];
  for (const [index, { from, to, maxHops }] of demands.entries()) {
    const flow = flows[index];
    const apart =
      Math.abs((cores[from].pinnedLayer ?? Number.NaN) - (cores[to].pinnedLayer ?? Number.NaN)) || 0;
    if (apart > (flow.maxHops ?? Infinity)) {
      const reason = `${flowLabel(flow)} crosses at least ${plural(apart, "link")}; raise its maxHops from ${flow.maxHops} to ${apart}`;
      return { limit: "hops", reason, proved: true, holdsFor: ["any links"] };
    }
    const fastestHop = apart && minOf(grid.links, (link) => kindOf(grid).hopCycles(grid, link));
    if (maxHops < apart)
      late.push(lateAtZeroLoad(flow, zeroLoadCycles(grid, [], flow) + apart * fastestHop, grid));
  }
  if (late.length > 0) return latenessOf(late);
  for (const boundary of range(layers - 1)) {
    const sideOf = (core: number): number =>
      Math.sign((cores[core].pinnedLayer ?? Number.NaN) - boundary - 0.5);
    const needs = sumOf([-1, 1], (side) => {
      const crossing = demands.filter(({ from, to }) => sideOf(from) === side && sideOf(to) === -side);
      const load = peakLoad(crossing);
      return Math.max(Math.sign(crossing.length), Math.ceil(load / costs.verticalCapacity - 1e-6));
    });
    if (needs > costs.mostVerticalLinks) {
      const reason = `the pinned cores need ${plural(needs, "link")} through ${boundaryLabel(boundary)}, but ${costs.mostVerticalLinks} may cross`;
      return { limit: "vertical-links", reason, proved: true, needs };
    }
  }
  return undefined;
}

/** For a network that is over some limit. */
export function brokenRule(plan: Plan, { switches, crossing, chains, die, costs }: CustomNetwork): Refusal {
  const links = maxOf(crossing, (count) => count);
  if (links > costs.mostVerticalLinks) {
    const reason = `the best network found has ${plural(links, "link")} through ${boundaryLabel(crossing.indexOf(links))}, but ${costs.mostVerticalLinks} may cross`;
    return { limit: "vertical-links", reason, proved: false, needs: links };
  }
  const ports = maxOf(switches, ({ inputs, outputs }) => Math.max(inputs, outputs));
  if (ports > costs.mostPorts)
    return {
      limit: "radix",
      reason: `the best network found has a switch of ${ports} ports, but ${portLimit(plan, costs)}`,
      proved: false,
    };
  const long = plan.application.flows.filter(
    (_, flow) => chains[flow].length - 1 > die.demands[flow].maxHops,
  );
  if (long.length > 0)
    return {
      limit: "hops",
      reason: `no path within the limit of ${long.map(flowLabel).join(", ")} was found`,
      proved: false,
    };
  return {
    limit: "reach",
    reason: `some core is over ${brief(costs.reachMm)} mm from its switch, which is too far for the clock`,
    proved: false,
  };
}
