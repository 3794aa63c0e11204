/** NetChip's table of switches, interpolated by inputs × outputs. It knows nothing of buffers or idle power. */
import { interpolate, listOf, stated } from "../technology.js";
import type { RouterModel } from "./router-model.js";

const CROSSPOINTS = [1, 4, 9, 16, 64];
const AT_SIZES = "at 1x1, 2x2, 3x3, 4x4 and 8x8";

export const netchip: RouterModel = {
  description: "100 nm: NetChip's switch table",
  numbers: stated("printed", "Bertozzi et al., IEEE TPDS 2005, table 1", 100, {
    "router.bitEnergy": [[7.08, 21.94, 45.96, 79.08, 313.04], `pJ per bit ${AT_SIZES}`],
    "router.area": [[0.018, 0.037, 0.08, 0.1, 0.74], `mm² ${AT_SIZES}`],
  }),
  domain: () => ({ ports: [1, 8] }),
  cost(technology, { inputs, outputs, flitBits }) {
    const at = (name: string): number =>
      interpolate(CROSSPOINTS, listOf(technology, name), Math.max(1, inputs * outputs));
    return {
      flitPj: at("router.bitEnergy") * flitBits,
      idlePjPerCycle: 0,
      leakageMw: 0,
      areaMm2: at("router.area"),
    };
  },
};
