/** A design in FlooGen's terms: AXI endpoints, on a network whose links all run both ways. */

import { maxOf } from "../../base/lists.js";
import { flowEnds } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { egressOf } from "../../model/network.js";
import { placesOf } from "../../model/traffic.js";
import { type Rewired, wholeMeshOf, withAllRoutersReachable } from "../rewiring.js";
import { coreIdentifiers } from "../rtl/identifiers.js";
import type { FlooPorts } from "./ports.js";
import { flooPortsOf } from "./ports.js";

interface Endpoint {
  name: string;
  router: number;
}

export interface FlooTask extends FlooPorts {
  layout: Design;
  rewired: Rewired;
  endpoints: Endpoint[];
  /** The two endpoints of each flow, or undefined for one that stays within an endpoint. */
  ends: ({ from: number; to: number } | undefined)[];
  /** Of AXI's data. */
  dataBits: number;
  /** The sides of the network, if it is routed XY. Otherwise it is routed by tables. */
  mesh?: { width: number; height: number };
}

/** XY needs a whole mesh and one endpoint to a router. FlooGen sizes coordinates by the endpoints, so they must span it. */
function xyMeshOf(rewired: Rewired, endpoints: Endpoint[]): FlooTask["mesh"] {
  const mesh = wholeMeshOf(rewired);
  if (!mesh || mesh.width < 2 || mesh.height < 2) return undefined;
  const tiles = endpoints.map(({ router }) => rewired.network.routers[router]);
  const spans = (axis: "x" | "y", size: number): boolean =>
    [0, size - 1].every((edge) => tiles.some((tile) => tile[axis] === edge));
  return new Set(tiles).size === tiles.length && spans("x", mesh.width) && spans("y", mesh.height)
    ? mesh
    : undefined;
}

const bitsToCount = (count: number): number => Math.ceil(Math.log2(count));

/** The width of an endpoint's number. Under XY that is two coordinates and one bit for a port. */
export function idBits({ endpoints, mesh }: FlooTask): number {
  return mesh ? bitsToCount(mesh.width) + bitsToCount(mesh.height) + 1 : bitsToCount(endpoints.length);
}

export function taskOf(design: Design, spec = design.application): FlooTask {
  const { application } = design;
  const rewired = withAllRoutersReachable(design.network);
  // AXI data is a power of two from 8 to 1024 bits.
  const widest = maxOf(spec.cores, (core) => core.dataBits ?? 0) || design.network.flitBits;
  const dataBits = Math.min(1024, Math.max(8, 2 ** bitsToCount(widest)));
  const capacity = (design.network.frequencyMHz * dataBits) / 8;
  const network = { ...rewired.network, links: rewired.network.links.map((link) => ({ ...link, capacity })) };
  const names = coreIdentifiers(application);
  const places = placesOf(design);
  const endpoints = places.map(({ router }, core): Endpoint => ({ name: names[core], router }));
  const receivers = places.map((place, core) =>
    egressOf(place) === place.router
      ? core
      : endpoints.push({ name: `${names[core]}_rx`, router: egressOf(place) }) - 1,
  );
  const ends = flowEnds(application).map(({ from, to }) =>
    from === receivers[to] ? undefined : { from, to: receivers[to] },
  );
  const mesh = xyMeshOf(rewired, endpoints);
  const ports = flooPortsOf(spec, [
    ...places.keys(),
    ...[...places.keys()].filter((core) => receivers[core] !== core),
  ]);
  return { layout: { ...design, network }, rewired, endpoints, ends, dataBits, mesh, ...ports };
}
