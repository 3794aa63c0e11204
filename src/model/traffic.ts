import type { Application, Flow } from "./application.js";
import { flowEnds } from "./application.js";
import type { Layout, PathLayout, Place } from "./design.js";
import type { Carried } from "./link-loads.js";
import { LinkLoads, peakLoad } from "./link-loads.js";
import type { Network } from "./network.js";
import { egressOf, terminalsOf } from "./network.js";
import { rateIn } from "./spec/use-cases.js";

/** MB/s that a flow puts on the network, replication included. */
export function carriedBandwidth(layout: PathLayout, flow: number): number {
  return layout.application.flows[flow].bandwidth * (layout.routes[flow]?.copies ?? 1);
}

/** A flow as `LinkLoads` takes it, with `factor` times its own rates. */
export function carriedFlow({ useCases = [] }: Application, flow: Flow, factor: number): Carried {
  return {
    bandwidth: flow.bandwidth * factor,
    ...(useCases.length > 1 && { caseLoads: useCases.map(({ name }) => rateIn(flow, name) * factor) }),
    ...(flow.multicast !== undefined && { multicast: flow.multicast }),
  };
}

export function carriedFlows({ application, routes }: PathLayout): Carried[] {
  return routes.map(({ copies = 1 }, flow) => carriedFlow(application, application.flows[flow], copies));
}

/** MB/s on each link: in normal operation, or as reserved against failures. */
export function linkLoads(layout: PathLayout, kind: "normal" | "reserved" = "normal"): Float64Array {
  const loads = new LinkLoads(carriedFlows(layout), layout.network.links.length);
  for (const [flow, { paths }] of layout.routes.entries()) {
    if (kind === "reserved") loads.add(flow, paths);
    else for (const { links, share } of paths) loads.addPath(flow, links, share);
  }
  return loads.onLink;
}

/** A core at every terminal, named by its index. */
export function layoutWithoutFlows(network: Network): Layout {
  const placement = terminalsOf(network).map((terminal, index) => ({ core: String(index), ...terminal }));
  const application = { cores: placement.map(({ core }) => ({ name: core })), flows: [] };
  return { application, network, placement, routes: [] };
}

/** The place of each core, in the order of `application.cores`. */
export function placesOf(layout: Pick<Layout, "application" | "placement">): Place[] {
  const byName = new Map(layout.placement.map((place) => [place.core, place]));
  return layout.application.cores.map((core) => byName.get(core.name) as Place);
}

/** The routers where each flow enters and leaves the network. */
export function flowRouters(
  layout: Pick<Layout, "application" | "placement">,
): { source: number; target: number }[] {
  const places = placesOf(layout);
  return flowEnds(layout.application).map(({ from, to }) => ({
    source: places[from].router,
    target: egressOf(places[to]),
  }));
}

/** Virtual channels on each link; at least one, since an idle link is still built. */
export function linkVcs(layout: Layout): number[] {
  const vcs = layout.network.links.map((link) => Math.max(1, link.queuePackets?.length ?? 1));
  for (const { paths } of layout.routes)
    for (const { links, vcs: taken } of paths)
      for (let hop = 0; hop < links.length; hop++)
        vcs[links[hop]] = Math.max(vcs[links[hop]], taken[hop] + 1);
  return vcs;
}

export interface CoreLoad {
  flowsOut: number[];
  flowsIn: number[];
  /** MB/s, in the worst use case. */
  sent: number;
  received: number;
}

export function coreLoads(layout: PathLayout): CoreLoad[] {
  const loads = layout.application.cores.map(
    (): CoreLoad => ({ flowsOut: [], flowsIn: [], sent: 0, received: 0 }),
  );
  const { application, routes } = layout;
  for (const [flow, { from, to }] of flowEnds(application).entries()) {
    loads[from].flowsOut.push(flow);
    loads[to].flowsIn.push(flow);
  }
  const loadOf = (flows: number[]): number =>
    peakLoad(
      flows.map((flow) => carriedFlow(application, application.flows[flow], routes[flow]?.copies ?? 1)),
    );
  for (const load of loads) [load.sent, load.received] = [loadOf(load.flowsOut), loadOf(load.flowsIn)];
  return loads;
}
