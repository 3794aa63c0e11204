/** Users' names, safe to print: a control character could rewrite the terminal or break a row. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, "?");
}

export function clip(text: string, width: number): string {
  const letters = [...text];
  return letters.length > width ? `${letters.slice(0, width - 1).join("")}…` : text;
}

/** A row that is shorter than the others lets its last cell run on. */
export type Row = (string | number)[];

/** Aligned lines. `align` has an `l` or `r` for each column. */
export function table(align: string, rows: readonly Row[], indent = "  "): string[] {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const runsOn = (row: string[], column: number): boolean =>
    row.length < align.length && column === row.length - 1;
  const widths = [...align].map((_, column) =>
    cells.reduce(
      (width, row) => (runsOn(row, column) ? width : Math.max(width, row[column]?.length ?? 0)),
      0,
    ),
  );
  return cells.map((row) => {
    const padded = row.map((cell, column) =>
      align[column] === "r" && !runsOn(row, column)
        ? cell.padStart(widths[column])
        : cell.padEnd(widths[column]),
    );
    return `${indent}${padded.join("  ")}`.trimEnd();
  });
}

/** The first `most` lines, and a count of the rest. */
export function atMost(lines: readonly string[], most: number, indent = "  "): string[] {
  return lines.length > most + 1
    ? [...lines.slice(0, most), `${indent}… and ${lines.length - most} more`]
    : [...lines];
}
