import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sumOf } from "../../src/base/lists.js";
import { tidy } from "../../src/base/units.js";
import { writeFolder } from "../../src/io/output.js";
import { flowRouters, linkLoads } from "../../src/model/traffic.js";
import { tableOfDesigns } from "../support/peer-agreement.js";
import { PROGRAMS, runCommands } from "../support/peer-run.js";

const BITS_PER_MEGABYTE = 8e6;

/** MB/s times links crossed, after VPR has placed the blocks and routed the flows. */
function costIn(log: string): number | string {
  const cost = /^NoC Placement Costs.*aggregate_bandwidth_cost: ([^,]+)/m.exec(log)?.[1];
  return cost && log.includes("VPR succeeded") ? tidy(Number(cost) / BITS_PER_MEGABYTE, 5) : "fails";
}

/** The MB/s of the flows as VPR read them. */
function echoedRates(folder: string): number[] {
  const echo = join(folder, "noc_traffic_flows.echo");
  const text = existsSync(echo) ? readFileSync(echo, "utf8") : "";
  return [...text.matchAll(/bandwidth: (\S+) bps/g)].map(([, bits]) => Number(bits) / BITS_PER_MEGABYTE);
}

export async function vprSection(): Promise<string[] | undefined> {
  if (!PROGRAMS.vpr) return undefined;
  const mended = process.env.VPR_TOPOLOGY;
  let version: string | undefined;
  const heading = [
    "flows at their rate",
    "within a router",
    "our cost",
    "placed by",
    "cost on VPR's mesh",
    "cost on our network",
  ];
  const table = await tableOfDesigns("vpr", heading, ({ files, run = "" }, folder, design) => {
    writeFolder(folder, files);
    const log = runCommands(run, "vpr", folder, { extra: ["--echo_file", "on"] });
    version = /^Version: ([\d.]+)/m.exec(log)?.[1];
    const { flows } = design.application;
    const ends = flowRouters(design);
    const crossing = flows.filter((_, flow) => ends[flow].source !== ends[flow].target);
    const rates = costIn(log) === "fails" ? [] : echoedRates(folder);
    const agreeing = crossing.filter(
      ({ bandwidth }, flow) => Math.abs(rates[flow] - bandwidth) <= 0.05 * bandwidth,
    );
    const onTopology = /^vpr topology-fpga.*/m.exec(files["README.md"])?.[0] ?? "";
    return [
      `${agreeing.length} of ${flows.length}`,
      flows.length - crossing.length,
      tidy(
        sumOf(linkLoads(design), (load) => load),
        5,
      ),
      run.includes("--fix_clusters") ? "us" : "VPR",
      costIn(log),
      mended && costIn(runCommands(onTopology, "vpr", folder, { program: mended })),
    ];
  });
  return [
    "## VPR",
    `VPR ${version}. It simulates nothing: a flow counts when VPR reads it at its rate, and then places and routes the whole design. A flow within one router cannot be given to VPR, and does not count. Cost is MB/s times links crossed: VPR's \`aggregate_bandwidth_cost\`.`,
    "An unchanged VPR takes only square meshes. The last column alone is from a VPR with [the one-line correction](../docs/export.md#vpr) that lets it read other networks, with our placement and its own shortest paths.",
    ...table,
  ];
}
