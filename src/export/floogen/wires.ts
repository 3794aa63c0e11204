/** The wires of FlooNoC's links, from its `typedef.svh` and `floo_pkg.sv`, and from `axi_pkg.sv`. */

import { present, range } from "../../base/lists.js";
import { boundariesOf, boundaryLabel, layerCount } from "../../model/network.js";
import { type FlooTask, idBits } from "./task.js";

export const USER_BITS = 1;

/** A header's fields besides the source and the destination. */
const HEADER_BITS = 9;
/** From a write's length to its atomic operation. */
const ATTRIBUTE_BITS = 35;
const RESPONSE_BITS = 2;
/** Valid, ready and one reserved bit. */
const CONTROL_BITS = 3;

/** A connection has a request channel and a response channel each way. Each is as wide as the widest AXI channel on it. */
export function connectionWires(task: FlooTask): number {
  const [{ dataBits, addressBits: address, axiIdBits: id }, user] = [task, USER_BITS];
  const writeAddress = id + address + ATTRIBUTE_BITS + user;
  const writeData = dataBits + dataBits / 8 + 1 + user;
  const readData = id + dataBits + RESPONSE_BITS + 1 + user;
  const overhead = HEADER_BITS + 2 * idBits(task) + CONTROL_BITS;
  return 2 * (Math.max(writeAddress, writeData) + readData + 2 * overhead);
}

/** The design's limits on vertical links that the fullest layer boundary breaks. */
export function verticalExcesses(task: FlooTask, connections: number[]): string[] {
  const { network, constraints: { maxTsvs = Infinity, maxVerticalLinks = Infinity } = {} } = task.layout;
  const crossings = range(layerCount(network) - 1).fill(0);
  for (const link of connections)
    for (const boundary of boundariesOf(network, network.links[link])) crossings[boundary]++;
  const most = Math.max(0, ...crossings);
  const where = boundaryLabel(crossings.indexOf(most));
  const wires = connectionWires(task);
  return present([
    most * wires > maxTsvs &&
      `FlooNoC's two-way AXI links have ${wires} wires each, so ${most * wires} TSVs cross ${where}, over the design's limit of ${maxTsvs}.`,
    2 * most > maxVerticalLinks &&
      `Counting each way, ${2 * most} links cross ${where}, over the design's limit of ${maxVerticalLinks}.`,
  ]);
}
