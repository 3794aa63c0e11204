/** Every stated limit with its margin, and the figures of each use case. */

import { range } from "../../../base/lists.js";
import { plural } from "../../../base/units.js";
import type { Design, Requirement } from "../../../model/design.js";
import { marginOf } from "../../../model/margin.js";
import { timeShares } from "../../../model/spec/use-cases.js";
import { note, section } from "./dom.js";
import { sortableTable } from "./sortable-table.js";

export function requirementsSection({ requirements }: Design): HTMLElement | undefined {
  if (!requirements?.length) return undefined;
  const misses = requirements.filter(({ met }) => !met).length;
  const table = sortableTable<Requirement>(
    "Requirements",
    requirements,
    [
      { label: "What", value: ({ what }) => what, wraps: true },
      { label: "Limit", value: ({ limit }) => limit },
      { label: "Value", value: ({ value }) => value },
      { label: "Margin", unit: "%", value: marginOf, text: (own) => (100 * marginOf(own)).toFixed(0) },
      { label: "Met", value: ({ met }) => (met ? "yes" : "MISSED") },
    ],
    { classOf: ({ met }) => (met ? undefined : "failed") },
  );
  const count = plural(requirements.length, "stated limit");
  const verdict = misses > 0 ? `${misses} of ${count} missed.` : `${count}, and none missed.`;
  return section(
    "requirements",
    "Requirements",
    note(`${verdict} The least margin comes first.`),
    table.element,
  );
}

export function useCasesSection({ application, useCases, validation }: Design): HTMLElement | undefined {
  if (!useCases?.length) return undefined;
  const shares = timeShares(application);
  const hasPassed = (index: number): boolean | undefined => validation?.useCases?.[index].passed;
  const table = sortableTable(
    "Use cases",
    range(useCases.length),
    [
      { label: "Use case", value: (index) => useCases[index].name, wraps: true },
      { label: "Time", unit: "%", value: (index) => 100 * shares[index] },
      { label: "Peak link load", unit: "MB/s", value: (index) => useCases[index].maxLinkLoad },
      { label: "Power", unit: "mW", value: (index) => useCases[index].powerMw },
      { label: "Latency bound", unit: "ns", value: (index) => useCases[index].latencyBoundNs },
      {
        label: "Validation",
        value: (index) => validation?.useCases && (hasPassed(index) ? "passed" : "FAILED"),
      },
    ],
    { classOf: (index) => (hasPassed(index) === false ? "failed" : undefined) },
  );
  const about =
    "Elsewhere on this page, loads and bounds are those of the worst use case, and power is the mean over time.";
  return section("use-cases", "Use cases", note(about), table.element);
}
