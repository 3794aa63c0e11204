/** The parts of a design's summary on reservations, circuits and protected links. */

import { groupBy, leastBy, range, sumOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Design } from "../../model/design.js";
import { linkLabel } from "../../model/network.js";
import { LINE_BITS_PER_BIT, laneBandwidth, lanesOfChannel } from "../../routers/circuits/lanes.js";
import { latencyText } from "../statements.js";
import { atMost, clip, table } from "../table.js";

const SHOWN_FLOWS = 8;

function promiseRows(
  { application, network, routes, validation }: Design,
  promised: (flow: number) => string | undefined,
): string[] {
  const rows = range(routes.length)
    .sort((a, b) => application.flows[b].bandwidth - application.flows[a].bandwidth)
    .flatMap((flow) => {
      const { latencyBoundCycles } = routes[flow];
      const seen = validation?.flows
        ? `, ${latencyText(validation.flows[flow].maxLatencyCycles, network.frequencyMHz)} seen`
        : "";
      const promise = promised(flow);
      const latency =
        latencyBoundCycles === undefined
          ? ""
          : `at most ${latencyText(latencyBoundCycles, network.frequencyMHz)}${seen}`;
      const { bandwidth } = application.flows[flow];
      return promise
        ? [[clip(flowLabel(application.flows[flow]), 40), `${brief(bandwidth)} MB/s`, promise, latency]]
        : [];
    });
  return atMost(table("lrll", rows), SHOWN_FLOWS);
}

export function reservationLines(design: Design): string[] {
  const { routes } = design;
  if (!routes.some(({ reservation }) => reservation)) return [];
  return [
    "Guaranteed flows, each on virtual channels of its own (these hold whatever other flows do)",
    ...promiseRows(design, (flow) => {
      const { reservation } = routes[flow];
      return reservation && `promised ${brief(reservation.bandwidth)} MB/s`;
    }),
  ];
}

export function circuitLines(design: Design): string[] {
  const { network, routes, configuration } = design;
  if (!network.circuits || !configuration) return [];
  const { laneBits, control, controlMHz } = network.circuits;
  const payload = laneBandwidth(network) / LINE_BITS_PER_BIT;
  const writes = sumOf(configuration.routers, (settings) => settings.length);
  return [
    `Circuits, on ${plural(lanesOfChannel(network), "lane")} to a link of ${plural(laneBits, "bit")} and ${brief(payload)} MB/s each`,
    ...promiseRows(design, (flow) => plural(routes[flow].paths[0].lanes?.[0].length ?? 0, "lane")),
    `  A control ${control} at ${brief(controlMHz)} MHz writes the ${plural(writes, "setting")} in ${brief(configuration.setupMicroseconds)} µs.`,
  ];
}

export function protectionLines({ network, reliability }: Design): string[] {
  if (!reliability || network.links.length === 0) return [];
  const { bitErrorRate, timingErrorRate, links } = reliability;
  const kinds = groupBy(
    range(links.length),
    (link) => `${network.links[link].protection?.scheme} ${links[link].recommended}`,
  );
  const counts = [...kinds.values()].map(({ length, 0: link }) => {
    const [built, { recommended }] = [network.links[link].protection?.scheme ?? "none", links[link]];
    return `  ${plural(length, "link")} with ${built}${built === recommended ? ", as recommended" : `; ${recommended} is recommended`}`;
  });
  const longest = leastBy(range(links.length), (link) => -(network.links[link].lengthMm ?? 0));
  const rows = links[longest].options.map(
    ({ scheme, checkBits, stages, bufferFlits, areaMm2, lostCycles, carriesLoad }) => [
      scheme,
      checkBits ?? 0,
      stages,
      bufferFlits,
      Math.round(1e6 * areaMm2),
      lostCycles.toFixed(2),
      carriesLoad ? "" : "too slow for its load",
    ],
  );
  return [
    `Link protection, at error rates of ${brief(bitErrorRate)} per bit and ${brief(timingErrorRate)} per flit and stage`,
    ...counts,
    `  On the longest, ${linkLabel(network, longest)}, for a burst of ${plural(links[longest].burstFlits, "flit")}:`,
    ...table("lrrrrrl", [
      ["scheme", "check bits", "stages", "flits stored", "µm²", "cycles lost", ""],
      ...rows,
    ]),
  ];
}
