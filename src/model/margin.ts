/** The report page bundles this file, so it loads no schema. */

import type { Requirement } from "./design.js";

/** The part of its limit that is left; below 0 for a miss. */
export function marginOf({ limit, value }: Requirement): number {
  return limit === 0 ? -Math.sign(value) : 1 - value / limit;
}
