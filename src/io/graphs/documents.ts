/** JSON and YAML: two spellings of the same data. */

import { DataError } from "../../base/schema.js";
import type { CoreGraph } from "../../model/application.js";
import { checkGraph } from "../../model/core-graph.js";
import { requireFew } from "../../model/limits.js";
import { isDesign, refuseNewerVersion } from "../design-file.js";
import { formatJson, interpretJson } from "../json.js";
import { restating } from "../restating.js";
import { interpretYaml } from "../yaml.js";
import type { GraphFormat, ReadOptions } from "./format.js";
import { findLists, withOwnKeys } from "./loose-graph.js";

/** Cores named 01 or 1.10 keep their spelling. */
const NAME_LIKE_NUMBER = /^(0\d+|\d+\.\d*0)$/;

function interpret(file: string, value: unknown, options: ReadOptions): CoreGraph {
  if (isDesign(value)) {
    refuseNewerVersion(value);
    options.onWarning?.(`${file} is a design. Only its core graph is read, and not the flags that made it.`);
  }
  const lists = isDesign(value) ? findLists(value.application, ["application"]) : findLists(value, []);
  requireFew(file, lists.flows.length, "flows");
  if (typeof lists.cores === "object") requireFew(file, Object.keys(lists.cores ?? {}).length, "cores");
  const inFile = ({ path: [key, ...rest], problem }: DataError): Error => {
    const start = key === "flows" || key === "cores" ? lists.paths[key] : [...lists.paths.graph, key];
    return new DataError([...start, ...rest], problem);
  };
  return restating(inFile, () => checkGraph(withOwnKeys(lists, options), options));
}

/** The text from its first line that is neither blank nor a comment. */
function afterComments(text: string, comment: RegExp): string {
  let rest = text.trimStart();
  for (let found = comment.exec(rest); found; found = comment.exec(rest))
    rest = rest.slice(found[0].length).trimStart();
  return rest;
}

export const JSON_FORMAT: GraphFormat = {
  description: "JSON",
  endings: [".json", ".jsonc"],
  recognises: ({ text }) => /^(\{|\[\s*([[\]{/]|$))/.test(afterComments(text, /^(\/\/.*|\/\*[\s\S]*?\*\/)/)),
  read: ({ file, text }, options) => interpretJson(file, text, (value) => interpret(file, value, options)),
  keepsAll: true,
  write: async (application) => formatJson(application),
};

export const YAML_FORMAT: GraphFormat = {
  description: "YAML",
  endings: [".yaml", ".yml"],
  recognises: ({ text }) =>
    /^[ \t]*["']?(flows|transactions|edges|links|arcs|connections|traffic|communications)["']?[ \t]*:[ \t]*([[&]|(#.*)?\n([ \t]*(#.*)?\n){0,99}[ \t]*(-\s|\[))/im.test(
      text,
    ) || /^(%YAML|\{|-\s+([[{]|\w+:))/.test(afterComments(text, /^(#.*|---\s)/)),
  read: ({ file, text }, options) =>
    interpretYaml(file, text, (value) => interpret(file, value, options), NAME_LIKE_NUMBER),
  keepsAll: true,
  write: async (application) => (await import("yaml")).stringify(application, { version: "1.1" }),
};
