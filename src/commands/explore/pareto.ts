import { compareKeys, leastBy, maxOf, minOf, sumOf } from "../../base/lists.js";

/**
 * The items that no other beats or equals in every objective, in order of their objectives.
 * Of items that are equal in all, the first stands for them.
 */
export function paretoFront<T>(items: readonly T[], objectivesOf: (item: T) => number[]): T[] {
  const exactly = (a: number[], b: number[]): number =>
    a.map((value, index) => value - b[index]).find((gap) => gap !== 0) ?? 0;
  const sorted = items
    .map((item) => ({ item, values: objectivesOf(item) }))
    .sort((a, b) => exactly(a.values, b.values));
  const front: typeof sorted = [];
  for (const entry of sorted) {
    const isCovered = front.some(({ values }) =>
      values.every((value, index) => compareKeys([value], [entry.values[index]]) <= 0),
    );
    if (!isCovered) front.push(entry);
  }
  return front.map(({ item }) => item);
}

/** The item nearest to being best in everything, with each objective scaled to its range on the front. */
export function kneeOf<T>(front: readonly T[], objectivesOf: (item: T) => number[]): T | undefined {
  const rows = front.map(objectivesOf);
  const ranges = rows[0]?.map((_, index) => [
    minOf(rows, (row) => row[index]),
    maxOf(rows, (row) => row[index]),
  ]);
  return leastBy(front, (item) =>
    sumOf(
      objectivesOf(item),
      (value, index) => ((value - ranges[index][0]) / (ranges[index][1] - ranges[index][0] || 1)) ** 2,
    ),
  );
}

/** Whether a point of the front would still beat this one if it were better by the part `reach` in every objective. */
export function isFarBehind(point: number[], front: number[][], reach: number): boolean {
  return front.some((other) => other.every((value, index) => value <= (1 - reach) * point[index]));
}
