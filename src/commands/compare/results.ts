import type { Assumption } from "../../model/assumptions.js";
import type { SplitName, SplitResult } from "../../stages/split/methods.js";

export interface ComparedPath {
  routers: number[];
  links: number[];
  /** The sum of the contention matrix along it. */
  resistance: number;
  share: number;
}

/** Figures of a split. A bound is null where none exists. */
export interface SplitFigures {
  /** Guaranteed. */
  reorderBufferPackets: number | null;
  /** The packets that the buffers are built for, so that cores may stall. Older files lack it. */
  reorderSlots?: number | null;
  /** The most seen in simulation, adversarial runs included. */
  observedReorderPackets: number;
  /** By the paper's equation 5, which is no guarantee. */
  equation5Packets: number | null;
  latencyBoundCycles: number | null;
}

export interface ComparedFlow extends SplitFigures {
  /** Its index among the application's flows. */
  flow: number;
  paths: ComparedPath[];
  /** The contention matrix, on the links that the flow may use. */
  contention: { link: number; from: number; to: number; value: number }[];
}

/** Buffers are summed over the targets, and the latency bound is the largest of theirs. */
export interface ComparedMethod extends SplitFigures {
  split: SplitName;
  /** MB/s. */
  maxLinkLoad: number;
  communicationCost: number;
  /** Of the slots. */
  bufferAreaMm2: number | null;
  bufferPowerMw: number | null;
  /** Of `optimal` alone. */
  certainty?: SplitResult["certainty"];
  /** With several seeds, the figures are means, and these their sample standard deviations. */
  spread?: Partial<Record<MethodFigure, number | null>>;
  /** Left out of means. */
  flows?: ComparedFlow[];
}

export type MethodFigure = Exclude<keyof ComparedMethod, "split" | "certainty" | "spread" | "flows">;

export interface Comparison {
  name?: string;
  topology: string;
  /** Add this to a router's index to get its number in the input. */
  firstRouter: number;
  /** MB/s that no method may exceed on a full-width link. */
  linkLimit: number;
  targets: { flow: number; from: string; to: string; bandwidth: number }[];
  notes: string[];
  /** The clock that turns cycles into time. Older files lack it, and the next two. */
  frequencyMHz?: number;
  /** Of the simulations. */
  seed?: number;
  /** Bursts, packets and the like, a label and a text each. */
  assumptions?: Assumption[];
  /** Of a sweep, the means. */
  methods: ComparedMethod[];
  sweep?: { xShare: number; methods: ComparedMethod[] }[];
  /** With several seeds: the figures of each. `targets` are then those of the first. */
  seeds?: { seed: number; methods: ComparedMethod[] }[];
}
