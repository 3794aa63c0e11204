#!/usr/bin/env node
/**
 * A thread that computes can hear no signal, and cannot outlive its memory. So the command runs on a thread of
 * its own, and this one only prints and watches. It imports next to nothing, since the command waits for it.
 */
import { Worker } from "node:worker_threads";
import { WriteGate } from "../io/write-gate.js";
import { EXIT, unexpected } from "./exit.js";
import type { Message, Surroundings } from "./messages.js";
import { writeError, writeOutput, writeProgress } from "./streams.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** Node's status for a thread that waits for what can no longer come. */
const UNSETTLED_AWAIT = 13;

const gate = new WriteGate();
const surroundings: Surroundings = {
  gate: gate.memory,
  columns: process.stdout.columns,
};
const command = new Worker(new URL("./command-thread.cjs", import.meta.url), {
  argv: process.argv.slice(2),
  workerData: surroundings,
});
let interruptionText = "Interrupted.\n";

async function interrupt(signal: NodeJS.Signals): Promise<void> {
  // Under npx, one Ctrl-C arrives twice.
  if (gate.isClosed) return;
  writeError(interruptionText);
  if (await gate.stop(command)) process.exit(EXIT.interrupted);
  // `exit` would wait for a thread that does not stop.
  process.removeAllListeners(signal).kill(process.pid, signal);
}

for (const signal of SIGNALS) process.on(signal, interrupt);

command.on("message", ({ kind, text }: Message) => {
  if (gate.isClosed) return;
  if (kind === "interruption") interruptionText = text;
  else ({ output: writeOutput, error: writeError, progress: writeProgress })[kind](text);
});
command.on("error", (error) => {
  if (!gate.isClosed) writeError(`error: ${unexpected(error)}\n`);
});
command.on("exit", (status) => {
  const hasStalled = status === UNSETTLED_AWAIT && !gate.isClosed;
  if (hasStalled) writeError(`error: ${unexpected("a thread ended without an answer")}\n`);
  process.exitCode ??= hasStalled ? EXIT.failed : status;
});
