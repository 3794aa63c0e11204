import { brief, percent, plural } from "../../base/units.js";
import type { LinkPlan, PowerProfile, PowerResult, SimulatedPower } from "../../commands/power/results.js";
import type { Design } from "../../model/design.js";
import { isShown, PARTS, type Part } from "../../stages/price/prices.js";
import { sparkline } from "../power-plot.js";
import { latencyText } from "../statements.js";
import { atMost, clip, paragraphs, printable, type TableRow, table } from "../table.js";

const SHOWN = 5;
const SPARKLINE_WIDTH = 60;
const PART_NAMES: Partial<Record<Part, string>> = {
  reorderBuffers: "reorder buffers",
  tsvs: "TSVs",
  linkProtection: "link protection",
  controlNetwork: "control network",
};
const SOURCES = { rates: "the design's steady rates", flows: "the timed flows", trace: "the trace" };

const shareOf = (part: number, whole: number): string => percent(part / (whole || 1));

export function designName({ application, network }: Design): string {
  return `${application.name ?? "the design"} on ${network.topology}`;
}

function breakdownLines({ breakdown, powerMw, areaMm2, trafficMw, coresMw, chipMw }: PowerResult): string[] {
  const line = (name: string, mw: number, mm2: number): TableRow => [
    name,
    mw.toFixed(3),
    shareOf(mw, powerMw),
    mm2.toFixed(4),
    shareOf(mm2, areaMm2),
  ];
  const rows: TableRow[] = [
    ["part", "mW", "share", "mm²", "share"],
    ...PARTS.filter((part) => isShown(part, breakdown[part])).map((part) =>
      line(PART_NAMES[part] ?? part, breakdown[part].powerMw, breakdown[part].areaMm2),
    ),
    line("network", powerMw, areaMm2),
  ];
  if (coresMw !== undefined && chipMw !== undefined)
    rows.push(["cores", coresMw.toFixed(3), "", "", ""], ["chip", chipMw.toFixed(3), "", "", ""]);
  return [
    ...table("lrrrr", rows),
    `  Traffic causes ${brief(trafficMw)} mW; the idle network takes ${brief(powerMw - trafficMw)} mW.`,
  ];
}

function routerLines({ routers, powerMw: total }: PowerResult): string[] {
  const rows = routers
    .slice(0, SHOWN)
    .map(({ router, cores, powerMw, areaMm2 }) => [
      router,
      powerMw.toFixed(3),
      shareOf(powerMw, total),
      areaMm2.toFixed(4),
      clip(cores.join(", "), 40),
    ]);
  return [
    "Hottest routers, with their interfaces and outgoing links",
    ...table("rrrrl", [["router", "mW", "share", "mm²", "cores"], ...rows]),
  ];
}

function linkLines(plans: LinkPlan[]): string[] {
  if (plans.length === 0) return [];
  const rows = plans.map(
    ({ lengthMm, links, stages, repeaters, delayNs, crosstalkShare, flitPj, meetsClock }) => [
      brief(lengthMm),
      links,
      stages,
      ...(delayNs === undefined ? ["-", "-", "-"] : [repeaters, delayNs.toFixed(3), percent(crosstalkShare)]),
      brief(flitPj),
      meetsClock ? "" : delayNs === undefined ? "beyond the model" : "too slow as designed",
    ],
  );
  const header = ["mm", "links", "stages", "repeaters/stage", "ns/stage", "crosstalk", "pJ/flit", ""];
  return ["Links by length", ...atMost(table("rrrrrrrl", [header, ...rows]), 2 * SHOWN)];
}

function delayLines({ flows }: PowerProfile): string[] {
  const rows = flows
    .filter(({ maxBacklogFlits }) => maxBacklogFlits > 0)
    .sort((a, b) => b.delayCycles - a.delayCycles || b.maxBacklogFlits - a.maxBacklogFlits)
    .map(({ from, to, finishCycle, delayCycles, maxBacklogFlits }) => [
      clip(`${from} -> ${to}`, 40),
      ...[finishCycle, delayCycles, maxBacklogFlits].map(brief),
    ]);
  if (rows.length === 0) return ["  No link or port is overloaded, so no flow is held back."];
  const header = ["flow held back", "finishes at", "cycles late", "most flits waiting"];
  return atMost(table("lrrr", [header, ...rows]), SHOWN + 1);
}

function profileLines(profile: PowerProfile): string[] {
  const { source, startCycle, endCycle, windowCycles, meanMw, coresMw, trafficMw, hotSpots } = profile;
  const windows = windowCycles ? `, in windows of ${plural(windowCycles, "cycle")}` : "";
  const cores = coresMw > 0 ? `, cores ${brief(coresMw)}` : "";
  const routers = hotSpots.routers
    .slice(0, SHOWN)
    .map((spot) => [spot.router, spot.meanMw.toFixed(3), spot.peakMw.toFixed(3), brief(spot.peakCycle)]);
  const links = hotSpots.links
    .slice(0, SHOWN)
    .map(({ link, from, to, meanUtilisation, peakUtilisation, peakCycle, fullCycles }) => [
      link,
      `${from} -> ${to}`,
      percent(meanUtilisation),
      percent(peakUtilisation),
      brief(peakCycle),
      brief(fullCycles),
    ]);
  const linkHeader = ["hot link", "routers", "mean use", "peak use", "at cycle", "cycles full"];
  return [
    `Profile of ${SOURCES[source]}, cycles ${brief(startCycle)} to ${brief(endCycle)}${windows}`,
    `  ${sparkline(profile, SPARKLINE_WIDTH)}`,
    ...table("ll", [
      ["mean", `${brief(meanMw)} mW (traffic ${brief(trafficMw)}${cores})`],
      ["peak", `${brief(profile.peakMw)} mW at cycle ${brief(profile.peakCycle)}`],
      ["energy", `${brief(profile.energyNj)} nJ (traffic ${brief(profile.trafficEnergyNj)})`],
    ]),
    "",
    ...table("rrrr", [["hot router", "mean mW", "peak mW", "at cycle"], ...routers]),
    "",
    ...(links.length > 0 ? [...table("rlrrrr", [linkHeader, ...links]), ""] : []),
    ...delayLines(profile),
  ];
}

function simulationLines(run: SimulatedPower, frequencyMHz: number): string[] {
  return [
    `Simulation of ${plural(run.cycles, "cycle")}: ${run.deliveredPackets} of ${plural(run.injectedPackets, "packet")} delivered${run.deadlock ? ", then deadlock" : ""}`,
    ...table("ll", [
      ["network power", `${brief(run.powerMw)} mW (traffic ${brief(run.trafficMw)})`],
      ["energy", `${brief(run.energyNj)} nJ (traffic ${brief(run.trafficEnergyNj)})`],
      ["energy per packet", `${brief(run.energyPerPacketPj)} pJ`],
      ["mean latency", latencyText(run.averageLatencyCycles, frequencyMHz)],
      ["energy × delay", `${brief(run.energyDelayPjNs)} pJ·ns`],
    ]),
  ];
}

export function summarisePower(design: Design, result: PowerResult): string {
  const { technology, frequencyMHz, powerMw, areaMm2, profile, simulation } = result;
  const heading = [
    `Power of ${designName(design)} at its own rates: ${brief(powerMw)} mW, ${brief(areaMm2)} mm²`,
    `Technology ${technology.name}, ${technology.routerModel} routers, ${brief(frequencyMHz)} MHz`,
  ];
  return paragraphs(
    heading.map(printable),
    breakdownLines(result),
    routerLines(result),
    linkLines(result.linkPlans),
    profile ? profileLines(profile) : [],
    simulation ? simulationLines(simulation, frequencyMHz) : [],
    [result.uncertainty],
  );
}
