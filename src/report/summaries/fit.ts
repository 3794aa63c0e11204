import { brief, percent, plural, tidy } from "../../base/units.js";
import { type FittedModel, relevantConditions } from "../../commands/fit.js";
import { type Factor, type Fit, QUANTITIES } from "../../model/fitted.js";
import { printable, table } from "../table.js";

function factorText({ variable, power, above, below }: Factor): string {
  if (above !== undefined) return `max(0, ${variable} - ${brief(above)})`;
  if (below !== undefined) return `max(0, ${brief(below)} - ${variable})`;
  return power === undefined ? variable : `${variable}^${power}`;
}

function meaning(fit: Fit): string {
  const { nodeNm, supplyV, clockMHz, load } = fit.conditions;
  const words = {
    nodeNm: `${nodeNm} nm`,
    supplyV: `${supplyV} V`,
    clockMHz: `${clockMHz} MHz`,
    load: `load ${brief(load)}`,
  };
  const conditions = relevantConditions(fit).map((key) => words[key]);
  return `${QUANTITIES[fit.quantity].words}${fit.unit ? `, in ${fit.unit}` : ""}${conditions.length > 0 ? `, at ${conditions.join(", ")}` : ""}`;
}

export function summariseFit({ fitted }: FittedModel): string {
  const fit = fitted[fitted.length - 1];
  const earlier = fitted
    .slice(0, -1)
    .map((other) => [other.target, percent(other.heldOutMeanError), meaning(other)]);
  const importance = new Map(Object.entries(fit.importance));
  const variables = [...new Set([...importance.keys(), ...Object.keys(fit.domain)])].map((name) => [
    name,
    importance.get(name)?.toFixed(1) ?? "fixed",
    [...new Set(fit.domain[name])].map(brief).join(" to "),
  ]);
  return [
    printable(`${fit.target}: ${meaning(fit)}`),
    `Fitted by the ${fit.method} method to ${plural(fit.samples, "sample")} of ${plural(fit.configurations, "configuration")}`,
    "",
    `Error on held-out configurations, in ${plural(fit.folds, "fold")}`,
    ...table("lr", [
      ["mean", percent(fit.heldOutMeanError)],
      ["worst", percent(fit.heldOutWorstError)],
      ["mean of a mere constant", percent(fit.constantMeanError)],
    ]),
    "",
    "Terms, which add up",
    ...table(
      "rl",
      fit.terms.map(({ coefficient, factors }) => [
        tidy(coefficient, 5),
        factors.map((factor) => `× ${factorText(factor)}`).join(" "),
      ]),
    ),
    "",
    ...table("lrl", [["variable", "importance", "domain"], ...variables]),
    ...(earlier.length > 0 ? ["", "Earlier fits that are kept", ...table("lrl", earlier)] : []),
  ].join("\n");
}
