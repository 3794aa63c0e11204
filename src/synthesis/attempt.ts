/** The whole flow for one topology, up to the estimate. What a late stage finds wanting steers the next try. */
import { type Layout, type Metrics, reaches } from "../model/design.js";
import { type Budget, isOverdue, type Listener, shareOf } from "../model/effort.js";
import { isRefusal, type Refusal } from "../model/errors.js";
import { maxOf } from "../model/lists.js";
import type { RoutingName } from "../routing/modes.js";
import type { Split } from "../splitting/methods.js";
import { type Brief, taskOf } from "./brief.js";
import { confine } from "./confine.js";
import { draftOf, layOut } from "./lay-out.js";
import { brokenLimits, lateFlows } from "./limits-met.js";
import { measure } from "./metrics.js";
import { placeAndRoute, type Steering } from "./place-and-route.js";
import { withRouterTemplate } from "./router-template.js";

const MAX_ROUNDS = 5;

export interface Candidate {
  layout: Layout;
  metrics: Metrics;
  routing: RoutingName;
  certainty?: Split["certainty"];
}

export async function attempt(
  brief: Brief,
  budget: Budget,
  listener: Listener = {},
): Promise<Candidate | Refusal> {
  const { settings, technology } = brief;
  const task = confine(taskOf(brief), settings);
  if (isRefusal(task)) return task;
  const heaviest = maxOf(task.demands, ({ weight }) => weight);
  const steering: Steering = { skewWeight: 0, spreadLoad: false };
  const maySplit = reaches(settings.stopAfter, "split") && brief.plan.grows === undefined;
  let closest: Refusal | undefined;
  for (let round = 0; round < MAX_ROUNDS && (round === 0 || !isOverdue(budget)); round++) {
    const roundBudget = { ...budget, seed: budget.seed + round * 2 ** 32 };
    const routed = await placeAndRoute(
      brief,
      task,
      steering,
      shareOf(roundBudget, maySplit ? 0.8 : 1),
      listener,
    );
    if (isRefusal(routed)) return closest ?? routed;
    const laidOut = await layOut(draftOf(brief, routed), roundBudget, listener);
    if (isRefusal(laidOut)) {
      closest ??= laidOut;
      if (steering.spreadLoad) break;
      steering.spreadLoad = true;
      continue;
    }
    const { certainty, hasDetours } = laidOut;
    const layout = withRouterTemplate(laidOut.layout, settings);
    if (isRefusal(layout)) return layout;
    const routing = routed.routing === "split-min" && hasDetours ? "split-all" : routed.routing;
    const metrics = measure(layout, settings.stopAfter, technology);
    const [broken] = brokenLimits(layout, metrics, settings);
    if (!broken) return { layout, metrics, routing, certainty };
    if (closest?.limit !== broken.limit || (broken.needs ?? 0) < (closest.needs ?? 0)) closest = broken;
    if (broken.limit === "reorder-buffer") {
      steering.skewWeight = steering.skewWeight * 3 || 0.25;
    } else if (broken.limit === "latency") {
      for (const flow of lateFlows(layout))
        task.demands[flow].weight = 4 * Math.max(task.demands[flow].weight, heaviest / 4);
      steering.spreadLoad ||= round >= 2;
    } else {
      break;
    }
  }
  return closest as Refusal;
}
