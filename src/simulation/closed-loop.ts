/**
 * What makes a packet wait for others to arrive: a response follows its request, an initiator has only so many
 * requests under way and presents them in order, and a split flow without bounds sends only what its reorder buffer has slots for.
 */

import { groupBy, sumOf } from "../base/lists.js";
import type { Layout } from "../model/design.js";
import type { Exchange } from "../model/spec/transactions.js";
import { exchangesOf, multicastLeaders } from "../model/spec/transactions.js";
import { portWireCycles } from "../routers/pipeline-stages.js";
import { channelMates } from "../routers/priorities/axi-slots.js";
import { serviceCyclesOf } from "../routers/priorities/round-trips.js";
import { isShaped } from "../routers/priorities/service-classes.js";
import { bucketOf } from "../routers/token-bucket.js";
import type { Source } from "./sources.js";
import type { Window } from "./tally.js";
import { Tally } from "./tally.js";

export interface Release {
  cycle: number;
  /** Its latency counts from here. */
  created: number;
}

interface Gate {
  /** Of a response. */
  answers?: Exchange;
  /** Of a request: a multicast has several. */
  asks: Exchange[];
  outstanding: number;
  responseSlots: number;
  serviceCycles: number;
  /** The flows that may be waiting for one of its packets to arrive. */
  waiters: number[];
  slots: number;
  /** When its shaper's bucket is full again. Absent where nothing can bunch its packets. */
  full?: number;
  /** The source's cycle for the next packet, which may be asked for only once. */
  due?: number;
  /** When that packet was created, once that is known. */
  since: number;
  /** Those that it can wait behind. An initiator is taken to let guaranteed requests pass. */
  mates: number[];
  created: number[];
  delivered: number[];
}

export class ClosedLoop {
  /** For each response flow, from the creation of its requests. */
  readonly roundTrips: (Tally | undefined)[];
  /** For each flow, the cycles for which its packets have waited for a slot. */
  readonly slotWaits: Float64Array;
  readonly leaders: number[];
  private readonly gates: Gate[];
  private readonly onPorts: number[];

  constructor(
    private readonly layout: Layout,
    private readonly sources: Source[],
    private readonly window: Window,
  ) {
    const { application, network, routes } = layout;
    this.slotWaits = new Float64Array(routes.length);
    this.onPorts = portWireCycles(layout);
    this.leaders = multicastLeaders(application.flows);
    const exchanges = exchangesOf(application);
    const asked = groupBy(exchanges, ({ request }) => this.leaders[request]);
    const mates = channelMates(application);
    const answered = new Map(exchanges.map((exchange) => [exchange.response, exchange]));
    this.gates = application.flows.map((flow, index) => {
      const [answers, asks = []] = [answered.get(index), asked.get(index)];
      const { outstanding = Infinity } = application.transactions?.[asks[0]?.transaction] ?? {};
      const isBunched = isShaped(network, flow) && flow.bandwidth > 0 && outstanding < Infinity;
      const slots = (!isShaped(network, flow) && routes[index].reorderSlots) || Infinity;
      return {
        answers,
        asks,
        outstanding,
        responseSlots: routes[index].responseSlots ?? Infinity,
        slots,
        serviceCycles: answers ? serviceCyclesOf(network, answers) : 0,
        waiters: [
          index,
          ...(answers
            ? [this.leaders[answers.request]]
            : (asked.get(this.leaders[index]) ?? []).map(({ response }) => response)),
        ],
        full: isBunched ? -Infinity : undefined,
        due: undefined,
        since: Infinity,
        mates: isShaped(network, flow)
          ? []
          : mates[index].filter((mate) => !isShaped(network, application.flows[mate])),
        created: [],
        delivered: [],
      };
    });
    this.roundTrips = this.gates.map(({ answers }) => answers && new Tally(window, false));
  }

  /** When the flow's next packet leaves: undefined until some delivery settles that, and Infinity if it has no more. */
  next(flow: number): Release | undefined {
    const gate = this.gates[flow];
    const { answers, asks, outstanding, slots } = gate;
    const packet = gate.created.length;
    if (!answers) gate.due ??= this.leaders[flow] === flow ? this.sources[flow](packet) : Infinity;
    let created = answers
      ? this.gates[answers.request].delivered[packet] + gate.serviceCycles
      : (gate.due as number);
    if (packet >= outstanding)
      for (const { response } of asks)
        created = Math.max(created, this.gates[response].delivered[packet - outstanding]);
    const isOver = !answers && Math.max(gate.due as number, created || 0) >= this.window.end;
    gate.since = isOver ? Infinity : created;
    if (isOver) return { cycle: Infinity, created };
    let freed = packet < slots ? 0 : gate.delivered[packet - slots] + this.returnCycles(flow);
    if (packet >= gate.responseSlots)
      for (const { response } of asks)
        freed = Math.max(freed, this.gates[response].delivered[packet - gate.responseSlots]);
    if (Number.isNaN(created + freed)) return undefined;
    if (gate.full !== undefined) {
      const { packetsPerCycle, burstPackets } = bucketOf(this.layout, flow);
      created = Math.max(created, gate.full - (burstPackets - 1) / packetsPerCycle);
      gate.full = Math.max(gate.full, created) + 1 / packetsPerCycle;
      created = Math.ceil(created - 1e-7);
    }
    if (freed > created) this.slotWaits[flow] += freed - created;
    gate.due = undefined;
    gate.created.push(created);
    return { cycle: Math.max(created, freed), created };
  }

  /** The flow whose older request still stands before this one's in their address channel. */
  blockerOf(flow: number): number | undefined {
    const { mates, since } = this.gates[flow];
    return mates.find(
      (mate) => (this.gates[mate].since - since || mate - flow) < 0 && this.gates[mate].since <= since,
    );
  }

  /** Notes that the flow's next packet has been handed over. Returns the flows that may have been waiting for that. */
  deliver(flow: number, now: number): number[] {
    const { answers, delivered, waiters } = this.gates[flow];
    delivered.push(now);
    if (answers)
      this.roundTrips[flow]?.addDelivery(
        this.gates[this.leaders[answers.request]].created[delivered.length - 1],
        now,
      );
    return waiters;
  }

  /** The cycles in which each of a flow's packets was created and handed over. */
  timesOf(flow: number): Pick<Gate, "created" | "delivered"> {
    return this.gates[flow];
  }

  private returnCycles(flow: number): number {
    const { network, routes } = this.layout;
    return (
      sumOf(routes[flow].paths[0].links, (link) => network.links[link].latencyCycles ?? 1) +
      this.onPorts[flow] +
      1
    );
  }
}
