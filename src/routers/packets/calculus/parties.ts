/** Who meets a packet on its path, for the path program. */

import { sumOf } from "../../../base/lists.js";
import type { Groups, Member } from "./groups.js";
import type { FlowState } from "./streams.js";

/** On a path with no more streams at its servers than this, each flow is a party of its own, and counts in whole packets. */
const MOST_MEMBERS_BY_FLOW = 48;

/** Streams that join the path at one hop, over one input, and leave it after the same one. */
export interface Party {
  first: number;
  last: number;
  /** At each hop from the first. */
  members: Member[][];
  rate: number;
  /** Where flows are told apart. */
  flow: FlowState | undefined;
  /** Whether the packet may be theirs. */
  isOwn: boolean;
  /** The variable that counts its packets in the busy period at its first hop. Those of its later hops follow. */
  column: number;
}

export interface PathQuestion {
  /** The streams whose packet it is, at the first hop. They keep together. */
  own: Member[];
  /** The members of one of them at the servers where it can wait. */
  hops: Member[];
  /** The answer for the path up to each of these hops. */
  before: number[];
  /**
   * Counts from when the packet would have come had its streams sent no faster than their rate. That is how much the
   * path can bunch them up.
   */
  isSteady: boolean;
}

/** The member as far on as `until` is from `ours`, if it keeps to that path. */
function alongside(member: Member, ours: Member, until: Member): Member | undefined {
  let [own, path]: (Member | undefined)[] = [member, ours];
  while (own && path && path !== until) {
    [own, path] = [own.after, path.after];
    // A sequence check lets others pass.
    if (own?.visit.server !== path?.visit.server || own?.visit.input === -1) return undefined;
  }
  return own;
}

export function partiesOn({ own, hops }: PathQuestion, groups: Groups): Party[] {
  const atHops = hops.map(({ visit }) => groups.at[visit.server][0].members);
  const isByFlow = sumOf(atHops, ({ length }) => length) <= MOST_MEMBERS_BY_FLOW;
  const parties = new Map<string, Party>();
  const taken = new Set<Member>();
  for (const [first, members] of atHops.entries())
    for (const member of members) {
      if (taken.has(member)) continue;
      const trip = [member];
      for (let hop = first + 1; hop < hops.length && trip.length === hop - first; hop++) {
        const next = alongside(trip[trip.length - 1], hops[hop - 1], hops[hop]);
        if (next && taken.add(next)) trip.push(next);
      }
      const [isOwn, last] = [first === 0 && own.includes(member), first + trip.length - 1];
      const flow = isByFlow ? member.visit.owner : undefined;
      const key = `${first} ${last} ${member.visit.input} ${isOwn} ${flow?.index}`;
      const party = parties.get(key) ?? {
        first,
        last,
        members: trip.map(() => []),
        rate: 0,
        flow,
        isOwn,
        column: 0,
      };
      parties.set(key, party);
      party.rate += member.rate;
      for (const [hop, onward] of trip.entries()) party.members[hop].push(onward);
    }
  return [...parties.values()];
}
