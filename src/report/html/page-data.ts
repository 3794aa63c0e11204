/** What a page carries for its script. All that needs the models is worked out before it is written. */

import type { Comparison } from "../../commands/compare/results.js";
import type { DesignDiff } from "../../commands/diff/diff.js";
import type { Exploration } from "../../commands/explore/results.js";
import type { Design } from "../../model/design.js";
import type { Heat } from "../heat-plot.js";

/** Where a router is drawn, in tiles. */
export interface Spot {
  x: number;
  y: number;
  z: number;
}

export interface Arrangement {
  spots: Spot[];
  /** `die` is true to the chip. In the others, routers that share a position were moved apart. */
  kind: "die" | "spread" | "stages" | "levels";
}

export interface Repeat {
  command: string;
  /** What the command needs, or why its result may differ. */
  remarks: string[];
}

export interface DesignView {
  design: Design;
  technology: string;
  arrangement: Arrangement;
  /** MB/s on each link; none before routing. */
  loads?: number[];
  /** The same in each use case, where there are several. */
  useCaseLoads?: number[][];
  /** Of each link and router. */
  bits: { links: number[]; routers: number[] };
  boundaries: { links: number; tsvs: number }[];
  /** The flows that broke a promise in simulation. */
  failedFlows: number[];
  estimate?: { parts: { name: string; powerMw: number; areaMm2: number }[]; caveats: string[] };
  heat?: Heat;
  repeat?: Repeat;
  /** Beside another design: the indices of the parts that are not the same there. */
  changed?: { cores: number[]; routers: number[]; links: number[]; flows: number[] };
}

export type PageContent =
  | { kind: "design"; view: DesignView; comparison?: Comparison; whyNoComparison?: string }
  | { kind: "changes"; views: DesignView[]; names: string[]; diff: DesignDiff }
  | { kind: "comparison"; comparison: Comparison }
  | { kind: "front"; exploration: Exploration; views: DesignView[] };

export type PageData = PageContent & { title: string; powerCaveat: string; repeat?: Repeat };

/** What the reader has chosen to find in the pictures. */
export interface Marked {
  link?: number;
  cores?: string[];
}
