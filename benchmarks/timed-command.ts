import { spawnSync } from "node:child_process";
import { tmpdir } from "node:os";
import { packagePath } from "../src/model/package.js";

const REPORT_MEMORY = `data:text/javascript,${encodeURIComponent(
  'import { isMainThread } from "node:worker_threads"; if (isMainThread) process.on("exit", () => console.error("peak-kb", process.resourceUsage().maxRSS));',
)}`;

export interface Timed {
  stdout: string;
  seconds: number;
  megabytes: number;
}

/** Runs the built command as a whole process, Node's start included. */
export function timeCommand(args: string[]): Timed {
  const start = performance.now();
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    ["--import", REPORT_MEMORY, packagePath("dist/bin/main.js"), ...args],
    {
      cwd: tmpdir(),
      encoding: "utf8",
      maxBuffer: 1e9,
    },
  );
  if (status !== 0) throw new Error(`noc-synth ${args.join(" ")} failed:\n${stderr}`);
  return {
    stdout,
    seconds: (performance.now() - start) / 1000,
    megabytes: Number(/peak-kb (\d+)/.exec(stderr)?.[1]) / 1024,
  };
}
