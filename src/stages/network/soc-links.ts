/** The clock and width of a network whose cores have ports of their own, and what those ports rule out. */

import { groupBy, maxOf, minOf, range } from "../../base/lists.js";
import { brief, exceeds } from "../../base/units.js";
import type { Application, Flow } from "../../model/application.js";
import { peakLoad } from "../../model/link-loads.js";
import type { Clocking } from "../../model/network.js";
import { channelBandwidth, mostChannelsOf, paddingOf } from "../../model/network.js";
import type { Refusal } from "../../model/refusal.js";
import { payloadBytesOf } from "../../model/spec/transactions.js";
import { inEachUseCase, useCaseLabel } from "../../model/spec/use-cases.js";
import { carriedFlow } from "../../model/traffic.js";
import { fastestChosenClock } from "../../physical/routers/models.js";
import { numberOf, type Technology } from "../../physical/technology.js";
import type { Topology } from "../../topology/topology.js";
import { DEFAULT_PACKET_FLITS } from "../../topology/topology.js";
import type { Settings } from "../options.js";
import type { LinkSizing } from "./link-size.js";
import { planLinks } from "./link-size.js";

const WIDTHS = range(8).map((doublings) => 32 << doublings);
/** The busiest port is at most this full. */
const PORT_FILL = 0.85;

interface SocRequest {
  application: Application;
  settings: Settings;
  technology: Technology;
}

/** The flows that each core sends, and then those that each receives. */
function flowsAtPorts({
  cores,
  flows,
}: Application): { core: Application["cores"][0]; isSending: boolean; flows: Flow[] }[] {
  return (["from", "to"] as const).flatMap((end) => {
    const byCore = groupBy(flows, (flow) => flow[end]);
    return cores.map((core) => ({ core, isSending: end === "from", flows: byCore.get(core.name) ?? [] }));
  });
}

/** MB/s that one channel must carry: all of a core that has only one, and else any whole flow. */
function busiestChannel({ application, settings }: SocRequest, flitBits: number): number {
  const sizing = { flitBits, packetFlits: settings.packetFlits ?? DEFAULT_PACKET_FLITS };
  return maxOf(flowsAtPorts(application), ({ core, flows }) => {
    const carried = flows.map((flow) => carriedFlow(application, flow, paddingOf(sizing, flow)));
    return Math.max(
      // An AXI port has one channel.
      peakLoad(carried) /
        (flows.some(({ lineBytes }) => lineBytes) ? (core.ports ?? 1) : mostChannelsOf(core)),
      maxOf(carried, ({ bandwidth }) => bandwidth),
    );
  });
}

/** Up to the clock of the fastest core, since a slower network would have to be wider than that core. */
function socClock({ application, technology }: SocRequest): number {
  const fastestCore = maxOf(application.cores, ({ clockMHz = 0 }) => clockMHz);
  return Math.max(numberOf(technology, "clock"), Math.min(fastestCore, fastestChosenClock(technology)));
}

/** How much of a flit is empty depends on its width, so the links are settled before the search. */
export function planSocLinks(request: SocRequest, stated: Pick<Topology, "clocking" | "links">): LinkSizing {
  const { settings, technology } = request;
  const { linkBits, linkBandwidth } = settings;
  const { grows, ...least } = planLinks(settings, stated, technology);
  if (grows === undefined && !(linkBits && linkBandwidth === undefined)) return least;
  const frequencyMHz = settings.frequency ?? stated.clocking?.frequencyMHz ?? socClock(request);
  const given = settings.flitBits ?? stated.clocking?.flitBits;
  const widths = given === undefined ? (linkBits?.toSorted((a, b) => a - b) ?? WIDTHS) : [given];
  const clockFor = (flitBits: number): number =>
    (8 * busiestChannel(request, flitBits)) / PORT_FILL / flitBits;
  // Flits wider than the packets gain nothing.
  const best = minOf(widths, clockFor);
  const flitBits = widths.find(
    (bits) => clockFor(bits) <= Math.max(frequencyMHz, best * (1 + 1e-9)),
  ) as number;
  const isClockOpen = settings.frequency === undefined && stated.clocking?.frequencyMHz === undefined;
  return {
    flitBits,
    frequencyMHz: isClockOpen
      ? Math.max(frequencyMHz, 50 * Math.ceil(clockFor(flitBits) / 50))
      : frequencyMHz,
  };
}

/** A core's own port must carry its payload, whatever the network. `network` is what the options fix of that. */
export function overloadedPort(whole: Application, network: Partial<Clocking>): Refusal | undefined {
  for (const { application } of inEachUseCase({ application: whole }))
    for (const { core, isSending, flows } of flowsAtPorts(application)) {
      const { dataBits: flitBits = network.flitBits, clockMHz: frequencyMHz = network.frequencyMHz } = core;
      if (flitBits === undefined || frequencyMHz === undefined) continue;
      const payloadOf = (flow: Flow): number => (payloadBytesOf(flow) ?? 1) / (flow.packetBytes ?? 1);
      const needs = peakLoad(flows.map((flow) => carriedFlow(application, flow, payloadOf(flow))));
      const carries = mostChannelsOf(core) * channelBandwidth({ frequencyMHz, flitBits });
      if (!exceeds(needs, carries)) continue;
      const [scale, unit] = needs >= 1000 ? [1000, "GB/s"] : [1, "MB/s"];
      const reason = `${core.name} needs ${brief(needs / scale)} ${unit}${useCaseLabel(application)}; its port carries ${brief(carries / scale)} ${isSending ? "out" : "in"}. Raise its dataBits, clockMHz or ports`;
      return { limit: "bandwidth", reason, proved: true, needs };
    }
  return undefined;
}
