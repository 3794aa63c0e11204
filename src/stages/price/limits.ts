import { leastBy, range } from "../../base/lists.js";
import { brief, exceeds, plural, tidy } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Constraints } from "../../model/constraints.js";
import type { Design, Layout, Metrics } from "../../model/design.js";
import { reorderBufferOf } from "../../model/design.js";
import { areaOf, aspectOf } from "../../model/floorplan.js";
import { latencyLimitLabel, latencyLimitOf } from "../../model/latency-limit.js";
import { boundaryLabel, boundaryUse } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import { hardwareOf, hasBuiltSizes } from "../../routers/hardware/plan.js";
import { slowestPart } from "../../routers/hardware/slowest-part.js";
import { routerPorts } from "../../routers/ports.js";
import { LATEST_RULES } from "../models.js";
import { isMissed, latencyNeeds } from "./latency-needs.js";

/** A limit on a figure that a partial design lacks is skipped. */
function isOver(figure: number | undefined, most: number | undefined): boolean {
  return figure !== undefined && most !== undefined && figure > most;
}

/** The flows that miss any limit on latency, their own or their transaction's. */
export function lateFlows(layout: Layout): number[] {
  return [
    ...new Set([
      ...flowsOverBound(layout),
      ...latencyNeeds(layout)
        .filter(isMissed)
        .flatMap(({ flows }) => flows),
    ]),
  ];
}

/** The flows whose guaranteed latency is over their own limit. */
export function flowsOverBound({ application, network, routes }: Layout): number[] {
  return range(routes.length).filter((flow) =>
    isOver(routes[flow].latencyBoundCycles, latencyLimitOf(application.flows[flow], network)),
  );
}

/** The constraints that a layout breaks. */
export function brokenLimits(
  layout: Layout,
  metrics: Partial<Metrics>,
  constraints: Constraints,
  rules = LATEST_RULES,
): Refusal[] {
  const { application, network, routes } = layout;
  const broken: Refusal[] = [];
  const over = (
    limit: Refusal["limit"],
    needs: number | undefined,
    most: number | undefined,
    what: (needs: number) => string,
  ): void => {
    if (needs !== undefined && isOver(needs, most))
      broken.push({ limit, reason: `${what(needs)}, over the limit of ${most}`, proved: false, needs });
  };
  const bundles = constraints.maxTsvs === undefined ? undefined : rules.bundlesOf(layout);
  boundaryUse(network, bundles).forEach(({ links, tsvs }, boundary) => {
    over(
      "vertical-links",
      links,
      constraints.maxVerticalLinks,
      () => `${plural(links, "link")} cross ${boundaryLabel(boundary)}`,
    );
    over("vertical-links", tsvs, constraints.maxTsvs, () => `${tsvs} TSVs cross ${boundaryLabel(boundary)}`);
  });
  over("radix", metrics.maxRadix, constraints.maxRadix, (maxRadix) => {
    const router = routerPorts(layout).findIndex(
      ({ inputs, outputs }) => Math.max(inputs, outputs) === maxRadix,
    );
    return `router ${router} has ${maxRadix} ports`;
  });
  over("reorder-buffer", metrics.reorderBufferPackets, constraints.maxReorderBuffer, (packets) => {
    const largest = leastBy(range(routes.length), (flow) => -reorderBufferOf(routes[flow]));
    const share = `${routes[largest].reorderBufferPackets} for ${flowLabel(application.flows[largest])}`;
    return `the reorder buffers hold ${plural(packets, "packet")} (${share})`;
  });
  const { maxFrequencyMHz: fastest = Infinity } = metrics;
  if (fastest < network.frequencyMHz) {
    const part = hasBuiltSizes(layout) ? slowestPart(layout, hardwareOf(layout)).name : "the largest router";
    const reason = `${part} runs at ${Math.floor(fastest)} MHz at most, under the clock of ${brief(network.frequencyMHz)}`;
    broken.push({ limit: "clock", reason, proved: false, needs: network.frequencyMHz / fastest });
  }
  over("area", metrics.areaMm2, constraints.maxArea, (area) => `the network takes ${brief(area)} mm²`);
  over(
    "temperature",
    metrics.maxTemperatureC,
    constraints.maxTemperature,
    (degrees) => `the hottest block has ${degrees.toFixed(2)} °C`,
  );
  if (layout.floorplan) {
    const { outline } = layout.floorplan;
    const die = `the die of ${brief(outline.width)} × ${brief(outline.height)} mm`;
    const [area, aspect] = [tidy(areaOf(outline), 9), tidy(aspectOf(outline), 9)];
    over("die-area", area, constraints.maxDieArea, () => `${die} takes ${brief(area)} mm²`);
    const { die: given } = constraints;
    if (given && (exceeds(outline.width, given.width) || exceeds(outline.height, given.height)))
      broken.push({
        limit: "floorplan",
        reason: `the blocks take ${brief(outline.width)} × ${brief(outline.height)} mm, over the die of ${given.width} × ${given.height}`,
        proved: false,
        needs: area,
      });
    if (exceeds(aspect, constraints.maxAspect ?? Infinity))
      over("aspect", aspect, constraints.maxAspect, () => `${die} has an aspect of ${brief(aspect)}`);
  }
  for (const index of flowsOverBound(layout)) {
    const [flow, needs] = [application.flows[index], routes[index].latencyBoundCycles];
    const reason = `the guaranteed latency of ${flowLabel(flow)} is ${needs} cycles, over the limit of ${latencyLimitLabel(flow, network)}`;
    broken.push({ limit: "latency", reason, proved: false, needs });
  }
  for (const { what, valueNs, limitNs } of latencyNeeds(layout).filter(isMissed))
    broken.push({
      limit: "latency",
      reason: `the ${what} is ${brief(valueNs)} ns, over the limit of ${limitNs}`,
      proved: false,
      needs: valueNs,
    });
  return broken;
}

/** The limits that a design was allowed to miss, in the words of `check`. */
export function softMisses(design: Design): string[] {
  if (!design.options?.softLimits) return [];
  return brokenLimits(design, design.metrics, design.constraints ?? {}).map(({ reason }) => reason);
}
