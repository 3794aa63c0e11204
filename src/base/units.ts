import type { Listener } from "./effort.js";
import { InputError } from "./errors.js";

const PREFIXES: Record<string, number> = {
  "": 1,
  k: 1e3,
  m: 1e6,
  g: 1e9,
  t: 1e12,
  ki: 2 ** 10,
  mi: 2 ** 20,
  gi: 2 ** 30,
  ti: 2 ** 40,
};

/** Loads may exceed a capacity by this fraction: the rounding error of the LP solvers. */
export const LOAD_TOLERANCE = 1e-7;

const RATE_UNIT = /^([kmgt]i?)?(b|bits?|bytes?)(?:(?:\/|per)(?:s|sec|second)|ps)$/i;
const TIME_UNIT = /^(?:([pnuμm]?)(?:s|secs?)|(pico|nano|micro|milli|)seconds?)$/;
const NANOSECONDS: Record<string, number> = {
  p: 1e-3,
  pico: 1e-3,
  n: 1,
  nano: 1,
  u: 1e3,
  μ: 1e3,
  micro: 1e3,
  m: 1e6,
  milli: 1e6,
  "": 1e9,
};

/** MB/s in one of `unit`, or undefined when it is no unit of bandwidth. `B` is a byte and `b` a bit. */
export function megabytesPerSecond(unit: string): number | undefined {
  const match = RATE_UNIT.exec(unit.replace(/\s+/g, ""));
  if (!match) return undefined;
  const isBytes = match[2] === "B" || /^byte/i.test(match[2]);
  return PREFIXES[(match[1] ?? "").toLowerCase()] / (isBytes ? 1e6 : 8e6);
}

/** ns in one of `unit`, or undefined when it is no unit of time. */
export function nanosecondsIn(unit: string): number | undefined {
  const match = TIME_UNIT.exec(unit.normalize("NFKC").toLowerCase());
  return match ? NANOSECONDS[match[1] ?? match[2]] : undefined;
}

/**
 * Only the case of its B tells bits from bytes, and a unit such as GBPS, gbps or Gb/S has evidently lost its case.
 * For such a unit, says what it could mean. The unit may have a factor, as in 16GBPS.
 */
function bothReadings(unit: string): string | undefined {
  const letters = unit.replace(/^[\d.\s]+|\s+/g, "");
  const [, prefix = "", amount = ""] = RATE_UNIT.exec(letters) ?? [];
  // kb/s and bps are spelled as they should be.
  const isLowered = letters === letters.toLowerCase() && !/^k?$/.test(prefix);
  if (amount.length !== 1 || !(isLowered || letters === letters.toUpperCase() || letters.includes("b/S")))
    return undefined;
  const proper = prefix.toUpperCase().replace("I", "i").replace(/^K$/, "k");
  return `"${unit}" could be bits (${proper}b/s) or bytes (${proper}B/s), which are 8 times as much.`;
}

/** Says once for each of `units` that could be bits or bytes which of the two it is read as. */
export function noteDoubtfulUnits(units: Iterable<string | undefined>, { onWarning }: Listener): void {
  for (const unit of new Set(units)) {
    const doubt = unit && bothReadings(unit);
    if (doubt)
      onWarning?.(
        `The unit ${doubt} It is read as ${unit.includes("B") ? "bytes" : "bits"}. Write the one that you mean.`,
      );
  }
}

/** As `megabytesPerSecond`, for a graph's unit, which may have a factor: `16GB/s`. */
export function scaleOfUnit(unit: string): number | undefined {
  const [, factor = "1", rest] = /^\s*(\d+(?:\.\d+)?)?(.*)$/s.exec(unit) ?? [];
  return Number(factor) * (megabytesPerSecond(rest) ?? 0) || undefined;
}

/** Reads `500`, `500MB/s` or `4 Gb/s` as MB/s. */
export function parseBandwidth(text: string, listener: Listener = {}): number {
  const match = /^\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*?)\s*$/i.exec(text);
  const scale = match && (match[2] === "" ? 1 : megabytesPerSecond(match[2]));
  if (!match || !scale) {
    throw new InputError(`"${text}" is not a bandwidth. Write MB/s as a number, or add a unit, as in 4Gb/s.`);
  }
  noteDoubtfulUnits([match[2]], listener);
  return tidy(Number(match[1]) * scale);
}

/** Drops floating-point noise, so that files show 4119 and not 4119.000000000001. */
export function tidy(value: number, digits = 12): number {
  return Number.isInteger(value) && value > 0 && value < 10 ** digits
    ? value
    : Number(value.toPrecision(digits));
}

/** A number for people: whole from 1000 up, else four significant digits. */
export function brief(value: number): string {
  return String(Math.abs(value) >= 1000 ? Math.round(value * 10) / 10 : Number(value.toPrecision(4)));
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function exceeds(load: number, capacity: number): boolean {
  return load > capacity * (1 + LOAD_TOLERANCE);
}

export function percent(fraction: number, decimals = 1): string {
  return `${(100 * fraction).toFixed(decimals)}%`;
}

/** The bits that tell so many things apart: none for one. */
export function bitsFor(count: number): number {
  return count > 1 ? 32 - Math.clz32(count - 1) : 0;
}
