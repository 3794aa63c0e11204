/**
 * What `make gates` runs in an exported folder, which has this script bundled as gates.mjs.
 * Arguments: MHZ [CLOCK=MHZ ...] [PARAMETER=VALUE ...] -- LIBERTY ...
 */

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { InputError } from "../base/errors.js";
import { brief } from "../base/units.js";
import { readCellLibrary } from "../physical/gates/cell-library.js";
import { countCells, gateAreaMm2, netlistVerilog, readCoreClocks } from "../physical/gates/netlist.js";
import { listedSources, synthesise } from "../physical/gates/synthesis.js";
import { missedClocks, sdcText, timeNetlist } from "../physical/gates/timing.js";
import { requireTools } from "../physical/gates/tools.js";

async function makeGates([frequency, ...words]: string[]): Promise<void> {
  const split = words.indexOf("--");
  const paths = words.slice(split + 1);
  const frequencyMHz = Number(frequency);
  if (paths.length === 0) throw new InputError("Name the cell library, as in: make gates LIBERTY=cells.lib");
  if (!(frequencyMHz > 0)) throw new InputError("FREQUENCY must be a number of MHz, such as 500.");
  await requireTools("yosys", "sta");
  const listener = { onProgress: console.error, onWarning: console.error };
  const library = await readCellLibrary(paths, listener);
  const read = (path: string): string => readFileSync(path, "utf8");
  const sources = listedSources(read("files.f"), read);
  const coreClocks = readCoreClocks(words.slice(0, split));
  const settings = words.slice(0, split).map((word) => word.split("="));
  const parameters = Object.fromEntries(settings.filter(([name]) => !(name in coreClocks)));
  const netlist = await synthesise(library, { sources, top: "noc_top", parameters, coreClocks }, listener);
  const timing = await timeNetlist(netlist, listener);
  const { maxFrequencyMHz, longestPathNs, criticalPath } = timing;
  for (const missed of missedClocks(netlist, timing)) console.log(missed);
  const files = {
    "gates.v": netlistVerilog(netlist),
    "noc.sdc": sdcText(netlist, frequencyMHz),
    "timing.txt": `${criticalPath}\n`,
  };
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(name, text);
  } catch (error) {
    for (const name of Object.keys(files)) rmSync(name, { force: true });
    throw error;
  }
  console.log(
    `Gate area ${brief(gateAreaMm2(netlist))} mm2: ${netlist.instances.length} cells, of which ${countCells(netlist, "flip-flop")} are flip-flops.
Fastest clock ${brief(maxFrequencyMHz)} MHz (${brief(longestPathNs)} ns), which ${maxFrequencyMHz < frequencyMHz ? "misses" : "meets"} ${brief(frequencyMHz)} MHz.
Wrote gates.v, noc.sdc and timing.txt.`,
  );
}

await makeGates(process.argv.slice(2)).catch((error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
