/** A transaction's reads and writes each become a request flow and a response flow. */

import { groupBy, maxOf } from "../../base/lists.js";
import { DataError } from "../../base/schema.js";
import { tidy } from "../../base/units.js";
import type { Application, Core, Flow, Transaction } from "../application.js";
import { OPERATIONS } from "../application.js";

const DEFAULT_BURST_BYTES = 64;
/** One beat of the narrowest usual port. Read data needs none, since it arrives in the order of its requests. */
const HEADER_BYTES = 4;
/** Without `outstanding`, as many are sent at once as the rate needs if the network's round trip takes this long. */
const USUAL_ROUND_TRIP_NS = 50;

type Rate = NonNullable<Transaction["read"]>;

export function targetNames({ target }: Transaction): string[] {
  return [target].flat();
}

export function transactionLabel(transaction: Transaction): string {
  return `${transaction.initiator} -> ${targetNames(transaction).join(", ")}`;
}

export function peakRate(rate: Rate = 0): number {
  return typeof rate === "number" ? rate : maxOf(Object.values(rate), Number);
}

export function scaledRate<R extends Rate>(rate: R, factor: number): R {
  if (typeof rate === "number") return tidy(rate * factor) as R;
  return Object.fromEntries(Object.entries(rate).map(([name, own]) => [name, tidy(own * factor)])) as R;
}

/** The data of a flow's packet, without its header. */
export function payloadBytesOf({ packetBytes, operation, class: messageClass }: Flow): number | undefined {
  if (packetBytes === undefined || operation === undefined) return packetBytes;
  return packetBytes - (operation === "read" && messageClass === "response" ? 0 : HEADER_BYTES);
}

/** The flows of transactions whose rates are in MB/s. Multicasts are numbered from `firstMulticast`. */
export function transactionFlows(transactions: Transaction[], cores: Core[], firstMulticast: number): Flow[] {
  const serviceNs = new Map(cores.map((core) => [core.name, core.serviceNs ?? 0]));
  const portBytes = new Map(cores.map(({ name, dataBits = 0 }) => [name, dataBits / 8]));
  let nextMulticast = firstMulticast;
  return transactions.flatMap((transaction, index) => {
    const { initiator, burstBytes = DEFAULT_BURST_BYTES, outstanding, guaranteed, lowLatency } = transaction;
    const targets = targetNames(transaction);
    if (targets.length > 1 && peakRate(transaction.read) > 0)
      throw new DataError(
        ["transactions", index, "read"],
        "must be 0 in a multicast, which only writes. Give the reads a transaction of their own.",
      );
    const lineBytes =
      2 ** Math.ceil(Math.log2(Math.max(HEADER_BYTES, burstBytes, portBytes.get(initiator) ?? 0)));
    const possible = targets.length > 1 ? (["write"] as const) : OPERATIONS;
    const used = possible.filter((operation) => peakRate(transaction[operation]) > 0);
    const multicast = targets.length > 1 && { multicast: nextMulticast++ };
    const roundTripNs = USUAL_ROUND_TRIP_NS + maxOf(targets, (target) => serviceNs.get(target) ?? 0);
    // A transaction without traffic still asks for a way between its cores.
    return (used.length > 0 ? used : possible).flatMap((operation) => {
      const rate = transaction[operation] ?? 0;
      const burst =
        outstanding ?? Math.max(1, Math.ceil((peakRate(rate) * roundTripNs) / burstBytes / 1e3 - 1e-9));
      const flow = (from: string, to: string, messageClass: Flow["class"], packetBytes: number): Flow => {
        const own = scaledRate(rate, packetBytes / burstBytes);
        return {
          from,
          to,
          bandwidth: peakRate(own),
          ...(typeof own === "object" && { bandwidths: own }),
          packetBytes,
          burst,
          class: messageClass,
          ...((guaranteed || transaction.maxLatencyNs !== undefined) && { guaranteed: true }),
          ...(lowLatency && { lowLatency }),
          ...(messageClass === "request" && multicast),
          transaction: index,
          operation,
          lineBytes,
        };
      };
      const [request, response] =
        operation === "read" ? [HEADER_BYTES, burstBytes] : [HEADER_BYTES + burstBytes, HEADER_BYTES];
      return [
        ...targets.map((target) => flow(initiator, target, "request", request)),
        ...targets.map((target) => flow(target, initiator, "response", response)),
      ];
    });
  });
}

/** A request flow, and the flow that answers each of its packets. */
export interface Exchange {
  transaction: number;
  request: number;
  response: number;
  serviceNs: number;
}

export function exchangesOf({ flows, cores }: Application): Exchange[] {
  const serviceNs = new Map(cores.map((core) => [core.name, core.serviceNs ?? 0]));
  const derived = [...flows.keys()].filter((flow) => flows[flow].transaction !== undefined);
  const pairs = groupBy(derived, (index) => {
    const { transaction, operation, from, to, class: messageClass } = flows[index];
    return `${transaction} ${operation} ${messageClass === "response" ? from : to}`;
  });
  return [...pairs.values()].map(([request, response]) => ({
    transaction: flows[request].transaction as number,
    request,
    response,
    serviceNs: serviceNs.get(flows[request].to) ?? 0,
  }));
}

/** For each flow, the first flow of its multicast, or else itself. */
export function multicastLeaders(flows: readonly Pick<Flow, "multicast">[]): number[] {
  const first = new Map<number, number>();
  return flows.map(({ multicast }, flow) => {
    if (multicast === undefined) return flow;
    if (!first.has(multicast)) first.set(multicast, flow);
    return first.get(multicast) as number;
  });
}

/** The longest round trip, in ns, at which an exchange's outstanding requests still carry its rate. */
export function sustainingNs(
  { flows, transactions = [] }: Application,
  { transaction, request }: Exchange,
): number {
  const own = transactions[transaction];
  const { outstanding = Infinity, burstBytes = DEFAULT_BURST_BYTES } = own;
  return (1e3 * outstanding * burstBytes) / peakRate(own[flows[request].operation ?? "read"]);
}
