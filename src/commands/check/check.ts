import { isDeepStrictEqual } from "node:util";
import type { Listener } from "../../base/effort.js";
import { minOf, namesOf } from "../../base/lists.js";
import { brief, exceeds } from "../../base/units.js";
import { toDesign } from "../../io/design-file.js";
import type { Spec } from "../../model/application.js";
import type { Constraints } from "../../model/constraints.js";
import { bindingOptions, type Design, type Metrics, reaches, stageOf } from "../../model/design.js";
import type { Metric, ModelName } from "../../model/metrics.js";
import { METRICS } from "../../model/metrics.js";
import { expandChannels } from "../../model/parallel-channels.js";
import { isRefusal } from "../../model/refusal.js";
import { technologyOf } from "../../physical/resolve.js";
import type { ModelRules, ModelTable } from "../../stages/models.js";
import { latestVersions, MODELS, replacedModels, rulesOf } from "../../stages/models.js";
import { constraintsOf } from "../../stages/options.js";
import { derivedParts } from "../../stages/price/derived-parts.js";
import { brokenLimits } from "../../stages/price/limits.js";
import { measure } from "../../stages/price/metrics.js";
import { measureSized, worstCases } from "../size/worst-case.js";
import { anyTrafficViolations } from "./any-traffic.js";
import { certificateFindings } from "./certificate.js";
import { circuitViolations } from "./circuits.js";
import { deadlockViolations } from "./deadlock.js";
import type { CheckResult, Finding } from "./finding.js";
import { differs, isViolation } from "./finding.js";
import { floorplanViolations, statedLengths, timingViolations } from "./floorplan.js";
import { guaranteeViolations } from "./guarantees.js";
import { optionViolations } from "./options.js";
import { placementViolations, reachViolations } from "./placement.js";
import { protectionFindings } from "./protection.js";
import type { RecordedOptions } from "./recorded-options.js";
import { recordedOptions } from "./recorded-options.js";
import { noteFindings, rankingFindings, sweepFindings, validationViolations } from "./records.js";
import { reservationViolations } from "./reservations.js";
import { capacityViolations, pathViolations } from "./routes.js";
import { routingFindings } from "./routing.js";
import { intactDesign } from "./runnable.js";
import { listedViolations, meanViolations, specViolations } from "./soc.js";
import { stageToCheck, stageViolations, uncheckedLimits } from "./stage.js";
import { structureViolations } from "./structure.js";
import { topologyFindings } from "./topology.js";
import { checkTraffic } from "./traffic.js";

export interface CheckOptions extends Listener {
  /** Other traffic. The check is then whether the design's hardware and routes carry it, at its own rates. */
  traffic?: Spec;
}

/** `isOutdated` tells whether any of the models has been replaced. Records that only the latest models can make are then not compared. */
type IsOutdated = (models?: ModelName[]) => boolean;

function* metricViolations(key: string, stated: Metrics, actual: Metrics): Generator<string> {
  for (const [name, claim] of Object.entries(stated) as [Metric, number][]) {
    const [value, { needs }] = [actual[name], METRICS[name]];
    if (value === undefined)
      yield `${key}.${name} is ${claim}, but the design ${needs ? `has no ${needs}` : "stops before the stage that gives it"}`;
    else if (differs(claim, value)) yield `${key}.${name} is ${claim}, but recomputes to ${value}`;
  }
}

function* derivedViolations(design: Design, isOutdated: IsOutdated): Generator<string> {
  const derived = derivedParts(technologyOf(design), design, design.constraints ?? {});
  const parts = isOutdated(["prices", "timing"]) ? [] : (["reliability"] as const);
  for (const part of [...parts, "pipeline"] as const)
    if (design[part] && !isDeepStrictEqual(design[part], derived[part]))
      yield `${part} is not what the design recomputes to`;
  const { pipeline } = derived;
  for (const { core, periodUs } of pipeline?.tasks ?? [])
    if (pipeline && exceeds(periodUs, pipeline.periodUs))
      yield `${core} needs ${brief(periodUs)} µs for each item, and misses the period`;
}

/** A limit binds whether it stands among the constraints or only among the options. */
function limitSets({ constraints = {} }: Design, asked: RecordedOptions): Constraints[] {
  const withOptions = { ...constraints, ...constraintsOf(asked) };
  return isDeepStrictEqual(withOptions, constraints) ? [constraints] : [constraints, withOptions];
}

function findingsOf(given: Design, rules: ModelRules, isOutdated: IsOutdated, listener: Listener): Finding[] {
  const structure = structureViolations(given);
  if (structure.length > 0) return structure;
  const ofSpec = [...specViolations(given)];
  if (ofSpec.length > 0) return ofSpec;
  const findings: Finding[] = [];
  /** Returns whether there were any. */
  const add = (...groups: Iterable<Finding>[]): boolean => {
    const before = findings.length;
    for (const group of groups) for (const finding of group) findings.push(finding);
    return findings.length > before;
  };
  const [design, stage, technology] = [expandChannels(given), stageToCheck(given), technologyOf(given)];
  const { asked, invalid } = recordedOptions(given);
  const rates = given.anyTraffic?.coreRates;
  const metrics = rates
    ? measureSized(given, worstCases(given, rates), technology, rules)
    : measure(design, stage, technology, rules);

  add(stageViolations(design), placementViolations(design), stage === "place" ? reachViolations(design) : []);
  const isOverloaded = add(capacityViolations(design));
  add(deadlockViolations(design));
  const isUnkept = add(reservationViolations(design), circuitViolations(design));
  add(floorplanViolations(technology, design, rules), timingViolations(technology, design, rules));
  add(anyTrafficViolations(given), metricViolations("metrics", design.metrics, metrics));
  add(
    derivedViolations(design, isOutdated),
    isOutdated(namesOf(MODELS)) ? [] : listedViolations(design, metrics),
  );
  for (const constraints of limitSets(design, asked)) {
    const broken = brokenLimits(design, metrics, constraints, rules).map(({ reason }) => reason);
    add(pathViolations({ ...design, constraints }), broken, protectionFindings(given, constraints, asked));
  }
  add(uncheckedLimits(design, stage), statedLengths(design), invalid, optionViolations(given, asked, stage));
  add(topologyFindings(given, asked), routingFindings(given, asked, stage));
  add(certificateFindings(design, asked, metrics, !findings.some(isViolation)));

  const winner = reaches(stage, "estimate") && design.ranking?.[0]?.metrics;
  if (winner) add(metricViolations("ranking[0].metrics", winner, metrics));
  add(rankingFindings(design, asked, stage), noteFindings(design, asked));
  add(sweepFindings(given, metrics, isOutdated(METRICS.powerMw.models)));
  // An overloaded network has no bounds, and simulating it would only say so again.
  if (!reaches(stage, "split") || isOverloaded || isUnkept) return findings;
  listener.onProgress?.("bounding delays and buffers");
  add(guaranteeViolations(design, rules), meanViolations(design));
  const repeat = rules.validate(design, bindingOptions(design).seed, listener);
  add(
    repeat.failures?.map((failure) => `in simulation, ${failure}`) ?? [],
    validationViolations(design, repeat),
  );
  return findings;
}

function violationsAmong(findings: Finding[]): string[] {
  return [...new Set(findings.filter(isViolation))];
}

/** A second check, by the latest rules and with the bounds that those give. It does not simulate again. */
function outdatedIn(design: Design, table: ModelTable): string[] {
  const rules = rulesOf(latestVersions(table), table);
  const bounded = reaches(stageOf(design), "split") ? rules.withBuffers(design) : design;
  if (isRefusal(bounded)) return [bounded.reason];
  // The records of the old run are not figures to bring up to date, and would only repeat those.
  const records = { validation: undefined, ranking: undefined, notes: undefined };
  const anyTraffic = design.anyTraffic && { coreRates: design.anyTraffic.coreRates };
  const rebounded = { ...design, ...records, anyTraffic, routes: bounded.routes };
  return violationsAmong(
    findingsOf(rebounded, { ...rules, validate: () => ({ passed: true }) }, () => false, {}),
  );
}

/** The boundaries that break the design's limit on TSVs by the latest count. */
function excessTsvs(design: Design, table: ModelTable): string[] {
  const maxTsvs = minOf(limitSets(design, recordedOptions(design).asked), (set) => set.maxTsvs ?? Infinity);
  return brokenLimits(expandChannels(design), {}, { maxTsvs }, rulesOf(latestVersions(table), table)).map(
    ({ reason }) => reason,
  );
}

/** As `check`, for a release that has the models in `table`. */
export function checkUnder(table: ModelTable, design: Design, listener: Listener = {}): CheckResult {
  const replaced = replacedModels(design, table);
  const isOutdated: IsOutdated = (models = []) => models.some((model) => replaced.includes(model));
  const findings = findingsOf(design, rulesOf(design.models, table), isOutdated, listener);
  const violations = violationsAmong(findings);
  const notChecked = [
    ...new Set(findings.flatMap((finding) => (isViolation(finding) ? [] : finding.notChecked))),
  ];
  const ok = violations.length === 0;
  const excess = ok && replaced.includes("tsvs") ? excessTsvs(design, table) : [];
  for (const reason of excess)
    listener.onWarning?.(
      `The design met its limit on TSVs by an older count, which left out tags and virtual channels. Counting every wire, ${reason}. Map it again to meet the limit.`,
    );
  const outdated = ok && replaced.length > 0 ? [...new Set([...excess, ...outdatedIn(design, table)])] : [];
  return {
    ok,
    violations,
    ...(notChecked.length > 0 && { notChecked }),
    ...(outdated.length > 0 && { outdated }),
  };
}

/**
 * Verifies a design from its placement and routes alone, by the models that made it, and simulates it again.
 * It trusts no figure or label in the file, and lists under `notChecked` what it cannot verify. A stated limit
 * among those fails the design, unless the design records that it stopped before the limit applies.
 *
 * @throws {InputError} for a design whose models are newer than this release's.
 */
export function check(design: Design, { traffic, ...listener }: CheckOptions = {}): CheckResult {
  if (traffic) return checkTraffic(intactDesign(toDesign(design)), traffic, listener);
  return checkUnder(MODELS, toDesign(design), listener);
}
