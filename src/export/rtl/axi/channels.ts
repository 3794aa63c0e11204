/** The pins of an AXI4 port. */

import type { ModulePort } from "../verilog-module.js";

export const CHANNELS = ["aw", "w", "b", "ar", "r"] as const;
export type Channel = (typeof CHANNELS)[number];

export interface PortShape {
  /** Such as `c3_cpu_s_axi`. */
  prefix: string;
  role: "initiator" | "target";
  bits: number;
  idBits: number;
  addressBits: number;
}

/** Beside `valid` and `ready`, with their widths. */
export function signalsOf(
  { bits, idBits: id, addressBits: addr }: PortShape,
  channel: Channel,
): Record<string, number> {
  if (channel === "w") return { data: bits, strb: bits / 8, last: 1 };
  if (channel === "b") return { id, resp: 2 };
  if (channel === "r") return { id, data: bits, resp: 2, last: 1 };
  return { id, addr, len: 8, size: 3, burst: 2, lock: 1, cache: 4, prot: 3, qos: 4, region: 4 };
}

export function pinsOfPort(shape: PortShape): ModulePort[] {
  return CHANNELS.flatMap((channel): ModulePort[] => {
    const isRequest = channel !== "b" && channel !== "r";
    const [direction, back] =
      isRequest === (shape.role === "initiator")
        ? (["input", "output"] as const)
        : (["output", "input"] as const);
    const stem = `${shape.prefix}_${channel}`;
    return [
      { direction, name: `${stem}valid` },
      { direction: back, name: `${stem}ready` },
      ...Object.entries(signalsOf(shape, channel)).map(([signal, bits]) => ({
        direction,
        name: `${stem}${signal}`,
        bits: signal === "last" || signal === "lock" ? undefined : bits,
      })),
    ];
  });
}
