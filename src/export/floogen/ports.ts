/** The roles, widths and addresses of FlooGen's endpoints. A design without transactions gets plain ones. */

import { maxOf, present } from "../../base/lists.js";
import type { Application } from "../../model/application.js";
import { addressMapOf, bitsOfAddresses } from "../../model/spec/address-map.js";
import { DEFAULT_ID_BITS } from "../../routers/hardware/axi-parts.js";

/** For a core that the spec gives no addresses. */
const ENDPOINT_BYTES = 0x10000n;

export interface EndpointPorts {
  isManager: boolean;
  /** Of a subordinate. The end is not part of it. */
  range?: { start: bigint; end: bigint };
}

export interface FlooPorts {
  /** By endpoint. */
  ports: EndpointPorts[];
  addressBits: number;
  axiIdBits: number;
}

/** `cores` gives each endpoint's core. One that has two sends from the first, and receives at the second. */
export function flooPortsOf(spec: Application, cores: number[]): FlooPorts {
  const map = addressMapOf(spec);
  const asked = spec.flows.filter((flow) => !(flow.lineBytes && flow.class === "response"));
  const [senders, receivers] = [new Set(asked.map(({ from }) => from)), new Set(asked.map(({ to }) => to))];
  let free = [...map.targets.values()].reduce(
    (top, { base, size }) => (base + size > top ? base + size : top),
    0n,
  );
  const ports = cores.map((core, endpoint): EndpointPorts => {
    const [{ name }, stated] = [spec.cores[core], map.targets.get(core)];
    const [isFirst, isLast] = [cores.indexOf(core) === endpoint, cores.lastIndexOf(core) === endpoint];
    const isSubordinate = !spec.transactions || (isLast && (stated !== undefined || receivers.has(name)));
    const isManager = !spec.transactions || !isSubordinate || (isFirst && senders.has(name));
    if (!isSubordinate) return { isManager };
    if (stated && isLast) {
      const edge = (way: number): bigint => stated.base + (stated.size * BigInt(way)) / BigInt(stated.ways);
      return { isManager, range: { start: edge(stated.way), end: edge(stated.way + 1) } };
    }
    const start = ((free + ENDPOINT_BYTES - 1n) / ENDPOINT_BYTES) * ENDPOINT_BYTES;
    free = start + ENDPOINT_BYTES;
    return { isManager, range: { start, end: free } };
  });
  const idBits = spec.cores.map(({ name, idBits = DEFAULT_ID_BITS }) => (senders.has(name) ? idBits : 0));
  // The end of the last range must fit too.
  return {
    ports,
    addressBits: Math.max(map.bits, bitsOfAddresses(free + 1n)),
    axiIdBits: Math.max(1, maxOf(idBits, Number)),
  };
}

export function portLosses(spec: Application, dataBits: number): string[] {
  const namesOf = (isCounted: (core: Application["cores"][0], index: number) => unknown): string =>
    spec.cores
      .filter(isCounted)
      .map(({ name }) => name)
      .join(", ");
  const { targets } = addressMapOf(spec);
  const [others, interleaved] = [
    namesOf((core) => (core.dataBits ?? dataBits) !== dataBits),
    namesOf((_, core) => (targets.get(core)?.ways ?? 1) > 1),
  ];
  return present([
    others !== "" &&
      `FlooNoC has one width, so all ports have ${dataBits} bits. Put converters before ${others}.`,
    interleaved !== "" &&
      `FlooGen does not interleave, so ${interleaved} each get one unbroken part of their range.`,
  ]);
}
