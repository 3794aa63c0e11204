import { flagOf } from "../../base/flags.js";
import { present } from "../../base/lists.js";
import { percent, plural } from "../../base/units.js";
import type { CheckResult } from "../../commands/check/finding.js";
import type { Design } from "../../model/design.js";
import { stageOf } from "../../model/design.js";
import { atMost, printable } from "../table.js";

const MOST_LINES = 40;

function listed(findings: string[]): string[] {
  return atMost(
    findings.map((finding) => `  ${printable(finding)}`),
    MOST_LINES,
  );
}

export function summariseCheck(file: string, design: Design, result: CheckResult): string {
  const { ok, violations, outdated, notChecked = [] } = result;
  const open = listed(notChecked.map((claim) => `not checked: ${claim}`));
  if (!ok)
    return [`${file}: ${plural(violations.length, "violation")}`, ...listed(violations), ...open].join("\n");
  if (outdated)
    return [
      `${file}: OK by the models that made it, but outdated. By the latest models:`,
      ...listed(outdated),
      `${flagOf("update")} FILE brings it up to date on the same placement and routes, if its limits still hold.`,
      ...open,
    ].join("\n");
  const verdict = design.anyTraffic
    ? "No traffic within the cores' rates overloads a channel, and every figure was recomputed"
    : `Everything up to the ${stageOf(design)} stage was recomputed and holds`;
  return [`${file}: OK. ${verdict}${open.length > 0 ? ", apart from this:" : "."}`, ...open].join("\n");
}

function growthText(growth: number): string {
  if (growth === 0) return "cannot grow";
  return `${growth > 0 ? "could grow" : "would have to shrink"} by ${percent(Math.abs(growth))}`;
}

export function summariseTraffic(file: string, traffic: string, result: CheckResult): string {
  const { ok, violations, growth, growthUntilFull } = result;
  return present([
    ok
      ? `${file}: OK. It carries ${traffic} on its own routes, within its queues and every stated limit.`
      : `${file} does not carry ${traffic}: ${plural(violations.length, "violation")}`,
    ...listed(violations),
    growth !== undefined && `For everything to hold, all rates together ${growthText(growth)}.`,
    growthUntilFull !== undefined && `For the links and ports alone, they ${growthText(growthUntilFull)}.`,
  ]).join("\n");
}
