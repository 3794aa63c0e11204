/** The AXI ports of a design's top level, for benches that put other people's RTL around it or in its place. */

import type { PortShape } from "../../src/export/rtl/axi/channels.js";
import { pinsOfPort } from "../../src/export/rtl/axi/channels.js";
import { shapeOf } from "../../src/export/rtl/axi/interface.js";
import type { AxiPlan } from "../../src/export/rtl/axi/plan.js";
import { axiPlanOf } from "../../src/export/rtl/axi/plan.js";
import { rtlPlanOf } from "../../src/export/rtl/plan.js";
import type { ModulePort } from "../../src/export/rtl/verilog-module.js";
import type { Design } from "../../src/index.js";
import type { BoundedLayout } from "../../src/model/design.js";

export type Files = Readonly<Record<string, string>>;

export function planOf(design: Design): AxiPlan {
  return axiPlanOf(rtlPlanOf(design as BoundedLayout));
}

export function shapesOf(plan: AxiPlan): PortShape[] {
  return [...plan.hardware.initiators, ...plan.hardware.targets].map((port) => shapeOf(plan, port));
}

export function declared({ name, bits }: ModulePort): string {
  return `logic ${bits ? `[${bits - 1}:0] ` : ""}${name}`;
}

/** Such as `awaddr`. */
export function signalNames(shape: PortShape): string[] {
  return pinsOfPort(shape).map(({ name }) => name.slice(shape.prefix.length + 1));
}
