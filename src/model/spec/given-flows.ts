/** Settles what a spec may leave open or write short: its use cases, and its flows' rates and destinations. */

import { groupBy, maxOf } from "../../base/lists.js";
import type { KeyPath } from "../../base/schema.js";
import { DataError, didYouMean } from "../../base/schema.js";
import type { CoreGraph, Flow, GivenFlow, Spec, UseCase } from "../application.js";
import { OPERATIONS } from "../application.js";
import { excessOf, LIMITS } from "../limits.js";
import { peakRate, targetNames } from "./transactions.js";

/** What all branches of a multicast have in common, since they are one stream of packets. */
const SHARED_BY_BRANCHES = [
  "from",
  "bandwidth",
  "bandwidths",
  "packetBytes",
  "burst",
  "class",
  "guaranteed",
  "lowLatency",
  "critical",
] as const;

/** Each rate that is given by use case, with its place. */
function* ratesByUseCase({
  flows = [],
  transactions = [],
}: Spec): Generator<[KeyPath, Record<string, number>]> {
  for (const [index, { bandwidths, transaction }] of flows.entries())
    if (bandwidths && transaction === undefined) yield [["flows", index, "bandwidths"], bandwidths];
  for (const [index, transaction] of transactions.entries())
    for (const operation of OPERATIONS) {
      const rates = transaction[operation];
      if (typeof rates === "object") yield [["transactions", index, operation], rates];
    }
}

/** Those that the spec lists, or else those that its rates name. */
export function useCasesOf(spec: Spec): UseCase[] {
  const listed = (spec.useCases ?? []).map(({ name }) => name);
  for (const [index, name] of listed.entries()) {
    const problem =
      name === "__proto__" ? "cannot name a use case" : listed.indexOf(name) < index && "is listed twice";
    if (problem)
      throw new DataError(["useCases", index, "name"], `"${name}" ${problem}. Give it another name.`);
  }
  const named = new Set(listed);
  for (const [path, rates] of ratesByUseCase(spec))
    for (const name of Object.keys(rates)) {
      if (listed.length > 0 && !named.has(name))
        throw new DataError(
          [...path, name],
          `"${name}" is not among the use cases.${didYouMean(name, listed) || ` They are ${listed.join(", ")}.`}`,
        );
      if (named.add(name).size > LIMITS.useCases)
        throw new DataError(path, `names more than ${LIMITS.useCases} use cases, the limit. Merge some.`);
    }
  return listed.length > 0 ? (spec.useCases as UseCase[]) : [...named].map((name) => ({ name }));
}

function requireDistinct(names: string[], path: KeyPath): void {
  const twice = [...groupBy(names, (name) => name)].find(([, own]) => own.length > 1);
  if (twice) throw new DataError(path, `names "${twice[0]}" twice. Leave one out.`);
}

export function nextMulticast(flows: readonly Pick<Flow, "multicast">[]): number {
  return maxOf(flows, ({ multicast = -1 }) => multicast + 1);
}

/** The spec's own flows, one for each destination. Those derived from transactions are left out, to be derived again. */
export function ownFlows({ flows = [], transactions = [] }: Spec): CoreGraph["flows"] {
  for (const [index, transaction] of transactions.entries())
    requireDistinct(targetNames(transaction), ["transactions", index, "target"]);
  const isOwn = ({ transaction }: GivenFlow): boolean =>
    transaction === undefined || transactions.length === 0;
  let multicast = nextMulticast(flows.filter(isOwn));
  const firstBranches = new Map<number, CoreGraph["flows"][number]>();
  let count = 0;
  return flows.flatMap((given, index) => {
    if (!isOwn(given)) return [];
    const { to, transaction: _, operation: __, lineBytes: ___, ...rest } = given;
    const isPlain = typeof to === "string" && !given.bandwidths && given.multicast === undefined;
    if (isPlain && (given.transaction ?? given.operation ?? given.lineBytes) === undefined)
      return { ...given, to };
    const destinations = [to].flat();
    requireDistinct(destinations, ["flows", index, "to"]);
    count += destinations.length;
    if (count > LIMITS.flows) throw new DataError(["flows", index], excessOf("flows"));
    const common = {
      ...rest,
      ...(given.bandwidths && { bandwidth: peakRate(given.bandwidths) }),
      ...(destinations.length > 1 && given.multicast === undefined && { multicast: multicast++ }),
    };
    const branches = destinations.map((own) => Object.assign({ from: given.from, to: own }, common));
    if (common.multicast === undefined) return branches;
    const first = firstBranches.get(common.multicast) ?? branches[0];
    firstBranches.set(common.multicast, first);
    const differing = SHARED_BY_BRANCHES.find(
      (key) => JSON.stringify(first[key]) !== JSON.stringify(common[key]),
    );
    if (differing)
      throw new DataError(
        ["flows", index, differing],
        `differs from that of the other flows of multicast ${common.multicast}. Make them alike.`,
      );
    return branches;
  });
}
