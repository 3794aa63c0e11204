import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { flagOf } from "../../base/flags.js";
import { maxOf, range } from "../../base/lists.js";
import { plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import { latencyLimitOf } from "../../model/latency-limit.js";
import type { Network } from "../../model/network.js";
import { type Tally, totalOf, type Window } from "../../simulation/tally.js";
import { budgetOf } from "../../stages/options.js";
import { goalsFor } from "../../stages/validate/adversary.js";
import { defaultCycles, judgedRun, ownSources } from "../../stages/validate/validate.js";
import { isAsDesigned, refuseRunClashes } from "./clashes.js";
import { hasBounds, injectionOf } from "./conditions.js";
import { energyFigures, flowFigures, linkFigures, loadFigures, withLatencyLimit } from "./figures.js";
import { flowSources, openTraffic } from "./offered.js";
import type { RunSettings } from "./options.js";
import type { LoadFigures, Measurement } from "./results.js";
import { meanLatencyFailures, roundTripFigures } from "./round-trips.js";
import type { SimulatedRouters } from "./routers.js";
import { routersOf } from "./routers.js";
import type { Testbench } from "./testbench.js";

/** A light load runs longer, since the mean latency of a few hundred packets is off by percents. */
const RATE_WINDOW = { warmup: 4000, cycles: 12_000, packets: 10_000, mostCycles: 250_000 };
/** Light flows get a long run, which is cheap only while nothing else moves. */
const MOST_BACKGROUND_CYCLES = 20_000;
/** A run is saturated when its mean latency is over this many times that at zero load. */
const SATURATED_LATENCY = 3;
/** Bursts alone can cause that, so bursty traffic must also fall behind by this part of what it offers, and by more than chance. */
const SATURATED_SHORTFALL = 0.02;

function cyclesAtRate(rate: number, { wiring }: SimulatedRouters): number {
  const packetsPerCycle = (rate * wiring.coreCount) / wiring.machine.openPacketFlits;
  const wanted = 1000 * Math.ceil(RATE_WINDOW.packets / packetsPerCycle / 1000);
  return Math.min(Math.max(RATE_WINDOW.cycles, wanted), RATE_WINDOW.mostCycles);
}

function windowOf({ trace }: Testbench, routers: SimulatedRouters, settings: RunSettings): Window {
  const { rate } = settings;
  const start = settings.warmup ?? (rate === undefined ? 0 : RATE_WINDOW.warmup);
  if (settings.cycles !== undefined) return { start, end: start + settings.cycles };
  if (!trace) {
    const cycles =
      rate === undefined
        ? defaultCycles(routers.wiring.machine, routers.layout)
        : cyclesAtRate(rate, routers);
    return { start, end: start + (settings.background ? Math.min(cycles, MOST_BACKGROUND_CYCLES) : cycles) };
  }
  const end = 1 + maxOf(trace.cycles, (cycle) => cycle);
  if (start < end) return { start, end };
  throw new InputError(
    `${flagOf("warmup")} ${start} outlasts the trace, which ends at cycle ${end - 1}. Lower it.`,
  );
}

function isSaturated(figures: LoadFigures, isSmooth: boolean): boolean {
  return (
    figures.averageLatencyCycles > SATURATED_LATENCY * figures.zeroLoadLatencyCycles &&
    (isSmooth ||
      figures.offeredRate - figures.acceptedRate >
        Math.max(SATURATED_SHORTFALL * figures.offeredRate, figures.acceptedRateConfidence ?? 0))
  );
}

function openFailures({ created, delivered, duplicates }: Tally): string[] {
  return [
    ...(created > delivered ? [`${plural(created - delivered, "packet")} never arrived`] : []),
    ...(duplicates > 0 ? [`${plural(duplicates, "packet")} arrived twice`] : []),
  ];
}

function corruption(packets: number, { links }: Network): string {
  const cure = links.every(({ protection }) => protection?.checkBits)
    ? `the links' code is too short for this rate. Map it again with this ${flagOf("bitErrorRate")}`
    : `some links have no code. Map it again with ${flagOf("linkProtection")} auto and these error rates`;
  return `${plural(packets, "packet")} arrived corrupted: ${cure}`;
}

export function routersFor(
  testbench: Testbench,
  settings: RunSettings,
  listener: Listener,
): SimulatedRouters {
  refuseRunClashes(testbench, settings);
  return routersOf(testbench, settings, listener);
}

export function oneRun(
  testbench: Testbench,
  settings: RunSettings,
  listener: Listener = {},
  routers = routersFor(testbench, settings, listener),
): Measurement {
  const { layout, wiring, makeFabric } = routers;
  const { application, network, routes } = layout;
  const window = windowOf(testbench, routers, settings);
  const cycles = window.end - window.start;
  if (settings.failAt !== undefined && settings.failAt >= window.end)
    throw new InputError(
      `${flagOf("failAt")} ${settings.failAt} is after the run, which ends at cycle ${window.end}. Lower it, or raise ${flagOf("cycles")}.`,
    );
  const open = openTraffic(testbench, layout, settings, listener);
  const hasPromises = isAsDesigned(testbench, settings);
  const sources = network.queues
    ? ownSources(wiring, settings.seed, window)
    : flowSources(testbench, layout, wiring.machine, settings);
  const adversary = settings.adversarial
    ? { goals: goalsFor(layout, range(routes.length)), budget: budgetOf(settings) }
    : undefined;
  const { onProgress } = listener;
  const plan = { sources, open, window, makeFabric, isDetailed: true };
  const judging = {
    ...settings,
    failLinks: testbench.isDesign && settings.traffic === undefined ? settings.failLinks : [],
    hasPromises,
    adversary,
    onProgress,
  };
  const { result, adversarialRuns, maxima, failures } = judgedRun(layout, wiring, plan, judging);
  // A trace is measured until its last packet has arrived, which only a first run can tell.
  if (testbench.trace && settings.cycles === undefined && !result.deadlock && result.endedAt >= window.end)
    return oneRun(testbench, { ...settings, cycles: result.endedAt + 1 - window.start }, { onProgress });
  if (result.overrunAt !== undefined)
    listener.onWarning?.(
      `So many packets were waiting that the sources stopped in cycle ${result.overrunAt}. Give fewer ${flagOf("cycles")}.`,
    );

  const [ofFlows, ofOpen] = [result.receivers, result.openTallies].map((tallies) => totalOf(tallies, window));
  const isOnlyOpen = open !== undefined && !settings.background;
  const figures = loadFigures(isOnlyOpen ? ofOpen : ofFlows, layout);
  const injection = injectionOf(testbench, settings);
  const isSmooth = isOnlyOpen && ["bernoulli", "periodic"].includes(injection);
  const background = open && !isOnlyOpen ? loadFigures(ofOpen, layout) : undefined;
  failures.push(...openFailures(ofOpen));
  const errors = routers.noise?.counts;
  if (errors?.corruptedPackets) failures.push(corruption(errors.corruptedPackets, network));
  const outgrown = testbench.layout.routes.filter(
    ({ reorderBufferPackets = Infinity }, flow) =>
      errors && result.receivers[flow]?.maxHeld > reorderBufferPackets,
  );
  if (outgrown.length > 0)
    listener.onWarning?.(
      `Under these errors, ${plural(outgrown.length, "flow")} needed more reorder buffer than the design has.`,
    );
  const isSteady = !hasPromises && !["trace", "markov", "self-similar"].includes(injection);
  const lagging = application.flows.filter((_, flow) => {
    const { details } = result.receivers[flow];
    return isSteady && details?.keepsRising((SATURATED_LATENCY * details.zeroLoadCycles) / details.trips);
  });
  if (lagging.length > 0)
    listener.onWarning?.(
      `The latency of ${plural(lagging.length, "flow")} keeps rising, as for ${flowLabel(lagging[0])}.`,
    );
  const keepsUp =
    (hasPromises && failures.length === 0) ||
    !(
      result.overrunAt !== undefined ||
      lagging.length > 0 ||
      isSaturated(figures, isSmooth) ||
      (background && isSaturated(background, true))
    );
  const packets = ofFlows.deliveredInWindow + ofOpen.deliveredInWindow;
  const { openPacketFlits, flows: sent } = wiring.machine;
  const flows = isOnlyOpen
    ? application.cores.map(({ name }, core) =>
        flowFigures(result.openTallies[core], { from: name, to: "*" }, network, openPacketFlits),
      )
    : application.flows.map((ends, flow) =>
        withLatencyLimit(
          {
            ...flowFigures(
              result.receivers[flow],
              ends,
              network,
              sent[flow].packetBits / network.flitBits,
              routes[flow].copies,
            ),
            ...maxima[flow],
            ...(routes[flow].reservation &&
              routes[flow].latencyBoundCycles !== undefined &&
              settings.failLinks.length === 0 && { promisedLatencyCycles: routes[flow].latencyBoundCycles }),
          },
          latencyLimitOf(ends, network),
        ),
      );
  // A design that stopped before its split stage has no bounds.
  const boundsApply = hasPromises && settings.failLinks.length === 0 && hasBounds(layout);
  const misses = flows.filter(({ missesMaxLatency }) => missesMaxLatency);
  for (const { from, to, maxLatencyCycles, maxLatency } of boundsApply ? misses : [])
    failures.push(
      `${from} -> ${to}: a packet took ${maxLatencyCycles} cycles, over its limit of ${maxLatency}`,
    );
  const roundTrips = roundTripFigures(layout, result);
  const meanMisses = boundsApply ? meanLatencyFailures(layout, result) : [];
  failures.push(...meanMisses);
  const burstPackets = settings.burst ?? (isOnlyOpen ? 1 : maxOf(sent, (flow) => flow.burstPackets));
  return {
    router: routers.router,
    routing: routers.routing,
    vcs: routers.vcs ?? null,
    bufferFlits: routers.bufferFlits ?? null,
    packetFlits: network.packetFlits,
    frequencyMHz: network.frequencyMHz,
    seed: settings.seed,
    injection,
    ...(injection === "token-bucket" && { burstPackets }),
    cycles,
    verdict: result.deadlock ? "deadlocked" : keepsUp ? "stable" : "saturated",
    deadlock: result.deadlock,
    ...(result.deadlock && {
      deadlockCycle: result.waitingCycle.map(({ link, vc }) => ({
        link,
        from: network.links[link].from,
        to: network.links[link].to,
        vc,
      })),
    }),
    boundsApply,
    passed: failures.length === 0,
    failures,
    latencyMisses: misses.length + meanMisses.length,
    ...(application.useCases && { useCase: application.useCases[0].name }),
    ...(adversarialRuns !== undefined && { adversarialRuns }),
    ...figures,
    ...energyFigures(routers, result, { cycles, packets, latencyCycles: figures.averageLatencyCycles }),
    ...(background && { background }),
    ...(errors && { errors }),
    ...(roundTrips.length > 0 && { roundTrips }),
    flows,
    links: linkFigures(routers, result, cycles),
  };
}
