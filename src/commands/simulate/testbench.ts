/** What a run takes from files: the network, the technology and any recorded traffic. Threads can be sent it. */

import { existsSync } from "node:fs";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { groupBy } from "../../base/lists.js";
import { didYouMean } from "../../base/schema.js";
import { topologyAsGiven, withPositions } from "../../flow/topologies.js";
import { DesignNames } from "../../io/design-names.js";
import type { NetworkDescription } from "../../io/network-file.js";
import { readTrace, type Trace, toTrace } from "../../io/trace-file.js";
import { flowEnds } from "../../model/application.js";
import type { Design, Layout, Path } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import type { Network } from "../../model/network.js";
import { expandChannels } from "../../model/parallel-channels.js";
import { busiestUseCase, inUseCase } from "../../model/spec/use-cases.js";
import { layoutWithoutFlows } from "../../model/traffic.js";
import { chooseTechnology } from "../../physical/resolve.js";
import { numberOf, type Technology } from "../../physical/technology.js";
import { PATTERNS, type Targets } from "../../simulation/traffic/patterns.js";
import { planLinks } from "../../stages/network/link-size.js";
import { realise } from "../../topology/realise.js";
import { sitesOf } from "../../topology/sites.js";
import { DEFAULT_PACKET_FLITS } from "../../topology/topology.js";
import { routedDesign } from "../check/runnable.js";
import { worstFlows } from "../size/worst-case.js";
import { givenPaths } from "./given-paths.js";
import type { RunSettings } from "./options.js";

/** A design, a topology with its sizes such as `mesh:8x8`, a network's file, or a network. */
export type Subject = Design | NetworkDescription | string;

export interface Testbench {
  /** A topology has a core at every terminal, named by its index, and no flows. */
  layout: Layout;
  isDesign: boolean;
  sized?: Sized;
  /** For each core of a topology: cycles on the wire to its router, and as many back. */
  portCycles?: number[];
  technology: Technology;
  /** Its pairs are a design's flows, or a topology's open pairs. */
  trace?: Trace;
  /** From a core graph: the weights are its bandwidths. */
  matrix?: Targets[];
}

type Shape = Omit<RunSettings, "rate" | "vcs" | "bufferFlits" | "packetFlits">;

const TOPOLOGY_OPTIONS = [
  "frequency",
  "flitBits",
  "verticalBits",
  "verticalDelay",
  "coresPerRouter",
  "routes",
] as const;

function isDesign(subject: Subject): subject is Design {
  return typeof subject === "object" && subject !== null && "format" in subject;
}

export function requireFewOpenCores(cores: number): void {
  if (cores > LIMITS.openCores)
    throw new InputError(
      `Synthetic traffic runs on up to ${LIMITS.openCores} cores, not ${cores}. Choose a smaller network.`,
    );
}

async function layoutOfTopology(
  subject: NetworkDescription | string,
  settings: Shape,
  technology: Technology,
  listener: Listener,
): Promise<Pick<Testbench, "layout" | "portCycles" | "sized">> {
  const topology = await withPositions(await topologyAsGiven(subject, listener), settings.seed);
  const { frequencyMHz, flitBits } = planLinks(settings, topology, technology);
  const { coresPerRouter = 1 } = settings;
  const network = realise(topology, {
    ...settings,
    frequencyMHz,
    flitBits,
    packetFlits: topology.clocking?.packetFlits ?? DEFAULT_PACKET_FLITS,
    tileMm: numberOf(technology, "tile"),
    coresPerRouter,
  });
  const layout = layoutWithoutFlows(network);
  requireFewOpenCores(layout.placement.length);
  const { terminals } = sitesOf(topology, coresPerRouter);
  const { routes, seed } = settings;
  const sized =
    routes === undefined
      ? undefined
      : { network, paths: await givenPaths(routes, topology, layout, seed, listener) };
  return { layout, sized, portCycles: terminals.map(({ latencyCycles = 1 }) => latencyCycles) };
}

async function matrixOf(
  file: string,
  { application }: Layout,
  settings: Shape,
  listener: Listener,
): Promise<Targets[]> {
  if (!existsSync(file)) {
    const names = Object.keys(PATTERNS);
    throw new InputError(
      `${flagOf("traffic")} "${file}" is neither a pattern nor a file.${didYouMean(file, names)} Use a core graph's file, or one of ${names.join(", ")}.`,
    );
  }
  const { readGraph } = await import("../../io/graph-file.js");
  const graph = await readGraph(file, {
    encoding: settings.encoding,
    decimal: settings.decimal,
    ...listener,
  });
  const names = new DesignNames(application, application.flows.length === 0);
  const coreOf = (name: string): number =>
    names.core(name, (problem) => new InputError(`${file}: ${problem}`));
  const flows = graph.flows.filter(({ bandwidth }) => bandwidth > 0);
  if (flows.length === 0) throw new InputError(`${file}: has no flow with any bandwidth. Add one.`);
  const sent = groupBy(flows, ({ from }) => coreOf(from));
  return application.cores.map((_, core) => ({
    cores: (sent.get(core) ?? []).map(({ to }) => coreOf(to)),
    weights: (sent.get(core) ?? []).map(({ bandwidth }) => bandwidth),
  }));
}

/** A design that is sized for any traffic lends its routes to whatever traffic is simulated. So does a file of routes. */
export interface Sized {
  /** With one link for all its channels, so that patterns can tell a grid. */
  network: Network;
  /** Over the expanded links, by sender × cores + receiver. */
  paths: (Path | undefined)[];
}

/** A trace may use any pair. Without one, the design's own flows are its worst permutation. */
function sizedTestbench(
  design: Layout,
  rates: readonly number[],
  hasTrace: boolean,
): { layout: Layout; sized: Sized } {
  const { application, network, placement, routes } = expandChannels(design);
  const cores = application.cores.length;
  const paths = new Array<Path | undefined>(cores * cores).fill(undefined);
  for (const [flow, { from, to }] of flowEnds(application).entries())
    paths[from * cores + to] = routes[flow].paths[0];
  const sized = { network: design.network, paths };
  if (hasTrace) return { layout: { application, network, placement, routes }, sized };
  const worst = [...worstFlows(design, rates).bandwidths];
  const flows = worst.map(([flow, bandwidth]) => ({ ...application.flows[flow], bandwidth }));
  const worstRoutes = worst.map(([flow]) => routes[flow]);
  return {
    layout: { application: { ...application, flows }, network, placement, routes: worstRoutes },
    sized,
  };
}

export async function testbenchOf(subject: Subject, settings: Shape, listener: Listener): Promise<Testbench> {
  const whole = isDesign(subject) ? routedDesign(subject) : undefined;
  if (!whole && settings.useCase !== undefined)
    throw new InputError(`${flagOf("useCase")} is for a design. Leave it out.`);
  const useCase = whole && (settings.useCase ?? busiestUseCase(whole.application));
  const design = whole && useCase !== undefined ? inUseCase(whole, useCase) : whole;
  const stray = design && TOPOLOGY_OPTIONS.find((option) => settings[option] !== undefined);
  if (stray)
    throw new InputError(
      `${flagOf(stray)} is for a topology. A design has its own; map it again to change that.`,
    );
  const technology = await chooseTechnology(settings, listener, design?.technology);
  const ofSized =
    design?.anyTraffic && sizedTestbench(design, design.anyTraffic.coreRates, settings.trace !== undefined);
  const { layout, portCycles, sized } = design
    ? { layout: ofSized?.layout ?? expandChannels(design), portCycles: undefined, sized: ofSized?.sized }
    : await layoutOfTopology(subject as NetworkDescription | string, settings, technology, listener);
  const { trace, traffic, encoding, decimal } = settings;
  const testbench: Testbench = {
    layout,
    portCycles,
    isDesign: design !== undefined,
    sized,
    technology,
  };
  if (trace !== undefined) {
    const reading = { encoding, decimal, ...listener };
    testbench.trace =
      typeof trace === "string"
        ? await readTrace(trace, layout, reading, !design)
        : toTrace(trace, layout, !design);
  } else if (traffic !== undefined && !Object.hasOwn(PATTERNS, traffic)) {
    testbench.matrix = await matrixOf(traffic, layout, settings, listener);
  }
  return testbench;
}
