/** What passes between the main thread and the command's. */

export interface Surroundings {
  /** The memory of a `WriteGate`. */
  gate: SharedArrayBuffer;
  /** Of stdout, if it is a terminal. */
  columns?: number;
}

export interface Message {
  /** An `interruption` is kept, and printed only if a signal ends the run. */
  kind: "output" | "error" | "progress" | "interruption";
  text: string;
}
