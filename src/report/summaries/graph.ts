import { flagOf } from "../../base/flags.js";
import { present, sumOf } from "../../base/lists.js";
import { brief, percent, plural, tidy } from "../../base/units.js";
import type { Application, Flow } from "../../model/application.js";
import { asWritten } from "../../model/core-graph.js";
import { analysePipeline, pipelineNote } from "../../model/pipeline.js";
import { rateIn } from "../../model/spec/use-cases.js";
import { atMost, clip, printable, table } from "../table.js";

const SHOWN_FLOWS = 50;
const SHOWN_CORES = 12;
const NAME_WIDTH = 40;

function ratesText(rates: Record<string, number>): string {
  return Object.entries(rates)
    .map(([useCase, rate]) => `${brief(rate)} in ${useCase}`)
    .join(" / ");
}

function extras(rest: object): string {
  return Object.entries(rest)
    .map(([key, value]) => `${key} ${typeof value === "object" ? ratesText(value) : value}`)
    .join(", ");
}

function transferTime({ itemBytes, bandwidth }: Flow): string {
  return itemBytes === undefined || bandwidth === 0 ? "" : `, ${brief(itemBytes / bandwidth)} µs each`;
}

function pipelineLines(application: Application): string[] {
  const analysis = analysePipeline(application);
  if (!analysis) return [];
  const rows = analysis.tasks.map(({ core, periodUs, utilisation }) => [
    clip(core, NAME_WIDTH),
    brief(periodUs),
    percent(utilisation, 0),
    core === analysis.bottleneck ? "bottleneck" : "",
  ]);
  return [
    "",
    ...atMost(table("lrrl", [["task", "µs per item", "computing", ""], ...rows]), SHOWN_FLOWS + 1),
    "",
    printable(pipelineNote(application) ?? ""),
  ];
}

function transactionLines({ transactions = [], useCases = [] }: Application): string[] {
  if (transactions.length === 0) return [];
  const names = useCases.length > 0 ? useCases.map(({ name }) => name) : [""];
  const rows = transactions.map(({ initiator, target, read = 0, write = 0, ...rest }) => [
    clip(initiator, NAME_WIDTH),
    clip([target].flat().join(", "), NAME_WIDTH),
    ...names.map((name) =>
      [read, write]
        .map((rate) =>
          brief(typeof rate === "number" ? rate : rateIn({ bandwidth: 0, bandwidths: rate }, name)),
        )
        .join(" / "),
    ),
    extras(rest),
  ]);
  const heading = ["initiator", "target", ...names.map((name) => clip(name || "rate", NAME_WIDTH)), ""];
  const lines = table(`ll${"r".repeat(names.length)}l`, [heading, ...rows]);
  return [
    "",
    "Transactions, with their reads / writes in MB/s of payload:",
    ...atMost(lines, SHOWN_FLOWS + 1),
  ];
}

/** What was understood of a file that was read as `description`. */
export function summariseGraph(application: Application, description: string): string {
  const { name, cores, useCases, transactions } = application;
  const { flows } = asWritten(application);
  const total = tidy(
    sumOf(flows, (flow) => flow.bandwidth),
    10,
  );
  const busy = new Set(application.flows.flatMap((flow) => [flow.from, flow.to]));
  const idle = cores.filter((core) => !busy.has(core.name)).map((core) => printable(core.name));
  const pairs = new Set(flows.map((flow) => JSON.stringify([flow.from, flow.to])));
  const oddities = [
    ["Flows from a core to itself", flows.filter((flow) => flow.from === flow.to).length],
    ["Flows of zero bandwidth", flows.filter((flow) => flow.bandwidth === 0).length],
    ["Flows that repeat an earlier pair", flows.length - pairs.size],
    ["Cores without flows", atMost(idle, SHOWN_CORES, "").join(", ")],
  ].filter(([, found]) => found);
  const rows = flows.slice(0, SHOWN_FLOWS).map((flow) => {
    const { from, to, bandwidth, ...rest } = flow;
    return [
      clip(from, NAME_WIDTH),
      clip(to, NAME_WIDTH),
      tidy(bandwidth, 7),
      extras(rest) + transferTime(flow),
    ];
  });
  const showsFlows = flows.length > 0 || !transactions;
  const counts = present([
    plural(cores.length, "core"),
    useCases && plural(useCases.length, "use case"),
    transactions && plural(transactions.length, "transaction"),
    showsFlows && plural(flows.length, "flow"),
    !useCases && !transactions && `${total} MB/s in all`,
  ]);
  return [
    `${printable(name ?? "The graph")}, read as ${description}: ${counts.join(", ")}`,
    ...transactionLines(application),
    ...(showsFlows ? ["", ...table("llrl", [["from", "to", "MB/s", ""], ...rows])] : []),
    ...(flows.length > SHOWN_FLOWS
      ? [`  … and ${flows.length - SHOWN_FLOWS} more; ${flagOf("json")} prints all`]
      : []),
    ...pipelineLines(application),
    ...(oddities.length > 0 ? ["", ...oddities.map(([what, found]) => `${what}: ${found}`)] : []),
  ].join("\n");
}
