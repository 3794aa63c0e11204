import type { Listener } from "../../base/effort.js";
import type { Application } from "../../model/application.js";
import type { Measured } from "./measure.js";
import type { GenerateSettings } from "./options.js";

export interface GeneratedTrace {
  cycles: number;
  /** In order of time. */
  packets: { cycle: number; from: string; to: string; flits: number }[];
  /** `farShare` counts the packets that go more hops than this. */
  farHops: number;
  asked: Required<Measured>;
  measured: Measured;
}

export interface Generated {
  graph: Application;
  /** The graph's packets, in a family that says when they are sent. */
  trace?: () => GeneratedTrace;
}

export interface GraphFamily {
  /** One line of help. */
  description: string;
  /** Options that mean nothing to this family. */
  refuses?: (keyof GenerateSettings)[];
  make(settings: GenerateSettings, listener: Listener): Generated;
}

/** These shape a traffic class, and mean nothing to any other family. */
export const CLASS_OPTIONS: (keyof GenerateSettings)[] = ["hurst", "hotCores", "farShare", "load", "pin"];
