/** The one line of stages, from routes that fit to a priced layout. A run that stops early is still laid out and measured. */

import type { Budget, Listener } from "../base/effort.js";
import { compareKeys, leastBy, range } from "../base/lists.js";
import { flowLabel } from "../model/application.js";
import type { Refusal } from "../model/refusal.js";
import { isRefusal } from "../model/refusal.js";
import { routerCyclesOf } from "../routers/pipeline-stages.js";
import { bound, withPromises } from "../stages/bound/bound.js";
import { neededRouterCycles } from "../stages/bound/clock.js";
import { lateWhenEmpty } from "../stages/bound/empty-network.js";
import { withLeanQueues } from "../stages/bound/lean-queues.js";
import type { Widths } from "../stages/bound/link-widths.js";
import { leastWidths, widenedFor, withWidths } from "../stages/bound/link-widths.js";
import { withoutMeans } from "../stages/bound/mean-latencies.js";
import { haveSameWireStages, layOut, withEstimatedWires } from "../stages/lay-out/lay-out.js";
import { withProtection } from "../stages/network/protection.js";
import { meritOf } from "../stages/objectives.js";
import { price } from "../stages/price/price.js";
import type { Built, LaidOut, Miss, Priced, Routed, Split } from "../stages/results.js";
import { build, placedLayout } from "../stages/route/build.js";
import { deadlockOfGiven } from "../stages/route/given/deadlock.js";
import { split } from "../stages/split/split.js";

const MOST_WIDENINGS = 4;

/** Queues size the routers, the routers the floorplan, and its wires the queues. Links only ever gain stages, so this ends. */
async function boundAndLayOut(unbounded: Split): Promise<LaidOut | Refusal> {
  const bounded = bound(unbounded);
  if (isRefusal(bounded)) return bounded;
  const laidOut = await layOut(bounded);
  const { layout, certainty } = unbounded;
  const staged = laidOut.layout.network;
  if (haveSameWireStages(bounded.layout, laidOut.layout)) return laidOut;
  const stagesOf = new Map(
    laidOut.layout.placement.map(({ core, wireStages }) => [core, wireStages && { wireStages }]),
  );
  const placement = layout.placement.map((place) => ({ ...place, ...stagesOf.get(place.core) }));
  const links = layout.network.links.map((link, index) => ({
    ...link,
    latencyCycles: staged.links[index].latencyCycles,
  }));
  // What was proved of the split was proved for other delays.
  return boundAndLayOut({
    ...unbounded,
    // More stages may need a stronger code.
    layout: withProtection(unbounded.proposal, {
      ...layout,
      placement,
      network: { ...layout.network, links },
    }),
    certainty: certainty && "best found",
  });
}

/** Larger queues move the blocks, so the means are measured again if that changes a link's stages. */
async function simulatedAndPriced(bounded: LaidOut): Promise<Priced | Miss> {
  const { seed, softLimits } = bounded.proposal.settings;
  // Larger queues mend nothing that is already wrong with the least.
  const least = !softLimits && (lateWhenEmpty(bounded.layout) ?? price(bounded));
  if (least && isRefusal(least)) return least;
  const sized = withLeanQueues(bounded.layout, seed, bounded.proposal.kept !== undefined);
  const laidOut = await boundAndLayOut({ ...bounded, layout: sized.layout });
  if (isRefusal(laidOut)) return laidOut;
  if (!haveSameWireStages(sized.layout, laidOut.layout))
    return simulatedAndPriced({ ...laidOut, layout: withoutMeans(laidOut.layout) });
  const slow = range(sized.shortfalls.length).filter((flow) => sized.shortfalls[flow] > 0);
  const priced = price(laidOut);
  if (slow.length === 0) return priced;
  const { flows, transactions = [] } = laidOut.layout.application;
  const worst = flows[leastBy(slow, (flow) => -sized.shortfalls[flow])];
  const outstanding = transactions[worst.transaction ?? -1]?.outstanding;
  const reason = `${flowLabel(worst)} does not reach its rate in simulation${outstanding ? `, with ${outstanding} outstanding` : ""}`;
  return {
    limit: "latency",
    reason,
    proved: false,
    lateFlows: slow,
    nearMiss: isRefusal(priced) ? priced.nearMiss : priced,
  };
}

/** The best design with narrower parts, if it is better than that with one width. */
async function onMixedWidths(
  whole: LaidOut,
  allowed: number[],
  uniform: Priced | Miss,
): Promise<Priced | undefined> {
  const { settings, application } = whole.proposal;
  // Narrow parts are no faster.
  if (isRefusal(uniform) && uniform.limit === "latency") return undefined;
  const keyOf = (own: Priced | Miss): number[] =>
    isRefusal(own) ? [Infinity] : meritOf(settings.objective, application, own.metrics);
  let best: Priced | undefined;
  const kept = leastWidths(whole.layout, allowed, false);
  for (const withLinks of [false, true]) {
    let widths: Widths | undefined = {
      routers: kept.routers,
      links: leastWidths(whole.layout, allowed, withLinks).links,
    };
    for (let round = 0; widths && round < MOST_WIDENINGS; round++) {
      const laidOut = await boundAndLayOut({ ...whole, layout: withWidths(whole.layout, widths) });
      const result: Priced | Miss = isRefusal(laidOut) ? laidOut : await simulatedAndPriced(laidOut);
      kept.routers = widths.routers;
      if (!isRefusal(result) && compareKeys(keyOf(result), keyOf(best ?? uniform)) < 0) best = result;
      widths = isRefusal(result)
        ? widenedFor(whole.layout, result.lateFlows ?? [], widths, allowed)
        : undefined;
    }
  }
  return best;
}

export async function runStages(routed: Routed, budget: Budget, listener: Listener): Promise<Priced | Miss> {
  const { proposal, routing, slotOf } = routed;
  const { stopAfter } = proposal.settings;
  const built = await build(routed, budget);
  if (isRefusal(built)) return built;
  listener.onProgress?.("floorplanning");
  if (stopAfter === "place")
    return price(await layOut({ proposal, routing, slotOf, layout: placedLayout(built) }));
  return fromSplitOn(await withEstimatedWires(built), budget, listener);
}

/** Where there are several splits, the finished designs decide. If none fits, the refusal is that of the split with least buffer. */
async function fromSplitOn(
  built: Built,
  budget: Budget,
  listener: Listener,
  only?: Split["method"],
): Promise<Priced | Miss> {
  const { settings, application } = built.proposal;
  const results: { result: Priced | Miss; key: number[] }[] = [];
  for (const shared of await split(built, budget, listener, only)) {
    const result = await fromBoundsOn(built, shared, budget, listener);
    const key = isRefusal(result)
      ? [1, Number(shared.method !== "optimal")]
      : [
          0,
          ...meritOf(settings.objective, application, result.metrics),
          result.metrics.reorderBufferPackets ?? 0,
        ];
    results.push({ result, key });
  }
  return results.sort((a, b) => compareKeys(a.key, b.key))[0].result;
}

/** The queues tell how many stages the routers need, and those the delays that the split weighs. Routers only ever gain stages. */
async function fromBoundsOn(
  built: Built,
  shared: Split,
  budget: Budget,
  listener: Listener,
): Promise<Priced | Miss> {
  const { proposal, given = [] } = built;
  const { settings, technology, givenRoutes } = proposal;
  const deadlock = givenRoutes && deadlockOfGiven(proposal, givenRoutes, given, shared.layout);
  if (deadlock) return deadlock;
  if (settings.stopAfter === "route") return price(await layOut(withPromises(shared)));
  listener.onProgress?.("bounding delays and buffers");
  const laidOut = await boundAndLayOut(shared);
  if (isRefusal(laidOut)) return laidOut;
  const routerCycles = neededRouterCycles(technology, laidOut.layout);
  if (routerCycles > routerCyclesOf(built.network))
    return fromSplitOn(
      { ...built, network: { ...built.network, routerCycles } },
      budget,
      listener,
      shared.method,
    );
  if (laidOut.layout.network.queues) {
    listener.onProgress?.("sizing queues by simulation");
    const uniform = await simulatedAndPriced(laidOut);
    const mixed = proposal.kept
      ? undefined
      : settings.linkBits && (await onMixedWidths(laidOut, settings.linkBits, uniform));
    return mixed ?? uniform;
  }
  listener.onProgress?.("estimating");
  return price(laidOut);
}
