/** A generated module. Ports of the same name in different modules are one net. */

import type { Bits } from "./verilog-text.js";
import { remark, wrapped } from "./verilog-text.js";

export interface ModulePort {
  direction: "input" | "output";
  name: string;
  /** Of a bus. Without it, the port is a single wire. */
  bits?: number;
  /** Comments that stand before it. */
  remarks?: string[];
}

export interface Parameter {
  type: "bit" | "int";
  name: string;
  value: string;
  remark: string;
}

type Connections = Record<string, string | number>;

function declared(name: string, bits?: number): string {
  return bits === undefined ? `logic ${name}` : `logic [${bits - 1}:0] ${name}`;
}

export type ClockDomain = Record<"clk" | "rst_n", string>;

export const NETWORK_DOMAIN: ClockDomain = { clk: "clk", rst_n: "rst_n" };

export class VerilogModule {
  readonly ports: ModulePort[] = [];
  readonly parameters: Parameter[] = [];
  /** The outputs that report faults. */
  readonly errors: string[] = [];
  private readonly declarations: string[] = [];
  private readonly body: string[] = [];
  private readonly ignored = new Set<string>();
  isClocked = false;
  /** Of the instances that follow. */
  domain = NETWORK_DOMAIN;

  constructor(
    readonly name: string,
    private readonly purpose: string[],
  ) {}

  /** Returns its name. A bus of no bits is not declared. */
  port(direction: ModulePort["direction"], name: string, bits?: number): string {
    if (bits !== 0) this.ports.push({ direction, name, bits });
    return name;
  }

  /** Returns its name. A bus of no bits is not declared. */
  wire(name: string, bits?: number): string {
    if (bits !== 0) this.declarations.push(`  ${declared(name, bits)};`);
    return name;
  }

  field(name: string, bits: number): Bits {
    return { text: this.wire(name, bits), bits };
  }

  /** For an output that nothing reads. Linters pass over such names. */
  unused(name: string, bits?: number): string {
    return this.wire(`unused_${name}`, bits);
  }

  /** Signals of which some or all bits are not read. */
  ignore(...signals: (string | false)[]): void {
    for (const signal of signals) if (signal && !/^\d+'/.test(signal)) this.ignored.add(signal);
  }

  remark(text: string): void {
    this.lines(remark(text));
  }

  /** The assignment is made for each `place` of so many bytes. */
  eachByte(name: string, bytes: number, assignment: string): void {
    this.lines(
      `for (genvar place = 0; place < ${bytes}; place++) begin : g_${name}`,
      `  assign ${assignment};`,
      "end",
    );
  }

  section(title: string): void {
    this.body.push("", `  ${remark(title)}`);
  }

  lines(...lines: string[]): void {
    this.body.push(...lines.map((line) => `  ${line}`));
  }

  assign(target: string, value: string): void {
    this.body.push(wrapped(`assign ${target} = ${value};`, "  "));
  }

  /** A wire with that value. */
  named(name: string, value: string, bits?: number): string {
    this.assign(this.wire(name, bits), value);
    return name;
  }

  instance(module: string, name: string, parameters: Connections, ports: Connections): void {
    const listed = (connections: Connections): string =>
      Object.entries(connections)
        .map(([key, value]) => (key === value && connections === ports ? `.${key}` : `.${key}(${value})`))
        .join(", ");
    const head = Object.keys(parameters).length > 0 ? `${module} #(${listed(parameters)})` : module;
    this.isClocked ||= Object.values(ports).includes("clk");
    this.body.push(wrapped(`${head} u_${name} (`, "  "), wrapped(listed(ports), "      ", "      "), "  );");
  }

  /** An instance that takes the clock and the reset. */
  clocked(module: string, name: string, parameters: Connections, ports: Connections): void {
    this.instance(module, name, parameters, { ...this.domain, ...ports });
  }

  register(name: string, load: string, d: Bits, q: string): void {
    this.instance("noc_register", name, { BITS: d.bits }, { clk: this.domain.clk, load, d: d.text, q });
  }

  /** Pulses, so many cycles later. */
  delayed(name: string, pulses: Bits, cycles: number): string {
    if (cycles === 0) return pulses.text;
    const out = this.wire(name, pulses.bits);
    this.clocked("noc_delay", name, { BITS: pulses.bits, CYCLES: cycles }, { in: pulses.text, out });
    return out;
  }

  /** Another generated module. Its ports join the nets that `netOf` names, and its parameters follow this one's. */
  include(child: VerilogModule, netOf: (port: ModulePort) => string = ({ name }) => name): void {
    const parameters = Object.fromEntries(child.parameters.map(({ name }) => [name, name]));
    const ports = Object.fromEntries(child.ports.map((port) => [port.name, netOf(port)]));
    for (const parameter of child.parameters)
      if (!this.parameters.some(({ name }) => name === parameter.name)) this.parameters.push(parameter);
    this.body.push("");
    this[child.isClocked ? "clocked" : "instance"](
      child.name,
      child.name.replace("noc_", ""),
      parameters,
      ports,
    );
  }

  text(): string {
    const list = (entries: { remarks?: string[]; text: string }[]): string[] =>
      entries.flatMap(({ remarks = [], text }, index) => [
        ...remarks.map((line) => (line ? `    ${remark(line)}` : "")),
        `    ${text}${index < entries.length - 1 ? "," : ""}`,
      ]);
    const clocking = (this.isClocked ? ["clk", "rst_n"] : []).map(
      (name): ModulePort => ({ direction: "input", name }),
    );
    const parameters = list(
      this.parameters.map(({ type, name, value, remark }) => ({
        remarks: [remark],
        text: `parameter ${type} ${name} = ${value}`,
      })),
    );
    const ports = list(
      [...clocking, ...this.ports].map(({ direction, name, bits, remarks }) => ({
        remarks,
        text: `${direction.padEnd(6)} ${declared(name, bits)}`,
      })),
    );
    return [
      ...this.purpose.map(remark),
      ...(parameters.length > 0
        ? [`module ${this.name} #(`, ...parameters, ") ("]
        : [`module ${this.name} (`]),
      ...ports,
      ");",
      ...this.declarations,
      ...this.body,
      ...(this.ignored.size > 0
        ? ["", "  logic unused;", wrapped(`assign unused = ^{${[...this.ignored].join(", ")}};`, "  ")]
        : []),
      "endmodule",
      "",
    ].join("\n");
  }
}
