/** Gives links the protection against errors that was asked for. */

import { flagOf } from "../../base/flags.js";
import { plural } from "../../base/units.js";
import type { Design, Layout } from "../../model/design.js";
import type { Protection } from "../../model/link-protection.js";
import type { Network } from "../../model/network.js";
import type { Settings } from "../options.js";
import { codeFor, protectionFor, reliabilityOf } from "../price/reliability.js";
import type { Plan } from "./plan.js";

/** Until each link has its own, `auto` counts on a scheme with the fewest stages. */
const STAND_IN = "terror-1";

function schemeAsked({
  linkProtection,
  timingErrorRate,
}: Settings): Protection["scheme"] | "auto" | undefined {
  if (linkProtection === "none") return undefined;
  return linkProtection ?? (timingErrorRate === undefined ? undefined : "auto");
}

function withSchemes(
  network: Network,
  settings: Settings,
  schemeOf: (link: number) => Protection["scheme"],
): Network {
  const links = network.links.map((link, index) => ({
    ...link,
    protection: protectionFor(network, link, schemeOf(index), settings),
  }));
  return { ...network, links };
}

/** For the searches, which must count its wires among the TSVs. */
export function withLikelyProtection(network: Network, settings: Settings): Network {
  const asked = schemeAsked(settings);
  return asked ? withSchemes(network, settings, () => (asked === "auto" ? STAND_IN : asked)) : network;
}

/** For links whose lengths and loads are known. */
export function withProtection({ settings, technology, kept }: Plan, layout: Layout): Layout {
  const asked = schemeAsked(settings);
  if (!asked) return layout;
  const advice = asked === "auto" ? reliabilityOf(technology, layout, settings).links : [];
  const network = withSchemes(
    layout.network,
    settings,
    (link) =>
      kept?.network.links[link].protection?.scheme ?? (asked === "auto" ? advice[link].recommended : asked),
  );
  return { ...layout, network };
}

export function protectionWarnings({ network, reliability }: Design, settings: Settings): string[] {
  if (!reliability) return [];
  const slow = network.links.filter(({ protection }, link) =>
    reliability.links[link].options.some(
      ({ scheme, carriesLoad }) => scheme === protection?.scheme && !carriesLoad,
    ),
  );
  const weak = network.links.filter(
    (link) =>
      link.protection?.checkBits && !codeFor(network, link, link.protection.scheme, settings).isEnough,
  );
  return [
    ...(slow.length > 0
      ? [
          `At these error rates, ${plural(slow.length, "link")} will lose too many cycles to carry their load. Widen the links, or choose another ${flagOf("linkProtection")}.`,
        ]
      : []),
    ...(weak.length > 0
      ? [
          `On ${plural(weak.length, "link")}, even CRC-32 is not proved to reach the mean time to failure. Use narrower flits or a lower rate.`,
        ]
      : []),
  ];
}
