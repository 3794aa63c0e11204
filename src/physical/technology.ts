/** Coefficients of the four terms in which a router's cost grows. */
export interface RouterTerms {
  perBufferBit: number;
  perCrossbarBit: number;
  perBufferFlit: number;
  perArbiterPair: number;
}

export interface Technology {
  name: string;
  supplyVolts: number;
  frequencyMHz: number;
  tileMm: number;
  routerFemtofarads: RouterTerms;
  routerSquareMicrons: RouterTerms;
  /** The part of a router's capacitance that switches in every cycle, busy or not. */
  idleFraction: number;
  leakageMwPerMm2: number;
  storedBitSquareMicrons: number;
  /** One repeated wire, per mm. */
  wire: { femtofarads: number; leakageNw: number; squareMicrons: number };
  tsv: { femtofarads: number; pitchMicrons: number };
}

/** docs/power.md gives the source of each number. */
export const DEFAULT_TECHNOLOGY: Technology = {
  name: "65nm",
  supplyVolts: 1,
  frequencyMHz: 400,
  tileMm: 2,
  routerFemtofarads: {
    perBufferBit: 1.549,
    perCrossbarBit: 1.827,
    perBufferFlit: 74.35,
    perArbiterPair: 1.545,
  },
  routerSquareMicrons: {
    perBufferBit: 3.747,
    perCrossbarBit: 15.2,
    perBufferFlit: 498.8,
    perArbiterPair: 7.254,
  },
  idleFraction: 0.135,
  leakageMwPerMm2: 7,
  storedBitSquareMicrons: 8.28,
  wire: { femtofarads: 136.4, leakageNw: 159.05, squareMicrons: 4.121 },
  tsv: { femtofarads: 47.7, pitchMicrons: 5 },
};
