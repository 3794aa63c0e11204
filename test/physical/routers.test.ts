import { describe, expect, it } from "vitest";
import { resolveTechnology } from "../../src/physical/resolve.js";
import { arbiterSquareMicrons } from "../../src/physical/routers/cell-area.js";
import { eventFemtojoules } from "../../src/physical/routers/events.js";
import { marsFormulas } from "../../src/physical/routers/mars.js";
import { ROUTER_MODELS, routerCost } from "../../src/physical/routers/models.js";

const shapeOf = (ports, vcs, depth, flitBits, packetFlits = 4) => ({
  inputs: ports,
  outputs: ports,
  inputVcs: ports * vcs,
  outputVcs: ports * vcs,
  bufferFlits: ports * vcs * depth,
  flitBits,
  packetFlits,
});
const costIn = (description, ...shape) => routerCost(resolveTechnology(description), shapeOf(...shape));
const fullLoadPj = ({ flitPj, idlePjPerCycle }, ports) => flitPj * ports + idlePjPerCycle;

describe("the structural model", () => {
  it("has the 65 nm reference values", () => {
    const [five, seven] = [costIn({}, 5, 2, 4, 32), costIn({}, 7, 2, 4, 32)];
    expect(fullLoadPj(five, 5)).toBeCloseTo(6.573, 2);
    expect(five.flitPj).toBeCloseTo(1.137, 3);
    expect(five.idlePjPerCycle * 0.4).toBeCloseTo(0.355, 3);
    expect(five.leakageMw).toBeCloseTo(0.263, 3);
    expect(five.areaMm2).toBeCloseTo(0.037634, 5);
    expect(fullLoadPj(seven, 7)).toBeCloseTo(10.107, 2);
    expect(seven.areaMm2).toBeCloseTo(0.059903, 5);
  });
});

describe("the regression splines", () => {
  const at = (numbers, ports, vcs, bufferFlits, flitBits) =>
    marsFormulas(resolveTechnology({ routerModel: "mars", numbers }), { ports, vcs, bufferFlits, flitBits });
  const printed = { "router.areaByWidth": 0.001 };
  const grid = [3, 5, 7, 9].flatMap((p) =>
    [2, 3, 5, 7].flatMap((v) => [2, 3, 5, 7].flatMap((b) => [16, 24, 32, 64].map((f) => [p, v, b, f]))),
  );

  it("have the worked values", () => {
    expect(at({}, 3, 2, 2, 16)).toEqual({ picofarads: 1.714, areaMm2: 0.008 });
    expect(at({}, 5, 2, 4, 32).picofarads).toBeCloseTo(6.438, 3);
    expect(at({}, 5, 2, 4, 32).areaMm2).toBeCloseTo(0.039636, 6);
    expect(fullLoadPj(costIn({ routerModel: "mars" }, 5, 2, 4, 32), 5) * 0.4).toBeCloseTo(2.575, 3);
    expect(at({}, 7, 2, 4, 32).picofarads).toBeCloseTo(9.892, 3);
    expect([printed, {}].map((numbers) => at(numbers, 7, 2, 4, 32).areaMm2.toFixed(4))).toEqual([
      "0.0856",
      "0.0568",
    ]);
    expect([printed, {}].map((numbers) => at(numbers, 3, 2, 2, 32).areaMm2.toFixed(4))).toEqual([
      "-0.0176",
      "0.0112",
    ]);
    expect(at({}, 9, 7, 7, 64).picofarads).toBeCloseTo(91.253, 2);
  });

  it("go negative at 20 grid points as printed, and at none as repaired", () => {
    expect(
      [printed, {}].map((numbers) => grid.filter((shape) => at(numbers, ...shape).areaMm2 < 0).length),
    ).toEqual([20, 0]);
  });

  it("are matched by the structural refit within 6.6% on average", () => {
    const errors = grid.map((shape) =>
      Math.abs(fullLoadPj(costIn({}, ...shape), shape[0]) / at({}, ...shape).picofarads - 1),
    );
    expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeCloseTo(0.066, 2);
  });
});

describe("event energies", () => {
  it("have the worked values for five ports of depth 4", () => {
    const { flitPj, idlePjPerCycle } = costIn({ extends: "90nm" }, 5, 1, 4, 32, 5);
    expect(5 * flitPj).toBeCloseTo(15.888, 3);
    expect(idlePjPerCycle * 0.25).toBeCloseTo(0.6225, 4);
    expect((idlePjPerCycle + 5 * flitPj) * 0.25).toBeCloseTo(4.59, 1);
  });

  it("are interpolated between depths", () => {
    expect(eventFemtojoules(resolveTechnology({ extends: "90nm" }), "dataWrite", 5, 6)).toBeCloseTo(1520.5);
  });

  it("take their area from cells: a five-way arbiter is 190.8 µm² at 65 nm", () => {
    expect(arbiterSquareMicrons(resolveTechnology(), 5)).toBeCloseTo(190.8);
  });
});

describe("the placed and routed routers", () => {
  it.each([
    ["circuit", 0.108, 1.77],
    ["wormhole", 0.078, 1.41],
    ["guarvc", 0.214, 2.49],
    ["specvc", 0.246, 3.15],
  ])("%s has its published area and leakage", (routerModel, areaMm2, leakageMw) => {
    expect(costIn({ extends: "90nm", routerModel }, 5, 4, 4, 64)).toMatchObject({
      areaMm2: expect.closeTo(areaMm2, 6),
      leakageMw: expect.closeTo(leakageMw, 6),
    });
  });

  it.each([
    ["wormhole", 57.61, 3.06],
    ["specvc", 118.4, 6.6],
  ])("%s has its published packet energy and idle power", (routerModel, packetPj, idleMw) => {
    const { flitPj, idlePjPerCycle } = costIn({ extends: "90nm", routerModel }, 5, 1, 4, 64);
    expect([4 * flitPj, idlePjPerCycle * 0.2]).toEqual([expect.closeTo(packetPj), expect.closeTo(idleMw)]);
  });

  it.each([
    ["guarvc", 17.49],
    ["circuit", 11.82],
  ])("three %s routers stand by at the thesis's power at 250 MHz", (routerModel, standbyMw) => {
    const { idlePjPerCycle, leakageMw } = costIn({ extends: "90nm", routerModel }, 5, 4, 4, 64);
    expect(3 * (leakageMw + idlePjPerCycle * 0.25)).toBeCloseTo(standbyMw, 2);
  });
});

describe("the switch fabrics", () => {
  it.each([
    [4, 3664, 1127, 3204, 283204, 8355],
    [8, 7328, 3566, 5676, 425676, 17022],
    [16, 14656, 12486, 9540, 625540, 31118],
    [32, 29312, 47059, 16188, 1126188, 54819],
  ])("have the worked fJ per bit at %i ports", (ports, ...expected) => {
    const fabrics = [
      ["crossbar"],
      ["fully-connected"],
      ["banyan"],
      ["banyan", { "router.blocking": 1 }],
      ["batcher-banyan"],
    ];
    expect(
      fabrics.map(([routerModel, numbers]) =>
        Math.round((costIn({ routerModel, numbers }, ports, 1, 4, 32).flitPj * 1e3) / 32),
      ),
    ).toEqual(expected);
  });
});

describe("NetChip's table", () => {
  it.each([
    [1, 0.018, 7.08],
    [3, 0.08, 45.96],
    [8, 0.74, 313.04],
    [6, 0.1 + (0.64 * 20) / 48, 79.08 + (233.96 * 20) / 48],
  ])("gives a %i-port switch", (ports, areaMm2, bitPj) => {
    expect(costIn({ extends: "netchip" }, ports, 1, 4, 32)).toMatchObject({
      areaMm2: expect.closeTo(areaMm2, 6),
      flitPj: expect.closeTo(32 * bitPj, 6),
    });
  });
});

describe("every built-in model", () => {
  it.each([...ROUTER_MODELS.keys()].filter((name) => name !== "fitted"))(
    "%s stays positive far outside its domain",
    (routerModel) => {
      for (const shape of [
        [1, 1, 1, 1],
        [2, 1, 200, 1024],
        [40, 9, 1, 8],
      ]) {
        const { flitPj, areaMm2, idlePjPerCycle, leakageMw } = costIn({ routerModel }, ...shape);
        expect(Math.min(flitPj, areaMm2)).toBeGreaterThan(0);
        expect(Math.min(idlePjPerCycle, leakageMw)).toBeGreaterThanOrEqual(0);
      }
    },
  );
});
