/** When each flow sends in an adversarial run, and the changes by which a search moves from one timing to the next. */

import { groupBy } from "../../base/lists.js";
import type { Random } from "../../base/random.js";
import type { Machine, MachineFlow, MachinePath } from "../../routers/machine.js";
import { Splitter } from "../../routers/splitter.js";
import type { Source } from "../../simulation/sources.js";
import { greedySource } from "../../simulation/sources.js";

const MOST_PLAYERS = 40;
const MOST_STEADY = 16;
const PHASES = 40;

/** A flow's part in a run. Flows without one stay silent. */
export interface SourceTiming {
  /** When it lets go of its burst, after which it sends whenever it has a token. */
  start: number;
  /** The packets that it sends at its rate before that. A FIFO queue bunches those up with the burst. */
  steady: number;
  /** The packets that its splitter has dealt before the burst. */
  phase: number;
  /** The server on the victim's way whose delays this part should follow. */
  anchor?: number;
}

export type BurstTiming = Map<number, SourceTiming>;

/** When a packet reaches each server on its way. */
export interface PacketTrail {
  servers: number[];
  times: number[];
}

export function sourceOf(flow: MachineFlow, part: SourceTiming): { source: Source; phase: number } {
  const steady = Math.min(part.steady, Math.floor(part.start * flow.packetsPerCycle));
  const greedy = greedySource(flow, part.start);
  return {
    source: (packet) =>
      packet < steady
        ? Math.ceil(part.start - (steady - packet) / flow.packetsPerCycle - 1e-7)
        : greedy(packet - steady),
    phase: part.phase - steady,
  };
}

function loneTrace(machine: Machine, { servers }: MachinePath): PacketTrail {
  const times = [0];
  for (const server of servers) times.push(times[times.length - 1] + machine.servers[server].delayCycles);
  return { servers, times };
}

/** NaN for a server that is not on its way. */
function timeAt({ servers, times }: PacketTrail, server = -1): number {
  const hop = servers.indexOf(server);
  return hop < 0 ? NaN : times[hop];
}

/** A phase at which the splitter deals its packet number `packet` to `path`. */
function phaseOnto(paths: readonly MachinePath[], path: number, packet = 0): number {
  const splitter = new Splitter(paths.map(({ weight }) => weight));
  let phase = -packet;
  while ((splitter.next() !== path || phase < MOST_STEADY) && phase < 2000) phase++;
  return phase;
}

export class Timings {
  private readonly pathsAt: Map<number, { flow: number; path: number }[]>;

  constructor(
    private readonly machine: Machine,
    private readonly random: Random,
  ) {
    const passes = machine.flows.flatMap(({ paths, isIdle }, flow) =>
      paths.flatMap(({ servers }, path) => (isIdle ? [] : servers.map((server) => ({ flow, path, server })))),
    );
    this.pathsAt = groupBy(passes, ({ server }) => server);
  }

  /** The flow starts at `start` on `path`; each flow that it meets there gets to their first meeting just ahead. */
  aimedAt(flow: number, path: number, start: number): BurstTiming {
    const { flows, servers } = this.machine;
    const { paths, burstPackets } = flows[flow];
    const timing: BurstTiming = new Map([[flow, { start, steady: 0, phase: phaseOnto(paths, path) }]]);
    let held = 0;
    const alone = loneTrace(this.machine, paths[path]);
    for (const server of alone.servers) {
      const newcomers = (this.pathsAt.get(server) ?? [])
        .filter((other) => !timing.has(other.flow))
        .slice(0, MOST_PLAYERS);
      for (const other of newcomers)
        timing.set(other.flow, this.meeting(other, server, start + held + timeAt(alone, server) - 1));
      const { intervalCycles, channels } = servers[server];
      held += Math.floor((Math.min(newcomers.length, burstPackets + 4) * (intervalCycles - 1)) / channels);
    }
    return timing;
  }

  /** The flows of these timings, and some of those that they meet in turn. */
  playersOf(timings: BurstTiming[]): BurstTiming {
    const players = new Map(timings.toReversed().flatMap((timing) => [...timing]));
    for (const [flow, { start, anchor }] of [...players])
      for (const [other, part] of players.size < MOST_PLAYERS ? this.aimedAt(flow, 0, start) : [])
        if (!players.has(other)) players.set(other, { ...part, anchor });
    return players;
  }

  /** A timing near `from`. `trace` is that of the victim's worst packet under it, where known. */
  near(
    from: BurstTiming,
    players: BurstTiming,
    victim: number,
    span: number,
    trace?: PacketTrail,
  ): BurstTiming {
    const { random, machine } = this;
    const timing = new Map(from);
    const flows = [...players.keys()];
    do {
      if (trace && random.fraction() < 0.35) {
        this.realign(timing, victim, trace);
        continue;
      }
      const flow = random.pick(flows);
      const [part, draw] = [timing.get(flow), random.fraction()];
      if (!part) timing.set(flow, players.get(flow) as SourceTiming);
      else if (draw < 0.08 && flow !== victim) timing.delete(flow);
      else if (draw < 0.2) timing.set(flow, { ...part, steady: random.below(1 + random.below(MOST_STEADY)) });
      else if (draw < 0.4 && machine.flows[flow].paths.length > 1)
        timing.set(flow, { ...part, phase: MOST_STEADY + random.below(PHASES) });
      else {
        // Sixteenths of a cycle move the later packets of a flow across clock edges.
        const reach = 16 * (draw < 0.75 ? 2 * machine.flows[flow].packetFlits : span / 2);
        const shift = Math.round((2 * random.fraction() - 1) * reach) / 16;
        timing.set(flow, { ...part, start: Math.max(0, part.start + shift) });
      }
    } while (random.fraction() < 0.4);
    return timing;
  }

  /** The part in which packet number `packet` of a burst would reach the server at `time`, were it alone. */
  private meeting(
    { flow, path }: { flow: number; path: number },
    server: number,
    time: number,
    packet = 0,
  ): SourceTiming {
    const { paths } = this.machine.flows[flow];
    const lead = timeAt(loneTrace(this.machine, paths[path]), server);
    return {
      start: Math.max(0, time - lead),
      steady: 0,
      phase: phaseOnto(paths, path, packet),
      anchor: server,
    };
  }

  /** Lets one flow reach one of the victim's servers just ahead of it, with any part of its burst. */
  private realign(timing: BurstTiming, victim: number, trace: PacketTrail): void {
    const { random, machine } = this;
    const server = random.pick(trace.servers);
    const other = random.pick(this.pathsAt.get(server) ?? []);
    if (other.flow === victim) return;
    const { burstPackets, paths } = machine.flows[other.flow];
    const packet = random.fraction() < 0.5 ? Math.floor(burstPackets) - 1 : random.below(burstPackets);
    const port = machine.servers[paths[0].servers[0]];
    const spread =
      server === paths[0].servers[0] ? 0 : Math.floor((packet * port.intervalCycles) / port.channels);
    timing.set(
      other.flow,
      this.meeting(other, server, timeAt(trace, server) - spread - random.below(2), packet),
    );
  }
}

/** The parts that `changed` left alone follow the victim, which now reaches their servers at other times. */
export function following(
  changed: BurstTiming,
  from: BurstTiming,
  before: PacketTrail,
  after: PacketTrail,
): BurstTiming | undefined {
  let timing: BurstTiming | undefined;
  for (const [flow, part] of changed) {
    const shift = timeAt(after, part.anchor) - timeAt(before, part.anchor);
    if (!shift || part !== from.get(flow)) continue;
    timing ??= new Map(changed);
    timing.set(flow, { ...part, start: Math.max(0, part.start + shift) });
  }
  return timing;
}
