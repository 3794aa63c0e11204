/**
 * What drives a design's figures though its user may never have asked for it. The report page bundles this
 * file, so it imports only types from the files that hold schemas.
 */
import { flagOf } from "../base/flags.js";
import { groupBy, maxOf, minOf, present } from "../base/lists.js";
import { brief, exceeds, plural } from "../base/units.js";
import type { Flow } from "./application.js";
import type { Design, Layout, Place } from "./design.js";
import type { Network } from "./network.js";

export type Assumption = [label: string, text: string];

/** A layout, with whatever a design records of how it was made. */
type Subject = Layout & Partial<Pick<Design, "options" | "anyTraffic" | "floorplan">>;

const MOST_NAMED = 3;

function firstFew(items: string[]): string {
  const rest = items.length - MOST_NAMED;
  return [...items.slice(0, MOST_NAMED), ...(rest > 0 ? [`and ${rest} more`] : [])].join("; ");
}

function burstSizes(flows: Flow[]): string {
  const [least, most] = [minOf, maxOf].map((pick) => pick(flows, ({ burst = 1 }) => burst));
  return `${least < most ? `${least} to ` : ""}${plural(most, "packet")}`;
}

export function burstAssumption({ application: { flows }, options }: Subject): Assumption | undefined {
  if (flows.length === 0) return undefined;
  // A design's flows already hold the option's burst, so one that gave the very same counts as assumed.
  const isAssumed = ({ burst }: Flow): boolean => burst === undefined || burst === options?.burst;
  const [assumed, given] = [flows.filter(isAssumed), flows.filter((flow) => !isAssumed(flow))];
  const share = ({ length }: Flow[]): string => `${length} of ${plural(flows.length, "flow")}`;
  const flag = options ? ` (${flagOf("burst")})` : "";
  const parts = present([
    assumed.length > 0 && `${burstSizes(assumed)} assumed for ${share(assumed)}${flag}`,
    given.length > 0 && `${burstSizes(given)} given for ${share(given)}`,
    given.length === 0 && "queues, area and bounds grow with it",
  ]);
  return ["burst", parts.join("; ")];
}

function portsOf(placement: Place[]): Assumption | undefined {
  const most = ({ injectChannels = 1, ejectChannels = 1 }: Place): number =>
    Math.max(injectChannels, ejectChannels);
  const cores = placement.filter((place) => most(place) > 1).sort((a, b) => most(b) - most(a));
  if (cores.length === 0) return undefined;
  const named = cores.map(({ core, injectChannels = 1, ejectChannels = 1 }) => {
    const ways = present([
      injectChannels > 1 && `${injectChannels} to send`,
      ejectChannels > 1 && `${ejectChannels} to receive`,
    ]);
    return `${core} has ${ways.join(" and ")}`;
  });
  return ["ports", `${plural(cores.length, "core")} with several port channels: ${firstFew(named)}`];
}

function widthsOf({ links, flitBits, frequencyMHz }: Network): Assumption | undefined {
  const stated = (frequencyMHz * flitBits) / 8;
  const odd = links.filter(
    ({ bits = flitBits, capacity }) =>
      bits !== flitBits || exceeds(capacity, stated) || exceeds(stated, capacity),
  );
  if (odd.length === 0) return undefined;
  const kinds = groupBy(odd, ({ bits = flitBits, capacity }) => `${bits} bits and ${brief(capacity)} MB/s`);
  const counts = [...kinds].map(([kind, { length }]) => `${length} of ${kind}`);
  return [
    "other links",
    `${odd.length} of the ${links.length} differ from ${flitBits} bits and ${brief(stated)} MB/s: ${firstFew(counts)}`,
  ];
}

function wiresOf({ application: { cores }, network: { links }, floorplan }: Subject): Assumption | undefined {
  const longest = maxOf(links, ({ lengthMm = 0 }) => lengthMm);
  if (longest === 0) return undefined;
  const cycles = maxOf(links, ({ latencyCycles = 1 }) => latencyCycles);
  const unsized = cores.filter(
    ({ width, height, area }) => !floorplan || (width ?? height ?? area) === undefined,
  );
  const tiles = `with ${plural(unsized.length, "core")} assumed to fill a tile (${flagOf("tileSize")})`;
  const source = unsized.length > 0 ? tiles : "from the floorplan";
  return ["wires", `up to ${brief(longest)} mm and ${plural(cycles, "cycle")} a link, ${source}`];
}

function routerWidthsOf({ routers, flitBits }: Network): Assumption | undefined {
  const widths = [...groupBy(routers, ({ bits = flitBits }) => bits)].sort(([a], [b]) => b - a);
  if (routers.every(({ bits }) => bits === undefined)) return undefined;
  return ["routers", widths.map(([bits, { length }]) => `${length} of ${bits} bits`).join(", ")];
}

function packetsOf({ application: { flows }, network: { packetFlits, flitBits } }: Subject): Assumption {
  const own = flows.flatMap(({ packetBytes }) => packetBytes ?? []);
  const [least, most] = [minOf(own, Number), maxOf(own, Number)];
  const usual = `${plural(packetFlits, "flit")}, ${plural((packetFlits * flitBits) / 8, "byte")} (${flagOf("packetFlits")})`;
  if (own.length === 0) return ["packets", usual];
  const sizes = `${least < most ? `${least} to ` : ""}${plural(most, "byte")}`;
  return [
    "packets",
    own.length === flows.length
      ? `${sizes}, by flow`
      : `${sizes} for ${plural(own.length, "flow")}; else ${usual}`,
  ];
}

function queuesOf({ queues }: Network): Assumption | undefined {
  if (queues !== "lean") return undefined;
  return ["queues", "lean, sized by simulation; only guaranteed flows are shaped and have worst-case bounds"];
}

/** Port channels are stated as far as the placement records them. */
export function assumptionsOf(subject: Subject): Assumption[] {
  const { network, placement, anyTraffic } = subject;
  return present<Assumption>([
    widthsOf(network),
    routerWidthsOf(network),
    portsOf(placement),
    // A design for any traffic has no bounds, which alone depend on bursts.
    !anyTraffic && burstAssumption(subject),
    packetsOf(subject),
    queuesOf(network),
    wiresOf(subject),
  ]);
}
