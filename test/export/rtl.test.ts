import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { isInstalled, make as runMake } from "../../benchmarks/support/rtl-run.js";
import { trafficCsv } from "../../src/export/rtl/bench-files.js";
import { verilog } from "../../src/export/rtl/rtl.js";
import { ExportError, exportDesign, map } from "../../src/index.js";
import { writeFolder } from "../../src/io/output.js";
import { hardwareOf } from "../../src/routers/hardware/plan.js";
import { withBuffers } from "../../src/routers/kinds.js";
import { HOSTILE_NAMES } from "../support/exported-designs.js";
import { folderWith } from "../support/folders.js";
import { bundled } from "../support/graphs.js";

const lacks = (program) => !isInstalled(program) && !process.env.CI;
const lacksSystemC =
  !existsSync(join(process.env.SYSTEMC_INCLUDE ?? "/usr/include", "systemc.h")) && !process.env.CI;

/** Models this small compile three times as fast in one file. */
const make = (folder, words) => runMake(folder, `${words} VM_PARALLEL_BUILDS=0`);

function pinned(routers, flows, options) {
  const cores = routers.map((router, core) => ({ name: HOSTILE_NAMES[core], router }));
  const named = flows.map(([from, to, bandwidth, more]) => ({
    from: cores[from].name,
    to: cores[to].name,
    bandwidth,
    ...more,
  }));
  return map(
    { name: "verilator lint_off */", cores, flows: named },
    { linkBandwidth: 100, effort: "low", ...options },
  );
}

/** A flow over three paths between ports of several channels, both classes at one core, and a slow stage. */
const splitDesign = () =>
  pinned(
    [0, 1, 2],
    [
      [0, 1, 230, { burst: 3 }],
      [2, 1, 20, { class: "response", burst: 2 }],
      [0, 1, 10],
      [2, 2, 5],
    ],
    {
      packetFlits: 2,
      flitBits: 8,
      topology: {
        routers: 4,
        bidirectional: false,
        links: [
          [0, 1],
          [0, 2],
          [2, 1],
          [0, 3],
          [3, 1, 3],
        ].map(([from, to, latencyCycles]) => ({ from, to, latencyCycles })),
      },
    },
  );

/** The least that needs a splitter and a reorder buffer. */
const twoPathDesign = () =>
  pinned([0, 3], [[0, 1, 120]], { packetFlits: 2, flitBits: 8, topology: "mesh:2x2" });

/** A one-way ring whose flows need two virtual channels, with flits wider than a word. */
const ringDesign = () =>
  pinned(
    [0, 1, 2],
    [0, 1, 2].map((core) => [core, (core + 2) % 3, 30, { burst: 2 }]),
    {
      flitBits: 72,
      packetFlits: 3,
      topology: {
        routers: 3,
        bidirectional: false,
        links: [0, 1, 2].map((from) => ({ from, to: (from + 1) % 3 })),
      },
    },
  );

/** Both cores ask and answer, over links that are too narrow for a flit and are shared with a guaranteed flow. */
const peersDesign = () =>
  pinned(
    [0, 1],
    [
      [0, 1, 12],
      [1, 0, 12],
      [0, 1, 12, { class: "response" }],
      [1, 0, 12, { class: "response" }],
      [0, 1, 10, { guaranteed: true, burst: 2 }],
    ],
    { topology: "mesh:1x1x2", flitBits: 8, verticalBits: 4, verticalDelay: 2, packetFlits: 3 },
  );

/** Packets of several lengths and priorities, a multicast, and ports and a link that are narrower and wider than the routers. */
const socDesign = () =>
  map(
    {
      cores: [
        { name: "cpu", router: 0, dataBits: 128 },
        { name: "uart", router: 0, dataBits: 8 },
        { name: "ram", router: 1 },
      ],
      flows: [
        { from: "cpu", to: "ram", bandwidth: 150, packetBytes: 36, burst: 4 },
        { from: "cpu", to: "ram", bandwidth: 20, packetBytes: 4 },
        { from: "ram", to: "cpu", bandwidth: 200, packetBytes: 64, class: "response" },
        { from: "uart", to: "ram", bandwidth: 10, packetBytes: 13, guaranteed: true, burst: 2 },
        { from: "ram", to: ["cpu", "uart"], bandwidth: 30, packetBytes: 10 },
      ],
    },
    {
      topology: "mesh:1x1x2",
      coresPerRouter: 2,
      frequency: 200,
      flitBits: 32,
      verticalBits: 16,
      queues: "lean",
      effort: "low",
    },
  );

async function exported(design, target = "verilog") {
  const folder = folderWith();
  writeFolder(folder, (await exportDesign(design, target)).files);
  return folder;
}

/** With routers of so many stages, whatever its clock needs. */
async function exportedWithStages(design, routerCycles) {
  const folder = folderWith();
  const bounded = withBuffers({ ...design, network: { ...design.network, routerCycles } });
  writeFolder(folder, (await verilog.write({ ...design, ...bounded })).files);
  return folder;
}

function edit(folder, file, from, to) {
  const text = readFileSync(join(folder, file), "utf8");
  expect(text).toMatch(from);
  writeFileSync(join(folder, file), text.replace(from, to));
}

const ALL_PASS = {
  passed: true,
  log: expect.stringMatching(/PASSED.*same cycle.*PASSED.*stalled.*PASSED.*wrongly.*PASSED.*answered/s),
};
const CLEAN = { passed: true, log: "" };

describe.skipIf(lacks("verilator"))("under Verilator", () => {
  test("a split flow arrives as in the simulator, also with the smaller reorder buffer", async () => {
    const design = await splitDesign();
    expect([design.routes[0].paths.length, design.placement[0].injectChannels]).toEqual([3, 3]);
    const folder = await exported(design);
    expect(make(folder, "lint")).toEqual(CLEAN);
    expect(make(folder, "test")).toEqual(ALL_PASS);
    const pipelined = await exportedWithStages(design, 3);
    expect(make(pipelined, "lint")).toEqual(CLEAN);
    expect(make(pipelined, "test STALLS=0")).toMatchObject({ passed: true });
  }, 300_000);

  test("peers never deadlock on narrow links with reserved channels, unless responses wait behind requests", async () => {
    const design = await peersDesign();
    expect([design.routes[4].reservation !== undefined, design.network.links[0].bits]).toEqual([true, 4]);
    const folder = await exportedWithStages(design, 2);
    expect(make(folder, "lint")).toEqual(CLEAN);
    expect(make(folder, "test")).toEqual(ALL_PASS);
    edit(folder, "bench.h", 'mode_ != "stalls";', "false;");
    expect(make(folder, "test").log).toMatch(/wrongly.*FAILED.*nothing has arrived/s);
  }, 300_000);

  test("virtual channels match the simulator, shapers hold a flood back, and sabotage is caught", async () => {
    const design = await ringDesign();
    expect(design.metrics.virtualChannels).toBe(2);
    const folder = await exported(design);
    expect(make(folder, "test WAVES=1")).toEqual(ALL_PASS);
    expect(readFileSync(join(folder, "waves.vcd"), "utf8")).toContain("c0_proto_tx_tvalid");

    // Alone, one flow at three times its rate never waits, unless its shaper holds it.
    const sources = design.routes.map((_, flow) => (packet) => (flow === 0 ? 3 * packet : Infinity));
    writeFileSync(join(folder, "flood.csv"), trafficCsv(design, { sources, cycles: 300 }));
    expect(make(folder, "test WAVES=1 TRAFFIC=flood.csv").log).toMatch(/FAILED.*but in the simulator/);
    edit(folder, "noc_top.sv", /F0_KBPS = \d+/, "F0_KBPS = 0");
    expect(make(folder, "test WAVES=1 TRAFFIC=flood.csv")).toEqual(ALL_PASS);

    edit(folder, "rtl/noc_framer.sv", "? '0 : tdata}", "? '0 : tdata | DATA_BITS'(is_last)}");
    expect(make(folder, "test").log).toMatch(/FAILED.*flit 2 is damaged/);
  }, 300_000);

  test("priorities, lengths, widths, lean queues and a multicast keep to the bounds, and alone to the simulator's cycle", async () => {
    const design = await socDesign();
    const folder = await exported(design);
    expect(readFileSync(join(folder, "noc_top.sv"), "utf8")).toMatch(
      /\[127:0\] c0_cpu_tx_tdata.*\[7:0\] c1_uart_rx_tdata.*c2_ram_f4_tx_tvalid.*c2_ram_rt_rx_tvalid/s,
    );
    expect(make(folder, "lint")).toEqual(CLEAN);
    expect(make(folder, "test")).toEqual({ passed: true, log: expect.stringMatching(/(PASSED.*){4}/s) });
    const sources = design.routes.map((_, flow) => (packet) => (packet === 0 ? 100 * flow : Infinity));
    writeFileSync(join(folder, "alone.csv"), trafficCsv(design, { sources, cycles: 600 }));
    expect(make(folder, "test TRAFFIC=alone.csv").log).toMatch(/PASSED: 6 packets.* 6 in its very cycle/);

    // With the guaranteed channel last in rank, a flood of the others holds it back.
    const flood = design.routes.map(
      (_, flow) => (packet) =>
        flow === 3 ? 300 * packet + 50 : flow === 0 && packet < 200 ? packet : Infinity,
    );
    writeFileSync(join(folder, "flood.csv"), trafficCsv(design, { sources: flood, cycles: 3000 }));
    expect(make(folder, "test TRAFFIC=flood.csv").passed).toBe(true);
    edit(folder, "rtl/noc_arbiter.sv", "+:2] > PRIORITIES", "+:2] < PRIORITIES");
    expect(make(folder, "test TRAFFIC=flood.csv").log).toMatch(
      /FAILED.*flow 3 takes \d+ cycles, over its bound/,
    );
  }, 300_000);

  test.each([{ burst: 200 }, { flitBits: 4096 }, { packetFlits: 1 }])(
    "lint is clean with %o",
    async (options) => {
      const design = await pinned([0, 3], [[0, 1, 10]], { topology: "mesh:2x2", minPaths: 2, ...options });
      expect(make(await exported(design), "lint")).toEqual({ passed: true, log: "" });
    },
  );

  test.skipIf(lacksSystemC)(
    "the SystemC example builds and passes",
    async () => {
      expect(make(await exported(await twoPathDesign(), "systemc"), "test")).toEqual(ALL_PASS);
    },
    300_000,
  );
});

test.skipIf(lacks("yosys"))(
  "Yosys synthesises it, and would refuse a latch",
  async () => {
    const folder = await exported(await twoPathDesign());
    expect(make(folder, "synth")).toEqual({
      passed: true,
      log: expect.stringMatching(/Number of cells:\s+\d{4,}/),
    });
    const small = await exported(await pinned([0, 1], [[0, 1, 10]], { topology: "mesh:2x1", flitBits: 2 }));
    edit(small, "rtl/noc_shaper.sv", "assign is_full =", "always @* if (started != '0) is_full =");
    expect(make(small, "synth")).toEqual({ passed: false, log: expect.stringMatching(/latch/i) });
  },
  300_000,
);

test.skipIf(lacks("yosys"))(
  "no tready follows any input in the same cycle, and no output another core's",
  async () => {
    const design = await pinned(
      [0, 0],
      [
        [0, 1, 60],
        [1, 0, 30],
        [1, 1, 30],
      ],
      { topology: "mesh:1x1", coresPerRouter: 2, flitBits: 2 },
    );
    const folder = await exported(design);
    const sources = readFileSync(join(folder, "files.f"), "utf8").replaceAll("\n", " ");
    const inputsOf = (outputs) =>
      execFileSync(
        "yosys",
        [
          "-p",
          `read_verilog -sv -defer ${sources}; prep -flatten -top noc_top; techmap; opt; splitnets; select -list ${outputs} %cie* i:* %i`,
        ],
        { cwd: folder, encoding: "utf8" },
      ).match(/^noc_top\/.*/gm);
    expect(inputsOf("o:*")).toBeNull();
    // The same search finds what does lie on a path: the cores' data on its way to the flip-flops.
    expect(inputsOf("t:*DFF* %ci1:+[D] w:* %i")).toContain("noc_top/c0_proto_tx_tdata");
  },
);

test("only the links, turns, credits and tag bits that routes use are built, with the design's sizes", async () => {
  const design = await pinned(
    [0, 2, 5],
    [
      [0, 1, 40, { burst: 4 }],
      [2, 1, 40, { burst: 4 }],
    ],
    { topology: "mesh:3x3" },
  );
  const { links, routers } = hardwareOf(design);
  expect(routers.map(({ router }) => router)).toEqual([0, 1, 2, 5]);
  expect(
    links.map(({ flitWires, hasCredits, queues }) => [flitWires, hasCredits, queues[0].bankFlits]),
  ).toEqual(new Array(3).fill([design.network.flitBits, false, 2]));
  const [{ banks, bankFlits, tag }] = routers[2].outputs[0].queues;
  expect([banks, banks * bankFlits, tag.labelBits]).toEqual([2, design.placement[1].ejectQueueFlits[0], 1]);
});

test("the export names the flows whose shapers wait long, and their parameters", async () => {
  const design = await pinned(
    [0, 1],
    [
      [0, 1, 0.1],
      [0, 1, 50],
    ],
    { topology: "mesh:2x1" },
  );
  const { lost, files } = await exportDesign(design, "verilog");
  // A packet of 16 bytes every 160 µs, at 25 MHz.
  expect(lost).toEqual([expect.stringMatching(/: flow 0: [^,]* for 4000 cycles \(F0_KBPS\)\. /)]);
  expect(files["noc_top.sv"]).toMatch(/F0_KBPS = 100,.*F1_KBPS = 50000\n/s);
});

test.each([
  [{ topology: "mesh:2x2x2", verticalBits: 12, technology: "65nm" }, /whole number of cycles, and link/],
  [{ topology: "mesh:2x2x2", tolerateFailures: 1 }, /no sequence check/],
  [{ topology: "mesh:4x2", bitErrorRate: 1e-6 }, /does not replicate/],
  [{ topology: "mesh:4x2", stopAfter: "route" }, /no depths/],
])("what the RTL lacks is refused by name: %o", async (options, message) => {
  const graph = bundled("pip");
  const design = await map(
    { ...graph, flows: graph.flows.map((flow) => ({ ...flow, critical: true })) },
    { ...options, effort: "low" },
  );
  await expect(exportDesign(design, "verilog")).rejects.toSatisfy(
    (error) => error instanceof ExportError && message.test(error.message),
  );
});
