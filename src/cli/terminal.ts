/** Results go to stdout; progress and warnings to stderr. The main thread prints them, also while this one computes. */
import { parentPort, workerData } from "node:worker_threads";
import type { Listener } from "../base/effort.js";
import { formatJson } from "../io/json.js";
import { printable } from "../report/table.js";
import type { Message, Surroundings } from "./messages.js";

export const surroundings: Surroundings = workerData;

/** Progress that differs only in its numbers is passed on no more often than this. */
const PROGRESS_MS = 100;

const lastProgress = { step: "", sentMs: 0 };

function send(kind: Message["kind"], text: string): void {
  parentPort?.postMessage({ kind, text } satisfies Message);
}

function printableLines(message: string): string {
  return `${message.split("\n").map(printable).join("\n")}\n`;
}

export function print(text: string): void {
  send("output", text);
}

export function tell(message: string): void {
  send("error", printableLines(message));
}

/** From now on, an interruption adds this advice. */
export function adviseIfInterrupted(advice: string): void {
  send("interruption", printableLines(`Interrupted. ${advice}`));
}

export const listener: Required<Omit<Listener, "signal">> = {
  onWarning: (message) => tell(`note: ${message}`),
  onProgress(message) {
    const [step, now] = [message.replace(/\d+/g, ""), performance.now()];
    if (step === lastProgress.step && now < lastProgress.sentMs + PROGRESS_MS) return;
    Object.assign(lastProgress, { step, sentMs: now });
    send("progress", printable(message));
  },
};

export function screenWidth(): number {
  return Math.max(60, process.stdout.columns || 110);
}

/** Prints `result` as JSON, or else the text made for people. */
export function show(asJson: boolean | undefined, result: unknown, text: () => string): void {
  print(asJson ? formatJson(result) : `${text()}\n`);
}
