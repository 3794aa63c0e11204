/** The traffic of one run: the sources of the design's flows, and the open traffic. */

import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { groupBy, maxOf, range, sumOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { Layout } from "../../model/design.js";
import { egressOf } from "../../model/network.js";
import { placesOf } from "../../model/traffic.js";
import type { Machine } from "../../routers/machine.js";
import type { OpenTraffic } from "../../simulation/open-ends.js";
import { recordedSource, type Source } from "../../simulation/sources.js";
import { gridOf } from "../../simulation/steering/grid.js";
import { sourceOf } from "../../simulation/traffic/injections.js";
import { drawerOf, PATTERNS, type Targets } from "../../simulation/traffic/patterns.js";
import { messagesOfFlows, openTrace } from "../../simulation/traffic/trace.js";
import { LinkGraph, UNREACHABLE } from "../../topology/link-graph.js";
import { deadLinksOf } from "./clashes.js";
import type { RunSettings } from "./options.js";
import { requireFewOpenCores, type Testbench } from "./testbench.js";

export interface Pattern {
  targets: Targets[];
  /** For each core: its rate, where the busiest has 1. */
  loads: number[];
}

function reachability(
  layout: Layout,
  deadLinks: number[],
  sized?: Testbench["sized"],
): (from: number, to: number) => boolean {
  const places = placesOf(layout);
  if (sized)
    return (from, to) =>
      sized.paths[from * places.length + to] !== undefined || places[from].router === egressOf(places[to]);
  if (deadLinks.length === 0 && gridOf(layout.network)) return () => true;
  const { routers, links } = layout.network;
  const dead = new Set(deadLinks);
  const graph = new LinkGraph({ routers, links: links.filter((_, link) => !dead.has(link)) });
  return (from, to) => graph.hopsTo(egressOf(places[to]))[places[from].router] !== UNREACHABLE;
}

function namedPattern({ layout, sized }: Testbench, settings: RunSettings): Targets[] {
  const { application } = layout;
  const { network } = sized ?? layout;
  const name = (settings.traffic ?? "uniform") as keyof typeof PATTERNS;
  const cores = application.cores.length;
  const grid = cores === network.routers.length ? gridOf(network) : undefined;
  const sizes = grid?.sizes ?? [cores];
  const middle = sizes.reduceRight((index, size) => index * size + (size >> 1), 0);
  return PATTERNS[name](cores, { ...settings, sizes, hotSpots: settings.hotSpots ?? [middle] });
}

/** Who sends open traffic to whom, less the pairs that have no path. */
export function patternOf(testbench: Testbench, settings: RunSettings, listener: Listener = {}): Pattern {
  const { layout, matrix, sized } = testbench;
  const all = matrix ?? namedPattern(testbench, settings);
  const reaches = reachability(layout, deadLinksOf(testbench, settings), sized);
  const targets = all.map((own, from) => {
    const isKept = (_: number, index: number): boolean => reaches(from, own.cores[index]);
    return own.cores.every(isKept)
      ? own
      : { cores: own.cores.filter(isKept), weights: own.weights?.filter(isKept) };
  });
  // A sized design lacks only the paths from a core to itself.
  if (!sized && targets.some((own, from) => own !== all[from]))
    listener.onWarning?.(
      "Some cores have no path to others, so synthetic traffic goes only where there is one.",
    );
  const sent = targets.map(({ weights = [] }) => (matrix ? sumOf(weights, (weight) => weight) : 1));
  const most = maxOf(sent, (amount) => amount) || 1;
  return { targets, loads: sent.map((amount) => amount / most) };
}

/** The design's own flits per core per cycle. */
function meanRateOf({ flows }: Machine, cores: number): number {
  const byLength = groupBy(flows, ({ packetFlits }) => packetFlits);
  return sumOf(byLength, ([flits, own]) => flits * sumOf(own, (flow) => flow.packetsPerCycle)) / (cores || 1);
}

export function flowSources(
  { trace }: Testbench,
  layout: Layout,
  machine: Machine,
  settings: RunSettings,
): Source[] {
  if (trace && layout.routes.length > 0)
    return messagesOfFlows(layout, trace).map(({ cycles, flits }, flow) =>
      recordedSource(cycles, flits, machine.flows[flow].packetFlits),
    );
  const own = meanRateOf(machine, layout.application.cores.length);
  const scale = settings.rate === undefined || own === 0 ? 1 : settings.rate / own;
  return machine.flows.map(({ packetsPerCycle, burstPackets, isIdle }, flow) =>
    isIdle
      ? () => Infinity
      : sourceOf(
          settings.injection ?? "token-bucket",
          {
            ...settings,
            packetsPerCycle: scale * packetsPerCycle,
            burstPackets: settings.burst ?? burstPackets,
          },
          new Random(settings.seed, flow),
        ),
  );
}

export function openTraffic(
  testbench: Testbench,
  layout: Layout,
  settings: RunSettings,
  listener: Listener,
): OpenTraffic | undefined {
  const { seed, background } = settings;
  const { packetFlits } = layout.network;
  const cores = layout.application.cores.length;
  if (testbench.isDesign && settings.traffic === undefined && !background) return undefined;
  requireFewOpenCores(cores);
  if (testbench.trace && !testbench.isDesign) {
    const reaches = reachability(layout, settings.failLinks, testbench.sized);
    const cut = testbench.trace.pairs.find((pair) => !reaches(Math.floor(pair / cores), pair % cores));
    if (cut === undefined) return openTrace(testbench.trace, cores, packetFlits, seed);
    throw new InputError(
      `${flagOf("trace")}: there is no path from core ${Math.floor(cut / cores)} to core ${cut % cores}. Add a ${testbench.sized ? "route" : "link"}, or leave those packets out.`,
    );
  }
  const { targets, loads } = patternOf(testbench, settings, listener);
  const packetsPerCycle = (background ?? settings.rate ?? 0) / packetFlits;
  const sources = range(cores).map((core) =>
    sourceOf(
      (background ? undefined : settings.injection) ?? "bernoulli",
      { ...settings, packetsPerCycle: loads[core] * packetsPerCycle, burstPackets: settings.burst ?? 1 },
      new Random(seed, core, 3),
    ),
  );
  return { sources, targetOf: drawerOf(targets), seed };
}
