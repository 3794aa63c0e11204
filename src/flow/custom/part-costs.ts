/** What switches and wires add to the objective, taken from the models that price the finished design. */

import { range, sumOf } from "../../base/lists.js";
import { protectionWires } from "../../model/link-protection.js";
import type { Network } from "../../model/network.js";
import {
  CONTROL_TSVS,
  channelBandwidth,
  flitsOf,
  longestPacketFlits,
  MOST_ROUTER_CYCLES,
} from "../../model/network.js";
import { isFromGates } from "../../physical/cells/cell-prices.js";
import { tsvCost, wireCost } from "../../physical/parts.js";
import { MOST_FITTED_PORTS } from "../../physical/routers/gates.js";
import { fastestSwitchClock, routerCost } from "../../physical/routers/models.js";
import { planWire } from "../../physical/wires/wire-plan.js";
import { ROUTER_CYCLES } from "../../routers/pipeline-stages.js";
import { isShaped } from "../../routers/priorities/service-classes.js";
import { NARROW_FILL } from "../../stages/bound/link-widths.js";
import type { Plan } from "../../stages/network/plan.js";
import { isBuiltInGates } from "../../stages/network/plan.js";
import { bitsPerCycle } from "../../topology/realise.js";
import { switchNeedsOf } from "./switch-needs.js";

/** Ports beyond this are priced like the last, and penalised. */
const MOST_PRICED_PORTS = 127;
/** Until the bounds size the queues: the packets for each output, and for each flow that passes. */
const QUEUE_PACKETS = { perOutput: 0.15, perFlow: 0.9 };
/** The flits of a lean output, which may have a second queue, and of a widener with its multiplexers. */
const FLITS = { leanOutput: 2.6, widener: 2.5 };
const SAMPLE_MM = [1, 4];
const LONGEST_MM = 100;
/** Where power is not the objective, it still breaks ties. */
const TIE_BREAK = 1e-3;

/** A cost is `fixed + perLoad × MB/s`. */
export interface Rate {
  fixed: number;
  perLoad: number;
}

export interface SwitchRate extends Rate {
  /** What each flow through the switch adds to the two. */
  fixedPerFlow: number;
  perLoadPerFlow: number;
}

export class PartCosts {
  /** MB/s that a link may carry. */
  readonly capacity: number;
  readonly verticalCapacity: number;
  /** The longest wire that is crossed in one cycle. */
  readonly reachMm: number;
  readonly mostPorts: number;
  readonly mostVerticalLinks: number;
  readonly wirePerMm: Rate;
  /** For any wire that has a length. */
  readonly driverPerLoad: number;
  readonly via: Rate;
  /** For each link crossed, and for each of its cycles after the first. */
  readonly hopPerLoad: number;
  readonly stagePerLoad: number;
  private readonly weights: { power: number; area: number };
  /** For each level of width, by the ports. */
  private readonly switches: (SwitchRate | undefined)[][];
  /** From pJ per flit to mW per MB/s. */
  private readonly flitScale: number;
  /** For each level of width: its part of the widest. */
  readonly shares: number[];
  /** What it costs for a flow to take one hop more than it aims at. */
  readonly perLateHop: number;
  private readonly widenerPerBit: number;

  constructor(
    private readonly plan: Plan,
    private readonly grid: Network,
    fill: number,
    cycleWorth = 0,
    private readonly needs = switchNeedsOf(plan, grid),
  ) {
    const { technology, settings, sizing } = plan;
    const { objective, maxVerticalLinks = Infinity, maxTsvs = Infinity } = settings;
    const verticalBits = Math.min(sizing.flitBits, settings.verticalBits ?? Infinity);
    const protection = grid.links[0]?.protection;
    this.capacity = fill * channelBandwidth(sizing);
    const verticalBeats =
      sizing.flitBits / bitsPerCycle({ ...sizing, hasWholeBeats: isBuiltInGates(plan) }, verticalBits);
    this.verticalCapacity = this.capacity / verticalBeats;
    const isFastEnough = (fewer: number): boolean =>
      fastestSwitchClock(technology, fewer + 1, MOST_ROUTER_CYCLES) >= sizing.frequencyMHz * (1 - 1e-9);
    const mostAsked = settings.maxRadix ?? (isFromGates(technology) ? MOST_FITTED_PORTS : Infinity);
    this.mostPorts = Math.min(mostAsked, range(MOST_PRICED_PORTS).filter(isFastEnough).length);
    this.mostVerticalLinks = Math.min(
      maxVerticalLinks,
      Math.floor(maxTsvs / (verticalBits + protectionWires(protection) + CONTROL_TSVS)),
    );
    this.shares = needs.widths.map((bits) => bits / sizing.flitBits);
    this.switches = needs.widths.map(() => new Array((MOST_PRICED_PORTS + 1) ** 2).fill(undefined));
    this.flitScale = 8e-3 / sizing.flitBits;
    this.weights = {
      power: ["power", "energy-delay", "temperature"].includes(objective) ? 1 : TIE_BREAK,
      area: objective === "area" ? 30 : 0,
    };
    let [near, far] = [0, LONGEST_MM];
    for (let step = 0; step < 10; step++) {
      const middle = (near + far) / 2;
      const { stages, meetsClock } = planWire(technology, middle, sizing.frequencyMHz);
      [near, far] =
        stages === 1 && (meetsClock || technology.wireModel === "linear") ? [middle, far] : [near, middle];
    }
    this.reachMm = near || LONGEST_MM;
    const rateOf = ({ flitPj, leakageMw, areaMm2 }: ReturnType<typeof wireCost>): Rate =>
      this.rate(leakageMw, areaMm2, flitPj);
    const [short, long] = SAMPLE_MM.map((lengthMm) =>
      rateOf(wireCost(technology, sizing, { lengthMm, bits: sizing.flitBits, stages: 1 })),
    );
    const perLoad = (long.perLoad - short.perLoad) / (SAMPLE_MM[1] - SAMPLE_MM[0]);
    this.wirePerMm = { fixed: long.fixed / SAMPLE_MM[1], perLoad };
    this.driverPerLoad = Math.max(0, short.perLoad - perLoad * SAMPLE_MM[0]);
    const cycle = objective === "latency" ? this.flitScale : cycleWorth;
    const via = rateOf(tsvCost(technology, 1, verticalBits, sizing.flitBits));
    const slowCycles = (settings.verticalDelay ?? 1) - 1 + longestPacketFlits(grid) * (verticalBeats - 1);
    this.via = { ...via, perLoad: via.perLoad + cycle * slowCycles };
    this.hopPerLoad = objective === "cost" ? this.flitScale : cycle * (1 + ROUTER_CYCLES);
    this.stagePerLoad =
      cycle + rateOf(wireCost(technology, sizing, { lengthMm: 0, bits: sizing.flitBits, stages: 2 })).perLoad;
    const [plain, deeper] = [0, FLITS.widener].map((more) =>
      this.rateOfSwitch(1, 1, 1, 3 + more, sizing.flitBits),
    );
    this.widenerPerBit = settings.queues ? (deeper.fixed - plain.fixed) / sizing.flitBits : 0;
    this.perLateHop = this.switchRate(2, 2).fixed;
  }

  private rate(milliwatts: number, areaMm2: number, flitPj: number): Rate {
    const { power, area } = this.weights;
    return { fixed: power * milliwatts + area * areaMm2, perLoad: power * flitPj * this.flitScale };
  }

  /** The narrowest level for a link that carries so many MB/s. */
  levelFor(load: number): number {
    const { shares, capacity, needs } = this;
    let level = 0;
    while (
      level < shares.length - 1 &&
      load * needs.paddings[level] > NARROW_FILL.router * shares[level] * capacity
    )
      level++;
    return level;
  }

  /** Between two widths, one way. Cutting flits up costs next to nothing. */
  converter(fromBits: number, toBits: number): number {
    return toBits > fromBits ? toBits * this.widenerPerBit : 0;
  }

  switchRate(inputs: number, outputs: number, level = this.shares.length - 1): SwitchRate {
    const [ins, outs] = [Math.min(inputs, MOST_PRICED_PORTS), Math.min(outputs, MOST_PRICED_PORTS)];
    const index = ins * (MOST_PRICED_PORTS + 1) + outs;
    this.switches[level][index] ??= this.priceSwitch(Math.max(1, ins), Math.max(1, outs), level);
    return this.switches[level][index];
  }

  private rateOfSwitch(
    inputs: number,
    outputs: number,
    turns: number,
    bufferFlits: number,
    flitBits: number,
  ): Rate {
    const ports = { inputs, outputs, inputVcs: inputs, outputVcs: outputs };
    const shape = { ...ports, turns, bufferFlits, flitBits, packetFlits: longestPacketFlits(this.grid) };
    const { idlePjPerCycle, leakageMw, areaMm2, flitPj } = routerCost(this.plan.technology, shape);
    const idleMw = (idlePjPerCycle * this.plan.sizing.frequencyMHz) / 1e3 + leakageMw;
    return this.rate(idleMw, areaMm2, flitPj * (this.plan.sizing.flitBits / flitBits));
  }

  /** Until the bounds or the simulator size them. */
  private queueFlits(outputs: number, flows: number, flitBits: number): number {
    const { application, settings } = this.plan;
    const { perOutput, perFlow } = QUEUE_PACKETS;
    if (!settings.queues) return longestPacketFlits(this.grid) * (perOutput * outputs + perFlow * flows);
    const bursts = sumOf(application.flows, (flow) =>
      isShaped(this.grid, flow) ? (flow.burst ?? 1) * flitsOf(this.grid, flow, flitBits) : 0,
    );
    return FLITS.leanOutput * outputs + (perFlow * flows * bursts) / (application.flows.length || 1);
  }

  private priceSwitch(inputs: number, outputs: number, level: number): SwitchRate {
    const [flitBits, padding] = [this.needs.widths[level], this.needs.paddings[level]];
    // A transaction's reads and writes take the same turns.
    const flowsPerTurn = this.plan.application.transactions ? 2 : 1;
    const [few, more] = [1, 2].map((each) => {
      const flows = each * flowsPerTurn * outputs;
      const turns = Math.min(each * outputs, inputs * outputs);
      const rate = this.rateOfSwitch(
        inputs,
        outputs,
        turns,
        inputs + this.queueFlits(outputs, flows, flitBits),
        flitBits,
      );
      return { ...rate, perLoad: padding * rate.perLoad };
    });
    const [fixedPerFlow, perLoadPerFlow] = [more.fixed - few.fixed, more.perLoad - few.perLoad].map(
      (rise) => Math.max(0, rise) / (flowsPerTurn * outputs),
    );
    return {
      fixed: Math.max(0, few.fixed - flowsPerTurn * outputs * fixedPerFlow),
      perLoad: Math.max(0, few.perLoad - flowsPerTurn * outputs * perLoadPerFlow),
      fixedPerFlow,
      perLoadPerFlow,
    };
  }

  /** For each MB/s on a wire. */
  wirePerLoad(lengthMm: number): number {
    return lengthMm > 1e-9 ? this.driverPerLoad + lengthMm * this.wirePerMm.perLoad : 0;
  }

  linkPerLoad(lengthMm: number, isVertical: boolean): number {
    const stages = lengthMm > this.reachMm ? Math.ceil(lengthMm / this.reachMm) - 1 : 0;
    const onLayer = this.hopPerLoad + this.wirePerLoad(lengthMm) + stages * this.stagePerLoad;
    return isVertical ? onLayer + this.via.perLoad : onLayer;
  }

  linkFixed(lengthMm: number, isVertical: boolean): number {
    return lengthMm * this.wirePerMm.fixed + (isVertical ? this.via.fixed : 0);
  }
}
