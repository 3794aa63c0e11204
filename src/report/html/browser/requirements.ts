/** Every stated limit with its margin, and the figures of each use case. */

import { leastBy, range } from "../../../base/lists.js";
import { plural } from "../../../base/units.js";
import type { Design, Requirement } from "../../../model/design.js";
import { marginOf } from "../../../model/margin.js";
import { timeShares } from "../../../model/spec/use-cases.js";
import type { DesignView } from "../page-data.js";
import { note, section } from "./dom.js";
import { sortableTable } from "./sortable-table.js";

/** Every design must carry its flows, whether or not it has a limit of its own. */
function fullestLink({ design: { network }, loads = [] }: DesignView): Requirement[] {
  if (loads.length === 0) return [];
  const link = leastBy(range(loads.length), (own) => -loads[own] / network.links[own].capacity);
  const [limit, value] = [network.links[link].capacity, loads[link]];
  return [{ what: "load of the fullest link (MB/s)", limit, value, met: value <= limit * (1 + 1e-5) }];
}

export function requirementsSection(view: DesignView): HTMLElement | undefined {
  const requirements = [...(view.design.requirements ?? []), ...fullestLink(view)].sort(
    (a, b) => marginOf(a) - marginOf(b),
  );
  if (requirements.length === 0) return undefined;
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
  const count = plural(requirements.length, "limit");
  const verdict = misses > 0 ? `${misses} of ${count} missed.` : `${count}, and none missed.`;
  return section(
    "requirements",
    "Requirements",
    requirements.length > 1 && note(`${verdict} The least margin comes first.`),
    table.element,
  );
}

export function useCasesSection(
  { application, useCases, validation }: Design,
  onPick?: (useCase: number) => void,
): HTMLElement | undefined {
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
    { onPick, classOf: (index) => (hasPassed(index) === false ? "failed" : undefined) },
  );
  const about =
    "Elsewhere on this page, loads and bounds are those of the worst use case, and power is the mean over time.";
  return section(
    "use-cases",
    "Use cases",
    note(onPick ? `${about} Choose one to see its loads in the network.` : about),
    table.element,
  );
}
