/**
 * The analysis that a design's guarantees come from. Once the servers' waits have settled, path programs lower the
 * bursts of groups, the streams' delays and the reorder buffers. Each step rests on bounds that already hold, so on a
 * large network the programs go to the slowest streams and stop when their work is spent.
 */

import { sumOf } from "../../../base/lists.js";
import type { Machine } from "../../machine.js";
import { Analysis } from "./analysis.js";
import type { Curve } from "./curves.js";
import { Arrivals, type FlowCurve, OutputCurve, WHOLE } from "./curves.js";
import { longestWait } from "./fifo-server.js";
import type { Group, Groups, Member } from "./groups.js";
import { longestPathWait } from "./path-program.js";
import { reorderBound } from "./reorder.js";
import type { Stream } from "./streams.js";

/** For each of the three steps, in entries of a tableau. Setting a program up counts as so many. */
const WORK = { bursts: 3e7, delays: 1e8, reordering: 2e7 };
const SETUP_WORK = 20_000;
/** With more streams at servers than this, the work would not last for the bursts of all. */
const MOST_MEMBERS_FOR_BURSTS = 1000;
/** A longer path is taken in pieces, since a program's work grows with the fourth power of its hops. */
const MOST_HOPS = 16;

function pacedBy(cap: OutputCurve, flow: FlowCurve): Curve {
  return new Arrivals([[{ flows: [{ streams: [flow], cap: undefined }], cap, burst: Infinity, rate: 0 }]]);
}

class PathBounds {
  private workLeft = 0;
  private readonly groups: Groups;
  /** For a group: the groups of the same streams at the servers where they waited so far, and how bunched up they were before each and after the last. */
  private readonly pasts = new Map<Group, { groups: Group[]; spreads: number[] }>();

  constructor(private readonly analysis: Analysis) {
    this.groups = analysis.groups as Groups;
  }

  lowerBursts(): void {
    const { analysis, groups } = this;
    this.workLeft = WORK.bursts;
    if (sumOf(groups.ways.values(), ({ length }) => length) > MOST_MEMBERS_FOR_BURSTS) return;
    analysis.revisit((server) => {
      for (const group of groups.at[server]) if (group.members[0].after) this.lowerBurst(group, server);
    });
  }

  lowerDelays(): void {
    const { analysis, groups } = this;
    this.workLeft = WORK.delays;
    const slowestFirst = [...groups.ways].sort(([a], [b]) => b.waited - a.waited);
    let slowest = 0;
    for (const [stream, way] of slowestFirst) {
      // Once the worst latency is as low as it gets, the others are worth less.
      if (stream.waited <= slowest) this.workLeft = Math.min(this.workLeft, WORK.reordering);
      const queued = stream.visits[0].owner.flow.sequenceCheck ? way.slice(0, -1) : way;
      const waited = this.waitsAlong(queued, (member, most) => {
        if (member.before) member.visit.mostWaited = most;
      });
      slowest = Math.max(slowest, Math.min(stream.waited, waited));
    }
    analysis.revisit();
  }

  /**
   * The packets that a sequence check lets go together were sent one after another. So for its own latency, a flow is
   * as smooth there as when it left its injection port, and only comes later.
   */
  lowerReleases(): void {
    const { machine, flows, visitsAt, waits } = this.analysis;
    for (const state of flows) {
      if (!state.flow.sequenceCheck || state.streams.length === 0) continue;
      const exits = state.streams.map(({ visits }) => visits[visits.length - 1]);
      const { server } = exits[0];
      const others = visitsAt[server].filter(({ owner }) => owner !== state);
      const curves: Curve[] = [
        pacedBy(
          new OutputCurve(machine.servers[state.entry.server]),
          state.curve(WHOLE, state.entryJitter, state.entryJitter),
        ),
        ...(others.length > 0 ? [this.analysis.arrivalsOf(others)] : []),
      ];
      const wait = longestWait(machine.servers[server], {
        packets: (cycles) => sumOf(curves, (curve) => curve.packets(cycles)),
        envelope: (cycles) => sumOf(curves, (curve) => curve.envelope(cycles)),
      });
      for (const [path, stream] of state.streams.entries()) {
        stream.mostWaited = waits[state.entry.server] + exits[path].sinceEntry + wait;
        stream.waited = Math.min(stream.waited, stream.mostWaited);
      }
    }
  }

  lowerReordering(): void {
    const { machine, flows } = this.analysis;
    this.workLeft = WORK.reordering;
    for (const state of flows) {
      if (this.analysis.reorder(state.index).packets === 0) continue;
      const known = new Map<string, number>();
      state.reorder = reorderBound(machine, state, (stream: Stream, from: number, to: number): number => {
        const key = `${state.streams.indexOf(stream)} ${from} ${to}`;
        const way = this.groups.ways.get(stream) as Member[];
        if (!known.has(key)) known.set(key, this.waitsAlong(way.slice(from + 1, to + 1)));
        return known.get(key) as number;
      });
    }
  }

  /** The longest that a stream waits at these successive servers. `onStep` hears of that up to each of them. */
  private waitsAlong(way: Member[], onStep?: (member: Member, waited: number) => void): number {
    const { waits } = this.analysis;
    let [hops, before, earlier]: [Member[], number[], number] = [[], [0], 0];
    for (const member of way) {
      const wait = waits[member.visit.server];
      if (wait === 0) continue;
      if (hops.length === MOST_HOPS) [hops, before, earlier] = [[], [0], earlier + before[MOST_HOPS]];
      hops.push(member);
      const solved = this.solved([hops[0]], hops, before, false);
      before.push(Math.min(before[hops.length - 1] + wait, Math.floor(solved + 1e-5)));
      onStep?.(member, earlier + before[hops.length]);
    }
    return earlier + before[hops.length];
  }

  private lowerBurst(group: Group, server: number): void {
    const [{ earlier }, ...others] = group.parts;
    const past = earlier && others.length === 0 ? this.pasts.get(earlier) : undefined;
    if (this.analysis.waits[server] === 0) {
      if (past) this.pasts.set(group, past);
      return;
    }
    const isOnward = past && past.groups.length < MOST_HOPS;
    const [groups, spreads] = isOnward ? [[...past.groups, group], past.spreads] : [[group], [0]];
    const [{ members, parts }, [{ stream, visit }]] = [groups[0], group.members];
    const hops = groups.map((own) => own.members.find((member) => member.stream === stream) as Member);
    const spread = Math.min(
      spreads[hops.length - 1] + group.spread,
      this.solved(members, hops, spreads, true),
    );
    this.pasts.set(group, { groups, spreads: [...spreads, spread] });
    group.ceiling = sumOf(parts, ({ burst }) => burst) + group.rate * spread;
    if (members.length > 1 || hops.length < 2) return;
    visit.mostJitter = hops[0].visit.jitter + spread;
  }

  private solved(own: Member[], hops: Member[], before: number[], isSteady: boolean): number {
    const { machine, waits } = this.analysis;
    if (hops.length < 2 || this.workLeft <= 0) return Infinity;
    const { value, work } = longestPathWait(machine, this.groups, waits, { own, hops, before, isSteady });
    this.workLeft -= work + SETUP_WORK;
    return value;
  }
}

export function tightAnalysis(machine: Machine): Analysis {
  const analysis = new Analysis(machine, { inGroups: true });
  if (!analysis.isBounded) return analysis;
  const bounds = new PathBounds(analysis);
  bounds.lowerBursts();
  bounds.lowerDelays();
  bounds.lowerReleases();
  bounds.lowerReordering();
  return analysis;
}
