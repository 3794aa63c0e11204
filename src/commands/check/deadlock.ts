import { classOf, flowLabel } from "../../model/application.js";
import { channelsOf, dependencyCycle } from "../../model/dependency-cycle.js";
import type { Layout } from "../../model/design.js";
import { linkLabel } from "../../model/network.js";
import { groupOf } from "../../routers/priorities/service-classes.js";

export function* deadlockViolations({ application, network, routes }: Layout): Generator<string> {
  const cycle = dependencyCycle(routes.flatMap(({ paths }) => paths));
  if (cycle)
    yield `the channel dependency graph has a cycle, so the network can deadlock (link/vc): ${[...cycle, cycle[0]].join(" -> ")}`;
  const firstUser = new Map<string, number>();
  const reported = new Set<string>();
  for (const [flow, { paths }] of routes.entries()) {
    for (const channel of paths.flatMap(channelsOf)) {
      const other = firstUser.get(channel) ?? flow;
      firstUser.set(channel, other);
      const isStalling = routes[flow].sequenceCheck === true || routes[other].sequenceCheck === true;
      const isMixed = classOf(application.flows[flow]) !== classOf(application.flows[other]);
      const isApart =
        groupOf(network, application.flows[flow]) !== groupOf(network, application.flows[other]);
      if (other === flow || !(isStalling || isApart) || reported.has(channel)) continue;
      reported.add(channel);
      const [link, vc] = channel.split("/");
      const flows = `${flowLabel(application.flows[other])} and ${flowLabel(application.flows[flow])}`;
      const risk = isMixed
        ? "requests and responses can block each other"
        : isApart
          ? "a multicast or a lower priority can block the other"
          : "a stall at the sequence check can deadlock";
      yield `${flows} share virtual channel ${vc} of ${linkLabel(network, Number(link))}, so ${risk}`;
    }
  }
}
