/** Every router of a small grid, with the columns that `measure` adds. */
export function routerSamples(measure) {
  const rows = [];
  for (const ports of [3, 5, 7])
    for (const vcs of [1, 2, 4])
      for (const buffer_flits of [2, 4, 8])
        for (const flit_bits of [16, 64]) {
          const shape = { ports, vcs, buffer_flits, flit_bits };
          rows.push(
            ...[measure(ports, vcs, buffer_flits, flit_bits)].flat().map((row) => ({ ...shape, ...row })),
          );
        }
  return rows;
}

export const plantedArea = (p, v, b, f) =>
  9 * p * v * b * f + 8 * p * p * f + 360 * p * v * b + 14 * p * p * v * v;

export function toCsv(rows, delimiter = ",") {
  return [Object.keys(rows[0]), ...rows.map(Object.values)]
    .map((cells) => `${cells.join(delimiter)}\n`)
    .join("");
}
