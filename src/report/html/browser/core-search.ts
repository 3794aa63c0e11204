/** Finds cores by a part of their name. */

import { plural } from "../../../base/units.js";
import type { Design } from "../../../model/design.js";
import { div, fill, html } from "./dom.js";

function plain(text: string): string {
  return text.replace(/\s/g, "").toLowerCase();
}

/** An exact name comes first, then those that start so. Blanks and case do not count. */
function matchesOf(names: string[], text: string): string[] {
  const sought = plain(text);
  const rankOf = (name: string): number =>
    [name === text.trim(), plain(name) === sought, plain(name).startsWith(sought), true].indexOf(true);
  return names.filter((name) => plain(name).includes(sought)).sort((a, b) => rankOf(a) - rankOf(b));
}

/** `onFind` gets every match, and those to mark: the exact one alone, if there is one. An empty search gives neither. */
export function coreSearch(
  { application, placement, network, floorplan }: Design,
  onFind: (matches?: string[], marked?: string[]) => void,
): HTMLElement {
  const names = application.cores.map(({ name }) => name);
  const input = html("input", { type: "search", placeholder: "Find a core", "aria-label": "Find a core" });
  const status = html("p", { class: "note", role: "status" });
  input.addEventListener("input", () => {
    const text = input.value;
    if (plain(text) === "") {
      fill(status, []);
      return onFind();
    }
    const matches = matchesOf(names, text);
    const marked = matches.length > 0 && plain(matches[0]) === plain(text) ? matches.slice(0, 1) : matches;
    const { router = 0 } = placement.find(({ core }) => core === marked[0]) ?? {};
    const others =
      matches.length > 1 ? ` The text is also in ${plural(matches.length - 1, "other name")}.` : "";
    fill(status, [
      marked.length === 0 && `No core matches "${text.trim()}". `,
      marked.length === 1 &&
        `${marked[0]} is at router ${router}, on layer ${network.routers[router].z}.${others} `,
      marked.length > 1 && `${marked.length} cores match. `,
      marked.length > 0 && floorplan && html("a", { href: "#floorplan" }, "See the floorplan"),
    ]);
    onFind(matches, marked);
  });
  return div("search", input, status);
}
