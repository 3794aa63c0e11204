import { existsSync } from "node:fs";
import type { Listener } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { flagOf } from "../base/flags.js";
import { groupBy, maxOf, range } from "../base/lists.js";
import { plural } from "../base/units.js";
import { readTopology, toTopology } from "../io/network-file.js";
import { readPlacement } from "../io/placement-file.js";
import { readRoutes } from "../io/routes/routes-file.js";
import type { Application } from "../model/application.js";
import type { GivenRoutes } from "../model/given-routes.js";
import { layerCount } from "../model/network.js";
import type { Settings } from "../stages/options.js";
import {
  FAMILIES,
  fittingTopologies,
  isLibraryName,
  namedTopology,
  unknownTopology,
} from "../topology/library.js";
import { laidOnDie } from "../topology/on-die.js";
import type { Needs, Topology } from "../topology/topology.js";

/** `auto` stacks at most this many layers unless told otherwise, and keeps at least four routers on each. */
const DEFAULT_MOST_LAYERS = 4;
/** Each die costs heat and yield, so `auto` takes more than these only if nothing else fits. */
const USUAL_MOST_LAYERS = 2;

/** Factors on the routers that the cores need. A busy core may need the neighbours that only a larger network has. */
const SPARE_ROUTERS = [1, 1.5, 2.25, 4];

function needsOf({ cores }: Application, settings: Settings): Needs {
  const slots = (count: number): number => Math.ceil(count / settings.coresPerRouter);
  const places = Math.max(
    1,
    slots(cores.length),
    maxOf(cores, ({ router = -1 }) => router + 1),
  );
  const pinned = groupBy(
    cores.filter(({ layer }) => layer !== undefined),
    ({ layer }) => layer,
  );
  const fewest = maxOf(cores, ({ layer = 0 }) => layer) + 1;
  const most = Math.max(fewest, Math.min(DEFAULT_MOST_LAYERS, Math.floor(places / 4)));
  const layers =
    settings.layers === undefined
      ? range(most - fewest + 1).map((extra) => fewest + extra)
      : [settings.layers];
  return {
    places,
    cores: cores.length,
    placesPerLayer: maxOf(pinned.values(), (onLayer) => slots(onLayer.length)),
    layers,
  };
}

async function chosenTopology(needs: Needs, settings: Settings, listener: Listener): Promise<Topology> {
  const { topology, maxVerticalLinks, maxTsvs } = settings;
  if (typeof topology !== "string" || !isLibraryName(topology)) return sizedTopology(topology, listener);
  // A limit on vertical links says that a stack is meant.
  const stacked = needs.layers.filter((count) => count > 1);
  return namedTopology(
    topology,
    (maxVerticalLinks || maxTsvs) && stacked.length > 0 ? { ...needs, layers: stacked } : needs,
  );
}

/** A topology that no graph helps to size, for a design. */
export async function sizedTopology(given: Settings["topology"], listener: Listener): Promise<Topology> {
  const topology = await topologyAsGiven(given, listener);
  const slow = topology.terminals.findIndex(({ latencyCycles = 1 }) => latencyCycles > 1);
  if (slow < 0) return topology;
  const { latencyCycles, router } = topology.terminals[slow];
  throw new InputError(
    `${topology.name}: node ${slow} has a latency of ${latencyCycles} cycles to router ${router}. Only simulate takes a node's latency: a design's cores reach their routers in one cycle. Remove it, or give the node a router of its own and put the latency on that router's links.`,
  );
}

/** The same with all that its file may say, for a simulation. */
export async function topologyAsGiven(topology: Settings["topology"], listener: Listener): Promise<Topology> {
  if (typeof topology !== "string") {
    const given = toTopology(topology, topology.topology ?? "custom", listener);
    // A design's own network states its lengths. Any other that has a name of the library would pass for that topology.
    const isBorrowed =
      isLibraryName(given.name) && given.links.every(({ lengthMm }) => lengthMm === undefined);
    return isBorrowed ? { ...given, name: "custom" } : given;
  }
  if (topology === "auto" || (isLibraryName(topology) && !topology.includes(":") && topology !== "octagon"))
    throw new InputError(
      `${flagOf("topology")} ${topology} has no graph to fit. Give its sizes, as in mesh:8x8.`,
    );
  if (isLibraryName(topology)) return namedTopology(topology, { places: 1, placesPerLayer: 0, layers: [1] });
  if (!existsSync(topology)) throw unknownTopology(topology);
  return readTopology(topology, listener);
}

/** For the commands that make no floorplan. A file's routers without positions would otherwise lie in the order of their numbers. */
export async function withPositions(topology: Topology, seed: number): Promise<Topology> {
  return isLibraryName(topology.name) ? topology : laidOnDie(topology, seed);
}

/** The topology, with a terminal for every core that is pinned to a router. */
function withRoomForPins(topology: Topology, { cores }: Application, { coresPerRouter }: Settings): Topology {
  const pinned = groupBy(cores, ({ router }) => router);
  const added = [...groupBy(topology.terminals, ({ router }) => router)].flatMap(([router, own]) => {
    const wanted = pinned.get(router)?.length ?? 0;
    // A router's only terminal is multiplied later.
    const room = own.length === 1 ? coresPerRouter : own.length;
    return wanted > room ? range(wanted - own.length).map(() => own[0]) : [];
  });
  if (added.length === 0) return topology;
  return { ...topology, terminals: [...topology.terminals, ...added].sort((a, b) => a.router - b.router) };
}

/** Whether the tool chooses the size: for `auto`, and for a family without sizes. */
export function isSizedToFit(topology: Settings["topology"]): topology is string {
  return (
    typeof topology === "string" &&
    (topology === "auto" || (isLibraryName(topology) && !topology.includes(":")))
  );
}

/** Names of other sizes than the smallest: on each number of layers, and then with ever more routers to spare. */
export function otherSizes(application: Application, settings: Settings): string[] {
  const needs = needsOf(application, settings);
  const families =
    settings.topology === "auto" ? ["mesh", "torus"] : [String(settings.topology).trim().toLowerCase()];
  // A square is the first grid in which some router has a neighbour on every side.
  const squared = Math.ceil(Math.sqrt(needs.places)) ** 2 / needs.places;
  const names = [...SPARE_ROUTERS, squared]
    .sort((a, b) => a - b)
    .flatMap((factor) => {
      const [places, placesPerLayer] = [needs.places, needs.placesPerLayer].map((count) =>
        Math.ceil(factor * count - 1e-9),
      );
      return families.flatMap((name) =>
        (FAMILIES.get(name)?.fit({ ...needs, places, placesPerLayer }) ?? []).map(
          (sizes) => `${name}:${sizes}`,
        ),
      );
    });
  return [...new Set(names)];
}

/** The topologies that the settings ask for. */
export async function topologiesFor(
  application: Application,
  settings: Settings,
  listener: Listener,
): Promise<Topology[]> {
  const needs = needsOf(application, settings);
  const { topology: asked } = settings;
  const naming = (["placement", "routes"] as const).find((option) => settings[option] !== undefined);
  if (naming && isSizedToFit(asked)) {
    throw new InputError(
      `${flagOf(naming)} names routers, so it needs one network. Give ${flagOf("topology")} with its sizes, as in mesh:4x4, or a network or design file.`,
    );
  }
  if (asked === "auto") return fittingTopologies(needs);
  const topology = await chosenTopology(needs, settings, listener);
  if (settings.layers !== undefined && settings.layers !== layerCount(topology)) {
    throw new InputError(
      `${flagOf("layers")} ${settings.layers} does not agree with ${topology.name}, which has ${layerCount(topology)}. Leave out ${flagOf("layers")}, or use ${flagOf("topology")} mesh.`,
    );
  }
  return [naming ? withRoomForPins(topology, application, settings) : topology];
}

/** Whether `auto` keeps this topology in reserve. */
export function isDeepStack(
  { cores }: Application,
  { topology: asked, layers }: Settings,
  topology: Topology,
): boolean {
  const pinned = maxOf(cores, ({ layer = 0 }) => layer) + 1;
  return (
    asked === "auto" && layers === undefined && layerCount(topology) > Math.max(USUAL_MOST_LAYERS, pinned)
  );
}

/** The application, with the cores pinned that a placement names. */
async function withPlacement(
  given: Application,
  topology: Topology,
  { placement }: Settings,
  listener: Listener,
): Promise<Application> {
  if (placement === undefined) return given;
  const routerOf = await readPlacement(placement, given.cores, topology, listener);
  const overruled: string[] = [];
  const cores = given.cores.map((core, index) => {
    const router = routerOf.get(index);
    if (router === undefined) return core;
    const { z } = topology.routers[router];
    if ((core.router ?? router) !== router || (core.layer ?? z) !== z) overruled.push(core.name);
    return { ...core, router, ...(core.layer === undefined ? {} : { layer: z }) };
  });
  const { onWarning } = listener;
  if (overruled.length > 0)
    onWarning?.(
      `The placement overrules the graph's pins of ${plural(overruled.length, "core")}, such as "${overruled[0]}".`,
    );
  if (routerOf.size < cores.length)
    onWarning?.(`The placement names ${routerOf.size} of ${cores.length} cores; the search places the rest.`);
  return { ...given, cores };
}

export interface Ground {
  application: Application;
  topologies: Topology[];
  givenRoutes?: GivenRoutes;
}

/** Reads the user's placement and routes for one topology, pins the cores that they settle, and makes room for those. */
export async function groundOn(
  given: Application,
  topology: Topology,
  settings: Settings,
  listener: Listener,
): Promise<Ground> {
  const placed = await withPlacement(given, topology, settings, listener);
  const read =
    settings.routes === undefined ? undefined : await readRoutes(settings.routes, placed, topology, listener);
  const cores = placed.cores.map((core, index) =>
    read?.routerOf.has(index) ? { ...core, router: read.routerOf.get(index) } : core,
  );
  const application = { ...placed, cores };
  const roomy = withRoomForPins(topology, application, settings);
  if (roomy !== topology)
    listener.onWarning?.("Cores share a router in the placement, so such routers get more ports.");
  return { application, topologies: [roomy], givenRoutes: read?.given };
}

/** The topologies to try, and the application with the cores pinned that a placement or routes settle. */
export async function groundFor(given: Application, settings: Settings, listener: Listener): Promise<Ground> {
  if (settings.placement === undefined && settings.routes === undefined)
    return { application: given, topologies: await topologiesFor(given, settings, listener) };
  const [topology] = await topologiesFor({ ...given, cores: [] }, settings, listener);
  return groundOn(given, topology, settings, listener);
}
