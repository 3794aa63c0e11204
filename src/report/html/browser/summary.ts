/** The pieces at the head and foot of every kind of page. */

import type { Assumption } from "../../../model/assumptions.js";
import { capitalised } from "../../statements.js";
import type { Repeat } from "../page-data.js";
import { button, div, html, note, section } from "./dom.js";

export interface Tile {
  label: string;
  value: string;
  unit?: string;
}

export function tiles(items: Tile[]): HTMLElement {
  const boxes = items.map(({ label, value, unit }) =>
    html("div", {}, html("dt", {}, label), html("dd", {}, value, " ", html("small", {}, unit))),
  );
  return html("dl", { class: "tiles" }, ...boxes);
}

export function assumptionList(assumptions: Assumption[]): HTMLElement {
  const items = assumptions.map(([label, text]) =>
    html("li", {}, html("b", {}, `${capitalised(label)}: `), text),
  );
  return html("ul", { class: "note assumptions" }, ...items);
}

export function repeatSection(id: string, heading: string, { command, remarks }: Repeat): HTMLElement {
  const code = html("code", {}, command);
  const sign = html("span", { class: "note", role: "status" });
  const copy = button("Copy", async () => {
    getSelection()?.selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(command);
      sign.textContent = "Copied.";
    } catch {
      // Some browsers close the clipboard to pages.
      sign.textContent = "Selected. Press Ctrl+C to copy it.";
    }
  });
  return section(id, heading, div("command", code, copy, sign), note(remarks.join(" ")));
}

/** Links to the page's sections. */
export function contents(root: Element): HTMLElement[] {
  return [...root.querySelectorAll("section[id]")].map((part) =>
    html("a", { href: `#${part.id}` }, part.querySelector("h2")?.textContent ?? ""),
  );
}
