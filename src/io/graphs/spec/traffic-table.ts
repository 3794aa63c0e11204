/** A table of initiators and targets. The wide layout has columns for each use case, and the long one a row for each. */

import { flagOf } from "../../../base/flags.js";
import { compareKeys, groupBy, present, sumOf } from "../../../base/lists.js";
import { DataError, didYouMean } from "../../../base/schema.js";
import { megabytesPerSecond, nanosecondsIn, scaleOfUnit, tidy } from "../../../base/units.js";
import type { Spec, Transaction } from "../../../model/application.js";
import { OPERATIONS } from "../../../model/application.js";
import { checkGraph } from "../../../model/core-graph.js";
import { LIMITS, requireFew } from "../../../model/limits.js";
import { targetNames } from "../../../model/spec/transactions.js";
import { restating } from "../../restating.js";
import type { ReadOptions } from "../format.js";
import { fold } from "../synonyms.js";
import type { Sheet, SheetRow } from "../tables/grid.js";
import { nameIn } from "../tables/grid.js";
import type { Measure, TableColumn } from "./headed-table.js";
import { BYTES, COUNT, filledKeys, HeadedTable } from "./headed-table.js";

type Operation = (typeof OPERATIONS)[number];

const COLUMNS = {
  initiator: /^(initiator|master|manager|requester)(name)?$/,
  target: /^(target|slave|subordinate|completer)(name)?$/,
  useCase: /^((use|usage)case|uc|scenario|mode|operatingmode)(name)?$/,
  budget: /^((latency|delay)(budget|limit|requirement)?)$/,
  maxLatencyNs: /^(max(imum)?|worst(case)?)latency(ns)?$/,
  meanLatencyNs: /^(mean|average|avg)latency(ns)?$/,
  burstBytes: /^burst(bytes|size)?$/,
  outstanding: /^(max)?outstanding(transactions|requests)?$/,
  guaranteed: /^guaranteed$/,
  qos: /^(qos|qosclass|trafficclass|priority)$/,
};
const OPERATION_WORDS: Record<Operation, RegExp> = { read: /^(reads?|rd)$/i, write: /^(writes?|wr)$/i };
const RATE_WORD = /^(bandwidth|bw|rate|throughput|traffic|avg|average|mean)$/i;
/** With one of these, a column of reads or writes holds something else than their rate. */
const OTHER_WORD = /^(latency|delay|burst|outstanding|size|length|id|class|qos|priority|ratio|share)$/i;
const SERVICE = {
  guaranteed: /^(rt|realtime|guaranteed|isoc|isochronous)$/,
  lowLatency: /^(ll|lowlatency)$/,
  bestEffort: /^(be|besteffort|bw|bandwidth)$/,
};
const TIME: Measure = { unit: "ns", isDefault: false, scaleOf: nanosecondsIn };

interface RateColumn {
  column: TableColumn;
  operation: Operation;
  /** Empty where the column names none. */
  useCase: string;
}

/** What one row says. */
interface TrafficRow {
  row: SheetRow;
  initiator: string;
  target: string;
  multicast?: string;
  service: Omit<Transaction, "initiator" | "target" | Operation>;
  rates: { operation: Operation; useCase: string; rate: number }[];
}

function rateColumn(column: TableColumn): RateColumn[] {
  const words =
    column.word
      .replace(/(?<=[a-z])(?=Read|Write|BW|Bandwidth)/g, " ")
      .match(/[^\s_:,.]+(?:[_.](?!read|write|rd|wr|bw|band)[^\s_:,.]+)*/gi) ?? [];
  const operation = OPERATIONS.find((own) => words.some((word) => OPERATION_WORDS[own].test(word)));
  const isRate = megabytesPerSecond(column.unit ?? "") !== undefined;
  if (!operation || (!isRate && (column.unit !== undefined || words.some((word) => OTHER_WORD.test(word)))))
    return [];
  const useCase = words.filter(
    (word) => !OPERATION_WORDS[operation].test(word) && !RATE_WORD.test(word) && /[\p{L}\p{N}]/u.test(word),
  );
  return [{ column, operation, useCase: useCase.join(" ") }];
}

function isHeader(columns: TableColumn[]): boolean {
  const has = (pattern: RegExp): boolean => columns.some(({ word }) => pattern.test(fold(word)));
  return has(COLUMNS.initiator) && has(COLUMNS.target) && columns.flatMap(rateColumn).length > 0;
}

export function isTrafficTable(sheet: Sheet): boolean {
  return HeadedTable.findHeader(sheet, isHeader) !== undefined;
}

/** Names that differ in their digits, or by a whole syllable, are meant to. */
function isSlipOf(name: string, other: string): boolean {
  const [letters, others] = [name, other].map((own) => own.replace(/\d/g, ""));
  if (name === other || letters === others) return false;
  return (
    [...fold(name)].sort().join() === [...fold(other)].sort().join() ||
    (Math.abs(name.length - other.length) < 2 && didYouMean(name, [other]) !== "")
  );
}

/** A use case with far fewer cells than one of nearly its name is a slip, and would drop that traffic from the other. */
function refuseSlips(
  mentions: { useCase: string; row: SheetRow }[],
  isRare: (count: number, usual: number) => boolean,
): void {
  const byName = groupBy(mentions, ({ useCase }) => useCase);
  for (const [index, [name, own]] of [...byName].entries()) {
    if (index >= LIMITS.useCases)
      throw own[0].row.fail(
        `"${name}" is one use case more than the limit of ${LIMITS.useCases}. Merge some.`,
      );
    const meant = [...byName].find(
      ([other, usual], place) =>
        isSlipOf(name, other) &&
        (isRare(own.length, usual.length) || (place < index && fold(name) === fold(other))),
    );
    if (meant)
      throw own[0].row.fail(
        `the use case "${name}" seems misspelt. Did you mean "${meant[0]}"? If not, give it a more distinct name.`,
      );
  }
}

function serviceIn(
  row: SheetRow,
  text: string,
): Pick<TrafficRow, "multicast"> & Pick<Transaction, "guaranteed" | "lowLatency"> {
  const multicast = /multicast\s*[:=]\s*([^\s,;+]+)/i.exec(text);
  const word = fold(text.replace(multicast?.[0] ?? "", ""));
  const kind = Object.entries(SERVICE).find(([, pattern]) => pattern.test(word))?.[0];
  if (word !== "" && !kind)
    throw row.fail(`"${text}" is no class of service. Write RT, LL, BE or multicast:NAME.`);
  return { multicast: multicast?.[1], ...(kind && kind !== "bestEffort" && { [kind]: true }) };
}

function readRows(table: HeadedTable, options: ReadOptions): TrafficRow[] {
  const columns = Object.fromEntries(
    Object.entries(COLUMNS).map(([key, pattern]) => [key, table.column(pattern)]),
  ) as Record<keyof typeof COLUMNS, TableColumn | undefined>;
  const rateColumns = table.columns.flatMap(rateColumn);
  for (const [first, second] of groupBy(
    rateColumns,
    ({ operation, useCase }) => `${operation} ${useCase}`,
  ).values())
    if (second)
      throw table.header.fail(
        `"${first.column.label}" and "${second.column.label}" mean the same. Keep one, or name a use case in each.`,
      );
  const named = rateColumns.filter(({ useCase }) => useCase !== "");
  if (named.length > 0 && (columns.useCase || named.length < rateColumns.length))
    throw table.header.fail(
      `"${named[0].column.label}" names a use case. Name one in every column of rates, or only in a column of use cases.`,
    );
  const hasBoth = (useCase: string): boolean => named.filter((own) => own.useCase === useCase).length > 1;
  refuseSlips(
    named.filter(({ useCase }) => !hasBoth(useCase)).map(({ useCase }) => ({ useCase, row: table.header })),
    () => true,
  );
  for (const { column } of rateColumns) table.use(column);
  table.noteUnusedColumns();
  if (options.unit === undefined && rateColumns.some(({ column }) => column.unit === undefined))
    options.onWarning?.(`Rates without a unit are read as MB/s. ${flagOf("unit")} sets another.`);
  if (columns.budget)
    options.onWarning?.(
      `"${columns.budget.label}" limits the mean round trip, and in a guaranteed row the worst one.`,
    );
  return table.rows.map((row) => {
    const [initiator, target] = [columns.initiator, columns.target].map((column) =>
      nameIn(row.cells[column?.index ?? -1] ?? ""),
    );
    const ownCase = table.text(row, columns.useCase);
    const lacking = present([initiator === "" && "an initiator", target === "" && "a target"]);
    if (lacking.length > 0) throw row.fail(`lacks ${lacking.join(" and ")}. Fill that in.`);
    const { multicast, ...qos } = serviceIn(row, table.text(row, columns.qos));
    const guaranteed = table.flag(row, columns.guaranteed) || qos.guaranteed;
    const budget = table.number(row, columns.budget, TIME);
    const limit = (key: "maxLatencyNs" | "meanLatencyNs"): number | undefined =>
      table.number(row, columns[key], { ...TIME, isDefault: /ns$/i.test(columns[key]?.word ?? "") });
    const service = filledKeys({
      burstBytes: table.number(row, columns.burstBytes, BYTES),
      outstanding: table.number(row, columns.outstanding, COUNT),
      maxLatencyNs: limit("maxLatencyNs") ?? (guaranteed ? budget : undefined),
      meanLatencyNs: limit("meanLatencyNs") ?? (guaranteed ? undefined : budget),
      guaranteed,
      lowLatency: qos.lowLatency,
    });
    const rates = rateColumns.map(({ column, operation, useCase }) => {
      const measure = { unit: "MB/s", isDefault: true, scaleOf: scaleOfUnit };
      const rate = table.number(row, { ...column, unit: options.unit ?? column.unit }, measure) ?? 0;
      if (rate < 0) throw row.fail(`"${column.label}" must be at least 0, not ${rate}.`);
      return { operation, useCase: useCase || ownCase, rate };
    });
    return { row, initiator, target, multicast, service, rates };
  });
}

/** A row without a use case holds in all. Rates of 0 are left out, so that both layouts give the same. */
function rateOf(rows: TrafficRow[], operation: Operation, useCases: string[]): Transaction["read"] {
  const rates = rows.flatMap((row) => row.rates).filter((own) => own.operation === operation && own.rate > 0);
  const rateIn = (name: string): number =>
    sumOf(rates, ({ useCase, rate }) => (useCase === name || useCase === "" ? rate : 0));
  if (rates.length === 0) return undefined;
  if (rates.every(({ useCase }) => useCase === "")) return tidy(rateIn(""));
  return Object.fromEntries(
    useCases.filter((name) => rateIn(name) > 0).map((name) => [name, tidy(rateIn(name))]),
  );
}

function transactionOf(
  rows: TrafficRow[],
  useCases: string[],
  nameOrder: (a: string, b: string) => number,
): Transaction {
  const branches = [...groupBy(rows, ({ target }) => target)].sort(([a], [b]) => nameOrder(a, b));
  const described = ([, own]: (typeof branches)[0]): object =>
    filledKeys({
      read: rateOf(own, "read", useCases),
      write: rateOf(own, "write", useCases),
      ...own[0].service,
    });
  const odd = branches.find(
    (branch) => JSON.stringify(described(branch)) !== JSON.stringify(described(branches[0])),
  );
  if (odd)
    throw odd[1][0].row.fail(
      `differs from line ${branches[0][1][0].row.line}, though both are of the multicast ${rows[0].multicast}. Give its rows the same rates and limits.`,
    );
  const targets = branches.map(([target]) => target);
  return {
    initiator: rows[0].initiator,
    target: targets.length > 1 ? targets : targets[0],
    ...described(branches[0]),
  };
}

/**
 * The transactions are sorted by their blocks, so that neither the layout nor the order of the rows changes a design.
 * `blocks` are the names in the table of blocks, if there is one.
 */
export function readTrafficTable(sheet: Sheet, options: ReadOptions, blocks: string[] = []): Spec {
  const table = HeadedTable.under(
    sheet,
    HeadedTable.findHeader(sheet, isHeader) as NonNullable<ReturnType<typeof HeadedTable.findHeader>>,
    options,
  );
  requireFew(sheet.file, 4 * table.rows.length, "flows");
  const rows = readRows(table, options);
  const mentions = rows.flatMap(({ row, rates }) =>
    [...new Set(rates.map(({ useCase }) => useCase))].flatMap((useCase) => (useCase ? { useCase, row } : [])),
  );
  refuseSlips(mentions, (count, usual) => 3 * count <= usual);
  const useCases = [...new Set(mentions.map(({ useCase }) => useCase))];
  const placeOf = new Map(blocks.map((name, place) => [name, place]));
  const { compare } = new Intl.Collator("en", { numeric: true });
  const nameOrder = (a: string, b: string): number =>
    compareKeys([placeOf.get(a) ?? 0], [placeOf.get(b) ?? 0]) || compare(a, b);
  // Rows of one pair that ask for different service are different transactions.
  const groups = groupBy(rows, ({ initiator, target, multicast, service }) =>
    JSON.stringify(multicast === undefined ? [initiator, target, service] : [initiator, multicast]),
  );
  for (const own of groups.values())
    for (const [first, second] of groupBy(
      own,
      ({ target, rates }) => `${target}\n${rates[0].useCase}`,
    ).values())
      if (second)
        options.onWarning?.(
          second.row.fail(`repeats the blocks of line ${first.row.line}. Their rates are added up.`).message,
        );
  const sorted = [...groups.values()]
    .map((own) => ({ row: own[0].row, transaction: transactionOf(own, useCases, nameOrder) }))
    .sort(
      ({ transaction: a }, { transaction: b }) =>
        nameOrder(a.initiator, b.initiator) || nameOrder(targetNames(a)[0], targetNames(b)[0]),
    );
  const spec = {
    unit: "MB/s",
    ...(useCases.length > 0 && { useCases: useCases.map((name) => ({ name })) }),
    transactions: sorted.map(({ transaction }) => transaction),
  };
  const atRow = ({ path: [list, index, ...keys], problem }: DataError): Error =>
    (list === "transactions" ? sorted[index as number].row : table.header).fail(
      new DataError(keys, problem).message,
    );
  restating(atRow, () => checkGraph(spec));
  return spec;
}
