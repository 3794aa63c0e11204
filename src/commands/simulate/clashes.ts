/** Options of a run that are each valid, but not together or not for this subject. */

import { InputError } from "../../base/errors.js";
import { flagOf, flagsOf } from "../../base/flags.js";
import { namesOf } from "../../base/lists.js";
import { brief } from "../../base/units.js";
import type { Network } from "../../model/network.js";
import { bitsOf, linkLabel } from "../../model/network.js";
import { expectedLostCycles } from "../../physical/wires/losses.js";
import type { ErrorRates } from "../../routers/fabric/noisy-links.js";
import { kindOf } from "../../routers/kinds.js";
import { routerCyclesOf } from "../../routers/pipeline-stages.js";
import { type RunSettings, simulateOptionsSchema } from "./options.js";
import type { Testbench } from "./testbench.js";

/** Whether `routerLatency` leaves the network's output-queued routers as they are. */
export function hasOwnLatency(network: Network, { routerLatency }: RunSettings): boolean {
  return routerLatency === undefined || routerLatency === routerCyclesOf(network);
}

/** The failed links that packets are steered round. A design's own flows meet theirs unprepared, which tests its spare paths. */
export function deadLinksOf({ isDesign }: Testbench, { traffic, failLinks }: RunSettings): number[] {
  return isDesign && traffic === undefined ? [] : failLinks;
}

/** Whether the design's flows keep to their buckets, on its own kind of router and sound links. Reservations need no more. */
export function keepsReservations({ isDesign, sized, layout }: Testbench, settings: RunSettings): boolean {
  const { packetFlits, traffic, rate, trace, burst, router, injection } = settings;
  return (
    isDesign &&
    !sized &&
    [packetFlits, traffic, rate, trace, burst].every((value) => value === undefined) &&
    !hasErrors(settings) &&
    hasOwnLatency(layout.network, settings) &&
    router !== "input-queued" &&
    [undefined, "token-bucket", "periodic"].includes(injection)
  );
}

/** Whether the routers and the traffic are those that all the design's bounds were worked out for. */
export function isAsDesigned(testbench: Testbench, settings: RunSettings): boolean {
  const { vcs, bufferFlits, background } = settings;
  return (
    keepsReservations(testbench, settings) && vcs === undefined && bufferFlits === undefined && !background
  );
}

/** A link that loses more than this for each flit hardly gets one through, and a run would not end. */
const MOST_LOST_CYCLES = 200;

function hasErrors({ bitErrorRate, timingErrorRate }: RunSettings): boolean {
  return Boolean(bitErrorRate || timingErrorRate);
}

export function errorRatesFor(network: Network, settings: RunSettings): ErrorRates | undefined {
  if (!hasErrors(settings)) return undefined;
  const { bitErrorRate = 0, timingErrorRate = 0 } = settings;
  const rates = { bitErrorRate, timingErrorRate };
  for (const [index, link] of network.links.entries()) {
    const lost = expectedLostCycles(
      link.protection,
      { ...rates, stages: link.latencyCycles ?? 1, bits: bitsOf(network, link) },
      1,
    );
    if (lost > MOST_LOST_CYCLES)
      throw new InputError(
        `At these error rates ${linkLabel(network, index)} would spend ${brief(lost)} cycles on resending each flit. Lower them.`,
      );
  }
  return rates;
}

/** Options that need routers with queues. */
const PACKET_OPTIONS = [
  "router",
  "routerLatency",
  "vcs",
  "bufferFlits",
  "traffic",
  "background",
  "bitErrorRate",
  "timingErrorRate",
] as const;

const NOT_WITH_PRIORITIES = [
  ...PACKET_OPTIONS,
  "routing",
  "packetFlits",
  "rate",
  "trace",
  "injection",
  "burst",
] as const;

export function refuseRunClashes(testbench: Testbench, settings: RunSettings): void {
  const { traffic, trace, rate, injection, background, adversarial, failLinks, routing, router, hotSpots } =
    settings;
  const { network, application } = testbench.layout;
  const hasFlows = testbench.isDesign && traffic === undefined;
  const isOutputQueued = router === undefined ? testbench.isDesign : router === "output-queued";
  const isAdaptive = ![undefined, "source", "dimension-order", "balanced"].includes(routing);
  const missingLink = failLinks.find((link) => link >= network.links.length);
  const missingCore = hotSpots?.find((core) => core >= application.cores.length);
  const ofPackets = failLinks.length > 0 ? "failLinks" : PACKET_OPTIONS.find((option) => settings[option]);
  const ofOthers =
    failLinks.length > 0 ? "failLinks" : NOT_WITH_PRIORITIES.find((option) => settings[option]);
  const clashes: [boolean, string][] = [
    [
      network.queues !== undefined && ofOthers !== undefined,
      `${flagOf(ofOthers ?? "")} does not work with routers with priorities, which run the design's own traffic alone. Leave it out.`,
    ],
    [
      !kindOf(network).hasQueues && ofPackets !== undefined,
      `${flagOf(ofPackets ?? "")} is for packet switching, and this design switches circuits, which carry its own flows alone. Leave it out.`,
    ],
    [
      hasErrors(settings) && !isOutputQueued,
      `${flagOf("bitErrorRate")} and ${flagOf("timingErrorRate")} need a design's own routers. Give a design, and leave out ${flagOf("router")}.`,
    ],
    [
      hasErrors(settings) && !hasFlows && Boolean(settings.failAt),
      `${flagOf("failAt")} cannot change the routes of a run with injected errors. Leave it out to have the links dead from the start.`,
    ],
    [
      hasErrors(settings) && !hasOwnLatency(network, settings),
      `${flagOf("bitErrorRate")} and ${flagOf("timingErrorRate")} need a design's own routers. Leave out ${flagOf("routerLatency")}.`,
    ],
    [
      trace !== undefined && (traffic ?? rate ?? injection) !== undefined,
      `${flagOf("trace")} gives all the traffic. Leave out ${flagOf("traffic")}, ${flagOf("rate")} and ${flagOf("injection")}.`,
    ],
    [
      !hasFlows && trace === undefined && rate === undefined,
      `A traffic pattern needs a rate. Give ${flagOf("rate")} in flits per core per cycle, as in ${flagOf("rate")} 0.1.`,
    ],
    [
      !hasFlows && background !== undefined,
      `${flagOf("background")} adds to a design's own flows. Use ${flagOf("traffic")} uniform and ${flagOf("rate")}.`,
    ],
    [
      settings.routes !== undefined && (routing !== undefined || adversarial || failLinks.length > 0),
      `${flagOf("routes")} fixes every path. Leave out ${flagOf("routing")}, ${flagOf("failLinks")} and ${flagOf("adversarial")}.`,
    ],
    [
      testbench.sized !== undefined && routing !== undefined && routing !== "source",
      `${flagOf("routing")}: a design from size keeps each pair of cores to its own channels. Leave the flag out.`,
    ],
    [
      testbench.sized !== undefined && (adversarial || failLinks.length > 0),
      `${adversarial ? flagOf("adversarial") : flagOf("failLinks")} tests promises that a design from size does not make. Leave it out to run the worst permutation.`,
    ],
    [
      !hasFlows && !testbench.sized && routing === "source",
      `${flagOf("routing")} source needs a design's own flows. Use ${flagOf("routing")} dimension-order.`,
    ],
    [
      isOutputQueued && routing !== undefined && routing !== "source" && (hasFlows || isAdaptive),
      `${flagOf("routing")} ${routing} is not for output-queued routers, which follow fixed routes. Add ${flagOf("router")} input-queued.`,
    ],
    [
      missingCore !== undefined,
      `${flagOf("hotSpots")}: there is no core ${missingCore}. The cores are 0 to ${application.cores.length - 1}.`,
    ],
    [
      missingLink !== undefined,
      `${flagOf("failLinks")}: there is no link ${missingLink}. The links are 0 to ${network.links.length - 1}.`,
    ],
    [
      isAdaptive && failLinks.length > 0 && !hasFlows,
      `${flagOf("routing")} ${routing} needs a mesh with all its links. With ${flagOf("failLinks")}, use ${flagOf("routing")} balanced.`,
    ],
    [
      adversarial && failLinks.length > 0,
      `${flagOf("adversarial")} tests the bounds, which do not cover failed links. Leave out one of the two flags.`,
    ],
    [
      (adversarial || (hasFlows && failLinks.length > 0)) && !isAsDesigned(testbench, settings),
      `${adversarial ? flagOf("adversarial") : flagOf("failLinks")} tests a design's promises, which hold for its own routers and traffic. Give a design, and leave out the flags that change those.`,
    ],
  ];
  const isOnOff = injection === "markov" || injection === "self-similar";
  const uses = {
    onShare: [isOnOff, `${flagOf("injection")} markov or self-similar`],
    onCycles: [isOnOff, `${flagOf("injection")} markov or self-similar`],
    hurst: [injection === "self-similar", flagsOf({ injection: "self-similar" })],
    burst: [
      trace === undefined && (injection ?? (hasFlows ? "token-bucket" : "")) === "token-bucket",
      flagsOf({ injection: "token-bucket" }),
    ],
    hotShare: [traffic === "hotspot", flagsOf({ traffic: "hotspot" })],
    hotSpots: [traffic === "hotspot", flagsOf({ traffic: "hotspot" })],
    maxDetours: [
      routing === "hot-potato" || routing === "look-ahead",
      `${flagOf("routing")} hot-potato or look-ahead`,
    ],
    detourPenalty: [routing === "look-ahead", flagsOf({ routing: "look-ahead" })],
    failAt: [failLinks.length > 0, flagOf("failLinks")],
  } as const;
  const defaults = simulateOptionsSchema.parse({});
  for (const option of namesOf(uses)) {
    const [isUsed, needs] = uses[option];
    clashes.push([
      !isUsed && settings[option] !== defaults[option],
      `${flagOf(option)} is for ${needs}. Add that, or leave it out.`,
    ]);
  }
  const clash = clashes.find(([isMet]) => isMet);
  if (clash) throw new InputError(clash[1]);
}
