import { expect, test } from "vitest";
import { explore } from "../../../src/index.js";
import { graphOf } from "../../support/graphs.js";

test("a screened sweep names what it skips, and its front is close to that of the whole space", async () => {
  const graph = graphOf(5, [
    [0, 1, 300],
    [1, 2, 200],
    [2, 3, 100],
    [3, 4, 50],
    [4, 0, 20],
  ]);
  const options = { objectives: ["power", "latency"], layers: [1, 2], coresPerRouter: [1, 2, 3], jobs: 1 };
  const screened = await explore(graph, options);
  const whole = await explore(graph, { ...options, frequency: [200, 400, 800] });
  const countOf = ({ front, dominated, rejected, skipped = [] }) =>
    front.length + dominated.length + rejected.length + skipped.length;
  expect([screened.skipped.length > 0, whole.skipped, countOf(screened)]).toEqual([
    true,
    undefined,
    countOf(whole),
  ]);
  const isCovered = ({ metrics }) =>
    screened.front.some((own) =>
      whole.objectives.every((metric) => own.metrics[metric] <= 1.05 * metrics[metric]),
    );
  expect(whole.front.filter((entry) => !isCovered(entry))).toEqual([]);
});
