import { flagOf } from "../../base/flags.js";
import { groupBy } from "../../base/lists.js";
import { PRESETS } from "../../physical/presets.js";
import { ROUTER_MODELS } from "../../physical/routers/models.js";
import type { Technology } from "../../physical/technology.js";
import { clip, printable, table } from "../table.js";

/** Every number, under its basis and source. */
export function summariseTechnology({
  name,
  nodeNm,
  routerModel,
  baseRouterModel,
  wireModel,
  numbers,
}: Technology): string {
  const bySource = groupBy(
    Object.entries(numbers),
    ([, quantity]) =>
      `${quantity.basis}${quantity.nodeNm ? `, ${quantity.nodeNm} nm` : ""}: ${quantity.source}`,
  );
  const groups = [...bySource].flatMap(([source, entries]) => [
    "",
    printable(source),
    ...table(
      "lll",
      entries.map(([key, { value, unit }]) => [key, clip([value].flat().join(" ") || "none", 44), unit]),
    ),
  ]);
  return [
    printable(
      `${name}: ${nodeNm} nm, with the ${routerModel} router model${baseRouterModel ? ` over ${baseRouterModel}` : ""} and ${wireModel} wires`,
    ),
    ...groups,
  ].join("\n");
}

export function listChoices(): string {
  const rows = (choices: ReadonlyMap<string, { description: string }>): string[] =>
    table(
      "ll",
      [...choices].map(([name, { description }]) => [name, description]),
    );
  return [
    `Presets (${flagOf("technology")})`,
    ...rows(PRESETS),
    "",
    `Router models (${flagOf("routerModel")})`,
    ...rows(ROUTER_MODELS),
  ].join("\n");
}
