/** Every stated limit beside the value that a design reaches, and the figures of each use case. */

import { maxOf, present } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Constraints } from "../../model/constraints.js";
import type { Design, Layout, Metrics, Requirement } from "../../model/design.js";
import { aspectOf } from "../../model/floorplan.js";
import { marginOf } from "../../model/margin.js";
import { isRefusal } from "../../model/refusal.js";
import { inUseCase, isIdle } from "../../model/spec/use-cases.js";
import { linkLoads } from "../../model/traffic.js";
import type { Technology } from "../../physical/technology.js";
import { withPacketBounds } from "../../routers/kinds.js";
import { activityOfRates, spend } from "./estimate.js";
import { floorOf } from "./floor.js";
import { latencyNeeds } from "./latency-needs.js";
import { priceLayout } from "./prices.js";

/** The least margin comes first. A limit on a figure that the design does not have yet is left out. */
export function requirementsOf(layout: Layout, metrics: Metrics, constraints: Constraints): Requirement[] {
  const { application, network, routes, floorplan } = layout;
  const atMost = (what: string, limit: number | undefined, value: number | undefined): Requirement | false =>
    limit !== undefined &&
    value !== undefined && { what, limit, value: tidy(value, 9), met: value <= limit * (1 + 1e-9) };
  const ofFlows = routes.flatMap(({ paths, latencyBoundCycles: cycles }, index) => {
    const flow = application.flows[index];
    if ((flow.maxHops ?? flow.maxLatency ?? flow.maxLatencyNs) === undefined) return [];
    const label = flowLabel(flow);
    return [
      atMost(
        `links crossed by ${label}`,
        flow.maxHops,
        maxOf(paths, ({ links }) => links.length),
      ),
      atMost(`guaranteed latency of ${label} (cycles)`, flow.maxLatency, cycles),
      atMost(
        `guaranteed latency of ${label} (ns)`,
        flow.maxLatencyNs,
        cycles && (1e3 * cycles) / network.frequencyMHz,
      ),
    ];
  });
  return present([
    atMost("links through a boundary", constraints.maxVerticalLinks, metrics.verticalLinks),
    atMost("TSVs through a boundary", constraints.maxTsvs, metrics.tsvs),
    atMost("ports of a router", constraints.maxRadix, metrics.maxRadix),
    atMost("reorder buffers (packets)", constraints.maxReorderBuffer, metrics.reorderBufferPackets),
    atMost("area of the network (mm²)", constraints.maxArea, metrics.areaMm2),
    atMost("area of the die (mm²)", constraints.maxDieArea, metrics.dieAreaMm2),
    atMost("aspect of the die", constraints.maxAspect, floorplan && aspectOf(floorplan.outline)),
    atMost("width of the die (mm)", constraints.die?.width, floorplan?.outline.width),
    atMost("height of the die (mm)", constraints.die?.height, floorplan?.outline.height),
    atMost("temperature of the hottest block (°C)", constraints.maxTemperature, metrics.maxTemperatureC),
    ...ofFlows,
    ...latencyNeeds(layout).map(({ what, limitNs, valueNs }) => atMost(`${what} (ns)`, limitNs, valueNs)),
  ]).sort((a, b) => marginOf(a) - marginOf(b));
}

function useCaseFigures(technology: Technology, layout: Layout, metrics: Metrics): Design["useCases"] {
  const { useCases } = layout.application;
  const prices = useCases && metrics.powerMw !== undefined && priceLayout(technology, layout);
  return useCases?.map(({ name }) => {
    const own = inUseCase(layout, name);
    const bounded = metrics.latencyBoundNs === undefined ? undefined : withPacketBounds(own);
    const cycles =
      bounded && !isRefusal(bounded)
        ? maxOf(bounded.routes, ({ latencyBoundCycles = 0 }, flow) =>
            isIdle(own.application.flows[flow]) ? 0 : latencyBoundCycles,
          )
        : 0;
    return {
      name,
      ...(metrics.maxLinkLoad !== undefined && { maxLinkLoad: tidy(maxOf(linkLoads(own), Number), 11) }),
      ...(prices && { powerMw: tidy(spend(prices, layout.network, activityOfRates(own)).powerMw, 11) }),
      ...(cycles > 0 && { latencyBoundNs: tidy((1e3 * cycles) / layout.network.frequencyMHz, 11) }),
    };
  });
}

/** What a design lists beside its metrics. */
export function listedFigures(
  technology: Technology,
  layout: Layout,
  metrics: Metrics,
  constraints: Constraints,
): Pick<Design, "useCases" | "requirements" | "floor"> {
  const [useCases, requirements] = [
    useCaseFigures(technology, layout, metrics),
    requirementsOf(layout, metrics, constraints),
  ];
  const floor = metrics.powerMw === undefined ? undefined : floorOf(technology, layout);
  return {
    ...(useCases && { useCases }),
    ...(requirements.length > 0 && { requirements }),
    ...(floor && { floor }),
  };
}
