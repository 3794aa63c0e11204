/** The notes that say what changed, and why. */

import { isDeepStrictEqual } from "node:util";
import { present } from "../../base/lists.js";
import type { Application } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { matchingOf, unmatched } from "../../model/spec/matching.js";
import { someOf } from "../../stages/route/given/faults.js";
import { diffOf, listedChanges } from "../diff/diff.js";
import { rateChanges } from "../diff/parts.js";

const LISTED_CHANGES = 3;

/** The notes that tell of one change, and are stale after the next. */
export const ACCOUNT =
  /^(Made from |In the spec, |A smaller change |A short search |\d+ \w+ changed: |[^:]+: .* by a short search\.)/;

function specChanges(earlier: Application, later: Application): string[] {
  const { cores } = matchingOf(earlier, later);
  return [
    ...later.cores.flatMap((core, index) => {
      const old = earlier.cores[cores[index] ?? -1];
      if (!old) return `core ${core.name} is new`;
      return isDeepStrictEqual({ ...old, router: core.router }, { ...core, router: core.router })
        ? []
        : `core ${core.name} differs`;
    }),
    ...unmatched(earlier.cores, cores).map(({ name }) => `core ${name} is gone`),
    ...rateChanges(earlier, later).map(({ text }) => text),
  ];
}

export function account(
  old: Design,
  design: Design,
  name: string,
  reasons: string[],
): { notes: string[]; hasChanged: boolean } {
  const [found, asked] = [diffOf(old, design), specChanges(old.application, design.application)];
  const listed = (texts: string[]): string =>
    `${texts.slice(0, LISTED_CHANGES).join("; ")}${texts.length > LISTED_CHANGES ? `; and ${texts.length - LISTED_CHANGES} more` : ""}`;
  const kept = found.sameHardware
    ? "The hardware is the same."
    : found.movedCores.length === 0
      ? "No core moved."
      : `These cores moved: ${someOf(found.movedCores)}.`;
  const notes = present([
    `Made from ${name}. ${kept}`,
    asked.length > 0 && `In the spec, ${listed(asked)}.`,
    reasons.length > 0 && `A smaller change would not do: ${reasons.join("; ")}.`,
    ...listedChanges(found).map(({ heading, texts }) => `${heading} changed: ${listed(texts)}.`),
  ]);
  return { notes, hasChanged: !found.sameHardware || asked.length > 0 };
}
