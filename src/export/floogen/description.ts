/** FlooGen's YAML file. */

import { present, range } from "../../base/lists.js";
import { hex } from "../../model/spec/address-map.js";
import { portCounts } from "./connections.js";
import type { FlooTask } from "./task.js";
import { USER_BITS } from "./wires.js";

export const RELEASE = "0.8.4";

function yamlList(key: string, items: string[]): string {
  return `${key}:\n${items.map((item) => `  - {${item}}\n`).join("")}`;
}

function meshLists({ layout, endpoints }: FlooTask, sides: number[]): string[] {
  const { routers } = layout.network;
  return [
    yamlList("routers", [`name: r, array: [${sides.join(", ")}], degree: 5`]),
    yamlList(
      "connections",
      endpoints.map(
        ({ name, router }) =>
          `src: ${name}, dst: r, dst_idx: [${routers[router].x}, ${routers[router].y}], dst_dir: Eject`,
      ),
    ),
  ];
}

/** FlooNoC's router needs input i and output i to face one neighbour. FlooGen pairs them only if the ports are numbered. */
function tableLists(task: FlooTask, connections: number[]): string[] {
  const { routers, links } = task.layout.network;
  const ports = portCounts(task, connections);
  const taken = routers.map(() => 0);
  const port = (side: "src" | "dst", router: number): string =>
    `${side}: r${router}, ${side}_dir: ${taken[router]++}`;
  return [
    yamlList(
      "routers",
      range(routers.length).flatMap((router) => (ports[router] > 0 ? `name: r${router}` : [])),
    ),
    yamlList("connections", [
      ...task.endpoints.map(({ name, router }) => `src: ${name}, ${port("dst", router)}`),
      ...connections.map((link) => `${port("src", links[link].from)}, ${port("dst", links[link].to)}`),
    ]),
  ];
}

export function describeNetwork(task: FlooTask, connections: number[]): string {
  const { endpoints, dataBits, mesh, ports, addressBits, axiIdBits } = task;
  return [
    `# For FlooGen ${RELEASE}.\nname: design\ndescription: "Exported by noc-synth"\nnetwork_type: axi\n`,
    `routing: {route_algo: ${mesh ? "XY" : "ID"}, use_id_table: true}\n`,
    yamlList(
      "protocols",
      ["axi_in", "axi_out"].map(
        (name) =>
          `name: ${name}, protocol: AXI4, data_width: ${dataBits}, addr_width: ${addressBits}, id_width: ${axiIdBits}, user_width: ${USER_BITS}, type_prefix: null`,
      ),
    ),
    yamlList(
      "endpoints",
      ports.map(({ isManager, range: own }, index) =>
        present([
          `name: ${endpoints[index].name}`,
          own && `addr_range: {start: ${hex(own.start)}, end: ${hex(own.end)}}`,
          isManager && "mgr_port_protocol: [axi_in]",
          // The tables lead only to subordinates, so without this a manager would get no response.
          (own || !mesh) && "sbr_port_protocol: [axi_out]",
        ]).join(", "),
      ),
    ),
    ...(mesh ? meshLists(task, [mesh.width, mesh.height]) : tableLists(task, connections)),
  ].join("\n");
}
