/** Small list helpers. Unlike `Math.max(...list)`, they take lists of any length. */

export function range(length: number): number[] {
  // A loop is several times as fast as `Array.from`.
  const indices: number[] = [];
  for (let index = 0; index + 1 <= length; index++) indices.push(index);
  return indices;
}

/** A function that is called with every kind of list iterates slowly, but indexes fast. */
function indexed<T>(items: Iterable<T>): ArrayLike<T> {
  return Array.isArray(items) || ArrayBuffer.isView(items) ? (items as unknown as ArrayLike<T>) : [...items];
}

export function sumOf<T>(items: Iterable<T>, value: (item: T, index: number) => number): number {
  let total = 0;
  const list = indexed(items);
  for (let index = 0; index < list.length; index++) total += value(list[index], index);
  return total;
}

export function meanOf(values: readonly number[] | Float64Array): number {
  return sumOf(values, (value) => value) / values.length;
}

export function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}

export function dotProduct(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

/** Subtracts from `vector`, in place, its part along the unit vector `direction`. */
export function removeAlong(vector: number[] | Float64Array, direction: ArrayLike<number>): void {
  const along = dotProduct(vector, direction);
  for (let index = 0; index < vector.length; index++) vector[index] -= along * direction[index];
}

/** The largest value, or 0 for an empty list: every quantity here is non-negative. */
export function maxOf<T>(items: Iterable<T>, value: (item: T, index: number) => number): number {
  let largest = 0;
  const list = indexed(items);
  for (let index = 0; index < list.length; index++) largest = Math.max(largest, value(list[index], index));
  return largest;
}

export function minOf<T>(items: Iterable<T>, value: (item: T, index: number) => number): number {
  let least = Infinity;
  const list = indexed(items);
  for (let index = 0; index < list.length; index++) least = Math.min(least, value(list[index], index));
  return least;
}

/** The first item with the least key. The list must not be empty. */
export function leastBy<T>(items: readonly T[], key: (item: T) => number): T {
  let best = items[0];
  let bestKey = Infinity;
  for (const item of items) {
    const itemKey = key(item);
    if (itemKey < bestKey) [best, bestKey] = [item, itemKey];
  }
  return best;
}

export function groupBy<T, K>(items: Iterable<T>, key: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const itemKey = key(item);
    const group = groups.get(itemKey);
    if (group) group.push(item);
    else groups.set(itemKey, [item]);
  }
  return groups;
}

/** Drops the entries whose condition failed, in a list written as `[always, condition && sometimes]`. */
export function present<T>(items: readonly (T | false | undefined)[]): T[] {
  return items.filter((item) => item !== false && item !== undefined) as T[];
}

export function sameList(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((value, index) => value === b[index]);
}

/** Compares keys in order of importance, ignoring rounding noise. Negative when `a` is the smaller. */
export function compareKeys(a: readonly number[], b: readonly number[]): number {
  for (let index = 0; index < a.length; index++) {
    if (a[index] === b[index]) continue;
    const noise = 1e-9 * Math.min(Math.abs(a[index]), Math.abs(b[index]));
    if (Math.abs(a[index] - b[index]) > noise) return a[index] < b[index] ? -1 : 1;
  }
  return 0;
}

export function namesOf<T extends object>(table: T): [keyof T & string, ...(keyof T & string)[]] {
  return Object.keys(table) as [keyof T & string, ...(keyof T & string)[]];
}
