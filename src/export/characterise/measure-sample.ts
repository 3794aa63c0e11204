/** Takes a network's RTL to gates, and plays its flows into the netlist. It needs no simulator but our own. */

import type { Listener } from "../../base/effort.js";
import { present, range, sumOf } from "../../base/lists.js";
import { Random } from "../../base/random.js";
import type { BoundedLayout } from "../../model/design.js";
import type { CellLibrary } from "../../physical/gates/cell-library.js";
import { gateAreaMm2 } from "../../physical/gates/netlist.js";
import type { NetlistPins, NetlistPower, Stimulus } from "../../physical/gates/netlist-power.js";
import { netlistPower } from "../../physical/gates/netlist-power.js";
import { synthesise } from "../../physical/gates/synthesis.js";
import { timeNetlist } from "../../physical/gates/timing.js";
import { startsPerCycle } from "../../routers/machine.js";
import { bucketOf } from "../../routers/token-bucket.js";
import type { RtlPlan } from "../rtl/plan.js";
import { rtlPlanOf } from "../rtl/plan.js";
import { sourcesOf } from "../rtl/rtl.js";
import { generatedModules } from "../rtl/top.js";

const WARM_UP_CYCLES = 60;
const CYCLES = 400;
const IDLE_CYCLES = 4;
const RESET_CYCLES = 2;

export interface SampleMeasurement {
  flipFlops: number;
  flipFlopUm2: number;
  areaUm2: number;
  leakageMw: number;
  periodNs: number;
  /** Of one cycle without traffic, and what the traffic adds. */
  idleFj: number;
  trafficFj: number;
}

function randomBits(random: Random, bits: number): bigint {
  return BigInt.asUintN(
    bits,
    range(Math.ceil(bits / 16)).reduce((word) => (word << 16n) | BigInt(random.below(2 ** 16)), 0n),
  );
}

/** Each flow sends random data at its rate, from a random phase, and every core takes what comes. */
function traffic({ layout, hardware, pins }: RtlPlan, isIdle: boolean): Stimulus {
  const random = new Random(1);
  const [{ flitBits: dataBits }, { packetFlits }] = [layout.network, hardware];
  const owed = hardware.flows.map(() => random.fraction());
  const ports = pins.flatMap(({ core, sending }) =>
    hardware.cores[core].sending.map(({ flows, serves }, index, all) => ({
      flows: flows.filter((flow) => serves !== "shared" || !all[1]?.flows.includes(flow)),
      waiting: [] as number[],
      channels: sending[index].map((pin) => ({ pin, flit: -1, hasMoved: false })),
    })),
  );
  const ready = pins.flatMap(({ rx, ownStreams, takesRequests }) => [
    ...[...rx.flat(), ...ownStreams.flatMap(({ channels }) => channels)].map((pin) => `${pin}_tready`),
    ...present([takesRequests]),
  ]);
  const send = ({ flows, waiting, channels }: (typeof ports)[0], wires: NetlistPins): void => {
    for (const flow of flows)
      for (owed[flow] += bucketOf(layout, flow).packetsPerCycle; owed[flow] >= 1; owed[flow]--)
        waiting.push(flow);
    let starts = channels.some(({ flit, hasMoved }) => flit === 0 && !hasMoved)
      ? 0
      : startsPerCycle(channels.length, packetFlits);
    for (const channel of channels) {
      if (channel.flit >= 0 && !channel.hasMoved) continue;
      channel.flit = channel.flit < 0 || channel.flit === packetFlits - 1 ? -1 : channel.flit + 1;
      if (channel.flit < 0 && waiting.length > 0 && starts-- > 0) {
        channel.flit = 0;
        wires.set(`${channel.pin}_tdest`, waiting.shift() as number);
      }
      wires.set(`${channel.pin}_tvalid`, channel.flit >= 0);
      if (channel.flit < 0) continue;
      wires.set(`${channel.pin}_tlast`, channel.flit === packetFlits - 1);
      wires.set(`${channel.pin}_tdata`, randomBits(random, dataBits));
    }
  };
  return {
    warmUpCycles: isIdle ? 2 * RESET_CYCLES : WARM_UP_CYCLES,
    cycles: isIdle ? IDLE_CYCLES : CYCLES,
    drive(cycle, wires) {
      wires.set("rst_n", cycle >= RESET_CYCLES);
      for (const pin of ready) wires.set(pin, true);
      if (!isIdle && cycle >= RESET_CYCLES) for (const port of ports) send(port, wires);
    },
    sample(_, wires) {
      for (const { channels } of ports)
        for (const channel of channels) channel.hasMoved = Boolean(wires.get(`${channel.pin}_tready`));
    },
  };
}

export async function measureSample(
  library: CellLibrary,
  layout: BoundedLayout,
  { signal }: Listener = {},
): Promise<SampleMeasurement> {
  const plan = rtlPlanOf(layout);
  const netlist = await synthesise(
    library,
    { sources: sourcesOf(generatedModules(plan)), top: "noc_top" },
    { signal },
  );
  const timing = await timeNetlist(netlist, { signal });
  const options = { frequencyMHz: layout.network.frequencyMHz, signal };
  const busy = await netlistPower(netlist, timing, traffic(plan, false), options);
  const idle = await netlistPower(netlist, timing, traffic(plan, true), options);
  const cycleFj = ({ clockMw, logicMw }: NetlistPower): number =>
    (1e6 * (clockMw + logicMw)) / options.frequencyMHz;
  const flipFlops = netlist.instances.filter(({ cell }) => cell.kind === "flip-flop");
  return {
    flipFlops: flipFlops.length,
    flipFlopUm2: sumOf(flipFlops, ({ cell }) => cell.areaUm2) / flipFlops.length,
    areaUm2: 1e6 * gateAreaMm2(netlist),
    leakageMw: busy.leakageMw,
    periodNs: timing.longestPathNs,
    idleFj: cycleFj(idle),
    trafficFj: cycleFj(busy) - cycleFj(idle),
  };
}
