/** From a layout to the machine that its bounds and its simulation share. */

import type { UseCase } from "../model/application.js";
import { classOf, flowEnds } from "../model/application.js";
import type { PathLayout } from "../model/design.js";
import { longestPacketFlits } from "../model/network.js";
import { hasSeveralUseCases, isIdle, rateIn } from "../model/spec/use-cases.js";
import type { Machine, MachineFlow, Server } from "./machine.js";
import { firstServers, linkIntervalCycles, machinePaths, startsPerCycle, wireCycles } from "./machine.js";
import { entryCycles, interfaceCycles, routerCyclesOf } from "./pipeline-stages.js";
import { corePorts } from "./ports.js";
import { withReservations } from "./reserved-channels/shared-servers.js";
import { bucketOf } from "./token-bucket.js";

export function machineOf(layout: PathLayout): Machine {
  const { application, network, routes } = layout;
  const slotFlits = longestPacketFlits(network);
  const ports = corePorts(layout);
  const port = (channels: number, delayCycles: number): Server => ({
    channels,
    packetFlits: slotFlits,
    intervalCycles: slotFlits,
    delayCycles,
    latenessCycles: 0,
  });
  const linkServers = network.links.map((link): Server => {
    const intervalCycles = linkIntervalCycles(network, link);
    return {
      channels: 1,
      packetFlits: slotFlits,
      intervalCycles,
      delayCycles: wireCycles(network, link) + routerCyclesOf(network),
      latenessCycles: Number.isInteger(intervalCycles) ? 0 : 1,
    };
  });
  const { inject, eject } = firstServers(layout);
  const machine = {
    openPacketFlits: network.packetFlits,
    linkCount: linkServers.length,
    servers: [
      ...linkServers,
      ...ports.map(({ injectChannels, responseChannels }) => ({
        ...port(injectChannels, entryCycles(network)),
        startsPerCycle: startsPerCycle(injectChannels, slotFlits),
        ...(network.ownPorts && responseChannels > 0 && { responseChannels }),
      })),
      ...ports.map(({ ejectChannels }) => port(ejectChannels, slotFlits)),
    ],
    flows: flowEnds(application).map(({ from, to }, flow): MachineFlow => {
      const { paths, sequenceCheck, reservation } = routes[flow];
      const { packetsPerCycle, burstPackets, packetFlits, packetBits } = bucketOf(layout, flow);
      const turn = reservation?.cyclesPerFlit;
      const own = application.flows[flow];
      const caseRate = ({ name }: UseCase): number | undefined =>
        own.bandwidths && rateIn(own, name) === 0
          ? undefined
          : packetsPerCycle * (rateIn(own, name) / own.bandwidth || 0);
      return {
        ...(hasSeveralUseCases(application) && { caseRates: application.useCases?.map(caseRate) }),
        ...(isIdle(own) && { isIdle: true }),
        // A rate that is over its reservation by rounding alone must not drift past it in a long run.
        packetsPerCycle: turn ? Math.min(packetsPerCycle, 1 / (packetFlits * turn)) : packetsPerCycle,
        burstPackets,
        packetFlits,
        packetBits,
        messageClass: classOf(own),
        turn,
        sequenceCheck: sequenceCheck === true && paths.length > 1,
        reorderCycles: sequenceCheck ? 0 : interfaceCycles(network),
        paths: machinePaths(inject + from, eject + to, paths),
      };
    }),
  };
  return routes.some(({ reservation }) => reservation) ? withReservations(machine, network) : machine;
}

/** For the analysis: the same machine with a server for each port of responses, after all the others. */
export function withResponseServers(machine: Machine): Machine {
  const servers = [...machine.servers];
  const twinOf = machine.servers.map(({ responseChannels: channels, ...server }) =>
    channels === undefined
      ? undefined
      : servers.push({ ...server, channels, startsPerCycle: startsPerCycle(channels, server.packetFlits) }) -
        1,
  );
  const flows = machine.flows.map((flow) => {
    const twin = flow.messageClass > 0 ? twinOf[flow.paths[0].servers[0]] : undefined;
    if (twin === undefined) return flow;
    return { ...flow, paths: flow.paths.map((path) => ({ ...path, servers: path.servers.with(0, twin) })) };
  });
  return { ...machine, servers, flows };
}
