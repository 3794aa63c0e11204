import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomSpecRequest } from "../../benchmarks/support/random-specs.js";
import { outcomeOfRequest } from "../../benchmarks/support/request-trial.js";
import { attack, floodFailures } from "../../benchmarks/support/spec-trial.js";
import { unicastsOf } from "../../benchmarks/support/spec-variants.js";
import {
  check,
  compare,
  explore,
  exportDesign,
  generate,
  NoDesignError,
  power,
  simulate,
  synth,
} from "../../src/index.js";
import { toApplication } from "../../src/model/core-graph.js";
import { run } from "../support/command.js";
import { outcomeOf, quickMap, refusalOf } from "../support/designs.js";
import { folderWith } from "../support/folders.js";
import { placements, range, sum } from "../support/graphs.js";

const USE_CASES = [{ name: "record", timeShare: 0.25 }, { name: "replay" }];
/** 1 ns a cycle, with the routers of one stage that the papers' technologies have. */
const AT_1_GHZ = { technology: "65nm", frequency: 1000, flitBits: 128 };
const inLine = (...cores) =>
  cores.map((core, router) => ({ name: `c${router}`, router, area: 0.01, ...core }));
const lineOf = (spec, options) =>
  quickMap(spec, { topology: `mesh:${spec.cores.length}x1`, ...AT_1_GHZ, ...options });

describe("use cases", () => {
  const memory = { name: "dram", dataBits: 256, clockMHz: 800 };
  const sharing = (replay) => ({
    useCases: USE_CASES,
    cores: [{ name: "isp" }, { name: "gpu" }, memory],
    transactions: [
      { initiator: "isp", target: "dram", read: { record: 16_000 } },
      { initiator: "gpu", target: "dram", read: { replay } },
    ],
  });

  test("a memory that only their envelope overloads gets a design, with the figures of each", async () => {
    const design = await synth(sharing(16_000), { effort: "low", frequency: 700, jobs: 1 });
    expect([design.validation.passed, check(design).violations]).toEqual([true, []]);
    const [record, replay] = design.useCases.map(({ powerMw }) => powerMw);
    expect(design.metrics.powerMw).toBeCloseTo(0.25 * record + 0.75 * replay, 6);
    expect((await power(design, { useCase: "record" })).powerMw).toBeCloseTo(record, 6);
    expect(
      (await simulate(design, { useCase: "replay" })).roundTrips.map(({ initiator }) => initiator),
    ).toEqual(["gpu"]);
    await expect(simulate(design, { useCase: "reply" })).rejects.toThrow(/Did you mean "replay"/);
  });

  test("a port that one of them overloads is a proved refusal", async () => {
    const { message, refusals } = await refusalOf(sharing(60_000));
    expect([message, refusals[0].proved]).toEqual([
      expect.stringContaining("dram needs 60 GB/s in replay; its port carries 25.6"),
      true,
    ]);
  });

  test("the least link bandwidth is that of brute force, with multicasts that load a link once", async () => {
    const flow = fc.record({
      cores: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 2, maxLength: 3 }),
      record: fc.constantFrom(0, 100, 300),
      replay: fc.constantFrom(0, 200, 500),
    });
    const property = fc.asyncProperty(fc.array(flow, { minLength: 3, maxLength: 6 }), async (flows) => {
      // On a line, a flow loads the links from its source to its farthest destination on each side.
      const crosses = ([from, ...to], gap, side) =>
        side * (gap - from) > 0 && to.some((end) => side * (end - gap) > 0);
      const peakAt = (seats) =>
        Math.max(
          ...["record", "replay"].flatMap((useCase) =>
            [0.5, 1.5, 2.5].flatMap((gap) =>
              [1, -1].map((side) =>
                sum(
                  flows
                    .filter(({ cores }) =>
                      crosses(
                        cores.map((core) => seats[core]),
                        gap,
                        side,
                      ),
                    )
                    .map((own) => own[useCase]),
                ),
              ),
            ),
          ),
        );
      const least = Math.min(...[...placements(4, 4)].map(peakAt));
      fc.pre(least > 0);
      const spec = {
        useCases: USE_CASES,
        cores: range(4).map((core) => ({ name: `c${core}` })),
        flows: flows.map(({ cores: [from, ...to], ...bandwidths }) => ({
          from: `c${from}`,
          to: to.map((core) => `c${core}`),
          bandwidths,
        })),
      };
      const options = { topology: "mesh:4x1", technology: "65nm", flitBits: 32, stopAfter: "route" };
      const fitting = await quickMap(spec, { ...options, linkBandwidth: least });
      expect(fitting.metrics.maxLinkLoad).toBeCloseTo(least, 6);
      expect(await outcomeOf(spec, { ...options, linkBandwidth: least - 10 })).toBeInstanceOf(NoDesignError);
    });
    await fc.assert(property, { seed: 20, numRuns: 8, endOnFailure: true });
  });

  test("flows that are never active together do not wait for each other", async () => {
    const boundOf = async (other) => {
      const flows = [
        { from: "c0", to: "c2", bandwidths: { record: 100 } },
        { from: "c1", to: "c2", bandwidths: { [other]: 100 }, burst: 8 },
      ];
      return (await lineOf({ useCases: USE_CASES, cores: inLine({}, {}, {}), flows })).routes[0]
        .latencyBoundCycles;
    };
    // Two links and a packet of four flits.
    expect(await boundOf("replay")).toBe(9);
    expect(await boundOf("record")).toBeGreaterThan(9);
  });
});

describe("transactions", () => {
  const reading = (more, target = {}) => ({
    cores: inLine({}, { serviceNs: 60, ...target }),
    transactions: [{ initiator: "c0", target: "c1", read: 100, ...more }],
  });

  test("a round trip is the request, the service time and the response, with converters and crossings", async () => {
    const tripOf = async (target) =>
      (await simulate(await lineOf(reading({}, target)))).roundTrips[0].longestNs;
    // Over one link, a packet of L flits takes 3 + L cycles. The interfaces take 2 to cut the burst, 1 to show it,
    // 4 to collect the line, and 1 for its slot. The RTL's bench confirms such figures to the cycle.
    expect(await tripOf()).toBe(4 + 60 + 7 + 8);
    // The port gives 16 beats in place of 4.
    expect(await tripOf({ dataBits: 32 })).toBe(79 + 12);
    // At half the clock, the last beat comes 3 cycles later and the request is taken 1 later. The crossings take 5 and 4.
    expect(await tripOf({ clockMHz: 500 })).toBe(79 + 3 + 1 + 5 + 4);
  });

  test("the outstanding requests limit the rate, as Little's law says", async () => {
    const most = (2 * 64 * 1000) / 79;
    const design = await lineOf(reading({ read: 0.95 * most, outstanding: 2 }));
    expect(design.validation.passed).toBe(true);
    const { roundTrips, cycles } = await simulate(
      { ...design, application: toApplication(reading({ read: 3 * most, outstanding: 2 })) },
      { cycles: 7900, warmup: 790 },
    );
    expect(roundTrips[0].completed / cycles).toBeCloseTo(2 / 79, 3);
    await expect(lineOf(reading({ read: 1.05 * most, outstanding: 2 }))).rejects.toThrow(
      /79 ns in an empty network, so 2 outstanding carry 1620.3 of its 1701.3 MB\/s/,
    );
    await expect(lineOf(reading({ meanLatencyNs: 50 }))).rejects.toThrow(
      /\(proved\).*60 ns in its target alone, over the limit of 50/s,
    );
  });

  test("a tight mean brings a light initiator next to its target", async () => {
    const others = range(5).map((index) => ({ initiator: `dma${index}`, target: "ram", read: 1000 }));
    const hopsOf = async (limit) => {
      const transactions = [{ initiator: "cpu", target: "ram", read: 10, ...limit }, ...others];
      return (await quickMap({ transactions }, { topology: "mesh:7x1", ...AT_1_GHZ, tileSize: 0.1 }))
        .routes[0].paths[0].links.length;
    };
    expect([await hopsOf(), await hopsOf({ meanLatencyNs: 23 })]).toEqual([3, 1]);
  });

  test("peers that flood each other do not deadlock, but would on shared channels", async () => {
    const cores = inLine({}, {}, {}, {});
    const links = range(4).map((from) => ({ from, to: (from + 1) % 4 }));
    const transactions = range(4).map((core) => ({
      initiator: `c${core}`,
      target: `c${(core + 3) % 4}`,
      write: 200,
      burstBytes: 256,
    }));
    const design = await lineOf(
      { cores, transactions },
      { topology: { routers: 4, bidirectional: false, links } },
    );
    expect(floodFailures(design, 1)).toEqual([]);
    const routes = design.routes.map((route) => ({
      ...route,
      paths: route.paths.map((path) => ({ ...path, vcs: path.vcs.map(() => 0) })),
    }));
    expect(floodFailures({ ...design, routes }, 1)).toContain("the network deadlocked");
  });
});

describe("queues and widths", () => {
  const chip = {
    cores: [
      ...["npu", "gpu", "sram"].map((name) => ({ name, dataBits: 512 })),
      ...["uart", "spi", "audio", "boot"].map((name) => ({ name, dataBits: 32 })),
    ],
    transactions: [
      ...["npu", "gpu"].map((initiator) => ({
        initiator,
        target: "sram",
        read: 8000,
        write: 4000,
        outstanding: 8,
      })),
      ...["uart", "spi"].flatMap((initiator) =>
        ["boot", "sram"].map((target) => ({ initiator, target, read: 20, write: 20, outstanding: 8 })),
      ),
      { initiator: "audio", target: "sram", read: 4, maxLatencyNs: 400 },
    ],
  };
  const made = (options) =>
    synth(chip, { effort: "low", frequency: 600, jobs: 1, objective: "area", ...options });

  test("lean queues halve the area and mixed widths save more, while guaranteed flows keep their bounds", async () => {
    const designs = [
      await made({ queues: "guaranteed" }),
      await made(),
      await made({ linkBits: [32, 128, 512] }),
    ];
    const [guaranteed, lean, mixed] = designs.map(({ metrics }) => metrics.areaMm2);
    expect(lean).toBeLessThan(guaranteed / 2);
    expect(mixed).toBeLessThan(0.9 * lean);
    const boundedOf = ({ routes }) => routes.filter(({ latencyBoundCycles }) => latencyBoundCycles).length;
    expect(designs.map(boundedOf)).toEqual([26, 2, 2]);
    for (const design of designs)
      expect([check(design).violations, await attack(design, 1)]).toEqual([[], true]);

    const tampered = structuredClone(designs[2]);
    tampered.routes[1].meanRoundTripCycles -= 1;
    tampered.requirements[0].value -= 1;
    expect(check(tampered).violations.join("\n")).toMatch(/requirements is not what.*meanRoundTripCycles/s);
  });

  test("a split flow with lean queues arrives in order under a flood", async () => {
    const spec = {
      cores: [
        { name: "a", router: 0 },
        { name: "b", router: 1 },
      ],
      flows: [{ from: "a", to: "b", bandwidth: 20_000, packetBytes: 40 }],
    };
    const design = await lineOf(spec, { topology: "mesh:2x2", queues: "lean" });
    expect([design.routes[0].paths.length, design.validation.passed]).toEqual([2, true]);
    expect(floodFailures(design, 1)).toEqual([]);
  });
});

test("a matrix product's broadcasts cost less as trees, and reach every tile", async () => {
  const product = await generate({ family: "matrix-product", cores: 15 });
  const options = { topology: "mesh:4x4", queues: "guaranteed", ...AT_1_GHZ };
  const [trees, copies] = [await quickMap(product, options), await quickMap(unicastsOf(product), options)];
  expect(trees.metrics.powerMw).toBeLessThan(copies.metrics.powerMw);
  expect(trees.validation.flows.filter(({ maxLatencyCycles }) => maxLatencyCycles > 0)).toHaveLength(27);
  expect(await attack(trees, 1)).toBe(true);
  await expect(generate({ family: "matrix-product", cores: 20 })).rejects.toThrow(/--cores 15 or 24/);
});

describe("every command", () => {
  const spec = {
    useCases: USE_CASES,
    transactions: [
      { initiator: "cpu", target: "ram", read: { record: 400, replay: 50 }, write: 100, meanLatencyNs: 200 },
      { initiator: "dma", target: ["ram", "cpu"], write: { replay: 200 }, maxLatencyNs: 1 },
    ],
  };
  const easy = { ...spec, transactions: spec.transactions.map(({ maxLatencyNs: _, ...own }) => own) };

  test("the nearest design is also sought among the other widths that were tried", async () => {
    const cores = [
      { name: "cpu", dataBits: 128 },
      { name: "ddr", dataBits: 128 },
    ];
    const graph = { cores, transactions: [{ initiator: "cpu", target: "ddr", read: 100, maxLatencyNs: 5 }] };
    const options = { topology: "mesh:2x1", frequency: 400, softLimits: true, stopAfter: "estimate" };
    const roundTrip = async (more) => (await quickMap(graph, { ...options, ...more })).requirements[0].value;
    const [narrow, wide] = [await roundTrip({ flitBits: 32 }), await roundTrip({ flitBits: 64 })];
    expect(wide).toBeLessThan(narrow);
    expect(await roundTrip({})).toBeLessThanOrEqual(wide);
  });

  test("--soft-limits writes the best design, lists its misses first, and exits with 1", () => {
    const folder = folderWith({ "spec.json": JSON.stringify(spec) });
    const { status, stdout } = run(
      folder,
      "map spec.json --topology mesh:3x1 --frequency 400 --flit-bits 64 --effort low --soft-limits -o d.json",
    );
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(
        /Requirements: 1 of 2 limits missed\n.*\n +guaranteed round trip of dma.*MISSED\n +mean/,
      ),
    ]);
    const { requirements } = JSON.parse(readFileSync(join(folder, "d.json"), "utf8"));
    expect(requirements.map(({ limit, met }) => [limit, met])).toEqual([
      [1, false],
      [200, true],
    ]);
    expect(run(folder, "check d.json").status).toBe(1);
    expect(run(folder, "export d.json --to dot -o dot")).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/misses a limit/),
    });
  });

  test("explore, compare and the exports take a spec, and say what they leave out", async () => {
    const { designs } = await explore(easy, {
      topology: "mesh:2x2",
      frequency: 400,
      flitBits: [64, 128],
      effort: "low",
      jobs: 1,
    });
    expect(designs.length).toBeGreaterThan(0);
    for (const design of designs) expect([design.useCases.length, check(design).violations]).toEqual([2, []]);
    expect((await compare(designs[0], { effort: "low" })).notes.join(" ")).toMatch(
      /one length of packet and no priorities/,
    );
    const { lost } = await exportDesign(designs[0], "booksim", { useCase: "record" });
    expect(lost.join(" ")).toMatch(/use case record.*Transactions, priorities/);
    await expect(quickMap(easy, { switching: "circuit" })).rejects.toThrow(
      /--switching circuit does not work with transactions/,
    );
  });
});

test("any spec ends in a design that withstands attack, a refusal whose remedies work, or an input error", async () => {
  let attacked = 0;
  for (const seed of range(8)) {
    const designs = [];
    await outcomeOfRequest(randomSpecRequest(100_000 + seed), (design) => designs.push(design));
    for (const design of designs) attacked += Number(await attack(design, seed));
  }
  expect(attacked).toBeGreaterThan(3);
});

test("a guarantee counts the slots that a target has for the traffic of another use case", async () => {
  const boundWith = async (busy) => {
    const transactions = [
      { initiator: "camera", target: "memory", read: { calm: 50 }, guaranteed: true },
      { initiator: "gpu", target: "memory", read: { calm: 10, busy } },
    ];
    const cores = [{ name: "camera" }, { name: "gpu" }, { name: "memory", serviceNs: 100 }];
    const design = await synth({ cores, transactions }, { effort: "low", frequency: 400, flitBits: 128 });
    expect(check(design, { traffic: design.application }).violations).toEqual([]);
    return design.routes[1].latencyBoundCycles;
  };
  expect(await boundWith(3000)).toBeGreaterThan(await boundWith(10));
});
