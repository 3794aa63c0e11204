/** The targets' ranges of addresses. */

import { groupBy } from "../../base/lists.js";
import { DataError } from "../../base/schema.js";
import type { Core } from "../application.js";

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

interface AddressRange {
  core: number;
  base: bigint;
  size: bigint;
  interleaveBytes?: bigint;
}

function hex(value: bigint): string {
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
