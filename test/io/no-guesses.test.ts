import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { workbook } from "../../benchmarks/workbooks.js";
import { Random } from "../../src/base/random.js";
import { parseBandwidth } from "../../src/base/units.js";
import { formatGraph, readGraph } from "../../src/io/graph-file.js";
import { readTopology } from "../../src/io/network-file.js";
import { readPlacement } from "../../src/io/placement-file.js";
import { readSchedule } from "../../src/io/timed-flows-file.js";
import { buildTopology } from "../../src/topology/library.js";
import { run } from "../support/command.js";
import { folderWith } from "../support/folders.js";
import { sum } from "../support/graphs.js";

async function withNotes(content, reader) {
  const notes = [];
  const result = await reader(join(folderWith({ g: content }), "g"), {
    onWarning: (note) => notes.push(note),
  });
  return { result, notes: notes.join("\n") };
}

async function read(content, options = {}) {
  const { result, notes } = await withNotes(content, (file, listener) =>
    readGraph(file, { ...options, ...listener }),
  );
  const text = result.flows.map(({ from, to, bandwidth }) => `${from}>${to} ${bandwidth}`).join(", ");
  return { ...result, text, notes };
}

/** The same flows in every format that has named columns. Each row starts with its two ends. */
function inEveryFormat(labels, ...rows) {
  const records = rows.map(([from, to, ...values]) => ({
    from,
    to,
    ...Object.fromEntries(labels.map((label, index) => [label, values[index]])),
  }));
  const table = [["from", "to", ...labels], ...rows];
  const edge = ([from, to, ...values]) =>
    `${from} -> ${to} [${labels.map((label, index) => `"${label}"="${values[index]}"`)}]`;
  const keys = labels.map((label, index) => `<key id="k${index}" for="edge" attr.name="${label}"/>`);
  const nodes = [...new Set(rows.flatMap((row) => row.slice(0, 2)))].map((id) => `<node id="${id}"/>`);
  const edges = rows.map(
    ([from, to, ...values]) =>
      `<edge source="${from}" target="${to}">${values.map((value, index) => `<data key="k${index}">${value}</data>`).join("")}</edge>`,
  );
  return {
    csv: table.join("\n"),
    xlsx: workbook({ S: table }),
    json: JSON.stringify({ flows: records }),
    yaml: `flows:\n${records.map((record) => `  - ${JSON.stringify(record)}\n`).join("")}`,
    dot: `digraph { ${rows.map(edge).join("; ")} }`,
    graphml: `<graphml>${keys.join("")}<graph>${nodes.join("")}${edges.join("")}</graph></graphml>`,
  };
}

describe.each(["csv", "xlsx", "json", "yaml", "dot", "graphml"])("in %s", (format) => {
  const file = (...table) => inEveryFormat(...table)[format];

  test("a boolean is true, false or an error", async () => {
    const { flows } = await read(
      file(["bandwidth", "guaranteed", "critical"], ["a", "b", 1, "y", "No"], ["b", "a", 1, "off", "TRUE"]),
    );
    expect(flows).toMatchObject([
      { guaranteed: true, critical: false },
      { guaranteed: false, critical: true },
    ]);
    await expect(read(file(["bandwidth", "guaranteed"], ["a", "b", 1, "ture"]))).rejects.toThrow(
      /guaranteed.*"ture"/,
    );
  });

  test.each([
    ["maxLatencyNs", 40, 40],
    ["Max latency (ns)", 40, 40],
    ["latency budget [µs]", 0.5, 500],
    ["latency_us", 2, 2000],
    ["deadline (ms)", 1, 1e6],
    ["max_latency_s", "3e-8", 30],
    ["maxLatency", "1.5 us", 1500],
    ["latency", "40ns", 40],
    ["max latency (us)", "40 ns", 40],
  ])("%s of %s is a limit in ns", async (label, value, maxLatencyNs) => {
    const { flows } = await read(file(["bandwidth", label], ["a", "b", 5, value]));
    expect(flows).toEqual([{ from: "a", to: "b", bandwidth: 5, maxLatencyNs }]);
  });

  test.each(["latency", "deadlines", "average latency (ns)"])("%s is no limit", async (label) => {
    const { flows, notes } = await read(file(["bandwidth", label], ["a", "b", 5, 40]));
    expect(flows).toEqual([{ from: "a", to: "b", bandwidth: 5 }]);
    expect(notes).toMatch(/Ignored/);
  });

  test.each([
    ["BANDWIDTH (GBPS)", 8, 8000, "bytes"],
    ["bw_gbps", 8, 1000, "bits"],
    ["bandwidth", "8 GB/S", 8000, "bytes"],
    ["bandwidth", "8gb/s", 1000, "bits"],
  ])("%s of %s names both readings", async (label, value, bandwidth, reading) => {
    const { flows, notes } = await read(file([label], ["a", "b", value]));
    expect(flows[0].bandwidth).toBe(bandwidth);
    expect(notes).toContain(
      `bits (Gb/s) or bytes (GB/s), which are 8 times as much. It is read as ${reading}.`,
    );
  });

  test.each([
    ["bw_Mbps", 1],
    ["bw_MBps", 8],
    ["bw (MBIT/S)", 1],
    ["bw (kbps)", 0.001],
  ])("%s leaves no doubt", async (label, bandwidth) => {
    const { flows, notes } = await read(file([label], ["a", "b", 8]));
    expect(flows[0].bandwidth).toBe(bandwidth);
    expect(notes).not.toMatch(/could be/);
  });

  test.each([
    [["read (MB/s)", "write (MB/s)"]],
    [["rd_bw", "wr_bw"]],
    [["bandwidth", "write"]],
    [["bandwidth", "peak bandwidth"]],
    [["record (MB/s)", "idle (MB/s)"]],
  ])("of the rates %j the user must pick one", async (labels) => {
    const content = file(labels, ["a", "b", 1, 2]);
    await expect(read(content, { defaultWeight: 1 })).rejects.toThrow(`"${labels[0]}", "${labels[1]}"`);
    expect((await read(content, { weight: labels[1] })).text).toBe("a>b 2");
  });

  test("numbers that are no rates do not compete with the bandwidth", async () => {
    const labels = ["bandwidth", "frame rate", "read latency", "weight"];
    expect((await read(file(labels, ["a", "b", 1, 2, 3, 4]))).text).toBe("a>b 1");
  });

  test.each(["use case", "scenario", "mode"])("a %s column is added up only on request", async (label) => {
    const content = file(["bandwidth", label], ["a", "b", 1, "record"], ["a", "b", 2, "idle"]);
    await expect(read(content)).rejects.toThrow(/2 use cases, such as record and idle/);
    expect(await read(content, { weight: "bandwidth" })).toMatchObject({
      text: "a>b 1, a>b 2",
      notes: expect.stringMatching(/added up/),
    });
    expect((await read(file(["bandwidth", label], ["a", "b", 1, "idle"], ["b", "a", 2, "idle"]))).text).toBe(
      "a>b 1, b>a 2",
    );
  });
});

const READ_WRITE =
  "use case,from,to,read (MB/s),write (MB/s)\nrecord,csi,ddr,0,3000\nrecord,disp,ddr,2000,0\nidle,disp,ddr,120,0";
const vpr = (...flows) =>
  `<traffic_flows>${flows.map(([src, dst, more = ""]) => `\n<single_flow src="${src}" dst="${dst}" bandwidth="8e6" ${more}/>`).join("")}</traffic_flows>`;

test.each([
  [READ_WRITE, /g:1: "read \(MB\/s\)", "write \(MB\/s\)".*--weight/],
  ["master,slave,type,bw\na,b,R,1\na,b,W,2", /g:1: "type" marks reads/],
  ["a,b,1 GB/s,2 GB/s", /g:1: .*"column 3", "column 4"/],
  ["from,to,record,idle\n,,MB/s,MB/s\na,b,1,2", /g:1: .*"record \(MB\/s\)", "idle \(MB\/s\)"/],
  ['{"directed": "flase", "flows": [["a", "b", 1]]}', /directed: must be true or false/],
  ['<graphml><graph edgedefault="directd"><node id="a"/></graph></graphml>', /g:1: edgedefault="directd"/],
  ["x,y,NaN\ny,x,20", /g:1: .*no bandwidth/],
  ["x,y,\ny,x,20", /g:1: .*no bandwidth/],
  ["a,b,high\nb,a,5", /g:1: .*no bandwidth/],
  ["from,to,bw,latency\na,b,1,40 ns\nb,a,1,30", /g:3: maxLatencyNs/],
  [vpr(["a", "b", 'latency_cons="0"']), /g:2: latency_cons "0"/],
  [vpr(["a", "b", 'latency_con="1e-9"']), /g:2: .*"latency_cons"/],
  ["0 1 0.1 0.1 50 50 100", /g:1: t_off/],
  ["0 1 0.1 0.1 200 300 100", /g:1: t_on/],
])("%j is refused", (content, message) => expect(read(content)).rejects.toThrow(message));

test("reads that the user picks run from the target", async () => {
  expect((await read(READ_WRITE.replace("from,to", "initiator,target"), { weight: "read" })).text).toBe(
    "ddr>csi 0, ddr>disp 2000, ddr>disp 120",
  );
});

test("a doubtful unit is named wherever a rate is read", async () => {
  const doubt = /bits \(Mb\/s\) or bytes \(MB\/s\)/;
  expect((await read("a,b,1", { unit: "MBPS" })).notes).toMatch(doubt);
  expect((await read("unit: mbps\nflows: [[a, b, 1]]")).notes).toMatch(doubt);
  expect((await read("from\\to (MBPS),a,b\na,0,1\nb,0,0")).notes).toMatch(doubt);
  expect((await read("from,to,bw (MBPS)\na,b,1", { unit: "Mb/s" })).notes).not.toMatch(doubt);
  expect((await withNotes('graph { a -- b [capacity="8 MBPS"] }', readTopology)).notes).toMatch(doubt);
  const graph = await read("a,b,1");
  const schedule = (content) => withNotes(content, (file, listener) => readSchedule(file, graph, listener));
  expect((await schedule("cycle,from,to,bw (MBPS)\n0,a,b,1\n9,a,b,0")).notes).toMatch(doubt);
  await expect(schedule("cycle,from,to,read (MB/s),write (MB/s)\n0,a,b,1,2")).rejects.toThrow(
    /all hold rates/,
  );
  const notes = [];
  expect(parseBandwidth("400MBPS", { onWarning: (note) => notes.push(note) })).toBe(400);
  expect(notes.join()).toMatch(doubt);
});

describe("headers and flows", () => {
  test.each([
    ["x,y,10\ny,x,20", "x>y 10, y>x 20"],
    ["core,a,b\na,x,5\nb,x,x", "a>b 5"],
    ["a,b\nb,x", "a>b 1, b>x 1"],
    ["from,to\nsource,sink\nsink,log", "source>sink 1, sink>log 1"],
    ["a,source\nsource,sink", "a>source 1, source>sink 1"],
    ["u,v\nv,w\nw,u", "u>v 1, v>w 1, w>u 1"],
    ["a,sum\nsum,out", "a>sum 1, sum>out 1"],
    ["from,to,2024\na,b,5", "a>b 5"],
  ])("%j is %s", async (content, text) => expect((await read(content)).text).toBe(text));

  test.each([
    ["parent,child\na,b\nb,c", /Line 1.*is read as a flow/],
    ["0,1,2\na,b,5\nb,c,6", /Line 1.*is read as a flow/],
    ["u,v\nv,w", /Line 1.*is taken as a header/],
    ["a,0,5\nb,3,0", /read as a 2 × 2 matrix/],
  ])("%j could be either, and says so", async (content, note) =>
    expect((await read(content)).notes).toMatch(note),
  );

  test("weighted rows are flows, whatever their cores are called", () => {
    const name = fc.constantFrom(..."x y X a na inf none src dst source sink u v sum rate".split(" "));
    const rows = fc.array(fc.tuple(name, name, fc.integer({ min: 1, max: 99 })), {
      minLength: 1,
      maxLength: 4,
    });
    const property = fc.asyncProperty(rows, fc.constantFrom(",", " ", "\t"), async (flows, mark) => {
      const { text } = await read(flows.map((row) => row.join(mark)).join("\n"));
      expect(text).toBe(flows.map(([from, to, rate]) => `${from}>${to} ${rate}`).join(", "));
    });
    return fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

describe("VPR", () => {
  test.each([".*t_2[^\\d].*", "^t_2$", ".*\\bt_2\\b.*", "(.*)t_2(\\D.*)?", ".*t\\_2(?!\\d).*", ".*t_[2].*"])(
    "%s is the router of .*t_2.*",
    async (pattern) => {
      expect(await read(vpr(["a", pattern], [".*t_2.*", "b"]))).toMatchObject({
        text: "a>t_2 1, t_2>b 1",
        notes: expect.stringMatching(/one core/),
      });
    },
  );

  test("routers with other numbers, or with a flow between them, stay apart", async () => {
    expect(
      (await read(vpr([".*t_1[^\\d].*", ".*t_12.*"], [".*t_12.*", ".*t_2[^\\d].*"]))).cores,
    ).toHaveLength(3);
    expect((await read(vpr(["^t.*", ".*t$"]))).text).toBe("t>t#2 1");
    expect((await read(vpr(["a", ".*top_t_2.*"], [".*t_2.*", "b"]))).notes).toMatch(/t_2 also fits top_t_2/);
  });

  test("latency_cons is in seconds", async () => {
    expect((await read(vpr(["a", "b", 'latency_cons="1e-9"']))).flows[0].maxLatencyNs).toBe(1);
  });
});

test.each(["json", "yaml", "edge-list", "tsv", "dot", "graphml", "vpr"])(
  "%s keeps a limit in ns",
  async (format) => {
    const flows = [
      { from: "a", to: "b", bandwidth: 1, maxLatencyNs: 12.5 },
      { from: "b", to: "a", bandwidth: 2 },
    ];
    expect((await read(await formatGraph({ flows }, format, {}))).flows).toEqual(flows);
  },
);

describe("Noxim", () => {
  test("rates are weighted by their time on", async () => {
    const { flows } = await read(
      "0 1 0.2 0.2 0 1001 10000\n0 1 0.2 0.2 2000 3001 10000\n2 3 0.1 0.1 5000 6001 10000",
    );
    expect(sum(flows.map(({ bandwidth }) => bandwidth))).toBeCloseTo(0.05, 12);
  });

  test("a window holds the cycles in which Noxim sends", async () => {
    const random = new Random(1);
    for (let trial = 0; trial < 20; trial++) {
      const on = random.below(20);
      const off = on + 1 + random.below(20);
      const period = off + 1 + random.below(20);
      const open = [...Array(period).keys()].filter((cycle) => cycle > on && cycle < off);
      const { flows } = await read(`0 1 0.5 0.5 ${on} ${off} ${period}`);
      expect(flows[0].bandwidth).toBeCloseTo((0.5 * open.length) / period, 9);
    }
  });

  test.each([
    ["0 6\n4 1\n6 2 0.05", "0>6 0.01, 4>1 0.01, 6>2 0.05", /Noxim's default/],
    ["0 1 0.5 0.5\n1 0 0.2\n2 3\n3 2", "0>1 0.5, 1>0 0.2, 2>3 0.01, 3>2 0.01", /Noxim's default/],
    ["3 2\n0 1 0.5\n1 2 0.25", "0>1 0.5, 1>2 0.25", /read as an edge list/],
    ["0 1 0.5 0.5 0 1101", "0>1 0.05", /run of 11000 cycles/],
    ["0 1 0.25 0", "0>1 0.25", /por is not counted.*into 0.2\./],
  ])("%j is %s", async (content, text, note) => {
    expect(await read(content)).toMatchObject({ text, notes: expect.stringMatching(note) });
  });
});

describe("a placement's columns", () => {
  const cores = ["switch", "b"].map((name) => ({ name }));
  const routersIn = async (content, topology = "mesh:2x2") => {
    const { result } = await withNotes(content, (file, listener) =>
      readPlacement(file, cores, buildTopology(topology), listener),
    );
    return [result.get(0), result.get(1)];
  };

  test.each([
    "core,x,y,tiles\nswitch,0,0,1\nb,1,1,1",
    "core,nodes,x,y\nswitch,1,0,0\nb,1,1,1",
    "core,tile,router\nswitch,1,0\nb,1,3",
    "core,tile,x,y\nswitch,0,0,0\nb,3,1,1",
    "switch,r0\nb,r3",
  ])("%j places at 0 and 3", async (content) => expect(await routersIn(content)).toEqual([0, 3]));

  test.each([
    ["core,x,y,tile\nswitch,0,0,1\nb,1,1,1", /g:2: the column "tile"/],
    ["core,tile,switch\nswitch,0,1\nb,1,1", /g:1: the router could be "tile" or "switch"/],
  ])("%j is refused", (content, message) => expect(routersIn(content)).rejects.toThrow(message));

  test("JSON may say layer for z", async () => {
    expect(await routersIn('{"switch": 0, "b": {"x": 0, "y": 0, "layer": 1}}', "mesh:2x2x2")).toEqual([0, 4]);
  });

  test("a count of tiles does not lower the cost", () => {
    const folder = folderWith({
      "g.csv": "from,to,bandwidth\n0,1,100\n1,2,50\n2,3,25",
      "p.csv": "core,x,y,tiles\n0,0,0,1\n1,1,0,1\n2,1,1,1\n3,0,1,1",
    });
    const { stdout } = run(
      folder,
      "map g.csv --topology mesh:2x2 --placement p.csv --stop-after place --json",
    );
    expect(JSON.parse(stdout).metrics.communicationCost).toBe(175);
  });
});

describe("columns that would be lost", () => {
  test.each([
    [["R", "W"], [1, 2], /read data runs/],
    [["load", "store"], [1, 2], /read data runs/],
    [["bandwidth", "rdbw"], [1, 2], /read data runs/],

    [["bandwidth", "reverse"], [1, 2], /could be any of/],
    [["bandwidth", "bidirectional"], [1, "yes"], /both ways.*--symmetric once/],
    [["bandwidth", "direction"], [1, "both"], /both ways/],
    [["bandwidth", "latency budget"], [1, 50], /has no unit. End its name/],
    [["bandwidth", "latency_cons"], [1, 1e-8], /has no unit/],
  ])("%j is refused", async (labels, values, message) => {
    for (const [format, content] of Object.entries(inEveryFormat(labels, ["a", "b", ...values])))
      await expect(read(content), format).rejects.toThrow(message);
  });

  test.each([
    ["latency budget (cycles)", { maxLatency: 50 }],
    ["deadline_cycles", { maxLatency: 50 }],
    ["lat_ns", { maxLatencyNs: 50 }],
  ])("%s is a limit", async (label, limit) => {
    for (const [format, content] of Object.entries(inEveryFormat(["bandwidth", label], ["a", "b", 1, 50])))
      expect((await read(content)).flows, format).toEqual([{ from: "a", to: "b", bandwidth: 1, ...limit }]);
  });

  test("a two-way row may count once, a lone load is the rate, and a slip in a header is pointed out", async () => {
    expect((await read("from,to,bw,duplex\na,b,1,y", { symmetric: "once" })).text).toBe("a>b 1");
    expect((await read("from,to,load\na,b,3")).text).toBe("a>b 3");
    expect((await read("from,to,bw,guaranted\na,b,1,y")).notes).toMatch(/Did you mean "guaranteed"/);
  });

  test.each(["a,b,1\nb,\n", "a b 1\nb c 2\nc\n"])(
    "%j has a flow cut short, and is no matrix",
    async (content) => {
      await expect(read(content)).rejects.toThrow(/g:\d: "[bc]" has no destination/);
    },
  );
});
