import type { Exporter } from "./exporter.js";

/** Targets whose files describe the design to another tool, rather than to a simulator that the tests run. */
export const DESCRIBING_EXPORTERS = {} satisfies Record<string, Exporter>;
