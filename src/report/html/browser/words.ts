import type { Flow } from "../../../model/application.js";

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const FOUR_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });

/** Whole from 1000 up, else four significant digits. */
export function figure(value: number): string {
  return (Math.abs(value) >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
}

export function percent(fraction: number): string {
  return `${Number((100 * fraction).toFixed(1))}%`;
}

export function shorten(text: string, length: number): string {
  const letters = [...text];
  return letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
}

export function flowName(
  { from, to, operation, class: kind }: Pick<Flow, "from" | "to" | "operation" | "class">,
  length = Infinity,
): string {
  return `${shorten(from, length)} → ${shorten(to, length)}${operation ? ` (${operation} ${kind})` : ""}`;
}
