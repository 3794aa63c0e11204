/** Measures a design for real. It works on the Verilog export, which is why it lies here and not among the commands. */

import * as z from "zod";
import type { Listener } from "../base/effort.js";
import { optionGroup, parseOptions } from "../base/options.js";
import { tidy } from "../base/units.js";
import { toDesign } from "../io/design-file.js";
import type { Design } from "../model/design.js";
import { readCellLibrary } from "../physical/gates/cell-library.js";
import { measureFolder, requireFlowTools } from "../physical/gates/measure-folder.js";
import { countCells, gateAreaMm2 } from "../physical/gates/netlist.js";
import { libertyOption } from "../physical/gates/options.js";
import { missedClocks } from "../physical/gates/timing.js";
import { exportDesign } from "./export-design.js";

export const gatesOptionsSchema = z.strictObject({
  liberty: libertyOption,
  useCase: optionGroup("Use cases")(
    z.string().optional(),
    "<name> whose traffic gives the power (default: the busiest)",
  ),
});

export type GatesOptions = z.input<typeof gatesOptionsSchema> & Listener;

export interface GatesResult {
  gateAreaMm2: number;
  maxFrequencyMHz: number;
  /** At the design's clock, under its traffic. */
  powerMw: number;
  flipFlops: number;
  /** At the same clock, with no traffic. */
  idlePowerMw: number;
  /** The parts of `powerMw`. */
  breakdown: { leakageMw: number; clockMw: number; logicMw: number };
  cells: number;
  clockGates: number;
  /** The design's clock, and whether the gates meet it and the cores' own clocks. */
  frequencyMHz: number;
  meetsClock: boolean;
  longestPathNs: number;
  /** As OpenSTA reports it. */
  criticalPath: string;
  /** Of traffic, in each of which the netlist's outputs equalled the RTL's. */
  cycles: number;
  library: string;
}

/** Synthesises a design's RTL in a cell library, times it, and prices its traffic. */
export async function gates(value: Design, options: GatesOptions): Promise<GatesResult> {
  const { liberty, useCase } = parseOptions(gatesOptionsSchema, options ?? {});
  const { onProgress, onWarning } = options;
  const design = toDesign(value);
  const { frequencyMHz } = design.network;
  await requireFlowTools();
  const library = await readCellLibrary([liberty].flat(), { onProgress, onWarning });
  const { flows, transactions } = design.application;
  const { files } = await exportDesign(design, "verilog", {
    useCase,
    interface: transactions && "axi4",
    onProgress,
    onWarning,
  });
  if (transactions && flows.some(({ lineBytes }) => !lineBytes))
    onWarning?.("The power is that of the transactions. The plain flows are idle.");
  const { netlist, timing, busy, idle, cycles } = await measureFolder(library, files, {
    frequencyMHz,
    onProgress,
  });
  const missed = missedClocks(netlist, timing);
  for (const line of missed) onWarning?.(line);
  const figure = (number: number): number => tidy(number, 6);
  return {
    gateAreaMm2: figure(gateAreaMm2(netlist)),
    maxFrequencyMHz: figure(timing.maxFrequencyMHz),
    powerMw: figure(busy.powerMw),
    flipFlops: countCells(netlist, "flip-flop"),
    idlePowerMw: figure(idle.powerMw),
    breakdown: {
      leakageMw: figure(busy.leakageMw),
      clockMw: figure(busy.clockMw),
      logicMw: figure(busy.logicMw),
    },
    cells: netlist.instances.length,
    clockGates: countCells(netlist, "clock gate") + countCells(netlist, "latch"),
    frequencyMHz,
    meetsClock: timing.maxFrequencyMHz >= frequencyMHz && missed.length === 0,
    longestPathNs: figure(timing.longestPathNs),
    criticalPath: timing.criticalPath,
    cycles,
    library: library.name,
  };
}
