import type { Listener } from "../../base/effort.js";
import { flagsOf } from "../../base/flags.js";
import { maxOf, present } from "../../base/lists.js";
import { exceeds, percent, plural } from "../../base/units.js";
import type { Design } from "../../model/design.js";
import { corePorts } from "../../routers/ports.js";
import { ExportError, type Exporter } from "../exporter.js";
import { cycleLabel, hardwareLosses, routingLosses } from "../losses.js";
import { meshRefusal } from "../mesh-refusal.js";
import { allConnections, fittingConnections, withoutDeadEnds } from "./connections.js";
import { describeNetwork, RELEASE } from "./description.js";
import { portLosses } from "./ports.js";
import { anyTrafficOn, type FlooRouting, routeByTables, routeXy } from "./routing.js";
import { type FlooTask, idBits, taskOf } from "./task.js";
import { connectionWires, verticalExcesses } from "./wires.js";

const MOST_NAMED = 3;
const LONGEST_BURST = 256;

interface Plan {
  routing: FlooRouting;
  /** What is known of deadlock, for the README. */
  safety: string;
  lost: string[];
}

async function deadlockRefusal(reason: string, design: Design, listener?: Listener): Promise<ExportError> {
  // A pruned mesh is no longer routed XY, but a star has no cycle to lose.
  if (design.options?.prune) return new ExportError(reason, flagsOf({ topology: "star" }));
  if (Number(design.options?.coresPerRouter) > 1)
    return new ExportError(reason, flagsOf({ topology: "mesh", layers: 1, coresPerRouter: 1 }));
  return meshRefusal(reason, design, listener);
}

/** As in "4 cores (a, b, c, …)". */
function someOf(names: string[], noun: string): string {
  return `${plural(names.length, noun)} (${names.slice(0, MOST_NAMED).join(", ")}${names.length > MOST_NAMED ? ", …" : ""})`;
}

/** A sentence on the connections that are in `before` and not in `after`, if any are. */
function leftOut({ layout }: FlooTask, reason: string, before: number[], after: number[]): string | false {
  const kept = new Set(after);
  const gone = before.filter((link) => !kept.has(link)).map((link) => layout.network.links[link]);
  const names = gone.map(({ from, to }) => `r${from}-r${to}`);
  return gone.length > 0 && `${reason}, so the export leaves out ${someOf(names, "two-way link")}.`;
}

function planTables(task: FlooTask, listener?: Listener): Plan {
  const { network } = task.layout;
  const all = allConnections(task);
  const useful = withoutDeadEnds(task, all);
  const fitting = fittingConnections(task);
  const routing = routeByTables(task, fitting, listener);
  const anyTraffic = routing.cycle ? undefined : anyTrafficOn(task, routing.connections);
  const portLimit = `With ${task.endpoints.length} endpoints, FlooGen's tables count only ${2 ** idBits(task)} ports of a router`;
  const checked =
    anyTraffic && !anyTraffic.cycle
      ? "no traffic between endpoints can deadlock."
      : `the design's flows, as writes or reads, and their responses cannot deadlock.${anyTraffic ? "" : " Traffic between other pairs was not checked."}`;
  return {
    routing,
    safety: `FlooGen's tables were checked: ${checked} The order of \`connections\` decides the routes, so keep it.`,
    lost: present([
      leftOut(task, "Some routers lead to no core", all, useful),
      leftOut(task, portLimit, useful, fitting.connections),
      leftOut(task, "FlooGen's shortest paths could deadlock", fitting.connections, routing.connections),
      anyTraffic?.cycle &&
        `Traffic between cores that have no flow in the design can deadlock around ${cycleLabel(network, anyTraffic.cycle)}.`,
      ...verticalExcesses(task, routing.connections),
    ]),
  };
}

/** Every write spends a flit on its address, which a full link or port has no room for unless bursts are long. */
function rateLosses(design: Design, { dataBits }: FlooTask, { loads }: FlooRouting): string[] {
  const capacity = (design.network.frequencyMHz * dataBits) / 8;
  const ports = corePorts(design).map(({ sent, received }) => Math.max(sent, received));
  const crowded = design.application.cores.flatMap(({ name }, core) =>
    exceeds(ports[core], capacity) ? name : [],
  );
  const fullest = maxOf([...loads, ...ports], (load) => load);
  const beats = Math.ceil(fullest / Math.max(0, capacity - fullest));
  const need = beats > LONGEST_BURST ? "cannot keep up" : `needs bursts of at least ${beats} beats`;
  return present([
    crowded.length > 0 &&
      `An endpoint has one port, which is too slow for the traffic of ${someOf(crowded, "core")}.`,
    !exceeds(fullest, capacity) &&
      beats > design.network.packetFlits &&
      `A write's address takes a flit, so the fullest link or port, which data fills to ${percent(fullest / capacity)}, ${need}.`,
  ]);
}

export const floogen: Exporter = {
  description: `FlooGen ${RELEASE}: the network, for FlooNoC's SystemVerilog generator`,
  async write(design, listener) {
    const spec = (listener?.whole ?? design).application;
    const task = taskOf(design, spec);
    const { layout, rewired, endpoints, dataBits, mesh } = task;
    const { links, flitBits } = layout.network;
    if (endpoints.length < 2) throw new ExportError("FlooGen needs at least two cores.");
    const { routing, safety, lost }: Plan = mesh
      ? {
          routing: routeXy(task, mesh.width),
          safety: "The mesh is routed XY, which cannot deadlock.",
          lost: [],
        }
      : planTables(task, listener);
    if (routing.cycle) {
      const reason = `FlooGen routes by its own shortest paths on one virtual channel, and they can deadlock around ${cycleLabel(layout.network, routing.cycle)}. No fewer links were found that carry the flows.`;
      throw await deadlockRefusal(reason, design, listener);
    }
    const { cores, flows } = design.application;
    return {
      files: { "design.yml": describeNetwork(task, routing.connections) },
      run: "floogen rtl -c design.yml -o out --no-format",
      instructions: [
        `This needs FlooGen ${RELEASE}; other releases have other keys. It writes SystemVerilog to \`out/\`, to be compiled with FlooNoC's \`hw/\`. Each connection has ${connectionWires(task)} wires.`,
        "Core number N is the endpoint whose name starts with `cN_`, with the roles and addresses that `design.yml` lists. A core must not send to its own addresses, which are never answered. Give each of its destinations an AXI ID of its own, or it waits whenever it turns to another.",
        safety,
      ],
      lost: present([
        "FlooGen generates hardware, so flow rates are not carried. AXI adds addresses and responses that the loads here leave out.",
        ...routingLosses(layout, routing.requests, `FlooGen's ${mesh ? "XY" : "shortest-path"} routing`),
        ...rewired.lost,
        ...lost,
        dataBits !== flitBits &&
          `AXI data is ${dataBits} bits wide, where the design's flits have ${flitBits}.`,
        ...portLosses(spec, dataBits),
        !mesh &&
          task.ports.some(({ range }) => !range) &&
          "FlooGen's tables lead responses only to subordinates, so each initiator also has a subordinate port, without addresses. Tie its inputs to 0.",
        ...rateLosses(design, task, routing),
        endpoints.length > cores.length &&
          "A core that receives at another router than it sends from has a second endpoint there, whose name ends in _rx.",
        flows.some(({ bandwidth }, flow) => bandwidth > 0 && !task.ends[flow]) &&
          "An endpoint cannot send to itself, so a core's flows to itself must stay inside the core.",
        links.some(({ latencyCycles = 1 }) => latencyCycles > 1) && "Link latencies are not carried.",
        ...hardwareLosses(design),
      ]),
    };
  },
};
