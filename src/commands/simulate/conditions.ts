/** What a run's traffic and routes are, where the user could take them for something else. */

import { basename } from "node:path";
import { flagOf } from "../../base/flags.js";
import { present } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { linkLabel } from "../../model/network.js";
import { hasBuiltSizes } from "../../routers/hardware/plan.js";
import { steeringFor } from "../../simulation/steering/steerings.js";
import { deadLinksOf } from "./clashes.js";
import type { RunSettings } from "./options.js";
import type { Testbench } from "./testbench.js";

const NAMED_LINKS = 4;

export function notesOnRun(testbench: Testbench, settings: RunSettings): string[] {
  const { isDesign, sized, matrix, layout } = testbench;
  const { traffic, trace, rate, routing = "source" } = settings;
  const hasFlows = isDesign && traffic === undefined;
  const deadLinks = deadLinksOf(testbench, settings);
  const steered = steeringFor(routing, layout.network, deadLinks);
  const dead = [...new Set(deadLinks)].map((link) => linkLabel(layout.network, link));
  const isUnrouted = isDesign && !sized && (!hasFlows || routing !== "source");
  return present([
    matrix &&
      `Only the proportions of ${basename(String(traffic))} are used, not its rates, bursts or latency limits: its busiest core sends at ${flagOf("rate")}.`,
    isUnrouted && `The design's routes are not used: packets take ${steered} routes over its links.`,
    routing === "dimension-order" &&
      steered !== routing &&
      "Dimension order needs a whole mesh or torus of the library, so packets take balanced routes.",
    dead.length > 0 &&
      `Packets created from cycle ${settings.failAt ?? 0} on are routed round ${dead.slice(0, NAMED_LINKS).join(", ")}${dead.length > NAMED_LINKS ? ` and ${dead.length - NAMED_LINKS} more` : ""}.`,
    settings.routes !== undefined && "Packets take the given routes.",
    sized &&
      isDesign &&
      !hasFlows &&
      "Packets take the design's own routes, since a design from size has one for every pair of cores.",
    sized && hasFlows && trace === undefined && "The traffic is the design's worst permutation.",
    hasFlows &&
      rate !== undefined &&
      `The flows keep only their proportions: they are scaled to a mean of ${flagOf("rate")}.`,
  ]);
}

/** How the sources time their packets. */
export function injectionOf({ isDesign, trace }: Testbench, { injection, traffic }: RunSettings): string {
  if (trace) return "trace";
  return injection ?? (isDesign && traffic === undefined ? "token-bucket" : "bernoulli");
}

export function hasBounds(layout: Layout): boolean {
  if (layout.network.queues) return hasBuiltSizes(layout);
  return layout.routes.every(({ latencyBoundCycles }) => latencyBoundCycles !== undefined);
}
