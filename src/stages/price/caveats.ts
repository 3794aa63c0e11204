/** What a user must know before trusting an estimate: shapes outside the model's data, and mixed process nodes. */

import { groupBy, maxOf, minOf, present } from "../../base/lists.js";
import { brief, percent, plural } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { boundaryUse, MOST_ROUTER_CYCLES } from "../../model/network.js";
import { linkVcs } from "../../model/traffic.js";
import { clockOfLevels, isFromGates } from "../../physical/cells/cell-prices.js";
import { routerModelOf } from "../../physical/routers/models.js";
import { type UniformShape, uniformShape } from "../../physical/routers/router-model.js";
import type { Technology } from "../../physical/technology.js";
import { planLink, planWire, type WirePlan } from "../../physical/wires/wire-plan.js";
import { axiPartsOf } from "../../routers/hardware/axi-parts.js";
import { hasBuiltSizes } from "../../routers/hardware/plan.js";
import { interfaceLevels } from "../../routers/hardware/slowest-part.js";
import { kindOf } from "../../routers/kinds.js";
import { routerCyclesOf } from "../../routers/pipeline-stages.js";
import { behindUnshaped } from "../../routers/priorities/axi-slots.js";
import { hasCrossedStreams } from "../../routers/priorities/stops.js";
import { routerShapes } from "../../routers/shapes.js";
import { CLOCK_MARGIN, fastestClock } from "../bound/clock.js";

/** How far the figures can be trusted. */
export function uncertaintyOf(technology: Technology): string {
  return isFromGates(technology)
    ? "Logic is priced as the gates of the RTL, before layout and without a clock tree. Wires are a model."
    : "Rankings are dependable; absolute power is uncertain, by a factor of up to four, until calibrated.";
}

const SHAPE_WORDS: Record<keyof UniformShape, string> = {
  ports: "ports",
  vcs: "virtual channels",
  bufferFlits: "flits per channel",
  flitBits: "bits per flit",
};

const GROUP_WORDS: Record<string, string> = { router: "routers", wire: "wires", cell: "cells", tsv: "TSVs" };

function span(least: number, most: number): string {
  const [from, to] = [least, most].map((value) => brief(Math.round(value * 10) / 10));
  return from === to ? from : `${from} to ${to}`;
}

function outsideDomain(technology: Technology, layout: Layout): string[] {
  const uncovered = !isFromGates(technology) && kindOf(layout.network).caveat?.(technology);
  if (uncovered) return [uncovered];
  const shapes = routerShapes(layout, linkVcs(layout)).map(uniformShape);
  const beyond = Object.entries(routerModelOf(technology).domain(technology)).flatMap(
    ([name, [least, most]]) => {
      const sizeOf = (shape: UniformShape): number => shape[name as keyof UniformShape];
      const [lowest, highest] = [minOf(shapes, sizeOf), maxOf(shapes, sizeOf)];
      return lowest >= least && highest <= most
        ? []
        : [
            `${SHAPE_WORDS[name as keyof UniformShape]}: ${span(lowest, highest)}, against ${span(least, most)}`,
          ];
    },
  );
  return beyond.length > 0
    ? [
        `Some routers lie outside the data of the ${technology.routerModel} model (${beyond.join("; ")}). Their figures are extrapolated; noc-synth fit makes a model from your own.`,
      ]
    : [];
}

function mixedNodes({ numbers, nodeNm }: Technology, { network }: Layout): string[] {
  const hasTsvs = boundaryUse(network).some(({ links }) => links > 0);
  const foreign = Object.entries(numbers).filter(
    ([name, quantity]) => (quantity.nodeNm ?? nodeNm) !== nodeNm && (hasTsvs || !name.startsWith("tsv.")),
  );
  const borrowed = [...groupBy(foreign, ([, quantity]) => quantity.nodeNm)].map(([node, entries]) => {
    const groups = new Set(entries.map(([name]) => GROUP_WORDS[name.split(".")[0]] ?? name));
    return `${[...groups].join(", ")} from ${node} nm`;
  });
  return borrowed.length > 0
    ? [`This estimate mixes process nodes: the technology is ${nodeNm} nm, with ${borrowed.join(" and ")}.`]
    : [];
}

function slowWires(technology: Technology, { network, placement }: Layout): string[] {
  const { frequencyMHz } = network;
  const fails = (sizing: WirePlan, stages = 1): boolean => !sizing.meetsClock || sizing.stages > stages;
  const links = network.links.filter((link) =>
    fails(planLink(technology, link, frequencyMHz), link.latencyCycles),
  ).length;
  const ports = placement.filter(({ wireMm = 0, wireStages = 0 }) =>
    fails(planWire(technology, wireMm, frequencyMHz, 1 + wireStages), 1 + wireStages),
  ).length;
  if (links + ports === 0) return [];
  const which = [links > 0 && plural(links, "link"), ports > 0 && plural(ports, "core port")]
    .filter(Boolean)
    .join(" and ");
  if (technology.wireModel === "repeated")
    return [
      `The wires of ${which} cannot meet ${brief(frequencyMHz)} MHz. Lower the clock, and widen the flits.`,
    ];
  return [`The wires of ${which} are longer or faster than the wire model covers (see wire.validTo).`];
}

/** What the RTL lacks is priced from the parts that it has. */
function unconfirmed(technology: Technology, layout: Layout): string[] {
  const { network, routes } = layout;
  const lacking = present([
    !kindOf(network).hasQueues && "circuit routers",
    network.links.some(({ protection }) => protection) && "link protection",
    routes.some(({ sequenceCheck, paths }) => sequenceCheck && paths.length > 1) && "sequence checks",
    routes.some(({ copies = 1 }) => copies > 1) && "replication",
    hasCrossedStreams(layout) && "clock crossings at stream pins",
    "anyTraffic" in layout && "routers for any traffic",
  ]);
  if (!isFromGates(technology) || lacking.length === 0) return [];
  return [
    `The RTL has no ${lacking.join(" or ")}, so no gates confirm this design's figures. They come from the same fitted parts.`,
  ];
}

/** Only AXI interfaces, and routers that can gain no more stages, come so close. */
function closeToClock(technology: Technology, layout: Layout): string[] {
  if (
    !isFromGates(technology) ||
    !hasBuiltSizes(layout) ||
    (routerCyclesOf(layout.network) < MOST_ROUTER_CYCLES && !layout.application.transactions)
  )
    return [];
  const fastest = fastestClock(technology, layout);
  if (fastest >= CLOCK_MARGIN * layout.network.frequencyMHz) return [];
  return [
    `The logic is estimated to reach ${Math.floor(fastest)} MHz, and synthesis scatters by up to ${percent(CLOCK_MARGIN - 1)}. Confirm the clock with noc-synth gates.`,
  ];
}

function slowInterfaces(technology: Technology, layout: Layout): string[] {
  if (!isFromGates(technology) || !layout.application.transactions || !hasBuiltSizes(layout)) return [];
  const { initiators, targets } = axiPartsOf(layout);
  return [...initiators, ...targets].flatMap((port) => {
    const [{ name, clockMHz = 0 }, fastest] = [
      layout.application.cores[port.core],
      clockOfLevels(technology, interfaceLevels(port)),
    ];
    return port.crossing?.at === "packets" && fastest < clockMHz
      ? `The AXI interface of ${name} runs on its clock of ${brief(clockMHz)} MHz, and is estimated to reach ${Math.floor(fastest)}. Give it a wider, slower port, or confirm with noc-synth gates.`
      : [];
  });
}

function sharedChannels(layout: Layout): string[] {
  const names = new Set(behindUnshaped(layout).map((flow) => layout.application.flows[flow].from));
  if (names.size === 0) return [];
  return [
    `The guaranteed transactions of ${[...names].join(", ")} share an AXI channel with others. Their bounds hold only while those do not block it. List such a block as two initiators, or guarantee all its transactions.`,
  ];
}

export function caveatsOf(technology: Technology, layout: Layout): string[] {
  return [
    ...unconfirmed(technology, layout),
    ...sharedChannels(layout),
    ...slowInterfaces(technology, layout),
    ...closeToClock(technology, layout),
    ...outsideDomain(technology, layout),
    ...mixedNodes(technology, layout),
    ...slowWires(technology, layout),
  ];
}
