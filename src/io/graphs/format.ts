import * as z from "zod";
import type { Listener } from "../../base/effort.js";
import { InputError } from "../../base/errors.js";
import { optionGroup } from "../../base/options.js";
import type { Application, Spec } from "../../model/application.js";

const option = optionGroup("Reading files", 7);

/** What overrides a reader's assumptions. */
export const readOptionsSchema = z.strictObject({
  format: option(z.string().optional(), "default: told by content"),
  unit: option(z.string().optional(), "<unit> of the weights, such as Gb/s (default: the file's, or MB/s)"),
  encoding: option(z.string().optional(), "of text that is not Unicode, such as shift_jis"),
  weight: option(z.string().optional(), "the column or attribute that holds the bandwidth"),
  defaultWeight: option(z.number().min(0).optional(), "of flows that give none"),
  table: option(
    z.string().optional(),
    "the sheet, TGFF table or QAPLIB matrix to read; for MCSL, processors",
  ),
  coreTable: option(z.string().optional(), "<file> a table of the blocks, one row each", {
    main: true,
    namesFile: true,
  }),
  symmetric: option(
    z.enum(["once", "both"]).optional(),
    "<count> an undirected pair is one flow (default), or one each way",
  ),
  decimal: option(z.enum(["point", "comma"]).optional(), "<mark> default: told by the numbers"),
});

export type ReadOptions = z.input<typeof readOptionsSchema> & Listener;

/** `readAnyFormat`, which knows the formats, restates it with their names unless the user has named one. */
export class UnknownFormatError extends InputError {
  constructor(readonly place: string) {
    super(`${place}: holds no flows. Write rows of source, destination and bandwidth.`);
  }
}

export interface GraphSource {
  /** As the user named it, for messages. */
  file: string;
  bytes: Uint8Array;
  /** Decoded; empty for a binary file. */
  text: string;
  /** The names in the table of blocks, if one is given. */
  blocks?: string[];
}

export interface GraphFormat {
  /** For people, as in "read as an edge list". */
  description: string;
  /** File endings that choose this format for writing. */
  endings: string[];
  /** Quick, and loads no library: every run asks each format in turn. Tables are told by their shape instead. */
  recognises?(source: GraphSource): boolean;
  /** Says each assumption to `onWarning`, with the flag that overrides it. The caller converts `unit`, or `options.unit` if given. */
  read(source: GraphSource, options: ReadOptions): Promise<Spec>;
  /** It holds every key of a spec. */
  keepsAll?: boolean;
  /** Says to `onWarning` what the format cannot hold. */
  write?(application: Application, listener: Listener): Promise<string>;
}
