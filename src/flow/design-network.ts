/** The driver of `map` and `synth`: from a core graph to a validated design, or to a refusal with remedies. */

import type { Listener } from "../base/effort.js";
import type { Spec } from "../model/application.js";
import { toApplication } from "../model/core-graph.js";
import type { Design, Rank } from "../model/design.js";
import { reaches } from "../model/design.js";
import { layerCount } from "../model/network.js";
import { isRefusal, NoDesignError } from "../model/refusal.js";
import { hasSeveralUseCases } from "../model/spec/use-cases.js";
import { chooseTechnology } from "../physical/resolve.js";
import { slowTarget } from "../stages/bound/empty-network.js";
import type { DesignRequest, Plan } from "../stages/network/plan.js";
import { protectionWarnings } from "../stages/network/protection.js";
import { overloadedPort } from "../stages/network/soc-links.js";
import type { Settings } from "../stages/options.js";
import { budgetOf } from "../stages/options.js";
import { caveatsOf } from "../stages/price/caveats.js";
import type { Priced } from "../stages/results.js";
import { validate } from "../stages/validate/validate.js";
import { busBaseline } from "./bus-baseline.js";
import { certify } from "./certificate.js";
import { refuseClashes, withBurst } from "./clashes.js";
import { designOf } from "./design-of.js";
import { notesOnGivenRoutes } from "./given-notes.js";
import { refusalFor } from "./proofs.js";
import type { NetworkSource, RefusedTrial, Trial } from "./ranking.js";
import { nameOf } from "./ranking.js";
import type { Run } from "./recovery.js";
import { recover } from "./recovery.js";
import type { Candidate } from "./search.js";
import { isCustom, search, topologyOf } from "./search.js";
import { isDeepStack } from "./topologies.js";

function rankOf(trial: Trial, asked: Settings): Rank {
  const [topology, { candidate, result }] = [nameOf(trial), trial];
  if (!isRefusal(result))
    return {
      topology,
      layers: layerCount(result.layout.network),
      routing: result.routing,
      metrics: result.metrics,
    };
  const { reason, proved } = refusalFor(result, candidate, asked);
  return { topology, reason, proved };
}

/** Networks can be ranked only once they are priced, so a run that stops sooner repeats the winner's search. */
async function rankingOf(
  { request, source, budget, listener }: Run,
  candidates: Candidate[],
): Promise<{ ranked: Trial[]; best: Trial }> {
  if (candidates.length === 1 || reaches(request.settings.stopAfter, "estimate")) {
    const ranked = await source.rank(candidates, budget, listener);
    return { ranked, best: ranked[0] };
  }
  const priced = candidates.map(
    (own): Candidate => ({ ...own, settings: { ...own.settings, stopAfter: "estimate" } }),
  );
  const trials = await source.rank(priced, budget, listener);
  const ranked = trials.map(({ candidate, result }) => ({
    candidate: candidates[priced.indexOf(candidate)],
    result,
  }));
  const [{ candidate, result }] = ranked;
  return {
    ranked,
    best: { candidate, result: isRefusal(result) ? result : await search(candidate, budget, listener) },
  };
}

async function firstRanking(run: Run): Promise<{ ranked: Trial[]; best: Trial }> {
  const { request, source, listener } = run;
  const all = await source.candidates(request, listener);
  const deep = all.filter((own) => isDeepStack(request.application, request.settings, topologyOf(own)));
  const usual = await rankingOf(
    run,
    all.filter((own) => !deep.includes(own)),
  );
  if (!isRefusal(usual.best.result) || deep.length === 0) return usual;
  const { ranked, best } = await rankingOf(run, deep);
  return isRefusal(best.result)
    ? { ...usual, ranked: [...usual.ranked, ...ranked] }
    : { best, ranked: [...ranked, ...usual.ranked] };
}

/** @throws {NoDesignError} for a spec that no network could meet. */
export async function requestFor(
  graph: Spec,
  settings: Settings,
  listener: Listener,
): Promise<DesignRequest> {
  const application = withBurst(toApplication(graph, listener), settings.burst);
  refuseClashes(application, settings);
  const overloaded =
    overloadedPort(application, {
      frequencyMHz: settings.topology === "custom" ? undefined : settings.frequency,
      flitBits: settings.flitBits,
    }) ?? (settings.softLimits ? undefined : slowTarget(application));
  if (overloaded) throw new NoDesignError([{ topology: "any network", ...overloaded }]);
  return { application, settings, technology: await chooseTechnology(settings, listener) };
}

/** Tells of the design's caveats, and simulates it. */
export function finished(design: Design, plan: DesignRequest & Partial<Plan>, listener: Listener): Design {
  const { settings, technology } = plan;
  for (const warning of [
    ...(reaches(settings.stopAfter, "estimate") ? caveatsOf(technology, design) : []),
    ...protectionWarnings(design, settings),
    ...notesOnGivenRoutes(plan, design).warnings,
  ])
    listener.onWarning?.(warning);
  return settings.stopAfter === "validate"
    ? { ...design, validation: validate(design, settings.seed, listener) }
    : design;
}

export async function designNetwork(
  graph: Spec,
  settings: Settings,
  source: NetworkSource,
  listener: Listener,
): Promise<Design> {
  const budget = budgetOf(settings);
  const request = await requestFor(graph, settings, listener);
  const run = { request, source, budget, listener };
  const first = await firstRanking(run);
  const refused = [first.best, ...first.ranked.slice(1)].filter((trial): trial is RefusedTrial =>
    isRefusal(trial.result),
  );
  const recovered = isRefusal(first.best.result) ? await recover(run, refused) : undefined;
  const { ranked } = recovered ?? first;
  const { candidate, result } = (recovered ? ranked[0] : first.best) as Trial & { result: Priced };

  // The bounds of a certificate, and the bus to compare with, are those of a given topology whose routes are free.
  const certificate =
    isCustom(candidate) ||
    candidate.givenRoutes ||
    (recovered && settings.softLimits) ||
    candidate.settings.queues ||
    settings.headroom ||
    hasSeveralUseCases(request.application)
      ? undefined
      : await certify(candidate, result, budget);
  const baseline = isCustom(candidate) || ranked.length === 1 ? [] : [busBaseline(candidate)];
  const design = designOf(
    candidate,
    result,
    [...ranked.map((trial) => rankOf(trial, settings)), ...baseline],
    certificate,
  );
  if (recovered?.note) design.notes?.unshift(recovered.note);
  return finished(design, { ...candidate, settings }, listener);
}
