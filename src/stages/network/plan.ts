/** What is settled before there is a network: the size of its links, and what each flow asks of them. */

import { maxOf, range } from "../../base/lists.js";
import type { Application } from "../../model/application.js";
import type { GivenRoutes } from "../../model/given-routes.js";
import { paddingOf } from "../../model/network.js";
import { scaledBy } from "../../model/spec/scaled.js";
import { isFromGates } from "../../physical/cells/cell-prices.js";
import type { Technology } from "../../physical/technology.js";
import { SWITCHING_KINDS } from "../../routers/kinds.js";
import { socFeatureOf } from "../../routers/priorities/service-classes.js";
import { PRIORITY_SWITCHING } from "../../routers/priorities/switching.js";
import type { Switching } from "../../routers/switching.js";
import type { Topology } from "../../topology/topology.js";
import { DEFAULT_PACKET_FLITS } from "../../topology/topology.js";
import type { Kept } from "../kept.js";
import type { Settings } from "../options.js";
import { copiesOf } from "../route/replication.js";
import type { LinkSizing } from "./link-size.js";
import { planLinks } from "./link-size.js";
import { planSocLinks } from "./soc-links.js";

export interface DesignRequest {
  application: Application;
  settings: Settings;
  technology: Technology;
}

export interface Plan extends DesignRequest {
  sizing: LinkSizing;
  /** The times that each flow sends each packet. */
  copies: number[];
  /** The lanes that a link is cut into. Packets take a link whole. */
  lanes: number;
  /** For each flow, the least part of a link that the searches count it for. */
  leastClaims?: number[];
  /** Whether cores may get more port channels than their rates need, to meet a latency. */
  addsChannels?: boolean;
  /** Above 0, the searches keep flows within their layers, and off several paths, the more the higher it is. */
  crossingToll?: number;
  /** Whether any routes that fit will do, so that no exact search need look for cheaper ones. */
  takesAnyFit?: boolean;
  /** After designs that were too hot: how many, and the kelvin under the limit to aim for. */
  tooHot?: { round: number; margin: number };
  /** The user's own routes, on the topology that the plan is for. */
  givenRoutes?: GivenRoutes;
  /** The hardware to keep. Its network stands in for the topology's. */
  kept?: Kept;
}

/** In a plan's settings, `queues` is stated just where the routers serve by priority. */
export function withQueueKind(application: Application, settings: Settings): Settings {
  const { queues = application.transactions ? "lean" : "guaranteed", ...others } = settings;
  return queues === "lean" || settings.linkBits || socFeatureOf(application)
    ? { ...settings, queues }
    : others;
}

/** A network from a file may state its own clock and widths, which then count as given. */
export function planOf(
  request: DesignRequest,
  stated: Pick<Topology, "clocking" | "links"> = { links: [] },
): Plan {
  const { application, technology } = request;
  const settings = withQueueKind(application, request.settings);
  let sizing = settings.queues
    ? planSocLinks(
        { ...request, application: scaledBy(application, 1 + (settings.headroom ?? 0)), settings },
        stated,
      )
    : planLinks(settings, stated, technology);
  // Wider flits would need more copies, so with replication it is the clock that follows the traffic.
  if (sizing.grows === "flitBits" && settings.bitErrorRate !== undefined)
    sizing = planLinks({ ...settings, flitBits: sizing.flitBits }, stated, technology);
  const copies = copiesOf(application, sizing.flitBits, settings);
  const [lanes] = switchingOf({ ...request, settings }).laneCounts(settings, sizing.flitBits);
  return { application, settings, technology, sizing, copies, lanes };
}

export function switchingOf({ settings }: DesignRequest): Switching {
  return settings.queues ? PRIORITY_SWITCHING : SWITCHING_KINDS[settings.switching];
}

/** Whether the network is to be that of our own RTL, with its limits. */
export function isBuiltInGates(request: DesignRequest): boolean {
  return isFromGates(request.technology) && switchingOf(request).hasQueues;
}

/** The flows that keep to one path, on lanes or virtual channels of their own. */
export function ownersOf(request: DesignRequest): number[] {
  const { flows } = request.application;
  return range(flows.length).filter((flow) =>
    switchingOf(request).ownership.isOwner(flows[flow], request.settings),
  );
}

/** How many times its own rate a flow takes of the links: by its copies, and by flits that are partly empty. */
export function overheadOf({ application, copies, settings, sizing }: Plan, flow: number): number {
  const { packetFlits = DEFAULT_PACKET_FLITS } = settings;
  return copies[flow] * paddingOf({ flitBits: sizing.flitBits, packetFlits }, application.flows[flow]);
}

/** MB/s that a flow puts on the network. */
export function carriedBy(plan: Plan, flow: number): number {
  return plan.application.flows[flow].bandwidth * overheadOf(plan, flow);
}

/** With its headroom. */
export function heaviestFlowOf(plan: Plan): number {
  return (1 + (plan.settings.headroom ?? 0)) * maxOf(plan.copies, (_, flow) => carriedBy(plan, flow));
}
