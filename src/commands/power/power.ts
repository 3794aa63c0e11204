import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { groupBy, sumOf } from "../../base/lists.js";
import { tidy } from "../../base/units.js";
import { readSchedule, toSchedule } from "../../io/timed-flows-file.js";
import { readTrace, toTrace } from "../../io/trace-file.js";
import type { Design, Layout } from "../../model/design.js";
import { stageReach } from "../../model/link-protection.js";
import type { Network } from "../../model/network.js";
import { expandChannels } from "../../model/parallel-channels.js";
import { hasSeveralUseCases, inUseCase } from "../../model/spec/use-cases.js";
import { isFromGates } from "../../physical/cells/cell-prices.js";
import { linkCosts } from "../../physical/parts.js";
import { chooseTechnology } from "../../physical/resolve.js";
import type { Technology } from "../../physical/technology.js";
import { planLink } from "../../physical/wires/wire-plan.js";
import { asBuilt } from "../../routers/kinds.js";
import { caveatsOf, uncertaintyOf } from "../../stages/price/caveats.js";
import { activityOfRates, spend } from "../../stages/price/estimate.js";
import { priceLayout } from "../../stages/price/prices.js";
import { routedDesign } from "../check/runnable.js";
import { type PowerOptions, type PowerSettings, powerSettings } from "./options.js";
import { profileOf } from "./profile.js";
import type { LinkPlan, PowerResult } from "./results.js";
import { simulatedPower } from "./simulated.js";
import { scheduledWorkload, steadyWorkload, tracedWorkload, type Workload } from "./workload.js";

const STEADY_CYCLES = 10_000;

async function timedWorkload(
  layout: Layout,
  { flows, trace, window, simulate, encoding, decimal }: PowerSettings,
  listener: Listener,
): Promise<Workload | undefined> {
  const { application, network } = layout;
  const reading = { encoding, decimal, ...listener };
  if (trace !== undefined) {
    const packets =
      typeof trace === "string" ? await readTrace(trace, layout, reading) : toTrace(trace, layout);
    if (simulate && packets.flits.some((flits) => flits % network.packetFlits !== 0)) {
      listener.onWarning?.(
        `The design's packets have ${network.packetFlits} flits, so the simulator packs each flow's flits into such packets. Energy is kept; latency is approximate.`,
      );
    }
    return tracedWorkload(layout, packets, window);
  }
  if (flows === undefined) return undefined;
  const schedule =
    typeof flows === "string"
      ? await readSchedule(flows, application, reading)
      : toSchedule(flows, application, listener);
  return scheduledWorkload(layout, schedule, window);
}

function refuseClashingPower(
  { application, network }: Layout,
  { profile, simulate, flows, trace }: PowerSettings,
): void {
  if (network.queues && profile)
    throw new InputError(
      `Power over time does not work with routers with priorities. Leave out ${flagOf("flows")}, ${flagOf("trace")}, ${flagOf("window")} and ${flagOf("profile")}.`,
    );
  if (hasSeveralUseCases(application) && (profile || simulate) && (flows ?? trace) === undefined)
    throw new InputError(
      `${flagOf(simulate ? "simulate" : "profile")} takes one use case. Add ${flagOf("useCase")} with one of ${application.useCases?.map(({ name }) => name).join(", ")}.`,
    );
}

/** Longest first. Links with no wire within a layer are left out. */
function linkPlansOf(technology: Technology, network: Network): LinkPlan[] {
  const alike = groupBy(
    network.links.filter(({ lengthMm }) => lengthMm),
    ({ lengthMm, latencyCycles = 1, protection }) => `${lengthMm} ${latencyCycles} ${stageReach(protection)}`,
  );
  return [...alike.values()]
    .map((links): LinkPlan => {
      const { lengthMm = 0, latencyCycles: stages = 1 } = links[0];
      const plan = planLink(technology, links[0], network.frequencyMHz);
      return {
        lengthMm,
        links: links.length,
        stages: plan.stages,
        repeaters: plan.repeaters,
        delayNs: plan.delayNs,
        crosstalkShare: plan.crosstalkPj / (plan.bitPj || 1),
        flitPj: linkCosts(technology, network, links[0]).wires.flitPj,
        meetsClock: plan.meetsClock && plan.stages <= stages,
      };
    })
    .sort((a, b) => b.lengthMm - a.lengthMm || b.stages - a.stages);
}

/** Rounds away floating-point noise, in place. Cycles keep more digits, and a profile's points come rounded. */
function tidyFigures(record: object): void {
  for (const [key, value] of Object.entries(record)) {
    if (typeof value === "number") Reflect.set(record, key, tidy(value, key.endsWith("Cycle") ? 15 : 11));
    else if (typeof value === "object" && key !== "points") tidyFigures(value);
  }
}

/** A design's power and area by part; and, if asked for, its power over time and in simulation. One price list serves all three. */
export async function power(design: Design, options: PowerOptions = {}): Promise<PowerResult> {
  const stored = expandChannels(routedDesign(design));
  const settings = powerSettings(options);
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    options.onWarning?.(message);
  };
  const listener = { onWarning, onProgress: options.onProgress };
  const technology = await chooseTechnology(settings, listener, stored.technology);
  const whole = isFromGates(technology) ? asBuilt(stored) : stored;
  const layout = settings.useCase === undefined ? whole : inUseCase(whole, settings.useCase);
  refuseClashingPower(layout, settings);
  const timed = await timedWorkload(layout, settings, listener);
  for (const caveat of caveatsOf(technology, layout)) onWarning(caveat);

  const { application, network, placement } = layout;
  const prices = priceLayout(technology, whole);
  const { powerMw, areaMm2, trafficMw, parts, routers } = spend(prices, network, activityOfRates(layout));
  const coresMw = sumOf(application.cores, (core) => core.power ?? 0);
  const placesAt = groupBy(placement, ({ router }) => router);
  const { name, nodeNm, routerModel, wireModel } = technology;
  const coresAt = (router: number): string[] => placesAt.get(router)?.map(({ core }) => core) ?? [];
  const result: PowerResult = {
    technology: { name, nodeNm, routerModel, wireModel },
    frequencyMHz: network.frequencyMHz,
    powerMw,
    areaMm2,
    trafficMw,
    ...(application.cores.some((core) => core.power !== undefined) && { coresMw, chipMw: powerMw + coresMw }),
    ...(application.useCases && {
      useCases: application.useCases.map(({ name: own }) => ({
        name: own,
        powerMw: spend(prices, network, activityOfRates(inUseCase(whole, own))).powerMw,
      })),
    }),
    breakdown: parts,
    routers: routers
      .map((figures, router) => ({ router, cores: coresAt(router), ...figures }))
      .sort((a, b) => b.powerMw - a.powerMw),
    linkPlans: linkPlansOf(technology, network),
    warnings,
    uncertainty: uncertaintyOf(technology),
  };
  if (settings.profile) {
    const workload = timed ?? steadyWorkload(layout, settings.cycles ?? STEADY_CYCLES, settings.window);
    const source = !timed ? "rates" : settings.trace === undefined ? "flows" : "trace";
    result.profile = { source, ...profileOf(layout, prices, workload, listener) };
  }
  if (settings.simulate) result.simulation = simulatedPower(layout, prices, timed, settings, listener);
  tidyFigures(result);
  return result;
}
