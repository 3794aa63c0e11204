/** What one bit of a link needs in order to meet the clock. */

import type { Place } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import { stageReach } from "../../model/link-protection.js";
import type { Link, Network } from "../../model/network.js";
import { listOf, numberOf, type Technology } from "../technology.js";
import { leanestWire, type RepeatedWire, repeatedWire } from "./repeaters.js";
import { togglesPerBit } from "./toggling.js";

/** Registers are not set closer than this. A clock that needs them closer is beyond the technology. */
const SHORTEST_STAGE_MM = 0.25;
const RANDOM_TOGGLES = 0.5;

export interface WirePlan {
  /** Cycles from end to end: a register stands between each two. */
  stages: number;
  /** Of each stage; none under the linear wire model. */
  repeaters: number;
  nmosMicrons: number;
  delayNs?: number;
  meetsClock: boolean;
  /** For the whole length, without the registers. */
  bitPj: number;
  /** The part of `bitPj` that is spent on the neighbouring wires. */
  crosstalkPj: number;
  leakageNw: number;
  squareMicrons: number;
}

const NO_WIRE: WirePlan = {
  stages: 1,
  repeaters: 0,
  nmosMicrons: 0,
  meetsClock: true,
  bitPj: 0,
  crosstalkPj: 0,
  leakageNw: 0,
  squareMicrons: 0,
};

function linearPlan(technology: Technology, lengthMm: number, frequencyMHz: number): WirePlan {
  const [fastest, longest] = listOf(technology, "wire.validTo");
  const randomPj = numberOf(technology, "wire.driverEnergy") + numberOf(technology, "wire.energy") * lengthMm;
  return {
    ...NO_WIRE,
    bitPj: (randomPj * togglesPerBit(technology).own) / RANDOM_TOGGLES,
    meetsClock: frequencyMHz <= fastest && lengthMm <= longest,
  };
}

function repeatedPlan(
  technology: Technology,
  lengthMm: number,
  frequencyMHz: number,
  leastStages: number,
): WirePlan {
  const budgetNs = 1e3 / frequencyMHz - numberOf(technology, "wire.registerDelay");
  const wireAt = (stages: number): RepeatedWire | undefined =>
    leanestWire(technology, lengthMm / stages, budgetNs);
  let most = Math.max(
    leastStages,
    Math.min(LIMITS.linkLatencyCycles, Math.ceil(lengthMm / SHORTEST_STAGE_MM)),
  );
  const meetsClock = wireAt(most) !== undefined;
  if (!meetsClock) most = leastStages;
  for (let least = leastStages; least < most; ) {
    // The fewest stages nearly always do, so they are tried first.
    const stages = least === leastStages ? least : (least + most) >> 1;
    if (wireAt(stages)) most = stages;
    else least = stages + 1;
  }
  const wire =
    leanestWire(technology, lengthMm / most, meetsClock ? budgetNs : Infinity) ??
    repeatedWire(technology, lengthMm / most)({ repeaters: 1, nmosMicrons: 1 });
  const { own, coupled } = togglesPerBit(technology);
  const perPf = (most * numberOf(technology, "supply") ** 2) / 2;
  return {
    stages: most,
    repeaters: wire.repeaters,
    nmosMicrons: wire.nmosMicrons,
    delayNs: wire.delayNs,
    meetsClock,
    bitPj: perPf * (own * wire.ownPf + coupled * wire.couplingPf),
    crosstalkPj: perPf * coupled * wire.couplingPf,
    leakageNw: most * wire.leakageNw,
    squareMicrons: most * wire.squareMicrons,
  };
}

const plans = new WeakMap<Technology, Map<string, WirePlan>>();

/** The fewest stages, from `leastStages` up, and then the repeaters of least energy. */
export function planWire(
  technology: Technology,
  lengthMm: number,
  frequencyMHz: number,
  leastStages = 1,
): WirePlan {
  if (lengthMm === 0) return { ...NO_WIRE, stages: leastStages };
  if (technology.wireModel === "linear")
    return { ...linearPlan(technology, lengthMm, frequencyMHz), stages: leastStages };
  const known = plans.get(technology) ?? new Map<string, WirePlan>();
  plans.set(technology, known);
  const key = `${lengthMm} ${frequencyMHz} ${leastStages}`;
  const plan = known.get(key) ?? repeatedPlan(technology, lengthMm, frequencyMHz, leastStages);
  known.set(key, plan);
  return plan;
}

/** A Terror stage samples again half a cycle late, so its wire may take that much longer. */
export function planLink(technology: Technology, link: Link, frequencyMHz: number): WirePlan {
  const { lengthMm = 0, protection, latencyCycles } = link;
  return planWire(technology, lengthMm, frequencyMHz / stageReach(protection), latencyCycles);
}

/** Lengthens the latency of each link whose wire cannot be crossed in the cycles that it has. */
export function withPipelineStages(
  technology: Technology,
  network: Network,
  frequencyMHz = network.frequencyMHz,
): Network {
  const links = network.links.map((link) => ({
    ...link,
    latencyCycles: planLink(technology, link, frequencyMHz).stages,
  }));
  return { ...network, links };
}

/** Gives each core's wire the registers that it needs. Like links, they only ever gain some. */
export function withWireStages(technology: Technology, placement: Place[], frequencyMHz: number): Place[] {
  return placement.map((place) => {
    const { wireMm = 0, wireStages = 0 } = place;
    const { stages } = planWire(technology, wireMm, frequencyMHz, 1 + wireStages);
    return stages > 1 ? { ...place, wireStages: stages - 1 } : place;
  });
}
