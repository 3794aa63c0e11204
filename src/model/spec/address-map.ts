/** The targets' ranges of addresses. */

import { groupBy, maxOf } from "../../base/lists.js";
import { DataError } from "../../base/schema.js";
import type { Application, Core } from "../application.js";

const AMOUNT = /^(?:(?:0x|\d*'h)([\da-f]+)|([\da-f]+)h|(\d+)(?:\.(\d+))?(?:([kmgt])i?)?(?:b|bytes?)?)$/i;
const ADDRESS_BITS = 64n;

/** Reads `4096`, `0x1000`, `4K` or `1.5 MiB`. As everywhere in address maps, K is 1,024. */
export function bytesIn(value: string | number): bigint | undefined {
  if (typeof value === "number") return Number.isSafeInteger(value) ? BigInt(value) : undefined;
  const match = AMOUNT.exec(value.replace(/[\s_]/g, ""));
  if (!match) return undefined;
  const [, prefixed, suffixed, whole, fraction = "", prefix] = match;
  if (whole === undefined) return BigInt(`0x${prefixed ?? suffixed}`);
  const scaled =
    BigInt(whole + fraction) << BigInt(prefix ? 10 * ("kmgt".indexOf(prefix.toLowerCase()) + 1) : 0);
  const divisor = 10n ** BigInt(fraction.length);
  return scaled % divisor === 0n ? scaled / divisor : undefined;
}

export interface AddressRange {
  core: number;
  base: bigint;
  size: bigint;
  interleaveBytes?: bigint;
}

export function hex(value: bigint): string {
  return `0x${value.toString(16)}`;
}

function rangeOf({ address }: Core, core: number): AddressRange[] {
  if (!address) return [];
  const read = (key: keyof typeof address, example: string): bigint => {
    const bytes = bytesIn(address[key] ?? 0);
    if (bytes !== undefined && (bytes > 0n || key === "base")) return bytes;
    const problem = `"${address[key]}" is no ${key === "base" ? "address" : "size"}. Write one such as ${example}.`;
    throw new DataError(["cores", core, "address", key], problem);
  };
  const [base, size] = [read("base", "0x80000000"), read("size", "4M or 0x1000")];
  if (base + size > 1n << ADDRESS_BITS)
    throw new DataError(
      ["cores", core, "address", "size"],
      `passes the end of ${ADDRESS_BITS} bits of addresses.`,
    );
  const interleaveBytes = address.interleaveBytes === undefined ? undefined : read("interleaveBytes", "4K");
  return [{ core, base, size, interleaveBytes }];
}

/** Ranges may not overlap, except that interleaved cores have the very same one. */
export function checkAddresses(cores: Core[]): void {
  const shared = groupBy(cores.flatMap(rangeOf), ({ core, base, size, interleaveBytes }) =>
    interleaveBytes === undefined ? core : `${base} ${size} ${interleaveBytes}`,
  );
  const ranges = [...shared.values()].map(([first]) => first).sort((a, b) => Number(a.base - b.base));
  const described = ({ core, base, size }: AddressRange): string =>
    `${cores[core].name} (${hex(base)} to ${hex(base + size - 1n)})`;
  for (const [place, range] of ranges.entries()) {
    const before = ranges[place - 1];
    if (!before || before.base + before.size <= range.base) continue;
    const [first, second] = [before, range].sort((a, b) => a.core - b.core);
    throw new DataError(
      ["cores", second.core, "address"],
      `the range of ${described(second)} overlaps that of ${described(first)}. Move one, or give both the same range and interleaving.`,
    );
  }
}

/** Interleaved cores take `interleaveBytes` of their range in turn, in the order of the cores. */
export interface TargetRange extends AddressRange {
  way: number;
  ways: number;
  /** What the core itself holds. */
  ownBytes: bigint;
}

export interface AddressMap {
  /** At least 32. */
  bits: number;
  /** By core. */
  targets: Map<number, TargetRange>;
  /** By transaction, for each multicast whose targets all have addresses. It is as large as the least of them. */
  multicasts: Map<number, { base: bigint; size: bigint }>;
}

export function bitsOfAddresses(bytes: bigint): number {
  return bytes > 1n ? (bytes - 1n).toString(2).length : 0;
}

export function addressMapOf({
  cores,
  transactions = [],
}: Pick<Application, "cores" | "transactions">): AddressMap {
  const targets = new Map<number, TargetRange>();
  for (const sharing of groupBy(cores.flatMap(rangeOf), ({ base }) => base).values())
    for (const [way, own] of sharing.entries()) {
      const ways = sharing.length;
      targets.set(own.core, { ...own, way, ways, ownBytes: (own.size + BigInt(ways - 1)) / BigInt(ways) });
    }
  const taken: { base: bigint; size: bigint }[] = [...targets.values()];
  const bitsNow = (): number =>
    Math.max(
      32,
      maxOf(taken, ({ base, size }) => bitsOfAddresses(base + size)),
    );
  const clashOf = (base: bigint, size: bigint): (typeof taken)[0] | undefined =>
    taken.find((other) => other.base < base + size && base < other.base + other.size);
  const highestFree = (size: bigint, bits: number): bigint => {
    const step = 1n << BigInt(bitsOfAddresses(size));
    for (let base = (1n << BigInt(bits)) - step; base >= 0n; ) {
      const clash = clashOf(base, size);
      if (!clash) return base;
      base = (clash.base / step - 1n) * step;
    }
    return highestFree(size, bits + 1);
  };
  const coreOf = new Map(cores.map(({ name }, core) => [name, core]));
  const multicasts: AddressMap["multicasts"] = new Map();
  const stated = (index: number): number => Number(transactions[index].base !== undefined);
  for (const index of [...transactions.keys()].sort((a, b) => stated(b) - stated(a))) {
    const { target, base: given } = transactions[index];
    const sizes = [target].flat().map((name) => targets.get(coreOf.get(name) ?? -1)?.ownBytes ?? 0n);
    const [size] = sizes.sort((a, b) => Number(a - b));
    const path = ["transactions", index, "base"];
    if (given !== undefined && sizes.length < 2)
      throw new DataError(path, "is for a multicast. Give the address to its target.");
    if (sizes.length < 2 || size === 0n) continue;
    const base = given === undefined ? highestFree(size, bitsNow()) : bytesIn(given);
    if (base === undefined || clashOf(base, size))
      throw new DataError(
        path,
        `must be an address from which ${hex(size)} bytes are free. Move it, or leave it out.`,
      );
    multicasts.set(index, { base, size });
    taken.push({ base, size });
  }
  return { bits: bitsNow(), targets, multicasts };
}
