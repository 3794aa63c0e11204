import { maxOf, minOf, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Application } from "../../model/application.js";
import { flowEnds } from "../../model/application.js";
import { areaOf } from "../../model/floorplan.js";
import type { Network } from "../../model/network.js";
import { channelBandwidth, terminalsOf } from "../../model/network.js";
import { meanRates } from "../../model/spec/use-cases.js";
import { carriedFlow } from "../../model/traffic.js";
import { hardSize, hasSize } from "../../physical/floorplan/pieces.js";
import { numberOf } from "../../physical/technology.js";
import { withPipelineStages } from "../../physical/wires/wire-plan.js";
import { kindOf } from "../../routers/kinds.js";
import { zeroLoadCycles } from "../../routers/machine.js";
import { ownerOf } from "../../routers/token-bucket.js";
import { LinkGraph } from "../../topology/link-graph.js";
import { flatten } from "../../topology/on-die.js";
import { realise } from "../../topology/realise.js";
import type { Topology } from "../../topology/topology.js";
import { DEFAULT_PACKET_FLITS, isIndirect } from "../../topology/topology.js";
import { OBJECTIVES } from "../objectives.js";
import type { Demand, MappingProblem } from "../place/mapping-problem.js";
import { latencyAims } from "./latency-aims.js";
import type { LinkSize } from "./link-size.js";
import type { DesignRequest, Plan } from "./plan.js";
import { carriedBy, isBuiltInGates, overheadOf, planOf, switchingOf } from "./plan.js";
import { withLikelyProtection } from "./protection.js";

/** The first stage: a plan and a topology give the network, and the problem of mapping the flows onto it. */
export interface Proposal extends Plan {
  topology: Topology;
}

export function proposalOf(
  request: DesignRequest,
  given: Topology,
  givenRoutes?: Plan["givenRoutes"],
): Proposal {
  const topology = request.settings.flatten ? flatten(given) : given;
  return { ...planOf(request, topology), topology, ...(givenRoutes && { givenRoutes }) };
}

export function tileOf({ settings, technology }: Plan): number {
  return settings.tileSize ?? numberOf(technology, "tile");
}

/** Until there is a floorplan, each router is taken to sit in a square that holds its cores, all of the mean area. */
export function pitchOf(proposal: Proposal): number {
  const { cores } = proposal.application;
  const sharing = isIndirect(proposal.topology) ? 1 : proposal.settings.coresPerRouter;
  if (sharing === 1 && !cores.some(hasSize)) return tileOf(proposal);
  const total = sumOf(cores, (core) => {
    const hard = hardSize(core);
    return hard ? areaOf(hard) : (core.area ?? tileOf(proposal) ** 2);
  });
  return tidy(Math.sqrt((sharing * total) / cores.length), 3) || tileOf(proposal);
}

export function networkAt(proposal: Proposal, { frequencyMHz, flitBits }: LinkSize): Network {
  const { topology, settings, lanes, kept } = proposal;
  if (kept) return kept.network;
  const network = realise(topology, {
    frequencyMHz,
    flitBits,
    packetFlits: settings.packetFlits ?? topology.clocking?.packetFlits ?? DEFAULT_PACKET_FLITS,
    verticalBits: settings.verticalBits,
    hasWholeBeats: isBuiltInGates(proposal),
    verticalDelay: settings.verticalDelay,
    tileMm: pitchOf(proposal),
    coresPerRouter: settings.coresPerRouter,
  });
  return switchingOf(proposal).equip(withLikelyProtection(network, settings), settings, lanes);
}

/** The network to search on. Links that will be sized afterwards get a clock that no traffic can fill. */
export function searchNetwork(proposal: Proposal): Network {
  const staged = (size: LinkSize): Network =>
    withPipelineStages(proposal.technology, networkAt(proposal, size), proposal.sizing.frequencyMHz);
  const network = staged(proposal.sizing);
  if (proposal.sizing.grows === undefined) return network;
  const total = sumOf(proposal.copies, (_, flow) => carriedBy(proposal, flow));
  const slowest = Math.min(
    channelBandwidth(network),
    minOf(network.links, ({ capacity }) => capacity),
  );
  const factor = 2 ** Math.max(0, Math.ceil(Math.log2((64 * total) / slowest)));
  return staged({ ...proposal.sizing, frequencyMHz: network.frequencyMHz * factor });
}

/** An aim of so many cycles each way makes a flow weigh as much as the heaviest, and one of twice as many an eighth of that. */
const TIGHT_CYCLES = 13;

/** From 0 to 1: how much each flow's aim for its latency calls for a short path. */
function urgenciesOf(application: Application, { frequencyMHz }: Network): number[] {
  const urgencies = application.flows.map(() => 0);
  for (const { flows, ns } of latencyAims(application))
    for (const flow of flows)
      urgencies[flow] =
        (TIGHT_CYCLES / Math.max(TIGHT_CYCLES, (ns * frequencyMHz) / 1e3 / flows.length)) ** 3;
  return urgencies;
}

export function demandsOf(plan: Plan, network: Network): Demand[] {
  const { application, leastClaims } = plan;
  const { hopCycles, ownership } = kindOf(network);
  const fastestHop = minOf(network.links, (link) => hopCycles(network, link));
  // Flows of no bandwidth still prefer to be short.
  const leastWeight = 1e-9 * (maxOf(application.flows, ({ bandwidth }) => bandwidth) || 1);
  const [rates, urgencies] = [meanRates(application), urgenciesOf(application, network)];
  const heaviest = maxOf(rates, Number);
  return flowEnds(application).map((ends, index) => {
    // Its path is not known yet, so it asks for the least that any path would need.
    const owner = ownerOf(application.flows[index], plan.copies[index], [], plan.sizing);
    const { maxHops = Infinity, maxLatency } = owner.flow;
    const taken = ownership.claim(network, owner).bandwidth;
    const bandwidth = leastClaims ? Math.max(taken, leastClaims[index] * channelBandwidth(network)) : taken;
    const inTime =
      maxLatency === undefined
        ? Infinity
        : Math.floor((maxLatency - zeroLoadCycles(network, [], application.flows[index])) / fastestHop);
    const [flow, overhead] = [application.flows[index], overheadOf(plan, index)];
    // What a flow owns, it owns in every use case.
    const carried = ownership.isOwner(flow, plan.settings)
      ? carriedFlow(application, { ...flow, bandwidths: undefined, bandwidth }, 1)
      : carriedFlow(application, flow, overhead);
    return {
      ...ends,
      ...carried,
      ...(!network.queues && { bandwidth }),
      weight: Math.max(rates[index] * overhead, urgencies[index] * heaviest) || leastWeight,
      maxHops: Math.min(maxHops, inTime),
    };
  });
}

/** No core is confined to some slots yet. */
export function mappingProblemOf(proposal: Proposal): MappingProblem {
  const { application, settings, technology } = proposal;
  const network = searchNetwork(proposal);
  return {
    cores: application.cores,
    demands: demandsOf(proposal, network),
    network,
    graph: new LinkGraph(network),
    terminals: terminalsOf(network),
    ...OBJECTIVES[settings.objective].costs(
      technology,
      withPipelineStages(technology, networkAt(proposal, proposal.sizing)),
    ),
    allowed: application.cores.map(() => undefined),
    request: { options: settings, technology },
  };
}
