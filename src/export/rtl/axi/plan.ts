/** What the AXI export works from, and the designs that it cannot build. */

import { flagOf, flagsOf } from "../../../base/flags.js";
import { maxOf, present } from "../../../base/lists.js";
import { plural } from "../../../base/units.js";
import type { Application } from "../../../model/application.js";
import type { AddressMap } from "../../../model/spec/address-map.js";
import { addressMapOf, hex } from "../../../model/spec/address-map.js";
import { targetNames } from "../../../model/spec/transactions.js";
import type { InitiatorParts, TargetParts } from "../../../routers/hardware/axi-parts.js";
import { isAxi } from "../../../routers/hardware/parts.js";
import { ExportError } from "../../exporter.js";
import type { RtlPlan } from "../plan.js";
import type { AddressRoute } from "./routes.js";
import { addressRoutes, isPowerOfTwo } from "./routes.js";

const WIDTHS = { least: 32, most: 1024 };
/** AXI's longest burst, in bytes and in beats. */
const MOST_BURST = { bytes: 4096, beats: 256 };
const MOST_ID_BITS = 32;

export interface AxiPlan extends RtlPlan {
  map: AddressMap;
  /** Initiator by initiator, its reads and then its writes. */
  routes: (AddressRoute & { initiator: InitiatorParts })[];
}

export function refuseWithoutAddresses({ cores, transactions = [] }: Application): void {
  if (transactions.length === 0)
    throw new ExportError(
      `AXI4 ports carry transactions, and this design has only flows. Give the graph "transactions", or a table of initiators and targets with read and write rates, and each target an address.`,
    );
  const targets = new Set(transactions.flatMap(targetNames));
  const missing = cores.filter(({ name, address }) => targets.has(name) && !address).map(({ name }) => name);
  if (missing.length > 0)
    throw new ExportError(
      `AXI4 ports find a target by its address, and there is none for ${missing.join(", ")}. Give each an "address" with "base" and "size", or those columns in the ${flagOf("coreTable")}, and make the design again.`,
    );
}

function problemOf(
  { layout, hardware }: RtlPlan,
  map: AddressMap,
  port: InitiatorParts | TargetParts,
): string | undefined {
  const { core, bits, routerBits, idBits, lineBits } = port;
  const { name } = layout.application.cores[core];
  const { sending, receiving } = hardware.cores[core];
  const channels = maxOf(
    [...sending.filter(isAxi), ...receiving.filter(({ queues }) => isAxi(queues[0]))],
    (lane) => lane.channels,
  );
  const lineBytes = Math.max(lineBits.read, lineBits.write) / 8;
  const range = port.role === "target" ? map.targets.get(core) : undefined;
  const grain = BigInt(Math.max(lineBytes, bits / 8));
  const windows = port.flows.flatMap(
    (flow) => map.multicasts.get(layout.application.flows[flow].transaction as number) ?? [],
  );
  const [problem] = present([
    (!isPowerOfTwo(BigInt(bits)) || bits < WIDTHS.least || bits > WIDTHS.most) &&
      `An AXI4 port has ${WIDTHS.least} to ${WIDTHS.most} bits, in a power of two, and ${name} has ${bits}. Change its dataBits.`,
    (!isPowerOfTwo(BigInt(routerBits)) || routerBits < 8) &&
      `The AXI4 interfaces need flits of whole bytes, in a power of two, and the router of ${name} has ${routerBits} bits. Make the design again with such a ${flagOf("flitBits")}.`,
    channels > 1 &&
      `A core has one AXI4 port for each role, and ${name} has ${plural(channels, "channel")}. Give it a dataBits that carries its traffic, or list it as several blocks, such as interleaved targets. Wider routers, as with ${flagsOf({ flitBits: 2 * routerBits })}, may do too.`,
    idBits > MOST_ID_BITS &&
      `An ID has at most ${MOST_ID_BITS} bits, and those of ${name} have ${idBits}. Lower its idBits.`,
    lineBytes > Math.min(MOST_BURST.bytes, (MOST_BURST.beats * bits) / 8) &&
      `An AXI4 burst has at most ${MOST_BURST.bytes} bytes and ${MOST_BURST.beats} beats, and those at ${name} have ${lineBytes} bytes. Lower their burstBytes.`,
    range &&
      [range.base, range.size, range.interleaveBytes ?? 0n].some((bytes) => bytes % grain !== 0n) &&
      `The base, size and interleaving of ${name} must be multiples of its port's width and its longest burst, ${hex(grain)}. Change them, or lower burstBytes.`,
    range?.interleaveBytes !== undefined &&
      !isPowerOfTwo(range.interleaveBytes) &&
      `The interleaving of ${name} must be a power of two. Change its interleaveBytes.`,
    windows.some(({ base }) => base % grain !== 0n) &&
      `The base of a multicast of ${name} must be a multiple of ${hex(grain)}. Move it, or leave it out.`,
  ]);
  return problem;
}

export function axiPlanOf(plan: RtlPlan): AxiPlan {
  const [{ application }, { initiators, targets }] = [plan.layout, plan.hardware];
  const map = addressMapOf(application);
  const [problem] = present([...initiators, ...targets].map((port) => problemOf(plan, map, port)));
  if (problem) throw new ExportError(problem);
  const routes = initiators.flatMap((initiator) =>
    [initiator.read, initiator.write].flatMap(({ rings }) =>
      addressRoutes(application, map, rings).map((route) => ({ ...route, initiator })),
    ),
  );
  return { ...plan, map, routes };
}
