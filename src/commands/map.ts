import { parseOptions } from "../base/options.js";
import { designNetwork } from "../flow/design-network.js";
import type { NetworkSource } from "../flow/ranking.js";
import { rankTopologies } from "../flow/ranking.js";
import { groundFor, isSizedToFit } from "../flow/topologies.js";
import { withCoreTable } from "../io/graph-file.js";
import type { Spec } from "../model/application.js";
import type { Design } from "../model/design.js";
import { proposalOf } from "../stages/network/proposal.js";
import { type MapOptions, mapOptionsSchema } from "../stages/options.js";

/** Files are read once, though the request may be tried with other options. */
function givenTopologies(): NetworkSource {
  let read: (Awaited<ReturnType<typeof groundFor>> & { asked: unknown }) | undefined;
  return {
    async candidates(request, listener) {
      const asked = request.settings.topology;
      const isKnown = read?.asked === asked && !isSizedToFit(asked);
      const { application, topologies, givenRoutes } =
        isKnown && read ? read : await groundFor(request.application, request.settings, listener);
      read ??= { application, topologies, givenRoutes, asked };
      return topologies.map((topology) => proposalOf({ ...request, application }, topology, givenRoutes));
    },
    rank: rankTopologies,
  };
}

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
  return designNetwork(await withCoreTable(graph, coreTable, options), settings, givenTopologies(), {
    onWarning: options.onWarning,
    onProgress: options.onProgress,
  });
}
