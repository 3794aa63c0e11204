/** Brings JSON or YAML that was written for other tools, or by hand, into the shape of a core graph. */

import { flagOf } from "../../base/flags.js";
import { DataError, didYouMean, type KeyPath } from "../../base/schema.js";
import { excessOf, LIMITS } from "../../model/limits.js";
import { requireOneKind, setField, settleFields } from "./flow-columns.js";
import type { ReadOptions } from "./format.js";
import type { Field } from "./synonyms.js";
import { findFields, fold, splitUnit, toBoolean } from "./synonyms.js";
import type { Value } from "./weights.js";
import { decimalMark, type Found, parseValue, readWeights, weightForAll } from "./weights.js";

type Fields = Record<string, unknown>;

const FLOW_LISTS = ["flows", "edges", "links", "arcs", "connections", "traffic", "communications"];
const CORE_LISTS = ["cores", "nodes", "tasks", "vertices"];
const CORE_NUMBERS = [
  "layer",
  "router",
  "width",
  "height",
  "x",
  "y",
  "taskUs",
  "memoryPorts",
  "dataBits",
  "clockMHz",
];

const REQUIRED: Field[] = ["from", "to", "bandwidth"];
/** Keys of a flow that have no synonyms, and so are taken as they are. */
const EXACT_KEYS = [
  "bandwidths",
  "packetBytes",
  "meanLatencyNs",
  "lowLatency",
  "multicast",
  "transaction",
  "operation",
  "lineBytes",
];
const GRAPH_NUMBERS = ["periodUs"];

export interface Lists {
  flows: unknown[];
  cores: unknown;
  /** The keys beside the lists. */
  others: Fields;
  /** Where each is in the file. */
  paths: Record<"graph" | "flows" | "cores", KeyPath>;
}

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** `String` throws for an object with a key "toString". The schema refuses such a value later. */
function textOf(value: unknown): string | undefined {
  return typeof value === "object" || value === undefined ? undefined : String(value);
}

function keyFor(object: Fields, names: readonly string[]): string | undefined {
  return names.flatMap((name) => Object.keys(object).filter((key) => fold(key) === name))[0];
}

function without(object: Fields, keys: readonly (string | undefined)[]): Fields {
  return Object.fromEntries(
    Object.entries(object).filter(([key, value]) => !keys.includes(key) && value !== null),
  );
}

export function findLists(value: unknown, graph: KeyPath): Lists {
  if (Array.isArray(value))
    return { flows: value, cores: undefined, others: {}, paths: { graph, flows: graph, cores: graph } };
  if (!isObject(value))
    throw new DataError(graph, 'is not a core graph. Write an object with a list of "flows".');
  const [flows, cores = "cores"] = [keyFor(value, FLOW_LISTS), keyFor(value, CORE_LISTS)];
  if (flows === undefined && Object.hasOwn(value, "transactions"))
    return findLists({ ...value, flows: [] }, graph);
  if (flows === undefined) {
    const wrapper = keyFor(value, ["graph", "application"]);
    if (wrapper !== undefined && graph.length < 2) return findLists(value[wrapper], [...graph, wrapper]);
    const typo = Object.keys(value).find((key) => didYouMean(key, ["flows", "transactions"]));
    if (typo !== undefined)
      throw new DataError([...graph, typo], `is unknown.${didYouMean(typo, ["flows", "transactions"])}`);
    throw new DataError([...graph, "flows"], "is missing. Add it.");
  }
  const list = value[flows];
  if (!Array.isArray(list)) throw new DataError([...graph, flows], "must be a list.");
  return {
    flows: list,
    cores: value[cores] ?? undefined,
    others: without(value, [flows, cores]),
    paths: { graph, flows: [...graph, flows], cores: [...graph, cores] },
  };
}

function withNumbers(entry: Fields, keys: readonly string[]): Fields {
  for (const key of keys) {
    const value = entry[key];
    if (typeof value === "string" && !value.includes(","))
      entry[key] = parseValue(value, "point")?.number ?? value;
  }
  return entry;
}

/** A core with both an `id` and a `name` goes by whichever the flows use. */
function ownCores(cores: unknown, used: ReadonlySet<unknown>): unknown {
  if (isObject(cores))
    return Object.entries(cores).map(([name, core]) =>
      withNumbers({ ...(isObject(core) ? without(core, []) : {}), name }, CORE_NUMBERS),
    );
  if (!Array.isArray(cores)) return cores;
  const hasUsedId = (core: unknown): boolean => isObject(core) && used.has(textOf(core.id));
  const goesById = cores.some(hasUsedId);
  return cores.map((core) => {
    if (!isObject(core)) return core;
    const key = keyFor(core, goesById ? ["id", "name"] : ["name", "id", "label"]);
    return withNumbers({ ...without(core, [key]), ...(key ? { name: core[key] } : {}) }, CORE_NUMBERS);
  });
}

function isValue(value: unknown): value is Value {
  return typeof value === "string" || typeof value === "number";
}

/** A flow's keys with their values, less the empty ones. */
function givenKeys(entry: unknown, index: number): Fields {
  const isTuple = Array.isArray(entry) && (entry.length === 2 || entry.length === 3);
  const given = isTuple
    ? { from: entry[0], to: entry[1], ...(isObject(entry[2]) ? entry[2] : { weight: entry[2] ?? null }) }
    : entry;
  if (!isObject(given))
    throw new DataError(["flows", index], 'must be a flow, as in {"from": "a", "to": "b", "bandwidth": 70}.');
  const isEmpty = (value: unknown): boolean => value === null || value === "";
  return Object.values(given).some(isEmpty)
    ? Object.fromEntries(Object.entries(given).filter(([, value]) => !isEmpty(value)))
    : given;
}

/** The field that each key of a flow stands for. Flows with the same keys share the answer, and the first of them is asked. */
function fieldsOf(given: Fields, index: number, options: ReadOptions): Map<string, Field> {
  const keys = Object.keys(given);
  // Rates by use case may be an object of numbers.
  const samples = Object.values(given).map((value) =>
    (isObject(value) ? Object.values(value) : [value]).filter(isValue),
  );
  const fields = findFields(keys, options.weight, samples);
  const columns = keys.map((label, key) => ({ label, samples: samples[key] }));
  settleFields(columns, fields, options, (problem) => new DataError(["flows", index], problem));
  return new Map([...fields].map(([field, key]) => [keys[key], field]));
}

function ownFlows(
  entries: unknown[],
  options: ReadOptions,
): { flows: Fields[]; weightKeys: (string | undefined)[]; ends: Set<string> } {
  const fieldsByKeys = new Map<string, Map<string, Field>>();
  const weightKeys: (string | undefined)[] = [];
  const [labels, spare, notes] = [new Set<string>(), new Set<string>(), new Set<string>()];
  // One of these may stand for a missing end.
  const ends = new Set<string>();
  const flows = entries.map((entry, index) => {
    const all = givenKeys(entry, index);
    const exact = EXACT_KEYS.filter(
      (key) => Object.hasOwn(all, key) && (key !== "operation" || "transaction" in all),
    );
    const given = exact.length > 0 ? without(all, exact) : all;
    const keys = Object.keys(given);
    const spelling = keys.join("\n");
    const fields =
      fieldsByKeys.get(spelling) ??
      fieldsOf(given, index, { ...options, onWarning: (note) => notes.add(note) });
    fieldsByKeys.set(spelling, fields);
    weightKeys.push(keys.find((key) => fields.get(key) === "bandwidth"));
    const flow: Fields = Object.create(null);
    for (const key of keys) {
      const [field, value] = [fields.get(key), given[key]];
      labels.add(key);
      if (field === undefined) spare.add(key);
      // A comma could be either mark, so such a number is left for the schema to refuse.
      if (field && !REQUIRED.includes(field) && isValue(value) && !String(value).includes(","))
        setField(flow, field, key, value, "point");
      else flow[field ?? (key === "bandwidth" ? "unused bandwidth" : key)] = value;
    }
    for (const key of exact) flow[key] = all[key];
    for (const end of [flow.from, flow.to]) if (typeof end !== "object") ends.add(String(end));
    if (ends.size > LIMITS.cores + 1) throw new DataError(["flows", index], excessOf("cores"));
    return flow;
  });
  for (const note of notes) options.onWarning?.(note);
  const pairOf = ({ from, to }: Fields): string => `${textOf(from)}\n${textOf(to)}`;
  const table = {
    labels: [...labels],
    spare: [...spare],
    rows: flows,
    cell: (flow: Fields, key: string) => flow[key],
    pairOf,
  };
  requireOneKind(table, options, (problem) => new DataError(["flows"], problem));
  return { flows, weightKeys, ends };
}

/** Turns each bandwidth into a number, and returns their unit. A flow with an item size needs none. */
function settleWeights(
  flows: Fields[],
  keys: (string | undefined)[],
  stated: string | undefined,
  options: ReadOptions,
): string | undefined {
  const named = [...new Set(keys)].filter((key) => key !== undefined);
  if (options.weight !== undefined && named.length === 0)
    throw new DataError(["flows"], `none has the key "${options.weight}" that ${flagOf("weight")} names.`);
  if (options.weight === undefined && named.some((key) => fold(splitUnit(key).word) !== "bandwidth"))
    options.onWarning?.(
      `The bandwidth is taken from the key ${named.join(", ")}. ${flagOf("weight")} names another.`,
    );
  const typo = Object.keys(flows[0] ?? {}).find(
    (key) => named.length === 0 && key !== "bandwidths" && didYouMean(key, ["bandwidth"]),
  );
  if (typo !== undefined) throw new DataError(["flows", 0, typo], 'is unknown. Did you mean "bandwidth"?');
  const weighted = [...flows.entries()].filter(
    ([, flow]) => "bandwidth" in flow || !("itemBytes" in flow || "bandwidths" in flow),
  );
  const hasNoWeights = named.length === 0 && flows.length > 0 && weighted.length === flows.length;
  const fallback = hasNoWeights ? weightForAll(options) : options.defaultWeight;
  const units = new Set(named.map((key) => splitUnit(key).unit));
  if (units.size > 1)
    throw new DataError(["flows"], `the keys ${named.join(", ")} differ in unit. Use one key.`);
  const found = weighted.map(([index, flow]): Found => {
    const fail = (problem: string): Error =>
      new DataError(["flows", index, keys[index] ?? "bandwidth"], problem);
    const value = flow.bandwidth ?? fallback;
    if (value === undefined) throw fail(`is missing. Add it, or give ${flagOf("defaultWeight")}.`);
    if (typeof value !== "number" && typeof value !== "string") throw fail("must be a number.");
    if (typeof flow.unit !== "string") return { value, fail };
    const withUnit = `${value} ${flow.unit}`;
    delete flow.unit;
    return { value: withUnit, fail };
  });
  const mark = decimalMark(found, "", options);
  const { weights, unit } = readWeights(found, mark, [...units][0] ?? stated, options);
  for (const [index, [, flow]] of weighted.entries()) flow.bandwidth = weights[index];
  // In our own format the unit is MB/s unless stated, so nothing is assumed.
  return unit ?? (named.every((key) => key === "bandwidth") ? "MB/s" : undefined);
}

export function withOwnKeys({ flows: entries, cores, others }: Lists, options: ReadOptions): Fields {
  const { flows, weightKeys, ends: used } = ownFlows(entries, options);
  const unitKey = keyFor(others, ["unit", "units", "bandwidthunit"]);
  const stated = unitKey === undefined ? undefined : textOf(others[unitKey]);
  if (unitKey !== undefined && stated === undefined)
    throw new DataError([unitKey], 'must be a string, such as "MB/s".');
  const unit = settleWeights(flows, weightKeys, stated, options);
  const listed = ownCores(cores, used);
  if (Array.isArray(listed)) nameByPosition(flows, listed, used, options);
  const isDirected = toBoolean(textOf(others.directed ?? true) ?? "");
  if (isDirected === undefined) throw new DataError(["directed"], "must be true or false.");
  if (!isDirected && options.symmetric === undefined)
    options.onWarning?.(
      `The graph is undirected, and each edge is one flow. ${flagOf("symmetric")} both makes one each way.`,
    );
  const isDoubled = !isDirected && options.symmetric === "both";
  const back = isDoubled ? flows.filter((flow) => flow.from !== flow.to) : [];
  return {
    ...withNumbers(without(others, [unitKey, "directed", "multigraph"]), GRAPH_NUMBERS),
    ...(typeof others.name === "number" ? { name: String(others.name) } : {}),
    unit,
    cores: listed,
    flows: [...flows, ...back.map((flow) => ({ ...flow, from: flow.to, to: flow.from }))],
  };
}

/** D3 and older NetworkX files name a link's ends by their position in the list of nodes. */
function nameByPosition(
  flows: Fields[],
  cores: unknown[],
  used: ReadonlySet<unknown>,
  options: ReadOptions,
): void {
  const names = cores.map((core) => (isObject(core) ? core.name : core));
  const isPosition = (end: unknown): boolean => typeof end === "number" && names[end] !== undefined;
  if (flows.length === 0 || names.some((name) => used.has(textOf(name)))) return;
  if (!flows.every((flow) => isPosition(flow.from) && isPosition(flow.to))) return;
  options.onWarning?.("The flows' ends are taken as positions in the list of cores, from 0.");
  for (const flow of flows) for (const end of ["from", "to"]) flow[end] = names[flow[end] as number];
}
