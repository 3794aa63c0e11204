/** Area by counting cells, for models that give energy alone. The arbiter is ORION 2.0's matrix arbiter. */
import { numberOf, type Technology } from "../technology.js";
import { type RouterCost, type RouterShape, totalOf } from "./router-model.js";

export function arbiterSquareMicrons(technology: Technology, requesters: number): number {
  const pairs = (requesters * (requesters - 1)) / 2;
  return (
    pairs * (4 * numberOf(technology, "cell.nor") + numberOf(technology, "cell.flipFlop")) +
    requesters * numberOf(technology, "cell.inverter")
  );
}

export function cellArea(
  technology: Technology,
  shape: RouterShape,
): Pick<RouterCost, "areaMm2" | "areaBlocks"> {
  const { inputs, outputs, inputVcs, bufferFlits, flitBits } = shape;
  const areaBlocks = {
    buffers: bufferFlits * flitBits * numberOf(technology, "cell.flipFlop"),
    crossbar: outputs * Math.max(0, inputs - 1) * flitBits * numberOf(technology, "cell.multiplexer"),
    arbiters: outputs * arbiterSquareMicrons(technology, inputVcs),
  };
  return { areaMm2: totalOf(areaBlocks) / 1e6, areaBlocks };
}
