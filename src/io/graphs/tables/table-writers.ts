import type { Listener } from "../../../base/effort.js";
import { InputError } from "../../../base/errors.js";
import { flagOf } from "../../../base/flags.js";
import { tidy } from "../../../base/units.js";
import type { Application } from "../../../model/application.js";
import { type CsvCell, formatCsv } from "../../csv-output.js";
import { isTotal } from "./grid.js";

const EXTRAS = [
  "burst",
  "maxHops",
  "maxLatency",
  "maxLatencyNs",
  "critical",
  "class",
  "guaranteed",
  "itemBytes",
] as const;
const MAX_MATRIX_CORES = 4096;

/** An apostrophe keeps a name from being read as a formula or a comment. */
const asText = (name: string): string => name.replace(/^(?='*[=+\-@#%/{[<])/, "'");

function checkNames({ cores }: Application): void {
  const spaced = cores.find(({ name }) => name !== name.trim() || name.includes("\r"));
  if (spaced)
    throw new InputError(
      `A table cannot keep the blanks in the name ${JSON.stringify(spaced.name)}. Rename the core, or write JSON.`,
    );
}

function warnOfLosses(
  { periodUs, cores, flows }: Application,
  holdsExtras: boolean,
  { onWarning }: Listener,
): void {
  const ofCores = cores.flatMap((core) => Object.keys(core).filter((key) => key !== "name"));
  const held: readonly string[] = ["from", "to", "bandwidth", ...(holdsExtras ? EXTRAS : [])];
  const ofFlows = flows.flatMap((flow) => Object.keys(flow).filter((key) => !held.includes(key)));
  const lost = [...new Set([...(periodUs === undefined ? [] : ["periodUs"]), ...ofCores, ...ofFlows])];
  if (lost.length > 0)
    onWarning?.(`This format leaves out ${lost.join(", ")}. JSON and YAML keep everything.`);
}

function edgeRows(application: Application, listener: Listener): CsvCell[][] {
  const { cores, flows } = application;
  checkNames(application);
  warnOfLosses(application, true, listener);
  const extras = EXTRAS.filter((key) => flows.some((flow) => flow[key] !== undefined));
  const values = ["bandwidth" as const, ...extras];
  const busy = new Set(flows.flatMap((flow) => [flow.from, flow.to]));
  return [
    ["from", "to", "bandwidth (MB/s)", ...extras],
    ...flows.map((flow) => [asText(flow.from), asText(flow.to), ...values.map((key) => flow[key])]),
    ...cores
      .filter(({ name }) => !busy.has(name))
      .map(({ name }) => [asText(name), "", 0, ...extras.map(() => "")]),
  ];
}

export async function writeCsv(application: Application, listener: Listener): Promise<string> {
  return formatCsv(edgeRows(application, listener));
}

export async function writeTsv(application: Application, listener: Listener): Promise<string> {
  const format = (cell: CsvCell): string =>
    /[\t\n";]/.test(String(cell)) ? `"${String(cell).replaceAll('"', '""')}"` : String(cell ?? "");
  return edgeRows(application, listener)
    .map((row) => `${row.map(format).join("\t")}\n`)
    .join("");
}

/** ProNoC's form: the number of cores, then flows between their indices. */
export async function writeApp(application: Application, listener: Listener): Promise<string> {
  const { cores, flows } = application;
  warnOfLosses(application, false, listener);
  const indexOf = new Map(cores.map(({ name }, index) => [name, index]));
  if (cores.some(({ name }, index) => name !== String(index)))
    listener.onWarning?.("This format has no names, so the cores are numbered in their order, from 0.");
  const lines = flows.map((flow) => `${indexOf.get(flow.from)} ${indexOf.get(flow.to)} ${flow.bandwidth}`);
  return ["#[ntasks]", cores.length, "", "#[graph]", "# from to bandwidth(MB/s)", ...lines, ""].join("\n");
}

export async function writeMatrix(application: Application, listener: Listener): Promise<string> {
  const { cores, flows } = application;
  checkNames(application);
  if (cores.length > MAX_MATRIX_CORES)
    throw new InputError(`A matrix is written for at most ${MAX_MATRIX_CORES} cores. Write an edge list.`);
  const mistakable = cores.find(({ name }) => isTotal(name));
  if (mistakable)
    throw new InputError(
      `In a matrix the core "${mistakable.name}" would be read as a total. Rename it, or write an edge list.`,
    );
  warnOfLosses(application, false, listener);
  const indexOf = new Map(cores.map(({ name }, index) => [name, index]));
  const table = cores.map(() => cores.map(() => 0));
  for (const { from, to, bandwidth } of flows)
    table[indexOf.get(from) ?? 0][indexOf.get(to) ?? 0] += bandwidth;
  if (table.flat().filter(Boolean).length < flows.length)
    listener.onWarning?.("A matrix adds up the flows of one pair, and drops flows of zero bandwidth.");
  if (
    flows.some(({ from, to }) => from !== to) &&
    table.every((row, i) => row.every((entry, j) => entry === table[j][i]))
  )
    listener.onWarning?.(
      `The matrix is symmetric. Read it with ${flagOf("symmetric")} both to get both directions back.`,
    );
  const names = cores.map(({ name }) => asText(name));
  return formatCsv([
    ["from\\to (MB/s)", ...names],
    ...table.map((row, index) => [names[index], ...row.map((entry) => tidy(entry))]),
  ]);
}
