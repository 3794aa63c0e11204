import { existsSync, statSync } from "node:fs";
import type { Listener } from "../base/effort.js";
import { DataError, parseWith, requireVersion, warnOfUnknownKeys } from "../base/schema.js";
import { megabytesPerSecond } from "../base/units.js";
import { DESIGN_FORMAT, DESIGN_VERSION, type Design, designSchema } from "../model/design.js";
import { LIMITS } from "../model/limits.js";
import { formatJson, readJson } from "./json.js";
import { requireMagnitudes } from "./magnitudes.js";
import { writeWhole } from "./output.js";
import { readText } from "./text.js";

export function isDesign(value: unknown): value is Design {
  return typeof value === "object" && value !== null && "format" in value && value.format === DESIGN_FORMAT;
}

/** A core graph need not list its cores. In a design, they are then those that are placed. */
function withCores(value: Design): unknown {
  const { application, placement } = value;
  if (!application?.flows || application.cores !== undefined || !Array.isArray(placement)) return value;
  const names = new Set(placement.map((place) => place?.core).filter((name) => typeof name === "string"));
  return { ...value, application: { ...application, cores: [...names].map((name) => ({ name })) } };
}

export function refuseNewerVersion(value: Design): void {
  requireVersion("design", value, DESIGN_VERSION);
}

export function toDesign(value: unknown, { onWarning }: Listener = {}): Design {
  if (!isDesign(value)) {
    throw new DataError(
      [],
      `is not a design: it lacks "format": "${DESIGN_FORMAT}". Make one with: noc-synth map GRAPH -o design.json`,
    );
  }
  refuseNewerVersion(value);
  const design = parseWith(designSchema, withCores(value), warnOfUnknownKeys(onWarning));
  for (const part of ["application", "placement", "routes", "floorplan"] as const)
    requireMagnitudes(design[part], [part], { mayBeTiny: true });
  requireMagnitudes(design.network, ["network"]);
  requireMagnitudes(design.technology?.numbers, ["technology", "numbers"]);
  const { unit = "MB/s" } = design.application;
  if ((megabytesPerSecond(unit) ?? 1) !== 1) {
    throw new DataError(
      ["application", "unit"],
      `must be MB/s in a design, not ${unit}. Convert the bandwidths.`,
    );
  }
  return design;
}

/** Reads a design file. It checks the form; `check` verifies the content. */
export function readDesign(path: string, listener: Listener = {}): Promise<Design> {
  return readJson(path, (value) => toDesign(value, listener), listener);
}

/** Writes a design file, whole or not at all. */
export async function writeDesign(path: string, design: Design): Promise<void> {
  writeWhole(path, formatJson(design));
}

/** False for a pipe, which can be read only once. */
export async function holdsDesign(path: string): Promise<boolean> {
  if (!existsSync(path) || !statSync(path).isFile()) return false;
  return (await readText(path, {}, LIMITS.largeFileBytes)).includes(`"${DESIGN_FORMAT}"`);
}
