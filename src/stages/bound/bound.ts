/** The bound stage: what each flow is promised, and the queues that keep those promises. */

import { reorderBufferOf } from "../../model/design.js";
import type { Refusal } from "../../model/refusal.js";
import { isRefusal } from "../../model/refusal.js";
import { kindOf, withBuffers } from "../../routers/kinds.js";
import { corePorts } from "../../routers/ports.js";
import { withKeptPromises, withKeptQueues } from "../kept.js";
import type { Bounded, Split } from "../results.js";
import { withChannelsInTime } from "./port-channels.js";
import { withRouterTemplate } from "./router-template.js";

/** Gives circuits their lanes and guaranteed flows their turns. */
export function withPromises(split: Split): Split {
  const { layout, proposal } = split;
  const promised = kindOf(layout.network).ownership.assign(layout, proposal.settings);
  return { ...split, layout: proposal.kept ? withKeptPromises(promised, proposal.kept) : promised };
}

export function bound(split: Split): Bounded | Refusal {
  const { settings, addsChannels, kept } = split.proposal;
  const least = withBuffers(withPromises(split).layout);
  if (isRefusal(least)) return least;
  const needed = withRouterTemplate(
    addsChannels ? withChannelsInTime(least, settings.maxRadix) : least,
    settings,
  );
  if (isRefusal(needed)) return needed;
  const layout = kept && settings.bufferFlits === undefined ? withKeptQueues(needed, kept) : needed;
  // The split was proved best for one port of the responses, and the bounds cover both.
  const isOpen =
    layout.network.ownPorts && corePorts(layout).some(({ responseChannels }) => responseChannels > 0);
  const hasBuffers = layout.routes.some((route) => reorderBufferOf(route) > 0);
  return { ...split, layout, ...(isOpen && hasBuffers && split.certainty && { certainty: "best found" }) };
}
