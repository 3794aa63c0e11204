/** Use cases are never active together, so a network need carry only the worst of them. */

import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { leastBy, sumOf } from "../../base/lists.js";
import { didYouMean } from "../../base/schema.js";
import type { Application, Flow } from "../application.js";

export function rateIn(
  { bandwidth, bandwidths }: Pick<Flow, "bandwidth" | "bandwidths">,
  useCase: string,
): number {
  if (!bandwidths) return bandwidth;
  return Object.hasOwn(bandwidths, useCase) ? bandwidths[useCase] : 0;
}

/** Unlike a flow whose rate is simply 0, an idle one does not even send its burst. */
export function isIdle({ bandwidth, bandwidths }: Flow): boolean {
  return bandwidths !== undefined && bandwidth === 0;
}

export function hasSeveralUseCases({ useCases = [] }: Application): boolean {
  return useCases.length > 1;
}

/** The part of the time that each use case takes. Those without a share divide what the others leave, or else count as the mean one. */
export function timeShares({ useCases = [] }: Application): number[] {
  const stated = useCases.flatMap(({ timeShare }) => timeShare ?? []);
  const total = sumOf(stated, Number);
  const open = total < 1 ? (1 - total) / (useCases.length - stated.length) : total / stated.length;
  const shares = useCases.map(({ timeShare = open }) => timeShare);
  const sum = sumOf(shares, Number);
  return shares.map((share) => (sum > 0 ? share / sum : 1 / shares.length));
}

/** Each flow's rate, averaged over time. */
export function meanRates(application: Application): number[] {
  const { useCases = [], flows } = application;
  const shares = timeShares(application);
  return flows.map((flow) =>
    flow.bandwidths
      ? sumOf(useCases, ({ name }, index) => shares[index] * rateIn(flow, name))
      : flow.bandwidth,
  );
}

/** A layout or design with the traffic of one use case. Idle flows keep their places, so that routes still match. */
export function inUseCase<L extends { application: Application }>(layout: L, name: string): L {
  const { application } = layout;
  const names = (application.useCases ?? []).map((useCase) => useCase.name);
  if (!names.includes(name))
    throw new InputError(
      names.length === 0
        ? `${flagOf("useCase")}: the design has no use cases. Leave it out.`
        : `${flagOf("useCase")}: "${name}" is unknown.${didYouMean(name, names)} Choose from ${names.join(", ")}.`,
    );
  const flows = application.flows.map((flow) => {
    const bandwidth = rateIn(flow, name);
    return flow.bandwidths ? { ...flow, bandwidth, bandwidths: { [name]: bandwidth } } : flow;
  });
  return { ...layout, application: { ...application, useCases: [{ name }], flows } };
}

/** One for each use case; without any, the layout itself. */
export function inEachUseCase<L extends { application: Application }>(layout: L): L[] {
  const { useCases = [] } = layout.application;
  return useCases.length > 1 ? useCases.map(({ name }) => inUseCase(layout, name)) : [layout];
}

/** Words such as ` in record`, for a layout that `inUseCase` gave. */
export function useCaseLabel({ useCases = [] }: Application): string {
  return useCases.length === 1 ? ` in ${useCases[0].name}` : "";
}

/** The one with the most traffic, for work that can take only one. */
export function busiestUseCase({ useCases = [], flows }: Application): string | undefined {
  return leastBy(useCases, ({ name }) => -sumOf(flows, (flow) => rateIn(flow, name)))?.name;
}
