import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { isInstalled, make as runMake } from "../../benchmarks/support/rtl-run.js";
import { exportDesign, map, readGraph } from "../../src/index.js";
import { writeFolder } from "../../src/io/output.js";
import { readCellLibrary } from "../../src/physical/gates/cell-library.js";
import { measureFolder } from "../../src/physical/gates/measure-folder.js";
import { clockOfPin, netlistVerilog } from "../../src/physical/gates/netlist.js";
import { folderWith } from "../support/folders.js";

const OSU = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";
const lacks = (...programs) => !programs.every(isInstalled) && !process.env.CI;
const make = (folder, words) => runMake(folder, `${words} VM_PARALLEL_BUILDS=0`);
const axiFiles = async (design) => (await exportDesign(design, "verilog", { interface: "axi4" })).files;

function folderOf(files) {
  const folder = folderWith({});
  writeFolder(folder, files);
  return folder;
}

const INTERLEAVED = { base: "0x80000000", size: "1G", interleaveBytes: 256 };
const oneClock = (more = {}) =>
  map(
    {
      cores: [
        { name: "cpu", dataBits: 32, idBits: 2, ...more },
        { name: "near", dataBits: 64, address: INTERLEAVED },
        { name: "far | *", dataBits: 32, address: INTERLEAVED, serviceNs: 60, protocol: "APB" },
      ],
      transactions: ["near", "far | *"].map((target) => ({
        initiator: "cpu",
        target,
        read: 100,
        write: 100,
        burstBytes: 16,
      })),
    },
    { topology: "mesh:2x1", coresPerRouter: 2, flitBits: 32, frequency: 400, effort: "low" },
  );

/** Two dies, a request and a response that split, three widths and clocks, a multicast, and a core in both roles. */
const everything = () =>
  map(
    {
      useCases: [{ name: "busy" }, { name: "calm" }],
      cores: [
        { name: "dma", router: 0, dataBits: 128, clockMHz: 233, address: { base: "0x3000", size: "20K" } },
        { name: "ram", router: 3, dataBits: 64, clockMHz: 700, address: { base: "0x100000", size: "1M" } },
        { name: "csi", router: 1, dataBits: 32 },
      ],
      transactions: [
        {
          initiator: "dma",
          target: "ram",
          read: { busy: 600, calm: 5 },
          write: { busy: 500, calm: 0 },
          burstBytes: 32,
        },
        { initiator: "csi", target: ["dma", "ram"], write: 20, burstBytes: 16, guaranteed: true },
      ],
    },
    { topology: "mesh:2x1x2", flitBits: 64, verticalBits: 8, frequency: 500, effort: "low" },
  );

describe("the hand-off", () => {
  test("the address map, the ports and the notes are the spec's", async () => {
    const { files, lost } = await exportDesign(await oneClock(), "verilog", { interface: "axi4" });
    expect(JSON.parse(files["address_map.json"]).ranges).toEqual(
      ["near", "far | *"].map((name, way) => ({
        id: ["c1_near", "c2_far"][way],
        targets: [name],
        base: "0x80000000",
        size: "0x40000000",
        interleaving: { bytes: "0x100", way, ways: 2 },
      })),
    );
    expect(files["address_map.h"]).toContain("#define NOC_C2_FAR_LAST 0xbfffffffULL");
    expect(files["noc_top.sv"]).toMatch(/input +logic \[1:0\] c0_cpu_s_axi_awid/);
    expect(files["noc_top.sv"]).toMatch(/output +logic \[63:0\] c1_near_m_axi_wdata/);
    expect(files["README.md"]).toContain("`c2_far_m_axi_*` | target | 32");
    expect(lost.join()).toMatch(/speaks APB/);
  });

  test("a design that cannot have AXI ports is told what to add", async () => {
    await expect(axiFiles(await map(await readGraph("pip"), { effort: "low" }))).rejects.toThrow(
      /only flows. Give the graph "transactions"/,
    );
    const unmapped = await map(
      { transactions: [{ initiator: "a", target: "b", read: 10 }] },
      { effort: "low" },
    );
    await expect(axiFiles(unmapped)).rejects.toThrow(/none for b. Give each an "address"/);
    await expect(axiFiles(await oneClock({ dataBits: 48 }))).rejects.toThrow(
      /cpu has 48. Change its dataBits/,
    );
    await expect(exportDesign(unmapped, "systemc", { interface: "axi4" })).rejects.toThrow(
      /has no --interface axi4/,
    );
  });

  test("FlooGen gets the roles, widths and addresses", async () => {
    const { files, lost } = await exportDesign(await oneClock(), "floogen");
    const { endpoints, protocols } = parse(files["design.yml"]);
    expect(endpoints).toEqual([
      { name: "c0_cpu", mgr_port_protocol: ["axi_in"], sbr_port_protocol: ["axi_out"] },
      { name: "c1_near", addr_range: { start: 0x80000000, end: 0xa0000000 }, sbr_port_protocol: ["axi_out"] },
      { name: "c2_far", addr_range: { start: 0xa0000000, end: 0xc0000000 }, sbr_port_protocol: ["axi_out"] },
    ]);
    expect(protocols[0]).toMatchObject({ data_width: 64, addr_width: 32, id_width: 2 });
    expect(lost.join()).toMatch(/Put converters before cpu, far.*does not interleave/);
  });

  test("no operator stands right before a cast, which Yosys 0.23 would apply to its width", async () => {
    const sources = Object.entries(await axiFiles(await everything())).filter(([name]) =>
      name.endsWith(".sv"),
    );
    expect(sources.flatMap(([, text]) => text.match(/[~!^&|-]\w+'\(.*/g) ?? [])).toEqual([]);
  });
});

describe.skipIf(lacks("verilator"))("under Verilator", { timeout: 180_000 }, () => {
  test("stacked, split, with mixed widths and clocks, it is lint clean and passes its bench", async () => {
    const design = await everything();
    const split = design.application.flows.filter((_, flow) => design.routes[flow].paths.length > 1);
    expect(new Set(split.map((flow) => flow.class))).toEqual(new Set(["request", "response"]));
    const folder = folderOf(await axiFiles(design));
    expect(existsSync(join(folder, "rtl/noc_die1.sv"))).toBe(true);
    expect(make(folder, "lint")).toEqual({ passed: true, log: "" });
    for (const seed of [1, 2, 3]) {
      const { passed, log } = make(folder, `test SEED=${seed}`);
      expect([passed, log.match(/^PASS/gm)?.length], log).toEqual([true, 4]);
    }
  });

  test("with one clock the round trips are the simulator's, and the bench sees each sabotage", async () => {
    const files = { ...(await axiFiles(await oneClock())) };
    // One build serves all: each fault is switched on from the environment.
    const faults = {
      ORDER: [
        "noc_id_order",
        /(assign is_due\[ring\] = )/,
        "$1ON || ",
        /the oldest (read|write) of an ID|RLAST/,
      ],
      STROBE: [
        "noc_initiator0",
        /(c0_cpu_s_axi_wstrb\[place\])/,
        "($1 || ON)",
        /no initiator asked|does not hold|strobe/,
      ],
      DECODE: [
        "noc_initiator0",
        /(assign f0_within = )/,
        "$1(ON ? 32'h1000 : 32'h0) ^ ",
        /no initiator asked|wrong data/,
      ],
    };
    for (const [name, [module, place, fault]] of Object.entries(faults)) {
      const path = `rtl/${module}.sv`;
      expect(files[path]).toMatch(place);
      files[path] = files[path].replace(
        place,
        fault.replace("ON", () => `$$c1("!!getenv(\\"${name}\\")")`),
      );
    }
    files["rtl/noc_initiator0.sv"] = `// verilator lint_off WIDTH\n${files["rtl/noc_initiator0.sv"]}`;
    const folder = folderOf(files);
    const { passed, log } = make(folder, "test");
    expect(passed, log).toBe(true);
    expect(log).toContain("4 round trips, each within 0.0 cycles");
    for (const [name, [, , , complaint]] of Object.entries(faults)) {
      const broken = make(folder, `run-random ${name}=1`);
      expect([broken.passed, broken.log], name).toEqual([false, expect.stringMatching(complaint)]);
    }
  });
});

/** The flip-flops that read one of another clock, each with that source and whether logic lies between. */
function crossingsIn(netlist) {
  const drivers = new Map(
    netlist.instances.flatMap((instance) => instance.outputs.map((net) => [net, instance])),
  );
  const pins = new Map(
    netlist.ports.flatMap(({ name, isInput, nets }) => (isInput ? nets.map((net) => [net, name]) : [])),
  );
  const known = new Map();
  const sourcesOf = (net) => {
    const driver = drivers.get(net);
    if (!driver)
      return pins.has(net) ? [{ name: pins.get(net), clock: clockOfPin(netlist, pins.get(net)) }] : [];
    if (!known.has(net))
      known.set(
        net,
        driver.cell.kind === "logic"
          ? [...new Set(driver.inputs.flatMap(sourcesOf))]
          : [{ name: driver.name, clock: clockOf(driver) }],
      );
    return known.get(net);
  };
  const clockOf = ({ cell, inputs }) => {
    const [{ name, clock }] = sourcesOf(inputs[cell.clock]);
    return name.endsWith("clk") ? name : clock;
  };
  return netlist.instances
    .filter(({ cell }) => cell.kind !== "logic")
    .flatMap((instance) => {
      const foreign = instance.inputs
        .flatMap((net, pin) => (pin === instance.cell.clock ? [] : sourcesOf(net)))
        .filter(({ clock }) => clock !== clockOf(instance));
      return foreign.map(({ name }) => ({ from: name, to: instance.name, sources: foreign.length }));
    });
}

test.skipIf(lacks("verilator", "yosys", "sta") || (!existsSync(OSU) && !process.env.CI))(
  "its gates do what the RTL does, cross clocks only through synchronisers, and meet its constraints",
  { timeout: 180_000 },
  async () => {
    const design = await map(
      {
        cores: [
          { name: "a", dataBits: 32, idBits: 1, clockMHz: 70 },
          { name: "b", dataBits: 64, address: { base: 0, size: "4K" } },
        ],
        transactions: [{ initiator: "a", target: "b", read: 20, burstBytes: 8 }],
      },
      { topology: "mesh:1x1", coresPerRouter: 2, flitBits: 64, frequency: 100, effort: "low" },
    );
    const files = await axiFiles(design);
    // This fails on a latch, on a loop, and on an output that differs from the RTL's.
    const { netlist, timing, busy, idle } = await measureFolder(await readCellLibrary([OSU]), files, {
      frequencyMHz: 100,
    });
    expect(busy.powerMw).toBeGreaterThan(idle.powerMw);
    expect(Object.keys(timing.coreClocksMHz)).toEqual(["c0_a_clk"]);

    const crossings = crossingsIn(netlist);
    const pointers = crossings.filter(({ to, sources }) => /g_pointer.*first$/.test(to) && sources === 1);
    const others = crossings.filter((crossing) => !pointers.includes(crossing));
    expect(pointers.length).toBeGreaterThanOrEqual(5 * 2 * 3);
    expect(others.filter(({ from }) => !/_crossing\.u_entries\./.test(from))).toEqual([]);

    const folder = folderOf({ ...files, "gates.v": netlistVerilog(netlist) });
    const report = (more) => {
      const script = `read_liberty ${OSU}\nread_verilog gates.v\nlink_design noc_top\nsource noc_top.sdc\n${more}\n`;
      writeFileSync(join(folder, "check.tcl"), script);
      const { stdout, stderr } = spawnSync("sta", ["-no_splash", "-exit", "check.tcl"], {
        cwd: folder,
        encoding: "utf8",
      });
      return stdout + stderr;
    };
    expect(
      report("check_setup -no_clock -no_input_delay -no_output_delay -loops\nreport_checks"),
    ).not.toMatch(/Error|Warning|VIOLATED/);
    expect(report("report_checks -from [get_clocks clk] -to [get_clocks c0_a_clk]")).toMatch(
      /10\.00 +max_delay/,
    );
    expect(readFileSync(join(folder, "noc_top.sdc"), "utf8")).toContain("create_clock -name c0_a_clk");
  },
);
