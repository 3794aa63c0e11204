import { groupBy, minOf } from "../base/lists.js";

const LEAST_HEAD = 3;

function sharedLength(a: string[], b: string[]): number {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return shared;
}

/** Keeps the start, and the part from `differsAt`: to the end if that fits, else as far as it does. */
function cut(letters: string[], length: number, differsAt = 0): string {
  const part = (from: number, to?: number): string => letters.slice(from, to).join("");
  if (letters.length <= length) return part(0);
  if (differsAt < length - 1) return `${part(0, length - 1)}…`;
  const tail = Math.max(letters.length - differsAt, Math.floor((length - 1) / 2));
  if (tail + LEAST_HEAD < length) return `${part(0, length - 1 - tail)}…${part(-tail)}`;
  const head = Math.floor((length - 2) / 2);
  return `${part(0, head)}…${part(differsAt, differsAt + length - 2 - head)}…`;
}

function shortened(names: string[], length: number): Map<string, string> {
  const short = new Map<string, string>();
  for (const alike of groupBy(names, (name) => cut([...name], length)).values()) {
    const differsAt = alike.length > 1 ? minOf(alike, (name) => sharedLength([...name], [...alike[0]])) : 0;
    for (const name of alike) short.set(name, cut([...name], length, differsAt));
  }
  return short;
}

/** Shortens each of `names` to about `length` letters. A name stays longer only where it would look like another. */
export function shortener(names: string[]): (name: string, length: number) => string {
  const distinct = [...new Set(names)];
  const byLength = new Map<number, Map<string, string>>();
  const unambiguous = (length: number): Map<string, string> => {
    const owners = groupBy(shortened(distinct, length), ([, short]) => short);
    return new Map([...owners.values()].flatMap((same) => (same.length === 1 ? same : [])));
  };
  return (name, length) => {
    for (let tried = Math.max(2, length); tried < name.length; tried++) {
      if (!byLength.has(tried)) byLength.set(tried, unambiguous(tried));
      const short = byLength.get(tried)?.get(name);
      if (short !== undefined) return short;
    }
    return name;
  };
}
