/** The settings of a run that starts from a design: those of that design, and over them the ones given now. */

import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { namesOf } from "../../base/lists.js";
import type { Design } from "../../model/design.js";
import { stageOf } from "../../model/design.js";
import { layerCount } from "../../model/network.js";
import { technologyOf } from "../../physical/resolve.js";
import type { Settings } from "../../stages/options.js";
import { mapOptionsSchema } from "../../stages/options.js";
import { recordedOptions } from "../check/recorded-options.js";

type Name = keyof Settings;

/** Another value of these is another network. */
// biome-ignore format: a list
const SHAPING: Name[] = [
  "topology", "layers", "coresPerRouter", "flatten", "prune", "switching", "lanes", "control", "controlFrequency",
  "linkBits", "verticalBits", "verticalDelay", "tileSize", "linkProtection",
];
/** Another value of these asks for other routes. */
export const ROUTING_OPTIONS: Name[] = ["routing", "split", "minPaths", "tolerateFailures", "bestEffort"];
/** The design holds what the files gave. Its headroom is there to be used up. */
const NOT_INHERITED: Name[] = ["placement", "routes", "headroom", "timeLimit", "routerModel"];
const OF_NO_EFFECT: Name[] = ["from", "jobs", "timeLimit", "effort", "mapper"];

export function nameOfStart(from: Settings["from"]): string {
  return typeof from === "string" ? basename(from) : "the given design";
}

function without(settings: object, names: Name[]): Partial<Settings> {
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !names.includes(name as Name)));
}

/** `altered` are the given options that the design was not made with. */
export function settingsFrom(
  start: Design,
  given: Partial<Settings>,
): { settings: Settings; altered: Name[] } {
  const { network, anyTraffic, constraints } = start;
  const recorded = {
    ...mapOptionsSchema.parse({
      switching: network.circuits ? "circuit" : "packet",
      stopAfter: stageOf(start),
    }),
    topology: network.topology,
    prune: network.pruned === true,
    ...(network.queues && { queues: network.queues }),
    ...constraints,
    ...(!anyTraffic && without(recordedOptions(start).asked, NOT_INHERITED)),
    technology: technologyOf(start).description,
  } as Settings;
  const built: Partial<Settings> = {
    topology: network.topology,
    layers: layerCount(network),
    frequency: network.frequencyMHz,
    flitBits: network.flitBits,
    technology: start.technology?.extends,
  };
  const altered = namesOf(given).filter((name) => {
    const value =
      name === "topology" && typeof given.topology === "string" ? basename(given.topology) : given[name];
    return (
      !OF_NO_EFFECT.includes(name) && ![recorded, built].some((own) => isDeepStrictEqual(own[name], value))
    );
  });
  const [from, shaping] = [flagOf("from"), altered.find((name) => SHAPING.includes(name))];
  if (shaping)
    throw new InputError(
      `${flagOf(shaping)} asks for another network than that of ${nameOfStart(given.from)}, which ${from} keeps. Leave out one of the two.`,
    );
  const file = altered.find((name) => name === "placement" || name === "routes");
  if (file)
    throw new InputError(
      `${from} keeps the design's own ${file}. Leave out ${flagOf(file)}. To move a core, give it a "router" or a "layer" in the graph.`,
    );
  // Any two of the three settle a link, so a new one overrules those that were recorded.
  const overruled: Name[] = altered.includes("linkBandwidth")
    ? ["frequency", "flitBits"]
    : altered.some((name) => name === "frequency" || name === "flitBits")
      ? ["linkBandwidth"]
      : [];
  return { settings: { ...without(recorded, overruled), ...without(given, SHAPING) } as Settings, altered };
}

/** The settings that `options` name, without the defaults that parsing added. */
export function givenOf(settings: Settings, options: object): Partial<Settings> {
  return Object.fromEntries(
    Object.entries(settings).filter(([name]) => Reflect.get(options, name) !== undefined),
  );
}
