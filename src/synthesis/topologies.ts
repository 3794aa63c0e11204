import { existsSync } from "node:fs";
import { readTopology, toTopology } from "../formats/network-file.js";
import type { Application } from "../model/application.js";
import type { Listener } from "../model/effort.js";
import { InputError } from "../model/errors.js";
import { groupBy, maxOf, range } from "../model/lists.js";
import { layerCount } from "../model/network.js";
import { fittingTopologies, isLibraryName, namedTopology, unknownTopology } from "../topology/library.js";
import type { Needs, Topology } from "../topology/topology.js";
import type { Settings } from "./options.js";

/** `auto` stacks at most this many layers unless told otherwise, and keeps at least four routers on each. */
const USUAL_MOST_LAYERS = 4;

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
  const most = Math.max(fewest, Math.min(USUAL_MOST_LAYERS, Math.floor(places / 4)));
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
  if (typeof topology !== "string") return toTopology(topology, topology.topology ?? "custom", listener);
  if (isLibraryName(topology)) {
    // A limit on vertical links says that a stack is meant.
    const stacked = needs.layers.filter((count) => count > 1);
    return namedTopology(
      topology,
      (maxVerticalLinks || maxTsvs) && stacked.length > 0 ? { ...needs, layers: stacked } : needs,
    );
  }
  if (!existsSync(topology)) throw unknownTopology(topology);
  return readTopology(topology, listener);
}

/** The topologies that the settings ask for. */
export async function topologiesFor(
  application: Application,
  settings: Settings,
  listener: Listener,
): Promise<Topology[]> {
  const needs = needsOf(application, settings);
  if (settings.topology === "auto") return fittingTopologies(needs);
  const topology = await chosenTopology(needs, settings, listener);
  if (settings.layers !== undefined && settings.layers !== layerCount(topology)) {
    throw new InputError(
      `--layers ${settings.layers} does not agree with ${topology.name}, which has ${layerCount(topology)}. Leave out --layers, or use --topology mesh.`,
    );
  }
  return [topology];
}
