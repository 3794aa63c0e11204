/** Results go to stdout; progress and warnings to stderr. */
import { formatJson } from "../formats/json.js";
import type { Listener } from "../model/effort.js";
import { printable } from "../report/table.js";

/** Short runs show no progress. A terminal gets one line that is rewritten; a log gets a line now and then. */
const QUIET_MS = 1500;
const INTERVAL_MS = process.stderr.isTTY ? 100 : 5000;

let nextProgressMs = QUIET_MS;
let isProgressShown = false;

function clearProgress(): void {
  if (isProgressShown) process.stderr.write("\r\x1b[K");
  isProgressShown = false;
}

export function tell(message: string): void {
  clearProgress();
  process.stderr.write(`${message.split("\n").map(printable).join("\n")}\n`);
}

export const listener: Required<Listener> = {
  onWarning: (message) => tell(`note: ${message}`),
  onProgress(message) {
    const now = performance.now();
    if (now < nextProgressMs) return;
    nextProgressMs = now + INTERVAL_MS;
    const line = `[${Math.round(now / 1000)} s] ${printable(message)}`;
    isProgressShown = process.stderr.isTTY;
    process.stderr.write(
      isProgressShown ? `\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}` : `${line}\n`,
    );
  },
};

export function screenWidth(): number {
  return Math.max(60, process.stdout.columns || 110);
}

/** Prints `result` as JSON, or else the text made for people. */
export function show(asJson: boolean | undefined, result: unknown, text: () => string): void {
  clearProgress();
  process.stdout.write(asJson ? formatJson(result) : `${text()}\n`);
}
