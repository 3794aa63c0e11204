/** What each stage hands to the next, in order. A stage that cannot go on gives a `Miss` instead. */

import type { Layout, Metrics, Place } from "../model/design.js";
import type { Floorplan } from "../model/floorplan.js";
import type { GivenRoute } from "../model/given-routes.js";
import type { Network } from "../model/network.js";
import type { Refusal } from "../model/refusal.js";
import type { Hints } from "./hints.js";
import type { Proposal } from "./network/proposal.js";
import type { Assignment } from "./place/mapping-problem.js";
import type { PlacementProblem } from "./place/placement-problem.js";
import type { Placements } from "./place/placements.js";
import type { RoutingUsed } from "./route/modes.js";
import type { Routes, RoutingProblem } from "./route/problem.js";
import type { SplitName, SplitResult } from "./split/methods.js";

/** A refusal, with what a further attempt can learn from it. */
export interface Miss extends Refusal {
  /** A proof covers the network that it was made on. Some are known to reach further. */
  holdsFor?: ("any links" | "any size")[];
  /** Whether it comes of all the limits together, and not just of the one that it names. */
  isJoint?: boolean;
  /** How many networks the search proposed on the way: a measure of its work that repeats exactly. */
  attempts?: number;
  /** Whether routes that fit were found, and a later stage refused. */
  isAfterRouting?: boolean;
  /** The design itself, where it is whole and breaks only limits that the user set. */
  nearMiss?: Priced;
  /** The flows whose latency is over their limit. */
  lateFlows?: number[];
  /** The part of a link that each flow should count for, so that reservations no longer crowd it. */
  leastClaims?: number[];
  /** Where the wires that are built break the limit on TSVs: the links in use, and all wires, through each boundary. */
  crossings?: { links: number; tsvs: number }[];
}

export interface Placed {
  proposal: Proposal;
  hints: Hints;
  problem: PlacementProblem;
  /** The cheapest placements, which ignore capacities. Routing moves cores only if none of them fits. */
  placements: Placements;
}

/** Every flow has paths that fit the links. */
export interface Routed {
  proposal: Proposal;
  routing: RoutingUsed;
  slotOf: Assignment;
  /** The links of the whole topology that are built. `problem` and `routes` number only these. */
  built: number[];
  problem: RoutingProblem;
  routes: Routes;
  /** The least communication cost under this routing and the limits, where a search proved it. */
  leastCost?: number;
  /** Whether the split starts from these routes as they are, with no flow program to choose the flows. */
  isSplitToKeep?: boolean;
  /** The user's own route of each flow that has one. `routes` has its paths in the same order. */
  given?: (GivenRoute | undefined)[];
}

/** The one path of each circuit or guaranteed flow, by flow. */
export type OwnPaths = (number[] | undefined)[];

/** Circuits and guaranteed flows have the one path that each owns, and the links have their final size. */
export interface Built extends Omit<Routed, "built"> {
  network: Network;
  placement: Place[];
  /** Such flows are left out of `problem` and `routes`, and their bandwidth out of the capacities. */
  ownPaths: OwnPaths;
}

/** Every path has its share and its virtual channels. The layout has no routes only if the run stops after placing. */
export interface Split<L extends Layout = Layout>
  extends Pick<Routed, "proposal" | "routing" | "slotOf" | "leastCost"> {
  layout: L;
  /** What chose the shares, if anything had to. `cheapest` is the search of `auto` itself. */
  method?: SplitName | "cheapest";
  /** What is known of the reorder buffers, if the splitting method minimised them. */
  certainty?: SplitResult["certainty"];
}

/** Every flow that is shaped has its bounds, and every queue its size. */
export type Bounded = Split;

/** Blocks have positions, wires have lengths, and links have the pipeline stages that those need. */
export interface LaidOut extends Split<Layout & { floorplan: Floorplan }> {
  floorNotes: string[];
}

/** Measured, and within every limit. It is plain data, so it can leave a worker thread. */
export interface Priced extends Omit<LaidOut, "proposal" | "slotOf"> {
  metrics: Metrics;
}
