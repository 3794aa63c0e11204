import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { TopLevelSpec } from "vega-lite";
import type { Exploration, ExplorationWithDesigns } from "../commands/explore/results.js";
import { formatJson } from "../io/json.js";
import { removeOutputs, writeFolder } from "../io/output.js";
import { defaultChoice, frontPlot } from "./front-plot.js";
import { type ReportOptions, reportOfFile } from "./html/report.js";
import { renderSvg } from "./plot.js";
import { frontCsv, rejectedCsv } from "./summaries/front.js";

function plotsOf({
  objectives,
  front,
}: Exploration): [file: string, x: (typeof objectives)[0], y: (typeof objectives)[0]][] {
  const [first] = objectives;
  const others =
    objectives.length > 1
      ? objectives.slice(1)
      : [first === "areaMm2" ? ("powerMw" as const) : ("areaMm2" as const)];
  return front.length === 0 ? [] : others.map((other) => [`pareto-${first}-${other}.svg`, first, other]);
}

/** The designs and plots of the front that the folder held before. */
function earlierFiles(folder: string): string[] {
  try {
    const earlier: Exploration = JSON.parse(readFileSync(join(folder, "pareto.json"), "utf8"));
    const files = [...earlier.front.map(({ file }) => file), ...plotsOf(earlier).map(([file]) => file)];
    return files.filter((file) => /^(designs\/\d+-[\w-]+\.json|pareto-[\w-]+\.svg)$/.test(file));
  } catch {
    return [];
  }
}

function holds(file: string, text: string): boolean {
  return existsSync(file) && readFileSync(file, "utf8") === text;
}

/** Writes the tables, plots, report and designs of a front, in place of those of an earlier one. */
export async function writeExploration(
  folder: string,
  result: ExplorationWithDesigns,
  options: ReportOptions = {},
): Promise<void> {
  const { designs, inputs, ...exploration } = result;
  const files: Record<string, string> = {};
  // A copy that is there already may be this run's own input, which must not be written.
  for (const [file, text] of Object.entries(inputs ?? {}))
    if (!holds(join(folder, file), text)) files[file] = text;
  for (const [index, { file }] of exploration.front.entries()) files[file] = formatJson(designs[index]);
  for (const [file, x, y] of plotsOf(exploration))
    files[file] = await renderSvg({
      ...frontPlot(exploration, defaultChoice(exploration, x, y)),
      width: 520,
    } as TopLevelSpec);
  files["report.html"] = await reportOfFile(result, options, join(folder, "pareto.json"));
  files["pareto.csv"] = frontCsv(exploration);
  files["rejected.csv"] = rejectedCsv(exploration);
  files["pareto.json"] = formatJson(exploration);
  const stale = earlierFiles(folder).filter((file) => !(file in files));
  writeFolder(folder, files);
  removeOutputs(stale.map((file) => join(folder, file)));
}
