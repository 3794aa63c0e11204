/** The analyses of a machine's use cases as one: each figure is the worst of any. */

import { maxOf, sumOf } from "../../../base/lists.js";
import type { Machine, MachineFlow } from "../../machine.js";
import { caseMachines, flowIn } from "../../machine.js";
import { type Analysis, quickAnalysis } from "./analysis.js";
import type { ReorderBound } from "./streams.js";

export class CaseAnalyses {
  readonly cases: Analysis[];

  constructor(machine: Machine, analyse = quickAnalysis) {
    this.cases = caseMachines(machine).map(analyse);
  }

  get isBounded(): boolean {
    return this.cases.every(({ isBounded }) => isBounded);
  }

  get work(): number {
    return sumOf(this.cases, ({ work }) => work);
  }

  get waits(): Float64Array {
    return this.cases[0].waits.map((_, server) => maxOf(this.cases, ({ waits }) => waits[server]));
  }

  latency(flow: number): number {
    return maxOf(this.cases, (analysis) => analysis.latency(flow));
  }

  reorder(flow: number): ReorderBound {
    const bounds = this.cases.map((analysis) => analysis.reorder(flow));
    return {
      packets: maxOf(bounds, ({ packets }) => packets),
      pressure: maxOf(bounds, ({ pressure }) => pressure),
    };
  }

  /** As `Analysis.reroute`. */
  reroute(flow: number, replacement: MachineFlow, ripple?: number): () => void {
    const undos = this.cases.map((analysis, useCase) =>
      analysis.reroute(flow, flowIn(replacement, useCase), ripple),
    );
    return () => {
      for (const undo of undos) undo();
    };
  }
}
