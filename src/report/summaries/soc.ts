/** The lines of a design's summary on its limits and its use cases. */

import { brief, percent, plural } from "../../base/units.js";
import type { RoundTripFigures, SimulationResult } from "../../commands/simulate/results.js";
import type { Design } from "../../model/design.js";
import { marginOf } from "../../model/margin.js";
import { timeShares } from "../../model/spec/use-cases.js";
import { atMost, clip, printable, table } from "../table.js";

function shown(value: number | undefined): string {
  return value === undefined ? "" : brief(value);
}

export function requirementLines({ requirements = [] }: Design): string[] {
  if (requirements.length === 0) return [];
  const misses = requirements.filter(({ met }) => !met).length;
  const rows = requirements.map((own) => [
    clip(own.what, 70),
    brief(own.limit),
    brief(own.value),
    percent(marginOf(own), 0),
    own.met ? "" : "MISSED",
  ]);
  return [
    `Requirements: ${misses === 0 ? "all met" : `${misses} of ${plural(requirements.length, "limit")} missed`}`,
    ...table("lrrrl", [["", "limit", "value", "margin", ""], ...rows]),
  ];
}

export function useCaseLines({ application, useCases = [], validation }: Design): string[] {
  const shares = timeShares(application);
  const rows = useCases.map(({ name, maxLinkLoad, powerMw, latencyBoundNs }, index) => {
    const run = validation?.useCases?.[index];
    return [
      clip(name, 30),
      percent(shares[index], 0),
      shown(maxLinkLoad),
      shown(powerMw),
      shown(latencyBoundNs),
      run ? (run.passed ? "passed" : "FAILED") : "",
    ];
  });
  return rows.length === 0
    ? []
    : ["Use cases", ...table("lrrrrl", [["", "time", "peak MB/s", "mW", "bound ns", "validation"], ...rows])];
}

const SHOWN_ROUND_TRIPS = 20;

/** Those nearest to their limits come first. */
export function roundTripLines({ roundTrips = [] }: SimulationResult): string[] {
  const closeness = ({
    averageNs,
    longestNs,
    meanLatencyNs = Infinity,
    maxLatencyNs = Infinity,
  }: RoundTripFigures): number => Math.max(averageNs / meanLatencyNs, longestNs / maxLatencyNs);
  const rows = roundTrips
    .toSorted((a, b) => closeness(b) - closeness(a) || b.averageNs - a.averageNs)
    .map((own) => [
      clip(`${own.initiator} -> ${own.target}`, 50),
      own.operation,
      own.completed,
      ...[own.averageNs, own.meanLatencyNs, own.longestNs, own.boundNs, own.maxLatencyNs].map(shown),
    ]);
  const heading = ["round trips, in ns", "", "completed", "mean", "limit", "longest", "bound", "limit"];
  return rows.length === 0
    ? []
    : [...atMost(table("llrrrrrr", [heading, ...rows]), SHOWN_ROUND_TRIPS + 1), ""];
}

export function simulatedUseCaseLines({ useCase, useCases }: SimulationResult): string[] {
  if (useCase === undefined) return [];
  const verdicts = useCases?.map(({ name, passed }) => `${name} ${passed ? "passed" : "FAILED"}`).join(", ");
  return [
    printable(
      `These are the figures of the use case ${useCase}.${verdicts ? ` Each was run: ${verdicts}.` : ""}`,
    ),
  ];
}
