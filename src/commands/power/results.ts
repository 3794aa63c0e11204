/** What `power` returns. Power is in mW, area in mm², and times are in cycles unless named otherwise. */
import type { Part } from "../../stages/price/prices.js";

interface Spending {
  /** The part that the flits cause: the dynamic power, less the clock. */
  trafficMw: number;
  trafficEnergyNj: number;
  breakdown: Record<Part, { powerMw: number; areaMm2: number }>;
}

/** Links that are alike in length and stages. */
export interface LinkPlan {
  lengthMm: number;
  links: number;
  stages: number;
  /** The repeaters and the delay are those of one stage. The linear wire model has neither. */
  repeaters: number;
  delayNs?: number;
  /** The fraction of the wires' energy that is spent on their neighbours. */
  crosstalkShare: number;
  /** Wires and their registers. */
  flitPj: number;
  meetsClock: boolean;
}

/** The figures hold from this cycle until the next point's. */
export interface ProfilePoint {
  cycle: number;
  /** The network and the cores. */
  powerMw: number;
  networkMw: number;
  coresMw: number;
  /** Flits per cycle, summed over the links. */
  busyLinks: number;
}

export interface PowerProfile extends Spending {
  source: "rates" | "flows" | "trace";
  /** What the points and peaks are averaged over. Without it they are exact. */
  windowCycles?: number;
  startCycle: number;
  /** When the last flit has gone, which overload may put after the traffic's own end. */
  endCycle: number;
  /** The mean, the peak and the energy include the cores. */
  meanMw: number;
  peakMw: number;
  peakCycle: number;
  energyNj: number;
  networkMw: number;
  coresMw: number;
  flitHops: number;
  /** The ten highest peaks. A utilisation is a fraction of the link's capacity. */
  hotSpots: {
    routers: { router: number; meanMw: number; peakMw: number; peakCycle: number }[];
    links: {
      link: number;
      from: number;
      to: number;
      meanUtilisation: number;
      peakUtilisation: number;
      peakCycle: number;
      fullCycles: number;
    }[];
  };
  /** In the design's order. `delayCycles` is how long after its last offer a flow finishes. */
  flows: {
    from: string;
    to: string;
    flits: number;
    finishCycle: number;
    delayCycles: number;
    maxBacklogFlits: number;
  }[];
  points: ProfilePoint[];
}

/** Of the packets that were created in the measured cycles. The cores are left out. */
export interface SimulatedPower extends Spending {
  cycles: number;
  injectedPackets: number;
  deliveredPackets: number;
  deadlock: boolean;
  powerMw: number;
  energyNj: number;
  /** With its share of the clock and the leakage. */
  energyPerPacketPj: number;
  averageLatencyCycles: number;
  /** Energy per packet × mean latency. */
  energyDelayPjNs: number;
}

export interface PowerResult extends Omit<Spending, "trafficEnergyNj"> {
  /** The other figures are their mean, by time share. */
  useCases?: { name: string; powerMw: number }[];
  technology: { name: string; nodeNm: number; routerModel: string; wireModel: string };
  frequencyMHz: number;
  /** The network at the design's own rates, without the cores. */
  powerMw: number;
  areaMm2: number;
  /** Where any core gives its power: their sum, and that with the network's. */
  coresMw?: number;
  chipMw?: number;
  /** Hottest first, each with its interfaces and outgoing links. */
  routers: { router: number; cores: string[]; powerMw: number; areaMm2: number }[];
  linkPlans: LinkPlan[];
  warnings: string[];
  uncertainty: string;
  profile?: PowerProfile;
  simulation?: SimulatedPower;
}
