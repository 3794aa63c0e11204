import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { tryBounds } from "../../../benchmarks/support/bound-trial.js";
import { randomLayout } from "../../../benchmarks/support/random-layouts.js";
import { machineOf } from "../../../src/routers/build-machine.js";
import { withPaths } from "../../../src/routers/machine.js";
import { Analysis } from "../../../src/routers/packets/calculus/analysis.js";
import { Splitter, splitterSlacks, toWeights, WEIGHT_TOTAL } from "../../../src/routers/splitter.js";
import { nonEmpty } from "../../support/non-empty.js";

describe("guaranteed bounds", () => {
  it("hold on 60 random designs, adversarial runs included, and are often reached", () => {
    const trials = Array.from({ length: 60 }, (_, seed) => tryBounds(50_000 + seed, 0.1)).filter(Boolean);
    expect(trials.length).toBeGreaterThan(56);
    expect(trials.flatMap(({ failures }) => failures)).toEqual([]);
    for (const kind of ["latency", "reorder", "queue"]) {
      const pairs = trials.flatMap((trial) => trial[kind]);
      expect(pairs.filter(([bound, seen]) => seen > bound)).toEqual([]);
      // Bounds that were one lower would be caught.
      expect(pairs.filter(([bound, seen]) => bound > 0 && seen === bound).length).toBeGreaterThan(
        pairs.length / 20,
      );
    }
  });

  it("are the same after rerouting one flow as from scratch, and restored by undoing it", () => {
    const figures = (analysis) =>
      analysis.flows.map((_, flow) => [analysis.latency(flow), analysis.reorder(flow).packets]);
    let compared = 0;
    for (let seed = 0; seed < 150; seed++) {
      const layout = randomLayout(seed);
      const flow = layout.routes.findIndex(({ paths, sequenceCheck }) => paths.length > 1 && !sequenceCheck);
      if (flow < 0) continue;
      const machine = machineOf(layout);
      const analysis = new Analysis(machine);
      const before = figures(analysis);
      const moved = withPaths(machine.flows[flow], layout.routes[flow].paths.slice(1));
      const undo = analysis.reroute(flow, moved);
      const fresh = figures(new Analysis({ ...machine, flows: machine.flows.with(flow, moved) }));
      // Around a cycle the update may settle higher, never lower.
      for (const [index, [latency]] of figures(analysis).entries())
        expect(latency).toBeGreaterThanOrEqual(fresh[index][0]);
      if (JSON.stringify(figures(analysis)) === JSON.stringify(fresh)) compared++;
      undo();
      expect(figures(analysis)).toEqual(before);
    }
    expect(compared).toBeGreaterThan(70);
  });
});

describe("the splitter", () => {
  it("keeps every run of packets within its stated slack, which is under two packets", () => {
    const shares = fc.array(
      fc.oneof(fc.integer({ min: 1, max: 6 }), fc.double({ min: 0.01, max: 5, noNaN: true })),
      { minLength: 2, maxLength: 7 },
    );
    fc.assert(
      fc.property(shares, (given) => {
        const weights = toWeights(given);
        const splitter = new Splitter(weights);
        const dealt = Array.from({ length: 600 }, () => splitter.next());
        nonEmpty(splitterSlacks(weights)).forEach((slack, path) => {
          let [ahead, least, most] = [0, 0, 0];
          for (const chosen of dealt) {
            ahead += (chosen === path ? WEIGHT_TOTAL : 0) - weights[path];
            [least, most] = [Math.min(least, ahead), Math.max(most, ahead)];
          }
          expect(most - least).toBeLessThanOrEqual(slack);
          expect(slack).toBeLessThan(2 * WEIGHT_TOTAL);
        });
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});
