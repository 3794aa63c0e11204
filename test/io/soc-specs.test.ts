import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { workbook } from "../../benchmarks/workbooks.js";
import { readGraph, writeGraph } from "../../src/index.js";
import { toApplication } from "../../src/model/core-graph.js";
import { bytesIn } from "../../src/model/spec/address-map.js";
import { folderWith } from "../support/folders.js";

const LONG_CAMERA = fileURLToPath(
  new URL("../../../shared/data/soc/camera-traffic-long.csv", import.meta.url),
);
const BLOCKS = `name,role,data width (bit),clock (GHz),die,base address,size
cpu,initiator,128,1.2,1,,
dma,both,64,0.4,,0x1000,4K
ddr0,target,256,0.8,0,0x80000000,2G interleaved 4K
ddr1,target,256,0.8,0,0x80000000,2G interleaved 4K
`;
const WIDE = `initiator,target,record read (GB/s),record write (GB/s),idle read (MB/s),idle write (MB/s),latency budget (us),qos
cpu,ddr0,1.5,0.5,10,0,0.1,LL
cpu,ddr1,0,0.25,0,0,0.2,RT
dma,ddr0,0,0.1,0,0,,multicast:boot
dma,ddr1,0,0.1,0,0,,multicast:boot
`;
const LONG = `use case,initiator,target,read (MB/s),write (MB/s),latency budget (ns),qos
record,dma,ddr1,0,100,,multicast:boot
record,cpu,ddr1,,250,200,RT
record,cpu,ddr0,1500,500,100,LL
idle,cpu,ddr0,10,0,100,LL
record,dma,ddr0,0,100,,multicast:boot
`;

function read(traffic, blocks = BLOCKS, onWarning = undefined) {
  const folder = folderWith({ "traffic.csv": traffic, "blocks.csv": blocks });
  return readGraph(join(folder, "traffic.csv"), { coreTable: join(folder, "blocks.csv"), onWarning });
}

describe("tables of blocks and transactions", () => {
  test("are read with their units, classes of service and addresses", async () => {
    const notes = [];
    const { cores, transactions, useCases } = await read(WIDE, BLOCKS, (note) => notes.push(note));
    expect(useCases).toEqual([{ name: "record" }, { name: "idle" }]);
    expect(cores[0]).toEqual({ name: "cpu", dataBits: 128, clockMHz: 1200, layer: 1 });
    expect(cores[2].address).toEqual({ base: "0x80000000", size: "2G", interleaveBytes: "4K" });
    expect(transactions).toEqual([
      {
        initiator: "cpu",
        target: "ddr0",
        read: { record: 1500, idle: 10 },
        write: { record: 500 },
        meanLatencyNs: 100,
        lowLatency: true,
      },
      { initiator: "cpu", target: "ddr1", write: { record: 250 }, maxLatencyNs: 200, guaranteed: true },
      { initiator: "dma", target: ["ddr0", "ddr1"], write: { record: 100 } },
    ]);
    expect(notes).toEqual([
      expect.stringMatching(/limits the mean round trip, and in a guaranteed row the worst/),
    ]);
  });

  test("give the same in both layouts, in any order of rows, from a workbook, and from the JSON that they are written to", async () => {
    const wide = await read(WIDE);
    expect(await read(LONG)).toEqual(wide);
    const cells = (text) =>
      text
        .trim()
        .split("\n")
        .map((line) => line.split(","));
    const folder = folderWith({ "traffic.xlsx": workbook({ blocks: cells(BLOCKS), traffic: cells(WIDE) }) });
    expect(await readGraph(join(folder, "traffic.xlsx"))).toEqual(wide);
    await writeGraph(join(folder, "spec.json"), wide);
    expect(JSON.parse(readFileSync(join(folder, "spec.json"), "utf8")).flows).toEqual([]);
    expect(await readGraph(join(folder, "spec.json"))).toEqual(wide);
    await expect(writeGraph(join(folder, "spec.csv"), wide)).rejects.toThrow(/cannot hold transactions/);
  });

  test.skipIf(!existsSync(LONG_CAMERA))("give the same for the camera", async () => {
    const [wide, long] = await Promise.all(
      ["camera-traffic.csv", LONG_CAMERA].map((file) => readGraph(file, { coreTable: "camera-cores.csv" })),
    );
    expect([wide.cores.length, wide.transactions.length]).toEqual([31, 61]);
    expect({ ...long, name: wide.name }).toEqual(wide);
  });

  test.each([
    [WIDE, BLOCKS.replace("0x1000,4K", "0x7FFFF000,8K"), /blocks\.csv:4: .*ddr0 .* overlaps that of dma/],
    [
      `${LONG}recrod,dma,ddr0,1,1,,\n`,
      BLOCKS,
      /traffic\.csv:7: the use case "recrod" seems misspelt\. Did you mean "record"/,
    ],
    [
      WIDE.replace("idle write", "idel write"),
      BLOCKS,
      /traffic\.csv:1: the use case "id(le|el)" seems misspelt/,
    ],
    [WIDE.replace("cpu,ddr1", "cpu,ddr2"), BLOCKS, /traffic\.csv:3: "ddr2" is not in the table of blocks/],
    [
      WIDE.replace("cpu,ddr1", "ddr0,ddr1"),
      BLOCKS,
      /blocks\.csv:4: ddr0 has the role target, but the traffic makes it an initiator/,
    ],
    [WIDE.replace(" (us)", ""), BLOCKS, /traffic\.csv:\d: .*"latency budget".* unit/],
    [WIDE.replace("RT", "urgent"), BLOCKS, /traffic\.csv:3: "urgent" is no class of service/],
    [WIDE.replace("dma,ddr1,0,0.1", "dma,ddr1,0,0.2"), BLOCKS, /traffic\.csv:5: differs from line 4/],
    [WIDE, BLOCKS.replace("4K\nddr0", "4Q\nddr0"), /blocks\.csv:3: .*"4Q" is no size/],
  ])("name the row that is wrong (%#)", async (traffic, blocks, message) => {
    await expect(read(traffic, blocks)).rejects.toThrow(message);
  });
});

test.each([
  ["4M", 4194304n],
  ["1.5 KiB", 1536n],
  ["0x8000_0000", 2147483648n],
  ["32'h1000", 4096n],
  ["0.1K", undefined],
])("%s is %s bytes", (text, bytes) => {
  expect(bytesIn(text)).toBe(bytes);
});

test("a transaction becomes requests and responses, whose rates include their headers", () => {
  const { flows } = toApplication({
    transactions: [{ initiator: "a", target: "b", read: 640, write: 320, outstanding: 3 }],
  });
  // 10 million reads and 5 million writes of 64 bytes in a second, with headers of 4 bytes.
  expect(
    flows.map(({ from, operation, packetBytes, bandwidth, burst }) => [
      from,
      operation,
      packetBytes,
      bandwidth,
      burst,
    ]),
  ).toEqual([
    ["a", "read", 4, 40, 3],
    ["b", "read", 64, 640, 3],
    ["a", "write", 68, 340, 3],
    ["b", "write", 4, 20, 3],
  ]);
});

test("JSON and YAML may give rates by use case alone, and several destinations", async () => {
  const folder = folderWith({
    "spec.yaml": "flows:\n  - { from: a, to: [b, c], bandwidths: { record: 5 } }\n",
  });
  expect((await readGraph(join(folder, "spec.yaml"))).flows).toEqual(
    ["b", "c"].map((to) => ({ from: "a", to, bandwidth: 5, bandwidths: { record: 5 }, multicast: 0 })),
  );
});

test("a use case that the spec does not list is an error", () => {
  const spec = { useCases: [{ name: "record" }], flows: [{ from: "a", to: "b", bandwidths: { recrod: 1 } }] };
  expect(() => toApplication(spec)).toThrow(/flows\[0\]\.bandwidths.*Did you mean "record"/);
});

test("a Versal file gives transactions and streams, with phases as use cases and no deadlines", async () => {
  const path = {
    From: "nmu",
    To: "ddr",
    ReadBW: 500,
    WriteBW: 100,
    ReadAvgBurst: 4,
    WriteAvgBurst: 4,
    ReadLatency: 300,
  };
  const file = {
    SystemProperties: { DeviceName: "xcv80" },
    LogicalInstances: [
      { Name: "nmu", IsMaster: true, AxiDataWidth: 128, ReadTC: "LL", WriteTC: "ISOC", SysAddresses: [] },
      {
        Name: "ddr",
        IsMaster: false,
        Ports: ["PORT0", "PORT1"],
        SysAddresses: [
          { Base: "0x0", Size: "0x1000" },
          { Base: "0x1000", Size: "0x1000" },
        ],
      },
      { Name: "sink", IsMaster: false, Protocol: "AXI_STRM", AxiDataWidth: 512 },
    ],
    Paths: [
      { ...path, Phase: 0, Port: "PORT0", CommType: "MM_ReadWrite" },
      { ...path, Phase: 0, Port: "PORT1", CommType: "MM_ReadWrite" },
      { ...path, Phase: 1, To: "sink", CommType: "STRM", ReadBW: 0 },
    ],
  };
  const { cores, transactions, flows } = await readGraph(
    join(folderWith({ "a.nts": JSON.stringify(file) }), "a.nts"),
  );
  expect(cores[1]).toEqual({ name: "ddr", ports: 2, address: { base: "0x0", size: "0x2000" } });
  expect(transactions).toEqual([
    { initiator: "nmu", target: "ddr", read: { "phase 0": 1000 }, burstBytes: 64, lowLatency: true },
    { initiator: "nmu", target: "ddr", write: { "phase 0": 200 }, burstBytes: 64, guaranteed: true },
  ]);
  expect(flows[0]).toMatchObject({ to: "sink", bandwidths: { "phase 1": 100 }, packetBytes: 64 });
});
