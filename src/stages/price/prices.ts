/** A layout's price list: the energy of each event, and what its parts cost whether busy or not. Activity comes apart. */

import { sumOf } from "../../base/lists.js";
import { flowEnds } from "../../model/application.js";
import type { Layout } from "../../model/design.js";
import type { Clocking, Network } from "../../model/network.js";
import { egressOf, packetBitsOf, portOf, routerBitsOf } from "../../model/network.js";
import { linkVcs, placesOf } from "../../model/traffic.js";
import { gatePricer, isFromGates } from "../../physical/cells/cell-prices.js";
import type { WireBundle } from "../../physical/parts.js";
import { linkCosts, type PartCost, protectionCost, storageCost, wireCost } from "../../physical/parts.js";
import { type Blocks, totalOf } from "../../physical/routers/router-model.js";
import type { Technology } from "../../physical/technology.js";
import { inventoryOf } from "../../routers/hardware/inventory.js";
import { hardwareOf, hasBuiltSizes } from "../../routers/hardware/plan.js";
import { kindOf, routerCosts } from "../../routers/kinds.js";
import { corePorts } from "../../routers/ports.js";

/** `clock` and `leakage` are the routers', and where the RTL is priced also the interfaces'. Every other part includes its own. */
export const PARTS = [
  "buffers",
  "crossbar",
  "arbiters",
  "clock",
  "leakage",
  "interfaces",
  "reorderBuffers",
  "wires",
  "tsvs",
  "linkProtection",
  "controlNetwork",
] as const;
export type Part = (typeof PARTS)[number];

/** Tables leave out the parts that few networks have, where a network lacks them. */
export function isShown(part: Part, { areaMm2 }: { areaMm2: number }): boolean {
  return areaMm2 > 0 || (part !== "linkProtection" && part !== "controlNetwork");
}

/** A flit crosses a link and the router at its end, enters from a core through its router, or leaves to a core. */
export type EventKind = "link" | "inject" | "eject";

/** An interface stores a token counter for each flow, and a share counter and a port per hop for each path. */
const INTERFACE_BITS = { perFlow: 32, perPath: 16, perHop: 4 };

export interface Charge {
  kind: EventKind;
  /** Of the link or core. */
  index: number;
  part: Part;
  /** Where the energy is spent. */
  router: number;
  flitPj: number;
}

export interface Fixture {
  part: Part;
  router: number;
  powerMw: number;
  areaMm2: number;
}

export interface Prices {
  charges: Charge[];
  fixtures: Fixture[];
}

function divide(total: number, blocks: Blocks): [keyof Blocks, number][] {
  return Object.entries(blocks).map(([block, amount]) => [
    block as keyof Blocks,
    (total * amount) / (totalOf(blocks) || 1),
  ]);
}

class PriceList implements Prices {
  readonly charges: Charge[] = [];
  readonly fixtures: Fixture[] = [];

  constructor(private readonly lineBitsPerBit: number) {}

  fix(part: Part, router: number, powerMw: number, areaMm2: number): void {
    if (powerMw > 0 || areaMm2 > 0) this.fixtures.push({ part, router, powerMw, areaMm2 });
  }

  add(
    kind: EventKind,
    index: number,
    part: Part,
    router: number,
    { flitPj, leakageMw = 0, areaMm2 = 0 }: Partial<PartCost>,
  ): void {
    if (flitPj) this.charges.push({ kind, index, part, router, flitPj: flitPj * this.lineBitsPerBit });
    this.fix(part, router, leakageMw, areaMm2);
  }
}

/** The channels between each core and its routers. */
function* coreChannels(layout: Layout): Generator<{
  kind: EventKind;
  core: number;
  router: number;
  clocking: Clocking;
  isUsed: boolean;
  wire: WireBundle;
}> {
  const places = placesOf(layout);
  for (const [core, port] of corePorts(layout).entries()) {
    const clocking = {
      ...portOf(layout.network, layout.application.cores[core]),
      flitBits: routerBitsOf(layout.network, places[core].router),
    };
    const wireOf = (channels: number): WireBundle => ({
      lengthMm: places[core].wireMm ?? 0,
      bits: channels * clocking.flitBits,
      stages: 1 + (places[core].wireStages ?? 0),
    });
    const common = { core, clocking };
    yield {
      ...common,
      kind: "inject",
      router: places[core].router,
      isUsed: port.flowsOut.length > 0,
      wire: wireOf(port.injectChannels),
    };
    yield {
      ...common,
      kind: "eject",
      router: egressOf(places[core]),
      isUsed: port.flowsIn.length > 0,
      wire: wireOf(port.ejectChannels),
    };
  }
}

function addLink(
  prices: PriceList,
  technology: Technology,
  network: Network,
  index: number,
  builtWires?: number,
): void {
  const link = network.links[index];
  const { wires, tsvs } = linkCosts(technology, network, link, builtWires);
  prices.add("link", index, "wires", link.from, wires);
  prices.add("link", index, "tsvs", link.from, tsvs);
  if (link.protection)
    prices.add("link", index, "linkProtection", link.from, protectionCost(technology, network, link));
}

/** Just what the RTL builds, part by part. */
function addHardware(prices: PriceList, technology: Technology, layout: Layout): void {
  const { network } = layout;
  const [hardware, price] = [hardwareOf(layout), gatePricer(technology)];
  for (const { part, router, kind, index, amounts } of inventoryOf(layout, hardware)) {
    const { flitPj, areaMm2, leakageMw, idlePjPerCycle } = price(amounts);
    prices.add(kind, index, part, router, { flitPj, areaMm2 });
    prices.fix("clock", router, (network.frequencyMHz * idlePjPerCycle) / 1e3, 0);
    prices.fix("leakage", router, leakageMw, 0);
  }
  for (const { link, flitWires, queues } of hardware.links)
    addLink(prices, technology, network, link, flitWires + 2 * queues.length);
  for (const { kind, core, router, clocking, isUsed, wire } of coreChannels(layout))
    if (isUsed) prices.add(kind, core, "wires", router, wireCost(technology, clocking, wire, false));
}

/** Every router by its shape, and every link. */
function addShapes(prices: PriceList, technology: Technology, layout: Layout): void {
  const { application, network, routes } = layout;
  const control = kindOf(network).controlCost?.(technology, network);
  const routers = routerCosts(technology, layout, linkVcs(layout));
  const cross = (kind: EventKind, index: number, router: number): void => {
    const { flitPj, coreFlitPj, energyBlocks } = routers[router];
    for (const [block, pj] of divide(kind === "link" ? flitPj : coreFlitPj, energyBlocks))
      prices.add(kind, index, block, router, { flitPj: pj });
  };

  for (const [router, cost] of routers.entries()) {
    for (const [block, areaMm2] of divide(cost.areaMm2, cost.areaBlocks))
      prices.fix(block, router, 0, areaMm2);
    prices.fix("clock", router, (network.frequencyMHz * cost.idlePjPerCycle) / 1e3, 0);
    prices.fix("leakage", router, cost.leakageMw, 0);
    if (control) prices.fix("controlNetwork", router, control.powerMw, control.areaMm2);
  }
  for (const [index, link] of network.links.entries()) {
    addLink(prices, technology, network, index);
    cross("link", index, link.to);
  }
  const places = placesOf(layout);
  for (const { kind, core, router, clocking, wire } of coreChannels(layout)) {
    prices.add(kind, core, "wires", router, wireCost(technology, clocking, wire));
    prices.add(kind, core, "interfaces", router, storageCost(technology, wire.bits, clocking.flitBits));
    if (kind === "eject") cross("inject", core, places[core].router);
  }
  for (const [flow, { from, to }] of flowEnds(application).entries()) {
    const { paths = [], reorderBufferPackets, reorderSlots = reorderBufferPackets } = routes[flow] ?? {};
    const tableBits =
      INTERFACE_BITS.perFlow +
      sumOf(paths, ({ links }) => INTERFACE_BITS.perPath + INTERFACE_BITS.perHop * (links.length + 1));
    prices.add("inject", from, "interfaces", places[from].router, storageCost(technology, tableBits));
    // A flow gets its reorder buffer with its bounds.
    if (reorderSlots === undefined) continue;
    const bufferBits = reorderSlots * packetBitsOf(network, application.flows[flow]);
    prices.add("eject", to, "reorderBuffers", egressOf(places[to]), storageCost(technology, bufferBits));
  }
}

export function priceLayout(technology: Technology, layout: Layout): Prices {
  const prices = new PriceList(kindOf(layout.network).lineBitsPerBit);
  (isFromGates(technology) && hasBuiltSizes(layout) ? addHardware : addShapes)(prices, technology, layout);
  return { charges: prices.charges, fixtures: prices.fixtures };
}
