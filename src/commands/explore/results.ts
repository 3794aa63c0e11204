import type { Design, Metrics } from "../../model/design.js";

/** The choices that tell one point of a design space from another. */
export interface Point {
  topology: string;
  coresPerRouter: number;
  /** MHz. */
  frequency: number;
  flitBits: number;
  packetFlits: number;
  switching: string;
  routing: string;
  split: string;
  maxVerticalLinks?: number;
  vcs?: number;
  bufferFlits?: number;
  /** Where the search aimed for the least temperature. */
  objective?: string;
  technology: string;
}

export interface Evaluated {
  point: Point;
  layers: number;
  metrics: Metrics;
}

export interface FrontEntry extends Evaluated {
  /** Relative to the output folder. */
  file: string;
  /** The arguments, without `-o`, that make the design again when run in that folder. Release 1 recorded none. */
  command?: string[];
}

/** What `pareto.json` holds. */
export interface Exploration {
  name?: string;
  /** Keys of `metrics`, all minimised. */
  objectives: (keyof Metrics)[];
  /** No point dominates these, and each passed simulation. In order of the first objective. */
  front: FrontEntry[];
  /** The `file` of the suggested compromise. */
  knee?: string;
  /** Points that fit, but are no better than one on the front. */
  dominated: Evaluated[];
  rejected: { point: Point; reason: string; proved: boolean }[];
  /** In a large default sweep: points that were not tried, since their network was far behind at the middle clock and width. */
  skipped?: Point[];
}

export interface ExplorationWithDesigns extends Exploration {
  /** One for each entry of `front`. */
  designs: Design[];
  /** Where the commands name network files: the text of each, by its path in the output folder. */
  inputs?: Record<string, string>;
}
