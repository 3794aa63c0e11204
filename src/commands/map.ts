import { parseOptions } from "../base/options.js";
import { designNetwork } from "../flow/design-network.js";
import { givenTopologies } from "../flow/topology-source.js";
import { withCoreTable } from "../io/graph-file.js";
import type { Spec } from "../model/application.js";
import type { Design } from "../model/design.js";
import { type MapOptions, mapOptionsSchema } from "../stages/options.js";
import { changeDesign } from "./change/change.js";
import { handedBack } from "./change/handed-back.js";
import { givenOf } from "./change/settings.js";

/**
 * Designs a network for a core graph: places the cores, routes and splits the flows, bounds their delays
 * and buffers, estimates power and area, and simulates the result. See `validation.passed` for the verdict.
 *
 * @throws {InputError} for a wrong graph or option.
 * @throws {NoDesignError} when no design meets the constraints.
 */
export async function map(graph: Spec, options: MapOptions = {}): Promise<Design> {
  const { coreTable, ...own } = options;
  const settings = parseOptions(mapOptionsSchema, own);
  const listener = { onWarning: options.onWarning, onProgress: options.onProgress };
  const spec = await withCoreTable(graph, coreTable, listener);
  if (settings.from !== undefined) return changeDesign(spec, givenOf(settings, own), listener);
  return (
    (await handedBack(spec, settings, listener)) ?? designNetwork(spec, settings, givenTopologies(), listener)
  );
}
