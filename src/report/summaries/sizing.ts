import { groupBy, maxOf, minOf } from "../../base/lists.js";
import { brief, plural } from "../../base/units.js";
import { assumptionsOf } from "../../model/assumptions.js";
import type { Design } from "../../model/design.js";
import type { Metric } from "../../model/metrics.js";
import { figureOf } from "../../model/metrics.js";
import { channelBandwidth } from "../../model/network.js";
import { capitalised, latencyText } from "../statements.js";
import { table } from "../table.js";
import { metricRows } from "./design.js";

const SHOWN_LINKS = 4;

function linkRows({ network }: Design): string[] {
  const groups = [...groupBy(network.links, ({ channels = 1 }) => channels)].sort(([a], [b]) => b - a);
  return table("rrrl", [
    ["channels", "links", "worst MB/s", "fullest first"],
    ...groups.map(([channels, links]) => {
      const fullest = links
        .flatMap(({ from, to, worstLoad }) => (worstLoad === undefined ? [] : [{ from, to, worstLoad }]))
        .sort((a, b) => b.worstLoad - a.worstLoad);
      const shown = fullest.slice(0, SHOWN_LINKS).map(({ from, to }) => `${from} -> ${to}`);
      const more = links.length > SHOWN_LINKS ? ", …" : "";
      return [channels, links.length, brief(fullest[0].worstLoad), shown.join(", ") + more];
    }),
  ]);
}

function sweepRows({ anyTraffic, network }: Design): string[] {
  const cell = (value?: number): string => (value === undefined ? "–" : brief(value));
  return table("rrrrrrl", [
    ["MHz", "channels", "most on a link", "most ports", "mW", "mm²", ""],
    ...(anyTraffic?.sweep ?? []).map((point) => [
      ...[
        point.frequencyMHz,
        point.channels,
        point.mostChannels,
        point.maxRadix,
        point.powerMw,
        point.areaMm2,
      ].map(cell),
      point.reason ?? (point.frequencyMHz === network.frequencyMHz ? "chosen" : ""),
    ]),
  ]);
}

export function summariseSizing(design: Design): string {
  const { network, metrics, routing, notes = [] } = design;
  const figure = (metric: Metric): number => figureOf(metrics, metric);
  const maxLinkLoad = figure("maxLinkLoad");
  const rates = design.anyTraffic?.coreRates ?? [];
  const [least, most] = [minOf(rates, (rate) => rate), maxOf(rates, (rate) => rate)];
  const isEven = least === most;
  return [
    `${network.topology} for any traffic among ${plural(rates.length, "core")} of ${isEven ? "" : `${brief(least)} to `}${brief(most)} MB/s`,
    ...table("ll", [
      ["Routing", `${routing}, ${plural(figure("virtualChannels"), "virtual channel")}`],
      [
        "Channel",
        `${network.flitBits} bits at ${brief(network.frequencyMHz)} MHz, ${brief(channelBandwidth(network))} MB/s`,
      ],
      [
        "Worst link load",
        `${brief(maxLinkLoad)} MB/s${isEven ? `, ${brief(maxLinkLoad / most)} times the core rate` : ""}`,
      ],
      ["Power and area", `${brief(figure("powerMw"))} mW, ${brief(figure("areaMm2"))} mm²`],
      ["Zero-load latency", latencyText(figure("averageLatencyCycles"), network.frequencyMHz)],
      ...metricRows(metrics),
      ...assumptionsOf(design).map(([label, text]) => [capitalised(label), text]),
    ]),
    "",
    "Links",
    ...linkRows(design),
    "",
    "Clocks",
    ...sweepRows(design),
    "",
    ...notes,
  ].join("\n");
}
