/** What a design says of the user's own routes: how far they reach, and what was added to them. */

import { maxOf, present } from "../base/lists.js";
import { plural } from "../base/units.js";
import { flowLabel } from "../model/application.js";
import type { Layout } from "../model/design.js";
import { givenRouteOf } from "../model/given-routes.js";
import { flowRouters, linkVcs } from "../model/traffic.js";
import type { DesignRequest, Plan } from "../stages/network/plan.js";
import { switchingOf } from "../stages/network/plan.js";
import { cycleOnOneChannel } from "../stages/route/given/deadlock.js";
import { someOf } from "../stages/route/given/faults.js";

/** `warnings` are those of the notes that users should also be told at once. */
export function notesOnGivenRoutes(
  plan: DesignRequest & Pick<Plan, "givenRoutes">,
  layout: Layout,
): { notes: string[]; warnings: string[] } {
  const { givenRoutes } = plan;
  const { application, network, routes } = layout;
  if (!givenRoutes || routes.length === 0) return { notes: [], warnings: [] };
  const given = flowRouters(layout).map((ends, flow) => {
    const [source, target] = [ends.source, ends.target].map((at) => network.routers[at].original ?? at);
    return givenRouteOf(givenRoutes, flow, { source, target });
  });
  const labelsOf = (has: (flow: number) => unknown): string[] =>
    application.flows.filter((_, flow) => has(flow)).map(flowLabel);
  const [open, unshared] = [labelsOf((flow) => !given[flow]), labelsOf((flow) => given[flow]?.hasFreeShares)];
  const isEven = routes.every(({ paths }, flow) =>
    paths.every(({ share }, path) => !given[flow] || Math.abs(share - given[flow].paths[path].share) < 1e-9),
  );
  const cycle =
    switchingOf(plan).hasQueues &&
    cycleOnOneChannel(layout, (flow) => given[flow]?.paths.some(({ vcs }) => !vcs) === true);
  const warnings = present([
    open.length > 0 &&
      `No route is given for ${open.length} of ${plural(given.length, "flow")}, so one was chosen: ${someOf(open)}.`,
    cycle &&
      `On one virtual channel, the given routes could deadlock by a dependency cycle through ${cycle}. The design has ${maxOf(linkVcs(layout), (count) => count)}, which break it.`,
  ]);
  const notes = present([
    "The routes are given. They were checked for load and deadlock, and not optimised.",
    unshared.length > 0 &&
      `No shares are given for ${someOf(unshared)}, so they are ${isEven ? "even" : "those that load the fullest link least"}.`,
  ]);
  return { notes: [...notes, ...warnings], warnings };
}
