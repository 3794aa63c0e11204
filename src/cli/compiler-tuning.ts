import { setFlagsFromString } from "node:v8";

/**
 * Each thread compiles for itself, and with every core busy that time comes out of the sweep. Optimising
 * only code that is much hotter than usual saves a sixth of it. Later versions of V8 lack this flag.
 */
export function compileLessEagerly(): void {
  if (process.versions.v8.startsWith("11.")) setFlagsFromString("--interrupt-budget=1500000");
}
