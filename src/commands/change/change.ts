/** `map` and `synth` from a design that exists: the least change, with an account of it. */

import { isDeepStrictEqual } from "node:util";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { present } from "../../base/lists.js";
import { forCustomNetwork } from "../../flow/custom/tiles.js";
import { designNetwork, finished, requestFor } from "../../flow/design-network.js";
import { designOf } from "../../flow/design-of.js";
import { keptProposal, withHeadroom } from "../../flow/kept-run.js";
import { readDesign, toDesign } from "../../io/design-file.js";
import type { Application, Spec } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { reaches } from "../../model/design.js";
import type { Refusal } from "../../model/refusal.js";
import { isRefusal } from "../../model/refusal.js";
import { keptFor } from "../../stages/kept.js";
import type { DesignRequest } from "../../stages/network/plan.js";
import type { Settings } from "../../stages/options.js";
import { budgetOf } from "../../stages/options.js";
import { softMisses } from "../../stages/price/limits.js";
import { check } from "../check/check.js";
import { intactDesign } from "../check/runnable.js";
import { isSynthesised } from "../check/topology.js";
import { ACCOUNT, account } from "./account.js";
import { afresh, besideFresh } from "./afresh.js";
import type { Start } from "./carried-over.js";
import { leastChange } from "./least-change.js";
import { inEarlierOrder, refuseUnrelated, withNumbers } from "./numbering.js";
import { nameOfStart, ROUTING_OPTIONS, settingsFrom } from "./settings.js";

/** The request with its application in the form that the old design would have given it. */
export function asDesigned(old: Design, request: DesignRequest): DesignRequest {
  const sorted = inEarlierOrder(old, request.application);
  const isCustom = isSynthesised(old.network) && sorted.cores.every(({ router }) => router === undefined);
  return { ...request, application: isCustom ? forCustomNetwork(sorted) : sorted };
}

/** But for its name, and for the pins that a placement file left in it. */
export function isSameSpec(earlier: Application, later: Application): boolean {
  const essence = ({ name: _, source: __, unit: ___, cores, ...rest }: Application): object => ({
    ...rest,
    cores: cores.map(({ router, ...core }, index) => ({
      ...core,
      pin: later.cores[index]?.router === undefined || router,
    })),
  });
  return isDeepStrictEqual(
    JSON.parse(JSON.stringify(essence(earlier))),
    JSON.parse(JSON.stringify(essence(later))),
  );
}

/** Undefined if only a new search can help, with the reason in `reasons`. */
export async function changedDesign(
  start: Start,
  request: DesignRequest,
  listener: Listener,
): Promise<{ design?: Design; reasons: string[] }> {
  const [budget, { design: old }] = [budgetOf(request.settings), start];
  let reasons: string[] = [];
  const found = await withHeadroom(
    request,
    async (own) => {
      const result = await leastChange(own, start, budget, listener);
      reasons = result.reasons;
      return result;
    },
    budget,
    listener,
  );
  const priced = isRefusal(found) ? found.nearMiss : found;
  if (!priced) return { reasons: [(found as Refusal).reason] };
  const routes = priced.routing === "given" && {
    routes: String(request.settings.routes ?? old.options?.routes ?? "given"),
  };
  const { routes: _, ...settings } = request.settings;
  const plan = keptProposal(
    { ...request, settings: { ...settings, ...routes } },
    keptFor(priced.layout, request.application),
  );
  return { design: withNumbers(old, designOf(plan, priced)), reasons: isRefusal(found) ? [] : reasons };
}

/** `named` are the options that the caller gave. Of several `clocks` to choose from, the design keeps its own. */
export async function changeDesign(
  graph: Spec,
  named: Partial<Settings>,
  listener: Listener,
  clocks: number[] = [],
): Promise<Design> {
  const { from } = named;
  const old = intactDesign(
    typeof from === "string" ? await readDesign(from, listener) : toDesign(from, listener),
  );
  const { frequencyMHz } = old.network;
  const given = clocks.includes(frequencyMHz) ? { ...named, frequency: frequencyMHz } : named;
  const [name, { settings, altered }] = [nameOfStart(from), settingsFrom(old, given)];
  const asked = await requestFor(graph, settings, listener);
  refuseUnrelated(old.application, asked.application, name);
  const request = asDesigned(old, asked);
  const { application } = request;
  if (altered.length === 0 && isSameSpec(old.application, application)) {
    const misses = softMisses(old);
    if (check(old, listener).violations.every((violation) => misses.includes(violation))) {
      const note = `Made from ${name}. The spec is the same, and so is the design.`;
      return { ...old, notes: [note, ...(old.notes ?? []).filter((own) => !ACCOUNT.test(own))] };
    }
  }
  if (old.anyTraffic)
    throw new InputError(
      `${flagOf("from")} ${name} is sized for any traffic, and has no flows to change. Run size again, or start from a design of map or synth.`,
    );
  const start = { design: old, isRerouted: altered.some((own) => ROUTING_OPTIONS.includes(own)) };
  const { design, reasons } = await changedDesign(start, request, listener);
  if (design) {
    const { notes, hasChanged } = account(old, design, name, reasons);
    const beside =
      hasChanged &&
      reaches(settings.stopAfter, "estimate") &&
      (await besideFresh(old, design, request, budgetOf(settings)));
    return finished(
      { ...design, notes: present([...notes, beside, ...(design.notes ?? [])]) },
      request,
      listener,
    );
  }
  listener.onWarning?.(
    `No small change to ${name} was found, since ${reasons.join("; ")}. The design is made anew.`,
  );
  const fresh = withNumbers(old, await designNetwork(application, ...afresh(old, request, false), listener));
  return { ...fresh, notes: [...account(old, fresh, name, reasons).notes, ...(fresh.notes ?? [])] };
}
