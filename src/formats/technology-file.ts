import type { Listener } from "../model/effort.js";
import { DataError, parseWith, warnOfUnknownKeys } from "../model/schema.js";
import { TECHNOLOGY_VERSION, type TechnologyDescription, technologySchema } from "../model/technology.js";

export function toTechnologyDescription(value: unknown, { onWarning }: Listener = {}): TechnologyDescription {
  const { version } = (value ?? {}) as { version?: unknown };
  if (typeof version === "number" && version > TECHNOLOGY_VERSION) {
    throw new DataError(
      ["version"],
      `the technology has format version ${version}, and this noc-synth reads up to version ${TECHNOLOGY_VERSION}. Install a newer noc-synth.`,
    );
  }
  return parseWith(technologySchema, value, warnOfUnknownKeys(onWarning));
}
