/** Networks from files, routed by their wiring alone: beside the least possible load, the built-in families and BookSim2. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadSolver, withProgram } from "../solvers/index.js";
import { groupBy, range } from "../src/base/lists.js";
import { simulate, sweep } from "../src/index.js";
import type { NetworkDescription } from "../src/io/network-file.js";
import { planRoutes } from "../src/simulation/steering/balanced/plan.js";
import { Trunks } from "../src/simulation/steering/balanced/trunks.js";
import { runBookSim } from "./support/booksim-run.js";
import { hardware, markdownTable, writePage } from "./support/results-page.js";
import {
  damaged,
  dragonfly,
  foldedClos,
  randomRings,
  shuffled,
  type Wired,
  wiringOf,
} from "./support/user-networks.js";

const VCS = [1, 2, 4];
const WINDOW = { warmup: 1000, cycles: 3000 };

const family = (name: string): [string, Wired] => [name, wiringOf(name)];

function described({ routers, ...rest }: Wired): NetworkDescription {
  return { routers: range(routers).map(() => ({})), ...rest };
}

function trunksOf({ routers, links, terminals }: Wired): Trunks {
  const clocking = { topology: "", frequencyMHz: 8, flitBits: 1, packetFlits: 1 };
  const parts = { routers: range(routers).map(() => ({ x: 0, y: 0, z: 0 })), terminals };
  return new Trunks({ ...clocking, ...parts, links: links.map((link) => ({ ...link, capacity: 1 })) }, []);
}

/** The linear program of one flow to each target, split at will and with no thought of deadlock. */
async function leastPeak({ routers, links, terminals }: Wired): Promise<number> {
  const senders = groupBy(terminals, ({ router }) => router);
  return withProgram(await loadSolver("highs"), (program) => {
    const capacities = links.map(() => program.addRow(-Infinity, 0));
    program.addColumn({ cost: 1, lower: 0, upper: Infinity, rows: capacities, values: links.map(() => -1) });
    for (const [target, own] of groupBy(terminals, ({ router, egressRouter = router }) => egressRouter)) {
      const balances = range(routers).map((router) => {
        const sent = ((senders.get(router)?.length ?? 0) * own.length) / terminals.length;
        return router === target ? program.addRow(-Infinity, 0) : program.addRow(sent, sent);
      });
      for (const [link, { from, to }] of links.entries()) {
        const rows = [capacities[link], balances[from], balances[to]];
        if (from !== target)
          program.addColumn({ cost: 0, lower: 0, upper: Infinity, rows, values: [1, 1, -1] });
      }
    }
    return program.solve()?.objective as number;
  });
}

async function loadRows(): Promise<(string | number)[][]> {
  const networks: [string, Wired][] = [
    ...["mesh:5x7", "mesh:4x3x3", "torus:6x6", "torus:5x3x3", "hypercube:5", "ring:16"].map(family),
    ...["fat-tree:16,2", "clos:3,4,5", "express-mesh:7x7,3"].map(family),
    ["4-ary 3-tree", foldedClos(4, 3)],
    ["dragonfly of 9 groups of 4", dragonfly(4, 2, 2)],
    ["mesh:7x7 less 8 links", damaged(wiringOf("mesh:7x7"), 8, 2)],
    ["torus:6x6 less 4 links", damaged(wiringOf("torus:6x6"), 4, 2)],
    ["40 routers on two random rings", randomRings(40, 2, true, 2)],
    ["the same, one-way", randomRings(40, 2, false, 2)],
  ];
  const rows = [];
  for (const [name, network] of networks) {
    const least = await leastPeak(network);
    const plans = VCS.map((vcs) => planRoutes(trunksOf(shuffled(network, 2)), vcs));
    const ratios = plans.map(({ peak, leastVcs }, index) =>
      leastVcs > VCS[index] ? `needs ${leastVcs}` : (peak / least).toFixed(2),
    );
    rows.push([name, least.toFixed(3), ...ratios]);
  }
  return rows;
}

async function saturationRows(): Promise<(string | number)[][]> {
  const cases = [
    ["mesh:10x13", "uniform", 4],
    ["mesh:8x8", "uniform", 1],
    ["mesh:8x8", "transpose", 4],
    ["mesh:4x4x4", "uniform", 4],
    ["torus:8x8", "uniform", 2],
    ["torus:8x8", "uniform", 4],
    ["torus:8x8", "transpose", 4],
    ["torus:8x8", "bitcomp", 4],
    ["torus:5x5x3", "uniform", 2],
    ["hypercube:5", "uniform", 4],
    ["fat-tree:16,2", "uniform", 4],
    ["fat-tree:16,2", "bitcomp", 4],
    ["clos:4,4,8", "randperm", 4],
    ["ring:16", "uniform", 4],
  ] as const;
  const rows = [];
  for (const [name, traffic, vcs] of cases) {
    const rates = [];
    for (const subject of [name, described(shuffled(wiringOf(name), 2))])
      rates.push(
        (await sweep(subject, { ...WINDOW, traffic, vcs: [vcs], rate: [0.05], jobs: 1 })).curves[0]
          .saturationRate,
      );
    rows.push([name, traffic, vcs, ...rates]);
  }
  return rows;
}

function speedRows(): (string | number)[][] {
  const networks: [string, Wired][] = [
    ...["mesh:32x32", "torus:10x10x10", "hypercube:10"].map(family),
    ["mesh:32x32 less 60 links", damaged(wiringOf("mesh:32x32"), 60)],
    ["dragonfly of 73 groups of 12", dragonfly(12, 6, 1)],
    ["1,000 routers on two random rings", randomRings(1000, 2, true)],
  ];
  return networks.map(([name, network]) => {
    const before = process.cpuUsage();
    planRoutes(trunksOf(shuffled(network)), 4);
    return [name, network.routers, network.links.length, (process.cpuUsage(before).user / 1e6).toFixed(1)];
  });
}

/**
 * A tree has one path for each pair, so the two simulators' routing cannot differ. BookSim2 reads a node's latency
 * as its comments say only from a line that starts with the node, and only if its router has the same number.
 */
const SLOW_TREE = `router 0 router 1 3 router 2 router 3
router 1 router 0 3 router 4
${[1, 6, 3, 1, 9].map((latency, node) => `node ${node} router ${node} ${latency}`).join("\n")}
`;

async function latencyRows(program: string): Promise<(string | number)[][]> {
  const folder = mkdtempSync(join(tmpdir(), "noc-synth-"));
  const tree = join(folder, "tree.anynet");
  writeFileSync(tree, SLOW_TREE);
  const rows = [];
  for (const [name, topology, rates] of [
    ["mesh:4x4", "mesh:4x4", [0.05, 0.4]],
    ["tree with slow nodes", tree, [0.05, 0.3]],
  ] as const) {
    for (const routerLatency of [2, 3, 4, 8]) {
      const setup = { traffic: "uniform", vcs: 2, bufferFlits: 8, packetFlits: 4, routerLatency };
      const cells = [];
      for (const rate of rates) {
        const { latency } = runBookSim(program, { topology, ...setup }, rate, 8000);
        const ours = await simulate(topology, { ...setup, rate, warmup: 8000, cycles: 24_000 });
        cells.push(rate, latency.toFixed(1), ours.averageLatencyCycles.toFixed(1));
      }
      rows.push([name, routerLatency, ...cells]);
    }
  }
  rmSync(folder, { recursive: true });
  return rows;
}

export async function ownNetworks(): Promise<void> {
  const program = process.env.BOOKSIM;
  const compared = ["rate", "BookSim2", "ours"];
  writePage("own-networks", "Networks from files", [
    "Each network is given as bare wiring, with its routers and links numbered at random, and gets [balanced routing](../docs/methods/simulation.md#balanced-routing).",
    "## The fullest link",
    "Flits per cycle on the fullest link when every core sends one per cycle to any core. The least possible is the optimum of a linear program that may split flows at will and ignores deadlock. The other columns are ours as a multiple of that.",
    markdownTable(
      ["network", "least possible", ...VCS.map((vcs) => `${vcs} VC${vcs > 1 ? "s" : ""}`)],
      await loadRows(),
    ),
    "## Saturation",
    `Flits per core per cycle, on input-queued routers with buffers of 8 flits and packets of 4, over ${WINDOW.cycles} cycles. Built-in meshes and tori route in dimension order; the other families are balanced too.`,
    markdownTable(["network", "traffic", "VCs", "built in", "from a file"], await saturationRows()),
    "## Time to route",
    `With 4 virtual channels, on ${hardware()}.`,
    markdownTable(["network", "routers", "links", "CPU seconds"], speedRows()),
    "## Router and node latency beside BookSim2",
    ...(program
      ? [
          "Mean packet latency in cycles under uniform traffic, with 2 virtual channels of 8 flits. The tree has five routers, each with a node of latency 1 to 9, and a link of 3. BookSim2 gets `routing_delay = 0` below 4 cycles, `speculative = 1` below 3, and the rest as `st_final_delay`. It has no router of one cycle. Its crossbar takes no new flits while others are crossing, so above 4 cycles it is slower than our pipelined one.",
          markdownTable(["network", "router latency", ...compared, ...compared], await latencyRows(program)),
        ]
      : ["Not run: set `BOOKSIM` to the program."]),
  ]);
}
