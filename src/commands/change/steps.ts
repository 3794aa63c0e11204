import { leastBy, range, sumOf } from "../../base/lists.js";
import { flowEnds } from "../../model/application.js";
import type { Place } from "../../model/design.js";
import type { Refusal } from "../../model/refusal.js";
import type { Kept } from "../../stages/kept.js";
import { planLinks } from "../../stages/network/link-size.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import type { Wishes } from "../../stages/route/around.js";
import { connected, resized, seated, unseated, widenedAlong, withLinkFor } from "./edits.js";
import { mayStandAt } from "./seats.js";

export interface Draft extends Omit<Wishes, "changed" | "routing"> {
  kept: Kept;
  addsChannels?: boolean;
}

export interface ChangeStep {
  limits: Refusal["limit"][];
  /** How often it is applied, each time to its own last result. */
  most: number;
  /** `flows` are those that are at fault, as far as is known. */
  next(request: DesignRequest, draft: Draft, flows: number[], round: number): Draft | undefined;
}

export const OF_TRAFFIC: ChangeStep["limits"] = [
  "bandwidth",
  "latency",
  "bounds",
  "reservations",
  "reorder-buffer",
  "queues",
];

export function linksTaken({ routes }: Kept, flows: number[]): Set<number> {
  return new Set(flows.flatMap((flow) => routes[flow]?.paths.flatMap(({ links }) => links) ?? []));
}

function heaviestOpen({ application }: DesignRequest, { freed }: Draft, flows: number[]): number {
  return leastBy(flows, (flow) => (freed?.has(flow) ? 1 : -application.flows[flow].bandwidth));
}

export const STEPS: ChangeStep[] = [
  // Other routes: first for the flows at fault, and then for those in their way.
  {
    limits: OF_TRAFFIC.filter((limit) => limit !== "bandwidth"),
    most: 2,
    next(_, { kept }, flows, round) {
      if (round === 0) return { kept, freed: new Set(flows) };
      const shunned = linksTaken(kept, flows);
      const isInTheWay = (flow: number): boolean =>
        !flows.includes(flow) && [...linksTaken(kept, [flow])].some((link) => shunned.has(link));
      return { kept, freed: new Set(range(kept.routes.length).filter(isInTheWay)), shunned };
    },
  },
  // Wider parts, where the design has several widths or its one width was not given.
  {
    limits: OF_TRAFFIC,
    most: 3,
    next(request, { kept }, flows) {
      const { settings, technology } = request;
      const { network } = kept;
      const isOpen = planLinks(settings, { links: network.links }, technology).grows === "flitBits";
      const wider = settings.linkBits
        ? widenedAlong(request, kept, flows)
        : isOpen && resized(request, kept, { ...network, flitBits: 2 * network.flitBits });
      return wider ? { kept: wider } : undefined;
    },
  },
  { limits: ["latency"], most: 1, next: (_, { kept }) => ({ kept, addsChannels: true }) },
  // A link for each flow at fault.
  {
    limits: OF_TRAFFIC,
    most: 12,
    next(request, draft, flows) {
      const flow = heaviestOpen(request, draft, flows);
      const kept = withLinkFor(request, draft.kept, flow, "shortest");
      return kept && { kept, freed: new Set([...(draft.freed ?? []), flow]), addsChannels: true };
    },
  },
  // The quieter end of a flow moves to the router of the other.
  {
    limits: OF_TRAFFIC,
    most: 2,
    next(request, draft, flows) {
      const { application } = request;
      const { from, to } = flowEnds(application)[heaviestOpen(request, draft, flows)];
      const trafficOf = (core: number): number =>
        sumOf(application.flows, (own) =>
          [own.from, own.to].includes(application.cores[core].name) ? own.bandwidth : 0,
        );
      for (const [core, partner] of trafficOf(from) < trafficOf(to)
        ? [
            [from, to],
            [to, from],
          ]
        : [
            [to, from],
            [from, to],
          ]) {
        const at = draft.kept.places[partner] as Place;
        if (
          at.router === draft.kept.places[core]?.router ||
          !mayStandAt(draft.kept.network, application.cores[core], at)
        )
          continue;
        return {
          kept: connected(request, seated(request, unseated(request, draft.kept, core), core, at)),
          addsChannels: true,
        };
      }
      return undefined;
    },
  },
  {
    limits: ["floorplan", "die-area", "aspect", "temperature", "latency"],
    most: 1,
    next: (_, { kept }) => ({ kept: { ...kept, isReplanned: true } }),
  },
];
