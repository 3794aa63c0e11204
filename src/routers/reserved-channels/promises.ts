/** Which flows reserve a virtual channel, and the turns that they are promised. */

import { maxOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import type { Flow } from "../../model/application.js";
import type { PathLayout, Route } from "../../model/design.js";
import { latencyLimitOf } from "../../model/latency-limit.js";
import { channelBandwidth, type Network } from "../../model/network.js";
import { carriedBandwidth } from "../../model/traffic.js";
import { portWireCycles } from "../pipeline-stages.js";
import type { Ownership, SwitchingOptions } from "../switching.js";
import { bucketFor, bucketOf } from "../token-bucket.js";
import {
  DEFAULT_RESERVED_VCS,
  longestTurn,
  promisedLatency,
  reservationsOnLinks,
  slownessOf,
  turnWithin,
} from "./turns.js";

/** Longer turns than this make no difference to the rule. */
const LONGEST_TURN = 4096;

function isOwner({ guaranteed }: Flow, { bestEffort }: SwitchingOptions): boolean {
  return guaranteed === true && !bestEffort;
}

export function reservationOf(network: Network, cyclesPerFlit: number): NonNullable<Route["reservation"]> {
  return { cyclesPerFlit, bandwidth: tidy(channelBandwidth(network) / cyclesPerFlit) };
}

/** The longest turn is the weakest promise that will do, and leaves the most room for flows that come later. */
function withTurns<L extends PathLayout>(layout: L, options: SwitchingOptions): L {
  const { application, network, routes } = layout;
  const isReserving = (flow: number): boolean => isOwner(application.flows[flow], options);
  if (!routes.some((_, flow) => isReserving(flow))) return layout;
  const held = reservationsOnLinks(layout, isReserving);
  const reservedVcs =
    options.reservedVcs ??
    Math.max(
      DEFAULT_RESERVED_VCS,
      maxOf(held, (count) => count),
    );
  const onPorts = portWireCycles(layout);
  const promised = routes.map((route, flow) => {
    if (!isReserving(flow)) return route;
    const [{ links }] = route.paths;
    const slowness = (link: number): number => slownessOf(network, network.links[link]);
    const least = Math.max(
      1,
      maxOf(links, (link) => held[link] * slowness(link)),
    );
    const most = Math.min(
      longestTurn(network, carriedBandwidth(layout, flow)),
      reservedVcs * Math.max(1, maxOf(links, slowness)),
    );
    const latencyAt = (turn: number): number =>
      onPorts[flow] + promisedLatency(network, bucketOf(layout, flow), links, turn);
    const turn = turnWithin(latencyAt, latencyLimitOf(application.flows[flow], network), least, most);
    return { ...route, reservation: reservationOf(network, turn) };
  });
  return { ...layout, network: { ...network, reservedVcs }, routes: promised };
}

export const RESERVED_CHANNELS: Ownership = {
  noun: "guaranteed flow",
  overhead: "",
  isOwner,
  claim(network, { flow, copies, links }) {
    const [bandwidth, bucket] = [flow.bandwidth * copies, bucketFor(network, flow, copies)];
    const most = Math.min(longestTurn(network, bandwidth), LONGEST_TURN);
    return {
      bandwidth,
      turn: turnWithin((turn) => promisedLatency(network, bucket, links, turn), flow.maxLatency, 1, most),
    };
  },
  holds: (network, link, owners) =>
    owners.length *
      slownessOf(network, link) *
      maxOf(owners, ({ flow, copies }) => flow.bandwidth * copies) <=
    channelBandwidth(network),
  shortage(network, link, turn, most) {
    const allowed = Math.min(most, Math.floor(turn / slownessOf(network, link)));
    return `can promise ${allowed === most ? "channels" : "their rates and latencies"} to only ${allowed}`;
  },
  assign: withTurns,
};
