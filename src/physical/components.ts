/** The cost of each kind of part. Everywhere, power = flit rate × energy + clock × idle energy + leakage. */
import { CONTROL_TSVS } from "../model/network.js";
import type { RouterTerms, Technology } from "./technology.js";

export interface PartCost {
  flitPj: number;
  idlePjPerCycle: number;
  leakageMw: number;
  areaMm2: number;
}

export interface RouterShape {
  inputs: number;
  outputs: number;
  /** Virtual channels, summed over the inputs and over the outputs. */
  inputVcs: number;
  outputVcs: number;
  bufferFlits: number;
  flitBits: number;
}

function evaluate(terms: RouterTerms, shape: RouterShape): number {
  return (
    (terms.perBufferBit * shape.flitBits + terms.perBufferFlit) * shape.bufferFlits +
    terms.perCrossbarBit * shape.inputs * shape.outputs * shape.flitBits +
    terms.perArbiterPair * shape.inputVcs * shape.outputVcs
  );
}

export function routerCost(technology: Technology, shape: RouterShape): PartCost {
  const fullLoadPj = (evaluate(technology.routerFemtofarads, shape) * technology.supplyVolts ** 2) / 1e3;
  const areaMm2 = evaluate(technology.routerSquareMicrons, shape) / 1e6;
  return {
    flitPj: ((1 - technology.idleFraction) * fullLoadPj) / Math.max(1, (shape.inputs + shape.outputs) / 2),
    idlePjPerCycle: technology.idleFraction * fullLoadPj,
    leakageMw: technology.leakageMwPerMm2 * areaMm2,
    areaMm2,
  };
}

/** Half of a flit's bits toggle, and each toggle costs ½CV². */
function togglePj(technology: Technology, flitBits: number, femtofarads: number): number {
  return ((flitBits / 2) * 0.5 * femtofarads * technology.supplyVolts ** 2) / 1e3;
}

/** `bits` wires side by side. A narrow link sends a flit in pieces, for the same energy. */
export function wireCost(technology: Technology, lengthMm: number, bits: number, flitBits: number): PartCost {
  const { femtofarads, leakageNw, squareMicrons } = technology.wire;
  return {
    flitPj: togglePj(technology, flitBits, femtofarads * lengthMm),
    idlePjPerCycle: 0,
    leakageMw: (leakageNw * lengthMm * bits) / 1e6,
    areaMm2: (squareMicrons * lengthMm * bits) / 1e6,
  };
}

/** The vias of one link through `boundaries` layer boundaries. */
export function tsvCost(
  technology: Technology,
  boundaries: number,
  bits: number,
  flitBits: number,
): PartCost {
  return {
    flitPj: togglePj(technology, flitBits, technology.tsv.femtofarads * boundaries),
    idlePjPerCycle: 0,
    leakageMw: 0,
    areaMm2: (boundaries * (bits + CONTROL_TSVS) * technology.tsv.pitchMicrons ** 2) / 1e6,
  };
}

export function reorderBufferCost(technology: Technology, bits: number): PartCost {
  const areaMm2 = (bits * technology.storedBitSquareMicrons) / 1e6;
  return { flitPj: 0, idlePjPerCycle: 0, leakageMw: technology.leakageMwPerMm2 * areaMm2, areaMm2 };
}
