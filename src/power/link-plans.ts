import { groupBy } from "../model/lists.js";
import type { Network } from "../model/network.js";
import { wireCost } from "../physical/parts.js";
import type { Technology } from "../physical/technology.js";
import { planWire } from "../physical/wires/wire-plan.js";
import type { LinkPlan } from "./results.js";

/** Longest first. Links with no wire within a layer are left out. */
export function linkPlansOf(technology: Technology, network: Network): LinkPlan[] {
  const alike = groupBy(
    network.links.filter(({ lengthMm }) => lengthMm),
    ({ lengthMm, latencyCycles = 1 }) => `${lengthMm} ${latencyCycles}`,
  );
  return [...alike.values()]
    .map((links): LinkPlan => {
      const { lengthMm = 0, latencyCycles: stages = 1 } = links[0];
      const plan = planWire(technology, lengthMm, network.frequencyMHz, stages);
      return {
        lengthMm,
        links: links.length,
        stages: plan.stages,
        repeaters: plan.repeaters,
        delayNs: plan.delayNs,
        crosstalkShare: plan.crosstalkPj / (plan.bitPj || 1),
        flitPj: wireCost(technology, network, { lengthMm, bits: network.flitBits, stages }).flitPj,
        meetsClock: plan.meetsClock && plan.stages <= stages,
      };
    })
    .sort((a, b) => b.lengthMm - a.lengthMm || b.stages - a.stages);
}
