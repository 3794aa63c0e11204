/** The price stage: measures a finished layout, and holds it against the limits. */

import { boundaryUse, widestFlitBits } from "../../model/network.js";
import { builtBundles } from "../../routers/hardware/tsvs.js";
import { overlySlowLink } from "../../routers/reserved-channels/turns.js";
import type { LaidOut, Miss, Priced } from "../results.js";
import { brokenLimits, lateFlows } from "./limits.js";
import { measure } from "./metrics.js";

export function price({ proposal, slotOf: _, ...laidOut }: LaidOut): Priced | Miss {
  const { settings, technology } = proposal;
  const { layout } = laidOut;
  const slow = layout.routes.map((route) => overlySlowLink(layout.network, route)).find(Boolean);
  if (slow) {
    const reason = `${slow}: widen it, or check the unit of the bandwidths, which make flits of ${widestFlitBits(layout.network)} bits`;
    return { limit: "validation", reason, proved: false };
  }
  const metrics = measure(layout, settings.stopAfter, technology);
  const [first, ...others] = brokenLimits(layout, metrics, settings);
  if (!first) return { ...laidOut, metrics };
  const reason = [first, ...others.filter(({ limit }) => limit === "latency")]
    .map((broken) => broken.reason)
    .join("; ");
  const isWhole = [first, ...others].every(({ limit }) => limit !== "clock");
  const miss = {
    ...first,
    reason,
    lateFlows: lateFlows(layout),
    ...(settings.softLimits && isWhole && { nearMiss: { ...laidOut, metrics } }),
  };
  const { tsvs = 0 } = metrics;
  if (tsvs <= (settings.maxTsvs ?? Infinity)) return miss;
  const inUse = builtBundles(layout).filter(({ wires }) => wires > 0);
  return { ...miss, needs: tsvs, crossings: boundaryUse(layout.network, inUse) };
}
