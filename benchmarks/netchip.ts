import { brief } from "../src/base/units.js";
import { map, NoDesignError, readGraph } from "../src/index.js";
import { markdownTable, writePage } from "./support/results-page.js";

type Printed = [hops: number, dieMm2: number, powerMw: number];

/** The paper's topologies in its order, its verdict, and its tables 2 and 3 where it has them. */
const CASES: Record<
  string,
  { graph: string; grid: string; cube: number; verdict: string; printed?: Printed[] }
> = {
  VOPD: {
    graph: "vopd12",
    grid: "4x3",
    cube: 4,
    verdict: "the butterfly has the fewest hops, the least area and the least power",
  },
  MPEG4: {
    graph: "mpeg4",
    grid: "4x3",
    cube: 4,
    verdict:
      "the butterfly does not fit; the torus has slightly fewer hops than the mesh, which has the least area and power",
  },
  PIP: {
    graph: "pip",
    grid: "3x3",
    cube: 3,
    verdict: "the mesh has the least area and power",
    printed: [
      [2.1, 21.06, 201.47],
      [2, 30.72, 204.62],
      [2, 30.72, 208.02],
      [3, 29.18, 208.16],
      [2, 24.46, 204.76],
    ],
  },
  MWD: {
    graph: "mwd",
    grid: "4x3",
    cube: 4,
    verdict: "the butterfly has the least area, and the mesh the least power",
    printed: [
      [2.1, 70.32, 321.99],
      [2, 76.8, 323.56],
      [2.35, 80.24, 341.62],
      [3, 78.96, 333.29],
      [2, 68.64, 329.7],
    ],
  },
};

async function caseBlocks(
  name: string,
  { graph, grid, cube, verdict, printed }: (typeof CASES)[string],
): Promise<string[]> {
  const application = await readGraph(graph);
  const topologies = [`mesh:${grid}`, `torus:${grid}`, `hypercube:${cube}`, "clos:4,4,4", "butterfly:4,2"];
  const results = [];
  for (const topology of topologies) {
    try {
      const { metrics, routing } = await map(application, {
        topology,
        technology: "netchip",
        linkBandwidth: 500,
      });
      results.push({
        topology,
        routing,
        switches: (metrics.averageHops ?? 0) + 1,
        area: metrics.areaMm2 ?? 0,
        power: metrics.powerMw ?? 0,
      });
    } catch (error) {
      if (!(error instanceof NoDesignError)) throw error;
      results.push({ topology, routing: error.proved ? "does not fit (proved)" : "none found" });
    }
  }
  const fitting = results.filter((result) => result.power !== undefined);
  const order = (figure: "area" | "power"): string =>
    fitting
      .toSorted((a, b) => a[figure] - b[figure])
      .map(({ topology }) => topology.split(":")[0])
      .join(", ");
  const rows = results.map(({ topology, routing, switches, area, power }, index) => [
    topology,
    routing,
    switches?.toFixed(2),
    area && brief(area),
    power && brief(power),
    ...(printed?.[index] ?? []),
  ]);
  const paperColumns = printed ? ["paper: switches", "paper: die mm²", "paper: mW"] : [];
  return [
    `## ${name}`,
    markdownTable(
      ["topology", "routing", "switches crossed", "network mm²", "network mW", ...paperColumns],
      rows,
    ),
    [
      `- Ours by power: ${order("power")}.`,
      `- Ours by area: ${order("area")}.`,
      `- The paper: ${verdict}.`,
    ].join("\n"),
  ];
}

export async function netchip(): Promise<void> {
  const blocks = [
    "Each row is `map --technology netchip --link-bandwidth 500` on one of the five topologies of Bertozzi et al. (IEEE TPDS, 2005). The paper counts hops as switches crossed, which is our hops plus one. [docs/power.md](../docs/methods/estimates.md#why-our-rankings-differ-from-netchips) explains the differences.",
  ];
  for (const [name, details] of Object.entries(CASES)) blocks.push(...(await caseBlocks(name, details)));
  writePage("netchip", "Topology rankings beside NetChip's", blocks);
}
