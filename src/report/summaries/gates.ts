import { brief, plural } from "../../base/units.js";
import type { GatesResult } from "../../export/gates.js";
import type { Design } from "../../model/design.js";
import { hasSeveralUseCases } from "../../model/spec/use-cases.js";
import { PAPERS_PRESET } from "../../physical/resolve.js";
import { paragraphs, printable, table } from "../table.js";
import { designName } from "./power.js";

export function summariseGates(design: Design, result: GatesResult): string {
  const { frequencyMHz, breakdown } = result;
  const own = design.metrics;
  const row = (title: string, measured?: number, stated?: number): string[][] =>
    (measured ?? stated) === undefined
      ? []
      : [[title, ...[measured, stated].map((figure) => (figure === undefined ? "" : brief(figure)))]];
  const figures = [
    ["", "Gates", "Design"],
    ...row("Gate area, mm²", result.gateAreaMm2, own.gateAreaMm2),
    ...row("Area with wires, mm²", undefined, own.areaMm2),
    ...row("Fastest clock, MHz", result.maxFrequencyMHz, own.maxFrequencyMHz),
    ...row(`Power at ${brief(frequencyMHz)} MHz, mW`, result.powerMw, own.gatePowerMw),
    ...row("  leakage", breakdown.leakageMw),
    ...row("  clock", breakdown.clockMw),
    ...row("  logic", breakdown.logicMw),
    ...row("Power with wires, mW", undefined, own.powerMw),
    ...row("Idle power, mW", result.idlePowerMw),
  ];
  const verdict = result.maxFrequencyMHz >= frequencyMHz ? "meets" : "misses";
  return paragraphs(
    [
      printable(`${designName(design)} in the cells of ${result.library}`),
      `${plural(result.cells, "cell")}, with ${plural(result.flipFlops, "flip-flop")} and ${plural(result.clockGates, "clock gate")}`,
    ],
    table("lrr", figures),
    [
      `The longest path takes ${brief(result.longestPathNs)} ns, and ${verdict} the design's clock of ${brief(frequencyMHz)} MHz.`,
      `Power is that of ${plural(result.cycles, "cycle")} of traffic. The design's figures are for ${design.technology?.name ?? design.technology?.extends ?? PAPERS_PRESET}.`,
      ...(hasSeveralUseCases(design.application)
        ? ["The gates' power is of one use case, and the design's is the mean of all."]
        : []),
    ],
    result.meetsClock ? [] : result.criticalPath.split("\n").map(printable),
  );
}
