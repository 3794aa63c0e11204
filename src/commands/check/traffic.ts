/** Whether a design's hardware and routes carry other traffic, and how much that traffic could grow. */

import { isDeepStrictEqual } from "node:util";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { brief, exceeds, tidy } from "../../base/units.js";
import { withBurst } from "../../flow/clashes.js";
import type { Application, Flow, Spec } from "../../model/application.js";
import { flowLabel } from "../../model/application.js";
import { toApplication } from "../../model/core-graph.js";
import type { Design, Layout, Place, Route } from "../../model/design.js";
import { bindingOptions, reaches, stageOf } from "../../model/design.js";
import { isRefusal } from "../../model/refusal.js";
import { matchingOf } from "../../model/spec/matching.js";
import { scaledBy } from "../../model/spec/scaled.js";
import { carriedBandwidth } from "../../model/traffic.js";
import { asBuilt, withBuffers } from "../../routers/kinds.js";
import { overloadOf } from "../../routers/priorities/bounds.js";
import { priorityOf, socFeatureOf } from "../../routers/priorities/service-classes.js";
import { simulated, withoutMeans } from "../../stages/bound/mean-latencies.js";
import { keptFor } from "../../stages/kept.js";
import { brokenLimits } from "../../stages/price/limits.js";
import { someOf } from "../../stages/route/given/faults.js";
import { circuitViolations } from "./circuits.js";
import type { CheckResult } from "./finding.js";
import { bufferViolations } from "./guarantees.js";
import { recordedOptions } from "./recorded-options.js";
import { capacityViolations, pathViolations } from "./routes.js";

/** The factor is found to this precision, within these bounds. */
const FACTOR = { precision: 1.01, least: 1 / 64, most: 64 };

function* mismatches(design: Design, traffic: Application): Generator<string> {
  const { cores, flows } = matchingOf(design.application, traffic);
  for (const [index, { name }] of traffic.cores.entries())
    if (cores[index] === undefined && traffic.flows.some(({ from, to }) => from === name || to === name))
      yield `${name} is no core of the design`;
  const feature = !design.network.queues && socFeatureOf(traffic);
  if (feature) yield `the traffic has ${feature}, but the design's routers have no priorities`;
  const packetsOf = ({ packetBytes, lineBytes }: Flow): unknown => [packetBytes, lineBytes];
  for (const [index, flow] of traffic.flows.entries()) {
    const old = design.application.flows[flows[index] ?? -1];
    if (!old) {
      if (flow.bandwidth > 0) yield `${flowLabel(flow)}: the design has no route for it`;
    } else if (!isDeepStrictEqual(packetsOf(old), packetsOf(flow)))
      yield `${flowLabel(flow)}: its packets have another length than the design was built for`;
    else if (
      design.network.queues ? priorityOf(old) !== priorityOf(flow) : flow.guaranteed && !old.guaranteed
    )
      yield `${flowLabel(flow)}: it has another priority than its queues in the design`;
  }
}

/** The design's hardware with the traffic that it has routes for. The cores are the design's, since their ports are built. */
function carrying(design: Design, traffic: Application): Layout {
  const { flows: matches } = matchingOf(design.application, traffic);
  const flows = traffic.flows.filter((_, flow) => matches[flow] !== undefined);
  const application = { ...traffic, cores: design.application.cores, flows };
  const { network, places, routes } = keptFor(design, application);
  return { application, network, placement: places as Place[], routes: routes as Route[] };
}

function* overloads(layout: Layout): Generator<string> {
  const { application, network, routes } = layout;
  const usersOf = (link: number): string[] =>
    application.flows
      .filter((_, flow) => routes[flow].paths.some(({ links }) => links.includes(link)))
      .sort((a, b) => b.bandwidth - a.bandwidth)
      .map(flowLabel);
  yield* capacityViolations(layout, (link) => `, with ${someOf(usersOf(link))}`);
  for (const [flow, { reservation }] of routes.entries())
    if (reservation && exceeds(carriedBandwidth(layout, flow), reservation.bandwidth))
      yield `${flowLabel(application.flows[flow])}: sends ${brief(carriedBandwidth(layout, flow))} MB/s, and is promised ${brief(reservation.bandwidth)}`;
  yield* circuitViolations(layout as Design);
  const overload = network.queues && overloadOf(layout);
  if (overload) yield overload.reason;
}

function* failures(design: Design, layout: Layout): Generator<string> {
  const full = [...overloads(layout)];
  yield* full;
  yield* pathViolations({ ...design, ...layout });
  if (full.length > 0 || !reaches(stageOf(design), "split")) return;
  const needed = withBuffers(withoutMeans(layout));
  if (isRefusal(needed)) return yield needed.reason;
  const tooSmall = [...bufferViolations(layout, needed)];
  yield* tooSmall;
  const run =
    layout.network.queues && tooSmall.length === 0
      ? simulated({ ...layout, routes: needed.routes }, bindingOptions(design).seed)
      : undefined;
  for (const [flow, shortfall] of run?.shortfalls.entries() ?? [])
    if (shortfall > 0)
      yield `${flowLabel(layout.application.flows[flow])}: does not reach its rate in simulation`;
  for (const { reason } of brokenLimits(run?.layout ?? needed, {}, {})) yield reason;
}

/** The largest factor that `holds`, by bisection from 1. */
function largestFactor(
  holds: (factor: number) => boolean,
  isHeld: boolean,
  most = FACTOR.most,
): number | undefined {
  let [low, high] = isHeld ? [1, most] : [FACTOR.least, Math.min(1, most)];
  if (!isHeld && !holds(low)) return undefined;
  while (high / low > FACTOR.precision) {
    const middle = Math.sqrt(low * high);
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

export function checkTraffic(given: Design, graph: Spec, listener: Listener): CheckResult {
  if (given.anyTraffic || given.routes.length === 0)
    throw new InputError(
      `${flagOf("traffic")} needs a design with routes for its own flows, from map or synth.`,
    );
  const design = asBuilt(given);
  const traffic = withBurst(toApplication(graph, listener), recordedOptions(design).asked.burst);
  const [strangers, layout] = [[...mismatches(design, traffic)], carrying(design, traffic)];
  if (strangers.length > 0)
    return { ok: false, violations: [...strangers, ...(socFeatureOf(traffic) ? [] : overloads(layout))] };
  const violations = [...new Set(failures(design, layout))];
  const at = (factor: number): Layout => {
    listener.onProgress?.(`trying ${brief(factor)} times the traffic`);
    return { ...layout, application: scaledBy(layout.application, factor) };
  };
  const isEmpty = (found: Generator<string>): boolean => found.next().done === true;
  const untilFull = largestFactor((factor) => isEmpty(overloads(at(factor))), isEmpty(overloads(layout)));
  const holds = (factor: number): boolean => isEmpty(failures(design, at(factor)));
  // A design was made for just its headroom, which a bisection would pass by.
  const promised = 1 + (recordedOptions(design).asked.headroom ?? 0);
  const found = untilFull && largestFactor(holds, violations.length === 0, FACTOR.precision * untilFull);
  const factor = found && found < promised && holds(promised) ? promised : found;
  const part = (own: number): number => tidy(Math.floor(1000 * own + 1e-6) / 1000 - 1, 6);
  return {
    ok: violations.length === 0,
    violations,
    ...(factor && { growth: part(factor) }),
    ...(untilFull && { growthUntilFull: part(Math.max(untilFull, factor ?? 0)) }),
  };
}
