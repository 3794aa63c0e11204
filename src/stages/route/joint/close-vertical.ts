/** Chooses vertical links for a placement: from all of them, closes the one that is missed least, again and again. */

import { Heap } from "../../../base/heap.js";
import { range } from "../../../base/lists.js";
import type { Random } from "../../../base/random.js";
import { boundariesOf, boundaryUse } from "../../../model/network.js";
import type { Assignment } from "../../place/mapping-problem.js";
import type { PlacementProblem } from "../../place/placement-problem.js";
import { Ledger, type LedgerRules } from "./ledger.js";
import { Rerouter } from "./rerouter.js";

/** The links to build, those within layers included. */
export function closeVerticalLinks(
  problem: PlacementProblem,
  slotOf: Assignment,
  rules: LedgerRules,
  random: Random,
): number[] {
  const { mapping } = problem;
  const { network, demands } = mapping;
  // A detour round a closed link is a shortest path of what is built.
  const mode = { ...rules.mode, minimal: false };
  const ledger = new Ledger(mapping, { ...rules, mode, verticalBudget: Infinity });
  const rerouter = new Rerouter(ledger, problem);
  const { closed } = rerouter;
  rerouter.routeAll(slotOf);
  const crossed = network.links.map((link) => boundariesOf(network, link));
  const open = boundaryUse(network).map(({ links }) => links);
  const vertical = random.shuffle(range(crossed.length).filter((link) => crossed[link].length > 0));
  const losses = new Heap();
  for (const index of vertical.keys()) losses.push(index, 0);
  while (losses.size > 0) {
    const index = losses.pop();
    const link = vertical[index];
    if (crossed[link].every((boundary) => open[boundary] <= rules.verticalBudget)) continue;
    const [energy, breaches] = [ledger.energy, ledger.breaches];
    const flows = [...new Set(ledger.users[link])].sort(
      (a, b) => demands[b].bandwidth - demands[a].bandwidth,
    );
    const oldPaths = flows.map((flow) => ledger.remove(flow, slotOf));
    closed[link] = 1;
    for (const flow of flows) rerouter.route(flow, slotOf);
    const loss = ledger.breaches > breaches ? Number.MAX_VALUE : ledger.energy - energy;
    // Losses mostly grow as other links close, so one that is still about the least need not wait for the rest.
    if (loss / 1.05 <= losses.topKey) {
      for (const boundary of crossed[link]) open[boundary]--;
      continue;
    }
    closed[link] = 0;
    for (const flow of flows) ledger.remove(flow, slotOf);
    for (const [at, flow] of flows.entries()) ledger.add(flow, oldPaths[at], slotOf);
    losses.push(index, loss);
  }
  return range(crossed.length).filter((link) => closed[link] === 0);
}
