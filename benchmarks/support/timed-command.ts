import { spawnSync } from "node:child_process";
import { tmpdir } from "node:os";
import { packagePath } from "../../src/base/package.js";

export const MAIN = packagePath("dist/bin/main.js");

const REPORT_USAGE = `data:text/javascript,${encodeURIComponent(
  `import { isMainThread } from "node:worker_threads";
  import { cpuSeconds, peakMegabytes } from "${new URL("./usage.js", import.meta.url)}";
  if (isMainThread) process.on("exit", () => console.error("usage", cpuSeconds(), peakMegabytes()));`,
)}`;

export interface Timed {
  stdout: string;
  stderr: string;
  status: number | null;
  seconds: number;
  cpuSeconds: number;
  megabytes: number;
}

/** Runs the built command as a whole process, Node's start included, however it ends. */
export function measureCommand(args: string[], cwd = tmpdir(), timeout?: number, main = MAIN): Timed {
  const start = performance.now();
  const { stdout, stderr, status } = spawnSync(process.execPath, ["--import", REPORT_USAGE, main, ...args], {
    cwd,
    timeout,
    encoding: "utf8",
    maxBuffer: 1e9,
  });
  const seconds = (performance.now() - start) / 1000;
  const [, cpuSeconds, megabytes] = (/^usage (\S+) (\S+)/m.exec(stderr) ?? []).map(Number);
  return { stdout, stderr, status, seconds, cpuSeconds, megabytes };
}

/** For a command that must succeed. */
export function timeCommand(args: string[], main = MAIN): Timed {
  const timed = measureCommand(args, undefined, undefined, main);
  if (timed.status !== 0) throw new Error(`noc-synth ${args.join(" ")} failed:\n${timed.stderr}`);
  return timed;
}
