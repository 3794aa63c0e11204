/** From a core graph as people write it to an application that the stages can take. */

import type { Listener } from "../base/effort.js";
import { InputError } from "../base/errors.js";
import { flagOf } from "../base/flags.js";
import type { KeyPath } from "../base/schema.js";
import { DataError, didYouMean, parseWith, warnOfUnknownKeys } from "../base/schema.js";
import { noteDoubtfulUnits, scaleOfUnit, tidy } from "../base/units.js";
import type { Application, Core, Spec } from "./application.js";
import { coreGraphSchema } from "./application.js";
import { LIMITS } from "./limits.js";
import { withRequests } from "./pipeline-requests.js";
import { addressMapOf, checkAddresses } from "./spec/address-map.js";
import { nextMulticast, ownFlows, useCasesOf } from "./spec/given-flows.js";
import { scaledRate, targetNames, transactionFlows } from "./spec/transactions.js";

/** Validates a spec, lists its cores and derives the bandwidths left out. All stay in its unit, and transactions have no flows yet. */
export function checkGraph(value: unknown, { onWarning }: Listener = {}): Application {
  if (typeof value === "string" || value instanceof Promise)
    throw new InputError(
      `A core graph must be an object, not ${typeof value === "string" ? "text" : "a promise"}. Use: await readGraph(path).`,
    );
  const graph = parseWith(coreGraphSchema, withTextNames(value), warnOfUnknownKeys(onWarning));
  if (!graph.flows && !graph.transactions) throw new DataError(["flows"], "is missing. Add it.");
  const [cores, useCases] = [listCores(graph, onWarning), useCasesOf(graph)];
  checkAddresses(cores);
  addressMapOf({ cores, transactions: graph.transactions });
  const scale = scaleOfUnit(graph.unit ?? "MB/s") ?? 1;
  const own = ownFlows(graph);
  const flows = withRequests({ ...graph, flows: own }, cores, scale);
  // This finds what is wrong with them while their place in the file is known.
  transactionFlows(graph.transactions ?? [], cores, 0);
  const excessive = flows.findIndex((flow) => tidy(flow.bandwidth * scale) > LIMITS.bandwidth);
  if (excessive < 0) return { ...graph, ...(useCases.length > 0 && { useCases }), cores, flows };
  throw new DataError(
    ["flows", excessive, "bandwidth"],
    `is over the limit of ${LIMITS.bandwidth} MB/s. Check ${own[excessive].bandwidth === undefined ? "its itemBytes and the period" : `the unit, ${graph.unit}`}.`,
  );
}

/** Validates a spec, lists its cores, converts it to MB/s and adds the flows of its transactions. */
export function toApplication(value: unknown, { onWarning }: Listener = {}): Application {
  const graph = checkGraph(value, { onWarning });
  const stated = scaleOfUnit(graph.unit ?? "MB/s");
  noteDoubtfulUnits([graph.unit], { onWarning });
  if (stated === undefined)
    onWarning?.(
      `The unit "${graph.unit}" is not a bandwidth; its values are read as MB/s. ${flagOf("unit")} sets another.`,
    );
  const scale = stated ?? 1;
  const transactions = (graph.transactions ?? []).map((transaction) => {
    const { read, write } = transaction;
    return {
      ...transaction,
      ...(read !== undefined && { read: scaledRate(read, scale) }),
      ...(write !== undefined && { write: scaledRate(write, scale) }),
    };
  });
  const flows = graph.flows.map((flow) => ({
    ...flow,
    bandwidth: scaledRate(flow.bandwidth, scale),
    ...(flow.bandwidths && { bandwidths: scaledRate(flow.bandwidths, scale) }),
  }));
  return {
    ...(graph.name === undefined ? {} : { name: graph.name }),
    unit: "MB/s",
    ...(graph.source === undefined ? {} : { source: graph.source }),
    ...(graph.periodUs === undefined ? {} : { periodUs: graph.periodUs }),
    ...(graph.useCases?.length ? { useCases: graph.useCases } : {}),
    cores: graph.cores,
    ...(graph.keepOuts?.length ? { keepOuts: graph.keepOuts } : {}),
    ...(transactions.length > 0 && { transactions }),
    flows: flows.concat(transactionFlows(transactions, graph.cores, nextMulticast(flows))),
  };
}

/** Without the flows that its transactions give, as a file should hold it. */
export function asWritten(application: Application): Application {
  return { ...application, flows: application.flows.filter(({ transaction }) => transaction === undefined) };
}

/** People number their cores, and list them as bare names. */
function withTextNames(value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const textIn = (entry: unknown, keys: string[]): unknown => {
    if (typeof entry !== "object" || entry === null) return entry;
    const numbered = Object.entries(entry).filter(
      ([key, name]) => keys.includes(key) && typeof name === "number",
    );
    return { ...entry, ...Object.fromEntries(numbered.map(([key, name]) => [key, String(name)])) };
  };
  const named = (core: unknown): unknown =>
    withInterleaving(textIn(typeof core === "object" ? core : { name: core }, ["name"]));
  const { cores, flows, transactions, useCases } = value as Record<string, unknown>;
  return {
    ...value,
    ...(Array.isArray(cores) && { cores: cores.map(named) }),
    ...(Array.isArray(useCases) && { useCases: useCases.map(named) }),
    ...(Array.isArray(flows) && { flows: flows.map((flow) => textIn(flow, ["from", "to"])) }),
    ...(Array.isArray(transactions) && {
      transactions: transactions.map((transaction) => textIn(transaction, ["initiator", "target"])),
    }),
  };
}

/** `interleaveBytes` may stand in the address, or beside it. */
function withInterleaving(core: unknown): unknown {
  const { interleaveBytes, ...rest } = (core ?? {}) as Record<string, unknown>;
  if (interleaveBytes === undefined || typeof rest.address !== "object") return core;
  return { ...rest, address: { ...rest.address, interleaveBytes } };
}

/** Each core that the traffic names, with its place. */
function* namedEnds({ flows = [], transactions = [] }: Spec): Generator<[string, KeyPath]> {
  for (const [index, { from, to }] of flows.entries()) {
    yield [from, ["flows", index, "from"]];
    for (const name of typeof to === "string" ? [to] : to) yield [name, ["flows", index, "to"]];
  }
  for (const [index, transaction] of transactions.entries()) {
    yield [transaction.initiator, ["transactions", index, "initiator"]];
    for (const name of targetNames(transaction)) yield [name, ["transactions", index, "target"]];
  }
}

function listCores(graph: Spec, warn: Listener["onWarning"]): Core[] {
  const cores = new Map<string, Core>();
  for (const [index, core] of graph.cores?.entries() ?? []) {
    const problem = `"${core.name}" is listed twice. Give each core its own name.`;
    if (cores.has(core.name)) throw new DataError(["cores", index, "name"], problem);
    cores.set(core.name, core);
  }
  const listed = [...cores.keys()];
  for (const [name, path] of namedEnds(graph)) {
    if (cores.has(name)) continue;
    if (listed.length > 0) {
      const hint = didYouMean(name, listed) || ' Add it there, or leave "cores" out.';
      throw new DataError(path, `"${name}" is not among the cores.${hint}`);
    }
    cores.set(name, { name });
  }
  if (cores.size > LIMITS.cores)
    throw new DataError(["flows"], `name more than ${LIMITS.cores} cores, the limit.`);
  const byFoldedName = new Map<string, string>();
  for (const name of listed.length > 0 ? [] : cores.keys()) {
    const folded = name.normalize("NFKC").trim().toLowerCase().replace(/\.$/, "");
    const twin = byFoldedName.get(folded);
    if (twin !== undefined) warn?.(`"${twin}" and "${name}" are taken as two cores.`);
    byFoldedName.set(folded, name);
  }
  return [...cores.values()];
}
