import type { Core } from "../../model/application.js";
import type { Constraints } from "../../model/constraints.js";
import type { Carried } from "../../model/link-loads.js";
import type { Network, Terminal } from "../../model/network.js";
import type { Technology } from "../../physical/technology.js";
import type { LinkGraph } from "../../topology/link-graph.js";

/** A flow, as the searches see it. */
export interface Demand extends Carried {
  from: number;
  to: number;
  /** Multiplies the length of its path in the objective. */
  weight: number;
  maxHops: number;
}

/** What is to be placed and routed, and where. A slot is an index into `terminals`. */
export interface MappingProblem {
  cores: Core[];
  demands: Demand[];
  network: Network;
  graph: LinkGraph;
  terminals: Terminal[];
  /** The objective's cost of one unit of traffic on each link, the router at its end included. */
  linkCost: Float64Array;
  /** The same for entering and leaving the network at each slot. */
  entryCost: Float64Array;
  exitCost: Float64Array;
  /** Where a table fixes the routes: the cost from each router to each, in rows by target. */
  routeCosts?: Float32Array;
  /** The slots that each core may take; undefined where any will do. */
  allowed: (Uint8Array | undefined)[];
  /** For placement terms that need more than the above. It is copied to threads, so it holds plain data only. */
  request?: { options: Constraints & Record<string, unknown>; technology: Technology };
}

/** The slot of each core. */
export type Assignment = Int32Array;

export function mayTake(mapping: Pick<MappingProblem, "allowed">, core: number, slot: number): boolean {
  const allowed = mapping.allowed[core];
  return allowed === undefined || allowed[slot] === 1;
}
