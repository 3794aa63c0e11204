/** Which addresses lead an initiator's requests into which of its flows. */

import type { Application } from "../../../model/application.js";
import type { AddressMap, TargetRange } from "../../../model/spec/address-map.js";
import { bitsOfAddresses } from "../../../model/spec/address-map.js";
import type { ResponseRing } from "../../../routers/hardware/axi-parts.js";
import type { VerilogModule } from "../verilog-module.js";
import type { Bits } from "../verilog-text.js";
import { literal } from "../verilog-text.js";
import { allOf, slice } from "./pipes.js";

export interface AddressRoute
  extends Pick<TargetRange, "base" | "size" | "interleaveBytes" | "way" | "ways"> {
  ring: ResponseRing;
  /** Where several transactions lead to one target, AxQOS chooses: 0 takes that of the lowest priority. */
  qos: { least: number; most: number };
}

export const MOST_QOS = 15;

export function addressRoutes(
  { cores, flows }: Application,
  map: AddressMap,
  rings: ResponseRing[],
): AddressRoute[] {
  const rangeOf = ({ request }: ResponseRing): Omit<AddressRoute, "ring" | "qos"> => {
    const window = map.multicasts.get(flows[request].transaction as number);
    const target = cores.findIndex(({ name }) => name === flows[request].to);
    return window ? { ...window, way: 0, ways: 1 } : (map.targets.get(target) as TargetRange);
  };
  const ranges = rings.map(rangeOf);
  return rings.map((ring, index) => {
    const { base, size, interleaveBytes, way, ways } = ranges[index];
    const rivals = rings
      .filter((_, other) => ranges[other].base === base && ranges[other].way === way)
      .sort((a, b) => a.priority - b.priority);
    const least = rivals.indexOf(ring);
    return {
      ring,
      base,
      size,
      interleaveBytes,
      way,
      ways,
      qos: { least, most: ring === rivals.at(-1) ? MOST_QOS : least },
    };
  });
}

export function isPowerOfTwo(value: bigint): boolean {
  return (value & (value - 1n)) === 0n;
}

export function addressLiteral(bits: number, value: bigint): string {
  return `${bits}'h${value.toString(16)}`;
}

/** Returns whether the address belongs to the route, and its offset in the target. */
export function decode(
  module: VerilogModule,
  name: string,
  { base, size, interleaveBytes = 1n, way, ways, qos: { least, most } }: AddressRoute,
  address: Bits,
  qos: Bits,
): { isHit: string; offset: Bits } {
  const { bits } = address;
  const constant = (value: bigint | number): string => addressLiteral(bits, BigInt(value));
  const named = (suffix: string, value: string): Bits => ({
    text: module.named(`${name}_${suffix}`, value, bits),
    bits,
  });
  const [low, stripe] = [bitsOfAddresses(size), bitsOfAddresses(interleaveBytes)];
  // An aligned range needs no adder.
  const isAligned = isPowerOfTwo(size) && base % size === 0n;
  const within = named(
    "within",
    isAligned ? `${address.text} & ${constant(size - 1n)}` : `${address.text} - ${constant(base)}`,
  );
  const isInRange = isAligned
    ? low < bits &&
      `${slice(address, low, bits - low).text} == ${addressLiteral(bits - low, base >> BigInt(low))}`
    : `${within.text} <= ${constant(size - 1n)}`;
  const stripes = `(${within.text} >> ${stripe})`;
  const offset =
    ways > 1
      ? named(
          "offset",
          `((${stripes} / ${constant(ways)}) << ${stripe}) | (${within.text} & ${constant(interleaveBytes - 1n)})`,
        )
      : within;
  module.ignore(offset.text);
  const isChosen =
    most < MOST_QOS
      ? `${qos.text} == ${literal(qos.bits, least).text}`
      : least > 0 && `${qos.text} >= ${literal(qos.bits, least).text}`;
  return {
    isHit: module.named(
      `${name}_is_hit`,
      allOf(isInRange, ways > 1 && `${stripes} % ${constant(ways)} == ${constant(way)}`, isChosen),
    ),
    offset,
  };
}
