/**
 * Worst-case waits under priorities, by total flow analysis. Packets differ in length, so arrivals are counted in
 * cycles of work. A packet waits for those of its own priority that came before it, for all of a higher one that
 * come before it starts, and for one of a lower priority on each channel.
 */

import { groupBy, maxOf, minOf, sumOf } from "../../base/lists.js";
import type { Flow } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import { exchangesOf } from "../../model/spec/transactions.js";
import { isIdle } from "../../model/spec/use-cases.js";
import { splitterSlacks, toWeights, WEIGHT_TOTAL } from "../splitter.js";
import { outstandingOf, poolsOf } from "./axi-slots.js";
import { laneKey } from "./queue-sizes.js";
import { GUARANTEED, isShaped, priorityOf } from "./service-classes.js";
import type { FlowStops, Stop } from "./stops.js";
import { loneCyclesOf, packetsPerCycle } from "./stops.js";

const LAST_SWEEP = 300;
/** No wait that is worth knowing is longer. */
const LONGEST_WAIT = 1e9;
const RATE_TOLERANCE = 1e-6;

/** The packets of one path at one stop. In t cycles, at most `burst` + `rate` × t of them arrive. */
export interface Inflow {
  flow: number;
  priority: number;
  /** Packets of one priority and turn leave in their order. An AXI interface may serve other turns first. */
  turn: number;
  stop: Stop;
  before?: Stop;
  /** What passes them on one at a time: the link before, or their own pins at the core. */
  feed?: number;
  rate: number;
  burst: number;
  /** The most that are under way at once: a transaction's outstanding requests. */
  most: number;
  /** The longest that they wait here. */
  wait: number;
}

/** A line over time, in cycles of work. */
interface Work {
  start: number;
  slope: number;
}

function workOf(inflows: Inflow[]): Work {
  return {
    start: sumOf(inflows, ({ stop, burst }) => stop.cycles * burst),
    slope: sumOf(inflows, ({ stop, rate }) => stop.cycles * rate),
  };
}

/**
 * Lines above the work that one feed can bring. It has only so many cycles, which bring most if they go to the packets
 * that take longest here for each of them: there is a line for each such ratio, at which those above it come in full.
 * Packets come aligned at their tails, so a window also takes in two partial ones.
 */
function linesOf(inflows: Inflow[], channelsOf: (server: number) => number): Work[] {
  const { before } = inflows[0];
  if (!before) return [workOf(inflows)];
  const earlier = inflows.map((inflow) => inflow.before as Stop);
  const ratios = inflows.map(({ stop }, index) => stop.cycles / earlier[index].cycles);
  const isOnEdges = earlier.every(({ cycles }) => Number.isInteger(cycles));
  const overhang =
    maxOf(earlier, ({ cycles, onwardFlits }) => cycles - onwardFlits) +
    maxOf(earlier, ({ onwardFlits }) => onwardFlits) +
    (isOnEdges ? 0 : 2);
  return [0, ...new Set(ratios)].map((ratio) => {
    const beyond = (index: number): number => Math.max(0, ratios[index] - ratio) * earlier[index].cycles;
    const slope = channelsOf(before.server) * ratio;
    return {
      start: slope * overhang + sumOf(inflows, ({ burst }, index) => beyond(index) * burst),
      slope: slope + sumOf(inflows, ({ rate }, index) => beyond(index) * rate),
    };
  });
}

/** The times at which two of the lines cross. */
function cornersOf(lines: Work[]): number[] {
  return lines
    .flatMap((one, index) =>
      lines.slice(0, index).map((other) => (one.start - other.start) / (other.slope - one.slope)),
    )
    .filter((cycles) => cycles > 0 && cycles < Infinity);
}

/** By the cycles that the waiting packet itself takes, which are not part of its wait. */
function longestWait(
  own: Inflow[],
  all: Inflow[],
  channelsOf: (server: number) => number,
  blocking = 0,
): (cycles: number) => number {
  const [{ priority, turn, stop, before, feed }] = own;
  const channels = channelsOf(stop.server);
  const isPaced = (inflow: Inflow): boolean =>
    inflow.feed === feed &&
    inflow.stop.cycles === inflow.stop.flits &&
    Number.isInteger(inflow.before?.cycles);
  if (before && own.length === all.length && channelsOf(before.server) === 1 && own.every(isPaced))
    return () => 0;
  const higher = workOf(
    all.filter((other) => other.priority > priority || (other.priority === priority && other.turn !== turn)),
  );
  const left = channels - higher.slope;
  if (left <= 0 || workOf(own).slope > left + RATE_TOLERANCE) return () => Infinity;
  const longestOf = (isCounted: (other: number) => boolean): number =>
    maxOf(all, (other) => (isCounted(other.priority) ? other.stop.cycles : 0));
  const lower = longestOf((other) => other < priority);
  const underWay = blocking + lower + (channels - 1) * longestOf(() => true);
  const inputs = [...groupBy(own, (inflow) => inflow.feed).values()].map((inflows) =>
    linesOf(inflows, channelsOf),
  );
  const waitAt = (cycles: number): number => {
    const arrived = sumOf(inputs, (lines) => minOf(lines, ({ start, slope }) => start + slope * cycles));
    return (arrived + higher.start + underWay) / left - cycles;
  };
  // The arrivals are concave, so the longest wait is at one of their corners.
  const byRates = maxOf([0, ...inputs.flatMap(cornersOf)], waitAt);
  const byCount = (sumOf(own, ({ stop, most }) => stop.cycles * most) + higher.start + underWay) / left;
  const longest = Math.min(byRates, byCount);
  const isOnEdges = all.every((inflow) => Number.isInteger(inflow.stop.cycles));
  return (cycles) =>
    longest > LONGEST_WAIT
      ? Infinity
      : Math.floor(Math.max(0, longest - cycles / left) + 1e-9) + (isOnEdges ? 0 : 2);
}

/**
 * For a layout of one use case: each path's inflows, stop by stop, with their waits. They are Infinity where there is
 * no bound, and idle flows and those that are not shaped have none.
 */
export function worstWaits(
  layout: Layout,
  stops: FlowStops[],
  channelsOf: (server: number) => number,
): Inflow[][][] {
  const { application, network } = layout;
  const atServers = new Map<number, Inflow[]>();
  const starts = new Map<Inflow, number>();
  const counted = new Set<Inflow>();
  const rankOf = (
    flow: Flow,
    index: number,
    { lane }: Stop,
    isEntry: boolean,
    isExit: boolean,
    isSplit: boolean,
  ): Pick<Inflow, "priority" | "turn"> => {
    const [priority, isWrite] = [priorityOf(flow), Number(flow.operation === "write")];
    if (!flow.lineBytes || !(isEntry || isExit)) return { priority, turn: 0 };
    if (isExit) return { priority, turn: flow.class === "response" || isSplit ? -1 - index : 1 + lane };
    // A target answers in the order of the requests. Those without bounds count as a fixed blocking.
    if (flow.class === "response")
      return { priority: isShaped(network, flow) ? GUARANTEED : -1, turn: -1 - isWrite };
    return { priority, turn: 1 + 2 * lane + isWrite };
  };
  const blockings = new Map<number, number>();
  for (const { exchanges, slots, isShaped: hasBounds } of poolsOf(layout, stops)) {
    const entries = exchanges.flatMap(({ response }) =>
      hasBounds || isIdle(application.flows[response]) ? [] : stops[response][0].stops[0],
    );
    if (entries.length > 0)
      blockings.set(
        entries[0].server,
        (blockings.get(entries[0].server) ?? 0) + slots * maxOf(entries, ({ cycles }) => cycles),
      );
  }
  const flows = stops.map((paths, index) => {
    const flow = application.flows[index];
    if (isIdle(flow)) return [];
    const weights = toWeights(paths.map(({ share }) => share));
    const slacks = paths.length > 1 ? splitterSlacks(weights) : [0];
    const rate = packetsPerCycle(network, flow);
    return paths.map((path, place) => {
      const share = weights[place] / WEIGHT_TOTAL;
      const inflows = path.stops.map((stop, hop): Inflow => {
        const inflow = {
          flow: index,
          ...rankOf(flow, index, stop, hop === 0, hop === path.stops.length - 1, paths.length > 1),
          stop,
          before: path.stops[hop - 1],
          feed: hop === 0 ? undefined : laneKey({ ...path.stops[hop - 1], ...(hop > 1 && { lane: 0 }) }),
          rate: share * rate,
          burst: 0,
          most: outstandingOf(layout, flow),
          wait: 0,
        };
        // A packet is created on the next clock edge, which is less than one cycle late.
        starts.set(inflow, share * ((flow.burst ?? 1) + rate) + slacks[place] / WEIGHT_TOTAL);
        if (!stop.isShared) counted.add(inflow);
        atServers.get(stop.server)?.push(inflow) ?? atServers.set(stop.server, [inflow]);
        return inflow;
      });
      return inflows;
    });
  });
  const shaped = flows.map((paths, flow) => (isShaped(network, application.flows[flow]) ? paths : []));
  const servers = [...atServers.values()].map((all) => ({
    distinct: all.filter((inflow) => counted.has(inflow)),
    levels: [
      ...groupBy(
        all.filter(({ flow }) => shaped[flow].length > 0),
        ({ priority, turn }) => `${priority} ${turn}`,
      ).values(),
    ],
  }));
  // Responses bunch up as much as their requests have.
  const requestOf = new Map(
    exchangesOf(application).flatMap(({ request, response }) =>
      application.flows[response].lineBytes ? [[response, request]] : [],
    ),
  );
  const jitterOf = (flow: number): number =>
    maxOf(
      shaped[flow],
      (inflows, path) => loneCyclesOf(stops[flow][path]) + sumOf(inflows, ({ wait }) => wait),
    ) - minOf(stops[flow], loneCyclesOf);
  for (let sweep = 0, hasGrown = true; hasGrown; sweep++) {
    for (const [flow, paths] of shaped.entries())
      for (const inflows of paths) {
        let waited = requestOf.has(flow) ? jitterOf(requestOf.get(flow) as number) : 0;
        for (const inflow of inflows) {
          inflow.burst = (starts.get(inflow) as number) + (inflow.rate && inflow.rate * waited);
          waited += inflow.wait;
        }
      }
    hasGrown = false;
    for (const { distinct, levels } of servers)
      for (const level of levels) {
        const own = level.filter((inflow) => counted.has(inflow));
        const waitOf = own.some(({ burst }) => burst === Infinity)
          ? (): number => Infinity
          : longestWait(own, distinct, channelsOf, blockings.get(level[0].stop.server));
        for (const inflow of level) {
          // A multicast's own pins have one channel, however many its core has.
          const hasOwnPins = !inflow.before && application.flows[inflow.flow].multicast !== undefined;
          const alone = hasOwnPins ? longestWait([inflow], [inflow], () => 1)(inflow.stop.cycles) : 0;
          const wait = Math.max(alone, waitOf(inflow.stop.cycles));
          if (wait <= inflow.wait) continue;
          hasGrown = true;
          inflow.wait = sweep < LAST_SWEEP && !Number.isNaN(wait) ? wait : Infinity;
        }
      }
  }
  return shaped.map((paths) =>
    paths.map((inflows) =>
      inflows.map((inflow) => (counted.has(inflow) ? inflow : { ...inflow, rate: 0, burst: 0 })),
    ),
  );
}

/** An initiator has room for all its responses, so they leave the router's queue at a flit in each cycle. */
export function intoSlots(inflows: Inflow[], channelsOf: (server: number) => number): Inflow[] {
  const fast = inflows.map((inflow) => ({
    ...inflow,
    turn: 0,
    stop: { ...inflow.stop, cycles: inflow.stop.flits },
  }));
  const waitOf = longestWait(fast, fast, channelsOf);
  return fast.map((inflow) => ({ ...inflow, wait: Math.min(inflow.wait, waitOf(inflow.stop.cycles)) }));
}
