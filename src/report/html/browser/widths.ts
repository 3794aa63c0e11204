/** How much of the network has each width, where there are several. */

import { maxOf, range, sumOf } from "../../../base/lists.js";
import type { DesignView } from "../page-data.js";
import { button, note, section } from "./dom.js";
import { widthsOf } from "./network/colouring.js";
import { sortableTable } from "./sortable-table.js";

export function widthsSection(view: DesignView, showInNetwork: () => void): HTMLElement | undefined {
  const { design, loads } = view;
  const { links } = design.network;
  const ofRouters = view.bits.routers;
  const widths = [...new Set([...widthsOf(view), ...ofRouters])].sort((a, b) => a - b);
  if (widths.length < 2) return undefined;
  const linksOf = (bits: number): number[] =>
    range(links.length).filter((link) => view.bits.links[link] === bits);
  const table = sortableTable("Widths", widths, [
    { label: "Width", unit: "bits", value: (bits) => bits },
    { label: "Routers", value: (bits) => ofRouters.filter((own) => own === bits).length },
    { label: "Links", value: (bits) => linksOf(bits).length },
    {
      label: "Length",
      unit: "mm",
      value: (bits) => sumOf(linksOf(bits), (link) => links[link].lengthMm ?? 0),
    },
    {
      label: "Fullest link",
      unit: "%",
      value: (bits) => loads && 100 * maxOf(linksOf(bits), (link) => loads[link] / links[link].capacity),
    },
  ]);
  return section(
    "widths",
    "Widths",
    note("Flits are converted wherever two widths meet."),
    table.element,
    widthsOf(view).length > 1 && button("Colour the network by width", showInNetwork),
  );
}
