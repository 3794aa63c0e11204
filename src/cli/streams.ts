/** The main thread's stdout and stderr, either of which may be closed or full. */
import { fstatSync, writeFileSync } from "node:fs";
import { writeProblem } from "../io/write-problem.js";
import { EXIT } from "./exit.js";

const CLEAR_LINE = "\r\x1b[K";

/** Short runs show no progress, and a log gets a line only now and then. */
const QUIET_MS = 1500;
const INTERVAL_MS = { watched: 100, logged: 5000 };

/** Empty once a result or an error has been printed. */
let latestStep: string | undefined;
let isProgressShown = false;
let hasOutputFailed = false;

function clearProgress(): void {
  if (isProgressShown) process.stderr.write(CLEAR_LINE);
  isProgressShown = false;
}

export function writeError(text: string): void {
  clearProgress();
  if (!text.startsWith("note:")) latestStep &&= "";
  process.stderr.write(text);
}

/** The clock keeps showing while a long step tells nothing. A terminal gets one line that is rewritten; a log gets them all. */
export function writeProgress(step: string): void {
  const isFirst = latestStep === undefined;
  latestStep = step;
  if (isFirst) setTimeout(showProgress, Math.max(0, QUIET_MS - performance.now())).unref();
}

function showProgress(): void {
  const { isTTY, columns } = process.stderr;
  const line = `[${Math.round(performance.now() / 1000)} s] ${latestStep}`;
  if (latestStep)
    process.stderr.write(isTTY ? `${CLEAR_LINE}${line.slice(0, (columns || 80) - 1)}` : `${line}\n`);
  isProgressShown = isTTY && latestStep !== "";
  setTimeout(showProgress, INTERVAL_MS[isTTY ? "watched" : "logged"]).unref();
}

function loseOutput(error: NodeJS.ErrnoException): void {
  if (hasOutputFailed) return;
  hasOutputFailed = true;
  // A reader such as `head` may close the pipe once it has enough, which is no failure.
  const isClosed = error.code === "EPIPE" || error.code === "ECONNRESET";
  writeError(
    `${isClosed ? "note" : "error"}: stdout is cut short: ${writeProblem(error) ?? error.message}\n`,
  );
  if (!isClosed) process.exitCode = EXIT.badInput;
}

export function writeOutput(text: string): void {
  clearProgress();
  latestStep &&= "";
  try {
    // Node's stream takes a write that a file only partly accepts for a whole one.
    if (fstatSync(process.stdout.fd).isFile()) writeFileSync(process.stdout.fd, text);
    else process.stdout.write(text);
  } catch (error) {
    loseOutput(error as NodeJS.ErrnoException);
  }
}

process.stdout.on("error", loseOutput);
// With nowhere left to say anything, the work is still worth finishing.
process.stderr.on("error", () => {});
