import { proposalOf } from "../stages/network/proposal.js";
import type { NetworkSource } from "./ranking.js";
import { rankTopologies } from "./ranking.js";
import { groundFor, isSizedToFit } from "./topologies.js";

/** Files are read once, though the request may be tried with other options. */
export function givenTopologies(): NetworkSource {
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
