/**
 * The bursts of streams that travel together. A FIFO server makes a group burstier only by what the other traffic can
 * hold it up (Cholvi, Echagüe and Le Boudec, 2002), so a group's burst grows far less than the sum of its streams'.
 * At each server, the groups are the streams that share their next server, their next two, and so on.
 */

import { groupBy, sumOf } from "../../../base/lists.js";
import type { Machine } from "../../machine.js";
import { bucketEnvelope, OutputCurve, portionEnvelope } from "./curves.js";
import { serviceLatency, serviceRate, UNBOUNDED } from "./fifo-server.js";
import type { FlowState, Stream, Visit } from "./streams.js";
import { burstOf, rateOf } from "./streams.js";

/** Delays are rounded up to this part of a cycle, so that the sweeps around a cycle of links come to an end. */
const GRAIN = 1 / 4;

/** A stream at one server. Unlike visits, the streams of a split flow have their own at the injection port too. */
export interface Member {
  readonly stream: Stream;
  readonly visit: Visit;
  /** In packets per cycle. */
  readonly rate: number;
  readonly before: Member | undefined;
  after: Member | undefined;
  /** The group of this stream alone. */
  alone: Group | undefined;
}

/** The members of a group that come over one input. */
interface Part {
  readonly input: number;
  readonly members: Member[];
  /** What they were at the server before. Without one, they come from their sources or a sequence check. */
  readonly earlier: Group | undefined;
  burst: number;
}

export interface Group {
  readonly members: Member[];
  readonly rate: number;
  readonly parent: Group | undefined;
  readonly children: Group[];
  parts: Part[];
  /** How much the server can bunch it up, in cycles. */
  spread: number;
  /** As it leaves the server, in packets, and what a path program has proved of that. */
  burst: number;
  ceiling: number;
}

/** All that comes over one input lies below two lines: its token bucket's and its link's. */
export interface GroupInflow {
  readonly server: number;
  readonly rate: number;
  burst: number;
  readonly capStart: number;
  readonly capSlope: number;
}

/** Adds the group and those within it to `all`, each before its children. `ahead` is as far as its members are known to keep together. */
function addGroup(all: Group[], members: Member[], ahead: (Member | undefined)[], parent?: Group): void {
  const rate = sumOf(members, (member) => member.rate);
  const group = { members, rate, parent, children: [], parts: [], spread: 0, burst: 0, ceiling: Infinity };
  all.push(group);
  parent?.children.push(group);
  if (members.length === 1) members[0].alone = group;
  for (let next = ahead; members.length > 1 && group.children.length === 0; ) {
    const further = next.map((member) => member?.after);
    const ways = groupBy(members.keys(), (index) => further[index]?.visit.server ?? -1 - index);
    for (const way of ways.size > 1 ? ways.values() : [])
      addGroup(
        all,
        way.map((index) => members[index]),
        way.map((index) => further[index]),
        group,
      );
    next = further;
  }
}

function partsOf({ members }: Group, inflows: GroupInflow[]): Part[] {
  const parts: Part[] = [];
  for (let input = 0; input < inflows.length; input++) {
    const { server } = inflows[input];
    const own = members.filter(({ visit }) => visit.input === server);
    if (own.length === 0) continue;
    let earlier = server < 0 ? undefined : own[0].before?.alone;
    while (earlier && earlier.members.length < own.length) earlier = earlier.parent;
    parts.push({ input, members: own, earlier, burst: earlier ? 0 : unlinkedBurst(own) });
  }
  return parts;
}

/** Of streams that come over no link. Those of one flow share the burst of its source. */
function unlinkedBurst(members: readonly Member[]): number {
  if (members[0].before) return sumOf(members, ({ visit }) => burstOf(visit, visit.jitter));
  return sumOf(
    groupBy(members, ({ visit }) => visit.owner),
    ([owner, own]) =>
      portionEnvelope(
        owner.portionOf(own.map(({ stream }) => stream.portion)),
        bucketEnvelope(owner.flow, 0),
      ),
  );
}

/** The burst with which these members, which all come the same way, reach their server. */
export function arrivingBurst(members: readonly Member[]): number {
  if (members[0].visit.input < 0) return unlinkedBurst(members);
  if (members.length === 1) return members[0].before?.alone?.burst ?? UNBOUNDED;
  const counts = new Map<Group, number>();
  for (const { before } of members)
    for (let group = before?.alone; group; group = group.parent)
      counts.set(group, (counts.get(group) ?? 0) + 1);
  const isWhole = (group?: Group): boolean =>
    group !== undefined && counts.get(group) === group.members.length;
  return sumOf(counts.keys(), (group) => (isWhole(group) && !isWhole(group.parent) ? group.burst : 0));
}

export class Groups {
  /** Each server's groups, each before its children. */
  readonly at: Group[][];
  /** Each stream's members, from its injection port on. */
  readonly ways = new Map<Stream, Member[]>();
  readonly inflows: GroupInflow[][];

  constructor(
    private readonly machine: Machine,
    flows: FlowState[],
  ) {
    const membersAt = machine.servers.map((): Member[] => []);
    for (const { entry, streams } of flows)
      for (const stream of streams) {
        const [way, rate]: [Member[], number] = [[], rateOf(stream.visits[0])];
        for (const visit of [entry, ...stream.visits]) {
          const member: Member = {
            stream,
            visit,
            rate,
            before: way.at(-1),
            after: undefined,
            alone: undefined,
          };
          if (member.before) member.before.after = member;
          membersAt[visit.server].push(member);
          way.push(member);
        }
        this.ways.set(stream, way);
      }
    this.at = membersAt.map((members) => {
      const groups: Group[] = [];
      if (members.length > 0) addGroup(groups, members, members);
      return groups;
    });
    this.inflows = membersAt.map((members) =>
      [...groupBy(members, ({ visit }) => visit.input)].map(([server, own]) => {
        const cap = server < 0 ? undefined : new OutputCurve(machine.servers[server]);
        const rate = sumOf(own, (member) => member.rate);
        return { server, rate, burst: 0, capStart: cap?.envelope(0) ?? Infinity, capSlope: cap?.rate ?? 0 };
      }),
    );
    for (const [server, groups] of this.at.entries())
      for (const group of groups) group.parts = partsOf(group, this.inflows[server]);
  }

  /** Takes over the bursts with which the server's groups left the servers before. */
  gather(server: number): void {
    const groups = this.at[server];
    for (const { parts } of groups)
      for (const part of parts)
        if (part.earlier) part.burst = part.earlier.burst;
        else if (part.members[0].before) part.burst = unlinkedBurst(part.members);
    for (const { input, burst } of groups[0]?.parts ?? []) this.inflows[server][input].burst = burst;
  }

  /**
   * Works out how the groups leave a server whose longest wait is known, and tells `onChange` of the servers to which
   * they now come otherwise. With `mayOnlyGrow`, no burst gets smaller.
   */
  serve(server: number, wait: number, mayOnlyGrow: boolean, onChange: (server: number) => void): void {
    const groups = this.at[server];
    if (!groups[0]?.members.some(({ after }) => after)) return;
    if (wait > 0 && wait < UNBOUNDED)
      this.setSpreads(
        server,
        groups[0],
        groups[0].parts.map(() => 0),
        wait,
        mayOnlyGrow,
      );
    else for (const group of groups) group.spread = Math.max(wait, mayOnlyGrow ? group.spread : 0);
    for (let index = groups.length - 1; index >= 0; index--) {
      const group = groups[index];
      const { after, visit, stream } = group.members[0];
      let [own, apart] = [group.rate * group.spread, group.children.length > 0 ? 0 : Infinity];
      for (const part of group.parts) own += part.burst;
      for (const child of group.children) apart += child.burst;
      const burst = Math.min(own, apart, group.ceiling, UNBOUNDED);
      if (group.members.length === 1 && visit.portion.weight === stream.portion.weight)
        visit.spread = group.spread;
      if (burst === group.burst || (mayOnlyGrow && burst < group.burst)) continue;
      group.burst = burst;
      if (after) onChange(after.visit.server);
    }
  }

  /** `cross` has, for each input, the burst of what is not in the group. */
  private setSpreads(
    server: number,
    group: Group,
    cross: number[],
    wait: number,
    mayOnlyGrow: boolean,
  ): void {
    const inflows = this.inflows[server];
    const spread = Math.min(wait, this.steadyWait(server, group, cross));
    group.spread = Math.max(spread, mayOnlyGrow ? group.spread : 0);
    if (group.children.length === 0) return;
    const [whole, apart] = [[...cross], [...cross]];
    for (const { input, burst } of group.parts) whole[input] += burst;
    for (const child of group.children) for (const { input, burst } of child.parts) apart[input] += burst;
    for (const child of group.children) {
      const others = whole.map((burst, input) => Math.min(burst, apart[input], inflows[input].burst));
      for (const { input, burst } of child.parts)
        others[input] = Math.min(apart[input] - burst, inflows[input].burst);
      this.setSpreads(server, child, others, wait, mayOnlyGrow);
    }
  }

  /** The longest wait of a group's packet if the group had no burst, and so only sent at its rate before that packet. */
  private steadyWait(index: number, { parts }: Group, cross: number[]): number {
    const [server, inflows] = [this.machine.servers[index], this.inflows[index]];
    const rate = serviceRate(server);
    let longest = 0;
    for (const { input: way } of parts) {
      // On its own link, the packet takes a place itself.
      const own = Math.max(0, Math.min(cross[way], inflows[way].burst - 1));
      for (let corner = -1; corner < inflows.length; corner++) {
        let cycles = 0;
        if (corner >= 0) {
          const inflow = inflows[corner];
          cycles =
            ((corner === way ? own + 1 : cross[corner]) - inflow.capStart) / (inflow.capSlope - inflow.rate);
          if (!(cycles > 0 && cycles < Infinity && inflow.server >= 0)) continue;
        }
        let ahead = 0;
        for (let input = 0; input < inflows.length; input++) {
          const inflow = inflows[input];
          const capped = inflow.capStart - Number(input === way) + inflow.capSlope * cycles;
          ahead += Math.min((input === way ? own : cross[input]) + inflow.rate * cycles, capped);
        }
        longest = Math.max(longest, ahead / rate - cycles);
      }
    }
    return GRAIN * Math.ceil((longest + serviceLatency(server)) / GRAIN - 1e-9);
  }
}
