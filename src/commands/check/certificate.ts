import { groupBy, maxOf, namesOf, range, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { flowEnds } from "../../model/application.js";
import type { Certificate, Design, Metrics } from "../../model/design.js";
import type { Terminal } from "../../model/network.js";
import { egressOf, terminalsOf } from "../../model/network.js";
import { isRefusal } from "../../model/refusal.js";
import { carriedBandwidth, flowRouters, linkLoads, placesOf } from "../../model/traffic.js";
import { isFromGates } from "../../physical/cells/cell-prices.js";
import { technologyOf } from "../../physical/resolve.js";
import { kindOf } from "../../routers/kinds.js";
import { ownerOf } from "../../routers/token-bucket.js";
import { mapOptionsSchema } from "../../stages/options.js";
import { confine } from "../../stages/place/confine.js";
import { searchExactly } from "../../stages/place/exact.js";
import { gilmoreLawler } from "../../stages/place/lower-bound.js";
import { isDense } from "../../stages/place/mappers.js";
import type { MappingProblem } from "../../stages/place/mapping-problem.js";
import { piecewiseBound } from "../../stages/place/piecewise-bound.js";
import { PlacementProblem } from "../../stages/place/placement-problem.js";
import { PathFinder } from "../../stages/route/path-finder.js";
import { LinkGraph } from "../../topology/link-graph.js";
import { realise } from "../../topology/realise.js";
import { sitesOf } from "../../topology/sites.js";
import type { Finding } from "./finding.js";
import { differs } from "./finding.js";
import type { RecordedOptions } from "./recorded-options.js";
import { originalsOf, wholeTopology } from "./topology.js";

/** The certificate's proofs are repeated up to this size and work, which take well under a second. */
const MOST_SLOTS = 128;
const MOST_EXACT_CORES = 25;
const PROOF_WORK = 2e7;
const MOST_PRICED_LINKS = 32;
const ROUNDING = 1e-6;

/** The bounds and gaps against the recomputed metrics. */
function* gapViolations(certificate: Certificate, metrics: Metrics): Generator<string> {
  const { costLowerBound, gap, provedOptimal, leastCostWithinLimits, routing } = certificate;
  const cost = metrics.communicationCost;
  if (provedOptimal && gap !== 0)
    yield `the certificate says that the cost is proved optimal, but has a gap of ${gap}`;
  if (leastCostWithinLimits !== undefined && leastCostWithinLimits < costLowerBound * (1 - ROUNDING))
    yield `the certificate's least cost within the limits is under its own bound of ${costLowerBound}`;
  const claims = [
    { what: "cost", value: cost, lowerBound: costLowerBound, gap },
    { what: "cost", value: cost, lowerBound: leastCostWithinLimits, gap: undefined },
    { what: "cost", value: cost, ...routing?.communicationCost },
    { what: "peak link load", value: metrics.maxLinkLoad, ...routing?.maxLinkLoad },
  ];
  for (const { what, value, lowerBound, gap } of claims) {
    if (lowerBound === undefined) continue;
    if (value === undefined) {
      yield `the certificate has a bound on the ${what}, but the design stops before the stage that gives it`;
      continue;
    }
    const slack = value - lowerBound;
    if (slack < -1e-6 * value || (gap !== undefined && Math.abs(slack - gap * value) > 1e-5 * value))
      yield `the certificate's bound of ${lowerBound}${gap ? ` and gap of ${gap} do` : " does"} not fit the ${what} of ${value}`;
  }
}

/** The problem of placing the cores at the least communication cost. A network from a file is taken as the design holds it. */
function placementProblemOf(design: Design, asked: RecordedOptions): PlacementProblem | undefined {
  const { application, network } = design;
  const library = wholeTopology(design, asked);
  const indices = library ? originalsOf(network) : range(network.routers.length);
  const terminals = terminalsOf(network).map((at) => ({
    router: indices[at.router],
    egressRouter: indices[egressOf(at)],
  }));
  const isPruned = (at: Terminal): boolean => !indices.includes(at.router) || !indices.includes(egressOf(at));
  const pruned =
    library && library.routers.length > indices.length
      ? sitesOf(library, asked.coresPerRouter ?? 1).terminals
      : [];
  const slots = [...terminals, ...pruned.map(({ terminal }) => terminal).filter(isPruned)];
  if (slots.length > MOST_SLOTS) return undefined;
  const whole = library
    ? realise(library, {
        ...network,
        verticalBits: asked.verticalBits,
        hasWholeBeats: isFromGates(technologyOf(design)) && kindOf(network).hasQueues,
        tileMm: 1,
        coresPerRouter: 1,
      })
    : network;
  const places = placesOf(design);
  const open: MappingProblem = {
    cores: application.cores.map((core, index) =>
      core.router === undefined ? core : { ...core, router: indices[places[index].router] },
    ),
    demands: flowEnds(application).map((ends, flow) => {
      const owner = ownerOf(application.flows[flow], design.routes[flow]?.copies ?? 1, [], network);
      const { bandwidth } = kindOf(network).ownership.claim(network, owner);
      return { ...ends, bandwidth, weight: owner.flow.bandwidth, maxHops: Infinity };
    }),
    network: whole,
    graph: new LinkGraph(whole),
    terminals: slots,
    linkCost: new Float64Array(whole.links.length).fill(1),
    entryCost: new Float64Array(slots.length),
    exitCost: new Float64Array(slots.length),
    allowed: application.cores.map(() => undefined),
  };
  const confined = confine(open, mapOptionsSchema.parse({ ...design.constraints, prune: asked.prune }));
  return new PlacementProblem(isRefusal(confined) ? open : confined);
}

/** Proves `costLowerBound` again, or finds a placement under it. */
function* placementFindings(design: Design, asked: RecordedOptions, claim: number): Generator<Finding> {
  const ceiling = claim * (1 - ROUNDING);
  if (ceiling <= 0) return;
  const problem = placementProblemOf(design, asked);
  if (problem) {
    if (gilmoreLawler(problem) >= ceiling) return;
    const exact =
      problem.coreCount <= MOST_EXACT_CORES ? searchExactly(problem, ceiling, PROOF_WORK) : undefined;
    if (exact?.slotOf)
      return yield `the certificate says that no placement costs less than ${claim}, but one costs ${tidy(exact.cost, 7)}`;
    if (
      exact?.isComplete ||
      (!isDense(problem) && piecewiseBound(problem, PROOF_WORK / 2, Infinity) >= ceiling)
    )
      return;
  }
  yield { notChecked: "the proof of certificate.costLowerBound" };
}

/** The bounds on routing that need no linear program: shortest paths, links that flows cannot avoid, and each router's links. */
function* routingBoundFindings(
  design: Design,
  claims: NonNullable<Certificate["routing"]>,
): Generator<Finding> {
  const { application, network, routes } = design;
  const graph = new LinkGraph(network);
  const trips = flowRouters(design).map((ends, flow) => {
    const { maxHops = Infinity } = application.flows[flow];
    return {
      ...ends,
      maxHops,
      flow,
      load: carriedBandwidth(design, flow),
      hops: graph.hopsBetween(ends.source, ends.target),
    };
  });
  const isMinimal = claims.paths === "minimal";
  if (
    isMinimal &&
    trips.some(({ flow, hops }) => routes[flow].paths.some(({ links }) => links.length > hops))
  )
    return yield "the certificate's bound on the load is for minimal paths, but the design takes others";
  const crossing = trips.filter(({ hops }) => hops > 0);
  const overLinks = (end: "source" | "target", links: readonly (readonly number[])[]): number =>
    maxOf(
      groupBy(crossing, (trip) => trip[end]),
      ([router, own]) => sumOf(own, ({ load }) => load) / links[router].length,
    );
  const finder = new PathFinder(graph, isMinimal);
  const forcedOn = (link: number): number =>
    sumOf(crossing, (trip) => {
      if (!routes[trip.flow].paths.every(({ links }) => links.includes(link))) return 0;
      return finder.cheapest(trip, (other) => Number(other === link), 0)?.includes(link) ? trip.load : 0;
    });
  const loads = linkLoads(design);
  const fullest = range(loads.length).filter(
    (link) => loads[link] >= claims.maxLinkLoad.lowerBound * (1 - ROUNDING),
  );
  const proved = {
    communicationCost: sumOf(trips, ({ flow, hops }) => application.flows[flow].bandwidth * hops),
    maxLinkLoad: Math.max(
      overLinks("source", graph.outLinks),
      overLinks("target", graph.inLinks),
      maxOf(fullest.slice(0, MOST_PRICED_LINKS), forcedOn),
    ),
  };
  for (const name of namesOf(proved)) {
    const { lowerBound, isLpOptimum } = claims[name];
    if (isLpOptimum && lowerBound < proved[name] * (1 - 10 * ROUNDING))
      yield `the certificate gives ${lowerBound} as the least ${name}, but no routing has less than ${tidy(proved[name], 7)}`;
    else if (lowerBound > proved[name] * (1 + 10 * ROUNDING))
      yield { notChecked: `the proof of certificate.routing.${name}` };
  }
}

/** `isSound` says that nothing else is wrong. The proofs build on the rest of the design, and are repeated only then. */
export function* certificateFindings(
  design: Design,
  asked: RecordedOptions,
  metrics: Metrics,
  isSound: boolean,
): Generator<Finding> {
  const { certificate } = design;
  if (!certificate) return;
  const misfits = [...gapViolations(certificate, metrics)];
  yield* misfits;
  if (!isSound || misfits.length > 0) return;
  const { costLowerBound, leastCostWithinLimits = costLowerBound, routing } = certificate;
  yield* placementFindings(design, asked, costLowerBound);
  if (differs(leastCostWithinLimits, costLowerBound))
    yield { notChecked: "the proof of certificate.leastCostWithinLimits" };
  if (routing) yield* routingBoundFindings(design, routing);
}
