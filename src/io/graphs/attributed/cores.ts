/** Between a core graph and the nodes and edges of DOT and GraphML. */

import { InputError } from "../../../base/errors.js";
import { flagOf } from "../../../base/flags.js";
import { didYouMean, parseWith } from "../../../base/schema.js";
import { plural } from "../../../base/units.js";
import { applicationSchema, type CoreGraph } from "../../../model/application.js";
import { restating } from "../../restating.js";
import type { FlowColumn } from "../flow-columns.js";
import { requireOneKind, setField, settleFields } from "../flow-columns.js";
import type { ReadOptions } from "../format.js";
import type { Field } from "../synonyms.js";
import { meaningOf, splitUnit } from "../synonyms.js";
import { decimalOf } from "../weights.js";
import type { AttributedEdge } from "./attributed.js";
import { type AttributedGraph, type AttributedNode, type Attributes, firstOf } from "./attributed.js";
import { chooseAttribute, edgeColumns, isCaption, weightsOf } from "./weights.js";

// An attribute holds one value, so keys with parts are left to JSON and YAML.
const coreSchema = applicationSchema.shape.cores.element.omit({ address: true });
const flowSchema = applicationSchema.shape.flows.element
  .omit({ bandwidths: true, multicast: true, transaction: true, operation: true })
  .partial({ bandwidth: true });

/** Drawing programs have their own use for these names. */
const RENAMED: Record<string, string> = {
  layer: "pinLayer",
  router: "pinRouter",
  width: "widthMm",
  height: "heightMm",
  area: "areaMm2",
  x: "xMm",
  y: "yMm",
  class: "messageClass",
};

/** The attribute for each optional key. */
function attributeNames(shape: object, required: string[]): Record<string, string> {
  const keys = Object.keys(shape).filter((key) => !required.includes(key));
  return Object.fromEntries(keys.map((key) => [key, RENAMED[key] ?? key]));
}

export const CORE_ATTRIBUTES = attributeNames(coreSchema.shape, ["name"]);
export const FLOW_ATTRIBUTES = attributeNames(flowSchema.shape, ["from", "to", "bandwidth"]);
export const GRAPH_ATTRIBUTES = { unit: "unit", source: "origin", periodUs: "periodUs" };

export type AttributeValue = string | number | boolean;

export type AttributeList = [name: string, value: AttributeValue][];

/** The attributes that stand for the optional keys of a graph, core or flow. */
export function attributesFor(item: object, names: Record<string, string>): AttributeList {
  const all: AttributeList = Object.entries(names).map(([key, name]) => [name, Reflect.get(item, key)]);
  return all.filter(([, value]) => value !== undefined);
}

function keysFrom(attributes: Attributes, names: Record<string, string>): Record<string, AttributeValue> {
  const keys: Record<string, AttributeValue> = {};
  for (const [key, name] of Object.entries(names)) {
    const text = attributes.get(name.toLowerCase());
    if (!text) continue;
    keys[key] = Number.isNaN(decimalOf(text)) ? text : decimalOf(text);
  }
  return keys;
}

/** Ids that merely count, such as n0, give way to labels that tell the nodes apart. */
function namesOf(nodes: AttributedNode[], { onWarning }: ReadOptions): string[] {
  const ids = nodes.map(({ id }) => id);
  if (!ids.every((id) => /^(n|node|v)?\d+(::n\d+)*$/i.test(id))) return ids;
  for (const attribute of ["name", "label"]) {
    const names = nodes.flatMap(({ attributes }) => attributes.get(attribute) || []);
    if (
      new Set(names).size < nodes.length ||
      (attribute === "label" && names.some((name) => name.includes("\\N")))
    )
      continue;
    if (attribute === "label" && names.some((name, node) => name !== ids[node]))
      onWarning?.("Cores are named by their labels, since their ids only count them.");
    return names;
  }
  return ids;
}

/** The field that each attribute of the edges stands for, by its name in lower case. */
function edgeFields(
  file: string,
  { edges }: AttributedGraph,
  columns: Map<string, FlowColumn>,
  options: ReadOptions,
): Map<string, Field> {
  const fail = (problem: string): Error => new InputError(`${file}: among the edges' attributes, ${problem}`);
  const notes: string[] = [];
  const weight = chooseAttribute(file, columns, { ...options, onWarning: (note) => notes.push(note) });
  const fields = new Map<string, Field>(weight === undefined ? [] : [[weight, "bandwidth"]]);
  const known = Object.values(FLOW_ATTRIBUTES);
  for (const [name, { label, samples }] of columns) {
    const field = meaningOf(label, samples)?.field;
    // Drawing programs have their own use for class.
    if (name === weight || name === "class") continue;
    if (field && field in FLOW_ATTRIBUTES) fields.set(name, field);
    else if (didYouMean(label, known) || /latenc|deadline/.test(name))
      notes.push(
        `Ignored the edge attribute "${label}".${didYouMean(label, known) || " Name it maxLatency for cycles, or maxLatencyNs."}`,
      );
  }
  const names = [...columns.keys()].filter((name) => name === weight || !isCaption(name));
  const indices = new Map([...fields].map(([name, field]) => [field, names.indexOf(name)]));
  settleFields(
    names.map((name) => columns.get(name) as FlowColumn),
    indices,
    options,
    fail,
  );
  const cell = ({ attributes }: AttributedEdge, name: string): unknown => attributes.get(name);
  const pairOf = ({ from, to }: AttributedEdge): string => `${from}\n${to}`;
  requireOneKind(
    { labels: [], spare: names.filter((name) => !fields.has(name)), rows: edges, cell, pairOf },
    options,
    fail,
  );
  for (const note of notes) options.onWarning?.(note);
  return fields;
}

export function toCoreGraph(file: string, graph: AttributedGraph, options: ReadOptions): CoreGraph {
  const { nodes, edges, attributes } = graph;
  if (nodes.length === 0)
    throw new InputError(`${file}: the graph has no nodes. Add the cores and their flows.`);
  const names = namesOf(nodes, options);
  const nameOf = new Map(nodes.map(({ id }, node) => [id, names[node]]));
  const cores = nodes.map((node, index) =>
    restating(`${file}:${node.line}`, () =>
      parseWith(coreSchema, { name: names[index], ...keysFrom(node.attributes, CORE_ATTRIBUTES) }),
    ),
  );
  const columns = edgeColumns(graph);
  const fields = edgeFields(file, graph, columns, options);
  const labelOf = (name: string): string => columns.get(name)?.label ?? name;
  const weight = [...fields].find(([, field]) => field === "bandwidth")?.[0] ?? "";
  const stated = splitUnit(labelOf(weight)).unit ?? firstOf(attributes, ["unit", "units"]);
  const { weights, unit } = weightsOf(file, edges, weight, stated, options);
  const flows = edges.flatMap((edge, index) => {
    const [from, to] = [nameOf.get(edge.from), nameOf.get(edge.to)];
    const given = { from, to, bandwidth: weights[index] };
    for (const [name, field] of fields) {
      const text = edge.attributes.get(name);
      if (!text || name === weight) continue;
      // Unless the user tells the decimal mark, a number with a comma is left for the schema to refuse.
      if (text.includes(",") && !options.decimal) Object.assign(given, { [field]: text });
      else setField(given, field, labelOf(name), text, options.decimal ?? "point");
    }
    const flow = restating(`${file}:${edge.line}`, () => parseWith(flowSchema, given));
    const symmetric = options.symmetric ?? (edge.direction === "both" ? "both" : "once");
    const isTwo = edge.direction !== "forward" && symmetric === "both" && from !== to;
    return isTwo ? [flow, { ...flow, from: flow.to, to: flow.from }] : [flow];
  });
  const [undirected, twoWay] = ["none", "both"].map((kind) =>
    options.symmetric ? 0 : edges.filter(({ direction }) => direction === kind).length,
  );
  if (undirected > 0)
    options.onWarning?.(
      `Counted ${plural(undirected, "undirected edge")} once, as written. ${flagOf("symmetric")} both gives a flow each way.`,
    );
  if (twoWay > 0)
    options.onWarning?.(
      `Read ${plural(twoWay, "two-headed edge")} as a flow each way. ${flagOf("symmetric")} once gives one flow.`,
    );
  const about = { name: firstOf(attributes, ["name"]), unit, source: firstOf(attributes, ["origin"]) };
  // G is the name that tools give to every graph.
  const given = Object.entries(about).filter(([key, value]) => value && !(key === "name" && value === "G"));
  return { ...Object.fromEntries(given), ...keysFrom(attributes, { periodUs: "periodUs" }), cores, flows };
}
