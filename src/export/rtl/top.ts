/** A module for each die, and `noc_top` around them. A net between dies passes every boundary on its way. */

import { range } from "../../base/lists.js";
import { egressOf, layerCount } from "../../model/network.js";
import { placesOf } from "../../model/traffic.js";
import { isAxi } from "../../routers/hardware/parts.js";
import { CORES_MAY_STALL, reportErrors, SHAPE } from "./parameters.js";
import type { RtlPlan } from "./plan.js";
import type { CorePins } from "./ports.js";
import { channelPorts, isPin } from "./ports.js";
import { receiverModule } from "./receiver.js";
import { routerModule } from "./router.js";
import { senderModule, useCasePort } from "./sender.js";
import type { ModulePort } from "./verilog-module.js";
import { VerilogModule } from "./verilog-module.js";

/** It stands between a core's pins and its sender and receiver. */
export interface CoreModule {
  core: number;
  module: VerilogModule;
}

interface Net {
  bits?: number;
  /** The layers of its two ends. A core's pin has only one. */
  driver?: number;
  reader?: number;
}

function partsByLayer(plan: RtlPlan, interfaces: CoreModule[]): VerilogModule[][] {
  const { hardware, layout } = plan;
  const { routers } = layout.network;
  const layers = range(layerCount(layout.network)).map((): VerilogModule[] => []);
  for (const [core, place] of placesOf(layout).entries()) {
    const { sending, receiving } = hardware.cores[core];
    for (const own of interfaces) if (own.core === core) layers[routers[place.router].z].push(own.module);
    if (sending.length > 0) layers[routers[place.router].z].push(senderModule(plan, core));
    if (receiving.length > 0) layers[routers[egressOf(place)].z].push(receiverModule(plan, core));
  }
  for (const parts of hardware.routers) layers[routers[parts.router].z].push(routerModule(plan, parts));
  return layers;
}

function netsOf(layers: VerilogModule[][]): Map<string, Net> {
  const nets = new Map<string, Net>();
  for (const [layer, parts] of layers.entries())
    for (const { name, bits, direction } of parts.flatMap(({ ports }) => ports))
      nets.set(name, { ...nets.get(name), bits, [direction === "output" ? "driver" : "reader"]: layer });
  return nets;
}

function dieModule(layer: number, parts: VerilogModule[], nets: Map<string, Net>): VerilogModule {
  const die = new VerilogModule(`noc_die${layer}`, [
    `The network on die ${layer}. A port whose name starts with tsv_N crosses the boundary between dies N and N + 1.`,
  ]);
  const errors = new Set(parts.flatMap((part) => part.errors));
  const present = new Set(parts.flatMap(({ ports }) => ports.map(({ name }) => name)));
  const renamed = new Map<string, string>();
  for (const [name, { bits, driver, reader }] of nets) {
    if (driver === undefined || reader === undefined) {
      if (!present.has(name)) continue;
      if (errors.has(name)) die.errors.push(die.wire(name));
      else die.port(driver === undefined ? "input" : "output", name, bits);
    } else if (driver === reader) {
      if (driver === layer) die.wire(name, bits);
    } else if (Math.min(driver, reader) <= layer && layer <= Math.max(driver, reader)) {
      const [behind, ahead] = driver < reader ? [layer - 1, layer] : [layer, layer - 1];
      const comes = layer !== driver && die.port("input", `tsv_${behind}_${name}`, bits);
      const goes = layer !== reader && die.port("output", `tsv_${ahead}_${name}`, bits);
      if (comes && goes) die.assign(goes, comes);
      renamed.set(name, (comes || goes) as string);
    }
  }
  for (const part of parts) die.include(part, ({ name }) => renamed.get(name) ?? name);
  die.lines("");
  reportErrors(die, `die${layer}_error`);
  return die;
}

function corePins(
  { hardware, layout, pinBits, labels }: RtlPlan,
  { core, id, sending, rx, bits, ownStreams, takesRequests }: CorePins,
  interfaces: CoreModule[],
): ModulePort[] {
  const { hasPriorities, cores, flows } = hardware;
  const sent = cores[core].sending.flatMap((port, index) =>
    (port.serves === "responses" || isAxi(port) ? [] : port.flows).flatMap((flow) => [
      `  tdest ${flows[flow].number} is ${labels[flow]}`,
      ...(hasPriorities
        ? [`    in packets of ${flows[flow].packetBits} bits, on ${sending[index].join(", ")}`]
        : []),
    ]),
  );
  const ports: ModulePort[] = [
    ...sending
      .flat()
      .flatMap((pin) => channelPorts(pin, "input", bits.tx, { name: "tdest", bits: pinBits.flow })),
    ...rx.flat().flatMap((pin) => channelPorts(pin, "output", bits.rx, { name: "tid", bits: pinBits.flow })),
    ...ownStreams.flatMap(({ channels, arrived }) => [
      ...channels.flatMap((pin) => channelPorts(pin, "output", bits.rx)),
      ...(arrived ? [{ direction: "output", name: arrived, bits: pinBits.arrived } as const] : []),
    ]),
    ...(takesRequests ? [{ direction: "input", name: takesRequests } as const] : []),
  ];
  const own = interfaces
    .flatMap((each) => (each.core === core ? each.module.ports : []))
    .filter(({ name }) => name.startsWith(`${id}_`));
  const pins = new Map([...own, ...ports.filter(({ name }) => isPin(name))].map((port) => [port.name, port]));
  const remarks = ["", `Core ${cores[core].number}: ${layout.application.cores[core].name}`, ...sent];
  return [...pins.values()].map((port, index) => (index === 0 ? { ...port, remarks } : port));
}

function topModule(plan: RtlPlan, dies: VerilogModule[], interfaces: CoreModule[]): VerilogModule {
  const { application, network } = plan.layout;
  const top = new VerilogModule("noc_top", [
    `Written by noc-synth for ${application.name ?? "a core graph"} on ${network.topology}.`,
    `${plan.hardware.hasPriorities ? "The" : `Packets have ${plan.hardware.packetFlits} flits, and the`} design's clock is ${network.frequencyMHz} MHz. README.md describes the ports.`,
  ]);
  top.parameters.push(CORES_MAY_STALL, SHAPE);
  if (interfaces.length > 0) top.ignore(useCasePort(top, plan.layout).text);
  top.ports.push(...plan.pins.flatMap((pins) => corePins(plan, pins, interfaces)));
  for (const die of dies) {
    for (const { name, bits, direction } of die.ports)
      if (direction === "output" && name.startsWith("tsv_")) top.wire(name, bits);
    top.errors.push(top.wire(die.errors[0]));
    top.include(die);
  }
  top.lines("");
  if (!plan.hardware.flows.some(({ reorder }) => reorder))
    top.assign(top.unused("parameter"), CORES_MAY_STALL.name);
  if (!dies.some(({ parameters }) => parameters.includes(SHAPE))) top.assign(top.unused("shape"), SHAPE.name);
  reportErrors(top, "error");
  return top;
}

/** Every generated module, each before those that hold it. The last is `noc_top`. */
export function generatedModules(plan: RtlPlan, interfaces: CoreModule[] = []): VerilogModule[] {
  const layers = partsByLayer(plan, interfaces);
  const nets = netsOf(layers);
  const dies = layers.map((parts, layer) => dieModule(layer, parts, nets));
  return [...layers.flat(), ...dies, topModule(plan, dies, interfaces)];
}
