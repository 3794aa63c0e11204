/** Admits and releases guaranteed flows on a finished design, one at a time, as a run-time manager would. */

import type * as z from "zod";
import { InputError } from "../../base/errors.js";
import { maxOf, sumOf } from "../../base/lists.js";
import { DataError, didYouMean, parseWith } from "../../base/schema.js";
import { brief, plural } from "../../base/units.js";
import { applicationSchema, type Flow, flowEnds, flowLabel } from "../../model/application.js";
import type { Design, Place, Route } from "../../model/design.js";
import { latencyLimitLabel, latencyLimitOf } from "../../model/latency-limit.js";
import { channelBandwidth, egressOf } from "../../model/network.js";
import { carriedBandwidth, placesOf } from "../../model/traffic.js";
import { kindOf } from "../../routers/kinds.js";
import { reservationOf } from "../../routers/reserved-channels/promises.js";
import { longestTurn, promisedLatency, turnWithin } from "../../routers/reserved-channels/turns.js";
import { bucketFor } from "../../routers/token-bucket.js";
import { PathFinder } from "../../stages/route/path-finder.js";
import { LinkGraph } from "../../topology/link-graph.js";
import { routedDesign } from "../check/runnable.js";
import { Bookings } from "./bookings.js";
import { withFlows } from "./with-flows.js";

const requestSchema = applicationSchema.shape.flows.element.pick({
  from: true,
  to: true,
  bandwidth: true,
  burst: true,
  maxHops: true,
  maxLatency: true,
  maxLatencyNs: true,
});

/** A flow as in a core graph, in MB/s. */
export type FlowRequest = z.input<typeof requestSchema>;

export type Admission =
  | {
      admitted: true;
      /** What `release` takes. The design's own flows have their indices. */
      id: number;
      links: number[];
      vcs: number[];
      /** MB/s that it is promised. */
      bandwidth: number;
      latencyBoundCycles: number;
    }
  | { admitted: false; reason: string };

/** Beside 1 for the hop, what each reservation on a link adds to its weight: fuller links are spared, but not at the price of long detours. */
const CROWDING_WEIGHT = 0.25;

interface Held {
  flow: Flow;
  route: Route;
  /** For a flow with a reservation. */
  release?: () => void;
}

/** It moves no flow that is already there, and keeps every promise that has been made. */
export class Reservations {
  private readonly base: Design;
  private readonly held = new Map<number, Held>();
  private nextId: number;
  private readonly bookings: Bookings;
  private readonly cores: Map<string, Place & { index: number }>;
  private readonly finder: PathFinder;

  /** @throws {InputError} for a design without routes, or one that switches circuits or is sized for any traffic. */
  constructor(design: Design) {
    this.base = routedDesign(design);
    const { application, network, routes, anyTraffic } = this.base;
    if (!kindOf(network).hasQueues || anyTraffic || network.links.some(({ channels = 1 }) => channels > 1))
      throw new InputError(
        "Only a packet-switched design from map or synth has virtual channels to reserve.",
      );
    if (network.queues || application.useCases)
      throw new InputError(
        `Flows cannot be admitted to a design with ${network.queues ? "priorities" : "use cases"}. Add them to its spec, and design it again.`,
      );
    this.bookings = new Bookings(this.base);
    for (const [id, { from, to }] of flowEnds(application).entries()) {
      const route = routes[id];
      const claim = route.reservation && {
        bandwidth: carriedBandwidth(this.base, id),
        turn: route.reservation.cyclesPerFlit,
      };
      const release = claim && this.bookings.book(this.bookings.portsOf(from, to), route.paths[0], claim);
      this.held.set(id, { flow: application.flows[id], route, release });
    }
    this.nextId = routes.length;
    this.cores = new Map(placesOf(this.base).map((place, index) => [place.core, { index, ...place }]));
    this.finder = new PathFinder(new LinkGraph(network), false);
  }

  /** @throws {InputError} for a request that is malformed or names no core of the design. */
  admit(request: FlowRequest): Admission {
    const flow = { ...this.parsed(request), guaranteed: true };
    const { network } = this.base;
    const { rules, holders } = this.bookings.table;
    const refusal = (why: string): Admission => ({ admitted: false, reason: `${flowLabel(flow)}: ${why}` });
    const [from, to] = [flow.from, flow.to].map((name) => this.coreNamed(name));
    const trip = { source: from.router, target: egressOf(to), maxHops: flow.maxHops ?? Infinity };
    const shortest = this.finder.cheapest(trip, () => 1, 1);
    if (!shortest)
      return refusal(
        flow.maxHops === undefined
          ? "no path joins its cores"
          : `no path has ${plural(flow.maxHops, "link")} or fewer`,
      );
    const longest = Math.min(
      longestTurn(network, flow.bandwidth),
      rules.most * maxOf([1, ...shortest.map((link) => rules.slowness[link])], (slowness) => slowness),
    );
    if (longest === 0)
      return refusal(
        `it needs ${brief(flow.bandwidth)} MB/s, and a link carries ${brief(channelBandwidth(network))}`,
      );

    const bucket = bucketFor(network, flow);
    const ends = this.bookings.portsOf(from.index, to.index);
    const limit = latencyLimitOf(flow, network) ?? Infinity;
    const onPorts = sumOf([from, to], ({ wireStages = 0 }) => wireStages);
    let why: string | undefined;
    // A longer path may be in time only with a shorter turn, which fewer links can give.
    for (let links: number[] | undefined = shortest, most = longest; ; ) {
      const path: number[] = links;
      const latencyAt = (turn: number): number => onPorts + promisedLatency(network, bucket, path, turn);
      const turn = turnWithin(latencyAt, limit, 1, most);
      if (latencyAt(turn) > limit)
        return refusal(
          why ??
            `it takes at least ${latencyAt(1)} cycles, over its maxLatency of ${latencyLimitLabel(flow, network)}`,
        );
      const claim = { bandwidth: flow.bandwidth, turn };
      const atPort = this.bookings.obstacleOn(ends, claim);
      if (atPort) return refusal(atPort);
      const blocked = this.bookings.obstacleOn(shortest, claim);
      why = blocked && `${blocked}, and no other path will do`;
      const weightOf = (link: number): number =>
        this.bookings.obstacleAt(link, claim) ? Infinity : 1 + CROWDING_WEIGHT * holders[link].length;
      links = this.finder.cheapest(trip, weightOf, 1);
      if (!links) return refusal(why as string);
      const latencyBoundCycles = onPorts + promisedLatency(network, bucket, links, turn);
      most = turn;
      if (latencyBoundCycles > limit) continue;
      const vcs = links.map((link) => this.bookings.freeVc(link));
      const route = { paths: [{ links, vcs, share: 1 }], reservation: reservationOf(network, turn) };
      const id = this.nextId++;
      this.held.set(id, { flow, route, release: this.bookings.book(ends, route.paths[0], claim) });
      const { bandwidth } = route.reservation;
      return { admitted: true, id, links: [...links], vcs: [...vcs], bandwidth, latencyBoundCycles };
    }
  }

  /** @throws {InputError} if `id` is no flow with a reservation. */
  release(id: number): void {
    const release = this.held.get(id)?.release;
    if (!release)
      throw new InputError(
        `There is no reservation ${id}. Give the id of an admitted flow, or the index of a guaranteed one.`,
      );
    release();
    this.held.delete(id);
  }

  /**
   * The design with the flows as they now are, in the order of their ids. The best-effort flows' bounds and
   * queues, the metrics and the validation are worked out anew.
   *
   * @throws {NoDesignError} if the best-effort flows are left without a bound, or a constraint is now broken.
   */
  design(): Design {
    const held = [...this.held.values()];
    const [flows, routes] = [held.map(({ flow }) => flow), held.map(({ route }) => route)];
    return withFlows(this.base, flows, routes);
  }

  private parsed(request: FlowRequest): FlowRequest {
    try {
      const { guaranteed: _, ...rest } = request as Flow;
      return parseWith(requestSchema, rest);
    } catch (error) {
      throw error instanceof DataError
        ? new InputError(`The request's ${error.path.join(".")} ${error.problem}`)
        : error;
    }
  }

  private coreNamed(name: string): Place & { index: number } {
    const core = this.cores.get(name);
    if (core) return core;
    throw new InputError(`"${name}" is no core of the design.${didYouMean(name, [...this.cores.keys()])}`);
  }
}
