/** The clocks and widths at which custom networks are searched for. */

import { fastestChosenClock } from "../../physical/routers/models.js";
import { numberOf } from "../../physical/technology.js";
import { sizeFor } from "../../stages/network/link-size.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import { heaviestFlowOf, withQueueKind } from "../../stages/network/plan.js";
import type { Settings } from "../../stages/options.js";
import type { Topology } from "../../topology/topology.js";
import type { NetworkSource } from "../ranking.js";
import { rankClocks } from "./rank-clocks.js";
import type { CustomPlan } from "./tiles.js";
import { customPlanOf, fewestLayers, forCustomNetwork, tilesFor } from "./tiles.js";

/** The clocks that may be tried, as multiples of the technology's. */
const CLOCK_STEPS = [0.25, 0.375, 0.5, 0.75, 1, 1.5, 2, 2.5];
/** Where cores have ports of their own, as multiples of the clock that suits those. */
const SOC_CLOCK_STEPS = [0.6, 0.8, 1];
const DEFAULT_CLOCKS = 4;

/** One plan for each clock, with links of a settled size. */
function plansAtClocks(request: DesignRequest, tiles: Topology, clocks: number[] | undefined): CustomPlan[] {
  const { settings, technology } = request;
  const planWith = (size: Partial<Settings>): CustomPlan =>
    customPlanOf({ ...request, settings: { ...settings, ...size } }, tiles);
  const at = (frequency: number | undefined, flitBits = settings.flitBits): CustomPlan => {
    const least = planWith({ frequency, flitBits });
    // Where only the clock could grow, parallel links carry a heavy flow instead.
    const size =
      least.sizing.grows === "frequencyMHz" && frequency
        ? least.sizing
        : sizeFor(least.sizing, heaviestFlowOf(least));
    return planWith({ frequency: size.frequencyMHz, flitBits: size.flitBits });
  };
  if (clocks) return [...new Set(clocks)].map((clock) => at(clock));
  if (settings.linkBandwidth !== undefined) return [planWith({})];
  if (withQueueKind(request.application, settings).queues) {
    const { frequencyMHz } = planWith({}).sizing;
    return SOC_CLOCK_STEPS.map((step) => at(step * frequencyMHz));
  }
  const sized = at(undefined);
  const { frequencyMHz, flitBits } = sized.sizing;
  // A heavy flow may stay within one switch, or take two parallel links.
  const enough = CLOCK_STEPS.map((step) => step * numberOf(technology, "clock")).filter(
    (clock) => clock <= fastestChosenClock(technology) && (2 * clock * flitBits) / 8 >= heaviestFlowOf(sized),
  );
  // Fast clocks shorten the latency, and slow ones save power.
  const chosen = ["latency", "energy-delay"].includes(settings.objective)
    ? enough.slice(-DEFAULT_CLOCKS)
    : enough.slice(0, DEFAULT_CLOCKS);
  return (chosen.length > 0 ? chosen : [frequencyMHz]).map((clock) => at(clock, flitBits));
}

export function customNetworks(clocks: number[] | undefined): NetworkSource {
  return {
    async candidates(request, listener) {
      const { layers, maxVerticalLinks, maxTsvs, frequency } = request.settings;
      if (request.application.cores.some(({ router }) => router !== undefined))
        listener.onWarning?.(
          "The graph pins cores to routers, which a custom network does not have yet. Those pins are left out.",
        );
      const application = forCustomNetwork(request.application);
      // A limit on vertical links says that a stack is meant.
      const fewest = Math.max(fewestLayers(application), maxVerticalLinks || maxTsvs ? 2 : 1);
      return plansAtClocks(
        request,
        tilesFor(application, layers ?? fewest),
        frequency === clocks?.[0] ? clocks : [frequency as number],
      );
    },
    rank: rankClocks,
  };
}
