import type { Flow } from "../../../model/application.js";
import type { Design } from "../../../model/design.js";
import { shortener } from "../../short-names.js";

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const FOUR_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });

/** Whole from 1000 up, else four significant digits. */
export function figure(value: number): string {
  return (Math.abs(value) >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
}

export function percent(fraction: number): string {
  return `${Number((100 * fraction).toFixed(1))}%`;
}

type Shorten = ReturnType<typeof shortener>;

const shorteners = new WeakMap<Design, Shorten>();

/** Shortens the names of a design's cores, and keeps them apart. */
export function shortNames(design: Design): Shorten {
  const shorten = shorteners.get(design) ?? shortener(design.application.cores.map(({ name }) => name));
  shorteners.set(design, shorten);
  return shorten;
}

export function flowName(
  { from, to, operation, class: kind }: Pick<Flow, "from" | "to" | "operation" | "class">,
  nameOf = (core: string): string => core,
): string {
  return `${nameOf(from)} → ${nameOf(to)}${operation ? ` (${operation} ${kind})` : ""}`;
}
