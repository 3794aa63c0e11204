import type { Listener } from "../base/effort.js";
import type { Design } from "../model/design.js";

export interface Exported {
  /** Contents by file name within the folder. */
  files: Record<string, string>;
  /** The command that uses the folder, run from inside it. */
  run?: string;
  /** Paragraphs for the folder's README: what is needed, and how to read the output. */
  instructions: string[];
  /** What the target cannot express of this design, a sentence each. */
  lost: string[];
}

export const INTERFACES = ["stream", "axi4"] as const;
export type CoreInterface = (typeof INTERFACES)[number];

export interface Exporter {
  /** For the help. */
  description: string;
  /** It builds the channels that guaranteed flows reserve. */
  hasReservations?: boolean;
  /** It builds for all use cases, and only its bench keeps to one. */
  isHardware?: boolean;
  /** The ports that it can give the cores. */
  interfaces?: readonly CoreInterface[];
  /** The design is routed and has passed `check`. `whole` still has its use cases, and all that the target cannot take. */
  write(
    design: Design,
    context?: Listener & { useCase?: string; interface?: CoreInterface; whole?: Design },
  ): Promise<Exported>;
}

/** The target cannot take the design. */
export class ExportError extends Error {
  override readonly name = "ExportError";

  /** `mapFlags`, added to the `map` command, give a design that it can take. */
  constructor(
    readonly reason: string,
    readonly mapFlags?: string,
  ) {
    super(
      mapFlags === undefined
        ? reason
        : `${reason} Map it again, with these flags after your own: ${mapFlags}`,
    );
  }
}

/** Sentences quote users' names, which must not become markup or start a line. */
export function plainText(sentence: string): string {
  return sentence.replace(/[\p{Cc}\u2028\u2029]/gu, " ").replace(/[\\<[]/g, "\\$&");
}
