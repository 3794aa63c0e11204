import type { GraphFormat } from "./format.js";

/** Formats with a syntax of their own, which are told apart before the tables of plain numbers. */
export const STRUCTURED_FORMATS: Record<string, GraphFormat> = {};
