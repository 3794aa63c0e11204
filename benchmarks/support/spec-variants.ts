/** A spec as it would have to be written for a tool that lacks some feature, and as a larger chip. */

import { range } from "../../src/base/lists.js";
import type { Application, Spec, Transaction } from "../../src/model/application.js";
import { asWritten } from "../../src/model/core-graph.js";
import { peakRate, targetNames } from "../../src/model/spec/transactions.js";

/** One use case, in which every transaction has its highest rates. */
export function envelopeOf({ useCases: _, transactions = [], ...spec }: Application): Application {
  const merged = transactions.map((own) => ({
    ...own,
    read: peakRate(own.read),
    write: peakRate(own.write),
  }));
  return asWritten({ ...spec, transactions: merged });
}

/** A copy of each multicast for each of its receivers. */
export function unicastsOf(given: Application): Application {
  const { flows, transactions, ...spec } = asWritten(given);
  return {
    ...spec,
    flows: flows.map(({ multicast: _, ...flow }) => flow),
    transactions: transactions?.flatMap((own) => targetNames(own).map((target) => ({ ...own, target }))),
  };
}

/** Copies of the chip, without positions or addresses. Every tenth row of each uses the next copy's target. */
export function repeated({ useCases, cores, transactions = [] }: Application, copies: number): Spec {
  const inCopy = (own: Transaction, row: number, copy: number): Transaction => {
    const far = row % 10 === 9 ? (copy + 1) % copies : copy;
    return {
      ...own,
      initiator: `${own.initiator}_${copy}`,
      target: targetNames(own).map((name) => `${name}_${far}`),
    };
  };
  return {
    useCases,
    cores: range(copies).flatMap((copy) =>
      cores.map(({ x: _x, y: _y, fixed: _fixed, address: _address, ...core }) => ({
        ...core,
        name: `${core.name}_${copy}`,
      })),
    ),
    transactions: range(copies).flatMap((copy) => transactions.map((own, row) => inCopy(own, row, copy))),
  };
}

/** The traffic that had a limit on its worst latency stays guaranteed. */
export function withoutBudgets({ transactions = [], ...spec }: Application): Spec {
  return {
    ...spec,
    transactions: transactions.map(({ maxLatencyNs, meanLatencyNs: _, ...own }) =>
      maxLatencyNs === undefined ? own : { ...own, guaranteed: true },
    ),
  };
}
