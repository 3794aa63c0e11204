import { button, div, fill, html } from "./dom.js";
import { followPaper, isOnPaper } from "./paper.js";
import { figure } from "./words.js";

type Value = string | number | null | undefined;

export interface SortableColumn<Row> {
  label: string;
  unit?: string;
  value: (row: Row) => Value;
  /** In place of the value, which still sets the order. */
  text?: (row: Row) => string | undefined;
  /** Long text, which may take several lines. */
  wraps?: boolean;
}

interface Behaviour<Row> {
  onPick?: (row: Row) => void;
  classOf?: (row: Row) => string | undefined;
}

export interface Table<Row> {
  element: HTMLElement;
  /** Highlights a row, and scrolls the table to it. */
  mark: (row: Row | undefined) => void;
  /** Shows only these rows, in this order until a column is sorted. Without any, it shows all again. */
  narrow: (rows?: Row[]) => void;
}

const FIRST_ROWS = 300;
const collator = new Intl.Collator("en", { numeric: true });

/** Missing values go last in either direction. */
function order(a: Value, b: Value, direction: number): number {
  if (a == null || b == null) return Number(a == null) - Number(b == null);
  return (
    direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(`${a}`, `${b}`))
  );
}

/** Columns that are empty in every row are left out. */
export function sortableTable<Row>(
  name: string,
  rows: Row[],
  allColumns: SortableColumn<Row>[],
  { onPick, classOf }: Behaviour<Row> = {},
): Table<Row> {
  const columns = allColumns.filter(({ value }) => rows.some((row) => value(row) !== undefined));
  const classes = columns.map(({ value, wraps }) =>
    wraps ? "wraps" : rows.some((row) => typeof value(row) === "number") ? "number" : undefined,
  );
  const body = html("tbody");
  const lines = new Map<Row, HTMLElement>();
  let narrowed: Row[] | undefined;
  let sorted = (own: Row[]): Row[] => own;
  let marked: Row | undefined;

  const lineOf = (row: Row): HTMLElement => {
    const cells = columns.map(({ value, text }, column) => {
      const found = value(row);
      const shown = text?.(row) ?? (typeof found === "number" ? figure(found) : (found ?? "–"));
      return html("td", { class: classes[column] }, shown);
    });
    const line = html("tr", { class: classOf?.(row), tabindex: onPick && 0 }, ...cells);
    line.classList.toggle("marked", row === marked);
    line.addEventListener("click", () => onPick?.(row));
    line.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onPick?.(row);
    });
    lines.set(row, line);
    return line;
  };
  let showsAll = false;
  const more = button("", () => {
    showsAll = true;
    draw();
  });

  const draw = (): void => {
    lines.clear();
    const shown = sorted(isOnPaper() ? rows : (narrowed ?? rows));
    more.hidden = showsAll || isOnPaper() || shown.length <= FIRST_ROWS;
    more.textContent = `Show all ${figure(shown.length)} rows`;
    fill(body, (more.hidden ? shown : shown.slice(0, FIRST_ROWS)).map(lineOf));
  };
  const heads = columns.map(({ label, unit, value }, column) => {
    const sorter = button(label, () => {
      const direction = head.ariaSort === "ascending" ? -1 : 1;
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = direction > 0 ? "ascending" : "descending";
      sorted = (own) => own.toSorted((a, b) => order(value(a), value(b), direction));
      draw();
    });
    if (unit) sorter.append(" ", html("small", {}, unit));
    const head: HTMLElement = html("th", { scope: "col", class: classes[column] }, sorter);
    // Chromium leaves a button blank in the headings that it repeats on later sheets.
    followPaper(head, () => fill(head, isOnPaper() ? [label, unit && html("small", {}, unit)] : [sorter]));
    return head;
  });
  draw();
  const table = html("table", { "aria-label": name }, html("thead", {}, html("tr", {}, ...heads)), body);
  const element = div("table", table, more);
  followPaper(element, () => {
    draw();
    // Paper cannot scroll, so a table that is too wide is made smaller.
    table.style.zoom = "";
    if (isOnPaper() && table.offsetWidth > element.clientWidth)
      table.style.zoom = `${(0.98 * element.clientWidth) / table.offsetWidth}`;
  });
  return {
    element,
    narrow(some) {
      narrowed = some;
      draw();
    },
    mark(row) {
      marked = row;
      if (row !== undefined && !lines.has(row) && !more.hidden) more.click();
      for (const [other, line] of lines) line.classList.toggle("marked", other === row);
      const line = row === undefined ? undefined : lines.get(row);
      if (!line) return;
      const below = line.offsetTop - element.scrollTop;
      if (below < body.offsetTop || below > element.clientHeight - line.offsetHeight)
        element.scrollTop = line.offsetTop - element.clientHeight / 2;
    },
  };
}
