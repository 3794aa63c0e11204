import type { Application, Flow } from "../model/application.js";
import { sumOf } from "../model/lists.js";
import { plural, tidy } from "../model/units.js";
import { atMost, clip, printable, table } from "./table.js";

const SHOWN_FLOWS = 50;
const SHOWN_CORES = 12;
const NAME_WIDTH = 40;

function extras({ from: _from, to: _to, bandwidth: _bandwidth, ...rest }: Flow): string {
  return Object.entries(rest)
    .map(([key, value]) => `${key} ${value}`)
    .join(", ");
}

/** What was understood of a file that was read as `description`. */
export function summariseGraph({ name, cores, flows }: Application, description: string): string {
  const total = tidy(
    sumOf(flows, (flow) => flow.bandwidth),
    10,
  );
  const busy = new Set(flows.flatMap((flow) => [flow.from, flow.to]));
  const idle = cores.filter((core) => !busy.has(core.name)).map((core) => printable(core.name));
  const pairs = new Set(flows.map((flow) => JSON.stringify([flow.from, flow.to])));
  const oddities = [
    ["Flows from a core to itself", flows.filter((flow) => flow.from === flow.to).length],
    ["Flows of zero bandwidth", flows.filter((flow) => flow.bandwidth === 0).length],
    ["Flows that repeat an earlier pair", flows.length - pairs.size],
    ["Cores without flows", atMost(idle, SHOWN_CORES, "").join(", ")],
  ].filter(([, found]) => found);
  const rows = flows
    .slice(0, SHOWN_FLOWS)
    .map((flow) => [
      clip(flow.from, NAME_WIDTH),
      clip(flow.to, NAME_WIDTH),
      tidy(flow.bandwidth, 7),
      extras(flow),
    ]);
  return [
    `${printable(name ?? "The graph")}, read as ${description}: ${plural(cores.length, "core")}, ${plural(flows.length, "flow")}, ${total} MB/s in all`,
    "",
    ...table("llrl", [["from", "to", "MB/s", ""], ...rows]),
    ...(flows.length > SHOWN_FLOWS ? [`  … and ${flows.length - SHOWN_FLOWS} more; --json prints all`] : []),
    ...(oddities.length > 0 ? ["", ...oddities.map(([what, found]) => `${what}: ${found}`)] : []),
  ].join("\n");
}
