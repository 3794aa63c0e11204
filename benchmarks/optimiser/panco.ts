/** Our analysis on the networks of panco, the network calculus tool of Anne Bouillard, beside its own results. */

import { existsSync, readFileSync } from "node:fs";
import { maxOf, range } from "../../src/base/lists.js";
import { packagePath } from "../../src/base/package.js";
import type { Machine } from "../../src/routers/machine.js";
import { quickAnalysis } from "../../src/routers/packets/calculus/analysis.js";
import { tightAnalysis } from "../../src/routers/packets/calculus/tight-analysis.js";
import { WEIGHT_TOTAL } from "../../src/routers/splitter.js";

export const PANCO_FILE = packagePath("..", "shared", "data", "calculus", "panco.json");

/** Its traffic is fluid, so time and data are scaled up until whole packets and cycles no longer matter. */
const SCALE = 1e6;
/** Every server has a rate of 1 and this latency, and every flow this burst. */
const [LATENCY, BURST] = [2, 8];

interface PancoNetwork {
  paths: number[][];
  /** Of the fullest server. */
  load: number;
  /** For each flow in turn. ELP is the true worst case. */
  delays: { PLP: number[]; ELP?: number[] };
}

function machineOf({ paths, load }: PancoNetwork): Machine {
  const linkCount = maxOf(paths.flat(), Number) + 1;
  const mostFlows = maxOf(range(linkCount), (server) => paths.filter((path) => path.includes(server)).length);
  const plain = { channels: 1, delayCycles: 0, latenessCycles: 0 };
  const link = { ...plain, packetFlits: 1, intervalCycles: 1, shared: { rate: 1, latency: LATENCY * SCALE } };
  const source = { ...plain, intervalCycles: 1e-9 };
  return {
    linkCount,
    servers: [...range(linkCount).map(() => link), ...paths.map(() => source)],
    flows: paths.map((path, flow) => ({
      packetsPerCycle: load / mostFlows,
      burstPackets: BURST * SCALE,
      messageClass: 0,
      sequenceCheck: false,
      paths: [{ servers: [linkCount + flow, ...path], weight: WEIGHT_TOTAL }],
    })),
  } as Machine;
}

/** Empty without panco's results. */
export function pancoTrials(): {
  name: string;
  flows: { quick: number; ours: number; plp: number; exact?: number }[];
}[] {
  if (!existsSync(PANCO_FILE)) return [];
  const networks: Record<string, PancoNetwork> = JSON.parse(readFileSync(PANCO_FILE, "utf8"));
  return Object.entries(networks).map(([name, network]) => {
    const [quick, tight] = [quickAnalysis, tightAnalysis].map((analyse) => analyse(machineOf(network)));
    const flows = network.delays.PLP.map((plp, flow) => ({
      quick: quick.latency(flow) / SCALE,
      ours: tight.latency(flow) / SCALE,
      plp,
      exact: network.delays.ELP?.[flow],
    }));
    return { name, flows };
  });
}
