/** What a design records of the run that made it: its simulation, the networks and clocks that it beat, and its notes. */

import { isDeepStrictEqual } from "node:util";
import { maxOf, namesOf, sumOf } from "../../base/lists.js";
import { brief, exceeds, megabytesPerSecond, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Design, Metrics, Stage, Validation } from "../../model/design.js";
import { reaches, reorderBufferOf } from "../../model/design.js";
import { channelBandwidth, widestFlitBits } from "../../model/network.js";
import { pipelineNote } from "../../model/pipeline.js";
import { meritOf } from "../../stages/objectives.js";
import type { Finding } from "./finding.js";
import { differs } from "./finding.js";
import type { RecordedOptions } from "./recorded-options.js";

export function* validationViolations(
  { application, routes, validation }: Design,
  repeat: Validation,
): Generator<string> {
  if (!validation) return;
  const { passed, failures = [], flows, useCases, ...totals } = validation;
  if (repeat.passed && (!passed || failures.length > 0)) yield "the design records a failed validation";
  if (flows && flows.length !== routes.length)
    return yield `validation.flows lists ${plural(flows.length, "flow")}, but the design has ${routes.length}`;
  const unrepeated: string[] = [];
  const compare = (name: string, stated: number | undefined, actual: number | undefined): void => {
    if (stated !== undefined && actual !== undefined && differs(stated, actual))
      unrepeated.push(`validation.${name} is ${stated}, but the simulation repeats with ${actual}`);
  };
  for (const name of namesOf(totals)) compare(name, totals[name], repeat[name]);
  if (useCases && !isDeepStrictEqual(useCases, repeat.useCases))
    unrepeated.push("validation.useCases is not what the simulation repeats with");
  for (const [flow, seen] of flows?.entries() ?? []) {
    const { latencyBoundCycles = Infinity, reorderBufferPackets = Infinity } = routes[flow];
    const label = flowLabel(application.flows[flow]);
    if (passed && seen.maxLatencyCycles > latencyBoundCycles)
      yield `${label}: the validation records a latency of ${seen.maxLatencyCycles} cycles, over its bound of ${latencyBoundCycles}`;
    if (passed && seen.maxReorderPackets > reorderBufferPackets)
      yield `${label}: the validation records ${plural(seen.maxReorderPackets, "packet")} out of order, over its reorder buffer of ${reorderBufferPackets}`;
    for (const name of namesOf(seen))
      compare(`flows[${flow}].${name}`, seen[name], repeat.flows?.[flow][name]);
  }
  // One change to a design moves all of these figures, so the first stands for the rest.
  yield* unrepeated.slice(0, 1);
}

/** The first row is the design itself. The other networks are not in the file, so only their order can be tested. */
export function* rankingFindings(design: Design, asked: RecordedOptions, stage: Stage): Generator<Finding> {
  const { application, network, ranking: [first, ...others] = [] } = design;
  if (!first) return;
  const names = [network.topology, `${network.topology} at ${brief(network.frequencyMHz)} MHz`];
  if (!names.includes(first.topology) || first.baseline || first.proved || first.reason !== undefined)
    yield `the ranking does not start with this design's ${network.topology} as its winner`;
  // A run that stops before pricing ranks the networks in a longer run, whose winner it then searches for anew.
  if (!reaches(stage, "estimate")) return yield { notChecked: "the figures of the ranking" };
  if (others.length > 0) yield { notChecked: `the ranking's ${plural(others.length, "other row")}` };
  if (first.routing !== undefined && first.routing !== (design.routing ?? first.routing))
    yield `the ranking's winner has the routing ${first.routing}, but the design has ${design.routing}`;
  const { objective } = asked;
  if (!first.metrics || !objective) return;
  // Topologies are ranked by their latency in cycles and clocks by that in time, so a better row must win in both.
  const isBetter = (row: Metrics, winner: Metrics): boolean => {
    const [[own], [best]] = [row, winner].map((metrics) => meritOf(objective, application, metrics));
    const isSooner = exceeds(winner.averageLatencyNs ?? Infinity, row.averageLatencyNs ?? -Infinity);
    return exceeds(best, own) && (objective !== "latency" || isSooner);
  };
  const winner = first.metrics;
  const better = others.find(({ metrics, baseline }) => metrics && !baseline && isBetter(metrics, winner));
  if (better)
    yield `the ranking puts ${first.topology} first, but gives ${better.topology} less ${asked.objective}`;
}

/** The sweep's row for the design's own clock must be the design, and have the least power. */
export function* sweepFindings(design: Design, metrics: Metrics, isRepriced: boolean): Generator<Finding> {
  const { links, frequencyMHz } = design.network;
  const { sweep } = design.anyTraffic ?? {};
  if (!sweep) return;
  const own = sweep.find((point) => point.frequencyMHz === frequencyMHz);
  if (!own || own.reason !== undefined)
    return yield `anyTraffic.sweep does not offer the design's ${frequencyMHz} MHz`;
  const actual = {
    channels: sumOf(links, ({ channels = 1 }) => channels),
    mostChannels: maxOf(links, ({ channels = 1 }) => channels),
    maxRadix: metrics.maxRadix,
    ...(!isRepriced && { powerMw: metrics.powerMw, areaMm2: metrics.areaMm2 }),
  };
  for (const name of namesOf(actual)) {
    const [stated, value] = [own[name], actual[name]];
    if (stated !== undefined && value !== undefined && differs(stated, value))
      yield `anyTraffic.sweep has ${name} ${stated} at the design's clock, which recomputes to ${value}`;
  }
  const better = sweep.find(({ powerMw = Infinity }) => exceeds(own.powerMw ?? -Infinity, powerMw));
  if (better)
    yield `anyTraffic.sweep has less power at ${better.frequencyMHz} MHz than at the design's clock`;
  if (sweep.length > 1) yield { notChecked: `the sweep's ${plural(sweep.length - 1, "other clock")}` };
}

export const OUTGROWN_NOTE =
  "Its routers outgrew the floorplan, which is left out. The wires keep their lengths.";

/** The notes that state a figure or a proof, each with whether it is true of a design. Undefined means unknown. */
const CLAIMS: [RegExp, (design: Design, match: string[]) => boolean | undefined][] = [
  [/^The total reorder buffer is proved optimal/, ({ routes }) => sumOf(routes, reorderBufferOf) === 0],
  [
    /^The total reorder buffer is the best on/,
    ({ routes }) => sumOf(routes, reorderBufferOf) === 0 || undefined,
  ],
  [
    /^The flows' bandwidths (meet|miss) the period/,
    ({ application }, [start]) => pipelineNote(application)?.startsWith(start) ?? false,
  ],
  [
    /^No link bandwidth was given.*: (.+) bits at (.+) MHz, (.+) MB\/s/,
    ({ network }, [, ...size]) =>
      size.join() ===
      [widestFlitBits(network), brief(network.frequencyMHz), brief(channelBandwidth(network))].join(),
  ],
  [
    /^Critical flows send each packet (\d+)/,
    ({ application, routes }, [, times]) =>
      routes.every(({ copies = 1 }, flow) => !application.flows[flow].critical || copies === Number(times)),
  ],
  [/^No channel is overloaded/, ({ anyTraffic }) => anyTraffic !== undefined],
  [/\b(proved|proven|optimal)\b/, () => undefined],
];

/** False for a note that the design contradicts, and undefined for a claim that cannot be tested. */
export function isTrueOf(design: Design, note: string): boolean | undefined {
  for (const [pattern, holds] of CLAIMS) {
    const match = note.match(pattern);
    if (match) return holds(design, [match.input as string, ...match.slice(1)]);
  }
  return true;
}

export function* noteFindings(design: Design, asked: RecordedOptions): Generator<Finding> {
  const { unit = "MB/s" } = design.application;
  if (megabytesPerSecond(unit) === undefined)
    yield { notChecked: `the unit "${unit}", which is taken for MB/s` };
  for (const note of design.notes ?? []) {
    const isTrue = isTrueOf(design, note);
    // The notes of a design whose flows have changed may speak of the earlier flows.
    if (isTrue === false && !asked.readmitted) yield `the design contradicts its note "${note}"`;
    else if (!isTrue) yield { notChecked: `the note "${note}"` };
  }
}
