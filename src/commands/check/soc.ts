/** What only a design for an SoC's spec has: derived flows, multicast trees, widths, simulated means and listed figures. */

import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../../base/lists.js";
import { DataError } from "../../base/schema.js";
import { flowLabel } from "../../model/application.js";
import { toApplication } from "../../model/core-graph.js";
import type { Design, Metrics } from "../../model/design.js";
import { bindingOptions } from "../../model/design.js";
import { bitsOf, linkLabel, routerBitsOf } from "../../model/network.js";
import { technologyOf } from "../../physical/resolve.js";
import { socFeatureOf } from "../../routers/priorities/service-classes.js";
import { simulated } from "../../stages/bound/mean-latencies.js";
import { listedFigures } from "../../stages/price/requirements.js";
import { differs } from "./finding.js";

function* flowViolations({ application }: Design): Generator<string> {
  const { transactions, useCases, flows } = application;
  const isShort = flows.some((flow) => (flow.bandwidths ?? flow.multicast ?? flow.transaction) !== undefined);
  if (!transactions && !useCases && !isShort) return;
  try {
    const derived = toApplication(application);
    const odd = derived.flows.findIndex((flow, index) => !isDeepStrictEqual(flow, flows[index]));
    if (odd >= 0 || derived.flows.length !== flows.length)
      yield `application.flows[${odd < 0 ? derived.flows.length : odd}] is not what the transactions and the rates by use case give`;
    if (!isDeepStrictEqual(derived.useCases, useCases))
      yield "application.useCases does not list the use cases of the flows";
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    yield `application.${error.message}`;
  }
}

/** A router copies a multicast's packets, so each link that its branches share must be reached the same way. */
function* treeViolations({ application: { flows }, network, routes }: Design): Generator<string> {
  for (const [multicast, branches] of groupBy(routes.keys(), (flow) => flows[flow].multicast)) {
    const reachedBy = new Map<number, string>();
    for (const flow of multicast === undefined ? [] : branches) {
      const [{ links, vcs }, second] = routes[flow].paths;
      const differing = links.some((link, hop) => {
        const [router, way] = [network.links[link].to, `${link}/${vcs[hop]}`];
        return (reachedBy.get(router) ?? reachedBy.set(router, way).get(router)) !== way;
      });
      if (second || differing)
        yield `${flowLabel(flows[flow])}: the branches of its multicast do not form a tree`;
    }
  }
}

/** Anything found here leaves the rest of the design without a meaning. */
export function* specViolations(design: Design): Generator<string> {
  const { application, network, routes } = design;
  yield* flowViolations(design);
  yield* treeViolations(design);
  const needs =
    socFeatureOf(application) ?? (network.routers.some(({ bits }) => bits) ? "narrow routers" : undefined);
  if (needs && !network.queues)
    yield `the design has ${needs}, but its routers have no priorities (network.queues)`;
  if (!network.queues) return;
  if (
    network.circuits ||
    routes.some(({ reservation, sequenceCheck, copies = 1 }) => reservation || sequenceCheck || copies > 1)
  )
    yield "routers with priorities have no circuits, reservations, sequence checks or copies";
  for (const [index, link] of network.links.entries())
    if (bitsOf(network, link) > Math.min(routerBitsOf(network, link.from), routerBitsOf(network, link.to)))
      yield `${linkLabel(network, index)} is wider than one of its routers`;
}

export function* meanViolations(design: Design): Generator<string> {
  if (!design.network.queues) return;
  const { routes } = simulated(design, bindingOptions(design).seed).layout;
  for (const key of ["meanLatencyCycles", "meanRoundTripCycles"] as const) {
    const flow = routes.findIndex((route, index) => differs(design.routes[index][key] ?? 0, route[key] ?? 0));
    if (flow >= 0)
      return yield `routes[${flow}].${key} is ${design.routes[flow][key] ?? "missing"}, but the simulation repeats with ${routes[flow][key] ?? "none"}`;
  }
}

export function* listedViolations(design: Design, metrics: Metrics): Generator<string> {
  if (!design.useCases && !design.requirements && !design.floor) return;
  const listed = listedFigures(technologyOf(design), design, metrics, design.constraints ?? {});
  const isTrue = (stated: object, actual: object | undefined): boolean =>
    Object.entries(stated).every(([key, value]) => {
      const own = Reflect.get(actual ?? {}, key);
      return typeof value === "number" && typeof own === "number" ? !differs(value, own) : value === own;
    });
  if (design.floor && !isTrue(design.floor, listed.floor)) yield "floor is not what the design recomputes to";
  for (const part of ["useCases", "requirements"] as const) {
    const [stated, actual = []] = [design[part], listed[part]];
    if (
      stated &&
      (stated.length !== actual.length || stated.some((entry, index) => !isTrue(entry, actual[index])))
    )
      yield `${part} is not what the design recomputes to`;
  }
}
