import { present } from "../../base/lists.js";
import { brief, percent } from "../../base/units.js";
import type { DesignDiff } from "../../commands/diff/diff.js";
import { listedChanges } from "../../commands/diff/diff.js";
import { axisTitle, SHOWN_METRICS } from "../../model/metrics.js";
import { diffVerdict, relativeChange } from "../statements.js";
import { listed, printable, table } from "../table.js";

const MOST_LINES = 20;

function headed(heading: string, lines: string[]): string {
  return [`${heading}:`, ...listed(lines, MOST_LINES)].join("\n");
}

export function summariseDiff(names: [string, string], found: DesignDiff): string {
  const { metrics, margins, changedRates } = found;
  const figures = SHOWN_METRICS.flatMap((metric) => {
    const { before, after } = metrics[metric] ?? {};
    if (!metrics[metric]) return [];
    const [old, now] = [before, after].map((value) => (value === undefined ? "" : brief(value)));
    return [[axisTitle(metric), old, now, relativeChange(before, after)]];
  });
  const moved = margins.filter(({ before, after }) => before !== after);
  const marginText = (margin?: number): string => (margin === undefined ? "none" : percent(margin));
  return present([
    `${printable(names[0])} to ${printable(names[1])}: ${diffVerdict(found)}`,
    changedRates.length > 0 &&
      headed(
        "In the spec",
        changedRates.map(({ text }) => text),
      ),
    ...listedChanges(found).map(({ heading, texts }) => headed(heading, texts)),
    table("lrrr", [["", "before", "after", "change"], ...figures]).join("\n"),
    moved.length > 0 &&
      headed(
        "Margins",
        moved.map(({ what, before, after }) => `${what}: from ${marginText(before)} to ${marginText(after)}`),
      ),
  ]).join("\n\n");
}
