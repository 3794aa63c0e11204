/** FlooNoC and verilog-axi's crossbar as plain Verilog with the pins of our top level, so that one bench and one flow take all three. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pinsOfPort } from "../../src/export/rtl/axi/channels.js";
import { shapeOf } from "../../src/export/rtl/axi/interface.js";
import type { AxiPlan } from "../../src/export/rtl/axi/plan.js";
import { type Design, exportDesign } from "../../src/index.js";
import { writeFolder } from "../../src/io/output.js";
import type { TargetRange } from "../../src/model/spec/address-map.js";
import { bitsOfAddresses } from "../../src/model/spec/address-map.js";
import type { FlooPeers } from "../exports/floonoc-model.js";
import { flooSources, outputOf } from "../exports/floonoc-model.js";
import type { Files } from "./pins.js";
import { declared, shapesOf, signalNames } from "./pins.js";

const CROSSBAR_MODULES =
  "axi_crossbar axi_crossbar_addr axi_crossbar_rd axi_crossbar_wr axi_register_rd axi_register_wr arbiter priority_encoder";

function topWith(plan: AxiPlan, body: string): string {
  const pins = shapesOf(plan)
    .flatMap(pinsOfPort)
    .map((pin) => `${pin.direction} ${declared(pin)}`);
  return `module noc_top (input logic clk, input logic rst_n, input logic use_case, output logic error,
  ${pins.join(",\n  ")});
  assign error = 1'b0;
  ${body}
endmodule
`;
}

function packed(entries: string[]): string {
  return `{${entries.toReversed().join(", ")}}`;
}

/** With its own defaults, and only the connections that the spec has. Yosys 0.23 cannot read its messages. */
export function crossbarSources(plan: AxiPlan, peer: string): Files {
  const [{ initiators, targets, flows }, { map, routes, layout }] = [plan.hardware, plan];
  const ranges = targets.map(({ core }) => map.targets.get(core) as TargetRange);
  const connected = (operation: string): string => {
    const own = routes.filter(({ ring }) => layout.application.flows[ring.request].operation === operation);
    const pairs = new Set(own.map(({ ring }) => `${flows[ring.request].from} ${flows[ring.request].to}`));
    return packed(
      targets.flatMap((to) => initiators.map((from) => `1'b${Number(pairs.has(`${from.core} ${to.core}`))}`)),
    );
  };
  const parameters = {
    S_COUNT: initiators.length,
    M_COUNT: targets.length,
    DATA_WIDTH: targets[0].bits,
    ADDR_WIDTH: map.bits,
    S_ID_WIDTH: initiators[0].idBits,
    M_ID_WIDTH: targets[0].idBits,
    M_BASE_ADDR: packed(ranges.map(({ base }) => `${map.bits}'d${base}`)),
    M_ADDR_WIDTH: packed(ranges.map(({ size }) => `32'd${bitsOfAddresses(size)}`)),
    M_CONNECT_READ: connected("read"),
    M_CONNECT_WRITE: connected("write"),
  };
  const pins = Object.entries({ s: initiators, m: targets }).flatMap(([side, ports]) => {
    const shapes = ports.map((port) => shapeOf(plan, port));
    return signalNames(shapes[0])
      .filter((signal) => side === "m" || !signal.endsWith("region"))
      .map(
        (signal) => `.${side}_axi_${signal}(${packed(shapes.map(({ prefix }) => `${prefix}_${signal}`))})`,
      );
  });
  const settings = Object.entries(parameters).map(([name, value]) => `.${name}(${value})`);
  return {
    ...Object.fromEntries(
      CROSSBAR_MODULES.split(" ").map((name) => [
        `${name}.v`,
        readFileSync(join(peer, "rtl", `${name}.v`), "utf8").replace(/\$display\([\s\S]*?\);/g, ";"),
      ]),
    ),
    "noc_top.sv": topWith(
      plan,
      `axi_crossbar #(${settings.join(", ")}) crossbar (.clk(clk), .rst(!rst_n),\n    ${pins.join(",\n    ")});`,
    ),
  };
}

function idleSubordinate(stem: string): string {
  return `floo_design_noc_pkg::axi_out_req_t ${stem}_req_o; floo_design_noc_pkg::axi_out_rsp_t ${stem}_rsp_i; assign ${stem}_rsp_i = '0;`;
}

/** From the FlooGen export of `design`, which has the cores of `plan`. `yosys` must have `read_slang`. */
export async function flooNocSources(
  plan: AxiPlan,
  design: Design,
  peers: FlooPeers,
  yosys: string,
  folder: string,
): Promise<Files> {
  const { files, run = "" } = await exportDesign(design, "floogen");
  const shapes = shapesOf(plan);
  const joints = shapes.map((shape) => {
    const side = shape.role === "initiator" ? "in" : "out";
    const stem = shape.prefix.replace(/[sm]_axi$/, `axi_${side}`);
    const [request, response] = [`${stem}_req_${side[0]}`, `${stem}_rsp_${side === "in" ? "o" : "i"}`];
    const [given, taken] = side === "in" ? [request, response] : [response, request];
    const fieldOf = (name: string): string =>
      name
        .slice(shape.prefix.length + 1)
        .replace(
          /^(aw|ar|w|b|r)(.*)/,
          (_, channel, signal) => `${channel}${/valid|ready/.test(signal) ? "_" : "."}${signal}`,
        );
    const steps = pinsOfPort(shape).map(({ name, direction }) =>
      direction === "input"
        ? `always_comb ${given}.${fieldOf(name)} = ${name};`
        : `assign ${name} = ${taken}.${fieldOf(name)};`,
    );
    const unused = side === "in" ? ["aw.atop", "aw.user", "ar.user", "w.user"] : ["b.user", "r.user"];
    return [
      `floo_design_noc_pkg::axi_${side}_req_t ${request}; floo_design_noc_pkg::axi_${side}_rsp_t ${response};`,
      ...steps,
      ...(side === "in" ? [idleSubordinate(shape.prefix.replace(/s_axi$/, "axi_out"))] : []),
      ...unused.map((field) => `always_comb ${given}.${field} = '0;`),
    ].join("\n  ");
  });
  const top = topWith(
    plan,
    `${joints.join("\n  ")}\n  floo_design_noc noc (.clk_i(clk), .rst_ni(rst_n), .test_enable_i(1'b0), .*);`,
  );
  writeFolder(folder, { ...files, "noc_top.sv": top });
  outputOf(peers.floogen, run.split(" ").slice(1), folder);
  const read = `read_slang --top noc_top --ignore-assertions --allow-use-before-declare -DSYNTHESIS -DCOMMON_CELLS_ASSERTS_OFF -Y .sv ${flooSources(peers).join(" ")} noc_top.sv`;
  outputOf(
    yosys,
    [
      "-q",
      "-p",
      `${read}; proc; flatten; opt; memory; bwmuxmap; opt_clean -purge; write_verilog -noattr flat.v`,
    ],
    folder,
  );
  return { "flat.v": readFileSync(join(folder, "flat.v"), "utf8") };
}
