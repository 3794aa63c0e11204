/** Wording that the text summaries and the report page share. */
import { brief, percent, plural } from "../base/units.js";
import type { DesignDiff } from "../commands/diff/diff.js";
import type { Design, Validation } from "../model/design.js";

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function nanoseconds(cycles: number, frequencyMHz: number): number {
  return (1e3 * cycles) / frequencyMHz;
}

/** As in "12 cycles (30 ns)". */
export function latencyText(cycles: number, frequencyMHz: number): string {
  return `${brief(cycles)} ${cycles === 1 ? "cycle" : "cycles"} (${brief(nanoseconds(cycles, frequencyMHz))} ns)`;
}

/** As in "12 (30)", for a column headed "cycles (ns)". */
export function latencyCell(cycles: number, frequencyMHz: number): string {
  const rounded = (value: number): string => brief(value >= 10 ? Number(value.toFixed(1)) : value);
  return `${rounded(cycles)} (${rounded(nanoseconds(cycles, frequencyMHz))})`;
}

/** The end of a sentence that a run passed. A flow whose longest latency is 0 delivered nothing. */
export function untestedFlows(flows: readonly { maxLatencyCycles: number }[]): string {
  const silent = flows.filter(({ maxLatencyCycles }) => maxLatencyCycles === 0).length;
  return silent > 0 ? ` Not tested: ${plural(silent, "flow")} that sent no packet.` : "";
}

/** What a validation that passed has shown, and no more. It goes on a sentence, so it starts in lower case. */
export function validatedClaim(
  { network, routes }: Design,
  { cycles, deliveredPackets, flows = [] }: Validation,
): string {
  if (deliveredPackets === 0) return "no packet was sent, so nothing was tested.";
  const packets =
    cycles && deliveredPackets ? `in ${cycles} cycles, all ${deliveredPackets} packets` : "all packets";
  const isBounded = routes.every(({ latencyBoundCycles }) => latencyBoundCycles !== undefined);
  const claim = isBounded
    ? "once, in order, at rate and within bounds"
    : network.queues === "lean"
      ? "once, in order and at rate, and those of guaranteed flows within bounds"
      : "once and in order; the design lacks bounds to test";
  return `${packets} arrived ${claim}.${untestedFlows(flows)}`;
}

export function diffVerdict({ sameHardware, movedCores, changedRoutes }: DesignDiff): string {
  if (sameHardware)
    return changedRoutes.length === 0
      ? "the hardware and the routes are the same."
      : `the hardware is the same, and ${plural(changedRoutes.length, "route")} changed.`;
  return `the hardware changed, and ${movedCores.length === 0 ? "no core" : plural(movedCores.length, "core")} moved.`;
}

/** As in "+2.5%". Empty where there is no change, or nothing to measure it by. */
export function relativeChange(before: number | undefined, after: number | undefined): string {
  if (!before || after === undefined || before === after) return "";
  return `${after > before ? "+" : ""}${percent(after / before - 1)}`;
}
