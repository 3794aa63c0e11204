import { map, readGraph } from "../src/index.js";
import { maxOf, minOf, range } from "../src/model/lists.js";
import { markdownTable, writePage } from "./results-page.js";

const SEEDS = 5;

/** The least known cost. All but DVOPD's are proved optimal by exhaustive search. */
const CASES = [
  ["vopd", "4x4", 4119],
  ["vopd", "4x2x2", 4103],
  ["mpeg4", "4x4", 3567],
  ["mwd", "4x4", 1120],
  ["pip", "4x2", 640],
  ["dvopd", "4x4x2", 9490],
] as const;

export async function placement(): Promise<void> {
  const rows = [];
  for (const [name, mesh, known] of CASES) {
    const graph = await readGraph(name);
    const options = { topology: `mesh:${mesh}`, objective: "cost", stopAfter: "place" } as const;
    const baseline = await map(graph, { ...options, mapper: "netchip" });
    const costs = await Promise.all(
      range(SEEDS).map(
        async (seed) => (await map(graph, { ...options, seed: seed + 1 })).metrics.communicationCost,
      ),
    );
    rows.push([
      name,
      mesh,
      known,
      minOf(costs, (cost) => cost),
      maxOf(costs, (cost) => cost),
      baseline.metrics.communicationCost,
    ]);
  }
  writePage("placement", "Placement cost on the classic graphs", [
    `Cost is MB/s × hops, with \`--objective cost\` at normal effort over seeds 1 to ${SEEDS}. The known values on 2D meshes are those commonly quoted after Sahu and Chattopadhyay (2013); those on 3D meshes come from earlier annealing runs.`,
    markdownTable(["graph", "mesh", "best known", "best seed", "worst seed", "`--mapper netchip`"], rows),
  ]);
}
