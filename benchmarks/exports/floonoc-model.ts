/** Builds a FlooGen export into a Verilator model of FlooNoC's RTL, and runs AXI bursts through it. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { maxOf } from "../../src/base/lists.js";
import { packagePath } from "../../src/base/package.js";

export interface FlooPeers {
  floogen: string;
  verilator: string;
  /** The source folders of FlooNoC and of the two libraries that it needs. */
  floonoc: string;
  axi: string;
  commonCells: string;
}

/** One burst, between endpoints by number. */
export interface Job {
  from: number;
  to: number;
  isRead: boolean;
  id: number;
  address: number;
  beats: number;
  /** The first cycle in which it may be sent. */
  start: number;
}

export interface ModelRun {
  /** The cycle in which each job was answered, if it was. */
  finishes: (number | undefined)[];
  /** Beats and responses that reached the wrong core, or with the wrong data. */
  wrong: number;
  /** Of one connection, both ways, as Verilator counts them. */
  linkWires: number;
}

/** The network hangs if no job ends for this many cycles. Miswired routers can repeat a beat for ever. */
const PATIENCE_CYCLES = 500;

const CLOCK = `#include "Vbench.h"
int main(int count, char** words) {
  Verilated::commandArgs(count, words);
  Vbench bench;
  for (; !Verilated::gotFinish(); bench.clk = !bench.clk) bench.eval();
}
`;

export function flooPeers(): FlooPeers | undefined {
  const { FLOOGEN, FLOONOC, PULP_AXI, PULP_COMMON_CELLS, FLOONOC_VERILATOR = "verilator" } = process.env;
  if (!FLOOGEN || !FLOONOC || !PULP_AXI || !PULP_COMMON_CELLS) return undefined;
  const program = (named: string): string => (named.includes("/") ? resolve(named) : named);
  return {
    floogen: program(FLOOGEN),
    verilator: program(FLOONOC_VERILATOR),
    floonoc: resolve(FLOONOC),
    axi: resolve(PULP_AXI),
    commonCells: resolve(PULP_COMMON_CELLS),
  };
}

export function outputOf(program: string, words: string[], cwd?: string): string {
  return execFileSync(program, words, { cwd, encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" });
}

function benchTop(endpoints: string[]): string {
  const ports = endpoints.map(
    (name, core) =>
      `.${name}_axi_in_req_i(manager_req[${core}]), .${name}_axi_in_rsp_o(manager_rsp[${core}]), .${name}_axi_out_req_o(subordinate_req[${core}]), .${name}_axi_out_rsp_i(subordinate_rsp[${core}])`,
  );
  return `module bench import floo_design_noc_pkg::*; (input logic clk);
  localparam int Cores = ${endpoints.length};
  axi_in_req_t manager_req[Cores];
  axi_in_rsp_t manager_rsp[Cores];
  axi_out_req_t subordinate_req[Cores];
  axi_out_rsp_t subordinate_rsp[Cores];
  logic [Cores-1:0] is_moving, is_busy;
  int cycle = -4, still = 0, last_start;
  floo_design_noc noc(.clk_i(clk), .rst_ni(cycle >= -1), .test_enable_i(1'b0),
    ${ports.join(",\n    ")});
  for (genvar i = 0; i < Cores; i++) begin : cores
    int unfinished;
    bench_core core(clk, i, cycle, manager_req[i], manager_rsp[i], subordinate_req[i], subordinate_rsp[i], unfinished, is_moving[i]);
    assign is_busy[i] = unfinished > 0;
  end
  initial if ($value$plusargs("last_start=%d", last_start)) $display("wires %0d", 2 * ($bits(floo_req_t) + $bits(floo_rsp_t)));
  always @(posedge clk) begin
    cycle <= cycle + 1;
    still <= |is_moving || cycle < last_start ? 0 : still + 1;
    if (cycle > 0 && (is_busy == 0 || still > ${PATIENCE_CYCLES})) $finish;
  end
endmodule
`;
}

/** The arguments that name all sources of a generated network. */
export function flooSources({ floonoc, axi, commonCells }: FlooPeers): string[] {
  return [
    ...[`${floonoc}/hw`, axi, commonCells].map((root) => `-I${root}/include`),
    ...[`${floonoc}/hw`, `${axi}/src`, `${commonCells}/src`].flatMap((sources) => ["-y", sources]),
    `${commonCells}/src/cf_math_pkg.sv`,
    `${axi}/src/axi_pkg.sv`,
    // It also holds a module of another name, which FlooNoC uses.
    `${axi}/src/axi_demux_simple.sv`,
    `${floonoc}/hw/floo_pkg.sv`,
    "out/floo_design_noc_pkg.sv",
    "out/floo_design_noc.sv",
  ];
}

/** `folder` holds the export, and `run` is its own command. */
export function buildModel(peers: FlooPeers, folder: string, run: string, endpoints: string[]): void {
  outputOf(peers.floogen, run.split(" ").slice(1), folder);
  writeFileSync(join(folder, "bench.sv"), benchTop(endpoints));
  writeFileSync(join(folder, "clock.cpp"), CLOCK);
  outputOf(
    peers.verilator,
    [
      ..."--cc --exe --top-module bench --no-timing --no-assert -DCOMMON_CELLS_ASSERTS_OFF".split(" "),
      ..."-Wno-fatal -Wno-lint -Wno-style --output-split 0".split(" "),
      ...flooSources(peers),
      packagePath("benchmarks", "exports", "floonoc-core.sv"),
      "bench.sv",
      "clock.cpp",
    ],
    folder,
  );
  // The runs are short, so optimising would cost more than it saves.
  const settings = ["OPT_FAST=-O0", "OPT_GLOBAL=-O0", "CXX=c++", "LINK=c++", "AR=ar"];
  outputOf("make", ["-C", "obj_dir", "-f", "Vbench.mk", ...settings], folder);
}

/** Each core takes its writes, and its reads, in the order of `jobs`. */
export function runModel(folder: string, jobs: Job[]): ModelRun {
  const lines = jobs.map(({ from, to, isRead, id, address, beats, start }) =>
    [from, to, Number(isRead), id, address, beats, start].join(" "),
  );
  writeFileSync(join(folder, "jobs.txt"), `${lines.join("\n")}\n`);
  const lastStart = maxOf(jobs, ({ start }) => start);
  const log = outputOf(join(folder, "obj_dir", "Vbench"), [`+last_start=${lastStart}`], folder);
  const finishes = new Map([...log.matchAll(/^done (\d+) (\d+)/gm)].map(([, job, cycle]) => [+job, +cycle]));
  return {
    finishes: jobs.map((_, job) => finishes.get(job)),
    wrong: log.match(/^wrong/gm)?.length ?? 0,
    linkWires: Number(/^wires (\d+)/m.exec(log)?.[1]),
  };
}
