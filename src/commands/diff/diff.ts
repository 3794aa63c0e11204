/** What changed from one design to another. Routers go by their numbers, links by their ends, and cores and flows by their names. */

import { isDeepStrictEqual } from "node:util";
import { namesOf, present } from "../../base/lists.js";
import { plural, tidy } from "../../base/units.js";
import { toDesign } from "../../io/design-file.js";
import type { Design } from "../../model/design.js";
import { marginOf } from "../../model/margin.js";
import type { Metric } from "../../model/metrics.js";
import { METRICS } from "../../model/metrics.js";
import { matchBy, matchingOf, unmatched } from "../../model/spec/matching.js";
import { intactDesign } from "../check/runnable.js";

import {
  type Change,
  changesOf,
  coresOf,
  differences,
  linksOf,
  queueChanges,
  rateChanges,
  routerChanges,
  routerNumber,
  routesOf,
  settingsOf,
} from "./parts.js";

export interface DesignDiff {
  /** No part was added, removed, resized or moved. Routes and rates may differ. */
  sameHardware: boolean;
  /** At another router, or at another place on the die. */
  movedCores: string[];
  /** Those moves, with the cores that came and went and the ports that changed. */
  changedCores: Change[];
  changedRouters: Change[];
  changedLinks: (Change & { from: number; to: number })[];
  changedRoutes: (Change & { from: string; to: string })[];
  /** Of links, and then of ports and reorder buffers. */
  changedQueues: (Change & { of: "link" | "core" | "flow" })[];
  changedRates: Change[];
  /** Of the clock, the flits, the routers' kind and the die. */
  changedSettings: string[];
  /** Every figure that either design has. `change` is the difference. */
  metrics: Partial<Record<Metric, { before?: number; after?: number; change?: number }>>;
  /** The part of each stated limit that is left. */
  margins: { what: string; before?: number; after?: number }[];
}

function marginChanges(
  { requirements: a = [] }: Design,
  { requirements: b = [] }: Design,
): DesignDiff["margins"] {
  const matches = matchBy(a, b, ({ what }) => what);
  return [
    ...b.map((own, index) => ({
      what: own.what,
      ...(matches[index] !== undefined && { before: tidy(marginOf(a[matches[index]]), 6) }),
      after: tidy(marginOf(own), 6),
    })),
    ...unmatched(a, matches).map((own) => ({ what: own.what, before: tidy(marginOf(own), 6) })),
  ];
}

export function diffOf(a: Design, b: Design): DesignDiff {
  const { cores, flows } = matchingOf(a.application, b.application);
  const [[oldCores, newCores], [oldLinks, newLinks]] = [[a, b].map(coresOf), [a, b].map(linksOf)];
  const links = matchBy(oldLinks.keys, newLinks.keys, String);
  const sideOf = ({ before, after }: Change): [Design, number] =>
    after === undefined ? [a, before as number] : [b, after];
  const hardware = {
    changedCores: changesOf(oldCores, newCores, cores),
    changedRouters: routerChanges(a, b),
    changedLinks: changesOf(oldLinks, newLinks, links).map((own) => {
      const [{ network }, link] = sideOf(own);
      return {
        from: routerNumber(network, network.links[link].from),
        to: routerNumber(network, network.links[link].to),
        ...own,
      };
    }),
    changedQueues: queueChanges(a, b, links),
    changedSettings: differences(settingsOf(a), settingsOf(b)),
  };
  const hasMoved = (old: number | undefined, core: number): boolean =>
    old !== undefined && !isDeepStrictEqual(oldCores.seatOf(old), newCores.seatOf(core));
  const metrics = namesOf(METRICS).flatMap((metric) => {
    const [before, after] = [a.metrics[metric], b.metrics[metric]];
    const change = before === undefined || after === undefined ? undefined : tidy(after - before, 9);
    const known = Object.entries({ before, after, change }).filter(([, value]) => value !== undefined);
    return known.length > 0 ? [[metric, Object.fromEntries(known)]] : [];
  });
  return {
    sameHardware: Object.values(hardware).every(({ length }) => length === 0),
    movedCores: b.application.cores.filter((_, core) => hasMoved(cores[core], core)).map(({ name }) => name),
    ...hardware,
    changedRoutes: changesOf(routesOf(a), routesOf(b), flows).map((own) => {
      const [{ application }, flow] = sideOf(own);
      return { from: application.flows[flow].from, to: application.flows[flow].to, ...own };
    }),
    changedRates: rateChanges(a.application, b.application).filter(({ change }) => change === "changed"),
    metrics: Object.fromEntries(metrics),
    margins: marginChanges(a, b),
  };
}

/** Each kind of change with its sentences, the costliest for a back end first. Kinds without any are left out. */
export function listedChanges(found: DesignDiff): { heading: string; texts: string[] }[] {
  const listed = (noun: string, changes: (Change | string)[]): { heading: string; texts: string[] } | false =>
    changes.length > 0 && {
      heading: plural(changes.length, noun),
      texts: changes.map((own) => (typeof own === "string" ? own : own.text)),
    };
  return present([
    listed("setting", found.changedSettings),
    listed("core", found.changedCores),
    listed("link", found.changedLinks),
    listed("queue", found.changedQueues),
    listed("route", found.changedRoutes),
    listed("router", found.changedRouters),
  ]);
}

/**
 * Lists what changed from one design to another, and what that did to each figure and margin.
 *
 * @throws {InputError} for a design whose parts do not fit together.
 */
export function diff(before: Design, after: Design): DesignDiff {
  return diffOf(intactDesign(toDesign(before)), intactDesign(toDesign(after)));
}
