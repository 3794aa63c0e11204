/** The guaranteed size of a reorder buffer. */
import { sumOf } from "../../../base/lists.js";
import type { Machine } from "../../machine.js";
import { WEIGHT_TOTAL } from "../../splitter.js";
import { bucketEnvelope, OutputCurve, portionPackets } from "./curves.js";
import type { FlowState, ReorderBound, Stream } from "./streams.js";

/** The longest that a stream waits from its visit `from` up to, but not at, its visit `to`. */
type WaitedBetween = (stream: Stream, from: number, to: number) => number;

/**
 * Where two paths differ: by how many cycles a packet on `fast` can beat one on `slow`. Servers that
 * they share at either end keep the order, so only those between count.
 */
function race(
  slow: Stream,
  fast: Stream,
  waitedBetween: WaitedBetween,
): { parting: number; lead: number; sinceCreation: number } {
  const [ours, theirs] = [slow.visits, fast.visits];
  const shorter = Math.min(ours.length, theirs.length);
  let parting = 0;
  while (parting < shorter && ours[parting].server === theirs[parting].server) parting++;
  if (parting === shorter) return { parting: 0, lead: -1, sinceCreation: 0 };
  let shared = 1;
  while (
    shared < shorter - parting &&
    ours[ours.length - 1 - shared].server === theirs[theirs.length - 1 - shared].server
  )
    shared++;
  const meeting = ours[ours.length - shared];
  const waited = Math.min(waitedBetween(slow, parting, ours.length - shared), meeting.sinceEntry);
  const skew = meeting.earliest - theirs[theirs.length - shared].earliest;
  return { parting, lead: skew + waited, sinceCreation: skew + meeting.waited };
}

/**
 * While the oldest missing packet travels on one path, only packets sent after it on other paths pile up,
 * and of those only the ones sent within the lead that their path has.
 */
export function reorderBound(machine: Machine, state: FlowState, waitedBetween: WaitedBetween): ReorderBound {
  const { flow, streams, entry } = state;
  const bound = { packets: 0, pressure: 0 };
  if (streams.length <= 1 || flow.sequenceCheck) return bound;
  const injected = new OutputCurve(machine.servers[entry.server]);
  const totalSlack = sumOf(streams, ({ portion }) => portion.slack);
  for (const slow of streams) {
    let pathByPath = 0;
    let mostFollowers = 0;
    let pressure = 0;
    for (const fast of streams) {
      if (fast === slow) continue;
      const { parting, lead, sinceCreation } = race(slow, fast, waitedBetween);
      if (lead < 0) continue;
      const window = lead + slow.visits[parting].sinceEntry;
      const sent = bucketEnvelope(flow, Math.min(window + state.entryJitter, sinceCreation));
      const followers = Math.min(Math.floor(sent), injected.packets(window)) - 1;
      const pastParting = new OutputCurve(machine.servers[slow.visits[parting].input]).packets(lead) - 1;
      pathByPath += Math.min(portionPackets(fast.portion, followers), pastParting);
      mostFollowers = Math.max(mostFollowers, followers);
      pressure += (fast.portion.weight / WEIGHT_TOTAL) * (Math.min(sent, injected.envelope(window)) - 1);
    }
    const { weight, slack } = slow.portion;
    const elsewhere = { weight: WEIGHT_TOTAL - weight, slack: Math.min(slack, totalSlack - slack) };
    bound.packets = Math.max(bound.packets, Math.min(pathByPath, portionPackets(elsewhere, mostFollowers)));
    bound.pressure = Math.max(bound.pressure, pressure);
  }
  return bound;
}
