/** Turns the analysis into a design's guarantees and the buffer sizes that make them hold. */

import { maxOf, range } from "../../base/lists.js";
import { flowLabel, MESSAGE_CLASSES } from "../../model/application.js";
import type { BoundedLayout, Layout } from "../../model/design.js";
import type { Refusal } from "../../model/refusal.js";
import { isRefusal } from "../../model/refusal.js";
import { linkVcs } from "../../model/traffic.js";
import { machineOf, withResponseServers } from "../build-machine.js";
import { withBuiltSizes } from "../hardware/built-sizes.js";
import type { Machine } from "../machine.js";
import { caseMachines, firstServers, loneCycles } from "../machine.js";
import { portWireCycles } from "../pipeline-stages.js";
import { placementWithPorts } from "../ports.js";
import { promisedLatency } from "../reserved-channels/turns.js";
import { type Analysis, quickAnalysis } from "./calculus/analysis.js";
import { deepestQueue } from "./calculus/fifo-server.js";
import type { Stream, Visit } from "./calculus/streams.js";
import { tightAnalysis } from "./calculus/tight-analysis.js";

/** Packets of one path at the ejection port, from their arrival, through the sequence check, until they have left. */
function holdPackets(analysis: Analysis, { visits, portion }: Stream): number {
  const { owner, lag, server } = visits[visits.length - 1];
  const stay = analysis.waits[server] + analysis.machine.servers[server].packetFlits - 1;
  return Math.max(1, owner.curve(portion, lag, lag).packets(stay));
}

/** The most packets in each lane of a server. */
function depthsUnder(analysis: Analysis, { routes }: Layout): (server: number, lane: number) => number {
  const { machine, visitsAt, waits } = analysis;
  const laneOf = new Map<Visit, number>();
  for (const { index, streams, flow } of analysis.flows) {
    const exitLane = flow.sequenceCheck ? -1 : flow.messageClass;
    for (const [path, { visits }] of streams.entries())
      for (const [hop, visit] of visits.entries())
        laneOf.set(visit, routes[index].paths[path].vcs[hop] ?? exitLane);
  }
  return (server, lane) => {
    const visits = visitsAt[server].filter((visit) => laneOf.get(visit) === lane);
    if (visits.length === 0) return 0;
    return deepestQueue(machine.servers[server], waits[server], analysis.arrivalsOf(visits));
  };
}

/** One for each use case. Responses may take their own port or the shared one, so those are two cases more. */
export function analysesOf(machine: Machine, analyse: (machine: Machine) => Analysis): Analysis[] {
  const hasResponsePorts = machine.servers.some(({ responseChannels }) => responseChannels !== undefined);
  return [machine, ...(hasResponsePorts ? [withResponseServers(machine)] : [])]
    .flatMap(caseMachines)
    .map(analyse);
}

function boundedBy(machine: Machine, analyses: Analysis[], layout: Layout): BoundedLayout | Refusal {
  const { application, network, routes } = layout;
  const worst = (figure: (analysis: Analysis) => number): number => maxOf(analyses, figure);
  const latencies = machine.flows.map((flow, index) =>
    flow.isIdle
      ? maxOf(flow.paths, (path) => loneCycles(machine, flow, path))
      : worst((analysis) => analysis.latency(index)),
  );
  const unbounded = latencies.indexOf(Infinity);
  if (unbounded >= 0) {
    const reason = `no bound on the latency of ${flowLabel(application.flows[unbounded])}: its links are overloaded, or nearly full and feed each other in a cycle`;
    return { limit: "bounds", reason, proved: false };
  }

  const depthsOfEach = analyses.map((analysis) => depthsUnder(analysis, layout));
  const depths = (server: number, lanes: number): number[] =>
    range(lanes).map((lane) => maxOf(depthsOfEach, (depthOf) => depthOf(server, lane)));
  const [vcs, onPorts] = [linkVcs(layout), portWireCycles(layout)];
  const firstEject = firstServers(layout).eject;
  const classCount = machine.flows.some(({ messageClass }) => messageClass > 0) ? MESSAGE_CLASSES.length : 1;
  const idleExits = new Set(
    machine.flows.flatMap(({ isIdle, messageClass }, flow) =>
      isIdle ? `${application.flows[flow].to} ${messageClass}` : [],
    ),
  );
  return {
    application,
    network: {
      ...network,
      // A link that no route uses keeps the least queue, for traffic that is routed at run time.
      links: network.links.map((link, index) => ({
        ...link,
        queuePackets: depths(index, vcs[index]).map((depth) => Math.max(1, depth)),
      })),
    },
    placement: placementWithPorts(layout, (core) => ({
      // So does the port of a flow that is idle in every use case.
      ejectQueuePackets: depths(firstEject + core, classCount).map((depth, lane) =>
        Math.max(depth, Number(idleExits.has(`${application.cores[core].name} ${lane}`))),
      ),
    })),
    routes: routes.map((route, flow) => {
      const { sequenceCheck, turn } = machine.flows[flow];
      const held = (path: number): number =>
        worst((analysis) => {
          const stream = analysis.flows[flow].streams[path];
          return stream ? holdPackets(analysis, stream) : 1;
        });
      return {
        ...route,
        paths: route.paths.map((path, index) =>
          sequenceCheck ? { ...path, holdPackets: held(index) } : path,
        ),
        reorderBufferPackets: worst((analysis) => analysis.reorder(flow).packets),
        latencyBoundCycles:
          onPorts[flow] +
          (turn
            ? promisedLatency(network, machine.flows[flow], route.paths[0].links, turn)
            : latencies[flow]),
      };
    }),
  };
}

/** With `isBuilt`, the layout also gets the sizes of its hardware. Without, it has the bounds of the first model. */
export function withQueueBounds(layout: Layout, isBuilt: boolean): BoundedLayout | Refusal {
  const machine = machineOf(layout);
  const analyses = analysesOf(machine, isBuilt ? tightAnalysis : quickAnalysis);
  const bounded = boundedBy(machine, analyses, layout);
  if (!isBuilt || isRefusal(bounded)) return bounded;
  const waits = machine.servers.map((_, server) => maxOf(analyses, (analysis) => analysis.waits[server]));
  return withBuiltSizes(bounded, machine, waits);
}
