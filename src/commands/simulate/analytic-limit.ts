/** The rate at which the fullest link or port is full, whatever the routers do. */

import { maxOf, range, sumOf } from "../../base/lists.js";
import { flowEnds } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { LinkLoads } from "../../model/link-loads.js";
import { channelBandwidth, egressOf } from "../../model/network.js";
import { carriedBandwidth, placesOf } from "../../model/traffic.js";
import { corePorts } from "../../routers/ports.js";
import { AXES, type Grid, gridOf } from "../../simulation/steering/grid.js";
import { Journey, NO_CONGESTION, type Steering } from "../../simulation/steering/steering.js";
import { messagesOfFlows } from "../../simulation/traffic/trace.js";
import { patternOf } from "./offered.js";
import type { RunSettings } from "./options.js";
import type { SimulatedRouters } from "./routers.js";
import { routersOf } from "./routers.js";
import type { Sized, Testbench } from "./testbench.js";

/** Calls `visit` with each pair's flits per cycle at a rate of 1. */
type Demands = (visit: (from: number, to: number, load: number) => void) => void;

/** The flits that each of the design's flows sends, in any unit. */
function flowWeights({ trace }: Testbench, layout: Layout): number[] {
  return trace && layout.routes.length > 0
    ? messagesOfFlows(layout, trace).map(({ flits }) => sumOf(flits, (count) => count))
    : layout.routes.map((_, flow) => carriedBandwidth(layout, flow));
}

/** Flits per cycle in the proportions of `weights`, where the mean core sends one. */
function atUnitRate(weights: number[], cores: number): number[] {
  const unit = sumOf(weights, (weight) => weight) / cores;
  return weights.map((weight) => weight / unit);
}

function openDemands(testbench: Testbench, { application, network }: Layout, settings: RunSettings): Demands {
  const { trace } = testbench;
  if (trace) {
    const cores = application.cores.length;
    // Each message fills whole packets.
    const packets = Array.from(trace.flits, (flits) => Math.ceil(flits / network.packetFlits));
    const loads = atUnitRate(packets, cores);
    return (visit) => {
      for (const [message, pair] of trace.pairs.entries())
        visit(Math.floor(pair / cores), pair % cores, loads[message]);
    };
  }
  const { targets, loads } = patternOf(testbench, settings);
  return (visit) => {
    for (const [from, { cores, weights }] of targets.entries()) {
      const total = weights ? sumOf(weights, (weight) => weight) : cores.length;
      for (let index = 0; index < cores.length; index++)
        visit(from, cores[index], (loads[from] * (weights?.[index] ?? 1)) / total);
    }
  };
}

function routedLoads({ network, routes }: Layout, flowLoads: number[]): Float64Array {
  const loads = new LinkLoads(
    flowLoads.map((bandwidth) => ({ bandwidth })),
    network.links.length,
  );
  for (const [flow, { paths }] of routes.entries())
    for (const { links, share } of paths) loads.addPath(flow, links, share);
  return loads.onLink;
}

/** For a design from size, in which each pair of cores has a path of its own. */
function pairLoads({ network, placement }: Layout, { paths }: Sized, demands: Demands): Float64Array {
  const loads = new Float64Array(network.links.length);
  demands((from, to, load) => {
    for (const link of paths[from * placement.length + to]?.links ?? []) loads[link] += load;
  });
  return loads;
}

/**
 * In an empty network the paths to one target form a tree, so each router is asked once for each target.
 * Walking every pair's path instead would take as long as the simulation of a large mesh.
 */
function steeredLoads(layout: Layout, steering: Steering, demands: Demands): Float64Array {
  const { links, routers } = layout.network;
  const places = placesOf(layout);
  const toTarget: (Float64Array | undefined)[] = routers.map(() => undefined);
  demands((from, to, load) => {
    const target = egressOf(places[to]);
    toTarget[target] ??= new Float64Array(routers.length);
    toTarget[target][places[from].router] += load;
  });
  const loads = new Float64Array(links.length);
  const journey = new Journey();
  // Ties along different axes load different links, so all one way and all the other give the mean.
  const throws = steering.hasTies ? [0, 255] : [0];
  for (const [target, sent] of toTarget.entries()) {
    if (!sent) continue;
    steering.addLoads?.(target, sent, loads);
    for (const dice of steering.addLoads ? [] : throws) {
      const next = new Int32Array(routers.length).fill(-1);
      // Each router comes after the one that it sends to.
      const order: number[] = [];
      const join = (router: number): void => {
        if (router === target || next[router] >= 0) return;
        journey.router = router;
        journey.memo = 0;
        steering.steer(journey, NO_CONGESTION);
        next[router] = journey.link;
        join(links[journey.link].to);
        order.push(router);
      };
      journey.target = target;
      journey.dice = dice;
      for (let router = 0; router < sent.length; router++) if (sent[router] > 0) join(router);
      const passing = sent.slice();
      for (const router of order.reverse()) {
        loads[next[router]] += passing[router] / throws.length;
        passing[links[next[router]].to] += passing[router];
      }
    }
  }
  return loads;
}

/** An adaptive route may take any link of a cut across the mesh, so each gets the cut's mean. */
function fullestCut({ network }: Layout, { coordinates, directionOf }: Grid, loads: Float64Array): number {
  const cuts = new Map<number, { load: number; capacity: number }>();
  for (const [link, { from, capacity }] of network.links.entries()) {
    const key = 2 * AXES * coordinates[AXES * from + (directionOf[link] >> 1)] + directionOf[link];
    const cut = cuts.get(key) ?? { load: 0, capacity: 0 };
    cuts.set(key, { load: cut.load + loads[link], capacity: cut.capacity + capacity });
  }
  return channelBandwidth(network) * maxOf(cuts.values(), ({ load, capacity }) => load / capacity);
}

/** In flits per core per cycle; not finite where there is no traffic. Background traffic is left out. */
export function analyticLimit(testbench: Testbench, settings: RunSettings, known?: SimulatedRouters): number {
  // Output-queued routers take a number of virtual channels only for the background traffic.
  const { layout, wiring, steering } = settings.background
    ? routersOf(testbench, { ...settings, background: undefined, vcs: undefined })
    : (known ?? routersOf(testbench, settings));
  const { network } = layout;
  const channel = channelBandwidth(network);
  const flowLoads = atUnitRate(flowWeights(testbench, layout), wiring.coreCount);
  const demands: Demands =
    testbench.isDesign && settings.traffic === undefined
      ? (visit) => {
          for (const [flow, { from, to }] of flowEnds(layout.application).entries())
            visit(from, to, flowLoads[flow]);
        }
      : openDemands(testbench, layout, settings);
  const { sized } = testbench;
  const loads = !steering
    ? routedLoads(layout, flowLoads)
    : sized
      ? pairLoads(layout, sized, demands)
      : steeredLoads(layout, steering, demands);
  const grid = steering?.isAdaptive && gridOf(network);
  const onLinks = grid
    ? fullestCut(layout, grid, loads)
    : maxOf(loads, (load, link) => (load * channel) / network.links[link].capacity);
  const [sent, received] = range(2).map(() => new Float64Array(wiring.coreCount));
  demands((from, to, load) => {
    sent[from] += load;
    received[to] += load;
  });
  const onPorts = maxOf(corePorts(layout), (port, core) =>
    Math.max(sent[core] / port.injectChannels, received[core] / port.ejectChannels),
  );
  return 1 / Math.max(onLinks, onPorts);
}
