/** The arguments that make a design again, rebuilt from what it records. They never name this machine's folders. */

import { win32 } from "node:path";
import type * as z from "zod";
import { flagOf, valueText } from "../../base/flags.js";
import { groupBy } from "../../base/lists.js";
import { declarationOf } from "../../base/options.js";
import { clocksTried } from "../../flow/custom/rank-clocks.js";
import type { Design } from "../../model/design.js";
import { DEFAULT_PRESET, PAPERS_PRESET } from "../../physical/resolve.js";
import { mapOptionsSchema } from "../../stages/options.js";
import { sizeOptionsSchema } from "../size/options.js";
import { synthOptionsSchema } from "../synth-options.js";

const FILE_OPTIONS = [
  ...Object.entries(mapOptionsSchema.shape).flatMap(([name, option]) =>
    declarationOf(option)?.namesFile ? name : [],
  ),
  "space",
];

/** Of a path that leaves the working folder, only the last name. It cannot be taken for a flag. */
export function portablePath(path: string): string {
  return (win32.isAbsolute(path) || path.startsWith("..") ? win32.basename(path) : path).replace(/^-/, "./-");
}

function flagWords([option, value]: [string, unknown]): string[] {
  if (value === true) return [flagOf(option)];
  if (typeof value === "number" || (option === "die" && value)) return [flagOf(option), valueText(value)];
  if (typeof value === "string")
    return [flagOf(option), FILE_OPTIONS.includes(option) ? portablePath(value) : value];
  if (!Array.isArray(value) || value.length === 0) return [];
  return value.every((item) => typeof item === "number")
    ? [flagOf(option), value.join(",")]
    : value.flatMap((item) => flagWords([option, item]));
}

/** `options` are named as in the library. */
export function commandWords(command: string, input: string | undefined, options: object): string[] {
  const inputs = input === undefined ? [] : [portablePath(input)];
  return [command, ...inputs, ...Object.entries(options).flatMap(flagWords)];
}

/** The recorded options that a command takes, less those that have their default. */
function optionsFor(shape: Record<string, z.ZodType>, { options = {} }: Design): Record<string, unknown> {
  const isDefault = (name: string, value: unknown): boolean =>
    name !== "seed" && shape[name].safeParse(undefined).data === value;
  return Object.fromEntries(
    Object.entries(options).filter(([name, value]) => Object.hasOwn(shape, name) && !isDefault(name, value)),
  );
}

/** Whether the technology is more than a preset and a router model, so that it takes a file to name it. */
export function hasOwnTechnology({ technology = {} }: Design): boolean {
  return Object.keys(technology).some((key) => key !== "extends" && key !== "routerModel");
}

function isFromSynth({ options, network }: Design): boolean {
  return /^custom(-\d+-layer)?$/.test(String(options?.topology)) && network.topology.startsWith("custom:");
}

function synthOptionsOf(design: Design): object {
  // `explore` names a custom network's tiles after their layers.
  const layers = /\d+/.exec(String(design.options?.topology))?.[0];
  return {
    ...optionsFor(synthOptionsSchema.shape, design),
    ...(layers && { layers }),
    ...clocksTried(design),
  };
}

function mapOptionsOf(design: Design, file: string | undefined): object {
  const options = optionsFor(mapOptionsSchema.shape, design);
  const pins = groupBy(design.application.cores, ({ router }) => router);
  const isCrowded = [...pins].some(([router, cores]) => router !== undefined && cores.length > 1);
  // A network or placement that came from no file is in the design.
  if (/^custom(:\d+)?$/.test(String(options.topology))) options.topology = file ?? "design.json";
  if (options.placement === "given") options.placement = file ?? "design.json";
  // The design holds the routes too, and so needs no other file.
  if (options.routes !== undefined)
    options.routes = file ?? (options.routes === "given" ? "design.json" : options.routes);
  // The design's graph has the placement as pins. Only a placement can give a router more ports, though.
  if (file !== undefined && !isCrowded) options.placement = undefined;
  return options;
}

interface RepeatFiles {
  /** The design's own file, which serves as the core graph and the technology. */
  design?: string;
  /** In place of the network file that the design names. */
  network?: string;
}

export function graphFileOf({ application }: Design, files: RepeatFiles): string {
  return files.design ?? `${win32.basename(application.name ?? "graph")}.json`;
}

export function repeatArguments(design: Design, files: RepeatFiles): string[] {
  const { extends: preset = PAPERS_PRESET, routerModel } = design.technology ?? {};
  const technology = hasOwnTechnology(design)
    ? { technology: files.design ?? "technology.json", routerModel: undefined }
    : { technology: (preset !== DEFAULT_PRESET || routerModel !== undefined) && preset, routerModel };
  if (design.anyTraffic)
    return commandWords("size", undefined, { ...optionsFor(sizeOptionsSchema.shape, design), ...technology });
  const graph = graphFileOf(design, files);
  // The design that it was changed from may be gone, and it holds all that was kept of that.
  if (design.options?.from !== undefined)
    return commandWords("map", graph, { from: files.design ?? "design.json" });
  if (isFromSynth(design)) return commandWords("synth", graph, { ...synthOptionsOf(design), ...technology });
  const network = files.network && { topology: files.network };
  return commandWords("map", graph, { ...mapOptionsOf(design, files.design), ...network, ...technology });
}
