import { describe, expect, test } from "vitest";
import { tryReservations } from "../../benchmarks/support/reservation-trial.js";
import { range } from "../../src/base/lists.js";
import { Random } from "../../src/base/random.js";
import { check, exportDesign, power, simulate, synth } from "../../src/index.js";
import { optionsOf, outcomeOf, quickMap, refusalOf } from "../support/designs.js";
import { bundled } from "../support/graphs.js";
import { nonEmpty } from "../support/non-empty.js";

const inLine = (count) => range(count).map((router) => ({ name: `c${router}`, router }));
const guaranteed = (from, to, bandwidth, more = {}) => ({
  from: `c${from}`,
  to: `c${to}`,
  bandwidth,
  guaranteed: true,
  ...more,
});
const allGuaranteed = (graph) => ({
  ...graph,
  flows: graph.flows.map((flow) => ({ ...flow, guaranteed: true })),
});

describe("the thesis's example: 256 bytes over 10 links of 16 bits at 3 ns, asking for 1.536 Gbit/s", () => {
  const options = {
    topology: "mesh:13x1",
    technology: "65nm",
    frequency: 1000 / 3,
    flitBits: 16,
    packetFlits: 128,
  };
  const graph = {
    cores: inLine(13),
    flows: [guaranteed(0, 10, 192), guaranteed(1, 11, 192), guaranteed(2, 12, 192)],
  };
  const PRINTED = 4 * 10 + 3 * 128;

  test("is promised a third of a link, and the printed 424 cycles and one turn for the ports", async () => {
    const { routes } = await quickMap(graph, options);
    expect(PRINTED).toBe(424);
    expect(routes[0].reservation.cyclesPerFlit).toBe(3);
    expect(routes[0].reservation.bandwidth).toBeCloseTo(5333.33 / 8 / 3, 2);
    expect(routes[0].latencyBoundCycles).toBe(PRINTED + 3);
  });

  test("stays within 424 cycles beside two others and saturating traffic, and comes close", async () => {
    const result = await simulate(await quickMap(graph, options), { background: 0.9, cycles: 20_000 });
    expect(result.failures).toEqual([]);
    expect(result.verdict).toBe("saturated");
    for (const { maxLatencyCycles, throughput } of nonEmpty(result.flows)) {
      expect(maxLatencyCycles).toBeLessThanOrEqual(PRINTED);
      expect(maxLatencyCycles).toBeGreaterThan(0.9 * PRINTED);
      expect(throughput).toBeGreaterThan(0.95 * 192);
    }
  });

  test("has no room for a fourth such flow, though only because of the rule", async () => {
    const crowded = { ...graph, flows: [...graph.flows, guaranteed(3, 9, 10)] };
    const { message, remedies } = await refusalOf(crowded, options);
    expect(message).toMatch(/must hold 4 guaranteed flows .* to only 3/);
    expect(remedies.map(({ flags }) => flags)).toContain("--best-effort");
    for (const { flags } of nonEmpty(remedies))
      expect(check(await quickMap(crowded, { ...options, ...optionsOf(flags) })).violations).toEqual([]);
  });
});

describe("promises", () => {
  test("hold on random designs under background traffic, adversaries and floods, and are sometimes reached", async () => {
    const trials = [];
    for (const seed of range(16)) trials.push(await tryReservations(70_000 + seed));
    const found = trials.filter(Boolean);
    expect(found.length).toBeGreaterThan(9);
    expect(found.flatMap(({ failures }) => failures)).toEqual([]);
    expect(found.flatMap(({ latencies }) => latencies).some(([bound, seen]) => seen > 0.8 * bound)).toBe(
      true,
    );
  });

  test("are what keeps the flows on time: without them the same background makes them late", async () => {
    const options = { topology: "mesh:3x3", linkBandwidth: 1000 };
    const graph = allGuaranteed(bundled("pip"));
    const worstOf = async (design) =>
      Math.max(
        ...(await simulate(design, { background: 0.9, cycles: 5000 })).flows.map(
          (flow) => flow.maxLatencyCycles,
        ),
      );
    const reserved = await quickMap(graph, options);
    expect(await worstOf(reserved)).toBeLessThanOrEqual(reserved.metrics.latencyBoundCycles);
    expect(await worstOf(await quickMap(graph, { ...options, bestEffort: true }))).toBeGreaterThan(500);
  });

  test("a run fails when one is broken", async () => {
    const design = await quickMap(
      { cores: inLine(3), flows: [guaranteed(0, 2, 100)] },
      { topology: "mesh:3x1" },
    );
    design.routes[0].latencyBoundCycles = 8;
    expect((await simulate(design, { background: 0.9, cycles: 2000 })).failures.join()).toMatch(
      /over its bound of 8/,
    );
  });

  test("tighten to meet a flow's maxLatency", async () => {
    const turnFor = async (maxLatency) =>
      (
        await quickMap(
          { cores: inLine(3), flows: [guaranteed(0, 2, 1, { maxLatency })] },
          { topology: "mesh:3x1" },
        )
      ).routes[0];
    expect(
      [await turnFor(undefined), await turnFor(20), await turnFor(9)].map(
        ({ reservation, latencyBoundCycles }) => [reservation.cyclesPerFlit, latencyBoundCycles],
      ),
    ).toEqual([
      [4, 30],
      [2, 16],
      [1, 9],
    ]);
  });
});

describe("mapping", () => {
  /** Whether some placement on a line, where paths are forced, keeps the rule. */
  function fitsOnLine(count, flows) {
    const orders = (items) =>
      items.length === 0
        ? [[]]
        : items.flatMap((item) =>
            orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
          );
    return orders(range(count)).some((at) =>
      range(count - 1).every((gap) =>
        [1, -1].every((way) => {
          const crossing = flows.filter(
            ([from, to]) => way * (at[from] - gap - 0.5) < 0 && way * (at[to] - gap - 0.5) > 0,
          );
          return crossing.every(([, , rate]) => rate * crossing.length <= 1000);
        }),
      ),
    );
  }

  test("finds a placement that keeps the rule where brute force does, and never one where it does not", async () => {
    const tally = { possible: 0, found: 0 };
    for (const seed of range(10)) {
      const random = new Random(seed, 3);
      const flows = range(9).map(() => [
        random.below(6),
        random.below(6),
        random.pick([510, 340, 340, 30, 30]),
      ]);
      const graph = {
        cores: range(6).map((core) => ({ name: `c${core}` })),
        flows: flows.map((flow) => guaranteed(...flow)),
      };
      const isFound = !(
        (await outcomeOf(graph, { topology: "mesh:6x1", linkBandwidth: 1000 })) instanceof Error
      );
      const isPossible = fitsOnLine(6, flows);
      expect(isFound && !isPossible).toBe(false);
      tally.possible += Number(isPossible);
      tally.found += Number(isFound);
    }
    expect(tally.possible).toBeGreaterThan(2);
    expect(tally.found).toBe(tally.possible);
  });

  test("takes a detour rather than break the rule", async () => {
    const graph = { cores: inLine(4), flows: [guaranteed(0, 1, 600), guaranteed(0, 1, 10)] };
    const design = await quickMap(graph, { topology: "mesh:2x2", linkBandwidth: 1000 });
    expect(design.routes.map(({ paths }) => paths[0].links.length).sort()).toEqual([1, 3]);
    expect(check(design).violations).toEqual([]);
  });

  test("splits best-effort flows around the reservations", async () => {
    const graph = bundled("mpeg4");
    const flows = graph.flows.map((flow) => ({ ...flow, guaranteed: flow.bandwidth < 200 }));
    const design = await quickMap({ ...graph, flows }, { topology: "mesh:3x2x2", linkBandwidth: 700 });
    expect(design.routes.some(({ paths }) => paths.length > 1)).toBe(true);
    expect(design.routes.map(({ reservation }) => reservation !== undefined)).toEqual(
      flows.map((flow) => flow.guaranteed),
    );
    expect(check(design).violations).toEqual([]);
  });

  test("sizes links for the rule where no bandwidth is given, and works for custom networks", async () => {
    const graph = allGuaranteed(bundled("mpeg4"));
    for (const design of [
      await quickMap(graph, { topology: "mesh" }),
      await synth(graph, { effort: "low", frequency: 400 }),
    ]) {
      expect(
        nonEmpty(design.routes).every(
          ({ reservation }, flow) => reservation.bandwidth >= graph.flows[flow].bandwidth,
        ),
      ).toBe(true);
      expect(check(design).violations).toEqual([]);
    }
  });

  test("proves that a flow wider than a link cannot be promised", async () => {
    const error = await refusalOf(
      { flows: [guaranteed(0, 1, 600)] },
      { topology: "mesh:2x2", linkBandwidth: 500 },
    );
    expect(error.proved).toBe(true);
    expect(error.remedies[0].flags).toBe("--link-bandwidth 600");
  });
});

describe("later stages", async () => {
  const graph = {
    cores: inLine(3),
    flows: [guaranteed(0, 2, 450), guaranteed(0, 2, 100), { from: "c1", to: "c2", bandwidth: 300 }],
  };
  const design = await quickMap(graph, { topology: "mesh:3x1", linkBandwidth: 1000 });

  test.each([
    [
      "a shared channel",
      (copy) => (copy.routes[1].paths[0].vcs = copy.routes[0].paths[0].vcs),
      /shares its virtual channel/,
    ],
    [
      "a promise that the link cannot keep",
      (copy) => (copy.routes[0].reservation.cyclesPerFlit = 1),
      /a round of the reservations on link .* takes 2/,
    ],
    [
      "a promise below the rate",
      (copy) => (copy.routes[0].reservation = { cyclesPerFlit: 3, bandwidth: 300 }),
      /needs 450 MB\/s, but is promised 333/,
    ],
    ["an inflated rate", (copy) => (copy.routes[0].reservation.bandwidth = 900), /claims 900 MB\/s/],
    [
      "a lost reservation",
      (copy) => delete copy.routes[0].reservation,
      /is guaranteed, but has no reservation/,
    ],
    ["too many channels", (copy) => (copy.network.reservedVcs = 1), /over its limit of 1/],
    ["a bound that is too low", (copy) => copy.routes[0].latencyBoundCycles--, /only 16 is guaranteed/],
  ])("check finds %s", (_, sabotage, complaint) => {
    const copy = structuredClone(design);
    sabotage(copy);
    expect(check(copy).violations.join("\n")).toMatch(complaint);
  });

  test("power prices the reserved channels", async () => {
    const plain = await quickMap(graph, { topology: "mesh:3x1", linkBandwidth: 1000, bestEffort: true });
    expect((await power(design)).breakdown.buffers.areaMm2).toBeGreaterThan(
      (await power(plain)).breakdown.buffers.areaMm2,
    );
  });

  test("exports carry the reservations, or refuse them by name", async () => {
    expect((await exportDesign(design, "csv")).files["reservations.csv"]).toContain("0,c0,c2,2,500,16");
    expect((await exportDesign(design, "graphml")).files["design.graphml"]).toContain(
      '<data key="reservations">2<',
    );
    expect((await exportDesign(design, "verilog")).files["network.h"]).toContain("OWN_TX(0, 0, ");
    for (const target of ["booksim", "noxim", "garnet", "floogen", "vpr"])
      await expect(exportDesign(design, target)).rejects.toThrow(
        /no reserved virtual channels.*c0 -> c2.*--best-effort/,
      );
  });
});
