/** The pins of the top level, which the RTL, the bench and the README all name. */

import { range } from "../../base/lists.js";
import type { Application } from "../../model/application.js";
import { classOf } from "../../model/application.js";
import type { CoreOutput, FlowParts, Hardware, SendingPort } from "../../routers/hardware/parts.js";
import { isAxi } from "../../routers/hardware/parts.js";
import { priorityOf } from "../../routers/priorities/service-classes.js";
import { coreIdentifiers } from "./identifiers.js";
import type { ModulePort } from "./verilog-module.js";

export interface CorePins {
  core: number;
  id: string;
  /** For each of its sending ports, the prefix of each AXI4-Stream channel. */
  sending: string[][];
  /** The same for each receiving port. Empty if all its flows have streams of their own. */
  rx: string[][];
  /** Of all its data pins. */
  bits: { tx: number; rx: number };
  /** The streams of split flows, which also have a count of arrivals, and of flows with reserved channels. */
  ownStreams: { flow: number; channels: string[]; arrived?: string }[];
  /** Where a core receives both classes of message. */
  takesRequests?: string;
}

/** The streams to and from an AXI interface start with this, and are no pins. */
const INNER = "axi";

export function isPin(stream: string): boolean {
  return !stream.startsWith(INNER);
}

function channelNames(prefix: string, count: number): string[] {
  return count === 1 ? [prefix] : range(count).map((channel) => `${prefix}${channel}`);
}

const PRIORITY_NAMES = ["", "ll_", "rt_"];

/** With priorities: what tells apart the ports whose first flows these are. A class's lowest priority goes unnamed. */
function lanePrefixes({ flows }: Application, parts: FlowParts[], firsts: number[]): string[] {
  const shared = firsts.map((flow) => flows[flow]).filter(({ multicast }) => multicast === undefined);
  return firsts.map((index) => {
    const flow = flows[index];
    if (flow.multicast !== undefined) return firsts.length > 1 ? `f${parts[index].number}_` : "";
    const isAbove = shared.some(
      (other) => classOf(other) === classOf(flow) && priorityOf(other) < priorityOf(flow),
    );
    const isSecond = shared.some((other) => classOf(other) < classOf(flow));
    return `${isAbove ? PRIORITY_NAMES[priorityOf(flow)] : ""}${isSecond ? "rsp_" : ""}`;
  });
}

/** A core's only port has the plain name, even if it is that of a flow with reserved channels. */
export function pinsOf(application: Application, { cores, flows, hasPriorities }: Hardware): CorePins[] {
  return coreIdentifiers(
    application,
    cores.map(({ number }) => number),
  ).map((id, core) => {
    const { number, sending, receiving } = cores[core];
    const isOwn = ({ reservedFlow }: CoreOutput): boolean =>
      reservedFlow !== undefined && receiving.length > 1;
    const flowsOf = ({ queues }: CoreOutput): number[] => queues[0].ways.map(({ flow }) => flow);
    const prefixOf = ({ serves, flows: [flow] }: SendingPort): string =>
      serves === "shared" || sending.length === 1
        ? ""
        : serves === "responses"
          ? "rsp_"
          : `f${flows[flow].number}_`;
    const isStream = (flow: number): boolean => !isAxi(flows[flow]);
    const stemsOf = (firsts: number[]): string[] => {
      const streams = firsts.filter(isStream);
      const prefixes = lanePrefixes(application, flows, streams);
      return firsts.map((flow) =>
        isStream(flow)
          ? `${id}_${prefixes[streams.indexOf(flow)]}`
          : `${INNER}${number}_lane${flows[flow].number}_`,
      );
    };
    const [sent, received] = hasPriorities
      ? [sending.map((port) => port.flows[0]), receiving.map((port) => flowsOf(port)[0])].map(stemsOf)
      : [sending.map((port) => `${id}_${prefixOf(port)}`), receiving.map(() => `${id}_`)];
    const isDirect = (port: CoreOutput): boolean =>
      !isOwn(port) && flowsOf(port).some((flow) => !flows[flow].reorder);
    return {
      core,
      id,
      sending: sending.map((port, index) => channelNames(`${sent[index]}tx`, port.channels)),
      rx: receiving.map((port, index) =>
        channelNames(`${received[index]}rx`, isDirect(port) ? port.channels : 0),
      ),
      bits: {
        tx: sending.find((port) => !isAxi(port))?.pinBits ?? 0,
        rx: receiving.find(({ queues }) => !isAxi(queues[0]))?.pinBits ?? 0,
      },
      ownStreams: [
        ...receiving.flatMap((port) =>
          flowsOf(port)
            .filter((flow) => flows[flow].reorder)
            .map((flow) => ({
              flow,
              channels: channelNames(
                `${isStream(flow) ? id : `${INNER}${number}_ordered`}_f${flows[flow].number}_rx`,
                port.channels,
              ),
              ...(isStream(flow) && { arrived: `${id}_f${flows[flow].number}_arrived` }),
            })),
        ),
        ...receiving
          .filter(isOwn)
          .flatMap(flowsOf)
          .map((flow) => ({ flow, channels: [`${id}_f${flows[flow].number}_rx`] })),
      ],
      ...(receiving.some(({ queues }) => queues.length > 1) && { takesRequests: `${id}_takes_requests` }),
    };
  });
}

/** One AXI4-Stream channel. `id` is its `tdest` or `tid`, if it has one. */
export function channelPorts(
  prefix: string,
  direction: ModulePort["direction"],
  dataBits: number,
  id?: { name: string; bits: number },
): ModulePort[] {
  return [
    { direction, name: `${prefix}_tvalid` },
    { direction: direction === "input" ? "output" : "input", name: `${prefix}_tready` },
    { direction, name: `${prefix}_tdata`, bits: dataBits },
    { direction, name: `${prefix}_tlast` },
    ...(id ? [{ direction, name: `${prefix}_${id.name}`, bits: id.bits }] : []),
  ];
}
