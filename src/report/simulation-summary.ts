import { flowLabel } from "../model/application.js";
import type { Design } from "../model/design.js";
import { brief } from "../model/units.js";
import type { SimulationResult } from "../simulation/simulate.js";
import { atMost, clip, printable, table } from "./table.js";

const MOST_FLOWS = 50;

export function summariseSimulation(
  { application, routes }: Design,
  result: SimulationResult,
  hasFailedLinks: boolean,
): string {
  const rows = result.flows.map((flow, index) => [
    clip(flowLabel(application.flows[index]), 40),
    brief(application.flows[index].bandwidth),
    brief(flow.throughput),
    flow.averageLatencyCycles.toFixed(1),
    flow.maxLatencyCycles,
    routes[index].latencyBoundCycles ?? "-",
    flow.maxReorderPackets,
    routes[index].reorderBufferPackets ?? "-",
  ]);
  const heading = ["flow", "MB/s", "delivered", "mean cycles", "most", "bound", "reordered", "buffer"];
  return [
    ...atMost(table("lrrrrrrr", [heading, ...rows]), MOST_FLOWS + 1),
    "",
    `${result.cycles} cycles: ${result.deliveredPackets} of ${result.injectedPackets} packets delivered, ${result.averageLatencyCycles.toFixed(1)} cycles on average, ${brief(result.acceptedRate)} flits per core per cycle.`,
    ...(result.adversarialRuns === undefined
      ? []
      : [`The maxima also cover ${result.adversarialRuns} adversarial runs.`]),
    result.passed
      ? `Passed: every packet arrived once and in order, and ${hasFailedLinks ? "every flow kept its rate. The bounds do not cover failed links" : "no bound was exceeded"}.`
      : "FAILED",
    ...atMost(
      result.failures.map((failure) => `  ${printable(failure)}`),
      20,
    ),
  ].join("\n");
}
