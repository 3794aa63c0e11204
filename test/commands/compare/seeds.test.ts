import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../../src/base/random.js";
import { compare } from "../../../src/index.js";
import { run } from "../../support/command.js";
import { folderWith } from "../../support/folders.js";
import { graphOf, randomFlows, sum } from "../../support/graphs.js";

const GRAPH = graphOf(9, randomFlows(new Random(1), 9, 14));
const OPTIONS = { topology: "mesh:3x3", effort: "low", jobs: 1, burst: 4 };

test("with several seeds, each figure is the mean and the deviation of the single runs", async () => {
  const { methods } = await compare(GRAPH, { ...OPTIONS, seeds: [1, 2, 3] });
  const singles = [];
  for (const seed of [1, 2, 3]) singles.push(await compare(GRAPH, { ...OPTIONS, seed }));
  const deviations = methods.flatMap((method, index) =>
    ["reorderBufferPackets", "observedReorderPackets", "latencyBoundCycles"].map((figure) => {
      const values = singles.map((single) => single.methods[index][figure]);
      const mean = sum(values) / 3;
      expect(method[figure]).toBeCloseTo(mean, 2);
      expect(method.spread[figure]).toBeCloseTo(
        Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / 2),
        2,
      );
      return method.spread[figure];
    }),
  );
  expect(Math.max(...deviations)).toBeGreaterThan(0);
});

test("the table, the CSV and the plot show the spread", () => {
  const folder = folderWith();
  const line = "compare pip --topology mesh:3x3 --effort low --jobs 1 --seeds 1:3";
  expect(run(folder, `${line} --csv a.csv --svg a.svg`).stdout).toContain("±");
  expect(readFileSync(join(folder, "a.csv"), "utf8")).toContain("reorderBufferPacketsStdDev");
  expect(readFileSync(join(folder, "a.svg"), "utf8")).toMatch(/mark-rule role-mark.*Means of 3 seeds/s);
  const { status, stderr } = run(folder, `${line} --seed 2`);
  expect([status, stderr]).toEqual([2, expect.stringContaining("Leave one of them out")]);
});
