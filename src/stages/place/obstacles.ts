/** Quick proofs that no placement can work. Each gives a refusal, or nothing when it cannot tell. */

import { UndirectedGraph } from "graphology";
import { singleSourceLength } from "graphology-shortest-path/unweighted.js";
import { groupBy, leastBy, maxOf, minOf, range, sumOf } from "../../base/lists.js";
import { brief, exceeds, plural } from "../../base/units.js";
import type { Flow } from "../../model/application.js";
import { flowLabel } from "../../model/application.js";
import { latencyLimitLabel, latencyLimitOf } from "../../model/latency-limit.js";
import { peakLoad } from "../../model/link-loads.js";
import type { Clocking } from "../../model/network.js";
import { boundariesOf, boundaryLabel, channelBandwidth, egressOf, layerCount } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import { kindOf } from "../../routers/kinds.js";
import { zeroLoadCycles } from "../../routers/machine.js";
import { ROUTER_CYCLES } from "../../routers/pipeline-stages.js";
import { UNREACHABLE } from "../../topology/link-graph.js";
import type { Plan } from "../network/plan.js";
import { carriedBy, ownersOf, switchingOf } from "../network/plan.js";
import type { Proposal } from "../network/proposal.js";
import type { Miss } from "../results.js";
import type { RoutingMode } from "../route/modes.js";
import { mostVerticalLinks } from "../route/vertical-links.js";
import { coresCanShare } from "./confine.js";
import type { MappingProblem } from "./mapping-problem.js";

/** The fewest links between any slots that the flow's two cores may take. */
function leastHops(mapping: MappingProblem, flow: number): number {
  const { from, to } = mapping.demands[flow];
  const slotsOf = (core: number): number[] =>
    range(mapping.terminals.length).filter((slot) => mapping.allowed[core]?.[slot] !== 0);
  const sources = slotsOf(from);
  let least = UNREACHABLE;
  for (const target of slotsOf(to)) {
    const hops = mapping.graph.hopsTo(egressOf(mapping.terminals[target]));
    for (const source of sources)
      if ((source === target) === (from === to))
        least = Math.min(least, hops[mapping.terminals[source].router]);
    if (least <= Math.min(mapping.demands[flow].maxHops, UNREACHABLE - 1)) break;
  }
  return least;
}

function tooFar({ application, sizing }: Proposal, mapping: MappingProblem): Miss | undefined {
  const { network } = mapping;
  const late: { reason: string; isHopeless: boolean }[] = [];
  for (const [index, { from, to, maxHops }] of mapping.demands.entries()) {
    if (maxHops === Infinity && !(mapping.allowed[from] && mapping.allowed[to])) continue;
    const flow = application.flows[index];
    const hops = leastHops(mapping, index);
    if (hops === UNREACHABLE)
      return {
        limit: "reach",
        reason: `no path can carry ${flowLabel(flow)}; add links, or free its cores`,
        proved: true,
      };
    if (hops <= maxHops) continue;
    if (hops > (flow.maxHops ?? Infinity)) {
      const reason = `${flowLabel(flow)} crosses at least ${plural(hops, "link")}; raise its maxHops from ${flow.maxHops} to ${hops}`;
      return { limit: "hops", reason, proved: true };
    }
    const fastestHop = hops && minOf(network.links, (link) => kindOf(network).hopCycles(network, link));
    late.push(lateAtZeroLoad(flow, zeroLoadCycles(network, [], flow) + fastestHop * hops, sizing));
  }
  return latenessOf(late);
}

/** A flow that takes `cycles` even alone. It is hopeless if a packet of one flit would be late within one router. */
export function lateAtZeroLoad(
  flow: Flow,
  cycles: number,
  clock: Clocking,
): { reason: string; isHopeless: boolean } {
  const name = latencyLimitOf(flow, clock) === flow.maxLatency ? "maxLatency" : "maxLatencyNs";
  return {
    reason: `${flowLabel(flow)} takes at least ${cycles} cycles; raise its ${name} from ${latencyLimitLabel(flow, clock)}`,
    isHopeless: (latencyLimitOf(flow, clock) as number) < ROUTER_CYCLES + 1,
  };
}

export function latenessOf(late: ReturnType<typeof lateAtZeroLoad>[]): Miss | undefined {
  if (late.length === 0) return undefined;
  const reason = late.map((flow) => flow.reason).join("; ");
  const holdsFor = late.some(({ isHopeless }) => isHopeless) ? (["any links", "any size"] as const) : [];
  return { limit: "latency", reason, proved: true, holdsFor: [...holdsFor] };
}

function tooManyNeighbours(mapping: MappingProblem): Refusal | undefined {
  if (coresCanShare(mapping)) return undefined;
  const perRouter = groupBy(mapping.terminals, ({ router }) => router);
  const reach =
    maxOf(mapping.graph.outLinks, (links) => links.length) *
    maxOf(perRouter.values(), (slots) => slots.length);
  for (const [core, flows] of groupBy(
    mapping.demands.filter(({ from, to, maxHops }) => maxHops <= 1 && from !== to),
    ({ from }) => from,
  )) {
    const partners = new Set(flows.map(({ to }) => to)).size;
    if (partners <= reach || mapping.network.terminals) continue;
    const reason = `${mapping.cores[core].name} must reach ${partners} cores in one hop, but no router has more than ${reach} neighbours; raise a maxHops`;
    return { limit: "hops", reason, proved: true };
  }
  return undefined;
}

/** Traffic between cores whose layers are fixed must pass the boundaries between them. */
function boundaryTooNarrow(mapping: MappingProblem, budget: number): Miss | undefined {
  const { network, cores, demands } = mapping;
  const layerOf = cores.map(({ layer, router }) =>
    router === undefined ? layer : network.routers[router].z,
  );
  for (const boundary of range(layerCount(network) - 1)) {
    const widest = maxOf(network.links, (link) =>
      boundariesOf(network, link).includes(boundary) ? link.capacity : 0,
    );
    const crossings = [true, false].map((isUpward) =>
      demands.filter(({ from, to }) => {
        const [low, high] = isUpward ? [layerOf[from], layerOf[to]] : [layerOf[to], layerOf[from]];
        return low !== undefined && high !== undefined && low <= boundary && boundary < high;
      }),
    );
    const loads = crossings.map(peakLoad);
    const needs = sumOf(crossings, (flows, way) =>
      flows.length > 0 ? Math.max(1, Math.ceil(loads[way] / widest - 1e-7)) : 0,
    );
    if (needs <= budget) continue;
    const reason = `${brief(loads[0])} MB/s must go up and ${brief(loads[1])} MB/s down through ${boundaryLabel(boundary)}, which takes ${plural(needs, "link")}, not ${budget}`;
    // Which layer a router is on depends on the size.
    const holdsFor = cores.every(({ router }) => router === undefined) ? ["any size" as const] : [];
    return { limit: "vertical-links", reason, proved: true, needs, holdsFor };
  }
  return undefined;
}

function layersCutOff(mapping: MappingProblem, budget: number): Refusal | undefined {
  if (budget > 0) return undefined;
  const talk = new UndirectedGraph();
  for (const { from, to } of mapping.demands) talk.mergeEdge(from, to);
  const roomiest = maxOf(
    groupBy(mapping.terminals, ({ router }) => mapping.network.routers[router].z).values(),
    (slots) => slots.length,
  );
  const seen = new Set<string>();
  for (const core of talk.nodes()) {
    const group = seen.has(core) ? [] : Object.keys(singleSourceLength(talk, core));
    for (const member of group) seen.add(member);
    if (group.length <= roomiest) continue;
    const reason = `${group.length} cores are joined by flows and a layer holds ${roomiest}, but no link may cross ${boundaryLabel(0)}`;
    return { limit: "vertical-links", reason, proved: true, needs: 1 };
  }
  return undefined;
}

/** Proofs that hold for every routing. */
export function obstacleTo(
  proposal: Proposal,
  mapping: MappingProblem,
  verticalBudget: number,
): Refusal | undefined {
  // The search budgets for the widest vertical link, but a proof must allow for the narrowest.
  const most = mostVerticalLinks(mapping.network, proposal.settings);
  const vertical = (): Refusal | undefined => boundaryTooNarrow(mapping, most) ?? layersCutOff(mapping, most);
  return (
    tooFar(proposal, mapping) ??
    tooManyNeighbours(mapping) ??
    (verticalBudget === Infinity ? undefined : vertical())
  );
}

/** A flow that must stay on one path can neither have several nor exceed the widest link. */
export function obstacleToMode(
  { application, topology, settings }: Proposal,
  mapping: MappingProblem,
  mode: RoutingMode,
): Miss | undefined {
  if (mode.splits && !topology.hasUniquePaths) return undefined;
  // In a multistage network, even what a core sends to itself crosses links.
  const indirect = mapping.terminals.filter((terminal) => egressOf(terminal) !== terminal.router).length;
  const apart = range(mapping.demands.length).filter((flow) => {
    const { from, to, bandwidth } = mapping.demands[flow];
    return bandwidth > 0 && (from !== to || indirect === mapping.terminals.length);
  });
  if (apart.length === 0) return undefined;
  const heaviest = leastBy(apart, (flow) => -mapping.demands[flow].bandwidth);
  const { bandwidth } = mapping.demands[heaviest];
  const label = flowLabel(application.flows[heaviest]);
  const why = topology.hasUniquePaths
    ? "this topology has one path between two cores"
    : "single-path routing cannot split it";
  const mustCross = !coresCanShare(mapping);
  const paths = Math.max(settings.minPaths ?? 1, (settings.tolerateFailures ?? 0) + 1);
  if (paths > 1 && (mustCross || !mode.splits) && mapping.network.links.length > 0)
    return { limit: "paths", reason: `${label} needs ${paths} paths, and ${why}`, proved: mustCross };
  const widest = maxOf(mapping.network.links, ({ capacity }) => capacity);
  if (!mustCross || widest === 0 || !exceeds(bandwidth, widest)) return undefined;
  const reason = `${label} needs ${brief(bandwidth)} MB/s, a link carries ${brief(widest)} MB/s, and ${why}`;
  return {
    limit: "bandwidth",
    reason,
    proved: true,
    needs: (bandwidth / widest) * channelBandwidth(mapping.network),
    // Other families may put both cores on one switch at another size.
    holdsFor: topology.hasDimensions && !mode.splits && layerCount(topology) === 1 ? ["any size"] : [],
  };
}

/** A circuit or a guaranteed flow keeps to one path and one channel of each port. */
export function obstacleToOwners(plan: Plan): Miss | undefined {
  const { application, sizing } = plan;
  const { ownership, lineBitsPerBit } = switchingOf(plan);
  const owners = ownersOf(plan);
  if (owners.length === 0 || sizing.grows !== undefined) return undefined;
  const heaviest = leastBy(owners, (flow) => -carriedBy(plan, flow));
  const needs = carriedBy(plan, heaviest) * lineBitsPerBit;
  if (needs <= channelBandwidth(sizing) * (1 + 1e-9)) return undefined;
  const reason = `${flowLabel(application.flows[heaviest])} needs ${brief(carriedBy(plan, heaviest))} MB/s, a link carries ${brief(channelBandwidth(sizing))} MB/s, and a ${ownership.noun}${ownership.overhead} cannot be split`;
  return { limit: "bandwidth", reason, proved: true, needs, holdsFor: ["any size"] };
}
