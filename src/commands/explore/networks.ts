/** The networks that an exploration tries: from the library, from files, and custom ones. */

import { statSync } from "node:fs";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { routesOnCustomNetwork } from "../../flow/clashes.js";
import { fewestLayers, forCustomNetwork, tilesFor } from "../../flow/custom/tiles.js";
import { topologiesFor } from "../../flow/topologies.js";
import { formatJson } from "../../io/json.js";
import { readText } from "../../io/text.js";
import type { Application } from "../../model/application.js";
import { layerCount } from "../../model/network.js";
import type { Settings } from "../../stages/options.js";
import { FAMILIES, isLibraryName } from "../../topology/library.js";
import type { Topology } from "../../topology/topology.js";
import { type ExploreSettings, listed } from "./options.js";

const DEFAULT_MOST_CUSTOM_CORES = 128;
const SHARINGS = [1, 2, 4];
const SHARED_LAYERS = [1, 2, 4];

/** Saved points are named by a hash of this, keys included. */
export interface ExploredTopology extends Topology {
  /** Whether it is only the tiles of a custom network. */
  isBlank?: boolean;
  /** For a user's own network: the text of a file that holds it. */
  fileText?: string;
}

/** Undefined for a name of the library, and for a pipe, which can be read only once. */
async function fileTextOf(choice: Settings["topology"]): Promise<string | undefined> {
  if (typeof choice !== "string") return formatJson(choice);
  const isFile = choice !== "auto" && !isLibraryName(choice) && statSync(choice).isFile();
  return isFile ? readText(choice, {}) : undefined;
}

/** By default, custom networks are tried wherever `synth` could be asked the same. */
function suitsCustom({ cores }: Application, options: ExploreSettings, fixed: Settings): boolean {
  return (
    cores.length > 1 &&
    cores.length <= DEFAULT_MOST_CUSTOM_CORES &&
    cores.every(({ router }) => router === undefined) &&
    !["bandwidth", "reorder-buffer"].includes(fixed.objective) &&
    [options.routing, options.routes, options.minPaths, options.tolerateFailures, options.flatten].every(
      (value) => value === undefined,
    )
  );
}

function tileGridsFor(application: Application, layerCounts: number[] | undefined): ExploredTopology[] {
  const fewest = fewestLayers(application);
  const defaults =
    fewest > 1
      ? [fewest]
      : SHARED_LAYERS.filter((count) => count === 1 || application.cores.length >= 4 * count);
  return (layerCounts ?? defaults)
    .filter((count) => count >= fewest)
    .map((count) => ({ ...tilesFor(forCustomNetwork(application), count), isBlank: true }));
}

async function topologiesOf(
  application: Application,
  options: ExploreSettings,
  fixed: Settings,
  listener: Listener,
): Promise<ExploredTopology[]> {
  const layerCounts = listed(options.layers);
  const found = new Map<string, ExploredTopology>();
  for (const name of listed(options.topology) ?? ["auto"]) {
    if (name === "custom" && fixed.routes !== undefined) throw routesOnCustomNetwork();
    if (name === "custom" || (options.topology === undefined && suitsCustom(application, options, fixed)))
      for (const tiles of tileGridsFor(application, fixed.flatten ? [1] : layerCounts))
        found.set(tiles.name, tiles);
    if (name === "custom") continue;
    const stacks = typeof name === "string" && FAMILIES.get(name)?.stacks === true;
    // A family that stacks stands for all its shapes.
    const stackings = name === "auto" || stacks ? (layerCounts ?? [undefined]) : [];
    const library = await Promise.all(
      stackings.map((layers) => topologiesFor(application, { ...fixed, topology: "auto", layers }, listener)),
    );
    const shapes = library
      .flat()
      .filter((topology) => name === "auto" || topology.name.startsWith(`${name}:`));
    for (const topology of shapes.length > 0
      ? shapes
      : await topologiesFor(application, { ...fixed, topology: name }, listener)) {
      if (layerCounts?.includes(layerCount(topology)) ?? true)
        found.set(topology.name, { ...topology, fileText: await fileTextOf(name) });
    }
  }
  if (found.size === 0)
    throw new InputError(
      `None of the topologies has ${layerCounts?.join(" or ")} layers. Change ${flagOf("layers")} or ${flagOf("topology")}.`,
    );
  return [...found.values()];
}

/** Butterflies and Clos networks share their switches anyway, so by default the direct networks may too. */
export async function networksOf(
  application: Application,
  options: ExploreSettings,
  fixed: Settings,
  listener: Listener,
): Promise<{ topology: ExploredTopology; coresPerRouter: number }[]> {
  const { cores } = application;
  const isOpen = options.topology === undefined && cores.every(({ router }) => router === undefined);
  const sharings =
    listed(options.coresPerRouter) ??
    (isOpen ? SHARINGS.filter((count) => count === 1 || cores.length >= 4 * count) : [1]);
  const networks = [];
  for (const [index, coresPerRouter] of sharings.entries()) {
    // Few routers would not be stacked of their own accord, though they serve as many cores.
    const mayStack = coresPerRouter > 1 && isOpen && cores.every(({ layer }) => layer === undefined);
    const stacked = { ...options, layers: options.layers ?? (mayStack ? SHARED_LAYERS : undefined) };
    const topologies = await topologiesOf(application, stacked, { ...fixed, coresPerRouter }, listener);
    const isDirect = ({ terminals }: Topology): boolean =>
      terminals.every(({ egressRouter }) => egressRouter === undefined);
    networks.push(
      ...topologies
        .filter((topology) => index === 0 || (isDirect(topology) && !topology.isBlank))
        .map((topology) => ({ topology, coresPerRouter: topology.isBlank ? 1 : coresPerRouter })),
    );
  }
  return networks;
}
