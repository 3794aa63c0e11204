/** The parts of the AXI interfaces, from which both their RTL and their prices are made. */

import { groupBy, sumOf } from "../../base/lists.js";
import { bitsFor } from "../../base/units.js";
import type { Layout } from "../../model/design.js";
import { exchangesOf, multicastLeaders } from "../../model/spec/transactions.js";
import type { AxiPort } from "../priorities/axi-ports.js";
import { axiPortsOf } from "../priorities/axi-ports.js";
import type { TargetPool } from "../priorities/axi-slots.js";
import { poolsOf } from "../priorities/axi-slots.js";
import { priorityOf } from "../priorities/service-classes.js";
import { stopsOf } from "../priorities/stops.js";

export const DEFAULT_ID_BITS = 4;
/** Where priorities differ, so many bits of an ID keep its responses from waiting for others. */
const MOST_CLASS_BITS = 4;

/** The reads or the writes of one transaction, at its initiator. */
export interface ResponseRing {
  request: number;
  /** One from each target. */
  responses: number[];
  priority: number;
  lineBits: number;
  slots: number;
}

/** One direction of an initiator. IDs that agree in their low `classBits` are answered in order, by tickets. */
export interface Direction {
  rings: ResponseRing[];
  classBits: number;
  ticketBits: number;
}

export interface InitiatorParts extends AxiPort {
  idBits: number;
  read: Direction;
  write: Direction;
}

export interface TargetParts extends AxiPort {
  idBits: number;
  pools: TargetPool[];
}

export interface AxiParts {
  initiators: InitiatorParts[];
  targets: TargetParts[];
}

export function axiPartsOf(layout: Layout): AxiParts {
  const { application, routes } = layout;
  const { cores, flows } = application;
  const { ports } = axiPortsOf(layout);
  if (ports.length === 0) return { initiators: [], targets: [] };
  const leaders = multicastLeaders(flows);
  const rings = [...groupBy(exchangesOf(application), ({ request }) => leaders[request])].map(
    ([request, exchanges]): ResponseRing => ({
      request,
      responses: exchanges.map(({ response }) => response),
      priority: priorityOf(flows[request]),
      lineBits: 8 * (flows[request].lineBytes as number),
      slots: routes[request].responseSlots ?? 1,
    }),
  );
  const [ringsFrom, poolsAt] = [
    groupBy(rings, ({ request }) => flows[request].from),
    groupBy(poolsOf(layout, stopsOf(layout)), ({ target }) => target),
  ];
  const idBitsOf = ({ core }: AxiPort): number => Math.max(1, cores[core].idBits ?? DEFAULT_ID_BITS);
  const directionOf = (port: AxiPort, operation: string): Direction => {
    const own = (ringsFrom.get(cores[port.core].name) ?? []).filter(
      ({ request }) => flows[request].operation === operation,
    );
    const isMixed = new Set(own.map(({ priority }) => priority)).size > 1;
    const classBits = Math.min(idBitsOf(port), Math.max(bitsFor(own.length), isMixed ? MOST_CLASS_BITS : 0));
    // One more is for the answer to an address that has no target.
    return { rings: own, classBits, ticketBits: Math.max(1, bitsFor(1 + sumOf(own, ({ slots }) => slots))) };
  };
  return {
    initiators: ports
      .filter(({ role }) => role === "initiator")
      .map((port) => ({
        ...port,
        idBits: idBitsOf(port),
        read: directionOf(port, "read"),
        write: directionOf(port, "write"),
      })),
    targets: ports
      .filter(({ role }) => role === "target")
      .map((port) => ({
        ...port,
        idBits: idBitsOf(port),
        pools: poolsAt.get(cores[port.core].name) as TargetPool[],
      })),
  };
}

/** The entries of a buffer that collects whole lines from words of `from` bits, for flits of `to`. */
export function lineBufferDepth(lineBits: number, from: number, to: number, lines: number): number {
  // One more lets the next line begin while this one leaves.
  return lines * Math.ceil(lineBits / Math.max(from, to)) + Number(lines === 1);
}
