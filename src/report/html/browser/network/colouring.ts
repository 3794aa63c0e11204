/** What the links' colours stand for: the load, in the worst use case or in one, or the width. */

import { scheme } from "vega";
import { maxOf, range } from "../../../../base/lists.js";
import type { DesignView } from "../../page-data.js";
import { div, html } from "../dom.js";
import { percent } from "../words.js";

export interface Colouring {
  name: string;
  /** MB/s on each link; none before routing. */
  loads?: number[];
  /** From 0 to 1. An idle link has none. */
  strengthOf: (link: number) => number | undefined;
  legend: () => Node[];
}

/** Magma, from light to dark: its order survives colour-blindness and a grey printer. */
export function linkColour(strength: number): string {
  return (scheme("magma") as (at: number) => string)(0.86 - 0.72 * Math.min(1, strength));
}

function key(kind: string, text: string, colour?: string): Node {
  return html("span", {}, html("i", { class: `key ${kind}`, style: colour && `color: ${colour}` }), text);
}

function byLoad(
  { design: { network }, loads: worst = [] }: DesignView,
  name: string,
  loads?: number[],
): Colouring {
  const peak = maxOf(worst, (load, link) => load / network.links[link].capacity);
  // The scale ends near the fullest link, so that a lightly loaded network still shows its hot spots.
  const end = [0.05, 0.1, 0.2, 0.4, 0.6, 0.8].find((share) => peak <= share) ?? 1;
  const colours = range(9).map((step) => linkColour(step / 8));
  const style = `background: linear-gradient(to right, ${colours.join()})`;
  return {
    name,
    loads,
    strengthOf: (link) =>
      loads?.[link] ? Math.min(1, loads[link] / network.links[link].capacity / end) : undefined,
    legend: () =>
      loads
        ? [
            html(
              "span",
              {},
              `${name}: 0`,
              html("span", { class: "ramp", style }),
              `${percent(end)} of capacity`,
            ),
            key("idle", "idle"),
          ]
        : [key("idle", "link")],
  };
}

export function widthsOf({ bits }: DesignView): number[] {
  return [...new Set(bits.links)].sort((a, b) => a - b);
}

function byWidth(view: DesignView, widths: number[]): Colouring {
  const strengthOf = (bits: number): number => widths.indexOf(bits) / (widths.length - 1);
  return {
    name: "Width",
    loads: view.loads,
    strengthOf: (link) => strengthOf(view.bits.links[link]),
    legend: () => widths.map((bits) => key("", `${bits} bits`, linkColour(strengthOf(bits)))),
  };
}

/** The load first, then that of each use case, and last the width. */
export function colouringsOf(view: DesignView): Colouring[] {
  const { loads, useCaseLoads = [], design } = view;
  const widths = widthsOf(view);
  return [
    byLoad(view, useCaseLoads.length > 0 ? "Load in the worst use case" : "Link load", loads),
    ...useCaseLoads.map((own, index) =>
      byLoad(view, `Load in ${design.application.useCases?.[index].name}`, own),
    ),
    ...(widths.length > 1 ? [byWidth(view, widths)] : []),
  ];
}

export function legendOf(
  { design: { placement, network }, boundaries }: DesignView,
  colouring: Colouring,
): HTMLElement {
  const withCores = new Set(placement.flatMap((place) => [place.router, place.egressRouter ?? place.router]));
  return div(
    "legend",
    ...colouring.legend(),
    boundaries.length > 0 && key("vertical", "TSVs (side by side: ↗ up, ↙ down)"),
    withCores.size < network.routers.length && key("bare", "router without a core"),
  );
}
