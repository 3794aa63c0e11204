/** Whether a design is what its recorded options asked for. Those that only steer a search leave nothing to verify. */

import { brief, plural } from "../../base/units.js";
import { flowLabel } from "../../model/application.js";
import type { Design, Stage } from "../../model/design.js";
import { reaches } from "../../model/design.js";
import {
  bitsOf,
  boundariesOf,
  channelBandwidth,
  layerCount,
  linkLabel,
  longestPacketFlits,
  routerBitsOf,
} from "../../model/network.js";
import { linkVcs } from "../../model/traffic.js";
import { hasSize } from "../../physical/floorplan/pieces.js";
import { technologyOf } from "../../physical/resolve.js";
import { numberOf } from "../../physical/technology.js";
import { lanesOfChannel } from "../../routers/circuits/lanes.js";
import { differs } from "./finding.js";
import type { RecordedOptions } from "./recorded-options.js";
import { isSynthesised, mayBeFromFile } from "./topology.js";

function against(asked: RecordedOptions, name: keyof RecordedOptions, fact: string): string {
  return `options.${name} is ${asked[name]}, but ${fact}`;
}

/** Options whose value the design repeats. */
function* valueViolations(design: Design, asked: RecordedOptions): Generator<string> {
  const { network, anyTraffic } = design;
  const { circuits } = network;
  const built: RecordedOptions = {
    stopAfter: design.stage,
    routing:
      asked.routing === "auto" || asked.routes !== undefined
        ? undefined
        : (design.routing as RecordedOptions["routing"]),
    split: design.split as RecordedOptions["split"],
    switching: circuits ? "circuit" : "packet",
    lanes: circuits ? lanesOfChannel(network) : 1,
    control: circuits?.control,
    controlFrequency: circuits?.controlMHz,
    linkBandwidth: channelBandwidth(network),
    frequency: network.frequencyMHz,
    flitBits: network.flitBits,
    packetFlits: network.packetFlits,
    queues: network.queues ?? "guaranteed",
    reservedVcs: network.reservedVcs,
    routerModel: technologyOf(design).routerModel,
  };
  for (const [name, actual] of Object.entries(built) as [keyof RecordedOptions, string | number][]) {
    const isMet = (value: unknown): boolean =>
      typeof actual === "number" ? !differs(Number(value), actual) : value === actual;
    if (actual !== undefined && asked[name] !== undefined && ![asked[name]].flat().some(isMet))
      yield against(asked, name, `the design has ${actual}`);
  }
  const rates = [asked.coreRate ?? []].flat();
  const core = anyTraffic?.coreRates.findIndex((rate, index) => rate !== rates[rates.length > 1 ? index : 0]);
  if (rates.length > 0 && core !== undefined && core >= 0)
    yield against(asked, "coreRate", `core ${core} is sized for ${anyTraffic?.coreRates[core]}`);
}

/** A router library of fixed size: every link has just those virtual channels and queues. */
function* templateViolations(design: Design, asked: RecordedOptions): Generator<string> {
  const { network } = design;
  const slotFlits = longestPacketFlits(network);
  const vcs = linkVcs(design);
  const link = asked.vcs === undefined ? -1 : vcs.findIndex((count) => count !== asked.vcs);
  if (link >= 0)
    yield against(asked, "vcs", `${linkLabel(network, link)} has ${plural(vcs[link], "virtual channel")}`);
  if (asked.bufferFlits === undefined) return;
  const slots = Math.floor(asked.bufferFlits / slotFlits);
  for (const [index, { queuePackets }] of network.links.entries()) {
    const depth = queuePackets?.find((packets) => packets !== slots);
    if (queuePackets && depth === undefined) continue;
    const held = depth === undefined ? "no stated depth" : `${depth * slotFlits} flits`;
    return yield against(asked, "bufferFlits", `${linkLabel(network, index)} has a queue of ${held}`);
  }
}

/** A network file may give a link its own capacity, width and delay, so these bind only the library's topologies and `synth`. */
function* linkViolations({ network }: Design, asked: RecordedOptions): Generator<string> {
  for (const [index, link] of network.links.entries()) {
    const [name, bits, { latencyCycles = 1 }] = [linkLabel(network, index), bitsOf(network, link), link];
    const isVertical = boundariesOf(network, link).length > 0;
    if (asked.linkBandwidth && !isVertical && differs(link.capacity, asked.linkBandwidth))
      return yield against(asked, "linkBandwidth", `${name} carries ${brief(link.capacity)} MB/s`);
    if (!isVertical) continue;
    const most = Math.min(asked.verticalBits ?? Infinity, network.flitBits);
    if (asked.verticalBits !== undefined && (asked.linkBits ? bits > most : bits !== most))
      return yield against(asked, "verticalBits", `${name} has ${bits}`);
    if (latencyCycles < (asked.verticalDelay ?? 1))
      return yield against(asked, "verticalDelay", `${name} takes ${plural(latencyCycles, "cycle")}`);
  }
}

export function* optionViolations(design: Design, asked: RecordedOptions, stage: Stage): Generator<string> {
  const { application, network, routes, floorplan, anyTraffic } = design;
  yield* valueViolations(design, asked);
  if (reaches(stage, "split") || anyTraffic) yield* templateViolations(design, asked);
  if (!mayBeFromFile(design, asked)) yield* linkViolations(design, asked);
  const odd = network.routers.findIndex(
    (_, router) => asked.linkBits?.includes(routerBitsOf(network, router)) === false,
  );
  if (odd >= 0) yield against(asked, "linkBits", `router ${odd} has ${routerBitsOf(network, odd)}`);
  const layers = layerCount(network);
  const mayLackLayers = network.pruned || asked.flatten || isSynthesised(network);
  if (asked.layers !== undefined && (layers > asked.layers || (layers < asked.layers && !mayLackLayers)))
    yield against(asked, "layers", `the network has ${layers}`);
  if (asked.flatten && layers > 1) yield against(asked, "flatten", `the network has ${layers} layers`);
  if (asked.prune && stage !== "place" && !network.pruned)
    yield against(asked, "prune", "the network is not pruned");
  if (asked.prune === false && network.pruned && !isSynthesised(network))
    yield against(asked, "prune", "the network is pruned");
  const tileMm = asked.tileSize ?? (design.options && numberOf(technologyOf(design), "tile"));
  const unsized = new Set(application.cores.filter((core) => !hasSize(core)).map(({ name }) => name));
  for (const { kind, core = "", width, height } of floorplan?.blocks ?? []) {
    // Routers may take half of a tile's width.
    if (tileMm && kind === "core" && unsized.has(core) && Math.min(2 * width, height) < tileMm * (1 - 1e-6))
      yield `core ${core} has no size and so takes a tile of ${tileMm} mm, but its block is ${brief(width)} × ${brief(height)} mm`;
  }
  if (asked.readmitted) return;
  if (asked.bestEffort && routes.some(({ reservation }) => reservation))
    yield against(asked, "bestEffort", "flows have reservations");
  const smooth = application.flows.find(({ burst }) => burst === undefined);
  if (smooth && (asked.burst ?? 1) > 1) yield against(asked, "burst", `${flowLabel(smooth)} is given none`);
}
