import { flagOf } from "../../base/flags.js";
import { present } from "../../base/lists.js";
import { brief, percent } from "../../base/units.js";
import type { ComparedMethod, Comparison, MethodFigure } from "../../commands/compare/results.js";
import { type CsvCell, formatCsv } from "../../io/csv-output.js";
import { latencyCell } from "../statements.js";
import { atMost, printable, type TableRow, table } from "../table.js";

const MOST_TARGETS = 8;
const FIGURES = [
  "reorderBufferPackets",
  "reorderSlots",
  "observedReorderPackets",
  "equation5Packets",
  "latencyBoundCycles",
  "maxLinkLoad",
  "communicationCost",
  "bufferAreaMm2",
  "bufferPowerMw",
] as const;

function shown(value: number | null | undefined): string {
  if (value === undefined) return "";
  return value === null ? "no bound" : brief(value);
}

function withSpread(method: ComparedMethod, figure: MethodFigure): string {
  const spread = method.spread?.[figure];
  return `${shown(method[figure])}${typeof spread === "number" ? `±${Number(spread.toPrecision(2))}` : ""}`;
}

function methodLines({ methods, frequencyMHz, seeds }: Comparison): string[] {
  const cell = (method: ComparedMethod, figure: MethodFigure): string =>
    figure === "latencyBoundCycles" && method[figure] !== null && frequencyMHz && !seeds
      ? latencyCell(method[figure], frequencyMHz)
      : withSpread(method, figure);
  const rows = methods.map((method) => [
    method.split,
    ...FIGURES.map((figure) => cell(method, figure)),
    method.certainty ?? "",
  ]);
  return table("lrrrrrrrrrl", [
    ["", "guaranteed", "slots", "most", "paper's", "delay", "peak", "cost", "buffer", "buffer", ""],
    [
      "split",
      "packets",
      "built",
      "seen",
      "eq. 5",
      seeds ? "cycles" : "cycles (ns)",
      "MB/s",
      "MB/s×hops",
      "mm²",
      "mW",
      "",
    ],
    ...rows,
  ]);
}

function savingLines(methods: ComparedMethod[]): string[] {
  const packetsOf = (split: string): number | null =>
    methods.find((method) => method.split === split)?.reorderBufferPackets ?? null;
  const lines = [
    ["rb-olits", "olits"],
    ["optimal", "rb-olits"],
  ].flatMap(([ours, theirs]) => {
    const [mine, other] = [packetsOf(ours), packetsOf(theirs)];
    if (mine === null || other === null) return [];
    if (mine === other) return [`${ours} needs the same guaranteed buffer as ${theirs}.`];
    const change = other === 0 ? "" : `${percent(Math.abs(1 - mine / other))} `;
    return [`${ours} needs ${change}${mine < other ? "less" : "more"} guaranteed buffer than ${theirs}.`];
  });
  const tie = `The two Ohm's-law rules differ only where every path meets other traffic, and links have room for unlike shares. ${flagOf("detail")} shows the shares.`;
  return packetsOf("olits") === packetsOf("rb-olits") ? [...lines, tie] : lines;
}

/** For each target: the contention matrix as RB-OLITS sees it, and each path's resistance and shares. */
function detailLines({ targets, firstRouter }: Comparison, methods: ComparedMethod[]): string[] {
  const along = (routers: number[]): string => routers.map((router) => router + firstRouter).join(" > ");
  return targets.flatMap(({ from, to }, target) => {
    const flows = methods.flatMap((method) => method.flows?.[target] ?? []);
    const reference = flows[methods.findIndex(({ split }) => split === "rb-olits")];
    const paths = new Map(
      [...reference.paths, ...flows.flatMap((flow) => flow.paths)].map((path) => [path.links.join(), path]),
    );
    for (const path of reference.paths) paths.set(path.links.join(), path);
    const rows = [...paths].map(([key, { routers, resistance }]): TableRow => {
      const shares = flows.map((flow) => flow.paths.find(({ links }) => links.join() === key)?.share ?? 0);
      return [
        along(routers),
        brief(resistance),
        ...shares.map((share) => (share === 0 ? "-" : percent(share))),
      ];
    });
    const busy = reference.contention.filter(({ value }) => value > 0);
    return [
      "",
      printable(
        `Contention matrix of ${from} -> ${to} (zero on its other ${reference.contention.length - busy.length} links)`,
      ),
      ...table(
        "lr",
        busy.map((entry) => [along([entry.from, entry.to]), brief(entry.value)]),
      ),
      printable(`Paths of ${from} -> ${to}`),
      ...table(`lr${"r".repeat(methods.length)}`, [
        ["routers", "resistance", ...methods.map(({ split }) => split)],
        ...rows,
      ]),
    ];
  });
}

export function summariseComparison(comparison: Comparison, withDetail: boolean): string {
  const { name = "The graph", topology, linkLimit, targets, notes, methods, sweep } = comparison;
  const targetRows = targets.map(({ from, to, bandwidth }) => [
    `${from} -> ${to}`,
    `${brief(bandwidth)} MB/s`,
  ]);
  const title = printable(`${name} on ${topology}, with at most ${brief(linkLimit)} MB/s on a link`);
  const { assumptions = [], frequencyMHz, seed, seeds } = comparison;
  const conditions = present([
    ...assumptions,
    frequencyMHz !== undefined && [
      "runs",
      `at ${brief(frequencyMHz)} MHz, with ${seeds ? `${seeds.length} seeds` : `seed ${seed}`}`,
    ],
  ]);
  const lines = [
    title,
    ...table("ll", conditions),
    "",
    "Targets",
    ...atMost(table("lr", targetRows), MOST_TARGETS),
  ];
  if (sweep) {
    const rows = sweep.map((run) => [
      run.xShare,
      ...run.methods.map(
        (method) =>
          `${withSpread(method, "reorderBufferPackets")} / ${withSpread(method, "observedReorderPackets")}`,
      ),
    ]);
    lines.push(
      "",
      "Reorder buffer in packets, guaranteed / most seen",
      ...table("r".repeat(methods.length + 1), [["x share", ...methods.map(({ split }) => split)], ...rows]),
    );
  }
  lines.push(
    "",
    `Reorder buffers of the targets${sweep ? ", mean over the sweep" : ""}${seeds ? ", as mean ± standard deviation over the seeds" : ""}`,
    ...methodLines(comparison),
    "",
    ...notes,
    ...savingLines(methods),
    "The slots are what the RTL builds, so that cores may stall. The buffer's area and power are theirs.",
    "Equation 5 is the size by RB-OLITS's own formula, which is no guarantee.",
  );
  for (const run of withDetail ? (sweep ?? [{ xShare: undefined, methods }]) : []) {
    lines.push(
      ...(run.xShare === undefined ? [] : ["", `At an x share of ${run.xShare}`]),
      ...detailLines(comparison, run.methods),
    );
  }
  return lines.join("\n");
}

/** A row for each method, and in a sweep for each x share. With several seeds, each figure's standard deviation follows in a column of its own. */
export function comparisonCsv({ methods, sweep, seeds }: Comparison): string {
  // The released columns keep their places.
  const figures = [...FIGURES.filter((name) => name !== "reorderSlots"), "reorderSlots"] as const;
  const columns = [
    "split",
    ...figures,
    ...(seeds ? ["seeds", ...figures.map((name) => `${name}StdDev`)] : []),
  ];
  const cells = (method: ComparedMethod): CsvCell[] => [
    method.split,
    ...figures.map((figure) => method[figure]),
    ...(seeds ? [seeds.length, ...figures.map((figure) => method.spread?.[figure])] : []),
  ];
  if (!sweep) return formatCsv([columns, ...methods.map(cells)]);
  const rows = sweep.flatMap((run) => run.methods.map((method) => [run.xShare, ...cells(method)]));
  return formatCsv([["xShare", ...columns], ...rows]);
}
