/** The cost of each kind of part but routers. Everywhere, power = flit rate × energy + clock × idle energy + leakage. */
import { boundariesOf, CONTROL_TSVS, type Link, linkBits, type Network } from "../model/network.js";
import { numberOf, type Technology } from "./technology.js";
import { togglesPerBit } from "./wires/switching.js";
import { planWire } from "./wires/wire-plan.js";

export interface PartCost {
  flitPj: number;
  leakageMw: number;
  areaMm2: number;
}

/** `storedBits` flip-flops, of which a passing flit writes `writtenBits`. */
export function storageCost(technology: Technology, storedBits: number, writtenBits = 0): PartCost {
  const areaMm2 = (storedBits * numberOf(technology, "cell.flipFlop")) / 1e6;
  return {
    flitPj:
      (writtenBits * numberOf(technology, "cell.bitCapacitance") * numberOf(technology, "supply") ** 2) / 1e3,
    leakageMw: numberOf(technology, "cell.leakage") * areaMm2,
    areaMm2,
  };
}

/** `bits` wires side by side, with their repeaters and registers. A narrow link sends a flit in pieces, for the same energy. */
export function wireCost(
  technology: Technology,
  network: Pick<Network, "frequencyMHz" | "flitBits">,
  wire: { lengthMm: number; bits: number; stages: number },
): PartCost {
  const plan = planWire(technology, wire.lengthMm, network.frequencyMHz, wire.stages);
  const registers = storageCost(
    technology,
    (wire.stages - 1) * wire.bits,
    (wire.stages - 1) * network.flitBits,
  );
  return {
    flitPj: plan.bitPj * network.flitBits + registers.flitPj,
    leakageMw: (plan.leakageNw * wire.bits) / 1e6 + registers.leakageMw,
    areaMm2: (plan.squareMicrons * wire.bits) / 1e6 + registers.areaMm2,
  };
}

/** The vias of one link through `boundaries` layer boundaries. */
export function tsvCost(
  technology: Technology,
  boundaries: number,
  bits: number,
  flitBits: number,
): PartCost {
  const femtofarads = numberOf(technology, "tsv.capacitance") * boundaries;
  return {
    flitPj:
      (flitBits * togglesPerBit(technology).own * 0.5 * femtofarads * numberOf(technology, "supply") ** 2) /
      1e3,
    leakageMw: 0,
    areaMm2: (boundaries * (bits + CONTROL_TSVS) * numberOf(technology, "tsv.pitch") ** 2) / 1e6,
  };
}

export function linkCosts(
  technology: Technology,
  network: Network,
  link: Link,
): { wires: PartCost; tsvs: PartCost } {
  const bits = linkBits(network, link);
  return {
    wires: wireCost(technology, network, {
      lengthMm: link.lengthMm ?? 0,
      bits,
      stages: link.latencyCycles ?? 1,
    }),
    tsvs: tsvCost(technology, boundariesOf(network, link).length, bits, network.flitBits),
  };
}
