/** The hardware of an earlier design, which the stages keep wherever it still serves. Its parts grow, but never shrink. */

import { sameList } from "../base/lists.js";
import type { Application } from "../model/application.js";
import type { Layout, Place, Route } from "../model/design.js";
import type { Floorplan } from "../model/floorplan.js";
import type { Network } from "../model/network.js";
import { matchingOf } from "../model/spec/matching.js";
import { placesOf } from "../model/traffic.js";
import type { Queue } from "../routers/hardware/parts.js";
import { hardwareOf, hasBuiltSizes } from "../routers/hardware/plan.js";
import { kindOf } from "../routers/kinds.js";
import { corePorts } from "../routers/ports.js";
import { poolSlotsOf } from "../routers/priorities/axi-slots.js";
import type { SwitchingOptions } from "../routers/switching.js";

export interface Kept {
  network: Network;
  /** By the cores and flows of the new application. */
  places: (Place | undefined)[];
  routes: (Route | undefined)[];
  floorplan?: Floorplan;
  /** Whether the blocks may be laid out anew. */
  isReplanned?: boolean;
}

export function keptFor(earlier: Layout, application: Application): Kept {
  const { cores, flows } = matchingOf(earlier.application, application);
  const [places, pools] = [placesOf(earlier), poolSlotsOf(earlier)];
  return {
    network: earlier.network,
    places: cores.map((core) =>
      core === undefined ? undefined : { ...places[core], ...(pools[core] && { poolSlots: pools[core] }) },
    ),
    routes: flows.map((flow) => (flow === undefined ? undefined : earlier.routes[flow])),
    floorplan: earlier.floorplan,
  };
}

function atLeast(needed: number[], built: number[] = []): number[] {
  return needed.map((size, index) => (size > 0 ? Math.max(size, built[index] ?? 0) : 0));
}

/** Before the bounds: the ports' channels and stages, and the sizes that are found by simulation, which starts from them. */
export function withKeptPorts(layout: Layout, kept: Kept, options: SwitchingOptions): Layout {
  const [ports, pools] = [
    corePorts(kindOf(layout.network).ownership.assign(layout, options)),
    poolSlotsOf(layout),
  ];
  const placement = placesOf(layout).map((place, core): Place => {
    const { number: _, poolSlots, ejectQueuePackets, ejectQueueFlits, ...old } = kept.places[core] ?? place;
    if (old.router !== place.router) return place;
    const [injectChannels, ejectChannels] = (["injectChannels", "ejectChannels"] as const).map(
      (side) => old[side] && Math.max(old[side], ports[core][side]),
    );
    const needed = pools[core] ?? [];
    const slots = atLeast(needed, poolSlots);
    return {
      ...old,
      ...(injectChannels && { injectChannels, ejectChannels }),
      ...(ejectQueueFlits && ejectChannels === old.ejectChannels && { ejectQueuePackets, ejectQueueFlits }),
      ...(slots.some((own, key) => own > needed[key]) && { poolSlots: slots }),
    };
  });
  const routes = layout.routes.map((route, flow) => {
    const { responseSlots, reorderSlots } = kept.routes[flow] ?? {};
    return {
      ...route,
      ...(responseSlots && { responseSlots }),
      ...(reorderSlots && route.paths.length > 1 && { reorderSlots }),
    };
  });
  return { ...layout, placement, routes };
}

/** The circuits' lanes and the guaranteed flows' turns stay, if each of them is still on its path and still enough. */
export function withKeptPromises(promised: Layout, kept: Kept): Layout {
  const routes = promised.routes.map((route, flow): Route | undefined => {
    const [{ reservation, paths }, old] = [route, kept.routes[flow]];
    const [[path], [oldPath] = []] = [paths, old?.paths];
    if (!reservation && !path.lanes) return route;
    if (!old || !sameList(oldPath.links, path.links)) return undefined;
    if (reservation)
      return (old.reservation?.cyclesPerFlit ?? Infinity) <= reservation.cyclesPerFlit
        ? { ...route, reservation: old.reservation }
        : undefined;
    return (oldPath.lanes?.[0].length ?? 0) >= (path.lanes?.[0].length ?? 0)
      ? { ...route, paths: old.paths }
      : undefined;
  });
  return routes.every(Boolean) ? { ...promised, routes: routes as Route[] } : promised;
}

function queuesOf(layout: Layout): Queue[] {
  const { links, cores } = hardwareOf(layout);
  return [...links, ...cores.flatMap(({ receiving }) => receiving)].flatMap(({ queues }) => queues);
}

/** After the bounds, for a layout whose places are in the order of its cores. */
export function withKeptQueues(needed: Layout, kept: Kept): Layout {
  const links = needed.network.links.map((link, index) => {
    const [{ queuePackets, queueFlits }, old] = [link, kept.network.links[index]];
    return {
      ...link,
      ...(queuePackets && { queuePackets: atLeast(queuePackets, old.queuePackets) }),
      ...(queueFlits && { queueFlits: atLeast(queueFlits, old.queueFlits) }),
    };
  });
  const placement = needed.placement.map((place, core) => {
    const [{ ejectQueuePackets: packets, ejectQueueFlits: flits }, old] = [place, kept.places[core]];
    return {
      ...place,
      ...(packets && { ejectQueuePackets: atLeast(packets, old?.ejectQueuePackets) }),
      ...(flits && { ejectQueueFlits: atLeast(flits, old?.ejectQueueFlits) }),
    };
  });
  const routes = needed.routes.map((route, flow) => {
    const old = kept.routes[flow];
    return {
      ...route,
      paths: route.paths.map((path, index) =>
        path.holdPackets
          ? { ...path, holdPackets: Math.max(path.holdPackets, old?.paths[index]?.holdPackets ?? 0) }
          : path,
      ),
      ...(route.reorderSlots && { reorderSlots: Math.max(route.reorderSlots, old?.reorderSlots ?? 0) }),
    };
  });
  const layout = { ...needed, network: { ...needed.network, links }, placement, routes };
  if (!hasBuiltSizes(needed)) return layout;
  // Room for more packets can mean more banks, each of which must still be as deep as the bounds ask.
  const least = queuesOf(needed);
  for (const [index, { output, lane, banks, bankFlits, isReserved }] of queuesOf(layout).entries()) {
    const flits =
      output.kind === "link" ? links[output.link].queueFlits : placement[output.core].ejectQueueFlits;
    if (flits && !isReserved && bankFlits < least[index].bankFlits)
      flits[lane] = banks * least[index].bankFlits;
  }
  return layout;
}
