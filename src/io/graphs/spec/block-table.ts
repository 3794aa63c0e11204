/** A table of blocks, one row each, and how it joins the traffic. */

import { InputError } from "../../../base/errors.js";
import { DataError, didYouMean } from "../../../base/schema.js";
import { nanosecondsIn } from "../../../base/units.js";
import type { Core, Spec } from "../../../model/application.js";
import { checkGraph } from "../../../model/core-graph.js";
import { requireFew } from "../../../model/limits.js";
import { targetNames } from "../../../model/spec/transactions.js";
import { restating } from "../../restating.js";
import type { ReadOptions } from "../format.js";
import { fold } from "../synonyms.js";
import type { Sheet, SheetRow } from "../tables/grid.js";
import { nameIn } from "../tables/grid.js";
import type { Measure, TableColumn } from "./headed-table.js";
import { COUNT, filledKeys, HeadedTable, measureOf } from "./headed-table.js";

const NAME = /^(name|(block|core|ip|instance|module|agent)(name)?)$/;
const BITS = measureOf("bits", { "b|[bB]its?": 1, "B|[bB]ytes?": 8 });
const LENGTH = measureOf("mm", { mm: 1, "[uμ]m": 1e-3, cm: 10 });

/** Each number of a core: what its column may be called, and what it measures. */
const NUMBERS = {
  dataBits: [/^((data|bus|port|axi|axidata)width|databits)$/, BITS],
  clockMHz: [
    /^(clock|clk|frequency|freq|clockfrequency|clockmhz)$/,
    measureOf("MHz", { "[Mm][Hh]z": 1, "[Gg][Hh]z": 1e3, "[Kk][Hh]z": 1e-3, "[Hh]z": 1e-6 }),
  ],
  ports: [/^(ports|channels)$/, COUNT],
  serviceNs: [
    /^(service|servicetime|servicens|(access|service)latency|accesstime)$/,
    { unit: "ns", isDefault: true, scaleOf: nanosecondsIn },
  ],
  idBits: [/^(idwidth|idbits)$/, BITS],
  layer: [/^(die|layer|tier)$/, COUNT],
  router: [/^router$/, COUNT],
  width: [/^(width|w)$/, LENGTH],
  height: [/^(height|h)$/, LENGTH],
  area: [/^area$/, measureOf("mm²", { "mm\\^?2": 1, "[uμ]m\\^?2": 1e-6 })],
  minAspect: [/^minaspect$/, COUNT],
  maxAspect: [/^maxaspect$/, COUNT],
  x: [/^x$/, LENGTH],
  y: [/^y$/, LENGTH],
  power: [/^power$/, measureOf("mW", { "m[Ww]": 1, "[Ww]": 1e3, "[uμ][Ww]": 1e-3 })],
} satisfies Partial<Record<keyof Core, [RegExp, Measure]>>;
const WORDS = {
  role: /^role$/,
  protocol: /^(protocol|interface)$/,
  fixed: /^fixed$/,
  edge: /^(die)?(edge|side)$/,
  base: /^(base|baseaddress|baseaddr|address|startaddress)$/,
  size: /^(size|addresssize|range|addressrange)$/,
  interleave: /^(interleave|interleaving|interleavebytes)$/,
};
const ROLES = {
  initiator: /^(initiator|master|manager|requester|m|i)$/,
  target: /^(target|slave|subordinate|completer|s|t)$/,
  both: /^(both|(initiator|master|manager)(and)?(target|slave|subordinate))$/,
};

export interface BlockTable {
  cores: Core[];
  rows: SheetRow[];
  roles: (string | undefined)[];
}

function isHeader(columns: TableColumn[]): boolean {
  const words = columns.map(({ word }) => fold(word));
  const patterns = [...Object.values(NUMBERS).map(([pattern]) => pattern), ...Object.values(WORDS)];
  return (
    words.some((word) => NAME.test(word)) &&
    words.some((word) => patterns.some((pattern) => pattern.test(word)))
  );
}

export function isBlockTable(sheet: Sheet): boolean {
  return HeadedTable.findHeader(sheet, isHeader) !== undefined;
}

function addressIn(
  table: HeadedTable,
  row: SheetRow,
  columns: Record<keyof typeof WORDS, TableColumn | undefined>,
): Core["address"] {
  const inUnit = (text: string, column?: TableColumn): string =>
    /^[\d.]+$/.test(text) ? `${text}${column?.unit ?? ""}` : text;
  const base = table.text(row, columns.base);
  const [size, interleaving = table.text(row, columns.interleave)] = table
    .text(row, columns.size)
    .split(/[\s,(]*interleaved?(?:\s+(?:at|by|every))?[\s:]*/i);
  if (base === "" && size === "") return undefined;
  if (base === "" || size === "")
    throw row.fail("has only one of a base address and a size. Give both, or neither.");
  const interleaveBytes = inUnit(interleaving.replace(/\)$/, ""), columns.interleave) || undefined;
  return filledKeys({ base, size: inUnit(size, columns.size), interleaveBytes });
}

function roleIn(row: SheetRow, text: string): string | undefined {
  const role = Object.entries(ROLES).find(([, pattern]) => pattern.test(fold(text)))?.[0];
  if (text !== "" && !role) throw row.fail(`"${text}" is no role. Write initiator, target or both.`);
  return role;
}

export function readBlockTable(sheet: Sheet, options: ReadOptions): BlockTable {
  const found = HeadedTable.findHeader(sheet, isHeader);
  if (!found)
    throw new InputError(
      `${sheet.file}:${sheet.rows[0]?.line ?? 1}: is no table of blocks. Give it a header with "name" and such columns as "data width (bit)", "clock (MHz)" and "die".`,
    );
  const table = HeadedTable.under(sheet, found, options);
  const { rows } = table;
  requireFew(sheet.file, rows.length, "cores");
  // A bare "width" is the block's, unless its unit says otherwise.
  for (const column of table.columns)
    if (fold(column.word) === "width" && BITS.scaleOf(column.unit ?? "")) column.word = "data width";
  const name = table.column(NAME);
  const numbers = Object.entries(NUMBERS).map(
    ([key, [pattern, measure]]) => [key, table.column(pattern), measure] as const,
  );
  const words = Object.fromEntries(
    Object.entries(WORDS).map(([key, pattern]) => [key, table.column(pattern)]),
  ) as Record<keyof typeof WORDS, TableColumn | undefined>;
  table.noteUnusedColumns();
  const cores = rows.map((row) =>
    filledKeys({
      name: nameIn(row.cells[name?.index ?? 0] ?? ""),
      ...Object.fromEntries(
        numbers.map(([key, column, measure]) => [key, table.number(row, column, measure)]),
      ),
      fixed: table.flag(row, words.fixed),
      edge: (table.text(row, words.edge).toLowerCase() || undefined) as Core["edge"],
      address: addressIn(table, row, words),
      protocol: table.text(row, words.protocol) || undefined,
    }),
  );
  const atRow = ({ path: [, index, ...keys], problem }: DataError): Error =>
    rows[index as number].fail(new DataError(keys, problem).message);
  restating(atRow, () => checkGraph({ cores, flows: [] }));
  return { cores, rows, roles: rows.map((row) => roleIn(row, table.text(row, words.role))) };
}

/** Where the traffic first names a block, to begin a message. */
export type PlaceOfBlock = (name: string) => string;

/** The table's blocks, in its order, with whatever the traffic's own file says of them besides. */
export function withBlockTable(spec: Spec, { cores, rows, roles }: BlockTable, placeOf: PlaceOfBlock): Spec {
  const { flows = [], transactions = [] } = spec;
  const names = new Set(cores.map(({ name }) => name));
  const [initiators, targets] = [
    new Set(transactions.map(({ initiator }) => initiator)),
    new Set(transactions.flatMap(targetNames)),
  ];
  const own = new Map(spec.cores?.map((core) => [core.name, core]));
  const missing = [
    ...initiators,
    ...targets,
    ...flows.flatMap(({ from, to }) => [from, to].flat()),
    ...own.keys(),
  ].find((name) => !names.has(name));
  if (missing !== undefined)
    throw new InputError(
      `${placeOf(missing)}: "${missing}" is not in the table of blocks, ${rows[0]?.file ?? "which is empty"}.${didYouMean(missing, names) || " Add a row for it there."}`,
    );
  for (const [index, { name }] of cores.entries()) {
    const other =
      roles[index] === "initiator"
        ? targets.has(name) && "target"
        : roles[index] === "target" && initiators.has(name) && "initiator";
    if (other)
      throw rows[index].fail(
        `${name} has the role ${roles[index]}, but the traffic makes it ${other === "target" ? "a" : "an"} ${other}. Write both, or mend the traffic.`,
      );
  }
  return { ...spec, cores: cores.map((core) => ({ ...own.get(core.name), ...core })) };
}
