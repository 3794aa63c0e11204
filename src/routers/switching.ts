/** All that differs between the kinds of switching. The stages ask these questions, and know no kind by name. */

import type { Flow } from "../model/application.js";
import type { Configuration, Layout, PathLayout } from "../model/design.js";
import type { Circuits, Link, Network } from "../model/network.js";
import type { Refusal } from "../model/refusal.js";
import type { RouterCost, RouterShape } from "../physical/routers/router-model.js";
import type { Technology } from "../physical/technology.js";
import type { Fabric, Sink } from "./fabric/fabric.js";
import type { Wiring } from "./fabric/wiring.js";
import type { Claim } from "./reserved-channels/reservation-table.js";
import type { Owner } from "./token-bucket.js";

/** The options of a request that concern switching. */
export interface SwitchingOptions {
  queues?: Network["queues"];
  bestEffort?: boolean;
  reservedVcs?: number;
  lanes?: number;
  control?: Circuits["control"];
  controlFrequency?: number;
}

/** How a flow comes to own a part of each link on one path: a circuit its lanes, a guaranteed flow a virtual channel. */
export interface Ownership {
  /** What messages call such a flow, and what they add to explain its overhead. */
  noun: string;
  overhead: string;
  isOwner(flow: Flow, options: SwitchingOptions): boolean;
  /** What it must own of each link to meet its rate and its latency. */
  claim(network: Network, owner: Owner): Claim;
  /** Whether one link can carry these owners, as far as a faster link would make a difference. */
  holds(network: Network, link: Link, owners: Owner[]): boolean;
  /** Completes "the link must hold these flows, but …". `turn` is the shortest that they need. */
  shortage(network: Network, link: Link, turn: number, mostOwners: number): string;
  /** Gives each owner its lanes or its turn. */
  assign<L extends PathLayout>(layout: L, options: SwitchingOptions): L;
}

export interface Switching {
  /** What summaries call its routers. */
  routers: string;
  /** Whether packets wait in queues on virtual channels. Without them, no flow is split and no other traffic runs. */
  hasQueues: boolean;
  /** Bits on the wires for each bit of data. */
  lineBitsPerBit: number;
  /** The cycles that a router adds to those of a link. */
  routerCycles: number;
  ownership: Ownership;
  /** The lanes to a link that are worth trying, fewest first. */
  laneCounts(options: SwitchingOptions, flitBits: number): number[];
  /** Records this kind of switching in a network. */
  equip(network: Network, options: SwitchingOptions, lanes: number): Network;
  /** From one router to the next, without waiting. */
  hopCycles(network: Network, link: Link): number;
  /** The latency of a lone packet on each path of each flow. */
  zeroLoadCycles(layout: Layout): number[][];
  /** Adds each flow's bounds, and the queues and ports that make them hold; with `isBuilt`, also their built sizes. */
  bound(layout: Layout, isBuilt: boolean): Layout | Refusal;
  /** The model that the simulator steps. `flitPj` is each server's energy for a flit. */
  fabric(wiring: Wiring, sink: Sink, flitPj?: Float64Array): Fabric;
  routerCost(technology: Technology, network: Network, shape: RouterShape): Required<RouterCost>;
  /** Each router's part of a network that carries the settings, and those settings. */
  controlCost?(technology: Technology, network: Network): { powerMw: number; areaMm2: number };
  configuration?(layout: Layout): Configuration;
  /** Why the technology's router model does not cover these routers, if it does not. */
  caveat?(technology: Technology): string | undefined;
}
