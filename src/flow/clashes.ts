import { InputError } from "../base/errors.js";
import { flagOf, flagsOf } from "../base/flags.js";
import { present } from "../base/lists.js";
import type { Application } from "../model/application.js";
import { hasPower } from "../model/cooling.js";
import { refuseImpossibleBlocks } from "../physical/floorplan/demands.js";
import { SWITCHING_KINDS } from "../routers/kinds.js";
import { socFeatureOf } from "../routers/priorities/service-classes.js";
import { withQueueKind } from "../stages/network/plan.js";
import type { Settings } from "../stages/options.js";
import { mindsHeat } from "../stages/place/heat/steering.js";

const CIRCUIT_OPTIONS = ["lanes", "control", "controlFrequency"] as const;
const PACKET_OPTIONS = [
  "vcs",
  "bufferFlits",
  "reservedVcs",
  "bestEffort",
  "linkProtection",
  "timingErrorRate",
] as const;

/** Gives `burst` to the flows that have none. */
export function withBurst(application: Application, burst: number | undefined): Application {
  if (burst === undefined) return application;
  return {
    ...application,
    flows: application.flows.map((flow) => ({ ...flow, burst: flow.burst ?? burst })),
  };
}

/** Where both kinds of switching are tried, each takes only the options that are meant for it. */
export function withoutForeignOptions(settings: Settings): Settings {
  const foreign: readonly string[] = SWITCHING_KINDS[settings.switching].hasQueues
    ? CIRCUIT_OPTIONS
    : PACKET_OPTIONS;
  return Object.fromEntries(Object.entries(settings).filter(([name]) => !foreign.includes(name))) as Settings;
}

export function routesOnCustomNetwork(): InputError {
  return new InputError(
    `${flagOf("routes")} names routers, which a custom network does not have until it is made. Make one without it, and then run map with ${flagOf("topology")} design.json and ${flagOf("routes")}.`,
  );
}

const NOT_WITH_PRIORITIES = [...PACKET_OPTIONS, "tolerateFailures", "bitErrorRate"] as const;

function refuseWithPriorities(application: Application, settings: Settings): void {
  const { switching, routing, linkBits, flitBits, linkBandwidth } = settings;
  const other = NOT_WITH_PRIORITIES.find((name) => settings[name] !== undefined);
  const [refused] = present([
    other && flagOf(other),
    switching !== "packet" && flagsOf({ switching }),
    routing === "disjoint" && flagsOf({ routing }),
  ]);
  const cause = socFeatureOf(application) ?? (linkBits ? flagOf("linkBits") : flagsOf({ queues: "lean" }));
  if (refused)
    throw new InputError(
      `${refused} does not work with ${cause}, whose routers serve by priority. Leave it out.`,
    );
  if ((settings.minPaths ?? 1) > 1 && application.flows.some(({ multicast }) => multicast !== undefined))
    throw new InputError(`A multicast follows one tree. Leave out ${flagOf("minPaths")}.`);
  if (linkBits && (linkBandwidth !== undefined || (flitBits !== undefined && !linkBits.includes(flitBits))))
    throw new InputError(
      `${flagOf("linkBits")} takes the place of ${flagOf(linkBandwidth === undefined ? "flitBits" : "linkBandwidth")}. Leave out one of them.`,
    );
}

/** Options that are each valid, but not together. */
export function refuseClashes(application: Application, settings: Settings, isCustom = false): void {
  const { flows } = application;
  const hasPriorities = withQueueKind(application, settings).queues !== undefined;
  if (hasPriorities) refuseWithPriorities(application, settings);
  const { routing, minPaths = 1, tolerateFailures, objective } = settings;
  refuseImpossibleBlocks(application, settings.die);
  if (mindsHeat({ settings }) && !hasPower(application))
    throw new InputError(
      `${objective === "temperature" ? flagsOf({ objective }) : flagOf("maxTemperature")} needs the cores' power, and none has one. Give them "power" in mW, or leave it out.`,
    );
  if (settings.routes !== undefined && !["auto", "optimal"].includes(settings.split)) {
    throw new InputError(
      `${flagOf("split")} ${settings.split} chooses paths and shares, but ${flagOf("routes")} gives them. Leave it out, and state the shares in a column named share.`,
    );
  }
  if (isCustom && (routing !== "auto" || minPaths > 1 || tolerateFailures || objective === "bandwidth")) {
    throw new InputError(
      `A custom network chooses its own paths. Leave out ${flagOf("routing")}, ${flagOf("minPaths")}, ${flagOf("tolerateFailures")} and ${flagOf("objective")} bandwidth.`,
    );
  }
  if (settings.tolerateFailures && !["auto", "disjoint"].includes(settings.routing)) {
    throw new InputError(
      `${flagOf("tolerateFailures")} needs paths that do not intersect. Use ${flagOf("routing")} disjoint, not ${settings.routing}.`,
    );
  }
  const isCircuit = !SWITCHING_KINDS[settings.switching].hasQueues;
  const ofCircuits = CIRCUIT_OPTIONS.find((name) => settings[name] !== undefined);
  if (ofCircuits && !isCircuit)
    throw new InputError(
      `${flagOf(ofCircuits)} is for ${flagOf("switching")} circuit. Add that, or leave it out.`,
    );
  const ofPackets = PACKET_OPTIONS.find((name) => settings[name] !== undefined);
  if (ofPackets && isCircuit)
    throw new InputError(
      `${flagOf(ofPackets)} is for packet switching. Leave it out, or ${flagOf("switching")} circuit.`,
    );
  const hasOwnPaths =
    isCircuit || (!hasPriorities && !settings.bestEffort && flows.some(({ guaranteed }) => guaranteed));
  if (hasOwnPaths && (minPaths > 1 || tolerateFailures)) {
    throw new InputError(
      `A ${isCircuit ? "circuit" : "guaranteed flow"} keeps to one path. Leave out ${flagOf("minPaths")} and ${flagOf("tolerateFailures")}, or ${isCircuit ? flagsOf({ switching: "circuit" }) : `add ${flagOf("bestEffort")}`}.`,
    );
  }
  if (settings.mttfYears !== undefined && settings.bitErrorRate === undefined) {
    throw new InputError(
      `${flagOf("mttfYears")} needs the rate of errors too. Add ${flagOf("bitErrorRate")}, as in ${flagOf("bitErrorRate")} 1e-6.`,
    );
  }
}
