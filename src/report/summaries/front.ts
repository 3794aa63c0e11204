import { flagOf } from "../../base/flags.js";
import { leastBy } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import type { Exploration, Point } from "../../commands/explore/results.js";
import { type CsvCell, formatCsv } from "../../io/csv-output.js";
import { figureOf, labelOf, SHOWN_METRICS } from "../../model/metrics.js";
import { printable, type TableRow, table } from "../table.js";

const MOST_ROWS = 24;
const POINT_COLUMNS = [
  "topology",
  "coresPerRouter",
  "frequency",
  "flitBits",
  "packetFlits",
  "switching",
  "routing",
  "split",
  "maxVerticalLinks",
  "vcs",
  "bufferFlits",
  "technology",
] as const;

function pointCells(point: Point): CsvCell[] {
  return POINT_COLUMNS.map((column) => point[column]);
}

export function frontCsv({ objectives, front, knee }: Exploration): string {
  const metrics = [...new Set([...objectives, ...SHOWN_METRICS])];
  return formatCsv([
    ["file", ...metrics, ...POINT_COLUMNS, "layers", "knee"],
    ...front.map((entry) => [
      entry.file,
      ...metrics.map((metric) => entry.metrics[metric]),
      ...pointCells(entry.point),
      entry.layers,
      entry.file === knee,
    ]),
  ]);
}

export function rejectedCsv({ rejected }: Exploration): string {
  return formatCsv([
    [...POINT_COLUMNS, "proved", "reason"],
    ...rejected.map(({ point, proved, reason }) => [...pointCells(point), proved, reason]),
  ]);
}

export function summariseFront({
  name = "The graph",
  objectives,
  front,
  knee,
  dominated,
  rejected,
  skipped = [],
}: Exploration): string {
  const count = front.length + dominated.length + rejected.length;
  const heading = printable(
    `${name}: ${plural(count, "point")}, of which ${front.length} on the front, ${dominated.length} dominated and ${rejected.length} rejected`,
  );
  if (front.length === 0) {
    const reasons = rejected
      .slice(-3)
      .map(({ point, reason }) => [
        point.topology,
        `${brief(point.frequency)} MHz, ${point.flitBits} bits`,
        reason,
      ]);
    return [
      heading,
      "No point fits. Widen the space or ease the constraints. The last reasons:",
      ...table("lll", reasons),
    ].join("\n");
  }
  const extremes = objectives.map((metric) => leastBy(front, ({ metrics }) => figureOf(metrics, metric)));
  const stride = Math.ceil(front.length / MOST_ROWS);
  const shown = front.filter(
    (entry, index) => index % stride === 0 || entry.file === knee || extremes.includes(entry),
  );
  const rows = shown.map(
    ({ file, point, metrics }): TableRow => [
      file === knee ? "knee" : "",
      front.findIndex((entry) => entry.file === file) + 1,
      point.topology,
      point.coresPerRouter,
      brief(point.frequency),
      point.flitBits,
      point.switching === "circuit" ? "circuits" : point.routing,
      ...objectives.map((metric) => brief(figureOf(metrics, metric))),
    ],
  );
  const labels = objectives.map(labelOf);
  const headings = labels.map(({ label }) => label.replace(/ (at|per|product).*/, "").toLowerCase());
  return [
    heading,
    "",
    ...table(`lrlrrrl${"r".repeat(objectives.length)}`, [
      ["", "", "", "cores/", "", "", "", ...headings],
      ["", "#", "topology", "router", "MHz", "bits", "routing", ...labels.map(({ unit }) => unit)],
      ...rows,
    ]),
    ...(shown.length < front.length ? [`  … and ${front.length - shown.length} more`] : []),
    "",
    ...(skipped.length > 0
      ? [
          `${skipped.length} more points were skipped: their networks were far behind at the middle clock and width. Give ${flagOf("frequency")} to try all.`,
        ]
      : []),
    `Each design records its options. Mapping one again at a higher ${flagOf("effort")} may improve it.`,
    `Every design on the front passed simulation.${front.every(({ metrics }) => metrics.gateAreaMm2) ? "" : " Absolute power is uncertain until calibrated."}`,
  ].join("\n");
}
