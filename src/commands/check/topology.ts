/** Whether a network is the topology that it is named after. */

import { InputError } from "../../base/errors.js";
import { groupBy } from "../../base/lists.js";
import { plural } from "../../base/units.js";
import type { Design } from "../../model/design.js";
import type { Network } from "../../model/network.js";
import { boundariesOf, egressOf, linkLabel, terminalsOf } from "../../model/network.js";
import { buildTopology, isLibraryName } from "../../topology/library.js";
import { flatten } from "../../topology/on-die.js";
import type { Topology } from "../../topology/topology.js";
import type { Finding } from "./finding.js";
import type { RecordedOptions } from "./recorded-options.js";

/** `synth` names a network by its number of routers. */
export function isSynthesised({ topology }: Network): boolean {
  return /^custom:\d+$/.test(topology);
}

/** The library's topology of that name, if it is one with its sizes. */
function libraryTopology(name: string): Topology | undefined {
  try {
    return buildTopology(name === "octagon" ? "octagon:1" : name);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A network file names itself as it likes. One that was passed as an object is recorded under that name too. */
export function mayBeFromFile({ network, floorplan }: Design, { topology, from }: RecordedOptions): boolean {
  // A design that was changed may have gained links and ports.
  if (from !== undefined) return true;
  if (topology === undefined || topology === "auto") return false;
  if (isSynthesised(network) && /^custom(-\d+-layer)?$/.test(topology)) return false;
  if (!isLibraryName(topology)) return true;
  return (
    topology === network.topology && (floorplan?.statedLinks !== undefined || !libraryTopology(topology))
  );
}

/** The library's topology that the design was made on, with any links and routers that it left out. */
export function wholeTopology(design: Design, asked: RecordedOptions): Topology | undefined {
  const topology = mayBeFromFile(design, asked) ? undefined : libraryTopology(design.network.topology);
  return topology && asked.flatten ? flatten(topology) : topology;
}

/** Each router's index in the whole topology. */
export function originalsOf({ routers }: Network): number[] {
  return routers.map(({ original }, router) => original ?? router);
}

/** The first way in which the network is not that topology. Vertical links need not be built, nor idle ones if it is pruned. */
function departure({ network }: Design, whole: Topology, asked: RecordedOptions): string | undefined {
  const originals = originalsOf(network);
  if (!network.pruned && originals.length !== whole.routers.length)
    return `it has ${plural(originals.length, "router")}, not ${whole.routers.length}`;
  // The routers of a topology without axes are moved to shorten its wires.
  const axes = whole.isLoose && !whole.hasDimensions ? (["z"] as const) : (["x", "y", "z"] as const);
  const stray = network.routers.findIndex(
    (router, index) =>
      originals[index] <= originals[index - 1] ||
      axes.some((axis) => router[axis] !== whole.routers[originals[index]]?.[axis]),
  );
  if (stray >= 0) return `router ${stray} is not where that topology has it`;
  const unbuilt = groupBy(whole.links, ({ from, to }) => `${from} ${to}`);
  const extra = network.links.findIndex(
    ({ from, to }) => !unbuilt.get(`${originals[from]} ${originals[to]}`)?.pop(),
  );
  if (extra >= 0) return `${linkLabel(network, extra)} is not in that topology`;
  const missing = [...unbuilt.values()].flat().find((link) => boundariesOf(whole, link).length === 0);
  if (missing && !network.pruned) return `it lacks the link from router ${missing.from} to ${missing.to}`;
  const places = groupBy(whole.terminals, (terminal) => `${terminal.router} ${egressOf(terminal)}`);
  const built = groupBy(terminalsOf(network), (at) => `${originals[at.router]} ${originals[egressOf(at)]}`);
  for (const [key, terminals] of built) {
    // A placement of the user's may put any number of cores on a router.
    const shared =
      (asked.placement ?? asked.routes) === undefined ? (asked.coresPerRouter ?? Infinity) : Infinity;
    const room = places.has(key) ? Math.max(places.get(key)?.length ?? 0, shared) : 0;
    if (terminals.length > room)
      return `router ${terminals[0].router} takes ${plural(terminals.length, "core")}, not ${room}`;
  }
  return undefined;
}

export function* topologyFindings(design: Design, asked: RecordedOptions): Generator<Finding> {
  const { topology: name, routers } = design.network;
  if (mayBeFromFile(design, asked)) {
    const namesake = libraryTopology(name);
    if (namesake && departure(design, namesake, { ...asked, coresPerRouter: undefined }))
      yield {
        notChecked: `the name ${name}, which ${asked.from === undefined ? "a network file gave to" : "after its changes is"} another shape than the library's`,
      };
    return;
  }
  const { topology: wanted } = asked;
  const whole = wholeTopology(design, asked);
  const problem = whole && departure(design, whole, asked);
  if (problem) yield `network.topology is ${name}, but ${problem}`;
  if (isSynthesised(design.network)) {
    const count = Number(name.split(":")[1]);
    if (
      routers.some(({ original }) => original !== undefined)
        ? routers.length > count
        : routers.length !== count
    )
      yield `network.topology is ${name}, but it has ${plural(routers.length, "router")}`;
  }
  if (wanted === undefined || !(wanted === "auto" || isLibraryName(wanted))) return;
  const family = wanted.trim().toLowerCase();
  const isAsked = wanted.includes(":")
    ? libraryTopology(wanted)?.name === name
    : whole !== undefined && [name.split(":")[0], "auto"].includes(family);
  if (!isAsked) yield `options.topology is ${wanted}, but network.topology is ${name}`;
}
