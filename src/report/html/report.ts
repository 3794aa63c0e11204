import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { packagePath, toolVersion } from "../../base/package.js";
import { compare } from "../../commands/compare/compare.js";
import type { Comparison } from "../../commands/compare/results.js";
import { diffOf } from "../../commands/diff/diff.js";
import type { Change } from "../../commands/diff/parts.js";
import type { ExplorationWithDesigns } from "../../commands/explore/results.js";
import { isDesign, toDesign } from "../../io/design-file.js";
import type { Design } from "../../model/design.js";
import { NoDesignError } from "../../model/refusal.js";
import { technologyOf } from "../../physical/resolve.js";
import { uncertaintyOf } from "../../stages/price/caveats.js";
import { repeatOnFront } from "./command-line.js";
import { drawable, viewOf } from "./design-view.js";
import type { DesignView, PageContent, PageData } from "./page-data.js";
import { frontFolderOf, type Reportable, toReportable } from "./read-input.js";

export interface ReportOptions extends Listener {
  /** Shown as the command that repeats the run. For a design, the default is rebuilt from its options. */
  command?: string;
  /** Whether a design with split flows gets the splitting methods compared, which simulates each. Default true. */
  compare?: boolean;
  /** An earlier design. The page then draws both, with the changes marked. */
  before?: Design;
}

/** Past this, simulating every method takes minutes. */
const MOST_COMPARED_FLOWS = 2000;

async function comparisonOf(
  design: Design,
  { compare: isWanted = true, onProgress, onWarning }: ReportOptions,
): Promise<{ comparison?: Comparison; whyNoComparison?: string }> {
  if (!isWanted || !design.routes.some(({ paths }) => paths.length > 1)) return {};
  if (design.routing === "disjoint")
    return { whyNoComparison: "The paths are disjoint and arrive in order, so the methods do not apply." };
  if (design.routes.length > MOST_COMPARED_FLOWS) {
    return {
      whyNoComparison: `With over ${MOST_COMPARED_FLOWS} flows, comparing the methods takes minutes. Run noc-synth compare on the design to do so.`,
    };
  }
  const { seed, epsilon, beta, contention } = design.options ?? {};
  try {
    const options = { seed, epsilon, beta, contention, effort: "low", onProgress };
    return { comparison: await compare(design, options as Parameters<typeof compare>[1]) };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof NoDesignError)) throw error;
    const whyNoComparison = `The splitting methods could not be compared. ${error.message}`;
    onWarning?.(whyNoComparison);
    return { whyNoComparison };
  }
}

function changesOf(designs: unknown[], files: (string | undefined)[]): PageContent & { title: string } {
  const [before, after] = designs.map((design, side) => {
    if (isDesign(design)) return drawable(toDesign(design));
    throw new InputError(
      `${files[side] ?? "The input"} is not a design. Only designs can be drawn side by side.`,
    );
  });
  const diff = diffOf(before, after);
  const views = (["before", "after"] as const).map((side, index): DesignView => {
    const design = [before, after][index];
    const queuesOf = (of: string): Change[] => diff.changedQueues.filter((own) => own.of === of);
    const indices = (...changes: Change[][]): number[] => changes.flat().flatMap((own) => own[side] ?? []);
    const changed = {
      cores: indices(diff.changedCores),
      routers: indices(diff.changedRouters),
      // A sized design is drawn with a link for each channel, which has other indices.
      links: design.anyTraffic ? [] : indices(diff.changedLinks, queuesOf("link")),
      flows: indices(diff.changedRoutes),
    };
    return { ...viewOf(design, files[index]), changed };
  });
  const names = files.map((file, side) =>
    file ? basename(file) : ["the earlier design", "the later design"][side],
  );
  return { kind: "changes", title: `Changes from ${names[0]} to ${names[1]}`, views, names, diff };
}

async function subjectOf(
  input: Reportable,
  options: ReportOptions,
  [file, earlierFile]: (string | undefined)[],
): Promise<PageContent & { title: string }> {
  const checked = toReportable(input, options);
  if (options.before) return changesOf([options.before, checked], [earlierFile, file]);
  if ("front" in checked) {
    const { designs, inputs: _, ...exploration } = checked as ExplorationWithDesigns;
    if (designs?.length !== exploration.front.length)
      throw new InputError("The exploration needs `designs`, with one design for each entry of `front`.");
    const folder = file && frontFolderOf(file);
    const views = exploration.front.map((entry, index) => ({
      ...viewOf(designs[index], entry.file),
      repeat: repeatOnFront(designs[index], entry, folder),
    }));
    return { kind: "front", title: `Design space of ${checked.name ?? "the graph"}`, exploration, views };
  }
  if ("methods" in checked) {
    const title = `Splitting methods for ${checked.name ?? "the graph"} on ${checked.topology}`;
    return { kind: "comparison", title, comparison: checked };
  }
  const title = `${checked.application.name ?? "The graph"} on ${checked.network.topology}`;
  return { kind: "design", title, view: viewOf(checked, file), ...(await comparisonOf(checked, options)) };
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Joins the data, the script and the style into one file that may load nothing else. */
async function assemblePage(data: PageData): Promise<string> {
  const [script, style, licences] = await Promise.all(
    ["page.js", "page.css", "LICENSES.txt"].map((name) =>
      readFile(packagePath("dist", "page", name), "utf8"),
    ),
  );
  const hash = createHash("sha256").update(script).digest("base64");
  // Vega compiles its expressions to functions, which counts as eval.
  const policy = `default-src 'none'; script-src 'sha256-${hash}' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data:`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(data.title)}</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript. It uses no network.</noscript>
<main></main>
<footer>
<details><summary>Made by noc-synth ${toolVersion()}. Plots by Vega and Vega-Lite: licences</summary><pre>${escapeHtml(licences)}</pre></details>
</footer>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}

/** As `report`, for input that was read from `file`, and `options.before` from `earlierFile`. */
export async function reportOfFile(
  input: Reportable,
  options: ReportOptions,
  file?: string,
  earlierFile?: string,
): Promise<string> {
  const { command } = options;
  const subject = await subjectOf(input, options, [file, earlierFile]);
  const views = "views" in subject ? subject.views : "view" in subject ? [subject.view] : [];
  const caveats = views.map((view) => uncertaintyOf(technologyOf(view.design)));
  return assemblePage({
    ...subject,
    powerCaveat: [...new Set(caveats)].join(" "),
    repeat: command === undefined ? undefined : { command, remarks: [] },
  });
}

/**
 * One HTML page that works offline, for a design, a comparison or a Pareto front with its designs.
 *
 * @throws {InputError} for any other input, or a design whose parts do not fit together.
 */
export function report(input: Reportable, options: ReportOptions = {}): Promise<string> {
  return reportOfFile(input, options);
}
