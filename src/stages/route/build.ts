import type { Budget } from "../../base/effort.js";
import { maxOf } from "../../base/lists.js";
import type { Layout } from "../../model/design.js";
import { LIMITS } from "../../model/limits.js";
import { channelBandwidth, type Network, terminalsOf } from "../../model/network.js";
import { isRefusal } from "../../model/refusal.js";
import { carriedFlow } from "../../model/traffic.js";
import { withOwnPorts } from "../../routers/ports.js";
import { sizeFor } from "../network/link-size.js";
import { overheadOf } from "../network/plan.js";
import { networkAt } from "../network/proposal.js";
import type { Built, Miss, OwnPaths, Routed } from "../results.js";
import { besideHeldPaths, heldPathsOf, keepsRules, withOwnPaths } from "./own-paths.js";
import { loadsOf } from "./problem.js";

/** The links that are built, at the size that their traffic needs where none was given. */
function sizedNetwork(routed: Routed, ownPaths: OwnPaths): Network {
  const { proposal, built, routes } = routed;
  const { sizing } = proposal;
  const commodities = routed.problem.commodities.map((commodity, flow) => ({
    ...commodity,
    ...carriedFlow(proposal.application, proposal.application.flows[flow], overheadOf(proposal, flow)),
  }));
  const least = networkAt(proposal, sizing);
  // What a full-width link must carry so that every link, narrow ones too, carries its load.
  const onLinks = maxOf(
    loadsOf({ ...routed.problem, commodities }, routes).onLink,
    (load, link) => (load * channelBandwidth(least)) / least.links[built[link]].capacity,
  );
  const local = maxOf(commodities, ({ source, target, bandwidth }) => (source === target ? bandwidth : 0));
  for (
    let size = sizeFor(sizing, Math.max(onLinks, local));
    ;
    size = sizeFor(sizing, channelBandwidth(size))
  ) {
    const whole = networkAt(proposal, size);
    const network = { ...whole, links: built.map((link) => whole.links[link]) };
    if (!sizing.grows || keepsRules(proposal, network, ownPaths)) return network;
    if (channelBandwidth(size) > LIMITS.bandwidth) return network;
  }
}

/** The end of the route stage, where the network takes its final shape. */
export async function build(given: Routed, budget: Budget): Promise<Built | Miss> {
  const routed = await withOwnPaths(given, budget);
  if (isRefusal(routed)) return routed;
  const { proposal, slotOf, ownPaths } = routed;
  const network = withOwnPorts(sizedNetwork(routed, ownPaths), proposal.application);
  const capacity = Float64Array.from(network.links, (link) => link.capacity);
  const terminals = terminalsOf(network);
  const placement = proposal.application.cores.map(({ name }, core) => ({
    core: name,
    ...terminals[slotOf[core]],
  }));
  return {
    ...routed,
    network,
    placement,
    ...besideHeldPaths({ ...routed.problem, capacity }, routed.routes, heldPathsOf(ownPaths)),
  };
}

/** Without routes, as a design that stops after placing holds it. */
export function placedLayout({ proposal, network, placement }: Built): Layout {
  return { application: proposal.application, network, placement, routes: [] };
}
