import { parseOptions } from "../base/options.js";
import { routesOnCustomNetwork } from "../flow/clashes.js";
import { customNetworks } from "../flow/custom/source.js";
import { designNetwork } from "../flow/design-network.js";
import { withCoreTable } from "../io/graph-file.js";
import type { Spec } from "../model/application.js";
import type { Design } from "../model/design.js";
import { mapOptionsSchema } from "../stages/options.js";
import { changeDesign } from "./change/change.js";
import { givenOf } from "./change/settings.js";
import type { SynthOptions } from "./synth-options.js";
import { synthOptionsSchema } from "./synth-options.js";

/**
 * Designs a network of its own shape for a core graph: chooses the clock, the switches, the links, and the
 * layers and positions that the graph leaves open. The result is a design like any that `map` gives.
 *
 * @throws {InputError} for a wrong graph or option.
 * @throws {NoDesignError} when no design meets the constraints.
 */
export async function synth(graph: Spec, options: SynthOptions = {}): Promise<Design> {
  const { coreTable, ...own } = options;
  const { frequency, ...rest } = parseOptions(synthOptionsSchema, own);
  if (rest.routes !== undefined) throw routesOnCustomNetwork();
  const clocks = frequency === undefined ? undefined : [frequency].flat();
  // The first clock stands for the list, so that the driver knows the clock to be the user's choice.
  const settings = {
    ...mapOptionsSchema.parse({ ...rest, topology: "custom" }),
    ...(clocks && { frequency: clocks[0] }),
  };
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const spec = await withCoreTable(graph, coreTable, listener);
  if (settings.from !== undefined) return changeDesign(spec, givenOf(settings, own), listener, clocks);
  return designNetwork(spec, settings, customNetworks(clocks), listener);
}
